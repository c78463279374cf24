"""A second process that verifies signatures before they are needed.

It only adds to what `verifies` remembers as genuine, and nobody waits for it. So if it is slow,
dies or cannot start, `verifies` does the work itself and gives the same answers.

A thread would not do: after each signature it would wait 5 ms for the interpreter's lock. Nor would
`multiprocessing`, which forks, or imports the user's main module again.
"""

import os
import sys
from contextlib import ExitStack, suppress
from typing import BinaryIO

import cryptography

from justact.signing import ed25519
from justact.signing.keys import remember

_BACKLOG = 2**20
# It looks for modules only in the standard library, and where this process found `cryptography`.
_START = (
    "import runpy, sys; sys.path += sys.argv[2:]; runpy.run_path(sys.argv[1], None, '__main__')"
)


def _can_start() -> bool:
    """In a frozen or embedding program, `sys.executable` is not Python."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    is_python = os.path.basename(sys.executable or "").lower().startswith("python")
    return (cores or 1) > 1 and is_python and not getattr(sys, "frozen", False)


def _command() -> list[str]:
    libraries = os.path.dirname(os.path.dirname(cryptography.__file__))
    return [sys.executable, "-I", "-S", "-B", "-c", _START, ed25519.__file__, libraries]


class Verifier:
    def __init__(self, questions: BinaryIO, answers: BinaryIO) -> None:
        self._questions, self._answers = questions, answers
        self._unsent, self._received = bytearray(), b""

    def ask(self, key: str, signature: str, claimed: bytes) -> None:
        if len(self._unsent) + len(claimed) < _BACKLOG:
            self._unsent += b"%b %b %b\n" % (key.encode(), signature.encode(), claimed)

    def exchange(self) -> None:
        """Sends what the pipe takes, and remembers the answers so far. It never waits."""
        with suppress(OSError):
            del self._unsent[: self._questions.write(self._unsent) or 0]
            self._received += self._answers.read(_BACKLOG) or b""
        size, received = ed25519.TOKEN_BYTES, self._received
        whole = len(received) - len(received) % size
        for start in range(0, whole, size):
            remember(received[start : start + size])
        self._received = received[whole:]


def start_verifier(stack: ExitStack) -> Verifier | None:
    """Starts a process that ends with the stack, unless there is one core or it cannot start."""
    if not _can_start():
        return None
    try:
        import subprocess

        # Both ends of each pipe stay open here, so a process that dies causes no SIGPIPE.
        (their_input, questions), (answers, their_output) = _pipe(stack), _pipe(stack)
        for ours in (questions, answers):
            os.set_blocking(ours.fileno(), False)
        process = subprocess.Popen(
            _command(), stdin=their_input, stdout=their_output, stderr=subprocess.DEVNULL
        )
    except Exception:  # A sandbox or an audit hook may refuse with any error.
        return None
    stack.callback(process.wait)
    stack.callback(process.kill)
    return Verifier(questions, answers)


def _pipe(stack: ExitStack) -> tuple[BinaryIO, BinaryIO]:
    out, into = os.pipe()
    return stack.enter_context(open(out, "rb", 0)), stack.enter_context(open(into, "wb", 0))
