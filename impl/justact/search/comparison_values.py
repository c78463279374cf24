"""Choosing numbers and instants for open names, so that comparisons come out as a plan needs.

Once each name has a kind, a comparison is a linear inequality. Fourier-Motzkin elimination decides
those exactly, so a plan is dropped only if no values at all would do.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import ceil, floor
from typing import NamedTuple, cast

from justact.slick import values
from justact.slick.reasoning.clauses import NOW, Comparison
from justact.slick.reasoning.terms import Binding, Budget, ExhaustedError, Term
from justact.slick.values import DURATION, INSTANT, NUMBER, ONE, Value
from justact_spec.slick.syntax import Fact

UNITS = tuple(unit + ending for ending in ("s", "") for unit in sorted(values.UNITS))

_STEPS = {
    NUMBER: [Fraction(1, 10**decimals) for decimals in range(values.MAX_DIGITS)],
    INSTANT: [Fraction(86_400), *(Fraction(1, 10**decimals) for decimals in range(10))],
}
"""The roundest value that will do is taken."""


class Demand(NamedTuple):
    """A comparison must come out as `holds`. Unless `strict`, unknown will do too."""

    term: Term
    holds: bool
    strict: bool


class Typed(NamedTuple):
    """A name that must be a number, or an instant. A duration is such a number with a unit."""

    term: Term
    kind: str


class _Sum(NamedTuple):
    """Names with their factors, and a constant. As an inequality: below zero, or at most zero."""

    factors: Mapping[int, Fraction]
    constant: Fraction
    strict: bool = False

    def plus(self, other: "_Sum", times: Fraction | int = 1) -> "_Sum":
        factors = dict(self.factors)
        for name, factor in other.factors.items():
            factors[name] = factors.get(name, 0) + times * factor
        left = {name: factor for name, factor in factors.items() if factor}
        return _Sum(left, self.constant + times * other.constant, self.strict or other.strict)

    def holds(self, amounts: Mapping[int, Fraction]) -> bool:
        total = self.constant + sum(factor * amounts[name] for name, factor in self.factors.items())
        return total < 0 if self.strict else total <= 0


def untyped(
    demands: Sequence[Demand], typed: Sequence[Typed], fresh: int, units: Sequence[str]
) -> list[Typed | tuple[Term, Term]]:
    """All the ways to settle one name that needs a value: a kind, or a term that it is to equal."""
    settled = {each.term for each in typed}
    for demand in demands:
        left, _, right = cast("Comparison", demand.term)
        for operand in left + right if demand.strict else ():
            match operand:
                case int() if operand not in settled:
                    durations = [(operand, (fresh, unit)) for unit in units]
                    return [Typed(operand, NUMBER), Typed(operand, INSTANT), *durations]
                case (int() as count, _) if count not in settled:
                    return [Typed(count, NUMBER)]
                case (_, int() as unit) if unit not in settled:
                    return [(unit, each) for each in units]
    return []


def solve(
    demands: Sequence[Demand], typed: Sequence[Typed], now: int | None, budget: Budget
) -> dict[int, Value] | None:
    """A value for each typed name; `None` if there are none, whatever the other names become.

    Raises `ExhaustedError` if the only ones that it finds cannot be written, such as a third.
    """
    kinds: dict[int, str] = {}
    for term, kind in typed:
        value = values.value_of(cast("Fact", term))
        if kind != (
            kinds.setdefault(term, kind) if isinstance(term, int) else value and value.kind
        ):
            return None
    rows = []
    for demand in demands:
        if (row := _inequality(demand, kinds, now)) is not None:
            rows.append(row)
        elif demand.strict and not untyped([demand], typed, 0, UNITS):
            return None
    stages = []
    for name in reversed(kinds):
        own = [row for row in rows if name in row.factors]
        upper = [row for row in own if row.factors[name] > 0]
        lower = [row for row in own if row.factors[name] < 0]
        budget.spend(1 + len(rows) // 8 + len(upper) * len(lower))
        rows = [row for row in rows if name not in row.factors]
        rows += [a.plus(b, -a.factors[name] / b.factors[name]) for a, b in product(upper, lower)]
        stages.append((name, own))
    if not all(row.holds({}) for row in rows):
        return None
    amounts: dict[int, Fraction] = {}
    for name, own in reversed(stages):
        near = Fraction(now or 0, values.SECOND) if kinds[name] == INSTANT else Fraction(1)
        amounts[name] = _roundest(name, own, amounts, near, _STEPS[kinds[name]])
    return {name: Value(kinds[name], int(amount * ONE)) for name, amount in amounts.items()}


def _operand(term: Term, kinds: Mapping[int, str], now: int | None) -> tuple[str, _Sum] | None:
    match term:
        case int() if term in kinds:
            return kinds[term], _Sum({term: Fraction(1)}, Fraction(0))
        case (int() as count, str() as unit) if kinds.get(count) == NUMBER and unit in UNITS:
            seconds = values.UNITS[unit.removesuffix("s")]
            return DURATION, _Sum({count: Fraction(seconds)}, Fraction(0))
    value = values.moment(now) if term == NOW else values.value_of(cast("Fact", term))
    return None if value is None else (value.kind, _Sum({}, Fraction(value.amount, ONE)))


def _side(
    side: Sequence[Term], kinds: Mapping[int, str], now: int | None
) -> tuple[str, _Sum] | None:
    match [_operand(term, kinds, now) for term in side]:
        case [only]:
            return only
        case [(one, first), (other, second)] if (one, other) in values.SUMS:
            return values.SUMS[one, other], first.plus(second)
    return None


def _inequality(demand: Demand, kinds: Mapping[int, str], now: int | None) -> _Sum | None:
    """`None` if the comparison is unknown, with the kinds as they are."""
    left, operator, right = cast("Comparison", demand.term)
    lesser, greater = _side(left, kinds, now), _side(right, kinds, now)
    if lesser is None or greater is None or lesser[0] != greater[0]:
        return None
    if operator.startswith("<") != demand.holds:
        lesser, greater = greater, lesser
    return lesser[1].plus(greater[1], -1)._replace(strict=operator.endswith("=") != demand.holds)


def _roundest(
    name: int,
    rows: Sequence[_Sum],
    amounts: Mapping[int, Fraction],
    near: Fraction,
    steps: Sequence[Fraction],
) -> Fraction:
    marks = [near]
    for factors, constant, _ in rows:
        rest = sum(factor * amounts[other] for other, factor in factors.items() if other != name)
        marks.append(-(constant + rest) / factors[name])
    for step in steps:
        around = {
            times * step
            for mark in marks
            for times in range(ceil(mark / step) - 1, floor(mark / step) + 2)
        }
        for amount in sorted(around, key=lambda amount: (abs(amount - near), amount)):
            if all(row.holds({**amounts, name: amount}) for row in rows):
                return amount
    raise ExhaustedError


def spelled(chosen: Mapping[int, Value], taken: Collection[str | int]) -> Binding:
    """Each value in a spelling of its own, so that the name still equals nothing else."""
    spellings: Binding = {}
    for name, value in chosen.items():
        used = set(spellings.values())
        free = (each for each in _spellings(value) if each not in taken and each not in used)
        spellings[name] = next(free, "")
        if values.value_of(cast("str", spellings[name])) != value:
            raise ExhaustedError
    return spellings


def _spellings(value: Value) -> Iterator[str]:
    yield (plain := cast("str", values.as_fact(value)))
    if value.kind == NUMBER:
        sign = "-" * (value.amount < 0)
        yield from (
            sign + "0" * zeros + plain[len(sign) :] for zeros in range(1, values.MAX_DIGITS)
        )
        return
    for minutes in range(24 * 60):
        local = values.show_instant(values.nanoseconds(value) + minutes * 60 * values.SECOND)
        time = local.removesuffix("Z") if "T" in local else f"{local}T00:00"
        yield f"{time}+{minutes // 60:02}:{minutes % 60:02}"
