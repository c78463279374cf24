"""The extracted model, the spec and the implementation agree on generated cases."""

from collections import Counter

import pytest

from justact_proofs.coq.driver import Judgement, extracted_model
from justact_proofs.coq.project import CoqError
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Rule
from tests.coq.comparisons import (
    compare_model,
    on_actions,
    on_comparisons,
    on_policies,
    on_rules,
    on_runs,
    on_values,
)


def test_policies(coq):
    models = on_policies(coq)
    assert len({policy for policy, _ in models}) >= 2000
    assert sum(model.bound_exceeded for model in models.values()) >= 100
    assert sum(bool(model.unknowns) for model in models.values()) >= 100
    assert sum(len(model.trues) >= 4 for model in models.values()) >= 100


def test_policies_with_comparisons(coq):
    models = on_comparisons(coq)
    assert len({policy for policy, _, _ in models}) >= 400
    assert sum(model.bound_exceeded for model in models.values()) >= 50
    assert sum(bool(model.unknowns) for model in models.values()) >= 50


def test_values(coq):
    kinds = Counter(value and value.kind for value in on_values(coq).values())
    assert len(kinds) == 4
    assert min(kinds.values()) >= 20


def test_runs(coq):
    runs = [steps for steps in on_runs(coq).values() if steps]
    assert len(runs) >= 200
    seen = {step for steps in runs for step in steps}
    refusable = {"StateAs", "Enact", "Gossip", "Forget"}
    assert {kind for kind, happened in seen if happened} == {*refusable, "Agree"}
    assert {kind for kind, happened in seen if not happened} == refusable


def test_actions_in_any_configuration(coq):
    judgements = on_actions(coq).values()
    for criterion in Judgement._fields:
        counts = Counter(bool(getattr(judgement, criterion)) for judgement in judgements)
        assert min(counts[True], counts[False]) >= 5, (criterion, counts)


def test_safety(coq):
    counts = Counter(on_rules(coq).values())
    assert min(counts[True], counts[False]) >= 50


def test_the_default_bounds(coq):
    assert coq.default_bounds() == DEFAULT_BOUNDS


def test_no_constant_is_taken_for_syntax_on_the_way(coq):
    facts = {"", "(", ") x41", "a\nb", "\0", "é😀", ("Var", "X"), ("Tuple", "Wildcard")}
    policy = tuple(map(Rule, facts))
    assert compare_model(coq, policy, DEFAULT_BOUNDS).trues == facts


def test_a_driver_that_stops_gives_an_error_and_no_answer(reference):
    with extracted_model(reference) as driver:
        for _ in range(2):
            with pytest.raises(CoqError, match="stopped before it answered `model`"):
                driver.model((), ("not", "a", "number"))
