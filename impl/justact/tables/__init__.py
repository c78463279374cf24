"""Tables of subjects, as CSV or Parquet. A file is parsed once, when it is written.

That gives its index: for each row, the number of its subject and its length in bytes, as two
little-endian words of 32 bits, and then the subjects as a JSON array. The number 0 is for a row
without one. A read goes by the index alone, and so cannot see rows otherwise than the write did.
"""

import hashlib
import io
import sys
from array import array
from collections.abc import Callable, Iterator, Set
from functools import cached_property
from typing import Any, BinaryIO, Literal, NamedTuple

import msgspec

from justact.authoring.importing.text import subject_of
from justact.core.documents import Blob, Table
from justact.errors import InputError
from justact.tables import delimited

_ROW_BYTES = 8
_STEP_BYTES = 4 << 20
_ROWS_AT_ONCE = 1 << 16


def _parquet(what: str = "Parquet") -> Any:
    try:
        from justact.tables import parquet
    except ImportError:
        raise InputError(f"{what} needs the extra: pip install 'justact[tables]'") from None
    return parquet


def require_arrow() -> None:
    _parquet("`read_table`")


def to_arrow(file: BinaryIO, name: str = "the asset") -> Any:
    """A CSV or Parquet file as a `pyarrow.Table`. A CSV's cells stay text."""
    require_arrow()
    from justact.tables.arrow import read

    return read(file, name)


def _little_endian(words: "array[int]") -> "array[int]":
    if sys.byteorder == "big":
        words.byteswap()
    return words


class Scanned(NamedTuple):
    """All of a `Table` but its index, and how many rows each subject has."""

    format: Literal["csv", "parquet"]
    columns: tuple[str, ...]
    rows: int
    start: int
    counts: dict[str, int]


def scan(
    path: str, name: str, column: str, encoding: str | None, write: Callable[[bytes], None]
) -> Scanned:
    """Read a table through, and `write` its index. Raises `InputError` if any of it is in doubt."""
    with open(path, "rb") as file:
        is_parquet = file.read(4) in (b"PAR1", b"PARE")
    if is_parquet and encoding:
        raise InputError.at(name, "--encoding is for CSV, and this is Parquet")
    source = _parquet().Source(path, name, column) if is_parquet else None
    source = source or delimited.Source(path, name, column, encoding)
    numbers, of_cell, counts, words = {"": 0}, dict[str | None, int](), [0], array("I")
    rows = 0
    for cell, length in source.rows():
        if (number := of_cell.get(cell)) is None:
            number = of_cell[cell] = numbers.setdefault(subject_of(cell or ""), len(numbers))
            counts += [0] * (len(numbers) - len(counts))
        counts[number] += length >= 0
        words.append(number)
        words.append(abs(length))
        if len(words) >= _ROWS_AT_ONCE:
            write(_little_endian(words).tobytes())
            words = array("I")
        rows += 1
    write(_little_endian(words).tobytes() + msgspec.json.encode([*numbers][1:]))
    kind: Literal["csv", "parquet"] = "parquet" if is_parquet else "csv"
    rows_of = dict(zip(numbers, counts, strict=True))
    return Scanned(kind, source.columns, rows, source.start, rows_of)


class _File(io.RawIOBase):
    """Contents in a store."""

    def __init__(self, blob: Blob, read: Callable[[Blob, int, int], bytes]) -> None:
        self._blob, self._read, self._at = blob, read, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._at = offset + (0, self._at, self._blob.size)[whence]
        return self._at

    def read(self, size: int = -1) -> bytes:
        data = self._read(self._blob, self._at, self._blob.size if size < 0 else size)
        self._at += len(data)
        return data

    def checked(self) -> Iterator[bytes]:
        """Yields nothing but pauses. Damage could give one subject's row to another."""
        digest = hashlib.sha256()
        for offset in range(0, self._blob.size, _STEP_BYTES):
            digest.update(self._read(self._blob, offset, _STEP_BYTES))
            yield b""
        if digest.hexdigest() != self._blob.sha256:
            raise InputError.at(f"assets/{self._blob.sha256}", "this file does not match its hash")


class StoredTable:
    def __init__(self, table: Table, contents: Blob, read: Callable[[Blob, int, int], bytes]):
        self._table, self._contents, self._read = table, contents, read

    @cached_property
    def subjects(self) -> list[str]:
        index = self._table.index
        data = self._read(index, _ROW_BYTES * self._table.rows, index.size)
        try:
            return msgspec.json.decode(data, type=list[str])
        except (msgspec.DecodeError, UnicodeError):
            raise InputError.at(f"assets/{index.sha256}", "this file is damaged") from None

    def rows_of(self, subjects: Set[str]) -> Iterator[bytes]:
        """A file with only their rows, in steps that each take a short time. Some are empty."""
        contents, index = _File(self._contents, self._read), _File(self._table.index, self._read)
        yield from index.checked()
        yield from contents.checked()
        wanted = bytes([False, *(each in subjects for each in self.subjects)])

        def next_rows(count: int) -> tuple[bytes, "array[int]"]:
            """Whether to keep each, and their lengths."""
            count = min(count, self._table.rows - index.tell() // _ROW_BYTES)
            words = _little_endian(array("I", index.read(_ROW_BYTES * count)))
            return bytes(map(wanted.__getitem__, words[::2])), words[1::2]

        if self._table.format == "parquet":
            yield from _parquet().kept(contents, lambda count: next_rows(count)[0])
        else:
            yield contents.read(self._table.start)
            while (rows := next_rows(_ROWS_AT_ONCE))[0]:
                yield from delimited.kept(contents.read, *rows)
