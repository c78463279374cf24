"""Hypothesis strategies for the spec's values, and `arguments`, which picks them by annotation.

Their messages carry Slick. No policy of these derives for ever, so all can be evaluated under the
default bounds.
"""

from justact_proofs.strategies.annotations import arguments
from justact_proofs.strategies.finite import (
    actions,
    configs,
    ledgers,
    messages,
    policies,
    rules,
    runs,
)
from justact_proofs.strategies.policies import facts

__all__ = [
    "actions",
    "arguments",
    "configs",
    "facts",
    "ledgers",
    "messages",
    "policies",
    "rules",
    "runs",
]
