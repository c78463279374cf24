"""Effects: what an action does to the world outside its policy.

Theorems: `growing_preserves_enacted_effect`, `enum_effects_of`.
"""

from typing import TypeAlias

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Action, Agent, Config, F, Language, M, P

Effect: TypeAlias = tuple[Agent, F]
"""A fact, with the *affector* who is to carry it out: `(bob, bob reads data)`."""


def affector_of(effect: Effect[F]) -> Agent:
    """The agent who carries out the effect. It need not be the actor."""
    affector, _ = effect
    return affector


@ensure(
    lambda language, effect, result: not result or language.affects(*effect),
    "A truth is an effect only for an agent whom it affects.",
)
def effect_of(language: Language[M, P, F], action: Action[M], effect: Effect[F]) -> bool:
    """An action's effects are the truths of its payload that affect someone.

    This is static, and does not ask whether the action is permitted.

    Paper: Definition 3.7.
    """
    affector, fact = effect
    policy = language.extract(action.payload)
    return language.truth(policy, fact) and language.affects(affector, fact)


def enacted_effect(language: Language[M, P, F], config: Config[M], effect: Effect[F]) -> bool:
    """An effect is enacted once some action that has it is enacted.

    Paper: Definition 3.8.
    """
    return any([effect_of(language, action, effect) for action in config.enacted])
