"""What is fuzzed. A target takes any bytes, and raises only if it has found a fault.

tests/slick/test_fuzz_findings.py runs the same functions on the seeds and on all past findings.
"""

import io
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

from benchmarks.traces import authors_trace, signed_trace
from benchmarks.workloads import AGREEMENT
from justact.auditing.text import report_lines
from justact.auditing.traces import audit
from justact.brane import find_scenario
from justact.core.judge import judge
from justact.core.statements import Action, Statement
from justact.errors import InputError
from justact.scripts.simulation import Simulation
from justact.slick.engine import evaluate
from justact.slick.reader import parse_fact, parse_pattern
from justact.slick.source import decode
from justact.trace.format import chained
from justact_spec.slick.semantics import model
from justact_spec.slick.syntax import Bounds
from tests.slick.agreement import check_reader

_SMALL = Bounds(facts=8, depth=4, leaves=12)
_NOW = 1_800_000_000 * 10**9
_PREVIOUS = re.compile(rb'"prev":"[0-9a-f]*"')


def slick(data: bytes) -> None:
    """The reader equals the grammar, and on what it accepts the engine equals the spec."""
    try:
        text = decode(data, "p").text
    except InputError:
        text = data.decode("utf-8", "surrogateescape")
    for read_one in (parse_fact, parse_pattern):
        with suppress(InputError):
            read_one(text)
    policy = check_reader(text)
    if policy is not None:
        ours = evaluate(policy, _SMALL, _NOW)
        if all(len(rule.body) < 4 for rule in policy):
            specs = model(policy, _SMALL, _NOW)
            assert ours[:3] == (specs.trues, specs.unknowns, specs.bound_exceeded)


def trace(data: bytes) -> None:
    """An audit ends in a refusal or in a report that is safe to print."""
    # Under the default bound, a few mutants would take most of the time.
    with (
        patch("sys.stdin", io.TextIOWrapper(io.BytesIO(data))),
        patch("justact.auditing.auditor.judge", partial(judge, bounds=Bounds(facts=50, leaves=50))),
    ):
        try:
            report = audit(["-"])
        except InputError:
            return
    json.dumps(report.as_json())
    assert all(line.isprintable() for text in report_lines(report) for line in text.split("\n"))


def rechained(data: bytes) -> bytes:
    """Mends the hash chain, as a forger can. Otherwise no change would get past its own line."""
    head, lines = "", []
    for line in data.split(b"\n"):
        lines.append(_PREVIOUS.sub(f'"prev":"{head}"'.encode(), line))
        head = chained(head, lines[-1].strip())
    return b"\n".join(lines)


def signed(data: bytes) -> None:
    """As `trace`. One length in eight is not mended, so the chain's own checks are reached too."""
    trace(rechained(data) if len(data) % 8 else data)


def _slick_seeds() -> Iterator[bytes]:
    yield from (sentence.encode() + b"." for sentence in AGREEMENT.text.split("."))
    yield 'p "é". /* a /* b */ */ q X :- p X, !r X, X = _ not same{X (_ b)}. // c'.encode()
    yield b'n 10. n "-2.5". n x. p N if n N and { N + 1 >= 3 }. q N if n N and not p N.'
    yield b"d 2027-01-31T12:00+01:00. d now. p D if d D {now < D + (2 weeks)} {D > 2024-02-29}."
    yield "a b. X wins if X Y and not Y wins.\r\n".encode("utf-16")


def _small_actions() -> list[Action]:
    basis = Statement("consortium", "error if X says error. A reads d if actor A and ok.", "deal")
    texts = ("ok.", "error.", "p X.", "p x. p (X X) if p X.")
    return [Action("bob", basis, (Statement("surf", text, "note"),)) for text in texts]


def _authors_seeds() -> Iterator[bytes]:
    access = {"kind": "Read", "who": "bob", "id": ["d", ["e", "f"]], "context": "bob 1"}
    for action in _small_actions():
        last = {"kind": "Data", "event": {**access, "contents": [1, 2]}}
        yield b"".join(authors_trace([action])) + json.dumps(last).encode()


def _signed_seeds() -> Iterator[bytes]:
    yield from (b"".join(signed_trace([action])) for action in _small_actions())
    for name in ("isolated", "rogue"):
        simulation = Simulation(find_scenario(name), 0)
        simulation.run()
        yield b"".join(simulation.sandbox.trace())


class Target(NamedTuple):
    run: Callable[[bytes], None]
    seeds: Callable[[], Iterator[bytes]]
    longest: int


TARGETS = {
    "slick": Target(slick, _slick_seeds, 400),
    "authors": Target(trace, _authors_seeds, 4_000),
    "signed": Target(signed, _signed_seeds, 100_000),
}
