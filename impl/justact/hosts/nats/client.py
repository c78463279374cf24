"""nats-py's client, mended where a node needs it, and able to tell that a slow line still moves."""

import asyncio
import logging
import ssl
from collections.abc import Callable
from typing import Any
from urllib.parse import ParseResult, urlsplit

from justact.errors import InputError
from justact.hosts.nats.settings import NEEDS_EXTRA
from justact.node.ports import MAX_PACKET

try:
    from nats.aio.client import Client as NatsClient
    from nats.aio.client import Srv
    from nats.aio.transport import Transport
except ImportError:
    raise InputError(NEEDS_EXTRA) from None

# Failures are raised by the link, so the libraries need not print them too.
for _library in ("nats", "websockets"):
    logging.getLogger(_library).addHandler(logging.NullHandler())
# asyncio complains of its own streams whenever a connection that was upgraded to TLS closes.
logging.getLogger("asyncio").addFilter(lambda record: "eof_received" not in str(record.msg))


class Client(NatsClient):
    """`on_bytes` is told how many have come, even in the middle of a message."""

    def __init__(self, on_bytes: Callable[[int], None] = lambda count: None) -> None:
        super().__init__()
        self._on_bytes = on_bytes
        self.lacks_peers = False
        """Whether the server is in a cluster, and said that it sees no other."""

    async def _connect_to_server(self, s: Srv) -> None:
        if s.uri.scheme != "wss":
            return await super()._connect_to_server(s)
        self._transport = WebSocket(self._on_bytes)
        await self._transport.connect_tls(s.uri, self.ssl_context, 0, 0)
        self._transport_encrypted = True
        return None

    async def _process_info(self, info: dict[str, Any], initial_connection: bool = False) -> None:
        """A node uses no server but those that it was given."""
        self.lacks_peers = "cluster" in info and len(info.get("connect_urls") or ()) < 2

    async def _read_loop(self) -> None:
        """Take all that has arrived. nats-py takes 32 kB at a time, and moves the rest up."""
        if (transport := self._transport) and not isinstance(transport, WebSocket):
            read = transport.read

            async def read_all(buffer_size: int) -> bytes:
                self._on_bytes(len(data := await read(MAX_PACKET)))
                return data

            transport.read = read_all  # type: ignore[method-assign]
        await super()._read_loop()

    async def _process_headers(self, headers: bytes | None) -> dict[str, str] | None:
        """Any member can send any bytes as headers, and nats-py stops reading on some."""
        if not headers:
            return None
        first, *lines = headers.decode("latin-1").split("\r\n")
        # A server adds its own last, so those count.
        found = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
        return found | {"Status": first[9:12]} if first[9:12].isdigit() else found

    async def ping(self, on_answer: Callable[[], None]) -> None:
        """The answer shows that the server has all that went before. `flush` can overtake that."""
        answered = asyncio.get_running_loop().create_future()
        answered.add_done_callback(
            lambda _: None if answered.cancelled() or answered.exception() else on_answer()
        )
        self._pongs.append(answered)
        await self._send_command(b"PING\r\n")
        if self._flush_queue is not None and self._flush_queue.empty():
            await self._flush_pending()


async def answers(server: str, tls: ssl.SSLContext | None) -> bool:
    """Whether a server says anything. One that speaks before TLS fails the handshake at once."""
    url = urlsplit(server)
    try:
        if tls and url.scheme == "wss":
            await (socket := WebSocket(lambda count: None)).connect_tls(url, tls, 0, 0)
            socket.close()
        else:
            reader, writer = await asyncio.open_connection(url.hostname, url.port, ssl=tls)
            try:
                return bool(tls or await reader.read(1))
            finally:
                writer.transport.abort()
    except (OSError, ValueError) as error:
        return isinstance(error, ssl.SSLError)
    return True


class WebSocket(Transport):
    """nats-py's own needs aiohttp, which every command would then load, and passes no proxy."""

    def __init__(self, on_bytes: Callable[[int], None]) -> None:
        self._on_bytes = on_bytes
        self._socket: Any = None
        self._unsent: list[bytes] = []
        self._unread = b""

    async def connect(self, uri: ParseResult, buffer_size: int, connect_timeout: int) -> None:
        raise ConnectionError("a WebSocket needs TLS")

    async def connect_tls(
        self, uri: Any, ssl_context: ssl.SSLContext, buffer_size: int, connect_timeout: int
    ) -> None:
        try:
            from websockets.asyncio.client import connect
        except ImportError:
            raise InputError(NEEDS_EXTRA) from None
        options: dict[str, Any] = dict.fromkeys(("max_size", "compression", "ping_interval"))
        self._socket = await self._or_broken(connect(uri.geturl(), ssl=ssl_context, **options))
        receive = self._socket.data_received

        def counting(data: bytes) -> None:
            self._on_bytes(len(data))
            receive(data)

        self._socket.data_received = counting

    async def _or_broken(self, step: Any) -> Any:
        from websockets.exceptions import WebSocketException

        try:
            return await step
        except (WebSocketException, EOFError, ImportError) as error:
            raise ConnectionError(str(error)) from None

    def write(self, payload: bytes) -> None:
        self._unsent.append(payload)

    def writelines(self, payload: list[bytes]) -> None:
        self._unsent += payload

    async def drain(self) -> None:
        while self._unsent:
            data, self._unsent = b"".join(self._unsent), []
            await self._or_broken(self._socket.send(data))

    async def read(self, buffer_size: int) -> bytes:
        data, self._unread = self._unread, b""
        return data or await self._or_broken(self._socket.recv(decode=False))

    async def readline(self) -> bytes:
        line, end, self._unread = (await self.read(0)).partition(b"\n")
        return line + end

    def close(self) -> None:
        if self._socket:
            self._socket.transport.abort()

    async def wait_closed(self) -> None:
        if self._socket:
            await self._socket.wait_closed()

    def at_eof(self) -> bool:
        """The end shows as an error of `read`."""
        return False

    def __bool__(self) -> bool:
        return self._socket is not None
