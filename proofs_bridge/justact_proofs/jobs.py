"""Running every check, on the real code and on its mutants, over all cores."""

import json
import os
import subprocess
import sys
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import nullcontext
from dataclasses import asdict, dataclass, replace

from justact_proofs.machines.rules import MACHINES
from justact_proofs.mutants import MUTANTS
from justact_proofs.mutants.mutation import Mutant
from justact_proofs.properties.catalogue import PROPERTIES
from justact_proofs.registry import HARNESSES
from justact_proofs.worker import Order, Outcome

# A search for a mutant's counterexample ends at the first one, so room to spare costs nothing.
_MUTANT_CASES, _MUTANT_RUNS = 20_000, 1_000
_MUTANT_SECONDS = 3_600
_CHECKS_PER_PROCESS = 4


@dataclass(frozen=True)
class Job:
    order: Order
    mutant: Mutant | None = None

    def run(self) -> list[Outcome]:
        """One outcome for each check, even if the process dies."""
        with self.mutant.planted() if self.mutant else nullcontext() as root:
            order = replace(self.order, root=str(root) if root else None)
            command = [
                sys.executable,
                "-P",
                "-m",
                "justact_proofs.worker",
                json.dumps(asdict(order)),
            ]
            try:
                ended = subprocess.run(
                    command,
                    env=_environment(order),
                    capture_output=True,
                    encoding="utf-8",
                    timeout=_MUTANT_SECONDS if root else None,
                )
                printed, complaint = ended.stdout, ended.stderr
            except subprocess.TimeoutExpired as error:
                printed, complaint = "", str(error)
        outcomes = [Outcome(**json.loads(line)) for line in printed.splitlines()]
        unfinished = order.checks[len(outcomes) :]
        return outcomes + [Outcome(check, "failed", complaint) for check in unfinished]


def _environment(order: Order) -> dict[str, str]:
    # The implementation's costly contracts run under Hypothesis. They are off for a mutant, which
    # the named theorem itself has to catch.
    slow = order.root is None and HARNESSES.keys().isdisjoint(order.checks)
    paths = filter(None, [order.root, os.environ.get("PYTHONPATH")])
    return os.environ | {
        "ICONTRACT_SLOW": "1" if slow else "",
        "PYTHONHASHSEED": "0",
        "PYTHONIOENCODING": "utf-8",
        "PYTHONOPTIMIZE": "",
        "PYTHONPATH": os.pathsep.join(paths),
    }


def plan(checks: Collection[str], seed: int, cases: int, runs: int) -> list[Job]:
    """The jobs for these checks, with the longest first."""
    jobs = []
    for kind, size in (
        (MACHINES, 1),
        (HARNESSES, _CHECKS_PER_PROCESS),
        (PROPERTIES, _CHECKS_PER_PROCESS),
    ):
        names = [name for name in kind if name in checks]
        batches = [names[start : start + size] for start in range(0, len(names), size)]
        jobs += [Job(Order(batch, seed, cases, runs)) for batch in batches]
    for mutant in MUTANTS:
        if named := [name for name in mutant.caught_by if name in checks]:
            jobs.append(Job(Order(named, seed, _MUTANT_CASES, _MUTANT_RUNS), mutant))
    return jobs


def run_all(jobs: Sequence[Job], processes: int) -> Iterator[tuple[Job, list[Outcome]]]:
    """Each job with its outcomes, as it ends."""
    pool = ThreadPoolExecutor(processes)
    try:
        running = {pool.submit(job.run): job for job in jobs}
        for future in as_completed(running):
            yield running[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)
