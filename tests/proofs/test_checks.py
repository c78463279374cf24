"""A property fails when it should, on our instances and on other people's."""

from dataclasses import replace
from functools import partial

import pytest
from hypothesis import strategies as st

from justact_proofs.properties.checks import Check, Vacuous
from justact_proofs.strategies.policies import policies
from justact_proofs.theorems.claims import implies
from justact_spec.runtime.updates import Forget, chain, initial
from tests.spec.slips import SLIPS, Clerk, Request

NUMBERS = st.fixed_dictionaries({"n": st.integers(0, 99)})


def check_of(instance, name):
    return next(check for check in instance.checks() if str(check) == name)


def test_premises_are_counted():
    tally = Check(lambda n: implies(n < 25, True), NUMBERS)()
    assert (tally.cases, tally.premise_true, tally.has_premise) == (100, 25, True)


def test_a_rare_premise_fails():
    with pytest.raises(Vacuous, match="9 of 100"):
        Check(lambda n: implies(n < 9, True), NUMBERS)()


def test_the_seed_decides_the_cases():
    def cases(seed):
        seen = []
        Check(lambda n: seen.append(n) is None, NUMBERS)(20, seed)
        return seen

    assert cases(1) == cases(1) != cases(2)


def test_a_counterexample_is_short_and_in_slick():
    def never_negates(policy):
        return all(literal.positive for rule in policy for literal in rule.body)

    with pytest.raises(AssertionError, match=r"policy = \[(`\w+\.`, )?`a if not a\.`\]"):
        Check(never_negates, st.fixed_dictionaries({"policy": policies()}))()


def test_an_operator_that_forgets_the_agreements_is_caught():
    class Lax(Clerk):
        def dec_permitted(self, config, request):
            return super().dec_permitted(replace(config, agreed=(request.basis,)), request)

    with pytest.raises(AssertionError, match="dec_permitted is false"):
        check_of(replace(SLIPS, operators=Lax()), "dec_permitted")()


def test_an_operator_that_misses_effects_is_caught():
    class Hasty(Clerk):
        def enum_effects_of(self, request):
            return super().enum_effects_of(request._replace(extra=()))

    with pytest.raises(AssertionError, match="enum_effects_of is false"):
        check_of(replace(SLIPS, operators=Hasty()), "enum_effects_of")()


def test_a_payload_without_its_basis_is_caught():
    class Bare(Request):
        payload = property(lambda self: self.extra)

    with pytest.raises(AssertionError, match="payloads_contain_bases is false"):
        check_of(replace(SLIPS, compose=Bare), "payloads_contain_bases")()


def test_a_runtime_that_never_forgets_is_caught():
    faithful = partial(chain, SLIPS.language.author, initial())

    def hoarding(updates):
        return faithful([update for update in updates if not isinstance(update, Forget)])

    check_of(replace(SLIPS, runtime=faithful), "runtime_refines_spec")(50)
    with pytest.raises(AssertionError, match=r"(?s)runtime_refines_spec is false.*Forget"):
        check_of(replace(SLIPS, runtime=hoarding), "runtime_refines_spec")()
