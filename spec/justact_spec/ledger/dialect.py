"""Slick as the ledger's `Dialect`. An unsafe rule stands for any text that cannot be read.

Theorems: `ledger_matches_spec`.
"""

from collections.abc import Sequence
from typing import cast

from justact_spec.framework.ontology import Agent
from justact_spec.ledger.entries import Duty
from justact_spec.runtime import rows
from justact_spec.runtime.configs import ComposedAction
from justact_spec.runtime.messages import Action, Message, Slick
from justact_spec.slick import deadlines, semantics
from justact_spec.slick.safety import comparisons, safe
from justact_spec.slick.syntax import Bounds, Fact


class SlickDialect:
    """`entries.Dialect` says what each method is for."""

    def at(self, bounds: Bounds, now: int | None, /) -> Slick:
        return Slick(bounds, now)

    def author(self, message: Message, /) -> Agent:
        return message.author

    def readable(self, message: Message, edition: int, /) -> bool:
        compares = any([comparisons(rule.body, True) for rule in message.contents])
        return all([safe(rule) for rule in message.contents]) and (edition == 2 or not compares)

    def compose(self, actor: Agent, basis: Message, extra: tuple[Message, ...], /) -> Action:
        return Action(str(actor), basis, extra)

    def possible(self, bounds: Bounds, now: int, messages: Sequence[Message], /) -> list[Fact]:
        if not all([self.readable(message, 2) for message in messages]):
            return []
        model = semantics.model(Slick().extract(messages), bounds, now)
        return sorted(model.trues | model.unknowns, key=repr)

    def duty(self, fact: Fact, time: int, /) -> Duty[Fact] | None:
        demand = deadlines.demand(fact, time)
        if demand is None:
            return None
        agent, deed, due = demand
        return Duty(agent, deed, due)

    def erasure(self, effect: Fact, /) -> Fact:
        return deadlines.erasure(effect)

    def sees(
        self,
        bounds: Bounds,
        now: int,
        action: ComposedAction[Message],
        effect: Fact,
        holder: Agent,
        register: Sequence[tuple[Fact, Fact]],
        subject: Fact,
        /,
    ) -> bool:
        slick, composed, owner = Slick(bounds, now), cast("Action", action), cast("Fact", holder)
        match effect:
            case (reader, _, asset):
                return rows.sees(slick, composed, reader, owner, asset, register, subject)
        return False
