"""Every property of this project, by name: `theorem[spec]` or `theorem[impl]`.

A theorem that compares the implementation with the spec has only the second.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hypothesis import strategies as st

from justact.core.statements import Statement
from justact.slick.engine import evaluate
from justact.slick.printer import show_policy
from justact_proofs import adapters
from justact_proofs.playing import CORE
from justact_proofs.properties import disputes, duties, ledgers, rows, sides
from justact_proofs.properties.acting import acting_check_of
from justact_proofs.properties.checks import Check
from justact_proofs.properties.instances import Instance, check_of, theorem_checks
from justact_proofs.strategies import claims, comparisons, messages, policies
from justact_proofs.strategies.annotations import arguments
from justact_proofs.strategies.corners import corners
from justact_proofs.strategies.documents import near_misses
from justact_proofs.strategies.loops import tangles
from justact_proofs.strategies.texts import texts
from justact_proofs.theorems import framework, runtime, signing, slick, verifying
from justact_proofs.theorems.claims import DECLARED
from justact_spec.runtime.messages import Message

_IMPLEMENTED = {
    "sourced": adapters.sourced,
    "based": adapters.based,
    "reconfigure": adapters.reconfigure,
    "permitted": sides.core_permitted,
    "permitted_to_enact": sides.core_may_enact,
    "extract": sides.core_extract,
    "reflect_author": sides.core_reflect,
    "safe": slick.reader_accepts,
    "model": evaluate,
    "timed": lambda policy: Statement("amy", show_policy(policy)).timed,
    "operators": sides.CoreOperators(),
    "rules": CORE,
}
_DECISIONS = (
    framework.decide_via,
    framework.dec_sourced,
    framework.dec_permitted,
    framework.dec_justifies,
    runtime.dec_agreed,
)

_rules = st.one_of(policies.safe_rules(), policies.any_rules(), comparisons.comparing_rules())
_plain = policies.bounded_policies().map(lambda pair: (*pair, None))
_judged = st.one_of(_plain, comparisons.judged_policies())
_bounded = _judged.map(lambda case: dict(zip(("policy", "bounds", "now"), case, strict=True)))
_tangled = st.fixed_dictionaries({"policy": tangles(), "bounds": st.just(policies.SMALL_BOUNDS)})


@st.composite
def _rearranged(draw: st.DrawFn) -> Mapping[str, object]:
    policy, bounds, now = draw(_judged)
    rearranged = draw(policies.rearrangements(policy))
    return {"policy": policy, "rearranged": rearranged, "bounds": bounds, "now": now}


@st.composite
def _at_two_moments(draw: st.DrawFn) -> Mapping[str, object]:
    policy, bounds, _ = draw(_judged)
    now, later = draw(st.permutations(comparisons.MOMENTS))[:2]
    return {"policy": policy, "bounds": bounds, "now": now, "later": later}


@st.composite
def _guarded_payloads(draw: st.DrawFn) -> Mapping[str, object]:
    action = draw(messages.actions())
    guard = Message(draw(messages.agents()), (slick.NO_NESTED_SAYS,))
    compared = draw(st.just(()) | comparisons.comparing_policies(max_rules=2))
    payload = (guard, *action.payload, Message(action.actor, compared))
    return {"payload": payload, "bounds": policies.SMALL_BOUNDS, "now": draw(comparisons.moments())}


_OF_EITHER_SLICK = (
    Check(slick.fact_rule_safe, st.fixed_dictionaries({"fact": policies.facts()})),
    Check(slick.reflect_safe, st.fixed_dictionaries({"rule": _rules, "author": messages.agents()})),
    Check(slick.eval_order_independent, _rearranged()),
    Check(slick.eval_supported, _bounded),
    Check(slick.says_is_authentic, _guarded_payloads()),
    Check(slick.timeless_without_now, _at_two_moments()),
)
_OF_THE_ENGINE = (
    Check(slick.dec_safe, st.fixed_dictionaries({"rule": _rules})),
    Check(slick.dec_valid, _bounded),
    Check(slick.engine_matches_spec, _bounded),
    Check(slick.print_then_parse, st.fixed_dictionaries({"text": texts()})),
    Check(slick.reader_matches_grammar, st.fixed_dictionaries({"text": texts()})),
)


def _of_framework(instance: Instance[Any, Any, Any]) -> list[Check]:
    """Those that other projects get, and those that they do not."""
    return [
        *theorem_checks(instance),
        check_of(instance, runtime.views_are_authentic),
        acting_check_of(instance, runtime.local_check_suffices),
        acting_check_of(instance, runtime.auditor_prospection),
    ]


def _properties() -> dict[str, Check]:
    on_spec_values = [*_of_framework(sides.SPEC), *_OF_EITHER_SLICK]
    on_spec_values.append(check_of(sides.SPEC, framework.dec_justifies))
    # Later entries win: the core's own values where it has them, and else the spec's, translated.
    on_core = [*on_spec_values, *_of_framework(sides.IMPLEMENTATION), *_OF_THE_ENGINE]
    on_core += [*ledgers.CHECKS, ledgers.MATCHES_SPEC]
    return {
        **{f"{check}[spec]": check for check in on_spec_values if check.theorem not in _DECISIONS},
        **{f"{check}[spec]": check for check in ledgers.CHECKS},
        **{
            f"{check}[impl]": replace(check, definitions={**check.definitions, **_IMPLEMENTED})
            for check in on_core
        },
        "engine_matches_spec[loops]": Check(slick.engine_matches_spec, _tangled),
        "engine_matches_spec[corners]": Check(
            slick.engine_matches_spec,
            corners(),
            {"bounds": policies.SMALL_BOUNDS},
            lambda drawn: [{"policy": each} for each in drawn],
        ),
        "signatures_cover_all[impl]": Check(
            signing.signatures_cover_all, near_misses(), split=list
        ),
        "verify_is_sound[impl]": Check(verifying.verify_is_sound, claims.cases()),
        **duties.PROPERTIES,
        **disputes.CHECKS,
        **rows.CHECKS,
        **{f"{name}[spec]": Check(d.claim, arguments(d.claim)) for name, d in DECLARED.items()},
    }


PROPERTIES = _properties()
WEIGHTS: dict[str, float] = {
    "engine_matches_spec[impl]": 8,
    "dec_permitted[impl]": 3,
    "ledger_matches_spec[impl]": 2,
}
"""These get several times the usual number of cases: most real faults show in them."""

# One history of a ledger holds many cases.
WEIGHTS |= {f"{check}[{side}]": 0.4 for check in ledgers.CHECKS for side in ("spec", "impl")}
WEIGHTS["verify_is_sound[impl]"] = 0.2
WEIGHTS |= duties.WEIGHTS | rows.WEIGHTS
WEIGHTS |= dict.fromkeys(disputes.CHECKS, 0.15) | {"blame_matches_spec[impl]": 0.35}
