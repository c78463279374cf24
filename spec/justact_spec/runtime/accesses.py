"""The data plane: reading and writing assets.

To access an asset, an agent cites an action. The access is the effect `Agent reads Asset` or
`Agent writes Asset`, and the two modes differ in what they demand of the cited action.
"""

from justact_spec.framework.effects import Effect, effect_of
from justact_spec.framework.ontology import F, Language, M, P, enacted
from justact_spec.runtime.configs import ComposedAction, Config, permitted_to_enact


def observe_allows(
    language: Language[M, P, F], now: Config[M], action: ComposedAction[M], access: Effect[F]
) -> bool:
    """The paper's mode: any enacted action with the effect will do, and audits find abuse later."""
    return enacted(now, action) and effect_of(language, action, access)


def enforce_allows(
    language: Language[M, P, F],
    then: Config[M],
    now: Config[M],
    action: ComposedAction[M],
    access: Effect[F],
) -> bool:
    """The action must also have been permitted `then`, just before it was enacted.

    While there are no agreements, all access stops.
    """
    return (
        observe_allows(language, now, action, access)
        and permitted_to_enact(language, then, action)
        and len(now.agreed) > 0
    )
