"""Deriving Γ(Γ(⊤)), the set that decides the bound, in semi-naive rounds.

Γ(⊤) is what the rules without negation derive: those facts are *certain*. The rules with negation
then join in, read against the certain facts. What follows from there on is *doubtful*, and each
ground rule that gave it is recorded for the solver. An unknown comparison fails for the certain
facts and passes for the doubtful, so a rule that met one starts again with those with negation.

A round is a function of the set of facts that the round before it added. So is its work, which
makes the total the same for every order of rules and facts.
"""

from collections import defaultdict
from collections.abc import Collection
from itertools import count
from typing import Any

from justact.slick.engine import work
from justact.slick.engine.comparer import Comparer
from justact.slick.engine.compiler import Compiler
from justact.slick.engine.network import ANYTHING, CONSTANT, Task, network_of
from justact.slick.engine.parts import Program
from justact.slick.engine.planner import Plan, make_plan
from justact.slick.engine.relations import Relation, Row, matcher_source
from justact.slick.engine.sizes import Sizes, extent_of
from justact.slick.engine.solver import Instance
from justact.slick.engine.work import BoundExceeded, Meter, OutOfWork
from justact_spec.slick.syntax import Bounds, Fact

_SMALL_FACT = 200
"""A fact up to this size costs nothing extra to keep and to print."""
_DEEPEST_FACT = 250
"""Python compares and prints tuples by recursion. This matters only under a raised bound."""


class Grounder:
    """Derives all possible facts. `in_order` fixes their order, and so which limit is met first."""

    def __init__(
        self, program: Program, bounds: Bounds, meter: Meter, in_order: bool, now: int | None
    ) -> None:
        self.certain: frozenset[Fact] = frozenset()
        self.doubtful: dict[Fact, int] = {}
        """The doubtful facts, numbered from 1."""
        self.instances: list[Instance] = []
        self.comparer = Comparer(now, meter)
        self._doubted: set[int] = set()
        meter.charge(sum([group.cost for group in program.groups]))
        self._network = network_of(program.groups)
        self._bounds, self._meter, self._in_order = bounds, meter, in_order
        self._small = min(bounds.depth, bounds.leaves, _SMALL_FACT)
        self._known: set[Fact] = set()
        self._new = set(program.facts)
        self._new_length: int | None = None
        """That of all the new facts, if it is known without looking at each."""
        self._recording = False
        self._compiler, self._sizes = Compiler(meter), Sizes(meter)
        self._relations = [Relation() for _ in self._network.readers]
        self._plans: dict[tuple[int, int], Plan] = {}

    def run(self) -> None:
        self._saturate()
        self.certain, self._recording, self._plans = frozenset(self._known), True, {}
        self._saturate()

    def _saturate(self) -> None:
        """Starts the clauses of this phase, and goes on until nothing new follows."""
        for task in self._network.tasks:
            if task.negates == self._recording or task.number in self._doubted:
                rows = self._relations[task.reads[0]].rows if task.reads else [(0,)]
                if rows:
                    self._join(task, 0, rows)
        while self._new:
            facts, self._new = self._new, set()
            self._known |= facts
            for number in self._match(sorted(facts, key=ascii) if self._in_order else facts):
                self._advance(number)

    def _match(self, facts: Collection[Fact]) -> list[int]:
        """Gives fresh rows to the relations that the facts match, and returns their numbers."""
        doubtful, relations, sizes = self.doubtful, self._relations, self._sizes
        if self._recording:
            doubtful.update(zip(facts, count(len(doubtful) + 1)))
        by_length: dict[int, Any] = defaultdict(list, {ANYTHING: facts})
        if self._new_length is not None:
            by_length[self._new_length] = facts
        else:
            for fact in facts:
                by_length[len(fact) if type(fact) is tuple else CONSTANT].append(fact)
        touched: list[int] = []
        for length, batch in by_length.items():
            for name, skeleton, numbers in self._network.matchers.get(length, ()):
                done = len(touched)
                self._compiler.function(name, matcher_source, skeleton)(
                    batch, numbers.get, relations, doubtful, sizes.recall, sizes.measure, touched
                )
                cost = work.CALL + len(batch) * (1 + len(name) // 24)
                for number in touched[done:]:
                    cost += relations[number].cost_of(relations[number].fresh)
                self._meter.charge(cost)
        touched.sort()
        return touched

    def _advance(self, number: int) -> None:
        """Joins a relation's fresh rows with all rows that have been advanced so far."""
        relation, readers = self._relations[number], self._network.readers[number]
        self._meter.charge(len(readers))
        was_empty = not relation.rows
        fresh, relation.fresh = relation.fresh, []
        relation.rows += fresh
        last = None
        for task, position in readers:
            # When all rows are fresh, one join covers every condition that reads them.
            repeated = was_empty and task is last
            if not repeated and (self._recording or not task.negates):
                self._join(task, position, fresh)
            last = task

    def _join(self, task: Task, first: int, rows: list[Row]) -> None:
        clause, reads = task.clause, task.reads
        meter, relations = self._meter, []
        total = width = 0
        for read in reads:
            relation = self._relations[read]
            if not relation.rows:
                meter.charge(work.CALL // 3 + len(reads))
                return
            relations.append(relation)
            total += len(relation.rows)
            if relation.width > width:
                width = relation.width
        plan = self._plans.get(planned := (task.number, first))
        if plan is None or total > plan[2]:
            plan = self._plans[planned] = make_plan(
                clause, relations, first, total, self._recording, self._compiler, meter
            )
        join, steps, _ = plan
        indexes = []
        for position, key in steps:
            indexes.append(relations[position].index(key, meter).get)
        compares = clause.shape.comparisons
        heads, meter.left = join(
            rows,
            indexes,
            clause.constants + self.comparer.tools() if compares else clause.constants,
            width if width > clause.constant_size else clause.constant_size,
            meter.left,
            self._bounds.facts,
            self.certain,
            self.instances.append,
        )
        if compares and self.comparer.settle():
            self._doubted.add(task.number)
        if not heads.isdisjoint(self._known):
            heads = heads - self._known
        if heads:
            self._admit(heads, clause.head_size + clause.head_variables * width, task.head_length)
        meter.charge(work.CALL + work.ROW * len(reads))

    def _admit(self, facts: set[Fact], size_limit: int, length: int | None) -> None:
        """Adds facts to the next round, unless they break the bound."""
        if self._new:
            self._new |= facts
            if length != self._new_length:
                self._new_length = None
        else:
            self._new, self._new_length = facts, length
        if len(self._known) + len(self._new) > self._bounds.facts:
            raise BoundExceeded
        if size_limit > self._small:
            self._meter.charge(2 * size_limit * len(facts))
            extents = [extent_of(fact) for fact in facts]
            if not all(extent.within(self._bounds) for extent in extents):
                raise BoundExceeded
            if any(extent.depth > _DEEPEST_FACT for extent in extents):
                raise OutOfWork
