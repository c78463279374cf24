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
@ensure(
    lambda language, action, effect, result: (
        len(action.payload) != 1
        or not language.affects(*effect)
        or result == language.truth(language.extract([action.payload[0]]), effect[1])
    ),
    "A lone message has the effects that its policy makes true, valid or not.",
)
def effect_of(language: Language[M, P, F], action: Action[M], effect: Effect[F]) -> bool:
    """An action's effects are the truths of its payload that affect someone.

    This is static, and does not ask whether the action is permitted.
    """
    affector, fact = effect
    policy = language.extract(action.payload)
    return language.truth(policy, fact) and language.affects(affector, fact)


@ensure(
    lambda language, config, effect, result: (
        not result or (len(config.enacted) > 0 and language.affects(*effect))
    ),
    "Statements and agreements alone bring nothing about.",
)
@ensure(
    lambda language, config, effect, result: (
        result
        or not language.affects(*effect)
        or not any([effect_of(language, latest, effect) for latest in [*config.enacted][-1:]])
    ),
    "Enacting an action suffices, permitted or not.",
)
def enacted_effect(language: Language[M, P, F], config: Config[M], effect: Effect[F]) -> bool:
    """An effect is enacted once some action that has it is enacted."""
    return any([effect_of(language, action, effect) for action in config.enacted])
