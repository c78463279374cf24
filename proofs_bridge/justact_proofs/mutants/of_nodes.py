"""Faults in the nodes, the traces and the audit, which only a whole run can show."""

from justact_proofs.mutants.mutation import Mutant

CONTROL = "justact/node/control.py"
DECISIONS = "justact/core/decisions.py"
AUTHORS = "justact/trace/authors.py"

MUTANTS = (
    Mutant(
        "a node does not forget",
        "justact/core/knowledge.py",
        "del self.view[self.texts[message]]",
        "pass",
        ("nodes[observe]",),
        counts_for="runtime_refines_spec",
    ),
    Mutant(
        "a node enacts without judging first",
        CONTROL,
        "if not force:",
        "if False:",
        ("nodes[enforce]",),
        counts_for="runtime_refines_spec",
    ),
    Mutant(
        "`enforce` serves a prohibited action",
        DECISIONS,
        'return "the cited action was not permitted"',
        "pass",
        ("enforce_needs_permission", "nodes[enforce]"),
        counts_for="access_needs_permission",
    ),
    Mutant(
        "the broken glass stops nothing",
        DECISIONS,
        "if not any_agreements:",
        "if False:",
        ("nodes[enforce]",),
        counts_for="access_needs_permission",
    ),
    Mutant(
        "the audit justifies an access by any action with the effect",
        "justact/auditing/report.py",
        "return action.permitted and effect in action.effects",
        "return effect in action.effects",
        ("unsigned_trace",),
        counts_for="audit_is_exact",
    ),
    Mutant(
        "a signed trace's audit justifies an access by any action with the effect",
        "justact/core/standing.py",
        'access_refusal("enforce", effect in effects, permitted, not halted)',
        "access_refusal(self.slot.epoch.roster.mode, effect in effects, permitted, not halted)",
        ("nodes[observe]",),
        counts_for="audit_is_exact",
    ),
    Mutant(
        "the audit justifies an access by any permitted action",
        "justact/auditing/report.py",
        "return action.permitted and effect in action.effects",
        "return action.permitted",
        ("unsigned_trace",),
        counts_for="audit_is_exact",
    ),
    Mutant(
        "a forged signature sources an action",
        "justact/core/ledger.py",
        "if problem := epoch.statement_problem(citation, statement):",
        "if problem := None:",
        ("nodes[observe]",),
        counts_for="audit_is_exact",
    ),
    Mutant(
        "the audit takes hearsay for a statement",
        AUTHORS,
        "if who == statement.author:",
        "if True:",
        ("unsigned_trace",),
        counts_for="audit_is_exact",
    ),
)
