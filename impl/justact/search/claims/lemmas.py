"""Guessing lemmas: a claim about an effect often needs the same claim about a chain below it."""

from collections.abc import Iterator
from itertools import chain, count, permutations
from typing import cast

from justact.search.claims.theory import Theory
from justact.slick.reasoning.clauses import Clause, Condition
from justact.slick.reasoning.terms import (
    WILD,
    Binding,
    Term,
    is_ground,
    leaves,
    shift,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Atom, Diff, Holds, Literal, Rule, Var, Wildcard

_DEEPEST = 4
_ANY = Var("Any")


def guesses(theory: Theory, claim: Clause) -> Iterator[Rule]:
    """The claim, with one condition replaced by a recursive one from which it follows."""
    for term in claim.positives:
        yield from _confinements(theory, term) if theory.recurs(term) else ()
        rest = tuple(each for each in claim.conditions if each != (True, Holds, term))
        level = [(term, claim._replace(conditions=rest))]
        for _ in range(_DEEPEST):
            level = [
                step for goal, so_far in level[:16] for step in _unfolded(theory, goal, so_far)
            ]
            yield from (_rule(goal, so_far) for goal, so_far in level if theory.recurs(goal))
            level = [step for step in level if not theory.recurs(step[0])]


def _confinements(theory: Theory, term: Term) -> Iterator[Rule]:
    """That a chain from one word of a condition stays among those that the plain facts lead to."""
    words = list(dict.fromkeys(leaves(term))) if is_ground(term) else []
    for start, end in permutations(words, 2):
        for lineage in theory.lineages(start):
            if end not in lineage and theory.is_listed(end):
                others = (Literal(True, Diff((_ANY, cast("str", each)))) for each in lineage)
                yield Rule("error", (Literal(True, Holds(_opened(term, end))), *others))


def _opened(term: Term, word: Term) -> Atom:
    if isinstance(term, tuple):
        return tuple(_opened(part, word) for part in term)
    return _ANY if term == word else cast("str", term)


def _unfolded(theory: Theory, goal: Term, claim: Clause) -> Iterator[tuple[Term, Clause]]:
    first = len(claim.variables)
    for clause in theory.concluding(goal):
        if (binding := unify(goal, shift(clause.head, first))) is not None:
            narrowed = claim._replace(
                head=substitute(claim.head, binding),
                conditions=tuple(each.under(binding) for each in claim.conditions),
                variables=claim.variables + clause.variables,
            )
            for premise in clause.positives:
                yield substitute(shift(premise, first), binding), narrowed


def _rule(goal: Term, claim: Clause) -> Rule:
    """A variable that has lost its condition becomes `_`, and its tests are dropped."""
    conditions = [Condition(True, Holds, goal), *claim.conditions]
    positives = tuple(term for positive, kind, term in conditions if positive and kind is Holds)
    bound = {WILD, *leaves(positives)}
    names: list[Var | Wildcard] = []
    for number, variable in enumerate(claim.variables):
        stem = variable.name if isinstance(variable, Var) else "Any"
        options = map(Var, chain([stem], (f"{stem}{n}" for n in count(2))))
        names.append(next(n for n in options if n not in names) if number in bound else Wildcard())
    named, nothing = claim._replace(variables=tuple(names)), cast("Binding", {})
    body = (
        named.literal(each, nothing)
        for each in conditions
        if each.kind is Holds or all(type(x) is str or x in bound for x in leaves(each.term))
    )
    head = cast("Holds", named.literal(Condition(True, Holds, claim.head), nothing).cond)
    return Rule(head.atom, tuple(body))
