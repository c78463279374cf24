"""What an agent has mailed to whom, and what it has had from whom.

Each durable letter stands for the numbers after that of its sender's previous one to the same
receiver, up to its own. A number is a time, so an agent who is restored from a backup uses none
twice, and its next letter stands for all that it no longer knows of.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

import msgspec

from justact.core.documents import Text
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import (
    Content,
    Enclosure,
    News,
    Offer,
    Page,
    Show,
    Span,
    Tally,
    Wish,
    confidential_in,
)
from justact.signing.encoding import digest

_MOST_SPANS = 64


class Mailing(msgspec.Struct, frozen=True, omit_defaults=True):
    """`texts` are digests, and `previous` has each receiver's last number before this one."""

    content: Content
    texts: tuple[str, ...] = ()
    previous: dict[str, int] = {}
    public: bool = False
    relayed: bool = False
    page: Page | None = None
    enclosure: Enclosure | None = None


class Peer(msgspec.Struct, omit_defaults=True):
    """One correspondent. `theirs` is the latest that it has told of its side."""

    theirs: Tally = Tally()

    last: int = 0
    sent: int = 0
    to_resend: tuple[Span, ...] = ()
    has_read: bool = False
    """Whether it has written since letters were last sent again, and so may have room."""

    highest: int = 0
    got: int = 0
    gaps: tuple[Span, ...] = ()
    asked: int = 0
    """Gaps up to this number have been asked for."""
    in_doubt: bool = False
    """Whether letters beyond the highest may be lost."""
    is_owed_a_tally: bool = False

    their_wish: Wish | None = None
    wish: Wish | None = None
    is_to_be_asked: bool = False

    remind_at: int = 0
    reminders: int = 0

    @property
    def unacknowledged(self) -> int:
        return max(self.sent - self.theirs.got, 1) if self.theirs.whole < self.last else 0

    @property
    def missing(self) -> int:
        return max(self.theirs.sent - self.got, 1) if self.gaps else 0

    @property
    def is_unsettled(self) -> bool:
        return bool(self.unacknowledged or self.gaps or self.in_doubt or self.wish)

    def tally(self) -> Tally:
        whole = self.gaps[0][0] if self.gaps else self.highest
        return Tally(last=self.last, sent=self.sent, whole=whole, got=self.got)

    def count_in(self, tally: Tally) -> None:
        # It is there again, or is filling a gap.
        if self.reminders or (tally.span and tally.span[1] <= self.highest and self.gaps):
            self.remind_at = self.reminders = 0
        if tally.last > self.highest:
            self.gaps, self.highest = joined(*self.gaps, (self.highest, tally.last)), tally.last
        if self.in_doubt and not self.is_to_be_asked:
            self.asked = self.highest
        if tally.span:
            before, self.gaps = self.gaps, without(self.gaps, tally.span)
            self.got += before != self.gaps
        if not self.gaps:
            self.got = tally.sent
        self.to_resend = joined(*self.to_resend, *tally.lacks)
        self.is_owed_a_tally |= bool(tally.span or tally.asks)
        self.their_wish = tally.wish or self.their_wish
        self.theirs = Tally(last=tally.last, sent=tally.sent, whole=tally.whole, got=tally.got)
        self.has_read, self.in_doubt = True, False


def joined(*spans: Span) -> tuple[Span, ...]:
    """Of too many, the last ones become one. That only has some letters sent twice."""
    result: list[Span] = []
    for after, until in sorted(span for span in spans if span[0] < span[1]):
        if result and (after <= result[-1][1] or len(result) == _MOST_SPANS):
            result[-1] = result[-1][0], max(until, result[-1][1])
        else:
            result.append((after, until))
    return tuple(result)


def without(spans: Sequence[Span], taken: Span) -> tuple[Span, ...]:
    below = ((after, min(until, taken[0])) for after, until in spans)
    return joined(*below, *((max(after, taken[1]), until) for after, until in spans))


class Mailings:
    def __init__(self, me: Identity, journal: Journal) -> None:
        self._me = me
        self._journal = journal
        self._peers = journal.notes("peer")
        self._numbers = journal.notes("mailing")

    def peer(self, name: str) -> Peer:
        return self._peers.get(name, Peer) if name in self._peers else Peer()

    @contextmanager
    def changing(self, name: str) -> Iterator[Peer]:
        yield (peer := self.peer(name))
        if peer != self.peer(name):
            self._peers.put(name, peer)

    @property
    def last(self) -> int:
        return self._numbers.get("last", int) if "last" in self._numbers else 0

    def add(self, to: Sequence[str], mailing: Mailing) -> tuple[int, Mailing]:
        """Keep a mailing for good: a receiver may be restored, and lack it again."""
        number, previous = max(self.last + 1, self._me.clock() // 1000), {}
        for name in to:
            with self.changing(name) as peer:
                previous[name], peer.last, peer.sent = peer.last, number, peer.sent + 1
        mailing = msgspec.structs.replace(mailing, previous=previous)
        if to or mailing.public:
            self._numbers.put("last", number)
            self._journal.file("sent", f"{number:019}", mailing)
        return number, mailing

    def after(self, number: int) -> Iterator[tuple[int, Mailing]]:
        filed = self._journal.filed("sent", f"{number:019}", Mailing)
        return ((int(key), mailing) for key, mailing in filed)

    def keep_public(self, content: Content, texts: Sequence[Text]) -> None:
        if key := _key_of(content):
            self._journal.file("public", key, for_relaying(content, texts))

    def has_public(self, content: Content) -> bool:
        key = _key_of(content)
        return any(found == key for found, _ in islice(self.public(key[:-1]), 1))

    def public(self, after: str) -> Iterator[tuple[str, Mailing]]:
        return self._journal.filed("public", after, Mailing)


def for_relaying(content: Content, texts: Sequence[Text]) -> Mailing:
    return Mailing(content, tuple(text.digest for text in texts), public=True, relayed=True)


def _key_of(content: Content) -> str:
    """The same at every node, so that one can go on where another has stopped."""
    match content:
        case _ if confidential_in(content):
            pass
        case Offer(asset, opening, write):
            return f"0 {write.commitment if write else digest(opening.commitment, asset)}"
        case News(copy):
            return f"1 {copy.tag}"
        case Show(opening):
            return f"2 {opening.commitment}"
    return ""
