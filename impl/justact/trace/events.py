"""Who did what, whichever format the trace had. `place` is the `file:line` that says so."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from justact.core.blame import Kind, Word
from justact.core.documents import AccessRequest, Blob, Decision, Receipt, Request, Writing
from justact.core.roster import Roster
from justact.core.standing import Evidence, KnownAction
from justact.core.statements import Statement
from justact_spec.slick.syntax import Fact


@dataclass(frozen=True, eq=False)
class Testimony:
    """A signed request of edition 1, and each line that says that it was served."""

    request: AccessRequest
    lines: list[tuple[Word, Blob]]


Proof: TypeAlias = Testimony | Receipt | Writing
RefusalKind: TypeAlias = Literal["refused", "denied", "skipped"]
"""A node turned an attempt down, a holder a read, or the ledger an entry."""
Backing: TypeAlias = Literal["word", "signed", "ledger"]
"""A refusal rests on one agent's word, on both sides' signatures, or on the ledger's rules."""


@dataclass(frozen=True, slots=True)
class Stated:
    """The author states a message, or signs it again after a change of keys."""

    place: str
    agent: str
    statement: Statement
    only: tuple[str, ...] = ()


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
    approvers: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class RosterChanged:
    place: str
    roster: Roster
    approvers: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Withdrew:
    """An author takes back signed copies. At the end, `statements` gets those that are shown."""

    place: str
    agent: str
    position: int
    tags: tuple[str, ...]
    statements: list[Statement]


@dataclass(frozen=True, slots=True)
class Fulfilled:
    """An agent declares so many duties done. Only those who know its actions can tell which."""

    place: str
    agent: str
    count: int


@dataclass(frozen=True, slots=True)
class Erased:
    """An agent's word that its node no longer keeps an asset."""

    place: str
    agent: str
    asset: Fact


@dataclass(frozen=True, slots=True)
class Leaked:
    """`agent` signed that it sent confidential statements to a receiver outside their audience."""

    place: str
    agent: str
    receiver: str
    messages: tuple[str, ...]
    """Their digests."""


@dataclass(frozen=True, slots=True)
class Committed:
    """A write takes its place in the order. What it wrote follows as `Accessed`, if ever."""

    place: str
    agent: str


@dataclass(frozen=True, slots=True)
class Enacted:
    """An action takes its place in the order. Its contents follow as `Opened`, if ever."""

    place: str
    agent: str
    name: str
    commitment: str = ""


@dataclass(frozen=True, slots=True)
class Opened:
    """The first sight of the latest action with this name. `agent` is who saw it."""

    place: str
    agent: str
    name: str
    evidence: Evidence
    known: KnownAction | None = None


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
    proof: Proof | None = None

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
    backing: Backing = "word"
    errors: tuple[Fact, ...] = ()
    kind: RefusalKind = "refused"


@dataclass(frozen=True, slots=True)
class Requested:
    """A reader asks others for their word."""

    place: str
    agent: str
    request: Request


@dataclass(frozen=True, slots=True)
class Decided:
    """An agent grants a request, or refuses it."""

    place: str
    agent: str
    request: Request
    decision: Decision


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
    """The trace itself is at fault: it was altered, say, or shows two histories.

    `word` is the line that cannot be true, if it is about one.
    """

    place: str
    kind: Kind
    message: str
    word: Word | None = None


Event: TypeAlias = (
    Stated
    | Sent
    | Received
    | Forgot
    | Agreed
    | RosterChanged
    | Withdrew
    | Fulfilled
    | Erased
    | Leaked
    | Committed
    | Enacted
    | Opened
    | Saw
    | Offered
    | Accessed
    | Refused
    | Requested
    | Decided
    | Crashed
    | Restarted
    | Flaw
)
