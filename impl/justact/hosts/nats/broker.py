"""One agent's channel over NATS. An entry's position is its sequence number in the stream."""

import hashlib
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Protocol

from justact.errors import UnavailableError, warn
from justact.hosts.channel import (
    BATCH_BYTES,
    BATCH_MESSAGES,
    BrokenLedgerError,
    BrokerError,
    CutOffError,
    slug,
)
from justact.hosts.nats.jetstream import (
    MAILBOX,
    OWN_MAILBOXES,
    Info,
    NobodyListensError,
    Receipt,
    Stream,
    subject_root,
)
from justact.hosts.nats.link import Link, Request
from justact.hosts.nats.settings import Settings
from justact.node.ports import MAX_PACKET

if TYPE_CHECKING:
    from nats.aio.msg import Msg

# An idle node peeks at the ledger this often. Announcing each entry to all would cost as much as
# reading it, and a letter has the node catch up at once anyway.
_PEEK_SECONDS = 0.2
_MAX_PASSING_BYTES = 4 * BATCH_BYTES


class Bookmark(Protocol):
    """Keeps how far the mail has been read."""

    def mail_position(self) -> int: ...

    def save_mail_position(self, position: int, /) -> None: ...


class NatsChannel:
    """An announcement only says when to look. All that counts is then asked of the streams."""

    def __init__(self, settings: Settings, system: str, name: str, store: Bookmark) -> None:
        self.backlog = self.missed = False
        self._root, me = subject_root(system), slug(name)
        listeners = {f"{self._root}.new.to.{me}": lambda message: self.look_again()}
        self._link = Link(settings.for_agent(name), me, listeners, on_connect=self.look_again)
        self._for_passing = {f"{self._root}.now.{me}": self._on_passing_letter}
        self._link.listen_in_bulk(self._for_passing)
        self._ledger = Stream(self._link, system, "ledger")
        self._mail = Stream(self._link, system, "mail")
        self._entry_subject = f"{self._ledger.prefix}.entry"
        self._mailbox = Stream(self._link, system, "box", me)
        self._me = me
        self._store = store
        # Without a salt, whoever saw a proposal could have JetStream drop it as a duplicate.
        self._salt = secrets.token_bytes(16)
        self._mail_due = True
        self._mail_received: int | None = None
        self._mail_acknowledged = 0
        self._passing: list[bytes] = []
        self._passing_bytes = 0
        self._followed = 0
        self._peek_at = 0.0
        # What has been learned since the last letter was taken, and spares asking again.
        self._quorum_confirmed = False
        self._appended: dict[int, bytes] = {}

    def connect(self, *, listening: bool) -> None:
        self._link.listen_in_bulk(self._for_passing if listening else {})
        self._link.connect()

    def _on_passing_letter(self, message: "Msg") -> None:
        if self._passing_bytes < _MAX_PASSING_BYTES and len(self._passing) < 16 * BATCH_MESSAGES:
            self._passing.append(message.data)
            self._passing_bytes += len(message.data)

    def _confirm_quorum(self) -> Receipt:
        """Write a short-lived message, which only a quorum can take.

        A leader that has lost its quorum goes on answering reads for some seconds.
        """
        probe = Request(f"{self._mail.prefix}.probe", b"", {"Nats-TTL": "10s"})
        return self._mail.publish([probe])[0]

    def _layout(self) -> dict[str, str]:
        """As it was when the node last caught up."""
        return (self._ledger.last_info or self._ledger.info()).config.metadata

    def append(self, entries: Sequence[bytes]) -> None:
        """JetStream drops a repeat within two minutes. The ledger's own rules skip a later one."""
        self._appended = {}
        requests = [
            Request(self._entry_subject, entry, {"Nats-Msg-Id": self._message_id(entry)})
            for entry in entries
        ]
        receipts = self._ledger.publish(requests)
        if any(receipt.duplicate for receipt in receipts):
            self.look_again()
        else:
            self._appended = {r.seq: entry for r, entry in zip(receipts, entries, strict=True)}

    def _message_id(self, entry: bytes) -> str:
        return hashlib.sha256(self._salt + entry).hexdigest()[:32]

    def entries(self, after: int) -> Iterator[bytes]:
        own, self._appended = self._appended, {}
        if own and max(own) < after:
            own = {}  # Another process has followed the ledger past them.
        confirmed, self._quorum_confirmed = self._quorum_confirmed, False
        if not (own or confirmed):
            self._confirm_quorum()
        end = max(own) if own else self._ledger.end()
        if end < after:
            raise BrokenLedgerError.shortened(end, after)
        while after + 1 in own:
            after += 1
            yield own[after]
        for number, entry in self._ledger.read(self._entry_subject, after, end):
            if number != after + 1:
                break
            after = number
            yield entry
        if after < end:
            raise BrokenLedgerError.gap(after + 1)
        self._followed, self._peek_at = after, time.monotonic() + _PEEK_SECONDS

    def send(self, letters: Sequence[tuple[str, bytes]], durable: bool) -> Sequence[int]:
        if durable:
            return self._post(letters)
        requests = [Request(f"{self._root}.now.{slug(to)}", data) for to, data in letters]
        self._link.tell(requests, bulk=True)
        return ()

    def _post(self, letters: Sequence[tuple[str, bytes]]) -> Sequence[int]:
        layout, requests = self._layout(), []
        for receiver, letter in letters:
            to = slug(receiver)
            place = f"box.{to}.{self._me}" if MAILBOX + to in layout else f"mail.to.{to}"
            requests.append(Request(f"{self._root}.{place}", letter))
        stored = self._mail.offer(requests)
        refused = [index for index, kept in enumerate(stored) if not kept]
        if full := {letters[index][0]: None for index in refused}:
            warn(
                f"the servers have no room for more mail to {', '.join(full)}; "
                "this node keeps it, and sends it once they have read theirs"
            )
        if layout["justact"] == OWN_MAILBOXES:
            receivers = {slug(receiver) for receiver, _ in letters}
            with suppress(UnavailableError):
                self._link.tell([Request(f"{self._root}.new.to.{to}", b"") for to in receivers])
        return refused

    def receive(self) -> Sequence[bytes]:
        self._link.connect()
        passing, self._passing, self._passing_bytes = self._passing, [], 0
        self._quorum_confirmed = False
        if passing or self._mail_due:
            self._appended = {}
        if not self._mail_due:
            return passing
        self._mail_due = False
        try:
            letters = self._collect_mail()
        except UnavailableError as error:
            self._mail_due = True
            if self._link.is_alone and not isinstance(error, BrokerError):
                raise CutOffError(str(error)) from None
            raise
        self._mail_due |= self.backlog
        self._quorum_confirmed = True
        return letters + passing

    def _collect_mail(self) -> list[bytes]:
        # Another process may have read on.
        bookmark = self._store.mail_position()
        if self._mail_received is None or bookmark != self._mail_acknowledged:
            self._mail_received = self._mail_acknowledged = bookmark
        try:
            probe = self._confirm_quorum()
        except NobodyListensError:
            self._ledger.end()  # If there is no such stream at all, this says so.
            raise
        position, shared = self._mail_received, f"{self._mail.prefix}.to.{self._me}"
        letters: list[bytes] = []
        self.backlog = False
        if probe.stream == self._mail.name:
            self._mail_received = self._take(self._mail, shared, position, probe.seq, letters)
            return letters
        # A mailbox starts at a higher number than the shared mail had reached, and follows it.
        key = MAILBOX + self._me
        start = int(self._layout().get(key) or self._ledger.info().config.metadata.get(key, "0"))
        if not start or position < start - 1:
            position = self._take(self._mail, shared, position, self._mail.end(), letters)
        if start and not self.backlog:
            own, info = f"{self._mailbox.prefix}.*", self._mailbox.info()
            position, end = max(position, start - 1), info.state.last_seq
            if position < end - info.state.messages:
                position, self.missed = end - info.state.messages, True
            self.missed |= position < end and self._is_full(info)
            position = self._take(self._mailbox, own, position, end, letters)
        self._mail_received = position
        return letters

    def _is_full(self, info: Info) -> bool:
        """No gap shows the letters that a mailbox has turned away, since they are the last."""
        most = info.config.max_msgs_per_subject
        if info.state.messages >= most > 0:
            by_sender = self._mailbox.call("INFO", Info, subjects_filter=">").state.subjects
            if any(count >= most for count in by_sender.values()):
                return True
        return 0 < info.config.max_bytes < info.state.bytes + MAX_PACKET

    def _take(self, stream: Stream, subject: str, after: int, end: int, into: list[bytes]) -> int:
        """Collect a batch of letters, and return how far that got."""
        # A stream from a backup of the servers may end before what has been read.
        position, size = after if after <= end else 0, 0
        for number, letter in stream.read(subject, position, end):
            if number > end:
                break
            into.append(letter)
            position, size = number, size + len(letter)
            if len(into) >= BATCH_MESSAGES or size >= BATCH_BYTES:
                self.backlog = True
                break
        return position

    def acknowledge(self) -> None:
        if self._mail_received not in (None, self._mail_acknowledged):
            self._store.save_mail_position(self._mail_received)
            self._mail_acknowledged = self._mail_received
            with suppress(UnavailableError):
                self._trim_mailbox()

    def _trim_mailbox(self) -> None:
        """What was read stays for an agent who is restored from a backup, until room is short."""
        info = self._mailbox.last_info
        if info and self._mail_acknowledged >= info.config.first_seq:
            state, limits = info.state, info.config
            crowded = state.messages > limits.max_msgs_per_subject // 2
            if crowded or state.bytes > limits.max_bytes // 4:
                self._mailbox.call("PURGE", dict, seq=self._mail_acknowledged + 1)

    def brokers_time(self) -> int | None:
        offset = self._ledger.clock_offset
        return None if offset is None else time.monotonic_ns() + offset

    def lost_letters(self) -> int:
        """A mailbox numbers its letters without gaps, and loses the oldest first."""
        if MAILBOX + self._me not in self._layout():
            return 0
        info = self._mailbox.info()
        read = max(self._store.mail_position(), info.config.first_seq - 1)
        return max(info.state.last_seq - info.state.messages - read, 0)

    def _has_news(self) -> bool:
        return bool(self._mail_due or self._passing or self._appended)

    def wait(self, seconds: float) -> bool:
        if self._has_news() or self._link.listen(seconds, self._has_news):
            return True
        if time.monotonic() < self._peek_at:
            return False
        self._peek_at = time.monotonic() + _PEEK_SECONDS
        return bool(self._ledger.peek(self._entry_subject, self._followed, 1))

    def look_again(self) -> None:
        self._mail_due = True

    def would_lose_letters(self) -> bool:
        if self._link.is_open and not self._passing:
            self._link.drain()
        return bool(self._passing)

    def close(self) -> None:
        self._link.close()
        self._salt = secrets.token_bytes(16)
        self._mail_received, self._appended = None, {}
        self._passing, self._passing_bytes = [], 0
        self.look_again()
