"""Whether an action is valid, and what it would read and write."""

from collections.abc import Iterable
from dataclasses import dataclass

from justact.api.messages import Message, action_of
from justact.core.payloads import assess
from justact.slick.printer import sorted_facts
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact


@dataclass(frozen=True)
class Verdict:
    """What a payload says. `valid` is `None` if undecided. It is truthy only if valid."""

    valid: bool | None
    effects: tuple[Fact, ...]
    errors: tuple[Fact, ...]
    unknowns: tuple[Fact, ...]
    bound_exceeded: bool

    def __bool__(self) -> bool:
        return self.valid is True


def check(
    actor: str, basis: Message, messages: Iterable[Message] = (), *, bounds: Bounds = DEFAULT_BOUNDS
) -> Verdict:
    """Evaluate the action in which `actor` adds `messages` to the agreement `basis`.

    No system is involved, so this cannot say whether they are stated or agreed.
    """
    valid, *facts, exceeded = assess(action_of(actor, basis, messages), bounds)
    effects, errors, unknowns = (tuple(sorted_facts(some)) for some in facts)
    return Verdict(valid, effects, errors, unknowns, exceeded)
