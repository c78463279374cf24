"""`make prove` passes only on evidence. The checks themselves run there, and not here."""

import json
import subprocess
import sys
from dataclasses import asdict, replace

import pytest

from justact_proofs import coq, jobs
from justact_proofs.__main__ import main
from justact_proofs.jobs import Job
from justact_proofs.registry import mutants_for
from justact_proofs.worker import Order, Outcome, read_crosshair

HARNESS, PROPERTY = "agreement_is_decided", "dec_agreed[impl]"
(MUTANT,) = mutants_for(HARNESS)
ORDER = Order([HARNESS, PROPERTY], seed=0, cases=10, runs=1)


@pytest.mark.parametrize(
    ("output", "status"),
    [
        ("a.py:1: info: Confirmed over all paths.\n", "held"),
        ("a.py:1: info: Not confirmed.\n", "failed"),
        ("a.py:1: info: Unable to meet precondition.\n", "failed"),
        ("", "failed"),
        ("a.py:1: info: Confirmed over all paths.\na.py:2: info: Not confirmed.\n", "failed"),
        ("a.py:1: error: false when calling f(()) (which returns False)\n", "refuted"),
        ("a.py:1: error: NameError: x when calling f(())\n", "failed"),
    ],
)
def test_only_a_confirmation_confirms(output, status):
    assert read_crosshair("f", output).status == status


def test_a_mutant_that_merely_crashes_is_not_caught():
    outcomes = Job(ORDER, replace(MUTANT, new="return undefined")).run()
    assert [(o.status, "NameError" in o.detail) for o in outcomes] == [("failed", True)] * 2


def test_a_mutant_that_cannot_be_imported_is_not_caught():
    outcomes = Job(ORDER, replace(MUTANT, new="return (")).run()
    assert [(o.status, "SyntaxError" in o.detail) for o in outcomes] == [("failed", True)] * 2


def test_a_worker_refuses_to_take_the_real_code_for_a_mutant(tmp_path):
    order = json.dumps(asdict(replace(ORDER, root=str(tmp_path))))
    command = [sys.executable, "-m", "justact_proofs.worker", order]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (1, "")
    assert "not from the mutant's copy" in ended.stderr


@pytest.fixture
def prove(monkeypatch, capsys):
    """Runs the command on one theorem, with the workers' answers given."""

    def run(real="held", mutated="refuted", proved=frozenset({"dec_agreed"})):
        tallies = {"dec_agreed": {"cases": 200, "premise_true": 50, "has_premise": True}}

        def answer(job):
            status = mutated if job.mutant else real
            return [Outcome(check, status, "the detail", tallies) for check in job.order.checks]

        monkeypatch.setattr(jobs.Job, "run", answer)
        monkeypatch.setattr(coq, "proved_theorems", lambda: proved)
        return main(["dec_agreed"]), " ".join(capsys.readouterr().out.split())

    return run


def test_the_table(prove):
    code, out = prove()
    assert code == 0
    assert "dec_agreed impl 200 25% 1/1 proved confirmed: agreed ≤ 4" in out


def test_without_coq_the_table_says_so(prove):
    code, out = prove(proved=None)
    assert (code, "1/1 not run" in out) == (0, True)


@pytest.mark.parametrize(
    ("answers", "complaint"),
    [
        ({"real": "refuted"}, "has a counterexample: the detail"),
        ({"real": "failed"}, "NOT CONFIRMED"),
        ({"mutated": "held"}, "did not catch the mutant"),
        ({"mutated": "failed"}, "0 of 1 mutants caught"),
        ({"proved": frozenset()}, "Coq does not prove dec_agreed"),
    ],
)
def test_any_problem_fails_the_command(prove, answers, complaint):
    code, out = prove(**answers)
    assert (code, complaint in out) == (1, True)


@pytest.mark.parametrize("arguments", [["no_such_theorem"], ["--scale", "0"], ["--jobs", "x"]])
def test_bad_arguments(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert repr(arguments[-1]) in capsys.readouterr().err
