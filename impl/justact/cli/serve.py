"""`justact serve`."""

import argparse
import io
import json
import re
import sys
import traceback
import warnings
from collections.abc import Mapping
from contextlib import closing, redirect_stderr, redirect_stdout, suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any, TextIO

from justact.api.hooks import EVENTS, SOON_DAYS
from justact.api.serving import Event, serve
from justact.brane import find_scenario
from justact.cli import output, system
from justact.cli.backlog import Backlog
from justact.errors import InputError, JustActError, files_as_input
from justact.hosts.folder.layout import Folder
from justact.hosts.processes import stoppable
from justact.scripts.runner import Runner
from justact.scripts.scenario import Cast, Scenario

_LAST_WORDS_SECONDS = 2
_ADDRESS = re.compile(r"(?:\[([^\[\]\s]+)\]|([^\[\]:/@\s]*)):([0-9]{1,5})")


def _address(text: str) -> tuple[str, int]:
    if not (found := _ADDRESS.fullmatch(text)) or int(found[3]) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:9464")
    return found[1] or found[2], int(found[3])


def _hook(text: str) -> tuple[str, str]:
    event, _, command = text.partition("=")
    if event not in EVENTS or not command.strip():
        raise argparse.ArgumentTypeError(f"expected EVENT=COMMAND, with one of {', '.join(EVENTS)}")
    return event, command


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="FILE.py",
        help="also play this agent's scripts in a scenario",
    )
    parser.add_argument(
        "--metrics",
        type=_address,
        metavar="HOST:PORT",
        help="give Prometheus metrics at /metrics, and a health check at /healthz",
    )
    parser.add_argument(
        "--on",
        action="append",
        default=[],
        type=_hook,
        metavar="EVENT=COMMAND",
        help="run this shell command with the event as JSON on its standard input; may be "
        f"repeated; EVENT is one of {', '.join(EVENTS)}",
    )
    parser.add_argument(
        "--soon",
        type=float,
        default=SOON_DAYS,
        metavar="DAYS",
        help=f"how long before a grant or a duty ends its event comes (default {SOON_DAYS:g})",
    )
    parser.add_argument("--log-json", action="store_true", help="log one JSON object a line")
    system.add_agent_arguments(parser)


def _fields(event: Event) -> Mapping[str, object]:
    time = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    fields = {"time": time, "level": event.level, "event": event.name, "message": event.text}
    return {**fields, **event.details}


class _Log(io.BufferedIOBase):
    """Takes events. As a file, it makes events of what scripts and libraries print."""

    def __init__(self, stream: TextIO, as_json: bool) -> None:
        self.backlog, self._as_json = Backlog(stream), as_json
        self._dropped = 0

    def __call__(self, event: Event) -> None:
        if self.backlog.is_full:
            self._dropped += 1
            return
        dropped, self._dropped = self._dropped, 0
        if dropped:
            self._write(Event("warning", "log_lost", f"{dropped:,} events were never read"))
        self._write(event)

    def _write(self, event: Event) -> None:
        fields = _fields(event)
        lines = [f"{fields['time']} {event.level}: {line}" for line in event.shown.split("\n")]
        self.backlog.write((json.dumps(fields) if self._as_json else "\n".join(lines)) + "\n")

    def warn(self, message: Warning | str, *rest: object) -> None:
        self(Event("warning", "warning", str(message)))

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if text := bytes(data).decode(errors="backslashreplace").rstrip():
            self(Event("info", "printed", text))
        return len(data)


def run(args: argparse.Namespace) -> int:
    log, stdout = _Log(sys.stderr, args.log_json), sys.stdout
    printed = io.TextIOWrapper(log, "utf-8", "backslashreplace", line_buffering=True)  # type: ignore[type-var]
    try:
        with (
            closing(printed),
            redirect_stderr(printed),
            # What scripts print must not end up inside the JSON.
            redirect_stdout(printed if args.json or args.log_json else stdout),
            warnings.catch_warnings(),
            files_as_input(),
        ):
            warnings.showwarning = log.warn  # type: ignore[assignment]
            _serve(args, log, stdout)
    except JustActError as error:
        if not args.log_json:
            raise
        log(Event("error", "failed", str(error)))
        if args.json and not output.json_printed:
            output.print_json(output.error_fields([error]))
        return error.exit_code
    except Exception:
        if not args.log_json:
            raise
        log(Event("error", "failed", traceback.format_exc()))
        return 1
    finally:
        log.backlog.flush(_LAST_WORDS_SECONDS)
    return 0


def _serve(args: argparse.Namespace, log: _Log, stdout: TextIO) -> None:
    def announce(address: str | None) -> None:
        fields = {"agent": name, "system": folder.founding.system_id, "metrics": address}
        watched = f", with metrics at http://{address}/metrics" if address else ""
        with redirect_stdout(stdout):
            if args.log_json:
                output.print_json(_fields(Event("info", "serving", f"serving as {name}", fields)))
            else:
                output.answer(args, fields, [f"Serving as {name}{watched}. Ctrl-C stops it."])
        stdout.flush()

    with suppress(KeyboardInterrupt), stoppable() as stop:
        name, folder = system.agent(args).name, Folder(args.folder)
        scenario = Scenario(administrator=name) if args.scenario is None else None
        cast = Cast(scenario or find_scenario(args.scenario))
        if name not in cast.scripts:
            raise InputError.at(
                args.scenario, f"it has no agent {name}, but {', '.join(cast.scripts)}"
            )
        runner = partial(Runner, cast=cast)
        hooks = {event: [line for e, line in args.on if e == event] for event, _ in args.on}
        serve(
            folder, name, args.timeout, stop, log, announce, runner, args.metrics, hooks, args.soon
        )
    log(Event("info", "stopped", "stopped"))
