"""Which rows of a table a reader sees.

Each row is about a *subject*, and the table's holder keeps a *register* of facts about subjects.
For each subject the agreement is evaluated afresh, on little more than who says what. Were the
action's other facts carried over, a reader could state `p1 is covered`, and have a rule of the
agreement use it.

Not in the paper.

Theorems: `no_row_without_consent`, `consents_are_independent`, `rows_match_spec`.
"""

from collections.abc import Sequence

from justact_spec.runtime.messages import Action, Slick, extract
from justact_spec.slick import semantics
from justact_spec.slick.reflection import Agent
from justact_spec.slick.safety import fact_rule
from justact_spec.slick.syntax import Bounds, Fact, Holds, Literal, Policy, Rule


def said_by_another(fact: Fact, author: Agent) -> bool:
    """The fact is `A says F`, for some `A` other than this author."""
    match fact:
        case (agent, "says", _):
            return agent != author
    return False


def unknown_rule(fact: Fact) -> Rule:
    """`F if not F.` makes a fact unknown, unless another rule makes it true."""
    return Rule(fact, (Literal(False, Holds(fact)),))


def carried_over(slick: Slick, action: Action) -> Policy:
    """Who acts, and what all but the basis's author say: true or unknown, as in the action."""
    model = semantics.model(slick.extract(action.payload), slick.bounds, slick.now)
    author = action.basis.author
    trues = [fact_rule(fact) for fact in model.trues if said_by_another(fact, author)]
    unknowns = [unknown_rule(fact) for fact in model.unknowns if said_by_another(fact, author)]
    return (fact_rule(("actor", action.actor)), *trues, *unknowns)


def afresh(slick: Slick, action: Action, holder: Agent, facts: Sequence[Fact]) -> semantics.Model:
    """The agreement's model, given what is carried over, and that the holder says these facts.

    What is given does not count towards the bound. Otherwise a reader could pad its action, and
    learn how many facts a subject has from the point at which the row goes missing.
    """
    registered = [fact_rule((holder, "says", fact)) for fact in facts]
    given: Policy = (*carried_over(slick, action), *registered)
    room = slick.bounds.facts + len(frozenset([rule.head for rule in given]))
    bounds = Bounds(room, slick.bounds.depth, slick.bounds.leaves)
    return semantics.model(extract(action.basis) + given, bounds, slick.now)


def sees(
    slick: Slick,
    action: Action,
    reader: Agent,
    holder: Agent,
    asset: Fact,
    register: Sequence[tuple[Fact, Fact]],
    subject: Fact,
) -> bool:
    """The subject has facts in the register, and on those `sees` is true and `error` is not.

    The register pairs each fact with its subject. Whether the action lets the reader read the
    asset at all is another question: see `ledger.receipts.consented`.
    """
    facts = [fact for about, fact in register if about == subject]
    if not facts:
        return False
    truths = afresh(slick, action, holder, facts).trues
    return (reader, "sees", subject, "in", asset) in truths and "error" not in truths
