"""Between offsets in the reader's clean text and places in the text as an editor holds it.

The reader drops a byte-order mark, joins accents to their letters, and ends a line at a form feed
or U+2028. An editor does none of that, and counts columns in UTF-16 units.
"""

import re
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple, TypeAlias

from justact.authoring.suites.reader import SUFFIX
from justact.errors import InputError
from justact.slick.characters import normal
from justact.slick.source import Source, clean, plain_lines

Position: TypeAlias = tuple[int, int]
"""A line and a column, both from 0."""

Span: TypeAlias = tuple[Position, Position]

_EDITOR_LINE_END = re.compile("\r\n?|\n")
# Normalising never joins an ASCII character to what comes before it.
_MAY_CHANGE = re.compile("^\ufeff|\r\n|[\x00-\x7f]?[^\x00-\x7f]+")


class Document(NamedTuple):
    uri: str
    path: str | None
    """`None` if it is no file, as before it is first saved."""
    text: str
    language: str = ""
    """What the editor takes it for."""

    @property
    def is_test(self) -> bool:
        """Some editors call both kinds `slick`, so the suffix counts too."""
        return self.language == "slicktest" or (self.path or self.uri).lower().endswith(SUFFIX)


class Lines:
    """Positions in an editor's text."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._starts = [0, *(end.end() for end in _EDITOR_LINE_END.finditer(text))]

    def position(self, offset: int) -> Position:
        line = bisect_right(self._starts, offset) - 1
        return line, len(_units(self.text[self._starts[line] : offset])) // 2

    def offset(self, position: Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        line, column = position
        if line >= len(self._starts):
            return len(self.text)
        start = self._starts[line]
        end = _EDITOR_LINE_END.search(self.text, start)
        before = _units(self.text[start : end.start() if end else None])[: 2 * column]
        return start + len(before.decode("utf-16-le", "surrogatepass"))


def _units(text: str) -> bytes:
    return text.encode("utf-16-le", "surrogatepass")


class Places:
    """Converts offsets and positions. `source` is the reader's text, even if it refuses that."""

    def __init__(self, text: str, name: str) -> None:
        self.lines = Lines(text)
        try:
            self.source, self._is_normalised = clean(text, name), True
        except InputError:
            self.source, self._is_normalised = Source(name, plain_lines(text)), False

    def _length(self, start: int, end: int) -> int:
        """Of a piece of the editor's text, once it is clean."""
        piece = self.lines.text[start:end].replace("\r\n", "\n")
        piece = piece if start else piece.removeprefix("\ufeff")
        return len(normal(piece) if self._is_normalised else piece)

    @cached_property
    def _anchors(self) -> list[tuple[int, int, int]]:
        """Each piece that cleaning may change: its clean offset, its start and its end."""
        anchors, lost = [(0, 0, 0)], 0
        for piece in _MAY_CHANGE.finditer(self.lines.text):
            start, end = piece.span()
            anchors.append((start - lost, start, end))
            lost += end - start - self._length(start, end)
        return anchors

    def _position(self, offset: int) -> Position:
        at, start, end = self._anchors[bisect_right(self._anchors, offset, key=lambda a: a[0]) - 1]
        beyond = offset - at - self._length(start, end)
        if beyond >= 0 or offset == at:
            return self.lines.position(end + beyond if beyond >= 0 else start)
        stops = range(start, end + 1)
        within = bisect_right(stops, offset - at, key=lambda stop: self._length(start, stop))
        return self.lines.position(stops[within - 1])

    def span(self, offset: int, length: int) -> Span:
        return self._position(offset), self._position(offset + length)

    def offset(self, position: Position) -> int:
        return self._length(0, self.lines.offset(position))
