"""Permission: the three things that an actor must get right.

An agent is *well-behaved* while each of its actions was permitted when it was enacted. The burden
of proof is the actor's: it picks the payload, and an observer only has to check it.
"""

from icontract import ensure

from justact_spec.framework.effects import Effect, effect_of
from justact_spec.framework.ontology import Action, Config, F, Language, M, P, agreed, stated


@ensure(lambda config, action, result: not result or stated(config, action.basis))
def permitted(language: Language[M, P, F], config: Config[M], action: Action[M]) -> bool:
    """An action is permitted when it is valid, sourced and based."""
    return valid_act(language, action) and sourced(config, action) and based(config, action)


def prohibited(language: Language[M, P, F], config: Config[M], action: Action[M]) -> bool:
    """What is not permitted is prohibited."""
    return not permitted(language, config, action)


def valid_act(language: Language[M, P, F], action: Action[M]) -> bool:
    """An action is valid when the policy of its whole payload is.

    No configuration is involved, so this verdict never changes.
    """
    return language.valid(language.extract(action.payload))


def sourced(config: Config[M], action: Action[M]) -> bool:
    """An action is sourced when every message that it carries has been stated.

    This keeps messages out of payloads: nobody can use words that their author never said.
    """
    return all([stated(config, message) for message in action.payload])


def weak_based(config: Config[M], action: Action[M]) -> bool:
    """An action is weakly based when it carries some agreement.

    This forces messages into payloads: whoever controls the agreements constrains every action.
    """
    return any([agreed(config, message) for message in action.payload])


@ensure(lambda config, action, result: not result or weak_based(config, action))
def based(config: Config[M], action: Action[M]) -> bool:
    """An action is based when it carries the message it names as its basis, and that is agreed.

    Naming it spares observers the search. Unlike being sourced, this can stop holding, because
    agreements are replaced.
    """
    return action.basis in action.payload and agreed(config, action.basis)


def justifies(
    language: Language[M, P, F], config: Config[M], action: Action[M], effect: Effect[F]
) -> bool:
    """An action justifies an effect when it has that effect and is permitted.

    An agent who wants something done searches for such an action, and may first need others
    to state something.
    """
    return effect_of(language, action, effect) and permitted(language, config, action)
