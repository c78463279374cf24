"""The cells of an .xlsx workbook. This needs the extra `xlsx`."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time
from decimal import Decimal
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils.escape import unescape

from justact.authoring.importing.archives import Archive
from justact.authoring.importing.cells import (
    BrokenCell,
    Merge,
    Row,
    WorkbookNumber,
    plain_number,
    tidy,
)
from justact.authoring.importing.text import MAX_BYTES
from justact.errors import InputError
from justact.terminal import visible

_UNSAVED = "its formula has no saved result; open the workbook in a spreadsheet, and save it"
_PLACEHOLDER = (
    "its formula was never calculated; open the workbook in a spreadsheet, "
    "recalculate all (Ctrl+Shift+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), and save it"
)
_NOT_SHOWN = re.compile(r'"[^"]*"|\\.|\[[^]]*]')
_CODE_PART = re.compile(r'(0)|"([^"]*)"|\\(.)|([- ()])')


class Sheet(NamedTuple):
    """Only the first cell of a merge has a value. `doubts` are what to warn of."""

    rows: list[Row]
    merges: list[Merge]
    doubts: list[str]


def read_sheets(name: str, data: bytes, sheet: str | None) -> dict[str, Sheet]:
    """The sheet with this title, or else all that are not hidden."""
    try:
        packed = zipfile.ZipFile(file := io.BytesIO(data))
        if sum(part.file_size for part in packed.filelist) > MAX_BYTES:
            raise InputError.at(name, f"the workbook unpacks to more than {MAX_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):
            archive = Archive(packed)
            chosen = _chosen(name, archive.standard() or file, sheet)
            return {each.title: _sheet(each, archive) for each in chosen}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in openpyxl, in any way.
        cause = f"this is no .xlsx workbook, or a damaged one: {error}"
        raise InputError.at(name, visible(cause)) from None


def _chosen(name: str, file: io.BytesIO, sheet: str | None) -> list[Any]:
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    chosen: list[Any] = [
        each
        for each in book.worksheets
        if (each.sheet_state == "visible" if sheet is None else each.title.lower() == sheet.lower())
    ]
    if not chosen and sheet is not None:
        titles = ", ".join(map(repr, book.sheetnames))
        raise InputError.at(name, f"--sheet: there is no sheet {sheet!r}, only {titles}")
    return chosen


def _sheet(sheet: Any, archive: Archive) -> Sheet:
    sheet.reset_dimensions()  # Some programs claim a smaller size, which would drop rows.
    rows = [Row(n, n, list(map(_text, row))) for n, row in enumerate(sheet.iter_rows(), 1)]
    marks = archive.marks(sheet.title)
    for (number, at), saved in marks.formulas.items():
        if saved is None:
            rows[number - 1].cells[at] = BrokenCell(_UNSAVED)
        elif archive.wants_calculating and saved in ("", "0"):
            rows[number - 1].cells[at] = BrokenCell(_PLACEHOLDER)
    for numbers, places in marks.merges:
        for row in rows[numbers.start - 1 : numbers.stop - 1]:
            hidden = places[row.number == numbers.start :]
            for at in range(hidden.start, min(hidden.stop, len(row.cells))):
                row.cells[at] = ""
    for number, at in sorted(marks.struck):
        if (row := rows[number - 1]).cells[at]:
            rows[number - 1] = row._replace(struck=(*row.struck, at))
    doubts = [
        f"a condition may strike out {cells}, and is not worked out, so those cells count"
        for cells in marks.struck_by_condition
    ]
    # A spreadsheet that does not recalculate on opening saves the placeholders as results.
    results = {*marks.formulas.values()} - {None}
    zeros = results == {"0"} and not archive.wants_calculating
    if zeros or (results and archive.stale) or (results - {"", "0"} and archive.wants_calculating):
        doubts.append("its formulas may not have been calculated; recalculate all, and save it")
    return Sheet(rows, marks.merges, doubts)


def _text(cell: Any) -> str:
    """What a spreadsheet would save as CSV, but with numbers and dates that leave no doubt."""
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return BrokenCell(f"it holds the error {value}")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits. Beyond them is the noise of binary fractions.
        number = plain_number(Decimal(value if isinstance(value, int) else f"{value:.15g}"))
        return WorkbookNumber(_padded(number, cell.number_format or ""), number)
    if isinstance(value, datetime):
        timed = value.time() != time() or "h" in _NOT_SHOWN.sub("", cell.number_format.lower())
        return value.isoformat() if timed else value.date().isoformat()
    return tidy(unescape(str(value)).replace("\r\n", "\n"))


def _padded(number: str, code: str) -> str:
    """A whole number as a format such as `000` or `"P-"0000` shows it."""
    code = code.partition(";")[0]
    if not number.isdigit() or _CODE_PART.sub("", code):
        return number
    parts = _CODE_PART.findall(code)
    places = sum(bool(part[0]) for part in parts)
    if not places:
        return number
    digits = number.zfill(places)
    first = len(digits) - places + 1
    groups = iter([digits[:first], *digits[first:]])
    return "".join(next(groups) if zero else "".join(rest) for zero, *rest in parts).strip()
