"""Timing rivals in turn, and printing the results as Markdown."""

import gc
import time
from collections.abc import Callable, Iterable, Sequence
from statistics import median


def both_seconds(call: Callable[..., object], *arguments: object) -> tuple[float, float]:
    """CPU time and time by the clock. The collector stays on, but starts with nothing left over."""
    gc.collect()
    clock, cpu = time.perf_counter(), time.process_time()
    call(*arguments)
    return time.process_time() - cpu, time.perf_counter() - clock


def cpu_seconds(call: Callable[..., object], *arguments: object) -> float:
    return both_seconds(call, *arguments)[0]


class Samples:
    """One row of times for each repetition. Those in a row were taken just after each other."""

    def __init__(self, rows: Iterable[Sequence[float]]) -> None:
        self._rows = list(rows)

    def typical(self, column: int) -> float:
        return median(row[column] for row in self._rows)

    def ratio(self, column: int, other: int) -> float:
        """Taken within each row, so that a slow spell of the machine cancels out."""
        return median(row[column] / row[other] for row in self._rows)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.{2 if seconds < 0.01 else 1 if seconds < 0.1 else 0}f} ms"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
