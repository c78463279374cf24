"""Evaluating a policy to its well-founded model.

`parts`, `clauses` and `network` prepare the rules. `grounding` derives the first over-estimate,
with code from `relations`, `planner` and `joins`, which asks `comparer` about values. `solver`
decides what negation and unknown comparisons left in doubt.
"""

from collections.abc import Sequence
from typing import NamedTuple

from justact.slick.engine.comparer import DOUBT
from justact.slick.engine.grounding import Grounder
from justact.slick.engine.parts import Part, Program, combine, prepare, prepare_once
from justact.slick.engine.solver import solve
from justact.slick.engine.work import MAX_WORK, BoundExceeded, Meter, OutOfWork
from justact.slick.garbage_collector import CollectorPaused
from justact.slick.values import NEVER, Span
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Compare, Fact, Policy

_FIRST_TRY_SHARE = 8


class _Fields(NamedTuple):
    trues: frozenset[Fact]
    unknowns: frozenset[Fact]
    bound_exceeded: bool
    valid: bool | None


class Model(_Fields):
    """The true and the unknown facts of a policy. `valid` is `None` where the engine gave up."""

    unknown_comparisons: frozenset[Compare] = frozenset()
    """With their values, where the rule's other conditions could hold. No part of the tuple."""
    span: Span = NEVER
    """Instants at which the policy is known to have this same model. No part of the tuple."""


EXCEEDED = Model(frozenset({"error"}), frozenset(), bound_exceeded=True, valid=False)
UNDECIDED = Model(frozenset(), frozenset(), bound_exceeded=False, valid=None)


def evaluate(policy: Policy, bounds: Bounds = DEFAULT_BOUNDS, now: int | None = None) -> Model:
    """The well-founded model of a policy. Raises `InputError` if a rule is not safe."""
    if isinstance(policy, str | bytes):
        raise TypeError("evaluate takes a policy, not a text: use evaluate(parse(text))")
    with CollectorPaused():
        return _decide([prepare(tuple(policy), bounds)], bounds, MAX_WORK, now)


def evaluate_parts(
    parts: Sequence[Policy],
    bounds: Bounds = DEFAULT_BOUNDS,
    *,
    budget: int = MAX_WORK,
    now: int | None = None,
) -> Model:
    """The model of the parts taken together. Passing the same tuple again saves time.

    A smaller `budget` gives up sooner. Verdicts that others must agree with use the default.
    `now` is in nanoseconds since 1970 UTC. Without it, a comparison with `now` is unknown.
    """
    with CollectorPaused():
        prepared = [prepare_once(part, bounds) for part in parts]
        return _decide(prepared, bounds, min(budget, MAX_WORK), now)


def _decide(parts: list[Part], bounds: Bounds, budget: int, now: int | None) -> Model:
    """A run that finishes does the same work in any order, so it may take the one at hand.

    Whether a run that does not finish meets the bound or the budget first does depend on the
    order. So only a run in one fixed order may report either.
    """
    try:
        program = combine(parts, bounds)
        try:
            return _run(program, bounds, Meter(budget // _FIRST_TRY_SHARE), in_order=False, now=now)
        except (BoundExceeded, OutOfWork):
            pass
        return _run(program, bounds, Meter(budget), in_order=True, now=now)
    except BoundExceeded:
        return EXCEEDED
    except OutOfWork:
        return UNDECIDED


def _run(
    program: Program, bounds: Bounds, meter: Meter, in_order: bool, now: int | None = None
) -> Model:
    grounder = Grounder(program, bounds, meter, in_order, now)
    grounder.run()
    if compared := grounder.comparer.unknown():
        grounder.doubtful[DOUBT] = len(grounder.doubtful) + 1
        grounder.instances.append((DOUBT, (), (DOUBT,)))
    trues, unknowns = solve(grounder.doubtful, grounder.instances, meter)
    all_trues = grounder.certain.union(trues) if trues else grounder.certain
    model = Model(all_trues, frozenset(unknowns) - {DOUBT}, False, "error" not in all_trues)
    model.unknown_comparisons, model.span = compared, grounder.comparer.deadlines.span()
    return model
