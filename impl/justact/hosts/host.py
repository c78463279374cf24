"""An agent's node on its store and channel.

Only one process at a time runs the node. A command borrows it from a running service, does the
service's duties while it has it, and the service then reads what was added.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

from justact.errors import RefusedError, StorageError, UnavailableError
from justact.hosts import PATIENCE
from justact.hosts.channel import persist
from justact.hosts.folder.layout import Folder, busy
from justact.hosts.folder.locks import NodeLock
from justact.hosts.folder.store import SqliteStore
from justact.node.journal import LAG_AT_REST, LAG_AT_WORK
from justact.node.node import Node
from justact.node.tickets import Outcome
from justact.slick import values

_REPEAT_SECONDS = 1.0
_IN_DOUBT = (
    "The entry is not tried again, but it may have reached the ledger, where it counts in full. "
    "`justact status` will tell."
)


class Host:
    """`patience` is how many seconds it waits for the node's lock, the broker or a peer."""

    def __init__(
        self,
        folder: Folder,
        name: str,
        patience: float = PATIENCE,
        clock: Callable[[], int] | None = None,
    ) -> None:
        self.folder, self.name, self.patience = folder, name, patience
        self.holds_node = False
        self.on_duty = False
        """Whether it answers others. A node that is only read, or is being restored, does not."""
        founding, keys = folder.founding, folder.keys(name)
        with ExitStack() as stack:
            self.lock = stack.enter_context(closing(NodeLock(folder.home(name))))
            store = SqliteStore(folder.home(name), founding.system_id, name, founding.edition)
            self.store = stack.enter_context(closing(store))
            self.channel = stack.enter_context(closing(folder.channel(name, store)))
            # Rebuilding the index takes a while, and keeps nobody waiting.
            self.node = Node(name, keys, founding, store, self.channel, clock=clock or values.clock)
            self._resources = stack.pop_all()
        self._reads: dict[str, int] = {}
        self._repeat_at = 0.0

    def acquire(self, seconds: float) -> bool:
        """Take the node, with all that others did to it. Says whether that worked in time."""
        if not self.holds_node and self.lock.acquire(seconds):
            self.node.journal.load()
            self.store.shelf.sweep()
            self.node.journal.save_index(LAG_AT_WORK)
            self.node.identity.keys = self.folder.keys(self.name)
            self.holds_node = True
        return self.holds_node

    def release(self) -> None:
        """Requests that came meanwhile are answered first: the node's next user never sees them."""
        if self.holds_node:
            self.node.journal.commit()
            with suppress(UnavailableError):
                if self.on_duty and self.channel.would_lose_letters():
                    self.turn()
            self.node.journal.commit()
            self.node.journal.save_index(LAG_AT_REST)
            self.channel.close()
            self.lock.release()
            self.holds_node = False

    def turn(self) -> bool:
        """Poll and flush. Says whether anything happened."""
        polled = self.node.poll()
        return self.node.flush() or polled

    def catch_up(self) -> None:
        """Take the node, the whole ledger, and every letter that was sent before now."""
        if not self.acquire(self.patience):
            raise busy(self.name)
        self.channel.look_again()
        persist(self.turn, self.patience)
        deadline = time.monotonic() + self.patience
        while self.channel.backlog or self.node.retracting:
            if self.node.retracting and time.monotonic() > deadline:
                raise UnavailableError("the ledger does not show the withdrawal of a vouching")
            persist(self.turn, self.patience)
        self.on_duty = True

    def deliver(self) -> bool:
        """Make all that was done durable, and send it. Says whether every letter has left."""
        self.node.journal.commit()
        with suppress(UnavailableError, StorageError):
            persist(self.node.flush, self.patience)
        return not self.node.post.unsent

    def settle(self, ticket: str) -> Outcome:
        """Put a queued entry into the ledger. Unless that happens now, nobody tries it again."""
        node = self.node
        node.follower.tie(ticket)
        node.journal.commit()

        def attempt() -> None:
            node.flush()
            node.poll()
            if not node.tickets.is_settled(ticket):
                raise UnavailableError("the ledger does not show the entry")

        try:
            persist(attempt, self.patience)
            outcome = node.tickets.take(ticket)
            node.journal.commit()
        except (UnavailableError, StorageError) as error:
            raise UnavailableError(f"{error}\n{_IN_DOUBT}") from None
        return outcome

    def repeat_stalled_reads(self) -> bool:
        """Ask again if no piece has come for a while. Says whether it did."""
        data, now = self.node.reads, time.monotonic()
        reads = {ticket: data.progress(ticket) for ticket in data.outstanding()}
        stalled = bool(reads) and reads == self._reads
        if stalled and now < self._repeat_at:
            return False
        self._reads, self._repeat_at = reads, now + _REPEAT_SECONDS
        if stalled:
            data.retry()
        return stalled

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """Lets go of the node at the end, with a refusal recorded.

        After any other failure, what was not committed never happened: `close` must follow.
        """
        try:
            yield
        except RefusedError:
            self._finish()
            raise
        self._finish()

    def _finish(self) -> None:
        # Without lines, only notes of sent letters are left. Those may be sent twice.
        spared = [] if self.node.journal.unsaved_lines else [StorageError]
        with suppress(*spared):
            self.release()
        self.store.shelf.rest()

    def close(self) -> None:
        self._resources.close()

    def __enter__(self) -> "Host":
        self._resources.enter_context(self.borrowed())
        return self

    def __exit__(self, *failure: Any) -> None:
        self._resources.__exit__(*failure)
