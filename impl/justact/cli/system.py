"""What the commands that operate a system share: the folder, the agent, and naming messages."""

import argparse
import math
import os
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from justact.cli.arguments import add_json_argument, load_policies
from justact.cli.output import print_json
from justact.core.documents import Text
from justact.core.knowledge import Knowledge
from justact.core.statements import Statement
from justact.errors import InputError
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.patience import PATIENCE
from justact.terminal import visible

MESSAGE_HELP = "a statement in view: its file, AUTHOR=FILE, or a name or id from `justact status`"
SHORT_ID = 12
_SHORTEST_ID = 8


def plain_text(text: str) -> str:
    if not text or not text.isprintable():
        raise argparse.ArgumentTypeError(f"{text!r} is empty, or has an invisible character")
    return unicodedata.normalize("NFC", text)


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
        type=Folder,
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


def add_agent_arguments(parser: argparse.ArgumentParser) -> None:
    # As an unknown argument, the URL would be printed with its password.
    parser.add_argument("--nats", type=_misplaced_url, help=argparse.SUPPRESS)
    parser.add_argument(
        "--as",
        dest="agent",
        type=plain_text,
        default=os.environ.get("JUSTACT_AGENT") or None,
        metavar="AGENT",
        help="who acts (default: $JUSTACT_AGENT, or the folder's only agent)",
    )
    add_folder_arguments(parser)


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


def local_agents(folder: Folder) -> list[str]:
    """The agents whose keys are in a system's folder: at least one."""
    _ = folder.founding  # A folder without a system has a better error of its own.
    if not (agents := folder.agents()):
        raise InputError(f"the folder {folder.path} has no private keys; see `justact keys`")
    return agents


def acting_agent(args: argparse.Namespace) -> str:
    agents: list[str] = [args.agent] if args.agent else local_agents(args.folder)
    if len(agents) > 1:
        raise InputError(f"say who acts, with --as: {', '.join(agents)}")
    return agents[0]


@contextmanager
def acting(args: argparse.Namespace) -> Iterator[Host]:
    """The agent's node, caught up. What is done with it is durable and sent when this ends."""
    with Host(args.folder, acting_agent(args), args.timeout) as host:
        host.catch_up()
        yield host
        deliver(host)


def deliver(host: Host) -> None:
    if not host.deliver():
        warn(f"the letters of {host.name} have not all left; its next command sends them")


def warn(text: str) -> None:
    print(visible(f"warning: {text}"), file=sys.stderr)


def answer(args: argparse.Namespace, fields: Mapping[str, object], lines: Iterable[str]) -> None:
    if args.json:
        print_json(fields)
    else:
        print("\n".join(map(visible, lines)))


def audience_text(to: Sequence[str] | None) -> str:
    return "everyone" if to is None else ", ".join(to) or "nobody"


def load_statement(author: str, path: str, name: str | None = None) -> Statement:
    """A file as a statement. Only the last part of its path is shared with others."""
    ((source, reading),) = load_policies([path])
    name = name or ("stdin" if path == "-" else visible(Path(path).name))
    return Statement(author, source.text, name, rules=reading.policy)


def message_id(statement: Statement) -> str:
    return Text.of(statement).digest


def message_fields(statement: Statement) -> dict[str, object]:
    return {"id": message_id(statement), "author": statement.author, "name": statement.name}


def message_text(statement: Statement) -> str:
    return f"{statement.name} by {statement.author} ({message_id(statement)[:SHORT_ID]})"


def matching_messages(knows: Knowledge, reference: str) -> list[Statement]:
    """A file is matched by its rules, so an edited one never stands for its older self."""
    known = [held.statement for held in knows.view.values()]
    if not os.path.isfile(reference) and "=" in reference:
        author, _, rest = reference.partition("=")
        if author in knows.ledger.now.keys:
            known, reference = [s for s in known if s.author == author], rest
    if os.path.isfile(reference):
        rules = load_statement(knows.name, reference).contents
        return [statement for statement in known if statement.contents == rules]
    is_id = len(reference) >= _SHORTEST_ID
    return [
        statement
        for statement in known
        if statement.name == reference or (is_id and message_id(statement).startswith(reference))
    ]


def find_message(knows: Knowledge, reference: str) -> Statement:
    found = matching_messages(knows, reference)
    if not found:
        raise InputError(
            f"{reference}: {knows.name} has no such statement in view; its author must state it, "
            "and `justact status` lists those that have arrived"
        )
    if len(found) > 1:
        choices = "".join(f"\n  {message_text(statement)}" for statement in found)
        raise InputError(f"{reference}: several statements match; give one's id:{choices}")
    return found[0]


def check_action(knows: Knowledge, name: str) -> None:
    if name not in knows.actions:
        raise InputError(f"{knows.name} knows no action {name!r}; `justact status` lists them")
