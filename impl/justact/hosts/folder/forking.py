"""No SQLite connection may be open across a `fork`.

SQLite keeps track of its file locks in memory. A child would take its parent's for its own, even
on a new connection, and the parent would then delete the log that the child is writing to.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol
from weakref import WeakSet


class Connected(Protocol):
    def disconnect(self) -> None: ...


_CONNECTED: WeakSet[Connected] = WeakSet()
_GATE = threading.RLock()
_BUSY_THREADS: dict[object, int] = {}


def disconnect_before_fork(database: Connected) -> None:
    with _GATE:
        _CONNECTED.add(database)


@contextmanager
def no_fork() -> Iterator[None]:
    """Another thread's `fork` waits for this to end."""
    use = object()
    try:
        with _GATE:
            _BUSY_THREADS[use] = threading.get_ident()
        yield
    finally:
        _BUSY_THREADS.pop(use, None)


def _disconnect_all() -> None:
    _GATE.acquire()
    while set(_BUSY_THREADS.values()) - {threading.get_ident()}:
        # A thread that uses one database may need another before it can end.
        _GATE.release()
        time.sleep(0.001)
        _GATE.acquire()
    for database in list(_CONNECTED):
        database.disconnect()


os.register_at_fork(
    before=_disconnect_all, after_in_parent=_GATE.release, after_in_child=_GATE.release
)
