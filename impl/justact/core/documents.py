"""The things that agents sign. Each knows the claim that its signature covers."""

from functools import cached_property
from typing import Annotated, Any, Literal, TypeAlias

import msgspec

from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.signing.encoding import Count, Document, Hex32, Nonce, Signature, as_fact, digest
from justact.signing.keys import claim
from justact_spec.slick.syntax import Fact

UNSIGNED = "0" * 128


class Text(Document, frozen=True):
    """A message as its author wrote it. Everything else cites it by its digest."""

    author: str
    # A statement without a name takes its author's, and would then have another digest.
    name: Annotated[str, msgspec.Meta(min_length=1)]
    text: str

    @classmethod
    def of(cls, statement: Statement) -> "Text":
        return cls(statement.author, statement.name, statement.text)

    @property
    def digest(self) -> str:
        return digest("message", self.author, self.name, self.text)

    def statement(self) -> Statement:
        return Statement(self.author, self.text, self.name)


class Citation(Document, frozen=True):
    """A message's digest with its author's signature: the proof that it was stated."""

    message: Hex32
    signature: Signature = UNSIGNED

    def claim(self, system: str) -> bytes:
        return claim(system, "statement", self.message)


class Opening(Document, frozen=True, dict=True):
    """An action in full. The ledger holds only its hash, which the nonce keeps unguessable."""

    actor: str
    nonce: Nonce
    basis: Citation
    extra: tuple[Citation, ...] = ()

    @property
    def citations(self) -> tuple[Citation, ...]:
        return (self.basis, *self.extra)

    @cached_property
    def commitment(self) -> str:
        return digest("action", self)


class _Entry(Document, frozen=True, tag_field="kind"):
    """Something in the ledger."""


class Enactment(_Entry, frozen=True, tag="enactment"):
    actor: str
    commitment: Hex32
    signature: Signature = UNSIGNED

    def claim(self, system: str) -> bytes:
        return claim(system, "enactment", self.actor, self.commitment)


class AgreementsChange(_Entry, frozen=True, tag="agreements"):
    """`serial` counts the changes accepted before this one, so that it cannot be replayed."""

    serial: Count
    agreements: tuple[Citation, ...]
    approvals: dict[str, Signature] = {}  # noqa: RUF012 (msgspec copies it)

    def claim(self, system: str) -> bytes:
        return claim(system, "agreements", self.serial, self.agreements)


class RosterChange(_Entry, frozen=True, tag="roster"):
    serial: Count
    roster: Roster
    approvals: dict[str, Signature] = {}  # noqa: RUF012 (msgspec copies it)

    def claim(self, system: str) -> bytes:
        return claim(system, "roster", self.serial, self.roster)


class Junk(_Entry, frozen=True, tag="junk"):
    """Stands for bytes in the ledger that are no entry, so that positions still agree."""

    digest: Hex32


Change: TypeAlias = AgreementsChange | RosterChange
Entry: TypeAlias = Enactment | AgreementsChange | RosterChange | Junk


def describe(entry: Entry) -> str:
    """An entry as an attempt, for the record of its refusal."""
    if isinstance(entry, Enactment):
        return f"enact in the name of {entry.actor}"
    if isinstance(entry, Junk):
        return "add to the ledger"
    return "change the " + ("roster" if isinstance(entry, RosterChange) else "agreements")


class AccessRequest(Document, frozen=True):
    """An agent asks the holder of an asset for access, citing an action by name."""

    agent: str
    verb: Literal["reads", "writes"]
    asset: Any
    action: str
    holder: str
    nonce: Nonce
    signature: Signature = UNSIGNED

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))

    @property
    def effect(self) -> tuple[str, str, Fact]:
        return (self.agent, self.verb, self.asset)

    def claim(self, system: str) -> bytes:
        return claim(system, "access", self.effect, self.action, self.holder, self.nonce)


class Blob(Document, frozen=True):
    """All that is ever said of an asset's contents."""

    sha256: Hex32
    size: Count


class Checkpoint(Document, frozen=True):
    """An agent's word on what the ledger held up to a position."""

    agent: str
    position: Count
    head: Hex32
    signature: Signature = UNSIGNED

    def claim(self, system: str) -> bytes:
        return claim(system, "checkpoint", self.agent, self.position, self.head)
