"""Acknowledging letters, asking for lost ones again, and catching up on what everyone was sent."""

from collections.abc import Iterator, Sequence
from itertools import islice, takewhile

from msgspec.structs import replace

from justact.core.documents import Text
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import (
    ENDLESS,
    Greeting,
    Letter,
    News,
    Offer,
    Page,
    Show,
    Tally,
    Wish,
    confidential_in,
    copies_in,
)
from justact.node.mailings import Mailing, Peer, for_relaying, without
from justact.node.post import Post
from justact.slick.values import SECOND
from justact.trace.records import Sent

# The most that one peer is sent in a turn, and the most mailings that are looked at for a page.
# A turn holds the node, and at 1 Mbit/s must end before a withdrawal gives up waiting.
LETTERS_AT_ONCE = 512
_BYTES_AT_ONCE = 2 << 20
_LOOKED_AT = 8 * LETTERS_AT_ONCE
# Each reminder doubles the pause. The longest is well within the life of a letter.
FIRST_PAUSE = 60 * SECOND
_LONGEST_PAUSE = 86_400 * SECOND


class Correspondence:
    """A host calls `tend` when the node has read all its mail: only then is a gap a loss."""

    def __init__(self, me: Identity, journal: Journal, post: Post) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._post = post
        self._mailings = post.mailings
        self._done = journal.notes("correspondence")

    def peers(self) -> Iterator[tuple[str, Peer]]:
        return ((name, self._mailings.peer(name)) for name in self._post.audience(None))

    def suspect_losses(self) -> None:
        for name in self._post.audience(None):
            with self._mailings.changing(name) as peer:
                peer.in_doubt = peer.is_to_be_asked = True

    def start_over(self) -> None:
        """Ask each member for all that it has sent this agent, and all that everyone was sent."""
        self._done.put("begun", True)
        self.suspect_losses()
        for name in self._post.audience(None):
            with self._mailings.changing(name) as peer:
                peer.wish = Wish()

    def took(self, letter: Letter, tally: Tally) -> None:
        """The node has taken in a letter."""
        content = letter.content
        if content.public if isinstance(content, News) else tally.public:
            self._keep_public(letter, tally.relayed)
        if tally.page and tally.page.wish == self._mailings.peer(letter.sender).wish:
            self._turn_page(letter.sender, tally.page)

    def _keep_public(self, letter: Letter, relayed: bool) -> None:
        """Just the texts that it cites, and all of them: another might be a guess at a secret."""
        content, brought = letter.content, {text.digest: text for text in letter.texts}
        cited = dict.fromkeys(copy.message for copy in copies_in(content))
        # Only its holder can vouch for a write of edition 1.
        if cited.keys() - brought or (isinstance(content, Offer) and content.write is None):
            return
        texts = [brought[digest] for digest in cited]
        mailing = for_relaying(content, texts)
        # Its own, which it lost in a restore. It no longer knows who else may lack it.
        is_own = relayed and self._may_relay(mailing, only_own=True)
        if is_own and not self._mailings.has_public(content):
            self._relay(self._post.audience(None), mailing)
        self._mailings.keep_public(content, texts)

    def _turn_page(self, sender: str, page: Page) -> None:
        """Whoever answers first goes on. The others add their own, in case it lacks any."""
        for name in self._post.audience(None):
            with self._mailings.changing(name) as peer:
                before = peer.wish
                if name == sender:
                    peer.wish = replace(page.wish, after=page.next) if page.next else None
                elif peer.wish and page.next and not page.wish.only_own:
                    peer.wish = replace(peer.wish, only_own=True)
                if peer.wish and peer.wish != before:
                    peer.is_to_be_asked, peer.remind_at, peer.reminders = True, 0, 0

    def tend(self, *, acknowledge: bool = True) -> None:
        """Queue the letters that are due. Mere acknowledgements can wait for a later call."""
        if (keys := self._me.current) is None:
            return
        if "begun" not in self._done:
            self._done.put("begun", True)
            if self._knows.ledger.epochs[0].roster.agents.get(self._me.name) != keys.public:
                self.start_over()
        self._include_newcomers()
        for name, peer in self.peers():
            if peer.to_resend and peer.has_read:
                self._resend(name)
            if peer.their_wish:
                self._send_page(name, peer.their_wish)
            self._tell(name, acknowledge)

    def _include_newcomers(self) -> None:
        """What it sent to everyone since it last looked, it sent to the roster that it knew."""
        now = (self._mailings.last, self._post.audience(None))
        before = self._done.get("looked", tuple[int, list[str]]) if "looked" in self._done else now
        if newcomers := [name for name in now[1] if name not in before[1]]:
            since = self._mailings.after(before[0])
            for _, mailing in takewhile(lambda each: each[0] <= now[0], since):
                left_out = [name for name in newcomers if name not in mailing.previous]
                is_first = mailing.public and not mailing.relayed
                if left_out and is_first and self._may_relay(mailing, only_own=False):
                    self._relay(left_out, replace(mailing, relayed=True))
        if before != now or "looked" not in self._done:
            self._done.put("looked", now)

    def _tell(self, name: str, acknowledge: bool) -> None:
        now = self._me.clock()
        with self._mailings.changing(name) as peer:
            # A clock that was set back must not put a reminder off for years.
            reminds = bool(peer.remind_at) and not 0 < peer.remind_at - now <= _LONGEST_PAUSE
            if not peer.is_unsettled:
                peer.remind_at, peer.reminders, reminds = 0, 0, False
            elif reminds or not peer.remind_at:
                peer.reminders = min(peer.reminders + reminds, 20)
                peer.remind_at = now + min(FIRST_PAUSE << peer.reminders, _LONGEST_PAUSE)
            lacks = without(peer.gaps, (0, 0 if reminds else peer.asked))
            asks = reminds or peer.is_to_be_asked
            if not (lacks or asks or (acknowledge and peer.is_owed_a_tally)):
                return
            lacks += ((peer.highest, ENDLESS),) * (asks and peer.in_doubt)
            tally = replace(peer.tally(), lacks=lacks, asks=asks, wish=peer.wish if asks else None)
            peer.asked, peer.is_owed_a_tally, peer.is_to_be_asked = peer.highest, False, False
        self._post.send_tally(name, tally)
        if reminds and peer.wish and not peer.wish.only_own:
            self._ask_another(peer.wish)

    def _ask_another(self, wish: Wish) -> None:
        """The member who was passing everything on has fallen silent."""
        for name in self._post.audience(None) if wish.after else ():
            with self._mailings.changing(name) as peer:
                if peer.wish is None:
                    peer.wish, peer.is_to_be_asked = wish, True

    def _resend(self, name: str) -> None:
        peer = self._mailings.peer(name)
        left, count, size = peer.to_resend, 0, 0
        # It has heard of letters that this agent has lost in a restore.
        is_behind = any(peer.last < until < ENDLESS for _, until in left)
        while left and count < LETTERS_AT_ONCE and size < _BYTES_AT_ONCE:
            after, until = left[0]
            for number, mailing in self._mailings.after(after):
                if number > until:
                    break
                if name in mailing.previous:
                    size += self._post.send_again(name, number, mailing)
                    if (count := count + 1) == LETTERS_AT_ONCE or size >= _BYTES_AT_ONCE:
                        until = number
                        break
            left = without(left, (after, until))
        with self._mailings.changing(name) as peer:
            peer.to_resend, peer.has_read = left, False
        if is_behind:
            self._post.mail([name], Mailing(Greeting()))

    def _send_page(self, name: str, wish: Wish) -> None:
        self._file_earlier_statements()
        count = size = 0
        rest = self._mailings.public(key := wish.after)
        for key, mailing in islice(rest, _LOOKED_AT):  # noqa: B007 (the last key is the next)
            if self._may_relay(mailing, wish.only_own):
                size += self._relay([name], mailing)
                if (count := count + 1) == LETTERS_AT_ONCE or size >= _BYTES_AT_ONCE:
                    break
        page = Page(wish, key if next(rest, None) else "")
        self._post.mail([name], Mailing(Greeting(), page=page))
        with self._mailings.changing(name) as peer:
            peer.their_wish = None

    def _relay(self, to: Sequence[str], mailing: Mailing) -> int:
        if isinstance(mailing.content, News):
            self._journal.record(Sent(mailing.content.statement.message, tuple(to)))
        return self._post.mail(to, mailing)

    def _may_relay(self, mailing: Mailing, only_own: bool) -> bool:
        knows, now = self._knows, self._knows.ledger.now
        if confidential_in(mailing.content):
            return False
        if any(digest not in knows.texts for digest in mailing.texts):
            return False
        match mailing.content:
            case News(copy):
                statement = knows.texts[copy.message]
                origin = statement.author
                # As in the paper, an agent gossips only what is in its view.
                usable = statement in knows.view and not now.statement_problem(copy, statement)
            case Show(opening):
                origin, usable = opening.actor, True
            case Offer(asset, _, write):
                origin = write.writer if write else knows.name
                usable = origin != knows.name or asset in knows.assets
            case _:
                return False
        return usable and (origin == knows.name or not only_own)

    def _file_earlier_statements(self) -> None:
        """An earlier release filed nothing. Of several copies, it cannot tell which was public."""
        if "filed" not in self._done:
            self._done.put("filed", True)
            knows = self._knows
            for statement, copy, public in knows.view.values():
                is_plain = not copy.draft and len(knows.copies[statement]) == 1
                if (
                    public
                    and is_plain
                    and not knows.ledger.was_agreed(statement, knows.ledger.position)
                ):
                    text = Text.of(knows.texts[copy.message])
                    self._mailings.keep_public(News(copy, True), [text])
