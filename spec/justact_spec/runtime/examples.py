"""The runtime at its edges. Each example is true. An actor may read, unless Bob vetoes."""

from dataclasses import replace

from justact_spec._contracts import ensure
from justact_spec.framework.permission import permitted, sourced
from justact_spec.runtime.accesses import enforce_allows, observe_allows
from justact_spec.runtime.configs import (
    Agree,
    Config,
    Enact,
    explicitly_sourced,
    permitted_to_enact,
    reconfigure,
)
from justact_spec.runtime.messages import Action, Message, Slick, affects, effects
from justact_spec.runtime.rows import sees
from justact_spec.runtime.updates import (
    Forget,
    Gossip,
    StateAs,
    System,
    Update,
    accurate,
    chain,
    initial,
    view,
)
from justact_spec.slick.examples import rules
from justact_spec.slick.syntax import Bounds, Fact, Rule

SLICK = Slick()
RULES = Message("amy", rules("A reads scans if actor A. error if bob says veto."))
NOTE, VETO = Message("bob", (*rules("a note."), Rule(()))), Message("bob", rules("veto."))
ACTION, READING = Action("bob", RULES, (NOTE,)), ("bob", ("bob", "reads", "scans"))
READY = Config(explicit=(RULES, NOTE, VETO), agreed=(RULES,))
DONE = replace(READY, enacted=(ACTION,))
FORGED = replace(DONE, explicit=(RULES,))


def after(*updates: Update[Message]) -> System[Message] | None:
    """Each has stated one message, and Amy has told Bob of hers. Then these follow."""
    start: list[Update[Message]] = [StateAs("amy", RULES), StateAs("bob", NOTE)]
    return chain(SLICK.author, initial(), [*start, Gossip("amy", "bob", RULES), *updates])


@ensure(lambda result: result)
def only_reading_and_writing_affect_an_agent() -> bool:
    others: list[Fact] = ["amy", ("bob", "reads", "a"), ("amy", "has", "a"), ("amy", "reads")]
    return affects("amy", ("amy", "writes", "a")) and not any([affects("amy", f) for f in others])


@ensure(lambda result: result)
def an_action_has_the_effects_of_its_own_actor() -> bool:
    return effects(SLICK, ACTION) == {READING}


@ensure(lambda result: result)
def a_policy_sees_who_says_a_thing() -> bool:
    vetoes = [Action("bob", RULES, (replace(VETO, author=name),)) for name in ("amy", "bob")]
    return [SLICK.valid(SLICK.extract(each.payload)) for each in vetoes] == [True, False]


@ensure(lambda result: result)
def enacting_states_the_message_that_names_the_actor() -> bool:
    return not sourced(READY, ACTION) and sourced(reconfigure(READY, Enact(ACTION)), ACTION)


@ensure(lambda result: result)
def a_forgery_fools_the_paper_but_not_an_auditor() -> bool:
    return permitted(SLICK, FORGED, ACTION) and not explicitly_sourced(FORGED, ACTION)


@ensure(lambda result: result)
def an_auditor_asks_all_three_criteria() -> bool:
    flawed = [(FORGED, ACTION), (READY, Action("bob", RULES, (VETO,)))]
    flawed.append((READY, Action("bob", NOTE, (RULES,))))
    verdicts = [permitted_to_enact(SLICK, *case) for case in [(READY, ACTION), *flawed]]
    return verdicts == [True, False, False, False]


@ensure(lambda result: result)
def an_agent_states_only_its_own_words_and_only_once() -> bool:
    refused = after(StateAs("amy", VETO)) is None and after(StateAs("bob", NOTE)) is None
    return refused and after(StateAs("bob", VETO)) is not None


@ensure(lambda result: result)
def an_actor_must_know_all_that_it_chose() -> bool:
    return after(Enact(ACTION)) is not None and after(Enact(replace(ACTION, actor="amy"))) is None


@ensure(lambda result: result)
def nobody_tells_or_forgets_what_it_does_not_know() -> bool:
    return after(Gossip("amy", "bob", NOTE)) is None and after(Forget("amy", NOTE)) is None


@ensure(lambda result: result)
def forgetting_changes_one_view_and_unstates_nothing() -> bool:
    system = after(Forget("bob", RULES)) or initial()
    views = [view(system, "amy"), view(system, "bob")]
    return views == [[RULES], [NOTE]] and system.config.explicit == (RULES, NOTE)


@ensure(lambda result: result)
def the_agreements_are_replaced_at_any_time() -> bool:
    return (after(Agree((RULES,)), Agree((VETO,))) or initial()).config.agreed == (VETO,)


@ensure(lambda result: result)
def one_unstated_message_spoils_the_views_even_if_it_is_agreed() -> bool:
    config, views = Config(explicit=(NOTE,), agreed=(RULES,)), (("bob", NOTE), ("bob", RULES))
    return accurate(System(config, views[:1])) and not accurate(System(config, views))


@ensure(lambda result: result)
def observe_asks_only_for_an_enacted_action_with_the_effect() -> bool:
    stated = replace(READY, explicit=ACTION.payload)
    others = [(stated, ACTION, READING), (DONE, ACTION, ("amy", ("amy", "reads", "scans")))]
    allowed = observe_allows(SLICK, replace(FORGED, agreed=()), ACTION, READING)
    return allowed and not any([observe_allows(SLICK, *case) for case in others])


@ensure(lambda result: result)
def enforce_asks_for_permission_then_and_some_agreement_now() -> bool:
    amended, halted = replace(DONE, agreed=(NOTE,)), replace(DONE, agreed=())
    times = [(READY, amended), (READY, halted), (READY, READY), (FORGED, DONE), (halted, DONE)]
    allowed = [enforce_allows(SLICK, then, now, ACTION, READING) for then, now in times]
    return allowed == [True, False, False, False, False]


# Rows. Amy's rules let Bob see who consents. The lab holds the scans, and the register.

STUDY = "A sees S in scans if actor A and S is covered. S is covered if lab says (S consents)."
REGISTER: list[tuple[Fact, Fact]] = [
    ("p1", ("p1", "consents")),
    ("p2", ("p2", "consents")),
    ("p2", ("p2", "objects")),
    ("p3", ("p3", "asked")),
    ("p3", ("p4", "consents")),
]


def seen(agreed: str = STUDY, slick: Slick = SLICK, **said: str) -> list[str]:
    extra = tuple([Message(author, rules(text)) for author, text in said.items()])
    action, subjects = Action("bob", Message("amy", rules(agreed)), extra), ["p1", "p2", "p3", "p4"]
    return [each for each in subjects if sees(slick, action, "bob", "lab", "scans", REGISTER, each)]


@ensure(lambda result: result)
def a_subject_is_seen_on_its_own_facts_and_never_without_any() -> bool:
    others = f"{STUDY} error if lab says (_ objects)."
    everyone = "bob sees p3 in scans. bob sees p4 in scans."
    return [seen(), seen(others), seen(everyone)] == [["p1", "p2"], ["p1"], ["p3"]]


@ensure(lambda result: result)
def a_reader_gains_no_row_by_stating_what_the_agreement_derives() -> bool:
    return seen(bob="p3 is covered. bob sees p3 in scans.") == ["p1", "p2"]


@ensure(lambda result: result)
def what_others_say_is_carried_over_but_not_what_the_basis_author_says() -> bool:
    vouched = f"{STUDY} S is covered if _ says (S is known)."
    return [seen(vouched, dan="p3 is known."), seen(vouched, amy="p3 is known.")] == [
        ["p1", "p2", "p3"],
        ["p1", "p2"],
    ]


@ensure(lambda result: result)
def an_unknown_word_stays_unknown() -> bool:
    either = "bob sees p1 in scans if dan says yes. bob sees p2 in scans if not dan says yes."
    fog = "fog if not fog. yes if fog."
    others = "bob sees p1 in scans if not fog. bob sees p2 in scans if not amy says fog."
    found = [seen(either), seen(either, dan="yes."), seen(either, dan=fog), seen(others, amy=fog)]
    return found == [["p2"], ["p1"], [], ["p1", "p2"]]


@ensure(lambda result: result)
def only_what_the_agreement_adds_counts_towards_the_bound() -> bool:
    copying = f"{STUDY} S noted if lab says (S consents)."
    found = [seen(copying, Slick(Bounds(facts)), bob=pad) for facts in (5, 6) for pad in ("", "a.")]
    return found == [[], [], ["p1", "p2"], ["p1", "p2"]]
