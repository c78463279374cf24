"""Each theorem once, as a function that returns whether its claim holds of its arguments.

Hypothesis and CrossHair call the same functions. A parameter that is named after a definition of
the spec defaults to that definition; given the implementation's, the theorem is about that.
"""

from justact_proofs.theorems.blame import (
    audit_order_independent,
    blame_is_complete,
    blame_matches_spec,
    honest_never_blamed,
    past_administrators_cannot_frame,
)
from justact_proofs.theorems.claims import DECLARED as _DECLARED
from justact_proofs.theorems.duties import (
    duties_are_chosen,
    honest_never_leaks,
    overdue_opens_nothing,
)
from justact_proofs.theorems.framework import (
    based_implies_weak_based,
    dec_justifies,
    dec_permitted,
    dec_sourced,
    decide_via,
    enum_effects_of,
    growing_may_lose_based,
    growing_preserves_enacted_effect,
    growing_preserves_sourced,
    growing_refl,
    growing_trans,
    prospection,
)
from justact_proofs.theorems.index import index_matches_journal
from justact_proofs.theorems.ledger import (
    changes_need_threshold,
    every_piece_is_judged,
    ledger_matches_spec,
    replay_changes_nothing,
    revoked_key_is_mute,
    served_needs_permission,
    verdicts_are_final,
)
from justact_proofs.theorems.rows import (
    consents_are_independent,
    no_row_without_consent,
    rows_match_spec,
)
from justact_proofs.theorems.runs import (
    access_needs_permission,
    audit_is_exact,
    runtime_refines_spec,
)
from justact_proofs.theorems.runtime import (
    auditor_prospection,
    dec_agreed,
    enacted_sourced,
    enacted_stated,
    local_check_suffices,
    payloads_contain_bases,
    permitted_to_enact_is_permitted,
    reachable_implies_accurate,
    reconfigs_grow,
    updates_grow,
    views_are_authentic,
)
from justact_proofs.theorems.serving import (
    consent_reaches_the_reader,
    permitted_read_is_served,
    served_is_what_was_asked,
)
from justact_proofs.theorems.signing import signatures_cover_all
from justact_proofs.theorems.slick import (
    dec_safe,
    dec_valid,
    engine_matches_spec,
    eval_order_independent,
    eval_supported,
    fact_rule_safe,
    print_then_parse,
    reader_matches_grammar,
    reflect_safe,
    says_is_authentic,
    timeless_without_now,
)
from justact_proofs.theorems.verifying import verify_is_sound
from justact_proofs.theorems.withdrawal import (
    old_agreement_is_mute,
    only_authors_withdraw,
    withdrawal_grants_nothing,
    withdrawal_is_final,
)

# Those under `@theorem` need no line above.
globals().update({name: each.claim for name, each in _DECLARED.items()})
__all__ = sorted(name for name, each in globals().items() if callable(each))
