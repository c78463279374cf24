"""Hostile policies, in a process with 1 GB. `make bench` runs the slow ones too, and times all."""

import tracemalloc

import pytest

from benchmarks import peer
from benchmarks.hostile import ATTACKS
from benchmarks.processes import withstand
from benchmarks.traces import authors_trace
from benchmarks.workloads import case_study_action, closure, game, payload_text, workflow
from justact import evaluate, parse
from justact.core.statements import Action, Statement
from justact.slick.slips import find_slips

ALSO = ("a product of negations", "a chain of 20,000 rules with negation")


@pytest.mark.parametrize("name", [n for n, each in ATTACKS.items() if not each.slow or n in ALSO])
def test_the_outcome_is_an_allowed_one(name, tmp_path):
    outcome, usage = withstand(ATTACKS[name], tmp_path)
    assert outcome in ATTACKS[name].allowed, usage.errors


def test_hostile_actions_do_not_stop_an_audit(cli, tmp_path):
    ordinary = case_study_action(0)
    names = ["endless derivation", "29,000 copies of a 1 MB constant", "200,000 nested comments"]
    hostile = [
        Action("dan", ordinary.basis, (Statement("dan", ATTACKS[name].text()),)) for name in names
    ]
    (tmp_path / "trace").write_bytes(b"".join(authors_trace([*hostile, ordinary])))
    outcome = cli("audit", "--json", tmp_path / "trace")
    assert [action["permitted"] for action in outcome.json["actions"]] == [False, None, False, True]


def test_larger_models_are_those_of_clingo():
    for text in (payload_text(case_study_action(0)), workflow(60, 0), closure(60, 0), game(300, 0)):
        policy = parse(text)
        assert evaluate(policy).trues == peer.truths(peer.twin(policy))


def test_a_warning_about_a_long_word_takes_little_memory():
    text = "a." * 100_000
    tracemalloc.start()
    try:
        slip = next(find_slips(text, None))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert slip.length == len(text) - 1
    assert peak < 10 * len(text)
