"""What agents send each other. Each letter has one receiver, and only that agent can read it."""

import hashlib
from typing import Annotated, Any, TypeAlias

import msgspec

from justact.core.documents import (
    AccessRequest,
    Blob,
    Checkpoint,
    Citation,
    Decision,
    Disclosure,
    Listing,
    Opening,
    Receipt,
    Request,
    Text,
    Writing,
)
from justact.signing.encoding import Count, Document, Instant, Nonce, Signature, as_fact
from justact.signing.keys import claim

PIECES_PER_FETCH = 8
SMALLEST_PIECE = 32 << 10
_TALLY = "tally 1"
_ENCLOSURE = "enclosure 1"
TAKES_ROWS = Text("", "rows 1", "")
"""Among the texts of a `Fetch`, it says that the reader can take a receipt for rows."""


class _Content(Document, frozen=True, tag_field="kind", tag=str.lower):
    pass


class News(_Content, frozen=True):
    """Gossip of a statement."""

    statement: Citation
    public: bool


class Show(_Content, frozen=True):
    """Gossip of an action."""

    opening: Opening


class Offer(_Content, frozen=True):
    """The sender holds an asset. The action shows that it was entitled to write it."""

    asset: Any
    opening: Opening
    write: Writing | None = None

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))


class Fetch(_Content, frozen=True):
    """Asks for `count` pieces of an asset. At first, and after a silence, it brings its action.

    With a `key`, all but an asset's first piece come as frames. Edition 1 uses neither field.

    A key also asks that the first piece be small. A holder who heeds that takes a `size` for the
    others. One of an earlier release would take that field for a fault, and is never sent it.
    """

    request: AccessRequest
    offset: Count
    opening: Opening | None = None
    count: Annotated[int, msgspec.Meta(ge=1, le=PIECES_PER_FETCH)] = 1
    key: Annotated[bytes, msgspec.Meta(min_length=32, max_length=32)] | None = None
    size: Annotated[int, msgspec.Meta(ge=SMALLEST_PIECE)] | None = None


class Piece(_Content, frozen=True):
    """In edition 2, the first one brings the receipt, and for rows the salt of its contents."""

    request: Nonce
    contents: Blob
    offset: Count
    data: bytes
    receipt: Receipt | None = None
    salt: Nonce = ""


class Denial(_Content, frozen=True):
    request: Nonce
    reason: str
    receipt: Receipt | None = None


class Notice(_Content, frozen=True):
    """The sender's register has taken back rows that the receiver was served."""

    asset: Any
    subjects: tuple[str, ...]
    time: Instant
    salt: Nonce

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))


class Greeting(_Content, frozen=True):
    """Sent only for the checkpoint that every letter carries, or for a tally."""


Content: TypeAlias = News | Show | Offer | Fetch | Piece | Denial | Notice | Greeting


def copies_in(content: Content) -> tuple[Citation, ...]:
    if isinstance(content, News):
        return (content.statement,)
    if isinstance(content, Show | Offer | Fetch) and content.opening:
        return content.opening.citations
    return ()


def confidential_in(content: Content) -> tuple[Citation, ...]:
    return tuple(copy for copy in copies_in(content) if copy.audience)


Span: TypeAlias = tuple[Count, Count]
"""The numbers after the first, up to the second."""

ENDLESS = 2**62 - 1


class Wish(msgspec.Struct, frozen=True, omit_defaults=True):
    """Asks for what everyone was sent, from a key on: all of it, or only the receiver's own."""

    after: Annotated[str, msgspec.Meta(pattern=r"\A[0-9a-f ]{0,80}\Z")] = ""
    only_own: bool = False


class Page(msgspec.Struct, frozen=True, omit_defaults=True):
    """Ends an answer to a wish. Without a `next` key, there is no more."""

    wish: Wish
    next: Annotated[str, msgspec.Meta(pattern=r"\A[0-9a-f ]{0,80}\Z")] = ""


class Tally(msgspec.Struct, frozen=True, omit_defaults=True):
    """Where two agents' mail stands. It travels as one more text, which an earlier release skips.

    The sender has `sent` so many letters, up to the number `last`, and this one stands for `span`.
    It has `got` so many, and all up to the number `whole`. It `lacks` some, and `asks` for a tally.
    The letter's content is `public` if everyone was sent it, and may be `relayed` on a `wish`.
    """

    last: Count = 0
    sent: Count = 0
    span: Span | None = None
    whole: Count = 0
    got: Count = 0
    lacks: Annotated[tuple[Span, ...], msgspec.Meta(max_length=100)] = ()
    asks: bool = False
    public: bool = False
    relayed: bool = False
    wish: Wish | None = None
    page: Page | None = None

    @property
    def text(self) -> Text:
        return Text("", _TALLY, msgspec.json.encode(self).decode())


class Enclosure(msgspec.Struct, frozen=True, omit_defaults=True):
    """A signed document in a numbered letter. Like a tally, it is a text that an earlier release
    skips.
    """

    request: Request | None = None
    decision: Decision | None = None
    listing: Listing | None = None
    grant: Citation | None = None
    """With a request that is sent again, the receiver's own, which it may have lost."""

    @property
    def text(self) -> Text:
        return Text("", _ENCLOSURE, msgspec.json.encode(self).decode())

    @classmethod
    def of(cls, letter: "Letter") -> "Enclosure":
        texts = (each.text for each in letter.texts if (each.author, each.name) == ("", _ENCLOSURE))
        return msgspec.json.decode(next(texts, "{}"), type=cls)


class Letter(Document, frozen=True):
    """`texts` are the messages that the content cites."""

    checkpoint: Checkpoint
    receiver: str
    clock: Count
    content: Content
    texts: tuple[Text, ...] = ()
    disclosure: Disclosure | None = None

    @property
    def sender(self) -> str:
        return self.checkpoint.agent

    def with_tally_apart(self) -> tuple["Letter", Tally | None]:
        """No agent has an empty name, so no message is taken for one."""
        if not self.texts or (self.texts[-1].author, self.texts[-1].name) != ("", _TALLY):
            return self, None
        tally = msgspec.json.decode(self.texts[-1].text, type=Tally)
        return msgspec.structs.replace(self, texts=self.texts[:-1]), tally


class Envelope(Document, frozen=True):
    """An encoded letter with its sender's signature. This is what gets encrypted."""

    letter: bytes
    signature: Signature


def letter_claim(system: str, encoded: bytes) -> bytes:
    return claim(system, "letter", hashlib.sha256(encoded).hexdigest())


def encryption_context(system: str, receiver: str) -> bytes:
    return claim(system, "envelope", receiver)
