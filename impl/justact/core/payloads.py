"""What a payload says by itself: validity, effects and errors."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeAlias
from weakref import WeakKeyDictionary

from justact.core.statements import Action, constants_in
from justact.slick.engine import Model, evaluate_parts
from justact.slick.values import ALWAYS, NEVER, Span
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

VERBS = ("reads", "writes")


@dataclass(frozen=True, slots=True)
class Assessment:
    """The static half of a verdict. `valid` is `None` where the engine gave up."""

    valid: bool | None
    effects: frozenset[Fact] = frozenset()
    errors: frozenset[Fact] = frozenset()
    unknowns: frozenset[Fact] = frozenset()
    bound_exceeded: bool = False
    duties: frozenset[Fact] = frozenset()
    """Each `Actor must Deed by When`. An unknown one binds too: an actor can make it so."""
    span: Span = field(default=ALWAYS, compare=False)
    """The instants at which the payload is known to have this same assessment."""


Assessor: TypeAlias = Callable[[Action, Bounds, int | None], Assessment]
"""`assess`, or something that remembers its results."""

# An action may be enacted many times. Its entry goes when the action does.
_ASSESSED: WeakKeyDictionary[Action, dict[Bounds, Assessment]] = WeakKeyDictionary()


def payload_model(action: Action, bounds: Bounds = DEFAULT_BOUNDS, now: int | None = None) -> Model:
    """The model of the policy that the payload carries."""
    return evaluate_parts([message.extracted for message in action.payload], bounds, now=now)


def assess(action: Action, bounds: Bounds = DEFAULT_BOUNDS, now: int | None = None) -> Assessment:
    """Evaluate a payload. One with an unreadable message is invalid and has no effects."""
    known = _ASSESSED.setdefault(action, {})
    # Any time will do for a payload without `now`.
    now = now if action.timed else 0
    if (latest := known.get(bounds)) is None or not latest.span.covers(now):
        latest = known[bounds] = _assess(action, bounds, now)
    return latest


class Memory:
    """Keeps assessments for later processes. This one keeps none, and a node has one that does."""

    def assess(self, action: Action, bounds: Bounds, now: int | None) -> Assessment:
        return assess(action, bounds, now)

    def recall(self, key: str, version: str) -> Assessment | None:
        """What was last remembered under the key, if that was for this version."""
        return None

    def remember(self, key: str, version: str, assessment: Assessment) -> None:
        pass


def may_conclude(action: Action, fact: Fact) -> bool:
    """False only if the fact cannot be true in the payload: rules make up no new constants."""
    return constants_in(fact) - {"error"} <= action.head_constants


def span_of(model: Model, timed: bool, now: int | None) -> Span:
    """When a policy has this model. One that met a limit is known only for that instant."""
    if not timed:
        return ALWAYS
    return model.span if now is None or model.span.covers(now) else Span(now, now)


def _assess(action: Action, bounds: Bounds, now: int | None) -> Assessment:
    if any(message.problem is not None for message in action.payload):
        return Assessment(valid=False)
    model = payload_model(action, bounds, now)
    return assessment_of(model, span_of(model, action.timed, now))


def _is_duty(fact: Fact) -> bool:
    return len(fact) == 5 and type(fact) is tuple and fact[1] == "must" and fact[3] == "by"


def assessment_of(model: Model, span: Span = NEVER) -> Assessment:
    nodes = [fact for fact in model.trues if type(fact) is tuple]
    return Assessment(
        model.valid,
        frozenset(fact for fact in nodes if len(fact) == 3 and fact[1] in VERBS),
        frozenset(fact for fact in nodes if len(fact) == 2 and fact[0] == "error"),
        model.unknowns,
        model.bound_exceeded,
        frozenset(filter(_is_duty, chain(nodes, model.unknowns))),
        span,
    )
