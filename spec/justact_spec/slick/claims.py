"""Claims: what an agreement is meant to guarantee.

A claim is written as a rule, and says that the rule is needless. So
`Owner says (share Name with Reader) if Reader reads (Owner Name).` claims that nobody reads without
the owner's word, and a head of `error` means "never". It *holds* of an agreement if it is true of
every valid action on that basis, whoever acts, at any moment and within any bounds, with any
statements by anyone but the agreement's author.

Not in the paper.

Theorems: `verify_is_sound`.
"""

from justact_spec.slick.comparisons import passes
from justact_spec.slick.matching import Binding, instances, match_atom
from justact_spec.slick.safety import comparisons, truth_atoms
from justact_spec.slick.syntax import Atom, Fact, Rule
from justact_spec.slick.values import Moment


def some_fact(atom: Atom, binding: Binding, facts: frozenset[Fact]) -> bool:
    """One of the facts fits the atom, in which `_` stands for anything."""
    return any([match_atom(atom, fact, binding) is not None for fact in facts])


def true_of(claim: Rule, truths: frozenset[Fact], now: Moment) -> bool:
    """Wherever the claim's conditions are true, so is its head.

    Unlike in a rule, `not F` asks only that no such fact is true: an unknown one does not excuse.
    """
    return all(
        [
            some_fact(claim.head, binding, truths)
            or any([some_fact(atom, binding, truths) for atom in truth_atoms(claim.body, False)])
            for binding in instances(claim, truths)
            if all([passes(each, binding, now, False) for each in comparisons(claim.body, True)])
        ]
    )
