"""All that an agent signs about the ledger in edition 2, and what it is to follow the rules.

Each rule asks only about the entries that the signer had seen. So an agent can keep to them,
whatever the others do, and whatever enters the ledger in the meantime.

Theorems: `honest_never_blamed`.
"""

from dataclasses import dataclass
from typing import Generic, TypeAlias

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.accesses import Request, justified
from justact_spec.ledger.confidence import Disclosure
from justact_spec.ledger.duties import duties, fulfilment
from justact_spec.ledger.entries import (
    Copy,
    Dialect,
    Enactment,
    Entry,
    Fulfilment,
    Mark,
    Withdrawal,
    Write,
)
from justact_spec.ledger.history import Ledger, extend, founded, rewound
from justact_spec.ledger.receipts import Receipt, attested, holder_of, may_answer
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.verdicts import permits
from justact_spec.ledger.vouching import Vouched


@dataclass(frozen=True)
class Journal(Generic[M, F]):
    """The entries that its `keeper` says it was shown, and the signed things that it kept.

    A disclosure or a vouched fact comes with the position at which the keeper noted it.
    """

    keeper: Agent
    shown: tuple[Entry[M, F], ...]
    receipts: tuple[Signed[Receipt[M, F]], ...] = ()
    disclosures: tuple[tuple[int, Signed[Disclosure[Copy[M]]]], ...] = ()
    vouchings: tuple[tuple[int, Vouched[M, F]], ...] = ()


Trace: TypeAlias = Signed[Journal[M, F]]
"""A journal with its seal."""

Claim: TypeAlias = (
    Enactment[M, F] | Write[M, F] | Fulfilment[M, F] | Request[M, F] | Receipt[M, F] | Journal[M, F]
)


def entered(entry: Entry[M, F]) -> list[Signed[Claim[M, F]]]:
    """The claim that an entry makes, if it makes one."""
    if not isinstance(entry, Signed) or isinstance(entry.content, Withdrawal):
        return []
    return [Signed(entry.key, entry.system, entry.content)]


def claims(trace: Trace[M, F]) -> list[Signed[Claim[M, F]]]:
    """All that is signed in a trace, whether or not the signature is good or the entry accepted."""
    journal = trace.content
    deeds = [deed for entry in journal.shown for deed in entered(entry)]
    requests = [receipt.content.request for receipt in journal.receipts]
    return [trace, *deeds, *journal.receipts, *requests]


def signer(claim: Claim[M, F]) -> Agent:
    """In whose name a claim is made."""
    if isinstance(claim, Enactment):
        return claim.actor
    if isinstance(claim, Write):
        return claim.writer
    if isinstance(claim, Fulfilment):
        return claim.agent
    if isinstance(claim, Request):
        return claim.reader
    return holder_of(claim) if isinstance(claim, Receipt) else claim.keeper


def mark_of(claim: Claim[M, F]) -> Mark[M, F] | None:
    """A journal has none, and nor has a claim in edition 1's form."""
    return None if isinstance(claim, Journal) else claim.mark


def marks_in(
    dialect: Dialect[M, P, F], trace: Trace[M, F], agent: Agent
) -> list[Signed[Mark[M, F]]]:
    """Those that a trace holds in the agent's name, each with the signature that covers it."""
    claimed = [
        Signed(claim.key, claim.system, mark)
        for claim in claims(trace)
        for mark in [mark_of(claim.content)]
        if mark is not None and signer(claim.content) == agent
    ]
    return claimed + [
        Signed(vouched.copy.key, vouched.copy.system, vouched.grounds.mark)
        for _, vouched in trace.content.vouchings
        if dialect.author(vouched.copy.content.message) == agent
    ]


def had_seen(claim: Claim[M, F]) -> tuple[Entry[M, F], ...]:
    """The entries that a claim's signer says it had seen. In edition 1's form it names none."""
    if isinstance(claim, Journal):
        return claim.shown
    return () if claim.mark is None else claim.mark.seen


def placed(trace: Trace[M, F]) -> list[tuple[int, Signed[Claim[M, F]]]]:
    """Each claim, with the position at which its key must count.

    For an entry that is where it stands. For another claim it is the position that it gives.
    """
    deeds = [(at, deed) for at, entry in enumerate(trace.content.shown) for deed in entered(entry)]
    others = [
        (len(had_seen(claim.content)), claim)
        for claim in claims(trace)
        if isinstance(claim.content, Journal | Receipt | Request)
    ]
    return [*deeds, *others]


@ensure(
    lambda claim, history, result: not result or len(had_seen(claim)) <= len(history),
    "Nobody has seen more than there is.",
)
def fits(claim: Claim[M, F], history: tuple[Entry[M, F], ...]) -> bool:
    """What the signer had seen is a start of this history."""
    return history[: len(had_seen(claim))] == had_seen(claim)


@ensure(
    lambda history, claim, result: not result or fits(claim, history),
    "An honest agent never goes back on an entry that it has seen.",
)
def follows_rules(
    dialect: Dialect[M, P, F],
    founding: Roster,
    history: tuple[Entry[M, F], ...],
    claim: Claim[M, F],
) -> bool:
    """An agent who is shown this one history may sign the claim.

    Under `enforce`, a node signs nothing else unless it is forced. Under `observe` it also lets
    its own agent read and write without justification. Edition 1's deeds are left aside.
    """
    ledger = extend(dialect, founded(founding), had_seen(claim))
    if not fits(claim, history):
        return False
    if isinstance(claim, Journal):
        return all([attested(dialect, ledger, receipt) for receipt in claim.receipts])
    if isinstance(claim, Receipt):
        return may_answer(dialect, ledger, claim)
    if claim.mark is None or isinstance(claim, Fulfilment):
        return True
    if isinstance(claim, Enactment):
        return permits(dialect, ledger, claim.opening, claim.mark.time)
    return justified(dialect, ledger, claim.action, (signer(claim), claim.effect), claim.mark.time)


def punctual(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], agent: Agent, mark: Mark[M, F]
) -> bool:
    """Once a duty is past due, its agent signs nothing until it has seen its own fulfilment.

    This is asked of the duties in a ledger that starts with what the agent had seen.
    """
    then = rewound(dialect, ledger, len(mark.seen))
    return then.entries != mark.seen or all(
        [
            duty.agent != agent
            or mark.time <= duty.due
            or fulfilment(then, at, duty.deed) is not None
            for at, _ in ledger.deeds
            for duty in duties(dialect, ledger, at)
        ]
    )
