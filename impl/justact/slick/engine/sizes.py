"""Measuring facts, for the bound and for the work guard."""

from collections.abc import Collection
from itertools import chain
from typing import Any, NamedTuple

from justact.errors import InputError
from justact.slick.engine.work import Meter
from justact_spec.slick.syntax import Bounds, Fact


class Extent(NamedTuple):
    """`size` counts nodes, leaves and long text, so it is at least each of the other two."""

    depth: int
    leaves: int
    size: int

    def within(self, bounds: Bounds) -> bool:
        return self.depth <= bounds.depth and self.leaves <= bounds.leaves


def text_size(constant: str) -> int:
    """One, and one more for about every 8 characters of its JSON form."""
    return 1 + (len(constant) >> 3 if constant.isascii() else len(constant))


def extent_of(fact: Fact) -> Extent:
    depth = leaves = size = 0
    level = [fact]
    while True:
        below: list[Fact] = []
        nodes = 0
        for part in level:
            if type(part) is str:
                size += text_size(part)
            elif type(part) is tuple:
                nodes += 1
                below += part
            else:
                raise not_a_fact(part)
        leaves += len(level) - nodes
        if not nodes:
            return Extent(depth, leaves, size)
        depth, size, level = depth + 1, size + nodes, below


def _tree_size(node: tuple[Fact, ...]) -> int:
    size = 1
    for part in node:
        size += text_size(part) if isinstance(part, str) else _tree_size(part)
    return size


class Sizes:
    """The size of each value that a variable has taken."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._sizes: dict[Fact, int] = {}
        self.recall = self._sizes.get

    def measure(self, value: Fact) -> int:
        if isinstance(value, str):
            size = text_size(value)
        else:
            size = _tree_size(value)
            self._meter.charge(2 * size)
        self._sizes[value] = size
        return size


def survey(facts: Collection[Fact], bounds: Bounds) -> tuple[bool, int]:
    """Whether no fact is too deep or too large, and roughly how much memory they hold.

    All facts are taken a level at a time, which needs no loop over most of them. Only if the
    widest nodes of all levels could make one fact too large is each measured.
    """
    depth, most_leaves, volume = 0, 1, 0
    level: Collection[Any] = facts
    while depth <= bounds.depth and most_leaves <= bounds.leaves:
        nodes = [part for part in level if type(part) is not str]
        try:
            most_leaves *= max(map(tuple.__len__, nodes), default=1) or 1
        except TypeError:
            raise not_a_fact(next(part for part in nodes if type(part) is not tuple)) from None
        volume += len(level) + sum(map(len, level)) // 8
        if not nodes:
            return True, volume
        depth += 1
        level = set(chain.from_iterable(nodes))
    extents = [extent_of(fact) for fact in facts]
    return all(extent.within(bounds) for extent in extents), sum(e.size for e in extents)


def not_a_fact(part: object) -> InputError:
    return InputError(f"a rule without conditions is not safe: {part!r} is not a constant")
