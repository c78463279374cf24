"""Explanations as plain data. None is nested in itself without limit, however long a chain."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal as OneOf
from typing import TypeAlias, cast

from justact.slick.reasoning.clauses import Origin
from justact_spec.slick.syntax import Atom, Compare, Fact, Holds, Literal

Status: TypeAlias = OneOf["true", "false", "unknown", "undecided"]


@dataclass(frozen=True)
class Step:
    """One use of a rule: its conditions, in their order, with every variable filled in."""

    fact: Fact
    origin: Origin
    conditions: tuple[Literal, ...]

    def _facts(self, positive: bool) -> tuple[Fact, ...]:
        return tuple(
            cast("Fact", cond.atom)
            for sign, cond in self.conditions
            if sign == positive and isinstance(cond, Holds)
        )

    @property
    def premises(self) -> tuple[Fact, ...]:
        return self._facts(positive=True)

    @property
    def absent(self) -> tuple[Fact, ...]:
        return self._facts(positive=False)

    @property
    def comparisons(self) -> tuple[Compare, ...]:
        return tuple(cond for _, cond in self.conditions if isinstance(cond, Compare))


@dataclass(frozen=True)
class Proof:
    """A proof tree with shared branches: each fact has one step, after those of its premises."""

    steps: tuple[Step, ...]

    @property
    def root(self) -> Step:
        return self.steps[-1]

    @cached_property
    def _by_fact(self) -> dict[Fact, Step]:
        return {step.fact: step for step in self.steps}

    def step(self, fact: Fact) -> Step:
        """The step that proves the root or a premise."""
        return self._by_fact[fact]


@dataclass(frozen=True)
class Attempt:
    """How far a rule came: the conditions that were `met`, and the one at which it `stopped`.

    Conditions are taken in their order, except that a check or a negation waits for its variables.
    No choice of values gets further.
    """

    origin: Origin
    met: tuple[Literal, ...]
    stopped: Literal
    unknown: bool
    """The condition is unknown, not false."""
    obstacle: Step | None = None
    """For `not F` with `F` true, the last step of its proof."""
    further: tuple["Attempt", ...] | None = None
    """For a missing fact, the rules that came closest to it; `None` where not looked into."""
    reason: str | None = None
    """What a comparison has to say, where the rule stopped at one or its obstacle rests on one."""
    detours: tuple["Detour", ...] = ()


@dataclass(frozen=True)
class Detour:
    """Another instance of a condition that was met, and the rules that came closest to it."""

    condition: Literal
    attempts: tuple[Attempt, ...]


@dataclass(frozen=True)
class Doubt:
    """A rule would conclude an unknown fact, if its `comparison` were not unknown."""

    step: Step
    comparison: Compare
    reason: str


@dataclass(frozen=True)
class Link:
    """An unknown fact, and an unknown condition of a rule that would otherwise conclude it."""

    step: Step
    on: Fact
    negated: bool


@dataclass(frozen=True)
class Explanation:
    """Why a fact has its status. A true fact has a proof, unless the policy exceeds the bound."""

    fact: Atom
    """For a question with `_`, a true instance, or an unknown one, or else the question."""
    status: Status
    proof: Proof | None = None
    attempts: tuple[Attempt, ...] = ()
    """For a fact that is not true, the rules that could conclude it, closest first."""
    omitted: int = 0
    """How many more such rules there are."""
    chain: tuple[Link, ...] = ()
    """For an unknown fact, the links from it to the cycle or the doubt."""
    cycle: tuple[Link, ...] = ()
    """Links of which the last leads back to the first, and at least one is negated."""
    bound_exceeded: bool = False
    cut_short: bool = False
    """The status is known, but explaining it took too much work."""
    doubt: Doubt | None = None
    """In place of a cycle."""
    others: int = 0
    """How many more instances of the question have this status."""
