"""One agent's channel over NATS. An entry's position is its sequence number in the stream."""

import hashlib
import secrets
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from justact.deploy.channel import BATCH_BYTES, BATCH_MESSAGES
from justact.deploy.failures import BrokenLedgerError
from justact.deploy.link import Link, Request
from justact.deploy.names import slug
from justact.deploy.settings import Settings
from justact.deploy.store import SqliteStore
from justact.deploy.streams import NobodyListensError, Stream, subject_root
from justact.errors import UnavailableError

if TYPE_CHECKING:
    from nats.aio.msg import Msg

# Others' entries alone wake a node at most this often, so that it follows them in batches.
_FOLLOW_SECONDS = 0.1
_MAX_PASSING_BYTES = 4 * BATCH_BYTES


class NatsChannel:
    """Announcements only say when to look. All that counts is then asked of the streams."""

    def __init__(self, settings: Settings, system: str, name: str, store: SqliteStore) -> None:
        self.backlog = False
        self._root, me = subject_root(system), slug(name)
        listeners = {
            f"{self._root}.new.ledger.entry": self._on_entry_announced,
            f"{self._root}.new.mail.to.{me}": lambda message: self.look_again(),
            f"{self._root}.now.{me}": self._on_passing_letter,
        }
        self._link = Link(settings, me, listeners, on_connect=self.look_again)
        self._ledger = Stream(self._link, system, "ledger")
        self._mail = Stream(self._link, system, "mail")
        self._entry_subject = f"{self._ledger.prefix}.entry"
        self._mailbox = f"{self._mail.prefix}.to.{me}"
        self._store = store
        # Without a salt, whoever saw a proposal could have JetStream drop it as a duplicate.
        self._salt = secrets.token_bytes(16)
        self._mail_due = True
        self._mail_received: int | None = None
        self._mail_acknowledged = 0
        self._passing: list[bytes] = []
        self._passing_bytes = 0
        self._announced = self._followed = 0
        self._next_follow = 0.0
        # What has been learned since the last letter was taken, and spares asking again.
        self._quorum_confirmed = False
        self._appended_at: int | None = None

    def _on_entry_announced(self, message: "Msg") -> None:
        number = (message.headers or {}).get("Nats-Sequence", "")
        if number.isdecimal() and len(number) < 20:
            self._announced = max(self._announced, int(number))

    def _on_passing_letter(self, message: "Msg") -> None:
        if self._passing_bytes < _MAX_PASSING_BYTES and len(self._passing) < 16 * BATCH_MESSAGES:
            self._passing.append(message.data)
            self._passing_bytes += len(message.data)

    def _confirm_quorum(self) -> int:
        """Write a short-lived message, which only a quorum can take. Returns the mail's end.

        A leader that has lost its quorum goes on answering reads for some seconds.
        """
        probe = Request(f"{self._mail.prefix}.probe", b"", {"Nats-TTL": "10s"})
        return int(self._mail.publish([probe])[0]["seq"])

    def append(self, entries: Sequence[bytes]) -> None:
        """JetStream drops a repeat within two minutes. The ledger's own rules skip a later one."""
        self._appended_at = None
        requests = [
            Request(self._entry_subject, entry, {"Nats-Msg-Id": self._message_id(entry)})
            for entry in entries
        ]
        receipts = self._ledger.publish(requests)
        fresh = [receipt["seq"] for receipt in receipts if not receipt.get("duplicate")]
        if len(fresh) == len(entries):
            self._appended_at = max(fresh)
        else:
            self.look_again()

    def _message_id(self, entry: bytes) -> str:
        return hashlib.sha256(self._salt + entry).hexdigest()[:32]

    def entries(self, after: int) -> Iterator[bytes]:
        end, self._appended_at = self._appended_at, None
        confirmed, self._quorum_confirmed = self._quorum_confirmed, False
        self._announced = 0
        if end is None:
            if not confirmed:
                self._confirm_quorum()
            end = self._ledger.end()
        if end < after:
            raise BrokenLedgerError.shortened(end, after)
        for number, entry in self._ledger.read(self._entry_subject, after, end):
            if number != after + 1:
                break
            after = number
            yield entry
        if after < end:
            raise BrokenLedgerError.gap(after + 1)
        self._followed, self._next_follow = after, time.monotonic() + _FOLLOW_SECONDS

    def send(self, letters: Sequence[tuple[str, bytes]], durable: bool) -> None:
        prefix = f"{self._mail.prefix}.to" if durable else f"{self._root}.now"
        requests = [Request(f"{prefix}.{slug(receiver)}", letter) for receiver, letter in letters]
        if durable:
            self._mail.publish(requests)
        else:
            self._link.tell(requests)

    def receive(self) -> Sequence[bytes]:
        self._link.connect()
        passing, self._passing, self._passing_bytes = self._passing, [], 0
        self._quorum_confirmed = False
        if passing or self._mail_due:
            self._appended_at = None
        if not self._mail_due:
            return passing
        self._mail_due = False
        try:
            letters = self._collect_mail()
        except UnavailableError:
            self._mail_due = True
            raise
        self._mail_due |= self.backlog
        self._quorum_confirmed = True
        return letters + passing

    def _collect_mail(self) -> list[bytes]:
        if self._mail_received is None:
            self._mail_received = self._mail_acknowledged = self._store.mail_position()
        try:
            end = self._confirm_quorum()
        except NobodyListensError:
            self._ledger.end()  # If there is no such stream at all, this says so.
            raise
        # A stream that has been restored from a backup numbers its letters anew.
        position = self._mail_received if self._mail_received < end else 0
        letters, size, self.backlog = [], 0, False
        for number, letter in self._mail.read(self._mailbox, position, end):
            if number > end:
                break
            letters.append(letter)
            position, size = number, size + len(letter)
            if len(letters) >= BATCH_MESSAGES or size >= BATCH_BYTES:
                self.backlog = True
                break
        self._mail_received = position
        return letters

    def acknowledge(self) -> None:
        if self._mail_received not in (None, self._mail_acknowledged):
            self._store.save_mail_position(self._mail_received)
            self._mail_acknowledged = self._mail_received

    def _has_news(self) -> bool:
        behind = self._announced > self._followed and time.monotonic() >= self._next_follow
        return behind or self._mail_due or bool(self._passing) or self._appended_at is not None

    def wait(self, seconds: float) -> bool:
        return self._has_news() or self._link.listen(seconds, self._has_news)

    def look_again(self) -> None:
        self._mail_due = True

    def close(self) -> None:
        self._link.close()
        self._mail_received, self._appended_at = None, None
        self._passing, self._passing_bytes = [], 0
        self.look_again()
