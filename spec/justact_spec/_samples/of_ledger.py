"""Samples for `ledger`: short histories of Amy and Bob. Positions and clocks stay symbolic.

A message is its author and one word. Amy acts on Bob's grant, and then something changes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

from justact_spec._samples.choices import Make, Sample, one_of
from justact_spec._samples.of_framework import ComposedAction, Language
from justact_spec.framework.ontology import Agent, F, M
from justact_spec.ledger import entries, history
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.entries import (
    Change,
    Copy,
    Duty,
    Enactment,
    Entry,
    Fulfilment,
    Junk,
    Mark,
    Opening,
    Proposal,
    Statement,
    Withdrawal,
    Write,
)
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.slick.syntax import Bounds

T = TypeVar("T")
SignedRequest: TypeAlias = Signed[Request[M, F]]


@dataclass(frozen=True)
class Dialect:
    """Bob's grant spoils a policy from time 100 on, and Amy must erase by time 50."""

    def at(self, bounds: Bounds, now: int | None) -> Language:
        has_ended = now is not None and now >= 100
        return Language(veto="bob grants" if has_ended else "bob vetoes", grant="bob grants")

    def author(self, message: str) -> Agent:
        return message.split()[0]

    def readable(self, message: str, edition: int) -> bool:
        return message != "bob garbles"

    def compose(self, actor: Agent, basis: str, extra: tuple[str, ...]) -> ComposedAction:
        return ComposedAction(actor, basis, extra)

    def possible(self, bounds: Bounds, now: int, messages: Sequence[str]) -> list[str]:
        return ["amy", "bob"] if "bob grants" in messages else []

    def duty(self, fact: str, time: int) -> Duty[str]:
        return Duty(fact, "erase", 50)

    def erasure(self, effect: str) -> str:
        return "erase"

    def sees(self, *_: object) -> bool:
        return False


def by(agent: str, content: T) -> Signed[T]:
    return Signed(f"{agent}'s key", "here", content)


def change(serial: int, to: Any, signers: tuple[str, ...] = ("amy", "bob")) -> Change[str]:
    proposal: Proposal[str] = Proposal(serial, to)
    return Change(proposal, tuple([by(signer, proposal) for signer in signers]))


AMY, BOB = ("amy", "amy's key"), ("bob", "bob's key")
FIRST = Roster("here", (AMY, BOB), ("amy", "bob"), threshold=2)
SECOND = replace(FIRST, edition=2, office="office")
ALONE = Roster("here", (BOB,), ("bob",), threshold=1)
REVOKED = replace(ALONE, revoked=("amy's key",))
ROTATED = replace(SECOND, members=(("amy", "amy's next key"), BOB))
ILL_FORMED = (
    replace(FIRST, administrators=("amy", "amy")),
    replace(FIRST, administrators=("amy", "eve")),
    replace(FIRST, threshold=0),
    replace(FIRST, revoked=("amy's key",)),
    replace(SECOND, office="amy"),
)
ROSTERS = (FIRST, SECOND, ALONE, REVOKED, *ILL_FORMED)

RULES, GRANT = by("amy", Statement("amy rules")), by("bob", Statement("bob grants"))
GARBLE, FORGED = by("bob", Statement("bob garbles")), by("amy", GRANT.content)
DRAFT = by("amy", Statement("amy drafts", edition=2, draft=True))
COPIES = (RULES, GRANT, FORGED, DRAFT, by("amy", Statement("office rules")))
OPENING = Opening("amy", 0, RULES, (GRANT,))
OPENINGS = (
    Opening("amy", 0, RULES),
    OPENING,
    Opening("amy", 0, RULES, (GRANT, FORGED)),
    Opening("amy", 0, RULES, (GARBLE,)),
    Opening("amy", 0, GRANT),
)

AGREE, BREAK_GLASS = change(0, (RULES,)), change(1, ())
ENACT: Entry[str, str] = by("amy", Enactment("amy", OPENING, Mark((AGREE,), 0)))
ENACT_UNMARKED: Entry[str, str] = by("amy", Enactment("amy", OPENING))
ENACTED = Mark((AGREE, ENACT), 0)
WRITE: Entry[str, str] = by("amy", Write("amy", 0, "writes", 2, "bytes", ENACTED))
BAD_ENACT: Entry[str, str] = by("amy", Enactment("amy", OPENINGS[2], Mark((AGREE,), 0)))
BAD_WRITE: Entry[str, str] = by(
    "amy", Write("amy", 0, "writes", 2, "bytes", Mark((AGREE, BAD_ENACT), 0))
)
WITHDRAW: Entry[str, str] = by("bob", Withdrawal("bob", (GRANT,)))
ERASE, ERASE_LATE = (
    by("amy", Fulfilment("amy", ((OPENING, "erase"),), replace(ENACTED, time=time)))
    for time in (50, 51)
)
CHANGES = (BREAK_GLASS, change(0, ()), change(1, (), signers=("amy", "amy")))
ENTRIES: tuple[Entry[str, str], ...] = (*CHANGES, ENACT, WRITE, WITHDRAW, ERASE, Junk())

HISTORIES: tuple[tuple[Roster, tuple[Entry[str, str], ...]], ...] = (
    (SECOND, (AGREE, ENACT)),
    (SECOND, (AGREE, BREAK_GLASS, ENACT)),
    (SECOND, (AGREE, ENACT, WITHDRAW)),
    (SECOND, (AGREE, ENACT, change(1, ROTATED))),
    (SECOND, (AGREE, ENACT, WRITE)),
    (SECOND, (AGREE, ENACT, ERASE)),
    (SECOND, (AGREE, ENACT, ERASE_LATE)),
    (SECOND, (AGREE, ENACT, BREAK_GLASS, WRITE)),
    (FIRST, (AGREE, ENACT_UNMARKED, change(1, REVOKED))),
    (replace(FIRST, enforcing=False), (AGREE, ENACT_UNMARKED, BREAK_GLASS)),
    (FIRST, ()),
    (SECOND, (AGREE, BAD_ENACT, BAD_WRITE)),
)


def ledger(make: Make) -> history.Ledger[str, str]:
    roster, happened = one_of(make, *HISTORIES)
    dialect: Any = Dialect()
    return history.extend(dialect, history.founded(roster), happened)


def request(make: Make) -> Request[str, str]:
    return Request("amy", "bob", 0, "reads", 2, one_of(make, ENACTED, None))


SAMPLES: dict[Any, Sample] = {
    entries.Dialect: lambda make: Dialect(),
    history.Ledger: ledger,
    Roster: lambda make: one_of(make, *ROSTERS),
    Copy: lambda make: one_of(make, *COPIES),
    Opening: lambda make: one_of(make, *OPENINGS),
    Mark: lambda make: one_of(make, ENACTED, Mark((), 0), Mark((Junk(),), 0)),
    Change: lambda make: one_of(make, *CHANGES),
    Entry: lambda make: one_of(make, *ENTRIES),
    Request: request,
    SignedRequest: lambda make: by(one_of(make, "amy", "bob"), request(make)),
}
