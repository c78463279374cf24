"""The bytes of an asset, on their way in and out."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

from justact.errors import InputError
from justact_spec.slick.syntax import Fact

_PIECE_BYTES = 1 << 20


@runtime_checkable
class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


Contents: TypeAlias = bytes | bytearray | memoryview | str | os.PathLike[str] | Readable
"""Bytes, text, a path object that names a file, or a file that is open for reading bytes."""

Progress: TypeAlias = Callable[[int], None]
"""Takes how many bytes have been moved so far."""


class Meter:
    """Calls a `Progress`. One that has a method `begin(done, total)` is first told the size."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress

    def begin(self, done: int, total: int) -> None:
        if begin := getattr(self._progress, "begin", None):
            begin(done, total)

    def __call__(self, done: int) -> None:
        if self._progress is not None:
            self._progress(done)


@dataclass(frozen=True)
class Transfer:
    """An asset that was written or read, and the action that was cited.

    `resumed` is how many of its bytes an interrupted read had left.
    """

    asset: Fact
    action: str
    sha256: str
    size: int
    resumed: int = 0


@dataclass(frozen=True)
class TableTransfer(Transfer):
    """A table that was written. Of its `rows`, the `consented` have a subject in the register."""

    rows: int = 0
    consented: int = 0


def pieces(data: Contents) -> Iterator[bytes]:
    if isinstance(data, str):
        try:
            data = data.encode()
        except UnicodeError as error:
            raise InputError(f"this text cannot be stored: {error}") from None
    if isinstance(data, bytes | bytearray | memoryview):
        data = io.BytesIO(data)
    if not isinstance(data, os.PathLike | Readable):
        raise InputError(f"an asset holds bytes or text, not {type(data).__name__}")
    if isinstance(data, io.TextIOBase):
        raise InputError("an asset needs a file that is open for bytes: use the mode 'rb'")
    with open(data, "rb") if isinstance(data, os.PathLike) else nullcontext(data) as file:
        while piece := file.read(_PIECE_BYTES):
            yield piece


def counted(data: Contents, meter: Meter) -> Iterator[bytes]:
    if isinstance(data, os.PathLike) and os.path.isfile(data):
        meter.begin(0, os.path.getsize(data))
    size = 0
    for piece in pieces(data):
        yield piece
        size += len(piece)
        meter(size)
