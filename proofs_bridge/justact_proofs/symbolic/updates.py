"""The five update rules, in the spec and in the implementation's core.

Each harness takes one step from any system within its bounds, reachable or not. Accuracy and
growth of whole chains follow from these steps by induction.
"""

from functools import partial

from icontract import ensure, require

from justact_proofs import adapters
from justact_proofs.symbolic.terms import Composed, Ints, Pairs, holds
from justact_proofs.theorems.runs import runtime_refines_spec
from justact_proofs.theorems.runtime import Run, reachable_implies_accurate, updates_grow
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
    rules: list[Update[int]] = [
        StateAs(agent, message),
        Enact(Composed(agent, message, (other,))),
        Gossip(agent, other, message),
        Forget(agent, message),
    ]
    update = next((u for number, u in enumerate(rules) if number == rule), Agree((message,)))
    start = System(Config((Composed(0, 1),), (2,), (3,)), tuple([pair for pair in views]))
    reached = adapters.chain(lambda _: other, start, [update])
    return holds(runtime_refines_spec, lambda _: other, [update], reached, start)
