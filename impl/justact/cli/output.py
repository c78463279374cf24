"""Printing results, and the exit codes that go with them."""

import argparse
import heapq
import json
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

from justact.cli import colour
from justact.errors import JustActError
from justact.slick.printer import show_atom, show_comparison, sorted_facts
from justact.slick.source import clipped
from justact.slick.values import flaw, why_unknown
from justact.terminal import visible
from justact_spec.slick.syntax import Bounds, Compare, Fact

if TYPE_CHECKING:
    from justact.api.messages import Message

UNDECIDED = "undecided: the policy asks for more work than the engine allows"
_UNKNOWNS_SHOWN = 5
json_printed = False
"""A failure after the answer must not add a second object."""


def print_json(value: object) -> None:
    """One line of JSON. It is ASCII, so no control character is printed raw."""
    global json_printed
    print(json.dumps(value))
    json_printed = True


def fields_of(result: object, message: "Callable[[Message], object] | None" = None) -> Any:
    """A result as plain data. `message` says how to name a statement that has no more to it."""
    from justact.api.messages import Message, Wanted  # `eval` starts sooner without them.

    def plain(value: object) -> object:
        if message and type(value) is Message:
            return message(value)
        if is_dataclass(value):
            names = [field.name for field in fields(value) if not field.name.startswith("_")]
            if isinstance(value, Wanted):
                names = ["author", "facts", "text"]
            elif isinstance(value, Message):
                names = ["id", *(name for name in names if name != "text")]
            return {name: plain(getattr(value, name)) for name in names}
        if isinstance(value, tuple | list):
            return list(map(plain, value))
        if isinstance(value, Mapping):
            return {key: plain(part) for key, part in value.items()}
        return value

    return plain(result)


def error_fields(errors: Sequence[JustActError]) -> dict[str, object]:
    """What every failure adds to the JSON: the first error, and its place if it has one."""
    if not errors:
        return {}
    place = errors[0].place
    return {"error": str(errors[0]), **({"place": str(place), **place._asdict()} if place else {})}


def answer(args: argparse.Namespace, result: object, lines: Iterable[str]) -> None:
    if args.json:
        print_json(fields_of(result))
    else:
        print("\n".join(map(visible, lines)))


def exit_code(verdict: bool | None) -> int:
    """0 for yes, 1 for no, 3 for undecided."""
    return 3 if verdict is None else 0 if verdict else 1


def print_facts(facts: Collection[Fact], indent: str = "") -> None:
    paint = colour.painter()
    for fact in sorted_facts(facts):
        print(f"{indent}{paint(show_atom(fact))}.")


def owed_lines(duties: Iterable[Any]) -> list[str]:
    return [f"duty: {show_atom(duty.deed)}, by {duty.due}" for duty in duties]


def describe_bound(bounds: Bounds) -> str:
    return (
        f"the policy exceeds the bound: more than {bounds.facts:,} facts, or a fact nested deeper"
        f" than {bounds.depth:,} or with more than {bounds.leaves:,} leaves;"
        " --max-facts, --max-depth and --max-leaves raise these"
    )


def warn_of_unknowns(unknowns: Collection[Fact], comparisons: Collection[Compare] = ()) -> None:
    """`comparisons` are the model's `unknown_comparisons`."""
    cause = "that, or of a cycle through `not`" if comparisons else "a cycle through `not`"
    lines = _unknown_comparisons(comparisons) if comparisons else []
    lines += _unknown_facts(unknowns, cause) if unknowns else []
    if lines:
        sys.stdout.flush()
        print("\n".join(map(visible, lines)), file=sys.stderr)


def _unknown_comparisons(comparisons: Collection[Compare]) -> list[str]:
    count = "1 comparison is" if len(comparisons) == 1 else f"{len(comparisons):,} comparisons are"
    lines = [f"warning: {count} unknown, so neither true nor false:"]
    shown = heapq.nsmallest(_UNKNOWNS_SHOWN, comparisons, key=repr)
    lines += [f"  {clipped(show_comparison(each), 200)}: {why_unknown(each)}" for each in shown]
    if len(comparisons) > _UNKNOWNS_SHOWN:
        lines.append(f"  and {len(comparisons) - _UNKNOWNS_SHOWN:,} more")
    return lines + list(dict.fromkeys(found[2] for found in map(flaw, shown) if found))


def _unknown_facts(unknowns: Collection[Fact], cause: str) -> list[str]:
    count = "1 fact is" if len(unknowns) == 1 else f"{len(unknowns):,} facts are"
    lines = [f"warning: {count} unknown, so not true, because of {cause}:"]
    lines += [f"  {show_atom(fact)}" for fact in sorted_facts(unknowns)[:_UNKNOWNS_SHOWN]]
    if len(unknowns) > _UNKNOWNS_SHOWN:
        lines.append(f"  and {len(unknowns) - _UNKNOWNS_SHOWN:,} more; --json lists them all")
    if "error" in unknowns:
        lines.append("`error` is among them, which leaves the policy valid.")
    return lines
