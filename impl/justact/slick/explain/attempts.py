"""How close a rule comes to concluding a fact, or some instance of a pattern."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from justact.slick.reasoning.clauses import Clause, Condition, outcome
from justact.slick.reasoning.index import Facts
from justact.slick.reasoning.terms import (
    WILD,
    Binding,
    Budget,
    Term,
    is_ground,
    leaves,
    match,
    renumber,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Compare, Holds, Wildcard

_INSTANCES_TRIED = 20


class Progress(NamedTuple):
    """How far a clause gets: a binding under which the conditions before `stop` hold."""

    clause: Clause
    binding: Binding
    conditions: list[Condition]
    stop: int

    @property
    def distance(self) -> tuple[bool, int, int]:
        """Sorts the closest first: some progress, then few conditions left, then many met."""
        return (self.stop == 0, len(self.conditions) - self.stop, -self.stop)

    def choices(self) -> Iterator[Condition]:
        """The conditions that were met by picking a value for some variable."""
        bound: set[int] = set()
        for condition in self.conditions[: self.stop]:
            if new := _variables(condition) - bound:
                bound |= new
                yield condition


class Walker(NamedTuple):
    """Takes conditions one by one through a model."""

    trues: Facts
    possible: Facts
    now: int | None
    budget: Budget

    def progress(self, clause: Clause, pattern: Term) -> Progress | None:
        """How far the clause gets towards an instance that is not true, if it can conclude one."""
        fitted = _fitted(clause, pattern)
        if fitted is None or not fitted.conditions:
            return None
        conditions, best = self._in_order(fitted.conditions), None
        for binding, stop in self._ends(conditions, clause.cost):
            further = stop < len(conditions) and (best is None or stop > best.stop)
            if further and substitute(fitted.head, binding) not in self.trues.all:
                best = Progress(fitted, binding, conditions, stop)
                if stop == len(conditions) - 1:
                    break
        return best

    def wanted(self, tried: Progress, condition: Condition) -> list[Term]:
        """Some instances of a condition that are all that the rule lacks."""
        others = self._in_order(each for each in tried.conditions if each is not condition)
        ends = self._ends(others, tried.clause.cost)
        terms = (substitute(condition.term, each) for each, stop in ends if stop == len(others))
        lacking = (term for term in terms if term != condition.term and term not in self.trues.all)
        return list(dict.fromkeys(islice(lacking, _INSTANCES_TRIED)))

    def _ends(self, conditions: Sequence[Condition], cost: int) -> Iterator[tuple[Binding, int]]:
        """Each binding that goes no further, and how many of the conditions it meets."""
        stack: list[Iterator[Binding]] = [iter([{}])]
        while stack:
            binding, met = next(stack[-1], None), len(stack) - 1
            if binding is None:
                stack.pop()
            elif met == len(conditions):
                yield binding, met
            else:
                extended = self._meeting(conditions[met], binding, cost)
                if (first := next(extended, None)) is None:
                    yield binding, met
                else:
                    stack.append(chain([first], extended))

    def _meeting(self, condition: Condition, binding: Binding, cost: int) -> Iterator[Binding]:
        self.budget.spend(cost)
        filled = condition.under(binding)
        if condition.kind is Compare:
            yield from [binding] * (outcome(filled.term, self.now) is True)
        elif condition.kind is not Holds:
            yield from [binding] * filled.passes()
        elif not condition.positive:
            yield from [binding] * (filled.term not in self.possible.all)
        else:
            for fact in self.trues.candidates(filled.term, self.budget)[1]:
                self.budget.spend(cost)
                extended = dict(binding)
                if match(condition.term, fact, extended):
                    yield extended

    def _in_order(self, conditions: Iterable[Condition]) -> list[Condition]:
        """As written, with each check and negation put off until it can be tested, if ever."""
        bound: set[int] = set()
        ordered: list[Condition] = []
        waiting: list[tuple[Condition, set[int]]] = []
        for condition in conditions:
            self.budget.spend(1 + len(waiting))
            if condition.kind is Holds and condition.positive:
                ordered.append(condition)
                bound |= _variables(condition)
            else:
                waiting.append((condition, _variables(condition)))
            ordered += [waiter for waiter, needed in waiting if needed <= bound]
            waiting = [(waiter, needed) for waiter, needed in waiting if not needed <= bound]
        return ordered


def _variables(condition: Condition) -> set[int]:
    return {leaf for leaf in leaves(condition.term) if isinstance(leaf, int)} - {WILD}


def _fitted(clause: Clause, pattern: Term) -> Clause | None:
    """The clause with its head and conditions narrowed to the pattern."""
    holes: dict[int, int] = {}
    matched: Binding = {}
    if is_ground(pattern):
        binding = matched if match(clause.head, pattern, matched) else None
    else:
        binding = unify(clause.head, renumber(pattern, holes, len(clause.variables)))
    if binding is None:
        return None
    return clause._replace(
        head=substitute(clause.head, binding),
        conditions=tuple([each.under(binding) for each in clause.conditions]),
        variables=(*clause.variables, *[Wildcard()] * len(holes)),
    )
