"""Putting misbehaviour into words."""

from collections.abc import Mapping
from typing import NamedTuple

from justact.auditing.report import AuditedAccess, AuditedAction
from justact.auditing.results import Duty, Finding, Vouching
from justact.core.blame import Kind
from justact.core.judge import Verdict
from justact.core.ledger import Texts
from justact.core.standing import KnownAction
from justact.core.statements import Action, Statement
from justact.slick.printer import OVER_THE_BOUND, show_atom, sorted_facts
from justact.trace.events import Leaked, RosterChanged
from justact_spec.slick.syntax import Bounds

_CAUSES = 3


class Wording(NamedTuple):
    """A kind of finding for a lay reader: its title, and what a blamed agent did at `{places}`."""

    title: str
    deed: str = "signed or sealed what stands at {places}"


WORDING: Mapping[Kind, Wording] = {
    "prohibited-action": Wording("An action was not permitted"),
    "unjustified-access": Wording("Data was read or written without permission"),
    "false-receipt": Wording("A holder gave an account of a read that cannot be true"),
    "false-request": Wording("A reader cited an action that did not exist yet"),
    "two-histories": Wording("An agent signed two different histories", "signed both, at {places}"),
    "late-duty": Wording(
        "A duty was met too late",
        "signed the action that brought the duty, and the entry that says it is done",
    ),
    "overdue-duty": Wording(
        "A duty was not met in time",
        "signed the action that brought the duty, and no entry says that it is done",
    ),
    "leak": Wording(
        "A confidential statement went outside its audience", "signed what it sent, and to whom"
    ),
    "ungrounded": Wording(
        "A fact was vouched for without grounds",
        "signed the fact together with a commitment to those grounds",
    ),
    "unconsented-row": Wording(
        "A row was served without its subject's consent",
        "signed the receipt at {places}, which its own trace opens",
    ),
    "tampering": Wording("The record was altered, or is incomplete"),
    "forgery": Wording("Something was done in another's name"),
    "unreadable-message": Wording(
        "A statement cannot be read", "signed the text, or the action that carries it, at {places}"
    ),
    "fork": Wording("The participants hold different histories"),
    "disputed-key": Wording("Only one of the histories gives an agent this key"),
    "conflict": Wording("The reader and the holder tell it differently"),
    "other-system": Wording("The record is of another system"),
    "unsigned": Wording("The record is not signed"),
}


def unreadable_statement(place: str, statement: Statement, carrier: str | None = None) -> Finding:
    message = f"the message {statement.name} by {statement.author} is not a safe policy"
    if carrier:
        message = (
            f"{carrier} carried a message, {statement.name}, that is not a safe policy; "
            "nothing that counts shows that its supposed author stated it"
        )
    details = tuple(str(statement.problem).split("\n"))
    return Finding("unreadable-message", place, message, details)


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


def _on_action(kind: Kind, audited: AuditedAction, message: str, *details: str) -> Finding:
    assert audited.verdict is not None
    errors = tuple(sorted_facts(audited.verdict.assessment.errors))
    finding = Finding(kind, audited.place, message, details, (), audited.name, errors=errors)
    return finding.linked(enactment=audited)


def _on_access(kind: Kind, access: AuditedAccess, message: str, *details: str) -> Finding:
    event = access.event
    finding = Finding(kind, event.place, message, details, (), event.action, event.effect)
    return finding.linked(enactment=access.cited, access=access)


def prohibited_action(audited: AuditedAction, in_full: bool) -> Finding:
    assert audited.action is not None and audited.verdict is not None
    action, verdict = audited.action, audited.verdict
    failed, details = objections(action, verdict, audited.bounds, in_full, audited.known)
    message = f"{audited.actor} enacted {audited.name}, which was {failed}"
    return _on_action("prohibited-action", audited, message, *details)


def _deed(access: AuditedAccess) -> str:
    event = access.event
    did = "read" if event.verb == "reads" else "wrote"
    said = (
        f"by the word of {access.word_of} alone, "
        if access.word_of not in (None, event.agent)
        else ""
    )
    return f"{said}{event.agent} {did} {show_atom(event.asset)}, citing {event.action}"


def unjustified_access(access: AuditedAccess) -> Finding:
    cited, details = access.cited, tuple[str, ...]()
    if cited is None:
        reason = "which had not been enacted"
    elif cited.permitted is False:
        reason = "which had lapsed" if cited.lapsed else "which was prohibited"
    elif cited.permitted and access.event.effect not in cited.effects:
        reason = "which does not have that effect"
    else:
        reason, details = "which did not justify it at that moment", (str(access.reason),)
    return _on_access("unjustified-access", access, f"{_deed(access)}, {reason}", *details)


def faulty_access(access: AuditedAccess, kind: Kind, fault: str) -> Finding:
    return _on_access(kind, access, f"{_deed(access)}, but {fault}")


def leak(event: Leaked, texts: Texts) -> Finding:
    known = [texts[digest] for digest in event.messages if digest in texts]
    details = tuple(f"it is {statement.name} by {statement.author}" for statement in known)
    message = f"{event.agent} sent {event.receiver} a confidential statement, outside its audience"
    return Finding("leak", event.place, message, details)


def broken_duty(audited: AuditedAction, duty: Duty) -> Finding:
    how = f"says that it did so at {duty.declared}" if duty.fulfilled else "has not"
    if duty.declared != duty.fulfilled:
        how += f", but had already signed the time {duty.fulfilled}"
    owed = f"under {duty.action}, {duty.agent} had to {show_atom(duty.deed)} by {duty.due}"
    return _on_action(
        "late-duty" if duty.fulfilled else "overdue-duty", audited, f"{owed}, and {how}"
    )


def ungrounded(vouching: Vouching) -> Finding:
    message = f"{vouching.author} vouched in {vouching.name} on grounds that do not bear it out"
    return Finding("ungrounded", vouching.place, message)


def disputed_key(agent: str, key: str, position: int, change: RosterChanged) -> Finding:
    message = (
        f"{', '.join(change.approvers)} gave the name {agent} the key {key} at entry {position} "
        "of this ledger, and another branch of the fork never did"
    )
    return Finding("disputed-key", change.place, message, key=key, given_by=change.approvers)


def by_disputed_key(finding: Finding, dispute: Finding) -> Finding:
    details = (*finding.details, f"this rests on a disputed key: {dispute.message}")
    return finding.changed(details=details, key=dispute.key, given_by=dispute.given_by)
