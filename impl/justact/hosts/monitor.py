"""A service's health and its Prometheus metrics, over HTTP.

Whoever can reach the port sees all of it. So there are only numbers, under labels that are fixed
here: no name of an agent or an asset, and no text of an error.
"""

import json
import os
import shutil
import socket
import socketserver
import tempfile
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer
from wsgiref.types import StartResponse, WSGIEnvironment

import prometheus_client as prometheus

from justact import __version__
from justact.errors import InputError
from justact.hosts.service import Service

STUCK_SECONDS = 30.0
_PROBE_SECONDS = 2.0
_CHECKS = ("ledger", "store", "loop")
_EVENTS = ("served", "read", "wrote", "refused", "script_failed", "ledger_lost", "store_failed")


class _Handler(WSGIRequestHandler):
    timeout = 10

    def log_message(self, format: str, *args: object) -> None:
        pass


class _Server(socketserver.ThreadingMixIn, WSGIServer):
    daemon_threads = True

    def __init__(self, host: str, port: int) -> None:
        found = socket.getaddrinfo(
            host or "0.0.0.0", port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
        self.address_family = found[0][0]
        super().__init__((str(found[0][4][0]), port), _Handler)

    def server_bind(self) -> None:
        # The base class would look up this machine's name, which can take long.
        socketserver.TCPServer.server_bind(self)
        self.server_name, self.server_port = self.socket.getsockname()[:2]
        self.setup_environ()

    def handle_error(self, request: object, client_address: object) -> None:
        """A client that hangs up is no news for the log."""


class Monitor:
    """The service's thread tells it how things are. Requests only read what it was told."""

    def __init__(self, home: Path, host: str, port: int) -> None:
        self._home = home
        self._ledger = self._committing = self._writable = False
        self._beat, self._probe_at = time.monotonic(), 0.0
        self._sent = 0
        self._registry = prometheus.CollectorRegistry()
        self._declare()
        try:
            self._server = _Server(host, port)
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                f"--metrics: cannot listen on {_joined(host, port)}: {cause}"
            ) from None
        self.address = _joined(self._server.server_name, self._server.server_port)
        self._metrics = prometheus.make_wsgi_app(self._registry)
        self._server.set_app(self._answer)
        threading.Thread(target=self._server.serve_forever, args=[0.1], daemon=True).start()

    def _declare(self) -> None:
        registry = self._registry

        def gauge(name: str, text: str, *labels: str) -> prometheus.Gauge:
            return prometheus.Gauge(f"justact_{name}", text, labels, registry=registry)

        def counter(name: str, text: str, *labels: str) -> prometheus.Counter:
            return prometheus.Counter(f"justact_{name}", text, labels, registry=registry)

        prometheus.ProcessCollector(registry=registry)
        gauge("build_info", "The version of justact.", "version").labels(__version__).set(1)
        healthy = gauge("healthy", "Whether this part of the health check passes.", "check")
        for check in _CHECKS:
            healthy.labels(check).set_function(lambda c=check: self.checks()[c])  # type: ignore[misc]
        self._events = counter("events", "Lines of the log, by their event.", "event")
        for event in _EVENTS:
            self._events.labels(event)
        self._sent_bytes = counter("served_bytes", "Bytes of assets that were sent to readers.")
        self._position = gauge("ledger_position", "How many entries the node has followed.")
        self._caught_up = gauge("caught_up_timestamp_seconds", "When it last reached the ledger.")
        self._member = gauge("member", "Whether the roster lists this agent's keys.")
        self._diverged = gauge("diverged_agents", "Agents that hold another ledger.")
        self._unsent = gauge("unsent_letters", "Letters that the broker has yet to take.")
        self._free = gauge("store_free_bytes", "Room on the disk of the journal and the assets.")

    def count(self, event: str) -> None:
        if event in _EVENTS:
            self._events.labels(event).inc()

    def beat(self) -> None:
        self._beat = time.monotonic()

    def store_failed(self) -> None:
        """The node is opened again, and counts its bytes from nothing."""
        self._committing, self._sent = False, 0
        self.beat()

    def observe(self, service: Service) -> None:
        """After each step."""
        node = service.host.node
        self._position.set(node.knows.ledger.position)
        self._caught_up.set(service.caught_up)
        self._member.set(node.identity.current is not None)
        self._diverged.set(len(node.knows.diverged))
        self._unsent.set(node.post.unsent)
        self._sent_bytes.inc(node.data.sent_bytes - self._sent)
        self._sent = node.data.sent_bytes
        if time.monotonic() >= self._probe_at:
            self._writable, self._probe_at = self._probe(), time.monotonic() + _PROBE_SECONDS
        self._ledger, self._committing = not service.trouble, True
        self.beat()

    def _probe(self) -> bool:
        """An idle node commits nothing, and would learn of a full disk only from a reader."""
        with suppress(OSError):
            self._free.set(shutil.disk_usage(self._home).free)
            with tempfile.TemporaryFile(dir=self._home) as file:
                file.write(bytes(4096))
                file.flush()
                os.fsync(file.fileno())
            return True
        return False

    def checks(self) -> dict[str, bool]:
        idle = time.monotonic() - self._beat
        passed = (self._ledger, self._committing and self._writable, idle < STUCK_SECONDS)
        return dict(zip(_CHECKS, passed, strict=True))

    def _answer(self, request: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if request["PATH_INFO"] == "/metrics":
            body: Iterable[bytes] = self._metrics(request, start)
            return body
        answer: dict[str, object] = {"error": "there are /metrics and /healthz"}
        status = "404 Not Found"
        if request["PATH_INFO"] in ("/healthz", "/health"):
            checks = self.checks()
            answer = {"healthy": all(checks.values()), **checks}
            status = "200 OK" if answer["healthy"] else "503 Service Unavailable"
        start(status, [("Content-Type", "application/json"), ("Cache-Control", "no-store")])
        return [] if request["REQUEST_METHOD"] == "HEAD" else [json.dumps(answer).encode() + b"\n"]

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()


def _joined(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
