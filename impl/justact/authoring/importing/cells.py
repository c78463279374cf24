"""The rows and cells of a table, and the dates and numbers in them as people write them.

Where a cell can be read two ways, its column decides.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import NamedTuple, Self, TypeAlias

from justact.slick.source import clipped
from justact.slick.values import MAX_DIGITS, instant_of

Readings: TypeAlias = tuple[str | None, str | None]
"""What a cell is by each of two conventions. It is something by at least one."""

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {"sept": 9} | {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3])
}
_TIME = re.compile(
    r"(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)([.,]\d{1,9})?)? ?([AP]M)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII | re.IGNORECASE,
)
_PART = r"(\d{1,4}|[a-z]{3,9})(?:(?<=\d)(?:st|nd|rd|th))?"
_DATE = re.compile(rf"{_PART}[-/., ]+{_PART}[-/., ]+(\d{{1,4}})\.?|(\d{{4}})(\d\d)(\d\d)", re.ASCII)
_NUMBERS = [
    re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{group}' ’])(?:\d{{3}}\2)*\d{{3}})"
        rf"(?:[{mark}](\d+))?(e[+-]?\d{{1,3}})?",
        re.ASCII | re.IGNORECASE,
    )
    for mark, group in (".,", ",.")
]
_SPACES = re.compile("[\xa0\u2000-\u200a\u202f]")
_SIGNED = re.compile(r"\+?([^-()]+(?:[eE]-\d+)?)|-(.+)|(.+)-|\((.+)\)")
_SAME_SIGNS = {ord("−"): "-", ord("–"): "-"} | {
    wide: unicodedata.normalize("NFKC", chr(wide)) for wide in range(0xFF0B, 0xFF1B)
}


class Row(NamedTuple):
    """A table's row, with its `number` in a spreadsheet and its first `line` in a text file."""

    number: int
    line: int
    cells: list[str]


def tidy(cell: str) -> str:
    """Without padding, and with the spaces that look alike made alike."""
    if cell.isascii():
        return cell.strip()
    return _SPACES.sub(" ", cell).strip().strip("\u200b\ufeff").strip()


@dataclass(frozen=True)
class Conventions:
    """How to read ambiguous dates and numbers, as far as the user has said."""

    month_first: bool | None = None
    decimal_comma: bool | None = None
    years_from: int | None = None
    zone: tzinfo | None = None


class WorkbookNumber(str):
    """A workbook's number: the text that it shows, and its `value`."""

    value: str

    def __new__(cls, shown: str, value: str) -> Self:
        stored = super().__new__(cls, shown)
        stored.value = value
        return stored


class BrokenCell(str):
    """In place of a workbook's cell, why it has no value."""


class CellError(Exception):
    """A cell cannot be read. `index` is its place in its column."""

    def __init__(self, cause: str, index: int = 0) -> None:
        self.cause, self.index = cause, index


def dates(cells: Sequence[str], given: Conventions) -> list[str]:
    flags = ("--day-first", "--month-first")
    return _settled(cells, lambda cell: _date(cell, given), flags, given.month_first)


def numbers(cells: Sequence[str], given: Conventions, commas_separate: bool) -> list[str]:
    """Programs separate by commas only where the point is the decimal mark."""
    flags = ("--decimal-point", "--decimal-comma")
    comma = given.decimal_comma
    if comma is None and commas_separate and not any("," in cell for cell in cells):
        comma = None if any(cell.count(".") > 1 for cell in cells) else False
    return _settled(cells, _number, flags, comma)


def _settled(
    cells: Sequence[str],
    read: Callable[[str], Readings],
    flags: tuple[str, str],
    choice: int | None,
) -> list[str]:
    readings = []
    known: dict[str, Readings] = {}
    why = "" if choice is None else f"{flags[choice]} was given"
    for index, cell in enumerate(cells):
        try:
            both = read(cell) if isinstance(cell, WorkbookNumber) else known.get(cell)
            both = both or known.setdefault(cell, read(cell))
        except CellError as error:
            raise CellError(f"`{clipped(cell)}` {error.cause}", index) from None
        readings.append(both)
        if None in both:
            needed = int(both[0] is None)
            if choice is None:
                choice, why = needed, f"`{clipped(cell)}` above it can only be {flags[needed][2:]}"
            elif choice != needed:
                raise CellError(f"`{cell}` can only be {flags[needed][2:]}, but {why}", index)
    for index, (one, other) in enumerate(readings if choice is None else ()):
        if one != other:
            cause = f"`{cells[index]}` may be {one} or {other}, and no row settles which"
            raise CellError(f"{cause}; give {flags[0]} or {flags[1]}", index)
    return [str(both[choice or 0]) for both in readings]


def plain_number(number: Decimal) -> str:
    """One spelling for each value, since `=` compares spellings."""
    text = f"{number:f}" if number else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _number(cell: str) -> Readings:
    readings: list[str | None] = [None, None]
    if isinstance(cell, WorkbookNumber):
        readings = [cell.value, cell.value]
    elif len(cell) < 1000 and (signed := _SIGNED.fullmatch(cell.translate(_SAME_SIGNS))):
        sign, unsigned = "" if signed[1] else "-", next(filter(None, signed.groups()))
        for way, pattern in enumerate(_NUMBERS):
            parts = pattern.fullmatch(unsigned)
            if parts and (parts[1] or parts[3]) and not (parts[2] and parts[4]):
                whole, group, decimals, exponent = parts.groups("")
                digits = f"{sign}0{whole.replace(group, '')}.{decimals}0{exponent}"
                readings[way] = plain_number(Decimal(digits))
    if not any(readings):
        raise CellError("is not a number")
    if any(len(each.replace(".", "").lstrip("-")) > MAX_DIGITS for each in readings if each):
        raise CellError(f"has more than the {MAX_DIGITS} digits that a comparison takes")
    return readings[0], readings[1]


def _date(cell: str, given: Conventions) -> Readings:
    if len(cell) == 10 and instant_of(cell) is not None:
        return cell, cell
    text = cell.translate(_SAME_SIGNS) if len(cell) < 100 else ""
    clock = _TIME.search(text)
    parts = _DATE.fullmatch(text[: clock.start() if clock else None].lower())
    if parts is None:
        serial = re.fullmatch(r"\d{5}([.,]\d+)?", text)
        hint = "; format the column as dates, and save it again" if serial else ""
        raise CellError(f"is not a date, such as 2027-12-31{hint}")
    one, two, three = filter(None, parts.groups())
    if one.isdigit() and len(one) == 4:
        orders = [(one, two, three)] * 2
    else:
        year = _year(three, given.years_from)
        orders = [(year, two, one), (year, one, two)]
    days = [_day(*order) for order in orders]
    if not any(days):
        raise CellError("is not a date that exists")
    if one.isalpha() or two.isalpha():
        days = [days[0] or days[1]] * 2
    first, second = (_at(day, clock, given.zone) if day else None for day in days)
    return first, second


def _year(text: str, years_from: int | None) -> str:
    if len(text) == 4:
        return text
    if len(text) != 2:
        raise CellError("has no year of four digits, first or last")
    if years_from is None:
        raise CellError(
            "has no century; if the year is last, give the earliest: --years-from 2000, say"
        )
    return str(years_from + (int(text) - years_from) % 100)


def _day(year: str, month: str, day: str) -> date | None:
    try:
        return date(int(year), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None


def _at(day: date, clock: re.Match[str] | None, zone: tzinfo | None) -> str:
    """Midnight without a zone is how programs write a plain date."""
    if clock is None:
        return day.isoformat()
    hours, minutes, seconds, fraction, half, offset = clock.groups("")
    hour = int(hours)
    if half and hour <= 12:
        hour = hour % 12 + (12 if half.upper() == "PM" else 0)
    fraction = fraction.replace(",", ".").rstrip("0").rstrip(".")
    local = f"{day.isoformat()}T{hour:02}:{minutes}:{seconds or '00'}{fraction}"
    offset = offset.upper().replace("UTC", "Z")
    if instant_of(local + (offset or "Z")) is None:
        raise CellError("has a time that does not exist")
    if offset:
        return local + offset
    if local.endswith("T00:00:00"):
        return day.isoformat()
    if zone is None:
        raise CellError("has a time but no zone; give --zone UTC or --zone Europe/Amsterdam, say")
    moment = datetime.fromisoformat(local).replace(tzinfo=zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise CellError("falls where the clocks change; write its offset, such as +01:00")
    offset = moment.strftime("%z")[:5]
    return local + ("Z" if offset == "+0000" else f"{offset[:3]}:{offset[3:]}")
