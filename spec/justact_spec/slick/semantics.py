"""What a policy means: its well-founded model, within a bound.

Rules by different authors can contradict each other: `p if not p.` The well-founded model calls
such facts *unknown* and gives all others their plain value. Unknown facts are not true.
A comparison can be unknown too, and then counts as a condition on an unknown fact does.

This is Van Gelder's alternating fixpoint, done naively. The paper names it, and does not define it.

Theorems: `dec_valid`, `eval_order_independent`, `eval_supported`, `timeless_without_now`,
`engine_matches_spec`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from icontract import require

from justact_spec._contracts import ensure
from justact_spec.slick.comparisons import passes
from justact_spec.slick.matching import Binding, instances, substitute
from justact_spec.slick.safety import comparisons, leaves, safe, truth_atoms
from justact_spec.slick.syntax import (
    DEFAULT_BOUNDS,
    Atom,
    Bounds,
    Fact,
    Policy,
    Rule,
)
from justact_spec.slick.values import Moment


@dataclass(frozen=True)
class Model:
    """The true and the unknown facts of a policy. All others are false."""

    trues: frozenset[Fact]
    unknowns: frozenset[Fact]
    bound_exceeded: bool


EXCEEDED = Model(frozenset({"error"}), frozenset(), bound_exceeded=True)
"""The meaning of a policy that derives too much: `error`, and nothing else."""


def depth(fact: Fact) -> int:
    """How deeply a fact is nested: 0 for `a`, 1 for `a b`, 2 for `a (b c)`."""
    return 0 if isinstance(fact, str) else 1 + max([depth(part) for part in fact], default=0)


def within(bounds: Bounds, facts: frozenset[Fact]) -> bool:
    """There are not too many facts, and none is too deep or too large."""
    return len(facts) <= bounds.facts and all(
        [depth(fact) <= bounds.depth and len(leaves(fact)) <= bounds.leaves for fact in facts]
    )


def ground(atom: Atom, binding: Binding) -> Fact:
    """The fact that a head or a negated condition becomes. Safety leaves no hole in it."""
    return cast("Fact", substitute(atom, binding))


def consequences(
    policy: Policy,
    assumed: Callable[[Fact], bool],
    facts: frozenset[Fact],
    now: Moment = None,
    hopeful: bool = False,
) -> frozenset[Fact]:
    """The heads that follow from the facts in one step. `not a` holds unless `a` is assumed."""
    return frozenset(
        ground(rule.head, binding)
        for rule in policy
        for binding in instances(rule, facts)
        if not any([assumed(ground(atom, binding)) for atom in truth_atoms(rule.body, False)])
        if all([passes(each, binding, now, hopeful) for each in comparisons(rule.body, True)])
    )


def gamma(
    policy: Policy,
    assumed: Callable[[Fact], bool],
    bounds: Bounds,
    now: Moment = None,
    hopeful: bool = False,
) -> frozenset[Fact] | None:
    """Γ: all that follows while negation is read against the assumed facts; `None` if too much.

    Assuming too many facts gives too few, and assuming too few gives too many. Likewise an
    unknown comparison fails in an under-estimate, and passes in a `hopeful` over-estimate.
    """
    facts: frozenset[Fact] = frozenset()
    while within(bounds, facts):
        following = consequences(policy, assumed, facts, now, hopeful)
        if following == facts:
            return facts
        facts = following
    return None


@require(lambda policy: all([safe(rule) for rule in policy]))
@ensure(lambda result: not result.trues & result.unknowns, "No fact is both true and unknown.")
def model(policy: Policy, bounds: Bounds = DEFAULT_BOUNDS, now: Moment = None) -> Model:
    """Squeeze the truth between an under-estimate and an over-estimate until neither moves.

    What stays between them is unknown. The first over-estimate, Γ(Γ(⊤)), contains every other
    set built here. So it alone decides the bound, whichever way an engine goes about its work.
    """
    under = gamma(policy, lambda _: True, bounds, now)
    while under is not None:
        over = gamma(policy, under.__contains__, bounds, now, hopeful=True)
        if over is None:
            break
        raised = gamma(policy, over.__contains__, bounds, now)
        if raised == under:
            return Model(under, over - under, bound_exceeded=False)
        under = raised
    return EXCEEDED


def eval(policy: Policy, bounds: Bounds = DEFAULT_BOUNDS, now: Moment = None) -> frozenset[Fact]:
    """All the truths of a policy. The bound makes them finite.

    Paper: Parameter 4.1. The paper leaves it undefined, and gives it neither these bounds nor a
    moment.
    """
    return model(policy, bounds, now).trues


@ensure(
    lambda policy, fact, bounds, now, result: (
        result or Rule(fact) not in policy or model(policy, bounds, now).bound_exceeded
    ),
    "Nobody can deny a fact that another has asserted. Only the bound can.",
)
def truth(policy: Policy, fact: Fact, bounds: Bounds = DEFAULT_BOUNDS, now: Moment = None) -> bool:
    """The fact is true in the policy.

    Paper: Definition 4.10.
    """
    return fact in eval(policy, bounds, now)


@ensure(
    lambda policy, result: not result or Rule("error") not in policy,
    "Anyone can spoil a policy, and no rule can mend it.",
)
def valid(policy: Policy, bounds: Bounds = DEFAULT_BOUNDS, now: Moment = None) -> bool:
    """A policy is valid unless `error` is true, which is otherwise an ordinary fact.

    So `error if dan reads Data.` spoils every policy that contains it and lets Dan read.

    Paper: Definition 4.11.
    """
    return not truth(policy, "error", bounds, now)
