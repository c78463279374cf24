"""Parquet, written anew so that its bytes follow from the served rows alone.

A filtered dictionary keeps the values that were left out, metadata may list them, and the sizes of
row groups and pages show where a row went. So none of those is carried over.
"""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from justact.authoring.importing import sheets
from justact.errors import InputError
from justact.terminal import visible

GROUP_ROWS = 1 << 16
_BATCH_ROWS = 1 << 14


@contextmanager
def reported(name: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError.at(name, visible(f"this table cannot be read: {error}")) from None


def _opened(source: object) -> Any:
    """By default it would hold all of the file."""
    return pq.ParquetFile(
        source, pre_buffer=False, buffer_size=1 << 20, page_checksum_verification=True
    )


def _plain(field: Any) -> Any:
    """The field without metadata, dictionaries or views, at any depth."""
    kind, types = field.type, pa.types
    if isinstance(kind, pa.BaseExtensionType) and kind.storage_type.num_fields:
        return _plain(field.with_type(kind.storage_type))
    if types.is_dictionary(kind):
        return _plain(field.with_type(kind.value_type))
    if types.is_string_view(kind) or types.is_binary_view(kind):
        kind = pa.large_string() if types.is_string_view(kind) else pa.large_binary()
    elif types.is_struct(kind):
        kind = pa.struct(map(_plain, kind))
    elif types.is_map(kind):
        kind = pa.map_(_plain(kind.key_field), _plain(kind.item_field))
    elif types.is_fixed_size_list(kind):
        kind = pa.list_(_plain(kind.value_field), kind.list_size)
    elif kind.num_fields:
        kind = (pa.list_ if types.is_list(kind) else pa.large_list)(_plain(kind.value_field))
    return pa.field(field.name, kind, field.nullable)


class _Writer:
    """Takes rows in any batches, and writes the same bytes."""

    def __init__(self, schema: Any) -> None:
        self._plain = pa.schema(map(_plain, schema))
        self._schema = pa.schema(
            new.with_type(pa.dictionary(pa.int32(), new.type))
            if pa.types.is_dictionary(old.type)
            else new
            for old, new in zip(schema, self._plain, strict=True)
        )
        self._sink, self._held = io.BytesIO(), self._plain.empty_table()
        self._writer = pq.ParquetWriter(self._sink, self._schema)

    def add(self, batch: Any, wanted: bytes) -> bytes:
        mask = pa.Array.from_buffers(pa.uint8(), len(wanted), [None, pa.py_buffer(wanted)])
        columns = [old.cast(new.type) for old, new in zip(batch, self._plain, strict=True)]
        rows = pa.Table.from_arrays(columns, schema=self._plain).filter(mask.cast(pa.bool_()))
        self._held = pa.concat_tables([self._held, rows])
        if len(self._held) >= GROUP_ROWS:
            self._write_group()
        return self._written()

    def _write_group(self) -> None:
        group, self._held = self._held[:GROUP_ROWS].combine_chunks(), self._held[GROUP_ROWS:]
        columns = [
            column.dictionary_encode() if pa.types.is_dictionary(field.type) else column
            for column, field in zip(group.columns, self._schema, strict=True)
        ]
        self._writer.write_table(pa.Table.from_arrays(columns, schema=self._schema))

    def _written(self) -> bytes:
        data = self._sink.getvalue()
        self._sink.seek(0)
        self._sink.truncate()
        return data

    def finish(self) -> bytes:
        if len(self._held):
            self._write_group()
        self._writer.close()
        return self._written()


class Source:
    start = 0

    def __init__(self, path: str, name: str, column: str) -> None:
        self._name = name
        with reported(name):
            self._file = _opened(path)
            schema = self._file.schema_arrow
            self.columns = tuple(schema.names)
        if not (places := sheets.places_of(column, self.columns)):
            headings = ", ".join(self.columns)
            raise InputError.at(name, visible(f"there is no column {column}; it has: {headings}"))
        if places[1:]:
            raise InputError.at(name, visible(f"several columns are named {column}"))
        self._place, kind = places[0], _plain(schema.field(places[0])).type
        if not (pa.types.is_integer(kind) or kind in (pa.string(), pa.large_string())):
            cause = f"subjects are text or whole numbers, and the column {column} has {kind}"
            raise InputError.at(name, visible(cause))

    def rows(self) -> Iterator[tuple[str | None, int]]:
        """It reads every column, and writes some rows, so that no read is the first to fail."""
        with reported(self._name), self._file:
            for number, batch in enumerate(self._file.iter_batches(_BATCH_ROWS)):
                if number == 0:
                    trial = _Writer(batch.schema)
                    trial.add(batch, b"\1" * len(batch))
                    trial.finish()
                yield from zip(
                    batch.column(self._place).cast(pa.large_string()).to_pylist(), repeat(0)
                )


def kept(source: object, wanted: Callable[[int], bytes]) -> Iterator[bytes]:
    """`wanted` says of so many next rows whether to keep each."""
    with reported("the table"):
        file = _opened(source)
        writer = _Writer(file.schema_arrow)
        for batch in file.iter_batches(_BATCH_ROWS):
            yield writer.add(batch, wanted(len(batch)))
        yield writer.finish()
