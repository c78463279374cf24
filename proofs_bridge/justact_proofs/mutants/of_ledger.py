"""Faults in the spec's ledger."""

from justact_proofs.mutants.mutation import Mutant

ROSTER = "justact_spec/ledger/roster.py"
HISTORY = "justact_spec/ledger/history.py"
VERDICTS = "justact_spec/ledger/verdicts.py"
ACCESSES = "justact_spec/ledger/accesses.py"

MUTANTS = (
    Mutant(
        "in the spec, a roster may list an administrator twice",
        ROSTER,
        "roster.administrators.count(name) == 1",
        "roster.administrators.count(name) >= 1",
        ("changes_need_threshold[spec]",),
    ),
    Mutant(
        "in the spec, one administrator's two signatures count twice",
        HISTORY,
        "if any([acts(ledger, name, s) for s in signatures])",
        "for s in signatures if acts(ledger, name, s)",
        ("threshold_is_met", "changes_need_threshold[spec]"),
    ),
    Mutant(
        "in the spec, a removed administrator still counts",
        HISTORY,
        "name for name in roster.administrators if",
        "name for name in {a for _, r in ledger.rosters for a in r.administrators} if",
        ("changes_need_threshold[spec]",),
    ),
    Mutant(
        "in the spec, a signature for another system counts",
        HISTORY,
        "signed.system == roster.system and ",
        "",
        ("threshold_is_met", "served_needs_permission[spec]"),
    ),
    Mutant(
        "in the spec, a change can be replayed",
        HISTORY,
        "change.proposal.serial == ledger.serial",
        "change.proposal.serial <= ledger.serial",
        ("replay_changes_nothing[spec]",),
    ),
    Mutant(
        "in the spec, a deed can be replayed",
        HISTORY,
        " and not repeats",
        "",
        ("enactments_are_not_replayed", "replay_changes_nothing[spec]"),
    ),
    Mutant(
        "in the spec, a verdict goes by the latest ledger",
        VERDICTS,
        "return permits(dialect, then,",
        "return permits(dialect, ledger,",
        ("verdicts_survive_revocation", "verdicts_are_final[spec]"),
    ),
    Mutant(
        "in the spec, a revoked key sources",
        HISTORY,
        " and signed.key not in roster.revoked",
        "",
        ("revoked_keys_source_nothing", "revoked_key_is_mute[spec]"),
    ),
    Mutant(
        "in the spec, a revocation can be undone",
        ROSTER,
        "and all([key in new.revoked for key in old.revoked])",
        "",
        ("revoked_key_is_mute[spec]",),
    ),
    Mutant(
        "in the spec, a holder serves a retired key",
        ACCESSES,
        "in_form and acts(ledger, request.content.reader, request)",
        "in_form and any(request.key in dict(r.members).values() for _, r in ledger.rosters)",
        ("served_needs_permission[spec]",),
    ),
    Mutant(
        "in the spec, `enforce` serves any action with the effect",
        ACCESSES,
        "if current(ledger).enforcing:",
        "if False:",
        ("serving_needs_permission", "served_needs_permission[spec]"),
    ),
    Mutant(
        "in the spec, an action stands after its actor left",
        ACCESSES,
        "and member_since(ledger, actor, action)",
        "",
        ("served_needs_permission[spec]",),
    ),
    Mutant(
        "in the spec, a permission never runs out",
        ACCESSES,
        "and grants(dialect, ledger, opening, now, access)",
        "",
        ("served_needs_permission[spec]",),
    ),
    Mutant(
        "in the spec, anyone can withdraw a statement",
        VERDICTS,
        "(dialect.author(message), copy) not in ledger.withdrawn",
        "copy not in [taken for _, taken in ledger.withdrawn]",
        ("others_cannot_withdraw", "only_authors_withdraw[spec]"),
    ),
    Mutant(
        "in the spec, withdrawing a forgery makes it count",
        VERDICTS,
        "    if not authentic(dialect, ledger, copy):\n        return False\n",
        "    if not authentic(dialect, ledger, copy):\n"
        "        return (dialect.author(message), copy) in ledger.withdrawn\n",
        ("withdrawing_grants_nothing",),
    ),
    Mutant(
        "in the spec, a withdrawn veto drops out of the actions that carry it",
        VERDICTS,
        "    roster, carried = current(ledger), copies(opening)\n",
        "    kept = [c for c in opening.extra if c not in [w for _, w in ledger.withdrawn]]\n"
        "    opening = Opening(opening.actor, opening.nonce, opening.basis, tuple(kept))\n"
        "    roster, carried = current(ledger), copies(opening)\n",
        ("withdrawal_grants_nothing[spec]", "withdrawal_is_final[spec]"),
    ),
    Mutant(
        "in the spec, a withdrawal takes back only its first copy",
        HISTORY,
        "taken = tuple([(deed.author, copy) for copy in deed.copies])",
        "taken = tuple([(deed.author, copy) for copy in deed.copies[:1]])",
        ("withdrawing_ends_access", "withdrawal_is_final[spec]"),
    ),
    Mutant(
        "in the spec, a draft counts",
        VERDICTS,
        "return copy.content.draft or ",
        "return ",
        ("replaced_agreements_are_mute", "old_agreement_is_mute[spec]"),
    ),
    Mutant(
        "in the spec, a replaced agreement counts as an extra",
        VERDICTS,
        " or message in ledger.ever_agreed",
        "",
        ("old_agreement_is_mute[spec]",),
    ),
)
