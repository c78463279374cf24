"""Signed traces in the spec's terms, where a signature is its key and a hash the thing itself."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from typing import TypeAlias, TypeVar, cast

from justact.auditing.recheck.dialect import SLICK
from justact.auditing.recheck.selections import Opened, opened_in
from justact.core import documents
from justact.core.register import Amendment, Selection
from justact.core.roster import Roster
from justact.core.rows import filled
from justact.core.statements import Statement
from justact.errors import InputError
from justact.signing.keys import verifies
from justact.slick.source import clean
from justact.trace import records
from justact.trace.branches import Trace
from justact.trace.format import Seal, seal_claim
from justact_spec.ledger import (
    accesses,
    conduct,
    confidence,
    entries,
    history,
    receipts,
    roster,
    vouching,
)
from justact_spec.ledger.duties import demands
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.verdicts import action_of, enactment_at
from justact_spec.runtime.messages import Message, affects
from justact_spec.slick.reader import read
from justact_spec.slick.syntax import Fact, Rule, Var

T = TypeVar("T")
Ledger: TypeAlias = history.Ledger[Message, Fact]
Copy: TypeAlias = entries.Copy[Message]
Opening: TypeAlias = entries.Opening[Message]


def citation_of(copy: Copy) -> documents.Citation:
    return cast("documents.Citation", copy.content.salt)


ADDRESSING = confidence.Addressing[Copy](
    lambda copy: copy.content.message.author, lambda copy: citation_of(copy).audience or None
)


def _unreadable(author: str, text: str) -> Message:
    return Message(author, (Rule((Var("X"), text)),))


@lru_cache(maxsize=4096)
def message(author: str, text: str) -> Message:
    try:
        rules = read(clean(text, author).text)
    except InputError:
        rules = None
    return _unreadable(author, text) if rules is None else Message(author, rules)


def position_of(ledger: Ledger, action: str) -> int:
    """That of the action with a name such as `amy 2`, or 0."""
    actor, _, count = action.rpartition(" ")
    own = [at for at, s in ledger.deeds if getattr(s.content, "actor", None) == actor]
    return next((at for number, at in enumerate(own, 1) if str(number) == count), 0)


class Symbolic:
    """What no trace opens, such as an action behind its hash, stands as a thing of its own."""

    def __init__(self, traces: Sequence[Trace], texts: dict[str, Statement]) -> None:
        self.traces, self._texts, first = traces, texts, traces[0].founding
        self._system = first.system_id
        self.founding = self._roster(first, self._system)
        self._ledgers: dict[str, Ledger] = {self._system: history.founded(self.founding)}
        self._steps: dict[str, tuple[str, documents.Entry]] = {}
        self._keys = defaultdict(set, {name: {keys.sign} for name, keys in first.agents.items()})
        self._openings: dict[tuple[str, str], documents.Opening] = {}
        self._writings: dict[tuple[str, str], documents.Writing] = {}
        self._tagged: dict[str, documents.Citation] = {}
        self._beyond: dict[int, int] = {}
        self.copy, self._selection = cache(self._copy), cache(self._selection_of)
        for trace in traces:
            for position, line in self.lines(trace):
                if isinstance(line.event, records.Logged):
                    step = trace.heads[position - 1], line.event.entry
                    self._steps[trace.heads[position]] = step
                self._note(line.event)

    @staticmethod
    def lines(trace: Trace) -> Iterator[tuple[int, records.Line]]:
        position = 0
        for _, line in trace.items:
            if isinstance(line, records.Line):
                position += isinstance(line.event, records.Logged)
                yield position, line

    def _note(self, record: records.Record) -> None:
        copies: Sequence[documents.Citation] = ()
        match record:
            case records.Logged(documents.RosterChange(_, new)):
                for name, keys in new.agents.items():
                    self._keys[name].add(keys.sign)
            case records.Logged(documents.AgreementsChange(_, agreements)):
                copies = agreements
            case records.Opened(opening):
                self._openings[opening.actor, opening.commitment] = opening
                copies = opening.citations
            case records.Vouched(copy, grounds):
                copies = (copy, *grounds.copies)
            case (
                records.Wrote(write)
                | records.Offered(write=write)
                | records.Answered(documents.Receipt(write=write))
            ) if write:
                self._writings[write.writer, write.commitment] = write
        self._tagged.update((copy.tag, copy) for copy in copies)

    def _sign(self, agent: str, signature: str, claimed: bytes, content: T) -> Signed[T]:
        """With whichever key of those that any roster gives the agent made the signature."""
        keys = (key for key in self._keys[agent] if verifies(key, signature, claimed))
        return Signed(next(keys, None), self._system, content)

    def signed(self, agent: str, document: documents.Signable, content: T) -> Signed[T]:
        return self._sign(agent, document.signature, document.claim(self._system), content)

    @staticmethod
    def _roster(given: Roster, system: str | None) -> roster.Roster:
        members = tuple((name, keys.sign) for name, keys in sorted(given.agents.items()))
        rules = given.administrators, given.threshold, given.revoked, given.mode == "enforce"
        office = given.office or None
        return roster.Roster(system, members, *rules, given.bounds.bounds, given.edition, office)

    def _copy(self, citation: documents.Citation) -> Copy:
        text = self._texts.get(citation.message)
        said = message(text.author, text.text) if text else _unreadable("", citation.message)
        statement = entries.Statement(said, citation, citation.edition, citation.draft is True)
        return self.signed(str(said.author), citation, statement)

    def _unknown(self, digest: str) -> Copy:
        return Signed(None, self._system, entries.Statement(_unreadable("", digest)))

    def _named(self, tag: str) -> Copy:
        return self.copy(self._tagged[tag]) if tag in self._tagged else self._unknown(tag)

    def _opening(self, actor: str, commitment: str) -> Opening:
        opening = self._openings.get((actor, commitment))
        basis, *extra = map(self.copy, opening.citations) if opening else [self._unknown("")]
        return entries.Opening(actor, commitment, basis, tuple(extra))

    def is_shown(self, ledger: Ledger, position: int) -> bool:
        """Whether some trace opens the action at this position, if there is one."""
        signed = enactment_at(ledger, position)
        return not signed or (signed.content.actor, signed.content.opening.nonce) in self._openings

    def mark(self, mark: documents.Mark) -> entries.Mark[Message, Fact]:
        if mark.head in self._steps or mark.head == self._system:
            seen = self.ledger(mark.head).entries
            if len(seen) == mark.position:
                return entries.Mark(seen, mark.time)
        length, end = mark.position, len(self._steps)
        if not 0 < length <= end:
            # Beyond every ledger, it matters only which positions are the same.
            length = self._beyond.setdefault(length, end + 1 + len(self._beyond))
        return entries.Mark((entries.Junk(mark.head),) * length, mark.time)

    def ledger(self, head: str) -> Ledger:
        """The spec's ledger after the entries that lead to this hash."""
        missing = [head]
        while missing[-1] not in self._ledgers:
            missing.append(self._steps[missing[-1]][0])
        for each in reversed(missing[:-1]):
            before, entry = self._steps[each]
            ledger = self._ledgers[before]
            self._ledgers[each] = history.append(SLICK, ledger, self._entry(ledger, entry))
        return self._ledgers[head]

    def _entry(self, ledger: Ledger, entry: documents.Entry) -> entries.Entry[Message, Fact]:
        match entry:
            case documents.Junk():
                return entries.Junk(entry.digest)
            case documents.RosterChange(serial, new):
                return self._change(entry, entries.Proposal(serial, self._roster(new, new.system)))
            case documents.AgreementsChange(serial, cited):
                return self._change(entry, entries.Proposal(serial, tuple(map(self.copy, cited))))
            case documents.Withdrawal(author, tags):
                copies = tuple(map(self._named, tags))
                return self.signed(author, entry, entries.Withdrawal(author, copies))
            case documents.Enactment(actor, commitment, _, mark):
                opening, at = self._opening(actor, commitment), self.mark(mark) if mark else None
                return self.signed(actor, entry, entries.Enactment(actor, opening, at))
            case documents.Write(writer, commitment, mark):
                what = self._writing(ledger, entry)
                write = entries.Write(writer, commitment, *what, self.mark(mark))
                return self.signed(writer, entry, write)
            case documents.Fulfilment(agent, tags, mark):
                deeds = dict(self._deeds(ledger, agent))
                done = tuple(deeds.get(tag) or (self._opening(agent, ""), tag) for tag in tags)
                return self.signed(agent, entry, entries.Fulfilment(agent, done, self.mark(mark)))

    def _change(
        self, entry: documents.Change, proposal: entries.Proposal[Message]
    ) -> entries.Change[Message]:
        claimed, approvals = entry.claim(self._system), entry.approvals.items()
        return entries.Change(proposal, tuple(self._sign(*a, claimed, proposal) for a in approvals))

    def _writing(self, ledger: Ledger, entry: documents.Write) -> tuple[Fact, int, Hashable]:
        wanted = entry.writer, entry.commitment
        # A repeat must cite what the first did, though the name may have got a position since.
        for _, signed in ledger.deeds:
            first = signed.content
            if isinstance(first, entries.Write) and (first.writer, first.salt) == wanted:
                return first.effect, first.action, first.contents
        if not (write := self._writings.get(wanted)):
            return entry.commitment, 0, None
        return write.effect, position_of(ledger, write.action), write.contents

    def _deeds(self, ledger: Ledger, agent: str) -> Iterator[tuple[str, tuple[Opening, Fact]]]:
        """What an agent could fulfil, by its hash: a duty, or the erasure of an effect's asset."""
        for _, entry in self._steps.values():
            if not (isinstance(entry, documents.Enactment) and entry.mark):
                continue
            if entry.actor == agent and (real := self._openings.get((agent, entry.commitment))):
                opening, time = self._opening(agent, entry.commitment), entry.mark.time
                payload = action_of(SLICK, opening).payload
                facts = SLICK.possible(history.current(ledger).bounds, time, payload)
                deeds = [duty.deed for _, duty in demands(SLICK, ledger, opening, time)]
                deeds += [SLICK.erasure(fact) for fact in facts if fact and affects(fact[0], fact)]
                yield from ((real.tag_of(deed), (opening, deed)) for deed in deeds)

    def request(
        self, ledger: Ledger, request: documents.AccessRequest
    ) -> Signed[accesses.Request[Message, Fact]]:
        cited = position_of(ledger, request.action)
        mark = self.mark(request.mark) if request.mark else None
        about = request.agent, request.holder, request.nonce, request.effect
        return self.signed(request.agent, request, accesses.Request(*about, cited, mark))

    def receipt(
        self, ledger: Ledger, receipt: documents.Receipt
    ) -> Signed[receipts.Receipt[Message, Fact]]:
        request, write = receipt.request, receipt.write
        contents = receipt.contents and documents.Writing.salted(receipt.contents, receipt.salt)
        at = self.position_of_write(ledger, write) if write else None
        rows = self._selection(receipt.rows) if receipt.rows and contents else None
        answer = receipts.Receipt(
            self.request(ledger, request), self.mark(receipt.mark), contents, at, rows
        )
        return self.signed(request.holder, receipt, answer)

    @cached_property
    def opened(self) -> dict[str, Opened]:
        """By the commitment in a receipt for rows."""
        journals: defaultdict[tuple[int, str], list[Amendment | Selection]] = defaultdict(list)
        for number, trace in enumerate(self.traces):
            for _, line in self.lines(trace):
                match line.event:
                    case records.Registered(change) | records.Selected(change):
                        journals[number, line.by].append(change)
        return {rows: each for journal in journals.values() for rows, each in opened_in(journal)}

    def _selection_of(self, rows: str) -> receipts.Selection[Message, Fact]:
        """One that no trace opens stands as one without subjects."""
        subjects, consents = self.opened.get(rows, Opened([], []))
        register = [
            receipts.Consent[Message, Fact](s, filled(each.pattern, s), self._named(each.tag(s)))
            for s, each in consents
        ]
        return receipts.Selection(tuple(register), tuple(subjects))

    @staticmethod
    def position_of_write(ledger: Ledger, write: documents.Writing) -> int:
        wanted = write.writer, write.commitment
        found = (at for at, signed in ledger.deeds if history.subject(signed.content)[:2] == wanted)
        return next(found, 0)

    def grounds(self, grounds: documents.Grounds) -> vouching.Grounds[Message, Fact]:
        copies = tuple(map(self.copy, grounds.copies))
        return vouching.Grounds(grounds.salt, copies, self.mark(grounds.mark))

    def vouched(self, record: records.Vouched) -> list[vouching.Vouched[Message, Fact]]:
        """One for each rule. A rule with a body vouches for the empty tuple, which is no fact."""
        copy, real = self.copy(record.statement), record.grounds
        if real.commitment != record.statement.grounds:
            return []
        facts = [() if rule.body else rule.head for rule in copy.content.message.contents]
        return [vouching.Vouched(copy, self.grounds(real), cast("Fact", fact)) for fact in facts]

    def _disclosure(self, real: documents.Disclosure) -> Signed[confidence.Disclosure[Copy]]:
        said = confidence.Disclosure(real.sender, real.receiver, tuple(map(self.copy, real.copies)))
        return self.signed(real.sender, real, said)

    def _journal(self, trace: Trace) -> conduct.Journal[Message, Fact]:
        ledger = self.ledger(trace.heads[-1])
        events = [(at, line.event) for at, line in self.lines(trace)]
        kept = dict.fromkeys(e.receipt for _, e in events if isinstance(e, records.Answered))
        told = [(at, e.disclosure) for at, e in events if isinstance(e, records.Disclosed)]
        opened = [(at, e) for at, e in events if isinstance(e, records.Vouched)]
        return conduct.Journal(
            "",
            ledger.entries,
            tuple(self.receipt(ledger, receipt) for receipt in kept),
            tuple((at, self._disclosure(each)) for at, each in told),
            tuple(
                (at, each)
                for at, record in opened
                if all(copy.message in self._texts for copy in record.grounds.copies)
                for each in self.vouched(record)
            ),
        )

    def seals(self, trace: Trace) -> dict[str, Signed[None]]:
        """Those of a trace, if all its writers have sealed it. It takes the spec to accept them."""
        seal = next((item for _, item in trace.items if isinstance(item, Seal)), None)
        if seal is None or trace.writers.difference(seal.seal):
            return {}
        claimed, ledger = (
            seal_claim(self._system, seal.prev, seal.seal),
            self.ledger(trace.heads[-1]),
        )
        seals = {name: self._sign(name, made, claimed, None) for name, made in seal.seal.items()}
        return seals if all(history.vouches(ledger, *each) for each in seals.items()) else {}

    @cached_property
    def sealed(self) -> list[list[conduct.Trace[Message, Fact]]]:
        """The spec's trace has one keeper, so a real one gives one for each of its seals."""
        return [
            [Signed(key, self._system, replace(journal, keeper=name)) for name, key in keys]
            for trace in self.traces
            for journal in [self._journal(trace)]
            for keys in [[(n, seal.key) for n, seal in self.seals(trace).items()] or [("", None)]]
        ]

    @property
    def journals(self) -> list[conduct.Trace[Message, Fact]]:
        return [journal for each in self.sealed for journal in each]
