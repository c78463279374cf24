"""From signed traces to events. Nothing is taken on a journal's word that can be checked."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from justact.core.documents import AgreementsChange, Citation, Enactment, RosterChange, describe
from justact.core.ledger import Ledger, evidence
from justact.core.statements import Statement
from justact.trace import events, records
from justact.trace.events import Event, Flaw
from justact.trace.format import BrokenChainError, Seal, TraceReader, seal_claim
from justact.trace.records import Line
from justact.trace.writer import causal_key


class _FlawError(Exception):
    """Nothing further in this trace can be believed."""

    def __init__(self, message: str, kind: str = "tampering") -> None:
        super().__init__(message)
        self.kind = kind


@dataclass
class _Source:
    """One trace, and how far it has been read."""

    reader: TraceReader
    writers: set[str] = field(default_factory=set)
    abandoned: bool = False

    def items(self) -> Iterator["_Item"]:
        position, key = 0, (0, False, 0)
        try:
            for number, item in self.reader:
                if isinstance(item, Line):
                    position += isinstance(item.event, records.Logged)
                    key = causal_key(position, item)
                yield key, self, f"{self.reader.name}:{number}", item
                if self.abandoned:
                    return
        except BrokenChainError as error:
            place = f"{self.reader.name}:{error.line}"
            yield key, self, place, Flaw(place, "tampering", str(error))


_Item = tuple[tuple[int, bool, int], _Source, str, Line | Seal | Flaw]


class SignedTraces:
    """The traces of one system, merged. `witnesses` are those whose seals have been verified."""

    def __init__(self, readers: Sequence[TraceReader]) -> None:
        self.ledger = Ledger(readers[0].header.roster)
        self.witnesses: dict[str, int] = {}
        self._readers = readers
        self._texts: dict[str, Statement] = {}
        self._names: dict[int, str] = {}
        self._opened: set[str] = set()
        self._served: set[bytes] = set()
        self._denied: set[tuple[str | None, str]] = set()
        self._clocks: dict[str, int] = {}

    def __iter__(self) -> Iterator[Event]:
        sources = []
        for reader in self._readers:
            if reader.header.roster.system_id == self.ledger.system:
                sources.append(_Source(reader).items())
            else:
                reason = f"this trace is of another system than {self._readers[0].name}"
                yield Flaw(f"{reader.name}:1", "other-system", reason)
        for (position, _, _), source, place, item in heapq.merge(*sources, key=lambda i: i[0]):
            try:
                if isinstance(item, Flaw):
                    yield item
                elif isinstance(item, Seal):
                    self._check_seal(source, position, item)
                else:
                    source.writers.add(item.by)
                    if event := self._event(place, position, item):
                        yield event
            except _FlawError as flaw:
                source.abandoned = True
                yield Flaw(place, flaw.kind, str(flaw))

    def _check_seal(self, source: _Source, position: int, seal: Seal) -> None:
        if unsigned := sorted(source.writers - seal.seal.keys()):
            raise _FlawError(f"the trace holds lines by {unsigned[0]}, who did not seal it")
        if not seal.seal:
            raise _FlawError("nobody sealed the trace")
        claimed = seal_claim(self.ledger.system, seal.prev, seal.seal)
        for agent, signature in seal.seal.items():
            if problem := self.ledger.epoch_at(position).signature_problem(
                agent, signature, claimed
            ):
                raise _FlawError(f"the seal does not hold: {problem}")
        for agent in seal.seal:
            self.witnesses[agent] = max(position, self.witnesses.get(agent, 0))

    def _text(self, digest: str) -> Statement:
        if digest not in self._texts:
            raise _FlawError("this line cites a message whose text is not in the trace")
        return self._texts[digest]

    def _proven(self, citation: Citation, position: int) -> Statement:
        statement = self._text(citation.message)
        if problem := self.ledger.epoch_at(position).statement_problem(citation, statement):
            raise _FlawError(f"{statement.name} is recorded as stated, but {problem}", "forgery")
        return statement

    def _event(self, place: str, position: int, line: Line) -> Event | None:
        by, record = line.by, line.event
        # Two exports by one agent overlap. What bears on a verdict is never skipped for that.
        repeated = line.clock <= self._clocks.get(by, -1)
        if not repeated:
            self._clocks[by] = line.clock
        match record:
            case records.Quoted(text):
                self._texts.setdefault(text.digest, text.statement())
                return None
            case records.Logged():
                return self._logged(place, position, by, record)
            case records.Opened(opening):
                slot = self.ledger.slot_of(opening)
                if slot is None:
                    raise _FlawError("this action is not in the ledger")
                if slot.name in self._opened:
                    return None if repeated else events.Saw(place, by, slot.name)
                for citation in opening.citations:
                    self._text(citation.message)
                self._opened.add(slot.name)
                found = evidence(opening, slot.epoch, self._texts)
                return events.Opened(place, by, slot.name, found)
            case records.Accessed():
                return self._accessed(place, position, record)
            case records.Diverged(checkpoint):
                if not self.ledger.contradicts(checkpoint):
                    return None
                message = (
                    f"{checkpoint.agent} signed for another ledger than {by} holds, up to position "
                    f"{checkpoint.position}: the broker showed two histories, or one of them lies"
                )
                return Flaw(place, "fork", message)
        return None if repeated else self._hearsay(place, position, by, record)

    def _logged(self, place: str, position: int, by: str, record: records.Logged) -> Event | None:
        ledger, entry = self.ledger, record.entry
        if position <= ledger.position:
            if ledger.head_after(position - 1, entry) != ledger.heads[position]:
                message = f"the traces hold different entries at position {position} of the ledger"
                raise _FlawError(message, "fork")
            return None
        refusal = ledger.refusal(entry, self._texts)
        ledger.append(entry, self._texts, accepted=refusal is None)
        if refusal is not None:
            return events.Refused(place, None, describe(entry), refusal, by)
        if isinstance(entry, AgreementsChange):
            return events.Agreed(place, ledger.now.agreements)
        if isinstance(entry, RosterChange):
            return events.RosterChanged(place, entry.roster)
        assert isinstance(entry, Enactment)
        self._names[position] = ledger.slots[entry.actor, entry.commitment].name
        return events.Enacted(place, entry.actor, self._names[position])

    def _accessed(self, place: str, position: int, record: records.Accessed) -> Event | None:
        request, contents = record.request, record.contents
        claimed = request.claim(self.ledger.system)
        if claimed in self._served:
            return None
        epoch = self.ledger.epoch_at(position)
        if problem := epoch.signature_problem(request.agent, request.signature, claimed):
            raise _FlawError(f"an access is recorded, but {problem}", "forgery")
        self._served.add(claimed)
        return events.Accessed(
            place, *request.effect, request.action, request.holder, contents.sha256, contents.size
        )

    def _hearsay(self, place: str, position: int, by: str, record: records.Record) -> Event | None:
        """The records on which no verdict rests."""
        match record:
            case records.Stated(citation):
                statement = self._proven(citation, position)
                return events.Stated(place, statement.author, statement)
            case records.Sent(message, to):
                return events.Sent(place, by, self._text(message), to)
            case records.Received(citation, sender):
                return events.Received(place, by, self._proven(citation, position), sender)
            case records.Forgot(message):
                return events.Forgot(place, by, self._text(message))
            case records.Saw(at):
                if self._names.get(at) not in self._opened:
                    raise _FlawError("this line cites an action that is not in the trace")
                return events.Saw(place, by, self._names[at])
            case records.Offered(asset, holder):
                return events.Offered(place, by, asset, holder)
            case records.Refused(agent, attempt, reason, request):
                if request and (agent, request) in self._denied:
                    return None
                self._denied.add((agent, request))
                return events.Refused(place, agent, attempt, reason, by)
            case records.Crashed():
                return events.Crashed(place, by)
        return events.Restarted(place, by)
