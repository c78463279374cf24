"""Deciding the comparisons of one evaluation, for the generated joins.

To the solver, an unknown comparison is `not DOUBT`, where `DOUBT if not DOUBT.`
"""

from typing import TypeAlias, cast

from justact.slick.engine import work
from justact.slick.engine.deadlines import Deadlines
from justact.slick.engine.work import Meter, OutOfWork
from justact.slick.values import Value, add, compare, moment, value_of
from justact_spec.slick.syntax import Compare, Fact, Now, Operator, Side

DOUBT = cast("Fact", object())
"""No policy can name it."""

Operands: TypeAlias = "tuple[Fact | None, ...]"
"""A side without variables, in which `None` is `now`."""


class Comparer(dict["Fact | None", Value | None]):
    """The value of each operand so far. Each is read, and paid for, once."""

    def __init__(self, now: int | None, meter: Meter) -> None:
        super().__init__({None: moment(now)})
        self.deadlines = Deadlines(self)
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

    def tools(self) -> tuple[object, ...]:
        """What a join knows as `joins.TOOLS`."""
        return self, add, compare, self._holds, self._doubt

    def settle(self) -> bool:
        """Pays after a join, and says whether that left a head out for an unknown comparison."""
        self._meter.charge(self._owed)
        doubted, self._owed, self._doubted = self._doubted, 0, False
        return doubted

    def _holds(self, left: Value | None, operator: Operator, right: Value | None) -> bool | None:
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
