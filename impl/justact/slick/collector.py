"""Keeping Python's cycle collector out of work that makes many objects and no cycles."""

import gc


class CollectorPaused:
    """Otherwise each full collection walks all that was built so far, and large inputs suffer."""

    def __enter__(self) -> None:
        self._was_on = gc.isenabled()
        gc.disable()

    def __exit__(self, *exception: object) -> None:
        if self._was_on:
            gc.enable()
