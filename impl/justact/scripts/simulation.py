"""Playing a scenario under a seeded scheduler. One seed gives one trace, byte for byte."""

import heapq
import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count

from justact.errors import InputError, JustActError
from justact.hosts.memory.network import Parcel
from justact.hosts.memory.sandbox import Sandbox
from justact.scripts.runner import Runner
from justact.scripts.scenario import Cast, Scenario
from justact.trace.records import Crashed

MAX_TURNS = 200_000


@dataclass(frozen=True)
class Faults:
    """Letters are always delayed, and so reordered. These are the chances of worse.

    `reboot` is the chance that an agent crashes after a turn and comes back later. `crashes`
    gives the number of turns after which an agent crashes for good.
    """

    repeat: float = 0.1
    drop: float = 0.0
    reboot: float = 0.0
    crashes: Mapping[str, int] = field(default_factory=dict)


@dataclass
class Ending:
    """How a run ended: who still waits for what, who is down, and which scripts failed."""

    waiting: dict[str, list[str]] = field(default_factory=dict)
    down: list[str] = field(default_factory=list)
    failures: list[JustActError] = field(default_factory=list)


class Simulation:
    def __init__(self, scenario: Scenario, seed: int = 0, faults: Faults | None = None) -> None:
        self._cast = cast = Cast(scenario)
        self._faults = faults or Faults()
        self.sandbox = Sandbox(
            cast.scripts,
            cast.administrator,
            cast.mode,
            cast.bounds,
            seed,
            cast.edition,
            cast.office,
        )
        # Edition 1 replays as it always has.
        self.sandbox.network.lags = cast.edition == 2
        self._entering: set[bytes] = set()
        if strangers := sorted(self._faults.crashes.keys() - cast.scripts.keys()):
            raise InputError(f"the scenario has no agent {strangers[0]!r} to crash")
        self._random = random.Random(str(seed))
        self._agenda: list[tuple[int, int, str | bytes | Parcel]] = []
        self._order = count()
        self._now = 0
        self._due: set[str] = set()
        self._turns = dict.fromkeys(self.sandbox.keys, 0)
        self._runners: dict[str, Runner] = {}
        self._returning: list[str] = []
        self._failures: dict[str, JustActError] = {}

    def run(self) -> Ending:
        """Play until nobody can make progress."""
        try:
            for name in self.sandbox.keys:
                self._start(name)
            self._work_off_agenda()
            while self._returning or self._advance_the_clock():
                if self._returning:
                    self._start(self._returning.pop(0))
                self._work_off_agenda()
            waiting = {name: runner.waiting() for name, runner in sorted(self._runners.items())}
            return Ending(
                {name: waits for name, waits in waiting.items() if waits},
                sorted(self.sandbox.keys.keys() - self._runners.keys()),
                list(self._failures.values()),
            )
        finally:
            for runner in self._runners.values():
                runner.close()

    def _advance_the_clock(self) -> bool:
        """Time passes only while nobody can make progress. Says whether anyone slept."""
        sleepers = {
            name: wake for name, r in self._runners.items() if (wake := r.wake()) is not None
        }
        if sleepers:
            self.sandbox.now = min(sleepers.values())
            for name in self._runners:
                self._wake(name)
        return bool(sleepers)

    def _work_off_agenda(self) -> None:
        while self._agenda:
            self._now, _, item = heapq.heappop(self._agenda)
            if isinstance(item, Parcel):
                self._deliver(item)
            elif isinstance(item, bytes):
                self._enter(item)
            else:
                self._due.discard(item)
                self._turn(item)

    def _schedule(self, item: str | bytes | Parcel, longest_delay: int) -> None:
        due = self._now + 1 + int(self._random.random() * longest_delay)
        heapq.heappush(self._agenda, (due, next(self._order), item))

    def _wake(self, name: str) -> None:
        if name in self._runners and name not in self._due:
            self._due.add(name)
            self._schedule(name, 10)

    def _start(self, name: str) -> None:
        self._runners[name] = Runner(self.sandbox.start(name), self._cast)
        for other, runner in self._runners.items():
            runner.node.reads.retry()
            self._wake(other)

    def _deliver(self, parcel: Parcel) -> None:
        if parcel.durable or parcel.receiver in self._runners:
            self.sandbox.network.deliver(parcel)
            self._wake(parcel.receiver)

    def _enter(self, entry: bytes) -> None:
        self._entering.remove(entry)
        self.sandbox.network.submitted.remove(entry)
        self.sandbox.network.ledger.append(entry)
        for name in self._runners:
            self._wake(name)

    def _turn(self, name: str) -> None:
        runner, network = self._runners[name], self.sandbox.network
        if self._turns[name] >= self._faults.crashes.get(name, MAX_TURNS + 1):
            self._take_down(name, returns=False)
            return
        self._turns[name] += 1
        if self._turns[name] > MAX_TURNS:
            raise InputError(f"the scenario does not end: {name} has taken {MAX_TURNS:,} turns")
        position = len(network.ledger)
        runner.node.turn(runner.work)
        self._failures |= {str(failure): failure for failure in runner.failures}
        self._post()
        if runner.crash is not None:
            self._take_down(name, returns=runner.crash)
        elif self._random.random() < self._faults.reboot:
            self._take_down(name, returns=True)
        if len(network.ledger) > position:
            for other in self._runners:
                self._wake(other)

    def _post(self) -> None:
        """Only gossip is dropped: on a real network, requests for data are repeated."""
        network, chance = self.sandbox.network, self._random.random
        for entry in network.submitted:
            if entry not in self._entering:
                self._entering.add(entry)
                self._schedule(entry, 50)
        posted, network.posted = network.posted, []
        for parcel in posted:
            if parcel.durable and chance() < self._faults.drop:
                continue
            for _ in range(1 + (chance() < self._faults.repeat)):
                self._schedule(parcel, 1000 if chance() < 0.1 else 50)

    def _take_down(self, name: str, returns: bool) -> None:
        runner = self._runners.pop(name)
        runner.close()
        if not runner.node.knows.crashed:
            runner.node.journal.record(Crashed())
            runner.node.journal.commit()
        if returns:
            self._returning.append(name)
