"""The decisions on actions and accesses, for any kind of message. `None` means undecided."""

from collections.abc import Collection, Container
from typing import Literal, TypeAlias

from icontract import SLOW, ensure

from justact_spec.framework import permission
from justact_spec.framework.ontology import M
from justact_spec.runtime import configs
from justact_spec.runtime.configs import ComposedAction, Config

Mode: TypeAlias = Literal["enforce", "observe"]


@ensure(
    lambda action, stated, result: (
        result == configs.explicitly_sourced(Config(explicit=tuple(stated)), action)
    ),
    enabled=SLOW,
)
def is_sourced(action: ComposedAction[M], stated: Collection[M]) -> bool:
    """Whether the basis and the extras are among the messages that their authors stated."""
    return action.basis in stated and not missing_from(stated, action.extra)


def missing_from(known: Container[M], messages: Collection[M]) -> list[M]:
    return [message for message in messages if message not in known]


@ensure(
    lambda action, agreements, result: (
        result == permission.based(Config(agreed=tuple(agreements)), action)
    ),
    enabled=SLOW,
)
def is_based(action: ComposedAction[M], agreements: Collection[M]) -> bool:
    """Whether the basis is agreed. A composed action always carries its basis."""
    return action.basis in agreements


def permission_of(valid: bool | None, sourced: bool, based: bool) -> bool | None:
    """The verdict from the three criteria. Only validity can be undecided."""
    return valid if sourced and based else False


def access_refusal(
    mode: Mode, has_effect: bool, permitted: bool | None, any_agreements: bool
) -> str | None:
    """Why the data plane refuses an access that cites an enacted action, if it does."""
    if mode == "enforce":
        if not any_agreements:
            return "there are no agreements, so all access is stopped"
        if permitted is None:
            return "the cited action is undecided"
        if not permitted:
            return "the cited action was not permitted"
    return None if has_effect else "the cited action does not have this effect"
