"""`justact status` and `export`. Both still work, from the journal, when the broker does not."""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence

from justact.api.audits import view_on
from justact.api.export import export
from justact.api.statements import described
from justact.api.status import InView, Mail, Status
from justact.auditing.text import EDITION_1, report_lines
from justact.cli import system
from justact.cli.arguments import output_named, plain_text
from justact.cli.duties import duty_lines
from justact.cli.enact import verdict_of
from justact.cli.output import answer, exit_code, fields_of
from justact.errors import InputError
from justact.slick.printer import show_atom
from justact.terminal import listed, visible

_LATEST = 20
_FIELDS = {"Withdrawn": "withdrawals", "Refused": "refusals"}


def configure_status(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--all", action="store_true", help=f"list more than the latest {_LATEST} of each kind"
    )
    parser.add_argument("--show", metavar="MESSAGE", help="only print this statement's text")
    system.add_agent_arguments(parser)


def _section(title: str, lines: Sequence[str], total: int, everything: bool) -> Iterator[str]:
    if shown := lines if everything else lines[-_LATEST:]:
        yield title + (f" (the latest {len(shown)} of {total:,}):" if len(shown) < total else ":")
        yield from (f"  {line}" for line in shown)


def _void(message: InView) -> str:
    if message._revoked:
        return "signed with a revoked key"
    return "withdrawn" if message.withdrawn else "not agreed"


def _outstanding(mail: Mail) -> Iterator[str]:
    if mail.unacknowledged:
        yield f"has yet to acknowledge {mail.unacknowledged:,}"
    if mail.missing:
        yield f"is asked again for {mail.missing:,}"
    if mail.awaited:
        yield "is asked for what this agent has missed"


def _lines(status: Status, everything: bool) -> Iterator[str]:
    sections = {
        "Agreements": list(map(described, status.agreements)) or ["none"],
        "Statements": [
            described(message)
            + (f", only for {', '.join(message.only)}" if message.only else "")
            + ("" if message.public or message.only else ", private")
            + (", vouched" if message.vouched else "")
            + ("" if message.counts else f", {_void(message)}")
            for message in status.statements
        ],
        "Actions": [f"{action.name}: {verdict_of(action)}" for action in status.actions],
        "Duties": duty_lines(status.duties),
        "Notices": [
            f"{each.holder} has taken back rows of {show_atom(each.asset)}: "
            + (", ".join(each.subjects) if everything else listed(each.subjects, _LATEST))
            for each in status.notices
        ],
        "Withdrawn": [
            f"{', '.join(each.statements) or 'an unseen statement or consent'} by {each.author}, "
            f"at entry {each.position:,}"
            for each in status.withdrawals
        ],
        "Assets": [f"{show_atom(each.asset)}, at {each.holder}" for each in status.assets],
        "Mail": [f"{each.agent}: {', '.join(_outstanding(each))}" for each in status.mail],
        "Refused": list(map(str, status.refusals)),
        "Problems": [
            *([f"{status.agent} cannot sign: {status._unlisted}"] if status._unlisted else []),
            *([f"{status.unsent:,} letters have not left"] if status.unsent else []),
            *(
                [f"the ledger has yet to hear of {status.deferred:,} withdrawals or fulfilments"]
                if status.deferred
                else []
            ),
            *(f"{name} holds another history of the ledger" for name in status.diverged),
        ],
    }
    yield (
        f"{status.agent} in system {status.system[:16]} ({status.mode}), "
        f"{'with' if status.serving else 'without'} a running service"
    )
    yield f"Ledger: at entry {status.position:,}, head {status.head[:16]}"
    if status.edition == 1:
        yield EDITION_1
    if waiting := status._totals["waiting"]:
        yield f"Requests: {waiting:,} to answer; `justact requests` lists them"
    for title, lines in sections.items():
        total = status._totals.get(_FIELDS.get(title, title.lower()), len(lines))
        yield from _section(title, lines, total, everything)


def run_status(args: argparse.Namespace) -> int:
    latest = 0 if args.show is not None else None if args.all or args.json else _LATEST
    with system.agent(args) as agent:
        status = agent.status(latest=latest, show=args.show)
    if args.show is None:
        answer(args, status, _lines(status, args.all))
    else:
        (message,) = status.statements
        fields = {name: getattr(message, name) for name in ("id", "author", "name", "text")}
        fields["error"] = status.error
        answer(args, fields, message.text.rstrip("\n").expandtabs().split("\n"))
    if status.diverged:
        return 1
    return status._failure.exit_code if status._failure else 0


def configure_export(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the trace; - is standard output"
    )
    parser.add_argument(
        "--as",
        dest="agents",
        action="append",
        type=plain_text,
        metavar="AGENT",
        help="whose journal; may be repeated (default: all in the folder)",
    )
    parser.add_argument(
        "--for",
        dest="reader",
        type=plain_text,
        metavar="AGENT",
        help="leave out the confidential statements that this agent may not see, and all subjects",
    )
    parser.add_argument(
        "--audit", action="store_true", help="then audit the trace against this system's roster"
    )
    system.add_folder_arguments(parser)


def run_export(args: argparse.Namespace) -> int:
    if args.audit and args.output == "-":
        raise InputError("--audit takes standard output, so name a file for the trace with -o")
    result = export(
        args.folder, args.agents or (), output_named(args, "the trace"), args.timeout, args.reader
    )
    sealed = f"sealed by {', '.join(result.agents)}."
    if result.trace is None:
        print(visible(f"Wrote the trace, {sealed}"), file=sys.stderr)
    elif args.audit:
        view = view_on(result.trace, os.path.join(args.folder, "roster.json"), (), ())
        lines = [f"Wrote {result.trace}, {sealed}", *report_lines(view)]
        answer(args, fields_of(result) | {"audit": view.as_json()}, lines)
        return exit_code(view.whole.well_behaved)
    else:
        answer(args, result, [f"Wrote {result.trace}, {sealed}"])
    return 0
