"""Atoms in the form that goal-directed reasoning needs: variables are numbers, and they unify."""

from collections.abc import Iterator
from typing import TypeAlias

Term: TypeAlias = "str | int | tuple[Term, ...]"
Binding: TypeAlias = dict[int, Term]

WILD = -1
"""The wildcard of a check. It is never bound. Other wildcards become variables of their own."""

_MAX_NODES = 20_000
_MAX_DEPTH = 250


class ExhaustedError(Exception):
    """A piece of reasoning asked for more work than it was allowed."""


class Budget:
    """Counts work, so that where a search stops depends on no clock."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.spent = 0

    def spend(self, amount: int = 1) -> None:
        self.spent += amount
        if self.spent > self.limit:
            raise ExhaustedError


UNCOUNTED = Budget(2**62)
"""For work that is bounded by the size of the input, such as building an index."""


def is_ground(term: Term) -> bool:
    if type(term) is tuple:
        for part in term:  # noqa: SIM110 (twice as fast as `all`)
            if type(part) is not str and not is_ground(part):
                return False
        return True
    return type(term) is str


def leaves(term: Term) -> Iterator[str | int]:
    if isinstance(term, tuple):
        for part in term:
            yield from leaves(part)
    else:
        yield term


def size(term: Term) -> int:
    """The number of leaves."""
    if type(term) is not tuple:
        return 1
    return sum([size(part) if type(part) is tuple else 1 for part in term])


def depth(term: Term) -> int:
    if type(term) is not tuple:
        return 0
    return 1 + max([depth(part) if type(part) is tuple else 0 for part in term], default=0)


def substitute(term: Term, binding: Binding) -> Term:
    """The term with each bound variable replaced, once."""
    if type(term) is tuple:
        return tuple([part if type(part) is str else substitute(part, binding) for part in term])
    return binding.get(term, term) if type(term) is int else term


def renumber(term: Term, numbers: dict[int, int], first: int = 0) -> Term:
    """The term with its variables numbered in order of appearance. Extends `numbers`."""
    if type(term) is tuple:
        return tuple([p if type(p) is str else renumber(p, numbers, first) for p in term])
    if type(term) is int and term != WILD:
        return numbers.setdefault(term, first + len(numbers))
    return term


def shift(term: Term, offset: int) -> Term:
    """The term with other variables, so that it shares none with terms below the offset."""
    if type(term) is tuple:
        return tuple([part if type(part) is str else shift(part, offset) for part in term])
    return term + offset if type(term) is int and term != WILD else term


def match(pattern: Term, term: Term, binding: Binding) -> bool:
    """Extends the binding in place so that the pattern becomes the term, if there is a way."""
    if type(pattern) is int:
        return binding.setdefault(pattern, term) == term
    if type(pattern) is not tuple:
        return pattern == term
    if type(term) is not tuple or len(term) != len(pattern):
        return False
    for part, other in zip(pattern, term, strict=True):
        if part != other if type(part) is str else not match(part, other, binding):
            return False
    return True


def unify(left: Term, right: Term) -> Binding | None:
    """The most general binding that makes the terms equal. No value holds a bound variable.

    Where two variables meet, the higher is bound to the lower.
    """
    binding: Binding = {}
    pairs, budget = [(left, right)], _MAX_NODES
    while pairs:
        left, right = pairs.pop()
        while type(left) is int and left in binding:
            left = binding[left]
        while type(right) is int and right in binding:
            right = binding[right]
        if type(left) is tuple and type(right) is tuple:
            if len(left) != len(right):
                return None
            budget -= len(left)
            if budget < 0:
                raise ExhaustedError
            pairs += zip(left, right, strict=True)
        elif type(left) is int and not (type(right) is int and right >= left):
            if _occurs(left, right, binding):
                return None
            binding[left] = right
        elif left != right:
            if type(right) is not int or _occurs(right, left, binding):
                return None
            binding[right] = left
    # A few bindings such as A = (B B), B = (C C) can stand for an enormous term.
    nodes = Budget(_MAX_NODES)
    return {number: _resolve(value, binding, nodes, 0) for number, value in binding.items()}


def _occurs(number: int, term: Term, binding: Binding) -> bool:
    if type(term) is not tuple:
        return False
    pending, seen = list(term), set()
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            pending += part
        elif type(part) is int and part not in seen:
            if part == number:
                return True
            seen.add(part)
            pending.append(binding.get(part, ""))
    return False


def _resolve(term: Term, binding: Binding, nodes: Budget, level: int) -> Term:
    while type(term) is int and term in binding:
        term = binding[term]
    if type(term) is not tuple:
        return term
    nodes.spend(len(term))
    if level > _MAX_DEPTH:
        raise ExhaustedError
    return tuple([p if type(p) is str else _resolve(p, binding, nodes, level + 1) for p in term])
