"""Arguments that several commands take, and loading the files that they name."""

import argparse
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, BinaryIO

from justact.errors import InputError
from justact.slick.slips import read_together
from justact.slick.source import Source, read_source
from justact.slick.values import clock, parse_instant, show_instant
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds

# `eval` needs no messages, and starts sooner without them.
if TYPE_CHECKING:
    from justact.api.messages import File, Message

_BOUNDS = {
    "facts": "how many facts a policy may derive",
    "depth": "how deeply a fact may be nested",
    "leaves": "how many constants a fact may have",
}


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_bound_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the bound, for a system that has changed it")
    for field, meaning in _BOUNDS.items():
        default = getattr(DEFAULT_BOUNDS, field)
        text = f"{meaning} (default {default})"
        group.add_argument(f"--max-{field}", type=_count, default=default, metavar="N", help=text)


def load_bounds(args: argparse.Namespace) -> Bounds:
    return Bounds(args.max_facts, args.max_depth, args.max_leaves)


def add_now_argument(parser: argparse.ArgumentParser) -> None:
    text = "what `now` is in comparisons, such as 2027-12-31T12:00:00Z (default: the clock)"
    parser.add_argument("--now", action=Once, metavar="INSTANT", help=text)


def load_now(args: argparse.Namespace, uses_now: bool) -> int:
    """`--now`, or else the clock. Says which that was, if the answer can depend on it."""
    if args.now is not None:
        return parse_instant(args.now, "--now")
    now = clock()
    if uses_now:
        print(f"note: now is {show_instant(now)}, by the clock; --now sets it", file=sys.stderr)
    return now


def _count(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 19):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def add_action_arguments(parser: argparse.ArgumentParser, required: bool = True) -> None:
    """`--actor NAME --basis AUTHOR=FILE [--message AUTHOR=FILE]...`"""
    group = parser.add_argument_group("the action")
    group.add_argument(
        "--actor", required=required, type=plain_text, action=Once, metavar="NAME", help="who acts"
    )
    group.add_argument(
        "--basis",
        required=required,
        type=authored_file,
        action=Once,
        metavar="AUTHOR=FILE",
        help="the agreement that the action relies on",
    )
    group.add_argument(
        "--message",
        action="append",
        default=[],
        type=authored_file,
        metavar="AUTHOR=FILE",
        help="a statement that the action adds; may be repeated",
    )


class Once(argparse.Action):
    """Refuses a second value, where argparse would drop the first in silence."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: object,
        option_string: str | None = None,
    ) -> None:
        if getattr(namespace, self.dest) is not None:
            raise argparse.ArgumentError(self, "may be given only once")
        setattr(namespace, self.dest, values)


def plain_text(text: str) -> str:
    from justact.api.messages import plain

    try:
        return plain(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def authored_file(text: str) -> tuple[str, str]:
    """The author and the path in `AUTHOR=FILE`."""
    author, _, path = text.partition("=")
    if not author or not path:
        raise argparse.ArgumentTypeError(f"expected AUTHOR=FILE, such as amy=a.slick, not {text!r}")
    return plain_text(author), path


def output_named(args: argparse.Namespace, what: str) -> "str | BinaryIO":
    """What `-o` names. A dash is standard output."""
    if args.output == "-" and args.json:
        raise InputError(f"--json takes standard output, so name a file for {what} with -o")
    return sys.stdout.buffer if args.output == "-" else str(args.output)


def _each_once(paths: Sequence[str]) -> Sequence[str]:
    if paths.count("-") > 1:
        raise InputError("standard input (`-`) can be read only once")
    return paths


def files(paths: list[str]) -> "list[File]":
    from justact.api.messages import File

    return list(map(File, _each_once(paths)))


def load_sources(paths: Sequence[str]) -> list[Source]:
    return list(map(read_source, _each_once(paths)))


def load_action(args: argparse.Namespace) -> "tuple[str, Message, list[Message]]":
    """The actor, basis and messages that the arguments give. Each is named after its file."""
    from justact.api.messages import Message
    from justact.core.statements import Statement

    if args.actor is None or args.basis is None:
        raise InputError("an action needs both --actor NAME and --basis AUTHOR=FILE")
    authors, paths = zip(args.basis, *args.message, strict=True)
    sources = load_sources(paths)
    basis, *extra = [
        Message._of(Statement(author, source.text, source.name, rules=rules))
        for author, source, rules in zip(authors, sources, read_together(sources), strict=True)
    ]
    return args.actor, basis, extra
