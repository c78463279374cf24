"""One agent's durable state. Changes gather here, and reach the store together on `commit`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NoReturn, TypeVar

import msgspec
from msgspec.structs import replace

from justact import __version__
from justact.core.documents import Blob, Mark, Receipt, Text, Withdrawal, describe
from justact.core.knowledge import Knowledge
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.core.tables import Tables
from justact.errors import RefusedError, StorageError
from justact.node.assessments import StoredAssessments
from justact.node.index import FORMAT, Index
from justact.node.ports import FILED, DamagedError, Stamp, Store
from justact.signing.encoding import MALFORMED
from justact.slick.printer import show_atom
from justact.trace import records
from justact.trace.records import Line, Quoted, Record, Refused
from justact_spec.slick.syntax import Fact

T = TypeVar("T")
# A peer's clock only orders lines, so one that lies must not be able to overflow ours.
_MAX_CLOCK_JUMP = 1 << 24
_VERSION = f"{__version__} {FORMAT}"
# By how many lines the saved index may lag. To fold a few costs less than to save after each.
LAG_AT_REST = 24
LAG_AT_WORK = 512


def _decoded(note: bytes, kind: type[T]) -> T:
    try:
        return msgspec.msgpack.decode(note, type=kind)
    except (*MALFORMED, TypeError):
        raise StorageError("a note in journal.db is damaged; restore a backup") from None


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
        return _decoded(self._values[key], kind)

    def put(self, key: str, value: object) -> None:
        self._values[key] = self._unsaved[self._prefix + key] = msgspec.msgpack.encode(value)

    def drop(self, key: str) -> None:
        if self._values.pop(key, None) is not None:
            self._unsaved[self._prefix + key] = None


def _files_in(record: Record) -> list[tuple[Fact, Blob]]:
    """Those that the store may now keep, each with the asset whose erasure deletes it."""
    match record:
        case records.Accessed(request, contents):
            return [(request.asset, contents)]
        case records.Wrote(write):
            return [(write.asset, file) for file in record.files]
        case records.Answered(receipt, concealed) if receipt.contents:
            return [(receipt.request.asset, concealed or receipt.contents)]
        case records.Notified(_, asset, file):
            return [(asset, file)]
    return []


def _marks_in(record: Record, agent: str) -> list[Mark]:
    """Those that the agent signed outside the ledger."""
    match record:
        case records.Answered(Receipt(request, mark)):
            both = [(request.agent, request.mark), (request.holder, mark)]
            return [each for signer, each in both if each and signer == agent]
        case records.Vouched(_, grounds):
            return [grounds.mark]
    return []


def refusal_in(record: Record) -> tuple[str | None, str, str] | None:
    """An entry that the ledger's rules skipped counts too. Nothing proves who sent that."""
    match record:
        case records.Logged(entry, str(reason)):
            return None, describe(entry), reason
        case records.Answered(receipt) if receipt.contents is None:
            request = receipt.request
            return request.agent, f"read {show_atom(request.asset)}", receipt.refusal
        case records.Refused(agent, attempt, reason):
            return agent, attempt, reason
    return None


def learn(knows: Knowledge, record: Record) -> None:
    """What an agent knows is a fold of this over its journal."""
    for asset, file in _files_in(record):
        knows.versions[asset] = knows.versions.get(asset, frozenset()) | {file}
    version = 1 if isinstance(record, records.Described) else records.format_version(record)
    if version > 1 and version > knows.format_version:
        knows.format_version = version
    if refusal := refusal_in(record):
        knows.refusals.append(refusal)
    for mark in _marks_in(record, knows.name):
        knows.note_own_mark(mark)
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
        case records.Wrote(write, contents, salt, table):
            knows.keep_table(write.asset, contents, table)
            knows.assets[write.asset], knows.writings[write.asset] = contents, (write, salt)
            knows.locate(write.asset, knows.name, write.action, write)
        case records.Answered(receipt, concealed, salt) if receipt.contents:
            knows.note_receipt(receipt)
            if receipt.request.holder == knows.name:
                knows.served[receipt.request] = concealed or receipt.contents
                if salt:
                    knows.row_salts[receipt.request] = salt
        case records.Registered(change) | records.Selected(change):
            knows.add_to_register(change)
        case records.Notified(holder, asset, file):
            knows.notices[file] = holder, asset
        case records.Accessed(request, contents) if request.verb == "writes":
            knows.assets[request.asset] = contents
            knows.locate(request.asset, knows.name, request.action)
        case records.Accessed(request, contents) if request.holder == knows.name:
            knows.served[request] = contents
        case records.Requested(asked):
            knows.requests.add(asked)
        case records.Decided(decision):
            knows.requests.decide(decision)
        case records.Described(listing):
            knows.requests.describe(listing)
        case records.Erased(asset):
            knows.erase(asset)
        case records.Vouched(copy, grounds):
            knows.vouch(copy, grounds)
        case records.Disclosed(disclosure):
            knows.disclosures[disclosure] = True
        case records.Diverged(checkpoint):
            knows.diverge(checkpoint.agent)
        case records.Crashed() | records.Restarted():
            knows.crashed = isinstance(record, records.Crashed)


def _weight(record: Record) -> int:
    """About how many ordinary lines can be folded in the time that this one takes."""
    match record:
        case records.Quoted(text):
            return 1 + len(text.text) // 1_000
        case records.Opened(opening):
            return 1 + len(opening.extra) // 8
        case records.Vouched(_, grounds):
            return 1 + len(grounds.copies) // 8
        case records.Logged(Withdrawal(_, tags)):
            return 1 + len(tags) // 8
        case records.Registered(amendment):
            return 1 + sum(len(facts.subjects) for facts in amendment.added) // 200
        case records.Selected(selection):
            return 1 + len(selection.more) // 200
    return 1


class Journal:
    """An agent's records. What it `knows` comes from the index file, and the lines after that."""

    def __init__(self, name: str, founding: Roster, store: Store) -> None:
        self.name = name
        self.store = store
        self._founding = founding
        self.index = Index()
        self.knows = self._knowledge(self.index if store.index_file else Tables())
        self._stamp: Stamp | None = None
        self._rebuilt: dict[bytes, bytes | None] | None = None
        """Stands for the stamped rows, once they have been found damaged."""
        self._unindexed = 0
        self.clock = self._last_clock = 0
        self._notes: dict[str, Notes] = {}
        self._unsaved_lines: list[Line] = []
        self._unsaved_notes: dict[str, bytes | None] = {}
        self.load()

    def _knowledge(self, tables: Tables) -> Knowledge:
        knows = Knowledge(self.name, self._founding, StoredAssessments(self.store), tables)
        if isinstance(tables, Index):
            tables.knows = knows
        return knows

    def load(self, *, same_notes: bool = False) -> None:
        """Take in all that others have added to the store."""
        assert not (self._unsaved_lines or self._unsaved_notes)
        if (index_file := self.store.index_file) and (
            stamp := index_file.open(_VERSION)
        ) != self._stamp:
            index_file.rewind(stamp)
            self._stamp, self._rebuilt, self._unindexed = stamp, None, 0
            self._last_clock = stamp.clock
            self.index.reset(self._fetch if stamp.root else None)
            self.knows.ledger.resume(self.knows.texts)
        for line in self.store.new_lines():
            learn(self.knows, line.event)
            self._last_clock = max(self._last_clock, line.clock)
            self._unindexed += _weight(line.event)
            self.index.shrink()
        self.clock = max(self.clock, self._last_clock)
        if not same_notes:
            self._stored_notes = dict(self.store.notes())
            for notes in self._notes.values():
                notes.load(self._stored_notes)

    def _fetch(self, key: bytes) -> bytes | None:
        assert self.store.index_file and self._stamp
        if self._rebuilt is None:
            with suppress(DamagedError):
                return self.store.index_file.get(self._stamp, key)
        return self._rebuild().get(key)

    def _rebuild(self) -> dict[bytes, bytes | None]:
        assert self._stamp
        if self._rebuilt is None:
            knows = self._knowledge(index := Index())
            for line in islice(self.store.lines(), self._stamp.lines):
                learn(knows, line.event)
                index.shrink()
            self._rebuilt = index.changes()
        return self._rebuilt

    def save_index(self, lag: int) -> None:
        """Save what it knows, if the index file is so many lines behind. Commit first."""
        assert not self._unsaved_lines
        index_file, old = self.store.index_file, self._stamp
        if not (index_file and old) or (self._unindexed < lag and self._rebuilt is None):
            return
        changes, stamp, self._unindexed = self.index.changes(), None, 0
        if self._rebuilt is None:
            with suppress(DamagedError):
                if not (stamp := index_file.save(old, changes, self._last_clock)):
                    return
        if stamp := stamp or index_file.save(Stamp(), self._rebuild() | changes, self._last_clock):
            self._stamp, self._rebuilt = stamp, None
            self.index.saved(self._fetch)

    def notes(self, kind: str) -> Notes:
        if kind not in self._notes:
            self._notes[kind] = Notes(kind, self._stored_notes, self._unsaved_notes)
        return self._notes[kind]

    def file(self, kind: str, key: str, value: object) -> None:
        """Keep a note that is seldom read."""
        self._unsaved_notes[f"{FILED}{kind}/{key}"] = msgspec.msgpack.encode(value)

    def filed(self, kind: str, after: str, form: type[T]) -> Iterator[tuple[str, T]]:
        """Such notes after a key, in order. This commits first."""
        self.commit()
        prefix = f"{FILED}{kind}/"
        while page := self.store.filed(prefix + after, 256):
            for key, value in page:
                if not key.startswith(prefix):
                    return
                after = key.removeprefix(prefix)
                yield after, _decoded(value, form)

    def record(self, record: Record) -> None:
        learn(self.knows, record)
        self.clock = self._last_clock = self.clock + 1
        self._unindexed += _weight(record)
        self._unsaved_lines.append(Line(self.name, self.clock, record))

    def quote(self, text: Text) -> str:
        """Make sure that the journal has a text, and return its digest."""
        digest = text.digest
        if digest not in self.knows.texts:
            self.record(Quoted(text))
        return digest

    def record_refusal(self, refusal: Refused, cites: Iterable[str] = ()) -> None:
        """`cites` are the digests of the statements whose names or facts its words may show."""
        # A journal of edition 1 has nothing confidential, and stays as an older release reads it.
        if self.knows.ledger.now.takes_back:
            refusal = replace(refusal, cites=tuple(dict.fromkeys(cites)))
        self.record(refusal)

    def refusal(
        self,
        attempt: str,
        reason: str,
        details: Sequence[str] = (),
        errors: Sequence[Fact] = (),
        cites: Iterable[str] = (),
    ) -> str:
        """Turn down something that this agent itself tried. Only the message has the details."""
        self.record_refusal(Refused(self.name, attempt, reason, errors=tuple(errors)), cites)
        return "\n  ".join([f"{self.name} cannot {attempt}: {reason}", *details])

    def refuse(
        self,
        attempt: str,
        reason: str,
        details: Sequence[str] = (),
        errors: Sequence[Fact] = (),
        cites: Iterable[str] = (),
    ) -> NoReturn:
        raise RefusedError(self.refusal(attempt, reason, details, errors, cites))

    def refuse_over(self, statement: Statement, attempt: str, reason: str) -> NoReturn:
        self.refuse(attempt, reason, cites=[Text.of(statement).digest])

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
            self.save_index(LAG_AT_WORK)
