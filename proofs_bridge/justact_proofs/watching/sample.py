"""`--file`: the checks that depend on a file, likeliest first, until one fails or time is up."""

import os
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import groupby
from pathlib import Path
from textwrap import fill
from typing import NamedTuple

from justact_proofs.watching.definitions import contracted
from justact_proofs.watching.dependencies import distances
from justact_proofs.watching.loading import Unusable, loading, spec_folder
from justact_proofs.worker import Order, Outcome

SECONDS = 27
"""No search goes on after this. Shrinking what it found takes `worker.GRACE` more at most."""

_BATCH = 6
"""Checks to a process. Each process loads the spec anew, which takes a second."""
_KINDS = ("examples", "contracts", "properties", "machines", "harnesses")


class Planned(NamedTuple):
    name: str
    kind: str


def _modules(file: Path) -> list[str]:
    """A package's first page stands for all its modules, and a grammar for those that name it."""
    spec, path = spec_folder(), file.resolve()
    if not path.is_file():
        raise Unusable(f"{file} is {'a folder. Name one file' if path.is_dir() else 'not there'}")
    sources = sorted(spec.rglob("*.py"))
    if not path.is_relative_to(spec):
        chosen = []
    elif path.suffix != ".py":
        chosen = [each for each in sources if f'"{path.name}"' in each.read_text("utf-8")]
    elif path.name == "__init__.py" and not path.parent.name.startswith("_"):
        chosen = [each for each in sources if each.is_relative_to(path.parent)]
    else:
        is_private = any(part.startswith("_") for part in path.relative_to(spec).parts)
        chosen = sources if is_private else [path]
    if not chosen:
        raise Unusable(f"{file} is no part of the spec, which is in {spec}")
    return [".".join(each.relative_to(spec.parent).with_suffix("").parts) for each in chosen]


def plan(file: Path) -> list[Planned]:
    """Examples take no time. Then come the nearest checks, and first those against `impl/`."""
    modules = _modules(file)
    from justact_proofs.machines.rules import MACHINES
    from justact_proofs.properties.catalogue import PROPERTIES
    from justact_proofs.registry import HARNESSES

    own = contracted()
    examples = {name: each.code() for name, each in own.items() if each.is_example}
    # A generator uses the spec too, but claims nothing of it.
    properties = {name: (c.theorem, *c.fixed.values(), c.split) for name, c in PROPERTIES.items()}
    groups: Sequence[Mapping[str, object]] = [
        examples,
        {name: each.code() for name, each in own.items() if name not in examples},
        properties,
        MACHINES,
        HARNESSES,
    ]
    kinds = {name: kind for kind, group in zip(_KINDS, groups, strict=True) for name in group}
    steps = distances({name: each for group in groups for name, each in group.items()}, modules)

    def rank(name: str) -> tuple[int, int]:
        theorem, kind = name.partition("[")[0], kinds[name]
        if kind == "properties":
            compares = f"{theorem}[spec]" not in PROPERTIES
            return (1 if compares else 3 if name.endswith("[spec]") else 5), steps[name]
        is_own = steps[name] <= 1
        return {"examples": 0, "contracts": 2 if is_own else 4}.get(kind, 6), steps[name]

    return [Planned(name, kinds[name]) for name in sorted(steps, key=rank)]


def _orders(planned: Sequence[Planned], seed: int, cases: int, until: float) -> list[Order]:
    """The two likeliest properties get a process each, and most of the time."""
    orders: list[Order] = []
    for kind, group in groupby(planned, lambda each: each.kind):
        names = [each.name for each in group]
        while names:
            leads = kind == "properties" and len(orders) < 3
            size = (
                len(names) if kind == "examples" else 1 if leads or kind in _KINDS[3:] else _BATCH
            )
            batch, names, each = names[:size], names[size:], 5 if leads else 1
            orders.append(
                Order(batch, seed, cases, 2, until_caught=True, seconds=each, until=until)
            )
    return orders


def _summary(planned: Sequence[Planned], outcomes: Mapping[str, Outcome]) -> str:
    ran = {name for name, outcome in outcomes.items() if outcome.status == "held"}
    totals, done = (
        Counter(p.kind for p in planned),
        Counter(p.kind for p in planned if p.name in ran),
    )
    counts = [f"{done[kind]} of {totals[kind]} {kind}" for kind in _KINDS if totals[kind]]
    cases = sum(tally["cases"] for each in outcomes.values() for tally in each.tallies.values())
    left = [each.name for each in planned if each.name not in ran]
    more = f", and {len(left) - 12} more" * (len(left) > 12)
    lines = [
        f"No counterexample in {', '.join(counts)}, with {cases:,} generated cases.",
        f"Left out: {', '.join(left[:12]) or 'no check'}{more}.",
        "This is a sample: each search was cut short. `make prove` runs every theorem in full.",
    ]
    return "\n".join(fill(line, 100) for line in lines)


def run(file: Path, seed: int, cases: int, processes: int) -> int:
    """Gives the exit code."""
    until = time.time() + SECONDS
    with loading():
        planned = plan(file)
    from justact_proofs.jobs import Job, run_all

    if not planned:
        print(f"No contract, example or theorem depends on {file}, so nothing was checked.")
        return 0
    print(f"{len(planned)} checks depend on {os.path.relpath(file)}", flush=True)
    outcomes: dict[str, Outcome] = {}
    jobs = [Job(order) for order in _orders(planned, seed, cases, until)]
    with closing(run_all(jobs, processes)) as ending:
        for outcome in (outcome for _, some in ending for outcome in some):
            if outcome.status in ("refuted", "failed"):
                print(f"\n{outcome.detail.rstrip()}")
                return 1
            outcomes[outcome.check] = outcome
    print(_summary(planned, outcomes))
    return 0
