"""The framework at its edges, in a language where a message is a word. Each example is true."""

from collections.abc import Sequence
from typing import NamedTuple

from justact_spec._contracts import ensure
from justact_spec.framework.effects import affector_of, effect_of, enacted_effect
from justact_spec.framework.growth import growing
from justact_spec.framework.ontology import Agent
from justact_spec.framework.permission import (
    based,
    justifies,
    permitted,
    prohibited,
    sourced,
    valid_act,
    weak_based,
)


class Words:
    """A policy makes its words true, and `veto` spoils it. All facts are for Amy to carry out."""

    def truth(self, policy: Sequence[str], fact: str) -> bool:
        return fact in policy

    def valid(self, policy: Sequence[str]) -> bool:
        return "veto" not in policy

    def author(self, message: str) -> Agent:
        return "amy"

    def extract(self, messages: Sequence[str]) -> Sequence[str]:
        return messages

    def affects(self, agent: Agent, fact: str) -> bool:
        return agent == "amy"


class Act(NamedTuple):
    basis: str
    payload: tuple[str, ...]
    actor: Agent = "bob"


class Snapshot(NamedTuple):
    stated: tuple[str, ...] = ()
    agreed: tuple[str, ...] = ()
    enacted: tuple[Act, ...] = ()


WORDS, READING = Words(), ("amy", "read")
READ, VETOED = Act("rules", ("rules", "read")), Act("rules", ("rules", "read", "veto"))
IDLE = Act("rules", ("rules",))
READY = Snapshot(stated=("rules", "read", "veto"), agreed=("rules",))


@ensure(lambda result: result)
def growth_may_add_anything_and_drop_the_agreements() -> bool:
    return growing(READY, Snapshot(("more", *READY.stated), agreed=(), enacted=(READ,)))


@ensure(lambda result: result)
def growth_loses_no_statement() -> bool:
    return not growing(READY, READY._replace(stated=("rules", "read")))


@ensure(lambda result: result)
def growth_loses_no_action() -> bool:
    both, one = READY._replace(enacted=(READ, IDLE)), READY._replace(enacted=(READ,))
    return growing(one, both) and not growing(both, one)


@ensure(lambda result: result)
def an_invalid_action_has_its_effects_too() -> bool:
    return effect_of(WORDS, VETOED, READING) and not effect_of(WORDS, IDLE, READING)


@ensure(lambda result: result)
def an_effect_is_its_affectors_and_not_the_actors() -> bool:
    return affector_of(READING) == "amy" and not effect_of(WORDS, READ, ("bob", "read"))


@ensure(lambda result: result)
def one_enacted_action_brings_an_effect_about_permitted_or_not() -> bool:
    return enacted_effect(WORDS, Snapshot(enacted=(IDLE, VETOED)), READING)


@ensure(lambda result: result)
def statements_alone_bring_nothing_about() -> bool:
    return not enacted_effect(WORDS, READY._replace(enacted=(IDLE,)), READING)


@ensure(lambda result: result)
def one_message_spoils_a_whole_payload() -> bool:
    return valid_act(WORDS, READ) and not valid_act(WORDS, VETOED)


@ensure(lambda result: result)
def even_an_agreement_must_be_stated_to_be_carried() -> bool:
    unstated = Snapshot(stated=("read",), agreed=("rules",))
    return based(unstated, READ) and not sourced(unstated, READ)


@ensure(lambda result: result)
def to_carry_an_agreement_is_not_to_be_based_on_it() -> bool:
    sideways = Act("read", ("rules", "read"))
    return weak_based(READY, sideways) and not based(READY, sideways)


@ensure(lambda result: result)
def to_name_an_agreement_is_not_to_carry_it() -> bool:
    bare = Act("rules", ("read",))
    return not weak_based(READY, bare) and not based(READY, bare)


@ensure(lambda result: result)
def permission_takes_all_three_criteria() -> bool:
    flawed = [VETOED, Act("rules", ("rules", "unsaid")), Act("read", ("rules", "read"))]
    return permitted(WORDS, READY, READ) and not any([permitted(WORDS, READY, a) for a in flawed])


@ensure(lambda result: result)
def while_nothing_is_agreed_all_is_prohibited() -> bool:
    return prohibited(WORDS, READY._replace(agreed=()), READ) and not prohibited(WORDS, READY, READ)


@ensure(lambda result: result)
def to_justify_takes_both_the_effect_and_permission() -> bool:
    justifying = [act for act in (READ, VETOED, IDLE) if justifies(WORDS, READY, act, READING)]
    return justifying == [READ]
