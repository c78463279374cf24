"""The terms in which the ledger's theorems are stated.

`Rules` has the definitions that they are about. The functions say what they conclude, by looking
only at keys and entries, so that a fault in a definition cannot hide itself.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger import accesses, blame, duties, history, verdicts, vouching
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.entries import (
    Change,
    Copy,
    Dialect,
    Duty,
    Enactment,
    Entry,
    Fulfilment,
    Opening,
    Tag,
    Withdrawal,
)
from justact_spec.ledger.history import Fulfilled, Ledger, current, extend, founded
from justact_spec.ledger.roster import well_formed
from justact_spec.ledger.signatures import Signed


def _timely(_: object, ledger: Ledger[M, F], request: Signed[Request[M, F]], now: int) -> bool:
    return accesses.timely(ledger, request.content, now)


def _duties(dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int) -> set[Duty[F]]:
    return {*duties.duties(dialect, ledger, action)}


def _status(_: object, ledger: Ledger[M, F], action: int, duty: Duty[F], now: int | None) -> str:
    return duties.status(ledger, action, duty, now).value


@dataclass(frozen=True)
class Rules:
    """Each takes a dialect, a ledger and what else the spec's function of that name does."""

    accepts: Callable[..., bool] = history.accepts
    extend: Callable[..., Ledger[Any, Any]] = history.extend
    counts: Callable[..., bool] = verdicts.counts
    permits: Callable[..., bool] = verdicts.permits
    was_permitted: Callable[..., bool] = verdicts.was_permitted
    had_effect: Callable[..., bool] = verdicts.had_effect
    lapsed: Callable[..., bool] = verdicts.lapsed
    justified: Callable[..., bool] = accesses.justified
    serves: Callable[..., bool] = accesses.serves
    timely: Callable[..., bool] = _timely
    write_justified: Callable[..., bool] = accesses.write_justified
    write_lapsed: Callable[..., bool] = accesses.write_lapsed
    actor_at_fault: Callable[..., bool] = blame.actor_at_fault
    writer_at_fault: Callable[..., bool] = blame.writer_at_fault
    duties: Callable[..., Collection[Duty[Any]]] = _duties
    status: Callable[..., str] = _status
    grounded: Callable[..., bool] = vouching.grounded
    groundless: Callable[..., bool] = vouching.groundless
    stale: Callable[..., bool] = vouching.stale


SPEC = Rules()


def by_member(ledger: Ledger[M, F], agent: Agent, signed: Signed[object]) -> bool:
    """It is signed for this system, with the agent's present and unrevoked key."""
    roster = current(ledger)
    listed = (agent, signed.key) in roster.members and signed.key not in roster.revoked
    return listed and signed.system == roster.system


def decided(ledger: Ledger[M, F], entry: Entry[M, F]) -> bool:
    """Enough administrators, with as many different keys, signed it as the next change."""
    if not isinstance(entry, Change) or entry.proposal.serial != ledger.serial:
        return False
    roster, names, keys = current(ledger), [], []
    for signed in [each for each in entry.approvals if each.content == entry.proposal]:
        for name in roster.administrators:
            if by_member(ledger, name, signed) and name not in names and signed.key not in keys:
                names.append(name)
                keys.append(signed.key)
    return len(names) >= max(1, roster.threshold)


def offices(ledger: Ledger[M, F]) -> list[Agent]:
    return [roster.office for _, roster in ledger.rosters if roster.office is not None]


def enacted_at(ledger: Ledger[M, F], position: int) -> list[Signed[Any]]:
    """The enactment that was accepted at a position, if one was."""
    return [s for at, s in ledger.deeds if at == position and isinstance(s.content, Enactment)]


def firsts(fulfilled: Sequence[Fulfilled[M, F]]) -> set[Fulfilled[M, F]]:
    """Those that count: the first for each agent and tag."""
    return {*{(each.agent, each.tag): each for each in reversed(fulfilled)}.values()}


def carried(opening: Opening[M]) -> list[Copy[M]]:
    return [opening.basis, *opening.extra]


def rosters_before(ledger: Ledger[M, F], position: int) -> Ledger[M, F]:
    """Only the rosters that the entry at this position met."""
    return Ledger(tuple([pair for pair in ledger.rosters if pair[0] < position]))


def taken_back(dialect: Dialect[M, P, F], ledger: Ledger[M, F], copy: Copy[M]) -> bool:
    """At some point in edition 2, its author withdrew the copy with its key of that time."""
    author = dialect.author(copy.content.message)
    return any(
        current(then := rosters_before(ledger, at)).edition == 2 and by_member(then, author, entry)
        for at, entry in enumerate(ledger.entries, 1)
        if isinstance(entry, Signed) and isinstance(deed := entry.content, Withdrawal)
        if deed.author == author and copy in deed.copies
    )


def in_force(ledger: Ledger[M, F], message: M) -> bool:
    """The administrators of the time approved a list with this message, and it is still agreed."""
    return message in ledger.agreed and any(
        decided(replace(rosters_before(ledger, at), serial=entry.proposal.serial), entry)
        for at, entry in enumerate(ledger.entries, 1)
        if isinstance(entry, Change) and isinstance(copies := entry.proposal.change, tuple)
        if tuple([copy.content.message for copy in copies]) == ledger.agreed
    )


def declared(ledger: Ledger[M, F], action: int, agent: Agent, tag: Tag[M, F]) -> bool:
    """After its action, the agent said with its key of that time that the deed was done."""
    return any(
        at > action
        and tag in entry.content.tags
        and by_member(rosters_before(ledger, at), agent, entry)
        for at, entry in enumerate(ledger.entries, 1)
        if isinstance(entry, Signed) and isinstance(entry.content, Fulfilment)
    )


def reachable(dialect: Dialect[M, P, F], ledger: Ledger[M, F]) -> bool:
    """Its entries lead to it from a well-formed roster.

    This premise replays the whole ledger, so a theorem asks it last: only of a counterexample.
    """
    founding = ledger.rosters[0][1]
    return well_formed(founding) and ledger == extend(dialect, founded(founding), ledger.entries)
