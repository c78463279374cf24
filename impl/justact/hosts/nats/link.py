"""One blocking connection to NATS, which runs an event loop only while it is called.

It never reconnects by itself, so nothing is buffered for later: a failure closes it, and the
next call tries the next server.
"""

import asyncio
import base64
import logging
import random
import secrets
import ssl
from collections.abc import Callable, Coroutine, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from justact.errors import InputError, UnavailableError
from justact.hosts.channel import BrokerError
from justact.hosts.nats.settings import NEEDS_EXTRA, Settings
from justact.node.ports import MAX_PACKET

try:
    from nats.aio.client import Client as NatsClient
    from nats.aio.msg import Msg
    from nats.errors import Error as NatsError
    from nats.errors import SecureConnWantedError
except ImportError:
    raise InputError(NEEDS_EXTRA) from None

OLDEST_SERVER = (2, 11)
"""The first with batched direct gets and lifetimes for single messages."""

ANSWER_SECONDS = 4.0
_HEADER_ROOM = 1_000

# Failures are raised here, so the client need not print them too.
logging.getLogger("nats").addHandler(logging.NullHandler())
# asyncio complains of its own streams whenever a connection that was upgraded to TLS closes.
logging.getLogger("asyncio").addFilter(lambda record: "eof_received" not in str(record.msg))


class Request(NamedTuple):
    subject: str
    data: bytes
    headers: dict[str, str] | None = None


class Client(NatsClient):
    async def _read_loop(self) -> None:
        """Take all that has arrived. nats-py takes 32 kB at a time, and moves the rest up."""
        if transport := self._transport:
            read = transport.read
            transport.read = lambda size: read(MAX_PACKET)  # type: ignore[method-assign,assignment]
        await super()._read_loop()

    async def _process_headers(self, headers: bytes | None) -> dict[str, str] | None:
        """Any member can send any bytes as headers, and nats-py stops reading on some."""
        if not headers:
            return None
        first, *lines = headers.decode("latin-1").split("\r\n")
        # A server adds its own last, so those count.
        found = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
        return found | {"Status": first[9:12]} if first[9:12].isdigit() else found


class Link:
    """`listeners` are called with what arrives on their subjects, and `on_connect` before any."""

    def __init__(
        self,
        settings: Settings,
        inbox: str,
        listeners: Mapping[str, Callable[[Msg], None]] | None = None,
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
        self._client = Client()
        self._error: BaseException | None = None
        self._stirred = asyncio.Event()
        self._replies: dict[str, list[Msg]] = {}

    @property
    def is_open(self) -> bool:
        return self._loop is not None

    def set_listener(self, subject: str, listener: Callable[[Msg], None] | None) -> None:
        """A change takes a new connection."""
        if self._listeners.get(subject) != listener:
            self.close()
            self._listeners.pop(subject, None)
            if listener:
                self._listeners[subject] = listener

    def _on_reply(self, message: Msg) -> None:
        if message.subject in self._replies:
            self._replies[message.subject].append(message)

    async def _on_error(self, error: Exception) -> None:
        self._error = self._error or error
        self._stirred.set()

    async def _on_closed(self) -> None:
        await self._on_error(self._client.last_error or ConnectionError("it closed the connection"))

    async def _sign_in(self, server: str) -> None:
        await self._client.connect(
            server,
            error_cb=self._on_error,
            closed_cb=self._on_closed,
            allow_reconnect=False,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            connect_timeout=int(ANSWER_SECONDS),
            tls=self._tls,
            tls_handshake_first=self._tls_first,
            **_credentials(self._settings),
        )
        version = self._client.connected_server_version
        if (version.major, version.minor) < OLDEST_SERVER:
            raise BrokerError("{} is older than NATS {}.{}".format(server, *OLDEST_SERVER))
        if self._client.max_payload < MAX_PACKET + _HEADER_ROOM:
            raise BrokerError(f"{server} needs a `max_payload` of at least 1MB, its default")
        for subject, listener in self._listeners.items():
            await self._client.subscribe(subject, cb=self._stirring(listener))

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
        while self._loop is None:
            if len(failures) == len(self._servers) and self._may_shake_hands_otherwise(failures):
                self._tls_first = not self._tls_first
            elif len(failures) in (len(self._servers), 2 * len(self._servers)):
                self._tls_first = self._settings.handshake_first
                raise max(failures, key=lambda failure: isinstance(failure, BrokerError))
            self._loop = asyncio.new_event_loop()
            self._loop.set_exception_handler(lambda loop, context: None)
            self._client, self._error, self._stirred = Client(), None, asyncio.Event()
            self._on_connect()
            try:
                self._run(self._sign_in(self._servers[0]), ANSWER_SECONDS)
            except UnavailableError as failure:
                failures.append(failure)

    def _may_shake_hands_otherwise(self, failures: Sequence[UnavailableError]) -> bool:
        """The servers' `handshake_first` may have changed since `join` looked."""
        signs = ssl.SSLError if self._tls_first else TimeoutError
        return bool(self._tls) and any(isinstance(each.__cause__, signs) for each in failures)

    def _run(self, work: Coroutine[Any, Any, None], seconds: float) -> None:
        assert self._loop is not None
        task = self._loop.create_task(work)
        # Unlike `wait_for`, this does not rely on the client to honour a cancellation.
        _complete(self._loop, asyncio.wait([task], timeout=seconds))
        error = task.exception() if task.done() else TimeoutError()
        if error is None:
            return
        if not isinstance(error, UnavailableError):
            if not isinstance(error, OSError | NatsError | ValueError):
                raise error
            cause = self._error or error
            error = _explained(self._servers[0], cause)
            error.__cause__ = cause
        self.close()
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
        return self._exchange([request], lambda some: any(map(is_last, some[-1:])), seconds)[0]

    def _exchange(
        self, requests: Sequence[Request], complete: Callable[[list[Msg]], bool], seconds: float
    ) -> list[list[Msg]]:
        self.connect()
        # Whoever could guess a reply's subject could have the server send another answer there.
        self._replies = {f"{self._inbox}.{secrets.token_hex(8)}": [] for _ in requests}

        async def work() -> None:
            for (subject, data, headers), inbox in zip(requests, self._replies, strict=True):
                await self._client.publish(subject, data, inbox, headers)
            for replies in self._replies.values():
                await self._until(partial(complete, replies))

        self._run(work(), seconds)
        answered, self._replies = self._replies, {}
        return list(answered.values())

    def tell(self, requests: Sequence[Request]) -> None:
        """Hand messages to the server, for whoever listens now."""
        self.connect()

        async def work() -> None:
            for subject, data, headers in requests:
                await self._client.publish(subject, data, headers=headers)
            await self._client.flush()

        self._run(work(), ANSWER_SECONDS)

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
        loop, self._loop = self._loop, None
        if loop is None:
            return
        _complete(loop, asyncio.wait([loop.create_task(self._client.close())], timeout=0.5))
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


def _explained(server: str, error: BaseException) -> UnavailableError:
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
        return UnavailableError(f"no answer through {server}: the ledger may have lost its quorum")
    cause = "the connection was refused" if isinstance(error, ConnectionRefusedError) else text
    return UnavailableError(f"cannot reach {server}: {cause or 'the connection broke'}")
