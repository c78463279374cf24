"""Keeping Python's cycle collector out of work that makes many objects and few cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARELY = 200_000


class CollectorPaused:
    """Pauses the cycle collector, whose full collections would walk all that was built so far."""

    def __enter__(self) -> None:
        self._was_on = gc.isenabled()
        # Another thread may have paused it, and may be about to resume it.
        if self._was_on:
            gc.disable()

    def __exit__(self, *exception: object) -> None:
        if self._was_on:
            gc.enable()


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """Makes collections rare, for long work that keeps most of what it makes."""
    thresholds = gc.get_threshold()
    if thresholds[0] >= _RARELY:
        yield
        return
    gc.set_threshold(_RARELY)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
