"""The one list of theorems and of what checks them. The report and the docs are made from it."""

import inspect
import pkgutil
import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from justact_proofs import symbolic, theorems
from justact_proofs.machines.rules import MACHINES
from justact_proofs.mutate import mutants
from justact_proofs.mutate.mutants import Mutant, StaleMutant
from justact_proofs.properties.catalogue import PROPERTIES
from justact_proofs.properties.checks import Theorem
from justact_proofs.symbolic import configs, ledger, permission, reflection, updates
from justact_proofs.theorems.claims import DECLARED

Harness = Callable[..., bool]
MUTANTS = (
    *mutants.MUTANTS,
    *(
        Mutant(f"the one of {name}", *each.mutant, (f"{name}[spec]",))
        for name, each in DECLARED.items()
    ),
)


@dataclass(frozen=True)
class Entry:
    """A theorem, with its CrossHair harnesses or else the reason why it has none."""

    theorem: Theorem
    harnesses: tuple[Harness, ...] = ()
    out_of_reach: str = ""
    in_coq: bool = True

    @property
    def name(self) -> str:
        return self.theorem.__name__

    @property
    def claim(self) -> str:
        return (inspect.getdoc(self.theorem) or "").partition("\n")[0]

    @property
    def properties(self) -> list[str]:
        return [name for name, check in PROPERTIES.items() if check.theorem is self.theorem]

    @property
    def machines(self) -> list[str]:
        return [name for name, machine in MACHINES.items() if self.theorem in machine.theorems]

    @property
    def checks(self) -> list[str]:
        return [*self.properties, *self.machines, *(harness.__name__ for harness in self.harnesses)]

    @property
    def mutants(self) -> list[Mutant]:
        own = {*self.checks} - {*self.machines}
        return [m for m in MUTANTS if own & {*m.caught_by} or m.counts_for == self.name]

    def label(self, check: str) -> str:
        """`spec` or `impl` for a property, and its name for a machine."""
        return check[len(self.name) + 1 : -1] if check in self.properties else check


# The public functions beside the theorems that are not theorems.
_VOCABULARY = {
    "theorem",
    "implies",
    "whenever",
    "recording_premises",
    "enactments",
    "reader_accepts",
}
_FIXPOINT = "a fixpoint over sets of recursive facts"
_SIGNATURES = "it signs and hashes"
_TRACES = "it audits whole traces"
_HISTORIES = "it needs long histories"
_TEXT = "it reads text with regular expressions"

ENTRIES = (
    Entry(theorems.growing_refl, (permission.growth_is_reflexive,)),
    Entry(
        theorems.growing_trans,
        (permission.growth_of_statements_is_transitive, permission.growth_of_actions_is_transitive),
    ),
    Entry(theorems.growing_preserves_enacted_effect, (permission.effects_survive_growth,)),
    Entry(theorems.growing_preserves_sourced, (permission.sourced_survives_growth,)),
    Entry(theorems.based_implies_weak_based, (permission.based_is_weakly_based,)),
    Entry(theorems.growing_may_lose_based, (permission.based_can_be_lost,)),
    Entry(theorems.prospection, (permission.permission_survives_while_based,)),
    Entry(theorems.decide_via, (permission.criteria_decide_permission,)),
    Entry(theorems.dec_sourced, (permission.sourced_is_decided,)),
    Entry(theorems.enum_effects_of, out_of_reach=_FIXPOINT),
    Entry(theorems.dec_permitted, (permission.permission_is_decided,)),
    Entry(theorems.dec_safe, out_of_reach=_TEXT),
    Entry(theorems.fact_rule_safe, (reflection.facts_are_safe,)),
    Entry(theorems.dec_valid, out_of_reach=_FIXPOINT),
    Entry(
        theorems.reflect_safe,
        (reflection.reflection_keeps_heads_safe, reflection.reflection_keeps_bodies_safe),
    ),
    Entry(theorems.payloads_contain_bases, (configs.payload_holds_basis,)),
    Entry(theorems.dec_agreed, (permission.agreement_is_decided,)),
    Entry(theorems.enacted_stated, (configs.enacting_states,)),
    Entry(theorems.enacted_sourced, (configs.enacting_sources,)),
    Entry(theorems.reconfigs_grow, (configs.reconfiguring_grows,)),
    Entry(
        theorems.reachable_implies_accurate,
        (
            updates.state_keeps_accuracy,
            updates.enact_keeps_accuracy,
            updates.agree_keeps_accuracy,
            updates.gossip_keeps_accuracy,
            updates.forget_keeps_accuracy,
        ),
    ),
    Entry(
        theorems.updates_grow,
        (
            updates.state_grows,
            updates.enact_grows,
            updates.agree_grows,
            updates.gossip_grows,
            updates.forget_grows,
        ),
    ),
    Entry(theorems.eval_order_independent, out_of_reach=_FIXPOINT),
    Entry(theorems.eval_supported, out_of_reach=_FIXPOINT),
    Entry(theorems.says_is_authentic, out_of_reach=_FIXPOINT),
    Entry(theorems.timeless_without_now, out_of_reach=_FIXPOINT),
    Entry(theorems.permitted_to_enact_is_permitted, (configs.enacting_keeps_permission,)),
    Entry(theorems.engine_matches_spec, out_of_reach=_FIXPOINT, in_coq=False),
    Entry(theorems.print_then_parse, out_of_reach=_TEXT, in_coq=False),
    Entry(theorems.reader_matches_grammar, out_of_reach=_TEXT, in_coq=False),
    Entry(theorems.verify_is_sound, out_of_reach="it asks a solver", in_coq=False),
    Entry(theorems.runtime_refines_spec, (updates.core_steps_as_spec,), in_coq=False),
    Entry(theorems.audit_is_exact, (configs.verdict_is_exact,), in_coq=False),
    Entry(theorems.access_needs_permission, (configs.enforce_needs_permission,), in_coq=False),
    Entry(theorems.dec_justifies, out_of_reach=_FIXPOINT, in_coq=False),
    Entry(theorems.views_are_authentic, (updates.steps_keep_authenticity,)),
    Entry(theorems.local_check_suffices, (updates.own_view_suffices,)),
    Entry(theorems.auditor_prospection, (updates.steps_keep_permission,)),
    Entry(theorems.changes_need_threshold, (ledger.threshold_is_met,)),
    Entry(theorems.replay_changes_nothing, (ledger.enactments_are_not_replayed,)),
    Entry(theorems.verdicts_are_final, (ledger.verdicts_survive_revocation,)),
    Entry(theorems.revoked_key_is_mute, (ledger.revoked_keys_source_nothing,)),
    Entry(theorems.served_needs_permission, (ledger.serving_needs_permission,)),
    Entry(theorems.ledger_matches_spec, out_of_reach=_SIGNATURES, in_coq=False),
    Entry(theorems.every_piece_is_judged, out_of_reach=_SIGNATURES, in_coq=False),
    Entry(theorems.index_matches_journal, out_of_reach="it runs on SQLite", in_coq=False),
    Entry(theorems.signatures_cover_all, out_of_reach=_SIGNATURES, in_coq=False),
    Entry(theorems.only_authors_withdraw, (ledger.others_cannot_withdraw,)),
    Entry(theorems.withdrawal_grants_nothing, (ledger.withdrawing_grants_nothing,)),
    Entry(theorems.withdrawal_is_final, (ledger.withdrawing_ends_access,)),
    Entry(theorems.old_agreement_is_mute, (ledger.replaced_agreements_are_mute,)),
    Entry(theorems.honest_never_blamed, out_of_reach=_TRACES),
    Entry(theorems.past_administrators_cannot_frame, out_of_reach=_TRACES),
    Entry(theorems.blame_is_complete, out_of_reach=_TRACES),
    Entry(theorems.audit_order_independent, out_of_reach=_TRACES, in_coq=False),
    Entry(theorems.blame_matches_spec, out_of_reach=_TRACES, in_coq=False),
    Entry(theorems.served_is_what_was_asked, out_of_reach=_TRACES),
    Entry(theorems.permitted_read_is_served, out_of_reach=_HISTORIES),
    Entry(theorems.consent_reaches_the_reader, out_of_reach=_HISTORIES),
    Entry(theorems.duties_are_chosen, (ledger.only_actors_owe,)),
    Entry(theorems.overdue_opens_nothing, (ledger.deadlines_end_access,)),
    Entry(theorems.honest_never_leaks, (updates.steps_keep_secrets,)),
    Entry(theorems.no_row_without_consent, out_of_reach=_FIXPOINT),
    Entry(theorems.consents_are_independent, out_of_reach=_FIXPOINT),
    Entry(theorems.rows_match_spec, out_of_reach=_FIXPOINT, in_coq=False),
    *(Entry(d.claim, out_of_reach="it has no harness", in_coq=d.in_coq) for d in DECLARED.values()),
)
HARNESSES = {harness.__name__: harness for entry in ENTRIES for harness in entry.harnesses}


def bound_of(harness: Harness) -> str:
    """A harness's size bounds, read from its `@require` so that the two cannot differ."""
    names_by_limit: dict[str, list[str]] = {}
    for name, limit in re.findall(r"len\((\w+)\) <= (\d+)", inspect.getsource(harness)):
        names_by_limit.setdefault(limit, []).append(name)
    bounds = [f"{', '.join(names)} ≤ {limit}" for limit, names in names_by_limit.items()]
    return "; ".join(bounds) or "one shape"


def mutants_for(check: str) -> list[Mutant]:
    return [mutant for mutant in MUTANTS if check in mutant.caught_by]


def _functions_in(package: ModuleType) -> list[Callable[..., object]]:
    modules = pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    return [
        function
        for module in modules
        for _, function in inspect.getmembers(import_module(module.name), inspect.isfunction)
        if function.__module__ == module.name
    ]


def gaps() -> list[str]:
    """Whatever would go unchecked, or unrun, in silence."""
    checks = {*PROPERTIES, *MACHINES, *HARNESSES}
    written = [f.__name__ for f in _functions_in(symbolic) if hasattr(f, "__postconditions__")]
    stated = {f.__name__ for f in _functions_in(theorems) if f.__name__[0] != "_"} - _VOCABULARY
    listed = {entry.name for entry in ENTRIES}
    found = [f"the theorem {name} is not in the registry" for name in stated - listed]
    found += [f"the harness {name} is not in the registry" for name in {*written} - {*HARNESSES}]
    for entry in ENTRIES:
        if not entry.properties and not entry.machines:
            found.append(f"no property or machine checks {entry.name}")
        if not entry.mutants:
            found.append(f"no mutant shows that the checks of {entry.name} can fail")
        if bool(entry.harnesses) == bool(entry.out_of_reach):
            found.append(f"{entry.name} needs either a harness or the reason why it has none")
    found += [f"{name} has no mutant" for name in (*HARNESSES, *MACHINES) if not mutants_for(name)]
    for mutant in MUTANTS:
        if not mutant.caught_by or not checks.issuperset(mutant.caught_by):
            found.append(f"the mutant '{mutant.fault}' must name checks that exist")
        try:
            mutant.mutated_source()
        except StaleMutant as error:
            found.append(str(error))
    return sorted(found)
