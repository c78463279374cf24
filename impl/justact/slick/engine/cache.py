"""A cache that is bounded by the size of what it holds, since others choose that size."""

from collections.abc import Hashable
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class Cache(Generic[K, V]):
    """A dictionary that is emptied when full, which keeps a hit as cheap as a plain lookup."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.weight = 0
        self._entries: dict[K, V] = {}
        self.get = self._entries.get

    def put(self, key: K, value: V, weight: int) -> V:
        if weight <= self.capacity:
            if self.weight + weight > self.capacity:
                self.clear()
            self._entries[key] = value
            self.weight += weight
        return value

    def clear(self) -> None:
        self._entries.clear()
        self.weight = 0
