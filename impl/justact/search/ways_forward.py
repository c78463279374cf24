"""Ways forward when nothing in view justifies an effect: who would have to state what."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from justact.core.payloads import payload_model
from justact.core.statements import Action, Statement
from justact.search.abduction import Abduction
from justact.search.confirming import confirm_plan, shown
from justact.search.fields import must_be_vouched, variables_in
from justact.search.lookahead import Claimants
from justact.search.outcomes import Outcome
from justact.search.payloads import Payloads, achieves
from justact.search.plans import Plan
from justact.search.vocabularies import cut_down, is_large
from justact.slick.printer import show_atom
from justact.slick.reasoning.terms import Term, match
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
    members: Collection[str] | None = None,
) -> Ways:
    """Sets of facts that would justify the effect, smallest first. None holds another.

    With `members`, it leaves out the ways that need the word of anyone else, such as the office.
    """
    claimants = Claimants(members=None if members is None else frozenset(members))
    if basis.problem is not None:
        return Ways((), complete=True)
    given = [basis, *statements]
    ways = _ways(Payloads(actor, basis, statements, bounds, now), effect, claimants, work)
    for most in _SAMPLES if any(map(is_large, given)) else ():
        # That the agreement's author could make an exception is no news.
        authors = ({new.author for new in way.statements} for way in ways.ways)
        if ways.complete or any(basis.author not in each for each in authors):
            break
        small = cut_down(given, effect, most)
        near = _ways(
            Payloads(actor, small[0], small[1:], bounds, now), effect, claimants, work
        ).ways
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


def _ways(payloads: Payloads, effect: Fact, claimants: Claimants, work: int) -> Ways:
    search = Abduction(payloads, effect, claimants, _MOST_FACTS, work)
    found: dict[frozenset[tuple[str, Rule]], Outcome] = {}
    tried, stopped, most = set(), False, _MOST_FACTS
    for open_plan in search.open_solutions():
        plan = search.with_values(open_plan)
        if plan.claims in tried or not all(map(claimants.admit, plan.claims)):
            continue
        tried.add(plan.claims)
        if way := confirm_plan(plan, payloads, effect, trim=len(plan.claims) > 1):
            facts = frozenset((new.author, rule) for new in way.statements for rule in new.contents)
            found.setdefault(facts, replace(way, lines=tuple(_lines(way, open_plan, payloads))))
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


def _lines(way: Outcome, plan: Plan, payloads: Payloads) -> Iterator[str]:
    model = payload_model(cast("Action", way.action), payloads.bounds, payloads.now)
    # The claims with most that is fixed get their facts first.
    left = sorted(plan.claims, key=lambda claim: len(variables_in(claim[:2])))
    for new in way.statements:
        for fact in (cast("Fact", rule.head) for rule in new.contents):
            stated: tuple[Term, Term] = new.author, fact
            claim = next((each for each in left if match(each[:2], stated, {})), None)
            left = [each for each in left if each is not claim]
            is_open = claim and isinstance(claim.author, int) and new.author != payloads.actor
            who = shown(claim.author, plan) if claim and is_open else new.author
            verb = "vouches" if must_be_vouched(fact, payloads.basis, model.trues) else "states"
            yield f"{who} {verb}: {shown(claim.term, plan) if claim else show_atom(fact)}."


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
