"""The engine against the spec's naive model, on policies that reach each part of the engine."""

import random

import pytest
from hypothesis import HealthCheck, given, settings

from justact import Bounds, parse
from justact.slick.engine import evaluate, joins, planner
from justact.slick.engine.compiler import FUNCTIONS
from justact_proofs.strategies.policies import bounded_policies
from justact_spec.slick.comparisons import outcome
from justact_spec.slick.matching import instances, substitute
from justact_spec.slick.safety import comparisons, safe, truth_atoms
from justact_spec.slick.semantics import gamma, ground, model
from justact_spec.slick.syntax import Compare, Diff, Holds, Literal, Now, Rule, Same, Var, Wildcard

VARIABLES = [Var(name) for name in "XYZW"]


def assert_same_model(policy, bounds, now=None):
    ours, specs = evaluate(policy, bounds, now), model(policy, bounds, now)
    assert ours[:3] == (specs.trues, specs.unknowns, specs.bound_exceeded), (policy, bounds)
    assert ours.valid == ("error" not in specs.trues)
    return ours


def random_atom(rng, tips, nesting=0.1):
    if rng.random() < 0.15:
        return rng.choice(tips)
    return tuple(
        random_atom(rng, tips) if rng.random() < nesting else rng.choice(tips)
        for _ in range(rng.choice([2] * 20 + [3, 3, 3, 1, 0]))
    )


def random_rule(rng):
    """Variables stand in any position, also as a whole head or condition."""
    tips = ["a", "b", *VARIABLES, *VARIABLES]
    while True:
        body = [
            Literal(True, Holds(random_atom(rng, [*tips, Wildcard()])))
            for _ in range(rng.choice([0, 1, 1, 2, 2, 3, 4]))
        ]
        for _ in range(rng.choice([0, 0, 1, 1, 2])):
            body.append(Literal(False, Holds(random_atom(rng, tips))))
        for _ in range(rng.choice([0, 0, 1])):
            atoms = [random_atom(rng, [*tips, Wildcard()]) for _ in range(rng.randrange(4))]
            atoms = [rng.choice([atom, rng.choice(VARIABLES)]) for atom in atoms]
            body.append(Literal(rng.random() < 0.6, rng.choice([Same, Diff])(tuple(atoms))))
        rng.shuffle(body)
        rule = Rule(random_atom(rng, tips, nesting=0.03), tuple(body))
        if safe(rule) and (len(body) > 1 or rng.random() < 0.1):
            return rule


def random_policy(rng):
    facts = [Rule(random_atom(rng, ["a", "b", "c"])) for _ in range(rng.randint(2, 6))]
    rules = [random_rule(rng) for _ in range(rng.randint(2, 6))]
    twins = [Rule(("b", rule.head), rule.body) for rule in rules if rng.random() < 0.1]
    return (*facts, *rules, *twins)


def random_comparing_policy(rng):
    """The constants are values, or nearly, and a comparison may name anything."""
    values = rng.choice([("1", "2", "x"), ("1", "2", "days"), ("1970-01-01", ("1", "day"), "now")])
    renaming = dict(zip("abc", rng.sample(values, 3), strict=True))

    def renamed(atom):
        return tuple(map(renamed, atom)) if isinstance(atom, tuple) else renaming.get(atom, atom)

    def rewritten(head, body):
        body = [Literal(sign, Holds(renamed(c.atom))) for sign, c in body if isinstance(c, Holds)]
        bound = [each for each in VARIABLES if safe(Rule(each, tuple(body)))]
        tips = [*bound, *bound, *bound, *values[:2], Now(), *((each, "days") for each in bound[:1])]
        for _ in range(rng.choice([0, 1, 1, 2]) if body else 0):
            left, right = (tuple(rng.choices(tips, k=rng.choice([1, 1, 1, 2]))) for _ in "lr")
            body.append(Literal(True, Compare(left, rng.choice(["<", "<=", ">", ">="]), right)))
        return Rule(renamed(head), tuple(body))

    return tuple(rewritten(*rule) for rule in random_policy(rng))


def unknown_comparisons(policy, bounds, now):
    """Those of the instances that give the first over-estimate."""
    certain = gamma(policy, lambda _: True, bounds, now)
    possible = gamma(policy, certain.__contains__, bounds, now, hopeful=True)
    for rule in policy:
        for binding in instances(rule, possible):
            outcomes = {each: outcome(each, binding, now) for each in comparisons(rule.body, True)}
            negated = [ground(atom, binding) for atom in truth_atoms(rule.body, False)]
            if certain.isdisjoint(negated) and False not in outcomes.values():
                for each in (each for each, known in outcomes.items() if known is None):
                    left, right = substitute((each.left, each.right), binding)
                    yield Compare(left, each.operator, right)


@settings(
    max_examples=150, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(bounded_policies())
def test_at_the_edge_of_the_bound(case):
    assert_same_model(*case)


@pytest.mark.parametrize("as_if_large", [False, True])
def test_on_mixed_shapes(as_if_large, monkeypatch, request):
    """The spec cannot evaluate large policies, so small ones are sent down the same paths."""
    if as_if_large:
        monkeypatch.setattr(planner, "_FEW_ROWS", 0)
        monkeypatch.setattr(joins, "_LOOPS_PER_FUNCTION", 1)
        FUNCTIONS.clear()
        request.addfinalizer(FUNCTIONS.clear)
    rng = random.Random(as_if_large)
    models = [
        assert_same_model(random_policy(rng), Bounds(rng.randint(8, 16), rng.randint(1, 4), 8))
        for _ in range(1200)
    ]
    assert sum(bool(each.unknowns) for each in models) > 20
    assert 50 < sum(each.bound_exceeded for each in models) < 800
    doubted = 0
    for _ in range(250):
        case = random_comparing_policy(rng), Bounds(16, 3, 8), rng.choice([0, 1, None])
        if not (ours := assert_same_model(*case)).bound_exceeded:
            assert ours.unknown_comparisons == set(unknown_comparisons(*case)), case
            doubted += bool(ours.unknown_comparisons and ours.unknowns)
    assert doubted > 25


def test_on_ground_rules_with_loops():
    rng = random.Random(0)
    unknown = 0
    for _ in range(1000):
        names = "abcdefghij"[: rng.randint(2, 10)]
        rules = []
        for _ in range(rng.randint(2, 2 * len(names))):
            signs = [rng.random() < 0.55 for _ in range(rng.choice([1, 1, 1, 2, 2, 3]))]
            body = tuple(Literal(sign, Holds(rng.choice(names))) for sign in signs)
            rules.append(Rule(rng.choice(names), body))
        unknown += bool(assert_same_model(tuple(rules), Bounds()).unknowns)
    assert 200 < unknown < 900


@pytest.mark.parametrize(
    "text",
    [
        # A loop loses its support only once another loop is found to have none.
        "t if not f. a if not t. a if a. b if not a. c if not b. c if d. d if c. e if not c.",
        # The same within one component.
        "t if not f. a if not t. a if a and e. b if not a. c if not b. c if c. e if not c.",
        # Existence is settled by a certain fact, but not by a doubtful one.
        "s a. t if not f. q a if not t. q b if not f. p X if s X and q _.",
        "s a. t if not f. q a if not f. q b if not t. p X if s X and q _.",
        "a. b. c. " + " ".join(f"h{n} X if X = a and X." for n in range(9)),
        '"". p if "" and not q. q if not "" .',
    ],
)
def test_known_corners(text):
    assert_same_model(parse(text), Bounds())
