"""Findings in words for a reader who knows data protection, but not this system."""

from collections.abc import Sequence
from dataclasses import dataclass

from justact.auditing.report import AuditedAccess, AuditedAction, Finding
from justact.slick.printer import show_atom, sorted_facts
from justact.ui import wording
from justact.ui.history import Entry, History
from justact.ui.wording import clipped
from justact_spec.slick.syntax import Fact

_FAULTS = {
    "tampering": "The record was altered, or is incomplete",
    "forgery": "Something was done in another's name",
    "fork": "The participants were shown different histories",
    "unsigned": "The record is not signed",
    "other-system": "The record is of another system",
    "unreadable-message": "A statement cannot be read",
}


@dataclass(frozen=True)
class Violation:
    """`errors` are the rules' own words for what is wrong, and `details` are for specialists."""

    entry: Entry
    title: str
    reasons: Sequence[str]
    details: Sequence[str] = ()
    errors: Sequence[Fact] = ()
    accesses: Sequence[Entry] = ()


def violations_of(history: History) -> list[Violation]:
    return [_violation(history, e, e.finding) for e in history.violations if e.finding]


def _violation(history: History, entry: Entry, finding: Finding) -> Violation:
    if finding.access:
        return _access(entry, finding.access)
    if finding.action:
        return _action(history, entry, finding.action, finding.details)
    title = _FAULTS.get(finding.kind, "The record is at fault")
    reason = f"At {clipped(finding.place)}, the audit reports: {finding.message}."
    return Violation(entry, title, [reason], finding.details)


def _access(entry: Entry, access: AuditedAccess) -> Violation:
    event = access.event
    title = f"{clipped(event.agent)} {wording.PAST_TENSE[event.verb]} data without permission"
    kept = f", held by {clipped(event.holder)}" if event.holder not in (None, event.agent) else ""
    reasons = [
        f"The data is “{clipped(show_atom(event.asset), 300)}”{kept} ({wording.contents(event)}).",
        f"As its justification, {clipped(event.agent)} gave the action “{clipped(event.action)}”, "
        f"{wording.grounds(access)}.",
    ]
    return Violation(entry, title, reasons)


def _action(
    history: History, entry: Entry, audited: AuditedAction, details: Sequence[str]
) -> Violation:
    assert audited.action and audited.verdict
    verdict, name = audited.verdict, f"The action “{clipped(audited.name)}”"
    valid, sourced, _ = wording.criteria(audited)
    reasons = []
    if not verdict.based:
        basis = clipped(audited.action.basis.name)
        reasons.append(f"{name} relies on “{basis}”, which was not an agreement in force.")
    if not verdict.sourced:
        reasons.append(
            f"{name} relies on a statement that may never have been made. {sourced.reason}"
        )
    if verdict.valid is False:
        reasons.append(f"{name} is not valid. {valid.reason}")
    title = f"{clipped(audited.actor)} took an action that was not permitted"
    errors = sorted_facts(error[1] for error in verdict.assessment.errors)
    return Violation(entry, title, reasons, details, errors, history.accesses_citing(audited))
