"""Samples for `framework` and `runtime`. They only compare messages, so integers will do."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from justact_spec._samples.choices import Make, Sample, few, number, one_of
from justact_spec.framework import ontology
from justact_spec.framework.effects import Effect
from justact_spec.framework.ontology import Agent, M
from justact_spec.runtime import configs, updates

Author: TypeAlias = Callable[[M], Agent]


@dataclass(frozen=True)
class Language:
    """A policy is its messages. One of them spoils it, and one lets Amy do anything."""

    veto: Hashable
    grant: Hashable

    def truth(self, policy: Sequence[Hashable], fact: object) -> bool:
        return self.grant in policy

    def valid(self, policy: Sequence[Hashable]) -> bool:
        return self.veto not in policy

    def extract(self, messages: Sequence[Hashable]) -> Sequence[Hashable]:
        return messages

    def affects(self, agent: Agent, fact: object) -> bool:
        return agent == "amy"


@dataclass(frozen=True)
class Action:
    """Its payload need not even hold its basis."""

    basis: int
    payload: tuple[int, ...]
    actor: int = 0


@dataclass(frozen=True)
class Config:
    stated: tuple[int, ...]
    enacted: tuple[Action, ...]
    agreed: tuple[int, ...]


@dataclass(frozen=True)
class ComposedAction:
    """The actor also serves as the message that names it."""

    actor: Hashable
    basis: Hashable
    extra: tuple[Hashable, ...]

    @property
    def payload(self) -> tuple[Hashable, ...]:
        return (self.basis, self.actor, *self.extra)


def action(make: Make) -> Action:
    return Action(number(make), tuple([number(make) for _ in range(one_of(make, 1, 2))]))


def snapshot(make: Make) -> Config:
    return Config(few(make, number), few(make, action, 1), few(make, number, 1))


def composed(make: Make) -> ComposedAction:
    return ComposedAction(number(make), number(make), few(make, number, 1))


def config(make: Make) -> configs.Config[Hashable]:
    return configs.Config(few(make, composed, 1), few(make, number), few(make, number, 1))


def pair(make: Make) -> tuple[int, int]:
    return number(make), number(make)


def author(message: int) -> Agent:
    return message


SAMPLES: dict[Any, Sample] = {
    Agent: lambda make: one_of(make, "amy", "bob", "office"),
    Effect: lambda make: (one_of(make, "amy", "bob"), "reads"),
    ontology.Language: lambda make: Language(veto=make(int), grant=number(make)),
    ontology.Action: action,
    ontology.Config: snapshot,
    configs.ComposedAction: composed,
    configs.Config: config,
    configs.State: lambda make: configs.State(number(make)),
    configs.Agree: lambda make: configs.Agree(few(make, number, 1)),
    Author: lambda make: author,
    updates.System: lambda make: updates.System(config(make), few(make, pair)),
    updates.StateAs: lambda make: updates.StateAs(*pair(make)),
    updates.Gossip: lambda make: updates.Gossip(number(make), *pair(make)),
    updates.Forget: lambda make: updates.Forget(*pair(make)),
}
