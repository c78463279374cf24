"""Nothing goes unchecked in silence."""

from dataclasses import replace
from pathlib import Path

import pytest

from justact_proofs import registry, theorems
from justact_proofs.coq.project import REFERENCE
from justact_proofs.manual import paper
from justact_proofs.manual.pages import PAGES, refreshed
from justact_proofs.mutate.mutants import MUTANTS
from justact_proofs.registry import ENTRIES, HARNESSES, bound_of, gaps
from tests.support import ROOT

GROWTH = "justact_spec/framework/growth.py"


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
        ("MUTANTS", [replace(MUTANTS[0], fault="gone")], "finds it 0 times"),
        ("MUTANTS", [replace(MUTANTS[0], old="gone")], "finds it 0 times"),
        ("MUTANTS", [replace(MUTANTS[0], file=GROWTH, old="keeps_actions")], "finds it 2 times"),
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


@pytest.mark.parametrize("name", PAGES)
def test_the_tables_in_the_docs_are_current(name):
    page = (ROOT / "docs" / name).read_text("utf-8")
    assert page == refreshed(name, page), "run `make docs`"


def test_each_number_of_the_paper_leads_to_python_and_to_coq():
    last, examples = {3: 24, 4: 16, 5: 21}, {(3, 1), (3, 2), (3, 3), (3, 10)}
    numbers = {(section, n + 1) for section in last for n in range(last[section])} - examples
    cited = paper.cited()
    assert {c.number for c in cited if c.kind in ("Definition", "Lemma", "Theorem")} == numbers
    assert {c.number for c in cited if c.kind == "Parameter"} == {(3, 1), (3, 2), (4, 1)}
    assert [row[0] for row in paper.tables()[0] if "none" in row[2]] == []


def test_the_readme_counts_each_kind_of_evidence_apart():
    bounds = [{*map(bound_of, entry.harnesses)} for entry in ENTRIES if entry.harnesses]
    fixed, proved = bounds.count({"one shape"}), sum(entry.in_coq for entry in ENTRIES)
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert (
        f"Of the {len(ENTRIES)} [theorems](docs/theorems.md): - {proved} are **proved**" in readme
    )
    assert f"{len(bounds) - fixed} are **confirmed**" in readme
    assert f"{fixed} more, about the ledger," in readme


@pytest.mark.parametrize(
    "source", [Path(theorems.framework.__file__), REFERENCE.source("Theorems")]
)
def test_the_manual_adds_a_real_theorem(source):
    page = (ROOT / "docs" / "contributing.md").read_text("utf-8")
    shown = page.partition(f'title="{source.name}"\n')[2].partition("```")[0]
    assert "permission_needs_agreement" in shown and shown in source.read_text("utf-8")
