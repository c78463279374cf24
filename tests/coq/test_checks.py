"""`python -m justact_proofs.coq` fails on each way in which a proof can be missing."""

import re

import pytest

import justact_proofs.coq
from justact_proofs.coq import assumptions, equivalences, proved_theorems, statements
from justact_proofs.coq.__main__ import main
from justact_proofs.coq.project import REFERENCE, CoqError, Project
from justact_proofs.registry import ENTRIES
from tests.coq.editing import append, edit


def test_every_theorem_of_the_registry_is_proved(reference):
    assert proved_theorems() >= {entry.name for entry in ENTRIES if entry.in_coq}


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


def test_a_theorem_that_is_emptied_weakened_or_lost(copy):
    theorems = copy.source("Theorems")
    copy.source("Support.Dispute").write_text("Definition word := True /\\ True.")
    theorems.write_text(
        """
        From JustAct Require Dispute.
        Theorem prospection : True. Proof. easy. Qed.
        Theorem wordy : Dispute.word. Proof. easy. Qed.
        """
    )
    copy.build()
    stated = statements.statements(copy)
    changed = {problem.split()[0]: problem for problem in statements.changes(copy, stated)}
    assert changed.keys() >= set(REFERENCE.theorems())
    assert "  + True" in changed["prospection"].splitlines()
    statements.pin(copy, stated)
    assert not list(statements.changes(copy, stated))
    edit(copy.source("Support.Dispute"), " /\\ True", "")
    copy.build()
    [problem] = statements.changes(copy, statements.statements(copy))
    assert problem.startswith("Dispute.word does not say")
    (copy.root / statements.PINNED).unlink()
    [problem] = statements.changes(copy, stated)
    assert "statements.txt is missing" in problem


def test_a_slip_in_the_python_is_named(copy):
    edit(copy.spec / "framework/permission.py", "return all([stated(", "return any([stated(")
    with pytest.raises(CoqError) as refusal:
        copy.build("theories/Equivalences/OfFramework.vo")
    [problem] = equivalences.culprit(copy, str(refusal.value))
    assert "permission.py: permission.sourced is not proved" in problem


def test_a_new_docstring_and_new_names_pass(copy):
    path = copy.spec / "framework/permission.py"
    text = path.read_text("utf-8").replace("An action is", "A deed is")
    path.write_text(re.sub(r"\b(message|config)\b", r"some_\1", text), "utf-8")
    copy.build("theories/Equivalences/OfFramework.vo")
    assert "some_config'" in copy.source("Generated.framework.permission").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("    leaves: int = 1_000", "    leaves: int = 1_000\n    width: int = 9", "Bounds"),
        ("    name: str", "    name: str\n    kind: str", "Var"),
    ],
)
def test_a_field_that_coq_lacks(copy, old, new, name):
    edit(copy.spec / "slick/syntax.py", old, new)
    with pytest.raises(CoqError) as refusal:
        copy.build("theories/Generated/slick/syntax.vo")
    [problem] = equivalences.culprit(copy, str(refusal.value))
    assert f"syntax.{name} does not fit" in problem


def test_a_function_without_an_equivalence(copy, reference):
    append(copy.spec / "ledger/roster.py", "def _open(roster: Roster) -> bool:\n    return True")
    stated = statements.statements(reference) | {"roster_member": "True"}
    problems = [problem.split()[1] for problem in equivalences.unproved(copy, stated)]
    assert problems == ["roster.member", "roster._open"]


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
