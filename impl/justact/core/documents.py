"""The things that agents sign. Each knows the claim that its signature covers."""

from functools import cached_property
from typing import Annotated, Any, Literal, Protocol, TypeAlias

import msgspec
from msgspec import UNSET, UnsetType
from msgspec.structs import replace

from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.signing.encoding import (
    Count,
    Document,
    Hex32,
    Instant,
    Nonce,
    Signature,
    as_fact,
    digest,
)
from justact.signing.keys import claim
from justact_spec.slick.syntax import Fact

UNSIGNED = "0" * 128
LONGEST_TEXT = 2_000
LONGEST_VALUE = 200
_Prose = Annotated[str, msgspec.Meta(max_length=LONGEST_TEXT)]
_Value = Annotated[str, msgspec.Meta(max_length=LONGEST_VALUE)]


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


class Signable(Protocol):
    @property
    def signature(self) -> str: ...

    def claim(self, system: str) -> bytes: ...


class Citation(Document, frozen=True):
    """A signed copy of a message: the proof that it was stated.

    In edition 2 each has a random `salt`. A `draft` counts only while it is agreed. With an
    `audience` it is confidential, and `grounds` is the commitment of one that is vouched for.
    """

    message: Hex32
    signature: Signature = UNSIGNED
    salt: Nonce = ""
    draft: bool | UnsetType = UNSET
    audience: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)] = ()
    grounds: Hex32 = ""

    @property
    def edition(self) -> int:
        return 2 if self.salt or self.audience or self.grounds or self.draft is not UNSET else 1

    def admits(self, agent: str) -> bool:
        return not self.audience or agent in self.audience

    @property
    def tag(self) -> str:
        """What a withdrawal names. Only who has seen the signature can work it out."""
        return digest("copy", self)

    def claim(self, system: str) -> bytes:
        if self.edition == 1:
            return claim(system, "statement", self.message)
        # Every field is covered as it is spelled, so nobody can give a copy another tag.
        return claim(system, "copy", replace(self, signature=UNSIGNED))


class Mark(Document, frozen=True):
    """Where a signer stood: how much of which ledger it had seen, and its own time."""

    position: Count
    head: Hex32
    time: Instant


class Grounds(Document, frozen=True):
    """What an author checked before it vouched, and where it stood. The salt keeps them private."""

    salt: Nonce
    copies: tuple[Citation, ...]
    mark: Mark

    @property
    def commitment(self) -> str:
        return digest("grounds", self)


class Disclosure(Document, frozen=True):
    """A sender's word on which confidential copies it sends, and to whom."""

    sender: str
    receiver: str
    copies: tuple[Citation, ...]
    signature: Signature = UNSIGNED

    @property
    def leaked(self) -> list[Citation]:
        return [copy for copy in self.copies if not copy.admits(self.receiver)]

    def claim(self, system: str) -> bytes:
        return claim(system, "disclosure", self.sender, self.receiver, self.copies)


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

    def tag_of(self, deed: Fact) -> str:
        """What a fulfilment names. Only who knows the action can work it out."""
        return digest("duty", self.nonce, self.commitment, deed)


class _Entry(Document, frozen=True, tag_field="kind"):
    """Something in the ledger."""


class Enactment(_Entry, frozen=True, tag="enactment"):
    """An action's entry, with the commitment of its `Opening`. In edition 2 it has a mark."""

    actor: str
    commitment: Hex32
    signature: Signature = UNSIGNED
    mark: Mark | UnsetType = UNSET

    @property
    def signer(self) -> str:
        return self.actor

    def claim(self, system: str) -> bytes:
        marked = [self.mark] if self.mark else []
        return claim(system, "enactment", self.actor, self.commitment, *marked)


class Write(_Entry, frozen=True, tag="write"):
    """A write's entry, with the commitment of its `Writing`."""

    writer: str
    commitment: Hex32
    mark: Mark
    signature: Signature = UNSIGNED

    @property
    def signer(self) -> str:
        return self.writer

    def claim(self, system: str) -> bytes:
        return claim(system, "write", self.writer, self.commitment, self.mark)


class Withdrawal(_Entry, frozen=True, tag="withdrawal"):
    """An author takes back the signed copies that have these tags."""

    author: str
    tags: tuple[Hex32, ...]
    signature: Signature = UNSIGNED

    @property
    def signer(self) -> str:
        return self.author

    def claim(self, system: str) -> bytes:
        return claim(system, "withdrawal", self.author, self.tags)


class Fulfilment(_Entry, frozen=True, tag="fulfilment"):
    """An agent's word that it has done the deeds, under its own actions, that have these tags."""

    agent: str
    tags: tuple[Hex32, ...]
    mark: Mark
    signature: Signature = UNSIGNED

    @property
    def signer(self) -> str:
        return self.agent

    def claim(self, system: str) -> bytes:
        return claim(system, "fulfilment", self.agent, self.tags, self.mark)


class AgreementsChange(_Entry, frozen=True, tag="agreements"):
    """New agreements. `serial` counts the changes before it, so that it cannot be replayed."""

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
Entry: TypeAlias = (
    Enactment | Write | Withdrawal | Fulfilment | AgreementsChange | RosterChange | Junk
)


def edition_of(entry: Entry) -> int:
    """The first edition that knows the entry's form."""
    if isinstance(entry, RosterChange):
        return entry.roster.edition
    if isinstance(entry, AgreementsChange):
        return max((citation.edition for citation in entry.agreements), default=1)
    return 1 if isinstance(entry, Junk) or (isinstance(entry, Enactment) and not entry.mark) else 2


def describe(entry: Entry) -> str:
    """An entry as an attempt, for the record of its refusal."""
    if isinstance(entry, Enactment | Write | Withdrawal | Fulfilment):
        verbs = {Enactment: "enact", Write: "write", Withdrawal: "withdraw", Fulfilment: "fulfil"}
        verb = verbs[type(entry)]
        return f"{verb} in the name of {entry.signer}"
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
    mark: Mark | None = None

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))

    @property
    def effect(self) -> tuple[str, str, Fact]:
        return (self.agent, self.verb, self.asset)

    def claim(self, system: str) -> bytes:
        marked = [self.mark] if self.mark else []
        return claim(system, "access", self.effect, self.action, self.holder, self.nonce, *marked)


class Blob(Document, frozen=True):
    """The hash and size of an asset's contents, which is all that is ever said of them."""

    sha256: Hex32
    size: Count


class Table(Document, frozen=True):
    """How a holder cuts an asset into rows. Only its own journal has this.

    The `index` tells each row's subject and length. A CSV's header has `start` bytes.
    """

    format: Literal["csv", "parquet"]
    columns: tuple[str, ...]
    rows: Count
    index: Blob
    start: Count = 0


class Writing(Document, frozen=True):
    """A write in full. `contents` is a salted hash, so word of an asset gives no value away."""

    writer: str
    nonce: Nonce
    asset: Any
    action: str
    contents: Hex32

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))

    @staticmethod
    def salted(contents: Blob | None, salt: str) -> str:
        return digest("contents", salt, contents)

    @property
    def effect(self) -> tuple[str, str, Fact]:
        return (self.writer, "writes", self.asset)

    @property
    def commitment(self) -> str:
        return digest("write", self)

    def holds(self, asset: Fact, contents: Blob | None, salt: str) -> bool:
        return (self.asset, self.contents) == (asset, self.salted(contents, salt))


class Receipt(Document, frozen=True):
    """A holder's signed answer to a request: the `contents` that it serves, or else its `refusal`.

    `write` and `salt` show where the contents come from, unless that was in edition 1.

    For `rows` of a table it has the holder's commitment to their subjects, and no `salt`. Its
    `contents` are then `concealed`: with the hash of one read, another's reader could guess a row.
    """

    request: AccessRequest
    mark: Mark
    contents: Blob | None = None
    write: Writing | None = None
    salt: Nonce = ""
    refusal: str = ""
    signature: Signature = UNSIGNED
    rows: Hex32 = ""

    @staticmethod
    def concealed(contents: Blob, salt: str) -> Blob:
        return Blob(digest("served", salt, contents), 0)

    def claim(self, system: str) -> bytes:
        return claim(system, "receipt", replace(self, signature=UNSIGNED))


class Request(Document, frozen=True, dict=True):
    """A reader asks some agents for their word. `statements` are the digests of its own part.

    Nothing in it says what they are to sign: each works that out from the agreement.
    """

    reader: str
    asset: Any
    asked: tuple[str, ...]
    position: Count
    time: Instant
    nonce: Nonce
    fields: Annotated[tuple[tuple[_Value, _Value], ...], msgspec.Meta(max_length=64)] = ()
    note: _Prose = ""
    statements: Annotated[tuple[Hex32, ...], msgspec.Meta(max_length=256)] = ()
    signature: Signature = UNSIGNED

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))

    @cached_property
    def commitment(self) -> str:
        return digest("request", replace(self, signature=UNSIGNED))

    @staticmethod
    def id_of(commitment: str) -> str:
        return commitment[:16]

    @property
    def id(self) -> str:
        return self.id_of(self.commitment)

    def claim(self, system: str) -> bytes:
        return claim(system, "request", self.commitment)


class Decision(Document, frozen=True):
    """An agent's answer to a request: the `statement` that grants it, or else a `reason`."""

    agent: str
    reader: str
    request: Hex32
    time: Instant
    statement: Hex32 = ""
    ends: Count | None = None
    """In seconds since 1970, since a grant may name a year that an instant cannot hold."""
    reason: _Prose = ""
    signature: Signature = UNSIGNED

    def answers(self, request: Request) -> bool:
        is_for = (self.reader, self.request) == (request.reader, request.commitment)
        return is_for and self.agent in request.asked

    def claim(self, system: str) -> bytes:
        return claim(system, "decision", replace(self, signature=UNSIGNED))


class Listing(Document, frozen=True):
    """A holder's description of an asset, for those who get word of the `write`."""

    holder: str
    asset: Any
    write: Hex32
    description: _Prose = ""
    columns: tuple[str, ...] = ()
    signature: Signature = UNSIGNED

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))

    def claim(self, system: str) -> bytes:
        return claim(system, "listing", replace(self, signature=UNSIGNED))


class Checkpoint(Document, frozen=True):
    """An agent's word on what the ledger held up to a position."""

    agent: str
    position: Count
    head: Hex32
    signature: Signature = UNSIGNED

    def claim(self, system: str) -> bytes:
        return claim(system, "checkpoint", self.agent, self.position, self.head)
