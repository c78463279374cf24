"""The model of a plan's payload, and the repairs that could make a banned fact false again."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple, cast

from justact.core.invalidity import part_of
from justact.core.statements import Statement
from justact.search import comparison_values
from justact.search.comparison_values import Demand
from justact.search.payloads import Payloads
from justact.search.plans import Ban, Claim, Goal, Plan, equalities, wants_different
from justact.slick.explain.prover import Instance, Prover
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.index import Facts, Rules
from justact.slick.reasoning.terms import (
    Binding,
    Budget,
    Term,
    is_ground,
    leaves,
    renumber,
    substitute,
    unify,
)
from justact.slick.values import Value
from justact_spec.slick.syntax import Atom, Holds, Literal, Rule

_OPEN = "\0"
"""Starts the constant that stands for an open name. No Slick text can hold one."""

_FIRST_WILDCARD = 2**40


def rules_of(claim: Claim) -> tuple[Rule, ...]:
    """An unknown claim takes two rules, since either of its heads may be true for another reason.

    Together they make both heads at least unknown, and bring in no third fact.
    """
    heads = cast("tuple[Atom, Atom]", claim.heads)
    if claim.certain:
        return (Rule(heads[0]),)
    return tuple(Rule(heads[0], (Literal(False, Holds(head)),)) for head in heads)


class Repairs(NamedTuple):
    """The ways to be rid of a banned fact: meet a goal or a demand, or make a pair equal."""

    goals: tuple[Goal, ...] = ()
    merges: tuple[tuple[Term, Term], ...] = ()
    demands: tuple[Demand, ...] = ()

    @property
    def options(self) -> int:
        return len(self.goals) + len(self.merges) + len(self.demands)


class PlanModel:
    """The model of some statements, claims and assumed facts, with variables numbered from 0."""

    def __init__(
        self,
        payloads: Payloads,
        parts: Sequence[Part],
        claims: Sequence[Claim],
        assumed: Sequence[Term],
        constants: Binding,
        budget: Budget,
    ) -> None:
        self._payloads = payloads
        self._budget = budget
        self._constants = constants
        self._variables = {constant: number for number, constant in constants.items()}
        self._claimed = [self._statement(claim) for claim in claims]
        self._assumed = tuple(Rule(cast("Atom", self._closed(term))) for term in assumed)
        self._parts = [*payloads.fixed, *parts]
        self._extra = [*payloads.statements(parts), *self._claimed]
        self.model = payloads.model(self._extra, budget, self._assumed, quick=True)
        self._trues = Facts(self.model.trues)
        unknowns = self.model.unknowns
        self._possible = Facts(self.model.trues | unknowns) if unknowns else self._trues
        self._repairs: dict[tuple[Ban, frozenset[Goal]], Repairs] = {}

    def _closed(self, term: Term) -> Term:
        return substitute(term, self._constants)

    def _statement(self, claim: Claim) -> Statement:
        closed = Claim(self._closed(claim.author), self._closed(claim.term), claim.certain)
        return Statement(cast("str", closed.author), "", rules=rules_of(closed))

    def _opened(self, fact: Term) -> Term:
        """The fact with its open names as variables again."""
        if isinstance(fact, tuple):
            return tuple([self._opened(part) for part in fact])
        return self._variables.get(fact, fact)

    def _is_settled(self, rule: Rule) -> bool:
        return is_ground(self._opened(cast("Term", rule.head)))

    @property
    def usable(self) -> bool:
        return self.model.valid is not None and not self.model.bound_exceeded

    @cached_property
    def overflows(self) -> bool:
        """Whether the payload exceeds the bound, whatever is added and its open names become."""
        if not self.model.bound_exceeded:
            return False
        settled = [each for each in self._extra if all(map(self._is_settled, each.extracted))]
        assumed = tuple(filter(self._is_settled, self._assumed))
        return self._payloads.hopeless(settled, self._budget, assumed) or (
            bool(self._constants)
            and self._payloads.diverges(self._extra, self._budget, self._assumed)
        )

    def holds(self, term: Term, certain: bool) -> bool:
        return self._closed(term) in (self._trues if certain else self._possible).all

    def violates(self, ban: Ban) -> bool:
        return self.holds(ban.term, not ban.certain)

    @cached_property
    def _own_parts(self) -> list[Part]:
        return [*map(part_of, self._claimed), Part("", self._assumed)]

    @cached_property
    def _rules(self) -> Rules:
        rules = Rules([*self._parts, *self._own_parts])
        self._budget.spend(len(rules.clauses) // 2)
        return rules

    def repairs(
        self, ban: Ban, feasible: Callable[[Term, bool], bool], taken: frozenset[Goal] = frozenset()
    ) -> Repairs:
        """Takes the derivation that is hardest to break: each one has to be broken anyway.

        If it can, it takes one that none of the goals already `taken` would break. A fact that is
        true may have a derivation that rests on itself through two negations, beside the real one.
        """
        if (ban, taken) not in self._repairs:

            def of(step: Instance) -> Repairs:
                return self._step_repairs(step, ban.certain, feasible)

            preferences: list[Callable[[Instance], bool]] = [
                lambda step: not of(step).options,
                lambda step: not of(step).goals,
                lambda step: taken.isdisjoint(of(step).goals),
                lambda _: True,
            ]
            sides = (self._possible, self._trues) if ban.certain else (self._trues, self._possible)
            now = self._payloads.now
            provers = (
                Prover(self._rules, *sides, self._budget, each, now=now, hopeful=ban.certain)
                for each in preferences
            )
            steps = next(
                filter(None, (each.derivation(self._closed(ban.term)) for each in provers))
            )
            found = [of(step) for step in steps]
            self._repairs[ban, taken] = Repairs(
                tuple(dict.fromkeys(goal for each in found for goal in each.goals)),
                tuple(dict.fromkeys(merge for each in found for merge in each.merges)),
                tuple(dict.fromkeys(demand for each in found for demand in each.demands)),
            )
        return self._repairs[ban, taken]

    def _step_repairs(
        self, step: Instance, certain: bool, feasible: Callable[[Term, bool], bool]
    ) -> Repairs:
        # To make the F of `F if not F` true is as good as never to have claimed it.
        if step.clause.part in self._own_parts:
            return Repairs()
        wanted = map(self._opened, step.absent)
        merges = [
            pair
            for check in filter(wants_different, step.clause.checks)
            for pair in equalities(
                check._replace(term=self._opened(substitute(check.term, step.binding))),
                count(_FIRST_WILDCARD),
            )
            if unify(*pair) is not None
        ]
        goals = [Goal(term, certain) for term in wanted if feasible(term, certain)]
        # Only the values of variables are opened: a name may be spelled as the rule's own limit.
        values = {number: self._opened(value) for number, value in step.binding.items()}
        compared = (substitute(term, values) for term in step.clause.comparisons)
        demands = [Demand(term, False, certain) for term in compared if not is_ground(term)]
        return Repairs(tuple(goals), tuple(merges), tuple(demands))


class PlanModels:
    """A cache of `PlanModel`s, which evaluates each payload once, however it is numbered."""

    def __init__(self, payloads: Payloads, budget: Budget) -> None:
        self._solved: dict[object, dict[int, Value] | None] = {}
        self._payloads = payloads
        self._budget = budget
        self._known: dict[object, PlanModel] = {}

    def values(self, plan: Plan) -> dict[int, Value] | None:
        """What the names that have a kind stand for; `None` if nothing meets the demands."""
        key = plan.demands, plan.typed
        if key not in self._solved:
            self._solved[key] = comparison_values.solve(*key, self._payloads.now, self._budget)
        return self._solved[key]

    def spellings(self, plan: Plan) -> Binding:
        if not (values := self.values(plan)):
            return {}
        terms = (
            *(claim.term for claim in plan.claims),
            *(goal.term for goal in plan.goals + plan.met),
        )
        return comparison_values.spelled(values, {*self._payloads.constants, *leaves(terms)})

    def of(
        self,
        parts: Sequence[Part],
        claims: Sequence[Claim],
        assumed: Sequence[Term] = (),
        spellings: Binding | None = None,
    ) -> tuple[PlanModel, dict[int, int]]:
        """The model, and the number that each variable has in it."""
        numbers: dict[int, int] = {}
        claims = tuple(
            Claim(renumber(author, numbers), renumber(term, numbers), certain)
            for author, term, certain in claims
        )
        assumed = tuple(renumber(term, numbers) for term in assumed)
        constants: Binding = {
            number: (spellings or {}).get(variable, f"{_OPEN}{number}")
            for variable, number in numbers.items()
        }
        key = (frozenset(parts), claims, assumed, tuple(constants.values()))
        if key not in self._known:
            budget = self._budget
            self._known[key] = PlanModel(self._payloads, parts, claims, assumed, constants, budget)
        return self._known[key], numbers
