"""Recomputing every verdict from the events of one history."""

from collections.abc import Iterator

from justact.auditing import findings
from justact.auditing.accesses import judge_access
from justact.auditing.obligations import duties_in, vouchings_in
from justact.auditing.report import AuditedAccess, AuditedAction, Report, justification
from justact.auditing.results import Finding
from justact.core.judge import judge
from justact.core.statements import Statement
from justact.trace import events
from justact.trace.events import Event, Flaw
from justact.trace.signed import SignedTraces
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Fact

_RANK = {True: 2, None: 1, False: 0}
_EXPLAINED = 50
"""Tracing an error to its statements costs many evaluations, so a long audit stops doing it."""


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
        self._unreadable: set[tuple[Statement, str | None]] = set()
        # An action may be shown long after its place, and a seal comes last. So judging waits.
        self._in_order: list[Finding | Flaw | events.Leaked | AuditedAction | AuditedAccess] = []

    def feed(self, event: Event) -> AuditedAction | AuditedAccess | None:
        """Returns the action or access that the event is about. Its verdict may come later."""
        match event:
            case events.Stated(place, _, statement) | events.Received(place, _, statement):
                self._check_readable(place, statement)
            case events.Enacted(place, actor, name, commitment):
                position = self._signed.ledger.position if self._signed else 0
                audited = AuditedAction(
                    place, name, actor, position=position, commitment=commitment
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
            case events.Withdrew():
                self._report.withdrawals.append(event)
            case events.Flaw() | events.Leaked():
                self._in_order.append(event)
        return None

    def _check_readable(self, place: str, statement: Statement, carrier: str | None = None) -> None:
        """With a `carrier`, nothing shows that the message is its author's."""
        if statement.problem is not None and (statement, carrier) not in self._unreadable:
            self._unreadable.add((statement, carrier))
            blames = (carrier or statement.author,) if self._signed else ()
            self._in_order.append(findings.unreadable_statement(place, statement, carrier, blames))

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

    def _findings_on(self, access: AuditedAccess) -> Iterator[Finding]:
        if self._signed is None:
            access.justified = justification(access.cited, access.event.effect)
            yield from [findings.unjustified_access(access)] if access.justified is False else []
            return
        # Its line may stand anywhere, and so before the action that it cites.
        access.cited = self._named.get(access.event.action)
        verdict = judge_access(access, self._signed)
        access.justified, access.reason = verdict.ruling
        access.position, access.time, access.word_of = verdict[3:]
        if access.cited and access.position is not None and access.cited.position > access.position:
            access.cited = None
        if access.justified is False:
            yield findings.unjustified_access(access, tuple(sorted(set(verdict.blames))))
        for fault in verdict.faults:
            yield findings.faulty_access(access, *fault)

    def _is_to_blame(self, audited: AuditedAction) -> bool:
        """Whether the actor's own signatures show that the action was prohibited.

        In edition 1 it signs no position, so only its own trace can show what came before.
        """
        if not (self._signed and audited.known and audited.verdict):
            return False
        reached, _ = self._signed.sealed_to.get(audited.actor, (-1, ""))
        signed_place = audited.known.slot.mark is not None
        return signed_place or audited.verdict.valid is False or audited.position <= reached

    def _duties_and_vouchings(self, signed: SignedTraces) -> Iterator[Finding]:
        report = self._report
        for audited in report.actions:
            for duty in duties_in(audited.known, signed, self._at) if audited.known else ():
                report.duties.append(duty)
                # At a fork, the branch that lacks a fulfilment may be another's invention.
                own = signed.sealed_to.get(duty.agent, (-1, ""))[0] == signed.ledger.position
                certain = duty.status == "late" or own or not self._forked
                if duty.status in ("late", "overdue"):
                    yield findings.broken_duty(audited, duty, (duty.agent,) * certain)
        report.vouched = list(vouchings_in(signed, self._at))
        yield from (findings.ungrounded(v) for v in report.vouched if v.grounded is False)

    def report(self) -> Report:
        """The verdicts, once all events are in."""
        report, signed, effort = self._report, self._signed, 0
        for item in self._in_order:
            if isinstance(item, Finding):
                report.findings.append(item)
            elif isinstance(item, Flaw):
                word = item.word
                blames: tuple[str, ...] = (word.by,) if word and word.sealed else ()
                report.findings.append(Finding(item.kind, item.place, item.message, blames=blames))
            elif isinstance(item, events.Leaked):
                report.findings.append(findings.leak(item, signed.texts if signed else {}))
            elif isinstance(item, AuditedAccess):
                report.findings += self._findings_on(item)
            elif item.permitted is False and not item.lapsed:
                blames = (item.actor,) * self._is_to_blame(item)
                report.findings.append(
                    findings.prohibited_action(item, effort < _EXPLAINED, blames)
                )
                effort += _effort_to_explain(item)
        if signed is None:
            report.gaps = ["the trace is unsigned, so nothing shows that it is whole or genuine"]
            return report
        flaws = (item for item in self._in_order if isinstance(item, Flaw))
        report.signed = all(flaw.kind == "false-request" for flaw in flaws)
        report.system, report.witnesses = signed.ledger.system, sorted(signed.witnesses)
        report.edition, report.takes_back = signed.ledger.now.edition, signed.ledger.now.takes_back
        report.findings += self._duties_and_vouchings(signed)
        return report
