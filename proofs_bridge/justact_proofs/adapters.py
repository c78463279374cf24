"""The implementation's core in the shape of the spec's definitions, for theorems to take."""

from collections.abc import Callable, Sequence

from icontract import SLOW, ensure

from justact.core.decisions import is_based, is_sourced
from justact.core.updates import why_disabled
from justact_spec.framework.ontology import Agent, M
from justact_spec.runtime.configs import (
    Agree,
    ComposedAction,
    Config,
    Enact,
    Reconfiguration,
    State,
    chosen,
)
from justact_spec.runtime.updates import Forget, Gossip, StateAs, System, Update, step


def sourced(config: Config[M], action: ComposedAction[M]) -> bool:
    return is_sourced(action, config.stated)


def based(config: Config[M], action: ComposedAction[M]) -> bool:
    return is_based(action, config.agreed)


def _view_behind(system: System[M], update: Update[M]) -> list[M]:
    if isinstance(update, Agree):
        return []
    if isinstance(update, StateAs | Forget):
        maker = update.agent
    else:
        maker = update.sender if isinstance(update, Gossip) else update.action.actor
    return [message for viewer, message in system.views if viewer == maker]


@ensure(lambda author, system, update, result: step(author, system, update) == result, enabled=SLOW)
def apply(author: Callable[[M], Agent], system: System[M], update: Update[M]) -> System[M] | None:
    """The spec's `step`, in which the core decides whether the update may happen.

    A node carries an update out in its own journal, which the state machines compare with the spec.
    """
    if why_disabled(author, _view_behind(system, update), update) is not None:
        return None
    enacted, stated, agreed = system.config.enacted, system.config.explicit, system.config.agreed
    views = system.views
    if isinstance(update, Agree):
        agreed = update.agreements
    elif isinstance(update, Enact):
        enacted = (*enacted, update.action)
    elif isinstance(update, StateAs):
        stated = (*stated, update.message)
        views = ((update.agent, update.message), *views)
    elif isinstance(update, Gossip):
        views = ((update.receiver, update.message), *views)
    else:
        views = tuple([pair for pair in views if pair != (update.agent, update.message)])
    return System(Config(enacted, stated, agreed), views)


def chain(
    author: Callable[[M], Agent], system: System[M], updates: Sequence[Update[M]]
) -> System[M] | None:
    for update in updates:
        after = apply(author, system, update)
        if after is None:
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
