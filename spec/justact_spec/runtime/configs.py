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
from justact_spec.framework.permission import based, valid_act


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
    """The paper's (E, X, A): the enacted actions, the explicit statements and the agreements.

    Paper: Definition 5.7. Here E and X are finite. The print's `agreed` has `m ∈ a` for `m ∈ A`.
    """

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
"""One of the three changes.

Paper: Definition 5.11.
"""


@ensure(lambda config, result: growing(config, result), "No change undoes history.")
def reconfigure(config: Config[M], change: Reconfiguration[M]) -> Config[M]:
    """The configuration after a change. Who may make which change is left to `updates`.

    Paper: Definition 5.12. The print's second case has `Agree(a)` for `Enact(a)`.
    """
    if isinstance(change, State):
        return replace(config, explicit=(*config.explicit, change.message))
    if isinstance(change, Enact):
        return replace(config, enacted=(*config.enacted, change.action))
    return replace(config, agreed=change.agreements)


def explicitly_sourced(config: Config[M], action: ComposedAction[M]) -> bool:
    """The authors themselves stated all that the actor picked.

    Not in the paper.
    """
    return all([message in config.explicit for message in chosen(action)])


@ensure(
    lambda config, action, result: (
        not result or (action.basis in config.agreed and action.basis in config.explicit)
    ),
    "The basis is an agreement that its author stated.",
)
def permitted_to_enact(
    language: Language[M, P, F], config: Config[M], action: ComposedAction[M]
) -> bool:
    """An auditor's verdict on an action, in the configuration just before it.

    An auditor cannot assume that forgery is impossible, so appearing in a payload, however often,
    counts for nothing here.

    Not in the paper.
    """
    return (
        valid_act(language, action) and explicitly_sourced(config, action) and based(config, action)
    )
