"""What the machines share: steps that are written down as they run, and checked afterwards."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache, wraps
from random import Random
from tempfile import NamedTemporaryFile
from typing import Any, Concatenate, ParamSpec, TypeAlias, TypeVar

from justact.auditing.recheck.dialect import RememberingSlick
from justact.auditing.report import Report
from justact.auditing.traces import audit
from justact.errors import RefusedError
from justact.slick.reader import parse
from justact.trace.events import Event
from justact_proofs.properties.checks import Counterexample, Tally, Theorem
from justact_proofs.theorems.runs import audit_is_exact, enactments
from justact_spec.runtime.configs import Reconfiguration, permitted_to_enact
from justact_spec.runtime.messages import Action, Message
from justact_spec.slick.syntax import Bounds, Fact

Written: TypeAlias = tuple[str, str]
"""A message as its author and its text."""

Step = ParamSpec("Step")
S = TypeVar("S", bound="Script")
D = TypeVar("D", bound="Diced")


@lru_cache(maxsize=512)
def message_of(written: Written) -> Message:
    return Message(written[0], parse(written[1]))


def action_of(actor: str, basis: Written, extra: Sequence[Written]) -> Action:
    return Action(actor, message_of(basis), tuple(map(message_of, extra)))


def step(method: Callable[Concatenate[S, Step], None]) -> Callable[Concatenate[S, Step], None]:
    """Adds the call to the script, and checks everything after it. An error shows the script."""

    @wraps(method)
    def recorded(scenario: S, /, *args: Step.args, **kwargs: Step.kwargs) -> None:
        arguments = [*map(repr, args), *(f"{k}={v!r}" for k, v in kwargs.items() if v is not False)]
        scenario.script.append(f"run.{method.__name__}({', '.join(arguments)})")
        try:
            method(scenario, *args, **kwargs)
            scenario.check()
        except Exception as error:
            error.add_note("\n".join(["To see it again, run this:", "", *scenario.script]))
            raise

    return recorded


def seeded(method: Callable[[D], None]) -> Callable[[D, int], None]:
    """A step whose seed makes all its choices."""

    @wraps(method)
    def with_dice(run: D, seed: int) -> None:
        run.dice.seed(seed)
        with run.stepping():
            method(run)

    return step(with_dice)


def accepts(attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except RefusedError:
        return False
    return True


def audited(trace: Iterable[bytes], at: int | None = None) -> tuple[Report, list[Event]]:
    events: list[Event] = []
    with NamedTemporaryFile(suffix=".jsonl") as file:
        file.write(b"".join(trace))
        file.flush()
        return audit([file.name], observe=lambda event, _: events.append(event), at=at), events


class Script:
    """The steps so far, as Python, and how often each theorem was tried after them."""

    def __init__(self, *arguments: object) -> None:
        kind = type(self)
        self.script = [
            f"from {kind.__module__} import {kind.__name__}",
            f"run = {kind.__name__}({', '.join(map(repr, arguments))})",
        ]
        self.tallies: defaultdict[str, Tally] = defaultdict(Tally)

    def check(self) -> None:
        raise NotImplementedError

    def claim(self, theorem: Theorem, *args: Any) -> None:
        if not self.tallies[theorem.__name__].holds(theorem, *args):
            raise Counterexample(f"{theorem.__name__} is false after the last step")

    def expect(self, what: str, actual: object, expected: object) -> None:
        if actual != expected:
            raise Counterexample(f"{what}: {actual!r}, where the spec has {expected!r}")


class Diced(Script):
    """A run of `seeded` steps. It starts with `FIRST`, and ends with `LAST`."""

    FIRST: tuple[str, ...] = ()
    LAST: tuple[str, ...] = ()

    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        self.dice = Random(0)

    def chance(self, share: float) -> bool:
        return self.dice.random() < share

    def stepping(self) -> AbstractContextManager[object]:
        """What goes round each step."""
        return nullcontext()

    def close(self) -> None:
        """Also after a failure."""


class Scenario(Script):
    """`history` and `accesses` are what really happened, whatever any trace says."""

    def __init__(self, bounds: Bounds, *arguments: object) -> None:
        super().__init__(*arguments)
        self.language = RememberingSlick(bounds)
        self.history: list[Reconfiguration[Message]] = []
        self.accesses: list[tuple[Fact, bool]] = []

    def verdicts(self) -> list[bool]:
        return [permitted_to_enact(self.language, *pair) for pair in enactments(self.history)]

    def check_audit(self, trace: Iterable[bytes]) -> tuple[Report, list[Event]]:
        """The audit of the trace so far must find what really happened, and nothing else."""
        report, events = audited(trace)
        found = [action.permitted for action in report.actions]
        self.claim(audit_is_exact, self.language, self.history, found)
        self.expect("the audit's undecided actions", found.count(None), 0)
        # Agents who never hear from each other have no order between their accesses.
        accesses = [(access.event.effect, access.justified) for access in report.accesses]
        self.expect(
            "the audit's accesses", *(sorted(a, key=repr) for a in (accesses, self.accesses))
        )
        all_well = all(found) and all(justified for _, justified in self.accesses)
        self.expect("the audit's `well_behaved`", report.well_behaved, all_well)
        return report, events
