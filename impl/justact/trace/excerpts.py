"""The evidence file: signed things that need no seal, then any traces that are needed whole."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias

import msgspec

from justact.core.roster import Roster
from justact.errors import InputError, Place
from justact.signing.encoding import MALFORMED, Count, Document
from justact.signing.stored import Versioned, check_version
from justact.trace import records
from justact.trace.format import Header, Lines, Seal, TraceReader
from justact.trace.records import Line

EVIDENCE_VERSION = 2
"""Only a file with records of a trace's version 3 has this, and any other has version 1."""
_OURS = re.compile(r'"format"[ \t\r\n]*:[ \t\r\n]*"justact-evidence"')

Signed: TypeAlias = (
    records.Quoted
    | records.Stated
    | records.Logged
    | records.Opened
    | records.Offered
    | records.Answered
    | records.Diverged
    | records.Vouched
    | records.Disclosed
)
"""The records that prove themselves, whoever keeps them."""


class _Header(Document, frozen=True):
    """`records` and `traces` count the lines of what follows."""

    format: Literal["justact-evidence"]
    version: int
    roster: Roster
    records: Count
    traces: tuple[Count, ...] = ()

    def __post_init__(self) -> None:
        if self.roster.system is not None:
            raise ValueError("a header holds the founding roster")


class Excerpt(TraceReader):
    """Reads as a trace that is nobody's, and has no seal."""

    def __init__(self, name: str, founding: Roster, found: Sequence[tuple[int, Signed]]) -> None:
        self.name = name
        self.header = Header("justact-trace", founding.version, founding.bounds, founding)
        self._found = found

    def __iter__(self) -> Iterator[tuple[int, Line | Seal]]:
        return ((number, Line("the evidence", number, record)) for number, record in self._found)


def is_evidence(start: str) -> bool:
    return _OURS.search(start.partition("\n")[0]) is not None


def evidence_lines(
    founding: Roster, signed: Sequence[Signed], traces: Sequence[Sequence[str]]
) -> list[str]:
    version = EVIDENCE_VERSION if any(records.format_version(r) > 2 for r in signed) else 1
    header = _Header("justact-evidence", version, founding, len(signed), tuple(map(len, traces)))
    encoded = [msgspec.json.encode(each).decode() for each in (header, *signed)]
    return encoded + [line for trace in traces for line in trace]


def parts_of(text: Lines) -> tuple[Excerpt, list[Lines]]:
    """The excerpt of an evidence file, and its whole traces."""
    lines = list(text.numbered)
    number, first = lines[0]
    try:
        check_version(
            text.name, msgspec.json.decode(first, type=Versioned).version, EVIDENCE_VERSION
        )
        header, found = msgspec.json.decode(first, type=_Header), []
        for number, line in lines[1 : 1 + header.records]:
            found.append((number, msgspec.json.decode(line, type=Signed)))
    except MALFORMED as error:
        raise InputError.at(Place(text.name, number), f"this is not evidence: {error}") from None
    start, traces = 1 + header.records, []
    if start + sum(header.traces) != len(lines) or 0 in header.traces:
        raise InputError.at(text.name, "this evidence has not the lines that its header counts")
    for length in header.traces:
        traces.append(Lines(text.name, lines[start : start + length]))
        start += length
    return Excerpt(text.name, header.roster, found), traces
