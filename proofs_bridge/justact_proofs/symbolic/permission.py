"""Growth, the three criteria, and the decision of permission."""

from typing import Any

from icontract import ensure, require

from justact.core.decisions import is_based, is_sourced, permission_of
from justact_proofs.symbolic.terms import AnyAction, Composed, Ints, Oracle, Snapshot, acts, holds
from justact_proofs.theorems import framework, runtime
from justact_spec.runtime.configs import Config


@require(lambda stated, extra: len(stated) <= 3 and len(extra) <= 2)
@ensure(lambda result: result)
def sourced_is_decided(stated: Ints, actor: int, basis: int, extra: Ints) -> bool:
    return holds(framework.dec_sourced, Config(explicit=stated), Composed(actor, basis, extra))


@require(lambda before, after, payload: len(before) <= 3 and len(after) <= 3 and len(payload) <= 3)
@ensure(lambda result: result)
def sourced_survives_growth(before: Ints, after: Ints, payload: Ints) -> bool:
    action = AnyAction(0, payload)
    return holds(framework.growing_preserves_sourced, Snapshot(before), Snapshot(after), action)


@require(lambda stated, enacted: len(stated) <= 3 and len(enacted) <= 3)
@ensure(lambda result: result)
def growth_is_reflexive(stated: Ints, enacted: Ints) -> bool:
    return holds(framework.growing_refl, Snapshot(stated, acts(enacted)))


@require(lambda first, second, third: len(first) <= 2 and len(second) <= 2 and len(third) <= 2)
@ensure(lambda result: result)
def growth_of_statements_is_transitive(first: Ints, second: Ints, third: Ints) -> bool:
    return holds(framework.growing_trans, Snapshot(first), Snapshot(second), Snapshot(third))


@require(lambda first, second, third: len(first) <= 2 and len(second) <= 2 and len(third) <= 2)
@ensure(lambda result: result)
def growth_of_actions_is_transitive(first: Ints, second: Ints, third: Ints) -> bool:
    one, two, three = [Snapshot(enacted=acts(numbers)) for numbers in (first, second, third)]
    return holds(framework.growing_trans, one, two, three)


@require(lambda before, after: len(before) <= 2 and len(after) <= 2)
@ensure(lambda result: result)
def effects_survive_growth(before: Ints, after: Ints, fact: int, affects: bool) -> bool:
    return holds(
        framework.growing_preserves_enacted_effect,
        Oracle(is_affected=affects),
        Snapshot(enacted=acts(before)),
        Snapshot(enacted=acts(after)),
        (0, fact),
    )


@require(lambda agreed, payload: len(agreed) <= 3 and len(payload) <= 3)
@ensure(lambda result: result)
def based_is_weakly_based(agreed: Ints, basis: int, payload: Ints) -> bool:
    action = AnyAction(basis, payload)
    return holds(framework.based_implies_weak_based, Snapshot(agreed=agreed), action)


@require(lambda agreed, payload: len(agreed) <= 3 and len(payload) <= 3)
@ensure(lambda result: result)
def based_can_be_lost(agreed: Ints, basis: int, payload: Ints) -> bool:
    action = AnyAction(basis, payload)
    return holds(framework.growing_may_lose_based, Config(agreed=agreed), action)


@require(lambda agreed: len(agreed) <= 4)
@ensure(lambda result: result)
def agreement_is_decided(agreed: Ints, actor: int, basis: int, extra: int) -> bool:
    return holds(runtime.dec_agreed, Config(agreed=agreed), Composed(actor, basis, (extra,)))


@require(lambda before, after, payload: len(before) <= 2 and len(after) <= 2 and len(payload) <= 2)
@require(lambda agreed_before, agreed_after: len(agreed_before) <= 1 and len(agreed_after) <= 1)
@ensure(lambda result: result)
def permission_survives_while_based(
    valid: bool,
    before: Ints,
    after: Ints,
    agreed_before: Ints,
    agreed_after: Ints,
    basis: int,
    payload: Ints,
) -> bool:
    return holds(
        framework.prospection,
        Oracle(valid),
        Snapshot(before, agreed=agreed_before),
        Snapshot(after, agreed=agreed_after),
        AnyAction(basis, payload),
    )


@require(
    lambda stated, agreed, payload: len(stated) <= 2 and len(agreed) <= 2 and len(payload) <= 2
)
@ensure(lambda result: result)
def criteria_decide_permission(
    valid: bool, stated: Ints, agreed: Ints, basis: int, payload: Ints
) -> bool:
    config = Snapshot(stated, agreed=agreed)
    return holds(framework.decide_via, Oracle(valid), config, AnyAction(basis, payload))


class _CoreDecisions:
    """The core's three decisions, with the engine's answer left free."""

    def __init__(self, valid: bool) -> None:
        self.valid = valid

    def enum_effects_of(self, action: object) -> tuple[()]:
        return ()

    def dec_permitted(self, config: Any, action: Any) -> bool:
        sourced, based = is_sourced(action, config.stated), is_based(action, config.agreed)
        return bool(permission_of(self.valid, sourced, based))


@require(lambda stated, agreed, extra: len(stated) <= 1 and len(agreed) <= 2 and len(extra) <= 1)
@ensure(lambda result: result)
def permission_is_decided(
    valid: bool, stated: Ints, agreed: Ints, actor: int, basis: int, extra: Ints
) -> bool:
    action = Composed(actor, basis, extra)
    config = Config((action,), stated, agreed)
    return holds(framework.dec_permitted, Oracle(valid), _CoreDecisions(valid), config, action)
