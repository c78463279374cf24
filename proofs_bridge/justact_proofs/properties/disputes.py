"""The theorems of blame on symbolic traces, before the spec and before the real auditor."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from justact.auditing.recheck.dialect import SLICK
from justact.auditing.report import Report
from justact.auditing.results import Finding
from justact.auditing.traces import audit_texts
from justact_proofs.encoding import Encoder
from justact_proofs.properties.checks import Check
from justact_proofs.sealing import Branch
from justact_proofs.strategies import stock
from justact_proofs.strategies.disputes import HONEST, Record, Trace, is_bobs, records
from justact_proofs.theorems import blame as theorems
from justact_spec.framework.ontology import Agent
from justact_spec.ledger.blame import (
    blames,
    claims_by,
    disputed,
    holder_at_fault,
    keeper_at_fault,
    ledger_of,
    reader_at_fault,
    two_histories,
)
from justact_spec.ledger.conduct import Journal, claims, fits, follows_rules
from justact_spec.ledger.history import vouches
from justact_spec.ledger.receipts import attested, holder_of, justified_at
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.verdicts import enactment_at, lapsed, was_permitted

_AGENTS = (*stock.FOUNDERS, stock.NEWCOMER)


class BeforeTheSpec:
    """The premises are those of the theorems in Coq."""

    def __init__(self, record: Record) -> None:
        self.founding, self.history, self._traces = record.founding, record.history, record.traces

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.founding})"

    def blamed(self, traces: Sequence[Trace], /) -> set[Agent]:
        return {agent for agent in _AGENTS if blames(SLICK, self.founding, traces, agent)}

    def outcome(self, traces: Sequence[Trace], /) -> object:
        return self.blamed(traces)

    def _has_impostor(self, agent: Agent, trace: Trace) -> bool:
        rosters = ledger_of(SLICK, self.founding, trace).rosters
        return any(
            name == agent and not is_bobs(key) for _, r in rosters for name, key in r.members
        )

    def is_honest(self, agent: Agent, traces: Sequence[Trace], /) -> bool:
        return not any(self._has_impostor(agent, t) for t in traces) and self._behaves(traces)

    def is_framed(self, agent: Agent, traces: Sequence[Trace], /) -> bool:
        framing = [trace.content for trace in traces if self._has_impostor(agent, trace)]
        parting = (
            not any(fits(own, other.shown) or fits(other, own.shown) for other in framing)
            for trace in traces
            if (own := trace.content).keeper == agent
            and vouches(ledger_of(SLICK, self.founding, trace), agent, trace)
        )
        return bool(framing) and any(parting) and self._behaves(traces)

    def _behaves(self, traces: Sequence[Trace]) -> bool:
        return all(
            follows_rules(SLICK, self.founding, self.history, claim.content)
            for trace in traces
            for claim in claims(trace)
            if is_bobs(claim.key) and claim.system == self.founding.system
        )

    def culprits(self, trace: Trace, /) -> set[Agent]:
        ledger = ledger_of(SLICK, self.founding, trace)
        actors = {
            (signed.content.actor, signed.key)
            for at, _ in ledger.deeds
            if (signed := enactment_at(ledger, at)) and signed.content.mark
            if not (was_permitted(SLICK, ledger, at) or lapsed(SLICK, ledger, at))
        }
        holders = {
            (holder_of(answer), receipt.key)
            for receipt in trace.content.receipts
            if self.founding.enforcing and (answer := receipt.content).contents is not None
            if attested(SLICK, ledger, receipt)
            if not justified_at(SLICK, ledger, answer.request.content, answer.mark)
        }
        doubt = partial(disputed, SLICK, self.founding, self._traces)
        return {agent for agent, key in actors | holders if not doubt(agent, key)}


class BeforeTheAuditor(BeforeTheSpec):
    def __init__(self, record: Record) -> None:
        super().__init__(record)
        branch = Branch(Encoder(record.founding))
        self._roster = branch.encoder.founding
        self._files = {id(t): branch.sealed(f"trace {n}", t) for n, t in enumerate(record.traces)}

    def report(self, traces: Sequence[Trace]) -> Report:
        return audit_texts([self._files[id(trace)] for trace in traces], self._roster)

    def blamed(self, traces: Sequence[Trace], /) -> set[Agent]:
        return {agent for finding in self.report(traces).findings for agent in finding.blames}

    def outcome(self, traces: Sequence[Trace], /) -> object:
        return self.report(traces).as_json()


KINDS = {
    *("prohibited-action", "unjustified-access", "false-receipt"),
    *("false-request", "forgery", "two-histories"),
}
"""The findings that `blames` has a rule for. It has none on unreadable texts, for one."""


_Rule: TypeAlias = Callable[[Roster, Sequence[Trace], Agent], bool]


def _by_heads(founding: Roster, traces: Sequence[Trace], agent: Agent) -> bool:
    own = claims_by(SLICK, founding, traces, agent)
    return any(two_histories(traces, one, other) for one in own for other in own)


def _by_its_receipt(founding: Roster, traces: Sequence[Trace], agent: Agent) -> bool:
    (trace,) = traces
    (receipt,), ledger = trace.content.receipts, ledger_of(SLICK, founding, trace)
    asked = receipt.content.request.content
    return (
        (agent == asked.holder and holder_at_fault(SLICK, ledger, receipt))
        or (agent == asked.reader and reader_at_fault(SLICK, ledger, receipt))
        or (agent == trace.content.keeper and keeper_at_fault(SLICK, founding, trace))
    )


def _is_on_a_receipt(finding: Finding) -> bool:
    on_a_write = finding.access is not None and finding.access.event.verb == "writes"
    return finding.kind in KINDS - {"prohibited-action", "two-histories"} and not on_a_write


def _case(record: Record, rule: _Rule, counts: Callable[[Finding], bool]) -> Mapping[str, object]:
    findings = BeforeTheAuditor(record).report(record.traces).findings
    return {
        "traces": record.traces,
        "blamed": {agent for finding in filter(counts, findings) for agent in finding.blames},
        "agents": _AGENTS,
        "blames": partial(rule, record.founding),
    }


def _before_both(record: Record) -> Iterator[Mapping[str, object]]:
    """Also one rule at a time, since an agent who is blamed anyway hides a wrong blame."""
    yield _case(record, partial(blames, SLICK), lambda finding: finding.kind in KINDS)
    yield _case(record, _by_heads, lambda finding: finding.kind == "two-histories")
    first = record.traces[0]
    for receipt in max((trace.content.receipts for trace in record.traces), key=len)[:5]:
        alone = replace(first, content=Journal(first.content.keeper, record.history, (receipt,)))
        yield _case(replace(record, traces=(alone,)), _by_its_receipt, _is_on_a_receipt)


def _checks(before: Callable[[Record], BeforeTheSpec], edition: int | None) -> list[Check]:
    def case(record: Record, **more: object) -> Iterator[Mapping[str, object]]:
        yield {"dispute": before(record), "traces": record.traces, **more}

    def of_bob(name: str, record: Record) -> Iterator[Mapping[str, object]]:
        yield {name: before(record), "traces": record.traces, "agent": HONEST}

    def rearranged(record: Record) -> Iterator[Mapping[str, object]]:
        return case(record, rearranged=(*record.traces[::-1], record.traces[-1]))

    return [
        Check(theorems.honest_never_blamed, records(edition), split=partial(of_bob, "dispute")),
        Check(theorems.blame_is_complete, records(edition), split=case),
        Check(
            theorems.past_administrators_cannot_frame,
            records(edition),
            split=partial(of_bob, "fork"),
        ),
        Check(theorems.audit_order_independent, records(edition), split=rearranged),
    ]


CHECKS = {
    **{f"{check}[spec]": check for check in _checks(BeforeTheSpec, None)[:3]},
    # The real auditor also judges deeds of edition 1, on which the spec's rules are silent.
    **{f"{check}[impl]": check for check in _checks(BeforeTheAuditor, 2)},
    "blame_matches_spec[impl]": Check(theorems.blame_matches_spec, records(2), split=_before_both),
}
