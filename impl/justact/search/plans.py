"""Partial answers to "what would have to be stated?", and the steps that extend them.

A variable in a plan is a name that is still open. It counts as a new constant until some step
needs it to be a particular thing.
"""

from collections.abc import Iterator, Sequence
from itertools import count, product
from typing import NamedTuple, cast

from justact.search.comparison_values import Demand, Typed, untyped
from justact.slick.reasoning.clauses import Clause, Condition, Part
from justact.slick.reasoning.terms import (
    WILD,
    Binding,
    Budget,
    Term,
    is_ground,
    leaves,
    shift,
    size,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Diff, Same


class Claim(NamedTuple):
    """A fact to be stated: outright if `certain`, and else so that it is unknown."""

    author: Term
    term: Term
    certain: bool = True

    @property
    def heads(self) -> tuple[Term, Term]:
        return self.term, (self.author, "says", self.term)


class Goal(NamedTuple):
    """A fact that must be true if `certain`, and else must at least not be false."""

    term: Term
    certain: bool
    parent: int | None = None
    """The place in `Plan.met` of the goal whose rule has this as a condition."""
    by: Clause | None = None

    @property
    def implied(self) -> list[Term]:
        """What holds once the goal is met: a rule and its twin fire together."""
        if self.by is None or self.by.part.author is None:
            return [self.term]
        if self.by.reflected:
            return [self.term, cast("tuple[Term, ...]", self.term)[2]]
        return [self.term, (self.by.part.author, "says", self.term)]


class Ban(NamedTuple):
    """A fact that must be false if `certain`, and else must at least not be true."""

    term: Term
    certain: bool
    parent: int | None = None


class Plan(NamedTuple):
    """A partial answer: the statements chosen, the facts claimed, and what must still hold."""

    parts: tuple[Part, ...]
    claims: tuple[Claim, ...]
    goals: tuple[Goal, ...]
    met: tuple[Goal, ...]
    """The goals for which a claim or a rule has been chosen."""
    bans: tuple[Ban, ...]
    distinct: tuple[Condition, ...]
    variables: int
    demands: tuple[Demand, ...] = ()
    typed: tuple[Typed, ...] = ()
    uses: tuple[tuple[Clause, tuple[Term, ...]], ...] | None = None
    """Each rule that it has applied, with the values of its variables. `None` keeps no track."""

    @property
    def cost(self) -> int:
        """What one step on this plan counts as."""
        return (
            3 + sum(map(len, (self.goals, self.met, self.bans, self.distinct, self.demands))) // 3
        )

    def ancestors(self, goal: Goal) -> Iterator[Goal]:
        while goal.parent is not None:
            goal = self.met[goal.parent]
            yield goal

    def excludes(self, goal: Goal) -> bool:
        """Whether the goal is banned, or is needed for its own sake."""
        banned = any(ban.term == goal.term and (ban.certain or goal.certain) for ban in self.bans)
        return banned or any(above.term == goal.term for above in self.ancestors(goal))

    def recursion(self, goal: Goal, clause: Clause) -> int:
        """How often the clause already stands above the goal, where that could go on for ever."""
        above = [each for each in self.ancestors(goal) if each.by is clause]
        if is_ground(goal.term):
            return sum(size(each.term) < size(goal.term) for each in above)
        return sum(not is_ground(each.term) for each in above)

    def equate(self, left: Term, right: Term) -> "Plan | None":
        """The plan in which two terms are one, if there is such a plan."""
        binding = unify(left, right)
        if not binding:
            return None if binding is None else self
        plan = self.under(binding)
        if any(isinstance(claim.author, tuple) for claim in plan.claims):
            return None
        distinct = len(set(plan.claims)) == len(plan.claims)
        return plan if distinct and all(check.passes() for check in plan.distinct) else None

    def under(self, binding: Binding) -> "Plan":
        def fill(term: Term) -> Term:
            return substitute(term, binding)

        return Plan(
            self.parts,
            tuple([Claim(fill(who), fill(term), certain) for who, term, certain in self.claims]),
            tuple([Goal(fill(goal.term), *goal[1:]) for goal in self.goals]),
            tuple([Goal(fill(goal.term), *goal[1:]) for goal in self.met]),
            tuple([Ban(fill(ban.term), *ban[1:]) for ban in self.bans]),
            tuple([check.under(binding) for check in self.distinct]),
            self.variables,
            tuple([Demand(fill(demand.term), *demand[1:]) for demand in self.demands]),
            tuple([Typed(fill(term), kind) for term, kind in self.typed]),
            self.uses and tuple([(rule, tuple(map(fill, terms))) for rule, terms in self.uses]),
        )

    def typing(self, units: Sequence[str]) -> "list[Plan] | None":
        """The plans that settle one name which needs a value; `None` if no such name is left."""
        options = untyped(self.demands, self.typed, self.variables, units)
        plan = self._replace(variables=self.variables + 1)
        plans = [
            plan._replace(typed=(*self.typed, each))
            if isinstance(each, Typed)
            else plan.equate(*each)
            for each in options
        ]
        return list(filter(None, plans)) if options else None

    def renamed(self, term: Term) -> "tuple[Plan, Term]":
        """A term whose variables are numbered from 0, with new variables of this plan instead."""
        used = 1 + max((leaf for leaf in leaves(term) if isinstance(leaf, int)), default=-1)
        return self._replace(variables=self.variables + used), shift(term, self.variables)

    def meeting(self, goal: Goal, by: Clause | None = None) -> "Plan":
        goals = tuple([other for other in self.goals if other is not goal])
        return self._replace(goals=goals, met=(*self.met, goal._replace(by=by)))

    def claiming(self, claim: Claim, instance: Term, wanted: Term) -> "Plan | None":
        """Adds a claim whose variables are numbered from 0, making what it gives what is wanted."""
        offset = self.variables
        plan, _ = self.renamed((claim.author, claim.term))
        claim = Claim(shift(claim.author, offset), shift(claim.term, offset), claim.certain)
        plan = plan._replace(claims=(*self.claims, claim))
        return plan.equate(wanted, shift(instance, offset))

    def merging(self, pair: tuple[Term, Term], names: Binding) -> "list[Plan]":
        """Makes a pair equal. Its variables are called `names` in this plan, or else are new."""
        unnamed = [leaf for leaf in leaves(pair) if isinstance(leaf, int) and leaf not in names]
        new = dict(zip(dict.fromkeys(unnamed), count(self.variables), strict=False))
        plan = self._replace(variables=self.variables + len(new))
        merged = plan.equate(*(substitute(term, names | new) for term in pair))
        return [merged] if merged else []

    def resolving(self, goal: Goal, clause: Clause, budget: Budget) -> "Iterator[Plan]":
        """The plans in which the clause concludes the goal. Its part is for the caller to add."""
        offset, certain, parent = self.variables, goal.certain, len(self.met)
        budget.spend(clause.cost)
        head = shift(clause.head, offset)
        if unify(goal.term, head) is None:
            return
        checks = [check._replace(term=shift(check.term, offset)) for check in clause.checks]
        plan = self.meeting(goal, clause)
        new_goals = [Goal(shift(term, offset), certain, parent) for term in clause.positives]
        new_bans = [Ban(shift(term, offset), certain, parent) for term in clause.negatives]
        demands = [Demand(shift(term, offset), True, certain) for term in clause.comparisons]
        plan = plan._replace(
            demands=(*plan.demands, *demands),
            goals=(*new_goals, *plan.goals),
            bans=(*plan.bans, *new_bans),
            distinct=(*plan.distinct, *filter(wants_different, checks)),
            variables=offset + len(clause.variables),
        )
        if plan.uses is not None:
            plan = plan._replace(uses=(*plan.uses, (clause, tuple(range(offset, plan.variables)))))
        fresh = count(plan.variables)
        choices = [equalities(check, fresh) for check in checks if not wants_different(check)]
        plan = plan._replace(variables=next(fresh))
        for pairs in product([(goal.term, head)], *choices):
            budget.spend(clause.cost * plan.cost)
            equated = plan.equate(*zip(*pairs, strict=True))
            if equated and all(check.passes() for check in equated.distinct):
                yield equated


def wants_different(check: Condition) -> bool:
    return check.positive == (check.kind is Diff)


def equalities(check: Condition, fresh: Iterator[int]) -> list[tuple[Term, Term]]:
    """The ways to make a `same` hold, or a `diff` fail: each as two terms to be made equal."""
    if check.kind is not Same:
        return [pair for pair in check.pairs() if WILD not in leaves(pair)]

    def without_wildcards(term: Term) -> Term:
        if isinstance(term, tuple):
            return tuple([without_wildcards(part) for part in term])
        return next(fresh) if term == WILD else term

    pairs = list(check.pairs())
    return [
        (
            without_wildcards(tuple(a for a, _ in pairs)),
            without_wildcards(tuple(b for _, b in pairs)),
        )
    ]
