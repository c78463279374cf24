"""Deciding a comparison, such as `{ now <= Day + (365 days) }`.

It is true, false or *unknown*. Were a mistyped date to make it false, `not Leave expired` would
hold for ever.

Not in the paper.

Theorems: `timeless_without_now`, `engine_matches_spec`.
"""

from fractions import Fraction

from justact_spec._contracts import ensure
from justact_spec.slick.matching import Binding, substitute
from justact_spec.slick.safety import comparisons
from justact_spec.slick.syntax import Compare, Now, Operand, Policy, Side
from justact_spec.slick.values import Kind, Moment, Value, add, value_of


def operand_value(operand: Operand, binding: Binding, now: Moment) -> Value | None:
    """Only the rule itself can name the moment: no value of a variable is `Now`."""
    if isinstance(operand, Now):
        return None if now is None else Value(Kind.INSTANT, Fraction(now, 10**9))
    return value_of(substitute(operand, binding))


def side_value(side: Side, binding: Binding, now: Moment) -> Value | None:
    """The value of a side's one operand, or the sum of its two."""
    match [operand_value(operand, binding, now) for operand in side]:
        case [only]:
            return only
        case [one, other]:
            return add(one, other)
    return None


def outcome(comparison: Compare, binding: Binding, now: Moment) -> bool | None:
    """Whether the comparison holds; `None` unless its sides have values of one kind."""
    left = side_value(comparison.left, binding, now)
    right = side_value(comparison.right, binding, now)
    if left is None or right is None or left.kind != right.kind:
        return None
    return {
        "<": left.amount < right.amount,
        "<=": left.amount <= right.amount,
        ">": left.amount > right.amount,
        ">=": left.amount >= right.amount,
    }[comparison.operator]


@ensure(
    lambda comparison, now, hopeful, result: (
        now is not None or Now() not in comparison.left + comparison.right or result == hopeful
    ),
    "Where the moment is not given, a comparison with `now` is unknown.",
)
def passes(comparison: Compare, binding: Binding, now: Moment, hopeful: bool) -> bool:
    """An unknown comparison passes in a `hopeful` reading, and fails in any other."""
    known = outcome(comparison, binding, now)
    return hopeful if known is None else known


@ensure(
    lambda policy, result: not result or any([rule.body != () for rule in policy]),
    "No fact makes a policy timed, not even the fact `now`.",
)
def timed(policy: Policy) -> bool:
    """Some comparison of the policy has `now` in it."""
    compared = [each for rule in policy for each in comparisons(rule.body, True)]
    return any([Now() in each.left + each.right for each in compared])
