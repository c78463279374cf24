"""Cutting a large vocabulary down to the facts that lie near the words of a question."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import cast

from justact.core.statements import Statement
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.terms import Term, leaves
from justact_spec.slick.syntax import Fact, Rule

LARGE = 100
"""A message of more plain facts makes each step of a search slow."""


def _facts(statement: Statement) -> list[Rule]:
    return [rule for rule in statement.contents if not rule.body]


def is_large(statement: Statement) -> bool:
    return len(statement.contents) > LARGE and len(_facts(statement)) > LARGE


def cut_down(statements: Sequence[Statement], effect: Fact, most: int) -> list[Statement]:
    """The same statements, of which the large ones keep only so many facts between them.

    A step from a word to the facts that have it in one place costs by how many those are. So the
    way up a hierarchy is free, and comes before the ways down.
    """
    places: defaultdict[object, defaultdict[int, list[Rule]]] = defaultdict(
        lambda: defaultdict(list)
    )
    large = list(filter(is_large, statements))
    known: list[Term] = [effect]
    for statement in statements:
        small = tuple(r for r in statement.contents if r.body or statement not in large)
        known += [(c.head, c.positives, c.negatives) for c in Part("", small).clauses]
        for rule in _facts(statement) if statement in large else ():
            for at, word in enumerate(leaves(cast("Term", rule.head))):
                places[word][at].append(rule)
    order, kept = count(), dict[Rule, None]()
    queue: list[tuple[int, int, list[Rule]]] = []

    def visit(term: Term, cost: int) -> None:
        for word in leaves(term):
            for rules in places.pop(word, {}).values():
                heapq.heappush(queue, (cost + len(rules) - 1, next(order), rules))

    visit(tuple(known), 0)
    while queue and len(kept) < most:
        cost, _, rules = heapq.heappop(queue)
        for rule in rules[: most - len(kept)]:
            kept[rule] = None
            visit(cast("Term", rule.head), cost)
    return [
        Statement(
            each.author, "", each.name, rules=tuple(r for r in each.contents if r.body or r in kept)
        )
        if each in large
        else each
        for each in statements
    ]
