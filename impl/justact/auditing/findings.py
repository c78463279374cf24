"""Putting misbehaviour into words."""

from justact.auditing.report import AuditedAccess, AuditedAction, Finding
from justact.core.judge import Verdict
from justact.core.statements import Action, Statement
from justact.slick.printer import show_atom, sorted_facts
from justact_spec.slick.syntax import Bounds

_CAUSES = 3


def unreadable_statement(place: str, statement: Statement) -> Finding:
    message = f"the message {statement.name} by {statement.author} is not a safe policy"
    return Finding("unreadable-message", place, message, tuple(str(statement.problem).split("\n")))


def _causes_in_brief(action: Action, verdict: Verdict) -> list[str]:
    """What is known of an invalid action without evaluating it again."""
    if verdict.assessment.bound_exceeded:
        return ["the payload exceeds the bound, so `error` is its only truth"]
    unreadable = [message.name for message in action.payload if message.problem is not None]
    if unreadable:
        return [f"the message {name} is not a safe policy" for name in unreadable[:_CAUSES]]
    errors = sorted_facts(verdict.assessment.errors)
    causes = [show_atom(error) for error in errors[:_CAUSES]] or ["error"]
    if len(errors) > _CAUSES:
        causes.append(f"further errors: {len(errors) - _CAUSES:,}")
    return [*causes, "`justact why error` on this action shows the statements behind it"]


def objections(
    action: Action, verdict: Verdict, bounds: Bounds, in_full: bool = True
) -> tuple[str, tuple[str, ...]]:
    """The criteria that a prohibited action fails, as a phrase, and the causes."""
    failed, details = [], []
    if verdict.valid is False:
        # Explanations are loaded only when there is something to explain.
        from justact.core.blame import blame

        failed.append("not valid")
        details += blame(action, bounds) if in_full else _causes_in_brief(action, verdict)
    if not verdict.sourced:
        failed.append("not sourced")
        details += [
            f"nothing that counts shows that {message.author} stated {message.name}"
            for message in verdict.unstated
        ]
    if not verdict.based:
        failed.append("not based")
        details.append(f"its basis, {action.basis.name}, is not agreed at that moment")
    return " and ".join(failed), tuple(details)


def prohibited_action(audited: AuditedAction, bounds: Bounds, in_full: bool) -> Finding:
    assert audited.action is not None and audited.verdict is not None
    failed, details = objections(audited.action, audited.verdict, bounds, in_full)
    message = f"{audited.actor} enacted {audited.name}, which was {failed}"
    return Finding("prohibited-action", audited.place, message, details, audited)


def unjustified_access(access: AuditedAccess) -> Finding:
    event, cited = access.event, access.cited
    if cited is None:
        reason = "which had not been enacted"
    elif cited.permitted:
        reason = "which does not have that effect"
    else:
        reason = "which was prohibited"
    did = "read" if event.verb == "reads" else "wrote"
    message = f"{event.agent} {did} {show_atom(event.asset)}, citing {event.action}, {reason}"
    return Finding("unjustified-access", event.place, message, (), cited, access)
