"""The five updates, and the enact rule as the paper prints it."""

import pytest
from hypothesis import given

from justact_proofs.properties.checks import settings
from justact_proofs.strategies.messages import actions
from justact_spec.framework.ontology import stated
from justact_spec.runtime.configs import Agree, Enact
from justact_spec.runtime.messages import Slick
from justact_spec.runtime.updates import Forget, Gossip, StateAs, chain, enabled, initial, view
from tests.spec.slips import Request, Slip, Slips

AMYS, BOBS = Slip("amy"), Slip("bob")
TOLD = [StateAs("amy", AMYS), Gossip("amy", "bob", AMYS)]


def run(*updates):
    return chain(Slips().author, initial(), updates)


def enabled_as_printed(system, action):
    """The paper has `v(α) ⊆ payload(a)`."""
    return all(message in action.payload for message in view(system, action.actor))


@settings(50, shrink=True)
@given(actions())
def test_under_the_printed_rule_an_empty_view_can_enact_anything(action):
    assert enabled_as_printed(initial(), action)
    assert not enabled(Slick().author, initial(), Enact(action))


def test_under_the_printed_rule_knowing_more_forbids_an_honest_action():
    system, action = run(*TOLD, StateAs("bob", Slip("bob", frozenset("x")))), Request("bob", AMYS)
    assert not enabled_as_printed(system, action)
    assert enabled(Slips().author, system, Enact(action))


@pytest.mark.parametrize(
    "updates",
    [
        [StateAs("bob", AMYS)],
        [StateAs("amy", AMYS), StateAs("amy", AMYS)],
        [StateAs("amy", AMYS), Gossip("bob", "amy", AMYS)],
        [Forget("amy", AMYS)],
        [*TOLD, Enact(Request("bob", AMYS, (BOBS,)))],
        [*TOLD, Forget("bob", AMYS), Enact(Request("bob", AMYS))],
    ],
)
def test_only_the_last_update_is_refused(updates):
    assert run(*updates[:-1]) is not None
    assert run(*updates) is None


def test_forgetting_empties_one_view_and_unstates_nothing():
    system = run(*TOLD, Gossip("amy", "bob", AMYS), Forget("bob", AMYS))
    assert (view(system, "amy"), view(system, "bob")) == ([AMYS], [])
    assert stated(system.config, AMYS)


def test_agreements_are_replaced():
    assert run(Agree((AMYS,)), Agree((BOBS,))).config.agreed == (BOBS,)
