"""Other programs' files as text, and any text as one constant."""

import codecs
import re
import sys
from functools import lru_cache

from justact.authoring.importing.cells import tidy
from justact.errors import InputError, files_as_input
from justact.slick.characters import normal
from justact.slick.reader import parse_fact

MAX_BYTES = 256 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
WESTERN = "windows-1252"
# A letter in UTF-8, or a whole word of another alphabet.
_NOT_WESTERN = re.compile(
    rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xc0-\xff]{4}|[\x80-\xff]{6}"
)
_ESCAPE = re.compile(r"<(?=U\+[0-9A-F]{4,6}>)")


def name_of(path: str) -> str:
    return "<stdin>" if path == "-" else path


@files_as_input()
def read_bytes(path: str) -> bytes:
    """`-` is standard input."""
    if path != "-":
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    else:
        data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
    if len(data) > MAX_BYTES:
        raise InputError.at(name_of(path), f"the file is larger than {MAX_BYTES >> 20} MB")
    if not data.strip():
        raise InputError.at(name_of(path), "the file is empty")
    return data


def evident_encoding(data: bytes, given: str | None) -> tuple[str | None, int]:
    """The one that a file's start shows, or else the given one, and the length of its mark."""
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name, len(mark)
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if given is None and 4 * max(even, odd) > len(data[:200]):
        return "utf-16-be" if even > odd else "utf-16-le", 0
    return given, 0


def decoded(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether it was guessed to be `WESTERN`.

    Raises `UnicodeError` rather than return text that is likely garbled.
    """
    encoding, _ = evident_encoding(data, encoding)
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff"), False
    except UnicodeDecodeError:
        if encoding or _NOT_WESTERN.search(data):
            raise
        return data.decode(WESTERN), True


def constant(text: str) -> str:
    """The text in NFC, with what Slick cannot hold written as in `<U+0022>`.

    A `<` that would pass for the start of such a code is written so too: two texts stay two.
    """
    text = _ESCAPE.sub("<U+003C>", normal(text))
    if text.isascii() and text.isprintable() and '"' not in text:
        return text
    spelled = "".join(char if _is_sayable_alone(char) else _code(char) for char in text)
    if _is_sayable(spelled):
        return spelled
    return "".join(char if char.isascii() else _code(char) for char in spelled)


def subject_of(cell: str) -> str:
    """The one way in which a register's cell, a table's, and a typed name become a subject."""
    return constant(tidy(cell))


def _code(char: str) -> str:
    return f"<U+{ord(char):04X}>"


def _is_sayable(text: str) -> bool:
    try:
        return parse_fact(f'"{text}"') == text
    except InputError:
        return False


_is_sayable_alone = lru_cache(maxsize=4096)(_is_sayable)
