"""Answering "why?" and "why not?" about one model."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import cast

from justact.slick.engine import Model
from justact.slick.explain.attempts import Progress, Walker
from justact.slick.explain.explanation import Explanation, Status
from justact.slick.explain.prover import Instance, Prover
from justact.slick.explain.steps import Attempt, Detour, Doubt, Link, Proof, Step
from justact.slick.printer import show_comparison, show_literal, show_operand
from justact.slick.reasoning.clauses import Part, term_of
from justact.slick.reasoning.index import Facts, Rules
from justact.slick.reasoning.terms import (
    UNCOUNTED,
    Budget,
    ExhaustedError,
    Term,
    is_ground,
    match,
    renumber,
    substitute,
)
from justact.slick.values import decide, why_unknown
from justact_spec.slick.syntax import Atom, Compare, Fact, Holds, Now

WORK = 5_000_000
"""The steps that one explanation may take."""

_ATTEMPTS_SHOWN = (5, 2, 2, 2)
"""How many rules are shown for the fact, for a fact that one of them misses, and so on."""

_DETOURS_SHOWN = (2, 1, 0, 0)
_OPEN_SHARE = 20
"""Following conditions with open variables takes this share of the work, and is then left off."""


class Explainer:
    """Explains facts of the model of some parts. It does no work until it is asked."""

    def __init__(
        self, parts: Sequence[Part], model: Model, work: int = WORK, now: int | None = None
    ) -> None:
        """`now` is the moment at which the model was made."""
        self.model = model
        self.now = now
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

    def explain(self, question: Atom) -> Explanation:
        """The proof of a true fact, or what keeps another from being true.

        A question with `_` is about its first true instance, or else its first unknown one.
        """
        term = term_of(question)
        for facts in () if is_ground(term) else (self._trues, self._possible):
            candidates = facts.candidates(term, UNCOUNTED)[1]
            if fitting := [fact for fact in candidates if match(term, fact, {})]:
                return replace(self.explain(cast("Fact", fitting[0])), others=len(fitting) - 1)
        fact = cast("Fact", term)
        status = self.status(fact)
        if status == "undecided" or self.model.bound_exceeded:
            return Explanation(question, status, bound_exceeded=self.model.bound_exceeded)
        budget = Budget(self._work)
        prover = Prover(self._rules, self._trues, self._possible, budget, now=self.now)
        try:
            if status == "true":
                return Explanation(fact, status, Proof(map(_step, prover.derivation(fact))))
            walker = Walker(self._trues, self._possible, self.now, budget)
            why_not = _WhyNot(self._rules, prover, Budget(self._work // _OPEN_SHARE))
            ranked = why_not.ranked(term, walker)
            attempts = why_not.attempts(ranked, (term,), walker)
            found = Explanation(question, status, None, attempts, len(ranked) - len(attempts))
            return self._traced(found, fact, budget) if status == "unknown" else found
        except ExhaustedError:
            return Explanation(question, status, cut_short=True)

    def _traced(self, found: Explanation, fact: Fact, budget: Budget) -> Explanation:
        """Follows unknown conditions to an unknown comparison, or until one repeats.

        Derivations have no circles of positive conditions, so a cycle has a negated one.
        """
        sides = self._possible, self._trues
        prover = Prover(self._rules, *sides, budget, now=self.now, hopeful=True)
        links: dict[Fact, Link] = {}
        while fact not in links:
            step = _step(cast("Instance", prover.prove(fact)))
            use = step.origin, step.conditions, step.fact
            for each in step.compared:
                if decide(each, self.now) is None:
                    doubt = Doubt(*use, show_comparison(each), why_unknown(each))
                    return replace(found, chain=tuple(links.values()), doubt=doubt)
            options = [Link(*use, other, True) for other in step.absent]
            options += [Link(*use, other, False) for other in step.premises]
            links[fact] = next(link for link in options if link.on in self.model.unknowns)
            fact = links[fact].on
        ordered, start = tuple(links.values()), list(links).index(fact)
        return replace(found, chain=ordered[:start], cycle=ordered[start:])


class _WhyNot:
    """Finds the attempts at one fact that is not true. A path has the patterns on the way down."""

    def __init__(self, rules: Rules, prover: Prover, for_open: Budget) -> None:
        self._rules = rules
        self._prover = prover
        self._for_open = for_open

    def ranked(self, pattern: Term, walker: Walker) -> list[Progress]:
        """The rules that could conclude an instance, closest first."""
        clauses = self._rules.concluding(pattern, walker.budget)
        tried = [walker.progress(clause, pattern) for clause in clauses]
        return sorted(filter(None, tried), key=lambda attempt: attempt.distance)

    def attempts(
        self, ranked: Sequence[Progress], path: tuple[Term, ...], walker: Walker
    ) -> tuple[Attempt, ...]:
        shown = ranked[: _ATTEMPTS_SHOWN[len(path) - 1]]
        return tuple(self._attempt(attempt, path, walker) for attempt in shown)

    def _attempt(self, tried: Progress, path: tuple[Term, ...], walker: Walker) -> Attempt:
        clause, binding, conditions, stop = tried
        met = tuple(clause.literal(condition, binding) for condition in conditions[:stop])
        literal = clause.literal(conditions[stop], binding)
        term = substitute(conditions[stop].term, binding)
        unknown, obstacle, further, reason = False, None, None, None
        if isinstance(literal.cond, Compare):
            unknown = decide(literal.cond, walker.now) is None
            reason = remark(literal.cond, walker.now)
        elif isinstance(literal.cond, Holds) and literal.positive:
            candidates = walker.possible.candidates(term, walker.budget)[1]
            unknown = any(match(term, fact, {}) for fact in candidates)
            further = None if unknown else self._further(tried, term, path, walker)
        elif isinstance(literal.cond, Holds):
            instance = self._prover.prove(term)
            unknown, obstacle = (True, None) if instance is None else (False, _step(instance))
            remarks = (remark(each, walker.now) for each in obstacle.compared) if obstacle else ()
            reason = next(filter(None, remarks), None)
        detours = tuple(islice(self._detours(tried, path, walker), _DETOURS_SHOWN[len(path) - 1]))
        derived = obstacle is not None and obstacle.conditions
        because = Proof(map(_step, self._prover.derivation(term))) if derived else None
        about = unknown, obstacle, further, reason, detours, because
        return Attempt(clause.origin, (*met, literal), *about)

    def _further(
        self, tried: Progress, missing: Term, path: tuple[Term, ...], walker: Walker
    ) -> tuple[Attempt, ...] | None:
        below = (*path, renumber(missing, {}))
        if len(path) == len(_ATTEMPTS_SHOWN) or below[-1] in path:
            return None
        if is_ground(missing):
            return self.attempts(self.ranked(missing, walker), below, walker)
        walker = walker._replace(budget=self._for_open)
        with suppress(ExhaustedError):
            wanted = walker.wanted(tried, tried.conditions[tried.stop])
            fitting = [each for each in wanted if match(missing, each, {})]
            return self.attempts(self._closest([*fitting, missing], walker)[1], below, walker)
        return None

    def _detours(self, tried: Progress, path: tuple[Term, ...], walker: Walker) -> Iterator[Detour]:
        """Other values for the met conditions: those that would do, or that a rule nearly gives."""
        walker = walker._replace(budget=self._for_open)
        with suppress(ExhaustedError):
            for condition in tried.choices():
                wanted = walker.wanted(tried, condition)
                term, ranked = self._closest([*wanted, condition.term], walker)
                if not (ranked and ranked[0].stop):
                    if not wanted:
                        continue
                    term, ranked = wanted[0], self.ranked(wanted[0], walker)
                below = (*path, renumber(term, {}))
                if below[-1] not in path and (ranked or is_ground(term)):
                    literal = tried.clause.literal(condition._replace(term=term), {})
                    yield Detour(show_literal(literal), self.attempts(ranked, below, walker))

    def _closest(self, patterns: Sequence[Term], walker: Walker) -> tuple[Term, list[Progress]]:
        """The first of the patterns that some rule comes closest to, with its rules."""
        options = [(pattern, self.ranked(pattern, walker)) for pattern in patterns]
        return min(options, key=lambda each: (not each[1], each[1] and each[1][0].distance))


def remark(comparison: Compare, now: int | None) -> str | None:
    """What the values do not show by themselves: why it is unknown, or how it stands to `now`."""
    holds = decide(comparison, now)
    if holds is None:
        return why_unknown(comparison)
    greater, lesser = comparison.left, comparison.right
    if comparison.operator.startswith(">") != holds:
        greater, lesser = lesser, greater
    for side, other, words in (
        (greater, lesser, "has passed"),
        (lesser, greater, "is yet to come"),
    ):
        if side == (Now(),) and Now() not in other:
            return f"{' + '.join(map(show_operand, other))} {words}"
    return None


def _step(instance: Instance) -> Step:
    clause = instance.clause
    conditions = tuple(clause.literal(each, instance.binding) for each in clause.conditions)
    return Step(clause.origin, conditions, cast("Fact", instance.head))
