"""Permission: the three things that an actor must get right.

An agent is *well-behaved* while each of its actions was permitted when it was enacted. The burden
of proof is the actor's: it picks the payload, and an observer only has to check it.

Theorems: `growing_preserves_sourced`, `based_implies_weak_based`, `growing_may_lose_based`,
`prospection`, `decide_via`, `dec_sourced`, `dec_justifies`.
"""

from justact_spec._contracts import ensure
from justact_spec.framework.effects import Effect, effect_of, enacted_effect
from justact_spec.framework.ontology import Action, Config, F, Language, M, P, agreed, stated


@ensure(
    lambda language, action, result: (
        len(action.payload) != 1 or result == language.valid(language.extract([action.payload[0]]))
    ),
    "A lone message is as valid as its policy. Two valid ones may well be invalid together.",
)
def valid_act(language: Language[M, P, F], action: Action[M]) -> bool:
    """An action is valid when the policy of its whole payload is.

    No configuration is involved, so this verdict never changes.
    """
    return language.valid(language.extract(action.payload))


@ensure(
    lambda config, action, result: (
        not result
        or all([each in config.stated for each in config.agreed if each in action.payload])
    ),
    "Even an agreement must have been stated before it is carried.",
)
@ensure(
    lambda config, action, result: (
        result or any([each not in config.stated for each in action.payload])
    ),
    "An accuser can point at a message that nobody stated.",
)
def sourced(config: Config[M], action: Action[M]) -> bool:
    """An action is sourced when every message that it carries has been stated.

    This keeps messages out of payloads: nobody can use words that their author never said.
    """
    return all([stated(config, message) for message in action.payload])


@ensure(lambda config, result: not result or len(config.agreed) > 0, "It takes an agreement.")
@ensure(
    lambda config, action, result: (
        result or not any([each in action.payload for each in config.agreed])
    ),
    "Any agreement will do, whichever basis the action names.",
)
def weak_based(config: Config[M], action: Action[M]) -> bool:
    """An action is weakly based when it carries some agreement.

    This forces messages into payloads: whoever controls the agreements constrains every action.
    """
    return any([agreed(config, message) for message in action.payload])


@ensure(
    lambda config, action, result: not result or weak_based(config, action),
    "A based action is weakly based.",
)
@ensure(
    lambda config, action, result: not result or action.basis in config.agreed,
    "Carrying some other agreement is not enough.",
)
@ensure(
    lambda config, action, result: (
        result or all([each != action.basis for each in action.payload if agreed(config, each)])
    ),
    "An action that carries an agreement fails only by naming another message.",
)
def based(config: Config[M], action: Action[M]) -> bool:
    """An action is based when it carries the message it names as its basis, and that is agreed.

    Naming it spares observers the search. Unlike being sourced, this can stop holding, because
    agreements are replaced.
    """
    return action.basis in action.payload and agreed(config, action.basis)


@ensure(
    lambda config, action, result: (
        not result or (stated(config, action.basis) and agreed(config, action.basis))
    ),
    "Its basis was both stated and agreed: neither implies the other.",
)
@ensure(
    lambda language, config, action, result: (
        action.basis not in action.payload
        or not all([agreed(config, each) and stated(config, each) for each in action.payload])
        or result == valid_act(language, action)
    ),
    "For an action that carries only stated agreements, validity alone decides.",
)
def permitted(language: Language[M, P, F], config: Config[M], action: Action[M]) -> bool:
    """An action is permitted when it is valid, sourced and based."""
    return valid_act(language, action) and sourced(config, action) and based(config, action)


@ensure(
    lambda config, result: result or len(config.agreed) > 0,
    "While nothing is agreed, everything is prohibited.",
)
@ensure(
    lambda language, config, action, result: (
        not result
        or len(action.payload) != 1
        or not (
            based(config, action) and stated(config, action.basis) and valid_act(language, action)
        )
    ),
    "Anyone may enact a valid, stated agreement by itself.",
)
def prohibited(language: Language[M, P, F], config: Config[M], action: Action[M]) -> bool:
    """What is not permitted is prohibited."""
    return not permitted(language, config, action)


@ensure(
    lambda config, action, result: (
        not result or (based(config, action) and sourced(config, action))
    ),
    "Unlike having an effect, justifying it depends on the configuration.",
)
@ensure(
    lambda language, config, action, effect, result: (
        len(config.enacted) != 1
        or action not in config.enacted
        or result
        == (enacted_effect(language, config, effect) and not prohibited(language, config, action))
    ),
    "The only enacted action justifies every enacted effect, or if prohibited, none.",
)
def justifies(
    language: Language[M, P, F], config: Config[M], action: Action[M], effect: Effect[F]
) -> bool:
    """An action justifies an effect when it has that effect and is permitted.

    An agent who wants something done searches for such an action, and may first need others
    to state something.
    """
    return effect_of(language, action, effect) and permitted(language, config, action)
