"""This project's two instances of the framework: the spec's Slick, and the implementation's."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

from justact.core import statements
from justact.core.judge import judge
from justact.core.payloads import assess
from justact.core.statements import Statement
from justact.slick.engine import evaluate
from justact.slick.printer import show_atom, show_policy, sorted_facts
from justact_proofs import adapters
from justact_proofs.properties.instances import Instance
from justact_proofs.strategies.messages import AGENTS, EFFECTS, messages
from justact_proofs.strategies.policies import SMALL_BOUNDS
from justact_spec.framework.effects import Effect
from justact_spec.framework.ontology import Agent
from justact_spec.runtime.configs import Config
from justact_spec.runtime.messages import Action, Message, Slick, affects, effects
from justact_spec.runtime.updates import initial
from justact_spec.slick import semantics
from justact_spec.slick.syntax import Fact, Policy, Rule

SLICK = Slick(SMALL_BOUNDS)


@lru_cache(maxsize=256)
def _statement(author: Fact, contents: Policy) -> Statement:
    return Statement(show_atom(author), show_policy(contents))


def as_statement(message: Message) -> Statement:
    """The spec's message as the implementation receives it: in text."""
    return _statement(message.author, message.contents)


def as_action(action: Action) -> statements.Action:
    extra = tuple(map(as_statement, action.extra))
    return statements.Action(show_atom(action.actor), as_statement(action.basis), extra)


def _effects_among(truths: frozenset[Fact]) -> list[Effect[Fact]]:
    facts = [*EFFECTS, *sorted_facts(truths)]
    return [(agent, fact) for fact in facts for agent in (fact[0], AGENTS[0])]


def _spec_candidates(action: Action) -> list[Effect[Fact]]:
    return _effects_among(semantics.eval(SLICK.extract(action.payload), SMALL_BOUNDS))


class CoreOperators:
    """The implementation's answers to questions that are put in the spec's terms."""

    def enum_effects_of(self, action: Any) -> list[Effect[Fact]]:
        return [(fact[0], fact) for fact in assess(as_action(action), SMALL_BOUNDS).effects]

    def dec_permitted(self, config: Any, action: Any) -> Any:
        stated, agreed = ({*map(as_statement, ms)} for ms in (config.stated, config.agreed))
        return judge(as_action(action), stated, agreed, SMALL_BOUNDS).permitted


class SpecEffects(CoreOperators):
    """The spec has a listing of effects of its own."""

    def enum_effects_of(self, action: Any) -> list[Effect[Fact]]:
        return list(effects(SLICK, action))


class Engine:
    """The engine and the core's statements, as the framework's `Language`."""

    def truth(self, policy: Policy, fact: Fact) -> bool:
        return fact in evaluate(policy, SMALL_BOUNDS).trues

    def valid(self, policy: Policy) -> bool:
        return evaluate(policy, SMALL_BOUNDS).valid is True

    def author(self, message: Statement) -> Agent:
        return message.author

    def extract(self, messages: Sequence[Statement]) -> Policy:
        return tuple(rule for message in messages for rule in message.extracted)

    def affects(self, agent: Agent, fact: Fact) -> bool:
        return affects(agent, fact)


def core_permitted(_: object, config: Config[Statement], action: statements.Action) -> bool:
    return judge(action, config.stated, config.agreed, SMALL_BOUNDS).permitted is True


def core_may_enact(_: object, config: Config[Statement], action: statements.Action) -> bool:
    return judge(action, config.explicit, config.agreed, SMALL_BOUNDS).permitted is True


def core_extract(payload: Sequence[Message]) -> Policy:
    return Engine().extract([as_statement(message) for message in payload])


def core_reflect(rule: Rule, author: Fact) -> Rule:
    return core_extract([Message(author, (rule,))])[-1]


SPEC = Instance(
    language=SLICK,
    messages=messages(),
    compose=Action,
    candidate_effects=_spec_candidates,
    operators=SpecEffects(),
)
IMPLEMENTATION = Instance(
    language=Engine(),
    messages=messages().map(as_statement),
    compose=statements.Action,
    candidate_effects=lambda action: _effects_among(assess(action, SMALL_BOUNDS).effects),
    runtime=partial(adapters.chain, Engine().author, initial()),
)
