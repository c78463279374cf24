"""Running an agent's node until it is stopped."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Literal, NamedTuple

from justact.api.status import refusal_in
from justact.core.documents import AccessRequest, Writing
from justact.errors import InputError, StorageError, UnavailableError
from justact.hosts.channel import PAUSE_SECONDS, BrokerError
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.service import Service
from justact.node.node import Duties, Node
from justact.slick.printer import show_atom
from justact.terminal import visible, visible_lines
from justact.trace import records

if TYPE_CHECKING:
    from justact.hosts.monitor import Monitor

_REOPEN_SECONDS = 2.0


class Event(NamedTuple):
    """One entry of a service's log. `details` has the parts of its text, for a program."""

    level: Literal["info", "warning", "error"]
    name: str
    text: str
    details: Mapping[str, object] = {}

    @property
    def shown(self) -> str:
        """Safe for a terminal. Others' words, which come with details, cannot start a new line."""
        return visible(self.text) if self.details else visible_lines(self.text)


def serve(
    folder: Folder,
    name: str,
    patience: float,
    stop: threading.Event,
    log: Callable[[Event], object],
    on_start: Callable[[str | None], object] = lambda address: None,
    duties: Callable[[Node], Duties] = Duties,
    metrics: tuple[str, int] | None = None,
) -> None:
    """Wrong settings end it at once. It waits out a broker that is away, and a full disk.

    `metrics` is a host and a port to listen on, and `on_start` gets the address that this became.
    """
    monitor: Monitor | None = None

    def tell(event: Event) -> None:
        if monitor:
            monitor.count(event.name)
        log(event)

    def committed(lines: Sequence[records.Line]) -> None:
        if monitor:
            monitor.beat()  # Catching up after a long absence is one long step.
        for event in filter(None, (_event_in(line, name) for line in lines)):
            tell(event)

    def opened() -> Host:
        host = Host(folder, name, patience)
        host.store.on_commit = committed
        return host

    with ExitStack() as stack:
        with opened() as first:
            if not stack.enter_context(closing(folder.service_lock(name))).acquire(1):
                raise InputError(f"a service of {name} is running already")
            if metrics:
                from justact.hosts import monitor as late

                monitor = stack.enter_context(closing(late.Monitor(folder.home(name), *metrics)))
            begun = Service(first, Duties(first.node))
            try:
                first.catch_up()
                begun.caught_up = time.time()
            except BrokerError:
                raise
            except UnavailableError as error:
                begun.trouble = error
                tell(Event("warning", "ledger_lost", str(error)))
            if monitor:
                monitor.observe(begun)
            on_start(monitor.address if monitor else None)
        while not stop.is_set():
            try:
                with opened() as host, closing(duties(host.node)) as work:
                    _run(Service(host, work), stop, tell, monitor)
                return
            except (StorageError, OSError) as error:
                if monitor:
                    monitor.store_failed()
                tell(Event("error", "store_failed", f"{error}; trying again"))
                # Not `stop.wait`, which holds a lock that a signal's handler would need.
                until = time.monotonic() + _REOPEN_SECONDS
                while time.monotonic() < until and not stop.is_set():
                    time.sleep(PAUSE_SECONDS)


def _event_in(line: records.Line, me: str) -> Event | None:
    details: dict[str, object]
    if refusal := refusal_in(line):
        details = {"agent": refusal.agent, "attempt": refusal.attempt, "reason": refusal.reason}
        return Event("warning", "refused", str(refusal), details)
    if access := _access_in(line.event):
        agent, verb, asset = access.effect
        name = "wrote" if verb == "writes" else "read" if agent == me else "served"
        details = {"agent": agent, "asset": asset, "action": access.action}
        return Event("info", name, f"{show_atom(access.effect)}, citing {access.action}", details)
    return None


def _access_in(record: records.Record) -> AccessRequest | Writing | None:
    match record:
        case records.Accessed(request, _):
            return request
        case records.Answered(receipt):
            return receipt.request
        case records.Wrote(write, _, _):
            return write
    return None


def _run(
    service: Service,
    stop: threading.Event,
    tell: Callable[[Event], None],
    monitor: "Monitor | None",
) -> None:
    duties, told = service.duties, set[str]()
    while duties.crash is None or service.trouble:
        if stop.is_set():
            return
        service.step(patience=1)
        if monitor:
            monitor.observe(service)
        while duties.failures:
            tell(Event("error", "script_failed", f"a script has stopped: {duties.failures.pop(0)}"))
        if service.trouble and str(service.trouble) not in told:
            told.add(str(service.trouble))
            tell(Event("warning", "ledger_lost", f"{service.trouble}; trying again"))
        elif told and not service.trouble:
            told.clear()
            tell(Event("info", "ledger_back", "the ledger is back"))
    tell(Event("error", "script_failed", "a script has crashed the agent"))
