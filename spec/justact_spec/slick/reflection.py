"""Reflection: letting a policy see who wrote its rules.

`dan is trusted` means little until one knows who says so. Each rule gets a twin that concludes
`Author says Head`, so that other rules can ask: `error if dan says (Anyone is trusted).`

Theorems: `reflect_safe`, `says_is_authentic`.
"""

from typing import TypeAlias

from icontract import require

from justact_spec._contracts import ensure
from justact_spec.slick.safety import safe
from justact_spec.slick.syntax import Fact, Rule

Agent: TypeAlias = Fact
"""An agent is named by a fact, so that policies can speak of it. In practice it is a constant.

Paper: Definition 4.16.
"""


def reflect_author(rule: Rule, author: Agent) -> Rule:
    """The rule that concludes, under the same conditions, that the author says the head.

    Paper: Definition 4.13.
    """
    return Rule((author, "says", rule.head), rule.body)


@require(lambda rule: safe(rule))
@ensure(lambda result: safe(result), "The twin is safe.")
def safe_reflect_author(rule: Rule, author: Agent) -> Rule:
    """Reflection adds no variable, so the twin of a safe rule may stand in a policy too.

    Paper: Definition 4.15.
    """
    return reflect_author(rule, author)
