"""The five updates, for any kind of message.

No node holds the whole system. So `plan` decides an update from the view of the one agent who
makes it, and says what changes. `apply` carries a plan out on a whole system.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Generic

from icontract import SLOW, ensure

from justact.core.decisions import missing_from
from justact_spec.framework.ontology import Agent, M
from justact_spec.runtime import updates as spec
from justact_spec.runtime.configs import Agree, ComposedAction, Config, Enact
from justact_spec.runtime.updates import Forget, Gossip, StateAs, System, Update


@dataclass(frozen=True)
class Refusal(Generic[M]):
    """Why an update cannot happen, and the message at fault."""

    reason: str
    message: M


@dataclass(frozen=True)
class Changes(Generic[M]):
    """What an update adds to the configuration, and what it does to views."""

    stated: tuple[M, ...] = ()
    enacted: tuple[ComposedAction[M], ...] = ()
    agreements: tuple[M, ...] | None = None
    learned: tuple[tuple[Agent, M], ...] = ()
    forgotten: tuple[tuple[Agent, M], ...] = ()


def plan(
    author: Callable[[M], Agent], view: Container[M], update: Update[M]
) -> Changes[M] | Refusal[M]:
    """Decide an update, given the view of the agent who makes it."""
    if isinstance(update, Agree):
        return Changes(agreements=update.agreements)
    if isinstance(update, Enact):
        unseen = missing_from(view, (update.action.basis, *update.action.extra))
        if unseen:
            return Refusal("is not in the actor's view", unseen[0])
        return Changes(enacted=(update.action,))
    message = update.message
    if isinstance(update, StateAs):
        if author(message) != update.agent:
            return Refusal("has another author", message)
        if message in view:
            return Refusal("is already stated", message)
        return Changes(stated=(message,), learned=((update.agent, message),))
    if message not in view:
        return Refusal("is not in the agent's view", message)
    if isinstance(update, Gossip):
        return Changes(learned=((update.receiver, message),))
    return Changes(forgotten=((update.agent, message),))


def _view_behind(system: System[M], update: Update[M]) -> list[M]:
    if isinstance(update, Agree):
        return []
    if isinstance(update, StateAs | Forget):
        maker = update.agent
    else:
        maker = update.sender if isinstance(update, Gossip) else update.action.actor
    return [message for viewer, message in system.views if viewer == maker]


@ensure(
    lambda author, system, update, result: (
        spec.step(author, system, update) == (None if isinstance(result, Refusal) else result)
    ),
    enabled=SLOW,
)
def apply(
    author: Callable[[M], Agent], system: System[M], update: Update[M]
) -> System[M] | Refusal[M]:
    """The system after an update: the spec's `step`."""
    changes = plan(author, _view_behind(system, update), update)
    if isinstance(changes, Refusal):
        return changes
    before = system.config
    config = Config(
        before.enacted + changes.enacted,
        before.explicit + changes.stated,
        before.agreed if changes.agreements is None else changes.agreements,
    )
    kept = tuple([pair for pair in system.views if pair not in changes.forgotten])
    return System(config, changes.learned + kept)
