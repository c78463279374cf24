"""Nothing goes unchecked in silence."""

from dataclasses import replace

import pytest

from justact_proofs import registry, theorems
from justact_proofs.manual.table import refreshed
from justact_proofs.mutants import MUTANTS
from justact_proofs.registry import ENTRIES, HARNESSES, bound_of, gaps
from tests.support import ROOT


def test_there_are_no_gaps():
    assert gaps() == []
    assert sorted(entry.name for entry in ENTRIES) == theorems.__all__


@pytest.mark.parametrize(
    ("name", "value", "gap"),
    [
        ("ENTRIES", ENTRIES[1:], "the theorem growing_refl is not in the registry"),
        ("PROPERTIES", {}, "no property or machine checks growing_refl"),
        ("HARNESSES", {}, "the harness growth_is_reflexive is not in the registry"),
        ("MUTANTS", (), "growth_is_reflexive has no mutant"),
        ("MUTANTS", (), "no mutant shows that the checks of dec_safe can fail"),
        ("ENTRIES", [replace(ENTRIES[0], harnesses=())], "needs either a harness or the reason"),
        ("MUTANTS", [replace(MUTANTS[0], caught_by=("x",))], "must name checks that exist"),
        ("MUTANTS", [replace(MUTANTS[0], old="gone")], "finds it 0 times"),
        ("MUTANTS", [replace(MUTANTS[0], old="keeps_actions")], "finds it 2 times"),
        ("MUTANTS", [replace(MUTANTS[0], file="justact/gone.py")], "finds it 0 times"),
    ],
)
def test_a_gap_is_found(monkeypatch, name, value, gap):
    monkeypatch.setattr(registry, name, value)
    assert any(gap in found for found in gaps())


def test_a_bound_is_read_from_the_harness():
    assert bound_of(HARNESSES["sourced_is_decided"]) == "stated ≤ 3; extra ≤ 2"


@pytest.mark.parametrize("harness", HARNESSES.values(), ids=HARNESSES)
def test_preconditions_are_only_size_bounds(harness):
    """Any other would narrow the claim, and the table would not show it."""
    for group in harness.__preconditions__:
        for contract in group:
            assert set(contract.condition.__code__.co_names) == {"len"}
            assert all(name in bound_of(harness) for name in contract.condition_args)


def test_the_table_in_the_docs_is_current():
    page = (ROOT / "docs" / "theorems.md").read_text("utf-8")
    assert page == refreshed(page), "run `make docs`"
