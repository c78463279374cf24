"""Small policies on the edges that drawn rules almost never meet."""

from collections.abc import Sequence
from typing import get_args

from hypothesis import strategies as st

from justact_proofs.strategies.comparisons import spellings
from justact_spec.slick.syntax import (
    Atom,
    Compare,
    Diff,
    Fact,
    Holds,
    Literal,
    Operator,
    Policy,
    Rule,
    Same,
    Var,
    Wildcard,
)

_V, _W = Var("V"), Var("W")
_ALIKE: Sequence[tuple[Fact, Fact]] = (
    (("1", "minute"), ("60", "seconds")),
    (("1", "hour"), ("60", "minutes")),
    (("1", "day"), ("24", "hours")),
    (("1", "week"), ("7", "days")),
    ("2027-01-01T00:00-01:30", "2027-01-01T01:30Z"),
    ("2027-01-01T01:30+0130", "2027-01-01"),
    ("2027-01-01T00:00:00.5Z", "2027-01-01T00:00:00Z"),
    ("2027-01-01T00:00:01Z", "2027-01-01T00:00:00,999999999Z"),
    ("9" * 100, "9" * 99),
    ("9" * 101, "9" * 100),
)
"""Values that are equal, or only just not."""
_PATTERNS: Sequence[Atom] = (
    Wildcard(),
    "a",
    "ab",
    ("a", "b"),
    ("a", "c"),
    ("a", Wildcard()),
    ("a", "b", "a"),
)


def _ordering(values: Sequence[Fact]) -> Policy:
    held = [Literal(True, Holds(("has", each))) for each in (_V, _W)]
    tests = {sign: Literal(True, Compare((_V,), sign, (_W,))) for sign in get_args(Operator)}
    rules = [Rule((_V, sign, _W), (*held, test)) for sign, test in tests.items()]
    return (*rules, *(Rule(("has", value)) for value in values))


def _matching(left: Atom) -> Policy:
    checks = [Literal(True, kind((left, right))) for right in _PATTERNS for kind in (Same, Diff)]
    conditions = [*checks, Literal(True, Holds(("has", left)))]
    rules = [Rule(f"p{n}", (condition,)) for n, condition in enumerate(conditions)]
    return (*rules, Rule(("has", ("a", "b"))))


def _three_way(left: Atom) -> Policy:
    """Neighbours alone do not decide a check of three."""
    middles: Sequence[Atom] = ("a", "b", Wildcard())
    checks = [(left, middle, right) for middle in middles for right in "abc"]
    conditions = [Literal(True, kind(atoms)) for atoms in checks for kind in (Same, Diff)]
    return tuple(Rule(f"p{n}", (condition,)) for n, condition in enumerate(conditions))


def corners() -> st.SearchStrategy[list[Policy]]:
    """Each pair of values is ordered, or each two or three patterns are compared."""
    fixed = [*map(_ordering, _ALIKE), *map(_matching, _PATTERNS), *map(_three_way, _PATTERNS[:2])]
    return st.just(fixed) | st.lists(st.tuples(spellings(), spellings()).map(_ordering), max_size=2)
