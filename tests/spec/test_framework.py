"""The framework's definitions, on a language that is not Slick."""

import pytest

from justact_spec.framework.effects import affector_of, effect_of, enacted_effect
from justact_spec.framework.growth import growing
from justact_spec.framework.permission import (
    based,
    justifies,
    permitted,
    prohibited,
    sourced,
    valid_act,
    weak_based,
)
from justact_spec.runtime.accesses import enforce_allows, observe_allows
from justact_spec.runtime.configs import Agree, Config, Enact, permitted_to_enact, reconfigure
from tests.spec.slips import SLIPS, Request, Slip, Slips

LANGUAGE = Slips()
DEED = ("bob", "scans")
EFFECT = ("bob", DEED)
RULES = Slip("amy", forbids=frozenset({("bob", "notes")}))
GRANT = Slip("amy", allows=frozenset({DEED}))
GRAB = Slip("bob", allows=frozenset({("bob", "notes")}))
REQUEST = Request("bob", RULES, (GRANT,))
READY = Config(explicit=(RULES, GRANT, GRAB), agreed=(RULES,))
DONE = reconfigure(READY, Enact(REQUEST))


@pytest.mark.parametrize("check", SLIPS.checks(), ids=str)
def test_theorem(check):
    check(examples=100)


def test_an_enacted_action_is_permitted_and_justifies_its_effect():
    assert permitted(LANGUAGE, DONE, REQUEST)
    assert justifies(LANGUAGE, DONE, REQUEST, EFFECT)
    assert not justifies(LANGUAGE, DONE, REQUEST, ("amy", DEED))
    assert affector_of(EFFECT) == "bob"


def test_enacting_states_the_message_that_names_the_actor():
    assert not sourced(READY, REQUEST)
    assert permitted_to_enact(LANGUAGE, READY, REQUEST)
    assert sourced(DONE, REQUEST)


def test_an_invalid_action_is_prohibited_but_has_effects():
    greedy = Request("bob", RULES, (GRANT, GRAB))
    assert not valid_act(LANGUAGE, greedy)
    assert prohibited(LANGUAGE, reconfigure(READY, Enact(greedy)), greedy)
    assert effect_of(LANGUAGE, greedy, EFFECT)


def test_carrying_an_agreement_is_not_being_based_on_it():
    sideways = Request("bob", GRANT, (RULES,))
    assert weak_based(READY, sideways)
    assert not based(READY, sideways)


def test_the_same_words_by_another_author_source_nothing():
    assert not permitted_to_enact(
        LANGUAGE, READY, Request("bob", RULES, (GRANT._replace(author="bob"),))
    )


def test_a_forgery_fools_the_papers_permission_but_never_the_auditors():
    forged = Request("bob", RULES, (Slip("amy", allows=frozenset({("amy", "notes")})),))
    after = reconfigure(READY, Enact(forged))
    assert permitted(LANGUAGE, after, forged)
    assert not permitted_to_enact(LANGUAGE, after, forged)


def test_effects_are_enacted_with_their_action():
    assert not enacted_effect(LANGUAGE, READY, EFFECT)
    assert enacted_effect(LANGUAGE, DONE, EFFECT)
    assert growing(READY, DONE)
    assert not growing(DONE, READY)


def test_only_enforce_stops_at_the_broken_glass():
    broken = reconfigure(DONE, Agree(()))
    assert enforce_allows(LANGUAGE, READY, DONE, REQUEST, EFFECT)
    assert not enforce_allows(LANGUAGE, READY, broken, REQUEST, EFFECT)
    assert observe_allows(LANGUAGE, broken, REQUEST, EFFECT)
    assert not observe_allows(LANGUAGE, READY, REQUEST, EFFECT)
