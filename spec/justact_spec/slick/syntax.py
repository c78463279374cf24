"""The abstract syntax of Slick.

The rule `error if Anyone reads Data and not Anyone is trusted.` is this value:

    Rule("error", (
        Literal(True, Holds((Var("Anyone"), "reads", Var("Data")))),
        Literal(False, Holds((Var("Anyone"), "is", "trusted"))),
    ))

Theorems: `print_then_parse`.
"""

import typing
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

Fact: TypeAlias = "str | tuple[Fact, ...]"
"""A tree of constants. `bob reads (data 1)` is `("bob", "reads", ("data", "1"))`.

No position is special: there are no predicate names, so facts can follow English word order.

Paper: Definition 4.1.
"""


@dataclass(frozen=True, slots=True)
class Var:
    """Stands for any fact, the same one throughout a rule."""

    name: str


@dataclass(frozen=True, slots=True)
class Wildcard:
    """`_` stands for any fact, and for another each time that it occurs.

    Not in the paper's definitions, though its policies use it.
    """


Atom: TypeAlias = "str | Var | Wildcard | tuple[Atom, ...]"
"""A fact with holes. Every fact is an atom.

Paper: Definition 4.1. The print has no wildcard.
"""


@dataclass(frozen=True, slots=True)
class Holds:
    """The condition that an atom is true. The paper calls this constructor `True`."""

    atom: Atom


@dataclass(frozen=True, slots=True)
class Same:
    """The check that every two of the atoms are the same."""

    atoms: tuple[Atom, ...]


@dataclass(frozen=True, slots=True)
class Diff:
    """The check that every two of the atoms differ. With three or more, this is not `not same`."""

    atoms: tuple[Atom, ...]


@dataclass(frozen=True, slots=True)
class Now:
    """The bare word `now` in a comparison: the moment of the judgement. It is no atom.

    Not in the paper.
    """


Operand: TypeAlias = "Atom | Now"
Side: TypeAlias = tuple[Operand, ...]
"""One operand, or two that are added."""

Operator: TypeAlias = typing.Literal["<", "<=", ">", ">="]


@dataclass(frozen=True, slots=True)
class Compare:
    """The comparison of two values (see `values`), as in `{ now <= Day + (365 days) }`.

    Not in the paper.
    """

    left: Side
    operator: Operator
    right: Side

    @property
    def atoms(self) -> tuple[Atom, ...]:
        """The operands other than `now`."""
        return tuple([each for each in self.left + self.right if not isinstance(each, Now)])


Cond: TypeAlias = Holds | Same | Diff | Compare


class Literal(NamedTuple):
    """A condition with its sign: `positive` is false after `not`."""

    positive: bool
    cond: Cond


class Rule(NamedTuple):
    """The head is true wherever the whole body is. A text with several heads is several rules.

    Paper: Definition 4.2. The print has no comparison among the conditions.
    """

    head: Atom
    body: tuple[Literal, ...] = ()


Policy: TypeAlias = tuple[Rule, ...]
"""Safe rules (see `safety`). Policies combine by concatenation.

Paper: Definition 4.6. Here safety is a precondition of `model`, and no part of the type.
"""


class Bounds(NamedTuple):
    """How much a policy may derive (see `semantics`). All agents of a system use the same.

    Not in the paper, which has one bound, on the steps of inference.
    """

    facts: int = 30_000
    depth: int = 100
    leaves: int = 1_000


DEFAULT_BOUNDS = Bounds()
