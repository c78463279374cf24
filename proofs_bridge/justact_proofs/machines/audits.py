"""What the audit of a governed system's trace must find."""

from collections.abc import Mapping, Sequence

from justact.auditing.recheck.dialect import SLICK
from justact.auditing.report import AuditedAction, Report
from justact.core.documents import AccessRequest
from justact_proofs import theorems
from justact_proofs.machines.members import Members
from justact_proofs.machines.scenarios import Script, audited
from justact_proofs.rulebook import Rules
from justact_proofs.strategies import stock
from justact_spec.ledger import accesses, verdicts
from justact_spec.ledger.entries import Enactment
from justact_spec.slick.syntax import Fact

_OF_DISHONEST_NODES = {"tampering", "forgery", "fork", "false-receipt"}


def check(
    run: Script,
    system: Members,
    served: Mapping[AccessRequest, bool],
    written: Sequence[tuple[Fact, bool]],
) -> None:
    """`served` and `written` are the accesses, each with whether the spec called it justified."""
    report, _ = audited(system.trace())
    ledgers, sealers = system.ledgers, system.sealers()
    enacted = [at for at, signed in system.ledger.deeds if isinstance(signed.content, Enactment)]
    run.expect("the audit's actions", [action.position for action in report.actions], enacted)
    taken = [
        at for at in range(1, len(ledgers)) if ledgers[at].withdrawn != ledgers[at - 1].withdrawn
    ]
    run.expect("the audit's withdrawals", [each.position for each in report.withdrawals], taken)
    faults = {finding.kind for finding in report.findings} & _OF_DISHONEST_NODES
    run.expect("what the audit holds against the nodes", faults, set())
    for count, action in enumerate(report.actions, 1):
        own = [each for each in report.actions[:count] if each.actor == action.actor]
        run.expect("an action's name", action.name, f"{action.actor} {len(own)}")
        shown = any(action.name in system.nodes[agent].knows.actions for agent in sealers)
        run.expect(f"the audit decides {action.name}", action.permitted is not None, shown)
        if shown:
            _check_action(run, system, report, action)
    _check_reads(run, report, {r: j for r, j in served.items() if r.holder in sealers}, [*sealers])
    writes = [a for a in report.accesses if a.event.effect[1] == "writes" and a.event.sha256]
    found = [(access.event.effect, access.justified) for access in writes]
    due = [write for write in written if write[0][0] in sealers]
    run.expect("the audit's writes", sorted(found, key=repr), sorted(due, key=repr))


def _check_action(run: Script, system: Members, report: Report, action: AuditedAction) -> None:
    ledger, at = system.ledger, action.position
    found = Rules(was_permitted=lambda *_: bool(action.permitted), lapsed=lambda *_: action.lapsed)
    for question in ("was_permitted", "lapsed"):
        run.claim(theorems.ledger_matches_spec, SLICK, ledger, question, (at,), found)
    blames = [f.blames for f in report.findings if f.enactment is action and not f.access]
    run.expect(f"a finding on {action.name}", not blames, action.permitted or action.lapsed)
    if blames and action.time is not None:
        run.expect(f"who answers for {action.name}", blames, [(action.actor,)])
    access = action.actor, (action.actor, "reads", "data")
    timeless = action.action is not None and not action.action.timed
    if system.roster.edition == 2 and timeless and action.permitted:
        stands = accesses.stands(SLICK, ledger, at, access, stock.EARLY[0])
        if verdicts.had_effect(SLICK, ledger, at, access):
            run.expect(f"{action.name} stands", action.ending is None, stands)


def _check_reads(
    run: Script, report: Report, served: Mapping[AccessRequest, bool], holders: Sequence[str]
) -> None:
    reads = [
        a for a in report.accesses if a.event.effect[1] == "reads" and a.event.holder in holders
    ]
    found = {getattr(read.identity, "request", read.identity): read.justified for read in reads}
    run.expect("the audit's reads", found, served)
    for read in reads:
        findings = [finding for finding in report.findings if finding.access is read]
        blamed = {agent for finding in findings for agent in finding.blames}
        run.expect("others than the reader who are blamed", blamed - {read.event.agent}, set())
        if not read.justified:
            run.expect("a finding on an unjustified read", bool(findings), True)
