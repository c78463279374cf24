"""Whose signatures count, and what is agreed, between two changes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from justact.core.documents import Change, Citation
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.signing.keys import verifies
from justact_spec.slick.syntax import Bounds


@dataclass(frozen=True)
class Epoch:
    """`keys` holds every signing key that each agent has had, the newest first."""

    system: str
    position: int
    serial: int
    roster: Roster
    keys: Mapping[str, tuple[str, ...]]
    agreements: tuple[Statement, ...] = ()

    @classmethod
    def founding(cls, roster: Roster) -> "Epoch":
        keys = {name: (keys.sign,) for name, keys in roster.agents.items()}
        return cls(roster.system_id, 0, 0, roster, keys)

    @property
    def bounds(self) -> Bounds:
        return self.roster.bounds.bounds

    def with_agreements(self, position: int, agreements: tuple[Statement, ...]) -> "Epoch":
        return replace(self, position=position, serial=self.serial + 1, agreements=agreements)

    def with_roster(self, position: int, roster: Roster) -> "Epoch":
        keys = dict(self.keys)
        for name, current in roster.agents.items():
            keys[name] = tuple(dict.fromkeys((current.sign, *keys.get(name, ()))))
        return replace(self, position=position, serial=self.serial + 1, roster=roster, keys=keys)

    def signature_problem(
        self, agent: str, signature: str, claimed: bytes, *, current: bool = False
    ) -> str | None:
        """Why a signature does not count as the agent's.

        A rotated key still vouches for what it signed, but a new deed needs the `current` one.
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
        claimed = citation.claim(self.system)
        return self.signature_problem(statement.author, citation.signature, claimed)

    def approvers(self, change: Change) -> list[str]:
        """The administrators whose approval of the change counts."""
        claimed = change.claim(self.system)
        return [
            name
            for name in self.roster.administrators
            if name in change.approvals
            and not self.signature_problem(name, change.approvals[name], claimed, current=True)
        ]
