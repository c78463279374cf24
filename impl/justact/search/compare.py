"""What an amendment does: the effects that some action has under only one set of agreements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from justact.core.payloads import VERBS
from justact.core.statements import Action, Statement, actor_statement
from justact.search.differences import Differences
from justact.search.drafts import named
from justact.search.payloads import Payloads, achieves
from justact.search.plans import Claim
from justact.search.probe import Probe, probe
from justact.search.prospects import Prospects, Voice
from justact.search.situations import Situations
from justact.search.tables import OverdrawnError
from justact.slick.printer import show_atom, sorted_facts
from justact.slick.reasoning.terms import Budget, ExhaustedError, Term
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

WORK = 2_000_000
"""For the choices among the statements, and as much again for the actors' own statements."""

_SHARE_OF_ONE_PROBE = 8
_LEAST_A_PROBE_COSTS = 500


@dataclass(frozen=True)
class Change:
    """An action that has the effect, and lacks it on every basis of the other side."""

    effect: Fact
    gained: bool
    action: Action
    own: Statement | None = None
    """The last of the extras, if it is one that the actor has yet to state."""


@dataclass(frozen=True)
class Comparison:
    changes: tuple[Change, ...] = ()
    all_choices: bool = True
    """Whether every choice among the statements was covered."""
    probed: int = 0
    """For how many effects an actor's own statement was looked for."""
    all_probes: bool = True
    """Whether each of those searches came to an end."""
    alike: bool = False
    """The agreements have the same authors and rules, so nothing was searched."""


def compare(
    old: Sequence[Statement],
    new: Sequence[Statement],
    statements: Sequence[Statement],
    actors: Sequence[str],
    effect: "Fact | None" = None,
    bounds: Bounds = DEFAULT_BOUNDS,
    now: int | None = None,
    work: int = WORK,
) -> Comparison:
    """Each changed effect once a direction, with the example that has the fewest extras."""
    search = _Search(old, new, statements, bounds, now)
    if not search.questions:
        return Comparison(alike=True)
    all_choices = _finishes(search.among_choices(actors, effect, Budget(work)))
    all_probes = _finishes(search.with_own_statements(actors, effect, Budget(work)))
    changes = sorted(search.changes.values(), key=lambda c: (not c.gained, show_atom(c.effect)))
    return Comparison(tuple(changes), all_choices, search.probed, all_probes)


def _finishes(steps: Iterator[bool]) -> bool:
    """Takes all the steps, each of which says whether it came to an end."""
    try:
        return all(list(steps))
    except (ExhaustedError, OverdrawnError):
        return False


def _meaning(agreement: Statement) -> object:
    return agreement.author, frozenset(agreement.contents)


class _Search:
    def __init__(
        self,
        old: Sequence[Statement],
        new: Sequence[Statement],
        statements: Sequence[Statement],
        bounds: Bounds,
        now: int | None,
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
        self.changes: dict[tuple[Fact, bool], Change] = {}
        self.probed = 0

    def _sides(self, actor: str) -> dict[Statement, Payloads]:
        return {
            basis: Payloads(actor, basis, self._statements, self._bounds, self._now)
            for basis in (*self._old, *self._new)
        }

    def _keep(self, effect: Fact, action: Action, own: Statement | None = None) -> None:
        def rank(change: Change) -> tuple[int, bool]:
            return len(change.action.extra), change.action.actor != effect[0]

        change = Change(effect, action.basis in self._new, action, own)
        known = self.changes.get((effect, change.gained), change)
        self.changes[effect, change.gained] = min(known, change, key=rank)

    def among_choices(
        self, actors: Sequence[str], effect: "Fact | None", budget: Budget
    ) -> Iterator[bool]:
        patterns: list[Term] = [(0, verb, 1) for verb in VERBS] if effect is None else [effect]
        for actor in actors:
            differences = Differences(list(self._sides(actor).values()), patterns, budget)
            for fact, basis, extra in differences.between(self.questions):
                self._keep(fact, Action(actor, basis, extra))
            yield True

    def with_own_statements(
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

    def _probe(self, fact: Fact, side: Payloads, budget: Budget) -> Probe:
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
            known.action.basis == side.basis
            and known.action.actor == side.actor
            and set(known.action.extra) <= set(result.messages)
            for known in self.changes.values()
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
            facts = side.ceiling(everyone, budget).trues
            assets = {f[2] for f in facts if isinstance(f, tuple) and len(f) == 3 and f[1] in VERBS}
            effects.update((actor, verb, asset) for verb in VERBS for asset in assets)
            prospects = Prospects(side, usable, Voice((actor,)), Situations(side, budget), budget)
            for verb in VERBS:
                for form in prospects.instances((actor, verb, 0), certain=True):
                    effects.add(cast("Fact", named([Claim(actor, form)], {}, taken)[0].term))
        return sorted_facts(effects)
