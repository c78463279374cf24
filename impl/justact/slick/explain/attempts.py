"""How close a rule comes to concluding a fact."""

from collections.abc import Iterator
from typing import NamedTuple

from justact.slick.explain.clauses import Clause, Condition
from justact.slick.explain.index import Facts
from justact.slick.explain.terms import WILD, Binding, Budget, Term, leaves, match, substitute
from justact_spec.slick.syntax import Holds


class Progress(NamedTuple):
    """A binding under which the conditions before `stop` hold, and none gets further."""

    clause: Clause
    binding: Binding
    conditions: list[Condition]
    stop: int

    @property
    def distance(self) -> tuple[bool, int, int]:
        """Sorts the closest first: some progress, then few conditions left, then many met."""
        return (self.stop == 0, len(self.conditions) - self.stop, -self.stop)


def progress(
    clause: Clause, fact: Term, trues: Facts, possible: Facts, budget: Budget
) -> Progress | None:
    """How far the clause gets towards a fact that is not true; `None` if its head does not fit."""
    start: Binding = {}
    if not match(clause.head, fact, start):
        return None
    conditions = _in_order(clause, set(start), budget)
    best = Progress(clause, start, conditions, 0)
    stack = [iter([start])]
    while stack and best.stop < len(conditions) - 1:
        binding = next(stack[-1], None)
        if binding is None:
            stack.pop()
            continue
        met = len(stack) - 1
        if met > best.stop:
            best = Progress(clause, binding, conditions, met)
        stack.append(_meeting(conditions[met], binding, trues, possible, budget, clause.cost))
    return best


def _meeting(
    condition: Condition, binding: Binding, trues: Facts, possible: Facts, budget: Budget, cost: int
) -> Iterator[Binding]:
    budget.spend(cost)
    if condition.kind is not Holds:
        if condition.under(binding).passes():
            yield binding
    elif not condition.positive:
        if substitute(condition.term, binding) not in possible.all:
            yield binding
    else:
        for fact in trues.candidates(substitute(condition.term, binding), budget)[1]:
            budget.spend(cost)
            extended = dict(binding)
            if match(condition.term, fact, extended):
                yield extended


def _in_order(clause: Clause, bound: set[int], budget: Budget) -> list[Condition]:
    """The conditions as written, with each check and negation put off until it can be tested."""
    ordered: list[Condition] = []
    waiting: list[tuple[Condition, set[int]]] = []
    for condition in clause.conditions:
        budget.spend(1 + len(waiting))
        variables = {leaf for leaf in leaves(condition.term) if isinstance(leaf, int)} - {WILD}
        if condition.kind is Holds and condition.positive:
            ordered.append(condition)
            bound |= variables
        else:
            waiting.append((condition, variables))
        ordered += [waiter for waiter, needed in waiting if needed <= bound]
        waiting = [(waiter, needed) for waiter, needed in waiting if not needed <= bound]
    return ordered
