"""Rules in the normal form that the engine compiles.

A *term* is an atom in which each variable has become `v0`, `v1`, ..., each constant `c0`, `c1`, ...
and each wildcard `_`. Code is generated from terms alone, so no text of a policy can reach it, and
rules that differ only in their constants share it.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from justact.errors import InputError
from justact.slick.engine.sizes import text_size
from justact.slick.engine.work import OutOfWork
from justact.slick.printer import show_rule
from justact.slick.source import clipped
from justact.slick.values import OPERATORS
from justact_spec.slick.syntax import (
    Atom,
    Compare,
    Holds,
    Literal,
    Now,
    Rule,
    Same,
    Side,
    Var,
    Wildcard,
)

Term: TypeAlias = "str | tuple[Term, ...]"
Body: TypeAlias = tuple[Literal, ...]

MAX_RULE_TOKENS = 200_000
HEADS_PER_CLAUSE = 4


class Pattern(NamedTuple):
    """A positive condition, whatever its variables are called.

    In the `skeleton`, `c` marks a constant, `v` a variable and `_` a wildcard.
    """

    name: str
    skeleton_name: str
    skeleton: Term
    key: str | tuple[str, ...]
    """The constants, as the skeleton's matcher looks them up."""


class Check(NamedTuple):
    positive: bool
    same: bool
    terms: tuple[Term, ...]


class Comparison(NamedTuple):
    """The term for `now` is `None`, as text."""

    left: tuple[Term, ...]
    operator: str
    right: tuple[Term, ...]

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.left + self.right


class Shape(NamedTuple):
    """All that a join's code depends on."""

    columns: tuple[tuple[str, ...], ...]
    """The variables of each positive condition, from left to right."""
    has_wildcard: tuple[bool, ...]
    checks: tuple[Check, ...]
    negated: tuple[Term, ...]
    heads: tuple[Term, ...]
    constants: int
    comparisons: tuple[Comparison, ...]


class Clause(NamedTuple):
    """A body with a few heads, which one join serves."""

    patterns: tuple[Pattern, ...]
    shape: Shape
    shape_name: str
    constants: tuple[str, ...]
    tokens: int
    constant_size: int
    """The size of the longest constant."""
    head_size: int
    head_variables: int
    """A head is at most `head_size` plus this many values."""


def tokens_of(term: Term) -> Iterator[Term]:
    """A term and everything in it, from left to right."""
    stack = [term]
    while stack:
        yield (term := stack.pop())
        if type(term) is tuple:
            stack += reversed(term)


def variables_of(term: Term) -> list[str]:
    return [token for token in tokens_of(term) if type(token) is str and token[0] == "v"]


class _Namer:
    """Turns the atoms of one clause into terms, and finds what makes a rule unsafe."""

    def __init__(self) -> None:
        self.variables: dict[str, str] = {}
        self.constants: dict[str, str] = {}
        self.tokens = self.size = self.uses = 0
        self.safe = True

    def _count(self, tokens: int) -> None:
        self.tokens += tokens
        if self.tokens > MAX_RULE_TOKENS:
            raise OutOfWork

    def skeleton(self, atom: Atom, columns: list[str], constants: list[str]) -> Term:
        if type(atom) is str:
            constants.append(atom)
            return "c"
        if type(atom) is tuple:
            self._count(len(atom))
            return tuple([self.skeleton(part, columns, constants) for part in atom])
        if type(atom) is Var:
            columns.append(self.variables.setdefault(atom.name, f"v{len(self.variables)}"))
            return "v"
        self.safe &= type(atom) is Wildcard
        return "_"

    def term(self, atom: Atom, wildcards: bool = False) -> Term:
        if type(atom) is str:
            self.size += text_size(atom)
            return self.constants.setdefault(atom, f"c{len(self.constants)}")
        if type(atom) is tuple:
            self._count(len(atom))
            self.size += 1
            return tuple([self.term(part, wildcards) for part in atom])
        if type(atom) is Var and atom.name in self.variables:
            self.uses += 1
            return self.variables[atom.name]
        self.safe &= wildcards and type(atom) is Wildcard
        return "_"

    def _side(self, side: Side) -> tuple[Term, ...]:
        self._count(len(side))
        return tuple(["None" if isinstance(each, Now) else self.term(each) for each in side])

    def clause(self, body: Body, heads: list[Atom]) -> Clause:
        self._count(len(body) + len(heads))
        patterns, columns = [], []
        for positive, cond in body:
            if positive and isinstance(cond, Holds):
                variables: list[str] = []
                keys: list[str] = []
                skeleton = self.skeleton(cond.atom, variables, keys)
                name, key = repr(skeleton), keys[0] if len(keys) == 1 else tuple(keys)
                patterns.append(Pattern(name + ascii(keys), name, skeleton, key))
                columns.append(tuple(variables))
        checks, negated, comparisons = [], [], []
        for positive, cond in body:
            if isinstance(cond, Compare):
                self.safe &= bool(positive) and cond.operator in OPERATORS
                left, right = self._side(cond.left), self._side(cond.right)
                comparisons.append(Comparison(left, cond.operator, right))
            elif not isinstance(cond, Holds):
                self._count(len(cond.atoms))
                terms = tuple([self.term(atom, wildcards=True) for atom in cond.atoms])
                checks.append(Check(bool(positive), isinstance(cond, Same), terms))
            elif not positive:
                negated.append(self.term(cond.atom))
        head_terms, head_size, head_variables = [], 0, 0
        for head in heads:
            self.size = self.uses = 0
            head_terms.append(self.term(head))
            head_size, head_variables = max(head_size, self.size), max(head_variables, self.uses)
            if not self.safe:
                raise InputError(f"this rule is not safe: {clipped(show_rule(Rule(head, body)))}")
        shape = Shape(
            tuple(columns),
            tuple(["_" in pattern.skeleton_name for pattern in patterns]),
            tuple(checks),
            tuple(negated),
            tuple(head_terms),
            len(self.constants),
            tuple(comparisons),
        )
        return Clause(
            tuple(patterns),
            shape,
            repr(tuple(shape)),
            tuple(self.constants),
            self.tokens,
            max(map(text_size, self.constants), default=1),
            head_size,
            head_variables,
        )


def clauses_of(body: Body, heads: frozenset[Atom]) -> Iterator[Clause]:
    """The clauses for the rules with this body. The order of `heads` has no influence."""
    ordered = sorted(heads, key=ascii) if len(heads) > 1 else list(heads)
    for start in range(0, len(ordered), HEADS_PER_CLAUSE):
        yield _Namer().clause(body, ordered[start : start + HEADS_PER_CLAUSE])
