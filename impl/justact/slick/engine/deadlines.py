"""Finding, during an evaluation, for how long its comparisons with `now` keep their outcomes.

The amount of `now` notes what it is compared with, so other comparisons cost nothing more.
"""

import operator
import weakref
from collections.abc import Callable
from typing import Any

from justact.slick.values import ALWAYS, NEVER, ONE, SECOND, Span, Value

_NANOSECOND = ONE // SECOND
_MOST_USES = 200_000
"""Noting is not paid for in work, so a policy that uses `now` more often gets no span."""


class Deadlines:
    """The nearest before and after `now`, which is the value of `None` among the operands."""

    def __init__(self, operands: dict[Any, Any]) -> None:
        # A cycle would stay for as long as the collector is paused.
        self._operands, self._uses = weakref.proxy(operands), 0
        self._now: Value | None = operands[None]
        # By how much `now` would have to move, back or on, to meet one.
        self._back, self._on = -(2**64) * _NANOSECOND, 2**64 * _NANOSECOND
        if self._now:
            moving: Any = _Moving(self._now.amount, self)
            operands[None] = Value(self._now.kind, moving)

    def count(self) -> None:
        self._uses += 1
        if self._uses > _MOST_USES:
            self._operands[None] = self._now

    def note(self, gap: int) -> None:
        if 0 <= gap < self._on:
            self._on = gap
        if self._back < gap <= 0:
            self._back = gap

    def span(self) -> Span:
        """The instants around `now` at which every comparison so far has the same outcome."""
        if self._now is None or self._uses > _MOST_USES:
            return NEVER
        now = self._now.amount // _NANOSECOND
        first = now + min(self._back // _NANOSECOND + 1, 0)
        last = now + max((self._on - 1) // _NANOSECOND, 0)
        return Span(max(first, ALWAYS.first), min(last, ALWAYS.last))


def _noting(holds: Callable[[int, int], bool]) -> Callable[["_Moving", "_Moving | int"], bool]:
    def compared(self: "_Moving", other: "_Moving | int") -> bool:
        self.deadlines.count()
        if isinstance(other, _Moving):
            return holds(self.amount, other.amount)
        self.deadlines.note(other - self.amount)
        return holds(self.amount, other)

    return compared


class _Moving:
    """The amount of `now`, or of a sum with it. No two instants have a sum, so it keeps pace."""

    def __init__(self, amount: int, deadlines: Deadlines) -> None:
        self.amount, self.deadlines = amount, deadlines

    def __add__(self, duration: int) -> "_Moving":
        self.deadlines.count()
        return _Moving(self.amount + duration, self.deadlines)

    __radd__ = __add__
    __lt__, __le__ = _noting(operator.lt), _noting(operator.le)
    __gt__, __ge__ = _noting(operator.gt), _noting(operator.ge)
