"""Samples for `slick`: rules that are put together from a few parts."""

from typing import Any

from justact_spec._samples.choices import Make, Sample, one_of
from justact_spec.runtime.messages import Message
from justact_spec.slick.matching import Binding
from justact_spec.slick.syntax import (
    DEFAULT_BOUNDS,
    Atom,
    Bounds,
    Compare,
    Diff,
    Fact,
    Holds,
    Literal,
    Now,
    Policy,
    Rule,
    Same,
    Side,
    Var,
    Wildcard,
)
from justact_spec.slick.values import Moment

X = Var("X")
FACTS: tuple[Fact, ...] = (("amy", "reads", "a"), "a", "error", ("bob", "writes", ("a", "b")))
ATOMS: tuple[Atom, ...] = (X, "a", "b", Wildcard(), ("a", X), ("a", Wildcard()))
SIDES: tuple[Side, ...] = ((Now(),), ("1",), ("2030-01-01", ("1", "day")))
CONDITIONS = (
    Literal(True, Holds(X)),
    Literal(False, Holds(X)),
    Literal(True, Diff((X, "a"))),
    Literal(True, Compare((X,), "<", (Now(),))),
)
SAFE_RULES = (
    Rule(("amy", "reads", "a")),
    Rule("error"),
    Rule("error", (Literal(False, Holds("error")),)),
    Rule("error", (Literal(True, Holds((X, "reads", "a"))),)),
    Rule("a", (Literal(True, Compare((Now(),), "<", ("2030-01-01",))),)),
)


def fact(make: Make) -> Fact:
    return one_of(make, *FACTS)


def rule(make: Make) -> Rule:
    body = [one_of(make, *CONDITIONS) for _ in range(one_of(make, 1, 0, 2))]
    return Rule(one_of(make, *ATOMS), tuple(body))


def policy(make: Make) -> Policy:
    return tuple([one_of(make, *SAFE_RULES) for _ in range(one_of(make, 1, 2))])


def checked(make: Make) -> tuple[Atom, ...]:
    return one_of(make, ("a", "b", "a"), ("a",), ("a", X), ("a", Wildcard()))


def comparison(make: Make) -> Compare:
    return Compare(one_of(make, *SIDES), one_of(make, "<", ">="), one_of(make, *SIDES))


SAMPLES: dict[Any, Sample] = {
    Fact: fact,
    Atom: lambda make: one_of(make, *ATOMS),
    Var: lambda make: X,
    Binding: lambda make: {X: one_of(make, "a", "b")},
    Same: lambda make: Same(checked(make)),
    Diff: lambda make: Diff(checked(make)),
    Compare: comparison,
    Moment: lambda make: one_of(make, 100, None, 0),
    Rule: rule,
    Policy: policy,
    Bounds: lambda make: one_of(make, DEFAULT_BOUNDS, Bounds(facts=1)),
    Message: lambda make: Message("amy", policy(make)),
}
