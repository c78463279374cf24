"""Formatting a file without losing anything: not a rule, not a comment, not its encoding."""

import codecs
import os
import re
from typing import NamedTuple

from justact.authoring.layout import lay_out
from justact.authoring.paths import holds_claims
from justact.errors import InputError, Place
from justact.files import write_atomically
from justact.slick.reader import read
from justact.slick.slips import Vocabulary, find_slips, read_policy, warnings_of
from justact.slick.source import MAX_BYTES, Source, decode, read_bytes, render_warning
from justact.slick.tokens import passages
from justact_spec.slick.syntax import Policy

_WORD_END = re.compile(r'(?!(?<=\*)/)[^\s"(){}.,]')
_MARKED = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


class Formatted(NamedTuple):
    """A file as it is and as it should be. `text` is the latter, decoded."""

    name: str
    before: bytes
    after: bytes
    text: str
    warnings: tuple[str, ...]


def format_file(path: str) -> Formatted:
    """Reads and formats a file, or standard input for `-`. Writes nothing."""
    return format_bytes(read_bytes(path), "<stdin>" if path == "-" else path)


def format_bytes(data: bytes, name: str) -> Formatted:
    """Raises `InputError` unless both the data and the result are the same safe policy."""
    source, reading = read_policy(decode(data, name), holds_claims(name))
    text = lay_out(source.text, keep=_slips(source.text, reading.policy))
    after = _encoded_like(data, text)
    if text != source.text:
        _confirm(source, reading.policy, after)
    warnings = tuple(render_warning(source, each) for each in warnings_of(source, reading))
    return Formatted(name, data, after, text, warnings)


def _slips(text: str, policy: Policy) -> list[range]:
    """Where spacing might hide a slip. The reader itself warns of a comment within a word."""
    slips = find_slips(text, Vocabulary([text], [policy]))
    found = [range(slip.offset, slip.offset + slip.length) for slip in slips]
    for start, *_ in passages(text):
        if start and text[start] == "/" and _WORD_END.match(text, start - 1):
            found.append(range(start - 1, start))
    return found


def save(formatted: Formatted) -> None:
    """Replaces the file atomically. One that is read-only, or has changed meanwhile, stays."""
    path = formatted.name
    if not os.path.isfile(path):
        raise InputError.at(path, "this is not a regular file\nUse `justact fmt -` in a pipe.")
    if not os.access(path, os.W_OK):
        raise InputError.at(path, "the file is read-only, so it is left as it is")
    if read_bytes(path) != formatted.before:
        raise InputError.at(path, "the file changed while it was formatted, so it is left as it is")
    try:
        write_atomically(path, [formatted.after])
    except OSError as error:
        raise InputError.at(path, f"cannot be written: {error.strerror or error}") from None


def _encoded_like(original: bytes, text: str) -> bytes:
    """The text with the original's byte-order mark, and with CRLF if its first line ends so."""
    mark = next((mark for mark in _MARKED if original.startswith(mark)), b"")
    encoding = _MARKED.get(mark, "utf-8")
    if re.match("[^\r\n]*\r\n", original.decode(encoding)):
        text = text.replace("\n", "\r\n")
    return mark + text.encode(encoding)


def _confirm(source: Source, policy: Policy, after: bytes) -> None:
    """Reads the very bytes that would be written."""
    if len(after) > MAX_BYTES:
        cause = f"make it larger than {MAX_BYTES >> 20} MB"
    else:
        try:
            text = decode(after, source.name).text
            if read(text, claims=True).policy == policy and _comments(text) == _comments(
                source.text
            ):
                return
            cause = "change its rules or comments"
        except InputError:
            cause = "make it unreadable"
    raise InputError.at(
        Place(source.name, 1, 1), f"formatting would {cause}, so it is left as it is"
    )


def _comments(text: str) -> list[str]:
    return [text[start:end].rstrip() for start, end, _, _ in passages(text) if text[start] == "/"]
