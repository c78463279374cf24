"""Small symbolic values."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from crosshair import SymbolicFactory

T = TypeVar("T")
Make: TypeAlias = SymbolicFactory
Sample: TypeAlias = Callable[[Make], Any]


def one_of(make: Make, *options: T) -> T:
    """Each option on a path of its own. The first is tried as often as all the others together."""
    for index, option in enumerate(options[:-1]):
        chance = 1 / (len(options) - index) if index else 1 / 2
        if make.space.smt_fork(desc=make.varname, probability_true=chance):
            return option
    return options[-1]


def few(make: Make, sample: Callable[[Make], T], most: int = 2) -> tuple[T, ...]:
    """No values, or the most. As those may be equal, they also stand for fewer."""
    is_empty = make.space.smt_fork(desc=make.varname, probability_true=1 / 4)
    return () if is_empty else tuple([sample(make) for _ in range(most)])


class _Path:
    """What holds for one whole path."""

    def __init__(self, _: object) -> None:
        self.all_zero: bool | None = None


def number(make: Make) -> int:
    """Any integer. A yes takes many equal ones, which chance seldom gives. So some paths use 0."""
    path = make.space.extra(_Path)
    if path.all_zero is None:
        path.all_zero = one_of(make, True, False)
    return 0 if path.all_zero else make(int, allow_subtypes=False)
