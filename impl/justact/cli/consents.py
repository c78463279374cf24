"""`justact consent sync`, `consent withdraw` and `subject`."""

import argparse
from collections.abc import Iterator, Sequence

from justact.api.consents import MAIN, Subject, Synced
from justact.cli import system
from justact.cli.arguments import Once, plain_text
from justact.cli.importing import add_spreadsheet_arguments, spreadsheet_options
from justact.cli.output import answer
from justact.errors import InputError
from justact.slick.printer import show_atom
from justact.terminal import listed


def configure_consent(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s sync FILE --subject COLUMN --fact TEMPLATE [OPTION ...]\n"
        "       %(prog)s withdraw SUBJECT [SUBJECT ...] [OPTION ...]"
    )
    parser.add_argument("kind", choices=["sync", "withdraw"])
    parser.add_argument(
        "names", nargs="+", metavar="FILE|SUBJECT", help="a CSV or .xlsx file; or who withdraws"
    )
    add = parser.add_argument_group("sync").add_argument
    flags = [
        add("--subject", action=Once, metavar="COLUMN", help="the column that names the subject"),
        add("--name", type=plain_text, help=f"of the register, among several (default: {MAIN})"),
        add("--dry-run", action="store_true", help="only say what would change"),
        add(
            "--force",
            action="store_true",
            help="even if that empties it, removes over half, or brings back what was withdrawn",
        ),
    ]
    parser.set_defaults(flags=[*flags, *add_spreadsheet_arguments(parser, "sync")])
    system.add_agent_arguments(parser)


def _told(readers: Sequence[str]) -> list[str]:
    return [f"Told those who had read such rows: {', '.join(readers)}."] if readers else []


def _sync_lines(synced: Synced) -> Iterator[str]:
    counts = f"{synced.added:,} added, {synced.removed:,} removed, {synced.unchanged:,} unchanged"
    yield f"{'Would sync' if synced.dry_run else 'Synced'} {synced.register}: {counts}."
    yield from _told(synced.told)
    if synced.whole:
        assets = listed(list(map(show_atom, synced.whole)), 20)
        yield f"Held whole, so served whoever consents: {assets}."


def run_consent(args: argparse.Namespace) -> int:
    if args.kind == "withdraw":
        if given := [f for f in args.flags if getattr(args, f.dest) not in (None, False)]:
            raise InputError(f"{given[0].option_strings[0]} is for `justact consent sync`")
        with system.agent(args) as agent:
            ended = agent.withdraw_consents(*args.names)
        facts = f"{ended.removed:,} fact{'s' * (ended.removed != 1)}"
        line = f"Withdrew {listed(ended.subjects)}: {facts} removed."
        answer(args, ended, [line, *_told(ended.told)])
        return 0
    if args.names[1:] or args.subject is None or args.fact is None:
        raise InputError("`consent sync` takes one FILE, with --subject COLUMN and --fact TEMPLATE")
    with system.agent(args) as agent:
        synced = agent.sync_consents(
            args.names[0],
            subject=args.subject,
            fact=args.fact,
            name=MAIN if args.name is None else args.name,
            dry_run=args.dry_run,
            force=args.force,
            **spreadsheet_options(args),
        )
    answer(args, synced, _sync_lines(synced))
    return 0


def configure_subject(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("subject", metavar="ID", help="as the register and the tables name it")
    system.add_agent_arguments(parser)


def _subject_lines(subject: Subject) -> Iterator[str]:
    sections = {
        "In the register": list(map(show_atom, subject.consents)) or ["nothing"],
        "Ended": list(map(show_atom, subject.ended)),
        "Has rows in": list(map(show_atom, subject.assets)) or ["no table"],
        "Read by": [
            f"{read.reader}, from {show_atom(read.asset)}, at {read.time}"
            + (", and since told that it is taken back" if read.told else "")
            for read in subject.reads
        ]
        or ["nobody"],
    }
    yield f"Subject {subject.subject}"
    for title, lines in sections.items():
        yield from [f"{title}:", *(f"  {line}" for line in lines)] if lines else ()


def run_subject(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        subject = agent.subject(args.subject)
    answer(args, subject, _subject_lines(subject))
    return 0
