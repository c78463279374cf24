"""One agent's durable state. Changes gather here, and reach the store together on `commit`."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NoReturn, TypeVar

import msgspec

from justact.core.documents import Blob, Text
from justact.core.knowledge import Knowledge
from justact.core.roster import Roster
from justact.errors import RefusedError
from justact.node.assessments import assess_once
from justact.node.ports import Store
from justact.trace import records
from justact.trace.records import Line, Quoted, Record, Refused
from justact_spec.slick.syntax import Fact

T = TypeVar("T")
# A peer's clock only orders lines, so one that lies must not be able to overflow ours.
_MAX_CLOCK_JUMP = 1 << 24


class Notes:
    """Private values of one kind, which no trace shows: work in progress, and its results."""

    def __init__(self, kind: str, stored: Mapping[str, bytes], unsaved: dict[str, bytes | None]):
        self._prefix = kind + "/"
        self._unsaved = unsaved
        self.load(stored)

    def load(self, stored: Mapping[str, bytes]) -> None:
        self._values = {
            key.removeprefix(self._prefix): value
            for key, value in sorted(stored.items())
            if key.startswith(self._prefix)
        }

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def names(self) -> list[str]:
        return list(self._values)

    def get(self, key: str, kind: type[T]) -> T:
        return msgspec.msgpack.decode(self._values[key], type=kind)

    def put(self, key: str, value: object) -> None:
        self._values[key] = self._unsaved[self._prefix + key] = msgspec.msgpack.encode(value)

    def drop(self, key: str) -> None:
        if self._values.pop(key, None) is not None:
            self._unsaved[self._prefix + key] = None


def _contents_in(record: Record) -> tuple[Fact, Blob] | None:
    match record:
        case records.Accessed(request, contents):
            return request.asset, contents
        case records.Wrote(write, contents, _):
            return write.asset, contents
        case records.Answered(receipt) if receipt.contents:
            return receipt.request.asset, receipt.contents
    return None


def learn(knows: Knowledge, record: Record) -> None:
    """What an agent knows is a fold of this over its journal."""
    if kept := _contents_in(record):
        knows.versions.setdefault(kept[0], set()).add(kept[1])
    match record:
        case records.Quoted(text):
            knows.texts[text.digest] = text.statement()
        case records.Stated(citation):
            knows.hold(citation, public=False)
        case records.Received(citation, _, public):
            knows.hold(citation, public)
        case records.Sent(message, None):
            knows.hold(knows.view[knows.texts[message]].citation, public=True)
        case records.Forgot(message):
            knows.forget(message)
        case records.Logged(entry, refused):
            knows.log(entry, accepted=refused is None)
        case records.Opened(opening):
            knows.open(opening)
        case records.Offered(asset, holder, action, write):
            knows.locate(asset, holder, action, write)
        case records.Wrote(write, contents, salt):
            knows.assets[write.asset], knows.writings[write.asset] = contents, (write, salt)
            knows.locate(write.asset, knows.name, write.action, write)
        case records.Answered(receipt) if receipt.contents:
            knows.receipts[receipt.request] = receipt
            if receipt.request.holder == knows.name:
                knows.served[receipt.request] = receipt.contents
        case records.Accessed(request, contents) if request.verb == "writes":
            knows.assets[request.asset] = contents
            knows.locate(request.asset, knows.name, request.action)
        case records.Accessed(request, contents) if request.holder == knows.name:
            knows.served[request] = contents
        case records.Erased(asset):
            knows.erase(asset)
        case records.Vouched(copy, grounds):
            knows.vouched[copy] = grounds
        case records.Disclosed(disclosure):
            knows.disclosures.add(disclosure)
        case records.Diverged(checkpoint):
            knows.diverged.add(checkpoint.agent)
        case records.Crashed() | records.Restarted():
            knows.crashed = isinstance(record, records.Crashed)


class Journal:
    def __init__(self, name: str, founding: Roster, store: Store) -> None:
        self.name = name
        self.store = store
        self.knows = Knowledge(name, founding, partial(assess_once, store))
        self.clock = 0
        self._notes: dict[str, Notes] = {}
        self._unsaved_lines: list[Line] = []
        self._unsaved_notes: dict[str, bytes | None] = {}
        self.load(store.lines())

    def load(self, lines: Iterable[Line]) -> None:
        """Take in the store's notes, and these lines that it holds beyond the known ones."""
        assert not (self._unsaved_lines or self._unsaved_notes)
        for line in lines:
            learn(self.knows, line.event)
            self.clock = max(self.clock, line.clock)
        self._stored_notes = dict(self.store.notes())
        for notes in self._notes.values():
            notes.load(self._stored_notes)

    def notes(self, kind: str) -> Notes:
        if kind not in self._notes:
            self._notes[kind] = Notes(kind, self._stored_notes, self._unsaved_notes)
        return self._notes[kind]

    def record(self, record: Record) -> None:
        learn(self.knows, record)
        self.clock += 1
        self._unsaved_lines.append(Line(self.name, self.clock, record))

    def quote(self, text: Text) -> str:
        """Make sure that the journal has a text, and return its digest."""
        digest = text.digest
        if digest not in self.knows.texts:
            self.record(Quoted(text))
        return digest

    def refusal(
        self, attempt: str, reason: str, details: Sequence[str] = (), errors: Sequence[Fact] = ()
    ) -> str:
        """Turn down something that this agent itself tried. Only the message has the details."""
        self.record(Refused(self.name, attempt, reason, errors=tuple(errors)))
        return "\n  ".join([f"{self.name} cannot {attempt}: {reason}", *details])

    def refuse(
        self, attempt: str, reason: str, details: Sequence[str] = (), errors: Sequence[Fact] = ()
    ) -> NoReturn:
        raise RefusedError(self.refusal(attempt, reason, details, errors))

    def observe_clock(self, clock: int) -> None:
        self.clock = max(self.clock, min(clock, self.clock + _MAX_CLOCK_JUMP))

    @property
    def unsaved_lines(self) -> int:
        return len(self._unsaved_lines)

    def commit(self) -> None:
        """If this fails, the node is ahead of its store and must be opened again."""
        if self._unsaved_lines or self._unsaved_notes:
            self.store.commit(self._unsaved_lines, self._unsaved_notes)
            self._unsaved_lines = []
            self._unsaved_notes.clear()
