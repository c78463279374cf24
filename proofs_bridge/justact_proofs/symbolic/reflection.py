"""Safety of facts and of reflected rules, on fixed shapes with symbolic leaves."""

from typing import cast

from icontract import ensure, require

from justact_proofs.symbolic.terms import Ints, holds
from justact_proofs.theorems.slick import fact_rule_safe, reflect_safe
from justact_spec.slick.reflection import safe_reflect_author
from justact_spec.slick.syntax import Atom, Diff, Holds, Literal, Rule, Var, Wildcard


def _leaf(number: int) -> Atom:
    """Safety compares the names of variables and never reads constants, so numbers will do."""
    if number > 0:
        return Var(cast("str", number))
    return Wildcard() if number == 0 else "constant"


@require(lambda head, positive: len(head) <= 2 and len(positive) <= 2)
@ensure(lambda result: result)
def reflection_keeps_heads_safe(head: Ints, positive: Ints) -> bool:
    """The rule is `Head if Positive.`"""
    condition = Literal(True, Holds(tuple([_leaf(number) for number in positive])))
    rule = Rule(tuple([_leaf(number) for number in head]), (condition,))
    return holds(reflect_safe, rule, "amy", safe_reflect_author)


@ensure(lambda result: result)
def reflection_keeps_bodies_safe(head: int, positive: int, negated: int, compared: int) -> bool:
    """The rule is `Head if Positive and not Negated and diff { Compared a }.`"""
    body = (
        Literal(True, Holds(_leaf(positive))),
        Literal(False, Holds(_leaf(negated))),
        Literal(True, Diff((_leaf(compared), "a"))),
    )
    return holds(reflect_safe, Rule(_leaf(head), body), "amy", safe_reflect_author)


@require(lambda outer, inner: len(outer) <= 3 and len(inner) <= 3)
@ensure(lambda result: result)
def facts_are_safe(outer: tuple[str, ...], inner: tuple[str, ...]) -> bool:
    """The fact is `Outer... (Inner...)`."""
    return holds(fact_rule_safe, (*outer, tuple([constant for constant in inner])))
