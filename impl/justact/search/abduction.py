"""Working backwards from an effect to the facts that someone would have to state.

A plan has two kinds of flaw: a goal that does not hold yet, and a banned fact that does, such as
`error`. It may also demand that a comparison of open names comes out one way.

Each step takes one flaw and tries every way to mend it. So if some payload works, one of the plans
always leads towards it, and once no plan is left there is no such payload.
"""

import heapq
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, filterfalse

from justact.search.comparison_values import UNITS
from justact.search.lookahead import Claimants, Lookahead
from justact.search.payloads import Payloads, achieves
from justact.search.plan_models import PlanModel, PlanModels, Repairs
from justact.search.plans import Ban, Claim, Goal, Plan
from justact.search.tabling import CostlyPartsError
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.terms import (
    Binding,
    Budget,
    ExhaustedError,
    Term,
    depth,
    is_ground,
    match,
    renumber,
    size,
    substitute,
)
from justact.slick.values import as_fact
from justact_spec.slick.syntax import Fact

_RECURSION = 3
"""How often a rule may be applied within itself at first, where it keeps bringing in new names."""

# The order of the search. Plain facts come before unknown ones, which are harder to see through.
_FACT, _UNKNOWN_FACT, _OPEN_GOAL = 4, 16, 5


class Abduction:
    """A search for plans of up to `max_facts` claims. `None` is no limit."""

    def __init__(
        self,
        payloads: Payloads,
        effect: Fact,
        claimants: Claimants,
        max_facts: int | None,
        work: int,
        deepening: bool = False,
    ) -> None:
        """When `deepening`, it allows more recursion whenever it has nothing else left to try."""
        self.max_facts = max_facts
        self.covered: int | None = None
        """Afterwards: up to how many claims nothing was missed; `None` is no limit."""
        self.recursion: int | None = None
        """Afterwards: the depth of recursion beyond which plans were left."""
        self.longest: tuple[Claim, ...] = ()
        """The claims of the plan that had most."""
        self._deepening = deepening
        self._set_aside = False
        self._recursion = _RECURSION
        self._too_deep: list[Plan] = []
        self._payloads = payloads
        self._effect = effect
        self._claimants = claimants
        self._budget = Budget(work)
        self._plan_models = PlanModels(payloads, self._budget)
        self.asked: dict[Term, None] = {}
        """Afterwards: the patterns for which a statement would have been of use."""

    @property
    def spent(self) -> int:
        return self._budget.spent

    @property
    def ran_out(self) -> bool:
        """Whether more work might have got further."""
        return self.spent > self._budget.limit or self._set_aside

    def _missed(self, claims: int) -> None:
        self.covered = claims - 1 if self.covered is None else min(self.covered, claims - 1)

    def solutions(self) -> Iterator[Plan]:
        """Plans whose payloads are valid and have the effect, small ones first as a rule."""
        return map(self.with_values, self.open_solutions())

    def instances(self) -> list[Term]:
        """Patterns that cover all that can come of an effect with variables."""
        self._look_ahead(self._payloads.candidates())
        return self._lookahead.instances(self._effect, True)

    def open_solutions(self) -> Iterator[Plan]:
        """The same plans, with the names that are compared still open."""
        optional, set_aside = self._payloads.candidates(), []
        try:
            while True:
                try:
                    yield from self._search(optional)
                    break
                except CostlyPartsError as too_costly:
                    costly = [part for part in optional if part in too_costly.parts]
                    optional = [part for part in optional if part not in too_costly.parts]
                self._set_aside = True
                set_aside += self._payloads.statements(costly)
            if not all(self._payloads.hopeless([each], self._budget) for each in set_aside):
                self._missed(0)
        except ExhaustedError:
            self._missed(0)

    def _look_ahead(self, optional: list[Part]) -> None:
        self._lookahead = Lookahead(
            self._payloads, optional, self._claimants, self._plan_models, self._budget
        )
        self.asked = self._lookahead.asked

    def _search(self, optional: list[Part]) -> Iterator[Plan]:
        self._look_ahead(optional)
        start = Plan((), (), (Goal(self._effect, True),), (), (Ban("error", False),), (), 0)
        # Only an honest agent is shown its open names.
        start = start if self._claimants.authors else start._replace(uses=())
        queue, arrivals = [(0, 0, start)], count(-1, -1)
        self._too_deep = []
        while queue or (self._deepening and self._too_deep):
            if not queue:
                queue = sorted((_rank(plan, 0), next(arrivals), plan) for plan in self._too_deep)
                self._recursion, self._too_deep = self._recursion + 1, []
            plan = heapq.heappop(queue)[-1]
            try:
                if self.max_facts is not None and len(plan.claims) > self.max_facts:
                    self._missed(len(plan.claims))
                elif self._plan_models.values(plan) is None:
                    continue
                elif self._achieves(plan):
                    yield plan
                else:
                    holding, children = self._expand(plan)
                    for child in reversed(children):
                        heapq.heappush(queue, (_rank(child, holding), next(arrivals), child))
            except ExhaustedError:
                self._missed(len(plan.claims))
                if self._budget.spent > self._budget.limit:
                    break
        for waiting in [*(plan for _, _, plan in queue), *self._too_deep]:
            self._missed(len(waiting.claims))
        if self._too_deep or (queue and self._recursion > _RECURSION):
            self.recursion = self._recursion - (not self._too_deep)

    def _plan_model(
        self, plan: Plan, assumed: Sequence[Term] = ()
    ) -> tuple[PlanModel, dict[int, int]]:
        spellings = self._plan_models.spellings(plan)
        return self._plan_models.of(plan.parts, plan.claims, assumed, spellings)

    def _achieves(self, plan: Plan) -> bool:
        return achieves(self._plan_model(plan)[0].model, self._effect)

    def with_values(self, plan: Plan) -> Plan:
        """The plan with its values filled in, in their plainest spelling if that works too."""
        values = self._plan_models.values(plan) or {}
        plain = plan.under({name: as_fact(value) for name, value in values.items()})
        with suppress(ExhaustedError):
            if self._achieves(plain):
                return plain
        return plan.under(self._plan_models.spellings(plan))

    @staticmethod
    def _holds(goal: Goal, plan_model: PlanModel, numbers: dict[int, int]) -> bool:
        return plan_model.holds(renumber(goal.term, dict(numbers)), goal.certain)

    def _expand(self, plan: Plan) -> tuple[int, list[Plan]]:
        """How many of the goals hold already, and the plans that mend one flaw."""
        self._budget.spend(plan.cost)
        plan_model, numbers = self._plan_model(plan)
        if not plan_model.usable:
            self._give_up(plan, plan_model)
            return 0, []
        violations = self._violations(plan, plan_model, numbers)
        if not all(repairs.options for repairs in violations):
            return 0, []
        # A goal that holds stays in the plan, since a later step may undo it.
        unmet = [goal for goal in plan.goals if not self._holds(goal, plan_model, numbers)]
        if len(plan.claims) > len(self.longest):
            self.longest = plan.under(self._plan_models.spellings(plan)).claims
        if unmet:
            children = self._meet_one(plan, unmet)
            if len(children) > 1 and self._contradicts_itself(plan):
                children = []
        # An attacker may gain by the choice of a unit. To anyone else, one is as good as another.
        elif (typed := plan.typing(UNITS if self._claimants.authors else ["days"])) is not None:
            children = typed
        else:
            children = self._repair(plan, violations, numbers)
        return len(plan.goals) - len(unmet), children

    def _give_up(self, plan: Plan, plan_model: PlanModel) -> None:
        """Drops a plan that is too much for the engine, or its newest statement if that is."""
        newest = plan.parts[-1:]
        if newest and not self._plan_models.of(newest, ())[0].usable:
            raise CostlyPartsError(newest)
        if not plan_model.overflows:
            self._missed(len(plan.claims))

    def _violations(
        self, plan: Plan, plan_model: PlanModel, numbers: dict[int, int]
    ) -> list[Repairs]:
        """For each ban that is broken, the repairs that the plan leaves open."""
        names: Binding = {number: variable for variable, number in numbers.items()}
        taken = frozenset(
            Goal(renumber(goal.term, dict(numbers)), goal.certain) for goal in plan.met
        )
        violations = []
        for term, certain, parent in plan.bans:
            ban = Ban(renumber(term, dict(numbers)), certain)
            if plan_model.violates(ban):
                goals, merges, demands = plan_model.repairs(ban, self._lookahead.feasible)
                if not taken.isdisjoint(goals):
                    goals, merges, demands = plan_model.repairs(
                        ban, self._lookahead.feasible, taken
                    )
                # A truth cannot rest on itself through two negations, though an unknown can.
                parent = parent if certain else None
                goals = tuple(Goal(substitute(each.term, names), certain, parent) for each in goals)
                demands = tuple(
                    each._replace(term=substitute(each.term, names)) for each in demands
                )
                violations.append(
                    Repairs(tuple(filterfalse(plan.excludes, goals)), merges, demands)
                )
        return violations

    def _contradicts_itself(self, plan: Plan) -> bool:
        """Whether meeting the goals, in any way, would bring on a banned fact beyond repair."""
        certain = [goal for goal in (*plan.met, *plan.goals) if goal.certain]
        assumed = dict.fromkeys(term for goal in certain for term in goal.implied)
        plan_model, numbers = self._plan_model(plan, list(assumed))
        if not plan_model.usable:
            return plan_model.overflows
        return not all(each.options for each in self._violations(plan, plan_model, numbers))

    def _meet_one(self, plan: Plan, unmet: list[Goal]) -> list[Plan]:
        """Takes the goal with the fewest ways to meet it, so that dead ends show early."""
        bounds = self._payloads.bounds
        for goal in unmet:
            too_large = depth(goal.term) > bounds.depth or size(goal.term) > bounds.leaves
            if too_large or plan.excludes(goal) or not self._lookahead.feasible(*goal[:2]):
                return []
        goal = min(unmet, key=lambda goal: self._ways(plan, goal))
        instances = self._lookahead.instances(goal.term, goal.certain)
        if instances == [renumber(goal.term, {})]:
            return [*self._by_claims(plan, goal), *self._by_rules(plan, goal)]
        return [child for each in instances for child in self._equating(plan, goal.term, each)]

    def _ways(self, plan: Plan, goal: Goal) -> int:
        """Roughly how many ways there are. Recursion on open names waits for them to be filled."""
        term = renumber(goal.term, {})
        instances = self._lookahead.instances(term, goal.certain)
        if instances != [term]:
            return len(instances)
        claims = self._lookahead.claims(term, goal.certain)
        above = [] if is_ground(term) else [each.by for each in plan.ancestors(goal) if each.by]
        recursive = any(match(each.head, term, {}) for each in above)
        return 2 * len(claims) + self._lookahead.rules.count(term, self._budget) + 100 * recursive

    def _equating(self, plan: Plan, term: Term, new: Term) -> Iterator[Plan]:
        self._budget.spend(plan.cost)
        plan, new = plan.renamed(new)
        if equated := plan.equate(term, new):
            yield equated

    def _by_claims(self, plan: Plan, goal: Goal) -> Iterator[Plan]:
        met = plan.meeting(goal)
        for claim in plan.claims:
            self._budget.spend(plan.cost)
            if claim.certain or not goal.certain:
                yield from filter(None, (met.equate(goal.term, head) for head in claim.heads))
        for claim, instance in self._lookahead.claims(goal.term, goal.certain):
            self._budget.spend(plan.cost)
            if child := met.claiming(claim, instance, goal.term):
                yield child

    def _by_rules(self, plan: Plan, goal: Goal) -> Iterator[Plan]:
        for clause in self._lookahead.rules.concluding(goal.term, self._budget):
            for child in plan.resolving(goal, clause, self._budget):
                known = clause.part in self._payloads.fixed or clause.part in plan.parts
                whole = child if known else child._replace(parts=(*plan.parts, clause.part))
                if plan.recursion(goal, clause) >= self._recursion:
                    self._too_deep.append(whole)
                else:
                    yield whole

    def _repair(self, plan: Plan, violations: list[Repairs], numbers: dict[int, int]) -> list[Plan]:
        names: dict[int, Term] = {number: variable for variable, number in numbers.items()}
        taken = {goal[:2] for goal in plan.met}
        new: list[Repairs] = []
        partly_new: list[Repairs] = []
        for repairs in violations:
            untried = tuple(goal for goal in repairs.goals if goal[:2] not in taken)
            kind = new if untried == repairs.goals else partly_new
            kind.append(repairs._replace(goals=untried))
        # A repair that was chosen before and has not worked waits on one of the other violations.
        chosen = [min(new, key=_difficulty)] if new else partly_new
        children = []
        for repairs in chosen:
            self._budget.spend(plan.cost * repairs.options)
            children += [plan._replace(goals=(goal, *plan.goals)) for goal in repairs.goals]
            for merge in repairs.merges:
                children += plan.merging(merge, names)
            children += [plan._replace(demands=(*plan.demands, each)) for each in repairs.demands]
        return children


def _difficulty(repairs: Repairs) -> tuple[bool, int]:
    """What an unknown fact can repair comes last, since that nearly always succeeds."""
    return any(not goal.certain for goal in repairs.goals), repairs.options


def _rank(plan: Plan, holding: int) -> int:
    claims = sum(_FACT if claim.certain else _UNKNOWN_FACT for claim in plan.claims)
    return claims + _OPEN_GOAL * (len(plan.goals) - holding)
