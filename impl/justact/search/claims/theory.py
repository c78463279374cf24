"""What is known before any claim: the agreements' rules, and what every action makes true."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple, cast

from justact.core.invalidity import part_of
from justact.core.statements import Statement
from justact.search.restrictions import is_error, meets, what_is_said
from justact.slick.engine import evaluate_parts
from justact.slick.graphs import components
from justact.slick.reasoning.clauses import Clause
from justact.slick.reasoning.index import Facts, TermIndex
from justact.slick.reasoning.terms import (
    UNCOUNTED,
    Binding,
    Budget,
    Term,
    is_ground,
    leaves,
    match,
    substitute,
)
from justact.slick.values import timed
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Holds, Rule

MOST_ROWS = 64
"""More plain facts than this are not listed at once."""


class Law(NamedTuple):
    """Where the clause's positive conditions and tests hold, so does an excuse, or else each head.

    The conditions and heads are true if `certain`, and else at least unknown.
    """

    clause: Clause
    certain: bool
    heads: tuple[Term, ...]
    excuses: tuple[Term, ...]
    excuses_certain: bool


def law_of(claim: Clause) -> Law:
    """A claim, to lean on. A variable that only its excuses have stands for some fact."""
    excuses = (*claim.negatives, *([] if claim.head == "error" else [claim.head]))
    return Law(claim, True, (), excuses, True)


def lengths(term: Term) -> Iterator[int]:
    if isinstance(term, tuple):
        yield len(term)
        for part in term:
            if isinstance(part, tuple):
                yield from lengths(part)


def terms_of(clause: Clause) -> Iterator[Term]:
    yield from (clause.head, *clause.positives, *clause.negatives)
    for check in clause.checks:
        yield from cast("tuple[Term, ...]", check.term)
    for left, _, right in cast("Iterable[tuple[tuple[Term, ...], ...]]", clause.comparisons):
        yield from filter(None, left + right)


def _is_plain(rule: Rule) -> bool:
    """Whether nothing that an action adds, nor its time, can keep the rule from firing."""
    negates = any(not positive and isinstance(cond, Holds) for positive, cond in rule.body)
    return not (negates or timed((rule,)))


class Probing(NamedTuple):
    """A narrower question: one actor at one moment, with its allies and any of some statements."""

    actor: str
    speakers: tuple[str, ...]
    optional: tuple[Statement, ...]
    now: int


class Theory:
    """The agreements that an action carries. The `silent` authors state nothing else."""

    def __init__(
        self,
        agreements: Sequence[Statement],
        silent: Sequence[str],
        bounds: Bounds,
        probing: Probing | None = None,
    ) -> None:
        self.agreements, self.silent, self.bounds, self.probing = (
            agreements,
            silent,
            bounds,
            probing,
        )
        self.optional = {part_of(each): each for each in (probing.optional if probing else ())}
        clauses = [clause for each in agreements for clause in part_of(each).clauses]
        self.rules = [clause for clause in clauses if clause.conditions]
        self._facts = list(dict.fromkeys(each.head for each in clauses if not each.conditions))
        self.rules += (optional := [clause for part in self.optional for clause in part.clauses])
        clauses += optional
        self._rule_index = TermIndex([clause.head for clause in self.rules])
        self._fact_index = TermIndex(self._facts)
        self._rows: dict[Term, list[Term]] = {}
        terms = tuple(term for each in clauses if not each.reflected for term in terms_of(each))
        self.lengths = {length for term in terms for length in lengths(term)}
        authors = (each.author for each in (*agreements, *self.optional.values()))
        self.words = {*leaves(terms), *silent, *authors, *(probing.speakers if probing else ())}
        self.compares = any(clause.comparisons for clause in self.rules)
        # A claim is about any bounds, so an example may need more room than was asked for.
        self.room = bounds._replace(
            facts=max(bounds.facts, DEFAULT_BOUNDS.facts + 4 * len(clauses))
        )
        self.negates = any(clause.negatives for clause in self.rules)
        self.laws = [
            Law(
                c,
                certain,
                (c.head, (c.part.author or "", "says", c.head)),
                c.negatives,
                not certain,
            )
            for certain in (True, False)[: 1 + self.negates]
            for c in self.rules
            if not c.reflected
        ]
        self.guards = [
            law
            for law in self.laws
            if law.certain and is_error(law.heads[0]) and len(law.clause.positives) == 1
        ]

    @cached_property
    def bounds_to_try(self) -> list[Bounds]:
        if self.probing:
            return [self.bounds]
        fits = len(self.given.all) <= self.bounds.facts
        return list(dict.fromkeys([self.bounds, self.room][not fits :]))

    def concluding(self, term: Term) -> list[Clause]:
        return [self.rules[at] for at in self._rule_index.candidates(term, UNCOUNTED)]

    @cached_property
    def recursive(self) -> set[int]:
        """The ids of the rules that can stand in their own proofs."""
        below = {
            id(clause): [id(each) for term in clause.positives for each in self._meeting(term)]
            for clause in self.rules
        }
        cycles = (each for each in components(below) if each[1:] or each[0] in below[each[0]])
        return {rule for cycle in cycles for rule in cycle}

    def _meeting(self, term: Term) -> list[Clause]:
        rules = (each for each in self.concluding(term) if not is_error(each.head))
        return [each for each in rules if meets(term, each.head)]

    def recurs(self, term: Term) -> bool:
        """Whether a rule for the pattern can stand in its own proof."""
        return any(id(each) in self.recursive for each in self._meeting(term))

    def rows(self, pattern: Term) -> list[Term]:
        """The plain facts that fit a pattern, whose variables are numbered from 0."""
        if pattern not in self._rows:
            facts = map(self._facts.__getitem__, self._fact_index.candidates(pattern, UNCOUNTED))
            self._rows[pattern] = [fact for fact in facts if match(pattern, fact, {})]
        return self._rows[pattern]

    @cached_property
    def _columns(self) -> list[dict[Term, list[Term]]]:
        """The plain facts, if they are many, by the word that each has in each place."""
        columns: defaultdict[int, dict[Term, list[Term]]] = defaultdict(dict)
        for fact in self._facts if len(self._facts) > MOST_ROWS else ():
            for at, word in enumerate(leaves(fact) if what_is_said(fact) is None else ()):
                columns[at].setdefault(word, []).append(fact)
        return list(columns.values())

    def is_listed(self, word: Term) -> bool:
        return any(word in column for column in self._columns)

    def lineages(self, word: Term) -> Iterator[list[Term]]:
        """Each small set of words that the facts lead to from this one, such as its ancestors."""
        for column in self._columns:
            found = [word]
            for each in found:
                if len(found) <= MOST_ROWS:
                    reached = leaves(tuple(column.get(each, [])[: MOST_ROWS + 1]))
                    found += [new for new in dict.fromkeys(reached) if new not in found]
            if 1 < len(found) <= MOST_ROWS:
                yield found

    @cached_property
    def _settled(self) -> Facts | None:
        parts = [tuple(filter(_is_plain, each.extracted)) for each in self.agreements]
        model = evaluate_parts(parts, self.room)
        return None if model.valid is None or model.bound_exceeded else Facts(model.trues)

    @cached_property
    def given(self) -> Facts:
        """Facts that are true in every action."""
        return self._settled or Facts(cast("frozenset[str]", frozenset(self._facts)))

    def is_settled(self, law: Law) -> bool:
        """Whether all that it concludes from given facts alone is given too."""
        clause = law.clause
        plain = _is_plain(clause.part.policy[clause.position]) and not clause.comparisons
        plain = plain and clause.part not in self.optional
        return bool(law.heads) and plain and self._settled is not None


class Known:
    """Facts of one model, each with a term that has it as its value, and the given facts."""

    def __init__(self, given: Facts, budget: Budget) -> None:
        self.terms: dict[Term, Term] = {}
        self._given, self._budget = given, budget
        self._index: defaultdict[object, list[Term]] = defaultdict(list)

    def add(self, fact: Term, term: Term) -> bool:
        if fact in self.terms:
            return False
        self.terms[fact] = term
        for key in _keys(fact):
            self._index[key].append(fact)
        return True

    def _fitting(self, pattern: Term) -> Iterable[Term]:
        if is_ground(pattern):
            return [pattern] if pattern in self.terms or pattern in self._given.all else []
        groups = [self._index.get(key, []) for key in _keys(pattern)] or [list(self.terms)]
        given = self._given.candidates(pattern, UNCOUNTED)[1]
        return chain(min(groups, key=len)[:], (fact for fact in given if fact not in self.terms))

    def matches(self, patterns: Sequence[Term], binding: Binding) -> Iterator[Binding]:
        """The extensions of the binding under which each pattern is a known fact."""
        stack = [iter([(binding, list(patterns))])]
        while stack:
            if (state := next(stack[-1], None)) is None:
                stack.pop()
            elif state[1]:
                stack.append(self._step(*state))
            else:
                yield state[0]

    def _step(self, binding: Binding, patterns: list[Term]) -> Iterator[tuple[Binding, list[Term]]]:
        filled = [substitute(each, binding) for each in patterns]
        first = min(filled, key=lambda each: sum(type(leaf) is int for leaf in leaves(each)))
        filled.remove(first)
        for fact in self._fitting(first):
            self._budget.spend()
            if match(first, fact, extended := dict(binding)):
                yield extended, filled


def _keys(term: Term, path: tuple[int, ...] = ()) -> Iterator[object]:
    """The words of a term, two levels deep, each with its place."""
    if isinstance(term, str):
        yield path, term
    elif isinstance(term, tuple) and len(path) < 4:
        for at, part in enumerate(term):
            yield from _keys(part, (*path, len(term), at))
