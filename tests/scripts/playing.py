"""Running a scenario in a test, and looking at all that came of it."""

from dataclasses import dataclass

from justact.auditing.report import Report
from justact.auditing.traces import audit
from justact.scripts.simulation import Ending, Simulation
from justact.slick.printer import show_atom


@dataclass
class Played:
    simulation: Simulation
    ending: Ending
    report: Report
    events: list

    def of_kind(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def actions(self):
        """Actor, verdict and effects, in an order that no schedule affects."""
        return sorted(
            (action.actor, action.permitted, sorted(map(show_atom, action.effects)))
            for action in self.report.actions
        )

    @property
    def accesses(self):
        return sorted((show_atom(a.event.effect), a.justified) for a in self.report.accesses)

    @property
    def data(self):
        nodes = map(self.simulation.sandbox.start, self.simulation.sandbox.keys)
        return {
            show_atom(asset): b"".join(node.data.pieces(contents))
            for node in nodes
            for asset, contents in node.knows.assets.items()
        }


def play(scenario, folder, seed=0, faults=None):
    simulation = Simulation(scenario, seed, faults)
    ending = simulation.run()
    trace = folder / "trace.jsonl"
    trace.write_bytes(b"".join(simulation.sandbox.trace()))
    events = []
    report = audit([str(trace)], observe=lambda event, _: events.append(event))
    return Played(simulation, ending, report, events)
