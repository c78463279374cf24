"""Permission: the three things that an actor must get right.

An agent is *well-behaved* while each of its actions was permitted when it was enacted. The burden
of proof is the actor's: it picks the payload, and an observer only has to check it.

Theorems: `growing_preserves_sourced`, `based_implies_weak_based`, `growing_may_lose_based`,
`prospection`, `decide_via`, `dec_sourced`, `dec_justifies`.
"""

from justact_spec._contracts import ensure
from justact_spec.framework.effects import Effect, effect_of
from justact_spec.framework.ontology import Action, Config, F, Language, M, P, agreed, stated


def valid_act(language: Language[M, P, F], action: Action[M]) -> bool:
    """An action is valid when the policy of its whole payload is.

    No configuration is involved, so this verdict never changes.

    Paper: Definition 3.13. The print has `payload` and `extract` the wrong way round.
    """
    return language.valid(language.extract(action.payload))


def sourced(config: Config[M], action: Action[M]) -> bool:
    """An action is sourced when every message that it carries has been stated.

    This keeps messages out of payloads: nobody can use words that their author never said.

    Paper: Definition 3.14.
    """
    return all([stated(config, message) for message in action.payload])


@ensure(lambda config, result: not result or len(config.agreed) > 0, "It takes an agreement.")
def weak_based(config: Config[M], action: Action[M]) -> bool:
    """An action is weakly based when it carries some agreement.

    This forces messages into payloads: whoever controls the agreements constrains every action.

    Paper: Definition 3.16.
    """
    return any([agreed(config, message) for message in action.payload])


@ensure(
    lambda config, action, result: not result or weak_based(config, action),
    "A based action is weakly based.",
)
def based(config: Config[M], action: Action[M]) -> bool:
    """An action is based when it carries the message it names as its basis, and that is agreed.

    Naming it spares observers the search. Unlike being sourced, this can stop holding, because
    agreements are replaced.

    Paper: Definition 3.17.
    """
    return action.basis in action.payload and agreed(config, action.basis)


@ensure(
    lambda config, action, result: not result or stated(config, action.basis),
    "To be agreed is not enough: the basis was stated too.",
)
def permitted(language: Language[M, P, F], config: Config[M], action: Action[M]) -> bool:
    """An action is permitted when it is valid, sourced and based.

    Paper: Definition 3.11.
    """
    return valid_act(language, action) and sourced(config, action) and based(config, action)


@ensure(
    lambda config, result: result or len(config.agreed) > 0,
    "While nothing is agreed, everything is prohibited.",
)
def prohibited(language: Language[M, P, F], config: Config[M], action: Action[M]) -> bool:
    """What is not permitted is prohibited.

    Paper: Definition 3.12.
    """
    return not permitted(language, config, action)


@ensure(
    lambda config, action, result: (
        not result or (based(config, action) and sourced(config, action))
    ),
    "Unlike having an effect, justifying it depends on the configuration.",
)
def justifies(
    language: Language[M, P, F], config: Config[M], action: Action[M], effect: Effect[F]
) -> bool:
    """An action justifies an effect when it has that effect and is permitted.

    An agent who wants something done searches for such an action, and may first need others
    to state something.

    Paper: Definition 3.24.
    """
    return effect_of(language, action, effect) and permitted(language, config, action)
