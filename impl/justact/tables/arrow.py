"""A file that was read, as a `pyarrow.Table`."""

import io
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from justact.tables import delimited
from justact.tables.parquet import reported


def read(file: BinaryIO, name: str) -> Any:
    file.seek(0)
    with reported(name):
        if file.read(4) == b"PAR1":
            return pq.ParquetFile(file, pre_buffer=False).read(use_threads=False)
        encoding, mark = delimited.encoding_of(file, name, None)
        file.seek(mark)
        # pyarrow takes a header for no table unless its line is ended.
        text = file.read().decode(encoding) + "\n"
        headers = delimited.headers_in(io.StringIO(text, newline=""))
        separator = max(headers, key=lambda each: len(headers[each].cells))
        header = headers[separator]
        return pa.csv.read_csv(
            pa.BufferReader(text.encode()),
            pa.csv.ReadOptions(
                use_threads=False,
                block_size=2 * delimited.LONGEST_RECORD,
                column_names=header.cells,
                skip_rows=header.line - 1,
            ),
            pa.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            pa.csv.ConvertOptions(column_types=dict.fromkeys(header.cells, pa.string())),
        )[1:]
