"""Recomputing every verdict from events."""

from justact.auditing import findings
from justact.auditing.report import AuditedAccess, AuditedAction, Finding, Report, justification
from justact.core.judge import judge
from justact.core.statements import Statement
from justact.trace import events
from justact.trace.events import Event
from justact_spec.slick.syntax import Bounds, Fact

_RANK = {True: 2, None: 1, False: 0}
_EXPLAINED = 50
"""Tracing an error to its statements costs many evaluations, so a long audit stops doing it."""


def _effort_to_explain(audited: AuditedAction) -> int:
    if audited.verdict is None or audited.verdict.valid is not False:
        return 0
    return 10 if audited.verdict.assessment.bound_exceeded else 1


class Auditor:
    """Takes events one at a time. It keeps actions, accesses and findings, and nothing else."""

    def __init__(self, bounds: Bounds) -> None:
        self._report = Report(bounds)
        self._named: dict[str, AuditedAction] = {}
        # Names repeat only in the authors' format. By name: each earlier action that justifies an
        # effect, and under `None` one that is undecided.
        self._namesakes: dict[tuple[str, Fact | None], AuditedAction] = {}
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
                if name in self._named:
                    self._set_aside(self._named[name])
                self._named[name] = audited
                self._report.actions.append(audited)
                self._in_order.append(audited)
                return audited
            case events.Opened(place, _, name, (action, stated, agreements)):
                for statement in (action.basis, *action.extra):
                    self._check_readable(place, statement)
                audited = self._named[name]
                audited.action = action
                audited.verdict = judge(action, stated, agreements, self._report.bounds)
                return audited
            case events.Saw(_, _, name):
                return self._named[name]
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

    def _set_aside(self, action: AuditedAction) -> None:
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

    def report(self) -> Report:
        """The verdicts on all events so far."""
        report = self._report
        report.findings = []
        effort = 0
        for item in self._in_order:
            if isinstance(item, Finding):
                report.findings.append(item)
            elif isinstance(item, AuditedAction) and item.permitted is False:
                in_full = effort < _EXPLAINED
                report.findings.append(findings.prohibited_action(item, report.bounds, in_full))
                effort += _effort_to_explain(item)
            elif isinstance(item, AuditedAccess) and item.justified is False:
                report.findings.append(findings.unjustified_access(item))
        return report
