"""`justact web`."""

import argparse
import sys
from contextlib import suppress

from justact.cli import output, system
from justact.errors import InputError
from justact.hosts.processes import stoppable


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 5 and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port, from 0 to 65535")
    return int(text)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=_port,
        default=0,
        metavar="N",
        help="listen on this port of 127.0.0.1 (default: any that is free)",
    )
    system.add_agent_arguments(parser)


def run(args: argparse.Namespace) -> int:
    try:
        from justact.ui.web.server import serve_pages
    except ModuleNotFoundError as error:
        cause = f"{error.name} is missing. The page needs the extra: pip install 'justact[web]'"
        raise InputError(cause) from None

    def announce(link: str) -> None:
        lines = [
            f"Open this link to act as {agent.name}. It admits the first browser, and no other:",
            link,
            f"While no service runs, this also serves the readers of {agent.name}.",
            "Ctrl-C stops it.",
        ]
        output.answer(args, {"agent": agent.name, "url": link}, lines)
        sys.stdout.flush()

    with suppress(KeyboardInterrupt), stoppable() as stop, system.agent(args) as agent:
        serve_pages(agent, args.port, stop, announce)
    return 0
