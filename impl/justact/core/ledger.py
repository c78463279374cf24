"""The ledger: the one order of enactments and of changes to agreements and roster.

Whoever transports it is trusted for order alone. Every node and auditor applies these same rules
to the same entries, and so skips the same ones.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from justact.core.documents import (
    AgreementsChange,
    Change,
    Checkpoint,
    Enactment,
    Entry,
    Junk,
    Opening,
    RosterChange,
)
from justact.core.epoch import Epoch
from justact.core.roster import Roster
from justact.core.statements import Action, Statement
from justact.signing.encoding import digest

Texts: TypeAlias = Mapping[str, Statement]
"""Messages by the digest of their text."""


class Slot(NamedTuple):
    """An enactment's place. Its name is the actor's and a count, such as `amy 2`."""

    name: str
    position: int
    epoch: Epoch


class Evidence(NamedTuple):
    """An opened action, with all that its verdict depends on."""

    action: Action
    stated: frozenset[Statement]
    agreements: tuple[Statement, ...]


class Ledger:
    def __init__(self, founding: Roster) -> None:
        self.epochs = [Epoch.founding(founding)]
        self.system = self.epochs[0].system
        self.heads = [self.system]
        self.slots: dict[tuple[str, str], Slot] = {}
        self._enactments_by: Counter[str] = Counter()

    @property
    def position(self) -> int:
        """How many entries there are, the refused ones included."""
        return len(self.heads) - 1

    @property
    def now(self) -> Epoch:
        return self.epochs[-1]

    def epoch_at(self, position: int) -> Epoch:
        return self.epochs[bisect_right(self.epochs, position, key=lambda e: e.position) - 1]

    def head_after(self, position: int, entry: Entry) -> str:
        """The hash of the whole history, if this entry follows that position."""
        return digest("ledger", self.heads[position], entry)

    def contradicts(self, checkpoint: Checkpoint) -> bool:
        """Whether an agent has signed for another history than this one."""
        position = checkpoint.position
        if position > self.position or self.heads[position] == checkpoint.head:
            return False
        claimed = checkpoint.claim(self.system)
        return not self.now.signature_problem(checkpoint.agent, checkpoint.signature, claimed)

    def refusal(self, entry: Entry, texts: Texts) -> str | None:
        """Why the entry would have no effect if it came next."""
        if isinstance(entry, Junk):
            return "it is malformed or too large"
        if not isinstance(entry, Enactment):
            return self._change_refusal(entry, texts)
        if (entry.actor, entry.commitment) in self.slots:
            return "it is already in the ledger"
        claimed = entry.claim(self.system)
        return self.now.signature_problem(entry.actor, entry.signature, claimed, current=True)

    def approval_problem(self, change: Change) -> str | None:
        """Why the administrators have not decided on this change for now, whatever it holds."""
        now = self.now
        if change.serial != now.serial:
            return f"it was made to follow change {change.serial}, but the last is {now.serial}"
        count, needed = len(now.approvers(change)), now.roster.threshold
        if count < needed:
            return f"it has {count} of the {needed} administrators' signatures that it needs"
        return None

    def _change_refusal(self, change: Change, texts: Texts) -> str | None:
        now = self.now
        if problem := self.approval_problem(change):
            return problem
        if isinstance(change, RosterChange):
            return self._roster_refusal(change.roster)
        for citation in change.agreements:
            statement = texts.get(citation.message)
            if statement is None:
                return "the text of an agreement is missing"
            if problem := now.statement_problem(citation, statement):
                return f"the agreement {statement.name} does not count: {problem}"
            if statement.problem:
                return f"the agreement {statement.name} is not a safe policy"
        return None

    def _roster_refusal(self, new: Roster) -> str | None:
        old = self.now.roster
        if new.system != self.system:
            return "the roster is that of another system"
        if (new.mode, new.bounds) != (old.mode, old.bounds):
            return "a system's mode and bounds cannot change"
        if not set(old.revoked) <= set(new.revoked):
            return "a revocation cannot be undone"
        return None

    def append(self, entry: Entry, texts: Texts, *, accepted: bool) -> None:
        self.heads.append(self.head_after(self.position, entry))
        if not accepted:
            return
        if isinstance(entry, Enactment):
            self._enactments_by[entry.actor] += 1
            name = f"{entry.actor} {self._enactments_by[entry.actor]}"
            self.slots[entry.actor, entry.commitment] = Slot(name, self.position, self.now)
        elif isinstance(entry, AgreementsChange):
            agreements = tuple(texts[citation.message] for citation in entry.agreements)
            self.epochs.append(self.now.with_agreements(self.position, agreements))
        elif isinstance(entry, RosterChange):
            self.epochs.append(self.now.with_roster(self.position, entry.roster))

    def slot_of(self, opening: Opening) -> Slot | None:
        return self.slots.get((opening.actor, opening.commitment))


def evidence(opening: Opening, epoch: Epoch, texts: Texts) -> Evidence:
    """The signatures inside show what was stated before. The epoch says what was agreed."""
    cited = [(citation, texts[citation.message]) for citation in opening.citations]
    basis, *extra = (statement for _, statement in cited)
    stated = frozenset(
        statement
        for citation, statement in cited
        if not epoch.statement_problem(citation, statement)
    )
    return Evidence(Action(opening.actor, basis, tuple(extra)), stated, epoch.agreements)
