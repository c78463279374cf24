"""Whom an audit blames, in edition 2: an agent whose own signatures show a fault, and nobody else.

Every trace's ledger is audited, with the receipts of all traces. So no trace crowds out another.
That two agents show different ledgers blames neither. Here every action is known, as a hash is the
thing itself. A real audit leaves undecided what no trace opens.

`findings` adds those on duties, leaks and vouching.

Theorems: `honest_never_blamed`, `past_administrators_cannot_frame`, `blame_is_complete`,
`blame_matches_spec`.
"""

from collections.abc import Sequence

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.accesses import write_at, write_justified, write_lapsed
from justact_spec.ledger.conduct import Claim, Trace, claims, fits, had_seen, placed, signer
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
from justact_spec.ledger.signatures import Key, Signed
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


def gave(ledger: Ledger[M, F], agent: Agent, key: Key) -> bool:
    """Some roster of this ledger lists the key for the agent."""
    return any([(agent, key) in roster.members for _, roster in ledger.rosters])


def speaks_against(
    dialect: Dialect[M, P, F], founding: Roster, one: Trace[M, F], other: Trace[M, F], agent: Agent
) -> bool:
    """The one trace parts from the other, and the agent sealed it or it has a roster of its own.

    Anyone can put a ledger in another order. These two take the agent's key, or administrators'.
    """
    ours, theirs = ledger_of(dialect, founding, one), ledger_of(dialect, founding, other)
    parted = not (fits(one.content, other.content.shown) or fits(other.content, one.content.shown))
    sealed = one.content.keeper == agent and vouches(ours, agent, one)
    shared = [roster for _, roster in theirs.rosters]
    return parted and (sealed or any([roster not in shared for _, roster in ours.rosters]))


@ensure(
    lambda founding, agent, key, result: not result or (agent, key) not in founding.members,
    "No fork puts a founding key in doubt.",
)
def disputed(
    dialect: Dialect[M, P, F],
    founding: Roster,
    traces: Sequence[Trace[M, F]],
    agent: Agent,
    key: Key,
) -> bool:
    """One branch of a fork gave the agent this key, and one that speaks against it never did.

    Past administrators can go on from an old ledger, and give any name to a key of their own.
    Nothing signed shows which branch is theirs, so what such a key signs blames nobody.
    """
    return any(
        [
            gave(ledger_of(dialect, founding, other), agent, key)
            and not gave(ledger_of(dialect, founding, one), agent, key)
            and speaks_against(dialect, founding, one, other, agent)
            for one in traces
            for other in traces
        ]
    )


def claims_by(
    dialect: Dialect[M, P, F], founding: Roster, traces: Sequence[Trace[M, F]], agent: Agent
) -> list[Claim[M, F]]:
    """The agent's claims: its key counted at the place of each, and is undisputed."""
    return [
        claim.content
        for trace in traces
        for ledger in [ledger_of(dialect, founding, trace)]
        for at, claim in placed(trace)
        if signer(claim.content) == agent
        and vouches(rewound(dialect, ledger, at), agent, claim)
        and not disputed(dialect, founding, traces, agent, claim.key)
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
    """Some finding on a deed, a receipt or a head in these traces blames the agent."""
    receipts = [receipt for trace in traces for receipt in trace.content.receipts]
    own = claims_by(dialect, founding, traces, agent)
    ledgers = [ledger_of(dialect, founding, trace) for trace in traces]
    kept = [
        trace.key
        for trace in traces
        if trace.content.keeper == agent and keeper_at_fault(dialect, founding, trace)
    ]
    done = [
        deed.key
        for ledger in ledgers
        for position, deed in ledger.deeds
        if actor_at_fault(dialect, ledger, position, agent)
        or writer_at_fault(dialect, ledger, position, agent)
    ]
    served = [
        receipt.key
        for ledger in ledgers
        for receipt in receipts
        if holder_of(receipt.content) == agent and holder_at_fault(dialect, ledger, receipt)
    ]
    asked = [
        receipt.content.request.key
        for ledger in ledgers
        for receipt in receipts
        if receipt.content.request.content.reader == agent
        and reader_at_fault(dialect, ledger, receipt)
    ]
    keys = kept + done + served + asked
    return any([two_histories(traces, one, other) for one in own for other in own]) or any(
        [not disputed(dialect, founding, traces, agent, key) for key in keys]
    )
