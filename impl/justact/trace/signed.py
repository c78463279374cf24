"""From signed traces to events. Nothing is taken on a journal's word that can be checked."""

import heapq
from collections.abc import Collection, Generator, Iterator, Sequence, Set
from contextlib import closing, suppress
from dataclasses import dataclass, field
from operator import itemgetter

from justact.core import blame, documents
from justact.core.blame import Branch, Kind, SignedHead, Word
from justact.core.documents import AccessRequest, Citation, Receipt, Writing, describe
from justact.core.ledger import Ledger
from justact.core.register import Amendment, Register, Selection
from justact.core.standing import KnownAction
from justact.core.statements import Statement
from justact.slick.printer import show_atom
from justact.trace import events, records
from justact.trace.branches import Trace
from justact.trace.events import Event, Flaw, Testimony
from justact.trace.format import Seal, seal_claim
from justact.trace.records import Line
from justact.trace.redaction import copies_in
from justact.trace.verifying_ahead import verified_ahead
from justact.trace.writer import causal_key
from justact_spec.slick.syntax import Fact


class _FlawError(Exception):
    """The line cannot be true."""

    def __init__(self, message: str, kind: Kind = "tampering") -> None:
        super().__init__(message)
        self.kind = kind


@dataclass(eq=False)
class _Source:
    """One trace, as far as it has been read. `reached` is where each writer's last line is."""

    trace: Trace
    reached: dict[str, int] = field(default_factory=dict)
    sealers: dict[str, str] = field(default_factory=dict)
    caught: set[str] = field(default_factory=set)
    stopped_at: int | None = None

    def items(self) -> Iterator["_Item"]:
        position, key = 0, (0, False, 0)
        for place, item in self.trace.items:
            if isinstance(item, Line):
                position += isinstance(item.event, records.Logged)
                key = causal_key(position, item)
            yield key, self, place, item


_Item = tuple[tuple[int, bool, int], _Source, str, Line | Seal | Flaw]


class SignedTraces:
    """The traces of one branch, merged. A line that cannot be true spoils no other.

    `witnesses` are those whose seals have been verified, with the position where their trace ends.
    `heads` has every signed head with its place. The `disputed` keys are known only once all the
    branches have been read.
    """

    def __init__(
        self, traces: Sequence[Trace], texts: dict[str, Statement], others: Sequence[Trace] = ()
    ) -> None:
        """`others` are the traces of other branches."""
        self.ledger = Ledger(traces[0].founding)
        self.witnesses: dict[str, int] = {}
        self.branch = Branch(self.ledger)
        self.disputed: Collection[tuple[str, str]] = ()
        self.heads: dict[SignedHead, str] = {}
        self.dates: dict[str, set[documents.Mark]] = {}
        self.denials: dict[tuple[str | None, str], list[Word]] = {}
        self._arrived: dict[tuple[str, str], list[tuple[Word, int]]] = {}
        self.roster_changes: dict[int, events.RosterChanged] = {}
        self.vouchings: dict[Citation, tuple[str, documents.Grounds | None]] = {}
        self.actions = self.branch.actions
        self._sources, self._others = [_Source(trace) for trace in traces], others
        self._seals: dict[str, dict[str, int]] = {}
        self._writes: dict[tuple[str, Fact], list[tuple[Word, documents.Blob]]] = {}
        self.texts = texts
        self._names: dict[int, str] = {}
        self._heard_of: dict[Writing, Word] = {}
        self._copies: set[Citation] = set()
        self._cited: set[str] = set()
        self._withdrawals: list[events.Withdrew] = []
        self._testimonies: dict[AccessRequest, Testimony] = {}
        self._seen: set[object] = set()
        self._requests: dict[str, documents.Request] = {}
        self._registers: dict[tuple[_Source, str], list[Amendment | Selection]] = {}
        self._of_rows: dict[str, list[Receipt]] = {}
        self._tables: dict[Writing, list[Word]] = {}
        self.concealed: dict[Receipt, documents.Blob] = {}
        """The contents behind each receipt for rows, where a trace shows them."""

    def sealed_to(self, agent: str) -> int:
        """How far the agent's own sealed lines go, or -1."""
        seals = self._seals.get(agent, {}).items()
        return max((at for key, at in seals if (agent, key) not in self.disputed), default=-1)

    def written(self, request: AccessRequest) -> set[documents.Blob]:
        """What the holder's own sealed lines say that it wrote under that name, in edition 1."""
        lines = self._writes.get((request.holder, request.asset), ())
        return {contents for word, contents in lines if word.by in word.sealers}

    def arrived(self, request: AccessRequest) -> int | None:
        """If the reader's own sealed lines say that a read broke off, how many bytes it had."""
        lines = self._arrived.get((request.agent, request.nonce), ())
        return max((size for word, size in lines if word.by in word.sealers), default=None)

    def is_table(self, write: Writing) -> bool:
        """By its writer's own sealed lines."""
        return any(map(blame.keeper_at_fault, self._tables.get(write, ())))

    def opened_rows(self) -> Iterator[tuple[Receipt, Register, Set[str]]]:
        """Each receipt for rows that some journal opens, with the register then, and the subjects.

        The commitment shows that they are the holder's, so no seal is needed.
        """
        unopened = dict(self._of_rows)
        for changes in self._registers.values():
            register = Register()
            for change in changes if unopened else ():
                register.apply(change)
                if isinstance(change, Selection):
                    subjects = register.readers[change.request.agent, change.request.asset].latest
                    for receipt in unopened.pop(register.commitment(change.salt, subjects), ()):
                        yield receipt, register, subjects

    def shown(self) -> Iterator[blame.Shown]:
        for source in self._sources:
            position = min(len(source.trace.heads) - 1, self.ledger.position)
            yield blame.Shown(self.ledger, position, source.sealers)

    def __iter__(self) -> Generator[Event, None, None]:
        merged = heapq.merge(*(source.items() for source in self._sources), key=itemgetter(0))
        founding = self.ledger.epochs[0].roster
        with closing(verified_ahead(merged, itemgetter(3), founding)) as items:
            yield from self._in_order(items)
        yield from self._receipts_from_other_branches()
        yield from self._doubtful_writes()
        self._name_the_withdrawn()

    def _in_order(self, items: Iterator[_Item]) -> Iterator[Event]:
        early: list[tuple[_Source, Word, Line]] = []
        for (position, _, _), source, place, item in items:
            if isinstance(item, Flaw):
                yield item
            elif isinstance(item, Seal):
                if problem := self._seal_problem(source, place, position, item):
                    yield Flaw(place, "tampering", problem)
            elif source.stopped_at is not None:
                source.reached.setdefault(item.by, 0)
            else:
                word = Word(place, item.by, position, source.sealers)
                record = item.event
                # A receipt is judged by the ledger that it names, which is not all there yet.
                if isinstance(record, records.Answered) and _reach(record.receipt) > position:
                    early.append((source, word, item))
                else:
                    yield from self._checked(source, word, item)
                source.reached[item.by] = min(position, self.ledger.position)
        for line in early:
            yield from self._checked(*line)

    def _checked(self, source: _Source, word: Word, line: Line) -> Iterator[Event]:
        try:
            yield from self._events(source, word, line)
        except _FlawError as flaw:
            if line.by not in source.caught:
                source.caught.add(line.by)
                yield Flaw(word.place, flaw.kind, str(flaw), word)

    def _receipts_from_other_branches(self) -> Iterator[Event]:
        """The receipts for this ledger that other branches keep, and the actions that they cite."""
        ledger = self.ledger
        lines = [
            (Word(place, item.by, ledger.position, {}), item.event)
            for trace in self._others
            for place, item in trace.items
            if isinstance(item, Line) and isinstance(item.event, records.Answered | records.Opened)
        ]
        for word, record in sorted(lines, key=lambda line: isinstance(line[1], records.Opened)):
            # A line that cannot be true is reported in its own branch.
            with suppress(_FlawError):
                if isinstance(record, records.Opened):
                    if (slot := ledger.slot_of(record.opening)) and slot.name in self._cited:
                        yield from self._opened(word, record.opening, repeated=True)
                elif ledger.on_record(record.receipt.mark, ledger.position):
                    yield from self._answered(word, record.receipt)

    def _seal_problem(self, source: _Source, place: str, position: int, seal: Seal) -> str | None:
        if unsigned := sorted(source.reached.keys() - seal.seal.keys()):
            return f"the trace holds lines by {unsigned[0]}, who did not seal it"
        if not seal.seal:
            return "nobody sealed the trace"
        position = position if source.stopped_at is None else source.stopped_at
        epoch = self.ledger.epoch_at(position)
        claimed = seal_claim(self.ledger.system, seal.prev, seal.seal)
        for agent, signature in seal.seal.items():
            if problem := epoch.signature_problem(agent, signature, claimed):
                return f"the seal does not hold: {problem}"
        for agent, signature in seal.seal.items():
            key = source.sealers[agent] = epoch.key_behind(agent, signature, claimed)
            self.witnesses[agent] = max(position, self.witnesses.get(agent, 0))
            reached, seals = source.reached.get(agent, 0), self._seals.setdefault(agent, {})
            seals[key] = max(reached, seals.get(key, 0))
            self.heads.setdefault(
                SignedHead(agent, key, reached, self.ledger.heads[reached]), place
            )
        return None

    def _name_the_withdrawn(self) -> None:
        """A withdrawal names only tags, and a trace may show the statement long before or after."""
        if self._withdrawals:
            texts = [(self.texts[copy.message], copy.tag) for copy in self._copies]
            known = {(statement.author, tag): statement for statement, tag in texts}
            for event in self._withdrawals:
                found = (known.get((event.agent, tag)) for tag in event.tags)
                event.statements.extend(dict.fromkeys(filter(None, found)))

    def _is_new(self, *key: object) -> bool:
        count = len(self._seen)
        self._seen.add(key)
        return len(self._seen) > count

    def _text(self, digest: str) -> Statement:
        if digest not in self.texts:
            raise _FlawError("this line cites a message whose text is not in the trace")
        return self.texts[digest]

    def _proven(self, citation: Citation, position: int) -> Statement:
        statement, epoch = self._text(citation.message), self.ledger.epoch_at(position)
        if problem := epoch.statement_problem(citation, statement):
            raise _FlawError(f"{statement.name} is recorded as stated, but {problem}", "forgery")
        if statement.author in epoch.offices and not self.ledger.was_agreed(statement, position):
            raise _FlawError(f"{statement.name} is recorded as the office's, unagreed", "forgery")
        self._copies.add(citation)
        return epoch.reading(statement)

    def _events(self, source: _Source, word: Word, line: Line) -> Iterator[Event]:
        record = line.event
        if isinstance(record, records.Quoted):
            self.texts.setdefault(record.message.digest, record.message.statement())
            return
        if isinstance(record, records.Logged):
            if word.position > self.ledger.position:
                yield self._logged(source, word, record.entry)
            return
        # Two exports by one agent overlap. What bears on a verdict is never skipped for that.
        for copy in copies_in(record):
            if copy.grounds:
                self.vouchings.setdefault(copy, (word.place, None))
        repeated = len(self._sources) > 1 and not self._is_new(line.by, line.clock, record)
        match record:
            case records.Opened(opening):
                yield from self._opened(word, opening, repeated)
            case records.Accessed(request, contents):
                yield from self._accessed(word, request, contents)
            case records.Answered(receipt, contents, salt):
                if contents and receipt.rows:
                    if Receipt.concealed(contents, salt) != receipt.contents:
                        raise _FlawError("these are not the contents that the receipt conceals")
                    self.concealed[receipt] = contents
                yield from self._answered(word, receipt)
            case records.Registered(change) | records.Selected(change):
                self._registers.setdefault((source, word.by), []).append(change)
            case records.Wrote(write, contents, salt, table):
                if write.writer != word.by or not write.holds(write.asset, contents, salt):
                    raise _FlawError("this write is another's, or of other contents")
                self._require_entered(write, word.position)
                if table:
                    self._tables.setdefault(write, []).append(word)
                if self._is_new(write):
                    yield _access(word, write.effect, write.action, write.writer, contents, write)
            case records.Vouched(copy, grounds):
                author = self._proven(copy, word.position).author
                if grounds.commitment != copy.grounds:
                    raise _FlawError("these are not the grounds that the statement commits to")
                self.dates.setdefault(author, set()).add(grounds.mark)
                self.vouchings[copy] = word.place, grounds
            case records.Disclosed(disclosure):
                yield from self._disclosed(word, disclosure)
            case records.Requested(asked):
                self._require_signature(word, asked.reader, asked, "a request")
                if asked.commitment not in self._requests:
                    self._requests[asked.commitment] = asked
                    yield events.Requested(word.place, asked.reader, asked)
            case records.Decided(decision):
                yield from self._decided(word, decision)
            case records.BrokeOff(request, arrived):
                self._arrived.setdefault((word.by, request), []).append((word, arrived))
            case records.Refused():
                yield from self._refused(word, record, repeated)
            case records.Diverged(checkpoint) if self.ledger.contradicts(checkpoint):
                agent, key = checkpoint.agent, self.ledger.now.key_of(checkpoint.agent, checkpoint)
                signed = SignedHead(agent, key, checkpoint.position, checkpoint.head)
                self.heads.setdefault(signed, word.place)
                message = (
                    f"{checkpoint.agent} signed for another ledger than {word.by} holds, up to "
                    f"position {checkpoint.position}: the broker showed two histories, or one of "
                    "them lies"
                )
                yield Flaw(word.place, "fork", message)
            case _:
                told = list(self._informative_events(word, record))
                yield from () if repeated else told

    def _refused(self, word: Word, record: records.Refused, repeated: bool) -> Iterator[Event]:
        agent, request, told = record.agent, record.request, (record.attempt, record.reason)
        kind: events.RefusalKind = "refused"
        if records.is_denial(record, word.by):
            kind = "denied"
            self.denials.setdefault((agent, request), []).append(word)
        if not repeated and (not request or self._is_new(agent, request, *told)):
            yield events.Refused(word.place, agent, *told, word.by, "word", record.errors, kind)

    def _require_signature(
        self, word: Word, agent: str, document: documents.Signable, what: str
    ) -> None:
        if not self.ledger.epoch_at(word.position).has_signed(agent, document):
            raise _FlawError(f"{what} is recorded that {agent} did not sign", "forgery")

    def _decided(self, word: Word, decision: documents.Decision) -> Iterator[Event]:
        self._require_signature(word, decision.agent, decision, "an answer")
        request = self._requests.get(decision.request)
        if not (request and decision.answers(request)):
            raise _FlawError("this line answers a request that is not in the trace")
        if self._is_new(decision):
            yield events.Decided(word.place, decision.agent, request, decision)

    def _disclosed(self, word: Word, disclosure: documents.Disclosure) -> Iterator[Event]:
        sender = disclosure.sender
        self._require_signature(word, sender, disclosure, "a disclosure")
        if disclosure.leaked and self._is_new(disclosure):
            messages = tuple(copy.message for copy in disclosure.leaked)
            yield events.Leaked(word.place, sender, disclosure.receiver, messages)

    def _note_mark(self, agent: str, key: str, mark: documents.Mark, word: Word) -> None:
        self.heads.setdefault(SignedHead(agent, key, mark.position, mark.head), word.place)
        self.dates.setdefault(agent, set()).add(mark)

    def _logged(self, source: _Source, word: Word, entry: documents.Entry) -> Event:
        ledger, place = self.ledger, word.place
        refusal = ledger.refusal(entry, self.texts)
        cited = entry.agreements if isinstance(entry, documents.AgreementsChange) else ()
        # Leaving out a text would turn the change into junk, and make honest actions unbased.
        lacking = any(citation.message not in self.texts for citation in cited)
        if lacking and isinstance(entry, documents.Change) and not ledger.approval_problem(entry):
            source.stopped_at = ledger.position
            raise _FlawError("this change cites an agreement whose text is not in the trace")
        marked = (
            isinstance(entry, documents.Enactment | documents.Write | documents.Fulfilment)
            and entry
        )
        if marked and marked.mark and (key := ledger.now.key_of(marked.signer, marked)):
            self._note_mark(marked.signer, key, marked.mark, word)
        before = ledger.now
        ledger.append(entry, self.texts, accepted=refusal is None)
        if refusal is not None:
            return events.Refused(
                place, None, describe(entry), refusal, word.by, "ledger", (), "skipped"
            )
        match entry:
            case documents.AgreementsChange():
                self._copies.update(entry.agreements)
                return events.Agreed(place, ledger.now.agreements, tuple(before.approvers(entry)))
            case documents.RosterChange():
                change = events.RosterChanged(place, entry.roster, tuple(before.approvers(entry)))
                return self.roster_changes.setdefault(ledger.position, change)
            case documents.Withdrawal(author, tags):
                self._withdrawals.append(events.Withdrew(place, author, word.position, tags, []))
                return self._withdrawals[-1]
            case documents.Fulfilment(agent, tags):
                return events.Fulfilled(place, agent, len(tags))
            case documents.Write(writer):
                return events.Committed(place, writer)
        assert isinstance(entry, documents.Enactment)
        slot = ledger.slots[entry.actor, entry.commitment]
        self._names[slot.position], self.branch.enacted[slot.name] = slot.name, slot.position
        return events.Enacted(place, entry.actor, slot.name, entry.commitment)

    def _opened(self, word: Word, opening: documents.Opening, repeated: bool) -> Iterator[Event]:
        slot = self.ledger.slot_of(opening)
        if slot is None or slot.position > word.position:
            raise _FlawError("this action is not in the ledger")
        if slot.name not in self.actions:
            for citation in opening.citations:
                self._text(citation.message)
            self._copies.update(opening.citations)
            known = self.actions[slot.name] = KnownAction(slot, opening, self.ledger, self.texts)
            yield events.Opened(word.place, word.by, slot.name, known.evidence, known)
        elif not repeated:
            yield events.Saw(word.place, word.by, slot.name)

    def _require_signed(self, request: AccessRequest, position: int) -> None:
        epoch, claimed = self.ledger.epoch_at(position), request.claim(self.ledger.system)
        if problem := epoch.signature_problem(request.agent, request.signature, claimed):
            raise _FlawError(f"an access is recorded, but {problem}", "forgery")

    def _accessed(
        self, word: Word, request: AccessRequest, contents: documents.Blob
    ) -> Iterator[Event]:
        """Each signed request is an access, also if another has the same nonce."""
        self._require_signed(request, word.position)
        if word.by not in (request.agent, request.holder):
            raise _FlawError(f"{word.by} records an access in which it had no part", "forgery")
        upgraded = self.ledger.epoch_at(word.position).signs_marks
        if request.mark or (upgraded and word.by != request.holder):
            raise _FlawError("a read of edition 2 is recorded without its receipt", "forgery")
        if request not in self._testimonies:
            proof = self._testimonies[request] = Testimony(request, [])
            yield _access(word, request.effect, request.action, request.holder, contents, proof)
        self._testimonies[request].lines.append((word, contents))
        if request.verb == "writes" and word.by == request.holder:
            self._writes.setdefault((word.by, request.asset), []).append((word, contents))

    def _answered(self, word: Word, receipt: Receipt) -> Iterator[Event]:
        """A receipt speaks for itself, wherever its line stands and whoever keeps it."""
        request, mark, ledger = receipt.request, receipt.mark, self.ledger
        epoch = ledger.epoch_at(mark.position)
        key, asked = epoch.key_of(request.holder, receipt), epoch.key_of(request.agent, request)
        if request.mark:
            # A reader has signed for its own position, whatever became of its request.
            then = ledger.epoch_at(request.mark.position)
            if own := asked if then is epoch else then.key_of(request.agent, request):
                self._note_mark(request.agent, own, request.mark, word)
        if not key:
            raise _FlawError(f"a receipt is recorded that {request.holder} did not sign", "forgery")
        if not self._is_new(receipt):
            return
        self._cited.add(request.action)
        self._note_mark(request.holder, key, mark, word)
        here = ledger.on_record(mark, ledger.position)
        if (write := receipt.write) and (write.writer, write.commitment) in ledger.writes:
            self._heard_of.setdefault(write, word)
        if receipt.contents is None:
            attempt = f"read {show_atom(request.asset)}"
            told = attempt, receipt.refusal
            backing: events.Backing = "signed" if asked else "word"
            yield events.Refused(
                word.place, request.agent, *told, request.holder, backing, (), "denied"
            )
            if asked and here and blame.reader_at_fault(self.branch, receipt):
                message = f"{request.agent} asked to {attempt} before {request.action} was enacted"
                yield Flaw(
                    word.place, "false-request", message, _signed_by(request.agent, asked, word)
                )
        elif asked:
            if receipt.rows:
                self._of_rows.setdefault(receipt.rows, []).append(receipt)
            contents = self.concealed.get(receipt) if receipt.rows else receipt.contents
            yield _access(word, request.effect, request.action, request.holder, contents, receipt)
        elif here:
            message = f"{request.holder} signed a receipt for a request that does not count"
            yield Flaw(word.place, "forgery", message, _signed_by(request.holder, key, word))
        else:
            message = "a receipt for another ledger is recorded, whose request does not count here"
            yield Flaw(word.place, "forgery", message)

    def _require_entered(self, write: Writing, position: int) -> None:
        slot = self.ledger.writes.get((write.writer, write.commitment))
        if slot is None or slot.position > position:
            raise _FlawError("this write is not in the ledger")

    def _doubtful_writes(self) -> Iterator[Event]:
        """A write that only others have heard of is told if it needs an audit."""
        for write, word in self._heard_of.items():
            if self._is_new(write) and not self.branch.write_justified(write).justified:
                yield _access(word, write.effect, write.action, write.writer, None, write)

    def _informative_events(self, word: Word, record: records.Record) -> Iterator[Event]:
        """The records on which no verdict rests."""
        place, by = word.place, word.by
        match record:
            case records.Stated(citation):
                statement = self._proven(citation, word.position)
                yield events.Stated(place, statement.author, statement, citation.audience)
            case records.Sent(message, to):
                yield events.Sent(place, by, self._text(message), to)
            case records.Received(citation, sender):
                yield events.Received(place, by, self._proven(citation, word.position), sender)
            case records.Forgot(message):
                yield events.Forgot(place, by, self._text(message))
            case records.Saw(at):
                if self._names.get(at) not in self.actions:
                    raise _FlawError("this line cites an action that is not in the trace")
                yield events.Saw(place, by, self._names[at])
            case records.Offered(asset, holder, _, write):
                if write:
                    self._require_entered(write, word.position)
                    self._heard_of.setdefault(write, word)
                yield events.Offered(place, by, asset, holder)
            case records.Erased(asset):
                yield events.Erased(place, by, asset)
            case records.Crashed():
                yield events.Crashed(place, by)
            case records.Restarted():
                yield events.Restarted(place, by)


def _reach(receipt: Receipt) -> int:
    return max(mark.position for mark in (receipt.mark, receipt.request.mark) if mark)


def _signed_by(agent: str, key: str, line: Word) -> Word:
    """What bears an agent's signature is that agent's word, whoever keeps it."""
    return Word(line.place, agent, line.position, {agent: key})


def _access(
    word: Word,
    effect: tuple[str, str, Fact],
    action: str,
    holder: str,
    contents: documents.Blob | None,
    proof: events.Proof,
) -> events.Accessed:
    sha256, size = (contents.sha256, contents.size) if contents else (None, None)
    return events.Accessed(word.place, *effect, action, holder, sha256, size, proof)
