"""Finding the few terms, among many, that might unify with a pattern."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias, cast

from justact.slick.printer import sorted_facts
from justact.slick.reasoning.clauses import Clause, Part
from justact.slick.reasoning.terms import Budget, Term, is_ground
from justact_spec.slick.syntax import Fact

_Path: TypeAlias = tuple[tuple[int, int], ...]
"""The way to a place in a term: the length of each tuple on the way, and the position in it."""

_LEVELS = 4
_PLACES = 24
_FEW = 3


class _Place(NamedTuple):
    """What the terms have at one place, by their numbers."""

    by_value: dict[Term, list[int]]
    by_length: dict[int, list[int]]
    tuples: dict[int, tuple[Term, ...]]
    partial: dict[int, list[int]]
    """Those with a tuple here that holds a variable, by its length."""
    anything: list[int]
    """Those with a variable here or further out."""


class TermIndex:
    """Indexes a place in the terms when a pattern first asks about it."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = terms
        self._places: dict[_Path, _Place] = {}

    def candidates(self, pattern: Term, budget: Budget) -> Sequence[int]:
        """In order, the numbers of all terms that unify with the pattern, and perhaps of more."""
        best: tuple[Sequence[int], ...] = (range(len(self._terms)),)
        fewest = len(self._terms)
        pending: list[tuple[_Path, Term]] = [((), pattern)]
        for path, term in pending:
            if fewest <= _FEW:
                break
            if type(term) is int:
                continue
            place = self._places.get(path) or self._build(path, budget)
            length = len(term) if type(term) is tuple else -1
            if is_ground(term):
                groups = place.by_value.get(term, ()), place.partial.get(length, ()), place.anything
                if (count := sum(map(len, groups))) < fewest:
                    best, fewest = groups, count
            elif (count := len(place.by_length.get(length, ())) + len(place.anything)) < fewest:
                best, fewest = (place.by_length.get(length, ()), place.anything), count
            if type(term) is tuple and len(path) < _LEVELS:
                room = max(0, _PLACES - len(pending))
                pending += [((*path, (length, at)), part) for at, part in enumerate(term[:room])]
        filled = [group for group in best if group]
        return filled[0] if len(filled) == 1 else sorted(n for group in filled for n in group)

    def _build(self, path: _Path, budget: Budget) -> _Place:
        entries: Iterable[tuple[int, Term]] = enumerate(self._terms)
        place = _Place({}, {}, {}, {}, [])
        if path:
            outer, (length, at) = self._places[path[:-1]], path[-1]
            entries = [(n, outer.tuples[n][at]) for n in outer.by_length.get(length, ())]
            place.anything.extend(outer.anything)
            budget.spend((len(entries) + len(outer.anything)) // 8)
        for number, term in entries:
            if type(term) is int:
                place.anything.append(number)
                continue
            if type(term) is tuple:
                place.by_length.setdefault(len(term), []).append(number)
                place.tuples[number] = term
                if not is_ground(term):
                    place.partial.setdefault(len(term), []).append(number)
                    continue
            place.by_value.setdefault(term, []).append(number)
        place.anything.sort()
        self._places[path] = place
        return place


class Rules:
    """The clauses of some parts, found by their heads."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.clauses = [clause for part in parts for clause in part.clauses]
        self._index = TermIndex([clause.head for clause in self.clauses])
        self._counts: dict[Term, int] = {}

    def count(self, pattern: Term, budget: Budget) -> int:
        """How many clauses `concluding` would give."""
        if pattern not in self._counts:
            self._counts[pattern] = len(self.concluding(pattern, budget))
        return self._counts[pattern]

    def concluding(self, pattern: Term, budget: Budget) -> list[Clause]:
        """All clauses whose heads unify with the pattern, and perhaps more."""
        numbers = self._index.candidates(pattern, budget)
        budget.spend(1 + len(numbers) // 8)
        return [self.clauses[number] for number in numbers]


class Facts:
    """A set of facts, searched in an order that no hash seed affects."""

    def __init__(self, facts: frozenset[Fact]) -> None:
        self.all = cast("frozenset[Term]", facts)

    @cached_property
    def _sorted(self) -> Sequence[Term]:
        return sorted_facts(cast("frozenset[Fact]", self.all))

    @cached_property
    def _index(self) -> TermIndex:
        return TermIndex(self._sorted)

    def candidates(self, pattern: Term, budget: Budget) -> tuple[int, Iterator[Term]]:
        """How many facts might match the pattern, and those facts."""
        if is_ground(pattern):
            return (1, iter([pattern])) if pattern in self.all else (0, iter([]))
        numbers = self._index.candidates(pattern, budget)
        return len(numbers), map(self._sorted.__getitem__, numbers)
