"""Running an operator's commands beside a service, which never waits for one."""

import os
import signal
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Generic, TypeVar

T = TypeVar("T")
LONGEST_SECONDS = 60.0
# A hook gets its events in order, unless it is so slow that the next ones would pile up.
_OVERTAKEN_SECONDS = 5.0
_AT_ONCE = 8
_OUTPUT_SHOWN = 500


class _Run:
    """Its input and output are files without a name, so neither side can block the other."""

    def __init__(self, command: str, data: bytes, folder: Path) -> None:
        with ExitStack() as stack, tempfile.TemporaryFile(dir=folder) as given:
            self._output = stack.enter_context(tempfile.TemporaryFile(dir=folder))
            given.write(data)
            given.seek(0)
            files = {"stdin": given, "stdout": self._output, "stderr": self._output}
            self._process = subprocess.Popen(command, shell=True, start_new_session=True, **files)  # type: ignore[call-overload]
            stack.pop_all()
        self._started = time.monotonic()

    @property
    def age(self) -> float:
        return time.monotonic() - self._started

    @property
    def is_over(self) -> bool:
        return self._process.poll() is not None or self.age > LONGEST_SECONDS

    def end(self) -> str | None:
        """Returns how it failed, if it did."""
        if (code := self._process.poll()) is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
        with self._output as output:
            output.seek(max(0, output.seek(0, os.SEEK_END) - _OUTPUT_SHOWN))
            said = output.read(_OUTPUT_SHOWN).decode(errors="replace").strip()
        how = f"was stopped after {self.age:.0f} s" if code is None else f"exited with {code}"
        return None if code == 0 else f"{how}: {said}" if said else how


class Hook(Generic[T]):
    """One command, and its events. Each has a ticket, which is given back when it has run."""

    def __init__(self, command: str, folder: Path) -> None:
        self.command, self._folder = command, folder
        self._waiting: deque[tuple[T, bytes]] = deque()
        self._running: list[tuple[T, _Run]] = []

    def add(self, ticket: T, data: bytes) -> None:
        self._waiting.append((ticket, data))

    def unfinished(self) -> list[T]:
        return [ticket for ticket, _ in (*self._running, *self._waiting)]

    def step(self) -> Iterator[tuple[T, str | None]]:
        """Those that have ended since, each with how it failed, if it did."""
        for each in [each for each in self._running if each[1].is_over]:
            self._running.remove(each)
            yield each[0], each[1].end()
        has_room = len(self._running) < _AT_ONCE
        if self._waiting and has_room and all(r.age > _OVERTAKEN_SECONDS for _, r in self._running):
            ticket, data = self._waiting.popleft()
            try:
                self._running.append((ticket, _Run(self.command, data, self._folder)))
            except (OSError, ValueError) as error:
                yield ticket, f"could not start: {error}"

    def close(self) -> None:
        for _, run in self._running:
            run.end()
