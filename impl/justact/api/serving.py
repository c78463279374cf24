"""Running an agent's node until it is stopped."""

import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Literal, NamedTuple

from justact.api.hooks import SOON_DAYS, Hooks
from justact.api.status import refusal_in
from justact.core.documents import AccessRequest, Writing
from justact.errors import ClockError, InputError, StorageError, UnavailableError
from justact.hosts.channel import PAUSE_SECONDS, BrokerError
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.service import Service
from justact.node.node import Node, Scripts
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
    scripts: Callable[[Node], Scripts] = Scripts,
    metrics: tuple[str, int] | None = None,
    hooks: Mapping[str, Sequence[str]] | None = None,
    soon: float = SOON_DAYS,
) -> None:
    """Wrong settings end it at once. It waits out a broker that is away, and a full disk.

    `metrics` is a host and a port to listen on, and `on_start` gets the address that this became.
    `hooks` has the commands for each event, and what ends within `soon` days is one.
    """
    with ExitStack() as stack:
        teller = _Teller(name, log)
        unused = [stack.enter_context(closing(teller.watch(Host(folder, name, patience))))]
        if not stack.enter_context(closing(folder.service_lock(name))).acquire(1):
            raise InputError(f"a service of {name} is running already")
        if metrics:
            from justact.hosts.monitor import Monitor

            teller.monitor = stack.enter_context(closing(Monitor(folder.home(name), *metrics)))
        if hooks:
            teller.hooks = stack.enter_context(closing(Hooks(hooks, soon, unused[0])))
        teller.report(_begun(unused[0]))
        on_start(teller.monitor.address if teller.monitor else None)
        while not stop.is_set():
            try:
                host = unused.pop() if unused else teller.watch(Host(folder, name, patience))
                with host, closing(Service(host, scripts(host.node), teller.report)) as service:
                    while not stop.is_set() and (service.scripts.crash is None or service.trouble):
                        service.step(patience=1)
                if service.scripts.crash is not None:
                    teller.tell(Event("error", "script_failed", "a script has crashed the agent"))
                break
            except (StorageError, OSError) as error:
                if teller.monitor:
                    teller.monitor.store_failed()
                teller.tell(Event("error", "store_failed", f"{error}; trying again"))
                # Not `stop.wait`, which holds a lock that a signal's handler would need.
                until = time.monotonic() + _REOPEN_SECONDS
                while time.monotonic() < until and not stop.is_set():
                    time.sleep(PAUSE_SECONDS)
        teller.tell()


def _begun(host: Host) -> Service:
    service = Service(host, Scripts(host.node))
    try:
        host.catch_up()
        service.caught_up = time.time()
    except BrokerError:
        raise
    except UnavailableError as error:
        service.trouble = error
    host.release()
    return service


class _Teller:
    """Keeps events until the node is free, since a log may block."""

    def __init__(self, name: str, log: Callable[[Event], object]) -> None:
        self._name, self._log = name, log
        self.monitor: Monitor | None = None
        self.hooks: Hooks | None = None
        self._events: deque[Event] = deque()
        self._troubles: dict[str, Event] = {}
        """Each that was told, with what to tell when it is over."""

    def watch(self, host: Host) -> Host:
        host.store.on_commit = self._committed
        return host

    def _committed(self, lines: Sequence[records.Line]) -> None:
        if self.monitor:
            self.monitor.beat()  # Catching up after a long absence is one long step.
        self._events += filter(None, (_event_in(line, self._name) for line in lines))

    def tell(self, *events: Event) -> None:
        self._events += events
        while self._events:
            event = self._events.popleft()
            if self.monitor:
                self.monitor.count(event.name)
            self._log(event)

    def report(self, service: Service) -> None:
        if self.monitor:
            self.monitor.observe(service)
        for failure in self.hooks.step(service.host) if self.hooks else ():
            self._events.append(Event("warning", "hook_failed", failure, {"failure": failure}))
        failures, trouble = service.scripts.failures, service.trouble
        while failures:
            self.tell(Event("error", "script_failed", f"a script has stopped: {failures.pop(0)}"))
        if trouble and str(trouble) not in self._troubles:
            if isinstance(trouble, ClockError):
                self._troubles[str(trouble)] = Event("info", "clock_back", "the clock is right")
                self.tell(Event("warning", "clock_wrong", str(trouble).replace("\n", ". ")))
            else:
                self._troubles[str(trouble)] = Event("info", "ledger_back", "the ledger is back")
                self.tell(Event("warning", "ledger_lost", f"{trouble}; trying again"))
        elif self._troubles and not trouble:
            ended, self._troubles = self._troubles, {}
            self.tell(*{event.name: event for event in ended.values()}.values())
        self.tell()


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
