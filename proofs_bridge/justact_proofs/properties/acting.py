"""Runs in which an agent is about to act on what it knows."""

from collections.abc import Mapping
from dataclasses import replace

from hypothesis import strategies as st

from justact_proofs.properties.checks import Check, Theorem, parameters
from justact_proofs.properties.instances import Instance, check_of
from justact_proofs.strategies import systems
from justact_spec.framework.ontology import F, M, P
from justact_spec.runtime.configs import Agree
from justact_spec.runtime.updates import chain, initial, view


@st.composite
def _cases(draw: st.DrawFn, instance: Instance[M, P, F], goes_on: bool) -> Mapping[str, object]:
    """The action's basis has just been agreed, and its actor mostly knows all that it chose."""
    author = instance.language.author
    world = draw(systems.worlds(instance.messages, author, instance.compose))
    updates = draw(systems.chains(world))
    system = chain(author, initial(), updates) or initial()
    actor, basis = draw(st.sampled_from(system.views or [(world.agents[0], world.messages[0])]))
    extras = st.sampled_from([*view(system, actor) * 3, *world.messages])
    action = world.compose(actor, basis, tuple(draw(st.lists(extras, max_size=2))))
    updates += (Agree((basis,)),)
    if not goes_on:
        return {"updates": updates, "action": action}
    return {"earlier": updates, "later": draw(systems.chains(world, system, 4)), "action": action}


def acting_check_of(instance: Instance[M, P, F], theorem: Theorem) -> Check:
    cases = _cases(instance, "later" in parameters(theorem))
    return replace(check_of(instance, theorem), cases=cases)
