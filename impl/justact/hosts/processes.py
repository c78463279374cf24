"""Child processes that do not outlive their parent."""

import ctypes
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

_PR_SET_PDEATHSIG = 1
_CLEANUP_SECONDS = 5


def spawn(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """A terminal's Ctrl-C does not reach it. On Linux it dies even if its parent is killed."""
    if sys.platform == "linux":
        prctl = ctypes.CDLL(None).prctl
        options["preexec_fn"] = lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **options)


def kill(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()


@contextmanager
def interruptible() -> Iterator[None]:
    """SIGTERM and SIGHUP act as Ctrl-C does. A repeat is ignored while cleaning up should last."""
    deaf_until = 0.0

    def interrupt(number: int, frame: object) -> None:
        nonlocal deaf_until
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _CLEANUP_SECONDS
            raise KeyboardInterrupt

    with _handled(interrupt):
        yield


@contextmanager
def stoppable() -> Iterator[threading.Event]:
    """Those signals set the event. If the work has not ended soon after, it is interrupted."""
    stop, asked = threading.Event(), False

    def ask(number: int, frame: object) -> None:
        nonlocal asked
        if number == signal.SIGALRM:
            raise KeyboardInterrupt
        if not asked:
            asked = True
            signal.alarm(_CLEANUP_SECONDS)
            stop.set()

    with _handled(ask, signal.SIGALRM):
        try:
            yield stop
        finally:
            if asked:
                signal.alarm(0)


@contextmanager
def _handled(handler: Callable[[int, object], None], *more: signal.Signals) -> Iterator[None]:
    numbers = [signal.SIGINT, signal.SIGTERM, *more]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under `nohup`
        numbers.append(signal.SIGHUP)
    in_main = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, handler) for number in numbers if in_main}
    try:
        yield
    finally:
        for number, old in previous.items():
            signal.signal(number, old)
