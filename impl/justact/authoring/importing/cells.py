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
    r"(?:T|,? +|(?<=[A-Z]{3}\d{4}):|(?<=[A-Z]{3}\d\d):)"
    r"(\d\d?):(\d\d)(?::(\d\d)([.,]\d{1,9})?)? ?([AP]M)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII | re.IGNORECASE,
)
_PART = r"(\d{1,4}|[a-z]{3,9})(?:(?<=\d)(?:st|nd|rd|th))?"
_DATE = re.compile(
    rf"{_PART}[-/., ]+{_PART}[-/., ]+(\d{{1,4}})\.?"
    r"|(\d{4})(\d\d)(\d\d)|(\d{1,4})([a-z]{3,9})(\d{1,4})",
    re.ASCII,
)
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
    widths: tuple[int, ...] = ()
    """If it spans several lines, how many cells each would have but for the quotes."""
    struck: tuple[int, ...] = ()
    """The places of the cells that are struck out, in whole or in part."""


class Merge(NamedTuple):
    """Cells that a sheet shows as one, which has the value of the first."""

    numbers: range
    places: range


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
    """A cell cannot be read. The text of the cause follows that of the cell."""


def dates(cells: Sequence[str], given: Conventions) -> list[str | CellError]:
    """Some programs leave off a time of midnight, so among local times a plain date is one too."""
    flags = ("--day-first", "--month-first")
    clocks = (_TIME.search(cell[-100:].translate(_SAME_SIGNS)) for cell in cells)
    local = given.zone is not None and any(clock and not clock[6] for clock in clocks)
    return _settled(cells, lambda cell: _date(cell, given, local), flags, given.month_first)


def numbers(
    cells: Sequence[str], given: Conventions, commas_separate: bool
) -> list[str | CellError]:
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
) -> list[str | CellError]:
    readings: list[Readings | CellError] = []
    known: dict[str, Readings] = {}
    why = "" if choice is None else f"{flags[choice]} was given"
    for cell in cells:
        try:
            both = read(cell) if isinstance(cell, WorkbookNumber) else known.get(cell)
            both = both or known.setdefault(cell, read(cell))
            needed = int(both[0] is None)
            if None in both and choice is None:
                choice, why = needed, f"`{clipped(cell)}` above it can only be {flags[needed][2:]}"
            elif None in both and choice != needed:
                raise CellError(f"can only be {flags[needed][2:]}, but {why}")
            readings.append(both)
        except CellError as error:
            readings.append(error.with_traceback(None))
    for index, each in enumerate(readings if choice is None else ()):
        if isinstance(each, tuple) and each[0] != each[1]:
            cause = f"may be {each[0]} or {each[1]}, and no row settles which"
            readings[index] = CellError(f"{cause}; give {flags[0]} or {flags[1]}")
            break
    return [each if isinstance(each, CellError) else str(each[choice or 0]) for each in readings]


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


def _date(cell: str, given: Conventions, local: bool) -> Readings:
    if len(cell) == 10 and not local and instant_of(cell) is not None:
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
    clock = clock or (_TIME.search(" 0:00") if local else None)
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
    """Midnight is how programs write a plain date, which means that moment in UTC."""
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
    midnight = local.endswith("T00:00:00")
    if zone is None and midnight:
        return day.isoformat()
    if zone is None:
        raise CellError("has a time but no zone; give --zone UTC or --zone Europe/Amsterdam, say")
    moment = datetime.fromisoformat(local).replace(tzinfo=zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise CellError("falls where the clocks change; write its offset, such as +01:00")
    offset = moment.strftime("%z")[:5]
    if offset == "+0000":
        return day.isoformat() if midnight else f"{local}Z"
    return f"{local}{offset[:3]}:{offset[3:]}"
