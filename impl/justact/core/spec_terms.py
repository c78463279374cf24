"""The core's values in the spec's terms, for contracts. No answer is ever computed here."""

from collections.abc import Collection

from justact.core.statements import Action, Statement
from justact_spec.runtime import configs, messages
from justact_spec.slick.syntax import Bounds


def spec_message(statement: Statement) -> messages.Message:
    return messages.Message(statement.author, statement.contents)


def spec_action(action: Action) -> messages.Action:
    extra = tuple(map(spec_message, action.extra))
    return messages.Action(action.actor, spec_message(action.basis), extra)


def is_spec_verdict(
    action: Action,
    stated: Collection[Statement],
    agreements: Collection[Statement],
    bounds: Bounds,
    now: int | None,
    permitted: bool | None,
) -> bool:
    """A decided verdict is the spec's. The spec has no unreadable messages: those never pass."""
    if any(message.problem for message in action.payload):
        return permitted is False
    config = configs.Config(
        explicit=tuple(spec_message(message) for message in stated if not message.problem),
        agreed=tuple(spec_message(message) for message in agreements if not message.problem),
    )
    return permitted is None or permitted == configs.permitted_to_enact(
        messages.Slick(bounds, now), config, spec_action(action)
    )
