"""Searching a list, and taking one page of it."""

import sys
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple, TypeVar

from justact.core.requests import folded
from justact.errors import InputError

T = TypeVar("T")


class Paging(NamedTuple):
    """`search` is casefolded. A `limit` of `None` is all."""

    search: str = ""
    offset: int = 0
    limit: int | None = None

    @classmethod
    def of(cls, search: str | None, offset: int, limit: int | None) -> "Paging":
        if not isinstance(search, str | None):
            raise InputError(f"a search is a str, not {search!r}")
        for name, number in (("offset", offset), ("limit", limit or 0)):
            if not (isinstance(number, int) and 0 <= number < sys.maxsize // 4):
                raise InputError(f"the {name} is a whole number from 0 on, not {number!r}")
        return cls(folded(search or "").strip(), offset, limit)

    def finds(self, *texts: str) -> bool:
        return any(self.search in folded(text) for text in texts)

    def page(self, items: Iterable[T]) -> tuple[list[T], bool]:
        """Its items, and whether more follow."""
        if self.limit is None:
            return list(islice(items, self.offset, None)), False
        found = list(islice(items, self.offset, self.offset + self.limit + 1))
        return found[: self.limit], len(found) > self.limit


ALL = Paging()
