"""When each of the five updates may happen, for any kind of message.

No node holds the whole system, so an update is decided from the view of the one agent who makes it.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Generic

from justact.core.decisions import missing_from
from justact_spec.framework.ontology import Agent, M
from justact_spec.runtime.configs import Agree, Enact
from justact_spec.runtime.updates import StateAs, Update


@dataclass(frozen=True)
class Refusal(Generic[M]):
    """Why an update cannot happen, and the message at fault."""

    reason: str
    message: M


def why_disabled(
    author: Callable[[M], Agent], view: Container[M], update: Update[M]
) -> Refusal[M] | None:
    """`None` where the spec's `enabled` holds. `view` is that of the agent who makes the update."""
    if isinstance(update, Agree):
        return None
    if isinstance(update, Enact):
        unseen = missing_from(view, (update.action.basis, *update.action.extra))
        return Refusal("is not in the actor's view", unseen[0]) if unseen else None
    message = update.message
    if isinstance(update, StateAs):
        if author(message) != update.agent:
            return Refusal("has another author", message)
        return Refusal("is already stated", message) if message in view else None
    if message not in view:
        return Refusal("is not in the agent's view", message)
    return None
