"""Running an agent's node until it is stopped."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing

from justact.api.status import refusal_in
from justact.core.documents import AccessRequest, Writing
from justact.errors import InputError, StorageError, UnavailableError
from justact.hosts.channel import BrokerError
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.service import Service
from justact.node.node import Duties, Node
from justact.slick.printer import show_atom
from justact.terminal import visible, visible_lines
from justact.trace import records

_REOPEN_SECONDS = 2.0


def serve(
    folder: Folder,
    name: str,
    patience: float,
    stop: threading.Event,
    log: Callable[[str], object],
    on_start: Callable[[], object] = lambda: None,
    duties: Callable[[Node], Duties] = Duties,
) -> None:
    """Wrong settings end it at once. It waits out a broker that is away, and a full disk."""

    def log_lines(lines: Sequence[records.Line]) -> None:
        for line in lines:
            if refusal := refusal_in(line):
                log(visible(str(refusal)))
            elif access := _access_in(line.event):
                log(visible(f"{show_atom(access.effect)}, citing {access.action}"))

    def opened() -> Host:
        host = Host(folder, name, patience)
        host.store.on_commit = log_lines
        return host

    first = opened()
    with closing(folder.service_lock(name)) as only_service:
        with first:
            if not only_service.acquire(1):
                raise InputError(f"a service of {name} is running already")
            try:
                first.catch_up()
            except BrokerError:
                raise
            except UnavailableError as error:
                log(visible_lines(str(error)))
            on_start()
        while not stop.is_set():
            try:
                with opened() as host, closing(duties(host.node)) as work:
                    _run(Service(host, work), stop, lambda text: log(visible_lines(text)))
                return
            except (StorageError, OSError) as error:
                log(visible_lines(f"{error}; trying again"))
                stop.wait(_REOPEN_SECONDS)


def _access_in(record: records.Record) -> AccessRequest | Writing | None:
    match record:
        case records.Accessed(request, _):
            return request
        case records.Answered(receipt):
            return receipt.request
        case records.Wrote(write, _, _):
            return write
    return None


def _run(service: Service, stop: threading.Event, log: Callable[[str], object]) -> None:
    duties, told = service.duties, set[str]()
    while duties.crash is None or service.trouble:
        if stop.is_set():
            return
        service.step()
        while duties.failures:
            log(f"a script has stopped: {duties.failures.pop(0)}")
        if service.trouble and str(service.trouble) not in told:
            told.add(str(service.trouble))
            log(f"{service.trouble}; trying again")
        elif told and not service.trouble:
            told.clear()
            log("the ledger is back")
    log("a script has crashed the agent")
