"""Rules, prepared for reasoning backwards, that remember who wrote them and where."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, TypeAlias, cast

from justact.slick.reader import read
from justact.slick.reasoning.terms import WILD, Binding, Term, size, substitute
from justact.slick.values import decide
from justact_spec.slick.syntax import (
    Atom,
    Compare,
    Diff,
    Holds,
    Literal,
    Now,
    Operator,
    Policy,
    Rule,
    Same,
    Var,
    Wildcard,
)

NOW: Term = ()
"""The word `now` in a comparison. No fact is an empty tuple."""

Comparison: TypeAlias = tuple[tuple[Term, ...], Operator, tuple[Term, ...]]


@dataclass(frozen=True)
class Origin:
    """A rule as it was written. When `reflected`, what counts is its twin, `Author says Head`."""

    rule: Rule
    author: str | None
    name: str
    line: int | None
    reflected: bool = False

    @property
    def place(self) -> str:
        return self.name if self.line is None else f"{self.name}:{self.line}"


class Condition(NamedTuple):
    """A literal. The term of a check is the tuple of what it compares.

    That of a comparison is a `Comparison`.
    """

    positive: bool
    kind: type[Holds] | type[Same] | type[Diff] | type[Compare]
    term: Term

    def under(self, binding: Binding) -> "Condition":
        return Condition(self.positive, self.kind, substitute(self.term, binding))

    def pairs(self) -> Iterator[tuple[Term, Term]]:
        return combinations(cast("tuple[Term, ...]", self.term), 2)

    def passes(self) -> bool:
        """Whether a check holds, if each variable stands for a constant of its own."""
        same = self.kind is Same
        return all(_compare(same, left, right) for left, right in self.pairs()) == self.positive


def _compare(same: bool, left: Term, right: Term) -> bool:
    if type(left) is tuple and type(right) is tuple and len(left) == len(right):
        parts = (_compare(same, a, b) for a, b in zip(left, right, strict=True))
        return all(parts) if same else any(parts)
    return WILD in (left, right) or (left == right) == same


def _as_comparison(term: object) -> Compare:
    left, operator, right = cast("tuple[tuple[Atom, ...], Operator, tuple[Atom, ...]]", term)
    one, other = (
        tuple([Now() if each == NOW else each for each in side]) for side in (left, right)
    )
    return Compare(one, operator, other)


def outcome(comparison: Term, now: int | None) -> bool | None:
    """Whether a `Comparison` holds. `None` is unknown, as it is while it has a variable."""
    return decide(_as_comparison(comparison), now)


class Clause(NamedTuple):
    """One rule or its `says` twin, as terms. Variable `n` is written `variables[n]`."""

    head: Term
    part: "Part"
    position: int
    reflected: bool
    conditions: tuple[Condition, ...] = ()
    positives: tuple[Term, ...] = ()
    negatives: tuple[Term, ...] = ()
    checks: tuple[Condition, ...] = ()
    comparisons: tuple[Term, ...] = ()
    variables: tuple[Var | Wildcard, ...] = ()
    cost: int = 1
    """What one use counts as: large rules and long checks take longer."""

    @property
    def origin(self) -> Origin:
        return self.part.origin(self.position, self.reflected)

    def compared(self, binding: Binding, now: int | None) -> bool | None:
        """Whether all the comparisons hold. `None` if some are unknown, and none is false."""
        outcomes = [outcome(substitute(each, binding), now) for each in self.comparisons]
        return False if False in outcomes else None if None in outcomes else True

    def literal(self, condition: Condition, binding: Binding) -> Literal:
        """A condition as Slick, with the values of the binding filled in."""
        atom = self._atom(substitute(condition.term, binding))
        if condition.kind is Holds:
            return Literal(condition.positive, Holds(atom))
        if condition.kind is Compare:
            return Literal(True, _as_comparison(atom))
        check = Same if condition.kind is Same else Diff
        return Literal(condition.positive, check(cast("tuple[Atom, ...]", atom)))

    def _atom(self, term: Term) -> Atom:
        if isinstance(term, tuple):
            return tuple([self._atom(part) for part in term])
        if isinstance(term, int):
            return Wildcard() if term == WILD else self.variables[term]
        return term


class Part:
    """The rules of one file or message. With an author, each has a twin `Author says Head`."""

    def __init__(
        self, name: str, policy: Policy, author: str | None = None, text: str | None = None
    ) -> None:
        """The text is read again only if someone asks for a line number."""
        self.name = name
        self.policy = policy
        self.author = author
        self._text = text

    @cached_property
    def _lines(self) -> Sequence[int]:
        return () if self._text is None else read(self._text, self.name).lines

    def origin(self, position: int, reflected: bool = False) -> Origin:
        line = self._lines[position] if position < len(self._lines) else None
        return Origin(self.policy[position], self.author, self.name, line, reflected)

    @cached_property
    def clauses(self) -> list[Clause]:
        clauses = []
        for position, rule in enumerate(self.policy):
            clause = _compile(rule, self, position)
            clauses.append(clause)
            if self.author is not None:
                twin = (self.author, "says", clause.head)
                clauses.append(Clause(twin, self, position, True, *clause[4:]))
        return clauses


def term_of(pattern: Atom) -> Term:
    """The pattern with its variables and wildcards numbered from 0."""
    return Part("", (Rule("", (Literal(True, Holds(pattern)),)),)).clauses[0].positives[0]


def _compile(rule: Rule, part: Part, position: int) -> Clause:
    if not rule.body:
        return Clause(cast("Term", rule.head), part, position, False)
    variables: list[Var | Wildcard] = []
    numbers: dict[str, int] = {}

    def numbered(atom: Atom, in_check: bool = False) -> Term:
        if isinstance(atom, str):
            return atom
        if isinstance(atom, tuple):
            return tuple([numbered(inner, in_check) for inner in atom])
        if isinstance(atom, Var):
            if atom.name in numbers:
                return numbers[atom.name]
            numbers[atom.name] = len(variables)
        elif in_check:
            return WILD
        variables.append(atom)
        return len(variables) - 1

    def condition_of(literal: Literal) -> Condition:
        sign, cond = literal
        if isinstance(cond, Holds):
            return Condition(sign, Holds, numbered(cond.atom))
        if isinstance(cond, Compare):
            left, right = (
                tuple([NOW if isinstance(each, Now) else numbered(each) for each in side])
                for side in (cond.left, cond.right)
            )
            return Condition(sign, Compare, (left, cond.operator, right))
        return Condition(sign, type(cond), numbered(cond.atoms, in_check=True))

    head = numbered(rule.head)
    conditions = tuple(map(condition_of, rule.body))
    positives = tuple(term for sign, kind, term in conditions if kind is Holds and sign)
    negatives = tuple(term for sign, kind, term in conditions if kind is Holds and not sign)
    checks = tuple(condition for condition in conditions if condition.kind in (Same, Diff))
    comparisons = tuple(term for _, kind, term in conditions if kind is Compare)
    compared = sum(size(check.term) ** 2 for check in checks) + 16 * len(comparisons)
    cost = 1 + (size((head, positives, negatives)) + compared) // 32
    body = (conditions, positives, negatives, checks, comparisons)
    return Clause(head, part, position, False, *body, tuple(variables), cost)
