"""`justact serve`."""

import argparse
import sys
import time
from collections.abc import Sequence
from contextlib import closing, redirect_stdout, suppress

from justact.api.refusals import refusal_in, refusal_text
from justact.brane import find_scenario
from justact.cli import system
from justact.errors import InputError, UnavailableError
from justact.hosts.failures import BrokerError, StorageError
from justact.hosts.host import Host
from justact.hosts.processes import interruptible
from justact.scripts.scenario import Cast, Scenario
from justact.scripts.service import Service
from justact.slick.printer import show_atom
from justact.terminal import visible, visible_lines
from justact.trace import records

_REOPEN_SECONDS = 2.0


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
        print(visible_lines(text), file=sys.stderr, flush=True)


def _log_lines(lines: Sequence[records.Line]) -> None:
    for line in lines:
        if refusal := refusal_in(line):
            _log(visible(refusal_text(refusal)))
        elif isinstance(line.event, records.Accessed):
            request = line.event.request
            _log(visible(f"{show_atom(request.effect)}, citing {request.action}"))


def run(args: argparse.Namespace) -> int:
    name = system.acting_agent(args)
    # What scripts print must not end up inside the JSON.
    scripts_output = sys.stderr if args.json else sys.stdout
    with redirect_stdout(scripts_output):
        scenario = Scenario(administrator=name) if args.scenario is None else None
        cast = Cast(scenario or find_scenario(args.scenario))
    if name not in cast.scripts:
        raise InputError(f"{args.scenario}: it has no agent {name}, but {', '.join(cast.scripts)}")
    with suppress(KeyboardInterrupt), interruptible():
        host = Host(args.folder, name, args.timeout)
        with closing(args.folder.service_lock(name)) as only_service:
            with host:
                if not only_service.acquire(1):
                    raise InputError(f"a service of {name} is running already")
                _start(args, host)
            with redirect_stdout(scripts_output):
                _serve(args, name, cast)
    return 0


def _start(args: argparse.Namespace, host: Host) -> None:
    """Wrong settings end the service at once. A broker that is only away does not."""
    host.store.on_commit = _log_lines
    try:
        host.catch_up()
    except BrokerError:
        raise
    except UnavailableError as error:
        _log(str(error))
    fields = {"agent": host.name, "system": host.folder.founding.system_id}
    system.answer(args, fields, [f"Serving as {host.name}. Ctrl-C stops it."])
    sys.stdout.flush()


def _serve(args: argparse.Namespace, name: str, cast: Cast) -> None:
    while True:
        try:
            with Host(args.folder, name, args.timeout) as host:
                host.store.on_commit = _log_lines
                service = Service(host, cast)
                with closing(service.runner):
                    _run_until_crash(service)
            return
        except (StorageError, OSError) as error:
            _log(f"{error}; trying again")
            time.sleep(_REOPEN_SECONDS)


def _run_until_crash(service: Service) -> None:
    runner, told = service.runner, set[str]()
    while runner.crash is None or service.trouble:
        service.step()
        while runner.failures:
            _log(f"a script has stopped: {runner.failures.pop(0)}")
        if service.trouble and str(service.trouble) not in told:
            told.add(str(service.trouble))
            _log(f"{service.trouble}; trying again")
        elif told and not service.trouble:
            told.clear()
            _log("the ledger is back")
    _log("a script has crashed the agent")
