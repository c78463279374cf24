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
from justact_spec.ledger.entries import Dialect, Enactment, Entry, Fulfilment, Withdrawal, Write
from justact_spec.ledger.history import extend, founded
from justact_spec.ledger.receipts import Receipt, attested, holder_of, may_answer
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.verdicts import permits


@dataclass(frozen=True)
class Journal(Generic[M, F]):
    """The entries that its `keeper` says it was shown, and the receipts that it kept."""

    keeper: Agent
    shown: tuple[Entry[M, F], ...]
    receipts: tuple[Signed[Receipt[M, F]], ...] = ()


Trace: TypeAlias = Signed[Journal[M, F]]
"""A journal with its seal."""

Claim: TypeAlias = (
    Enactment[M, F] | Write[M, F] | Fulfilment[M, F] | Request[M, F] | Receipt[M, F] | Journal[M, F]
)


def claims(trace: Trace[M, F]) -> list[Signed[Claim[M, F]]]:
    """All that is signed in a trace, whether or not the signature is good or the entry accepted."""
    journal = trace.content
    deeds = [
        Signed(entry.key, entry.system, entry.content)
        for entry in journal.shown
        if isinstance(entry, Signed) and not isinstance(entry.content, Withdrawal)
    ]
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


def had_seen(claim: Claim[M, F]) -> tuple[Entry[M, F], ...]:
    """The entries that a claim's signer says it had seen. In edition 1's form it names none."""
    if isinstance(claim, Journal):
        return claim.shown
    return () if claim.mark is None else claim.mark.seen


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
