"""Withdrawals and fulfilments that count at this node before the ledger has them."""

from collections.abc import Iterator

from msgspec.structs import replace

from justact.core.documents import Fulfilment, Withdrawal
from justact.node.follower import Follower, Packet
from justact.node.identity import Identity
from justact.node.journal import Journal

Deed = Withdrawal | Fulfilment


class Deferred:
    """Each is signed anew when it can leave, since the agent's key may have been replaced.

    A fulfilment keeps its time, but is dated no earlier than any that its agent has signed at an
    earlier position. So each is signed at a position after the one before it, and until the last
    is in the ledger, the node must sign no other time.
    """

    def __init__(self, me: Identity, journal: Journal, follower: Follower) -> None:
        self._me = me
        self._journal = journal
        self._ledger = journal.knows.ledger
        self._follower = follower
        self._notes = journal.notes("deferred")
        journal.knows.is_withdrawing = self._is_withdrawing

    def __iter__(self) -> Iterator[Deed]:
        return (deed for _, deed in self._deeds())

    def _deeds(self) -> Iterator[tuple[str, Deed]]:
        for key in self._notes.names():
            deed = self._notes.get(key, Packet).entry
            assert isinstance(deed, Deed)
            yield key, deed

    @property
    def is_due(self) -> bool:
        return bool(self._notes.names()) and self._me.current is not None

    def _is_withdrawing(self, tag: str) -> bool:
        return any(isinstance(deed, Withdrawal) and tag in deed.tags for deed in self)

    def date_of(self, tag: str) -> int | None:
        """When the deed with this tag was declared done."""
        dates = (d.mark.time for d in self if isinstance(d, Fulfilment) and tag in d.tags)
        return next(dates, None)

    def keep(self, ticket: str) -> None:
        """Take over an entry that was submitted. It may have left, and even arrive."""
        if packet := self._follower.recall(ticket):
            self.add(packet)

    def add(self, packet: Packet) -> None:
        last = max(map(int, self._notes.names()), default=0)
        self._notes.put(f"{last + 1:019}", packet)

    def review(self) -> bool:
        """Submit what can go, once the node has caught up. Says whether any is on its way."""
        tickets, one_is_done, one_is_sent = [], False, False
        for key, deed in self._deeds():
            dated = isinstance(deed, Fulfilment)
            done = self._ledger.fulfilled if dated else self._ledger.withdrawn
            if all((self._me.name, tag) in done for tag in deed.tags):
                self._notes.drop(key)
                one_is_done |= dated
                continue
            if isinstance(deed, Fulfilment) and one_is_done:
                deed = replace(deed, mark=self._ledger.mark(deed.mark.time))
                self._notes.put(key, Packet(deed))
            if self._me.current and not (dated and one_is_sent):
                entry = replace(deed, signature=self._me.sign(deed.claim(self._ledger.system)))
                # Only a ledger that has forked refuses it. Then `status` goes on showing it.
                if not self._ledger.refusal(entry, {}):
                    tickets.append(self._follower.submit(Packet(entry), awaited=False))
                    one_is_sent |= dated
        self._follower.first = tickets
        return bool(tickets)
