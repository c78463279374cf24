"""How configurations may change: history is never undone.

Theorems: `growing_refl`, `growing_trans`.
"""

from justact_spec.framework.ontology import Config, M, enacted, stated


def growing(before: Config[M], after: Config[M]) -> bool:
    """A configuration grows when it keeps every statement and every enacted action.

    The agreements may change freely. Growth is why news of a statement never goes stale, so
    that it can travel by slow and lossy gossip.

    Paper: Definition 3.4.
    """
    keeps_statements = all([stated(after, message) for message in before.stated])
    keeps_actions = all([enacted(after, action) for action in before.enacted])
    return keeps_statements and keeps_actions
