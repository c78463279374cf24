"""The cells of an .xlsx workbook. This needs the extra `xlsx`."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from justact.authoring.importing.cells import BrokenCell, Row, WorkbookNumber, plain_number, tidy
from justact.authoring.importing.text import MAX_BYTES
from justact.errors import InputError
from justact.terminal import visible

_UNSAVED = "its formula has no saved result; open the workbook in a spreadsheet, and save it"
_CODE_PART = re.compile(r'(0)|"([^"]*)"|\\(.)|([- ()])')


def read_sheets(name: str, data: bytes, sheet: str | None) -> dict[str, list[Row]]:
    """The sheet with this title, or else all that are not hidden."""
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist) > MAX_BYTES:
            raise InputError.at(name, f"the workbook unpacks to more than {MAX_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):
            sheets = _load(name, data, sheet, results=False)
            # openpyxl gives formulas or their results, and a missing result looks like no cell.
            formulas = {
                (title, number, at)
                for title, rows in sheets.items()
                for number, row in enumerate(rows, 1)
                for at, cell in enumerate(row)
                if cell.data_type == "f"
            }
            if formulas:
                sheets = _load(name, data, sheet, results=True)
            return {
                title: [
                    Row(n, n, [_text(c, (title, n, at) in formulas) for at, c in enumerate(row)])
                    for n, row in enumerate(rows, 1)
                ]
                for title, rows in sheets.items()
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in openpyxl, in any way.
        cause = f"this is no .xlsx workbook, or a damaged one: {error}"
        raise InputError.at(name, visible(cause)) from None


def _load(name: str, data: bytes, sheet: str | None, results: bool) -> dict[str, list[Any]]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    chosen: list[Any] = [
        each
        for each in book.worksheets
        if (each.sheet_state == "visible" if sheet is None else each.title.lower() == sheet.lower())
    ]
    if not chosen and sheet is not None:
        titles = ", ".join(map(repr, book.sheetnames))
        raise InputError.at(name, f"--sheet: there is no sheet {sheet!r}, only {titles}")
    for each in chosen:
        each.reset_dimensions()  # Some programs claim a smaller size, which would drop rows.
    return {each.title: list(each.iter_rows()) for each in chosen}


def _text(cell: Any, is_formula: bool) -> str:
    """What a spreadsheet would save as CSV, but with numbers and dates that leave no doubt."""
    value = cell.value
    if value is None:
        return BrokenCell(_UNSAVED) if is_formula and cell.data_type == "n" else ""
    if cell.data_type == "e":
        return BrokenCell(f"it holds the error {value}")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits. Beyond them is the noise of binary fractions.
        number = plain_number(Decimal(value if isinstance(value, int) else f"{value:.15g}"))
        return WorkbookNumber(_padded(number, cell.number_format or ""), number)
    if isinstance(value, datetime):
        return value.isoformat() if value.time() != time() else value.date().isoformat()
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
