"""A node that keeps running: it follows the ledger, serves reads, and runs scripts."""

import math
import random
import time
from collections.abc import Callable

from justact.errors import UnavailableError
from justact.hosts.channel import PAUSE_SECONDS
from justact.hosts.host import GLANCE_SECONDS, Host
from justact.hosts.stand_in import StandIn
from justact.node.node import Scripts

_WAIT_SECONDS = 0.05
# An announcement can be lost when a leader fails, so the broker is also asked unprompted.
_LOOK_SECONDS = 5.0
_GREET_SECONDS = 60.0
_GREETED_AT_ONCE = 20


class Service:
    """`trouble` is why the last turn failed, and `activity` counts those that did something.

    `caught_up` is the time of the last one that reached the ledger. `report` is called after each
    step, without the node, unless another process kept that for too long.
    """

    def __init__(
        self,
        host: Host,
        scripts: Scripts,
        report: Callable[["Service"], None] = lambda service: None,
        *,
        greets: bool = True,
    ) -> None:
        self.host, host.is_service = host, True
        self.scripts, self._report = scripts, report
        self.trouble: UnavailableError | None = None
        self.activity = 0
        self.caught_up = 0.0
        self._look_at = 0.0
        self._greet_at = 0.0 if greets else math.inf
        self._stand_in = StandIn(host, lambda: self._step(lambda: False, GLANCE_SECONDS, 1))
        scripts.lend = self._stand_in.lend

    def step(self, patience: float = math.inf) -> None:
        """Wait briefly for something to do, and do it. `patience` bounds the wait for the node."""
        wait = 0 if self.scripts.is_due() else _WAIT_SECONDS
        self._step(lambda: self._stand_in.during(self.scripts.work), wait, patience)

    def _step(self, work: Callable[[], bool], wait: float, patience: float) -> None:
        host = self.host
        if time.monotonic() >= self._look_at:
            self._look_at = time.monotonic() + _LOOK_SECONDS
            host.look_again()
        try:
            if host.wait(wait) or self.trouble or not wait:
                if not host.acquire(patience):
                    return
                self.activity += host.turn(work)
                self._greet()
                if wrong_clock := host.node.identity.clock_error():
                    raise wrong_clock
                self.trouble, self.caught_up = None, time.time()
            host.release()
        except UnavailableError as error:
            self.trouble = error
            self.activity += 1
            host.release()
            time.sleep(PAUSE_SECONDS)
        self._report(self)

    def _greet(self) -> None:
        if time.monotonic() >= self._greet_at:
            self._greet_at = time.monotonic() + _GREET_SECONDS
            self.host.store.blobs.sweep()
            node = self.host.node
            others = node.post.audience(None)
            node.greet(random.sample(others, min(len(others), _GREETED_AT_ONCE)))
            node.flush()

    def close(self) -> None:
        self._stand_in.close()
        self.scripts.close()
