"""A system's JetStream streams, as a node uses them. `streams.py` makes them.

Nodes only publish, get, and trim their own mailbox. They make no consumers, so they need no
rights that could harm another's stream, and a failover leaves no state to repair.
"""

import json
import re
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import msgspec

from justact.errors import UnavailableError
from justact.hosts.channel import BATCH_BYTES, BATCH_MESSAGES, BrokerError
from justact.hosts.nats.config import mailbox_api
from justact.hosts.nats.link import Link, Request
from justact.signing.encoding import MALFORMED
from justact.slick.values import instant_of

if TYPE_CHECKING:
    from nats.aio.msg import Msg

T = TypeVar("T")
SHARED_MAIL, OWN_MAILBOXES = "1", "2"
"""The layouts of a system's streams."""
MAILBOX = "mailbox."
"""In the ledger's metadata, this and an agent give the number at which its mailbox starts."""

_NO_MESSAGE, _NO_STREAM, _NOT_STORED = 10037, 10059, 10077
_NO_STORAGE = (10002, 10023)
_MALFORMED = "the broker's answer is malformed"
_NUMBER = re.compile(r"[0-9]{1,20}")
_REPLICA_SECONDS = 1.0


class NobodyListensError(UnavailableError):
    """No server took the request."""


class NoStreamError(BrokerError):
    """The servers have no such stream."""


class ApiError(UnavailableError):
    def __init__(self, code: int, description: str) -> None:
        if code in _NO_STORAGE or "no space left" in description:
            description += "; a server's disk is full, or the room that `--storage` gave it"
        super().__init__(f"JetStream reports: {description}")
        self.code = code
        self.is_full = code in _NO_STORAGE or (code == _NOT_STORED and "maximum" in description)


class Receipt(msgspec.Struct):
    stream: str
    seq: int
    duplicate: bool = False


class _Config(msgspec.Struct):
    num_replicas: int
    max_bytes: int = -1
    max_msgs_per_subject: int = -1
    first_seq: int = 0
    metadata: dict[str, str] = {}


class _State(msgspec.Struct):
    last_seq: int
    messages: int = 0
    bytes: int = 0
    subjects: dict[str, int] = {}


class _Cluster(msgspec.Struct):
    leader: str = ""


class Info(msgspec.Struct):
    config: _Config
    state: _State
    cluster: _Cluster | None = None
    ts: str = ""


class _Stored(msgspec.Struct):
    seq: int
    data: bytes = b""


class _Found(msgspec.Struct):
    message: _Stored


class _Error(msgspec.Struct):
    err_code: int = 0
    description: str = ""


class _Answer(msgspec.Struct):
    error: _Error | None = None


def answer(link: Link, reply: "Msg", kind: type[T]) -> T:
    if not reply.data:
        raise NobodyListensError(f"JetStream does not answer: {link.why_nothing_is_stored}")
    try:
        if (error := msgspec.json.decode(reply.data, type=_Answer).error) is None:
            return msgspec.json.decode(reply.data, type=kind)
    except MALFORMED:
        raise UnavailableError(_MALFORMED) from None
    if error.err_code == _NO_STREAM:
        raise NoStreamError("these servers hold no ledger of this system")
    raise ApiError(error.err_code, error.description)


def subject_root(system: str) -> str:
    return f"justact.{system[:32]}"


class Stream:
    """Holds subjects below `prefix`. With an `owner`, it is in that agent's own account."""

    def __init__(self, link: Link, system: str, kind: str, owner: str | None = None) -> None:
        self.name = f"justact-{system[:32]}-{kind}"
        self.prefix = ".".join(filter(None, [subject_root(system), kind, owner]))
        self._api = mailbox_api(owner) if owner else "$JS.API"
        self._link = link
        self.last_info: Info | None = None
        self.clock_offset: int | None = None
        """By how much its leader's clock was ahead of `time.monotonic_ns` then."""

    def request(self, operation: str, /, **fields: object) -> Request:
        body = json.dumps(fields).encode() if fields else b""
        return Request(f"{self._api}.STREAM.{operation}.{self.name}", body)

    def call(self, operation: str, kind: type[T], /, **fields: object) -> T:
        return answer(self._link, self._link.ask([self.request(operation, **fields)])[0], kind)

    def publish(self, requests: Sequence[Request]) -> list[Receipt]:
        """Returns once a quorum has stored them all, with their acknowledgements in order."""
        return [answer(self._link, reply, Receipt) for reply in self._replies(requests)]

    def offer(self, requests: Sequence[Request]) -> list[bool]:
        """As `publish`, but says of each whether there was room for it."""
        stored = []
        for reply in self._replies(requests):
            try:
                stored.append(bool(answer(self._link, reply, Receipt)))
            except ApiError as error:
                if not error.is_full:
                    raise
                stored.append(False)
        return stored

    def _replies(self, requests: Sequence[Request]) -> Iterator["Msg"]:
        return (reply for batch in _batches(requests) for reply in self._link.ask(batch))

    def info(self) -> Info:
        """On the word of the stream's leader."""
        info = self.call("INFO", Info)
        if info.config.metadata.get("justact") not in (SHARED_MAIL, OWN_MAILBOXES):
            raise BrokerError(f"the stream {self.name} is of another version; upgrade justact")
        # While there is no leader, any replica answers, however far behind it is.
        if info.cluster and not info.cluster.leader:
            raise UnavailableError(f"the ledger has no leader: {self._link.why_nothing_is_stored}")
        self.last_info = info
        if (told := instant_of(info.ts)) is not None:
            self.clock_offset = told - time.monotonic_ns()
        return info

    def end(self) -> int:
        """The last sequence number."""
        return self.info().state.last_seq

    def read(self, subject: str, after: int, end: int) -> Iterator[tuple[int, bytes]]:
        """The subject's messages with their sequence numbers, until `end` is reached."""
        while after < end:
            count = min(end - after, BATCH_MESSAGES)
            found = self.peek(subject, after, count) or self._from_leader(subject, after)
            if not found:
                return
            if found[-1][0] <= after:
                raise UnavailableError(_MALFORMED)
            yield from found
            after = found[-1][0]

    def peek(self, subject: str, after: int, count: int) -> list[tuple[int, bytes]]:
        """Ask any replica. It shows only what is committed, but may lag or not answer."""
        size = self._link.batch_bytes
        body = {"seq": after + 1, "next_by_subj": subject, "batch": count, "max_bytes": size}
        request = Request(f"{self._api}.DIRECT.GET.{self.name}", json.dumps(body).encode())
        try:
            replies = self._link.ask_for_many(request, self._ends_batch, _REPLICA_SECONDS)
        except UnavailableError:
            return []
        found = []
        for reply in replies:
            headers = reply.headers or {}
            number, stored_at = headers.get("Nats-Sequence", ""), headers.get("Nats-Subject", "")
            if not stored_at.startswith(subject.rstrip("*")) or not _NUMBER.fullmatch(number):
                break
            found.append((int(number), reply.data))
        return found

    def _ends_batch(self, reply: "Msg") -> bool:
        # Not by its `Status` header, which the publisher of a stored message could have set.
        return (reply.headers or {}).get("Nats-Stream") != self.name

    def _from_leader(self, subject: str, after: int) -> list[tuple[int, bytes]]:
        try:
            message = self.call("MSG.GET", _Found, seq=after + 1, next_by_subj=subject).message
        except ApiError as error:
            if error.code == _NO_MESSAGE:
                return []
            raise
        return [(message.seq, message.data)]


def _batches(requests: Sequence[Request]) -> Iterator[list[Request]]:
    batch: list[Request] = []
    size = 0
    for request in requests:
        if len(batch) >= BATCH_MESSAGES or size >= BATCH_BYTES:
            yield batch
            batch, size = [], 0
        batch.append(request)
        size += len(request.data)
    yield batch
