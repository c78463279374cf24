"""Safety: which rules may stand in a policy.

`X is trusted.` would make infinitely many facts true. A safe rule takes the value of each variable
from a fact that is already true, so it can be applied by looking at those facts alone.

Theorems: `dec_safe`, `fact_rule_safe`.
"""

from justact_spec._contracts import ensure
from justact_spec.slick.syntax import Atom, Compare, Fact, Holds, Literal, Rule, Var, Wildcard


def leaves(atom: Atom) -> list[str | Var | Wildcard]:
    """The constants, variables and wildcards of an atom, from left to right."""
    if isinstance(atom, tuple):
        return [leaf for part in atom for leaf in leaves(part)]
    return [atom]


@ensure(lambda variable, atom, result: result or atom != variable, "A variable occurs in itself.")
def has_var(variable: Var, atom: Atom) -> bool:
    """The variable occurs somewhere in the atom.

    Paper: Definition 4.3.
    """
    return variable in leaves(atom)


def truth_atoms(body: tuple[Literal, ...], positive: bool) -> list[Atom]:
    """The atoms that a body needs to be true (`positive`), or else those it needs to be false."""
    return [cond.atom for sign, cond in body if isinstance(cond, Holds) and sign == positive]


def check_atoms(body: tuple[Literal, ...]) -> list[Atom]:
    """The atoms that a body compares: with `same` or `diff`, or by their values."""
    return [atom for _, cond in body if not isinstance(cond, Holds) for atom in cond.atoms]


def comparisons(body: tuple[Literal, ...], positive: bool) -> list[Compare]:
    """The comparisons that a body needs to hold (`positive`), or else those after `not`."""
    return [cond for sign, cond in body if isinstance(cond, Compare) and sign == positive]


def safe(rule: Rule) -> bool:
    """Each variable of the head, a negated condition or a check occurs in a positive condition.

    Nothing gives a wildcard a value, so none may stand in the head, a negated condition or a
    comparison. No comparison is negated: each has an opposite, which says so more plainly.

    Paper: Definition 4.4. This is stronger. The print asks it only of the head's variables, and so
    lets `p if not X.` pass.
    """
    binders = truth_atoms(rule.body, True)
    made = leaves((rule.head, *truth_atoms(rule.body, False)))
    compared = leaves(tuple(check_atoms(rule.body)))
    variables = [leaf for leaf in made + compared if isinstance(leaf, Var)]
    bound = all([any([has_var(variable, atom) for atom in binders]) for variable in variables])
    valued = leaves(tuple([each.atoms for each in comparisons(rule.body, True)]))
    return bound and Wildcard() not in made + valued and not comparisons(rule.body, False)


def fact_rule(fact: Fact) -> Rule:
    """The rule that makes a fact true unconditionally.

    Paper: Definition 4.7.
    """
    return Rule(fact, ())


@ensure(lambda result: safe(result), "A fact is safe.")
def safe_fact(fact: Fact) -> Rule:
    """A fact's rule has no variables, so it may be added to any policy.

    Paper: Definition 4.9.
    """
    return fact_rule(fact)
