"""Theorems of the runtime's actions, configurations and updates, for any kind of message."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from justact.core.decisions import is_based
from justact_proofs.theorems.claims import implies, whenever
from justact_proofs.theorems.framework import Criterion, Permission
from justact_spec.framework.growth import growing
from justact_spec.framework.ontology import (
    Action,
    Agent,
    F,
    Language,
    M,
    P,
    agreed,
    enacted,
    stated,
)
from justact_spec.framework.permission import based, permitted, sourced
from justact_spec.runtime.configs import (
    ComposedAction,
    Config,
    Enact,
    Reconfiguration,
    chosen,
    permitted_to_enact,
    reconfigure,
)
from justact_spec.runtime.updates import StateAs, System, Update, accurate, view

Run: TypeAlias = Callable[[Sequence[Update[M]]], System[M] | None]
"""Plays updates from a fixed start, as the spec's `chain` does. `None` if one is refused."""

Reconfigure: TypeAlias = Callable[[Any, Any], Config[Any]]


def payloads_contain_bases(action: Action[M]) -> bool:
    """A payload holds its basis.

    Paper: Lemma 5.6.
    """
    return action.basis in action.payload


def dec_agreed(config: Config[M], action: ComposedAction[M]) -> bool:
    """Agreement is decided, of any message that an action names as its basis.

    Paper: Theorem 5.8.
    """
    return is_based(action, config.agreed) == agreed(config, action.basis)


def enacted_stated(config: Config[M], action: Action[M]) -> bool:
    """An enacted action's messages are stated.

    Paper: Lemma 5.9.
    """
    return implies(enacted(config, action), all([stated(config, m) for m in action.payload]))


def enacted_sourced(config: Config[M], action: Action[M], sourced: Criterion = sourced) -> bool:
    """An enacted action is sourced.

    Paper: Theorem 5.10.
    """
    return implies(enacted(config, action), sourced(config, action))


def reconfigs_grow(
    config: Config[M], change: Reconfiguration[M], reconfigure: Reconfigure = reconfigure
) -> bool:
    """Every reconfiguration grows.

    Paper: Lemma 5.13.
    """
    return growing(config, reconfigure(config, change))


def reachable_implies_accurate(run: Run[M], updates: Sequence[Update[M]]) -> bool:
    """Views hold only stated messages, after any run from an accurate start such as `initial`.

    Paper: Theorem 5.20.
    """
    return whenever(run(updates), accurate)


def updates_grow(run: Run[M], earlier: Sequence[Update[M]], later: Sequence[Update[M]]) -> bool:
    """Every chain of updates grows.

    Paper: Theorem 5.21.
    """
    before, after = run(earlier), run([*earlier, *later])
    return whenever(after, lambda end: before is not None and growing(before.config, end.config))


def permitted_to_enact_is_permitted(
    language: Language[M, P, F],
    config: Config[M],
    action: ComposedAction[M],
    permitted_to_enact: Permission = permitted_to_enact,
    reconfigure: Reconfigure = reconfigure,
) -> bool:
    """An action permitted to be enacted is permitted once it is."""
    return implies(
        permitted_to_enact(language, config, action),
        permitted(language, reconfigure(config, Enact(action)), action),
    )


def views_are_authentic(
    author: Callable[[M], Agent], run: Run[M], updates: Sequence[Update[M]]
) -> bool:
    """Each message in a view, or chosen for an enacted action, was stated by its own author.

    The run may start from any system of which that is true, such as `initial`.
    """
    start = run([])
    said = [u.message for u in updates if isinstance(u, StateAs) and u.agent == author(u.message)]
    said += start.config.explicit if start else ()

    def authentic(system: System[M]) -> bool:
        used = [message for action in system.config.enacted for message in chosen(action)]
        used += [message for _, message in system.views]
        explicit = system.config.explicit
        return all([m in explicit for m in used]) and all([m in said for m in explicit])

    return whenever(run(updates), authentic)


def local_check_suffices(
    language: Language[M, P, F],
    run: Run[M],
    updates: Sequence[Update[M]],
    action: ComposedAction[M],
    permitted_to_enact: Permission = permitted_to_enact,
) -> bool:
    """An agent who enacts only what its own view shows to be permitted is well-behaved.

    It can enact such an action, an auditor who knows everything permits it, and so does the paper.
    """
    before, after = run(updates), run([*updates, Enact(action)])
    if before is None:
        return implies(False, False)
    local = Config(explicit=tuple(view(before, action.actor)), agreed=before.config.agreed)
    return implies(
        permitted_to_enact(language, local, action),
        permitted_to_enact(language, before.config, action)
        and after is not None
        and permitted(language, after.config, action),
    )


def auditor_prospection(
    language: Language[M, P, F],
    run: Run[M],
    earlier: Sequence[Update[M]],
    later: Sequence[Update[M]],
    action: ComposedAction[M],
    permitted_to_enact: Permission = permitted_to_enact,
) -> bool:
    """Along any chain of updates, an action stays permitted to enact while it is based."""
    before, after = run(earlier), run([*earlier, *later])
    if before is None or after is None:
        return implies(False, False)
    return implies(
        permitted_to_enact(language, before.config, action) and based(after.config, action),
        permitted_to_enact(language, after.config, action),
    )
