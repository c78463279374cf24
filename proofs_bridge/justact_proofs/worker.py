"""A process that runs checks. It reads orders and prints outcomes, each as a line of JSON.

It loads the libraries once, and nothing of the spec or the implementation. For each order it forks,
so that a check starts warm, sees no other's caches, and can import a mutant in place of a module.
"""

import gc
import io
import json
import linecache
import os
import resource
import signal
import sys
import time
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from math import inf
from types import CodeType
from typing import Any

from justact_proofs.watching.definitions import Status, again, try_definition

CONFIRMED = "info: Confirmed over all paths."
GRACE = 8
"""The seconds after a sample's `until` at which its processes are ended."""
# Not `crosshair.main`: importing that turns off all contracts.
_LIBRARIES = (
    *("hypothesis.stateful", "crosshair.core", "icontract", "msgspec", "lark", "rich.console"),
    "cryptography.hazmat.primitives.hpke",
)


@dataclass(frozen=True)
class Order:
    """`source` takes the place of `file`, such as `justact/core/ledger.py`."""

    checks: list[str]
    seed: int
    cases: int
    runs: int
    file: str = ""
    source: str = ""
    cpu_seconds: int | None = None
    until_caught: bool = False
    slow_contracts: bool = False
    seconds: float | None = None
    """For a sample: how long each search may take. All end at the time `until`."""
    until: float | None = None
    replay: str = ""
    profile: bool = False
    """Whether each outcome lists the functions that were `called`."""


@dataclass(frozen=True)
class Outcome:
    """Only a counterexample refutes. A crash, a timeout or a vacuous property is `failed`.

    In a sample, a check is `skipped` if time was up, or if no case met its premise.
    """

    check: str
    status: Status
    detail: str = ""
    tallies: dict[str, dict[str, int]] = field(default_factory=dict)
    seconds: float = 0.0
    called: list[str] = field(default_factory=list)


def read_crosshair(check: str, output: str) -> Outcome:
    """CrossHair exits 0 when it gives up, so nothing counts but what it prints."""
    lines = output.splitlines()
    if len(lines) == 1 and lines[0].endswith(CONFIRMED):
        return Outcome(check, "held")
    refuted = ": error: false when calling " in output or ": error: ViolationError" in output
    return Outcome(check, "refuted" if refuted else "failed", output or "nothing was checked")


@cache
def _remember_contracts() -> None:
    """CrossHair looks for a function's contracts anew at each call, in a third of all its time."""
    from crosshair.condition_parser import CompositeConditionParser as Parser

    parse, known = Parser.get_fn_conditions, dict[tuple[int, ...], Any]()

    def remembering(self: Parser, fn: Any) -> Any:
        key = id(self), id(fn.context), id(fn.descriptor)
        if key not in known:  # Keeping the objects keeps their ids from being used again.
            known[key] = parse(self, fn), self, fn
        return known[key][0]

    Parser.get_fn_conditions = remembering  # type: ignore[method-assign]


def _crosshair(*arguments: str) -> str:
    from crosshair.main import unwalled_main

    _remember_contracts()
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
        unwalled_main(["check", "--report_all", *arguments])
    return output.getvalue()


def _property(name: str, order: Order, seconds: float | None) -> Outcome:
    from justact_proofs.properties.catalogue import PROPERTIES, WEIGHTS
    from justact_proofs.properties.checks import Tally

    check, tally = replace(PROPERTIES[name], again=f"{again(name)} {{}}"), Tally()
    cases = round(order.cases * WEIGHTS.get(name, 1))
    check.search(
        tally, cases, order.seed, shrink=not order.file, seconds=seconds or inf, replay=order.replay
    )
    if seconds is None and not order.replay:
        tally.require_substance(str(check))
    status: Status = "held" if tally.premise_true or order.replay else "skipped"
    return Outcome(name, status, tallies={str(check): asdict(tally)})


def run_check(check: str, order: Order) -> Outcome:
    seconds = order.seconds and min(order.seconds, (order.until or inf) - time.time())
    if seconds is not None and seconds <= 0:
        return Outcome(check, "skipped")
    if check.startswith("tests/"):
        import pytest

        code = pytest.main(
            ["-x", "-p", "no:cacheprovider", "-p", "no:terminal", "-o", "addopts=", check]
        )
        return Outcome(check, "failed" if code else "held")
    if "." in check:
        return Outcome(check, *try_definition(check, seconds or 5, _crosshair))
    from justact_proofs.properties.catalogue import PROPERTIES
    from justact_proofs.properties.checks import Counterexample, Vacuous
    from justact_proofs.remembering import remembering_ledgers

    try:
        if check in PROPERTIES:
            with remembering_ledgers():
                return _property(check, order, seconds)
        from justact_proofs.machines.rules import MACHINES
        from justact_proofs.registry import HARNESSES

        if check in HARNESSES:
            return read_crosshair(check, _crosshair(f"{HARNESSES[check].__module__}.{check}"))
        # Under one seed, the machines for the two modes would take the same steps.
        seed = order.seed + list(MACHINES).index(check)
        with remembering_ledgers():
            tallies = MACHINES[check](order.runs, seed, shrink=not order.file and seconds is None)
    except AssertionError as error:
        said = "".join(traceback.format_exception_only(error))
        return Outcome(
            check, "refuted", said.removeprefix(f"{Counterexample.__module__}.Counterexample: ")
        )
    except Vacuous:
        if seconds is None:
            raise
        return Outcome(check, "skipped")
    return Outcome(check, "held", tallies={name: asdict(t) for name, t in tallies.items()})


class _Planted(SourceFileLoader):
    """Finds one module where it is, and loads other source for it."""

    def __init__(self, file: str, source: str) -> None:
        super().__init__(file.removesuffix(".py").removesuffix("/__init__").replace("/", "."), "")
        self._source = source
        if self.name in sys.modules:
            raise ImportError(f"{self.name} is loaded already, and would pass for its mutant")

    def find_spec(
        self, name: str, path: Sequence[str] | None, _: object = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == self.name else None
        if spec is not None and spec.origin is not None:
            spec.loader, self.path = self, spec.origin
            # icontract and CrossHair read the source of contracts.
            lines = self._source.splitlines(keepends=True)
            linecache.cache[self.path] = (len(self._source), None, lines, self.path)
        return spec

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._source, self.path)


def _carry_out(order: Order) -> None:
    import icontract

    if order.cpu_seconds is not None:
        resource.setrlimit(resource.RLIMIT_CPU, (order.cpu_seconds, order.cpu_seconds))
        resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
    if order.file:
        sys.meta_path.insert(0, _Planted(order.file, order.source))
    if order.until is not None:
        signal.setitimer(signal.ITIMER_REAL, max(1.0, order.until + GRACE - time.time()))
    icontract.SLOW = order.slow_contracts
    started, codes = 0.0, set[CodeType]()
    if order.profile:
        sys.settrace(lambda frame, *_: codes.add(frame.f_code))
    for check in order.checks:
        try:
            with redirect_stdout(sys.stderr):
                outcome = run_check(check, order)
        except Exception:
            outcome = Outcome(check, "failed", traceback.format_exc(-3 if order.seconds else None))
        spent, started = time.process_time() - started, time.process_time()
        called = sorted({f"{code.co_filename}:{code.co_name}" for code in [*codes]})
        print(json.dumps(asdict(replace(outcome, seconds=spent, called=called))), flush=True)
        if order.until_caught and outcome.status in ("refuted", "failed"):
            break


def _warm_up() -> None:
    from hypothesis import Phase, find, settings
    from hypothesis import strategies as st

    for library in _LIBRARIES:
        import_module(library)
    # On its first draws, Hypothesis looks through every loaded module and all of Unicode.
    first = settings(database=None, derandomize=True, phases=[Phase.generate])
    find(st.tuples(st.integers(0, 999), st.text()), all, settings=first)
    gc.freeze()
    gc.set_threshold(50_000)


def _end_with(child: int, *_: object) -> None:
    with suppress(ProcessLookupError):
        os.kill(child, signal.SIGKILL)
    os._exit(1)


def serve() -> None:
    """After an order's outcomes comes a line with the exit code of its process."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _warm_up()
    for line in sys.stdin:
        if (child := os.fork()) == 0:
            try:
                _carry_out(Order(**json.loads(line)))
            except BaseException:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        signal.signal(signal.SIGTERM, partial(_end_with, child))
        status = os.waitpid(child, 0)[1]
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        print(os.waitstatus_to_exitcode(status), flush=True)


if __name__ == "__main__":
    serve()
