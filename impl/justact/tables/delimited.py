"""CSV, cut into records. Each keeps its own bytes, so no quoting or encoding can change."""

import codecs
import csv
import hashlib
import io
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import accumulate, compress, islice, tee
from typing import BinaryIO

from justact.authoring.importing import doubts, sheets
from justact.authoring.importing.cells import Row, tidy
from justact.authoring.importing.text import WESTERN, evident_encoding
from justact.errors import InputError, Place, warn
from justact.terminal import visible

LONGEST_RECORD = 16 << 20
_STEP_BYTES = 4 << 20
_MOST_PROBLEMS = 20
_HEADER_LINES = 1_000


def _is_utf_8(file: BinaryIO) -> bool:
    file.seek(0)
    try:
        deque(codecs.iterdecode(iter(lambda: file.read(1 << 20), b""), "utf-8"), maxlen=0)
    except UnicodeError:
        return False
    return True


def encoding_of(file: BinaryIO, name: str, given: str | None) -> tuple[str, int]:
    """One that adds no byte-order mark, and the length of the mark that the file has."""
    file.seek(0)
    if (start := file.read(200)).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError.at(name, "a table is CSV or Parquet; save this workbook as CSV")
    encoding, mark = evident_encoding(start, given)
    if encoding is None and not _is_utf_8(file):
        warn(visible(f"{name}: it is not Unicode, so its encoding was guessed to be {WESTERN}"))
        return WESTERN, 0
    try:
        "".encode(encoding := encoding or "utf-8")
    except (LookupError, UnicodeError):
        raise InputError(f"--encoding: {given!r} is no encoding of text") from None
    return "utf-8" if codecs.lookup(encoding).name == "utf-8-sig" else encoding, mark


def headers_in(lines: Iterable[str]) -> dict[str, Row]:
    """The first record, by each separator that it may have. A line like `sep=;` names the one."""
    csv.field_size_limit(max(LONGEST_RECORD, csv.field_size_limit()))
    lines, peeked = tee(lines)
    said = sheets.SEPARATOR_LINE.match(next(peeked, "").rstrip("\r\n"))
    separators, headers = said[1] if said else sheets.SEPARATORS, {}
    for separator, own in zip(separators, tee(lines, len(separators)), strict=True):
        below = islice(own, bool(said), _HEADER_LINES)
        cells = next(csv.reader(below, delimiter=separator, skipinitialspace=True), [])
        headers[separator] = Row(1, 1 + bool(said), list(map(tidy, cells)))
    return headers


class Source:
    """The header is the first record: whatever stood above it would go to every reader."""

    def __init__(self, path: str, name: str, column: str, encoding: str | None) -> None:
        self._path, self._name = path, name
        with open(path, "rb") as file:
            self._encoding, self._mark = encoding_of(file, name, encoding)
        self._line = self._length = 0
        self._spanned: list[str] = []
        with closing(self._lines()) as lines:
            headers = headers_in(lines)
        fitting = [each for each in headers if sheets.places_of(column, headers[each].cells)]
        if not fitting:
            error = sheets.no_header(name, list(headers.values()), [column])
            raise InputError(f"{error}\nA table starts with its header.").placed(error.place)
        self._separator = max(fitting, key=lambda each: len(headers[each].cells))
        self._head = headers[self._separator]
        self._skipped = self._head.line - 1
        self._place, *others = sheets.places_of(column, self._head.cells)
        if others:
            raise InputError.at(name, visible(f"several columns are named {column}"))
        self.columns, self.start = tuple(self._head.cells), 0

    def _lines(self) -> Generator[str, None, None]:
        """It notes those of the record being read, and their bytes."""
        written, self._line, self._length = hashlib.sha256(), 0, 0
        with (
            open(self._path, "rb") as raw,
            io.TextIOWrapper(raw, self._encoding, newline="") as file,
        ):
            raw.seek(self._mark)
            try:
                while line := file.readline(LONGEST_RECORD + 1):
                    written.update(data := line.encode(self._encoding))
                    self._line += 1
                    self._length += len(data)
                    self._spanned.append(line)
                    if self._length > LONGEST_RECORD:
                        cause = f"a row has over {LONGEST_RECORD >> 20} MB; is a quote not closed?"
                        raise InputError.at(Place(self._name, self._line), cause)
                    yield line
            except UnicodeError:
                cause = f"this is not {self._encoding} text; name its encoding with --encoding"
                raise InputError.at(self._name, cause) from None
            raw.seek(self._mark)
            if hashlib.file_digest(raw, "sha256").digest() != written.digest():
                cause = f"{self._encoding} cannot be cut into rows; save the table as UTF-8"
                raise InputError.at(self._name, cause)

    def rows(self) -> Iterator[tuple[str | None, int]]:
        """Each record's subject and length. That of a blank line, which is no row, is negative."""
        problems: list[InputError] = []
        width, place, names = len(self.columns), self._place, {*self.columns} - {""}
        with closing(self._lines()) as lines:
            below = islice(lines, self._skipped, None)
            records = csv.reader(
                below, delimiter=self._separator, skipinitialspace=True, strict=True
            )
            self._spanned.clear()
            try:
                for cells in records:
                    length, self._length = self._length, 0
                    if not self.start:
                        del self._spanned[: self._skipped]
                    is_plain = len(cells) == width and len(self._spanned) == 1
                    if not (is_plain and names.isdisjoint(cells)) and (cause := self._doubt(cells)):
                        problems.append(self._problem(cause))
                        if len(problems) == _MOST_PROBLEMS:
                            break
                    self._spanned.clear()
                    if not self.start:
                        self.start = self._mark + length
                    else:
                        yield (cells[place], length) if len(cells) == width else (None, -length)
            except csv.Error:
                cause = 'a quote is not closed, or text follows it; within quotes, write " as ""'
                problems.append(self._problem(cause))
        if problems:
            problems[0].args = ("\n".join(map(str, problems)),)
            raise problems[0]

    def _problem(self, cause: str) -> InputError:
        return InputError.at(Place(self._name, self._line + 1 - len(self._spanned)), cause)

    def _doubt(self, cells: list[str]) -> str | None:
        width = len(self.columns)
        widths = (line.count(self._separator) + 1 for line in self._spanned if line.strip())
        if sum(each >= width for each in widths) > 1:
            return (
                f"a quoted cell spans {len(self._spanned)} lines that look like rows, and would "
                "carry them to a reader; remove the stray quotes, or the line breaks"
            )
        if len(cells) != width and any(map(tidy, cells)):
            return f"this row has {len(cells)} cells, and the header has {width}"
        row = Row(0, 0, list(map(tidy, cells)))
        if row.cells != self._head.cells and doubts.is_another_header(row, self._head):
            return "this is a second header, with other columns or another order"
        return None


def kept(read: Callable[[int], bytes], wanted: bytes, lengths: Sequence[int]) -> Iterator[bytes]:
    """The wanted ones among the next records."""
    while lengths:
        ends = list(accumulate(lengths))
        count = max(bisect_right(ends, _STEP_BYTES), 1)
        data = read(ends[count - 1])
        spans = map(slice, compress([0, *ends], wanted[:count]), compress(ends, wanted[:count]))
        yield b"".join(map(data.__getitem__, spans))
        wanted, lengths = wanted[count:], lengths[count:]
