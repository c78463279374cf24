"""Deciding the comparisons of one evaluation, for the generated joins.

To the solver, an unknown comparison is `not DOUBT`, where `DOUBT if not DOUBT.`
"""

from collections.abc import Sequence
from typing import TypeAlias, cast

from justact.slick.engine import work
from justact.slick.engine.clauses import Comparison
from justact.slick.engine.work import Meter, OutOfWork
from justact.slick.values import (
    ALWAYS,
    NEVER,
    ONE,
    SECOND,
    Span,
    Value,
    add,
    compare,
    moment,
    value_of,
)
from justact_spec.slick.syntax import Compare, Fact, Now, Operator, Side

DOUBT = cast("Fact", object())
"""No policy can name it."""

Operands: TypeAlias = "tuple[Fact | None, ...]"
"""A side without variables, in which `None` is `now`."""


_NANOSECOND = ONE // SECOND


class _Moving(Value):
    """`now`, or a sum with it. Two instants have no sum, so it keeps pace with the clock."""

    __slots__ = ()


def _moving(value: Value | None) -> Value | None:
    return value and _Moving(*value)


def _plus(one: Value | None, other: Value | None) -> Value | None:
    total = add(one, other)
    return _moving(total) if type(one) is _Moving or type(other) is _Moving else total


class Comparer(dict["Fact | None", Value | None]):
    """The value of each operand so far. Each is read, and paid for, once."""

    def __init__(self, now: int | None, meter: Meter) -> None:
        super().__init__({None: _moving(moment(now))})
        self._now = now
        # The amounts by which `now` would have to move, back or on, to meet a deadline.
        self._back, self._on = -(2**64) * _NANOSECOND, 2**64 * _NANOSECOND
        self._meter, self._owed, self._doubted = meter, 0, False
        self._unknown: set[tuple[Operands, Operator, Operands]] = set()

    def __missing__(self, operand: Fact) -> Value | None:
        self._owe(work.VALUE)
        value = self[operand] = value_of(operand)
        return value

    def _owe(self, units: int) -> None:
        """A join keeps the count to itself while it runs, so this waits for `settle`."""
        self._owed += units
        if self._owed > self._meter.left:
            raise OutOfWork

    def tools(self, comparisons: Sequence[Comparison]) -> tuple[object, ...]:
        """What a join knows as `joins.TOOLS`. One without `now` has no deadlines to note."""
        if any(each.timed for each in comparisons):
            return self, _plus, self._compare, self._holds, self._doubt
        return self, add, compare, self._holds, self._doubt

    def settle(self) -> bool:
        """Pays after a join, and says whether that left a head out for an unknown comparison."""
        self._meter.charge(self._owed)
        doubted, self._owed, self._doubted = self._doubted, 0, False
        return doubted

    def _compare(self, left: Value | None, operator: Operator, right: Value | None) -> bool | None:
        if type(left) is not type(right):
            self._note_deadline(left, right)
        return compare(left, operator, right)

    def _note_deadline(self, left: Value | None, right: Value | None) -> None:
        if left and right and left.kind == right.kind:
            moving, fixed = (left, right) if type(left) is _Moving else (right, left)
            gap = fixed.amount - moving.amount
            if 0 <= gap < self._on:
                self._on = gap
            if self._back < gap <= 0:
                self._back = gap

    def span(self) -> Span:
        """The instants around `now` at which every comparison so far has the same outcome."""
        if self._now is None:
            return NEVER
        first = self._now + min(self._back // _NANOSECOND + 1, 0)
        last = self._now + max((self._on - 1) // _NANOSECOND, 0)
        return Span(max(first, ALWAYS.first), min(last, ALWAYS.last))

    def _holds(self, left: Value | None, operator: Operator, right: Value | None) -> bool | None:
        if type(left) is not type(right):
            self._note_deadline(left, right)
        outcome = compare(left, operator, right)
        if outcome is None:
            self._doubted = True
        return outcome

    def _doubt(self, left: Operands, operator: Operator, right: Operands) -> Fact:
        if (left, operator, right) not in self._unknown:
            self._owe(work.UNKNOWN_COMPARISON)
            self._unknown.add((left, operator, right))
        return DOUBT

    def unknown(self) -> frozenset[Compare]:
        """The unknown comparisons of the ground rules that were recorded."""
        return frozenset(Compare(_side(a), operator, _side(b)) for a, operator, b in self._unknown)


def _side(operands: Operands) -> Side:
    return tuple([Now() if operand is None else operand for operand in operands])
