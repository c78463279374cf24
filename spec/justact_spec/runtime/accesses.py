"""The data plane: reading and writing assets.

To access an asset, an agent cites an action. The access is the effect `Agent reads Asset` or
`Agent writes Asset`, and the two modes differ in what they demand of the cited action.

Theorems: `access_needs_permission`.
"""

from justact_spec._contracts import ensure
from justact_spec.framework.effects import Effect, effect_of
from justact_spec.framework.ontology import F, Language, M, P, enacted
from justact_spec.framework.permission import sourced
from justact_spec.runtime.configs import (
    ComposedAction,
    Config,
    permitted_to_enact,
)


@ensure(
    lambda now, action, result: not result or sourced(now, action),
    "The cited action looks sourced, even if it is forged.",
)
def observe_allows(
    language: Language[M, P, F], now: Config[M], action: ComposedAction[M], access: Effect[F]
) -> bool:
    """The paper's mode: any enacted action with the effect will do, and audits find abuse later.

    Paper: Section 5.2.
    """
    return enacted(now, action) and effect_of(language, action, access)


@ensure(
    lambda now, result: not result or len(now.agreed) > 0,
    "Breaking the glass stops even what was permitted.",
)
def enforce_allows(
    language: Language[M, P, F],
    then: Config[M],
    now: Config[M],
    action: ComposedAction[M],
    access: Effect[F],
) -> bool:
    """The action must also have been permitted `then`, just before it was enacted.

    While there are no agreements, all access stops.

    Not in the paper.
    """
    return (
        observe_allows(language, now, action, access)
        and permitted_to_enact(language, then, action)
        and len(now.agreed) > 0
    )
