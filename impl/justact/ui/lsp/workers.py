"""Work on a text runs in another process, which can be stopped however long the text takes."""

import asyncio
import faulthandler
import os
import pickle
import signal
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

_AT_ONCE = 3
_HEADER = 8
_T = TypeVar("_T")


class GaveUpError(Exception):
    """The work took too long, or ended its process."""


class Workers:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._idle: list[Process] = []
        self._room = asyncio.Semaphore(_AT_ONCE)
        self._keeper: asyncio.Task[None] | None = None

    async def run(self, function: Callable[..., _T], *arguments: object) -> _T:
        """Cancelling this stops the work."""
        self._keeper = self._keeper or asyncio.create_task(self._keep())
        async with self._room:
            self._idle = [each for each in self._idle if each.returncode is None]
            process = self._idle.pop() if self._idle else await _start()
            assert process.stdin and process.stdout
            try:
                pickle.dump((self._seconds, function, arguments), process.stdin)
                await process.stdin.drain()
                size = int.from_bytes(await process.stdout.readexactly(_HEADER))
                result: _T = pickle.loads(await process.stdout.readexactly(size))
            except (EOFError, ConnectionError):
                # It has ended. Killing it now would race with asyncio to collect its exit code.
                await process.wait()
                raise GaveUpError from None
            except BaseException:
                await _stop(process)
                raise
            self._idle.append(process)
            return result

    async def _keep(self) -> None:
        """Waits for the loop to end, which cancels every task."""
        try:
            await asyncio.Event().wait()
        finally:
            while self._idle:
                await _stop(self._idle.pop())


async def _start() -> Process:
    # -P: a Python file in the folder that the editor opened must not be imported.
    command = [sys.executable, "-P", "-m", __name__]
    return await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE)


async def _stop(process: Process) -> None:
    with suppress(ProcessLookupError):
        process.kill()
    await process.wait()


def _work() -> None:
    """Keeps its own deadline, so that it also ends if the server is killed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with open(os.devnull, "w", encoding="utf-8") as nowhere, suppress(EOFError, BrokenPipeError):
        while True:
            seconds, function, arguments = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
            answer = pickle.dumps(function(*arguments))
            faulthandler.cancel_dump_traceback_later()
            sys.stdout.buffer.write(len(answer).to_bytes(_HEADER) + answer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _work()
