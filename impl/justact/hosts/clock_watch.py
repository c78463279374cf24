"""Tells when the machine's clock is wrong, from the time since boot and from the broker's clock.

A time that an agent has signed dates all its later fulfilments, and cannot be taken back.
"""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import msgspec
from msgspec.structs import replace

from justact.core.standing import SKEW
from justact.node.identity import Doubt
from justact.node.ports import Store
from justact.signing.encoding import MALFORMED, digest
from justact.slick.values import SECOND

SETTLING = 600 * SECOND
"""After so long a jump counts as a correction. A paused virtual machine needs one."""

_TRUST = "JUSTACT_TRUST_CLOCK"
_KEY = "clock"
_JITTER = 10 * SECOND


class _Boot(msgspec.Struct, frozen=True):
    """When the machine started, by a clock that was believed then. A step of the clock moves it.

    It is `confirmed` if the broker or the user agreed. `jumped_to` is what the clock has made of it
    `since` some time after the start.
    """

    id: str
    at: int
    confirmed: bool = False
    jumped_to: int | None = None
    since: int = 0


@cache
def _boot_id() -> str | None:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text("ascii")
    except OSError:
        return None


def _uptime() -> tuple[str, int]:
    """A name for this boot, and the time since. Without such a name, each process has its own."""
    if sys.platform == "linux" and (boot := _boot_id()):
        return boot, time.clock_gettime_ns(time.CLOCK_BOOTTIME)
    return f"process {os.getpid()}", time.clock_gettime_ns(time.CLOCK_MONOTONIC)


def _doubt(now: int, other: int, witness: str, cure: str) -> Doubt:
    minutes = round(abs(now - other) / (60 * SECOND))
    gap = f"{round(minutes / 1440):,} days" if minutes >= 2880 else f"{minutes:,} minutes"
    reason = f"its clock is {gap} {'ahead of' if now > other else 'behind'} {witness}"
    return Doubt(reason, f"{cure}. If it is right, run a command with {_TRUST}=1.", other)


class ClockWatch:
    def __init__(self, store: Store, brokers_time: Callable[[], int | None]) -> None:
        self._store = store
        self._brokers_time = brokers_time

    def doubt(self, now: int) -> Doubt | None:
        """Why the time that the clock has just given must not be signed."""
        (boot_id, up), brokers = _uptime(), self._brokers_time()
        known, at = self._recall(boot_id), now - up
        trusted = os.environ.get(_TRUST) == "1"
        if known and abs(at - known.at) > SKEW and not trusted:
            if known.jumped_to is None or abs(at - known.jumped_to) > SKEW:
                self._remember(known := replace(known, jumped_to=at, since=up))
            if up - known.since < SETTLING:
                cure = "Set it right, or wait until it has kept its new time for ten minutes"
                return _doubt(now, known.at + up, "the time since boot", cure)
        steady = known if known and abs(at - known.at) <= _JITTER else None
        # Where a confirmed clock has run steadily, it is the broker's that has moved.
        confirmed = trusted or bool(steady and steady.confirmed)
        if brokers is not None and not confirmed and abs(now - brokers) > SKEW:
            return _doubt(now, brokers, "the broker's", "Set the wrong one right")
        boot = _Boot(boot_id, steady.at if steady else at, confirmed or brokers is not None)
        if boot != known:
            self._remember(boot)
        return None

    def _recall(self, boot_id: str) -> _Boot | None:
        with suppress(*MALFORMED):
            boot, seal = msgspec.json.decode(
                self._store.recall(_KEY) or b"", type=tuple[_Boot, str]
            )
            if boot.id == boot_id and seal == digest(boot):
                return boot
        return None

    def _remember(self, boot: _Boot) -> None:
        self._store.remember(_KEY, msgspec.json.encode((boot, digest(boot))))
