"""Theorems of whole runs: what the runtime did, and what the audit makes of it."""

from collections.abc import Callable, Iterator, Sequence

from justact_proofs.theorems.claims import implies
from justact_spec.framework.effects import Effect, effect_of
from justact_spec.framework.ontology import Agent, F, Language, M, P
from justact_spec.runtime.configs import (
    ComposedAction,
    Config,
    Enact,
    Reconfiguration,
    permitted_to_enact,
    reconfigure,
)
from justact_spec.runtime.updates import System, Update, chain, initial


def enactments(
    history: Sequence[Reconfiguration[M]],
) -> Iterator[tuple[Config[M], ComposedAction[M]]]:
    """Each action of a history, with the configuration just before it."""
    config: Config[M] = Config()
    for change in history:
        if isinstance(change, Enact):
            yield config, change.action
        config = reconfigure(config, change)


def _same_members(one: Sequence[object], other: Sequence[object]) -> bool:
    return all([item in other for item in one]) and all([item in one for item in other])


def _alike(one: System[M] | None, other: System[M] | None) -> bool:
    """Both are refused, or both are the same system but for order and repetition."""
    if one is None or other is None:
        return one is other
    return one == other or (
        _same_members(one.config.enacted, other.config.enacted)
        and _same_members(one.config.explicit, other.config.explicit)
        and _same_members(one.config.agreed, other.config.agreed)
        and _same_members(one.views, other.views)
    )


def runtime_refines_spec(
    author: Callable[[M], Agent],
    updates: Sequence[Update[M]],
    reached: System[M] | None,
    start: System[M] | None = None,
) -> bool:
    """Every run of the runtime is a chain of the spec's updates, the network being one more view.

    `reached` is where the updates took the runtime, or `None` if it refused one of them.
    """
    return _alike(reached, chain(author, start or initial(), updates))


def audit_is_exact(
    language: Language[M, P, F],
    history: Sequence[Reconfiguration[M]],
    verdicts: Sequence[bool | None],
) -> bool:
    """Of the enactments it decides, the audit blames exactly those that fail `permitted_to_enact`.

    The history is what really happened, and the audit must have a verdict for each enactment.
    """
    truths = [permitted_to_enact(language, *enactment) for enactment in enactments(history)]
    return len(verdicts) == len(truths) and implies(
        any([verdict is not None for verdict in verdicts]),
        all([verdict in (None, truth) for verdict, truth in zip(verdicts, truths, strict=True)]),
    )


def access_needs_permission(
    language: Language[M, P, F],
    history: Sequence[Reconfiguration[M]],
    access: Effect[F],
    granted: bool,
) -> bool:
    """Under `enforce`, every access is an effect of a permitted action in the history before it."""
    justifications = [
        effect_of(language, action, access) and permitted_to_enact(language, config, action)
        for config, action in enactments(history)
    ]
    return implies(granted, any(justifications))
