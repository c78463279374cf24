"""Recomputing every verdict from the events of one history."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from justact.auditing import findings
from justact.auditing.accesses import Rows, judge_access, rows_in, with_rows
from justact.auditing.obligations import duty_row, vouchings_in
from justact.auditing.report import AuditedAccess, AuditedAction, Report, justification
from justact.auditing.results import Finding
from justact.core import blame
from justact.core.documents import Receipt
from justact.core.judge import judge
from justact.core.requests import Case
from justact.core.statements import Statement
from justact.trace import events
from justact.trace.events import Event, Flaw
from justact.trace.signed import SignedTraces
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Fact

_RANK = {True: 2, None: 1, False: 0}
_EXPLAINED = 50
"""Tracing an error to its statements costs many evaluations, so a long audit stops doing it."""


class _Unreadable(NamedTuple):
    place: str
    statement: Statement
    carrier: str | None


def _effort_to_explain(audited: AuditedAction) -> int:
    if audited.verdict is None or audited.verdict.valid is not False:
        return 0
    return 10 if audited.verdict.assessment.bound_exceeded else 1


class Auditor:
    """Takes events one at a time. Without `signed`, they are unsigned, and can blame nobody."""

    def __init__(
        self, signed: SignedTraces | None = None, at: int | None = None, *, forked: bool = False
    ) -> None:
        """`at` is a time until which the auditor asserts that the traces are current."""
        self._at, self._forked = at, forked
        self._signed = signed
        self._report = Report(signed.ledger.now.bounds if signed else DEFAULT_BOUNDS)
        self._named: dict[str, AuditedAction] = {}
        # Names repeat only in the authors' format. By name: each earlier action that justifies an
        # effect, and under `None` one that is undecided.
        self._namesakes: dict[tuple[str, Fact | None], AuditedAction] = {}
        self._requests: dict[str, Case] = {}
        self._unreadable: set[tuple[Statement, str | None]] = set()
        # An action may be shown long after its place, and a seal comes last. So judging waits.
        self._in_order: list[
            _Unreadable | Flaw | events.Leaked | AuditedAction | AuditedAccess
        ] = []

    def feed(self, event: Event) -> AuditedAction | AuditedAccess | None:
        """Returns the action or access that the event is about. Its verdict may come later."""
        match event:
            case events.Stated(place, _, statement) | events.Received(place, _, statement):
                self._check_readable(place, statement)
            case events.Enacted(place, actor, name, commitment):
                position = self._signed.ledger.position if self._signed else 0
                audited = AuditedAction(
                    place, name, actor, position=position, commitment=commitment, at=self._at
                )
                if name in self._named:
                    self._keep_namesake(self._named[name])
                self._named[name] = audited
                self._report.actions.append(audited)
                self._in_order.append(audited)
                return audited
            case events.Opened(place, _, name, (action, stated, agreements), known):
                for statement in (action.basis, *action.extra):
                    unsigned = known and statement not in stated
                    self._check_readable(place, statement, action.actor if unsigned else None)
                audited = self._named[name]
                audited.action, audited.known = action, known
                audited.verdict = known.verdict if known else judge(action, stated, agreements)
                return audited
            case events.Saw(_, _, name):
                return self._named[name]
            case events.Accessed():
                return self._access(event)
            case events.Refused():
                self._report.refusals.append(event)
            case events.Requested(_, _, request):
                self._requests[request.commitment] = Case(request)
            case events.Decided(_, _, request, decision):
                earlier = self._requests[request.commitment].decisions
                self._requests[request.commitment] = Case(request, (*earlier, decision))
            case events.Withdrew():
                self._report.withdrawals.append(event)
            case events.Flaw() | events.Leaked():
                self._in_order.append(event)
        return None

    def _check_readable(self, place: str, statement: Statement, carrier: str | None = None) -> None:
        """With a `carrier`, nothing shows that the message is its author's."""
        if statement.problem is not None and (statement, carrier) not in self._unreadable:
            self._unreadable.add((statement, carrier))
            self._in_order.append(_Unreadable(place, statement, carrier))

    def _keep_namesake(self, action: AuditedAction) -> None:
        if action.permitted is None:
            self._namesakes[action.name, None] = action
        elif action.permitted:
            self._namesakes.update(((action.name, effect), action) for effect in action.effects)

    def _access(self, event: events.Accessed) -> AuditedAccess:
        earlier = [self._namesakes.get((event.action, key)) for key in (event.effect, None)]
        cited = max(
            filter(None, [self._named.get(event.action), *earlier]),
            key=lambda action: _RANK[justification(action, event.effect)],
            default=None,
        )
        access = AuditedAccess(event, cited)
        self._report.accesses.append(access)
        self._in_order.append(access)
        return access

    @cached_property
    def _disputes(self) -> dict[tuple[str, str], Finding]:
        """For each disputed key that this branch gives, the finding that says who gave it."""
        found: dict[tuple[str, str], Finding] = {}
        for position, change in self._signed.roster_changes.items() if self._signed else ():
            for agent, keys in change.roster.agents.items():
                if self._signed and (given := (agent, keys.sign)) in self._signed.disputed:
                    found.setdefault(given, findings.disputed_key(*given, position, change))
        return found

    @cached_property
    def _rows(self) -> dict[Receipt, Rows]:
        return rows_in(self._signed) if self._signed else {}

    def _blaming(self, finding: Finding, keys: Mapping[str, str | None]) -> Finding:
        """It blames those whose `keys` are not disputed. `None` stands for any of an agent's."""
        blames = []
        for agent, key in sorted(keys.items()) if self._signed else ():
            doubts = (f for (a, k), f in self._disputes.items() if a == agent and key in (k, None))
            if dispute := next(doubts, None):
                finding = findings.by_disputed_key(finding, dispute)
            else:
                blames.append(agent)
        return finding.changed(blames=tuple(blames))

    def _findings_on(self, access: AuditedAccess) -> Iterator[Finding]:
        event, signed = access.event, self._signed
        if signed is None or event.proof is None:
            access.justified = justification(access.cited, event.effect)
            yield from [findings.unjustified_access(access)] if access.justified is False else []
            return
        # Its line may stand anywhere, and so before the action that it cites.
        access.cited = self._named.get(event.action)
        verdict = judge_access(event.proof, signed)
        if isinstance(event.proof, Receipt):
            rows = self._rows.get(event.proof)
            verdict = with_rows(verdict, event.proof, rows, signed)
            access.subjects = rows.subjects if rows else None
        access.justified, access.reason, access.ending = verdict.ruling
        access.position, access.time, access.word_of = verdict[3:]
        if isinstance(event.proof, Receipt):
            access.arrived = signed.arrived(event.proof.request)
        if access.cited and access.position is not None and access.cited.position > access.position:
            access.cited = None
        if access.justified is False:
            yield self._blaming(findings.unjustified_access(access), verdict.keys)
        for kind, message, keys in verdict.faults:
            yield self._blaming(findings.faulty_access(access, kind, message), keys)

    def _prohibited(self, audited: AuditedAction, in_full: bool) -> Finding:
        signed, known, actor = self._signed, audited.known, audited.actor
        finding = findings.prohibited_action(audited, in_full)
        if signed and known and blame.actor_at_fault(known, signed.sealed_to(actor)):
            return self._blaming(finding, {actor: signed.ledger.key_at(actor, audited.position)})
        return finding

    def _flaw(self, flaw: Flaw) -> Finding:
        finding, word = Finding(flaw.kind, flaw.place, flaw.message), flaw.word
        if word and blame.keeper_at_fault(word):
            return self._blaming(finding, {word.by: word.sealers[word.by]})
        return finding

    def _duties_and_vouchings(self, signed: SignedTraces) -> Iterator[Finding]:
        report = self._report
        for audited in report.actions:
            known, agent = audited.known, audited.actor
            for owed in known.duties if known else ():
                assert known is not None
                duty = duty_row(known, owed, self._at, signed.dates.get(agent, ()))
                report.duties.append(duty)
                if duty.status in ("late", "overdue"):
                    whole = not self._forked or signed.sealed_to(agent) == signed.ledger.position
                    keys = {agent: None} if blame.in_default(duty.status, whole=whole) else {}
                    yield self._blaming(findings.broken_duty(audited, duty), keys)
        report.vouched = list(vouchings_in(signed, self._at))
        for vouching in report.vouched:
            if vouching.grounded is False:
                yield self._blaming(findings.ungrounded(vouching), {vouching.author: None})

    def report(self) -> Report:
        """The verdicts, once all events are in, and at a fork those of the other branches too."""
        report, signed, effort = self._report, self._signed, 0
        for item in self._in_order:
            if isinstance(item, _Unreadable):
                keys = {item.carrier or item.statement.author: None}
                report.findings.append(self._blaming(findings.unreadable_statement(*item), keys))
            elif isinstance(item, Flaw):
                report.findings.append(self._flaw(item))
            elif isinstance(item, events.Leaked):
                finding = findings.leak(item, signed.texts if signed else {})
                report.findings.append(self._blaming(finding, {item.agent: None}))
            elif isinstance(item, AuditedAccess):
                report.findings += self._findings_on(item)
            elif item.permitted is False and not item.lapsed:
                report.findings.append(self._prohibited(item, effort < _EXPLAINED))
                effort += _effort_to_explain(item)
        if signed is None:
            report.gaps = ["the trace is unsigned, so nothing shows that it is whole or genuine"]
            return report
        flaws = (item for item in self._in_order if isinstance(item, Flaw))
        report.signed = all(flaw.kind == "false-request" for flaw in flaws)
        report.requests = list(self._requests.values())
        report.system, report.witnesses = signed.ledger.system, sorted(signed.witnesses)
        report.edition, report.takes_back = signed.ledger.now.edition, signed.ledger.now.takes_back
        report.findings += [*self._duties_and_vouchings(signed), *self._disputes.values()]
        return report
