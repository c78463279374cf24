"""Configurations, systems and chains of updates, over the messages of any language."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias

from hypothesis import strategies as st

from justact_spec.framework.ontology import Agent, M
from justact_spec.runtime.configs import (
    Agree,
    ComposedAction,
    Config,
    Enact,
    Reconfiguration,
    State,
)
from justact_spec.runtime.updates import Forget, Gossip, StateAs, System, Update, initial

Compose: TypeAlias = Callable[[Any, M, tuple[M, ...]], ComposedAction[M]]
"""Makes an action from its actor, basis and extras."""

_die = st.integers(0, 5)


@dataclass(frozen=True)
class World(Generic[M]):
    """So few messages and agents that values drawn from them have much in common."""

    messages: Sequence[M]
    agents: Sequence[Agent]
    author: Callable[[M], Agent]
    compose: Compose[M]


@st.composite
def worlds(
    draw: st.DrawFn,
    messages: st.SearchStrategy[M],
    author: Callable[[M], Agent],
    compose: Compose[M],
) -> World[M]:
    """For Slick: `worlds(messages(), Slick().author, Action)`."""
    pool = draw(st.lists(messages, min_size=2, max_size=4))
    return World(pool, list(dict.fromkeys(map(author, pool))), author, compose)


def _some(draw: st.DrawFn, values: Sequence[M], most: int) -> tuple[M, ...]:
    count = draw(st.integers(0, most)) if values else 0
    return tuple(draw(st.sampled_from(values)) for _ in range(count))


def _most(draw: st.DrawFn, values: Sequence[M]) -> tuple[M, ...]:
    return tuple(value for value in values if draw(_die) < 5)


@st.composite
def actions_in(draw: st.DrawFn, world: World[M]) -> ComposedAction[M]:
    actor, basis = draw(st.sampled_from(world.agents)), draw(st.sampled_from(world.messages))
    return world.compose(actor, basis, _some(draw, world.messages, 2))


@st.composite
def configs(draw: st.DrawFn, world: World[M], action: ComposedAction[M] | None = None) -> Config[M]:
    """Any configuration, reachable or not. Given an action, it mostly favours that action."""
    enacted = tuple(draw(st.lists(actions_in(world), max_size=2)))
    explicit, agreed = _some(draw, world.messages, 3), _some(draw, world.messages, 2)
    if action is not None:
        enacted += (action,) * (draw(_die) % 3 != 1)
        explicit += _most(draw, action.payload)
        agreed += (action.basis,) * (draw(_die) % 2 == 0)
    return Config(enacted, explicit, agreed)


@st.composite
def successors(draw: st.DrawFn, world: World[M], config: Config[M]) -> Config[M]:
    """A configuration that usually grows from this one, and sometimes loses a part of it."""
    more = draw(configs(world))
    enacted, explicit = config.enacted, config.explicit
    if draw(_die) >= 4:
        enacted, explicit = _some(draw, enacted, 2), _some(draw, explicit, 3)
    agreed = more.agreed + (config.agreed if draw(_die) < 4 else ())
    return Config(more.enacted + enacted, more.explicit + explicit, agreed)


@st.composite
def reconfigurations(draw: st.DrawFn, world: World[M]) -> Reconfiguration[M]:
    kind = draw(st.integers(0, 2))
    if kind == 0:
        return State(draw(st.sampled_from(world.messages)))
    return Enact(draw(actions_in(world))) if kind == 1 else Agree(_some(draw, world.messages, 2))


@st.composite
def systems(draw: st.DrawFn, world: World[M]) -> System[M]:
    """Any system. Its views need not be accurate."""
    pair = st.tuples(st.sampled_from(world.agents), st.sampled_from(world.messages))
    return System(draw(configs(world)), tuple(draw(st.lists(pair, max_size=4))))


@st.composite
def updates(draw: st.DrawFn, world: World[M]) -> Update[M]:
    """Any one update, whether or not it can happen."""
    kind = draw(st.integers(0, 4))
    if kind >= 3:
        return (
            Enact(draw(actions_in(world))) if kind == 3 else Agree(_some(draw, world.messages, 2))
        )
    agent, message = draw(st.sampled_from(world.agents)), draw(st.sampled_from(world.messages))
    if kind == 1:
        return Gossip(agent, draw(st.sampled_from(world.agents)), message)
    return StateAs(agent, message) if kind == 0 else Forget(agent, message)


def _possible_update(draw: st.DrawFn, world: World[M], views: list[tuple[Agent, M]]) -> Update[M]:
    """An update that can happen, with `views` changed to match. It never consults the spec."""
    kind = draw(st.sampled_from([StateAs, StateAs, Gossip, Gossip, Enact, Enact, Agree, Forget]))
    unsaid = [m for m in world.messages if (world.author(m), m) not in views]
    if unsaid and (kind is StateAs or not views):
        message = draw(st.sampled_from(unsaid))
        views.append((world.author(message), message))
        return StateAs(*views[-1])
    if kind in (Agree, StateAs):
        return Agree(_some(draw, world.messages, 3))
    agent, message = draw(st.sampled_from(tuple(views)))
    if kind is Enact:
        known = [m for viewer, m in views if viewer == agent]
        return Enact(world.compose(agent, message, _some(draw, known, 2)))
    if kind is Gossip:
        views.append((draw(st.sampled_from(world.agents)), message))
        return Gossip(agent, *views[-1])
    views[:] = [pair for pair in views if pair != (agent, message)]
    return Forget(agent, message)


@st.composite
def chains(
    draw: st.DrawFn, world: World[M], start: System[M] | None = None, longest: int = 10
) -> tuple[Update[M], ...]:
    """Updates that can happen one after another, half the time with an arbitrary one among them."""
    views = list((start or initial()).views)
    chain = [_possible_update(draw, world, views) for _ in range(draw(st.integers(0, longest)))]
    if draw(st.booleans()):
        chain.insert(len(chain) - draw(st.integers(0, len(chain))), draw(updates(world)))
    return tuple(chain)
