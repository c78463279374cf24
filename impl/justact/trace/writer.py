"""Turning journals into a sealed trace."""

import heapq
from collections.abc import Iterable, Iterator, Mapping

import msgspec
from msgspec.structs import replace

from justact.core.documents import Enactment
from justact.core.roster import Roster
from justact.errors import RefusedError
from justact.signing.keys import PrivateKeys
from justact.trace.format import Header, Seal, chained, seal_claim
from justact.trace.records import Described, Line, Logged, Opened, Quoted, Refused, Saw


class ForkError(RefusedError):
    """Two journals hold different ledgers."""


def causal_key(position: int, line: Line) -> tuple[int, bool, int]:
    """Sorts a line, given its journal's ledger position, after all that could have caused it."""
    return (position, not isinstance(line.event, Logged), line.clock)


def _positioned(journal: Iterable[Line]) -> Iterator[tuple[int, Line]]:
    position = 0
    for line in journal:
        position += isinstance(line.event, Logged)
        yield position, line


def merged(journals: Iterable[Iterable[Line]]) -> Iterator[Line]:
    """Journals in one causal order, with each text, ledger entry and opening only once."""
    texts: set[str] = set()
    opened: set[tuple[str, str]] = set()
    positions: dict[tuple[str, str], int] = {}
    latest: tuple[int, Line] | None = None
    streams = map(_positioned, journals)
    for position, line in heapq.merge(*streams, key=lambda item: causal_key(*item)):
        event = line.event
        if isinstance(event, Described):
            continue
        if isinstance(event, Quoted):
            if (cited := event.message.digest) in texts:
                continue
            texts.add(cited)
        elif isinstance(event, Logged):
            if latest and latest[0] == position:
                if latest[1].event != event:
                    raise ForkError(
                        f"{latest[1].by} and {line.by} were shown different entries at position "
                        f"{position} of the ledger; export their traces apart, and audit both"
                    )
                continue
            latest = (position, line)
            if isinstance(event.entry, Enactment) and event.refused is None:
                positions[event.entry.actor, event.entry.commitment] = position
        elif isinstance(event, Opened):
            enactment = (event.opening.actor, event.opening.commitment)
            if enactment in opened:
                line = Line(line.by, line.clock, Saw(positions[enactment]))
            opened.add(enactment)
        elif isinstance(event, Refused) and event.cites is not None:
            # It serves only to leave lines out, and an auditor's older release could not read it.
            line = replace(line, event=replace(event, cites=None))
        yield line


def trace_lines(
    founding: Roster,
    journals: Iterable[Iterable[Line]],
    keys: Mapping[str, PrivateKeys],
    version: int = 1,
) -> Iterator[bytes]:
    """The lines of a trace file. `keys` holds the key of every journal's owner.

    `version` is the highest `format_version` of their records.
    """
    encode = msgspec.json.Encoder().encode
    text = encode(
        Header("justact-trace", max(version, founding.edition), founding.bounds, founding)
    )
    head = chained("", text)
    yield text + b"\n"
    for line in merged(journals):
        text = encode(Line(line.by, line.clock, line.event, head))
        head = chained(head, text)
        yield text + b"\n"
    claimed = seal_claim(founding.system_id, head, sorted(keys))
    yield encode(Seal({name: keys[name].sign(claimed) for name in sorted(keys)}, head)) + b"\n"
