"""Leaving out of a journal the confidential statements and the rows that a reader may not see."""

import re
from collections.abc import Collection, Iterable, Iterator

from msgspec.structs import replace

from justact.core.documents import Blob, Citation, Enactment
from justact.trace import records
from justact.trace.records import Line, Record


def copies_in(record: Record) -> tuple[Citation, ...]:
    match record:
        case records.Stated(copy) | records.Received(copy):
            return (copy,)
        case records.Opened(opening):
            return opening.citations
        case records.Vouched(copy, grounds):
            return (copy, *grounds.copies)
        case records.Disclosed(disclosure):
            return disclosure.copies
    return ()


def hidden_from(reader: str, copies: Iterable[Citation]) -> set[str]:
    """The digests of the texts of which no copy admits the reader."""
    copies = list(copies)
    return {copy.message for copy in copies} - {c.message for c in copies if c.admits(reader)}


class _Redaction:
    """Goes through one journal, and notes which of its actions carry a hidden statement."""

    def __init__(self, hidden: Collection[str]) -> None:
        self._hidden = hidden
        self._names: set[str] = set()
        self._enacted: dict[str, dict[str, str]] = {}
        self._actions: set[str] = set()

    def reveals(self, record: Record) -> bool:
        hidden = self._hidden
        match record:
            case records.Logged(Enactment(actor, commitment), None):
                own = self._enacted.setdefault(actor, {})
                own[commitment] = f"{actor} {len(own) + 1}"
            case records.Opened(opening) if any(c.message in hidden for c in opening.citations):
                self._actions.add(self._enacted[opening.actor][opening.commitment])
            case records.Quoted(text) if text.digest in hidden:
                self._names.add(text.name)
                return True
            case records.Sent(message) | records.Forgot(message):
                return message in hidden
            case records.Refused(cites=None):
                return self._may_show(record)
            case records.Refused(cites=tuple(cites)):
                return any(digest in hidden for digest in cites)
            case records.Answered(receipt):
                return bool(receipt.refusal) and receipt.request.action in self._actions
            case records.Disclosed(disclosure) if disclosure.leaked:
                return False  # It is evidence.
        return any(copy.message in hidden for copy in copies_in(record))

    def _may_show(self, refusal: records.Refused) -> bool:
        """A refusal from before 0.3.0 cites nothing. It can show only what the journal had then."""
        words = f"{refusal.attempt} {refusal.reason}"
        derived = bool(refusal.errors) or "its duty `" in words
        return any(
            derived or re.search(rf"(?<![^ ]){re.escape(name)}(?![^ ,;])", words)
            for name in self._names
        )


def without_rows(journal: Iterable[Line], reader: str, tables: Collection[Blob]) -> Iterator[Line]:
    """Nothing of subjects, and no hash or size from which the reader could guess a row.

    `tables` are the contents that were written as one, here or under any other name.
    """
    of_rows = set[str]()
    for line in journal:
        match line.event:
            case _ if line.by == reader:
                yield line
            case records.Registered() | records.Selected() | records.Notified():
                pass
            case records.Wrote(write, contents) if contents in tables:
                offered = records.Offered(write.asset, write.writer, write.action, write)
                yield replace(line, event=offered)
            case records.Answered(receipt) if receipt.request.agent == reader:
                yield line
            case records.Answered(receipt) if receipt.rows or receipt.contents in tables:
                of_rows.add(receipt.request.nonce)
                yield from [replace(line, event=records.Answered(receipt))] * bool(receipt.rows)
            case records.Accessed(request, contents) if contents in tables:
                yield from [line] * (request.agent == reader)
            case records.BrokeOff(request) if request in of_rows:
                pass
            case _:
                yield line


def without_requests(journal: Iterable[Line], reader: str) -> Iterator[Line]:
    """Only the requests and the answers that the reader was sent, or has sent."""
    for line in journal:
        match line.event:
            case records.Requested(request) if reader not in (request.reader, *request.asked):
                pass
            case records.Decided(decision) if reader not in (decision.reader, decision.agent):
                pass
            case _:
                yield line


def redacted(journal: Iterable[Line], hidden: Collection[str]) -> Iterator[Line]:
    """Every line that cites a hidden text goes too, since even a digest would confirm a guess."""
    redaction = _Redaction(hidden)
    return (line for line in journal if not (hidden and redaction.reveals(line.event)))
