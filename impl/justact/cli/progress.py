"""Telling the user, on standard error, how far a long job has come."""

import math
import sys
import time
from types import TracebackType


def _duration(seconds: float) -> str:
    minutes, rest = divmod(math.ceil(seconds), 60)
    if minutes >= 60:
        return "{} h {} min".format(*divmod(minutes, 60))
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


class Progress:
    """Silent for the first second. A terminal then gets one line that changes, and a log a few."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._live = sys.stderr.isatty()
        self._shown = False
        self._began, self._first, self._total = time.monotonic(), 0, 0
        self._next = self._began + 1

    def begin(self, done: int, total: int) -> None:
        """What was `done` before does not count towards the speed."""
        self._began, self._first, self._total = time.monotonic(), done, total

    def __call__(self, done: int, total: int = 0) -> None:
        now, total = time.monotonic(), total or self._total
        if now < self._next or not (done or total):
            return
        share = f" of {total / 1e6:,.1f} MB ({done / total:.0%})" if total else " MB"
        text = f"{self._label}: {done / 1e6:,.1f}{share}"
        if self._first < done < total and now > self._began:
            rate = (done - self._first) / (now - self._began)
            text += f", {rate / 1e6:,.1f} MB/s, {_duration((total - done) / rate)} left"
        self._show(text, now)

    def count(self, done: int, total: int) -> None:
        """For a job of so many steps, which take any time."""
        if (now := time.monotonic()) >= self._next:
            self._show(f"{self._label}: {done:,} of {total:,}", now)

    def _show(self, text: str, now: float) -> None:
        self._next, self._shown = now + (0.1 if self._live else 5), True
        print(f"\r{text}\x1b[K" if self._live else text + "\n", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.clear()

    def clear(self) -> None:
        if self._live and self._shown:
            self._shown = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
