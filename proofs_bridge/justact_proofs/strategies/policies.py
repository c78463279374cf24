"""Slick policies whose rules really fire.

Rules drawn blindly almost never match each other. So each policy first draws a few facts as its
*topics*, and makes its heads and conditions by cutting holes in those, or in what earlier rules are
likely to derive. Sharing so few facts gives recursion, and cycles through negation, by itself.
"""

from collections.abc import Sequence
from typing import TypeVar

from hypothesis import strategies as st

from justact_spec.slick.safety import leaves
from justact_spec.slick.semantics import depth, gamma, ground, within
from justact_spec.slick.syntax import (
    Atom,
    Bounds,
    Diff,
    Fact,
    Holds,
    Literal,
    Policy,
    Rule,
    Same,
    Var,
    Wildcard,
)
from justact_spec.slick.values import Moment

CONSTANTS = ("a", "b", "c")
VARIABLES = (Var("X"), Var("Y"), Var("Z"))
SMALL_BOUNDS = Bounds(facts=30, depth=4, leaves=12)
"""Within these, the spec's naive evaluation is quick even for a policy that never stops."""

T = TypeVar("T")
_die = st.integers(0, 5)


def _nested(tips: st.SearchStrategy[Atom], levels: int) -> st.SearchStrategy[Atom]:
    """Trees over the tips. No node has one part, since `(x)` is `x`."""
    if levels == 0:
        return tips
    part = _nested(tips, levels - 1)
    return st.one_of(tips, st.tuples(tips, part), st.tuples(part, tips, tips))


def facts(constants: Sequence[Fact] = CONSTANTS) -> st.SearchStrategy[Fact]:
    """Facts nested at most two deep."""
    return _nested(st.sampled_from(constants), 2)  # type: ignore[return-value]


def atoms(constants: Sequence[str] = CONSTANTS) -> st.SearchStrategy[Atom]:
    """Facts with variables and wildcards anywhere."""
    return _nested(st.sampled_from([*constants, *VARIABLES, Wildcard()]), 2)


def any_rules(constants: Sequence[str] = CONSTANTS) -> st.SearchStrategy[Rule]:
    """Rules made with no regard to safety. Most are unsafe."""
    atom = atoms(constants)
    compared = st.lists(atom, max_size=3).map(tuple)
    condition = st.one_of(st.builds(Holds, atom), *(st.builds(c, compared) for c in (Same, Diff)))
    body = st.lists(st.builds(Literal, st.booleans(), condition), max_size=3)
    return st.builds(Rule, atom, body.map(tuple))


class _RuleMaker:
    """Draws one safe rule, remembering which part of a fact each variable was cut from."""

    def __init__(self, draw: st.DrawFn, topics: Sequence[Fact], derived: Sequence[Fact]) -> None:
        self.draw = draw
        self.topics = topics
        self.derived = derived
        self.cut_from: dict[Var, Fact] = {}

    def pick(self, values: Sequence[T]) -> T:
        return values[self.draw(st.integers(0, len(values) - 1))]

    def chance(self, sixths: int) -> bool:
        return self.draw(_die) >= 6 - sixths

    def pattern(self, fact: Fact, outermost: bool = True) -> Atom:
        if self.chance(1 if outermost else 4):
            if self.chance(1):
                return Wildcard()
            fitting = [v for v in VARIABLES if self.cut_from.get(v, fact) == fact]
            variable = self.pick(VARIABLES if not fitting or self.chance(1) else fitting)
            self.cut_from.setdefault(variable, fact)
            return variable
        if isinstance(fact, str):
            return fact
        return tuple(self.pattern(part, outermost=False) for part in fact)

    def with_variables(self, fact: Fact) -> Atom:
        fitting = [variable for variable, origin in self.cut_from.items() if origin == fact]
        if self.cut_from and self.chance(4 if fitting else 1):
            return self.pick(fitting or list(self.cut_from))
        if isinstance(fact, str):
            return fact
        return tuple(self.with_variables(part) for part in fact)

    def bound_atom(self, *more_tips: Atom) -> Atom:
        if self.cut_from and self.chance(3):
            tips: list[Atom] = [*self.cut_from, "a", *more_tips]
            return tuple(self.pick(tips) for _ in range(self.pick([2, 2, 3])))
        return self.with_variables(self.pick([*self.topics, *self.derived]))

    def check(self) -> Literal:
        kind = Diff if self.chance(3) else Same
        tips: list[Atom] = [*self.cut_from, "a", Wildcard()]
        compared = tuple(
            self.bound_atom(Wildcard()) if self.chance(2) else self.pick(tips)
            for _ in range(self.pick([2, 2, 2, 3, 3, 1, 0]))
        )
        return Literal(not self.chance(2), kind(compared))

    def rule(self) -> Rule:
        positives, negatives, checks = self.pick(_SHAPES)
        body = []
        for _ in range(positives):
            sources = self.derived if self.derived and not self.chance(1) else self.topics
            body.append(Literal(True, Holds(self.pattern(self.pick(sources)))))
        body += [Literal(False, Holds(self.bound_atom())) for _ in range(negatives)]
        body += [self.check() for _ in range(checks)]
        if len(body) > 1 and self.chance(2):
            body.reverse()
        return Rule(self.bound_atom(), tuple(body))


# How many positive conditions, negated conditions and checks. Repeats are weights.
_SHAPES = (
    [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)] * 3
    + [(2, 0, 0), (1, 0, 1), (2, 0, 1)] * 2
    + [(2, 1, 0), (1, 2, 0), (1, 1, 1), (0, 0, 1), (3, 0, 0)]
)


def topic_lists() -> st.SearchStrategy[list[Fact]]:
    """The facts that one policy is about. Most share a shape, so that one pattern fits several."""
    constant = st.sampled_from(CONSTANTS)
    topic = st.one_of(facts(), st.tuples(st.just("a"), constant, constant))
    return st.lists(topic, min_size=2, max_size=5).map(lambda topics: [*topics, "error"])


@st.composite
def safe_rules(draw: st.DrawFn, topics: Sequence[Fact] | None = None) -> Rule:
    """One safe rule about the topics."""
    return _RuleMaker(draw, topics or draw(topic_lists()), ()).rule()


@st.composite
def policies(draw: st.DrawFn, topics: Sequence[Fact] | None = None, max_rules: int = 12) -> Policy:
    """Safe policies. Some never stop deriving: evaluate them under `SMALL_BOUNDS` or less."""
    topics = topics or draw(topic_lists())
    derived = draw(st.lists(st.sampled_from(topics), max_size=max_rules // 3))
    derived += [topic for topic in topics[: max_rules // 4] if draw(_die) > 1]
    rules = [Rule(fact) for fact in derived]
    for _ in range(max_rules - len(rules)):
        rules += _next_rules(draw, topics, derived)
    return tuple(rules)


def _next_rules(draw: st.DrawFn, topics: Sequence[Fact], derived: list[Fact]) -> Policy:
    """Often none, so that the shrinker can drop any rule. Adds to `derived`."""
    if draw(_die) < 2:
        return ()
    maker = _RuleMaker(draw, topics, derived)
    rule = maker.rule()
    likely_head = ground(rule.head, maker.cut_from)
    if within(SMALL_BOUNDS, frozenset([likely_head])):
        derived.append(likely_head)
    head, rival, roll = rule.head, ("b", rule.head), draw(st.integers(0, 15))

    def unless(concluded: Atom, negated: Atom) -> Rule:
        return Rule(concluded, (*rule.body, Literal(False, Holds(negated))))

    if roll in (13, 14):  # each holds unless the other does, which leaves both unknown
        return unless(head, rival), unless(rival, head)
    if roll == 15:  # the rival wins, which leaves the head only a loop for support
        loop = Rule(head, (Literal(True, Holds(head)),))
        return unless(head, rival), unless(rival, "c"), loop
    return (rule,)


def tightest_bounds(policy: Policy, now: Moment = None) -> Bounds | None:
    """The least bounds that the policy stays within, unless it exceeds `SMALL_BOUNDS`."""
    under = gamma(policy, lambda _: True, SMALL_BOUNDS, now)
    if under is None:
        return None
    largest = gamma(policy, under.__contains__, SMALL_BOUNDS, now, hopeful=True)
    if largest is None:
        return None
    return Bounds(
        len(largest),
        max(map(depth, largest), default=0),
        max((len(leaves(fact)) for fact in largest), default=0),
    )


@st.composite
def bounds_for(draw: st.DrawFn, policy: Policy, now: Moment = None) -> Bounds:
    """Roomy bounds, or those that the policy just meets, or just misses in one of the three."""
    choice = draw(st.sampled_from(["roomy", "roomy", "exact", "exact", *Bounds._fields]))
    tightest = None if choice == "roomy" else tightest_bounds(policy, now)
    if tightest is None:
        return SMALL_BOUNDS
    return Bounds(
        *(max(1, limit - (field == choice)) for field, limit in tightest._asdict().items())
    )


@st.composite
def bounded_policies(draw: st.DrawFn, max_rules: int = 12) -> tuple[Policy, Bounds]:
    """A policy with bounds to evaluate it under, often at its very edge."""
    policy = draw(policies(max_rules=max_rules))
    return policy, draw(bounds_for(policy))


@st.composite
def rearrangements(draw: st.DrawFn, policy: Policy) -> Policy:
    """The same rules in another order, some of them repeated."""
    repeats = draw(st.lists(st.sampled_from(policy), max_size=3)) if policy else []
    return tuple(draw(st.permutations([*policy, *repeats])))
