"""Slick as the `Dialect` of the spec's ledger. An unsafe rule stands for any unreadable text."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from justact_spec.framework.ontology import Agent
from justact_spec.ledger.entries import Duty
from justact_spec.runtime import messages
from justact_spec.runtime.messages import Action, Message, Slick
from justact_spec.slick import deadlines, semantics
from justact_spec.slick.safety import comparisons, safe
from justact_spec.slick.syntax import Bounds, Fact, Policy

_model = lru_cache(maxsize=4096)(semantics.model)
_extract = lru_cache(maxsize=512)(messages.extract)


@dataclass(frozen=True)
class RememberingSlick(Slick):
    """An action is judged again after each later step, so the spec's answers are kept."""

    def truth(self, policy: Policy, fact: Fact) -> bool:
        return fact in _model(policy, self.bounds, self.now).trues

    def valid(self, policy: Policy) -> bool:
        return not self.truth(policy, "error")

    def extract(self, messages: Sequence[Message]) -> Policy:
        return tuple(rule for message in messages for rule in _extract(message))


@lru_cache(maxsize=512)
def _readable(message: Message, edition: int) -> bool:
    compares = any(comparisons(rule.body, True) for rule in message.contents)
    return all(map(safe, message.contents)) and (edition == 2 or not compares)


class SlickDialect:
    def at(self, bounds: Bounds, now: int | None, /) -> Slick:
        return RememberingSlick(bounds, now)

    def author(self, message: Message, /) -> Agent:
        return message.author

    def readable(self, message: Message, edition: int, /) -> bool:
        return _readable(message, edition)

    def compose(self, actor: Agent, basis: Message, extra: tuple[Message, ...], /) -> Action:
        return Action(str(actor), basis, extra)

    def possible(self, bounds: Bounds, now: int, payload: Sequence[Message], /) -> list[Fact]:
        """An unreadable payload has no model."""
        if not all(_readable(message, 2) for message in payload):
            return []
        model = _model(RememberingSlick().extract(payload), bounds, now)
        return sorted(model.trues | model.unknowns, key=repr)

    def duty(self, fact: Fact, time: int, /) -> Duty[Fact] | None:
        demand = deadlines.demand(fact, time)
        return None if demand is None else Duty(*demand)

    def erasure(self, effect: Fact, /) -> Fact:
        return deadlines.erasure(effect)


SLICK = SlickDialect()
