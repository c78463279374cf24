"""Whole processes: starting up, auditing, and withstanding hostile input."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks import peer
from benchmarks.evaluation import solve_all
from benchmarks.hostile import ATTACKS
from benchmarks.processes import JUSTACT, Usage, measure, withstand
from benchmarks.timing import Samples, both_seconds, milliseconds, print_table
from benchmarks.traces import authors_trace, signed_trace
from benchmarks.workloads import case_study_action, payload_text
from justact.core.statements import Action
from justact.slick.reader import parse

_ACTIONS = 1000
_FORMATS: dict[str, Callable[[Sequence[Action]], Iterator[bytes]]] = {
    "the authors'": authors_trace,
    "signed, edition 1": signed_trace,
    "signed, edition 2": partial(signed_trace, edition=2),
}


def _succeed(*command: str | Path) -> Usage:
    usage = measure(*command)
    if usage.code:
        raise SystemExit(f"{command} exited with {usage.code}: {usage.errors}")
    return usage


def startup(folder: Path, repetitions: int) -> None:
    policy = folder / "small.slick"
    policy.write_text(payload_text(case_study_action(0)))
    commands = [(sys.executable, "-c", "pass"), (*JUSTACT, "eval", str(policy))]
    times = Samples([_succeed(*c).seconds for c in commands] for _ in range(5 * repetitions))
    row = [*(milliseconds(times.typical(at)) for at in (0, 1)), f"{times.ratio(1, 0):.1f}"]
    print_table("Starting up", ["`python -c pass`", "`justact eval` on case-study", "Ratio"], [row])


def _written(path: Path, lines: Iterable[bytes]) -> Path:
    with path.open("wb") as file:
        file.writelines(lines)
    return path


def _audit(trace: Path) -> Usage:
    return _succeed(*JUSTACT, "audit", "--json", trace)


def audit(folder: Path, repetitions: int) -> None:
    actions = [case_study_action(seed) for seed in range(10 * _ACTIONS)]
    few = actions[:_ACTIONS]
    programs = [peer.twin(parse(payload_text(action))) for action in few]
    speed, memory = [], []

    def remember(title: str, trace: Path, usage: Usage) -> None:
        memory.append(
            [title, f"{trace.stat().st_size / 2**20:.0f} MB", f"{usage.megabytes:.0f} MB"]
        )

    for title, lines in _FORMATS.items():
        short = _written(folder / "short.jsonl", lines(few))
        long = _written(folder / "long.jsonl", lines(actions))
        runs = (_audit(short) for _ in range(repetitions))
        times = Samples((r.seconds, r.elapsed, *both_seconds(solve_all, programs)) for r in runs)
        pairs = [(_audit(short), _audit(long)) for _ in range(1 + repetitions // 3)]
        tenfold = Samples([usage.seconds for usage in pair] for pair in pairs).ratio(1, 0)
        figures = [milliseconds(times.typical(3)), milliseconds(times.typical(1))]
        ratios = [f"{times.ratio(1, 3):.2f}", f"{times.ratio(0, 2):.2f}"]
        speed.append([title, *figures, *ratios, f"{tenfold:.1f}"])
        remember(f"{title}, {len(few):,} actions", short, pairs[0][0])
        remember(f"{title}, {len(actions):,} actions", long, pairs[0][1])
    noisy = _written(folder / "noisy.jsonl", authors_trace(few, gossip=20))
    remember(f"the authors', {len(few):,} actions, all gossiped 20 times", noisy, _audit(noisy))
    header = [
        "Format",
        "clingo",
        "`justact audit`",
        "Ratio by the clock",
        "Ratio of CPU time",
        "Times the CPU time, for ten times as many",
    ]
    print_table(f"Auditing {_ACTIONS:,} different actions", header, speed)
    print_table("The audit's memory", ["Trace", "File", "Peak"], memory)


def hostile(folder: Path, repetitions: int) -> None:
    def rows() -> Iterator[list[str]]:
        for name, attack in ATTACKS.items():
            outcome, usage = withstand(attack, folder)
            if outcome not in attack.allowed:
                raise SystemExit(f"{name}: the outcome is {outcome}\n{usage.errors}")
            yield [name, outcome, f"{usage.seconds:.1f} s", f"{usage.megabytes:.0f} MB"]

    print_table("Hostile input", ["Policy", "Outcome", "Time", "Peak"], rows())
