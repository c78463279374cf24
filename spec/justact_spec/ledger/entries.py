"""What agents sign, and what of it enters the ledger.

The ledger holds only salted hashes of actions, writes and withdrawn statements, so they stay
private. Here a hash is the thing itself: these rules say what counts, and not who knows it.

Theorems: `replay_changes_nothing`.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeAlias

from justact_spec.framework.ontology import Agent, F, Language, M, P
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.configs import ComposedAction
from justact_spec.slick.syntax import Bounds


@dataclass(frozen=True)
class Duty(Generic[F]):
    """An agent must do a deed. It is `due` at a time, in nanoseconds."""

    agent: Agent
    deed: F
    due: int


class Dialect(Protocol[M, P, F]):
    """A policy language as a system uses it: under bounds, at a time, and on untrusted text."""

    def at(self, bounds: Bounds, now: int | None, /) -> Language[M, P, F]:
        """The language of one judgement. `now` is in nanoseconds. Edition 1 has no time."""

    def author(self, message: M, /) -> Agent:
        """Whose message it claims to be."""

    def readable(self, message: M, edition: int, /) -> bool:
        """Whether it is a safe policy there. Edition 1 cannot read a comparison."""

    def compose(self, actor: Agent, basis: M, extra: tuple[M, ...], /) -> ComposedAction[M]:
        """The action of the paper's runtime that has these parts."""

    def possible(self, bounds: Bounds, now: int, messages: Sequence[M], /) -> Sequence[F]:
        """The facts that are true or unknown in the policy of these messages."""

    def duty(self, fact: F, time: int, /) -> Duty[F] | None:
        """What the fact demands, if anything, in an action of that time."""

    def erasure(self, effect: F, /) -> F:
        """The deed that erases the asset of this effect."""

    def sees(
        self,
        bounds: Bounds,
        now: int,
        action: ComposedAction[M],
        effect: F,
        holder: Agent,
        register: Sequence[tuple[F, F]],
        subject: F,
        /,
    ) -> bool:
        """Whether a read with this effect gets a subject's rows, given each subject's facts."""


@dataclass(frozen=True)
class Statement(Generic[M]):
    """A message as its author signs it. One message can have many signed *copies*.

    `salt` stands for all that tells them apart: the name, the layout and, in the form of edition 2,
    a random number, an audience and a commitment to grounds. A `draft` is signed only to be agreed.
    """

    message: M
    salt: Hashable = None
    edition: int = 1
    draft: bool = False


Copy: TypeAlias = Signed[Statement[M]]


@dataclass(frozen=True)
class Opening(Generic[M]):
    """An action, with a signed copy of each message that its actor chose."""

    actor: Agent
    nonce: Hashable
    basis: Copy[M]
    extra: tuple[Copy[M], ...] = ()


@dataclass(frozen=True)
class Mark(Generic[M, F]):
    """Where a signer stood: the entries that it had `seen`, and its own `time`.

    A node signs their number and their hash: the position and the head.
    """

    seen: "tuple[Entry[M, F], ...]"
    time: int


@dataclass(frozen=True)
class Enactment(Generic[M, F]):
    """An actor enacts an action. It has a mark in edition 2, and none in edition 1."""

    actor: Agent
    opening: Opening[M]
    mark: Mark[M, F] | None = None


@dataclass(frozen=True)
class Write(Generic[M, F]):
    """In edition 2, a writer keeps an asset. It cites the enactment at the position `action`."""

    writer: Agent
    salt: Hashable
    effect: F
    action: int
    contents: Hashable
    mark: Mark[M, F]


@dataclass(frozen=True)
class Withdrawal(Generic[M]):
    """In edition 2, an author takes back signed copies. Naming another's has no effect on it."""

    author: Agent
    copies: tuple[Copy[M], ...]


Tag: TypeAlias = tuple[Opening[M], F]
"""An action and a deed. Only who knows the action can read their hash."""


@dataclass(frozen=True)
class Fulfilment(Generic[M, F]):
    """In edition 2, an agent says that it has done deeds. Naming another's has no effect on it."""

    agent: Agent
    tags: tuple[Tag[M, F], ...]
    mark: Mark[M, F]


@dataclass(frozen=True)
class Proposal(Generic[M]):
    """A new roster, or new agreements. `serial` counts the changes before it, against replay."""

    serial: int
    change: Roster | tuple[Copy[M], ...]


@dataclass(frozen=True)
class Change(Generic[M]):
    """A proposal, with the signatures that were collected for it."""

    proposal: Proposal[M]
    approvals: tuple[Signed[Proposal[M]], ...]


@dataclass(frozen=True)
class Junk:
    """Bytes that are no entry. They take a position, so that all agree on the positions."""

    digest: Hashable = None


Entry: TypeAlias = (
    Signed[Enactment[M, F] | Write[M, F] | Withdrawal[M] | Fulfilment[M, F]] | Change[M] | Junk
)
