"""The spec's Slick against results that come from outside the engine."""

import pytest
from icontract import ViolationError

from justact import parse
from justact_spec.runtime.messages import Action, Message, Slick, effects, extract
from justact_spec.slick.reflection import safe_reflect_author
from justact_spec.slick.semantics import EXCEEDED, model, valid
from justact_spec.slick.syntax import Bounds, Rule, Var
from tests.support import as_fact, rows


@pytest.mark.parametrize(
    ("text", "trues", "unknowns"),
    [
        ("p if not q.", "p", ""),
        ("p if not p.", "", "p"),
        ("p if not q. q if not p. r if p.", "", "pqr"),
        ("p if q. q if p. r if not p.", "r", ""),
        ("a. b if not a. c if not b. d if not c. e if not d.", "ace", ""),
        ("p if same { _ a } and diff { _ a }.", "p", ""),
        ("p if diff { a b a }. q if not same { a b a }.", "q", ""),
    ],
)
def test_models(text, trues, unknowns):
    meaning = model(parse(text))
    assert (meaning.trues, meaning.unknowns) == (set(trues), set(unknowns))


def test_an_unknown_error_leaves_a_policy_valid():
    assert valid(parse("error if not error."))
    assert not valid(parse("error if not fine."))


@pytest.mark.parametrize("field", Bounds._fields)
def test_each_bound_is_inclusive(field):
    policy, exact = parse("a. a (b c)."), Bounds(facts=2, depth=2, leaves=3)
    assert not model(policy, exact).bound_exceeded
    assert model(policy, exact._replace(**{field: getattr(exact, field) - 1})) == EXCEEDED


def test_the_bound_counts_facts_that_end_up_false():
    policy = parse("a if not b. c if not a.")
    assert model(policy, Bounds(facts=2)).trues == {"a"}
    assert model(policy, Bounds(facts=1)) == EXCEEDED


def test_contracts_turn_away_an_unsafe_rule():
    with pytest.raises(ViolationError):
        model((Rule(Var("X")),))
    with pytest.raises(ViolationError):
        safe_reflect_author(Rule(Var("X")), "amy")
    with pytest.raises(ViolationError, match=r"message\.contents"):
        extract(Message("amy", (Rule(Var("X")),)))


def test_a_policy_sees_who_acts_and_who_speaks():
    basis = Message("consortium", parse("A reads data if actor A and amy says (A is trusted)."))
    by_amy, by_bob = (Message(author, parse("bob is trusted.")) for author in ("amy", "bob"))
    assert effects(Slick(), Action("bob", basis, (by_amy,))) == {("bob", ("bob", "reads", "data"))}
    assert not effects(Slick(), Action("bob", basis, (by_bob,)))
    assert not effects(Slick(), Action("dan", basis, (by_amy,)))


def test_the_reference_interpreters_random_programs(shared):
    for row in rows(shared / "cases" / "random-programs.jsonl"):
        meaning = model(parse(row["program"]))
        assert meaning.trues == set(map(as_fact, row["trues"])), row["program"]
        assert meaning.unknowns == set(map(as_fact, row["unknowns"])), row["program"]
