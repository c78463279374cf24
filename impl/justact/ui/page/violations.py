"""Findings in words for a reader who knows data protection, but not this system."""

from collections.abc import Sequence
from dataclasses import dataclass

from justact.auditing.findings import WORDING
from justact.auditing.report import AuditedAccess, AuditedAction
from justact.auditing.results import Finding
from justact.core.documents import Writing
from justact.slick.printer import show_atom, sorted_facts
from justact.ui import wording
from justact.ui.history import Entry, History
from justact.ui.wording import clipped
from justact_spec.slick.syntax import Fact


@dataclass(frozen=True)
class Violation:
    """A finding in plain words. `errors` are the rules' own, and `details` are for specialists."""

    entry: Entry
    finding: Finding
    title: str
    reasons: Sequence[str]
    details: Sequence[str] = ()
    errors: Sequence[Fact] = ()
    accesses: Sequence[Entry] = ()


def violations_of(history: History) -> list[Violation]:
    return [_violation(history, entry, finding) for entry, finding in history.violations]


def _violation(history: History, entry: Entry, finding: Finding) -> Violation:
    if finding.access and finding.kind == "unjustified-access":
        return _access(entry, finding, finding.access)
    if finding.enactment and finding.kind == "prohibited-action":
        return _action(history, entry, finding, finding.enactment)
    title = WORDING[finding.kind].title
    reason = f"At {clipped(finding.place)}, the audit reports: {finding.message}."
    return Violation(entry, finding, title, [reason], finding.details)


def _access(entry: Entry, finding: Finding, access: AuditedAccess) -> Violation:
    event = access.event
    title = f"{clipped(event.agent)} {wording.PAST_TENSE[event.verb]} data without permission"
    if finding.key and not finding.blames:
        title = "Data was handed over or written under a disputed key"
    elif entry.word_of not in (None, event.agent):
        title = f"{clipped(entry.word_of or '')} says that {title}"
    elif event.holder and finding.blames == (event.holder,) != (event.agent,):
        title = f"{clipped(event.holder)} handed data to {clipped(event.agent)} without permission"
    elif isinstance(event.proof, Writing) and not finding.blames:
        title = f"A write by {clipped(event.agent)} lost its permission on the way to the ledger"
    kept = f", held by {clipped(event.holder)}" if event.holder not in (None, event.agent) else ""
    reasons = [
        f"The data is “{clipped(show_atom(event.asset), 300)}”{kept} ({wording.contents(event)}).",
        f"As its justification, {clipped(event.agent)} gave the action “{clipped(event.action)}”, "
        f"{wording.grounds(access)}.",
        wording.backing(entry),
    ]
    return Violation(entry, finding, title, reasons, finding.details if finding.key else ())


def _action(history: History, entry: Entry, finding: Finding, audited: AuditedAction) -> Violation:
    assert audited.action and audited.verdict
    verdict, name = audited.verdict, f"The action “{clipped(audited.name)}”"
    valid, sourced, _ = wording.criteria(audited)
    reasons = []
    if not verdict.based:
        basis = clipped(audited.action.basis.name)
        reasons.append(f"{name} relies on “{basis}”, which was not an agreement in force.")
    if not verdict.sourced:
        reasons.append(f"{name} relies on a statement that does not count. {sourced.reason}")
    if verdict.valid is False:
        reasons.append(f"{name} is not valid. {valid.reason}")
    title = f"{clipped(audited.actor)} took an action that was not permitted"
    if audited.known and not finding.blames:
        where = f"branch {wording.branch_letter(entry.branch)}" if entry.branch else "this record"
        title = f"{name} is not permitted where {where} puts it"
    reasons += finding.details[-1:] if finding.key else ()
    errors = sorted_facts(error[1] for error in verdict.assessment.errors)
    return Violation(entry, finding, title, reasons, (), errors, history.accesses_citing(audited))
