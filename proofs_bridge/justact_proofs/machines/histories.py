"""From the events of an audit to a chain of the spec's updates.

The spec's contracts compare whole configurations at every step. To follow a chain of more than
some hundreds of updates, run Python with `-O`.
"""

from collections.abc import Collection, Iterator, Sequence
from operator import attrgetter

from justact.core.spec_terms import spec_action, spec_message
from justact.core.standing import Evidence
from justact.trace import events
from justact.trace.events import Event
from justact_spec.framework.ontology import Agent
from justact_spec.runtime.configs import Agree, Enact, chosen
from justact_spec.runtime.messages import Action, Message
from justact_spec.runtime.updates import Forget, Gossip, StateAs, Update, chain, initial

NETWORK = None
"""The one more view: all gossip goes there first, and from there to its receivers."""

author = attrgetter("author")


def agreeing(agreements: Sequence[Message], agents: Collection[str]) -> list[Update[Message]]:
    """A change of agreements, which also tells every agent the new ones."""
    news = [Gossip(NETWORK, agent, message) for agent in agents for message in agreements]
    return [Agree(tuple(agreements)), *news]


def enacting(action: Action, overheard: Collection[Message] = ()) -> list[Update[Message]]:
    """An enactment, with any messages that the actor took from the network just for it."""
    unique = list(dict.fromkeys(overheard))
    return [
        *(Gossip(NETWORK, action.actor, message) for message in unique),
        Enact(action),
        *(Forget(action.actor, message) for message in unique),
    ]


def updates_of(
    history: Sequence[Event], agents: Collection[str], *, overhearing: bool = False
) -> list[Update[Message]]:
    """What the events of a signed trace say was done, for `runtime_refines_spec`.

    An enactment that the trace never opens, or that is not sourced, is no update: the audit reports
    those. With `overhearing`, an actor may use any signature that has crossed the network.
    """
    opened = {e.name: e.evidence for e in history if isinstance(e, events.Opened)}
    views: set[tuple[Agent, Message]] = set()
    updates: list[Update[Message]] = []
    for event in history:
        if isinstance(event, events.Enacted):
            made = _enactment(opened.get(event.name), views if overhearing else None)
        else:
            made = list(_updates(event, agents, views))
        for update in made:
            if isinstance(update, StateAs):
                views.add((update.agent, update.message))
            elif isinstance(update, Gossip):
                views.add((update.receiver, update.message))
            elif isinstance(update, Forget):
                views.discard((update.agent, update.message))
        updates += made
    return updates


def _enactment(
    evidence: Evidence | None, views: Collection[tuple[Agent, Message]] | None
) -> list[Update[Message]]:
    if evidence is None or any(m not in evidence.stated for m in chosen(evidence.action)):
        return []
    action = spec_action(evidence.action)
    unseen = [m for m in chosen(action) if views is not None and (action.actor, m) not in views]
    return enacting(action, unseen)


def _updates(
    event: Event, agents: Collection[str], views: Collection[tuple[Agent, Message]]
) -> Iterator[Update[Message]]:
    match event:
        # A message that is already in view is only being signed again, after a change of keys.
        case events.Stated(_, agent, statement) if (agent, spec_message(statement)) not in views:
            yield StateAs(agent, spec_message(statement))
        case events.Sent(_, agent, statement):
            yield Gossip(agent, NETWORK, spec_message(statement))
        case events.Received(_, receiver, statement):
            for agent in agents if receiver is None else [receiver]:
                yield Gossip(NETWORK, agent, spec_message(statement))
        case events.Forgot(_, agent, statement):
            yield Forget(agent, spec_message(statement))
        case events.Agreed(_, agreements):
            # The office has no node: the ledger's entry is its statement, and its gossip.
            for message in dict.fromkeys(map(spec_message, agreements)):
                if message.author not in agents and (NETWORK, message) not in views:
                    yield StateAs(message.author, message)
                    yield Gossip(message.author, NETWORK, message)
            yield from agreeing([spec_message(statement) for statement in agreements], agents)


def first_impossible(updates: Sequence[Update[Message]]) -> Update[Message] | None:
    """The first update that the spec does not allow, or `None` if all of them form a chain."""
    system = initial()
    for update in updates:
        if (after := chain(author, system, [update])) is None:
            return update
        system = after
    return None
