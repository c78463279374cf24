"""Real nodes beside the spec's system, and all that must hold of the two after any step."""

from collections.abc import Callable, Collection, Sequence, Sized
from typing import NamedTuple

from justact.core.decisions import Mode
from justact.core.spec_terms import spec_action, spec_message
from justact.trace import records
from justact_proofs import theorems
from justact_proofs.machines.cluster import Cluster
from justact_proofs.machines.histories import author, updates_of
from justact_proofs.machines.scenarios import Scenario, accepts
from justact_proofs.strategies.policies import SMALL_BOUNDS
from justact_spec.runtime.configs import (
    Agree,
    Config,
    Enact,
    State,
    reconfigure,
)
from justact_spec.runtime.messages import Action, Message
from justact_spec.runtime.updates import (
    StateAs,
    System,
    Update,
    chain,
    initial,
)

ADMINISTRATOR = "consortium"
AGENTS = ("amy", "bob", "dan", ADMINISTRATOR)


class Enactment(NamedTuple):
    name: str
    action: Action
    before: Config[Message]
    forged: bool


class Twins(Scenario):
    """`system` is the spec's chain. `config` also has the forged actions, which no chain allows."""

    def __init__(self, mode: Mode) -> None:
        super().__init__(SMALL_BOUNDS, mode)
        self.mode = mode
        self.cluster = Cluster(AGENTS, ADMINISTRATOR, mode=mode, bounds=SMALL_BOUNDS)
        self.system: System[Message] = initial()
        self.config: Config[Message] = Config()
        self.enactments: list[Enactment] = []
        self._reached: list[System[Message]] = [initial()]

    def _both(
        self, updates: Sequence[Update[Message]], attempt: Callable[[], object], may: bool = True
    ) -> bool:
        """Makes an attempt that should work just if it `may`, and the spec allows the updates."""
        after = chain(author, self.system, updates) if may else None
        accepted = accepts(attempt)
        if may and accepted != (after is not None):
            reached = self.system if accepted else None
            self.claim(theorems.runtime_refines_spec, author, updates, reached, self.system)
        self.expect("the runtime accepts the step", accepted, after is not None)
        if after is None:
            return False
        self.system = after
        for update in updates:
            if isinstance(update, StateAs | Enact | Agree):
                self._happen(State(update.message) if isinstance(update, StateAs) else update)
        return True

    def _happen(self, change: State[Message] | Enact[Message] | Agree[Message]) -> None:
        self.history.append(change)
        self.config = reconfigure(self.config, change)

    def observe(self, forged: Collection[str]) -> System[Message]:
        """What the nodes hold, in the spec's terms. Of the views, only those of running nodes."""
        cluster = self.cluster
        explicit = [
            spec_message(cluster.nodes[agent].knows.texts[line.event.statement.message])
            for agent, store in cluster.sandbox.stores.items()
            for line in store.lines()
            if isinstance(line.event, records.Stated)
        ]
        known = {k.name: k for node in cluster.nodes.values() for k in node.knows.actions.values()}
        enacted = [spec_action(k.evidence.action) for k in known.values() if k.name not in forged]
        agreed = cluster.nodes[cluster.up[0]].knows.ledger.now.agreements
        views = [
            (agent, spec_message(m))
            for agent in cluster.up
            for m in cluster.nodes[agent].knows.view
        ]
        config = Config(tuple(enacted), tuple(explicit), tuple(map(spec_message, agreed)))
        return System(config, tuple(views))

    def check(self) -> None:
        cluster = self.cluster
        cluster.settle()
        held = self.observe([made.name for made in self.enactments if made.forged])
        # The network and the agents that are down cannot be asked what they know.
        unasked = tuple(pair for pair in self.system.views if pair[0] not in cluster.up)
        reached = System(held.config, held.views + unasked)
        self.claim(theorems.runtime_refines_spec, author, [], reached, self.system)
        self._reached.append(reached)
        steps = range(1, len(self._reached))
        self.claim(theorems.reachable_implies_accurate, self._after, steps)
        self.claim(theorems.updates_grow, self._after, steps[:-1], steps[-1:])
        for made in self.enactments:
            then = reconfigure(made.before, Enact(made.action))
            self.claim(theorems.prospection, self.language, then, self.config, made.action)
        self._check_judgements()
        report, events = self.check_audit(cluster.sandbox.trace())
        self.expect("the audit finds the trace signed", report.signed, True)
        traced = updates_of(events, AGENTS, overhearing=True)
        self.claim(theorems.runtime_refines_spec, author, traced, reached)

    def _after(self, steps: Sized) -> System[Message]:
        return self._reached[len(steps)]

    def _check_judgements(self) -> None:
        """Every running agent knows the agreements, and judges each action as the spec does."""
        expected = {made.name: v for made, v in zip(self.enactments, self.verdicts(), strict=True)}
        for agent in self.cluster.up:
            knows = self.cluster.nodes[agent].knows
            agreed = {*map(spec_message, knows.ledger.now.agreements)}
            self.expect(f"{agent}'s agreements", agreed, {*self.config.agreed})
            verdicts = {name: known.verdict.permitted for name, known in knows.actions.items()}
            self.expect(f"{agent}'s verdicts", verdicts, expected)
