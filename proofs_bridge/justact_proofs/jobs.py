"""Running every check, on the real code and on its mutants, over all cores."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from queue import SimpleQueue
from typing import Self

from justact_proofs.machines.rules import MACHINES
from justact_proofs.mutate.mutants import Mutant, StaleMutant
from justact_proofs.properties.catalogue import PROPERTIES, WEIGHTS
from justact_proofs.registry import HARNESSES, Entry
from justact_proofs.worker import Order, Outcome

# A search for a mutant's counterexample ends at the first one, so room to spare costs nothing.
_MUTANT_CASES, _MUTANT_RUNS = 20_000, 1_000
_MUTANT_SECONDS = 300
_PARTS = 2
"""A long check runs in parts with different seeds, so that one theorem keeps two cores busy."""


class Worker:
    """A warm process. See `worker`."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "justact_proofs.worker"],
            env=os.environ | {"ICONTRACT_SLOW": "", "PYTHONHASHSEED": "0", "PYTHONOPTIMIZE": ""},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="ascii",
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError), self._process:
            self._process.terminate()

    def run(self, order: Order) -> list[Outcome]:
        """One outcome for each check, even if the process dies. A sample may end sooner."""
        orders, answers = self._process.stdin, self._process.stdout
        assert orders is not None and answers is not None
        with suppress(BrokenPipeError):
            print(json.dumps(asdict(order)), file=orders, flush=True)
        outcomes = []
        while (line := answers.readline()).startswith("{") and line.endswith("}\n"):
            outcomes.append(Outcome(**json.loads(line)))
        if line == "0\n":
            return outcomes
        if line == f"{-signal.SIGALRM}\n":
            return outcomes
        killed = line == f"{-signal.SIGKILL}\n"
        why = "it ran out of time or memory" if killed else f"its process ended: {line.strip()}"
        unfinished = order.checks[len(outcomes) :][: 1 if order.until_caught else None]
        return outcomes + [Outcome(check, "failed", why) for check in unfinished]


@dataclass(frozen=True)
class Job:
    order: Order
    mutant: Mutant | None = None

    def __str__(self) -> str:
        return f"the mutant '{self.mutant.fault}'" if self.mutant else ", ".join(self.order.checks)

    def run(self, worker: Worker) -> list[Outcome]:
        return worker.run(self.order)


def against(mutant: Mutant, checks: list[str], seed: int = 0) -> Job:
    """The costly contracts stay off: the named theorem itself has to catch the fault."""
    fault = mutant.file, mutant.mutated_source(), _MUTANT_SECONDS
    return Job(Order(checks, seed, _MUTANT_CASES, _MUTANT_RUNS, *fault), mutant)


def plan(entries: Sequence[Entry], seed: int, cases: int, runs: int) -> list[Job]:
    """The jobs for these theorems, with the longest first.

    A long check runs without contracts. They would double its time, and it asks the spec itself.
    """
    checks = {check for entry in entries for check in entry.checks}
    long = [
        name for name in (*MACHINES, *PROPERTIES) if name in MACHINES or WEIGHTS.get(name, 1) > 1
    ]
    sizes = -(-cases // _PARTS), -(-runs // _PARTS)
    jobs = [
        Job(Order([name], seed + 10**9 * part, *sizes))
        for name in long
        for part in range(_PARTS * (name in checks))
    ]
    jobs += [Job(Order([name], seed, cases, runs)) for name in HARNESSES if name in checks]
    for entry in entries:
        if short := [name for name in entry.properties if name not in long]:
            jobs.append(Job(Order(short, seed, cases, runs, slow_contracts=True)))
    for mutant in dict.fromkeys(mutant for entry in entries for mutant in entry.mutants):
        # The registry reports a stale mutant. The changed line must still meet the theorems.
        with suppress(StaleMutant):
            jobs.append(against(mutant, [c for c in mutant.caught_by if c in checks], seed))
    return jobs


def run_all(
    jobs: Sequence[Job], processes: int
) -> Generator[tuple[Job, list[Outcome]], None, None]:
    """Each job with its outcomes, as it ends. Closing it ends those that still run."""
    idle: SimpleQueue[Worker] = SimpleQueue()

    def run(job: Job) -> list[Outcome]:
        if job.order.until is not None and job.order.until < time.time():
            return []
        worker = idle.get()
        try:
            return job.run(worker)
        finally:
            idle.put(worker)

    with ExitStack() as stack:
        for _ in range(min(processes, len(jobs))):
            idle.put(stack.enter_context(Worker()))
        pool = ThreadPoolExecutor(processes)
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        running = {pool.submit(run, job): job for job in jobs}
        for future in as_completed(running):
            yield running[future], future.result()
