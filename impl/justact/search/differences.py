"""The fewest statements that give an actor an effect on one basis, and on none of some others.

The ground rules of all the bases go to one solver. A fact gets an atom for each basis only if it
depends on a rule that they do not share, so what an amendment leaves alone is not compared.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import cast

from justact.core.statements import Statement
from justact.search.clingo_selector import Selector
from justact.search.payloads import Payloads, achieves
from justact.search.tabling import CostlyPartsError, GroundRule, Tables
from justact.slick.engine import Model
from justact.slick.printer import sorted_facts
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.terms import Budget, ExhaustedError, Term, match
from justact_spec.slick.syntax import Fact

Extras = tuple[Statement, ...]


class Differences:
    """Finds the effects that differ between bases, for one actor and the same statements."""

    def __init__(self, sides: Sequence[Payloads], patterns: Sequence[Term], budget: Budget) -> None:
        self._sides = {side.basis: side for side in sides}
        self._first = sides[0]
        self._patterns = patterns
        self._budget = budget
        self._models: dict[tuple[Statement, Extras], Model] = {}
        self._differing: set[Term] = set()

    def between(
        self, questions: Sequence[tuple[Statement, Sequence[Statement]]]
    ) -> Iterator[tuple[Fact, Statement, Extras]]:
        """For each basis and its others: effects with extras. Later ones may be smaller.

        Raises `ExhaustedError` if it cannot tell that these are all.
        """
        optional = self._first.candidates()
        if not self._stay_within_bound(optional):
            optional = [part for part in optional if not self._is_hopeless(part)]
            if not self._stay_within_bound(optional):
                yield from self._enumerated(optional, questions)
                return
        selector, effects = self._grounded(optional)
        for effect in effects:
            if effect in self._differing or "error" in self._differing:
                for basis, others in questions:
                    yield from self._solved(selector, effect, basis, others)

    def _stay_within_bound(self, optional: Sequence[Part]) -> bool:
        """The solver knows of no bound, so it will do only where no choice can exceed it."""
        statements = self._first.statements(optional)
        models = (side.upper_bound(statements, self._budget) for side in self._sides.values())
        return all(model.valid is not None and not model.bound_exceeded for model in models)

    def _is_hopeless(self, part: Part) -> bool:
        alone = self._first.statements([part])
        return all(side.hopeless(alone, self._budget) for side in self._sides.values())

    def _model(self, basis: Statement, extras: Extras) -> Model:
        if (basis, extras) not in self._models:
            self._models[basis, extras] = self._sides[basis].model(extras, self._budget)
        if self._models[basis, extras].valid is None:
            raise ExhaustedError
        return self._models[basis, extras]

    def _differs(
        self, effect: Fact, extras: Extras, basis: Statement, others: Sequence[Statement]
    ) -> bool:
        having = (achieves(self._model(other, extras), effect) for other in others)
        return achieves(self._model(basis, extras), effect) and not any(having)

    def _effects(self, facts: set[Fact] | frozenset[Fact]) -> list[Fact]:
        return sorted_facts(f for f in facts if any(match(each, f, {}) for each in self._patterns))

    def _enumerated(
        self, optional: Sequence[Part], questions: Sequence[tuple[Statement, Sequence[Statement]]]
    ) -> Iterator[tuple[Fact, Statement, Extras]]:
        for number in range(len(optional) + 1):
            for chosen in combinations(optional, number):
                extras = self._first.action(chosen).extra
                for basis, others in questions:
                    for effect in self._effects(self._model(basis, extras).trues):
                        if self._differs(effect, extras, basis, others):
                            yield effect, basis, extras
                self._models.clear()

    def _grounded(self, optional: Sequence[Part]) -> tuple[Selector, list[Fact]]:
        rules = {basis: self._rules(side, optional) for basis, side in self._sides.items()}
        self._differing = _differing(list(rules.values()))
        selector = Selector(optional, self._budget)
        apart = (self._apart(rule, basis) for basis, own in rules.items() for rule in own)
        selector.define(dict.fromkeys(apart))
        heads = {cast("Fact", rule.head) for own in rules.values() for rule in own}
        return selector, self._effects(heads)

    def _rules(self, side: Payloads, optional: Sequence[Part]) -> list[GroundRule]:
        tables = Tables(side, optional, self._budget, self._budget.limit)
        try:
            for pattern in (*self._patterns, "error"):
                tables.answers(pattern)
        except CostlyPartsError:
            raise ExhaustedError from None
        always = self._first.fixed[0]
        return [
            rule._replace(part=always) if rule.part in side.fixed else rule
            for rule in tables.ground_rules
        ]

    def _on(self, basis: Statement, fact: Term) -> Term:
        """No fact holds a number, so this clashes with none."""
        return (list(self._sides).index(basis), fact) if fact in self._differing else fact

    def _apart(self, rule: GroundRule, basis: Statement) -> GroundRule:
        return rule._replace(
            head=self._on(basis, rule.head),
            premises=tuple([self._on(basis, fact) for fact in rule.premises]),
            absent=tuple([self._on(basis, fact) for fact in rule.absent]),
        )

    def _solved(
        self, selector: Selector, effect: Fact, basis: Statement, others: Sequence[Statement]
    ) -> Iterator[tuple[Fact, Statement, Extras]]:
        has, *have = (
            selector.achieving(self._on(each, effect), self._on(each, "error"))
            for each in (basis, *others)
        )
        asked = [has, *(-literal for literal in have)]
        self._budget.spend(10)
        while (chosen := selector.propose(asked)) is not None:
            extras = self._first.action(chosen).extra
            if self._differs(effect, extras, basis, others):
                yield effect, basis, extras
                asked.append(-selector.at_least(len(chosen)))
            else:
                asked.append(-selector.exactly(chosen))


def _differing(sides: Sequence[Sequence[GroundRule]]) -> set[Term]:
    """The facts that depend on a rule which some side lacks."""
    shared = set(sides[0]).intersection(*sides)
    users = defaultdict(list)
    for rule in shared:
        for fact in (*rule.premises, *rule.absent):
            users[fact].append(rule.head)
    pending = [rule.head for side in sides for rule in side if rule not in shared]
    differing = set()
    while pending:
        if (fact := pending.pop()) not in differing:
            differing.add(fact)
            pending += users[fact]
    return differing
