"""Leaving out of a journal the confidential statements that its reader may not see."""

from collections.abc import Iterable, Mapping

from justact.core.documents import Citation
from justact.core.duties import ITS_DUTY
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


def _mentions_hidden(words: str, hidden: Mapping[str, str]) -> bool:
    return ITS_DUTY in words or any(name in words for name in hidden.values())


def _reveals(record: Record, hidden: Mapping[str, str]) -> bool:
    match record:
        case records.Quoted(text):
            return text.digest in hidden
        case records.Sent(message) | records.Forgot(message):
            return message in hidden
        case records.Refused(_, attempt, reason, _, errors):
            return bool(errors) or _mentions_hidden(attempt + reason, hidden)
        case records.Answered(receipt):
            return bool(receipt.refusal) and _mentions_hidden(receipt.refusal, hidden)
        case records.Disclosed(disclosure) if disclosure.leaked:
            return False  # It is evidence.
    return any(copy.message in hidden for copy in copies_in(record))


def redacted(journal: Iterable[Line], hidden: Mapping[str, str]) -> Iterable[Line]:
    """`hidden` has the name of each text, by its digest.

    Every line that cites or names one goes too, since even a digest would confirm a guess.
    """
    return (line for line in journal if not _reveals(line.event, hidden)) if hidden else journal
