"""Collecting at once all the facts that might help, for a loophole that takes very many.

Abduction adds one fact at a time, and keeps every alternative. This walks down from the effect
through all the instances of the rules, and leaves the choice among what it finds to `justify`.
It guesses at open names, so it can find a loophole and never rule one out.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, cast

from justact.search.drafts import named, new_names, statement_of
from justact.search.payloads import Payloads
from justact.search.plans import Claim
from justact.search.prospects import Prospects, Voice
from justact.search.situations import Situations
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


class _Aim(NamedTuple):
    """A fact that is `wanted`, or else unwanted. `certain` is as in a `Goal` or a `Ban`.

    One with variables stands for all that its rules could conclude.
    """

    fact: Term
    wanted: bool
    certain: bool


def harvest(
    payloads: Payloads, effect: Fact, voice: Voice, seeds: Sequence[Claim], budget: Budget
) -> list[Claim]:
    """Claims without variables, starting with the seeds: as many as the budget allows."""
    claims = dict.fromkeys(named(seeds, {}, payloads.constants))
    with suppress(ExhaustedError):
        situations = Situations(payloads, budget)
        prospects = Prospects(payloads, payloads.candidates(), voice, situations, budget)
        statements = payloads.statements(payloads.candidates())
        for _ in range(_ROUNDS):
            model = payloads.ceiling([*statements, *map(statement_of, claims)], budget)
            if model.bound_exceeded or model.valid is None:
                break
            before = len(claims)
            walk = _Walk(payloads, prospects, Facts(model.trues | model.unknowns), budget)
            for claim in walk.claims(effect):
                claims[claim] = None
            if len(claims) == before:
                break
    return list(claims)


class _Walk:
    def __init__(
        self, payloads: Payloads, prospects: Prospects, possible: Facts, budget: Budget
    ) -> None:
        self._payloads = payloads
        self._prospects = prospects
        self._possible = possible
        self._budget = budget

    def claims(self, effect: Fact) -> Iterator[Claim]:
        """Each aim comes with the condition as it was written, which says who may state it."""
        pending: deque[tuple[_Aim, Term]] = deque()
        pending += [(_Aim(effect, True, True), effect), (_Aim("error", False, False), "error")]
        seen = set(pending)
        followed = set()
        while pending:
            aim, written = pending.popleft()
            if aim.wanted and is_ground(aim.fact):
                yield from self._stating(aim, written)
            if aim not in followed and depth(aim.fact) <= self._payloads.bounds.depth:
                followed.add(aim)
                new = [each for each in dict.fromkeys(self._conditions(aim)) if each not in seen]
                pending += new
                seen.update(new)

    def _stating(self, aim: _Aim, written: Term) -> Iterator[Claim]:
        self._budget.spend(2)
        for claim, instance in self._prospects.claims(written, aim.certain):
            if match(instance, aim.fact, binding := cast("Binding", {})):
                yield claim._replace(term=substitute(claim.term, binding))

    def _concluding(self, term: Term) -> list[Clause]:
        clauses = self._prospects.rules.concluding(term, self._budget)
        self._budget.spend(len(clauses))
        return [c for c in clauses if unify(c.head, shift(term, len(c.variables))) is not None]

    def _conditions(self, aim: _Aim) -> Iterator[tuple[_Aim, Term]]:
        for clause in self._concluding(aim.fact):
            start: Binding = {}
            if is_ground(aim.fact):
                match(clause.head, aim.fact, start)
            for term in clause.positives if aim.wanted else ():
                if not is_ground(substitute(term, start)):
                    yield aim._replace(fact=term), term
            for binding in self._bindings(clause, start, guessing=aim.wanted):
                passes = all(check.under(binding).passes() for check in clause.checks)
                if passes and clause.compared(binding, self._payloads.now) is not False:
                    for terms, same in ((clause.positives, True), (clause.negatives, False)):
                        for term in terms:
                            fact = substitute(term, binding)
                            yield _Aim(fact, aim.wanted == same, aim.certain), term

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
            matches, pattern = min(options, key=self._doubt if guessing else lambda o: len(o[0]))
            if guessing and not matches:
                holes = dict.fromkeys(leaf for leaf in leaves(pattern) if isinstance(leaf, int))
                names = new_names("new", {*self._payloads.constants, *binding.values()})
                matches = [dict(zip(holes, names, strict=False))]
            stack += [binding | each for each in reversed(matches)]

    def _doubt(self, option: tuple[list[Binding], Term]) -> tuple[bool, bool, int]:
        """What is claimed or derived may gain matches later, so given facts are matched first."""
        matches, pattern = option
        clauses = self._concluding(pattern)
        given = bool(clauses) and not any(clause.conditions for clause in clauses)
        return not matches, not given, len(matches)

    def _matches(self, pattern: Term) -> list[Binding]:
        count, facts = self._possible.candidates(pattern, self._budget)
        self._budget.spend(count // 4)
        return [each for fact in facts if match(pattern, fact, each := cast("Binding", {}))]
