"""Evaluating a policy to its well-founded model."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, cast

from justact.errors import InputError
from justact.slick.patterns import match, substitute
from justact.slick.printer import show_rule
from justact_spec.slick.syntax import (
    DEFAULT_BOUNDS,
    Atom,
    Bounds,
    Fact,
    Holds,
    Policy,
    Rule,
    Same,
    Var,
    Wildcard,
)


class Model(NamedTuple):
    """The true and the unknown facts of a policy. `valid` is `None` where the engine gave up."""

    trues: frozenset[Fact]
    unknowns: frozenset[Fact]
    bound_exceeded: bool
    valid: bool | None


def _leaves(atom: Atom) -> list[Atom]:
    return [x for part in atom for x in _leaves(part)] if isinstance(atom, tuple) else [atom]


def _depth(atom: Atom) -> int:
    return 1 + max(map(_depth, atom), default=0) if isinstance(atom, tuple) else 0


def _compare(same: bool, a: Atom, b: Atom) -> bool:
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return (all if same else any)(_compare(same, x, y) for x, y in zip(a, b, strict=True))
    return isinstance(a, Wildcard) or isinstance(b, Wildcard) or (a == b) == same


def _truths(rule: Rule, sign: bool) -> list[Atom]:
    return [c.atom for s, c in rule.body if s == sign and isinstance(c, Holds)]


def _heads(rule: Rule, facts: list[Fact], assumed: Callable[[Fact], bool]) -> Iterator[Fact]:
    bindings: list[dict[str, Fact]] = [{}]
    for atom in _truths(rule, True):
        fitting = [f for f in facts if match(atom, f) is not None]
        bindings = [m for b in bindings for f in fitting if (m := match(atom, f, b)) is not None]
    for binding in bindings:
        for sign, cond in rule.body:
            if isinstance(cond, Holds):
                if not sign and assumed(cast("Fact", substitute(cond.atom, binding))):
                    break
                continue
            pairs = combinations([substitute(atom, binding) for atom in cond.atoms], 2)
            if all(_compare(isinstance(cond, Same), a, b) for a, b in pairs) != sign:
                break
        else:
            yield cast("Fact", substitute(rule.head, binding))


def _gamma(policy: Policy, assumed: Callable[[Fact], bool], bounds: Bounds) -> set[Fact] | None:
    facts: set[Fact] = set()
    size = -1
    while size < len(facts):
        size = len(facts)
        for rule in policy:
            for fact in _heads(rule, list(facts) if rule.body else [], assumed):
                facts.add(fact)
                large = _depth(fact) > bounds.depth or len(_leaves(fact)) > bounds.leaves
                if large or len(facts) > bounds.facts:
                    return None
    return facts


def evaluate(policy: Policy, bounds: Bounds = DEFAULT_BOUNDS) -> Model:
    """The well-founded model of a policy."""
    for rule in policy:
        bound = {x for x in _leaves(tuple(_truths(rule, True))) if isinstance(x, Var)}
        needed = _leaves((rule.head, *_truths(rule, False)))
        checks = tuple(c.atoms for _, c in rule.body if not isinstance(c, Holds))
        needed += [x for x in _leaves(checks) if isinstance(x, Var)]
        if not all(isinstance(x, str) or x in bound for x in needed):
            raise InputError(f"this rule is not safe: {show_rule(rule)}")
    under = _gamma(policy, lambda _: True, bounds)
    while under is not None:
        over = _gamma(policy, under.__contains__, bounds)
        if over is None:
            break
        raised = _gamma(policy, over.__contains__, bounds)
        if raised == under:
            return Model(frozenset(under), frozenset(over - under), False, "error" not in under)
        under = raised
    return Model(frozenset({"error"}), frozenset(), True, False)


def evaluate_parts(parts: Sequence[Policy], bounds: Bounds = DEFAULT_BOUNDS) -> Model:
    """The model of the parts taken together."""
    return evaluate(tuple(rule for part in parts for rule in part), bounds)
