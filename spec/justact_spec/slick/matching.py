"""Applying one rule: finding values for its variables, and testing its checks.

Not in the paper, which describes this in prose.

Theorems: `eval_supported`, `engine_matches_spec`.
"""

from collections.abc import Collection, Mapping
from itertools import combinations
from typing import TypeAlias

from justact_spec._contracts import ensure
from justact_spec.slick.safety import leaves, truth_atoms
from justact_spec.slick.syntax import Atom, Diff, Fact, Rule, Same, Var, Wildcard

Binding: TypeAlias = Mapping[Var, Fact]
"""Values for some variables."""


def match_atom(atom: Atom, fact: Fact, binding: Binding) -> Binding | None:
    """The binding, extended so that the atom becomes the fact; `None` if there is no way."""
    if isinstance(atom, Wildcard):
        return binding
    if isinstance(atom, Var):
        return {**binding, atom: fact} if binding.get(atom, fact) == fact else None
    if isinstance(atom, str) or isinstance(fact, str) or len(atom) != len(fact):
        return binding if atom == fact else None
    for atom_part, fact_part in zip(atom, fact, strict=True):
        extended = match_atom(atom_part, fact_part, binding)
        if extended is None:
            return None
        binding = extended
    return binding


def substitute(atom: Atom, binding: Binding) -> Atom:
    """The atom with values in place of its bound variables. Wildcards stay."""
    if isinstance(atom, tuple):
        return tuple([substitute(part, binding) for part in atom])
    return binding.get(atom, atom) if isinstance(atom, Var) else atom


@ensure(lambda left, right, result: result or left != right, "An atom is the same as itself.")
@ensure(
    lambda left, right, result: not result or left == right or Wildcard() in leaves((left, right)),
    "Without wildcards, this is equality.",
)
def same(left: Atom, right: Atom) -> bool:
    """Two atoms agree in every position. A wildcard agrees with anything."""
    if isinstance(left, tuple) and isinstance(right, tuple) and len(left) == len(right):
        return all([same(a, b) for a, b in zip(left, right, strict=True)])
    return isinstance(left, Wildcard) or isinstance(right, Wildcard) or left == right


@ensure(lambda left, right, result: result or left == right, "Unequal atoms differ.")
@ensure(
    lambda left, right, result: not result or left != right or Wildcard() in leaves(left),
    "Only a wildcard makes an atom differ from itself.",
)
def different(left: Atom, right: Atom) -> bool:
    """Two atoms differ in some position. A wildcard also differs from anything."""
    if isinstance(left, tuple) and isinstance(right, tuple) and len(left) == len(right):
        return any([different(a, b) for a, b in zip(left, right, strict=True)])
    return isinstance(left, Wildcard) or isinstance(right, Wildcard) or left != right


@ensure(lambda check, result: result or len(check.atoms) > 1, "It takes two atoms to fail.")
def check_holds(check: Same | Diff, binding: Binding) -> bool:
    """A check compares every two of its atoms, so with fewer than two it holds."""
    compare = same if isinstance(check, Same) else different
    atoms = [substitute(atom, binding) for atom in check.atoms]
    return all([compare(left, right) for left, right in combinations(atoms, 2)])


def instances(rule: Rule, facts: Collection[Fact]) -> list[Binding]:
    """The bindings under which the rule's positive conditions are facts and its checks pass.

    Negated conditions and comparisons are left to `semantics`.
    """
    bindings: list[Binding] = [{}]
    for atom in truth_atoms(rule.body, True):
        matches = [match_atom(atom, fact, binding) for binding in bindings for fact in facts]
        bindings = [binding for binding in matches if binding is not None]
    checks = [(sign, cond) for sign, cond in rule.body if isinstance(cond, Same | Diff)]
    return [
        binding
        for binding in bindings
        if all([check_holds(check, binding) == sign for sign, check in checks])
    ]
