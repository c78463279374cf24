"""The extracted ledger, the spec and the implementation agree on generated histories."""

from dataclasses import replace

import pytest

from justact.core import standing
from justact.core.epoch import Epoch
from justact.core.ledger import Ledger
from justact_proofs.coq.ledger import OfCopy, OfPosition, OfRequest, extracted_ledger
from justact_proofs.coq.project import CoqError
from justact_proofs.dialect import SLICK
from justact_spec.ledger import accesses, history, roster, verdicts
from tests.coq.comparisons import Disagreement
from tests.coq.editing import edit
from tests.coq.histories import on_histories


@pytest.fixture(scope="module")
def ledger(reference):
    with extracted_ledger(reference, SLICK) as driver:
        yield driver


def test_histories(ledger):
    seen = on_histories(ledger)
    assert seen["histories"] >= 150
    questions = ["accepts", *OfCopy._fields, *OfPosition._fields, *OfRequest._fields]
    answers = [(e, name, answer) for e in (1, 2) for name in questions for answer in (True, False)]
    impossible = {(1, name, True) for name in ("lapsed", "write_justified", "write_lapsed")}
    assert {answer for answer in answers if seen[answer] < 3} == impossible


IN_COQ = {
    "a withdrawn copy counts": (
        "Ledger.Verdicts",
        "negb ((author dialect message, copy) among withdrawn ledger)",
        "true",
    ),
    "a mark is compared by its length": (
        "Ledger.History",
        "(firstn position (entries ledger) == seen mark)",
        "(length (firstn position (entries ledger)) == position)",
    ),
}


@pytest.mark.parametrize("fault", IN_COQ)
def test_a_fault_in_coq(copy, fault):
    module, right, wrong = IN_COQ[fault]
    edit(copy.source(module), right, wrong)
    with extracted_ledger(copy, SLICK) as faulty, pytest.raises(Disagreement, match="the spec"):
        on_histories(faulty, shrink=False)


def _listed_once(roster):
    return replace(roster, administrators=tuple(dict.fromkeys(roster.administrators)), threshold=1)


# Each is a definition, and how to make a wrong one from the right one.
IN_SPEC = {
    "an administrator can be listed twice": (
        (roster, "well_formed"),
        lambda right: lambda roster: right(roster) or right(_listed_once(roster)),
    ),
    "a retired key acts": ((history, "acts"), lambda _: history.vouches),
    "a deed can be replayed": ((history, "subject"), lambda _: lambda deed: object()),
    "a verdict follows the present": (
        (verdicts, "rewound"),
        lambda _: lambda dialect, ledger, position: ledger,
    ),
    "nothing is an agreement": ((verdicts, "is_agreement"), lambda _: lambda *_: False),
    "an actor can leave and come back": ((accesses, "member_since"), lambda _: lambda *_: True),
    "five minutes are too long": ((accesses, "SKEW"), lambda right: right - 1),
}

IN_IMPLEMENTATION = {
    "any mark is on record": ((Ledger, "on_record"), lambda _: lambda *_: True),
    "a withdrawal takes nothing back": ((Ledger, "withdrawn_at"), lambda _: lambda *_: None),
    "every administrator approves": (
        (Epoch, "approvers"),
        lambda _: lambda epoch, change: epoch.roster.administrators,
    ),
    "an action never falls": (
        (standing.KnownAction, "_taken_back"),
        lambda _: lambda *_: None,
    ),
    "five minutes are too long": ((standing, "SKEW"), lambda right: right - 1),
}

IN_PYTHON = {"spec": IN_SPEC, "implementation": IN_IMPLEMENTATION}


@pytest.mark.parametrize(("side", "fault"), [(s, f) for s in IN_PYTHON for f in IN_PYTHON[s]])
def test_a_fault_in_python(ledger, monkeypatch, side, fault):
    (owner, name), spoil = IN_PYTHON[side][fault]
    monkeypatch.setattr(owner, name, spoil(getattr(owner, name)))
    with pytest.raises(Disagreement, match=f"^Coq differs from the {side}\n"):
        on_histories(ledger, shrink=False)


def test_a_driver_that_stops_gives_an_error_and_no_answer(reference):
    stopped = pytest.raises(CoqError, match="stopped before it answered `state`")
    with extracted_ledger(reference, SLICK) as driver, stopped:
        driver.state(0)
