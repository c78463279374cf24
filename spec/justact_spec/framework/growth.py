"""How configurations may change: history is never undone.

Theorems: `growing_refl`, `growing_trans`.
"""

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Config, M, enacted, stated


@ensure(
    lambda before, after, result: (
        not result or all([stated(after, old) for old in before.agreed if stated(before, old)])
    ),
    "An agreement that is replaced is still a statement.",
)
@ensure(
    lambda before, after, result: not result or len(after.enacted) > 0 or len(before.enacted) == 0,
    "Nothing grows back to the time before the first action.",
)
@ensure(
    lambda before, after, result: (
        result
        or [*after.stated][: len(before.stated)] != [*before.stated]
        or [*after.enacted][: len(before.enacted)] != [*before.enacted]
    ),
    "Appending is growth, whatever becomes of the agreements.",
)
def growing(before: Config[M], after: Config[M]) -> bool:
    """A configuration grows when it keeps every statement and every enacted action.

    The agreements may change freely. Growth is why news of a statement never goes stale, so
    that it can travel by slow and lossy gossip.
    """
    keeps_statements = all([stated(after, message) for message in before.stated])
    keeps_actions = all([enacted(after, action) for action in before.enacted])
    return keeps_statements and keeps_actions
