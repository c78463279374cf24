"""An agent's node on its store and channel, and the loop in which every operation waits.

Any number of processes may have the same agent's node open. They take turns at it, under a lock
that nobody keeps while waiting, and each turn starts by reading what the others have added.

One of them is the listener, which answers requests and downloads for all. That is the service if
one runs, and otherwise the command that came first.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any, TypeVar

from justact.errors import RefusedError, StorageError, UnavailableError
from justact.hosts import PATIENCE
from justact.hosts.callers import FolderCallers
from justact.hosts.channel import PAUSE_SECONDS, BrokerError, CutOffError
from justact.hosts.clock_watch import ClockWatch
from justact.hosts.folder.blobs import unrecorded
from justact.hosts.folder.holds import HOLD
from justact.hosts.folder.layout import BusyError, Folder, busy
from justact.hosts.folder.locks import FileLock, NodeLock
from justact.hosts.folder.store import SqliteStore
from justact.node.journal import LAG_AT_REST, LAG_AT_WORK
from justact.node.node import Node
from justact.node.tickets import Outcome
from justact.slick import values

T = TypeVar("T")
_REPEAT_SECONDS = 1.0
GLANCE_SECONDS = 0.005
_SKIM_SECONDS = 0.5
_SAVE_SECONDS = 1.0
_ACKNOWLEDGE_SECONDS = 1.0
_CAUGHT_UP = "caught-up"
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
        self.holds_node = self.is_listener = self.is_service = False
        founding, home = folder.founding, folder.home(name)
        keys = folder.keys(name)
        self._key_file = folder.key_file(name)
        self._keys_read: bytes | None = None
        with ExitStack() as stack:
            self._lock = stack.enter_context(closing(NodeLock(home)))
            self._listener_lock = stack.enter_context(closing(FileLock(home / "listen.lock")))
            store = SqliteStore(home, founding.system_id, name, founding.edition)
            self.store = stack.enter_context(closing(store))
            self.channel = stack.enter_context(closing(folder.channel(name, store)))
            # Rebuilding the index takes a while, and keeps nobody waiting.
            self.node = Node(name, keys, founding, store, self.channel, clock=clock or values.clock)
            self._resources = stack.pop_all()
        if clock is None:
            self.node.identity.doubt = ClockWatch(store, self.channel.brokers_time).doubt
        self.callers = self.node.reads.callers = FolderCallers(self.node, store.blobs)
        self.node.reads.is_ours = self._downloads
        self._revision: object = None
        self._reads: dict[str, int] | None = None
        self._repeats = 0
        self._lasting: tuple[type[UnavailableError], ...] = (BrokerError,)
        self._touch_at = self._acknowledge_at = 0.0
        self._repeat_at = self._skim_until = self._save_at = 0.0

    def _downloads(self, ticket: str) -> bool:
        """A script's read is left to a service: a command would drop it half way."""
        return self.is_listener and (self.is_service or ticket in self.callers)

    def listen(self) -> bool:
        """Connect, as the listener if that falls to this process. Says whether it does."""
        due = self.is_service or not self.folder.is_served(self.name)
        if not due:
            self._stop_listening()
        elif not self.is_listener and self._listener_lock.acquire(0):
            self.is_listener, self._reads = True, None
        self.channel.connect(listening=self.is_service or self.is_listener)
        return self.is_listener

    def _stop_listening(self) -> None:
        if self.is_listener:
            self.is_listener = False
            self.node.reads.prune()
            self._listener_lock.release()

    def acquire(self, seconds: float) -> bool:
        """Take the node, with all that others did to it. Says whether that worked in time."""
        if not self.holds_node and self._lock.acquire(seconds):
            before, self._revision = self._revision, self.store.revision()
            self.node.journal.load(same_notes=before == self._revision)
            self.store.index_file.sweep()
            self.node.journal.save_index(LAG_AT_WORK)
            self._reload_keys()
            self.holds_node = True
            self.callers.prune()
            self._delete_unrecorded()
        return self.holds_node

    def _reload_keys(self) -> None:
        """To derive them at every turn would slow a download."""
        if (stored := self._key_file.read_bytes()) != self._keys_read:
            self.node.identity.keys, self._keys_read = self.folder.keys(self.name), stored

    def _delete_unrecorded(self) -> None:
        """A write that failed before its commit has left contents that `erase` would not know."""
        if hashes := unrecorded(self.folder.home(self.name)):
            known = {blob for blobs in self.node.knows.versions.values() for blob in blobs}
            known |= {
                file for wrote in self.node.follower.writes_under_way() for file in wrote.files
            }
            for name in hashes.difference(blob.sha256 for blob in known):
                (self.store.blobs.folder / name).unlink(missing_ok=True)
            self.store.blobs.unrecorded_file.unlink()

    def take(self) -> None:
        if not self.acquire(self.patience):
            raise busy(self.name)

    def release(self) -> None:
        """Make what was done durable, and let others have the node."""
        if self.holds_node:
            self.node.journal.commit()
            if time.monotonic() >= self._save_at:
                self._save_at = time.monotonic() + _SAVE_SECONDS
                self.node.journal.save_index(LAG_AT_REST)
            self._lock.release()
            self.holds_node = False

    def without_node(self, job: Callable[[], T]) -> T:
        """Leave the node and its requests to others during a slow job, and then catch up."""
        self._stop_listening()
        self.release()
        result = job()
        self.catch_up()
        return result

    def hang_up(self) -> None:
        """Let go of the node and the broker. Requests that have come are answered first."""
        self.node.journal.commit()
        with suppress(UnavailableError):
            asked = self.is_listener and self.channel.would_lose_letters()
            if asked and self.acquire(_REPEAT_SECONDS):
                self.turn()
        self._save_at = 0.0
        self.release()
        self.channel.close()
        self._stop_listening()

    def look_again(self) -> None:
        """Have the next turn ask the broker for the ledger and the mail."""
        self._skim_until = self._acknowledge_at = 0.0
        self.channel.look_again()

    def turn(self, work: Callable[[], bool] = lambda: False) -> bool:
        """A turn of the node, which it must hold. Says whether anything happened."""
        skim = time.monotonic() < self._skim_until
        if not skim:
            self._skim_until = time.monotonic() + _SKIM_SECONDS
        # A read that is renewed signs the time.
        if not self.node.deferred.is_due:
            self._repeat_stalled_reads()

        def all_work() -> bool:
            # Each turn looks at the clock, so that a later jump shows. Scripts wait if it is wrong.
            worked = not self.node.identity.clock_error() and work()
            self._tend_mail()
            return worked

        happened = self.node.turn(all_work, skim=skim)
        if not skim and time.monotonic() >= self._touch_at:
            self._touch_at = time.monotonic() + _SAVE_SECONDS
            with suppress(OSError):
                (self.folder.home(self.name) / _CAUGHT_UP).touch(0o600)
        return happened

    def _tend_mail(self) -> None:
        if self.channel.missed:
            self.node.correspondence.suspect_losses()
        if self.node.has_read_all and not self.channel.backlog:
            self.channel.missed = False
            if due := time.monotonic() >= self._acknowledge_at:
                self._acknowledge_at = time.monotonic() + _ACKNOWLEDGE_SECONDS
            self.node.correspondence.tend(acknowledge=due)

    @property
    def last_caught_up(self) -> int | None:
        """By this machine's clock, to the second."""
        with suppress(OSError):
            return int((self.folder.home(self.name) / _CAUGHT_UP).stat().st_mtime) * values.SECOND
        return None

    def _repeat_stalled_reads(self) -> None:
        """A new listener asks again at once, since answers may have gone to the last one.

        On a slow line the answer may only be late, and each repeat makes the next one later.
        """
        reads, now = self.node.reads, time.monotonic()
        progress = {ticket: reads.progress(ticket) for ticket in reads.outstanding()}
        if self._reads is None or (progress == self._reads and now >= self._repeat_at):
            reads.retry()
            self._repeats += bool(self._reads)
        elif progress == self._reads:
            return
        else:
            self._repeats = 0
        pause = _REPEAT_SECONDS * min(1 + self._repeats, 4) + 2 * reads.latency / values.SECOND
        self._reads, self._repeat_at = progress, now + pause

    def wait(self, seconds: float) -> bool:
        """Let go of the node until there may be something to do. Says whether there may."""
        self.release()
        self.listen()
        if self.node.data.waiting or (self._reads and time.monotonic() >= self._repeat_at):
            return True
        return self.channel.wait(seconds) or self.store.revision() != self._revision

    def run_until(
        self,
        step: Callable[[], bool],
        overdue: str = "",
        meanwhile: Callable[[], bool] = lambda: False,
    ) -> None:
        """Take a `step` with the node whenever there is news, until it says that it is done.

        `meanwhile` runs without the node, and says whether there was progress. After `patience`
        without any, this raises the broker's last failure, or else says what is `overdue`.
        """
        deadline = time.monotonic() + self.patience
        while True:
            failure = UnavailableError(overdue)
            try:
                if not self.holds_node:
                    self.listen()
                self.take()
                if step():
                    return
                self.release()
                news, again_at = False, time.monotonic() + PAUSE_SECONDS
                while not news and time.monotonic() < again_at:
                    if meanwhile():
                        deadline = time.monotonic() + self.patience
                    news = self.wait(GLANCE_SECONDS)
            except self._lasting:
                raise
            except UnavailableError as error:
                failure = error
                self.release()
                time.sleep(PAUSE_SECONDS)
            if time.monotonic() >= deadline:
                raise failure

    def persist(self, step: Callable[[], T]) -> T:
        """Take a step with the node, and again for as long as the broker fails it."""
        results: list[T] = []

        def taken() -> bool:
            results.append(step())
            return True

        self.run_until(taken)
        return results[0]

    def catch_up(self) -> None:
        """Take the node, the whole ledger, and every letter that was sent before now."""

        def is_behind() -> bool:
            return self.channel.backlog or self.node.retracting

        def step() -> bool:
            self.look_again()
            self.turn()
            return not is_behind()

        self.persist(step)
        if is_behind():
            overdue = "the ledger does not show an earlier withdrawal or fulfilment"
            self.run_until(step, overdue, lambda: self.channel.backlog)

    @contextmanager
    def not_waiting_for_servers(self) -> Iterator[None]:
        """It still waits for an election, which ends by itself."""
        self._lasting = (BrokerError, CutOffError)
        try:
            yield
        finally:
            self._lasting = (BrokerError,)

    def try_to_catch_up(self) -> UnavailableError | None:
        """Take the node, with or without the ledger. Returns why that is out of reach, if it is."""
        try:
            with self.not_waiting_for_servers():
                self.catch_up()
        except UnavailableError as error:
            # A restored agent's journal may be behind what it has signed.
            is_held = (self.folder.home(self.name) / HOLD).exists()
            if is_held or isinstance(error, BrokerError | BusyError):
                raise
            self.take()
            return error
        return None

    def deliver(self) -> bool:
        """Make all that was done durable, and send it. Says whether every letter has left."""
        self.node.journal.commit()
        with suppress(UnavailableError, StorageError):
            self.persist(self.node.flush)
        return not self.node.post.unsent

    def settle(self, ticket: str | None) -> Outcome:
        """Put a queued entry into the ledger. Unless that happens now, nobody tries it again."""
        if ticket is None:
            return Outcome()
        self._own(ticket)
        try:
            return self._await_entry(ticket)
        except (UnavailableError, StorageError) as error:
            raise UnavailableError(f"{error}\n{_IN_DOUBT}") from None

    def settle_or_defer(
        self, ticket: str | None, trouble: UnavailableError | None
    ) -> UnavailableError | None:
        """For a withdrawal or a fulfilment. Returns why it is deferred: `trouble`, or a new one."""
        if ticket is None:
            return None
        if trouble is None:
            self._own(ticket)
            try:
                with self.not_waiting_for_servers():
                    self._await_entry(ticket)
                return None
            except StorageError as error:
                raise UnavailableError(f"{error}\n{_IN_DOUBT}") from None
            except UnavailableError as error:
                trouble = error
                self.take()
        self.node.deferred.keep(ticket)
        self.node.journal.commit()
        return trouble

    def _own(self, ticket: str) -> None:
        self.node.follower.send_only_from_here(ticket)
        self.node.journal.commit()

    def _await_entry(self, ticket: str) -> Outcome:
        node = self.node

        def step() -> bool:
            node.flush()
            node.poll()
            return node.tickets.is_settled(ticket)

        self.run_until(step, "the ledger does not show the entry")
        outcome = node.tickets.take(ticket)
        node.journal.commit()
        return outcome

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
            self.hang_up()
        self.store.index_file.rest()

    def close(self) -> None:
        self._resources.close()

    def __enter__(self) -> "Host":
        self._resources.enter_context(self.borrowed())
        return self

    def __exit__(self, *failure: Any) -> None:
        self._resources.__exit__(*failure)
