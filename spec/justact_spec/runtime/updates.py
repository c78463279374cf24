"""What agents know, and the five updates that they can make.

All agents know the agreements. Of the statements, each knows only those in its own *view*.
Knowledge of a statement starts at its author and spreads by gossip.

Theorems: `reachable_implies_accurate`, `updates_grow`, `views_are_authentic`,
`local_check_suffices`, `auditor_prospection`, `runtime_refines_spec`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias

from justact_spec._contracts import ensure
from justact_spec.framework.growth import growing
from justact_spec.framework.ontology import Agent, M, stated
from justact_spec.runtime.configs import Agree, Config, Enact, State, chosen, reconfigure

Views: TypeAlias = tuple[tuple[Agent, M], ...]
"""Who knows which message, as pairs.

Paper: Definition 5.14.
"""


@dataclass(frozen=True)
class System(Generic[M]):
    """A configuration, and what each agent knows of it.

    Paper: Definition 5.15.
    """

    config: Config[M]
    views: Views[M]


def view(system: System[M], agent: Agent) -> list[M]:
    """The statements that one agent knows."""
    return [message for viewer, message in system.views if viewer == agent]


@dataclass(frozen=True)
class StateAs(Generic[M]):
    """An agent states a message."""

    agent: Agent
    message: M


@dataclass(frozen=True)
class Gossip(Generic[M]):
    """One agent tells another of a statement."""

    sender: Agent
    receiver: Agent
    message: M


@dataclass(frozen=True)
class Forget(Generic[M]):
    """An agent drops a statement from its view. The message stays stated."""

    agent: Agent
    message: M


Update: TypeAlias = StateAs[M] | Enact[M] | Agree[M] | Gossip[M] | Forget[M]


@ensure(
    lambda update, result: result or not isinstance(update, Agree),
    "The agreements can be replaced at any time.",
)
def enabled(author: Callable[[M], Agent], system: System[M], update: Update[M]) -> bool:
    """Whether an update can happen. Agents state only their own words and use only what they know.

    An actor *can* enact a prohibited action: judging it is the auditor's job. It needs the basis
    and the extras in its view.

    Paper: Definition 5.16. The print has the view within the payload, which would let an agent who
    knows nothing enact anything.
    """
    if isinstance(update, StateAs):
        is_new = update.message not in view(system, update.agent)
        return is_new and author(update.message) == update.agent
    if isinstance(update, Enact):
        known = view(system, update.action.actor)
        return all([message in known for message in chosen(update.action)])
    if isinstance(update, Gossip):
        return update.message in view(system, update.sender)
    if isinstance(update, Forget):
        return update.message in view(system, update.agent)
    return True


@ensure(
    lambda system, result: result is None or growing(system.config, result.config),
    "No update undoes history, not even forgetting.",
)
def step(author: Callable[[M], Agent], system: System[M], update: Update[M]) -> System[M] | None:
    """The system after one update, or `None` if that update cannot happen.

    Paper: Definition 5.16.
    """
    if not enabled(author, system, update):
        return None
    config, views = system.config, system.views
    if isinstance(update, StateAs):
        after = reconfigure(config, State(update.message))
        return System(after, ((update.agent, update.message), *views))
    if isinstance(update, Gossip):
        return System(config, ((update.receiver, update.message), *views))
    if isinstance(update, Forget):
        kept = [pair for pair in views if pair != (update.agent, update.message)]
        return System(config, tuple(kept))
    return System(reconfigure(config, update), views)


def chain(
    author: Callable[[M], Agent], system: System[M], updates: Sequence[Update[M]]
) -> System[M] | None:
    """The system after any number of updates, or `None` if one of them cannot happen.

    Paper: Definition 5.17.
    """
    for update in updates:
        after = step(author, system, update)
        if after is None:
            return None
        system = after
    return system


def accurate(system: System[M]) -> bool:
    """Views are accurate when they hold only messages that really were stated.

    Paper: Definition 5.18.
    """
    return all([stated(system.config, message) for _, message in system.views])


@ensure(lambda result: accurate(result), "Accuracy holds from the start.")
def initial() -> System[Any]:
    """Every run starts with nothing stated, enacted, agreed or known.

    Paper: Definition 5.19.
    """
    return System(Config(), ())
