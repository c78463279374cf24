"""The theorems of blame on symbolic traces, before the spec and before the real auditor."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeAlias

from justact.auditing.recheck.dialect import SLICK
from justact.auditing.report import Report
from justact.auditing.results import Finding
from justact.auditing.traces import audit_texts
from justact_proofs import theorems
from justact_proofs.encoding import Encoder
from justact_proofs.properties.checks import Check, Theorem
from justact_proofs.properties.ledgers import Cases
from justact_proofs.sealing import Branch
from justact_proofs.strategies import stock
from justact_proofs.strategies.disputes import ADDRESSING, HONEST, Record, Trace, is_bobs, records
from justact_proofs.theorems.blame import Audit
from justact_spec.framework.ontology import Agent
from justact_spec.ledger import blame
from justact_spec.ledger.conduct import Journal, claims
from justact_spec.ledger.findings import defaulted

_AGENTS = (*stock.FOUNDERS, stock.NEWCOMER)
_OF_DUTIES = {"late-duty", "overdue-duty"}
_OF_BLAMES = {
    *("prohibited-action", "unjustified-access", "false-receipt"),
    *("false-request", "forgery", "two-histories", "unconsented-row"),
}
KINDS = _OF_BLAMES | _OF_DUTIES
"""The findings on symbolic traces that the spec has a rule for. It has none on unreadable texts."""

AnyAudit: TypeAlias = Audit[Any, Any, Any]


@dataclass(frozen=True)
class RealAudit(AnyAudit):
    """The real auditor, which `run` gives the files that the traces stand for."""

    run: Callable[[Sequence[Trace]], Report] = field(kw_only=True, repr=False)

    @cached_property
    def findings(self) -> list[Finding]:
        return self.run(self.traces).findings

    def blames(self, agent: Agent) -> bool:
        others = {*_OF_DUTIES, "leak", "ungrounded"}
        return any(agent in each.blames for each in self.findings if each.kind not in others)

    def blamed(self, agent: Agent) -> bool:
        return any(agent in each.blames for each in self.findings)


def _by_the_spec(record: Record) -> AnyAudit:
    return Audit(SLICK, ADDRESSING, record.founding, record.traces, record.now)


def by_the_auditor(record: Record) -> RealAudit:
    branch = Branch(Encoder(record.founding))
    files = {id(t): branch.sealed(f"trace {n}", t) for n, t in enumerate(record.traces)}

    def run(traces: Sequence[Trace]) -> Report:
        given = [files[id(trace)] for trace in traces]
        return audit_texts(given, branch.encoder.founding, at=record.now)

    return RealAudit(SLICK, ADDRESSING, record.founding, record.traces, record.now, run=run)


def _single_receipts(record: Record) -> Iterator[Record]:
    """An agent who is blamed anyway would hide a wrong blame."""
    first = record.traces[0]
    for receipt in max((trace.content.receipts for trace in record.traces), key=len)[:5]:
        alone = replace(first, content=Journal(first.content.keeper, record.history, (receipt,)))
        yield replace(record, traces=(alone,))


def _of_bob(before: Callable[[Record], AnyAudit], record: Record) -> Cases:
    audit = before(record)
    given = [key for trace in record.traces for key in audit.keys(trace, HONEST)]
    keys = {*filter(is_bobs, given + [c.key for trace in record.traces for c in claims(trace)])}
    yield {"audit": audit, "agent": HONEST, "keys": keys, "history": record.history}


def _of_everyone(before: Callable[[Record], AnyAudit], record: Record) -> Cases:
    audit = before(record)
    yield from ({"audit": audit, "agent": agent} for agent in stock.FOUNDERS)


def _of_receipts(before: Callable[[Record], AnyAudit], record: Record) -> Cases:
    for alone in _single_receipts(record):
        yield {"audit": before(alone), "receipt": alone.traces[0].content.receipts[0]}


def _rearranged(record: Record) -> Cases:
    run, traces = by_the_auditor(record).run, record.traces
    again = (*traces[::-1], traces[-1])
    yield {"outcome": lambda some: run(some).as_json(), "traces": traces, "rearranged": again}


def _by_heads(audit: AnyAudit, agent: Agent) -> bool:
    own = blame.claims_by(SLICK, audit.founding, audit.traces, agent)
    return any(blame.two_histories(audit.traces, one, other) for one in own for other in own)


def _by_duties(audit: AnyAudit, agent: Agent) -> bool:
    return defaulted(SLICK, audit.founding, audit.traces, agent, audit.now)


def _by_its_receipt(audit: AnyAudit, agent: Agent) -> bool:
    (trace,) = audit.traces
    (receipt,), ledger = trace.content.receipts, audit.ledger(trace)
    asked = receipt.content.request.content
    return (
        (agent == asked.holder and blame.holder_at_fault(SLICK, ledger, receipt))
        or (agent == asked.reader and blame.reader_at_fault(SLICK, ledger, receipt))
        or (agent == trace.content.keeper and blame.keeper_at_fault(SLICK, audit.founding, trace))
    )


def _case(
    audit: RealAudit, rule: Callable[[AnyAudit, Agent], bool], kinds: set[str], writes: bool = True
) -> Mapping[str, object]:
    found = [each for each in audit.findings if each.kind in kinds]
    found = [f for f in found if writes or not (f.access and f.access.event.verb == "writes")]
    blamed = {agent for finding in found for agent in finding.blames}
    return {"traces": audit, "blamed": blamed, "agents": _AGENTS, "blames": rule}


def _before_both(record: Record) -> Cases:
    """Also one rule at a time."""
    audit = by_the_auditor(record)
    yield _case(audit, lambda it, who: blame.blames(SLICK, it.founding, it.traces, who), _OF_BLAMES)
    yield _case(audit, _by_heads, {"two-histories"})
    yield _case(audit, _by_duties, _OF_DUTIES)
    on_receipts = _OF_BLAMES - {"prohibited-action", "two-histories"}
    for alone in _single_receipts(record):
        yield _case(by_the_auditor(alone), _by_its_receipt, on_receipts, writes=False)


_CASES: Mapping[Theorem, Callable[..., Cases]] = {
    theorems.honest_never_blamed: _of_bob,
    theorems.past_administrators_cannot_frame: _of_bob,
    theorems.blame_is_complete: _of_everyone,
    theorems.served_is_what_was_asked: _of_receipts,
}
# The real auditor also judges deeds of edition 1, on which the spec's rules are silent.
_SIDES = {
    "spec": (partial(records, exhibits=True), _by_the_spec),
    "impl": (partial(records, 2), by_the_auditor),
}
CHECKS = {
    f"{theorem.__name__}[{side}]": Check(
        theorem, drawn(framing=framing), split=partial(cases, before)
    )
    for theorem, cases in _CASES.items()
    for side, (drawn, before) in _SIDES.items()
    for framing in [0.9 if theorem is theorems.past_administrators_cannot_frame else 0.25]
} | {
    f"{check}[impl]": check
    for check in [
        Check(theorems.audit_order_independent, records(2), split=_rearranged),
        Check(theorems.blame_matches_spec, records(2), split=_before_both),
    ]
}
