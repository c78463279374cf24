"""What an amendment does: the effects that some action has under only one set of agreements."""

from collections.abc import Iterator, Sequence
from typing import Self, TypeAlias, cast

from justact.core.payloads import VERBS
from justact.core.statements import Action, Statement, actor_statement
from justact.search.confirming import named
from justact.search.differences import Differences
from justact.search.lookahead import Claimants, Lookahead
from justact.search.outcomes import Outcome
from justact.search.payloads import Payloads, achieves
from justact.search.plan_models import PlanModels
from justact.search.plans import Claim
from justact.search.probe import probe
from justact.search.tabling import CostlyPartsError
from justact.slick.printer import sorted_facts
from justact.slick.reasoning.terms import Budget, ExhaustedError, Term
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

WORK = 2_000_000
"""For the choices among the statements, and as much again for the actors' own statements."""

_SHARE_OF_ONE_PROBE = 8
_LEAST_A_PROBE_COSTS = 500


Example: TypeAlias = tuple[Action, Statement | None]
"""An action that shows a change, and its last extra if the actor has yet to state that."""


def _finishes(steps: Iterator[bool]) -> bool:
    """Takes all the steps, each of which says whether it came to an end."""
    try:
        return all(list(steps))
    except (ExhaustedError, CostlyPartsError):
        return False


def _meaning(agreement: Statement) -> object:
    return agreement.author, frozenset(agreement.contents)


class Amendment:
    """The search for what changes if the agreements `new` replace `old`. `search` runs it."""

    def __init__(
        self,
        old: Sequence[Statement],
        new: Sequence[Statement],
        statements: Sequence[Statement],
        bounds: Bounds = DEFAULT_BOUNDS,
        now: int | None = None,
    ) -> None:
        self._statements = [each for each in statements if each not in (*old, *new)]
        self._bounds = bounds
        self._now = now
        self._old, self._new = (
            [each for each in dict.fromkeys(side) if each.problem is None] for side in (old, new)
        )
        self.questions = [
            (basis, others)
            for side, others in ((self._new, self._old), (self._old, self._new))
            for basis in side
            if _meaning(basis) not in map(_meaning, others)
        ]
        """Each basis that the other side lacks, with that side's bases. None if they are alike."""
        self.changes: dict[tuple[Fact, bool], Example] = {}
        """For an effect, and whether it is gained: the example with the fewest extras."""
        self.all_choices = self.all_probes = False
        """Whether every choice of statements was covered, and whether every probe ended."""
        self.probed = 0
        """For how many effects an actor's own statement was looked for."""

    def search(self, actors: Sequence[str], effect: "Fact | None" = None, work: int = WORK) -> Self:
        self.all_choices = _finishes(self._among_choices(actors, effect, Budget(work)))
        self.all_probes = _finishes(self._with_own_statements(actors, effect, Budget(work)))
        return self

    def _sides(self, actor: str) -> dict[Statement, Payloads]:
        return {
            basis: Payloads(actor, basis, self._statements, self._bounds, self._now)
            for basis in (*self._old, *self._new)
        }

    def _keep(self, effect: Fact, action: Action, own: Statement | None = None) -> None:
        def rank(example: Example) -> tuple[int, bool]:
            return len(example[0].extra), example[0].actor != effect[0]

        key = effect, action.basis in self._new
        self.changes[key] = min(self.changes.get(key, (action, own)), (action, own), key=rank)

    def _among_choices(
        self, actors: Sequence[str], effect: "Fact | None", budget: Budget
    ) -> Iterator[bool]:
        patterns: list[Term] = [(0, verb, 1) for verb in VERBS] if effect is None else [effect]
        for actor in actors:
            differences = Differences(list(self._sides(actor).values()), patterns, budget)
            for fact, basis, extra in differences.between(self.questions):
                self._keep(fact, Action(actor, basis, extra))
            yield True

    def _with_own_statements(
        self, actors: Sequence[str], effect: "Fact | None", budget: Budget
    ) -> Iterator[bool]:
        """An effect that comes within an actor's reach, or leaves it, always shows this way."""
        for actor in actors:
            sides = self._sides(actor)
            for fact in self._worth_probing(actor, sides, budget) if effect is None else [effect]:
                for basis, others in self.questions:
                    if (fact, basis in self._new) not in self.changes:
                        rest = [sides[other] for other in others]
                        yield self._with_own_statement(fact, sides[basis], rest, budget)
                self.probed += 1

    def _probe(self, fact: Fact, side: Payloads, budget: Budget) -> Outcome:
        budget.spend(_LEAST_A_PROBE_COSTS + 10 * len(self._statements))
        given = side.actor, fact, side.basis, self._statements, self._bounds
        result = probe(*given, work=budget.limit // _SHARE_OF_ONE_PROBE, now=self._now)
        budget.spent += result.spent
        return result

    def _with_own_statement(
        self, fact: Fact, side: Payloads, others: list[Payloads], budget: Budget
    ) -> bool:
        result = self._probe(fact, side, budget)
        if result.action is None:
            return result.found is False
        models = [other.model(result.action.extra, budget) for other in others]
        if any(model.valid is None for model in models):
            return False
        if any(achieves(model, fact) for model in models):
            return True
        # A statement can tie any effect to an action that is known to change. That is no news.
        tied = any(
            (known.basis, known.actor) == (side.basis, side.actor)
            and set(known.extra) <= set(result.messages)
            for known, _ in self.changes.values()
        )
        if not (tied and any(self._probe(fact, other, budget).found for other in others)):
            self._keep(fact, result.action, next(iter(result.statements), None))
        return True

    def _worth_probing(
        self, actor: str, sides: dict[Statement, Payloads], budget: Budget
    ) -> list[Fact]:
        """The actor's access to each asset in view, and the other forms that effects can take."""
        effects: set[Fact] = set()
        authors = dict.fromkeys(each.author for each in self._statements)
        taken = {constant for side in sides.values() for constant in side.constants}
        for side in sides.values():
            usable = side.candidates()
            everyone = [*side.statements(usable), *map(actor_statement, authors)]
            facts = side.upper_bound(everyone, budget).trues
            assets = {f[2] for f in facts if isinstance(f, tuple) and len(f) == 3 and f[1] in VERBS}
            effects.update((actor, verb, asset) for verb in VERBS for asset in assets)
            lookahead = Lookahead(
                side, usable, Claimants((actor,)), PlanModels(side, budget), budget
            )
            for verb in VERBS:
                for form in lookahead.instances((actor, verb, 0), certain=True):
                    effects.add(cast("Fact", named([Claim(actor, form)], {}, taken)[0].term))
        return sorted_facts(effects)
