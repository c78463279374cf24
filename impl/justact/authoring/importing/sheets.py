"""Finding a table in a file as people save it: delimited text, or a workbook."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from justact.authoring.importing import doubts
from justact.authoring.importing.cells import Merge, Row, tidy
from justact.authoring.importing.text import MAX_BYTES, WESTERN, decoded, name_of, read_bytes
from justact.errors import InputError, Place, warn
from justact.slick.source import clipped
from justact.terminal import visible

ALL_ROWS = range(1, 10**9 + 1)
SEPARATORS = ",;\t|"
_HEADER_WITHIN = 100
_SPELT_OUT = 10
_NO_SEPARATOR = "\x1f"
SEPARATOR_LINE = re.compile(r'"?sep=([^"\n])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_FENCE = re.compile(r"\A\s*```\w*$|^```\s*\Z", re.MULTILINE)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


class Problem(NamedTuple):
    """The `cause` follows the `cell`, if that is given."""

    row: Row
    column: str | None
    cause: str
    cell: str | None = None


class Table(NamedTuple):
    """A header and its rows, none empty. `columns` has the position of each wanted column."""

    name: str
    header: Row
    columns: dict[str, int]
    rows: list[Row]
    separator: str | None

    def error(self, *problems: Problem) -> InputError:
        """Lists them all. Of many with one cause, the later ones get only their numbers."""
        alike: defaultdict[tuple[str | None, str], list[int]] = defaultdict(list)
        lines = []
        for row, column, cause, cell in sorted(problems, key=lambda each: each.row.number):
            alike[column, cause].append(row.number)
            if len(alike[column, cause]) <= _SPELT_OUT:
                said = cause if cell is None else f"`{clipped(cell)}` {cause}"
                where = f"row {row.number}" + (f", column {column}" if column else "")
                lines.append((Place(self.name, row.line), visible(f"{where}: {said}")))
        more = [str(InputError.at(*each)) for each in lines[1:]]
        for (column, cause), numbers in alike.items():
            if rest := numbers[_SPELT_OUT:]:
                where = f"also {rows_named(rest)}" + (f", column {column}" if column else "")
                more.append(visible(f"{self.name}: {where}: {cause}"))
        error = InputError.at(*lines[0])
        error.args = ("\n".join([str(error), *more]),)
        return error


def rows_named(numbers: Sequence[int]) -> str:
    """As in `rows 3-5, 8`."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0]))
    spans = (f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(spans)}"


def read_table(
    path: str,
    wanted: Sequence[str],
    encoding: str | None = None,
    sheet: str | None = None,
    numbers: range = ALL_ROWS,
) -> Table:
    """The rows with these `numbers`, under the last header before them."""
    name, data = name_of(path), read_bytes(path)
    if data.startswith(_OLD_OFFICE):
        cause = "this is an .xls workbook, or has a password; save it as plain .xlsx or CSV"
        raise InputError.at(name, cause)
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(name, data, wanted, sheet, numbers)
    if sheet is not None:
        raise InputError.at(name, "--sheet is for a workbook, and this is a text file")
    text, guessed = _text(name, data, encoding)
    cells: list[str] = []
    try:
        table = _from_text(name, text, wanted, numbers)
        places = sorted(table.columns.values()) if guessed else ()
        cells = [cell for at in places for row in table.rows for cell in row.cells[at : at + 1]]
        return table
    finally:
        # A wrong guess may also be why a column was not found.
        if guessed:
            imported = not all(map(str.isascii, cells))
            _warn_of_guess(name, cells if imported else re.split('[ \t\n,;|"]', text))


def _warn_of_guess(name: str, words: Iterable[str]) -> None:
    odd = dict.fromkeys(word for word in words if not word.isascii())
    shown = ", ".join(f"`{clipped(word)}`" for word in islice(odd, 3))
    cause = f"its encoding was guessed to be {WESTERN}, which gives {shown}"
    warn(visible(f"{name}: {cause}; name it with --encoding, such as mac-roman or cp850"))


def _text(name: str, data: bytes, encoding: str | None) -> tuple[str, bool]:
    try:
        text, guessed = decoded(data, encoding)
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is no encoding of text") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = (
            f"this is not {getattr(error, 'encoding', encoding)} text; save it as UTF-8, "
            "or name its encoding, as in --encoding windows-1252"
        )
        raise InputError.at(Place(name, line), cause) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    return _FENCE.sub("", text), guessed


def _from_text(name: str, text: str, wanted: Sequence[str], numbers: range) -> Table:
    separators = SEPARATORS
    if said := SEPARATOR_LINE.match(text):
        separators, text = said[1], text[said.end() :]
    csv.field_size_limit(max(MAX_BYTES, csv.field_size_limit()))
    tops = {each: list(islice(_records(name, text, each), _HEADER_WITHIN)) for each in separators}
    headers = {each: header for each, top in tops.items() if (header := _header(top, wanted))}
    if not headers:
        raise no_header(name, [row for top in tops.values() for row in top], wanted)
    separator = max(headers, key=lambda each: len(headers[each].cells))
    header = headers[separator]
    if len(header.cells) == 1:
        # With one column, a spreadsheet quotes only its own separator, which nothing shows.
        separator = _NO_SEPARATOR
    below = _records(name, text, separator, header.number)
    return _table(Table(name, header, {}, [], separator), below, wanted, numbers)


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
            following = above.line_num + below.line_num + 1
            spanned = separator.join(cells).split("\n") if following > line + 1 else ()
            widths = tuple(each.count(separator) + 1 for each in spanned if each)
            yield Row(number, line, list(map(tidy, cells)), widths)
            number, line = number + 1, following
    except csv.Error:
        cause = 'a quote is not closed, or text follows it; within quotes, write " as ""'
        raise InputError.at(Place(name, line), f"row {number}: {cause}") from None


def _from_workbook(
    name: str, data: bytes, wanted: Sequence[str], sheet: str | None, numbers: range
) -> Table:
    try:
        from justact.authoring.importing.workbooks import read_sheets
    except ImportError:
        cause = "a workbook needs the extra: pip install 'justact[xlsx]'; or save it as CSV"
        raise InputError.at(name, cause) from None
    sheets = read_sheets(name, data, sheet)
    found = {
        title: header
        for title, each in sheets.items()
        if (header := _header(each.rows[:_HEADER_WITHIN], wanted))
    }
    if not found:
        tops = [row for each in sheets.values() for row in each.rows[:_HEADER_WITHIN]]
        raise no_header(name, tops, wanted)
    if len(found) > 1:
        cause = f"the sheets {', '.join(map(repr, found))} all have these columns"
        raise InputError.at(name, f"{cause}; choose one with --sheet NAME")
    ((title, header),) = found.items()
    rows, merges, doubted = sheets[title]
    for doubt in doubted:
        warn(visible(f"{name}: {doubt}"))
    for merge in merges:
        _spread(merge, rows, header)
    return _table(Table(name, header, {}, [], None), rows[header.number :], wanted, numbers)


def _spread(merge: Merge, rows: list[Row], header: Row) -> None:
    """Gives its value to each cell of a merge. One across from the first column is a caption."""
    top, left = merge.numbers.start, merge.places.start
    if not (header.number < top <= len(rows) and left < len(rows[top - 1].cells)):
        return
    first = rows[top - 1]
    places = range(left, min(merge.places.stop, len(header.cells)))
    places = places if any(header.cells[:left]) else places[:1]
    for row in rows[top - 1 : merge.numbers.stop - 1]:
        if any(row.cells):
            row.cells.extend([""] * (places.stop - len(row.cells)))
            row.cells[left : left + len(places)] = [first.cells[left]] * len(places)
            if left in first.struck:
                rows[row.number - 1] = row._replace(struck=(*row.struck, *places))


def _key(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().split())


def places_of(column: str, headings: Sequence[str]) -> list[int]:
    """Those spelt exactly so, or else those that differ only in letter case or spacing."""
    alike = [at for at, heading in enumerate(headings) if _key(heading) == _key(column)]
    return [at for at in alike if headings[at] == column] or alike


def _header(rows: Sequence[Row], wanted: Sequence[str]) -> Row | None:
    """The first row with all the columns, unless that is a title which happens to name the one."""
    keys = set(map(_key, wanted))
    fitting = [row for row in rows if keys <= set(map(_key, row.cells))]
    wide = [row for row in fitting if sum(map(bool, row.cells)) > 1]
    return next(iter(wide or fitting), None)


def no_header(name: str, rows: Sequence[Row], wanted: Sequence[str]) -> InputError:
    def missing(row: Row) -> list[str]:
        return [column for column in wanted if _key(column) not in map(_key, row.cells)]

    best = min(rows, key=lambda row: (len(missing(row)), -sum(map(bool, row.cells))), default=None)
    if best is None or not any(best.cells):
        return InputError.at(name, "the file is empty")
    headings = clipped(", ".join(filter(None, best.cells)), 300)
    cause = f"there is no column {', '.join(missing(best))}; row {best.number} has: {headings}"
    return InputError.at(Place(name, best.line), visible(cause))


def _table(table: Table, below: Iterable[Row], wanted: Sequence[str], numbers: range) -> Table:
    header, rows, other = table.header, [], None
    headings = doubts.headings(header)
    names = {*headings} - {""}
    for row in below:
        if row.number >= numbers.stop:
            break
        if any(row.cells):
            shares = len(names) > 1 and not names.isdisjoint(map(str.casefold, row.cells))
            if not (shares and doubts.is_another_header(row, header)):
                rows += [row] if row.number >= numbers.start else []
            elif doubts.headings(row) == headings:
                continue  # A report repeats its header on each page.
            elif row.number <= numbers.start:
                header, headings = row, doubts.headings(row)
                names = {*headings} - {""}
            else:
                other = row
                break
    table = table._replace(header=header, rows=rows)
    if other:
        number = other.number
        cause = (
            "this is a second header, with other columns or another order; import each table "
            f"by itself, with --rows {max(header.number + 1, numbers.start)}-{number - 1} "
            f"and then --rows {number + 1}-"
        )
        raise table.error(Problem(other, None, cause))
    for column in wanted:
        if not (alike := places_of(column, header.cells)):
            raise no_header(table.name, [header], wanted)
        if len(alike) > 1:
            cause = "several columns have this name; rename the others"
            raise table.error(Problem(header, column, cause))
        table.columns[column] = alike[0]
    return table
