"""What a policy makes true; whether an action is valid, and what it would read and write."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from justact.api.messages import Message, action_of
from justact.api.slips import warn_of_missing_error_rule
from justact.core.duties import duties_of
from justact.core.payloads import Assessment, assessment_of, payload_model
from justact.core.statements import Action
from justact.slick import engine
from justact.slick.printer import sorted_facts
from justact.slick.values import now_or_clock, show_instant
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Compare, Fact, Policy


@dataclass(frozen=True)
class Owed:
    """A duty that an action brings: the `deed`, and the instant at which it is `due`."""

    deed: Fact
    due: str


def owed(actor: str, assessment: Assessment, time: int | None) -> tuple[Owed, ...]:
    duties = [] if time is None else duties_of(actor, assessment, time)
    return tuple(Owed(duty.deed, show_instant(duty.due)) for duty in duties)


@dataclass(frozen=True)
class Verdict:
    """What a payload says. `valid` is `None` if undecided. It is truthy only if valid."""

    valid: bool | None
    effects: tuple[Fact, ...]
    errors: tuple[Fact, ...]
    unknowns: tuple[Fact, ...]
    bound_exceeded: bool
    duties: tuple[Owed, ...] = ()
    _unknown_comparisons: frozenset[Compare] = field(default=frozenset(), repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.valid is True


def evaluate(
    policy: Policy, bounds: Bounds = DEFAULT_BOUNDS, *, now: datetime | None = None
) -> engine.Model:
    """The well-founded model of a policy. Raises `InputError` if a rule is not safe.

    `now` is an aware `datetime`, and by default the clock's.
    """
    return engine.evaluate(policy, bounds, now_or_clock(now))


def check(
    actor: str,
    basis: Message,
    messages: Iterable[Message] = (),
    *,
    bounds: Bounds = DEFAULT_BOUNDS,
    now: datetime | None = None,
) -> Verdict:
    """Evaluate the action in which `actor` adds `messages` to the agreement `basis`.

    No system is involved, so this cannot say whether they are stated or agreed. `now` is an aware
    `datetime`, and by default the clock's.
    """
    return verdict_of(action_of(actor, basis, messages), bounds, now_or_clock(now))


def verdict_of(action: Action, bounds: Bounds, now: int) -> Verdict:
    if any(message.problem is not None for message in action.payload):
        return Verdict(False, (), (), (), False)
    warn_of_missing_error_rule([action.basis], action.extra)
    model = payload_model(action, bounds, now)
    found = assessment_of(model)
    valid, exceeded, duties = found.valid, found.bound_exceeded, owed(action.actor, found, now)
    facts = (found.effects, found.errors, found.unknowns)
    effects, errors, unknowns = (tuple(sorted_facts(some)) for some in facts)
    return Verdict(valid, effects, errors, unknowns, exceeded, duties, model.unknown_comparisons)
