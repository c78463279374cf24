"""The comparisons catch a fault planted in Coq, in the spec or in the implementation."""

import pytest

from justact.core import judge, payloads, updates
from justact.slick import engine
from justact_proofs.coq.driver import extracted_model
from justact_spec.runtime import configs
from justact_spec.runtime import updates as spec_updates
from justact_spec.slick import matching, safety, semantics, values
from tests.coq.comparisons import (
    Disagreement,
    on_actions,
    on_comparisons,
    on_policies,
    on_rules,
    on_runs,
    on_values,
)
from tests.coq.editing import edit

IN_COQ = {
    "the bound on facts is off by one": (
        on_policies,
        "Slick.Semantics",
        "Nat.leb (length facts)",
        "Nat.ltb (length facts)",
    ),
    "a payload does not name its actor": (
        on_actions,
        "Runtime.Messages",
        "reflect_actor (actor action) :: ",
        "",
    ),
    "gossip goes to its sender": (
        on_runs,
        "Runtime.Updates",
        "| Gossip _ receiver message",
        "| Gossip receiver _ message",
    ),
}


@pytest.mark.parametrize("fault", IN_COQ)
def test_a_fault_in_coq(copy, fault):
    compare, module, right, wrong = IN_COQ[fault]
    edit(copy.source(module), right, wrong)
    with extracted_model(copy) as faulty, pytest.raises(Disagreement, match="from the spec"):
        compare(faulty, shrink=False)


# Each is a comparison, a definition, and how to make a wrong one from the right one.
IN_SPEC = {
    "the bound on depth is off by one": (
        on_policies,
        (semantics, "within"),
        lambda right: lambda bounds, facts: right(bounds._replace(depth=bounds.depth + 1), facts),
    ),
    "a wildcard differs from nothing": (
        on_policies,
        (matching, "different"),
        lambda _: lambda one, other: not matching.same(one, other),
    ),
    "an unknown comparison passes": (
        on_comparisons,
        (semantics, "passes"),
        lambda right: lambda comparison, binding, now, _: right(comparison, binding, now, True),
    ),
    "a number may have one digit more": (on_values, (values, "MAX_DIGITS"), lambda most: most + 1),
    "checks need not be safe": (on_rules, (safety, "check_atoms"), lambda _: lambda body: []),
    "only the basis has to be stated": (
        on_actions,
        (configs, "chosen"),
        lambda _: lambda action: (action.basis,),
    ),
    "an actor can enact what it never saw": (
        on_runs,
        (spec_updates, "chosen"),
        lambda _: lambda action: (),
    ),
}

IN_IMPLEMENTATION = {
    "unknown facts are true": (
        on_policies,
        (engine, "solve"),
        lambda right: lambda *problem: ([f for part in right(*problem) for f in part], []),
    ),
    "any agreement will do": (
        on_actions,
        (judge, "is_based"),
        lambda _: lambda action, agreements: bool(agreements),
    ),
    "writing is no effect": (on_actions, (payloads, "VERBS"), lambda _: ("reads",)),
    "an actor can enact what it never saw": (
        on_runs,
        (updates, "missing_from"),
        lambda _: lambda view, messages: [],
    ),
}

IN_PYTHON = {"spec": IN_SPEC, "implementation": IN_IMPLEMENTATION}


@pytest.mark.parametrize(("side", "fault"), [(s, f) for s in IN_PYTHON for f in IN_PYTHON[s]])
def test_a_fault_in_python(coq, monkeypatch, side, fault):
    compare, (module, name), spoil = IN_PYTHON[side][fault]
    monkeypatch.setattr(module, name, spoil(getattr(module, name)))
    with pytest.raises(Disagreement, match=f"^Coq differs from the {side}\n"):
        compare(coq, shrink=False)
