"""Finding a table in a file as people save it: delimited text, or a workbook."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from justact.authoring.importing.cells import Row, tidy
from justact.authoring.importing.text import MAX_BYTES, decoded, name_of, read_bytes
from justact.errors import InputError, Place
from justact.slick.source import clipped
from justact.terminal import visible

_HEADER_WITHIN = 100
_NO_SEPARATOR = "\x1f"
_SEP_LINE = re.compile(r'"?sep=([^"\n])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_FENCE = re.compile(r"\A\s*```\w*$|^```\s*\Z", re.MULTILINE)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


class Table(NamedTuple):
    """A header and its rows, none empty. `columns` has the position of each wanted column."""

    name: str
    header: Row
    columns: dict[str, int]
    rows: list[Row]
    separator: str | None

    def error(self, row: Row, column: str | None, cause: str) -> InputError:
        where = f"row {row.number}" + (f", column {column}" if column else "")
        return InputError.at(Place(self.name, row.line), visible(f"{where}: {cause}"))


def read_table(
    path: str, wanted: Sequence[str], encoding: str | None = None, sheet: str | None = None
) -> Table:
    name, data = name_of(path), read_bytes(path)
    if data.startswith(_OLD_OFFICE):
        cause = "this is an .xls workbook, or has a password; save it as plain .xlsx or CSV"
        raise InputError.at(name, cause)
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(name, data, wanted, sheet)
    if sheet is not None:
        raise InputError.at(name, "--sheet is for a workbook, and this is a text file")
    return _from_text(name, _text(name, data, encoding), wanted)


def _text(name: str, data: bytes, encoding: str | None) -> str:
    try:
        text = decoded(data, encoding)
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is no encoding of text") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = (
            f"this is not {getattr(error, 'encoding', encoding)} text; save it as UTF-8, "
            "or name its encoding, as in --encoding windows-1252"
        )
        raise InputError.at(Place(name, line), cause) from None
    return _FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a"))


def _from_text(name: str, text: str, wanted: Sequence[str]) -> Table:
    separators = ",;\t|"
    if said := _SEP_LINE.match(text):
        separators, text = said[1], text[said.end() :]
    csv.field_size_limit(max(MAX_BYTES, csv.field_size_limit()))
    tops = {each: list(islice(_records(name, text, each), _HEADER_WITHIN)) for each in separators}
    headers = {each: header for each, top in tops.items() if (header := _header(top, wanted))}
    if not headers:
        raise _no_header(name, [row for top in tops.values() for row in top], wanted)
    separator = max(headers, key=lambda each: len(headers[each].cells))
    header = headers[separator]
    if len(header.cells) == 1:
        # With one column, a spreadsheet quotes only its own separator, which nothing shows.
        separator = _NO_SEPARATOR
    table = _table(name, header, _records(name, text, separator, header.number), wanted, separator)
    for row in table.rows:
        if any(row.cells[len(header.cells) :]):
            cause = f"it has more cells than the header; put quotes round one with `{separator}`"
            raise table.error(row, None, cause)
    return table


def _records(name: str, text: str, separator: str, after: int = 0) -> Iterator[Row]:
    """`after` is the header's number. Only below that must the quotes be right."""
    lines = io.StringIO(text, newline="\n")
    above = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    below = csv.reader(lines, above.dialect, strict=bool(after))
    for _ in islice(above, after):
        pass
    number, line = after + 1, above.line_num + 1
    try:
        for cells in below:
            yield Row(number, line, list(map(tidy, cells)))
            number, line = number + 1, above.line_num + below.line_num + 1
    except csv.Error:
        cause = 'a quote is not closed, or text follows it; within quotes, write " as ""'
        raise InputError.at(Place(name, line), f"row {number}: {cause}") from None


def _from_workbook(name: str, data: bytes, wanted: Sequence[str], sheet: str | None) -> Table:
    try:
        from justact.authoring.importing.workbooks import read_sheets
    except ImportError:
        cause = "a workbook needs the extra: pip install 'justact[xlsx]'; or save it as CSV"
        raise InputError.at(name, cause) from None
    sheets = read_sheets(name, data, sheet)
    found = {
        title: header
        for title, rows in sheets.items()
        if (header := _header(rows[:_HEADER_WITHIN], wanted))
    }
    if not found:
        tops = [row for rows in sheets.values() for row in rows[:_HEADER_WITHIN]]
        raise _no_header(name, tops, wanted)
    if len(found) > 1:
        cause = f"the sheets {', '.join(map(repr, found))} all have these columns"
        raise InputError.at(name, f"{cause}; choose one with --sheet NAME")
    ((title, header),) = found.items()
    below = (row for row in sheets[title] if row.number > header.number)
    return _table(name, header, below, wanted, None)


def _key(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().split())


def _header(rows: Sequence[Row], wanted: Sequence[str]) -> Row | None:
    """The first row with all the columns, unless that is a title which happens to name the one."""
    keys = set(map(_key, wanted))
    fitting = [row for row in rows if keys <= set(map(_key, row.cells))]
    wide = [row for row in fitting if sum(map(bool, row.cells)) > 1]
    return next(iter(wide or fitting), None)


def _no_header(name: str, rows: Sequence[Row], wanted: Sequence[str]) -> InputError:
    def missing(row: Row) -> list[str]:
        return [column for column in wanted if _key(column) not in map(_key, row.cells)]

    best = min(rows, key=lambda row: (len(missing(row)), -sum(map(bool, row.cells))), default=None)
    if best is None or not any(best.cells):
        return InputError.at(name, "the file is empty")
    headings = clipped(", ".join(filter(None, best.cells)), 300)
    cause = f"there is no column {', '.join(missing(best))}; row {best.number} has: {headings}"
    return InputError.at(Place(name, best.line), visible(cause))


def _table(
    name: str, header: Row, below: Iterator[Row], wanted: Sequence[str], separator: str | None
) -> Table:
    # A report repeats its header on each page.
    repeats = header.cells if sum(map(bool, header.cells)) > 1 else None
    rows = [row for row in below if any(row.cells) and row.cells != repeats]
    table = Table(name, header, {}, rows, separator)
    for column in wanted:
        alike = [at for at, cell in enumerate(header.cells) if _key(cell) == _key(column)]
        alike = [at for at in alike if header.cells[at] == column] or alike
        if len(alike) > 1:
            raise table.error(header, column, "several columns have this name; rename the others")
        table.columns[column] = alike[0]
    return table
