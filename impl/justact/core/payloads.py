"""What a payload says by itself: validity, effects and errors."""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

from justact.core.statements import Action, Statement
from justact.slick.engine import Model, evaluate_parts
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Atom, Bounds, Fact

VERBS = ("reads", "writes")


class Assessment(NamedTuple):
    """The static half of a verdict. `valid` is `None` where the engine gave up."""

    valid: bool | None
    effects: frozenset[Fact] = frozenset()
    errors: frozenset[Fact] = frozenset()
    unknowns: frozenset[Fact] = frozenset()
    bound_exceeded: bool = False
    duties: frozenset[Fact] = frozenset()
    """Each `Actor must Deed by When`. An unknown one binds too: an actor can make it so."""


Assessor: TypeAlias = Callable[[Action, Bounds, int | None], Assessment]
"""`assess`, or something that remembers its results."""

# An action may be enacted many times. Its entry goes when the action does.
_ASSESSED: WeakKeyDictionary[Action, dict[tuple[Bounds, int | None], Assessment]] = (
    WeakKeyDictionary()
)
_KEPT = 2
"""For each action: enough for its own time and that of the latest access."""


def payload_model(action: Action, bounds: Bounds = DEFAULT_BOUNDS, now: int | None = None) -> Model:
    """The model of the policy that the payload carries."""
    return evaluate_parts([message.extracted for message in action.payload], bounds, now=now)


def assess(action: Action, bounds: Bounds = DEFAULT_BOUNDS, now: int | None = None) -> Assessment:
    """Evaluate a payload. One with an unreadable message is invalid and has no effects."""
    known = _ASSESSED.setdefault(action, {})
    key = bounds, now if now is not None and action.timed else None
    # The one that was used last stands last.
    known[key] = assessment = known.pop(key, None) or _assess(action, *key)
    for stale in list(known)[:-_KEPT]:
        known.pop(stale, None)
    return assessment


def may_conclude(action: Action, fact: Fact) -> bool:
    """False only if the fact cannot be true in the payload: rules make up no new constants."""
    return constants_in(fact) <= head_constants(action.payload) | {"error"}


def head_constants(messages: Iterable[Statement]) -> set[str]:
    return constants_in(tuple(rule.head for message in messages for rule in message.extracted))


def constants_in(atom: Atom) -> set[str]:
    found, pending = set(), [atom]
    while pending:
        if type(part := pending.pop()) is tuple:
            pending += part
        elif isinstance(part, str):
            found.add(part)
    return found


def _assess(action: Action, bounds: Bounds, now: int | None) -> Assessment:
    if any(message.problem is not None for message in action.payload):
        return Assessment(valid=False)
    return assessment_of(payload_model(action, bounds, now))


def _is_duty(fact: Fact) -> bool:
    return len(fact) == 5 and type(fact) is tuple and fact[1] == "must" and fact[3] == "by"


def assessment_of(model: Model) -> Assessment:
    nodes = [fact for fact in model.trues if type(fact) is tuple]
    return Assessment(
        model.valid,
        frozenset(fact for fact in nodes if len(fact) == 3 and fact[1] in VERBS),
        frozenset(fact for fact in nodes if len(fact) == 2 and fact[0] == "error"),
        model.unknowns,
        model.bound_exceeded,
        frozenset(filter(_is_duty, chain(nodes, model.unknowns))),
    )
