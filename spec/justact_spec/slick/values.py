"""Values: the facts that a comparison reads as numbers, instants and durations.

To the rest of Slick they are facts like any other, so `10` and `010` differ but have one value.

Not in the paper.

Theorems: `engine_matches_spec`.
"""

import re
from datetime import datetime, timedelta
from enum import Enum
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from justact_spec.slick.syntax import Atom

Moment: TypeAlias = int | None
"""When a policy is judged, in nanoseconds since 1970 UTC. With `None`, `now` holds no value."""


class Kind(Enum):
    NUMBER = "number"
    INSTANT = "instant"
    DURATION = "duration"


class Value(NamedTuple):
    """An instant counts seconds since 1970 UTC, and a duration counts seconds. All is exact."""

    kind: Kind
    amount: Fraction


MAX_DIGITS = 100
UNITS = {"second": 1, "minute": 60, "hour": 3_600, "day": 86_400, "week": 604_800}

_DATE = r"(\d{4})-(\d\d)-(\d\d)"
_TIME = r"T(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?"
_ZONE = r"(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)"


def number(text: str) -> Fraction | None:
    """`10`, `-3` or `2.5`, in ASCII digits, of which there are not too many."""
    if not re.fullmatch(r"-?\d+(\.\d+)?", text, re.ASCII):
        return None
    return Fraction(text) if sum(map(str.isdigit, text)) <= MAX_DIGITS else None


def instant(text: str) -> Fraction | None:
    """`2027-12-31`, which starts in UTC, or `2027-12-31T23:59:59.5+01:00`. Years run from 1."""
    written = re.fullmatch(f"{_DATE}(?:{_TIME}{_ZONE})?", text, re.ASCII)
    if written is None:
        return None
    *fields, decimals, sign, hours, minutes = written.groups("0")
    year, month, day, hour, minute, second = map(int, fields)
    try:
        local = datetime(year, month, day, hour, minute, second) - datetime(1970, 1, 1)
    except ValueError:
        return None
    ahead = timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if sign == "-" else 1)
    return (local - ahead) // timedelta(seconds=1) + Fraction(f"0.{decimals}")


def duration(count: str, unit: str) -> Fraction | None:
    """A number of a unit, in the singular or the plural. Months and years have no one length."""
    times, seconds = number(count), UNITS.get(unit.removesuffix("s"))
    return None if times is None or seconds is None else times * seconds


def value_of(atom: Atom) -> Value | None:
    """Most facts hold no value. The constant `now` is one of those."""
    match atom:
        case str(text):
            amount = number(text)
            if amount is not None:
                return Value(Kind.NUMBER, amount)
            amount = instant(text)
            return None if amount is None else Value(Kind.INSTANT, amount)
        case (str(count), str(unit)):
            amount = duration(count, unit)
            return None if amount is None else Value(Kind.DURATION, amount)
    return None


def add(one: Value | None, other: Value | None) -> Value | None:
    """Two numbers, two durations, or an instant and a duration. Nothing else has a sum."""
    if one is None or other is None:
        return None
    if {one.kind, other.kind} == {Kind.INSTANT, Kind.DURATION}:
        return Value(Kind.INSTANT, one.amount + other.amount)
    if one.kind == other.kind != Kind.INSTANT:
        return Value(one.kind, one.amount + other.amount)
    return None
