"""The trace file: a header, one journal line after another, and a seal."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeVar

import msgspec

from justact.core.roster import Limits, Roster
from justact.errors import InputError, Place
from justact.signing.encoding import MALFORMED, Document, Hex32, Signature
from justact.signing.keys import claim
from justact.trace.records import Line
from justact.trace.stream import cut_off

TRACE_VERSION = 3
"""A trace has the lowest version that will do, so that older releases read what they can."""

_OURS = re.compile(r'"format"[ \t\r\n]*:[ \t\r\n]*"justact-trace"')
T = TypeVar("T")


class Header(Document, frozen=True):
    format: Literal["justact-trace"]
    version: int
    bounds: Limits
    roster: Roster

    def __post_init__(self) -> None:
        if self.bounds != self.roster.bounds or self.roster.system is not None:
            raise ValueError("a header holds the founding roster, and that roster's bounds")


class Seal(Document, frozen=True):
    """The signature, over all the lines above, of each agent whose journal is in the trace."""

    seal: dict[str, Signature]
    prev: Hex32


class _Versioned(msgspec.Struct):
    version: int


class Lines(NamedTuple):
    """A file's name, and its lines with their numbers."""

    name: str
    numbered: Iterable[tuple[int, str]]


class BrokenChainError(Exception):
    """Lines were dropped, repeated, reordered or altered."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(reason)
        self.line = line


def seal_claim(system: str, head: str, signers: Iterable[str]) -> bytes:
    """It names all the signers, so that none can be struck out."""
    return claim(system, "trace", head, list(signers))


def chained(head: str, line: bytes) -> str:
    return hashlib.sha256(head.encode() + line).hexdigest()


def is_ours(start: str) -> bool:
    return start.startswith("{") and _OURS.search(start) is not None


class TraceReader:
    """Reads the header at once, and the rest on demand."""

    def __init__(self, text: Lines) -> None:
        self.name = text.name
        self._lines = iter(text.numbered)
        self._number, first = next(self._lines)
        version = self._decode(msgspec.json.Decoder(_Versioned), first).version
        if not 1 <= version <= TRACE_VERSION:
            advice = "upgrade justact to read it" if version > TRACE_VERSION else "none exists"
            raise InputError.at(
                Place(self.name, self._number),
                f"this trace has format version {version}, "
                f"and this justact reads up to version {TRACE_VERSION}: {advice}",
            )
        self.header = self._decode(msgspec.json.Decoder(Header), first)
        self._head = chained("", first.encode())

    def _decode(self, decoder: msgspec.json.Decoder[T], text: str) -> T:
        try:
            return decoder.decode(text)
        except MALFORMED as error:
            if "truncated" in str(error):
                raise cut_off(self.name, self._number) from None
            raise InputError.at(
                Place(self.name, self._number), f"this is not a line of a trace: {error}"
            ) from None

    def __iter__(self) -> Iterator[tuple[int, Line | Seal]]:
        """Numbered lines, then the seal. The caller checks the seal's signatures."""
        lines, seals = msgspec.json.Decoder(Line), msgspec.json.Decoder(Seal)
        for number, text in self._lines:
            self._number = number
            if text.startswith('{"format"'):
                raise BrokenChainError(self._number, "a second header stands here")
            is_seal = text.startswith('{"seal"')
            item = self._decode(seals, text) if is_seal else self._decode(lines, text)
            if item.prev != self._head:
                raise BrokenChainError(
                    self._number,
                    "this line does not follow from those above: "
                    "a line was altered, dropped, repeated or moved",
                )
            # No later hash covers the seal's own line, so it has only one spelling.
            if is_seal and msgspec.json.encode(item).decode() != text:
                raise BrokenChainError(self._number, "the seal was altered")
            yield self._number, item
            if is_seal:
                for after, _ in self._lines:
                    raise BrokenChainError(after, "there are lines after the seal")
                return
            self._head = chained(self._head, text.encode())
        raise BrokenChainError(self._number, "the trace ends here without its seal")
