"""`justact run`."""

import argparse
import os
import sys
import tempfile
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path

from justact.api.outputs import check_output
from justact.auditing.text import report_lines
from justact.auditing.traces import audit
from justact.brane import SCENARIOS, find_scenario
from justact.cli.arguments import add_json_argument
from justact.cli.output import error_fields, exit_code, print_json
from justact.core.roster import Roster
from justact.errors import InputError
from justact.files import write_atomically
from justact.scripts.simulation import Ending, Faults, Simulation
from justact.signing.stored import stored_text
from justact.terminal import visible, visible_lines


def _chance(text: str) -> float:
    try:
        if 0 <= float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 up to 1")


def _crash(text: str) -> tuple[str, int]:
    agent, at, turns = text.rpartition("@")
    return (agent, int(turns)) if at and turns.isdecimal() else (text, 0)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="NAME|FILE.py", help=f"your own file, or one of: {', '.join(SCENARIOS)}"
    )
    parser.add_argument("--trace", metavar="FILE", help="write the signed trace here")
    parser.add_argument("--save-roster", metavar="FILE", help="write the system's roster here")
    parser.add_argument(
        "--cluster",
        action="store_true",
        help="use three NATS servers on loopback and a process for each agent; no seed applies",
    )
    add_json_argument(parser)
    group = parser.add_argument_group("the simulated network")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="one seed gives one trace")
    for flag, meaning in [
        ("repeat", "a letter arrives twice"),
        ("drop", "a piece of gossip is lost"),
        ("reboot", "an agent crashes after a turn and returns later"),
    ]:
        default = getattr(Faults, flag)
        text = f"the chance that {meaning} (default {default:g})"
        group.add_argument(f"--{flag}", type=_chance, default=default, metavar="P", help=text)
    group.add_argument(
        "--crash",
        type=_crash,
        action="append",
        default=[],
        metavar="AGENT[@TURNS]",
        help="crash an agent for good, at once or after so many of its turns",
    )


def _simulate(args: argparse.Namespace, faults: Faults, trace: str) -> tuple[Ending, Roster]:
    simulation = Simulation(find_scenario(args.scenario), args.seed, faults)
    ending = simulation.run()
    write_atomically(trace, simulation.sandbox.trace())
    return ending, simulation.sandbox.roster


def _on_cluster(args: argparse.Namespace, faults: Faults, trace: str) -> tuple[Ending, Roster]:
    from justact.scripts.cluster import ClusterRun

    if faults != Faults():
        raise InputError("--repeat, --drop, --reboot and --crash do not go with --cluster")
    cluster = ClusterRun(partial(find_scenario, args.scenario), Path(trace).parent)
    ending = cluster.run()
    write_atomically(trace, cluster.trace())
    return ending, cluster.roster


def _check_outputs(args: argparse.Namespace) -> None:
    own = None if args.scenario in SCENARIOS else args.scenario
    for path, kind in [(args.trace, "a trace"), (args.save_roster, "a roster")]:
        if path is not None:
            other = args.save_roster if kind == "a trace" else None
            check_output(path, inputs=[other, own], replaces=[kind])
            # A scenario may import or read any of these, and only running it would tell.
            if os.path.isfile(path) and os.path.realpath(path).endswith((".py", ".slick")):
                raise InputError.at(
                    path, "this may be a part of the scenario, so it is not replaced"
                )


def run(args: argparse.Namespace) -> int:
    if args.trace == "-":
        raise InputError("--trace needs the name of a file: standard output carries the audit")
    _check_outputs(args)
    with ExitStack() as stack:
        if args.cluster:
            from justact.hosts.processes import interruptible

            stack.enter_context(interruptible())
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="justact-"))
        trace = str(Path(scratch, "trace"))
        # What scripts print must not end up inside the JSON.
        with redirect_stdout(sys.stderr if args.json else sys.stdout):
            faults = Faults(args.repeat, args.drop, args.reboot, dict(args.crash))
            ending, roster = (_on_cluster if args.cluster else _simulate)(args, faults, trace)
        if args.trace is not None:
            with open(trace, "rb") as lines:
                write_atomically(args.trace, lines)
        report = audit([trace], roster, label=args.trace or "trace")
    if args.save_roster is not None:
        write_atomically(args.save_roster, [stored_text(roster).encode()])
    if args.json:
        more = {"waiting": ending.waiting, "down": ending.down, **error_fields(ending.failures)}
        print_json({**report.as_json(), **more})
    else:
        print("\n".join(report_lines(report)))
    _report_ending(ending)
    if ending.failures:
        return max(failure.exit_code for failure in ending.failures)
    return exit_code(None if ending.waiting and report.well_behaved else report.well_behaved)


def _report_ending(ending: Ending) -> None:
    sys.stdout.flush()
    for failure in ending.failures:
        print(visible_lines(str(failure)), file=sys.stderr)
    if ending.waiting:
        lines = ["The run stalled:", *(f"  {agent} is down" for agent in ending.down)]
        for agent, waits in ending.waiting.items():
            lines += [f"  {agent} is waiting for {wait}" for wait in waits]
        print("\n".join(map(visible, lines)), file=sys.stderr)
