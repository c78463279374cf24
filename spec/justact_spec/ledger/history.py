"""Which entries the ledger accepts, and the state that they lead to.

Positions count from 1. The ledger *at* position `n` is the one that holds the first `n` entries.

Theorems: `changes_need_threshold`, `replay_changes_nothing`, `revoked_key_is_mute`,
`ledger_matches_spec`.
"""

from dataclasses import dataclass, replace
from typing import Generic

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.entries import (
    Change,
    Copy,
    Dialect,
    Enactment,
    Entry,
    Fulfilment,
    Junk,
    Mark,
    Tag,
    Withdrawal,
    Write,
)
from justact_spec.ledger.roster import Roster, may_follow, member, well_formed
from justact_spec.ledger.signatures import Signed


@dataclass(frozen=True)
class Fulfilled(Generic[M, F]):
    """One tag of an accepted fulfilment, with the position and the `date` of that entry."""

    agent: Agent
    tag: Tag[M, F]
    position: int
    date: int


@dataclass(frozen=True)
class Ledger(Generic[M, F]):
    """All `entries` so far, and what the accepted ones have done.

    `rosters` and `deeds` pair each roster, enactment and write with its position.
    """

    rosters: tuple[tuple[int, Roster], ...]
    entries: tuple[Entry[M, F], ...] = ()
    serial: int = 0
    agreed: tuple[M, ...] = ()
    ever_agreed: tuple[M, ...] = ()
    withdrawn: tuple[tuple[Agent, Copy[M]], ...] = ()
    deeds: tuple[tuple[int, Signed[Enactment[M, F] | Write[M, F]]], ...] = ()
    fulfilled: tuple[Fulfilled[M, F], ...] = ()


def founded(roster: Roster) -> Ledger[M, F]:
    """The ledger of a new system."""
    return Ledger(rosters=((0, roster),))


def current(ledger: Ledger[M, F]) -> Roster:
    """The roster in force."""
    return ledger.rosters[-1][1]


@ensure(
    lambda ledger, author, result: (
        not result or not member(current(ledger), author) or not well_formed(ledger.rosters[0][1])
    ),
    "No member can speak as the office.",
)
def is_office(ledger: Ledger[M, F], author: Agent) -> bool:
    """A name that has once been the office's stays without keys for good."""
    return any(
        [roster.office is not None and roster.office == author for _, roster in ledger.rosters]
    )


def vouches(ledger: Ledger[M, F], agent: Agent, signed: Signed[object]) -> bool:
    """It is signed for this system, with a key that the agent has had and that is not revoked.

    So what was signed before a rotation or a removal keeps counting.
    """
    had_key = any([(agent, signed.key) in roster.members for _, roster in ledger.rosters])
    roster = current(ledger)
    return signed.system == roster.system and had_key and signed.key not in roster.revoked


def acts(ledger: Ledger[M, F], agent: Agent, signed: Signed[object]) -> bool:
    """A new deed needs more: the key that the roster lists for the agent now."""
    return vouches(ledger, agent, signed) and (agent, signed.key) in current(ledger).members


def authentic(dialect: Dialect[M, P, F], ledger: Ledger[M, F], copy: Copy[M]) -> bool:
    """The copy is its author's, in a form that this edition knows. The office signs nothing."""
    statement = copy.content
    author = dialect.author(statement.message)
    known_form = statement.edition <= current(ledger).edition
    return known_form and (is_office(ledger, author) or vouches(ledger, author, copy))


@ensure(
    lambda ledger, change, result: not result or change.proposal.serial >= ledger.serial,
    "Any change voids the proposals before it, and so its own replay.",
)
def approved(ledger: Ledger[M, F], change: Change[M]) -> bool:
    """Enough of the present administrators signed it, as the very next change."""
    signatures = [signed for signed in change.approvals if signed.content == change.proposal]
    roster = current(ledger)
    approvers = [
        name for name in roster.administrators if any([acts(ledger, name, s) for s in signatures])
    ]
    return change.proposal.serial == ledger.serial and len(approvers) >= roster.threshold


@ensure(
    lambda ledger, mark, result: not result or mark.seen == () or mark.seen[-1] in ledger.entries,
    "A mark from the future, or from a fork, is not.",
)
def on_record(ledger: Ledger[M, F], mark: Mark[M, F]) -> bool:
    """The signer saw a start of this very ledger, by which it was of edition 2."""
    seen = len(mark.seen)
    upgraded = any([at <= seen and roster.edition == 2 for at, roster in ledger.rosters])
    return upgraded and ledger.entries[:seen] == mark.seen


def subject(deed: Enactment[M, F] | Write[M, F]) -> tuple[object, ...]:
    """What a deed is about. Signing it again, with another key or mark, makes no new deed."""
    if isinstance(deed, Enactment):
        return (deed.actor, deed.opening)
    return (deed.writer, deed.salt, deed.effect, deed.action, deed.contents)


@ensure(
    lambda ledger, entry, result: not result or entry not in [signed for _, signed in ledger.deeds],
    "No deed is accepted twice.",
)
def accepts(dialect: Dialect[M, P, F], ledger: Ledger[M, F], entry: Entry[M, F]) -> bool:
    """Whether the entry has an effect if it comes next.

    This does not judge an action. A prohibited one is enacted too, and its actor answers for it.
    """
    roster = current(ledger)
    if isinstance(entry, Junk):
        return False
    if isinstance(entry, Change):
        change = entry.proposal.change
        if isinstance(change, Roster):
            offices = [name for name, _ in change.members if is_office(ledger, name)]
            return approved(ledger, entry) and may_follow(roster, change) and not offices
        readable = [dialect.readable(copy.content.message, roster.edition) for copy in change]
        signed = [authentic(dialect, ledger, copy) for copy in change]
        return approved(ledger, entry) and all(readable) and all(signed)
    deed = entry.content
    if isinstance(deed, Withdrawal):
        is_new = any([(deed.author, copy) not in ledger.withdrawn for copy in deed.copies])
        return roster.edition == 2 and acts(ledger, deed.author, entry) and is_new
    if isinstance(deed, Fulfilment):
        said = [each.tag for each in ledger.fulfilled if each.agent == deed.agent]
        is_new = any([tag not in said for tag in deed.tags])
        return on_record(ledger, deed.mark) and acts(ledger, deed.agent, entry) and is_new
    doer = deed.actor if isinstance(deed, Enactment) else deed.writer
    in_form = roster.edition == 1 if deed.mark is None else on_record(ledger, deed.mark)
    repeats = any([subject(earlier.content) == subject(deed) for _, earlier in ledger.deeds])
    return in_form and acts(ledger, doer, entry) and not repeats


def dated(ledger: Ledger[M, F], agent: Agent, time: int) -> int:
    """An agent's next fulfilment dates no earlier than any accepted entry of its own."""
    deeds = [signed.content for _, signed in ledger.deeds]
    marks = [d.mark for d in deeds if (d.actor if isinstance(d, Enactment) else d.writer) == agent]
    dates = [each.date for each in ledger.fulfilled if each.agent == agent]
    return max([time, *[mark.time for mark in marks if mark is not None], *dates])


def append(dialect: Dialect[M, P, F], ledger: Ledger[M, F], entry: Entry[M, F]) -> Ledger[M, F]:
    """The ledger with one more entry. One that is not accepted only takes a position."""
    after = replace(ledger, entries=(*ledger.entries, entry))
    position = len(after.entries)
    if isinstance(entry, Junk) or not accepts(dialect, ledger, entry):
        return after
    if isinstance(entry, Change):
        after, change = replace(after, serial=ledger.serial + 1), entry.proposal.change
        if isinstance(change, Roster):
            return replace(after, rosters=(*ledger.rosters, (position, change)))
        agreed = tuple([copy.content.message for copy in change])
        return replace(after, agreed=agreed, ever_agreed=ledger.ever_agreed + agreed)
    deed = entry.content
    if isinstance(deed, Withdrawal):
        taken = tuple([(deed.author, copy) for copy in deed.copies])
        return replace(after, withdrawn=ledger.withdrawn + taken)
    if isinstance(deed, Fulfilment):
        date = dated(ledger, deed.agent, deed.mark.time)
        done = tuple([Fulfilled(deed.agent, tag, position, date) for tag in deed.tags])
        return replace(after, fulfilled=ledger.fulfilled + done)
    return replace(after, deeds=(*ledger.deeds, (position, Signed(entry.key, entry.system, deed))))


def extend(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], entries: tuple[Entry[M, F], ...]
) -> Ledger[M, F]:
    """The ledger after any number of entries."""
    for entry in entries:
        ledger = append(dialect, ledger, entry)
    return ledger


def rewound(dialect: Dialect[M, P, F], ledger: Ledger[M, F], position: int) -> Ledger[M, F]:
    """The ledger as it was at an earlier position."""
    return extend(dialect, founded(ledger.rosters[0][1]), ledger.entries[:position])


@ensure(
    lambda ledger, position, result: result or position < ledger.rosters[-1][0],
    "Only a later change of roster can end it.",
)
def member_since(ledger: Ledger[M, F], agent: Agent, position: int) -> bool:
    """No roster after that position has lacked the agent. To come back is not enough."""
    return all([member(roster, agent) for at, roster in ledger.rosters if at > position])
