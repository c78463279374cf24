"""The generated policies are worth trying."""

from collections import Counter

from hypothesis import given

from justact_proofs.properties.checks import settings
from justact_proofs.strategies.policies import bounded_policies, tightest_bounds
from justact_spec.slick.matching import instances
from justact_spec.slick.safety import check_atoms, leaves, truth_atoms
from justact_spec.slick.semantics import model
from justact_spec.slick.syntax import Wildcard

CASES = 400


def features(policy, bounds):
    meaning, tightest = model(policy, bounds), tightest_bounds(policy)
    fired = [rule for rule in policy if rule.body and instances(rule, meaning.trues)]
    return {
        "a variable is bound": any(any(instances(rule, meaning.trues)) for rule in fired),
        "a join matches": any(len(truth_atoms(rule.body, True)) > 1 for rule in fired),
        "a check passes": any(check_atoms(rule.body) for rule in fired),
        "a wildcard matches": any(
            Wildcard() in leaves(tuple(truth_atoms(rule.body, True))) for rule in fired
        ),
        "a fact is unknown": bool(meaning.unknowns),
        "valid": "error" not in meaning.trues,
        "just within the bound": tightest == bounds,
        "just over the bound": meaning.bound_exceeded and tightest is not None,
        "far over the bound": tightest is None,
    }


def test_each_feature_is_common():
    seen = Counter()

    @settings(CASES, shrink=False)
    @given(bounded_policies())
    def sample(case):
        seen.update(features(*case))

    sample()
    assert {feature: n for feature, n in seen.items() if n < 0.02 * CASES} == {}
