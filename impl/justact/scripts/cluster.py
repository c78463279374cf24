"""Playing a scenario on three NATS servers, with a process and random keys for each agent."""

import secrets
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from justact.api.export import Exportable, sealed_trace
from justact.core.roster import founding_roster
from justact.errors import InputError, JustActError, UnavailableError
from justact.files import write_atomically
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.memory.sandbox import START
from justact.hosts.nats.servers import Servers
from justact.hosts.processes import kill, spawn
from justact.scripts.scenario import Cast, Scenario
from justact.scripts.simulation import MAX_TURNS, Ending
from justact.scripts.worker import Job, State

_BROKER_SECONDS = 90.0
_ROUND_SECONDS = 0.05
_WORKER = "from justact.scripts.worker import main; main()"


class _Worker:
    def __init__(self, job: Job) -> None:
        self._name = job.name
        ours, theirs = socket.socketpair()
        with theirs:
            # -P: a file in the current folder must not stand in for a module.
            command = [sys.executable, "-P", "-c", _WORKER, str(theirs.fileno())]
            self._process = spawn(command, pass_fds=[theirs.fileno()])
        self._connection = Connection(ours.detach())
        self.send(job)

    def send(self, message: object) -> None:
        # If it has died, `answer` says so.
        with suppress(OSError):
            self._connection.send(message)

    def answer(self) -> State:
        try:
            answer: State | JustActError = self._connection.recv()
        except (EOFError, OSError):
            code = self._process.wait()
            raise UnavailableError(f"the process of {self._name} died, with {code}") from None
        if isinstance(answer, JustActError):
            raise answer
        return answer

    def kill(self) -> None:
        kill(self._process)
        self._connection.close()


class ClusterRun:
    """`load` gives the scenario. It is pickled, and called again in each agent's process."""

    def __init__(self, load: Callable[[], Scenario], scratch: Path) -> None:
        self._load, self._scratch = load, scratch
        self._folder = folder = Folder(scratch / "system")
        cast = Cast(load())
        public = {name: folder.make_keys(name)[0] for name in sorted(cast.scripts)}
        self.roster = founding_roster(
            public,
            (cast.administrator,),
            1,
            cast.mode,
            cast.bounds,
            secrets.token_hex(16),
            cast.edition,
            cast.office,
        )
        self._clock = scratch / "clock"
        self._set_clock(START)
        self._workers: dict[str, _Worker] = {}
        self._returning: list[str] = []
        self._failures: dict[str, JustActError] = {}

    def run(self) -> Ending:
        """Play until nobody can make progress. No process is left, however this ends."""
        with Servers(self._scratch / "servers", members=self.roster.agents) as servers:
            self._folder.found(self.roster, servers.settings, _BROKER_SECONDS)
            try:
                for name in self.roster.agents:
                    self._start(name)
                states = self._quiescence()
                while self._returning or any(state.wake for state in states.values()):
                    if self._returning:
                        self._start(self._returning.pop(0))
                    else:
                        self._set_clock(min(state.wake for state in states.values() if state.wake))
                    states = self._quiescence()
            finally:
                for worker in self._workers.values():
                    worker.kill()
        return Ending(
            {name: state.waiting for name, state in sorted(states.items()) if state.waiting},
            sorted(self.roster.agents.keys() - states.keys()),
            list(self._failures.values()),
        )

    def _set_clock(self, now: int) -> None:
        write_atomically(str(self._clock), [str(now).encode()])

    def _start(self, name: str) -> None:
        self._workers[name] = _Worker(Job(self._folder.path, name, self._load, self._clock))

    def _quiescence(self) -> dict[str, State]:
        """Wait for two rounds in which nobody did anything.

        Each answer follows a turn that saw all entries and durable letters from before its round.
        Other letters belong to reads, and a read from a running holder always ends.
        """
        before, last_healthy = None, time.monotonic()
        while True:
            states = self._round()
            activity = {name: state.activity for name, state in states.items()}
            trouble = next((state.trouble for state in states.values() if state.trouble), None)
            reading = any(holder in states for s in states.values() for holder in s.holders)
            if trouble is None:
                last_healthy = time.monotonic()
                if activity == before and not reading:
                    return {name: states[name] for name in self._workers}
            elif time.monotonic() - last_healthy > _BROKER_SECONDS:
                raise UnavailableError(trouble)
            if tireless := [name for name, turns in activity.items() if turns > MAX_TURNS]:
                raise InputError(
                    f"the scenario does not end: {tireless[0]} has taken {MAX_TURNS:,} turns"
                )
            before = activity
            time.sleep(_ROUND_SECONDS)

    def _round(self) -> dict[str, State]:
        for worker in self._workers.values():
            worker.send("report")
        states = {name: worker.answer() for name, worker in self._workers.items()}
        for name, state in states.items():
            print(state.printed, end="", flush=True)
            self._failures |= {str(failure): failure for failure in state.failures}
            if state.crash is not None and state.trouble is None:
                self._workers.pop(name).kill()
                if state.crash:
                    self._returning.append(name)
        return states

    def trace(self) -> Iterator[bytes]:
        journals = []
        for name in self.roster.agents:
            with Host(self._folder, name) as host:
                journals.append(Exportable.of(host))
        yield from sealed_trace(self.roster, journals, {})[0]
