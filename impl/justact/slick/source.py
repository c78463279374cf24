"""From bytes to clean text, and from a place in that text to a message."""

import codecs
import re
import sys
import unicodedata
from typing import NamedTuple

from justact.errors import InputError, Place
from justact.slick.characters import ACCENT, HIDDEN, kinds, normal
from justact.terminal import visible

MAX_BYTES = 16 * 2**20
MAX_ACCENTS = 30
"""Unicode's own limit for stream-safe text. Normalising a longer run takes quadratic time."""

_SHOWN_BEFORE, _SHOWN_AFTER = 100, 80
_LINE_END = "\r\n?|[\v\f\x85\u2028\u2029]"
_ASCII_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f]")
_PLAIN_ASCII = bytes(code for code in range(128) if not _ASCII_CONTROL.match(chr(code)))
# Unicode calls these letters, marks or symbols, but they show as nothing. The selector that asks
# for an emoji's coloured form is let through after anything but ASCII.
_BLANK_GLYPH = (
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2065\u2800\u3164\ufe00-\ufe0e\uffa0"
    "\ufff0-\ufff8\U000e0000-\U000e0fff]|(?<![^\x00-\x7f\ufe0f])\ufe0f"
)
_BIDIRECTIONAL = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_SAVE_AS = "Save the file as UTF-8."


class Source(NamedTuple):
    """A text, and the name under which messages cite it."""

    name: str
    text: str


class Diagnostic(NamedTuple):
    """What is wrong, or probably wrong, at a place in a clean text, and what to do about it."""

    offset: int
    length: int
    message: str
    hint: str


class SourceError(InputError):
    """An error at a place in a text. The `slip` is what may have caused it."""

    diagnostic: Diagnostic
    slip: Diagnostic | None = None


def position(text: str, offset: int) -> tuple[int, int]:
    """The line and the column of an offset, both counted from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def render(source: Source, offset: int, length: int, message: str, hint: str = "") -> str:
    """`file:line:column: message`, the line, carets under the place, and the hint."""
    line, column = position(source.text, offset)
    before = source.text[offset - min(column - 1, _SHOWN_BEFORE) : offset]
    rest = source.text[offset : offset + _SHOWN_AFTER + 1].partition("\n")[0]
    before = "..." + before if column - 1 > _SHOWN_BEFORE else before.lstrip(" \t")
    if len(rest) > _SHOWN_AFTER:
        rest = rest[:_SHOWN_AFTER] + "..."
    lines = [
        visible(f"{source.name}:{line}:{column}: {message}"),
        f"    {_shown(before + rest)}".rstrip(),
        "    " + " " * _width(before) + "^" * max(1, _width(rest[:length])),
    ]
    return "\n".join([*lines, visible(hint)] if hint else lines)


def render_warning(source: Source, warning: Diagnostic) -> str:
    return render(source, *warning._replace(message=f"warning: {warning.message}"))


def fault(source: Source, offset: int, length: int, message: str, hint: str = "") -> SourceError:
    """What `render` gives, as an error that knows its place."""
    error = SourceError(render(source, offset, length, message, hint))
    error.diagnostic = Diagnostic(offset, length, message, hint)
    return error.placed(Place(source.name, *position(source.text, offset)))


def clipped(word: str, width: int = 60) -> str:
    """A word, short enough to stand in a message."""
    return word if len(word) <= width else word[: width - 3] + "..."


def _shown(text: str) -> str:
    return visible(text.replace("\t", " "))


def _width(text: str) -> int:
    spacing = [char for char in _shown(text) if not unicodedata.combining(char)]
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)


def read_source(path: str) -> Source:
    """The clean text of a file. `-` is standard input."""
    return decode(read_bytes(path), "<stdin>" if path == "-" else path)


def read_bytes(path: str) -> bytes:
    """No more of a file than it takes to tell that it is too large."""
    if path == "-":
        if sys.stdin is None:
            raise InputError("<stdin>: standard input is closed")
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with open(path, "rb") as file:
            return file.read(MAX_BYTES + 1)
    except IsADirectoryError:
        raise InputError.at(path, "this is a folder, not a policy file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError.at(path, visible(f"cannot be read: {cause}")) from None


def decode(data: bytes, name: str) -> Source:
    """The clean text of UTF-8 bytes, or of UTF-16 bytes with a byte-order mark."""
    if len(data) > MAX_BYTES:
        raise _too_large(name)
    start = Place(name, 1, 1)
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        raise InputError.at(start, f"the file is in UTF-32\n{_SAVE_AS}")
    encoding = "UTF-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "UTF-8"
    if encoding == "UTF-8" and b"\0" in (sample := data[:1024]):
        if max(sample[::2].count(0), sample[1::2].count(0)) > 0.4 * len(sample):
            cause = "the file is binary data, or UTF-16 without a byte-order mark"
            raise InputError.at(start, f"{cause}\n{_SAVE_AS}")
        if sample.count(0) > 1:
            raise InputError.at(start, "the file is binary data, not text\nGive a Slick policy.")
    try:
        return clean(data.decode(encoding), name)
    except UnicodeDecodeError as error:
        good = plain_lines(data[: error.start].decode(encoding))
        rest = data[error.start : error.start + _SHOWN_AFTER].decode("UTF-8", "replace")
        source = Source(name, good + plain_lines(rest))
        cause = f"the byte 0x{data[error.start]:02X} is not valid {encoding}"
        hint = f"The file is in another encoding, such as Windows-1252, or is binary. {_SAVE_AS}"
        raise fault(source, len(good), 1, cause, hint) from None


def clean(text: str, name: str) -> Source:
    """The text in NFC with `\\n` line ends, which all offsets refer to. Cleaning twice is safe."""
    if len(text) > MAX_BYTES:
        raise _too_large(name)
    source = Source(name, plain_lines(text))
    if source.text.isascii() and not source.text.encode().translate(None, _PLAIN_ASCII):
        return source
    if control := _ASCII_CONTROL.search(source.text):
        raise _hidden_character(source, control.start())
    occurring = kinds("".join(set(source.text) - {"\n", "\t"}))
    _check_unicode(source, occurring)
    text = normal(source.text, occurring)
    if len(text.encode()) > MAX_BYTES:
        raise _too_large(name)
    return Source(name, text)


def plain_lines(text: str) -> str:
    """The text with `\\n` line ends, and without a byte-order mark."""
    if text.isascii() and "\r" not in text and "\v" not in text and "\f" not in text:
        return text
    return re.sub(_LINE_END, "\n", text.removeprefix("\ufeff"))


def _check_unicode(source: Source, occurring: str) -> None:
    """`occurring` has the kinds of the characters other than tabs and line ends."""
    if HIDDEN in occurring:
        spaced = source.text.replace("\n", " ").replace("\t", " ")
        raise _hidden_character(source, kinds(spaced).index(HIDDEN))
    if blank := re.search(_BLANK_GLYPH, source.text):
        raise _hidden_character(source, blank.start())
    if ACCENT in occurring and (run := kinds(source.text).find(ACCENT * (MAX_ACCENTS + 1))) >= 0:
        cause = f"more than {MAX_ACCENTS} combining marks stand on one character"
        raise fault(source, run, 1, cause, "Remove them.")


def _hidden_character(source: Source, offset: int) -> InputError:
    char = source.text[offset]
    names = {"Cc": "control character", "Cs": "lone surrogate"}
    kind = names.get(unicodedata.category(char), "invisible character")
    if char in _BIDIRECTIONAL:
        kind = "bidirectional control character"
    label = f"U+{ord(char):04X} {unicodedata.name(char, '')}".rstrip()
    hint = "Remove it: a policy must mean what it looks like."
    return fault(source, offset, 1, f"the {kind} {label} is not allowed", hint)


def _too_large(name: str) -> InputError:
    return InputError.at(
        Place(name, 1, 1), f"the text is too large: a policy may have {MAX_BYTES >> 20} MB"
    )
