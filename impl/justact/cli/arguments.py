"""Arguments that several commands take, and loading the files that they name."""

import argparse
import sys
from collections.abc import Iterable

from justact.core.statements import Action, Statement
from justact.errors import InputError
from justact.slick.reader import Reading, read
from justact.slick.source import Source, clean, read_source
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds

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


def _count(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 19):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def add_action_arguments(parser: argparse.ArgumentParser, required: bool = True) -> None:
    """`--actor NAME --basis AUTHOR=FILE [--message AUTHOR=FILE]...`"""
    group = parser.add_argument_group("the action")
    group.add_argument(
        "--actor", required=required, type=_agent, action=_Once, metavar="NAME", help="who acts"
    )
    group.add_argument(
        "--basis",
        required=required,
        type=authored_file,
        action=_Once,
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


class _Once(argparse.Action):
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


def _agent(text: str) -> str:
    """A name, normalised as the constants that it must match are."""
    if not text.strip():
        raise argparse.ArgumentTypeError("the name is empty")
    if not text.isprintable():
        raise argparse.ArgumentTypeError(f"the name {text!r} has a control or invisible character")
    return clean(text, "<name>").text


def authored_file(text: str) -> tuple[str, str]:
    """The author and the path in `AUTHOR=FILE`."""
    author, _, path = text.partition("=")
    if not author or not path:
        raise argparse.ArgumentTypeError(f"expected AUTHOR=FILE, such as amy=a.slick, not {text!r}")
    return _agent(author), path


def load_policies(paths: Iterable[str]) -> list[tuple[Source, Reading]]:
    """Reads policy files. Errors are raised, and warnings go to standard error."""
    paths = list(paths)
    if paths.count("-") > 1:
        raise InputError("standard input (`-`) can be read only once")
    loaded = []
    for source in map(read_source, paths):
        reading = read(source.text, source.name)
        for warning in reading.warnings:
            print(warning, file=sys.stderr)
        loaded.append((source, reading))
    return loaded


def load_action(args: argparse.Namespace) -> Action:
    """The action that the arguments describe. Each statement is named after its file."""
    if args.actor is None or args.basis is None:
        raise InputError("an action needs both --actor NAME and --basis AUTHOR=FILE")
    authors, paths = zip(args.basis, *args.message, strict=True)
    basis, *extra = [
        Statement(author, source.text, source.name, rules=reading.policy)
        for author, (source, reading) in zip(authors, load_policies(paths), strict=True)
    ]
    return Action(args.actor, basis, tuple(extra))
