"""Answering "why?" and "why not?" about one model."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

from justact.slick.engine import Model
from justact.slick.explain.attempts import Progress, progress
from justact.slick.explain.clauses import Part
from justact.slick.explain.index import Facts, Rules
from justact.slick.explain.prover import Instance, Prover
from justact.slick.explain.results import Attempt, Explanation, Link, Proof, Status, Step
from justact.slick.explain.terms import Budget, ExhaustedError, Term, is_ground, match, substitute
from justact_spec.slick.syntax import Fact, Holds

WORK = 5_000_000
"""The steps that one explanation may take."""

_ATTEMPTS_SHOWN = (5, 2, 2, 2)
"""How many rules are shown for the fact, for a fact that one of them misses, and so on."""


class Explainer:
    """Explains facts of the model of some parts. It does no work until it is asked."""

    def __init__(self, parts: Sequence[Part], model: Model, work: int = WORK) -> None:
        self.model = model
        self._parts = parts
        self._work = work
        self._trues = Facts(model.trues)
        self._possible = Facts(model.trues | model.unknowns) if model.unknowns else self._trues

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self._parts)

    def status(self, fact: Fact) -> Status:
        if self.model.valid is None:
            return "undecided"
        if fact in self.model.trues:
            return "true"
        return "unknown" if fact in self.model.unknowns else "false"

    def explain(self, fact: Fact) -> Explanation:
        """The proof of a true fact, or what keeps another from being true."""
        status = self.status(fact)
        if status == "undecided" or self.model.bound_exceeded:
            return Explanation(fact, status, bound_exceeded=self.model.bound_exceeded)
        budget = Budget(self._work)
        prover = Prover(self._rules, self._trues, self._possible, budget)
        try:
            if status == "true":
                return Explanation(fact, status, Proof(tuple(map(_step, prover.derivation(fact)))))
            attempts, omitted = self._attempts((fact,), prover, budget)
            chain, cycle = self._cycle(fact, budget) if status == "unknown" else ((), ())
        except ExhaustedError:
            return Explanation(fact, status, cut_short=True)
        return Explanation(fact, status, None, attempts, omitted, chain, cycle)

    def _attempts(
        self, path: tuple[Term, ...], prover: Prover, budget: Budget
    ) -> tuple[tuple[Attempt, ...], int]:
        """The closest rules for the last fact of the path, and how many others there are."""
        tried = [
            progress(clause, path[-1], self._trues, self._possible, budget)
            for clause in self._rules.concluding(path[-1], budget)
        ]
        ranked = sorted(filter(None, tried), key=lambda attempt: attempt.distance)
        shown = ranked[: _ATTEMPTS_SHOWN[len(path) - 1]]
        attempts = tuple(self._attempt(attempt, path, prover, budget) for attempt in shown)
        return attempts, len(ranked) - len(shown)

    def _attempt(
        self, tried: Progress, path: tuple[Term, ...], prover: Prover, budget: Budget
    ) -> Attempt:
        clause, binding, conditions, stop = tried
        met = tuple(clause.literal(condition, binding) for condition in conditions[:stop])
        stopped = conditions[stop]
        term = substitute(stopped.term, binding)
        unknown, obstacle, further = False, None, None
        if stopped.kind is Holds and stopped.positive:
            candidates = self._possible.candidates(term, budget)[1]
            unknown = any(match(term, fact, {}) for fact in candidates)
            deeper = len(path) < len(_ATTEMPTS_SHOWN) and term not in path
            if deeper and is_ground(term) and not unknown:
                further = self._attempts((*path, term), prover, budget)[0]
        elif stopped.kind is Holds:
            instance = prover.prove(term)
            unknown, obstacle = (True, None) if instance is None else (False, _step(instance))
        literal = clause.literal(stopped, binding)
        return Attempt(clause.origin, met, literal, unknown, obstacle, further)

    def _cycle(self, fact: Fact, budget: Budget) -> tuple[tuple[Link, ...], tuple[Link, ...]]:
        """Follows unknown conditions until one repeats.

        Derivations have no circles of positive conditions, so the cycle has a negated one.
        """
        prover = Prover(self._rules, self._possible, self._trues, budget)
        links: dict[Fact, Link] = {}
        while fact not in links:
            step = _step(cast("Instance", prover.prove(fact)))
            options = [Link(step, other, True) for other in step.absent]
            options += [Link(step, other, False) for other in step.premises]
            links[fact] = next(link for link in options if link.on in self.model.unknowns)
            fact = links[fact].on
        ordered, start = tuple(links.values()), list(links).index(fact)
        return ordered[:start], ordered[start:]


def _step(instance: Instance) -> Step:
    clause = instance.clause
    conditions = tuple(clause.literal(each, instance.binding) for each in clause.conditions)
    return Step(cast("Fact", instance.head), clause.origin, conditions)
