"""Evaluating the payloads that a search tries, and counting what that costs."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from justact.core.invalidity import part_of, risk
from justact.core.statements import Action, Statement, actor_statement
from justact.slick.engine import Model, evaluate_parts
from justact.slick.engine.work import MAX_WORK
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.terms import Budget, Term, leaves
from justact_spec.slick.syntax import Bounds, Compare, Fact, Holds, Literal, Policy, Rule, Same

_UNDECIDED_SHARE = 4
"""An evaluation that the engine gives up on takes a quarter of the whole budget."""

_QUICK_DIVISOR = 16


class Payloads:
    """The payloads of one actor on one basis, and the statements that they can be made from."""

    def __init__(
        self,
        actor: str,
        basis: Statement,
        statements: Iterable[Statement],
        bounds: Bounds,
        now: int | None = None,
    ) -> None:
        self.now = now
        self.spent = 0
        """What all its evaluations have cost."""
        self.lacked: list[Term] = []
        """The facts whose rules a search has drawn on, to tell when a payload has an error."""
        self.actor = actor
        self.basis = basis
        self.bounds = bounds
        self._always = (basis, actor_statement(actor))
        self.fixed = [part_of(statement) for statement in self._always]
        usable = [each for each in dict.fromkeys(statements) if self._usable(each)]
        self._statements = {part_of(statement): statement for statement in usable}
        self._hopeless: dict[tuple[tuple[Statement, ...], Policy], bool] = {}
        self._optional = sorted(self._statements, key=lambda part: risk(self._statements[part]))

    def _usable(self, statement: Statement) -> bool:
        if statement.problem is not None or statement == self.basis:
            return False
        rules = statement.contents
        limit = self.bounds.facts
        return len(rules) <= limit or len({rule.head for rule in rules if not rule.body}) <= limit

    @cached_property
    def constants(self) -> set[str | int]:
        """All that a fact could be made of, or be matched with."""
        clauses = [clause for part in (*self.fixed, *self._optional) for clause in part.clauses]
        terms = [(each.head, each.positives, each.negatives) for each in clauses]
        return set(leaves((*terms, *(check.term for each in clauses for check in each.checks))))

    def statements(self, parts: Iterable[Part]) -> list[Statement]:
        return [self._statements[part] for part in parts]

    def action(self, parts: Iterable[Part]) -> Action:
        """The action with these statements, in the order in which they were given."""
        chosen = set(parts)
        extra = tuple(each for part, each in self._statements.items() if part in chosen)
        return Action(self.actor, self.basis, extra)

    def model(
        self, extra: Sequence[Statement], budget: Budget, assumed: Policy = (), quick: bool = False
    ) -> Model:
        """The model of a payload. When `quick`, the engine gives up sooner."""
        policies = [each.extracted for each in (*self._always, *extra)]
        return self._evaluate([*policies, assumed] if assumed else policies, budget, quick)

    def hopeless(self, extra: Sequence[Statement], budget: Budget, assumed: Policy = ()) -> bool:
        """Whether the rules without negation make the payload invalid: no addition undoes that."""
        key = (tuple(extra), assumed)
        if key not in self._hopeless:
            policies = [_without_negation(each.extracted) for each in (*self._always, *extra)]
            model = self._evaluate([*policies, assumed], budget, quick=False)
            self._hopeless[key] = model.valid is False
        return self._hopeless[key]

    def diverges(self, extra: Sequence[Statement], budget: Budget, assumed: Policy) -> bool:
        """Whether some fact gets too large, whatever is added and whichever names are merged."""
        policies = [*(each.extracted for each in (*self._always, *extra)), assumed]
        kept = [
            tuple(rule for rule in each if all(map(_survives_renaming, rule.body)))
            for each in policies
        ]
        uncounted = self.bounds._replace(facts=MAX_WORK)
        return self._evaluate(kept, budget, quick=True, bounds=uncounted).bound_exceeded

    def upper_bound(self, extra: Sequence[Statement], budget: Budget) -> Model:
        """The model if every negation held. No choice among the statements derives more."""
        policies = [each.extracted for each in (*self._always, *extra)]
        hopeful = [
            tuple(Rule(head, tuple(filter(_not_negated, body))) for head, body in each)
            for each in policies
        ]
        return self._evaluate(hopeful, budget, quick=False)

    def candidates(self) -> list[Part]:
        """The statements not yet found hopeless, with those last that are likely to be costly."""
        return [
            part
            for part in self._optional
            if not self._hopeless.get(((self._statements[part],), ()))
        ]

    def _evaluate(
        self, policies: Sequence[Policy], budget: Budget, quick: bool, bounds: Bounds | None = None
    ) -> Model:
        budget.spend()
        divisor = _QUICK_DIVISOR if quick else 1
        model = evaluate_parts(
            policies, bounds or self.bounds, budget=MAX_WORK // divisor, now=self.now
        )
        facts = len(model.trues) + len(model.unknowns)
        cost = 10 + sum(map(len, policies)) + facts
        if model.valid is None:
            cost += budget.limit // _UNDECIDED_SHARE // divisor
        elif model.bound_exceeded:
            cost += self.bounds.facts // 8
        # Not `spend`, which could throw away an answer in hand. The next step stops instead.
        budget.spent += cost
        self.spent += cost
        return model


def achieves(model: Model, effect: Fact) -> bool:
    return model.valid is True and effect in model.trues


def _without_negation(policy: Policy) -> Policy:
    return tuple(rule for rule in policy if all(map(_not_negated, rule.body)))


def _not_negated(literal: Literal) -> bool:
    return literal.positive or not isinstance(literal.cond, Holds)


def _survives_renaming(literal: Literal) -> bool:
    """Whether a condition that holds still does after a name is replaced throughout."""
    if isinstance(literal.cond, Compare):
        return False
    return literal.positive == isinstance(literal.cond, Holds | Same)
