"""Nothing but the set of rules decides how much work is counted, and which limit is met."""

import contextlib
import os
import random
import subprocess
import sys

import pytest

from benchmarks.workloads import closure, game, workflow
from justact import Bounds, InputError, evaluate, parse
from justact.slick import engine
from justact.slick.engine import EXCEEDED, UNDECIDED, compiler, evaluate_parts
from justact.slick.engine.cache import Cache
from justact.slick.engine.network import NETWORKS
from justact.slick.engine.parts import GROUPS, PARTS, combine, prepare
from justact.slick.engine.planner import GUESSES
from justact.slick.engine.work import MAX_WORK, VALUE, BoundExceeded, Meter
from justact_spec.slick.syntax import Compare, Holds, Literal, Rule, Same, Var, Wildcard
from tests.slick.test_engine_matches_spec import random_comparing_policy, random_policy
from tests.support import ROOT

# Some values of A derive facts and others only burn work, so the first to be tried matters.
RACE = " ".join(f"n c{n}." for n in range(30)) + (
    " p B C if n A and n B and n C and same { (A B C) (c7 B C) }."
)
RACE_BOUNDS = Bounds(facts=100)
RELEASED = [149379, 367735, 35484, 25826]
"""What `fingerprint` gave in the first release."""


def forget():
    for cache in (PARTS, GROUPS, NETWORKS, GUESSES, compiler.FUNCTIONS):
        cache.clear()


def work_of(parts, in_order=False, now=0):
    """The work of a run that stays within the bound."""
    meter, bounds = Meter(MAX_WORK), Bounds(facts=3000, depth=6, leaves=40)
    with contextlib.suppress(BoundExceeded):
        program = combine([prepare(part, bounds) for part in parts], bounds)
        engine._run(program, bounds, meter, in_order, now)
        return MAX_WORK - meter.left
    return None


def rearranged(policy, rng):
    rules = [*policy, *rng.choices(policy, k=3)]
    rng.shuffle(rules)
    one, two = sorted(rng.choices(range(len(rules)), k=2))
    return [tuple(rules[:one]), tuple(rules[one:two]), tuple(rules[two:])]


def least_budget_that_decides(parts, bounds):
    low, high = 0, 2**22
    while high - low > 1:
        middle = (low + high) // 2
        undecided = evaluate_parts(parts, bounds, budget=middle) == UNDECIDED
        low, high = (middle, high) if undecided else (low, middle)
    return high


def fingerprint():
    texts = [workflow(30, 0), closure(30, 0), game(100, 0)]
    race = least_budget_that_decides([parse(RACE)], RACE_BOUNDS)
    return [race, *(work_of([parse(text)]) for text in texts)]


def test_order_repetition_division_and_caches_change_no_count():
    rng = random.Random(0)
    policies = [parse(text) for text in (workflow(30, 0), closure(30, 0), game(100, 0))]
    policies.append(parse("a. " + " ".join(f"h{n} {'x ' * n} if a." for n in range(11))))
    comparing = [random_comparing_policy(random.Random(seed)) for seed in range(60)]
    policies += [each for each in comparing if not evaluate(each, Bounds(50)).bound_exceeded]
    counted = 0
    for policy in policies + [random_policy(rng) for _ in range(150)]:
        forget()
        cold = work_of([policy])
        assert work_of([policy], in_order=True) == cold
        assert work_of(rearranged(policy, rng)) == cold
        counted += bool(cold)
    assert counted > 100


def test_the_same_limit_is_met_first_in_any_order():
    rng, policy = random.Random(0), parse(RACE)
    edge = least_budget_that_decides([policy], RACE_BOUNDS)
    for _ in range(10):
        parts = rearranged(policy, rng)
        assert evaluate_parts(parts, RACE_BOUNDS, budget=edge) == EXCEEDED
        assert evaluate_parts(parts, RACE_BOUNDS, budget=edge - 1) == UNDECIDED


def test_the_hash_seed_changes_nothing():
    code = "from tests.slick.test_work_guard import fingerprint; print(fingerprint())"
    expected = f"{fingerprint()}\n"
    for seed in "123":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        command = [sys.executable, "-c", code]
        assert subprocess.check_output(command, cwd=ROOT, env=environment, text=True) == expected


def test_a_policy_without_comparisons_costs_what_it_did_when_released():
    assert fingerprint() == RELEASED


def test_comparisons_and_the_reading_of_values_are_paid_for():
    def cost(condition, values):
        facts = " ".join(f"n {at} {value}." for at, value in enumerate(values))
        return work_of([parse(f"{facts} p if n _ A and n _ B and {condition}.")])

    few, many = range(100), range(200)
    for condition in ("{ A > B }", "{ A + A > B + B }"):
        extra = [cost(condition, each) - cost("diff { A B }", each) for each in (few, many)]
        assert extra[1] - extra[0] > 2 * (200**2 - 100**2)
    distinct, alike = (
        work_of(
            [parse(" ".join(f"n {at} {at % kinds}." for at in many) + " q if n _ A { A < 0 }.")]
        )
        for kinds in (200, 1)
    )
    assert distinct - alike == 199 * VALUE


def test_the_largest_workloads_leave_room():
    for text in (workflow(500, 0), closure(220, 0), game(5000, 0)):
        assert evaluate_parts([parse(text)], budget=MAX_WORK // 10).valid


def test_a_raised_bound_on_depth_cannot_overflow_the_stack():
    assert evaluate(parse("x. f X if X."), Bounds(10**6, 10**6, 10**6)) == UNDECIDED


def test_no_text_of_a_policy_reaches_the_compiler(monkeypatch):
    sources = []

    def spy(source, *arguments):
        sources.append(source)
        return compile(source, *arguments)

    forget()
    monkeypatch.setattr(compiler, "compile", spy, raising=False)
    text = "zq1 zq2. zq3 Zq4 if zq1 Zq4 and not zq5 (Zq4 zq6) and diff { Zq4 zq7 }."
    text += " zq8 if zq1 Zq4 and { Zq4 + (777 days) < (7 Zq4) }."
    assert ("zq3", "zq2") in evaluate(parse(text)).trues
    assert sources
    assert "zq" not in "".join(sources).lower()
    assert "777" not in "".join(sources)


def test_a_cache_never_outgrows_its_capacity():
    cache = Cache(10)
    cache.put("huge", 1, weight=11)
    for key in range(100):
        cache.put(key, key, weight=3)
        assert cache.get(key) == key
    assert sum(cache.get(key) is not None for key in ["huge", *range(100)]) <= 3


@pytest.mark.parametrize(
    "rule",
    [
        Rule(Var("X")),
        Rule(("p", ("q", Wildcard()))),
        Rule(("p", Var("X")), (Literal(True, Holds("q")),)),
        Rule(Wildcard(), (Literal(True, Holds(Wildcard())),)),
        Rule("p", (Literal(False, Holds(Var("X"))),)),
        Rule("p", (Literal(True, Same((Var("X"), "a"))),)),
        Rule("p", (Literal(False, Compare(("1",), "<", ("2",))),)),
        Rule("p", (Literal(True, Compare(("1",), "<", (Wildcard(),))),)),
        Rule("p", (Literal(True, Compare(("1",), "') or exit('", ("2",))),)),
    ],
)
def test_an_unsafe_rule_built_by_hand_is_refused(rule):
    with pytest.raises(InputError, match="not safe"):
        evaluate((rule,))
