"""A system's two JetStream streams: the ledger, and the mail.

Nodes only publish and get. They make no consumers and delete nothing, so they need no rights
that could harm a stream, and a failover leaves no state to repair.
"""

import json
import re
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import msgspec

from justact.errors import UnavailableError
from justact.hosts.channel import BATCH_BYTES, BATCH_MESSAGES, BrokerError
from justact.hosts.nats.link import Link, Request
from justact.signing.encoding import MALFORMED

if TYPE_CHECKING:
    from nats.aio.msg import Msg

T = TypeVar("T")
LAYOUT_VERSION = 1
MAIL_DAYS = 30
REPLICAS = 3

_NO_QUORUM = "the ledger has no leader: it may have lost its quorum"
_NO_MESSAGE, _NAME_IN_USE, _NO_STREAM, _NOT_CLUSTERED = 10037, 10058, 10059, 10074
_MALFORMED = "the broker's answer is malformed"
_NUMBER = re.compile(r"[0-9]{1,20}")
_SECOND = 10**9
_REPLICA_SECONDS = 1.0


class NobodyListensError(UnavailableError):
    """No server took the request."""


class ApiError(UnavailableError):
    def __init__(self, code: int, description: str) -> None:
        super().__init__(f"JetStream reports: {description}")
        self.code = code


class Receipt(msgspec.Struct):
    seq: int
    duplicate: bool = False


class _Config(msgspec.Struct):
    num_replicas: int
    metadata: dict[str, str] = {}


class _State(msgspec.Struct):
    last_seq: int


class _Cluster(msgspec.Struct):
    leader: str = ""


class Info(msgspec.Struct):
    config: _Config
    state: _State
    cluster: _Cluster | None = None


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


def _answer(reply: "Msg", kind: type[T]) -> T:
    if not reply.data:
        raise NobodyListensError(f"{_NO_QUORUM}, or JetStream is off")
    try:
        if (error := msgspec.json.decode(reply.data, type=_Answer).error) is None:
            return msgspec.json.decode(reply.data, type=kind)
    except MALFORMED:
        raise UnavailableError(_MALFORMED) from None
    if error.err_code == _NO_STREAM:
        raise BrokerError("these servers hold no ledger of this system")
    raise ApiError(error.err_code, error.description)


def subject_root(system: str) -> str:
    return f"justact.{system[:32]}"


class Stream:
    """Holds the subjects `ROOT.KIND.>`."""

    def __init__(self, link: Link, system: str, kind: str) -> None:
        self.name = f"justact-{system[:32]}-{kind}"
        self.prefix = f"{subject_root(system)}.{kind}"
        self._link = link

    def call(self, operation: str, kind: type[T], /, **fields: object) -> T:
        body = json.dumps(fields).encode() if fields else b""
        request = Request(f"$JS.API.STREAM.{operation}.{self.name}", body)
        return _answer(self._link.ask([request])[0], kind)

    def create(self, **options: object) -> int:
        """Returns the number of replicas, which is one on a lone server. A repeat does no harm."""
        config = {
            "name": self.name,
            "subjects": [f"{self.prefix}.>"],
            "storage": "file",
            "discard": "new",
            "deny_delete": True,
            "deny_purge": True,
            "allow_direct": True,
            "metadata": {"justact": str(LAYOUT_VERSION)},
            **options,
        }
        for replicas in (REPLICAS, 1):
            try:
                self.call("CREATE", Info, **config, num_replicas=replicas)
            except ApiError as error:
                if error.code == _NOT_CLUSTERED:
                    continue
                if error.code != _NAME_IN_USE:
                    raise
            break
        return self.call("INFO", Info).config.num_replicas

    def publish(self, requests: Sequence[Request]) -> list[Receipt]:
        """Returns once a quorum has stored them all, with their acknowledgements in order."""
        replies = (reply for batch in _batches(requests) for reply in self._link.ask(batch))
        return [_answer(reply, Receipt) for reply in replies]

    def end(self) -> int:
        """The last sequence number, on the word of the stream's leader."""
        info = self.call("INFO", Info)
        if info.config.metadata.get("justact") != str(LAYOUT_VERSION):
            raise BrokerError(f"the stream {self.name} is of another version; upgrade justact")
        # While there is no leader, any replica answers, however far behind it is.
        if info.cluster and not info.cluster.leader:
            raise UnavailableError(_NO_QUORUM)
        return info.state.last_seq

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
        body = {"seq": after + 1, "next_by_subj": subject, "batch": count, "max_bytes": BATCH_BYTES}
        request = Request(f"$JS.API.DIRECT.GET.{self.name}", json.dumps(body).encode())
        try:
            replies = self._link.ask_for_many(request, self._ends_batch, _REPLICA_SECONDS)
        except UnavailableError:
            return []
        found = []
        for reply in replies:
            headers = reply.headers or {}
            number = headers.get("Nats-Sequence", "")
            if headers.get("Nats-Subject") != subject or not _NUMBER.fullmatch(number):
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


def create_streams(link: Link, system: str) -> int:
    """Returns the ledger's number of replicas."""
    mail = Stream(link, system, "mail")
    announcements = {"src": f"{mail.prefix}.to.>", "dest": f"{subject_root(system)}.new.to.>"}
    mail.create(
        max_age=MAIL_DAYS * 86_400 * _SECOND,
        # Nodes remember how far they have read, so a stream that is made again must start higher.
        first_seq=time.time_ns() // 1000,
        allow_msg_ttl=True,
        republish={**announcements, "headers_only": True},
    )
    return Stream(link, system, "ledger").create()
