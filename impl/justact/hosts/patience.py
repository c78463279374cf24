"""Trying again while the broker is away."""

import time
from collections.abc import Callable
from typing import TypeVar

from justact.errors import UnavailableError
from justact.hosts.failures import BrokerError

T = TypeVar("T")
PATIENCE = 20.0
"""The default number of seconds to keep trying. NATS takes up to about ten to elect a leader."""

PAUSE_SECONDS = 0.2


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
