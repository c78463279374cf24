"""Ways forward when nothing in view justifies an effect: who would have to state what."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

from justact.core.payloads import payload_model
from justact.core.statements import Action, Statement
from justact.search.abduction import Abduction
from justact.search.confirming import confirm_plan
from justact.search.lookahead import Claimants
from justact.search.outcomes import Outcome
from justact.search.payloads import Payloads, achieves
from justact.search.vocabularies import cut_down, is_large
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact, Rule

WORK = 100_000

_MOST_FACTS = 12
_ALWAYS_LISTED = 3
"""Ways of up to this many facts are listed even if there is a smaller one."""

_MOST_WAYS = 10
_SAMPLES = (24, 96)
"""Where a vocabulary is too large to search with, so many of its facts are tried."""


@dataclass(frozen=True)
class Ways:
    """Confirmed ways forward. If `complete`, none as small was passed over."""

    ways: tuple[Outcome, ...]
    complete: bool


def ways_forward(
    actor: str,
    effect: Fact,
    basis: Statement,
    statements: Sequence[Statement],
    bounds: Bounds = DEFAULT_BOUNDS,
    work: int = WORK,
    now: int | None = None,
) -> Ways:
    """Sets of facts that would justify the effect, smallest first. None holds another."""
    if basis.problem is not None:
        return Ways((), complete=True)
    given = [basis, *statements]
    ways = _ways(Payloads(actor, basis, statements, bounds, now), effect, work)
    for most in _SAMPLES if any(map(is_large, given)) else ():
        # That the agreement's author could make an exception is no news.
        authors = ({new.author for new in way.statements} for way in ways.ways)
        if ways.complete or any(basis.author not in each for each in authors):
            break
        small = cut_down(given, effect, most)
        near = _ways(Payloads(actor, small[0], small[1:], bounds, now), effect, work).ways
        restored = (_restored(way, dict(zip(small, given, strict=True))) for way in near)
        working = tuple(way for way in restored if _works(way, effect, bounds, now))
        ways = Ways(working or ways.ways, False)
    return ways


def _restored(way: Outcome, whole: dict[Statement, Statement]) -> Outcome:
    action = cast("Action", way.action)
    extra = (*(whole[each] for each in way.messages), *way.statements)
    return replace(way, action=Action(action.actor, whole[action.basis], extra))


def _works(way: Outcome, effect: Fact, bounds: Bounds, now: int | None) -> bool:
    return achieves(payload_model(cast("Action", way.action), bounds, now), effect)


def _ways(payloads: Payloads, effect: Fact, work: int) -> Ways:
    search = Abduction(payloads, effect, Claimants(), _MOST_FACTS, work)
    found: dict[frozenset[tuple[str, Rule]], Outcome] = {}
    tried, stopped, most = set(), False, _MOST_FACTS
    for plan in search.solutions():
        if plan.claims in tried:
            continue
        tried.add(plan.claims)
        if way := confirm_plan(plan, payloads, effect, trim=len(plan.claims) > 1):
            facts = frozenset((new.author, rule) for new in way.statements for rule in new.contents)
            found.setdefault(facts, way)
            search.max_facts = most = min(most, max(_ALWAYS_LISTED, len(facts)))
        if stopped := len(tried) >= 4 * _MOST_WAYS:
            break
    minimal = [
        facts for facts in found if len(facts) <= most and not any(other < facts for other in found)
    ]
    covered = search.covered is None or search.covered >= most
    complete = covered and not (stopped or len(minimal) > _MOST_WAYS)
    ways = _in_order([found[facts] for facts in minimal], payloads.actor, payloads.basis.author)
    return Ways(tuple(ways[:_MOST_WAYS]), complete)


def _in_order(ways: list[Outcome], actor: str, administrator: str) -> list[Outcome]:
    """Smallest first. Authors take turns, so that one with many ways does not crowd out the rest.

    Within a turn, to ask another agent comes first, and to ask for an exception comes last.
    """
    turns: Counter[tuple[int, frozenset[str]]] = Counter()
    ranks = []
    for way in ways:
        size = sum(len(new.contents) for new in way.statements)
        authors = frozenset(new.author for new in way.statements)
        turns[size, authors] += 1
        ranks.append((size, turns[size, authors], administrator in authors, authors == {actor}))
    return [ways[at] for at in sorted(range(len(ways)), key=ranks.__getitem__)]
