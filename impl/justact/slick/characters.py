"""Characters by the spec's fixed table. Python's own tables grow with each of its releases."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache

from justact_spec.slick import _unicode

OTHER, HIDDEN, CAPITAL, ACCENT, LATER = "ohcal"
"""The kinds of character. `LATER` is what Unicode 14.0 does not have."""

_CODE_POINTS = 0x110000


def _ranges(column: str) -> Iterator[range]:
    for each in column.split():
        first, _, last = each.partition("-")
        yield range(int(first, 16), int(last or first, 16) + 1)


SPACES = "".join(chr(code) for codes in _ranges(_unicode.SPACES) for code in codes)
"""For `strip`, and for a class in a pattern."""


def _table(*columns: tuple[str, str]) -> bytearray:
    table = bytearray(OTHER.encode()) * _CODE_POINTS
    for kind, column in columns:
        for codes in _ranges(column):
            table[codes.start : codes.stop] = kind.encode() * len(codes)
    return table


@cache
def _kinds() -> bytearray:
    return _table(
        (HIDDEN, _unicode.HIDDEN),
        (CAPITAL, _unicode.CAPITALS),
        (ACCENT, _unicode.ACCENTS),
        (LATER, _unicode.UNASSIGNED),
    )


@cache
def _printable() -> bytearray:
    return _table(("p", _unicode.PRINTABLE))


def kinds(text: str) -> str:
    """The kind of each character, at its offset."""
    return text.translate(_kinds())


def is_variable(word: str) -> bool:
    first = word.lstrip("_")[:1]
    return "A" <= first <= "Z" if first < "\x80" else _kinds()[ord(first)] == ord(CAPITAL)


def is_printable(text: str) -> bool:
    return text.isprintable() if text.isascii() else OTHER not in text.translate(_printable())


def normal(text: str, occurring: str = "") -> str:
    """Normal form C as of Unicode 14.0. A caller may have the kinds that occur in the text."""
    if text.isascii():
        return text
    if LATER not in (occurring or kinds(text)):
        return unicodedata.normalize("NFC", text)
    parts: list[str] = []
    done = 0
    for known in re.finditer(f"[^{LATER}]+", kinds(text)):
        start, end = known.span()
        parts += text[done:start], unicodedata.normalize("NFC", text[start:end])
        done = end
    return "".join(parts) + text[done:]
