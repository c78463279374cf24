"""Runs checks in a process of its own, and prints what came of each as a line of JSON."""

import io
import json
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from justact_proofs.mutants.mutation import PACKAGES

CONFIRMED = "info: Confirmed over all paths."


@dataclass(frozen=True)
class Order:
    """`root` is where a mutant's copy of the packages lies."""

    checks: list[str]
    seed: int
    cases: int
    runs: int
    root: str | None = None


@dataclass(frozen=True)
class Outcome:
    """Only a counterexample refutes. A crash, a timeout or a vacuous property is `failed`."""

    check: str
    status: Literal["held", "refuted", "failed"]
    detail: str = ""
    tallies: dict[str, dict[str, int]] = field(default_factory=dict)


def read_crosshair(check: str, output: str) -> Outcome:
    """CrossHair exits 0 when it gives up, so nothing counts but what it prints."""
    lines = output.splitlines()
    if len(lines) == 1 and lines[0].endswith(CONFIRMED):
        return Outcome(check, "held")
    refuted = ": error: false when calling " in output or ": error: ViolationError" in output
    return Outcome(check, "refuted" if refuted else "failed", output or "nothing was checked")


def _analyse(check: str, module: str) -> Outcome:
    from crosshair.main import unwalled_main

    with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
        unwalled_main(["check", "--report_all", f"{module}.{check}"])
    return read_crosshair(check, output.getvalue())


def run_check(check: str, order: Order) -> Outcome:
    from justact_proofs.machines.rules import MACHINES
    from justact_proofs.properties.catalogue import PROPERTIES, WEIGHTS
    from justact_proofs.registry import HARNESSES

    if check in HARNESSES:
        return _analyse(check, HARNESSES[check].__module__)
    shrink = order.root is None
    try:
        if check in MACHINES:
            # Under one seed, the machines for the two modes would take the same steps.
            seed = order.seed + list(MACHINES).index(check)
            tallies = dict(MACHINES[check](order.runs, seed, shrink=shrink))
        else:
            tried, cases = PROPERTIES[check], order.cases * WEIGHTS.get(check, 1)
            tallies = {str(tried): tried(cases, order.seed, shrink=shrink)}
    except AssertionError as error:
        return Outcome(check, "refuted", "".join(traceback.format_exception_only(error)))
    except Exception:
        return Outcome(check, "failed", traceback.format_exc())
    return Outcome(check, "held", tallies={name: asdict(t) for name, t in tallies.items()})


def main(order: Order) -> None:
    for name, package in PACKAGES.items():
        if order.root is not None and package.parent != Path(order.root):
            sys.exit(f"{name} was loaded from {package}, and not from the mutant's copy")
    for check in order.checks:
        print(json.dumps(asdict(run_check(check, order))), flush=True)


if __name__ == "__main__":
    main(Order(**json.loads(sys.argv[1])))
