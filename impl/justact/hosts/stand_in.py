"""A second thread that runs a service's node while a script is busy with a job of its own."""

import math
import threading
import time
from collections.abc import Callable

from justact.hosts.host import Host

# Scripts that end sooner share one commit, and never meet the thread.
_OVERDUE_SECONDS = 0.05


class _NodeFailed(BaseException):
    """Passes through a script, which must neither catch it nor be blamed for it."""


class StandIn:
    """Takes `step` after step while the node is lent to it. Only one thread uses it at a time."""

    def __init__(self, host: Host, step: Callable[[], None]) -> None:
        self._host, self._step = host, step
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._stepping = threading.Lock()
        self._owner: int | None = None
        self._lent = self._closed = False
        self._overdue_at = math.inf
        self._failure: BaseException | None = None

    def during(self, work: Callable[[], bool]) -> bool:
        """Run work that may `lend` the node, and raise whatever failed the node meanwhile."""
        self._owner, self._overdue_at = threading.get_ident(), time.monotonic() + _OVERDUE_SECONDS
        try:
            return work()
        except _NodeFailed:
            assert self._failure
            raise self._failure from None
        finally:
            self._owner = None

    def lend(self, lent: bool) -> None:
        if threading.get_ident() != self._owner:
            return
        self._lent = lent
        if lent:
            if self._thread.ident is None:
                self._thread.start()
            return
        self._carefully(lambda: self._host.acquire(math.inf))
        if self._failure:
            raise _NodeFailed

    def _carefully(self, use: Callable[[], object]) -> None:
        with self._stepping:
            try:
                if self._failure is None:
                    use()
            except Exception as error:
                self._failure = error

    def _run(self) -> None:
        while not (self._closed or self._failure):
            if self._lent and time.monotonic() >= self._overdue_at:
                self._carefully(lambda: self._lent and self._step())
            else:
                time.sleep(_OVERDUE_SECONDS / 2)

    def close(self) -> None:
        self._lent, self._closed = False, True
        if self._thread.is_alive():
            self._thread.join()
