"""What every broker between processes has: its interface, its failures, and names for agents."""

import hashlib
import re
import time
from collections.abc import Callable
from typing import Protocol, TypeVar

from justact.errors import RefusedError, UnavailableError
from justact.node.ports import Transport

T = TypeVar("T")
BATCH_MESSAGES = 256
BATCH_BYTES = 8 << 20
"""With `BATCH_MESSAGES`, about the most that is moved at once. It bounds a node's memory."""

PAUSE_SECONDS = 0.2
_PLAIN = re.compile(r"[a-z0-9][a-z0-9-]{0,39}")


class Channel(Transport, Protocol):
    """A transport that can also be waited on."""

    backlog: bool
    """Whether the last `receive` left letters behind."""

    missed: bool
    """Set when letters have expired or may have found no room, until the host sees to that."""

    def connect(self, *, listening: bool) -> None:
        """Only one that is `listening`, as it is at first, gets letters that are not durable."""

    def wait(self, seconds: float, /) -> bool:
        """Block until there may be a new entry or letter, and say whether there may."""

    def look_again(self) -> None:
        """Have the next `receive` ask the broker, even if no letter was announced."""

    def brokers_time(self) -> int | None:
        """The time by the broker's clock, if it has one of its own and has told it."""

    def lost_letters(self) -> int:
        """How many letters after the last that was read are gone, as far as the broker can tell."""

    def would_lose_letters(self) -> bool:
        """Whether letters have come that are kept nowhere else, and that `close` would drop."""

    def close(self) -> None:
        """Let go of the broker. The next call connects again, as a new node would."""


class CutOffError(UnavailableError):
    """No server can be reached, or only one that is cut off from the others."""


class BrokerError(UnavailableError):
    """The broker answers, but cannot be used. Waiting will not help until someone acts."""

    exit_code = 2


class BrokenLedgerError(BrokerError, RefusedError):
    """The broker has lost, hidden or deleted entries."""

    exit_code = 1

    @classmethod
    def gap(cls, position: int) -> "BrokenLedgerError":
        return cls(f"the broker's ledger lacks entry {position}: it was deleted or lost")

    @classmethod
    def shortened(cls, end: int, known: int) -> "BrokenLedgerError":
        return cls(
            f"the broker's ledger ends at entry {end}, but this agent has seen {known}: "
            "it was cut short or replaced"
        )


def persist(attempt: Callable[[], T], seconds: float) -> T:
    """Repeat an attempt until it succeeds, fails for a lasting reason, or time is up."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return attempt()
        except BrokerError:
            raise
        except UnavailableError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(PAUSE_SECONDS)


def slug(name: str) -> str:
    """A name for paths and subjects: hashed unless it is plain. No two differ only in case."""
    if _PLAIN.fullmatch(name):
        return name
    return "_" + hashlib.sha256(name.encode()).hexdigest()[:32]
