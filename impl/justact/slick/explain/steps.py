"""The parts of an explanation. None is nested in itself without limit, however long a chain.

Their fields are those of `why --json`, where rules and conditions are text. `origin` and
`conditions` give them as syntax.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar, cast

from justact.slick.printer import show_comparison, show_literal, show_rule
from justact.slick.reasoning.clauses import Origin
from justact_spec.slick.syntax import Compare, Fact, Holds, Literal

T = TypeVar("T")


def lazy(value: Callable[[Any], T]) -> T:
    """The default of a field that is computed when it is read. An audit prints few of its rules."""
    return cast("T", property(value))


@dataclass(frozen=True)
class _RuleUse:
    _origin: Origin = field(repr=False, compare=False)
    _conditions: tuple[Literal, ...] = field(repr=False, compare=False)
    rule: str = field(init=False, default=lazy(lambda use: show_rule(use.origin.rule)))
    author: str | None = field(init=False, default=lazy(lambda use: use.origin.author))
    file: str = field(init=False, default=lazy(lambda use: use.origin.name))
    line: int | None = field(init=False, default=lazy(lambda use: use.origin.line))
    reflected: bool = field(init=False, default=lazy(lambda use: use.origin.reflected))

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def conditions(self) -> tuple[Literal, ...]:
        """With the values of the variables filled in."""
        return self._conditions


@dataclass(frozen=True)
class Step(_RuleUse):
    """A rule concludes `fact`, since its `premises` are true and the `absent` facts are not."""

    fact: Fact
    premises: tuple[Fact, ...] = field(init=False, default=lazy(lambda step: step._facts(True)))
    absent: tuple[Fact, ...] = field(init=False, default=lazy(lambda step: step._facts(False)))
    comparisons: tuple[str, ...] = field(
        init=False, default=lazy(lambda step: tuple(map(show_comparison, step.compared)))
    )

    def _facts(self, positive: bool) -> tuple[Fact, ...]:
        return tuple(
            cast("Fact", cond.atom)
            for sign, cond in self.conditions
            if sign == positive and isinstance(cond, Holds)
        )

    @property
    def compared(self) -> tuple[Compare, ...]:
        return tuple(cond for _, cond in self.conditions if isinstance(cond, Compare))


class Proof(tuple[Step, ...]):
    """A proof tree with shared branches: each fact has one step, after those of its premises."""

    @property
    def root(self) -> Step:
        return self[-1]

    @cached_property
    def _by_fact(self) -> dict[Fact, Step]:
        return {step.fact: step for step in self}

    def branch(self, condition: Literal) -> Step | Literal:
        """The step that proves a premise. Any other condition is a leaf."""
        if condition.positive and isinstance(condition.cond, Holds):
            return self._by_fact[cast("Fact", condition.cond.atom)]
        return condition


@dataclass(frozen=True)
class Attempt(_RuleUse):
    """How far a rule came: the conditions that were `met`, and the one at which it `stopped`.

    Conditions are taken in their order, except that a check or a negation waits for its variables.
    No choice of values gets further.
    """

    met: tuple[str, ...] = field(
        init=False, default=lazy(lambda use: tuple(map(show_literal, use.conditions[:-1])))
    )
    stopped: str = field(init=False, default=lazy(lambda use: show_literal(use.conditions[-1])))
    unknown: bool
    """The condition is unknown, not false."""
    obstacle: Step | None
    """For `not F` with `F` true, the last step of its proof."""
    further: tuple["Attempt", ...] | None
    """For a missing fact, the rules that came closest to it; `None` where not looked into."""
    reason: str | None
    """What a comparison has to say, where the rule stopped at one or its obstacle rests on one."""
    detours: tuple["Detour", ...]
    because: Proof | None = None
    """For an obstacle that a rule concludes, its whole proof."""


@dataclass(frozen=True)
class Detour:
    """Another instance of a `condition` that was met, and the rules that came closest to it."""

    condition: str
    attempts: tuple[Attempt, ...]


@dataclass(frozen=True)
class Doubt(Step):
    """A step that would conclude an unknown fact, if its `comparison` were not unknown."""

    comparison: str
    reason: str


@dataclass(frozen=True)
class Link(Step):
    """A step that would conclude an unknown fact, but waits `on` another."""

    on: Fact
    negated: bool
