"""A system's two JetStream streams: the ledger, and the mail.

Nodes only publish and get. They make no consumers and delete nothing, so they need no rights
that could harm a stream, and a failover leaves no state to repair.
"""

import base64
import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from justact.deploy.channel import BATCH_BYTES, BATCH_MESSAGES
from justact.deploy.failures import BrokerError
from justact.deploy.link import Link, Request
from justact.errors import UnavailableError

if TYPE_CHECKING:
    from nats.aio.msg import Msg

LAYOUT_VERSION = 1
MAIL_DAYS = 30
REPLICAS = 3

_NO_QUORUM = "the ledger has no leader: it may have lost its quorum"
_NOT_CLUSTERED, _NO_MESSAGE, _NO_STREAM = 10074, 10037, 10059
_SECOND = 10**9
_REPLICA_SECONDS = 1.0


class NobodyListensError(UnavailableError):
    """No server took the request."""


class _ApiError(UnavailableError):
    def __init__(self, code: object, description: object) -> None:
        super().__init__(f"JetStream reports: {description}")
        self.code = code


def _answer(reply: "Msg") -> dict[str, Any]:
    if not reply.data:
        raise NobodyListensError(f"{_NO_QUORUM}, or JetStream is off")
    try:
        answer = dict(json.loads(reply.data))
    except (ValueError, TypeError):
        raise UnavailableError("the broker's answer is malformed") from None
    if error := answer.get("error"):
        if error.get("err_code") == _NO_STREAM:
            raise BrokerError("these servers hold no ledger of this system")
        raise _ApiError(error.get("err_code"), error.get("description"))
    return answer


def subject_root(system: str) -> str:
    return f"justact.{system[:32]}"


class Stream:
    """Holds the subjects `ROOT.KIND.>`."""

    def __init__(self, link: Link, system: str, kind: str) -> None:
        self.name = f"justact-{system[:32]}-{kind}"
        self.prefix = f"{subject_root(system)}.{kind}"
        self._link = link

    def call(self, operation: str, **fields: object) -> dict[str, Any]:
        body = json.dumps(fields).encode() if fields else b""
        request = Request(f"$JS.API.STREAM.{operation}.{self.name}", body)
        return _answer(self._link.ask([request])[0])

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
        try:
            self.call("CREATE", **config, num_replicas=REPLICAS)
        except _ApiError as error:
            if error.code != _NOT_CLUSTERED:
                raise
            self.call("CREATE", **config, num_replicas=1)
            return 1
        return REPLICAS

    def publish(self, requests: Sequence[Request]) -> list[dict[str, Any]]:
        """Returns once a quorum has stored them all, with their acknowledgements in order."""
        return [_answer(reply) for batch in _batches(requests) for reply in self._link.ask(batch)]

    def end(self) -> int:
        """The last sequence number, on the word of the stream's leader."""
        info = self.call("INFO")
        if info["config"].get("metadata", {}).get("justact") != str(LAYOUT_VERSION):
            raise BrokerError(f"the stream {self.name} is of another version; upgrade justact")
        # While there is no leader, any replica answers, however far behind it is.
        if "cluster" in info and not info["cluster"].get("leader"):
            raise UnavailableError(_NO_QUORUM)
        return int(info["state"]["last_seq"])

    def read(self, subject: str, after: int, end: int) -> Iterator[tuple[int, bytes]]:
        """The subject's messages with their sequence numbers, until `end` is reached."""
        while after < end:
            count = min(end - after, BATCH_MESSAGES)
            found = self.peek(subject, after, count) or self._from_leader(subject, after)
            if not found:
                return
            if found[-1][0] <= after:
                raise UnavailableError("the broker's answer is malformed")
            yield from found
            after = found[-1][0]

    def peek(self, subject: str, after: int, count: int) -> list[tuple[int, bytes]]:
        """Ask any replica. It shows only what is committed, but may lag or not answer."""
        body = {"seq": after + 1, "next_by_subj": subject, "batch": count, "max_bytes": BATCH_BYTES}
        request = Request(f"$JS.API.DIRECT.GET.{self.name}", json.dumps(body).encode())
        try:
            replies = self._link.ask([request], self._ends_batch, _REPLICA_SECONDS)
        except UnavailableError:
            return []
        return [(int((m.headers or {})["Nats-Sequence"]), m.data) for m in replies[:-1]]

    def _ends_batch(self, reply: "Msg") -> bool:
        # Not by its `Status` header, which the publisher of a stored message could have set.
        return (reply.headers or {}).get("Nats-Stream") != self.name

    def _from_leader(self, subject: str, after: int) -> list[tuple[int, bytes]]:
        try:
            message = self.call("MSG.GET", seq=after + 1, next_by_subj=subject)["message"]
        except _ApiError as error:
            if error.code == _NO_MESSAGE:
                return []
            raise
        return [(message["seq"], base64.b64decode(message.get("data", "")))]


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
        allow_msg_ttl=True,
        republish={**announcements, "headers_only": True},
    )
    return Stream(link, system, "ledger").create()
