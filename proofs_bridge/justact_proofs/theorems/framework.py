"""Theorems of the framework. They hold for any policy language."""

from collections.abc import Callable, Collection
from typing import Any, TypeAlias

from justact.core.decisions import is_sourced, missing_from, permission_of
from justact_proofs.theorems.claims import implies, theorem
from justact_spec.framework.effects import Effect, effect_of, enacted_effect
from justact_spec.framework.growth import growing
from justact_spec.framework.ontology import Action, Config, F, Language, M, P, enacted
from justact_spec.framework.operators import Operators
from justact_spec.framework.permission import (
    based,
    justifies,
    permitted,
    prohibited,
    sourced,
    valid_act,
    weak_based,
)
from justact_spec.runtime import configs

Criterion: TypeAlias = Callable[[Any, Any], bool]
"""Takes a configuration and an action."""

Permission: TypeAlias = Callable[[Any, Any, Any], bool]
"""Takes a language, a configuration and an action."""


def growing_refl(config: Config[M]) -> bool:
    """Every configuration grows to itself.

    Paper: Lemma 3.5.
    """
    return growing(config, config)


def growing_trans(first: Config[M], second: Config[M], third: Config[M]) -> bool:
    """Growth is transitive.

    Paper: Lemma 3.6.
    """
    return implies(growing(first, second) and growing(second, third), growing(first, third))


def growing_preserves_enacted_effect(
    language: Language[M, P, F], before: Config[M], after: Config[M], effect: Effect[F]
) -> bool:
    """Enacted effects stay enacted.

    Paper: Theorem 3.9.
    """
    return implies(
        growing(before, after) and enacted_effect(language, before, effect),
        enacted_effect(language, after, effect),
    )


def growing_preserves_sourced(
    before: Config[M], after: Config[M], action: Action[M], sourced: Criterion = sourced
) -> bool:
    """Sourced actions stay sourced.

    Paper: Theorem 3.15.
    """
    return implies(growing(before, after) and sourced(before, action), sourced(after, action))


def based_implies_weak_based(
    config: Config[M], action: Action[M], based: Criterion = based
) -> bool:
    """A based action holds some agreement.

    Paper: Theorem 3.18.
    """
    return implies(based(config, action), weak_based(config, action))


def growing_may_lose_based(
    config: configs.Config[M],
    action: Action[M],
    based: Criterion = based,
    reconfigure: Callable[[Any, Any], Config[M]] = configs.reconfigure,
) -> bool:
    """Growth can end `based`. Any based action is a witness, once the agreements are withdrawn.

    Paper: Theorem 3.19.
    """
    after = reconfigure(config, configs.Agree(()))
    return implies(based(config, action), growing(config, after) and not based(after, action))


def prospection(
    language: Language[M, P, F],
    before: Config[M],
    after: Config[M],
    action: Action[M],
    permitted: Permission = permitted,
    based: Criterion = based,
) -> bool:
    """A permitted action stays permitted while it is based.

    Paper: Theorem 3.20.
    """
    return implies(
        growing(before, after) and permitted(language, before, action) and based(after, action),
        permitted(language, after, action),
    )


@theorem(
    file="justact_spec/framework/permission.py", old=" and agreed(config, action.basis)", new=""
)
def permission_needs_agreement(
    language: Language[M, P, F], config: Config[M], action: Action[M]
) -> bool:
    """While nothing is agreed, every action is prohibited."""
    return implies(len(config.agreed) == 0, prohibited(language, config, action))


def decide_via(language: Language[M, P, F], config: Config[M], action: Action[M]) -> bool:
    """Deciding the three criteria decides permission.

    Without a decision of validity, exactly the actions that are sourced and based stay undecided.

    Paper: Lemma 3.22.
    """
    valid, *others = valid_act(language, action), sourced(config, action), based(config, action)
    decided = permission_of(valid, *others) == permitted(language, config, action)
    return decided and permission_of(None, *others) == (None if all(others) else False)


def dec_sourced(config: configs.Config[M], action: configs.ComposedAction[M]) -> bool:
    """Deciding `stated` decides `sourced`, in the paper's sense and in the auditor's.

    Paper: Lemma 3.23.
    """
    papers = (not missing_from(config.stated, action.payload)) == sourced(config, action)
    auditors = is_sourced(action, config.explicit) == configs.explicitly_sourced(config, action)
    return papers and auditors


def enum_effects_of(
    language: Language[M, P, F],
    operators: Operators[M, F],
    action: Action[M],
    candidates: Collection[Effect[F]],
) -> bool:
    """The listed effects are exactly the action's effects.

    The candidates stand for all effects: they must include those that the action has.

    Paper: Parameter 3.1.
    """
    listed = operators.enum_effects_of(action)
    return all([(e in listed) == effect_of(language, action, e) for e in [*listed, *candidates]])


def dec_permitted(
    language: Language[M, P, F], operators: Operators[M, F], config: Config[M], action: Action[M]
) -> bool:
    """Permission of an enacted action is decided.

    Paper: Parameter 3.2.
    """
    return implies(
        enacted(config, action),
        operators.dec_permitted(config, action) == permitted(language, config, action),
    )


def dec_justifies(
    language: Language[M, P, F],
    operators: Operators[M, F],
    config: Config[M],
    action: Action[M],
    candidates: Collection[Effect[F]],
) -> bool:
    """An enacted action justifies its listed effects if it is decided permitted, and else none."""
    allowed = operators.dec_permitted(config, action)
    granted = operators.enum_effects_of(action) if allowed else ()
    return implies(
        enacted(config, action),
        prohibited(language, config, action) != allowed
        and all([justifies(language, config, action, e) == (e in granted) for e in candidates]),
    )
