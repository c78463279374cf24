"""Where the ledger and an agent's knowledge keep all that grows with the history.

An auditor keeps it in memory, and a node in its index. So a value is never changed in place: it is
replaced.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

_BLOCK = 512


class Tables:
    """Makes the named collections that hold a node's state, here in memory. Ask once for each."""

    def table(self, name: str) -> dict[Any, Any]:
        """A mapping that keeps a dict's order, and can be reversed."""
        return {}

    def lookup(self, name: str) -> dict[Any, Any]:
        """A mapping that is never counted, iterated or deleted from, and so costs less on disk."""
        return {}

    def log(self, name: str) -> list[Any]:
        """A list that is only indexed, iterated and appended to."""
        return []


class Postings:
    """An inverted index from keys to numbers. It is kept in blocks, so no look-up reads it all."""

    def __init__(self, tables: Tables, name: str) -> None:
        self._blocks: dict[Hashable, tuple[int, ...]] = tables.lookup(f"{name} blocks")
        self._numbers: dict[tuple[Hashable, int], tuple[int, ...]] = tables.lookup(name)

    def add(self, number: int, keys: Iterable[Hashable]) -> None:
        block = number // _BLOCK
        for key in keys:
            numbers = self._numbers.get((key, block), ())
            if not numbers:
                self._blocks[key] = (*self._blocks.get(key, ()), block)
            if number not in numbers:
                self._numbers[key, block] = (*numbers, number)

    def remove(self, number: int, keys: Iterable[Hashable]) -> None:
        block = number // _BLOCK
        for key in keys:
            if number in (numbers := self._numbers.get((key, block), ())):
                self._numbers[key, block] = tuple([each for each in numbers if each != number])
                if len(numbers) == 1:
                    self._blocks[key] = tuple([b for b in self._blocks[key] if b != block])

    def under(self, *keys: Hashable) -> Iterator[int]:
        """Those that are filed under all these keys, the highest first."""
        for block in _common([self._blocks.get(key, ()) for key in keys]):
            yield from _common([self._numbers[key, block] for key in keys])


def _common(groups: Sequence[Sequence[int]]) -> list[int]:
    return sorted(set(groups[0]).intersection(*groups[1:]), reverse=True)
