"""How to state a theorem: `implies` counts how often its premise holds, and `theorem` lists it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

T = TypeVar("T")
Claim = TypeVar("Claim", bound=Callable[..., bool])
_premises: ContextVar[list[bool] | None] = ContextVar("premises", default=None)


def implies(premise: bool, conclusion: bool) -> bool:
    """If the premise holds, so does the conclusion. A check counts how often the premise did."""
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


class Declaration(NamedTuple):
    claim: Callable[..., bool]
    mutant: tuple[str, str, str]
    in_coq: bool


DECLARED: dict[str, Declaration] = {}


def theorem(*, file: str, old: str, new: str, in_coq: bool = True) -> Callable[[Claim], Claim]:
    """Adds a theorem to the project, with cases that come from its annotations.

    To show that it can fail, it must be refuted once the text `old` in `file` has become `new`.
    """

    def declare(claim: Claim) -> Claim:
        DECLARED[claim.__name__] = Declaration(claim, (file, old, new), in_coq)
        return claim

    return declare
