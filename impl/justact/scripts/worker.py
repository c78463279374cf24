"""One agent's process in `run --cluster`. It is a service that also answers a coordinator."""

import io
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

from justact.errors import JustActError
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.service import Service
from justact.scripts.runner import Runner
from justact.scripts.scenario import Cast, Scenario


@dataclass(frozen=True)
class Job:
    folder: Path
    name: str
    load: Callable[[], Scenario]
    clock: Path
    """A file with the time, so that it moves for all agents at once."""


@dataclass(frozen=True)
class State:
    """An answer to the coordinator, made after a full turn that began after its question."""

    activity: int
    printed: str
    trouble: str | None
    crash: bool | None
    wake: int | None
    holders: list[str] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)
    failures: list[JustActError] = field(default_factory=list)


def work(job: Job, coordinator: Connection) -> None:
    # The coordinator has loaded the file too, and shown what that prints.
    with redirect_stdout(io.StringIO()):
        cast = Cast(job.load())
    host = Host(Folder(job.folder), job.name, clock=lambda: int(job.clock.read_bytes()))
    with host, redirect_stdout(io.StringIO()) as output:
        runner = Runner(host.node, cast)
        service = Service(host, runner, greets=False)
        while True:
            if asked := coordinator.poll():
                coordinator.recv()
                host.look_again()
            # A crashed agent does nothing more, once what it did before has left.
            if runner.crash is None or service.trouble:
                service.step()
            elif not asked:
                coordinator.poll(None)
            if asked:
                trouble = str(service.trouble) if service.trouble else None
                holders = [request.holder for request in host.node.reads.outstanding().values()]
                facts = (runner.crash, runner.wake(), holders, runner.waiting(), runner.failures)
                coordinator.send(State(service.activity, output.getvalue(), trouble, *facts))
                output.seek(0)
                output.truncate()


def main() -> None:
    coordinator = Connection(int(sys.argv[1]))
    with suppress(EOFError, ConnectionError):
        try:
            work(coordinator.recv(), coordinator)
        except JustActError as error:
            coordinator.send(error)
            coordinator.poll(None)
