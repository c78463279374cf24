"""Justifying an effect from a large view, of which only what can bear on it is ever read.

It asks backwards from the effect, and takes the latest few statements that fit each pattern. Then
it asks likewise for what the errors of those lack. The search proper judges each such shortlist.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from justact.core.invalidity import part_of
from justact.core.statements import Statement
from justact.search.dutiful import is_due
from justact.search.justify import WORK, justify_quickly
from justact.search.outcomes import Outcome
from justact.search.payloads import Payloads
from justact.search.tabling import CostlyPartsError, Tables
from justact.slick.reasoning.clauses import Clause, Part
from justact.slick.reasoning.index import Rules
from justact.slick.reasoning.terms import Budget, ExhaustedError, Term, is_ground
from justact_spec.slick.syntax import Bounds, Fact

_WIDTHS = (4, 32, 256)
_ROUNDS = 20


class Library(NamedTuple):
    """A view whose statements are read only on demand, by number."""

    concluding: Callable[[Term], Iterator[int]]
    """The numbers of all statements with a head that fits a pattern, the best first."""
    usable: Callable[[int], Statement | None]


class _LibraryRules(Rules):
    """The fixed parts' clauses, and those of the first statements that the library gives."""

    def __init__(self, payloads: Payloads, library: Library, width: int) -> None:
        super().__init__(payloads.fixed)
        self.statements: dict[Part, Statement] = {}
        self.is_whole = True
        self._library, self._width = library, width
        self._numbers: dict[Term, list[int]] = {}
        self._rules: dict[int, Rules] = {}

    def _fitting(self, pattern: Term) -> list[int]:
        if pattern not in self._numbers:
            self._numbers[pattern] = [*islice(self._library.concluding(pattern), self._width + 1)]
        return self._numbers[pattern]

    def is_crowded(self, pattern: Term) -> bool:
        return len(self._fitting(pattern)) > self._width

    def count(self, pattern: Term, budget: Budget) -> int:
        return len(super().concluding(pattern, budget)) + len(self._fitting(pattern))

    def concluding(self, pattern: Term, budget: Budget) -> list[Clause]:
        clauses = super().concluding(pattern, budget)
        self.is_whole &= not self.is_crowded(pattern)
        for number in self._fitting(pattern)[: self._width]:
            if number not in self._rules:
                statement = self._library.usable(number)
                parts = {part_of(statement): statement} if statement else {}
                self.statements |= parts
                self._rules[number] = Rules(parts)
            clauses += self._rules[number].concluding(pattern, budget)
        return clauses


class _LibraryTables(Tables):
    """Tables that fetch statements from the library as patterns ask for them."""

    rules: _LibraryRules

    def __init__(self, payloads: Payloads, library: Library, width: int) -> None:
        super().__init__(payloads, [], Budget(WORK // 4), WORK // 25)
        self.rules = _LibraryRules(payloads, library, width)
        self._conditions: dict[Term, None] = {}

    def _most_selective(self, patterns: list[Term]) -> int:
        """A pattern that many statements fit waits until the others have filled it in."""
        self._conditions.update(dict.fromkeys(patterns))
        every = range(len(patterns))
        few = [at for at in every if is_ground(patterns[at])]
        few = few or [at for at in every if not self.rules.is_crowded(patterns[at])] or [*every]
        return few[super()._most_selective([patterns[at] for at in few])]

    def gathered(self) -> list[Statement]:
        found = self.rules.statements
        return _sorted(found[rule.part] for rule in self.ground_rules if rule.part in found)

    def near(self) -> list[Statement]:
        """Also those for the other conditions of a rule that has failed."""
        for pattern in self._conditions:
            if not self.rules.is_crowded(pattern):
                self.rules.concluding(pattern, Budget(WORK))
        return [*self.rules.statements.values()]


class Shortlist(NamedTuple):
    """The statements worth searching: an action's extras if `found`, or else near misses.

    With `found` as `None` it says nothing, and the whole view must be searched.
    """

    found: bool | None
    statements: Sequence[Statement] = ()


def shortlisted(
    actor: str,
    effect: Fact,
    agreements: Sequence[Statement],
    library: Library,
    bounds: Bounds,
    now: int | None,
) -> Shortlist:
    """For a valid action with the effect and no duty due, on the first agreement that will do."""
    near: list[Statement] = []
    for basis in agreements:
        bare = Payloads(actor, basis, [], bounds, now)
        for width in _WIDTHS:
            tables = _LibraryTables(bare, library, width)
            try:
                result = _justified(bare, effect, tables)
            except (CostlyPartsError, ExhaustedError):
                return Shortlist(None)
            if result.action and not is_due(result.action, bounds, now):
                return Shortlist(True, result.action.extra)
            if tables.rules.is_whole:
                break
        if result.found is not False or not tables.rules.is_whole:
            return Shortlist(None)
        near += tables.near()
    return Shortlist(False, _sorted(near))


def _justified(bare: Payloads, effect: Fact, tables: _LibraryTables) -> Outcome:
    """A refusal holds of every view that has no further rule for the effect, or for what lacked."""
    if effect not in tables.answers(effect):
        return Outcome(False)
    statements = tables.gathered()
    for _ in range(_ROUNDS):
        payloads = Payloads(bare.actor, bare.basis, statements, bare.bounds, bare.now)
        if (result := justify_quickly(payloads, effect)).found:
            return result
        for fact in payloads.lacked:
            tables.answers(fact)
        tried, statements = statements, tables.gathered()
        if statements == tried:
            return result
    return Outcome(None)


def _sorted(statements: Iterable[Statement]) -> list[Statement]:
    return sorted(set(statements), key=lambda s: (s.author, s.name, s.text))
