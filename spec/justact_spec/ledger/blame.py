"""Whom an audit blames, in edition 2: an agent whose own signatures show a fault, and nobody else.

Every trace's ledger is audited, with the receipts of all traces. So no trace crowds out another.
That two agents show different ledgers blames neither. Here every action is known, as a hash is the
thing itself. A real audit leaves undecided what no trace opens.

Three more findings have their rules beside their subjects: `in_default` in `duties`, `leaked_by` in
`confidence`, and `groundless` in `vouching`.

Theorems: `honest_never_blamed`, `blame_is_complete`, `blame_matches_spec`.
"""

from collections.abc import Sequence

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.accesses import write_at, write_justified, write_lapsed
from justact_spec.ledger.conduct import Claim, Trace, claims, fits, had_seen, signer
from justact_spec.ledger.entries import Dialect
from justact_spec.ledger.history import Ledger, extend, founded, on_record, rewound, vouches
from justact_spec.ledger.receipts import (
    Receipt,
    at_mark,
    attested,
    holder_of,
    justified_at,
    may_answer,
)
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.verdicts import enactment_at, lapsed, was_permitted


def ledger_of(dialect: Dialect[M, P, F], founding: Roster, trace: Trace[M, F]) -> Ledger[M, F]:
    """The auditor brings the founding roster, and works out the rest."""
    return extend(dialect, founded(founding), trace.content.shown)


@ensure(
    lambda dialect, ledger, position, result: (
        not result or (position in dict(ledger.deeds) and not lapsed(dialect, ledger, position))
    ),
    "To be overtaken is no fault.",
)
def actor_at_fault(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], position: int, agent: Agent
) -> bool:
    """The agent's action at this position is prohibited, and has not lapsed."""
    signed = enactment_at(ledger, position)
    if signed is None or signed.content.actor != agent or signed.content.mark is None:
        return False
    return not (was_permitted(dialect, ledger, position) or lapsed(dialect, ledger, position))


@ensure(
    lambda dialect, ledger, position, result: (
        not result
        or (position in dict(ledger.deeds) and not write_lapsed(dialect, ledger, position))
    ),
    "To be overtaken is no fault.",
)
def writer_at_fault(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], position: int, agent: Agent
) -> bool:
    """The agent's write at this position is not justified, and has not lapsed."""
    write = write_at(ledger, position)
    if write is None or write.writer != agent:
        return False
    excuses = [write_justified(dialect, ledger, position), write_lapsed(dialect, ledger, position)]
    return not any(excuses)


@ensure(
    lambda receipt, result: not result or receipt.content.contents is not None,
    "To refuse is no fault.",
)
def holder_at_fault(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], receipt: Signed[Receipt[M, F]]
) -> bool:
    """By its own position and time, the holder should not have given this answer."""
    then = at_mark(dialect, ledger, receipt.content.mark)
    return attested(dialect, ledger, receipt) and not may_answer(dialect, then, receipt.content)


def reader_at_fault(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], receipt: Signed[Receipt[M, F]]
) -> bool:
    """The reader was served what neither side's mark justifies, or asked before its action."""
    answer, request = receipt.content, receipt.content.request
    asked, then = request.content, at_mark(dialect, ledger, answer.mark)
    if asked.mark is None or not on_record(ledger, asked.mark):
        return False
    if not (attested(dialect, ledger, receipt) and vouches(then, asked.reader, request)):
        return False
    if enactment_at(at_mark(dialect, ledger, asked.mark), asked.action) is None:
        return True
    marks = [asked.mark, answer.mark]
    excuses = [justified_at(dialect, ledger, asked, mark) for mark in marks]
    return answer.contents is not None and not any(excuses)


@ensure(
    lambda trace, result: not result or trace.content.receipts != (),
    "To leave things out is no fault that signatures show.",
)
def keeper_at_fault(dialect: Dialect[M, P, F], founding: Roster, trace: Trace[M, F]) -> bool:
    """The keeper sealed a line that cannot be true: a receipt that its holder did not sign."""
    ledger = ledger_of(dialect, founding, trace)
    signed = [
        vouches(at_mark(dialect, ledger, receipt.content.mark), holder_of(receipt.content), receipt)
        for receipt in trace.content.receipts
    ]
    return vouches(ledger, trace.content.keeper, trace) and not all(signed)


def claims_by(
    dialect: Dialect[M, P, F], founding: Roster, traces: Sequence[Trace[M, F]], agent: Agent
) -> list[Claim[M, F]]:
    """The agent's claims: its key counted at the position that each gives."""
    return [
        claim.content
        for trace in traces
        for ledger in [ledger_of(dialect, founding, trace)]
        for claim in claims(trace)
        if signer(claim.content) == agent
        and vouches(rewound(dialect, ledger, len(had_seen(claim.content))), agent, claim)
    ]


@ensure(
    lambda one, other, result: not result or not fits(other, had_seen(one)),
    "To have seen more later is no fault.",
)
def two_histories(traces: Sequence[Trace[M, F]], one: Claim[M, F], other: Claim[M, F]) -> bool:
    """No history fits both claims. A head is a hash, so it takes a trace to look behind it."""
    short, long = had_seen(one), had_seen(other)
    comparable = len(short) == len(long) or any([fits(other, t.content.shown) for t in traces])
    return comparable and len(short) <= len(long) and not fits(one, long)


@ensure(
    lambda traces, agent, result: (
        not result or agent in [signer(claim.content) for t in traces for claim in claims(t)]
    ),
    "An agent in whose name nothing is signed is not blamed.",
)
def blames(
    dialect: Dialect[M, P, F], founding: Roster, traces: Sequence[Trace[M, F]], agent: Agent
) -> bool:
    """Some finding of the audit of these traces blames the agent."""
    receipts = [receipt for trace in traces for receipt in trace.content.receipts]
    own = claims_by(dialect, founding, traces, agent)
    faults = [two_histories(traces, one, other) for one in own for other in own]
    for trace in traces:
        ledger = ledger_of(dialect, founding, trace)
        faults.append(trace.content.keeper == agent and keeper_at_fault(dialect, founding, trace))
        for position, _ in ledger.deeds:
            faults.append(actor_at_fault(dialect, ledger, position, agent))
            faults.append(writer_at_fault(dialect, ledger, position, agent))
        for receipt in receipts:
            asked = receipt.content.request.content
            faults.append(asked.holder == agent and holder_at_fault(dialect, ledger, receipt))
            faults.append(asked.reader == agent and reader_at_fault(dialect, ledger, receipt))
    return any(faults)
