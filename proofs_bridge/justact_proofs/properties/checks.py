"""Trying a theorem on many cases, and counting those that meet its premise."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st

from justact_proofs.properties.showing import show_arguments
from justact_proofs.theorems.claims import recording_premises

Theorem: TypeAlias = Callable[..., bool]
LEAST_PREMISE_SHARE = 0.10


class Counterexample(AssertionError):
    """A theorem is false of some arguments."""


class Vacuous(Exception):
    """A theorem's premise held so rarely that next to nothing was checked."""


@dataclass
class Tally:
    """How many cases were tried, and how many met the premise, if the theorem has one."""

    cases: int = 0
    premise_true: int = 0
    has_premise: bool = False

    def holds(self, theorem: Theorem, *args: Any, **kwargs: Any) -> bool:
        """Tries one more case."""
        with recording_premises() as premises:
            result = theorem(*args, **kwargs)
        self.cases += 1
        self.premise_true += all(premises)
        self.has_premise |= bool(premises)
        return result

    def require_substance(self, name: str) -> None:
        if not self.cases or self.premise_true < LEAST_PREMISE_SHARE * self.cases:
            raise Vacuous(
                f"{name}: the premise held in {self.premise_true} of {self.cases} cases, which is "
                f"under {LEAST_PREMISE_SHARE:.0%}. Generate more cases that meet it."
            )


def settings(examples: int, shrink: bool, **more: Any) -> hypothesis.settings:
    """Settings under which nothing depends on the clock, on chance or on an earlier run."""
    return hypothesis.settings(
        max_examples=examples,
        phases=[Phase.generate, Phase.shrink] if shrink else [Phase.generate],
        deadline=None,
        database=None,
        derandomize=True,
        suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large],
        report_multiple_bugs=False,
        verbosity=Verbosity.quiet,
        **more,
    )


def parameters(theorem: Theorem) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(theorem).parameters


@dataclass(frozen=True)
class Check:
    """One theorem, with a source of cases. Call it to try them."""

    theorem: Theorem
    cases: st.SearchStrategy[Any]
    definitions: Mapping[str, object] = field(default_factory=dict)
    """Arguments that are the same in every case. The theorem gets those that it names."""
    split: Callable[[Any], Iterable[Mapping[str, object]]] = lambda case: [case]
    """The cases in one drawn value, where that is costly and holds several."""

    def __str__(self) -> str:
        return self.theorem.__name__

    def __call__(self, examples: int = 200, seed: int = 0, *, shrink: bool = True) -> Tally:
        """Raises `AssertionError` with a small counterexample, or `Vacuous`."""
        tally = Tally()
        fixed = {k: v for k, v in self.definitions.items() if k in parameters(self.theorem)}

        @hypothesis.seed(seed)
        @settings(examples, shrink)
        @hypothesis.given(self.cases)
        def attempt(drawn: object) -> None:
            for case in self.split(drawn):
                try:
                    held = tally.holds(self.theorem, **{**fixed, **case})
                except Exception as error:
                    error.add_note(f"while trying {self} with\n{show_arguments(case)}")
                    raise
                if not held:
                    raise Counterexample(f"{self} is false with\n{show_arguments(case)}")

        attempt()
        tally.require_substance(str(self))
        return tally
