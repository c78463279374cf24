"""Whose own signatures show a fault. The rules have the names that they have in the spec."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from justact.core.documents import AccessRequest, Blob, Mark, Receipt, Writing
from justact.core.duties import Duty, Status
from justact.core.epoch import Epoch
from justact.core.ledger import Ledger
from justact.core.standing import (
    NOT_ENACTED,
    KnownAction,
    Ruling,
    receipt_problem,
    request_problem,
    untimely,
)
from justact_spec.slick.syntax import Fact

Kind: TypeAlias = Literal[
    "prohibited-action",
    "unjustified-access",
    "false-receipt",
    "false-request",
    "two-histories",
    "late-duty",
    "overdue-duty",
    "leak",
    "ungrounded",
    "unconsented-row",
    "tampering",
    "forgery",
    "unreadable-message",
    "fork",
    "disputed-key",
    "conflict",
    "other-system",
    "unsigned",
]
"""What an audit can find."""


@dataclass(eq=False)
class Branch:
    """A ledger, with the position of each action by its name, and the actions that are shown."""

    ledger: Ledger
    enacted: dict[str, int] = field(default_factory=dict)
    actions: dict[str, KnownAction] = field(default_factory=dict)

    def is_enacted(self, action: str, position: int) -> bool:
        return self.enacted.get(action, position + 1) <= position

    def justified(self, action: str, effect: Fact, position: int, now: int) -> Ruling:
        if not self.is_enacted(action, position):
            return NOT_ENACTED
        if action not in self.actions:
            return Ruling(None, "no trace shows the cited action")
        return self.actions[action].justifies(effect, position, now)

    def justified_at(self, request: AccessRequest, mark: Mark) -> Ruling:
        return self.justified(request.action, request.effect, mark.position, mark.time)

    def write_justified(self, write: Writing) -> Ruling:
        return self.justified(write.action, write.effect, *self.ledger.place_of(write))

    def write_refused(self, write: Writing) -> bool:
        """Whether an honest holder would not have kept it."""
        if known := self.actions.get(write.action):
            return known.write_refusal(write) is not None
        return self.write_justified(write).justified is False

    def request_problem(self, request: AccessRequest, position: int) -> str | None:
        return request_problem(self.ledger, request, self.enacted.get(request.action, 0), position)

    def should_refuse(self, request: AccessRequest, position: int, now: int) -> bool:
        """Whether an honest holder would not have served it."""
        known, effect = self.actions.get(request.action), request.effect
        if self.request_problem(request, position):
            return True
        if self.ledger.now.roster.mode == "enforce" or known is None:
            return self.justified(request.action, effect, position, now).justified is False
        return known.refusal(effect, position, now) is not None


class Word(NamedTuple):
    """A journal's line, at its ledger position."""

    place: str
    by: str
    position: int
    sealers: Mapping[str, str]
    """Those of its trace with their keys, once that has been read to the end."""


def keeper_at_fault(line: Word) -> bool:
    """For a line that cannot be true. Anyone can write any name, so it takes the owner's seal."""
    return line.by in line.sealers


def actor_at_fault(action: KnownAction, sealed_to: int = -1) -> bool:
    """The action is prohibited and has not lapsed.

    In edition 1 its actor signs no position. Then only its own trace, which is `sealed_to` a
    position, can show what came before.
    """
    if action.verdict.permitted is not False or action.lapsed:
        return False
    signed_place = action.slot.mark is not None
    return signed_place or action.verdict.valid is False or action.slot.position <= sealed_to


def writer_at_fault(branch: Branch, write: Writing) -> bool:
    """The write is justified neither at its place, nor where its writer stood."""
    mark = branch.ledger.writes[write.writer, write.commitment].mark
    assert mark is not None
    as_seen = branch.justified(write.action, write.effect, mark.position, mark.time)
    return as_seen.justified is False and branch.write_justified(write).justified is False


def holder_at_fault(branch: Branch, receipt: Receipt) -> dict[Kind, str]:
    """The faults, if any, in serving a read, by the position and the time that the holder gives."""
    request, mark, write = receipt.request, receipt.mark, receipt.write
    faults: dict[Kind, str] = {}
    # Not even `observe` lets rows through without justification.
    gave_rows = receipt.rows and branch.justified_at(request, mark).justified is False
    if gave_rows or branch.should_refuse(request, mark.position, mark.time):
        faults["unjustified-access"] = "it should have refused"
    known = branch.actions.get(request.action)
    early = untimely(request, known.time if known else None, mark.time)
    if problem := receipt_problem(branch.ledger, receipt) or early:
        faults["false-receipt"] = problem
    elif write and branch.write_refused(write):
        faults["false-receipt"] = "the receipt names a write that was not justified"
    return faults


def reader_at_fault(branch: Branch, receipt: Receipt) -> bool:
    """The reader was served what neither side's mark justifies, or asked before its action."""
    request, ledger = receipt.request, branch.ledger
    if request.mark is None or not ledger.on_record(request.mark, ledger.position):
        return False
    if not branch.is_enacted(request.action, request.mark.position):
        return True
    return (
        receipt.contents is not None
        and branch.justified_at(request, receipt.mark).justified is False
        and branch.justified_at(request, request.mark).justified is False
    )


def witnessed(branch: Branch, request: AccessRequest, line: Word) -> tuple[Ruling, bool]:
    """An access of edition 1 by one journal's word, and whether that line shows its own fault."""
    ruling = branch.justified(request.action, request.effect, line.position, 0)
    if line.by == request.holder:
        invalid = branch.request_problem(request, line.position)
        ruling = Ruling(False, invalid) if invalid else ruling
        own = line.by == request.agent and ruling.justified is False
        return ruling, own or branch.should_refuse(request, line.position, 0)
    # A reader's line stands where the read ended, perhaps after all access was stopped.
    if request.action in branch.actions and ruling is not NOT_ENACTED:
        ruling = branch.actions[request.action].once_justified(request.effect)
    return ruling, ruling.justified is False


def never_wrote(served: Blob, written: Collection[Blob]) -> bool:
    """A write of edition 1 stands only in its holder's journal, which must show what it serves."""
    return served not in written


def status(
    action: KnownAction, duty: Duty, now: int | None, marks: Iterable[Mark] = ()
) -> tuple[Status, int | None]:
    """With the date of its fulfilment: no earlier than the agent's `marks` before that entry."""
    ledger, done = action.ledger, None
    if fulfilled := action.fulfilled(duty.deed, ledger.position):
        earlier = [mark.time for mark in marks if ledger.on_record(mark, fulfilled.position - 1)]
        done = max([fulfilled.date, *earlier])
    return duty.status(done, now), done


def in_default(found: Status, *, whole: bool) -> bool:
    """At a fork, a ledger is `whole` only if the agent sealed it: another can leave out a deed."""
    return found == "late" or (found == "overdue" and whole)


class SignedHead(NamedTuple):
    """In a mark, a checkpoint or a seal."""

    agent: str
    key: str
    position: int
    head: str


def two_histories(
    signed: Mapping[SignedHead, str], ledgers: Sequence[Ledger]
) -> Iterator[tuple[str, int, list[str]]]:
    """Each agent who signed two heads for one position, with the first such and the places.

    To sign a head is to sign all the earlier ones of its ledger.
    """
    heads: defaultdict[tuple[str, int], dict[str, str]] = defaultdict(dict)
    for (agent, _, position, head), place in signed.items():
        heads[agent, position].setdefault(head, place)
    in_order, blamed = sorted(heads.items()), set()
    furthest = {
        (agent, ledger): (position, places[head])
        for (agent, position), places in in_order
        for ledger in ledgers
        for head in places.keys() & ledger.heads[position : position + 1]
    }
    for (agent, position), places in in_order:
        for ledger in ledgers:
            reached, place = furthest.get((agent, ledger), (-1, ""))
            if position <= reached:
                places.setdefault(ledger.heads[position], place)
        if len(places) > 1 and agent not in blamed:
            blamed.add(agent)
            yield agent, position, sorted(places.values())


class Shown(NamedTuple):
    """What one trace shows: a ledger up to a position, under the seals of some agents."""

    ledger: Ledger
    position: int
    sealers: Collection[str]

    @property
    def epochs(self) -> list[Epoch]:
        return [epoch for epoch in self.ledger.epochs if epoch.position <= self.position]

    @property
    def keys(self) -> set[tuple[str, str]]:
        return {(agent, key) for agent, keys in self.epochs[-1].keys.items() for key in keys}


def speaks_against(one: Shown, other: Shown, agent: str) -> bool:
    """The one trace parts from the other, and the agent sealed it or it has a roster of its own."""
    both = min(one.position, other.position)
    if one.ledger.heads[both] == other.ledger.heads[both]:
        return False
    shared = [epoch.roster for epoch in other.epochs]
    return agent in one.sealers or any(epoch.roster not in shared for epoch in one.epochs)


def disputed(traces: Sequence[Shown]) -> set[tuple[str, str]]:
    """Each agent with a key that one branch gave it, and one that speaks against that never did."""
    keys = [trace.keys for trace in traces]
    return {
        (agent, key)
        for one, ours in zip(traces, keys, strict=True)
        for other, theirs in zip(traces, keys, strict=True)
        for agent, key in theirs - ours
        if speaks_against(one, other, agent)
    }
