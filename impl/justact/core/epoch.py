"""Whose signatures count, and what is agreed, between two changes.

All that differs between the editions is asked of an `Epoch`, so callers need not know the numbers.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from justact.core.documents import Change, Citation, Entry, Signable, edition_of
from justact.core.roster import Roster, edition_problem
from justact.core.statements import Statement
from justact.errors import InputError
from justact.signing.keys import verifies
from justact_spec.slick.syntax import Bounds

_NEEDS_EDITION_2 = "needs edition 2; administrators upgrade with: justact roster --edition 2"
_NO_DOWNGRADE = "an upgrade cannot be undone"
_MOST_PROVEN = 8192


@dataclass(frozen=True)
class Epoch:
    """The roster and the agreements from a position on.

    `keys` holds every signing key that each agent has had, the newest first. `since` has the
    position from which each member has been one, and `offices` every name that the office has had.
    """

    system: str
    position: int
    serial: int
    roster: Roster
    keys: Mapping[str, tuple[str, ...]]
    since: Mapping[str, int]
    offices: frozenset[str]
    agreements: tuple[Statement, ...] = ()
    # A statement comes back in many actions. These copies are known to be by these authors.
    _proven: dict[Citation, str] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @classmethod
    def founding(cls, roster: Roster) -> "Epoch":
        keys = {name: (keys.sign,) for name, keys in roster.agents.items()}
        offices = frozenset([roster.office] if roster.office else [])
        return cls(roster.system_id, 0, 0, roster, keys, dict.fromkeys(keys, 0), offices)

    @property
    def edition(self) -> int:
        return self.roster.edition

    @property
    def takes_back(self) -> bool:
        """Whether a statement can be withdrawn, and an action stop standing. Not in edition 1."""
        return self.edition == 2

    @property
    def signs_marks(self) -> bool:
        """Whether entries, requests and receipts are signed with a `Mark`. Not in edition 1."""
        return self.edition == 2

    def require_edition_2(self, feature: str) -> None:
        """Raises an `InputError` that names the feature, and says how to upgrade."""
        if self.edition == 1:
            raise InputError(f"{feature} {_NEEDS_EDITION_2}")

    def require_readable(self, statement: Statement) -> None:
        """Raises an `InputError` if it is no safe policy, or has what this edition cannot read."""
        statement.require_readable()
        if self.reading(statement).problem:
            raise InputError.at(statement.name, f"a comparison {_NEEDS_EDITION_2}")

    def next_edition(self, wanted: int | None, feature: str | None) -> int:
        """That of the next roster, which may use a `feature` of edition 2. Raises `InputError`."""
        edition = self.edition if wanted is None else wanted
        if problem := edition_problem(edition):
            raise InputError(problem)
        if edition < self.edition:
            raise InputError(_NO_DOWNGRADE)
        if feature and edition == self.edition:
            self.require_edition_2(feature)
        return edition

    def predates(self, entry: Entry) -> bool:
        """Whether the entry has a form that only a later edition knows."""
        return edition_of(entry) > self.edition

    def form_problem(self, deed: Entry) -> str | None:
        """Why an entry that is no change has the wrong form for this edition."""
        fits = edition_of(deed) == self.edition
        return None if fits else f"it is not in the form of edition {self.edition}"

    def knows_form_of(self, copies: Iterable[Citation]) -> bool:
        """Whether it can read these copies. Edition 1 knows no salt, draft, audience or grounds."""
        return all(copy.edition <= self.edition for copy in copies)

    @property
    def bounds(self) -> Bounds:
        return self.roster.bounds.bounds

    def with_agreements(self, position: int, agreements: tuple[Statement, ...]) -> "Epoch":
        return replace(self, position=position, serial=self.serial + 1, agreements=agreements)

    def with_roster(self, position: int, roster: Roster) -> "Epoch":
        keys = dict(self.keys)
        for name, current in roster.agents.items():
            keys[name] = tuple(dict.fromkeys((current.sign, *keys.get(name, ()))))
        since = {name: self.since.get(name, position) for name in roster.agents}
        offices = self.offices | {roster.office} if roster.office else self.offices
        serial = self.serial + 1
        return Epoch(self.system, position, serial, roster, keys, since, offices, self.agreements)

    def succession_problem(self, new: Roster) -> str | None:
        """Why not even the administrators can make this the roster."""
        old = self.roster
        if new.system != self.system:
            return "the roster is that of another system"
        if new.mode != old.mode or (new.edition == 1 and new.bounds != old.bounds):
            return "a system's mode and bounds cannot change"
        if any(
            after < before for before, after in zip(self.bounds, new.bounds.bounds, strict=True)
        ):
            return "a bound can only be raised"
        if not set(old.revoked) <= set(new.revoked):
            return "a revocation cannot be undone"
        if new.edition < old.edition:
            return _NO_DOWNGRADE
        if taken := sorted(self.offices.intersection(new.agents)):
            return f"{taken[0]} has been the office, so it can never have keys"
        return None

    def reading(self, statement: Statement) -> Statement:
        """A statement as this edition reads it."""
        return statement.in_edition_1 if self.edition == 1 else statement

    def signature_problem(
        self, agent: str, signature: str, claimed: bytes, *, current: bool = False
    ) -> str | None:
        """Why a signature does not count as the agent's.

        What a rotated key signed still counts, but a new deed needs the `current` one.
        """
        for key in self.keys.get(agent, ()):
            if verifies(key, signature, claimed):
                member = self.roster.agents.get(agent)
                if key in self.roster.revoked:
                    return f"it is signed with a revoked key of {agent}"
                if current and (member is None or member.sign != key):
                    return f"it is signed with a key that is no longer {agent}'s"
                return None
        if agent not in self.keys:
            return f"{agent} is not on the roster"
        return f"it is not signed by {agent} for this system"

    def statement_problem(self, citation: Citation, statement: Statement) -> str | None:
        """Why the citation does not prove that the statement was stated."""
        if self._proven.get(citation) == statement.author:
            return None
        if not self.knows_form_of([citation]):
            return "it is in the form of edition 2"
        if statement.author in self.offices:
            return None
        claimed = citation.claim(self.system)
        problem = self.signature_problem(statement.author, citation.signature, claimed)
        if problem is None:
            if len(self._proven) >= _MOST_PROVEN:
                self._proven.clear()
            self._proven[citation] = statement.author
        return problem

    def key_behind(self, agent: str, signature: str, claimed: bytes) -> str:
        """The key that made a signature, if the agent has had it and it is not revoked."""
        key = next((k for k in self.keys.get(agent, ()) if verifies(k, signature, claimed)), "")
        return "" if key in self.roster.revoked else key

    def key_of(self, agent: str, document: Signable) -> str:
        return self.key_behind(agent, document.signature, document.claim(self.system))

    def has_signed(self, agent: str, document: Signable) -> bool:
        return bool(self.key_of(agent, document))

    def approvers(self, change: Change) -> list[str]:
        """The administrators whose approval of the change counts."""
        claimed = change.claim(self.system)
        return [
            name
            for name in self.roster.administrators
            if name in change.approvals
            and not self.signature_problem(name, change.approvals[name], claimed, current=True)
        ]
