"""`python -m justact_proofs.mutate`: which of cosmic-ray's changes no check catches."""

import argparse
import hashlib
import os
import signal
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from justact_proofs.__main__ import CASES, RUNS
from justact_proofs.jobs import Job, run_all
from justact_proofs.mutate.changes import EXCUSES, changes_to, excuses, files
from justact_proofs.mutate.slips import PACKAGES, Change, Slips
from justact_proofs.mutate.timing import time_slips
from justact_proofs.report import Progress
from justact_proofs.worker import Order

_LEDGER = ["ledger_matches_spec[impl]"]
_GOVERNED = ["governed", "serving"]
_ENGINE = ["engine_matches_spec[corners]", "engine_matches_spec[impl]"]
_BLAME = ["blame_matches_spec[impl]", "honest_never_blamed[spec]", "blame_is_complete[spec]"]
_DUTIES = ["ledger_matches_spec[duties]", "confidants"]
_DECISIONS = [
    "dec_justifies[impl]",
    "dec_sourced[impl]",
    "enum_effects_of[impl]",
    "decide_via[impl]",
]
_UPDATES = ["runtime_refines_spec[impl]", "reachable_implies_accurate[spec]"]
CHECKS = {
    "justact_spec/framework/growth": [
        "growth_is_reflexive",
        "growing_preserves_sourced[spec]",
        "effects_survive_growth",
    ],
    "justact_spec/framework/": [*_DECISIONS, "based_is_weakly_based", "effects_survive_growth"],
    **{
        f"justact_spec/ledger/{name}": _BLAME
        for name in ("blame", "conduct", "findings", "receipts")
    },
    **{f"justact_spec/ledger/{name}": _DUTIES for name in ("duties", "vouching")},
    "justact_spec/ledger/confidence": ["honest_never_leaks[spec]", "confidants"],
    "justact_spec/ledger/": [*_LEDGER, _DUTIES[0]],
    "justact_spec/slick/deadlines": _DUTIES,
    "justact_spec/runtime/accesses": [
        "enforce_needs_permission",
        "nodes[enforce]",
        "nodes[observe]",
    ],
    "justact_spec/runtime/messages": ["enum_effects_of[spec]", *_DECISIONS],
    "justact_spec/runtime/": [*_UPDATES, *_DECISIONS, "permitted_to_enact_is_permitted[spec]"],
    "justact_spec/slick/reader": ["reader_matches_grammar[impl]"],
    "justact_spec/slick/characters": ["reader_matches_grammar[impl]"],
    "justact_spec/slick/safety": ["dec_safe[impl]", *_ENGINE],
    "justact_spec/slick/comparisons": [*_ENGINE, "timeless_without_now[spec]"],
    "justact_spec/slick/semantics": [*_ENGINE, "dec_valid[impl]"],
    "justact_spec/slick/syntax": [*_ENGINE, "dec_safe[impl]"],
    "justact_spec/slick/": _ENGINE,
    "justact/core/documents": ["signatures_cover_all[impl]", *_LEDGER, "confidants"],
    "justact/core/updates": _UPDATES,
    "justact/core/decisions": [*_DECISIONS, *_LEDGER],
    "justact/core/knowledge": ["indexed", "confidants", *_GOVERNED, "nodes[observe]"],
    "justact/core/payloads": [*_DECISIONS, _DUTIES[0], *_LEDGER],
    "justact/core/statements": [*_DECISIONS, *_LEDGER],
    "justact/core/roster": _LEDGER,
    "justact/core/blame": ["blame_matches_spec[impl]", *_LEDGER, _DUTIES[0], "liars"],
    **{f"justact/core/{name}": _DUTIES for name in ("duties", "grounds")},
    "justact/core/": [*_LEDGER, _DUTIES[0], _BLAME[0], "governed"],
}
"""By the first prefix that fits a file: the checks that reach it, the likeliest to catch first."""

_CAUGHT = Path("build", "mutants-caught.txt")
_TESTS = ["tests/spec/test_examples.py::test_an_example_is_true", "tests/core/test_edges.py"]


def _order(checks: list[str], share: float) -> Order:
    sizes = round(CASES * share), round(RUNS * share)
    return Order(checks, 0, *sizes, cpu_seconds=max(60, round(300 * share)), until_caught=True)


def _checks(file: str) -> list[str]:
    """The theorems' come first, so that they get the credit."""
    return next(checks for prefix, checks in CHECKS.items() if file.startswith(prefix)) + _TESTS


def _called(checks: Iterable[str], share: float, processes: int) -> dict[str, set[str]]:
    """What each calls in the real code. One that fails there would seem to catch every mutant."""
    orders = [replace(_order([check], share), cpu_seconds=None, profile=True) for check in checks]
    called = {}
    for _, (outcome,) in run_all([*map(Job, orders)], processes):
        if outcome.status != "held":
            sys.exit(f"{outcome.check} does not pass without a mutant:\n{outcome.detail}")
        called[outcome.check] = {*outcome.called}
    return called


def _job(change: Change, share: float, called: Mapping[str, set[str]]) -> Job:
    """A check that never calls the changed function would run just as it does without it."""
    (package, _, path), name = change.file.partition("/"), change.name.partition(":")[0]
    place, is_function = f"{PACKAGES[package] / path}:{name}", f"def {name}(" in change.source
    checks = [each for each in _checks(change.file) if place in called[each] or not is_function]
    return Job(replace(_order(checks, share), file=change.file, source=change.source))


def _mark(change: Change) -> str:
    return hashlib.sha256(f"{change.file}\n{change.source}".encode()).hexdigest()


def _note(change: Change, status: str, check: str) -> None:
    with _CAUGHT.open("a", encoding="utf-8") as file:
        print(_mark(change), status, check, file=file)


def _survivors(changes: Sequence[Change], share: float, processes: int) -> list[Change]:
    """Notes each change that is caught, as soon as it is. A crash counts: `make prove` fails."""
    if not changes:
        return []
    checks = dict.fromkeys(check for change in changes for check in _checks(change.file))
    called = _called(checks, share, processes)
    jobs = [_job(change, share, called) for change in changes]
    by_job, progress = dict(zip(map(id, jobs), changes, strict=True)), Progress(len(jobs))
    survivors = []
    for job, outcomes in run_all(jobs, processes):
        change, caught = by_job[id(job)], [each for each in outcomes if each.status != "held"]
        if caught:
            _note(
                change, "tested" if caught[0].check in _TESTS else caught[0].status, caught[0].check
            )
        else:
            survivors.append(change)
        progress.advance(f"{change.file}:{change.line}: {change.name}", bool(caught))
    return survivors


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m justact_proofs.mutate",
        description=f"Try cosmic-ray's mutants on the theorems. Those in {_CAUGHT} are skipped.",
    )
    parser.add_argument("parts", nargs="*", metavar="TEXT", help="only files with this in the path")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="processes")
    parser.add_argument("--quick", action="store_true", help="stop after a fifth of the cases")
    parser.add_argument(
        "--slips",
        type=int,
        metavar="N",
        help="instead, time CrossHair and --file on N slips in each package of the spec",
    )
    args = parser.parse_args(arguments)
    if args.slips is not None:
        if args.slips < 1 or args.parts:
            parser.error("--slips takes a positive number, and no files")
        return time_slips(args.slips, max(1, args.jobs))
    chosen = dict.fromkeys(file for part in args.parts or [""] for file in files() if part in file)
    if not chosen:
        parser.error(f"no file of spec/ or core/ has {args.parts[0]!r} in its path")
    changes, excused = [change for file in chosen for change in changes_to(file)], excuses()
    _CAUGHT.parent.mkdir(exist_ok=True)
    _CAUGHT.touch()

    def caught() -> dict[str, str]:
        return dict(line.split()[:2] for line in _CAUGHT.read_text("utf-8").splitlines())

    known = caught()
    left, processes = [c for c in changes if _mark(c) not in known], max(1, args.jobs)
    left = _survivors(left, 0.2, processes)
    left = left if args.quick else _survivors(left, 1.0, processes)
    surviving = sorted(change for change in left if (change.file, change.name) not in excused)
    for change in surviving:
        print(f"{change.file}:{change.line}: survived: {change.name}")
    slips = Slips()  # The tests try these, with the same excuses.
    needed = [*left, *(slip for file in slips.sources for slip in slips.of(file))]
    stale = {each for each in excused if each[0] in chosen} - {(c.file, c.name) for c in needed}
    for file, name in sorted(stale):
        print(f"{EXCUSES.name}: no change to {file} that survives is {name!r}")
    known = caught()
    counts = Counter(known.get(_mark(change), "excused") for change in {*changes} - {*surviving})
    counts["surviving"] = len(surviving)
    print(f"{len(changes)} mutants:", ", ".join(f"{n} {kind}" for kind, n in counts.most_common()))
    return 1 if surviving or stale else 0


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(main())
