"""`check`: trying a claim of your own on the spec."""

import dis
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from itertools import pairwise
from textwrap import shorten
from types import CodeType, FrameType
from typing import Any

from hypothesis.errors import FailedHealthCheck, Unsatisfiable, UnsatisfiedAssumption

from justact.errors import InputError
from justact_proofs.generators import arguments
from justact_proofs.properties.checks import Check, Counterexample, Tally
from justact_proofs.properties.showing import show, show_arguments
from justact_proofs.theorems.claims import implies

_TESTS = ("CALL", "CALL_KW", "COMPARE_OP", "CONTAINS_OP", "IS_OP")


class _NoBool(Exception):
    """What a claim returned instead."""


@dataclass(frozen=True, repr=False)
class Result:
    """What `check` found. It is true if the claim `holds`, and prints as a report."""

    claim: str
    holds: bool
    """There was no counterexample, and the premise held. That is a test, and no proof."""
    cases: int
    premise_held: int
    """In how many of the cases. All of them, if the claim has no premise.

    Without `implies` or `@require`, it is how often the least used call or comparison in the
    claim's own body was reached. So `not premise or conclusion` is counted too.
    """
    counterexample: Mapping[str, Any] | None
    """The arguments of which the claim is false, by name."""
    crosshair: str
    """What CrossHair tried, or why it did not run."""
    report: str

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return self.report


@contextmanager
def _reaching(code: CodeType, counts: dict[int, int]) -> Iterator[None]:
    """Adds one for each instruction of the code that runs meanwhile."""
    reached: set[int] = set()

    def trace(frame: FrameType, event: str, _: object) -> Any:
        if frame.f_code is not code:
            return None
        frame.f_trace_opcodes = True
        if event == "opcode":
            reached.add(frame.f_lasti)
        return trace

    other = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(other)
        counts.update({offset: counts.get(offset, 0) + 1 for offset in reached})


def _rarest_part(code: CodeType, counts: Mapping[int, int], cases: int) -> int:
    """`not premise or conclusion` names no premise, but shows how often it got to the end."""
    instructions = list(dis.get_instructions(code))
    # Python 3.11 may do the work of a call in the instruction before it.
    reached = [
        max(counts.get(each.offset, 0), counts.get(before.offset, 0) * (before.opname == "PRECALL"))
        for before, each in pairwise(instructions)
        if each.opname in _TESTS
    ]
    return min(reached, default=cases) if counts else cases


def _as_theorem(claim: Callable[..., bool]) -> Callable[..., bool]:
    """An `@require` on the claim becomes its premise."""
    body = inspect.unwrap(claim)
    required = [each for group in getattr(claim, "__preconditions__", []) for each in group]

    @wraps(body)
    def theorem(**case: Any) -> bool:
        for each in required:
            if not each.condition(**{name: case[name] for name in each.condition_args}):
                return implies(False, True)
        answer = (body if required else claim)(**case)
        if not isinstance(answer, bool):
            raise _NoBool(shorten(show(answer), 80))
        return implies(True, answer) if required else answer

    return theorem


def _symbolically(theorem: Callable[..., bool]) -> tuple[str, dict[str, Any] | None]:
    from justact_proofs.symbolic.exploring import explore

    scope, parameters = inspect.unwrap(theorem).__globals__, inspect.signature(theorem).parameters
    hints = {name: p.annotation for name, p in parameters.items() if p.default is p.empty}
    for name, hint in hints.items():
        is_postponed = isinstance(hint, str) and "..." not in hint
        hints[name] = eval(hint, scope) if is_postponed else hint
    tried, case = explore(theorem, hints)
    return tried, case if case is not None and not theorem(**case) else None


def _false(name: str, tally: Tally, case: Any, crosshair: str, report: str) -> Result:
    return Result(name, False, tally.cases, tally.premise_true, case, crosshair, report)


def check(
    claim: Callable[..., bool], *, cases: int = 200, seed: int = 0, replay: str = ""
) -> Result:
    """Tries a claim with Hypothesis and, where its types allow, with CrossHair.

    The claim is a function that returns a bool, with parameters that are annotated with the spec's
    types. Write its premise with `implies`. A case on which it raises is a counterexample too.
    `replay` takes the text that a counterexample gives.
    """
    if not inspect.isfunction(claim) or not inspect.isfunction(body := inspect.unwrap(claim)):
        raise InputError(f"check takes a function that returns a bool, and got {claim!r:.80}")
    if type(cases) is not int or cases < 1 or type(seed) is not int or type(replay) is not str:
        raise InputError(
            f"check needs cases above 0, a whole seed and a text: {cases=}, {seed=}, {replay=}"
        )
    name, theorem, tally, counts = claim.__name__, _as_theorem(claim), Tally(), dict[int, int]()
    raised = [""]

    @wraps(theorem)
    def traced(**case: Any) -> bool:
        try:
            with _reaching(body.__code__, counts):
                answer = theorem(**case)
        except (_NoBool, UnsatisfiedAssumption):
            raise
        except Exception as error:
            raised.append(f"It raises {shorten(f'{type(error).__name__}: {error}', 200)}\n")
            return False
        raised.extend([""] * (not answer))
        return answer

    trial = Check(traced, arguments(claim), again=f"check({name}, replay={{!r}})")
    try:
        trial.search(tally, cases, seed, replay=replay)
    except Counterexample as found:
        report = str(found).replace("To replay: ", f"{raised[-1]}To replay: ")
        return _false(name, tally, found.case, "not run", report)
    except _NoBool as error:
        raise InputError(f"{name} must return a bool, and returned {error}") from None
    except (Unsatisfiable, FailedHealthCheck):
        return _false(name, tally, None, "not run", f"{name} is not shown: too few cases fit it.")
    tried, case = ("not run", None) if replay else _symbolically(theorem)
    if case is not None:
        report = f"{name} is false, as CrossHair found, with\n{show_arguments(case)}"
        return _false(name, tally, case, tried, f"{report}\nTo replay: {name}(**{case!r})")
    held, what = tally.premise_true, "Its premise held"
    if not tally.has_premise:
        held = _rarest_part(body.__code__, counts, tally.cases)
        what = "It has no `implies`. Its least used condition was asked"
    verdict = "has no counterexample" if held else "is not shown: its premise never held"
    report = f"{name} {verdict}.\n{what} in {held} of {tally.cases} cases.\nCrossHair: {tried}."
    return Result(name, held > 0, tally.cases, held, None, tried, report)
