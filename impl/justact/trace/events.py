"""Who did what, whichever format the trace had. `place` is the `file:line` that says so."""

from dataclasses import dataclass
from typing import TypeAlias

from justact.core.ledger import Evidence
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact_spec.slick.syntax import Fact


@dataclass(frozen=True, slots=True)
class Stated:
    """The author states a message, or signs it again after a change of keys."""

    place: str
    agent: str
    statement: Statement


@dataclass(frozen=True, slots=True)
class Sent:
    """Gossip leaves an agent. `to` is `None` for everyone."""

    place: str
    agent: str
    statement: Statement
    to: tuple[str, ...] | None


@dataclass(frozen=True, slots=True)
class Received:
    """Gossip arrives. `agent` is `None` where the trace says that it reached everyone at once."""

    place: str
    agent: str | None
    statement: Statement
    sender: str


@dataclass(frozen=True, slots=True)
class Forgot:
    place: str
    agent: str
    statement: Statement


@dataclass(frozen=True, slots=True)
class Agreed:
    """The agreements are replaced, and every agent learns the new ones."""

    place: str
    agreements: tuple[Statement, ...]


@dataclass(frozen=True, slots=True)
class RosterChanged:
    place: str
    roster: Roster


@dataclass(frozen=True, slots=True)
class Enacted:
    """An action takes its place in the order. Its contents follow as `Opened`, if ever."""

    place: str
    agent: str
    name: str


@dataclass(frozen=True, slots=True)
class Opened:
    """The first sight of the latest action with this name. `agent` is who saw it."""

    place: str
    agent: str
    name: str
    evidence: Evidence


@dataclass(frozen=True, slots=True)
class Saw:
    """An agent, or everyone (`None`), learns an action that is already opened."""

    place: str
    agent: str | None
    name: str


@dataclass(frozen=True, slots=True)
class Offered:
    """An agent learns who holds an asset."""

    place: str
    agent: str
    asset: Fact
    holder: str


@dataclass(frozen=True, slots=True)
class Accessed:
    """An asset is read or written. The authors' format has no holders, and may lack contents."""

    place: str
    agent: str
    verb: str
    asset: Fact
    action: str
    holder: str | None
    sha256: str | None
    size: int | None

    @property
    def effect(self) -> Fact:
        return (self.agent, self.verb, self.asset)


@dataclass(frozen=True, slots=True)
class Refused:
    """`by` refused an attempt of `agent`, who is `None` if it could not be told."""

    place: str
    agent: str | None
    attempt: str
    reason: str
    by: str


@dataclass(frozen=True, slots=True)
class Crashed:
    place: str
    agent: str


@dataclass(frozen=True, slots=True)
class Restarted:
    place: str
    agent: str


@dataclass(frozen=True, slots=True)
class Flaw:
    """The trace itself is at fault: it was altered, say, or shows two histories."""

    place: str
    kind: str
    message: str


Event: TypeAlias = (
    Stated
    | Sent
    | Received
    | Forgot
    | Agreed
    | RosterChanged
    | Enacted
    | Opened
    | Saw
    | Offered
    | Accessed
    | Refused
    | Crashed
    | Restarted
    | Flaw
)
