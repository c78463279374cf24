"""A node that keeps running: it follows the ledger, serves reads, and does its other duties."""

import math
import random
import time

from justact.errors import UnavailableError
from justact.hosts.channel import PAUSE_SECONDS
from justact.hosts.host import Host
from justact.node.node import Duties

_WAIT_SECONDS = 0.05
# An announcement can be lost when a leader fails, so the broker is also asked unprompted.
_LOOK_SECONDS = 5.0
_GREET_SECONDS = 60.0
_GREETED_AT_ONCE = 20


class Service:
    """`trouble` is why the last turn failed, and `activity` counts those that did something."""

    def __init__(self, host: Host, duties: Duties, *, greets: bool = True) -> None:
        self.host = host
        self.duties = duties
        self.trouble: UnavailableError | None = None
        self.activity = 0
        self._look_at = 0.0
        self._greet_at = 0.0 if greets else math.inf

    def step(self) -> None:
        """Wait briefly for something to do, and do it."""
        host = self.host
        if not host.holds_node or host.lock.wanted:
            host.release()
            host.acquire(math.inf)
            self.hurry()
        if time.monotonic() >= self._look_at:
            self._look_at = time.monotonic() + _LOOK_SECONDS
            host.channel.look_again()
        try:
            due = host.repeat_stalled_reads() or self.trouble or self.duties.is_due()
            if due or host.channel.wait(_WAIT_SECONDS):
                self._turn()
                self.trouble = None
        except UnavailableError as error:
            self.trouble = error
            self.activity += 1
            time.sleep(PAUSE_SECONDS)

    def hurry(self) -> None:
        """Make the next step a full turn."""
        self._look_at = 0.0

    def _turn(self) -> None:
        self.activity += self.duties.turn()
        if time.monotonic() >= self._greet_at:
            self._greet_at = time.monotonic() + _GREET_SECONDS
            node = self.host.node
            others = node.post.audience(None)
            node.greet(random.sample(others, min(len(others), _GREETED_AT_ONCE)))
            node.flush()
