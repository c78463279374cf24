"""The questions on signed traces."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cache, cached_property, partial
from typing import TypeAlias, TypeVar

from justact.auditing.recheck.dialect import SLICK
from justact.auditing.recheck.questions import NoRuleError, Question, effects_of, name_of
from justact.auditing.recheck.symbolic import ADDRESSING, Ledger, Symbolic, position_of
from justact.auditing.report import AuditedAccess, AuditedAction, Report
from justact.auditing.results import Vouching
from justact.core import documents
from justact.slick.printer import show_atom
from justact.trace import branches, records
from justact.trace.events import Testimony
from justact_spec.ledger import (
    accesses,
    blame,
    conduct,
    duties,
    findings,
    verdicts,
    vouching,
)
from justact_spec.ledger.entries import Enactment
from justact_spec.ledger.history import current, on_record, rewound, vouches
from justact_spec.ledger.receipts import at_mark, attested, justified_at
from justact_spec.runtime.messages import Action, Message
from justact_spec.slick.syntax import Fact

R = TypeVar("R", bound=records.Record)
_Judged: TypeAlias = tuple[bool | None, frozenset[Hashable]]
"""Whether an access is justified, and whom it blames."""
_DUTIES = ("late-duty", "overdue-duty")


def _is_for_the_spec(access: AuditedAccess) -> bool:
    """It is decided, or else may lack only the opening of its rows."""
    of_rows = isinstance(proof := access.event.proof, documents.Receipt) and proof.rows
    return access.justified is not None or bool(of_rows and access.cited and access.cited.permitted)


class OfSigned:
    """To list the questions asks the spec nothing yet."""

    def __init__(self, report: Report, symbolic: Symbolic, at: int | None) -> None:
        self._report, self._spec, self._at = report, symbolic, at
        self._tips = [tip.heads[-1] for tip, *_ in branches.branches(symbolic.traces)]
        self._blamed: dict[Hashable, set[str]] = {}
        for finding in report.findings:
            about = finding.access.identity if finding.access else finding.action
            kind, about = ("duty", None) if finding.kind in _DUTIES else (finding.kind, about)
            self._blamed.setdefault((kind, about), set()).update(finding.blames)

    def _blames(self, about: Hashable, *kinds: str) -> frozenset[str]:
        return frozenset(agent for kind in kinds for agent in self._blamed.get((kind, about), ()))

    def _ledgers(self) -> list[Ledger]:
        return list(map(self._spec.ledger, self._tips))

    def _records(self, kind: type[R]) -> Iterator[R]:
        events = (line.event for trace in self._spec.traces for _, line in self._spec.lines(trace))
        return (event for event in events if isinstance(event, kind))

    def _undisputed(self, keys: Iterable[tuple[Hashable, Hashable]]) -> frozenset[Hashable]:
        spec, forked = self._spec, len(self._tips) > 1
        doubt = partial(blame.disputed, SLICK, spec.founding, spec.journals if forked else [])
        return frozenset(agent for agent, key in keys if not doubt(agent, key))

    def _sealed(self, agent: str, ledger: Ledger) -> list[tuple[str, Hashable]]:
        """The keys with which an agent sealed traces that start with this ledger."""
        return [
            (agent, trace.key)
            for trace in self._spec.journals
            if trace.content.keeper == agent
            and trace.content.shown[: len(ledger.entries)] == ledger.entries
        ]

    def __iter__(self) -> Iterator[Question]:
        report = self._report
        for row in report.actions:
            yield from self._of_action(row) if row.known and row.permitted is not None else ()
        for access in report.accesses:
            yield from self._of_access(access) if _is_for_the_spec(access) else ()
        for each in report.vouched:
            if each.grounded is not None:
                yield Question(each.name, "grounded", each.grounded, partial(self._grounded, each))
        whole = "the traces"
        for kind, ask in [
            ("two-histories", self._two_histories),
            ("false-request", self._false_requests),
            ("duty", self._defaulters),
            ("leak", self._leakers),
            ("ungrounded", self._misvouchers),
        ]:
            yield Question(whole, f"blamed for {kind}", self._blames(None, kind), ask)
        yield Question(whole, "left out", frozenset(), self._left_out)

    def _of_action(self, row: AuditedAction) -> Iterator[Question]:
        assert row.known and row.verdict
        at, heads = row.position, row.known.ledger.heads
        then, end = (partial(self._spec.ledger, head) for head in (heads[at], heads[-1]))

        def effects() -> list[frozenset[Fact]]:
            if (signed := verdicts.enactment_at(then(), at)) is None:
                return [frozenset()]
            deed, roster = signed.content, current(then())
            action = verdicts.action_of(SLICK, deed.opening)
            assert isinstance(action, Action)
            return [effects_of(action, roster.edition, roster.bounds, verdicts.time_of(deed))]

        def stands(now: int) -> list[bool]:
            (had,) = effects()
            return [all(accesses.stands(SLICK, end(), at, (each[0], each), now) for each in had)]

        ask = partial(Question, row.name)
        yield ask("permitted", row.permitted, lambda: [verdicts.was_permitted(SLICK, then(), at)])
        yield ask("lapsed", row.lapsed, lambda: [verdicts.lapsed(SLICK, then(), at)])
        if row.verdict.valid is not None:
            yield ask("effects", row.effects, effects)
        if self._at is not None and row.time is not None and row.permitted and row.effects:
            yield ask("stands", row.standing.justified, partial(stands, self._at))
        blamed = self._blames(row.name, "prohibited-action")
        yield ask("blamed", blamed, partial(self._actors, row.name))
        if row.time is not None and row.permitted:
            found = {duty.status for duty in self._report.duties if duty.action == row.name}
            yield ask("duties", frozenset(found), partial(self._duties, row.name))

    def _shows(self, ledger: Ledger, action: str) -> bool:
        return self._spec.is_shown(ledger, position_of(ledger, action))

    def _rows(self, name: str) -> Iterator[tuple[int, Ledger]]:
        """Where each branch has a decided action of that name."""
        for ledger in self._ledgers():
            if (at := position_of(ledger, name)) and self._spec.is_shown(ledger, at):
                yield at, ledger

    def _actors(self, name: str) -> list[frozenset[Hashable]]:
        keys = []
        for at, ledger in self._rows(name):
            signed, then = verdicts.enactment_at(ledger, at), rewound(SLICK, ledger, at)
            assert signed is not None
            actor, opening = str(signed.content.actor), signed.content.opening
            at_fault = blame.actor_at_fault(SLICK, ledger, at, actor)
            # The spec has no blame for edition 1, so its verdicts are put together here.
            if signed.content.mark is None and not verdicts.was_permitted(SLICK, ledger, at):
                language, payload = (
                    SLICK.at(current(then).bounds, None),
                    verdicts.action_of(SLICK, opening).payload,
                )
                valid = verdicts.legible(SLICK, then, opening) and language.valid(
                    language.extract(payload)
                )
                at_fault = not valid or bool(self._undisputed(self._sealed(actor, then)))
            keys += [(actor, signed.key)] * at_fault
        return [self._undisputed(keys)]

    def _duties(self, name: str) -> list[frozenset[str]]:
        return [
            frozenset(
                duties.status(ledger, at, duty, self._at, marks).value
                for at, ledger in self._rows(name)
                for duty in duties.duties(SLICK, ledger, at)
                for marks in [findings.marks_by(SLICK, ledger, self._journals, duty.agent)]
            )
        ]

    def _of_access(self, access: AuditedAccess) -> Iterator[Question]:
        proof, kinds = access.event.proof, ["unjustified-access"]
        if isinstance(proof, documents.Receipt):
            judge, kinds = (
                partial(self._receipt, proof),
                [*kinds, "false-receipt", "unconsented-row"],
            )
        elif isinstance(proof, documents.Writing):
            judge = partial(self._write, proof)
        else:
            assert isinstance(proof, Testimony)
            judge = partial(self._testimony, proof.request)

        @cache
        def judged() -> list[_Judged]:
            found = [each for ledger in self._ledgers() for each in judge(ledger)]
            return found or [(None, frozenset())] * (access.justified is None)

        yield Question(
            name_of(access), "justified", access.justified, lambda: [j for j, _ in judged()]
        )
        blamed = self._blames(access.identity, *kinds)
        yield Question(
            name_of(access),
            "blamed",
            blamed,
            lambda: [frozenset().union(*(b for _, b in judged()))],
        )
        if access.subjects is not None:
            assert isinstance(proof, documents.Receipt)
            yield Question(
                name_of(access), "subjects", access.subjects, partial(self._count, proof)
            )

    def _count(self, receipt: documents.Receipt) -> list[int]:
        opened = self._spec.opened.get(receipt.rows)
        return [len(opened.subjects)] if opened else []

    def _write(self, write: documents.Writing, ledger: Ledger) -> Iterator[_Judged]:
        if (at := self._spec.position_of_write(ledger, write)) and self._shows(
            ledger, write.action
        ):
            at_fault = blame.writer_at_fault(SLICK, ledger, at, write.writer)
            keys = [(write.writer, dict(ledger.deeds)[at].key)] * at_fault
            yield accesses.write_justified(SLICK, ledger, at), self._undisputed(keys)

    def _receipt(self, real: documents.Receipt, ledger: Ledger) -> Iterator[_Judged]:
        receipt = self._spec.receipt(ledger, real)
        request, mark = receipt.content.request, receipt.content.mark
        if not (attested(SLICK, ledger, receipt) and self._shows(ledger, real.request.action)):
            return
        if real.write and not self._shows(ledger, real.write.action):
            raise NoRuleError("no trace shows the action of the write that was served")
        if real.write is None and self._blames(real, "false-receipt"):
            raise NoRuleError("the spec knows no write of edition 1")
        if not real.rows and self._blames(real, "unconsented-row"):
            raise NoRuleError("the spec does not know which writes are tables")
        genuine = accesses.genuine(at_mark(SLICK, ledger, mark), request)
        justified = genuine and justified_at(SLICK, ledger, request.content, mark)
        keys = [(real.request.holder, receipt.key)] * blame.holder_at_fault(SLICK, ledger, receipt)
        keys += [(real.request.agent, request.key)] * blame.reader_at_fault(SLICK, ledger, receipt)
        is_concealed = justified and real.rows and real.rows not in self._spec.opened
        yield None if is_concealed else justified, self._undisputed(keys)

    def _testimony(self, real: documents.AccessRequest, ledger: Ledger) -> Iterator[_Judged]:
        """In edition 1, a holder's line is judged where it stands, and a reader's by less."""
        request, access = self._spec.request(ledger, real), (real.agent, real.effect)
        cited, words = request.content.action, []
        for trace in self._spec.traces:
            seals = self._spec.seals(trace)
            if not conduct.fits(
                conduct.Journal("", self._spec.ledger(trace.heads[-1]).entries), ledger.entries
            ):
                continue
            for position, line in self._spec.lines(trace):
                if not (isinstance(line.event, records.Accessed) and line.event.request == real):
                    continue
                then = self._spec.ledger(trace.heads[position])
                if line.by == real.holder:
                    justified = accesses.genuine(then, request) and accesses.justified(
                        SLICK, then, cited, access, 0
                    )
                    served = (
                        justified
                        if line.by == real.agent
                        else accesses.serves(SLICK, then, request, 0)
                    )
                elif line.by == real.agent and current(then).edition == 1:
                    served = justified = accesses.once_justified(SLICK, then, cited, access)
                else:
                    continue
                words.append((justified, served, line.by, seals.get(line.by)))
        if words := [word for word in words if word[3]] or words:
            keys = [(by, seal.key) for _, served, by, seal in words if seal and not served]
            yield all(justified for justified, *_ in words), self._undisputed(keys)

    def _grounded(self, row: Vouching) -> list[bool]:
        shown = {v for v in self._records(records.Vouched) if v.statement == row.copy}
        return [
            all(vouching.grounded(SLICK, ledger, each.grounds, each.fact) for each in vouched)
            for vouched in map(self._spec.vouched, shown)
            for ledger in self._ledgers()
            if all(on_record(ledger, each.grounds.mark) for each in vouched)
        ]

    @cached_property
    def _journals(self) -> list[conduct.Trace[Message, Fact]]:
        """Without a fork it does not matter who sealed a trace, so one of its seals will do."""
        return self._spec.journals if self._tips[1:] else [each[0] for each in self._spec.sealed]

    def _defaulters(self) -> list[frozenset[Hashable]]:
        founding, ledgers = self._spec.founding, self._ledgers()
        owed = [
            d for each in ledgers for at, _ in each.deeds for d in duties.duties(SLICK, each, at)
        ]
        found = frozenset(
            agent
            for agent in {duty.agent for duty in owed}
            if findings.defaulted(SLICK, founding, self._journals, agent, self._at)
        )
        if self._tips[1:] and found > self._blames(None, "duty") and self._report.gaps:
            raise NoRuleError("the spec knows every action on each branch, and the traces may not")
        return [found]

    def _leakers(self) -> list[frozenset[Hashable]]:
        journals, founding = self._journals, self._spec.founding
        senders = {said.content.sender for t in journals for _, said in t.content.disclosures}
        leaked = partial(findings.leaked, SLICK, ADDRESSING, founding, journals)
        return [frozenset(filter(leaked, senders))]

    def _misvouchers(self) -> list[frozenset[Hashable]]:
        journals, founding = self._journals, self._spec.founding
        authors = {v.copy.content.message.author for t in journals for _, v in t.content.vouchings}
        return [frozenset(filter(partial(findings.misvouched, SLICK, founding, journals), authors))]

    def _receipts(self, *, served: bool) -> list[documents.Receipt]:
        kept = dict.fromkeys(record.receipt for record in self._records(records.Answered))
        return [receipt for receipt in kept if bool(receipt.contents) is served]

    def _false_requests(self) -> list[frozenset[Hashable]]:
        keys = [
            (real.request.agent, receipt.content.request.key)
            for ledger in self._ledgers()
            for real in self._receipts(served=False)
            if blame.reader_at_fault(SLICK, ledger, receipt := self._spec.receipt(ledger, real))
        ]
        return [self._undisputed(keys)]

    def _two_histories(self) -> list[frozenset[Hashable]]:
        if next(self._records(records.Diverged), None):
            raise NoRuleError("the spec knows no checkpoints of letters")
        traces, longest = self._spec.journals, self._spec.ledger(self._tips[0]).entries
        made = [claim.content for trace in traces for claim in conduct.claims(trace)]
        # It takes a claim that this one history does not fit.
        suspects = {conduct.signer(claim) for claim in made if not conduct.fits(claim, longest)}
        return [
            frozenset(
                agent
                for agent in suspects
                for own in [blame.claims_by(SLICK, self._spec.founding, traces, agent)]
                if any(blame.two_histories(traces, one, other) for one in own for other in own)
            )
        ]

    def _left_out(self) -> list[frozenset[str]]:
        """The enactments and the served reads that the audit does not list."""
        report, missing = self._report, set()
        if any(finding.kind == "tampering" for finding in report.findings):
            raise NoRuleError("the spec does not say how much of an altered trace counts")
        actions = {(row.actor, row.commitment) for row in report.actions}
        reads = {access.identity for access in report.accesses}
        for ledger in self._ledgers():
            for at, signed in ledger.deeds:
                deed = signed.content
                if isinstance(deed, Enactment) and (deed.actor, deed.opening.nonce) not in actions:
                    missing.add(f"the action at entry {at}")
            for real in set(self._receipts(served=True)).difference(reads):
                receipt = self._spec.receipt(ledger, real)
                then, request = (
                    at_mark(SLICK, ledger, receipt.content.mark),
                    receipt.content.request,
                )
                if attested(SLICK, ledger, receipt) and vouches(then, real.request.agent, request):
                    missing.add(
                        f"a read of {show_atom(real.request.asset)} by {real.request.agent}"
                    )
        return [frozenset(missing)]
