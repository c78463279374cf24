"""Whom a finding blames, and which of their signatures shows it. No text is escaped yet."""

from collections.abc import Iterator

from justact.auditing.findings import WORDING
from justact.auditing.report import AuditedAccess, Report
from justact.auditing.results import Finding
from justact.core.documents import Mark, Receipt, Writing
from justact.ui.wording import clipped, listed, moment


def blamed(finding: Finding) -> str:
    return listed(finding.blames) or "nobody"


def evidence(report: Report, finding: Finding) -> Iterator[str]:
    """A sentence for each agent that it blames, or one on why there is none."""
    if report.system is None:
        yield "The record is not signed, so it proves nothing against anyone."
    elif finding.key and not finding.blames:
        yield (
            f"The key was put there by {listed(finding.given_by)}. "
            "Nothing signed shows which history is the true one."
        )
    elif not finding.blames:
        yield "No signature shows who is at fault."
    for agent in finding.blames:
        yield f"{clipped(agent)} {_deed(finding, agent)}."


def _at(mark: Mark) -> str:
    return f"after ledger entry {mark.position:,}, on {moment(mark.time)}"


def _deed(finding: Finding, agent: str) -> str:
    if finding.access:
        return _part_in(finding.access, agent, finding.kind == "unjustified-access")
    if finding.kind == "prohibited-action" and (action := finding.enactment):
        signed = f"signed the action, which is ledger entry {action.position:,}"
        if action.known and (mark := action.known.slot.mark):
            return f"{signed}. It was already prohibited where it was signed, {_at(mark)}"
        if action.verdict and action.verdict.valid is not False:
            return f"{signed}, and sealed a journal that shows the entries before it"
        return signed
    places = listed([finding.place, *finding.elsewhere])
    return WORDING[finding.kind].deed.format(places=places)


def _part_in(access: AuditedAccess, agent: str, unjustified: bool) -> str:
    proof = access.event.proof
    if isinstance(proof, Writing):
        return "signed the write when its action did not justify it"
    if not isinstance(proof, Receipt):
        where = ", at a point where it was not justified" * unjustified
        return f"records it in its own sealed journal{where}"
    if agent != proof.request.holder and proof.request.mark:
        return f"signed the request {_at(proof.request.mark)}, when it was not justified"
    return f"signed the receipt {_at(proof.mark)}" + ", when it should have refused" * unjustified
