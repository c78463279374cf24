"""Looking for a loophole: an effect that an actor can justify by its own word, or with allies.

Only facts are tried, each true or unknown, and that loses nothing. Take any statement that works,
and put for each instance of its rules the head, with the value that the body has. The payload's
model stays the same, and so within the bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, islice

from justact.core.statements import Action, Statement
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
"""After this share of the work, the search stops to try a proof, and then `candidate_facts`."""

_PROOF_SHARE = 24
_LARGE = 64
"""A statement of more rules, such as a vocabulary, is tried as if it were part of the basis."""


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
        found, space = _by_proof(payloads, effect, claimants, max_facts, work) or (found, space)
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


def _by_proof(
    payloads: Payloads, effect: Fact, claimants: Claimants, max_facts: int | None, work: int
) -> tuple[Outcome | None, Space] | None:
    """Asks `verify`'s prover, which does induction, and looks up only the facts that it needs."""
    from justact.search.claims import reach
    from justact.search.claims.theory import Probing

    in_view = payloads.action(payloads.candidates()).extra
    large = [each for each in in_view if len(each.contents) > _LARGE]
    optional = tuple(each for each in in_view if each not in large)
    timeless = payloads.now is None and any(each.timed for each in (payloads.basis, *in_view))
    if timeless or len(large) > 2 or sum(len(each.contents) for each in optional) > 8 * _LARGE:
        return None
    probing = Probing(payloads.actor, claimants.authors, optional, payloads.now or 0)
    proved = True
    for carried in (each for n in range(len(large) + 1) for each in combinations(large, n)):
        share = work // _PROOF_SHARE
        decision = reach(effect, [payloads.basis, *carried], probing, payloads.bounds, share)
        proved = proved and decision.holds is True
        if decision.example:
            extra, new = decision.example.action.extra, decision.example.new
            facts = {(each.author, rule.head) for each in new for rule in each.contents}
            if max_facts is None or len(facts) <= max_facts:
                kept = (each for each in in_view if each in extra[: len(extra) - len(new)])
                action = Action(payloads.actor, payloads.basis, (*kept, *new))
                return Outcome(True, action, new), Space(-1)
    return (None, Space(None)) if proved else None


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
