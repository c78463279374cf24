"""The arguments that the commands which operate a system share."""

import argparse
import math
import os
from typing import TYPE_CHECKING, NoReturn

from justact.cli.arguments import add_json_argument, plain_text
from justact.hosts import PATIENCE

if TYPE_CHECKING:
    from justact.api.agent import Agent

MESSAGE_HELP = "a statement in view: its file, AUTHOR=FILE, or a name or id from `justact status`"


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def add_folder_arguments(parser: argparse.ArgumentParser, *, waits: bool = True) -> None:
    parser.add_argument(
        "--dir",
        dest="folder",
        default=os.environ.get("JUSTACT_DIR") or ".",
        metavar="DIR",
        help="the system's folder (default: $JUSTACT_DIR, or the current one)",
    )
    if waits:
        parser.add_argument(
            "--timeout",
            type=_seconds,
            default=PATIENCE,
            metavar="SECONDS",
            help=f"how long to wait for the broker or a peer (default {PATIENCE:g})",
        )
    add_json_argument(parser)


def _misplaced_url(text: str) -> NoReturn:
    raise argparse.ArgumentTypeError("the folder knows its servers; `justact join` sets them")


def add_agent_arguments(
    parser: argparse.ArgumentParser,
    role: str = "who acts (default: $JUSTACT_AGENT, or the only one)",
) -> None:
    # As an unknown argument, the URL would be printed with its password.
    parser.add_argument("--nats", type=_misplaced_url, help=argparse.SUPPRESS)
    parser.add_argument("--as", dest="agent", type=plain_text, metavar="AGENT", help=role)
    add_folder_arguments(parser)


def add_force_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--force", action="store_true", help="sign a slip, or an empty or huge policy"
    )


def add_state_argument(parser: argparse.ArgumentParser, purpose: str) -> None:
    text = f"first state this file, {purpose}; may be repeated"
    parser.add_argument("--state", action="append", default=[], metavar="FILE", help=text)


def add_audience_arguments(parser: argparse.ArgumentParser, what: str, default: str) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--to",
        action="append",
        type=plain_text,
        metavar="AGENT",
        help=f"send {what} to this agent; may be repeated (default: {default})",
    )
    group.add_argument(
        "--to-nobody", dest="to", action="store_const", const=[], help=f"do not send {what}"
    )


def agent_name(args: argparse.Namespace) -> str | None:
    return args.agent or os.environ.get("JUSTACT_AGENT") or None


def agent(args: argparse.Namespace) -> "Agent":
    # Commands on plain policies take these arguments too, and should not wait for this import.
    from justact.api.agent import Agent

    return Agent(agent_name(args), args.folder, timeout=args.timeout)
