"""Finding an action that brings no duty which is due already."""

from collections.abc import Sequence

from justact.core.duties import due_already
from justact.core.payloads import assess
from justact.core.statements import Action, Statement
from justact.search.justify import justify
from justact.search.outcomes import Outcome
from justact.slick.reader import parse
from justact_spec.slick.syntax import Bounds, Fact

_TRIES = 12
_GUARD = parse("""
    error if actor Actor and Actor must _ by When and { When <= now }.
    error if actor Actor and Actor must _ by When and { When <= (0 seconds) }.
""")


def is_due(action: Action, bounds: Bounds, now: int | None) -> bool:
    return now is not None and bool(due_already(action.actor, assess(action, bounds, now), now))


def justify_dutifully(
    actor: str,
    effect: Fact,
    agreements: Sequence[Statement],
    statements: Sequence[Statement],
    bounds: Bounds,
    now: int | None,
) -> Outcome:
    """As `justify`, but avoids an action with a duty that is due, if a bounded search can.

    The search forbids those duties that a rule can tell, and leaves out statements for the rest.
    """
    first = justify(actor, effect, agreements, statements, bounds, now=now)
    if first.action is None or not is_due(first.action, bounds, now):
        return first
    for basis in agreements:
        guarded = Statement(basis.author, basis.text, basis.name, rules=basis.contents + _GUARD)
        pending, tried = [frozenset([basis])], 0
        while pending and tried < _TRIES:
            left_out, tried = pending.pop(0), tried + 1
            rest = [statement for statement in statements if statement not in left_out]
            if found := justify(actor, effect, [guarded], rest, bounds, now=now).action:
                action = Action(actor, basis, found.extra)
                judged = assess(action, bounds, now)
                if judged.valid and effect in judged.effects and not is_due(action, bounds, now):
                    return Outcome(True, action)
                pending += [left_out | {statement} for statement in found.extra]
    return first
