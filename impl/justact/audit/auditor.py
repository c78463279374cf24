"""Recomputing every verdict from events."""

from justact.audit import findings
from justact.audit.report import AuditedAccess, AuditedAction, Finding, Report, justification
from justact.core.judge import judge
from justact.core.statements import Statement
from justact.trace import events
from justact.trace.events import Event
from justact_spec.slick.syntax import Bounds

_RANK = {True: 2, None: 1, False: 0}


class Auditor:
    """Takes events one at a time. It keeps actions, accesses and findings, and nothing else."""

    def __init__(self, bounds: Bounds) -> None:
        self._report = Report(bounds)
        self._named: dict[str, list[AuditedAction]] = {}
        self._unreadable: set[Statement] = set()
        # An action may be shown long after its place, so it and its accesses are weighed last.
        self._in_order: list[Finding | AuditedAction | AuditedAccess] = []

    def feed(self, event: Event) -> AuditedAction | AuditedAccess | None:
        """Returns the action or access that the event is about. Its verdict may come later."""
        match event:
            case events.Stated(place, _, statement) | events.Received(place, _, statement):
                self._check_readable(place, statement)
            case events.Enacted(place, actor, name):
                audited = AuditedAction(place, name, actor)
                self._named.setdefault(name, []).append(audited)
                self._report.actions.append(audited)
                self._in_order.append(audited)
                return audited
            case events.Opened(place, _, name, (action, stated, agreements)):
                for statement in (action.basis, *action.extra):
                    self._check_readable(place, statement)
                audited = self._named[name][-1]
                audited.action = action
                audited.verdict = judge(action, stated, agreements, self._report.bounds)
                return audited
            case events.Saw(_, _, name):
                return self._named[name][-1]
            case events.Accessed():
                return self._access(event)
            case events.Refused():
                self._report.refusals.append(event)
            case events.Flaw(place, kind, message):
                self._in_order.append(Finding(kind, place, message))
        return None

    def _check_readable(self, place: str, statement: Statement) -> None:
        if statement.problem is not None and statement not in self._unreadable:
            self._unreadable.add(statement)
            self._in_order.append(findings.unreadable_statement(place, statement))

    def _access(self, event: events.Accessed) -> AuditedAccess:
        cited = max(
            reversed(self._named.get(event.action, ())),
            key=lambda action: _RANK[justification(action, event.effect)],
            default=None,
        )
        access = AuditedAccess(event, cited)
        self._report.accesses.append(access)
        self._in_order.append(access)
        return access

    def report(self) -> Report:
        """The verdicts on all events so far."""
        report = self._report
        report.findings = []
        for item in self._in_order:
            if isinstance(item, Finding):
                report.findings.append(item)
            elif isinstance(item, AuditedAction) and item.permitted is False:
                report.findings.append(findings.prohibited_action(item, report.bounds))
            elif isinstance(item, AuditedAccess) and item.justified is False:
                report.findings.append(findings.unjustified_access(item))
        return report
