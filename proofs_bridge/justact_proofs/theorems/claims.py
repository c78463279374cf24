"""Implication, with a way to see how often its premise holds."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
_premises: ContextVar[list[bool] | None] = ContextVar("premises", default=None)


def implies(premise: bool, conclusion: bool) -> bool:
    recorded = _premises.get()
    if recorded is not None:
        recorded.append(premise)
    return not premise or conclusion


def whenever(result: T | None, conclusion: Callable[[T], bool]) -> bool:
    """If there is a result, the conclusion holds of it."""
    return implies(result is not None, result is None or conclusion(result))


@contextmanager
def recording_premises() -> Iterator[list[bool]]:
    """Collects the premise of every implication that is evaluated meanwhile."""
    recorded: list[bool] = []
    token = _premises.set(recorded)
    try:
        yield recorded
    finally:
        _premises.reset(token)
