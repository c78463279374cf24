"""A blocking link to one NATS server, which runs an event loop only while it is called.

It never reconnects by itself, so nothing is buffered for later: a failure closes it, and the
next call tries the next server.

A time limit is for silence, and not for slowness. What arrives extends it. So does what has been
sent, since a tunnel can take much at once, and then nothing shows how far that has got.
"""

import asyncio
import base64
import math
import random
import secrets
import ssl
import time
from collections.abc import Callable, Coroutine, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from justact.errors import InputError, UnavailableError
from justact.hosts.channel import BATCH_BYTES, BrokerError, CutOffError
from justact.hosts.nats.client import Client, answers
from justact.hosts.nats.settings import NEEDS_EXTRA, Settings
from justact.node.ports import MAX_PACKET

try:
    from nats.aio.msg import Msg
    from nats.errors import Error as NatsError
    from nats.errors import SecureConnWantedError
except ImportError:
    raise InputError(NEEDS_EXTRA) from None

OLDEST_SERVER = (2, 11)
"""The first with batched direct gets and lifetimes for single messages."""

ANSWER_SECONDS = 4.0
_HEADER_ROOM = 1_000
_SLOWEST = 32_000
"""In bytes a second. Anything less is taken for silence, or others' chatter would hide one."""
# By how much a line may slow down, against what was last measured.
_MARGIN = 8
_IN_FLIGHT_BYTES = 4 << 20
_BATCH_SECONDS = 2.0
_PING_SECONDS = 20

Listeners = Mapping[str, Callable[[Msg], None]]


class Request(NamedTuple):
    subject: str
    data: bytes
    headers: dict[str, str] | None = None


class Link:
    """`listeners` are called with what arrives on their subjects, and `on_connect` before any.

    `batch_bytes` is how much to ask for at once: a server drops a client that it cannot write to.
    """

    def __init__(
        self,
        settings: Settings,
        inbox: str,
        listeners: Listeners | None = None,
        on_connect: Callable[[], None] = lambda: None,
    ) -> None:
        self._settings = settings
        self._tls = _tls_context(settings)
        self._tls_first = settings.handshake_first
        self._servers = random.sample(settings.servers, len(settings.servers))
        self._inbox = f"_INBOX.{inbox}.{secrets.token_hex(8)}"
        self._listeners = {**(listeners or {}), f"{self._inbox}.*": self._on_reply}
        self._on_connect = on_connect
        self._loop: asyncio.AbstractEventLoop | None = None
        self._bulk: Listeners = {}
        self._clients: list[Client] = []
        self.batch_bytes = 8 * _SLOWEST
        self._in_flight = 0
        self._any_answers = False
        self._rate: float = _SLOWEST
        self._lag = self._limit = self._deadline = 0.0
        self._error: BaseException | None = None
        self._stirred = asyncio.Event()
        self._replies: dict[str, list[Msg]] = {}

    @property
    def is_open(self) -> bool:
        return self._loop is not None

    @property
    def is_alone(self) -> bool:
        """Whether the server that it last used saw none of the others of its cluster."""
        return any(client.lacks_peers for client in self._clients)

    @property
    def why_nothing_is_stored(self) -> str:
        """A server whose disk is full tells only its log, and goes on running."""
        if self.is_alone:
            return "the ledger may have lost its quorum"
        return "a server's disk may be full, or the ledger has lost its quorum; see their logs"

    def listen_in_bulk(self, listeners: Listeners) -> None:
        """These get a second connection, so that no question waits behind an asset's pieces."""
        if listeners != self._bulk:
            self.close()
            self._bulk = listeners

    def _wait_longer(self, seconds: float = math.inf) -> None:
        self._deadline = min(self._deadline + seconds, time.monotonic() + self._limit)

    def _on_bytes(self, count: int) -> None:
        self._wait_longer(count / _SLOWEST)

    def _on_reply(self, message: Msg) -> None:
        if message.subject in self._replies:
            self._replies[message.subject].append(message)
            self._wait_longer()

    async def _on_error(self, error: Exception) -> None:
        self._error = self._error or error
        self._stirred.set()

    async def _sign_in(self, server: str) -> None:
        began, first, *second = time.monotonic(), *self._clients
        subscriptions = [(first, self._listeners), *((each, self._bulk) for each in second)]
        scouts = [asyncio.create_task(self._scout(each)) for each in self._servers]
        try:
            await asyncio.gather(*(self._open(server, *each) for each in subscriptions))
        finally:
            for scout in scouts:
                scout.cancel()
        self._lag = time.monotonic() - began

    async def _scout(self, server: str) -> None:
        """Behind a dead line every server is silent. That need not be found out one by one."""
        await asyncio.sleep(ANSWER_SECONDS / 4)
        if await answers(server, self._tls):
            self._any_answers = True

    async def _open(self, server: str, client: Client, listeners: Listeners) -> None:
        async def on_closed() -> None:
            await self._on_error(client.last_error or ConnectionError("it closed the connection"))

        await client.connect(
            server,
            error_cb=self._on_error,
            closed_cb=on_closed,
            allow_reconnect=False,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            connect_timeout=int(ANSWER_SECONDS),
            ping_interval=_PING_SECONDS,
            tls=self._tls,
            tls_handshake_first=self._tls_first,
            **_credentials(self._settings),
        )
        version = client.connected_server_version
        if (version.major, version.minor) < OLDEST_SERVER:
            raise BrokerError("{} is older than NATS {}.{}".format(server, *OLDEST_SERVER))
        if client.max_payload < MAX_PACKET + _HEADER_ROOM:
            raise BrokerError(f"{server} needs a `max_payload` of at least 1MB, its default")
        for subject, listener in listeners.items():
            await client.subscribe(subject, cb=self._stirring(listener))
        if listeners is self._bulk:
            await self._hand_over(client, [], 0)

    def _stirring(
        self, listener: Callable[[Msg], None]
    ) -> Callable[[Msg], Coroutine[Any, Any, None]]:
        async def callback(message: Msg) -> None:
            listener(message)
            self._stirred.set()

        return callback

    def connect(self) -> None:
        """Use the first server that will have us. If none does, a lasting cause is preferred."""
        failures: list[UnavailableError] = []
        is_silent = self._any_answers = False
        while self._loop is None:
            is_last = len(failures) == len(self._servers)
            if is_last and not is_silent and self._may_shake_hands_otherwise(failures):
                self._tls_first = not self._tls_first
            elif is_last or is_silent or len(failures) == 2 * len(self._servers):
                self._tls_first = self._settings.handshake_first
                lasting = [each for each in failures if isinstance(each, BrokerError)]
                raise lasting[0] if lasting else CutOffError(str(failures[0]))
            self._loop = asyncio.new_event_loop()
            self._loop.set_exception_handler(lambda loop, context: None)
            self._clients = [Client(self._on_bytes) for _ in range(1 + bool(self._bulk))]
            self._error, self._stirred = None, asyncio.Event()
            self._in_flight, self._rate, self._lag = 0, _SLOWEST, 0.0
            self._on_connect()
            try:
                self._run(self._sign_in(self._servers[0]), ANSWER_SECONDS)
            except UnavailableError as failure:
                failures.append(failure)
                is_silent = isinstance(failure.__cause__, TimeoutError) and not self._any_answers

    def _may_shake_hands_otherwise(self, failures: Sequence[UnavailableError]) -> bool:
        """The servers' `handshake_first` may have changed since `join` looked."""
        signs = ssl.SSLError if self._tls_first else TimeoutError
        return bool(self._tls) and any(isinstance(each.__cause__, signs) for each in failures)

    def _run(
        self, work: Coroutine[Any, Any, None], seconds: float, sent: Sequence[Request] = ()
    ) -> None:
        assert self._loop is not None
        task = self._loop.create_task(work)
        ahead = self._in_flight + max((len(request.data) for request in sent), default=0)
        self._limit = seconds + self._lag + min(ahead, MAX_PACKET) / self._rate
        self._wait_longer()
        # Unlike `wait_for`, this does not rely on the client to honour a cancellation.
        while not task.done() and (left := self._deadline - time.monotonic()) > 0:
            _complete(self._loop, asyncio.wait([task], timeout=left))
        error = task.exception() if task.done() else TimeoutError()
        if error is None:
            return
        if not isinstance(error, UnavailableError):
            if not isinstance(error, OSError | NatsError | ValueError):
                raise error
            cause = self._error or error
            # Only a server that has let us in has said how many others it sees.
            silence = self.why_nothing_is_stored if self._lag else "it may be down"
            error = _explained(self._servers[0], cause, silence)
            error.__cause__ = cause
        self._drop()
        self._servers.append(self._servers.pop(0))
        raise error

    async def _until(self, ready: Callable[[], bool]) -> None:
        while not ready():
            if self._error is not None:
                raise ConnectionError
            self._stirred.clear()
            await self._stirred.wait()

    def ask(self, requests: Sequence[Request]) -> list[Msg]:
        """The reply to each request, in order."""
        return [replies[0] for replies in self._exchange(requests, bool, ANSWER_SECONDS)]

    def ask_for_many(
        self, request: Request, is_last: Callable[[Msg], bool], seconds: float
    ) -> list[Msg]:
        """All replies up to the last."""
        began = time.monotonic()
        (replies,) = self._exchange([request], lambda some: any(map(is_last, some[-1:])), seconds)
        if (size := sum(len(reply.data) for reply in replies)) >= self.batch_bytes:
            fitting = int(size / (time.monotonic() - began) * _BATCH_SECONDS)
            self.batch_bytes = max(_SLOWEST, min(fitting, BATCH_BYTES))
        return replies

    def _exchange(
        self, requests: Sequence[Request], complete: Callable[[list[Msg]], bool], seconds: float
    ) -> list[list[Msg]]:
        self.connect()
        # Whoever could guess a reply's subject could have the server send another answer there.
        self._replies = {f"{self._inbox}.{secrets.token_hex(8)}": [] for _ in requests}

        async def work() -> None:
            for (subject, data, headers), inbox in zip(requests, self._replies, strict=True):
                await self._clients[0].publish(subject, data, inbox, headers)
            for replies in self._replies.values():
                await self._until(partial(complete, replies))

        self._run(work(), seconds, requests)
        answered, self._replies = self._replies, {}
        return list(answered.values())

    def tell(self, requests: Sequence[Request], *, bulk: bool = False) -> None:
        """Hand messages to the server, for whoever listens now.

        In `bulk`, this returns while the last of them are still on their way.
        """
        self.connect()
        client, left = (self._clients[-1], _IN_FLIGHT_BYTES) if bulk else (self._clients[0], None)
        self._run(self._hand_over(client, requests, left), ANSWER_SECONDS, requests)

    def drain(self) -> None:
        """Wait until the server has all that was sent in bulk, and all that it had has come."""
        self._run(self._hand_over(self._clients[-1], [], 0), ANSWER_SECONDS)

    async def _hand_over(
        self, client: Client, requests: Sequence[Request], left: int | None
    ) -> None:
        """Until only so many bytes are `left` in flight, or else until these have arrived."""
        size = 0
        for subject, data, headers in requests:
            await client.publish(subject, data, headers=headers)
            if (size := size + len(data)) >= _SLOWEST:
                await self._follow(client, size)
                size = 0
        last = await self._follow(client, size + 1)
        for _ in range(3):  # The client's own tasks start the sending.
            await asyncio.sleep(0)
        await self._until(last.is_set if left is None else lambda: self._in_flight <= left)

    async def _follow(self, client: Client, size: int) -> asyncio.Event:
        """Count bytes as in flight, until the server shows that it has them."""
        self._in_flight += size
        arrived, ahead, began = asyncio.Event(), self._in_flight, time.monotonic()

        def on_answer() -> None:
            self._in_flight -= size
            if size >= _SLOWEST:
                self._rate = max(_SLOWEST, ahead / (time.monotonic() - began) / _MARGIN)
            self._wait_longer()
            arrived.set()
            self._stirred.set()

        await client.ping(on_answer)
        return arrived

    def listen(self, seconds: float, ready: Callable[[], bool]) -> bool:
        """Run the listeners until `ready`, or for this long. Says whether it is ready."""
        self.connect()

        async def work() -> None:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._until(ready)

        self._run(work(), seconds + ANSWER_SECONDS)
        return ready()

    def close(self) -> None:
        try:
            if self.is_open and self._in_flight:
                with suppress(UnavailableError):
                    self.drain()
        finally:
            self._drop()

    def _drop(self) -> None:
        loop, self._loop = self._loop, None
        if loop is None:
            return
        closing = [loop.create_task(client.close()) for client in self._clients]
        _complete(loop, asyncio.wait(closing, timeout=0.5))
        if tasks := asyncio.all_tasks(loop):
            for task in tasks:
                task.cancel()
            _complete(loop, asyncio.wait(tasks, timeout=0.5))
        loop.close()


def _complete(loop: asyncio.AbstractEventLoop, work: Coroutine[Any, Any, object]) -> None:
    """A thread runs one loop at a time. If the caller's has one, as in a notebook, use another."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(loop.run_until_complete, work).result()
        return
    loop.run_until_complete(work)


def _credentials(settings: Settings) -> dict[str, Any]:
    if settings.seed is None:
        user, secret = settings.user, settings.secret
        return {"user": user, "password": secret} if user else {"token": secret}
    try:
        import nkeys
    except ImportError:
        raise InputError(NEEDS_EXTRA) from None
    try:
        pair = nkeys.from_seed(bytearray(settings.seed.encode()))
    except nkeys.NkeysError:
        raise InputError("the NKey seed in the credentials is damaged") from None
    if (jwt := settings.jwt) is None:
        return {"nkeys_seed_str": settings.seed}
    return {
        "user_jwt_cb": jwt.encode,
        "signature_cb": lambda nonce: base64.b64encode(pair.sign(nonce.encode())),
    }


def _tls_context(settings: Settings) -> ssl.SSLContext | None:
    if not settings.wants_tls:
        return None
    path = settings.tls_ca or "the system's authorities"
    try:
        context = ssl.create_default_context(cafile=settings.tls_ca)
        if settings.tls_cert:
            path = " with ".join(filter(None, (settings.tls_cert, settings.tls_key)))
            context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except OSError as error:
        cause = "it is not PEM, or it is encrypted" if isinstance(error, ssl.SSLError) else None
        raise InputError.at(path, f"cannot be used for TLS: {cause or error.strerror}") from None
    return context


def _explained(server: str, error: BaseException, silence: str) -> UnavailableError:
    text = str(error).removeprefix("nats: ").strip("'")
    if isinstance(error, ssl.SSLCertVerificationError):
        cause = error.verify_message.rstrip(".")
        return BrokerError(f"the certificate of {server} is not trusted: {cause}; see --tls-ca")
    if isinstance(error, SecureConnWantedError):
        return BrokerError(f"{server} does not offer TLS")
    if isinstance(error, ssl.SSLError) and "ALERT" in text:
        return BrokerError(f"{server} refuses the TLS connection ({error.reason}); see --tls-cert")
    if "authorization violation" in text.lower():
        return BrokerError(f"{server} refuses the credentials; `justact join` sets others")
    if "permissions violation" in text.lower():
        advice = "a member's credentials serve only the agent of that name, and found nothing"
        return BrokerError(f"{server} reports a {text}; {advice}")
    if isinstance(error, TimeoutError):
        return UnavailableError(f"no answer through {server}: {silence}")
    cause = "the connection was refused" if isinstance(error, ConnectionRefusedError) else text
    return UnavailableError(f"cannot reach {server}: {cause or 'the connection broke'}")
