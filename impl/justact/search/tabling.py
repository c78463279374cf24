"""Tabled resolution: what could be true, with any statements and if every negation held.

The work starts from the pattern, so statements that cannot bear on it are never touched. Each
pattern has one table of answers, which makes recursion end.
"""

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Sized
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from justact.search.payloads import Payloads
from justact.slick.reasoning.clauses import Clause, Part
from justact.slick.reasoning.index import Rules
from justact.slick.reasoning.terms import (
    Binding,
    Budget,
    ExhaustedError,
    Term,
    depth,
    is_ground,
    match,
    renumber,
    shift,
    size,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Same

_PATTERN_DEPTH = 5
_PATTERN_LEAVES = 64
_CONDITIONS_COMPARED = 6


class CostlyPartsError(Exception):
    """These parts used more than their allowance. The tables are of no further use."""

    def __init__(self, parts: Collection[Part]) -> None:
        self.parts = parts


class GroundRule(NamedTuple):
    """An instance of a rule, without variables."""

    head: Term
    part: Part
    premises: tuple[Term, ...]
    absent: tuple[Term, ...]
    doubtful: bool = False
    """One of its comparisons is unknown."""


@dataclass(slots=True)
class _Table:
    answers: dict[Term, None] = field(default_factory=dict)
    sourced: list[tuple[Term, Part | None]] = field(default_factory=list)
    """The answers again, each with the part that pays for the work it causes."""
    general: list[Term] = field(default_factory=list)
    readers: list[tuple["_Task", Term]] = field(default_factory=list)


class _Task(NamedTuple):
    """A clause on its way to answering a table, with the positive conditions still to go."""

    table: _Table
    clause: Clause
    values: tuple[Term, ...]
    rest: tuple[Term, ...]
    payer: Part | None


class Tables:
    """Answers patterns from the rules of the fixed and the `optional` parts.

    `statable` gives the instances of a pattern that need no rule, because someone may state them.
    Without it every answer is a fact, and `ground_rules` holds all the ways to conclude each.
    """

    def __init__(
        self,
        payloads: Payloads,
        optional: Iterable[Part],
        budget: Budget,
        allowance: int,
        statable: Callable[[Term], Iterable[Term]] | None = None,
    ) -> None:
        self.rules = Rules([*payloads.fixed, *optional])
        self.ground_rules: dict[GroundRule, None] = {}
        self._fixed = payloads.fixed
        self._bounds = payloads.bounds
        self._now = payloads.now
        self._budget = budget
        self._allowance = allowance
        self._statable = statable
        self._tables: dict[Term, _Table] = {}
        self._unopened: deque[tuple[Term, _Table, Part | None]] = deque()
        self._deliveries: deque[tuple[_Table, range, range]] = deque()
        """Which readers of a table have yet to see which of its answers."""
        self._bills: Counter[Part | None] = Counter()
        self._overdrawn: set[Part] = set()

    def answers(self, pattern: Term) -> Collection[Term]:
        """Every instance of the pattern that can be true or unknown is an instance of one of these.

        Some may not fit the pattern. Their variables have nothing to do with the pattern's.
        """
        table = self._table(pattern, None)
        while self._unopened or self._deliveries:
            if self._unopened:
                self._open(*self._unopened.popleft())
            else:
                self._deliver_all(*self._deliveries.popleft())
        if self._overdrawn:
            raise CostlyPartsError(self._overdrawn)
        return table.answers

    def _pays(self, payer: Part | None, amount: int) -> bool:
        if payer in self._overdrawn:
            self._budget.spend()
            return False
        self._bills[payer] += amount
        if payer is not None and self._bills[payer] > self._allowance:
            self._overdrawn.add(payer)
            return False
        self._budget.spend(amount)
        return True

    def _payer(self, first: Part | None, second: Part | None) -> Part | None:
        """Who has caused more work pays, so a flood is not billed to the rule that reads it."""
        if first is None or (second is not None and self._bills[second] > self._bills[first]):
            return second
        return first

    def _unify(self, left: Term, right: Term, payer: Part | None) -> Binding | None:
        try:
            return unify(left, right)
        except ExhaustedError:
            if payer is None:
                raise
            self._overdrawn.add(payer)
            return None

    def _table(self, pattern: Term, payer: Part | None) -> _Table:
        pattern = _generalised(pattern)
        table = self._tables.get(pattern)
        if table is None:
            table = self._tables[pattern] = _Table()
            self._unopened.append((pattern, table, payer))
        return table

    def _open(self, pattern: Term, table: _Table, asker: Part | None) -> None:
        if not self._pays(asker, 1):
            return
        for answer in self._statable(pattern) if self._statable else ():
            self._answer(table, answer, None)
        if pattern in table.answers:
            return
        for clause in self.rules.concluding(pattern, self._budget):
            payer = self._payer(None if clause.part in self._fixed else clause.part, asker)
            if not self._pays(payer, clause.cost):
                continue
            count = len(clause.variables)
            if count:
                binding = self._unify(clause.head, shift(pattern, count), payer)
            else:
                binding = {} if match(pattern, clause.head, {}) else None
            if binding is not None:
                values = tuple([binding.get(number, number) for number in range(count)])
                self._advance(_Task(table, clause, values, clause.positives, payer))

    def _deliver_all(self, table: _Table, readers: range, answers: range) -> None:
        if len(readers) == 1:
            common = table.readers[readers[0]][0].payer
        else:
            common = table.sourced[answers[0]][1]
        for reader in readers:
            for answer in answers:
                if common in self._overdrawn:
                    return
                self._deliver(*table.readers[reader], *table.sourced[answer])

    def _deliver(self, task: _Task, pattern: Term, answer: Term, source: Part | None) -> None:
        payer = self._payer(task.payer, source)
        if not self._pays(payer, task.clause.cost):
            return
        values: Term = task.values
        if self._statable is None or is_ground(answer):
            matched: Binding = {}
            binding = matched if match(pattern, answer, matched) else None
        else:
            numbers: dict[int, int] = {}
            values, pattern = renumber(values, numbers), renumber(pattern, numbers)
            binding = self._unify(pattern, shift(answer, len(numbers)), payer)
        if binding is not None:
            filled = cast("tuple[Term, ...]", substitute(values, binding))
            self._advance(_Task(task.table, task.clause, filled, task.rest, payer))

    def _advance(self, task: _Task) -> None:
        table, clause, values, rest, payer = task
        if values and not self._pays(payer, clause.cost * (1 + size(values) // 32)):
            return
        binding = dict(enumerate(values))
        if not rest:
            self._conclude(task, binding)
            return
        patterns = [substitute(term, binding) for term in rest[:_CONDITIONS_COMPARED]]
        at = self._most_selective(patterns)
        reader = _Task(table, clause, values, rest[:at] + rest[at + 1 :], payer), patterns[at]
        asked = self._table(patterns[at], payer)
        asked.readers.append(reader)
        if asked.sourced:
            self._deliveries.append((asked, _last(asked.readers), range(len(asked.sourced))))

    def _most_selective(self, patterns: list[Term]) -> int:
        """The pattern with the fewest variables, and then with the fewest rules."""
        holes = []
        for at, pattern in enumerate(patterns):
            numbers: dict[int, int] = {}
            renumber(pattern, numbers)
            if not numbers:
                return at
            holes.append(len(numbers))
        tied = [at for at, count in enumerate(holes) if count == min(holes)]
        if len(tied) == 1:
            return tied[0]
        return min(tied, key=lambda at: self.rules.count(patterns[at], self._budget))

    def _conclude(self, task: _Task, binding: Binding) -> None:
        clause = task.clause
        for check in (check.under(binding) for check in clause.checks):
            # Values for its variables can still make things the same, but never different.
            wants_same = check.positive == (check.kind is Same)
            if not check.passes() and (not wants_same or is_ground(task.values)):
                return
        compared = clause.compared(binding, self._now) if clause.comparisons else True
        if compared is False:
            return
        head = substitute(clause.head, binding)
        if depth(head) > self._bounds.depth or size(head) > self._bounds.leaves:
            return
        if self._statable is None:
            premises = tuple([substitute(term, binding) for term in clause.positives])
            absent = tuple([substitute(term, binding) for term in clause.negatives])
            self.ground_rules[GroundRule(head, clause.part, premises, absent, not compared)] = None
            for fact in absent:
                self._table(fact, task.payer)
        self._answer(task.table, head, task.payer)

    def _answer(self, table: _Table, answer: Term, payer: Part | None) -> None:
        if self._statable is not None:
            answer = _generalised(answer)
            self._budget.spend(len(table.general) // 8)
            if any(match(general, answer, {}) for general in table.general):
                return
            if not is_ground(answer):
                table.general.append(answer)
        if answer not in table.answers:
            table.answers[answer] = None
            table.sourced.append((answer, payer))
            if table.readers:
                self._deliveries.append((table, range(len(table.readers)), _last(table.sourced)))


def _last(items: Sized) -> range:
    return range(len(items) - 1, len(items))


def _generalised(pattern: Term) -> Term:
    """The pattern with variables for its deep parts, or `p X if p (s X)` would ask without end."""
    levels = _PATTERN_DEPTH
    if depth(pattern) > levels or size(pattern) > _PATTERN_LEAVES:
        numbers: dict[int, int] = {}
        pattern = renumber(pattern, numbers)
        fresh = iter(range(len(numbers), 2**62))

        def cut(term: Term, left: int) -> Term:
            if not isinstance(term, tuple):
                return term
            return tuple([cut(part, left - 1) for part in term]) if left else next(fresh)

        pattern = cut(pattern, levels)
        while size(pattern) > _PATTERN_LEAVES and levels > 1:
            levels -= 1
            pattern = cut(pattern, levels)
    return renumber(pattern, {})
