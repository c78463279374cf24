"""The implementation's core in the shape of the spec's definitions, for theorems to take."""

from collections.abc import Callable, Sequence

from justact.core.decisions import is_based, is_sourced
from justact.core.updates import Refusal, apply
from justact_spec.framework.ontology import Agent, M
from justact_spec.runtime.configs import (
    ComposedAction,
    Config,
    Enact,
    Reconfiguration,
    State,
    chosen,
)
from justact_spec.runtime.updates import StateAs, System, Update


def sourced(config: Config[M], action: ComposedAction[M]) -> bool:
    return is_sourced(action, config.stated)


def based(config: Config[M], action: ComposedAction[M]) -> bool:
    return is_based(action, config.agreed)


def chain(
    author: Callable[[M], Agent], system: System[M], updates: Sequence[Update[M]]
) -> System[M] | None:
    for update in updates:
        after = apply(author, system, update)
        if isinstance(after, Refusal):
            return None
        system = after
    return system


def reconfigure(config: Config[M], change: Reconfiguration[M]) -> Config[M]:
    """The core has only updates, so the change is made by an agent who is able to."""
    update = StateAs(None, change.message) if isinstance(change, State) else change
    known = chosen(change.action) if isinstance(change, Enact) else ()
    actor = change.action.actor if isinstance(change, Enact) else None
    system = System(config, tuple([(actor, message) for message in known]))
    after = chain(lambda _: None, system, [update])
    if after is None:
        raise AssertionError(f"the core refused {update}")
    return after.config
