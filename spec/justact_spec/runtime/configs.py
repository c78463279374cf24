"""The runtime's configurations, and the three ways in which they change.

Nothing from here on looks inside a message, so it all holds for any policy language.

Theorems: `enacted_stated`, `enacted_sourced`, `reconfigs_grow`, `permitted_to_enact_is_permitted`,
`audit_is_exact`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeAlias

from justact_spec._contracts import ensure
from justact_spec.framework import ontology
from justact_spec.framework.growth import growing
from justact_spec.framework.ontology import F, Language, M, M_co, P
from justact_spec.framework.permission import based, permitted, sourced, valid_act


class ComposedAction(ontology.Action[M_co], Protocol[M_co]):
    """An action whose payload is its basis, its extras and the message that names its actor."""

    @property
    def extra(self) -> Sequence[M_co]:
        """The messages that the actor chose besides the basis."""


def chosen(action: ComposedAction[M]) -> tuple[M, ...]:
    """The messages that the actor picked, and so has to show were stated."""
    return (action.basis, *action.extra)


@dataclass(frozen=True)
class Config(Generic[M]):
    """The paper's (E, X, A): the enacted actions, the explicit statements and the agreements."""

    enacted: tuple[ComposedAction[M], ...] = ()
    explicit: tuple[M, ...] = ()
    agreed: tuple[M, ...] = ()

    @property
    def stated(self) -> tuple[M, ...]:
        """A message is stated by its author, or by being carried in an enacted action.

        The second way is how the message that names an actor gets stated. It also makes every
        enacted action sourced, which is right only where forgery is impossible: see
        `permitted_to_enact`.
        """
        carried = [message for action in self.enacted for message in action.payload]
        return (*self.explicit, *carried)


@dataclass(frozen=True)
class State(Generic[M]):
    """A message is stated."""

    message: M


@dataclass(frozen=True)
class Enact(Generic[M]):
    """An action is enacted."""

    action: ComposedAction[M]


@dataclass(frozen=True)
class Agree(Generic[M]):
    """The agreements are replaced. With none, nothing is permitted: the glass is broken."""

    agreements: tuple[M, ...]


Reconfiguration: TypeAlias = State[M] | Enact[M] | Agree[M]


@ensure(lambda config, result: growing(config, result), "No change undoes history.")
def reconfigure(config: Config[M], change: Reconfiguration[M]) -> Config[M]:
    """The configuration after a change. Who may make which change is left to `updates`."""
    if isinstance(change, State):
        return replace(config, explicit=(*config.explicit, change.message))
    if isinstance(change, Enact):
        return replace(config, enacted=(*config.enacted, change.action))
    return replace(config, agreed=change.agreements)


@ensure(
    lambda config, action, result: (
        not result
        or all([each in config.explicit for each in chosen(action) if each in config.stated])
    ),
    "To have been carried in an enacted action is not enough.",
)
@ensure(
    lambda config, action, result: result or len(config.enacted) > 0 or not sourced(config, action),
    "Until the first enactment, the paper's `sourced` suffices.",
)
def explicitly_sourced(config: Config[M], action: ComposedAction[M]) -> bool:
    """The authors themselves stated all that the actor picked."""
    return all([message in config.explicit for message in chosen(action)])


@ensure(
    lambda config, action, result: (
        not result or (action.basis in config.agreed and action.basis in config.explicit)
    ),
    "The basis is an agreement that its author stated.",
)
@ensure(
    lambda config, action, result: (
        not result or not any([each not in config.explicit for each in action.extra])
    ),
    "One forged extra spoils the action, however often it was carried before.",
)
@ensure(
    lambda language, config, action, result: (
        any([each not in config.explicit for each in action.payload])
        or result == permitted(language, config, action)
    ),
    "Where all that it carries is its authors' own word, this is the paper's `permitted`.",
)
def permitted_to_enact(
    language: Language[M, P, F], config: Config[M], action: ComposedAction[M]
) -> bool:
    """An auditor's verdict on an action, in the configuration just before it.

    This goes beyond the paper. An auditor cannot assume that forgery is impossible, so appearing
    in a payload, however often, counts for nothing here.
    """
    return (
        valid_act(language, action) and explicitly_sourced(config, action) and based(config, action)
    )
