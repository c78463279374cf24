"""`python -m justact_proofs.coq` fails on each way in which a proof can be missing."""

import re
import shutil

import pytest

import justact_proofs.coq
from justact_proofs.coq import assumptions, proved_theorems, twins
from justact_proofs.coq.__main__ import main
from justact_proofs.coq.project import REFERENCE, Project
from justact_proofs.registry import ENTRIES
from tests.coq.editing import append, edit

THEOREMS = """
    growing_refl growing_trans growing_preserves_enacted_effect growing_preserves_sourced
    based_implies_weak_based growing_may_lose_based prospection decide_via dec_sourced
    enum_effects_of dec_permitted dec_safe fact_rule_safe dec_valid reflect_safe
    payloads_contain_bases dec_agreed enacted_stated enacted_sourced reconfigs_grow
    reachable_implies_accurate updates_grow eval_order_independent eval_supported
    says_is_authentic timeless_without_now permitted_to_enact_is_permitted
    fuel_suffices eval_is_well_founded bound_is_exact
    one_rule_forbids_nested_says two_rules_forbid_nested_says
    views_are_authentic local_check_suffices auditor_prospection
    changes_need_threshold replay_changes_nothing verdicts_are_final revoked_key_is_mute
    served_needs_permission mark_determines_history
    only_authors_withdraw withdrawal_grants_nothing withdrawal_is_final old_agreement_is_mute
    duties_are_chosen overdue_opens_nothing revoked_key_fulfils_nothing honest_never_leaks
    honest_never_blamed past_administrators_cannot_frame blame_is_complete
""".split()  # noqa: SIM905


def test_every_theorem_is_proved(reference):
    """The list keeps a theorem from being lost. A new one need only be in the registry."""
    assert proved_theorems() == {*THEOREMS, *(entry.name for entry in ENTRIES if entry.in_coq)}


def test_theorems_that_assume_something_or_lack_an_example(copy, capsys):
    copy.source("Theorems").write_text(
        """
        Theorem admitted : False. Proof. Admitted.
        Theorem dependent : 0 = 1. Proof. destruct admitted. Qed.
        Unset Guard Checking.
        Theorem circular : False. Proof. exact ((fix f (n : nat) : False := f n) 0). Qed.
        Set Guard Checking.
        Theorem vacuous : False -> 0 = 1. Proof. easy. Qed.
        Theorem honest : True <-> True. Proof. easy. Qed.
        """
    )
    assert main([], copy) == 1
    assert re.findall(
        r"^error: (\w+) (is not closed|has premises)", capsys.readouterr().err, re.M
    ) == [
        ("admitted", "is not closed"),
        ("dependent", "is not closed"),
        ("circular", "is not closed"),
        ("vacuous", "has premises"),
    ]


def test_only_closed_theorems_count_as_proved(copy, monkeypatch):
    monkeypatch.setattr(justact_proofs.coq, "REFERENCE", copy)
    theorems = copy.source("Theorems")
    theorems.write_text("Theorem no : False. Admitted. Theorem yes : True. Proof. easy. Qed.")
    assert proved_theorems() == {"yes"}
    append(theorems, "Theorem broken : False. Proof. easy. Qed.")
    assert proved_theorems() == frozenset()


def test_a_proof_that_fails(copy, capsys):
    copy.source("Theorems").write_text("Theorem broken : False. Proof. easy. Qed.")
    assert main([], copy) == 1
    assert 'Theorems.v", line 1' in capsys.readouterr().err


def test_assumptions_that_no_theorem_uses(copy, capsys):
    copy.source("Theorems").write_text("Theorem fine : True. Proof. easy. Qed.")
    append(
        copy.source("Proofs.Authenticity"), "Axiom spare : False. Example idle : 0 = 1. Admitted."
    )
    assert main([], copy) == 1
    errors = capsys.readouterr().err
    assert "spare : False" in errors
    assert "idle : 0 = 1" in errors


def test_a_file_that_is_never_built(copy):
    copy.source("Proofs.Stray").write_text("Axiom anything : False.")
    [problem] = assumptions.unbuilt_files(copy)
    assert problem.startswith("theories/Proofs/Stray.v is not in _CoqProject")


def test_definitions_without_twins(reference, tmp_path):
    spec = shutil.copytree(twins.SPEC, tmp_path / "spec")
    edit(spec / "framework/permission.py", "def justifies(", "def warrants(")
    edit(spec / "slick/syntax.py", "    leaves: int", "    width: int")
    append(spec / "slick/semantics.py", "def fuel(): ...\ndef _private(): ...")
    (spec / "runtime/accesses.py").rename(spec / "runtime/plane.py")
    assert set(twins.missing_twins(reference, spec)) == {
        "Framework.Permission.warrants has no twin in Coq",
        "Framework.Permission.justifies has no twin in Python",
        "Slick.Syntax.width has no twin in Coq",
        "Slick.Syntax.leaves has no twin in Python",
        "Slick.Semantics.fuel is excused from having a twin, but needs no excuse",
        "the module Runtime.Plane has no twin in Coq",
        "the module Runtime.Accesses has no twin in Python",
    }


@pytest.mark.parametrize(
    ("flags", "ci", "code"), [([], "", 2), (["--optional"], "", 0), (["--optional"], "true", 2)]
)
def test_without_coq(monkeypatch, capsys, tmp_path, flags, ci, code):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CI", ci)
    assert proved_theorems() is None
    assert main(flags, REFERENCE) == code
    errors = capsys.readouterr().err
    assert "Left out: the Coq proofs" in errors
    assert "apt-get install coq" in errors


def test_without_the_sources(capsys, tmp_path):
    assert main([], Project(tmp_path)) == 2
    assert "coq_reference/ is not here" in capsys.readouterr().err
