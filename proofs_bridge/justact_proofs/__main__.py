"""`python -m justact_proofs`: check the theorems, and print one table."""

import argparse
import os
import secrets
import signal
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CASES, RUNS = 200, 30
DEEP_SCALE = 4


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m justact_proofs",
        description="Check the theorems with Hypothesis and CrossHair, and those with mutants.",
        epilog="exit codes: 0 all holds, 1 something does not, 2 bad input",
    )
    parser.add_argument("theorems", nargs="*", metavar="THEOREM", help="only these (default: all)")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--file",
        type=Path,
        metavar="PATH",
        help="a quick sample of the checks that depend on a file of the spec",
    )
    mode.add_argument("--watch", action="store_true", help="that sample, whenever a file is saved")
    mode.add_argument("--replay", nargs="+", metavar="TEXT", help="what a counterexample gives")
    parser.add_argument("--deep", action="store_true", help=f"a fresh seed, and scale {DEEP_SCALE}")
    parser.add_argument("--seed", type=int, help="the seed of all generated cases (default: 0)")
    parser.add_argument("--scale", type=_positive, help="try this many times as many cases")
    parser.add_argument("--jobs", type=_positive, default=os.cpu_count() or 1, help="processes")
    parser.add_argument("--times", action="store_true", help="list what each check cost")
    return parser


def _coq_is_built() -> bool:
    from justact_proofs.coq.project import REFERENCE

    built = REFERENCE.source("Theorems").with_suffix(".vo")
    return built.is_file() and all(
        source.with_suffix(".vo").is_file()
        and source.stat().st_mtime <= source.with_suffix(".vo").stat().st_mtime
        for source in REFERENCE.theories.rglob("*.v")
        if source.with_suffix(".vo").is_file()
    )


def _quickly(args: argparse.Namespace, seed: int, scale: int) -> int:
    from justact_proofs.watching import replaying, sample, saving
    from justact_proofs.watching.loading import Unusable, spec_folder

    try:
        if args.replay:
            return replaying.replay(*args.replay)
        if not args.watch:
            return sample.run(args.file, seed, CASES * scale, args.jobs)
        saving.watch(spec_folder(), [f"--seed={seed}", f"--scale={scale}", f"--jobs={args.jobs}"])
    except Unusable as error:
        print(f"error: {error}", file=sys.stderr)
    return 2


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    args = parser.parse_args(arguments)
    seed = args.seed if args.seed is not None else secrets.randbelow(10**9) if args.deep else 0
    scale = args.scale or (DEEP_SCALE if args.deep else 1)
    if args.file is not None or args.watch or args.replay:
        if args.theorems:
            parser.error(
                f"--file, --watch and --replay take no theorem, such as {args.theorems[0]!r}"
            )
        return _quickly(args, seed, scale)

    from justact_proofs import jobs, registry
    from justact_proofs.coq import proved_theorems
    from justact_proofs.report import Progress, Results

    if unknown := sorted({*args.theorems} - {entry.name for entry in registry.ENTRIES}):
        parser.error(f"there is no theorem {unknown[0]!r}; docs/theorems.md lists them")
    entries = [e for e in registry.ENTRIES if e.name in args.theorems or not args.theorems]
    planned = jobs.plan(entries, seed, CASES * scale, RUNS * scale)
    print(f"Checking {len(entries)} of the theorems, with seed {seed}", file=sys.stderr, flush=True)
    results, progress = Results(), Progress(len(planned))
    with ThreadPoolExecutor(1) as aside:
        # Building the proofs takes too long for a quick answer on some theorems.
        ask_coq = not args.theorems or (any(e.in_coq for e in entries) and _coq_is_built())
        coq = aside.submit(proved_theorems if ask_coq else lambda: None)
        for job, outcomes in jobs.run_all(planned, args.jobs):
            for outcome in outcomes:
                results.add(job.mutant, outcome)
            as_wanted = {o.status for o in outcomes} == {"refuted" if job.mutant else "held"}
            progress.advance(str(job), as_wanted)
        if not coq.done():
            print("Waiting for Coq", file=sys.stderr, flush=True)

    proved, problems = coq.result(), results.problems() + registry.gaps()
    if proved is not None:
        problems += [
            f"Coq does not prove {e.name}" for e in entries if e.in_coq and e.name not in proved
        ]
    print(results.table(entries, proved), results.summary(), *problems, sep="\n\n")
    if args.times:
        print("", *results.times(), sep="\n")
    if problems:
        print(
            f"\nFAILED. To repeat: python -m justact_proofs --seed {seed} --scale {scale} [THEOREM]"
        )
    return 1 if problems else 0


if __name__ == "__main__":
    # So that the workers end too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
