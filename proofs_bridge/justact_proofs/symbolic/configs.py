"""The three reconfigurations, what enacting does, and the verdicts on an enactment."""

from icontract import ensure, require

from justact.core.decisions import access_refusal, is_based, is_sourced, permission_of
from justact_proofs.symbolic.terms import Composed, Ints, Oracle, holds
from justact_proofs.theorems import runs, runtime
from justact_spec.runtime.configs import Agree, Config, Enact, Reconfiguration, State
from justact_spec.runtime.messages import Action, Message


@require(lambda extra: len(extra) <= 3)
@ensure(lambda result: result)
def payload_holds_basis(basis: str, extra: tuple[str, ...]) -> bool:
    """The real action of the runtime, with messages that differ in their authors."""
    first, *others = [Message(author, ()) for author in (basis, *extra)]
    return holds(runtime.payloads_contain_bases, Action("amy", first, tuple(others)))


@require(lambda stated, extra: len(stated) <= 1 and len(extra) <= 2)
@ensure(lambda result: result)
def enacting_states(stated: Ints, actor: int, basis: int, extra: Ints) -> bool:
    action = Composed(actor, basis, extra)
    return holds(runtime.enacted_stated, Config((action,), stated), action)


@require(lambda stated, extra: len(stated) <= 1 and len(extra) <= 2)
@ensure(lambda result: result)
def enacting_sources(stated: Ints, actor: int, basis: int, extra: Ints) -> bool:
    action = Composed(actor, basis, extra)
    return holds(runtime.enacted_sourced, Config((action,), stated), action)


@require(lambda stated, enacted: len(stated) <= 2 and len(enacted) <= 1)
@ensure(lambda result: result)
def reconfiguring_grows(stated: Ints, enacted: Ints, kind: int, agent: int, message: int) -> bool:
    config = Config(tuple([Composed(agent, basis) for basis in enacted]), stated)
    if kind == 0:
        return holds(runtime.reconfigs_grow, config, State(message))
    change = Enact(Composed(agent, message)) if kind == 1 else Agree((message,))
    return holds(runtime.reconfigs_grow, config, change)


@require(lambda stated, agreed, extra: len(stated) <= 2 and len(agreed) <= 1 and len(extra) <= 1)
@ensure(lambda result: result)
def enacting_keeps_permission(
    valid: bool, stated: Ints, agreed: Ints, actor: int, basis: int, extra: Ints
) -> bool:
    config, action = Config((), stated, agreed), Composed(actor, basis, extra)
    return holds(runtime.permitted_to_enact_is_permitted, Oracle(valid), config, action)


def _history(stated: Ints, agreed: Ints, action: Composed) -> list[Reconfiguration[int]]:
    return [*[State(message) for message in stated], Agree(agreed), Enact(action)]


@require(lambda stated, agreed, extra: len(stated) <= 2 and len(agreed) <= 2 and len(extra) <= 1)
@ensure(lambda result: result)
def verdict_is_exact(valid: bool, stated: Ints, agreed: Ints, basis: int, extra: Ints) -> bool:
    """The core's verdict on a single enactment."""
    action = Composed(0, basis, extra)
    verdict = permission_of(valid, is_sourced(action, stated), is_based(action, agreed))
    return holds(runs.audit_is_exact, Oracle(valid), _history(stated, agreed, action), [verdict])


@require(lambda stated, agreed: len(stated) <= 1 and len(agreed) <= 1)
@ensure(lambda result: result)
def enforce_needs_permission(
    valid: bool, decided: bool, stated: Ints, agreed: Ints, basis: int, fact: int
) -> bool:
    """The core's answer to an access that cites a single enactment."""
    action = Composed(0, basis)
    criteria = is_sourced(action, stated), is_based(action, agreed)
    verdict = permission_of(valid if decided else None, *criteria)
    granted = access_refusal("enforce", fact in action.payload, verdict, True) is None
    history = _history(stated, agreed, action)
    return holds(runs.access_needs_permission, Oracle(valid), history, (0, fact), granted)
