"""Recovering derivations from a finished model, so that evaluation need not record any."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from justact.slick.reasoning.clauses import Clause
from justact.slick.reasoning.index import Facts, Rules
from justact.slick.reasoning.terms import Binding, Budget, Term, match, size, substitute

_WIDE_STEPS = 2_000
"""A wide search finds shallow proofs. Past this many steps it turns deep, which costs less."""

_CONDITIONS_COMPARED = 6


class Instance(NamedTuple):
    """A clause with a value for each variable."""

    clause: Clause
    binding: Binding
    head: Term
    premises: tuple[Term, ...]
    absent: tuple[Term, ...]


@dataclass(slots=True)
class _Waiting:
    instance: Instance
    unproved: int


class Prover:
    """Derives the given facts without circles, reading `not a` as `a` not being `blocking`.

    With the true facts, blocked by the true and the unknown, that gives proofs. With the two sets
    exchanged and `hopeful`, so that unknown comparisons pass, it shows why a fact is not false.
    """

    def __init__(
        self,
        rules: Rules,
        facts: Facts,
        blocking: Facts,
        budget: Budget,
        usable: Callable[[Instance], bool] = lambda _: True,
        *,
        now: int | None = None,
        hopeful: bool = False,
    ) -> None:
        self._now = now
        self._passing = (True, None) if hopeful else (True,)
        self._rules = rules
        self._facts = facts
        self._blocking = blocking.all
        self._budget = budget
        self._usable = usable
        self.proved: dict[Term, Instance] = {}
        self._untried: dict[Term, Iterator[Instance]] = {}
        self._waiting: dict[Term, list[_Waiting]] = {}
        self._agenda: deque[Term] = deque()

    def prove(self, goal: Term) -> Instance | None:
        """The last step of a derivation. Those of its premises are in `proved`."""
        if goal in self._facts.all:
            self._open(goal)
        steps = 0
        while goal not in self.proved and self._agenda:
            steps += 1
            end = 0 if steps <= _WIDE_STEPS else -1
            fact = self._agenda[end]
            instance = None if fact in self.proved else next(self._untried[fact], None)
            if instance is None:
                del self._agenda[end]
            elif self._usable(instance):
                self._consider(instance)
        return self.proved.get(goal)

    def derivation(self, goal: Term) -> list[Instance]:
        """The steps to the goal, each once and after its premises; empty if there is no way."""
        if self.prove(goal) is None:
            return []
        steps, seen = [], set()
        pending = [(goal, False)]
        while pending:
            fact, ready = pending.pop()
            if ready:
                steps.append(self.proved[fact])
            elif fact not in seen:
                seen.add(fact)
                pending.append((fact, True))
                pending += [(premise, False) for premise in reversed(self.proved[fact].premises)]
        return steps

    def _open(self, fact: Term) -> None:
        if fact not in self._untried:
            self._untried[fact] = self._instances(fact)
            self._agenda.append(fact)

    def _consider(self, instance: Instance) -> None:
        unproved = [fact for fact in dict.fromkeys(instance.premises) if fact not in self.proved]
        waiting = _Waiting(instance, len(unproved))
        for fact in unproved:
            self._waiting.setdefault(fact, []).append(waiting)
            self._open(fact)
        ready = deque([] if unproved else [instance])
        while ready:
            step = ready.popleft()
            if self.proved.setdefault(step.head, step) is step:
                for waiting in self._waiting.pop(step.head, ()):
                    waiting.unproved -= 1
                    if not waiting.unproved:
                        ready.append(waiting.instance)

    def _instances(self, fact: Term) -> Iterator[Instance]:
        clauses = self._rules.concluding(fact, self._budget)
        for clause in sorted(clauses, key=lambda clause: bool(clause.conditions)):
            self._budget.spend(clause.cost)
            start: Binding = {}
            if not match(clause.head, fact, start):
                continue
            for binding in self._join(clause, start):
                self._budget.spend(clause.cost * (1 + size(tuple(binding.values())) // 32))
                absent = tuple([substitute(term, binding) for term in clause.negatives])
                if (
                    self._blocking.isdisjoint(absent)
                    and all(check.under(binding).passes() for check in clause.checks)
                    and clause.compared(binding, self._now) in self._passing
                ):
                    premises = tuple([substitute(term, binding) for term in clause.positives])
                    yield Instance(clause, binding, fact, premises, absent)

    def _join(self, clause: Clause, start: Binding) -> Iterator[Binding]:
        """The bindings under which all positive conditions are facts."""
        stack = [iter([(start, clause.positives)])]
        while stack:
            binding, rest = next(stack[-1], (None, ()))
            if binding is None:
                stack.pop()
            elif rest:
                stack.append(self._extensions(binding, rest, clause.cost))
            else:
                yield binding

    def _extensions(
        self, binding: Binding, rest: tuple[Term, ...], cost: int
    ) -> Iterator[tuple[Binding, tuple[Term, ...]]]:
        """Matches the condition with the fewest candidates."""
        options = []
        for at, term in enumerate(rest[:_CONDITIONS_COMPARED]):
            pattern = substitute(term, binding)
            self._budget.spend(1 + size(pattern) // 32)
            count, candidates = self._facts.candidates(pattern, self._budget)
            options.append((count, at, candidates))
            if count <= 1:
                break
        _, at, candidates = min(options)
        others = rest[:at] + rest[at + 1 :]
        for fact in candidates:
            self._budget.spend(1 + cost // 16)
            extended = dict(binding)
            if match(rest[at], fact, extended):
                yield extended, others
