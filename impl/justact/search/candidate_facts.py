"""Collecting at once all the facts that might help, for a loophole that takes very many.

Abduction adds one fact at a time, and keeps every alternative. This walks down from the effect
through all the instances of the rules, and leaves the choice among what it finds to `justify`.
It guesses at open names, so it can find a loophole and never rule one out.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, cast

from justact.search.confirming import named, new_names, statement_of
from justact.search.lookahead import Claimants, Lookahead
from justact.search.payloads import Payloads
from justact.search.plan_models import PlanModels
from justact.search.plans import Claim
from justact.slick.reasoning.clauses import Clause
from justact.slick.reasoning.index import Facts
from justact.slick.reasoning.terms import (
    Binding,
    Budget,
    ExhaustedError,
    Term,
    depth,
    is_ground,
    leaves,
    match,
    shift,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Fact

_ROUNDS = 3
"""What one round collects may match the open conditions of the next."""


class _Target(NamedTuple):
    """A fact that is `wanted`, or else unwanted. `certain` is as in a `Goal` or a `Ban`.

    One with variables stands for all that its rules could conclude.
    """

    fact: Term
    wanted: bool
    certain: bool


def candidate_facts(
    payloads: Payloads, effect: Fact, claimants: Claimants, seeds: Sequence[Claim], budget: Budget
) -> list[Claim]:
    """Claims without variables, starting with the seeds: as many as the budget allows."""
    claims = dict.fromkeys(named(seeds, {}, payloads.constants))
    with suppress(ExhaustedError):
        plan_models = PlanModels(payloads, budget)
        lookahead = Lookahead(payloads, payloads.candidates(), claimants, plan_models, budget)
        statements = payloads.statements(payloads.candidates())
        for _ in range(_ROUNDS):
            model = payloads.upper_bound([*statements, *map(statement_of, claims)], budget)
            if model.bound_exceeded or model.valid is None:
                break
            before = len(claims)
            walk = _Walk(payloads, lookahead, Facts(model.trues | model.unknowns), budget)
            for claim in walk.claims(effect):
                claims[claim] = None
            if len(claims) == before:
                break
    return list(claims)


class _Walk:
    def __init__(
        self, payloads: Payloads, lookahead: Lookahead, possible: Facts, budget: Budget
    ) -> None:
        self._payloads = payloads
        self._lookahead = lookahead
        self._possible = possible
        self._budget = budget

    def claims(self, effect: Fact) -> Iterator[Claim]:
        """Each target comes with the condition as it was written, which says who may state it."""
        pending: deque[tuple[_Target, Term]] = deque()
        pending += [
            (_Target(effect, True, True), effect),
            (_Target("error", False, False), "error"),
        ]
        seen = set(pending)
        followed = set()
        while pending:
            target, written = pending.popleft()
            if target.wanted and is_ground(target.fact):
                yield from self._stating(target, written)
            if target not in followed and depth(target.fact) <= self._payloads.bounds.depth:
                followed.add(target)
                new = [each for each in dict.fromkeys(self._conditions(target)) if each not in seen]
                pending += new
                seen.update(new)

    def _stating(self, target: _Target, written: Term) -> Iterator[Claim]:
        self._budget.spend(2)
        for claim, instance in self._lookahead.claims(written, target.certain):
            if match(instance, target.fact, binding := cast("Binding", {})):
                yield claim._replace(term=substitute(claim.term, binding))

    def _concluding(self, term: Term) -> list[Clause]:
        clauses = self._lookahead.rules.concluding(term, self._budget)
        self._budget.spend(len(clauses))
        return [c for c in clauses if unify(c.head, shift(term, len(c.variables))) is not None]

    def _conditions(self, target: _Target) -> Iterator[tuple[_Target, Term]]:
        for clause in self._concluding(target.fact):
            start: Binding = {}
            if is_ground(target.fact):
                match(clause.head, target.fact, start)
            for term in clause.positives if target.wanted else ():
                if not is_ground(substitute(term, start)):
                    yield target._replace(fact=term), term
            for binding in self._bindings(clause, start, guessing=target.wanted):
                passes = all(check.under(binding).passes() for check in clause.checks)
                if passes and clause.compared(binding, self._payloads.now) is not False:
                    for terms, same in ((clause.positives, True), (clause.negatives, False)):
                        for term in terms:
                            fact = substitute(term, binding)
                            yield _Target(fact, target.wanted == same, target.certain), term

    def _bindings(self, clause: Clause, start: Binding, guessing: bool) -> Iterator[Binding]:
        """Those that possible facts give. When `guessing`, conditions may be missing as yet."""
        stack = [start]
        while stack:
            binding = stack.pop()
            self._budget.spend(clause.cost + len(clause.positives))
            patterns = [substitute(term, binding) for term in clause.positives]
            closed = (each for each in patterns if is_ground(each))
            if not (guessing or self._possible.all.issuperset(closed)):
                continue
            options = [
                (self._matches(pattern), pattern) for pattern in patterns if not is_ground(pattern)
            ]
            if not options:
                yield binding
                continue
            matches, pattern = min(
                options, key=self._match_order if guessing else lambda o: len(o[0])
            )
            if guessing and not matches:
                holes = dict.fromkeys(leaf for leaf in leaves(pattern) if isinstance(leaf, int))
                names = new_names("new", {*self._payloads.constants, *binding.values()})
                matches = [dict(zip(holes, names, strict=False))]
            stack += [binding | each for each in reversed(matches)]

    def _match_order(self, option: tuple[list[Binding], Term]) -> tuple[bool, bool, int]:
        """What is claimed or derived may gain matches later, so given facts are matched first."""
        matches, pattern = option
        clauses = self._concluding(pattern)
        given = bool(clauses) and not any(clause.conditions for clause in clauses)
        return not matches, not given, len(matches)

    def _matches(self, pattern: Term) -> list[Binding]:
        count, facts = self._possible.candidates(pattern, self._budget)
        self._budget.spend(count // 4)
        return [each for fact in facts if match(pattern, fact, each := cast("Binding", {}))]
