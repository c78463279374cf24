"""Messages and actions that carry Slick, and the effects that they can have on data.

Theorems: `payloads_contain_bases`, `says_is_authentic`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from icontract import require

from justact_spec._contracts import ensure
from justact_spec.framework import ontology
from justact_spec.framework.effects import Effect
from justact_spec.slick import semantics
from justact_spec.slick.reflection import Agent, safe_reflect_author
from justact_spec.slick.safety import safe, safe_fact
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact, Policy
from justact_spec.slick.values import Moment


@ensure(
    lambda agent, fact, result: not result or fact[0] == agent, "A fact names its one affector."
)
def affects(agent: ontology.Agent, fact: Fact) -> bool:
    """`Agent reads Asset` and `Agent writes Asset` are the effects. Any fact can name an asset.

    Paper: Definition 5.1.
    """
    return (
        isinstance(fact, tuple)
        and len(fact) == 3
        and (fact[:2] in [(agent, "reads"), (agent, "writes")])
    )


@dataclass(frozen=True)
class Message:
    """An author and its rules. The same rules by another author are another message.

    Paper: Definition 5.2.
    """

    author: Agent
    contents: Policy


@require(lambda message: all([safe(rule) for rule in message.contents]))
@ensure(
    lambda message, result: all([rule in result for rule in message.contents]),
    "Reflection only adds rules.",
)
def extract(message: Message) -> Policy:
    """Each rule of the message, with its twin: nobody can assert a thing without being seen to.

    Paper: Definition 5.3.
    """
    return tuple(
        extracted
        for rule in message.contents
        for extracted in (rule, safe_reflect_author(rule, message.author))
    )


def reflect_actor(actor: Agent) -> Message:
    """The message in which an agent says that it is the actor.

    Paper: Definition 5.4.
    """
    return Message(actor, (safe_fact(("actor", actor)),))


@dataclass(frozen=True)
class Action:
    """The actor picks its basis from the agreements, and its extra messages from the statements.

    Paper: Definition 5.5. The print applies `reflect_actor` to the action, and means its actor.
    """

    actor: Agent
    basis: Message
    extra: tuple[Message, ...] = ()

    @property
    def payload(self) -> tuple[Message, ...]:
        """The chosen messages, and one that the actor cannot leave out: its own name."""
        return (self.basis, reflect_actor(self.actor), *self.extra)


@dataclass(frozen=True)
class Slick:
    """Slick, under some bounds and at some moment, as the framework's `Language`."""

    bounds: Bounds = DEFAULT_BOUNDS
    now: Moment = None

    def truth(self, policy: Policy, fact: Fact) -> bool:
        return semantics.truth(policy, fact, self.bounds, self.now)

    def valid(self, policy: Policy) -> bool:
        return semantics.valid(policy, self.bounds, self.now)

    def author(self, message: Message) -> Agent:
        return message.author

    def extract(self, messages: Sequence[Message]) -> Policy:
        return tuple(rule for message in messages for rule in extract(message))

    def affects(self, agent: ontology.Agent, fact: Fact) -> bool:
        return affects(agent, fact)


def effects(language: Slick, action: Action) -> frozenset[Effect[Fact]]:
    """All the effects of an action. A fact names its own affector, so it gives at most one."""
    truths = semantics.eval(language.extract(action.payload), language.bounds, language.now)
    return frozenset(
        (fact[0], fact)
        for fact in truths
        if isinstance(fact, tuple) and len(fact) == 3 and affects(fact[0], fact)
    )
