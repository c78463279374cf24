"""Telling the user, on standard error, how far a long job has come."""

import sys
import time
from types import TracebackType


class Progress:
    """Silent for the first second. A terminal then gets one line that changes, and a log a few."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._live = sys.stderr.isatty()
        self._next = time.monotonic() + 1
        self._shown = False

    def __call__(self, done: int, total: int = 0) -> None:
        now = time.monotonic()
        if now < self._next:
            return
        self._next, self._shown = now + (0.1 if self._live else 5), True
        share = f" of {total / 1e6:,.1f} MB ({done / total:.0%})" if total else " MB"
        text = f"{self._label}: {done / 1e6:,.1f}{share}"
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
