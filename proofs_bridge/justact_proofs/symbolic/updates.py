"""The five update rules, in the spec and in the implementation's core.

Each harness takes one step from any system within its bounds, reachable or not. Accuracy and
growth of whole chains follow from these steps by induction.
"""

from functools import partial

from icontract import ensure, require

from justact_proofs import adapters
from justact_proofs.symbolic.terms import Composed, Ints, Oracle, Pairs, holds
from justact_proofs.theorems.duties import honest_never_leaks
from justact_proofs.theorems.runs import runtime_refines_spec
from justact_proofs.theorems.runtime import (
    Run,
    auditor_prospection,
    local_check_suffices,
    reachable_implies_accurate,
    updates_grow,
    views_are_authentic,
)
from justact_spec.ledger.confidence import Addressing
from justact_spec.runtime.configs import Agree, Config, Enact
from justact_spec.runtime.updates import Forget, Gossip, StateAs, System, Update, accurate, chain


def _system(stated: Ints, views: Pairs, enacted: Ints = ()) -> System[int]:
    actions = tuple([Composed(number, number) for number in enacted])
    return System(Config(actions, stated), views)


def _runs(system: System[int], author: int) -> list[Run[int]]:
    return [partial(either, lambda _: author, system) for either in (chain, adapters.chain)]


def _keeps_accuracy(system: System[int], update: Update[int], author: int = 0) -> bool:
    return not accurate(system) or all(
        [holds(reachable_implies_accurate, run, [update]) for run in _runs(system, author)]
    )


def _grows(system: System[int], update: Update[int], author: int = 0) -> bool:
    return all([holds(updates_grow, run, [], [update]) for run in _runs(system, author)])


@require(lambda stated, views: len(stated) <= 2 and len(views) <= 2)
@ensure(lambda result: result)
def state_keeps_accuracy(stated: Ints, views: Pairs, agent: int, message: int, author: int) -> bool:
    return _keeps_accuracy(_system(stated, views), StateAs(agent, message), author)


@require(lambda stated, views, extra: len(stated) <= 2 and len(views) <= 2 and len(extra) <= 1)
@ensure(lambda result: result)
def enact_keeps_accuracy(stated: Ints, views: Pairs, actor: int, basis: int, extra: Ints) -> bool:
    return _keeps_accuracy(_system(stated, views), Enact(Composed(actor, basis, extra)))


@require(lambda stated, views, agreed: len(stated) <= 2 and len(views) <= 2 and len(agreed) <= 2)
@ensure(lambda result: result)
def agree_keeps_accuracy(stated: Ints, views: Pairs, agreed: Ints) -> bool:
    return _keeps_accuracy(_system(stated, views), Agree(agreed))


@require(lambda stated, views: len(stated) <= 2 and len(views) <= 2)
@ensure(lambda result: result)
def gossip_keeps_accuracy(stated: Ints, views: Pairs, sender: int, to: int, message: int) -> bool:
    return _keeps_accuracy(_system(stated, views), Gossip(sender, to, message))


@require(lambda stated, views: len(stated) <= 2 and len(views) <= 2)
@ensure(lambda result: result)
def forget_keeps_accuracy(stated: Ints, views: Pairs, agent: int, message: int) -> bool:
    return _keeps_accuracy(_system(stated, views), Forget(agent, message))


@require(lambda stated, views, enacted: len(stated) <= 2 and len(views) <= 1 and len(enacted) <= 1)
@ensure(lambda result: result)
def state_grows(
    stated: Ints, views: Pairs, enacted: Ints, agent: int, message: int, author: int
) -> bool:
    return _grows(_system(stated, views, enacted), StateAs(agent, message), author)


@require(lambda stated, views, enacted: len(stated) <= 2 and len(views) <= 1 and len(enacted) <= 1)
@ensure(lambda result: result)
def enact_grows(stated: Ints, views: Pairs, enacted: Ints, actor: int, basis: int) -> bool:
    return _grows(_system(stated, views, enacted), Enact(Composed(actor, basis)))


@require(lambda stated, views, enacted: len(stated) <= 2 and len(views) <= 1 and len(enacted) <= 1)
@ensure(lambda result: result)
def agree_grows(stated: Ints, views: Pairs, enacted: Ints, message: int) -> bool:
    return _grows(_system(stated, views, enacted), Agree((message,)))


@require(lambda stated, views, enacted: len(stated) <= 2 and len(views) <= 1 and len(enacted) <= 1)
@ensure(lambda result: result)
def gossip_grows(
    stated: Ints, views: Pairs, enacted: Ints, sender: int, to: int, message: int
) -> bool:
    return _grows(_system(stated, views, enacted), Gossip(sender, to, message))


@require(lambda stated, views, enacted: len(stated) <= 2 and len(views) <= 1 and len(enacted) <= 1)
@ensure(lambda result: result)
def forget_grows(stated: Ints, views: Pairs, enacted: Ints, agent: int, message: int) -> bool:
    return _grows(_system(stated, views, enacted), Forget(agent, message))


@require(lambda views: len(views) <= 2)
@ensure(lambda result: result)
def core_steps_as_spec(views: Pairs, rule: int, agent: int, message: int, other: int) -> bool:
    """`other` is the message's author, the receiver, or an extra message, as the rule needs."""
    update = _any_update(rule, agent, message, other)
    start = System(Config((Composed(0, 1),), (2,), (3,)), tuple([pair for pair in views]))
    reached = adapters.chain(lambda _: other, start, [update])
    return holds(runtime_refines_spec, lambda _: other, [update], reached, start)


def _any_update(rule: int, agent: int, message: int, other: int) -> Update[int]:
    """`other` is the receiver or an extra message, as the rule needs."""
    rules: list[Update[int]] = [
        StateAs(agent, message),
        Enact(Composed(agent, message, (other,))),
        Gossip(agent, other, message),
        Forget(agent, message),
    ]
    return next((u for number, u in enumerate(rules) if number == rule), Agree((message,)))


def _authentic(views: Pairs, agreed: Ints = ()) -> System[int]:
    """All that is in view was stated."""
    views = tuple([pair for pair in views])
    return System(Config((), tuple([message for _, message in views]), agreed), views)


@require(lambda views: len(views) <= 1)
@ensure(lambda result: result)
def steps_keep_authenticity(views: Pairs, rule: int, agent: int, message: int, other: int) -> bool:
    """`other` is also the author of every message."""
    update, runs = _any_update(rule, agent, message, other), _runs(_authentic(views), other)
    return all([holds(views_are_authentic, lambda _: other, run, [update]) for run in runs])


@require(lambda known: len(known) <= 2)
@ensure(lambda result: result)
def own_view_suffices(known: Ints, basis: int, extra: int) -> bool:
    """The action is valid, and its basis is agreed."""
    run = partial(chain, lambda _: 0, _authentic(tuple([(0, m) for m in known]), (basis,)))
    return holds(local_check_suffices, Oracle(), run, [], Composed(0, basis, (extra,)))


@require(lambda views: len(views) <= 1)
@ensure(lambda result: result)
def steps_keep_permission(views: Pairs, basis: int, rule: int, agent: int, message: int) -> bool:
    run = partial(chain, lambda _: 0, _authentic(views, (basis,)))
    later = [_any_update(rule, agent, message, message)]
    return holds(auditor_prospection, Oracle(), run, [], later, Composed(0, basis))


@require(lambda named: len(named) <= 2)
@ensure(lambda result: result)
def steps_keep_secrets(named: Ints, rule: int, agent: int, message: int, other: int) -> bool:
    """Agent 0 has stated message 0, and all messages are only for the `named`."""
    updates = [StateAs(0, 0), _any_update(rule, agent, message, other)]
    run = partial(chain, lambda _: 0, _system((), ()))
    return holds(honest_never_leaks, Addressing(lambda _: 0, lambda _: named), run, updates, 0)
