"""The ledger: the one order of deeds, withdrawals, and changes to agreements and roster.

Whoever transports it is trusted for order alone. Every node and auditor applies these same rules
to the same entries, and so skips the same ones.
"""

from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from justact.core.documents import (
    Change,
    Checkpoint,
    Citation,
    Enactment,
    Entry,
    Fulfilment,
    Junk,
    Mark,
    Opening,
    RosterChange,
    Withdrawal,
    Write,
    Writing,
)
from justact.core.epoch import Epoch
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.core.tables import Tables
from justact.signing.encoding import digest

Texts: TypeAlias = Mapping[str, Statement]
"""Messages by the digest of their text."""


class Slot(NamedTuple):
    """The place of an enactment or a write. An action is named by a count, as `amy 2`."""

    name: str
    position: int
    epoch: Epoch
    mark: Mark | None = None


class Fulfilled(NamedTuple):
    """A fulfilment. Its date is no earlier than any that its agent had signed in the ledger."""

    position: int
    date: int


class Ledger:
    """The entries so far, as the rules read them.

    The keys of `slots` and `writes` are an agent and a commitment. Those of `withdrawn` and
    `fulfilled` are an agent and a tag.
    """

    def __init__(self, founding: Roster, tables: Tables | None = None) -> None:
        tables = tables or Tables()
        self.epochs = [Epoch.founding(founding)]
        self.system = self.epochs[0].system
        self.heads: list[str] = tables.log("heads")
        self.slots: dict[tuple[str, str], Slot] = tables.lookup("slots")
        self.writes: dict[tuple[str, str], Slot] = tables.table("writes")
        self.withdrawn: dict[tuple[str, str], int] = tables.table("withdrawn")
        self.fulfilled: dict[tuple[str, str], Fulfilled] = tables.table("fulfilled")
        self.declared: dict[int, int] = tables.lookup("declared")
        """By position, the time that each fulfilment itself gives."""
        self._latest_time: dict[str, int] = tables.lookup("latest time")
        self._first_agreed: dict[Statement, int] = tables.table("first agreed")
        self._enactments_by: dict[str, int] = tables.lookup("enactments")
        self._changes: list[tuple[int, Change]] = tables.log("changes")
        self._revisions: list[int] = tables.log("revisions")
        self.resume({})

    def resume(self, texts: Texts) -> None:
        """Carry on from the tables, which may now hold more or less of the same history."""
        if not self.heads:
            self.heads.append(self.system)
        del self.epochs[len(self._changes) + 1 :]
        for serial in range(self.now.serial, len(self._changes)):
            position, change = self._changes[serial]
            if isinstance(change, RosterChange):
                self.epochs.append(self.now.with_roster(position, change.roster))
            else:
                agreements = tuple(texts[citation.message] for citation in change.agreements)
                self.epochs.append(self.now.with_agreements(position, agreements))

    @property
    def position(self) -> int:
        """How many entries there are, the refused ones included."""
        return len(self.heads) - 1

    @property
    def now(self) -> Epoch:
        return self.epochs[-1]

    def epoch_at(self, position: int) -> Epoch:
        return self.epochs[bisect_right(self.epochs, position, key=lambda e: e.position) - 1]

    def key_at(self, agent: str, position: int) -> str:
        """The key of an agent's deed that was accepted at this position."""
        return self.epoch_at(position).roster.agents[agent].sign

    def place_of(self, write: Writing) -> tuple[int, int]:
        """Where an accepted write is judged: at its position, and at the time its writer gives."""
        slot = self.writes[write.writer, write.commitment]
        assert slot.mark is not None
        return slot.position, slot.mark.time

    def revision(self, position: int) -> str:
        """The head after the last change, withdrawal or fulfilment up to a position.

        No other entry bears on whether an earlier action stands.
        """
        count = len(self._revisions)
        if count and self._revisions[count - 1] > position:
            count = bisect_right(self._revisions, position)
        return self.heads[self._revisions[count - 1] if count else 0]

    def head_after(self, position: int, entry: Entry) -> str:
        """The hash of the whole history, if this entry follows that position."""
        return digest("ledger", self.heads[position], entry)

    def mark(self, time: int) -> Mark:
        return Mark(self.position, self.heads[-1], time)

    def on_record(self, mark: Mark, position: int) -> bool:
        """Whether the signer saw a start of this ledger up to a position, in edition 2."""
        if mark.position > position or self.heads[mark.position] != mark.head:
            return False
        return self.epoch_at(mark.position).signs_marks

    def contradicts(self, checkpoint: Checkpoint) -> bool:
        """Whether an agent has signed for another history than this one."""
        position = checkpoint.position
        if position > self.position or self.heads[position] == checkpoint.head:
            return False
        claimed = checkpoint.claim(self.system)
        return not self.now.signature_problem(checkpoint.agent, checkpoint.signature, claimed)

    def was_agreed(self, statement: Statement, position: int) -> bool:
        return self._first_agreed.get(statement, position + 1) <= position

    def is_agreement(self, citation: Citation, statement: Statement, position: int) -> bool:
        by_office = statement.author in self.epoch_at(position).offices
        return citation.draft is True or by_office or self.was_agreed(statement, position)

    def withdrawn_at(self, citation: Citation, statement: Statement, position: int) -> int | None:
        """The position at which its author took this copy back, if that was by then."""
        at = self.withdrawn.get((statement.author, citation.tag)) if self.withdrawn else None
        return at if at is not None and at <= position else None

    def why_not_counting(
        self, citation: Citation, statement: Statement, position: int
    ) -> str | None:
        """Why a signed copy of a statement sources no action at a position."""
        epoch = self.epoch_at(position)
        if problem := epoch.statement_problem(citation, statement):
            return f"{statement.name} by {statement.author} does not count: {problem}"
        return self.why_taken_back(citation, statement, position)

    def why_taken_back(self, citation: Citation, statement: Statement, position: int) -> str | None:
        """Why a copy does not count at a position, although its signature does."""
        epoch, name = self.epoch_at(position), f"{statement.name} by {statement.author}"
        if not epoch.takes_back:
            return None
        if self.is_agreement(citation, statement, position):
            return None if statement in epoch.agreements else f"{name} is not agreed"
        if (at := self.withdrawn_at(citation, statement, position)) is not None:
            return f"{name} was withdrawn at entry {at}"
        return None

    def is_foreign(self, entry: Entry) -> bool:
        """Whether edition 1 takes the entry for junk, as a release that knows no other must."""
        if not self.now.predates(entry):
            return False
        return not isinstance(entry, RosterChange) or self.refusal(entry, {}) is not None

    def refusal(self, entry: Entry, texts: Texts) -> str | None:
        """Why the entry would have no effect if it came next."""
        if isinstance(entry, Junk):
            return "it is malformed or too large"
        if isinstance(entry, Change):
            return self.change_refusal(entry, texts, self.now)
        if self._repeats(entry):
            return "it is already in the ledger"
        mark = None if isinstance(entry, Withdrawal) else entry.mark
        if mark and not self.on_record(mark, self.position):
            return "it was made for another ledger"
        claimed = entry.claim(self.system)
        problem = self.now.signature_problem(entry.signer, entry.signature, claimed, current=True)
        return problem or self.now.form_problem(entry)

    def _repeats(self, entry: Enactment | Write | Withdrawal | Fulfilment) -> bool:
        if isinstance(entry, Withdrawal | Fulfilment):
            done = self.withdrawn if isinstance(entry, Withdrawal) else self.fulfilled
            return all((entry.signer, tag) in done for tag in entry.tags)
        deeds = self.slots if isinstance(entry, Enactment) else self.writes
        return (entry.signer, entry.commitment) in deeds

    def approval_problem(self, change: Change, epoch: Epoch | None = None) -> str | None:
        """Why the administrators have not decided on this change for now, whatever it holds."""
        now = epoch or self.now
        if change.serial != now.serial:
            return f"it was made to follow change {change.serial}, but the last is {now.serial}"
        count, needed = len(now.approvers(change)), now.roster.threshold
        if count < needed:
            return f"it has {count} of the {needed} administrators' signatures that it needs"
        return None

    def change_refusal(self, change: Change, texts: Texts, now: Epoch) -> str | None:
        """Why the change has no effect if it comes in that epoch."""
        if problem := self.approval_problem(change, now):
            return problem
        if isinstance(change, RosterChange):
            return now.succession_problem(change.roster)
        for citation in change.agreements:
            statement = texts.get(citation.message)
            if statement is None:
                return "the text of an agreement is missing"
            if problem := now.statement_problem(citation, statement):
                return f"the agreement {statement.name} does not count: {problem}"
            if now.reading(statement).problem:
                return f"the agreement {statement.name} is not a safe policy"
        return None

    def append(self, entry: Entry, texts: Texts, *, accepted: bool) -> None:
        position = len(self.heads)
        self.heads.append(self.head_after(position - 1, entry))
        if not accepted:
            return
        if not isinstance(entry, Enactment | Write):
            self._revisions.append(position)
        if isinstance(entry, Enactment | Write | Fulfilment) and entry.mark:
            latest = max(entry.mark.time, self._latest_time.get(entry.signer, 0))
            self._latest_time[entry.signer] = latest
        if isinstance(entry, Fulfilment):
            self.declared[position] = entry.mark.time
            for tag in entry.tags:
                self.fulfilled.setdefault((entry.agent, tag), Fulfilled(position, latest))
        elif isinstance(entry, Enactment):
            count = self._enactments_by[entry.actor] = self._enactments_by.get(entry.actor, 0) + 1
            slot = Slot(f"{entry.actor} {count}", position, self.now, entry.mark or None)
            self.slots[entry.actor, entry.commitment] = slot
        elif isinstance(entry, Write):
            self.writes[entry.writer, entry.commitment] = Slot("", position, self.now, entry.mark)
        elif isinstance(entry, Withdrawal):
            for tag in entry.tags:
                self.withdrawn.setdefault((entry.author, tag), position)
        elif isinstance(entry, Change):
            self._changes.append((position, entry))
            self.resume(texts)
            for statement in self.now.agreements:
                self._first_agreed.setdefault(statement, position)

    def actions_of(self, actor: str) -> list[str]:
        """The names of all the actions that an agent has enacted."""
        return [f"{actor} {count + 1}" for count in range(self._enactments_by.get(actor, 0))]

    def slot_of(self, opening: Opening) -> Slot | None:
        return self.slots.get((opening.actor, opening.commitment))
