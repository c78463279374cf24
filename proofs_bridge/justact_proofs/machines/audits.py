"""What the audit of a governed system's trace must find."""

from collections.abc import Mapping, Sequence

from justact.core.documents import AccessRequest
from justact_proofs import theorems
from justact_proofs.dialect import SLICK
from justact_proofs.machines.members import Members
from justact_proofs.machines.scenarios import Script, audited
from justact_proofs.rulebook import Rules
from justact_proofs.strategies import stock
from justact_spec.ledger import accesses, verdicts
from justact_spec.slick.syntax import Fact


def check(
    run: Script,
    system: Members,
    served: Mapping[AccessRequest, bool],
    written: Sequence[tuple[Fact, bool]],
) -> None:
    """`served` and `written` are the accesses, each with whether the spec called it justified."""
    ledger, sealers = system.ledger, system.sealers()
    report, _ = audited(system.trace())
    blamed = {f.action.position: f.blames for f in report.findings if f.action and not f.access}
    enacted = [at for at, signed in ledger.deeds if hasattr(signed.content, "opening")]
    run.expect("the audit's actions", [action.position for action in report.actions], enacted)
    for action in report.actions:
        at, shown = (
            action.position,
            any(action.name in system.nodes[a].knows.actions for a in sealers),
        )
        run.expect(f"the audit decides {action.name}", action.permitted is not None, shown)
        if not shown:
            continue
        found = Rules(
            was_permitted=lambda *_, a=action: a.permitted, lapsed=lambda *_, a=action: a.lapsed
        )
        for question in ("was_permitted", "lapsed"):
            run.claim(theorems.ledger_matches_spec, SLICK, ledger, question, (at,), found)
        innocent = action.permitted or action.lapsed
        run.expect(f"a finding on {action.name}", at in blamed, not innocent)
        if at in blamed and action.time is not None:
            run.expect(f"who answers for {action.name}", blamed[at], (action.actor,))
        access = action.actor, (action.actor, "reads", "data")
        if (
            system.roster.edition == 2
            and action.permitted
            and action.action
            and not action.action.timed
        ):
            stands = accesses.stands(SLICK, ledger, at, access, stock.EARLY[0])
            if verdicts.had_effect(SLICK, ledger, at, access):
                run.expect(f"{action.name} stands", action.fall is None, stands)
    reads = [a for a in report.accesses if a.event.effect[1] == "reads"]
    seen = {getattr(a.identity, "request", a.identity): a.justified for a in reads}
    for request in {*served, *seen}:
        if not isinstance(request, AccessRequest) or request.holder in sealers:
            run.expect(f"the audit justifies {request}", seen.get(request), served.get(request))  # type: ignore[call-overload]
    kept = [a for a in report.accesses if a not in reads and a.event.sha256]
    writes = [(a.event.effect, a.justified) for a in kept]
    due = [write for write in written if write[0][0] in sealers]
    run.expect("the audit's writes", sorted(writes, key=repr), sorted(due, key=repr))
    unjustified = [a for a in report.accesses if a.justified is False]
    run.expect(
        "findings on accesses",
        all(any(f.access is a for f in report.findings) for a in unjustified),
        True,
    )
    faults = {finding.kind for finding in report.findings} & {"tampering", "forgery", "fork"}
    run.expect("what the audit holds against honest journals", faults, set())
