"""Theorems of edition 2: what an actor owes, and who gets to see a confidential statement."""

from collections.abc import Callable, Sequence

from justact_proofs.rulebook import (
    SPEC,
    Rules,
    by_member,
    carried,
    declared,
    enacted_at,
    reachable,
    rosters_before,
)
from justact_proofs.theorems.claims import implies
from justact_proofs.theorems.runtime import Run
from justact_spec.framework.ontology import F, M, P
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.confidence import Addressing, discreet
from justact_spec.ledger.entries import Dialect, Duty, Entry
from justact_spec.ledger.history import Ledger, current
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.configs import Agree
from justact_spec.runtime.updates import Gossip, Update


def _chosen(dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int) -> list[Duty[F]]:
    """What the action at a position demands of the agent who signed it, with a time, as its own."""
    then = rosters_before(ledger, action)
    for signed in enacted_at(ledger, action):
        actor, opening, mark = signed.content.actor, signed.content.opening, signed.content.mark
        if mark is not None and actor == opening.actor and by_member(then, actor, signed):
            basis, *extra = [copy.content.message for copy in carried(opening)]
            payload = dialect.compose(actor, basis, tuple(extra)).payload
            facts = dialect.possible(current(then).bounds, mark.time, payload)
            read = [dialect.duty(fact, mark.time) for fact in facts]
            return [duty for duty in read if duty is not None and duty.agent == actor]
    return []


def duties_are_chosen(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    later: Sequence[Entry[M, F]],
    action: int,
    rules: Rules = SPEC,
) -> bool:
    """An agent owes only what a permitted action of its own says, whatever enters the ledger later.

    It also owes all of that.
    """
    owed = rules.duties(dialect, rules.extend(dialect, ledger, tuple(later)), action)
    said = _chosen(dialect, ledger, action)
    binding = said if rules.was_permitted(dialect, ledger, action) else []
    return implies(
        action <= len(ledger.entries) and len(owed) + len(said) > 0,
        all([duty in binding for duty in owed]) and all([duty in owed for duty in binding]),
    ) or not reachable(dialect, ledger)


def overdue_opens_nothing(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    request: Signed[Request[M, F]],
    now: int,
    rules: Rules = SPEC,
) -> bool:
    """An action with an overdue duty justifies no access. Under `enforce`, nothing is served on it.

    That holds from its deadline on, in any history in which the actor has not signed, after the
    action and with its key of that time, that it did that very deed under that very action.
    """
    asked = request.content
    openings = [signed.content.opening for signed in enacted_at(ledger, asked.action)]
    owed = _chosen(dialect, ledger, asked.action)
    return implies(
        any(
            [
                duty.due <= now and not declared(ledger, asked.action, duty.agent, (it, duty.deed))
                for duty in owed
                for it in openings
            ]
        ),
        not rules.justified(dialect, ledger, asked.action, (asked.reader, asked.effect), now)
        and not (current(ledger).enforcing and rules.serves(dialect, ledger, request, now)),
    ) or not reachable(dialect, ledger)


def honest_never_leaks(
    addressing: Addressing[M],
    run: Run[M],
    updates: Sequence[Update[M]],
    secret: M,
    admitted: Callable[[Gossip[M]], bool] = lambda _: False,
) -> bool:
    """In any history a leak takes two: a sender in the audience, and a receiver who lets it in.

    So a confidential statement reaches no view outside its audience, if each letter with it from
    there is discreet, or passes `admits`, which `admitted` asks. Others may gossip as they like.
    Nor is it agreed, if no change of agreements was indiscreet.
    """
    system, named = run(updates), addressing.only(secret)
    if system is None or named is None:
        return implies(False, True)
    audience = [addressing.author(secret), *named]
    told = [u for u in updates if isinstance(u, Gossip) and u.message == secret]
    proposed = all([discreet(addressing, u) for u in updates if isinstance(u, Agree)])
    return implies(
        all([discreet(addressing, u) or admitted(u) for u in told if u.sender in audience]),
        all([viewer in audience for viewer, message in system.views if message == secret])
        and not (proposed and secret in system.config.agreed),
    )
