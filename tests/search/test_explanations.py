"""Every explanation passes a checker that knows only the spec."""

from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from justact.core.invalidity import explainer_of
from justact.core.statements import Action
from justact.slick.engine import evaluate
from justact.slick.explain import Explainer, Part, Proof, prover
from justact.slick.printer import show_policy, sorted_facts
from justact.slick.reader import parse, parse_question
from justact_proofs.strategies.policies import SMALL_BOUNDS, policies, topic_lists
from justact_spec.slick.semantics import Model
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Holds, Literal
from tests.search.cases import BOUNDS, EFFECT, random_case
from tests.search.checker import Checker
from tests.support import as_fact, rows


def explainer(text, bounds=DEFAULT_BOUNDS, **options):
    policy = parse(text)
    return Explainer([Part("a.slick", policy, text=text)], evaluate(policy, bounds), **options)


def check_all(explaining, checker, others=()):
    for fact in [*sorted_facts(checker.possible), *others]:
        explanation = explaining.explain(fact)
        checker.check(explanation)
        assert explanation.lines[0].startswith(explanation.status)


@settings(
    max_examples=150, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(st.data())
def test_generated_policies(data):
    topics = data.draw(topic_lists())
    text = show_policy(data.draw(policies(topics)))
    checker = Checker({"a.slick": (None, text)}, SMALL_BOUNDS)
    check_all(explainer(text, SMALL_BOUNDS), checker, topics)


@pytest.mark.parametrize("wide_steps", [0, 2_000])
def test_generated_actions(monkeypatch, wide_steps):
    monkeypatch.setattr(prover, "_WIDE_STEPS", wide_steps)
    for seed in range(120):
        basis, extra = random_case(seed, divergent=0)
        action = Action("amy", basis, tuple(extra))
        checker = Checker({each.name: (each.author, each.text) for each in action.payload}, BOUNDS)
        others = [EFFECT, "error", "p", "q", "s", ("g", "a"), ("bob", "says", "r")]
        check_all(explainer_of(action, BOUNDS), checker, others)


def test_reference_programs(shared):
    for row in rows(shared / "cases" / "random-programs.jsonl"):
        sets = [frozenset(map(as_fact, row[key])) for key in ("trues", "unknowns")]
        checker = Checker({"a.slick": (None, row["program"])}, None, Model(*sets, False))
        check_all(explainer(row["program"]), checker, ["error"])


TEXT = "p if q and not r.\nq.\nq if p.\nu if not v.\nv if not u.\nw if q and r.\n"


def with_step(explanation, at, **changes):
    steps = list(explanation.proof)
    steps[at] = replace(steps[at], **changes)
    return replace(explanation, proof=Proof(tuple(steps)))


@pytest.mark.parametrize(
    ("fact", "spoil"),
    [
        ("p", lambda e: replace(e, proof=Proof(e.proof[1:]))),
        ("p", lambda e: replace(e, proof=Proof(e.proof[::-1]))),
        ("p", lambda e: with_step(e, 0, _origin=replace(e.proof[0].origin, line=3))),
        ("p", lambda e: with_step(e, 0, _origin=replace(e.proof[0].origin, author="amy"))),
        ("p", lambda e: with_step(e, 1, _conditions=e.proof.root.conditions[:1])),
        ("u", lambda e: replace(e, cycle=e.cycle[:1])),
        ("w", lambda e: replace(e, attempts=())),
        (
            "w",
            lambda e: replace(
                e, attempts=(replace(e.attempts[0], _conditions=(Literal(True, Holds("q")),)),)
            ),
        ),
    ],
)
def test_the_checker_refuses_a_false_explanation(fact, spoil):
    checker = Checker({"a.slick": (None, TEXT)}, DEFAULT_BOUNDS)
    explanation = explainer(TEXT).explain(fact)
    checker.check(explanation)
    with pytest.raises(AssertionError):
        checker.check(spoil(explanation))


def test_a_long_chain_is_proved_and_printed_without_drifting():
    edges = "".join(f"n{n} to n{n + 1}.\n" for n in range(3_000))
    explanation = explainer(edges + "at n0.\nat Y if at X and X to Y.").explain(("at", "n3000"))
    assert len(explanation.proof) == 6_001
    lines = explanation.lines
    assert max(map(len, lines)) < 80
    assert sum(line.endswith("[a.slick:3001]") for line in lines) == 1


def test_shared_branches_are_printed_once():
    text = "a0. b0.\n" + "".join(f"a{n + 1} and b{n + 1} if a{n} and b{n}.\n" for n in range(60))
    assert len(explainer(text).explain("a60").lines) < 500


def test_a_long_cycle():
    text = "".join(f"p{n} if not p{(n + 1) % 2_000}.\n" for n in range(2_000))
    assert len(explainer(text).explain("p0").cycle) == 2_000


def test_the_closest_rule_comes_first_with_its_best_values():
    text = "ok if x and y. ok if f X and g X and h X. f a. f b. g b."
    best, other = explainer(text).explain("ok").attempts
    assert (best.stopped, other.stopped) == ("h b", "x")


def test_too_much_work_is_said_and_no_part_of_a_proof_is_shown():
    explanation = explainer(TEXT, work=2).explain("p")
    assert (explanation.status, explanation.cut_short, explanation.proof) == ("true", True, None)


GROUPS = """Who in Group if Who joined Group and not Who is suspended from Group.
Who gets access if Who in Group and Group may read.
amy joined chess. amy joined doctors. doctors may read. amy is suspended from doctors.
"""
SUSPENDED = "stops: not amy is suspended from doctors  [true by a.slick:3]"


def why_not(text, question):
    lines = explainer(text).explain(parse_question(question)).lines
    return [line.strip() for line in lines]


def test_a_condition_with_an_open_variable_is_followed_to_the_instance_that_would_do():
    lines = why_not(GROUPS + "amy is suspended from chess.", "amy gets access")
    assert lines[2] == "stops: amy in Group" and lines[-1] == SUSPENDED


@pytest.mark.parametrize("text", [GROUPS, GROUPS.replace("doctors may read.", "")])
def test_it_is_followed_where_another_instance_holds(text):
    lines = why_not(text, "amy gets access")
    assert lines[2] == "holds: amy in chess" and lines[-1] == SUSPENDED
    assert lines[4].startswith("or else: amy in ")


def test_a_question_with_a_wildcard():
    assert why_not(GROUPS, "_ gets access")[0] == "false: _ gets access"
    assert SUSPENDED in why_not(GROUPS, "_ gets access")
    lines = why_not(GROUPS, "amy joined _")
    assert (lines[0], lines[-1]) == ("true: amy joined chess", "Other true facts that fit: 1.")
    assert why_not("u a if not u a.", "u _")[0] == "unknown: u a"
    assert why_not(GROUPS, 'amy joined "_"') == ['false: amy joined "_"', "No rule concludes it."]


def test_open_conditions_that_cost_too_much_are_left_and_the_rest_is_shown():
    text = (
        "".join(f"f n{n}.\n" for n in range(100)) + "ok if g X. g X if f X and f Y and h X Y and z."
    )
    (attempt,) = explainer(text, work=2_000).explain("ok").attempts
    assert attempt.further is None and explainer(text).explain("ok").attempts[0].further
