"""Trying a theorem on many cases, and counting those that meet its premise."""

import inspect
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, TypeAlias

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st
from hypothesis.control import current_build_context
from hypothesis.core import encode_failure
from hypothesis.errors import DidNotReproduce, InvalidArgument

from justact.errors import InputError
from justact_proofs.properties.showing import show_arguments
from justact_proofs.theorems.claims import recording_premises

Theorem: TypeAlias = Callable[..., bool]
LEAST_PREMISE_SHARE = 0.10
SHRINKING_SECONDS = 6
"""In a search that has a limit on its time."""


class Counterexample(AssertionError):
    """A theorem is false of some arguments."""

    case: Mapping[str, Any] | None = None


class _OutOfTime(BaseException):
    """Hypothesis would take any plain exception for a failure."""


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
    again: str = ""
    """How to replay a counterexample, with `{}` for its text. By default, with `replay`."""

    def __str__(self) -> str:
        return self.theorem.__name__

    @property
    def claim(self) -> str:
        return " ".join((inspect.getdoc(self.theorem) or "").partition("\n\n")[0].split())

    def __call__(self, examples: int = 200, seed: int = 0, *, shrink: bool = True) -> Tally:
        """Raises `AssertionError` with a small counterexample, or `Vacuous`."""
        tally = Tally()
        self.search(tally, examples, seed, shrink=shrink)
        tally.require_substance(str(self))
        return tally

    def replay(self, text: str) -> None:
        """Tries again the one case that a counterexample gave as this text."""
        self.search(Tally(), 1, 0, replay=text)

    def fails_on(self, tally: Tally, case: Mapping[str, object]) -> bool:
        try:
            return not tally.holds(self.theorem, **{**self.fixed, **case})
        except Exception as error:
            error.add_note(f"while trying {self} with\n{show_arguments(case)}")
            raise

    @cached_property
    def fixed(self) -> Mapping[str, object]:
        return {k: v for k, v in self.definitions.items() if k in parameters(self.theorem)}

    def _counterexample(self, case: Mapping[str, object], text: str) -> Counterexample:
        again = (self.again or "check.replay({!r})").format(text)
        claim = f"\nIt claims: {self.claim}" * bool(self.claim)
        found = Counterexample(
            f"{self} is false with\n{show_arguments(case)}{claim}\nTo replay: {again}"
        )
        found.case = case
        return found

    def search(
        self,
        tally: Tally,
        examples: int,
        seed: int,
        *,
        shrink: bool = True,
        seconds: float = inf,
        replay: str = "",
    ) -> None:
        """Raises `Counterexample`. The tally counts the cases up to the first that fails."""
        until, failures = time.monotonic() + seconds, list[tuple[Mapping[str, object], bytes]]()

        @hypothesis.seed(seed)
        @settings(examples, shrink)
        @hypothesis.given(self.cases)
        def attempt(drawn: object) -> None:
            nonlocal until
            for case in self.split(drawn):
                if self.fails_on(Tally() if failures else tally, case):
                    if not failures and seconds < inf:
                        until = time.monotonic() + SHRINKING_SECONDS
                    failures.append((case, encode_failure(current_build_context().data.choices)))
                    raise Counterexample
            if time.monotonic() > until:
                raise _OutOfTime

        if replay:
            attempt = hypothesis.reproduce_failure(hypothesis.__version__, replay.encode())(attempt)
        try:
            attempt()
        except (Counterexample, _OutOfTime):
            pass
        except (DidNotReproduce, InvalidArgument):
            if not replay:
                raise
            if not tally.cases:
                raise InputError(f"{replay!r} is no case of {self} as it is now") from None
        if failures:
            # Hypothesis only ever goes on to a smaller one.
            raise self._counterexample(failures[-1][0], failures[-1][1].decode())
