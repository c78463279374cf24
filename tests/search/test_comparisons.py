"""Explanations and searches where rules compare values."""

import random
from collections import Counter
from datetime import UTC, datetime

import pytest

import justact
from justact.core.invalidity import explainer_of, why_invalid
from justact.core.payloads import payload_model
from justact.core.statements import Action, Statement
from justact.search.justify import justify
from justact.search.outcomes import Space
from justact.slick.printer import show_atom, sorted_facts
from justact.slick.values import parse_instant
from tests.search.cases import BOUNDS, EFFECT, subsets, works
from tests.search.checker import Checker
from tests.search.test_probe import probed
from tests.search.test_probe_is_complete import GUARDS

NOW = parse_instant("2028-01-15T12:00:00Z")
LEAVE = GUARDS + "amy reads data if bob says (until End) and { now < End }.\n"

_VALUES = ["1", "2", "02", '"1.5"', "3", "x", "2028-01-01", "2028-02-01", "(20 days)", "(1 week)"]
_SIDES = ["X", "X", "X", "Y", "Y", "X + Y", "X + X", "(X days)", "now + (Y weeks)"]
_LIMITS = ["2", "2", "3", "now", "(10 days)", "Y"]


def _body(rng):
    left, right = rng.choice(_SIDES), rng.choice(_LIMITS)
    if "(" in left:
        right = "now" if "now" in left else "(10 days)"
    compared = f"{{ {left} {rng.choice(['<', '<=', '>', '>='])} {right} }}"
    more = rng.choice(["", "", " and not p", " and not g X", " and diff { X 2 }", " and p"])
    binders = ["f X"] + [f"{rng.choice('fg')} Y"] * ("Y" in compared)
    return f"{' and '.join(binders)} and {compared}{more}"


def valued_case(seed):
    rng = random.Random(seed)
    heads = ["amy reads data", "error", *rng.choices(["error", "p", "g X"], k=2)]
    rules = [f"{head} if {_body(rng)}.\n" for head in heads]
    rules += rng.sample(["error if not p.\n", "error if amy says p.\n", "error if f 2.\n"], 2)
    facts = [f"{name} {value}." for name in "fg" for value in _VALUES]
    view = [Statement("bob", fact, f"m{n}") for n, fact in enumerate(rng.sample(facts, 4))]
    return Statement("consortium", GUARDS + "".join(rules), "agreement"), view, facts


def test_explanations_pass_the_checker():
    doubts = 0
    for seed in range(60):
        basis, view, _ = valued_case(seed)
        action = Action("amy", basis, tuple(view))
        sources = {each.name: (each.author, each.text) for each in action.payload}
        checker, explainer = (
            Checker(sources, BOUNDS, now=NOW),
            explainer_of(action, BOUNDS, now=NOW),
        )
        for fact in [*sorted_facts(checker.possible), EFFECT, "error", "p"]:
            checker.check(explanation := explainer.explain(fact))
            doubts += bool(explanation.doubt)
    assert doubts


def test_justify_agrees_with_brute_force():
    for seed in range(40):
        basis, view, _ = valued_case(seed)
        models = {
            extra: payload_model(Action("amy", basis, extra), BOUNDS, NOW)
            for extra in subsets(view)
        }
        for fact in (EFFECT, "p"):
            answers = [set(extra) for extra, m in models.items() if m.valid and fact in m.trues]
            result = justify("amy", fact, [basis], view, BOUNDS, now=NOW)
            assert result.found is bool(answers)
            assert not answers or not any(other < set(result.action.extra) for other in answers)


def test_justify_knows_that_a_mistyped_value_disarms_a_guard():
    rules = "amy reads data. error if not ok. ok if n N and { N > 1 }."
    view = [Statement("bob", f"n {value}.") for value in ("0", "x")]
    assert justify("amy", EFFECT, [Statement("consortium", rules)], view).action.extra == (view[1],)


def test_probe_agrees_with_brute_force():
    outcomes = Counter()
    for seed in range(60):
        basis, _, facts = valued_case(seed)
        result = probed(basis.text, bounds=BOUNDS, now=NOW, work=100_000)
        outcomes[result.found] += 1
        if result.found is False:
            own = [Statement("amy", each) for each in [*facts, "p if not p."]]
            assert not any(works(basis, each, now=NOW) for each in subsets(own, 2)), basis.text
    assert outcomes[True] and outcomes[False] and outcomes[None] < 6


@pytest.mark.parametrize(
    ("rules", "statement"),
    [
        ("amy reads data if n N and { N >= 10 }.", "n 10."),
        ("amy reads data if n N and { N > 1 } and { N + N < 3 }.", 'n "1.1".'),
        ("amy reads data if n N and { N >= 10 } and { N <= 10 }. error if n 10.", "n 010."),
        ("amy reads data if until End and { now < End }.", "until 2028-01-16."),
        ("amy reads data if for T and { T > (2 days) }.", "for (3 days)."),
        ("amy reads data if n N and not big. big if n N and { N > -5 }.", "n -5."),
        (
            "amy reads data if n N. error if n N and { N > 1 }. error if n N and { N <= 1 }.",
            "n new1.",
        ),
        ("amy reads data if n N and { N > 100 }. error if n N and { N > 10 }.", None),
        ("amy reads data if n A and m B and { A < B } and { B < A }.", None),
        ("amy reads data if n N and { N > 1 } and { N < now }.", None),
        ("until 2027-12-31. amy reads data if consortium says (until E) and { now < E }.", None),
    ],
)
def test_an_attacker_chooses_its_values(rules, statement):
    result = probed(GUARDS + rules, now=NOW)
    assert result.statement == (statement and f"{statement}\n")
    assert statement or result.space == Space(None)


def test_a_value_that_cannot_be_written_is_undecided():
    rules = "amy reads data if n N and { (N weeks) >= (1 day) } and { (N weeks) <= (1 day) }."
    assert probed(GUARDS + rules, now=NOW).found is None


def asked(function, leave, year=2028):
    given = justact.Message("consortium", LEAVE, "a"), [justact.Message("bob", leave, "b")]
    return function(EFFECT, "amy", *given, now=datetime(year, 1, 15, tzinfo=UTC))


def test_why_not_says_what_has_passed_and_what_is_no_value():
    assert str(asked(justact.why_not, "until 2027-12-31.")).endswith(
        "  stops: { now < 2027-12-31 }  [2027-12-31 has passed]"
    )
    assert asked(justact.why, "until 2027-12-31.", 2027).proof[-1].comparisons == (
        "{ now < 2027-12-31 }",
    )
    mistyped = asked(justact.why_not, "until 31-12-2027.")
    assert (mistyped.status, mistyped.doubt.comparison) == ("unknown", "{ now < 31-12-2027 }")
    assert str(mistyped).endswith("31-12-2027 is not a number, an instant or a duration.")


def test_an_obstacle_and_an_error_say_it_too():
    text = """ends 2027-12-31. over if ends E and { E <= now }. ok if not over.
        soon if ends E and { now > E + (1 week) } and { now >= 2029-01-01 }. error if over."""
    action = Action("amy", Statement("consortium", text))
    reasons = [explainer_of(action, now=NOW).explain(f).attempts[0].reason for f in ("ok", "soon")]
    assert reasons == ["2027-12-31 has passed", "2029-01-01 is yet to come"]
    assert why_invalid(action, now=NOW)[-1] == "  because 2027-12-31 has passed"
    assert why_invalid(action, now=0) == []


def test_a_way_forward_has_a_date_that_works():
    assert asked(justact.justify, "until 2027-12-31.", 2027).found
    ways = asked(justact.justify, "until 2027-12-31.").missing
    assert ("bob", "until 2028-01-16") in [
        (new.author, show_atom(*new.facts)) for way in ways for new in way.statements
    ]


@pytest.mark.parametrize("command", ["why", "justify", "probe"])
def test_the_commands_take_a_moment_or_name_the_clocks(cli, tmp_path, command):
    (tmp_path / "a").write_text(LEAVE)
    (tmp_path / "b").write_text("until 2001-01-01.")
    arguments = [command, *["--effect"] * (command != "why"), "amy reads data", "--actor", "amy"]
    arguments += ["--basis", f"consortium={tmp_path}/a", "--message", f"bob={tmp_path}/b"]
    assert cli(*arguments, "--now", "2000-12-31")[::2] == (0, "")
    late = cli(*arguments)
    assert late.code == 1 and "by the clock" in late.err
    assert cli(*arguments, "--now", "31-12-2000").code == 2


def test_in_an_agents_view(cli, tmp_path):
    justact.found(tmp_path, ["amy", "bob"], administrators=["bob"])
    with justact.Agent("bob", tmp_path) as bob:
        bob.agree(LEAVE)
        bob.state("until 2001-01-01.")
    for question in (["why"], ["justify", "--effect"]):
        arguments = [*question, "amy reads data", "--as", "amy", "--dir", tmp_path]
        assert cli(*arguments, "--now", "2000-12-31").code == 0
        late = cli(*arguments)
        assert late.code == 1 and "by the clock" in late.err
