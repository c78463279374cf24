"""One agent's node. It is the same in a simulation and on a network: only its ports differ."""

import secrets
import time
from collections.abc import Callable, Sequence

from justact.core.roster import Roster
from justact.errors import InputError, JustActError
from justact.node import letters
from justact.node.consents import Consents
from justact.node.control import ControlPlane
from justact.node.correspondence import Correspondence
from justact.node.dataplane import DataPlane
from justact.node.deferred import Deferred
from justact.node.follower import Follower
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.ports import Store, Transport
from justact.node.post import BadLetterError, Post
from justact.node.reads import Reads
from justact.node.requests import RequestDesk
from justact.node.tickets import Tickets
from justact.node.vouching import Vouching
from justact.signing.keys import PrivateKeys
from justact.slick.printer import show_atom
from justact.trace.records import Erased, Refused, Restarted
from justact_spec.slick.syntax import Fact

_MOST_UNREAD_BYTES = 8 << 20


def random_nonce() -> str:
    return secrets.token_hex(16)


class Node:
    """Its host calls `poll`, then acts through `control`, `data` and `reads`, then calls `flush`.

    Nothing reaches the store or the network before `flush`, and the store comes first. So a node
    can be killed at any moment, and a new one on the same store carries on.
    """

    def __init__(
        self,
        name: str,
        keys: Sequence[PrivateKeys],
        founding: Roster,
        store: Store,
        transport: Transport,
        nonce: Callable[[], str] = random_nonce,
        clock: Callable[[], int] = time.time_ns,
    ) -> None:
        self.name = name
        self.journal = Journal(name, founding, store)
        self.knows = self.journal.knows
        self.identity = Identity(self.journal, keys, nonce, clock)
        self.tickets = Tickets(self.journal)
        self.post = Post(self.identity, self.journal, transport)
        self.follower = Follower(self.journal, transport, self.post, self.tickets)
        self.control = ControlPlane(self.identity, self.journal, self.post, self.follower)
        self.data = DataPlane(self.identity, self.journal, self.post, self.follower)
        self.reads = Reads(self.identity, self.journal, self.post, self.data, self.tickets)
        self.vouching = Vouching(self.identity, self.journal, self.control, self.follower)
        self.correspondence = Correspondence(self.identity, self.journal, self.post)
        self.deferred = Deferred(self.identity, self.journal, self.follower)
        self.consents = Consents(self.identity, self.journal, self.post, self.deferred)
        self.requests = RequestDesk(self.identity, self.journal, self.post, self.control)
        self.retracting = False
        """Whether a deferred entry, or a vouching's withdrawal, is on its way. All letters wait."""
        self._transport = transport
        self._unread: list[bytes] = []

    def turn(self, work: Callable[[], bool] = lambda: False, *, skim: bool = False) -> bool:
        """Says whether anything happened, in which case another turn may find more to do."""
        polled = self.poll(skim=skim)
        worked = not self.follower.first and work()
        return self.flush() or worked or polled

    def poll(self, *, skim: bool = False) -> bool:
        """Take in the ledger and the letters. Says whether there was anything new.

        With `skim`, it leaves the ledger alone if all that has come is frames of its own reads.
        """
        self.reads.prune()
        if skim and self.reads.downloading and not self.data.waiting and self._took_only_frames():
            return True
        position = self.knows.ledger.position
        # Letters pile up while the ledger fails. Each takes some room, however short it is.
        if sum(len(sealed) + 100 for sealed in self._unread) < _MOST_UNREAD_BYTES:
            self._unread += self._transport.receive()
        # In this order, no letter is ahead of the ledger, and no read is served from a stale one.
        self.follower.catch_up()
        if self._unread or self.identity.current is None:
            self.identity.check_keys()
        self.retracting = self.deferred.review() | self.vouching.review()
        if self.retracting:
            return self.knows.ledger.position != position
        arrived, self._unread = self._unread, []
        answered = self.data.answer_waiting()
        for sealed in arrived:
            if not self.reads.on_frame(sealed):
                self._read(sealed)
        return bool(arrived) or answered or self.knows.ledger.position != position

    @property
    def has_read_all(self) -> bool:
        """Of the letters that the transport has handed over."""
        return not (self._unread or self.retracting)

    def _took_only_frames(self) -> bool:
        arrived = self._transport.receive()
        self._unread += [sealed for sealed in arrived if not self.reads.on_frame(sealed)]
        return bool(arrived) and not self._unread

    def _read(self, sealed: bytes) -> None:
        letter = None
        try:
            letter, tally = self.post.open(sealed)
            match content := letter.content:
                case letters.News():
                    self.control.on_news(letter, content, relayed=tally.relayed)
                case letters.Show(opening):
                    self.post.learn_action(opening, letter)
                case letters.Offer():
                    self.data.on_offer(letter, content)
                case letters.Fetch():
                    self.data.on_fetch(letter, content)
                case letters.Piece():
                    self.reads.on_piece(letter, content)
                case letters.Denial():
                    self.reads.on_denial(letter, content)
                case letters.Notice():
                    self.consents.on_notice(letter, content)
            self.correspondence.took(letter, tally)
            # A greeting from one who has left is let through unverified, but then has no number.
            if tally.span:
                self.requests.on_letter(letter)
        except BadLetterError as error:
            sender = letter.sender if letter else error.sender
            offer = letter and isinstance(letter.content, letters.Offer) and letter.content
            cites = [copy.message for copy in offer.opening.citations] if offer else []
            self.journal.record_refusal(
                Refused(sender, f"send {self.name} a letter", str(error)), cites
            )

    def flush(self) -> bool:
        """Make everything durable, then let it out. Says whether the ledger was added to."""
        self.journal.commit()
        if not self._unread:
            self._transport.acknowledge()
        published = self.follower.publish()
        self.post.flush()
        return published

    def erase(self, assets: Sequence[Fact], *, force: bool = False) -> None:
        """Delete every version of these assets that the store keeps. Their hashes stay."""
        knows = self.knows
        knows.ledger.now.require_edition_2("erasing")
        doomed = {blob for asset in assets for blob in knows.versions.get(asset, ())}
        held = [*knows.assets.items(), *((a, table.index) for a, table in knows.tables.items())]
        for wrote in self.follower.writes_under_way(in_doubt=False):
            if wrote.write.asset in assets:
                self.journal.refuse(
                    f"erase {show_atom(wrote.write.asset)}", "a write of it is under way"
                )
        held += [
            (w.write.asset, file) for w in self.follower.writes_under_way() for file in w.files
        ]
        doomed |= {blob for asset, blob in held if asset in assets}
        for asset, blob in held:
            if blob in doomed and asset not in assets:
                reason = f"it holds the same contents as {show_atom(asset)}; erase both at once"
                self.journal.refuse(f"erase {show_atom(assets[0])}", reason)
        self._begin_erasing(assets, force)
        self.reads.abandon(assets)
        self.follower.abandon_writes(assets)
        for asset in assets:
            self.journal.record(Erased(asset))
        kept = {blob for versions in knows.versions.values() for blob in versions} - doomed
        self.journal.store.keep_only(kept | {blob for asset, blob in held if asset not in assets})

    def _begin_erasing(self, assets: Sequence[Fact], force: bool) -> None:
        """A missing file may only be elsewhere, unless an erasure that crashed has deleted it."""
        begun = self.journal.notes("erasing")
        held = {asset: blob for asset in assets if (blob := self.knows.assets.get(asset))}
        for asset, blob in held.items():
            if not (force or blob.sha256 in begun):
                try:
                    self.journal.store.read_blob(blob, 0, 0)
                except FileNotFoundError as error:
                    raise InputError.at(
                        error.filename,
                        f"this file of {show_atom(asset)} is missing, so nothing was erased; "
                        "put its folder back, or give --force if it is gone for good",
                    ) from None
        for blob in held.values():
            begun.put(blob.sha256, True)
        self.journal.commit()
        for blob in held.values():
            begun.drop(blob.sha256)

    def greet(self, to: Sequence[str] | None = None) -> None:
        """Send others this node's checkpoint, so that two histories cannot go unnoticed."""
        self.post.send(self.post.audience(to), letters.Greeting(), durable=False)


class Scripts:
    """What an agent does unasked, in each turn of its node. This class runs none.

    `crash` is set once they have crashed the agent: to whether it is to come back.
    """

    def __init__(self, node: Node) -> None:
        self.node = node
        self.crash: bool | None = None
        self.failures: list[JustActError] = []
        self.lend: Callable[[bool], None] = lambda lent: None
        """Told when a script's own code starts to run, and when the node is needed again."""

    def work(self) -> bool:
        """Says whether anything happened."""
        if self.node.knows.crashed and self.crash is None:
            self.node.journal.record(Restarted())
        return False

    def is_due(self) -> bool:
        """Whether there is work that waits for nothing but a turn."""
        return False

    def close(self) -> None:
        pass
