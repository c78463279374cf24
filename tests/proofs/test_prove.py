"""`make prove` passes only on evidence. The checks themselves run there, and not here."""

import re
from contextlib import nullcontext
from dataclasses import replace

import pytest

from justact_proofs import coq, jobs, registry
from justact_proofs.__main__ import main
from justact_proofs.jobs import Worker, against
from justact_proofs.registry import mutants_for
from justact_proofs.report import Progress, Results
from justact_proofs.worker import Order, Outcome, _Planted, read_crosshair

HARNESS, PROPERTY = "agreement_is_decided", "dec_agreed[impl]"
(MUTANT,) = mutants_for(HARNESS)
ORDER = Order([PROPERTY, HARNESS], seed=0, cases=10, runs=1)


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


@pytest.fixture(scope="module")
def worker():
    with Worker() as warm:
        yield warm


@pytest.mark.parametrize(
    ("new", "complaint"),
    [
        ("return undefined", "NameError"),
        ("return (", "SyntaxError"),
        ("__import__('os')._exit(3)", "its process ended: 3"),
    ],
)
def test_a_mutant_that_merely_crashes_is_not_caught(worker, new, complaint):
    outcomes = against(replace(MUTANT, new=new), [PROPERTY, HARNESS]).run(worker)
    assert [(o.status, complaint in o.detail) for o in outcomes] == [("failed", True)] * 2


def test_a_mutant_that_never_ends_is_not_caught(worker):
    order = against(replace(MUTANT, new="while True: pass"), [PROPERTY]).order
    (outcome,) = worker.run(replace(order, cpu_seconds=1))
    assert (outcome.status, outcome.detail) == ("failed", "it ran out of time or memory")


def test_a_mutant_leaves_no_trace_in_its_worker(worker):
    assert [o.status for o in against(MUTANT, [PROPERTY]).run(worker)] == ["refuted"]
    assert [o.status for o in worker.run(ORDER)] == ["held", "held"]


def test_the_costly_contracts_are_checked_only_on_request(worker):
    broken = replace(MUTANT, new="return False")
    order = replace(against(broken, ["based_implies_weak_based[impl]"]).order, cases=30)
    assert "Vacuous" in worker.run(order)[0].detail
    assert "ViolationError" in worker.run(replace(order, slow_contracts=True))[0].detail


def test_a_worker_refuses_to_take_the_real_code_for_a_mutant():
    with pytest.raises(ImportError, match="loaded already"):
        _Planted(MUTANT.file, "")


@pytest.fixture
def prove(monkeypatch, capsys):
    """Runs the command on one theorem, with the workers' answers given."""

    def run(real="held", mutated="refuted", proved=frozenset({"dec_agreed"}), built=True):
        tallies = {"dec_agreed": {"cases": 200, "premise_true": 50, "has_premise": True}}

        def answer(job, _):
            status = mutated if job.mutant else real
            return [Outcome(check, status, "the detail", tallies) for check in job.order.checks]

        monkeypatch.setattr(jobs.Job, "run", answer)
        monkeypatch.setattr(jobs, "Worker", nullcontext)
        monkeypatch.setattr(coq, "proved_theorems", lambda: proved)
        monkeypatch.setattr("justact_proofs.__main__._coq_is_built", lambda: built)
        return main(["dec_agreed"]), " ".join(capsys.readouterr().out.split())

    return run


def test_the_table(prove):
    code, out = prove()
    assert code == 0
    assert "dec_agreed impl 200 25% 1/1 proved confirmed: agreed ≤ 4" in out


@pytest.mark.parametrize("coq", [{"proved": None}, {"built": False}])
def test_without_coq_the_table_says_so(prove, coq):
    code, out = prove(**coq)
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


def test_a_stale_mutant_fails_the_command_and_hides_no_counterexample(prove, monkeypatch):
    monkeypatch.setattr(registry, "MUTANTS", [replace(MUTANT, old="gone")])
    code, out = prove(real="refuted")
    assert (code, "finds it 0 times" in out, "has a counterexample" in out) == (1, True, True)


@pytest.mark.parametrize("arguments", [["no_such_theorem"], ["--scale", "0"], ["--jobs", "x"]])
def test_bad_arguments(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert repr(arguments[-1]) in capsys.readouterr().err


def test_progress_names_each_failure(capsys):
    progress = Progress(3)
    for name, as_wanted in [("first", True), ("second", False), ("third", True)]:
        progress.advance(name, as_wanted)
    shown = re.sub(r", \d+ s", "", capsys.readouterr().err).splitlines()
    assert shown == ["[1/3] first", "[2/3] FAILED second", "[3/3] third"]


def test_a_check_in_parts_holds_only_if_each_does():
    results, tally = Results(), {"t": {"cases": 2, "premise_true": 1}}
    results.add(None, Outcome("c", "held", tallies=tally))
    results.add(None, Outcome("c", "held", tallies=tally))
    assert results.on_real_code["c"].tallies == {"t": {"cases": 4, "premise_true": 2}}
    results.add(None, Outcome("c", "refuted", "this"))
    results.add(None, Outcome("c", "held", tallies=tally))
    assert results.problems() == ["c has a counterexample:\n  this"]
