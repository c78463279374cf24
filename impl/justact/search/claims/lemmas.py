"""Guessing lemmas: a claim about an effect often needs the same claim about a chain below it."""

from collections.abc import Iterator
from itertools import chain, count, islice, permutations
from typing import cast

from justact.search.claims.theory import MOST_ROWS, Theory
from justact.search.restrictions import meets
from justact.slick.reasoning.clauses import Clause, Condition
from justact.slick.reasoning.terms import (
    UNCOUNTED,
    WILD,
    Binding,
    Term,
    is_ground,
    leaves,
    match,
    shift,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Atom, Diff, Holds, Literal, Rule, Var, Wildcard

_DEEPEST = 4
_ANY = Var("Any")


def guesses(theory: Theory, claim: Clause) -> Iterator[Rule]:
    """Claims about the recursive conditions of this one, and about those from which it follows."""
    for term in claim.positives:
        if theory.recurs(term):
            yield from chain(_closed(theory, term), _confinements(theory, term))
        rest = tuple(each for each in claim.conditions if each != (True, Holds, term))
        level = [(term, claim._replace(conditions=rest))]
        for _ in range(_DEEPEST):
            level = [
                step for goal, so_far in level[:16] for step in _unfolded(theory, goal, so_far)
            ]
            for goal, so_far in (step for step in level if theory.recurs(step[0])):
                yield from _closed(theory, goal)
                yield _rule(goal, so_far._replace(conditions=so_far.conditions[: len(rest)]))
                yield _rule(goal, so_far)
            level = [step for step in level if not theory.recurs(step[0])]


def _closed(theory: Theory, term: Term) -> Iterator[Rule]:
    """That a recursive rule concludes nothing but the few facts that it does in every action."""
    for clause in theory.concluding(term):
        if id(clause) in theory.recursive and meets(term, clause.head):
            candidates = theory.given.candidates(clause.head, UNCOUNTED)[1]
            facts = (fact for fact in candidates if match(clause.head, fact, {}))
            if 0 < len(rows := list(islice(facts, MOST_ROWS + 1))) <= MOST_ROWS:
                head = cast("Holds", clause.literal(Condition(True, Holds, clause.head), {}).cond)
                others = (Literal(True, Diff((head.atom, cast("Atom", row)))) for row in rows)
                yield Rule("error", (Literal(True, head), *others))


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
            tests = (each for each in clause.conditions if each.kind is not Holds)
            more = tuple(each._replace(term=shift(each.term, first)) for each in tests)
            narrowed = claim._replace(
                head=substitute(claim.head, binding),
                conditions=tuple(each.under(binding) for each in claim.conditions + more),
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
