"""An asset in CSV or Parquet, as a `pyarrow.Table`."""

import csv
import io
from types import ModuleType
from typing import Any

from justact.authoring.importing import sheets
from justact.authoring.importing.text import WESTERN, decoded
from justact.errors import InputError, warn
from justact.terminal import visible


def arrow() -> ModuleType:
    """Ask for it before the read, which goes on the holder's record."""
    try:
        import pyarrow
        import pyarrow.csv
        import pyarrow.parquet
    except ImportError:
        raise InputError("read_table needs the extra: pip install 'justact[tables]'") from None
    module: ModuleType = pyarrow
    return module


def table_of(data: bytes, name: str, encoding: str | None) -> Any:
    pa = arrow()
    try:
        if data.startswith(b"PAR1"):
            return pa.parquet.ParquetFile(pa.BufferReader(data)).read()
        text, guessed = decoded(data, encoding)
        if guessed:
            warn(visible(f"{name}: its encoding was guessed to be {WESTERN}; see `encoding=`"))
        return _from_csv(pa, text)
    except (UnicodeError, LookupError):
        raise InputError.at(name, "its text cannot be read; name its `encoding=`") from None
    except (pa.ArrowException, OSError, csv.Error) as error:
        raise InputError.at(name, visible(f"this is no table in CSV or Parquet: {error}")) from None


def _from_csv(pa: ModuleType, text: str) -> Any:
    """Every column is text. A guess would drop leading zeros, and change as rows are withdrawn."""
    first, _, rest = text.partition("\n")
    said = sheets.SEPARATOR_LINE.match(first.rstrip("\r"))
    text = rest if said else text
    headers = {
        each: next(csv.reader(io.StringIO(text[: 1 << 20], newline=""), delimiter=each), [])
        for each in (said[1] if said else sheets.SEPARATORS)
    }
    separator = max(headers, key=lambda each: len(headers[each]))
    return pa.csv.read_csv(
        pa.BufferReader(f"{text}\n".encode()),
        parse_options=pa.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
        convert_options=pa.csv.ConvertOptions(
            column_types=dict.fromkeys(headers[separator], pa.string())
        ),
    )
