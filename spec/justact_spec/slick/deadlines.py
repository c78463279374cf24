"""How Slick spells a duty: `Actor must Deed by When`.

To the rest of Slick that is a fact like any other. `ledger.duties` says whom it binds.

Not in the paper.

Theorems: `duties_are_chosen`, `overdue_opens_nothing`.
"""

from math import floor

from justact_spec._contracts import ensure
from justact_spec.slick.syntax import Fact
from justact_spec.slick.values import Kind, value_of


@ensure(
    lambda when, time, result: result == time or value_of(when) is not None,
    "A mistyped date gives no more time.",
)
def due(when: Fact, time: int) -> int:
    """An instant, or a duration from the action's `time`. Anything else is due at once.

    Times are in whole nanoseconds, so a part of one is dropped.
    """
    value = value_of(when)
    if value is None or value.kind == Kind.NUMBER:
        return time
    start = time if value.kind == Kind.DURATION else 0
    return start + floor(value.amount * 10**9)


def demand(fact: Fact, time: int) -> tuple[Fact, Fact, int] | None:
    """Who must do what, and by when, if the fact says so."""
    match fact:
        case (agent, "must", deed, "by", when):
            return agent, deed, due(when, time)
    return None


def erasure(effect: Fact) -> Fact:
    """The deed that erases the asset of an effect."""
    match effect:
        case (_, _, asset):
            return ("erase", asset)
    return "erase"
