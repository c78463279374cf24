"""Printing results, and the exit codes that go with them."""

import json
import sys
from collections.abc import Collection

from justact.cli import colour
from justact.slick.printer import show_atom, sorted_facts
from justact.terminal import visible
from justact_spec.slick.syntax import Bounds, Fact

UNDECIDED = "undecided: the policy asks for more work than the engine allows"
_UNKNOWNS_SHOWN = 5


def print_json(value: object) -> None:
    """One line of JSON. It is ASCII, so no control character is printed raw."""
    print(json.dumps(value))


def exit_code(verdict: bool | None) -> int:
    """0 for yes, 1 for no, 3 for undecided."""
    return 3 if verdict is None else 0 if verdict else 1


def print_facts(facts: Collection[Fact], indent: str = "") -> None:
    paint = colour.painter()
    for fact in sorted_facts(facts):
        print(f"{indent}{paint(show_atom(fact))}.")


def describe_bound(bounds: Bounds) -> str:
    return (
        f"the policy exceeds the bound: more than {bounds.facts:,} facts, or a fact nested deeper"
        f" than {bounds.depth:,} or with more than {bounds.leaves:,} leaves"
    )


def warn_of_unknowns(unknowns: Collection[Fact]) -> None:
    if not unknowns:
        return
    count = "1 fact is" if len(unknowns) == 1 else f"{len(unknowns):,} facts are"
    lines = [f"warning: {count} unknown, so not true, because of a cycle through `not`:"]
    lines += [f"  {show_atom(fact)}" for fact in sorted_facts(unknowns)[:_UNKNOWNS_SHOWN]]
    if len(unknowns) > _UNKNOWNS_SHOWN:
        lines.append(f"  and {len(unknowns) - _UNKNOWNS_SHOWN:,} more; --json lists them all")
    if "error" in unknowns:
        lines.append("`error` is among them, which leaves the policy valid.")
    sys.stdout.flush()
    print("\n".join(map(visible, lines)), file=sys.stderr)
