"""Finding the few statements or actions, among many, that might bear on a fact.

Each look-up gives all that do, and perhaps more. No verdict depends on it.
"""

from collections.abc import Hashable, Iterator
from heapq import merge
from itertools import groupby
from typing import TypeAlias, cast

from justact.core.statements import Action, Statement, actor_statement, constants_in, head_constants
from justact.core.tables import Postings, Tables
from justact.slick.reasoning.terms import Term
from justact_spec.slick.syntax import Fact

_Shape: TypeAlias = "bool | tuple[_Shape, ...]"
"""An atom with `True` for each constant, and `False` for each variable or deep part."""

_Leaves: TypeAlias = list[tuple[str, str]]
"""The constants of an atom, each with its path."""

SHORTEST_ID = 8
_LEVELS = 5
# What is larger is not taken apart, and is found by every look-up.
_MAX_LEAVES = 20_000
_MAX_CHARACTERS = 8_000


class StatementCatalogue:
    """An index of statements by their names, their ids and the heads of their rules."""

    def __init__(self, tables: Tables) -> None:
        self._statements: list[Statement] = tables.log("statements")
        self._numbers: dict[Statement, int] = tables.lookup("statement numbers")
        self._shapes: dict[_Shape, int] = tables.table("shapes")
        self._postings = Postings(tables, "statements by")

    def add(self, statement: Statement, digest: str) -> None:
        """Index a statement. An equal one may come again, under another name."""
        if (number := self._numbers.get(statement)) is None:
            number = self._numbers[statement] = len(self._statements)
            self._statements.append(statement)
            self._postings.add(number, self._keys(statement))
        self._postings.add(number, [statement.name, digest[:SHORTEST_ID]])

    def _keys(self, statement: Statement) -> dict[Hashable, None]:
        heads = []
        for rule in statement.contents:
            leaves: _Leaves = []
            heads.append((_shape_of((statement.author, rule.head), "", leaves), leaves))
        if sum(len(leaves) for _, leaves in heads) > _MAX_LEAVES:
            heads = [((True, False), [("0.", statement.author)])]
        keys: dict[Hashable, None] = {}
        for shape, leaves in heads:
            kind = self._shapes.setdefault(shape, len(self._shapes))
            keys.update(dict.fromkeys([(kind,), *((kind, *leaf) for leaf in leaves)]))
        return keys

    def __len__(self) -> int:
        return len(self._statements)

    def __getitem__(self, number: int) -> Statement:
        return self._statements[number]

    def called(self, name: str) -> list[Statement]:
        """The statements that have had this name, or an id that starts with it."""
        numbers = {*self._postings.under(name), *self._postings.under(name[:SHORTEST_ID])}
        return [self[number] for number in sorted(numbers)]

    def concluding(self, pattern: Term) -> Iterator[int]:
        """The numbers of those with a rule, or a twin, whose head fits. The latest come first."""
        wanted: list[Term] = [(0, pattern)]
        if type(pattern) is int:
            wanted = [0]
        elif type(pattern) is tuple and len(pattern) == 3 and _fits(pattern[1], "says"):
            wanted.append((pattern[0], pattern[2]))
        found = []
        for shape, kind in self._shapes.items():
            for each in wanted:
                leaves: _Leaves = []
                if _meets(shape, each, "", leaves):
                    found.append(self._postings.under((kind,), *((kind, *e) for e in leaves)))
        return _merged(found)


def _fits(term: Term, constant: str) -> bool:
    return type(term) is int or term == constant


def _shape_of(atom: object, way: str, leaves: _Leaves) -> _Shape:
    if isinstance(atom, str):
        leaves.append((way, atom))
        return True
    if isinstance(atom, tuple) and way.count(".") < _LEVELS:
        return tuple([_shape_of(part, f"{way}{at}.", leaves) for at, part in enumerate(atom)])
    return False


def _meets(shape: _Shape, pattern: Term, way: str, leaves: _Leaves) -> bool:
    """Whether a head of this shape can fit the pattern. It must then have the `leaves`."""
    if shape is False or type(pattern) is int:
        return True
    if shape is True or isinstance(pattern, str):
        leaves.append((way, cast("str", pattern)))
        return shape is True and isinstance(pattern, str)
    parts = cast("tuple[Term, ...]", pattern)
    return len(shape) == len(parts) and all(
        _meets(each, parts[at], f"{way}{at}.", leaves) for at, each in enumerate(shape)
    )


def _merged(falling: list[Iterator[int]]) -> Iterator[int]:
    return (number for number, _ in groupby(merge(*falling, reverse=True)))


class ActionCatalogue:
    """An index of actions by the constants in the heads of their rules. It judges none."""

    def __init__(self, tables: Tables) -> None:
        self._names: dict[int, str] = tables.lookup("action names")
        self._bases: dict[Statement, tuple[int, tuple[str, ...]]] = tables.table("bases")
        self._postings = Postings(tables, "actions by")

    def add(self, name: str, position: int, action: Action) -> None:
        if action.basis not in self._bases:
            constants = tuple(sorted(head_constants([action.basis]) | {"error"}))
            self._bases[action.basis] = len(self._bases), constants
        basis, given = self._bases[action.basis]
        keys: list[Hashable] = [(), action.actor]
        if sum(len(statement.text) for statement in action.extra) > _MAX_CHARACTERS:
            keys.append("")
        else:
            added = head_constants([actor_statement(action.actor), *action.extra])
            keys += [(basis,), *((basis, each) for each in sorted(added.difference(given)))]
        self._names[position] = name
        self._postings.add(position, keys)

    def latest(self) -> Iterator[str]:
        return map(self._names.__getitem__, self._postings.under(()))

    def mentioning(self, fact: Fact, actor: str | None = None) -> Iterator[str]:
        """The names of those that may conclude anything with the fact's constants, latest first."""
        constants, by = constants_in(fact), [actor] if actor else []
        found = [self._postings.under("", *by)]
        for basis, given in self._bases.values():
            keys = [(basis, each) for each in constants.difference(given)]
            found.append(self._postings.under((basis,), *keys, *by))
        return map(self._names.__getitem__, _merged(found))
