"""A trace file as text, decoded piece by piece."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from typing import BinaryIO

from justact.errors import InputError, Place
from justact.slick.characters import SPACES

MAX_EVENT_CHARS = 64 << 20
_PIECE = 1 << 18
_PEEK = 4096


class TraceText:
    """UTF-8, or UTF-16 with a byte-order mark. Every kind of line end becomes a newline."""

    def __init__(self, path: str, label: str | None = None) -> None:
        self.name = label or ("<stdin>" if path == "-" else path)
        self.bytes_read = 0
        self._owns_file = path != "-"
        self._file: BinaryIO = open(path, "rb") if self._owns_file else sys.stdin.buffer  # noqa: SIM115
        self.size = os.path.getsize(path) if self._owns_file else 0
        self._pieces = self._decode()
        self._peeked = ""

    def close(self) -> None:
        if self._owns_file:
            self._file.close()

    def _decode(self) -> Iterator[str]:
        data = self._file.read(_PIECE)
        decoder = codecs.getincrementaldecoder(self._encoding(data))()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        line = 1
        while True:
            self.bytes_read += len(data)
            try:
                text = newlines.decode(decoder.decode(data, final=not data), final=not data)
            except UnicodeError as error:
                if not data:
                    raise cut_off(self.name, line) from None
                line += data[: getattr(error, "start", 0)].count(b"\n")
                raise InputError.at(
                    Place(self.name, line),
                    "this is not UTF-8 text, so it is not a trace; if it is one, save it as UTF-8",
                ) from None
            line += text.count("\n")
            if text:
                yield text
            if not data:
                return
            data = self._file.read(_PIECE)

    def _encoding(self, start: bytes) -> str:
        if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            raise InputError.at(Place(self.name, 1), "this is UTF-32; save the trace as UTF-8")
        if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return "utf-16"
        if b"\0" in start[:64]:
            raise InputError.at(
                Place(self.name, 1),
                "this is not a trace: it is binary data, or UTF-16 without a byte-order mark",
            )
        return "utf-8-sig"

    def peek(self) -> str:
        """The first characters after any white space, left in place for `pieces`."""
        start = ""
        for piece in self._pieces:
            self._peeked += piece
            start = (start + piece).lstrip(SPACES)
            if len(start) > _PEEK or len(self._peeked) > MAX_EVENT_CHARS:
                break
        return start[:_PEEK]

    def pieces(self) -> Iterator[str]:
        peeked, self._peeked = self._peeked, ""
        yield peeked
        yield from self._pieces

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, numbered and without the white space around them."""
        number = held = 0
        unfinished: list[str] = []
        for piece in self.pieces():
            *finished, rest = piece.split("\n")
            if finished:
                finished[0] = "".join([*unfinished, finished[0]])
                unfinished, held = [], 0
            for line in finished:
                number += 1
                if stripped := line.strip(SPACES):
                    yield number, stripped
            unfinished.append(rest)
            held += len(rest)
            if held > MAX_EVENT_CHARS:
                raise too_long(self.name, number + 1)
        if last := "".join(unfinished).strip(SPACES):
            yield number + 1, last


def cut_off(name: str, line: int) -> InputError:
    return InputError.at(
        Place(name, line), "the trace is cut off within this line; get a whole copy"
    )


def too_long(name: str, line: int) -> InputError:
    return InputError.at(Place(name, line), f"this event is over {MAX_EVENT_CHARS >> 20} MB long")
