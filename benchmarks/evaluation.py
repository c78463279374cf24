"""The engine beside clingo."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from statistics import geometric_mean

from benchmarks import peer
from benchmarks.processes import JUSTACT, measure
from benchmarks.timing import Samples, cpu_seconds, milliseconds, print_table
from benchmarks.workloads import WORKLOADS, case_study_action, closure, game, payload_text, workflow
from justact.core.judge import judge
from justact.core.statements import Action
from justact.slick.engine import evaluate
from justact.slick.reader import parse

_seeds = count()


def _checked_size(text: str) -> int:
    """The number of true facts, once both engines are seen to find the same."""
    policy = parse(text)
    model = evaluate(policy)
    if not model.valid or model.trues != peer.truths(peer.twin(policy)):
        raise SystemExit("a workload is invalid, or the two engines disagree on it")
    return len(model.trues)


def _three_ways(name: str) -> tuple[float, float, float]:
    policy = parse(WORKLOADS[name](next(_seeds)))
    program, text = peer.twin(policy), WORKLOADS[name](next(_seeds))
    return (
        cpu_seconds(lambda: len(evaluate(policy).trues)),
        cpu_seconds(lambda: len(evaluate(parse(text)).trues)),
        cpu_seconds(peer.solve, program),
    )


def engine(folder: Path, repetitions: int) -> None:
    def rows() -> Iterator[list[str]]:
        ratios = []
        for name, generate in WORKLOADS.items():
            text = generate(next(_seeds))
            facts = _checked_size(text)
            (folder / "workload.slick").write_text(text)
            peak = measure(*JUSTACT, "eval", folder / "workload.slick").megabytes
            times = Samples(_three_ways(name) for _ in range(repetitions * (1 + 5000 // facts)))
            ratios.append((times.ratio(0, 2), times.ratio(1, 2)))
            yield [
                name,
                f"{facts:,}",
                milliseconds(times.typical(2)),
                milliseconds(times.typical(0)),
                *(f"{ratio:.2f}" for ratio in ratios[-1]),
                f"{peak:.0f} MB",
            ]
        means = [f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True)]
        yield ["geometric mean", "", "", "", *means, ""]

    header = ["Workload", "True facts", "clingo", "`evaluate`", "Ratio", "Ratio from text"]
    print_table("Evaluation", [*header, "Peak of `eval`"], rows())


def _judge_all(actions: list[Action]) -> None:
    for action in actions:
        if not judge(action, action.payload, (action.basis,)).permitted:
            raise SystemExit("a generated action is not permitted")


def solve_all(programs: list[str]) -> None:
    for program in programs:
        peer.solve(program)


def judging(folder: Path, repetitions: int) -> None:
    batch = 20

    def three_ways() -> tuple[float, float, float]:
        read, unread = ([case_study_action(next(_seeds)) for _ in range(batch)] for _ in range(2))
        programs = [peer.twin(parse(payload_text(action))) for action in read]
        return (
            cpu_seconds(_judge_all, read) / batch,
            cpu_seconds(_judge_all, unread) / batch,
            cpu_seconds(solve_all, programs) / batch,
        )

    times = Samples(three_ways() for _ in range(5 * repetitions))
    clingo = milliseconds(times.typical(2))
    rows = [
        [case, clingo, milliseconds(times.typical(column)), f"{times.ratio(column, 2):.2f}"]
        for column, case in enumerate(["were read when they arrived", "have yet to be read"])
    ]
    print_table("Judging a new action", ["Its new statements", "clingo", "`judge`", "Ratio"], rows)


def growth(folder: Path, repetitions: int) -> None:
    def rows() -> Iterator[list[str]]:
        for generate, sizes in [(workflow, (75, 500)), (closure, (70, 220)), (game, (500, 5000))]:
            small, large = (len(evaluate(parse(generate(size, 0))).trues) for size in sizes)
            times = Samples(
                [cpu_seconds(evaluate, parse(generate(size, next(_seeds)))) for size in sizes]
                for _ in range(3 * repetitions)
            )
            tenfold = times.ratio(1, 0) * 10 * small / large
            yield [generate.__name__, f"{small:,}", f"{large:,}", f"{tenfold:.1f}"]

    header = ["Workload", "From facts", "To facts", "Times the time, for ten times the facts"]
    print_table("Growth", header, rows())
