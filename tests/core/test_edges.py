"""Edges of `spec/` and `core/` that generated cases seldom meet. `make mutate` runs these too."""

from dataclasses import replace as changed

import pytest
from msgspec.structs import replace

from justact.auditing.recheck.dialect import SLICK
from justact.core.documents import AgreementsChange, Blob, Citation
from justact.core.duties import Duty, due_already
from justact.core.grounds import follows
from justact.core.ledger import Fulfilled
from justact.core.payloads import assess
from justact.core.standing import SKEW, receipt_problem
from justact.core.statements import Action, Statement
from justact.signing.keys import claim
from justact.slick.reader import parse
from justact.trace import records
from justact_spec.ledger import entries, history
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.blame import two_histories
from justact_spec.ledger.conduct import Journal, follows_rules
from justact_spec.ledger.duties import fulfilment
from justact_spec.ledger.receipts import Receipt, faithful
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.accesses import enforce_allows
from justact_spec.runtime.configs import Config
from justact_spec.runtime.messages import Message, Slick
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.auditing.test_lies import World, last

WORD = Statement("lab", "a word.")
READS = ("dan", "reads", "data")


def signed(content):
    return Signed("key", "here", content)


ROSTER = Roster("here", (("amy", "key"),), ("amy",), threshold=1, edition=2)
RULES = Message("amy", parse("amy writes data."))
WRITES = ("amy", "writes", "data")
PROPOSAL = entries.Proposal(0, (signed(entries.Statement(RULES, 0, 2)),))
OPENING = entries.Opening("amy", 0, PROPOSAL.change[0])
AGREE = entries.Change(PROPOSAL, (signed(PROPOSAL),))
ENACT = signed(entries.Enactment("amy", OPENING, entries.Mark((AGREE,), 0)))
MARK = entries.Mark((AGREE, ENACT), 0)
WRITE = signed(entries.Write("amy", 0, WRITES, 2, "bytes", MARK))
LEDGER = history.extend(SLICK, history.founded(ROSTER), (AGREE, ENACT, WRITE))


def test_two_heads_for_one_position_need_no_trace():
    one, other = (Journal("amy", (entries.Junk(n),)) for n in range(2))
    assert two_histories([], one, other) and not two_histories([], one, one)
    assert follows_rules(SLICK, ROSTER, one.shown, one)
    assert not follows_rules(SLICK, ROSTER, one.shown, other)


@pytest.mark.parametrize(("positions", "counted"), [((3, 4), 3), ((1, 3), None)])
def test_only_the_first_word_of_a_deed_counts(positions, counted):
    said = tuple(history.Fulfilled("amy", (OPENING, "erase"), at, 0) for at in positions)
    found = fulfilment(changed(LEDGER, fulfilled=said), 2, "erase")
    assert (found and found.position) == counted


def test_a_receipt_is_faithful_only_to_its_write_or_to_edition_1():
    receipt = Receipt(signed(Request("amy", "amy", 0, WRITES, 2, MARK)), MARK, "bytes", 3)
    assert faithful(SLICK, LEDGER, receipt)
    assert not faithful(SLICK, LEDGER, changed(receipt, contents="other"))
    unnamed, older = changed(receipt, write=None), history.founded(changed(ROSTER, edition=1))
    assert faithful(SLICK, older, unnamed) and not faithful(SLICK, LEDGER, unnamed)


def test_the_broken_glass_stops_a_permitted_access():
    action = SLICK.compose("amy", RULES, ())
    then = Config(explicit=(RULES,), agreed=(RULES,))
    now = changed(then, enacted=(action,))
    assert enforce_allows(Slick(), then, now, action, ("amy", WRITES))
    assert not enforce_allows(Slick(), then, changed(now, agreed=()), action, ("amy", WRITES))


def test_a_copy_of_edition_1_is_signed_as_it_was_released():
    assert Citation("a" * 64).claim("b" * 64) == claim("b" * 64, "statement", "a" * 64)


def test_a_statement_is_its_rules_or_else_its_text():
    assert Statement("amy", "a  b.") == Statement("amy", "a b.")
    assert Statement("amy", "X.") != Statement("amy", "Y.")


def test_a_duty_with_no_time_is_due_at_once_and_five_words_make_none():
    text = "amy must pay by soon. amy may ask for more."
    assessment = assess(Action("amy", Statement("amy", text), ()), now=7)
    assert due_already("amy", assessment, 7) == [Duty("pay", 7)]


@pytest.mark.parametrize(("vouched", "more"), [("p if q.", "q."), ("p.", "X.")])
def test_no_rule_can_be_vouched_for_and_no_unreadable_ground_supports(vouched, more):
    grounds = [Statement("lab", "p."), Statement("lab", more)]
    assert follows(Statement("lab", vouched), grounds, DEFAULT_BOUNDS, 0)[0] is False


def test_an_office_needs_edition_2():
    with pytest.raises(ValueError, match="an office needs edition 2"):
        replace(World(1).sandbox.roster, office="board")


def test_a_retired_key_approves_nothing_and_is_not_current():
    world = World()
    knows, change = world.amy.knows, AgreementsChange(0, ())
    copy = world.amy.control.state(word := Statement("amy", "a word."))
    approval = world.amy.identity.current.sign(change.claim(knows.ledger.system))
    change = replace(change, approvals={"amy": approval})
    assert knows.ledger.now.approvers(change) == ["amy"] and knows.is_current(copy, word)
    fresh, roster = type(world.amy.identity.current)(bytes(64)), knows.ledger.now.roster
    world.change_roster(agents={**roster.agents, "amy": fresh.public})
    assert knows.ledger.now.approvers(change) == [] and not knows.is_current(copy, word)


def test_a_permission_that_has_run_out_is_unjustified_and_not_undecided():
    world, leave = World(), Statement("dan", "consent if { now < 2026-01-02 }.")
    world.dan.control.state(leave)
    world.dan.control.enact(world.dan.knows.ledger.now.agreements[0], [leave])
    world.settle()
    action, position = world.dan.knows.actions["dan 2"], world.dan.knows.ledger.position
    answers = [action.justifies(READS, position, world.sandbox.now + n * SKEW) for n in (0, 999)]
    assert [answer.justified for answer in answers] == [True, False]


def test_a_fulfilment_counts_from_its_own_position():
    knows = World().dan.knows
    action, position = knows.actions["dan 1"], knows.ledger.position
    knows.ledger.fulfilled["dan", action.opening.tag_of("pay")] = Fulfilled(position, 0)
    assert action.fulfilled("pay", position) and not action.fulfilled("pay", position - 1)


def test_a_receipt_must_name_its_holders_write_and_follow_its_request():
    world = World()
    world.fetch(world.dan, world.lab)
    ledger, receipt = world.dan.knows.ledger, last(world.dan, records.Answered).event.receipt
    earlier = replace(receipt.mark, position=receipt.mark.position - 1)
    assert receipt_problem(ledger, receipt) is None
    for problem, fields in [
        ("before its request", {"mark": earlier}),
        ("other contents", {"contents": Blob("0" * 64, 1)}),
        ("other contents", {"write": replace(receipt.write, nonce="0" * 32)}),
        ("names no write", {"write": None}),
    ]:
        assert problem in receipt_problem(ledger, replace(receipt, **fields))
    assert receipt_problem(World(1).dan.knows.ledger, replace(receipt, write=None)) is None


def test_erasing_forgets_what_was_served_and_only_the_agents_own_holding():
    world = World()
    world.fetch(world.dan, world.lab)
    lab, dan = world.lab.knows, world.dan.knows
    lab.erase("other")
    assert lab.served and lab.holders["data"].holder == "lab"
    for knows in (lab, dan):
        knows.erase("data")
    assert not lab.served and "data" not in lab.holders and dan.holders["data"].holder == "lab"


@pytest.mark.parametrize("public", [True, False])
def test_the_copy_that_most_may_see_is_used(public):
    lab = World().lab
    copy = lab.control.state(WORD)
    lab.control.gossip(WORD, None if public else ["amy"])
    lab.control.state(WORD, audience=["amy", "lab"])
    assert lab.knows.best(WORD)[1:] == (copy, public)


def test_an_action_on_an_agreement_and_a_public_statement_is_public():
    knows = World().dan.knows
    assert knows.is_public(knows.actions["dan 1"])
