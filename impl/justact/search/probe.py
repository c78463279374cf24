"""Looking for a loophole: an effect that an actor can justify by its own word, or with allies.

Only facts are tried, each true or unknown, and that loses nothing. Take any statement that works,
and put for each instance of its rules the head, with the value that the body has. The payload's
model stays the same, and so within the bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from justact.core.statements import Statement
from justact.search.abduction import Abduction
from justact.search.candidate_facts import candidate_facts
from justact.search.confirming import chosen_among, confirm_plan
from justact.search.justify import justify_with
from justact.search.lookahead import Claimants
from justact.search.outcomes import Outcome, Space
from justact.search.payloads import Payloads
from justact.slick.reasoning.terms import Budget
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

WORK = 1_200_000

_FIRST_SHARE = 16
"""After this share of the work, the search stops to try `candidate_facts`."""


def probe(
    actor: str,
    effect: Fact,
    basis: Statement,
    statements: Sequence[Statement],
    bounds: Bounds = DEFAULT_BOUNDS,
    max_facts: int | None = None,
    work: int = WORK,
    now: int | None = None,
    allies: Sequence[str] = (),
) -> Outcome:
    """Whether the actor can justify the effect with any of the statements, and new ones by itself
    and its allies.

    `found` is false only if no statements work, or none of up to `max_facts` facts in all.
    """
    if basis.problem is not None:
        return Outcome(False, space=Space(None))
    payloads = Payloads(actor, basis, statements, bounds, now)
    claimants = Claimants(tuple(dict.fromkeys([actor, *allies])), unknowns=True)
    if action := justify_with(payloads, effect, work // 4).action:
        return Outcome(True, action, spent=payloads.spent)
    search = Abduction(payloads, effect, claimants, max_facts, work // _FIRST_SHARE, deepening=True)
    found, space = _attack(search, payloads, effect, claimants, work)
    if not (found or _covers(space, max_facts)):
        claims = candidate_facts(payloads, effect, claimants, search.longest, Budget(work // 2))
        found = chosen_among(claims, payloads, effect, work, max_facts)
        if found is None and search.ran_out:
            search = Abduction(payloads, effect, claimants, max_facts, work, deepening=True)
            found, space = _attack(search, payloads, effect, claimants, work)
    spent = payloads.spent + search.spent
    if found:
        return replace(found, spent=spent)
    return Outcome(False if _covers(space, max_facts) else None, space=space, spent=spent)


def _covers(space: Space, max_facts: int | None) -> bool:
    return space.facts is None or (max_facts is not None and space.facts >= max_facts)


def _attack(
    search: Abduction, payloads: Payloads, effect: Fact, claimants: Claimants, work: int
) -> tuple[Outcome | None, Space]:
    unconfirmed = False
    for plan in search.solutions():
        plans = [plan]
        if not all(claim.certain for claim in plan.claims):
            # A hole that plain facts get through is the one to hear of first.
            plain = Abduction(
                payloads, effect, Claimants(claimants.authors), search.max_facts, work // 8
            )
            plans[:0] = islice(plain.solutions(), 1)
        for found in filter(None, (confirm_plan(each, payloads, effect) for each in plans)):
            return found, Space(-1)
        unconfirmed = True
    return None, Space(-1 if unconfirmed else search.covered, search.recursion)
