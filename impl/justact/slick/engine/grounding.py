"""Deriving Γ(Γ(⊤)), the set that decides the bound, in semi-naive rounds.

Γ(⊤) is what the rules without negation derive: those facts are *certain*. The rules with negation
then join in, read against the certain facts. What follows from there on is *doubtful*, and each
ground rule that gave it is recorded for the solver.

A round is a function of the set of facts that the round before it added. So is its work, which
makes the total the same for every order of rules and facts.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable
from itertools import count
from operator import attrgetter
from typing import Any, NamedTuple

from justact.slick.engine import work
from justact.slick.engine.cache import Cache
from justact.slick.engine.clauses import Clause, Pattern
from justact.slick.engine.compiler import Compiler
from justact.slick.engine.joins import Step, choose_steps, join_source
from justact.slick.engine.parts import Program
from justact.slick.engine.relations import Relation, Row, matcher_source
from justact.slick.engine.sizes import Sizes, extent_of
from justact.slick.engine.solver import Instance
from justact.slick.engine.work import BoundExceeded, Meter, OutOfWork
from justact_spec.slick.syntax import Bounds, Fact

_FEW_ROWS = 64
"""Up to this many rows, no order of conditions is worth measuring for."""
_SMALL_FACT = 200
"""A fact up to this size costs nothing extra to keep and to print."""
_DEEPEST_FACT = 250
"""Python compares and prints tuples by recursion. This matters only under a raised bound."""
_CONSTANT, _ANYTHING = -1, -2
"""In place of a length, for the patterns that are a single word."""
_BY_NAME = attrgetter("name")

GUESSED_STEPS: Cache[tuple[str, int], tuple[Step, ...]] = Cache(1_000_000)


class _Plan(NamedTuple):
    join: Callable[..., tuple[set[Fact], int]]
    steps: tuple[Step, ...]
    good_until: int
    """The number of rows at which the order is chosen afresh."""


class _Task(NamedTuple):
    """A clause, wired to the relations of one evaluation."""

    clause: Clause
    relations: list[Relation]
    plans: dict[tuple[int, bool], _Plan]


class Grounder:
    """`in_order` fixes the order of every step, and so which limit is met first."""

    def __init__(self, program: Program, bounds: Bounds, meter: Meter, in_order: bool) -> None:
        self.certain: frozenset[Fact] = frozenset()
        self.doubtful: dict[Fact, int] = {}
        """The doubtful facts, numbered from 1."""
        self.instances: list[Instance] = []
        self._program, self._bounds, self._meter, self._in_order = program, bounds, meter, in_order
        self._small = min(bounds.depth, bounds.leaves, _SMALL_FACT)
        self._known: set[Fact] = set()
        self._new = set(program.facts)
        self._recording = False
        self._compiler, self._sizes = Compiler(meter), Sizes(meter)
        self._relations: dict[str, Relation] = {}
        self._readers: dict[Relation, list[tuple[_Task, int]]] = {}
        self._tables: dict[int, dict[str, tuple[Pattern, dict[Hashable, Relation]]]] = {}

    def run(self) -> None:
        groups = self._program.groups
        self._meter.charge(sum([group.cost for group in groups]))
        if self._in_order:
            groups = sorted(groups, key=attrgetter("body_name"))
        tasks = [
            _Task(clause, [self._relation(pattern) for pattern in clause.patterns], {})
            for group in groups
            for clause in group.clauses
        ]
        self._saturate([task for task in tasks if not task.clause.shape.negated])
        self.certain, self._recording = frozenset(self._known), True
        self._saturate([task for task in tasks if task.clause.shape.negated])

    def _relation(self, pattern: Pattern) -> Relation:
        relation = self._relations.get(pattern.name)
        if relation is None:
            relation = self._relations[pattern.name] = Relation(pattern.name)
            self._readers[relation] = []
            skeleton = pattern.skeleton
            word = _CONSTANT if skeleton == "c" else _ANYTHING
            tables = self._tables.setdefault(len(skeleton) if type(skeleton) is tuple else word, {})
            tables.setdefault(pattern.skeleton_name, (pattern, {}))[1][pattern.key] = relation
        return relation

    def _saturate(self, tasks: list[_Task]) -> None:
        """Brings in more clauses, and goes on until nothing new follows."""
        for task in tasks:
            for position, relation in enumerate(task.relations):
                self._readers[relation].append((task, position))
            if not task.relations:
                self._join(task, 0, [(0,)])
            elif task.relations[0].rows:
                self._join(task, 0, task.relations[0].rows)
        while self._new:
            facts, self._new = self._new, set()
            self._known |= facts
            for relation in self._match(sorted(facts, key=ascii) if self._in_order else facts):
                self._advance(relation)

    def _match(self, facts: Collection[Fact]) -> list[Relation]:
        """Gives fresh rows to the relations that the facts match, and returns those."""
        if self._recording:
            self.doubtful.update(zip(facts, count(len(self.doubtful) + 1)))
        by_length: dict[int, Any] = defaultdict(list, {_ANYTHING: facts})
        for fact in facts:
            by_length[len(fact) if type(fact) is tuple else _CONSTANT].append(fact)
        touched: list[Relation] = []
        for length, batch in by_length.items():
            for name, (pattern, table) in self._tables.get(length, {}).items():
                self._meter.charge(work.CALL + len(batch) * (1 + len(name) // 24))
                matcher = self._compiler.function(name, matcher_source, pattern.skeleton)
                done = len(touched)
                matcher(batch, table.get, self.doubtful, self._sizes, touched)
                for relation in touched[done:]:
                    self._meter.charge(relation.cost_of(relation.fresh))
        touched.sort(key=_BY_NAME)
        return touched

    def _advance(self, relation: Relation) -> None:
        """Joins a relation's fresh rows with all rows that have been advanced so far."""
        was_empty = not relation.rows
        fresh, relation.fresh = relation.fresh, []
        relation.rows += fresh
        last = None
        for task, position in self._readers[relation]:
            # When all rows are fresh, one join covers every condition that reads them.
            if not (was_empty and task is last):
                self._join(task, position, fresh)
            last = task

    def _join(self, task: _Task, first: int, rows: list[Row]) -> None:
        clause, relations, plans = task
        meter = self._meter
        meter.charge(len(relations))
        total = width = 0
        for relation in relations:
            if not relation.rows:
                return
            total += len(relation.rows)
            if relation.width > width:
                width = relation.width
        plan = plans.get((first, self._recording))
        if plan is None or total > plan.good_until:
            plan = plans[first, self._recording] = self._plan(task, first, total)
        indexes = [relations[position].index(key, meter).get for position, key in plan.steps]
        heads, meter.left = plan.join(
            rows,
            indexes,
            clause.constants,
            max(width, clause.constant_size),
            meter.left,
            self._bounds.facts,
            self.certain,
            self.instances.append,
        )
        if heads := heads - self._known:
            self._admit(heads, clause.head_size + clause.head_variables * width)
        meter.charge(work.CALL + work.ROW * len(relations))

    def _admit(self, facts: set[Fact], size_limit: int) -> None:
        """Adds facts to the next round, unless they break the bound."""
        self._new |= facts
        if len(self._known) + len(self._new) > self._bounds.facts:
            raise BoundExceeded
        if size_limit > self._small:
            self._meter.charge(2 * size_limit * len(facts))
            extents = [extent_of(fact) for fact in facts]
            if not all(extent.within(self._bounds) for extent in extents):
                raise BoundExceeded
            if any(extent.depth > _DEEPEST_FACT for extent in extents):
                raise OutOfWork

    def _plan(self, task: _Task, first: int, total: int) -> _Plan:
        clause, relations, _ = task
        shape, meter = clause.shape, self._meter
        meter.charge(work.CALL + 2 * len(relations) * clause.tokens)

        def measured(position: int, key: tuple[int, ...]) -> float:
            relation = relations[position]
            return len(relation.rows) / len(relation.index(key, meter))

        def guessed(position: int, key: tuple[int, ...]) -> float:
            return (len(shape.columns[position]) - len(key)) * (1 if key else 10)

        steps: tuple[Step, ...] | None = ()
        if len(relations) > 2 and total > _FEW_ROWS:
            steps = choose_steps(shape, first, measured)
        elif len(relations) > 1:
            steps = GUESSED_STEPS.get((clause.shape_name, first))
        if steps is None:
            steps = choose_steps(shape, first, guessed)
            GUESSED_STEPS.put((clause.shape_name, first), steps, len(clause.shape_name))
        key = (clause.shape_name, first, steps, self._recording)
        join = self._compiler.function(key, join_source, shape, first, steps, self._recording)
        return _Plan(join, steps, max(_FEW_ROWS, 2 * total))
