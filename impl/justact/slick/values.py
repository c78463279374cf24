"""Numbers, instants and durations: reading them, showing them and comparing them.

Outside a `Value`, an instant is an `int` of nanoseconds since 1970 UTC, and a duration an `int` of
nanoseconds. `now` is such an instant, or `None` where the word is to hold no value.
"""

import operator
import re
import time
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from justact.errors import InputError
from justact.slick.printer import show_operand
from justact.slick.source import clipped
from justact.terminal import visible
from justact_spec.slick.syntax import Atom, Compare, Fact, Now, Operand, Policy, Side, Var

NUMBER, INSTANT, DURATION = "a number", "an instant", "a duration"
SUMS = {
    (NUMBER, NUMBER): NUMBER,
    (DURATION, DURATION): DURATION,
    (INSTANT, DURATION): INSTANT,
    (DURATION, INSTANT): INSTANT,
}
OPERATORS: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
UNITS = {"second": 1, "minute": 60, "hour": 3_600, "day": 86_400, "week": 604_800}
MAX_DIGITS = 100
SECOND = 10**9
ONE: int = 10**MAX_DIGITS
"""The amount of the number 1, and of one second. So every amount is whole, and sums are exact."""

_NANOSECOND = ONE // SECOND
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAYS_IN_400_YEARS = 146_097
_NUMBER = re.compile(r"(-?)([0-9]+)(?:\.([0-9]+))?")
_LOCAL_TIME = "[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:[.,]([0-9]{1,9}))?)?"
_HOURS, _SIXTY = "([01][0-9]|2[0-3])", "([0-5][0-9])"
_INSTANT = re.compile(
    "([0-9]{4})-([0-9]{2})-([0-9]{2})"
    f"(?:T{_HOURS}:{_SIXTY}(?::{_SIXTY}(?:[.,]([0-9]{{1,9}}))?)?(?:Z|([+-]){_HOURS}(?::?{_SIXTY})?))?"
)
_HOW_TO_WRITE = {
    NUMBER: 'Write a number in plain digits, as in `10`, `-3` or `"2.5"`.',
    INSTANT: "Write the year first, as in `2027-12-31` or `2027-12-31T23:59:00Z`.",
    DURATION: "Write a number of seconds, minutes, hours, days or weeks, as in `(30 days)`.",
}


class Value(NamedTuple):
    """`amount` counts in `ONE`s: of the number, of seconds, or of seconds since 1970 UTC."""

    kind: str
    amount: int


class Span(NamedTuple):
    """The instants from `first` to `last`."""

    first: int
    last: int

    def covers(self, now: int | None) -> bool:
        return now is not None and self.first <= now <= self.last


ALWAYS = Span(-(2**63), 2**63 - 1)
"""All the instants that can be stored."""
NEVER = Span(1, 0)


def value_of(atom: Atom) -> Value | None:
    """What a fact is to a comparison. Most facts hold no value, and nor does a variable."""
    if isinstance(atom, str):
        if (amount := _number(atom)) is not None:
            return Value(NUMBER, amount)
        return moment(instant_of(atom))
    if isinstance(atom, tuple) and len(atom) == 2:
        count, unit = atom
        if isinstance(count, str) and (seconds := _seconds_in(unit)):
            amount = _number(count)
            return None if amount is None else Value(DURATION, amount * seconds)
    return None


def _number(text: str) -> int | None:
    written = _NUMBER.fullmatch(text) if len(text) <= MAX_DIGITS + 2 else None
    if written is None:
        return None
    sign, whole, decimals = written.groups("")
    if len(whole) + len(decimals) > MAX_DIGITS:
        return None
    return int(sign + whole + decimals.ljust(MAX_DIGITS, "0"))


def _seconds_in(unit: Atom) -> int | None:
    return UNITS.get(unit.removesuffix("s")) if isinstance(unit, str) else None


def instant_of(atom: Atom) -> int | None:
    written = _INSTANT.fullmatch(atom) if isinstance(atom, str) else None
    if written is None:
        return None
    *fields, decimals, sign, hours, minutes = written.groups("0")
    year, month, day, hour, minute, second = map(int, fields)
    try:
        days = date(year, month, day).toordinal() - _EPOCH.toordinal()
    except ValueError:
        return None
    ahead = (int(hours) * 60 + int(minutes)) * (-1 if sign == "-" else 1)
    seconds = days * 86_400 + hour * 3_600 + (minute - ahead) * 60 + second
    return seconds * SECOND + int(decimals.ljust(9, "0"))


def duration_of(atom: Atom) -> int | None:
    """The duration that an atom holds, in whole nanoseconds. It may be negative."""
    value = value_of(atom)
    return nanoseconds(value) if value and value.kind == DURATION else None


def moment(instant: int | None) -> Value | None:
    return None if instant is None else Value(INSTANT, instant * _NANOSECOND)


def nanoseconds(value: Value) -> int:
    """An instant or a duration, rounded down."""
    return value.amount // _NANOSECOND


def add(one: Value | None, other: Value | None) -> Value | None:
    if one is None or other is None or (kind := SUMS.get((one.kind, other.kind))) is None:
        return None
    return Value(kind, one.amount + other.amount)


def compare(left: Value | None, operator: str, right: Value | None) -> bool | None:
    """Whether the operator holds. It is `None`, for unknown, unless both are of one kind."""
    if left is None or right is None or left.kind != right.kind:
        return None
    return OPERATORS[operator](left.amount, right.amount)


def side_value(side: Side, now: int | None = None) -> Value | None:
    values = [moment(now) if isinstance(each, Now) else value_of(each) for each in side]
    return values[0] if len(values) == 1 else add(*values) if len(values) == 2 else None


def decide(comparison: Compare, now: int | None = None) -> bool | None:
    """Whether a comparison without variables holds; `None` if it is unknown."""
    left, right = side_value(comparison.left, now), side_value(comparison.right, now)
    return compare(left, comparison.operator, right)


def compares(policy: Policy) -> bool:
    """Whether the policy has a comparison."""
    return any(type(cond) is Compare for _, body in policy if body for _, cond in body)


def timed(policy: Policy) -> bool:
    """Whether the policy has `now` in a comparison. If not, it has one model at all times."""
    conditions = (cond for _, body in policy if body for _, cond in body if type(cond) is Compare)
    return any(Now() in cond.left + cond.right for cond in conditions)


def kinds_of(operand: Operand) -> set[str]:
    """The kinds of value that an operand can have, whatever its variables stand for."""
    match operand:
        case Now():
            return {INSTANT}
        case Var():
            return {NUMBER, INSTANT, DURATION}
        case (count, unit):
            operand = (
                "1" if isinstance(count, Var) else count,
                "day" if isinstance(unit, Var) else unit,
            )
    value = value_of(operand)
    return {value.kind} if value else set()


def flaw(comparison: Compare) -> tuple[int, str, str] | None:
    """What makes a comparison unknown, whatever its variables stand for and whenever it is asked.

    That is the index of the operand at fault, the cause, and a hint.
    """
    for index, operand in enumerate(comparison.left + comparison.right):
        if not isinstance(operand, Now) and not kinds_of(operand):
            cause = f"{clipped(show_operand(operand))} is not a number, an instant or a duration"
            return index, cause, hint_for(operand)
    sides = []
    for index, side in ((0, comparison.left), (len(comparison.left), comparison.right)):
        kinds, *added = map(kinds_of, side)
        for more in added:
            sums = {kind for (one, other), kind in SUMS.items() if one in kinds and other in more}
            if not sums:
                hint = "`+` adds two numbers, two durations, or an instant and a duration"
                cause = f"{_either(more)} cannot be added to {_either(kinds)}"
                return index + 1, cause, f"{hint}, as in `Day + (30 days)`."
            kinds = sums
        sides.append(kinds)
    left, right = sides
    if left.isdisjoint(right):
        cause = f"{_either(left)} cannot be compared with {_either(right)}"
        hint = "Both sides must be of one kind: `10`, `2027-12-31` and `(30 days)` are of three."
        return len(comparison.left), cause, hint
    return None


def _either(kinds: set[str]) -> str:
    return " or ".join(sorted(kinds))


def why_unknown(comparison: Compare) -> str:
    """The cause, in a phrase, for a comparison without variables that is unknown."""
    found = flaw(comparison)
    return found[1] if found else "no time is given for `now`"


def hint_for(atom: Atom, kind: str | None = None) -> str:
    """How to write the value that the atom was probably meant to be."""
    if isinstance(atom, tuple):
        if "+" in atom:
            return "Write a sum without parentheses around it: `Day + (30 days)`."
        if any(unit in atom for unit in ("year", "years", "month", "months")):
            return "Months and years vary in length. Count days, as in `(365 days)`."
        if len(atom) == 2 and isinstance(atom[0], str) and _seconds_in(atom[1]):
            return hint_for(atom[0], NUMBER)
        return _HOW_TO_WRITE[kind or DURATION]
    text = atom[:1000] if isinstance(atom, str) else ""
    if kind in (None, NUMBER) and _NUMBER.fullmatch(text):
        return f"A number may have {MAX_DIGITS} digits."
    if kind in (None, INSTANT):
        if re.fullmatch(_LOCAL_TIME, text):
            return f"A time needs a zone: `{text}Z` for UTC, or an offset such as `+01:00`."
        if _INSTANT.fullmatch(text):
            return "The calendar has no such day or time. The order is year, month, day."
        if re.match("[0-9]{4}-[0-9]{2}-[0-9]{2}.", text):
            return "Write a time as in `2027-12-31T23:59:00Z`, with at most nine decimals."
        if re.match("[0-9]+[-/.][0-9A-Za-z]+[-/.]|[0-9]{4}-", text):
            return _HOW_TO_WRITE[INSTANT]
    if kind:
        return _HOW_TO_WRITE[kind]
    if text in ("now", "today"):
        return "The moment of the judgement is the bare word `now`, written in the comparison."
    return 'Values look like `10`, `"2.5"`, `2027-12-31`, `2027-12-31T23:59:00Z` and `(30 days)`.'


def parse_value(text: str, kind: str, name: str) -> Value:
    """A value as a user types it, with or without Slick's quotes or parentheses.

    Raises an `InputError` that starts with `name`, such as the flag's.
    """
    bare = text.strip()
    words = (bare[1:-1] if bare[:1] + bare[-1:] == "()" else bare).split() or [""]
    words = [word[1:-1] if word[:1] + word[1:][-1:] == '""' else word for word in words]
    atom = tuple(words) if kind == DURATION and len(words) > 1 else " ".join(words)
    value = value_of(atom)
    if value is None or value.kind != kind:
        cause = visible(f"{name}: `{clipped(text)}` is not {kind}")
        raise InputError(f"{cause}\n{hint_for(atom, kind)}")
    return value


def parse_instant(text: str, name: str = "<instant>") -> int:
    return nanoseconds(parse_value(text, INSTANT, name))


def parse_duration(text: str, name: str = "<duration>") -> int:
    """A duration as a user types it, in whole nanoseconds. It may be negative."""
    return nanoseconds(parse_value(text, DURATION, name))


def show_instant(instant: int) -> str:
    """In UTC, and as the date alone at midnight. A year beyond 1 to 9999 does not read back."""
    days, rest = divmod(instant, 86_400 * SECOND)
    cycles, days = divmod(days, _DAYS_IN_400_YEARS)
    day = date(1970, 1, 1) + timedelta(days)
    text = f"{day.year + 400 * cycles:04}-{day.month:02}-{day.day:02}"
    seconds, nanos = divmod(rest, SECOND)
    decimals = f".{nanos:09}".rstrip("0") if nanos else ""
    clock_face = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}T{clock_face}{decimals}Z" if rest else text


def show_second(instant: int) -> str:
    """As `show_instant`, rounded down to the second."""
    return show_instant(instant - instant % SECOND)


def as_fact(value: Value) -> Fact:
    """A fact that holds the value, if that is within the limits. An instant is rounded down."""
    if value.kind == INSTANT:
        return show_instant(nanoseconds(value))
    if value.kind == NUMBER:
        whole, decimals = divmod(abs(value.amount), ONE)
        digits = f"{whole}.{decimals:0{MAX_DIGITS}}".rstrip("0").rstrip(".")
        return f"-{digits}" if value.amount < 0 else digits
    fitting = (unit for unit in ("day", "hour", "minute") if not value.amount % (UNITS[unit] * ONE))
    unit = next(fitting, "second")
    count = as_fact(Value(NUMBER, value.amount // UNITS[unit]))
    return count, unit if count == "1" else f"{unit}s"


def from_datetime(when: datetime, name: str = "now") -> int:
    if not isinstance(when, datetime) or when.utcoffset() is None:
        cause = f"{name} must be a datetime with a time zone, not {clipped(repr(when))}"
        raise InputError(f"{cause}\nFor UTC, write `datetime(2027, 12, 31, tzinfo=datetime.UTC)`.")
    return (when - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(instant: int) -> datetime:
    """An instant in UTC, rounded down to the microsecond and clamped to `datetime`'s years."""
    try:
        return _EPOCH + timedelta(microseconds=instant // 1000)
    except OverflowError:
        return (datetime.max if instant > 0 else datetime.min).replace(tzinfo=UTC)


def clock() -> int:
    return time.time_ns()


def now_or_clock(now: datetime | None) -> int:
    """What a caller's `now=` means."""
    return clock() if now is None else from_datetime(now)
