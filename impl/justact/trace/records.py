"""What a node writes in its journal. A trace is one or more journals, sealed."""

from typing import Any, TypeAlias

import msgspec

from justact.core.documents import (
    AccessRequest,
    Blob,
    Checkpoint,
    Citation,
    Decision,
    Disclosure,
    Entry,
    Grounds,
    Listing,
    Opening,
    Receipt,
    Request,
    RosterChange,
    Table,
    Text,
    Writing,
)
from justact.core.register import Amendment, Selection
from justact.signing.encoding import Count, Document, Hex32, Nonce, as_fact


class _Record(Document, frozen=True, tag_field="kind"):
    """One thing that the journal's owner did or learned."""


class Quoted(_Record, frozen=True, tag="text"):
    """A message's text, before the first record that cites it."""

    message: Text


class Stated(_Record, frozen=True, tag="state"):
    statement: Citation


class Sent(_Record, frozen=True, tag="send"):
    """Gossip leaves. `to` is `None` for everyone."""

    message: Hex32
    to: tuple[str, ...] | None


class Received(_Record, frozen=True, tag="receive"):
    """Gossip arrives. It is `public` if it was sent to everyone."""

    statement: Citation
    sender: str
    public: bool = False


class Forgot(_Record, frozen=True, tag="forget"):
    message: Hex32


class Logged(_Record, frozen=True, tag="ledger"):
    """The next entry of the ledger. Auditors work out `refused` again for themselves."""

    entry: Entry
    refused: str | None = None


class Opened(_Record, frozen=True, tag="action"):
    """The owner knows the action behind an enactment."""

    opening: Opening


class Saw(_Record, frozen=True, tag="see"):
    """Stands for `Opened` where a merged trace already holds that opening."""

    position: Count


class Offered(_Record, frozen=True, tag="offer"):
    """The owner learned who holds an asset, and which action wrote it."""

    asset: Any
    holder: str
    action: str
    write: Writing | None = None

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))


class Accessed(_Record, frozen=True, tag="access"):
    """An access of edition 1. A read stands in the journals of both holder and reader."""

    request: AccessRequest
    contents: Blob


class Wrote(_Record, frozen=True, tag="write"):
    """The owner keeps an asset, whose write the ledger has taken."""

    write: Writing
    contents: Blob
    salt: Nonce
    table: Table | None = None

    @property
    def files(self) -> list[Blob]:
        return [self.contents, *([self.table.index] if self.table else [])]


class Answered(_Record, frozen=True, tag="receipt"):
    """A read of edition 2 is served or refused. Both the holder and the reader keep this.

    `contents` and `salt` are those that a receipt for rows conceals.
    """

    receipt: Receipt
    contents: Blob | None = None
    salt: Nonce = ""


class Registered(_Record, frozen=True, tag="register"):
    """The owner's register of consents changes."""

    amendment: Amendment


class Selected(_Record, frozen=True, tag="rows"):
    """The owner serves rows. With the register's lines above, this opens the receipt."""

    selection: Selection


class Notified(_Record, frozen=True, tag="notice"):
    """Rows that the owner was served are taken back. Their subjects are in a file, for `erase`."""

    holder: str
    asset: Any
    file: Blob

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))


class Requested(_Record, frozen=True, tag="request"):
    """The owner asks others for their word, or is asked."""

    request: Request


class Decided(_Record, frozen=True, tag="decision"):
    """A request is granted or refused. Its reader and the agent who answers keep this."""

    decision: Decision


class Described(_Record, frozen=True, tag="listing"):
    """No trace has this: it is only for those who get word of the write."""

    listing: Listing


class Erased(_Record, frozen=True, tag="erase"):
    """The owner has deleted every version of an asset that its node kept."""

    asset: Any

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))


class Vouched(_Record, frozen=True, tag="vouch"):
    """The grounds that a statement of the owner's commits to."""

    statement: Citation
    grounds: Grounds


class Disclosed(_Record, frozen=True, tag="disclosure"):
    """Confidential statements were sent to the owner."""

    disclosure: Disclosure


class Refused(_Record, frozen=True, tag="refuse"):
    """An attempt that came to nothing. `request` is the nonce of a refused access."""

    agent: str | None
    attempt: str
    reason: str
    request: str = ""
    errors: tuple[Any, ...] = ()
    """For a refused enactment in edition 2, the `error` facts of its payload."""
    cites: tuple[Hex32, ...] | None = None
    """The statements that its words may show. Only a journal of edition 2 has this, since 0.3.0."""

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "errors", tuple(map(as_fact, self.errors)))


_READERS_OWN = (
    "it is signed with",
    "what arrived does not match",
    "the request is not in the form",
)


def is_denial(refusal: Refused, by: str) -> bool:
    """Whether a line says that the holder refused a read.

    A reader that gives up of its own accord names no `request`. Before 0.3.0 it did, and only the
    opening words of such a line tell it from a denial.
    """
    gave_up = by == refusal.agent and refusal.reason.startswith(_READERS_OWN)
    return bool(refusal.request) and not gave_up


class BrokeOff(_Record, frozen=True, tag="break"):
    """A read of edition 2 was served, but ended when its reader had so many bytes."""

    request: Nonce
    arrived: Count


class Diverged(_Record, frozen=True, tag="diverge"):
    """A peer signed for another history than the one that the owner was shown."""

    checkpoint: Checkpoint


class Crashed(_Record, frozen=True, tag="crash"):
    pass


class Restarted(_Record, frozen=True, tag="restart"):
    pass


Record: TypeAlias = (
    Quoted
    | Stated
    | Sent
    | Received
    | Forgot
    | Logged
    | Opened
    | Saw
    | Offered
    | Accessed
    | Wrote
    | Answered
    | Registered
    | Selected
    | Notified
    | Requested
    | Decided
    | Described
    | Erased
    | Vouched
    | Disclosed
    | Refused
    | BrokeOff
    | Diverged
    | Crashed
    | Restarted
)


def upgrades(record: Record) -> bool:
    """Whether it shows the ledger accepting a roster of edition 2."""
    entry = record.entry if isinstance(record, Logged) and record.refused is None else None
    return isinstance(entry, RosterChange) and entry.roster.edition == 2


def format_version(record: Record) -> int:
    """The version that a journal or a trace has at least, once it holds this record."""
    match record:
        case Registered() | Selected() | Notified() | Wrote(table=Table()):
            return 3
        case Requested() | Decided() | Described():
            return 3
        case Answered(receipt) if receipt.rows:
            return 3
    return 2 if upgrades(record) else 1


class Line(Document, frozen=True):
    """A record with its owner and its Lamport clock, which orders journals but decides nothing.

    In a trace, `prev` is the hash of all the lines above.
    """

    by: str
    clock: Count
    event: Record
    prev: str = ""
