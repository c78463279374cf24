"""Reading a long trace ahead, so that a second core verifies its signatures in the meantime.

All that is done here is a guess at which signatures an audit will ask about. A wrong or missing
guess costs time, and changes no answer.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import TypeVar

from justact.core import documents
from justact.core.documents import Citation, Signable
from justact.core.roster import Roster
from justact.signing.verifier_process import Verifier, start_verifier
from justact.trace import records

T = TypeVar("T")

LINES_AHEAD = 1000
"""A trace that is shorter than this starts no helper."""
_HEAD_START = 100
"""The audit is past these lines before the helper has started."""
_STRIDE = 50
_DEEDS = (documents.Enactment, documents.Write, documents.Withdrawal, documents.Fulfilment)


class _SignatureFinder:
    def __init__(self, founding: Roster) -> None:
        self._system, self._agents = founding.system_id, founding.agents
        self._authors: dict[str, str] = {}
        self._met: set[str] = set()

    def look_at(self, item: object, helper: Verifier | None) -> None:
        if not isinstance(item, records.Line):
            return
        for signer, document in self._signed_in(item.event):
            if document.signature not in self._met and signer in self._agents:
                self._met.add(document.signature)
                if helper:
                    key = self._agents[signer].sign
                    helper.ask(key, document.signature, document.claim(self._system))

    def _signed_in(self, record: records.Record) -> list[tuple[str, Signable]]:
        copies: tuple[Citation, ...] = ()
        if isinstance(record, records.Quoted):
            self._authors[record.message.digest] = record.message.author
        elif isinstance(record, records.Stated | records.Received):
            copies = (record.statement,)
        elif isinstance(record, records.Opened):
            copies = record.opening.citations
        elif isinstance(record, records.Logged):
            if isinstance(record.entry, _DEEDS):
                return [(record.entry.signer, record.entry)]
            if isinstance(record.entry, documents.RosterChange) and record.refused is None:
                self._agents = record.entry.roster.agents
        elif isinstance(record, records.Accessed):
            return [(record.request.agent, record.request)]
        elif isinstance(record, records.Answered):
            request = record.receipt.request
            return [(request.holder, record.receipt), (request.agent, request)]
        return [(self._authors.get(copy.message, ""), copy) for copy in copies]


def verified_ahead(
    items: Iterator[T], line_of: Callable[[T], object], founding: Roster
) -> Generator[T, None, None]:
    """The same items. An error in reading them comes after those before it, as it would have."""
    errors: list[Exception] = []

    def until_error() -> Iterator[T]:
        try:
            yield from items
        except Exception as error:
            errors.append(error)

    rest = until_error()
    window = deque(islice(rest, LINES_AHEAD))
    with ExitStack() as stack:
        if len(window) == LINES_AHEAD and (helper := start_verifier(stack)):
            finder = _SignatureFinder(founding)
            for number, item in enumerate(window):
                finder.look_at(line_of(item), helper if number >= _HEAD_START else None)
            while window:
                helper.exchange()
                for item in islice(rest, _STRIDE):
                    finder.look_at(line_of(item), helper)
                    window.append(item)
                for _ in range(min(_STRIDE, len(window))):
                    yield window.popleft()
        yield from window
        yield from rest
    if errors:
        raise errors.pop()
