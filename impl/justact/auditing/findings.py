"""Putting misbehaviour into words."""

from justact.auditing.report import AuditedAccess, AuditedAction
from justact.auditing.results import Duty, Finding, Vouching
from justact.core.judge import Verdict
from justact.core.ledger import Texts
from justact.core.standing import KnownAction
from justact.core.statements import Action, Statement
from justact.slick.printer import OVER_THE_BOUND, show_atom, sorted_facts
from justact.trace.events import Leaked
from justact_spec.slick.syntax import Bounds

_CAUSES = 3


def unreadable_statement(
    place: str, statement: Statement, carrier: str | None = None, blames: tuple[str, ...] = ()
) -> Finding:
    message = f"the message {statement.name} by {statement.author} is not a safe policy"
    if carrier:
        message = (
            f"{carrier} carried a message, {statement.name}, that is not a safe policy; "
            "nothing that counts shows that its supposed author stated it"
        )
    details = tuple(str(statement.problem).split("\n"))
    return Finding("unreadable-message", place, message, details, blames=blames)


def _causes_in_brief(action: Action, verdict: Verdict) -> list[str]:
    """What is known of an invalid action without evaluating it again."""
    if verdict.assessment.bound_exceeded:
        return [f"the payload {OVER_THE_BOUND}"]
    unreadable = [message.name for message in action.payload if message.problem is not None]
    if unreadable:
        return [f"the message {name} is not a safe policy" for name in unreadable[:_CAUSES]]
    errors = sorted_facts(verdict.assessment.errors)
    causes = [show_atom(error) for error in errors[:_CAUSES]] or ["error"]
    if len(errors) > _CAUSES:
        causes.append(f"further errors: {len(errors) - _CAUSES:,}")
    return [*causes, "`justact why error` on this action shows the statements behind it"]


def objections(
    action: Action,
    verdict: Verdict,
    bounds: Bounds,
    in_full: bool = True,
    known: KnownAction | None = None,
) -> tuple[str, tuple[str, ...]]:
    """The criteria that a prohibited action fails, as a phrase, and the causes."""
    failed, details = [], []
    if verdict.valid is False:
        # Explanations are loaded only when there is something to explain.
        from justact.core.invalidity import why_invalid

        failed.append("not valid")
        # A full account would put an unsafe text down to an author who may never have seen it.
        in_full &= not (known and any(message.problem for message in verdict.unstated))
        details += (
            why_invalid(action, bounds, known.time if known else None)
            if in_full
            else _causes_in_brief(action, verdict)
        )
    if not verdict.sourced:
        failed.append("not sourced")
        if known and known.slot.mark:
            reasons = (
                known.ledger.why_not_counting(*each, known.slot.position)
                for each in known.carried()
            )
            details += dict.fromkeys(filter(None, reasons))
        else:
            details += [
                f"nothing that counts shows that {message.author} stated {message.name}"
                for message in verdict.unstated
            ]
    if not verdict.based:
        failed.append("not based")
        details.append(f"its basis, {action.basis.name}, is not agreed at that moment")
    return " and ".join(failed), tuple(details)


def objections_to(known: KnownAction) -> tuple[str, tuple[str, ...]]:
    return objections(known.evidence.action, known.verdict, known.slot.epoch.bounds, known=known)


def _on_action(
    kind: str, audited: AuditedAction, message: str, blames: tuple[str, ...], *details: str
) -> Finding:
    assert audited.verdict is not None
    errors = tuple(sorted_facts(audited.verdict.assessment.errors))
    finding = Finding(kind, audited.place, message, details, blames, audited.name, errors=errors)
    return finding.linked(enactment=audited)


def _on_access(
    kind: str, access: AuditedAccess, message: str, blames: tuple[str, ...], *details: str
) -> Finding:
    event = access.event
    finding = Finding(kind, event.place, message, details, blames, event.action, event.effect)
    return finding.linked(enactment=access.cited, access=access)


def prohibited_action(audited: AuditedAction, in_full: bool, blames: tuple[str, ...]) -> Finding:
    assert audited.action is not None and audited.verdict is not None
    action, verdict = audited.action, audited.verdict
    failed, details = objections(action, verdict, audited.bounds, in_full, audited.known)
    message = f"{audited.actor} enacted {audited.name}, which was {failed}"
    return _on_action("prohibited-action", audited, message, blames, *details)


def _deed(access: AuditedAccess) -> str:
    event = access.event
    did = "read" if event.verb == "reads" else "wrote"
    said = (
        f"by the word of {access.word_of} alone, "
        if access.word_of not in (None, event.agent)
        else ""
    )
    return f"{said}{event.agent} {did} {show_atom(event.asset)}, citing {event.action}"


def unjustified_access(access: AuditedAccess, blames: tuple[str, ...] = ()) -> Finding:
    cited, details = access.cited, tuple[str, ...]()
    if cited is None:
        reason = "which had not been enacted"
    elif cited.permitted is False:
        reason = "which had lapsed" if cited.lapsed else "which was prohibited"
    elif cited.permitted and access.event.effect not in cited.effects:
        reason = "which does not have that effect"
    else:
        reason, details = "which did not justify it at that moment", (str(access.reason),)
    return _on_access("unjustified-access", access, f"{_deed(access)}, {reason}", blames, *details)


def faulty_access(access: AuditedAccess, kind: str, fault: str, blames: tuple[str, ...]) -> Finding:
    return _on_access(kind, access, f"{_deed(access)}, but {fault}", blames)


def leak(event: Leaked, texts: Texts) -> Finding:
    known = [texts[digest] for digest in event.messages if digest in texts]
    details = tuple(f"it is {statement.name} by {statement.author}" for statement in known)
    message = f"{event.agent} sent {event.receiver} a confidential statement, outside its audience"
    return Finding("leak", event.place, message, details, blames=(event.agent,))


def broken_duty(audited: AuditedAction, duty: Duty, blames: tuple[str, ...]) -> Finding:
    how = f"says that it did so at {duty.fulfilled}" if duty.fulfilled else "has not"
    owed = f"under {duty.action}, {duty.agent} had to {show_atom(duty.deed)} by {duty.due}"
    return _on_action(f"{duty.status}-duty", audited, f"{owed}, and {how}", blames)


def ungrounded(vouching: Vouching) -> Finding:
    message = f"{vouching.author} vouched in {vouching.name} on grounds that do not bear it out"
    return Finding("ungrounded", vouching.place, message, blames=(vouching.author,))
