"""`justact serve`."""

import argparse
import sys
import threading
from contextlib import redirect_stdout, suppress
from functools import partial

from justact.api.serving import serve
from justact.brane import find_scenario
from justact.cli import system
from justact.cli.output import answer
from justact.errors import InputError
from justact.hosts.folder.layout import Folder
from justact.hosts.processes import interruptible
from justact.scripts.runner import Runner
from justact.scripts.scenario import Cast, Scenario


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="FILE.py",
        help="also play this agent's scripts in a scenario",
    )
    system.add_agent_arguments(parser)


def _log(text: str) -> None:
    # A log on a full disk must not stop the node.
    with suppress(OSError):
        print(text, file=sys.stderr, flush=True)


def run(args: argparse.Namespace) -> int:
    name, folder, stdout = system.agent(args).name, Folder(args.folder), sys.stdout

    def announce() -> None:
        fields = {"agent": name, "system": folder.founding.system_id}
        with redirect_stdout(stdout):
            answer(args, fields, [f"Serving as {name}. Ctrl-C stops it."])
        stdout.flush()

    # What scripts print must not end up inside the JSON.
    with redirect_stdout(sys.stderr if args.json else stdout):
        scenario = Scenario(administrator=name) if args.scenario is None else None
        cast = Cast(scenario or find_scenario(args.scenario))
        if name not in cast.scripts:
            raise InputError.at(
                args.scenario, f"it has no agent {name}, but {', '.join(cast.scripts)}"
            )
        with suppress(KeyboardInterrupt), interruptible():
            never = threading.Event()
            serve(folder, name, args.timeout, never, _log, announce, partial(Runner, cast=cast))
    return 0
