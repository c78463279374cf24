"""A node that keeps running: it follows the ledger, serves reads, and does its other duties."""

import math
import random
import time
from contextlib import suppress
from pathlib import Path

from justact.errors import UnavailableError
from justact.hosts.channel import PAUSE_SECONDS
from justact.hosts.host import Host
from justact.node.node import Duties

_WAIT_SECONDS = 0.05
# An announcement can be lost when a leader fails, so the broker is also asked unprompted.
_LOOK_SECONDS = 5.0
_GREET_SECONDS = 60.0
_GREETED_AT_ONCE = 20
_SIGN_OF_LIFE = "node.lock"


def show_life(home: Path) -> None:
    """A command that keeps the node for long tells the waiting service that it is not stuck."""
    with suppress(OSError):
        (home / _SIGN_OF_LIFE).touch(0o600)


def borrower_seen(home: Path) -> float:
    with suppress(OSError):
        return (home / _SIGN_OF_LIFE).stat().st_mtime
    return 0


class Service:
    """`trouble` is why the last turn failed, and `activity` counts those that did something.

    `caught_up` is the time of the last one that reached the ledger.
    """

    def __init__(self, host: Host, duties: Duties, *, greets: bool = True) -> None:
        self.host, host.on_duty = host, True
        self.duties = duties
        self.trouble: UnavailableError | None = None
        self.activity = 0
        self.caught_up = 0.0
        self._look_at = 0.0
        self._greet_at = 0.0 if greets else math.inf

    def step(self, patience: float = math.inf) -> None:
        """Wait briefly for something to do, and do it. `patience` bounds the wait for the node."""
        host = self.host
        if not host.holds_node or host.lock.wanted:
            host.release()
            if not host.acquire(patience):
                return
            host.node.reads.prune()
            self.hurry()
        if time.monotonic() >= self._look_at:
            self._look_at = time.monotonic() + _LOOK_SECONDS
            host.channel.look_again()
        try:
            due = host.repeat_stalled_reads() or self.trouble or self.duties.is_due()
            if due or host.node.data.waiting or host.channel.wait(_WAIT_SECONDS):
                self._turn()
                self.trouble, self.caught_up = None, time.time()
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
            self.host.store.blobs.sweep()
            node = self.host.node
            others = node.post.audience(None)
            node.greet(random.sample(others, min(len(others), _GREETED_AT_ONCE)))
            node.flush()
