"""Faults in the audit's rules, in the auditor, and in what nodes sign."""

from justact_proofs.mutants.mutation import Mutant

RULES = "justact_spec/ledger/blame.py"
CORE = "justact/core/blame.py"
SIGNED = "justact/trace/signed.py"
BRANCHES = "justact/trace/branches.py"
LIARS = ("liars",)

MUTANTS = (
    Mutant(
        "the rules blame an actor whose action lapsed",
        RULES,
        "was_permitted(dialect, ledger, position) or lapsed(dialect, ledger, position))",
        "was_permitted(dialect, ledger, position))",
        ("honest_never_blamed[spec]",),
    ),
    Mutant(
        "the rules blame a reader by the holder's mark alone",
        RULES,
        "marks = [asked.mark, answer.mark]",
        "marks = [answer.mark]",
        ("honest_never_blamed[spec]",),
    ),
    Mutant(
        "the rules blame no holder",
        RULES,
        "holder_of(receipt.content) == agent and holder_at_fault(dialect, ledger, receipt)",
        "False",
        ("blame_is_complete[spec]",),
    ),
    Mutant(
        "the rules put no key in dispute",
        RULES,
        "return parted and (sealed or",
        "return not parted and (sealed or",
        ("past_administrators_cannot_frame[spec]",),
    ),
    Mutant(
        "the auditor puts no key in dispute",
        CORE,
        "for agent, key in theirs - ours",
        "for agent, key in ours - ours",
        ("past_administrators_cannot_frame[impl]", "blame_matches_spec[impl]"),
    ),
    Mutant(
        "the auditor blames a reader by the holder's mark",
        CORE,
        "branch.justified_at(request, request.mark).justified is False",
        "True",
        ("honest_never_blamed[impl]",),
    ),
    Mutant(
        "the auditor blames no holder",
        CORE,
        'faults["unjustified-access"] = "it should have refused"',
        "pass",
        ("blame_is_complete[impl]", "blame_matches_spec[impl]"),
    ),
    Mutant(
        "the auditor takes the traces in the order given",
        BRANCHES,
        "(-len(trace.heads), trace.identity, trace.name)",
        "-len(trace.heads)",
        ("audit_order_independent[impl]", *LIARS),
        counts_for="audit_order_independent",
    ),
    Mutant(
        "the auditor looks at one branch of a fork",
        "justact/auditing/traces.py",
        "report = _combined(reports)",
        "report = reports[-1]",
        ("blame_is_complete[impl]",),
    ),
    Mutant(
        "the auditor holds an unsealed line against its supposed writer",
        "justact/auditing/auditor.py",
        "        return finding\n\n    def _duties_and",
        "        return finding.changed(blames=(word.by,) if word else ())\n\n    def _duties_and",
        LIARS,
        counts_for="honest_never_blamed",
    ),
    Mutant(
        "the auditor holds an unsigned text against its supposed author",
        "justact/auditing/auditor.py",
        "{item.carrier or item.statement.author: None}",
        "{item.statement.author: None}",
        LIARS,
        counts_for="honest_never_blamed",
    ),
    Mutant(
        "the auditor takes a receipt that its holder did not sign",
        SIGNED,
        "        if not key:\n",
        "        if False:\n",
        LIARS,
        counts_for="honest_never_blamed",
    ),
    Mutant(
        "a holder serves without asking whether the action stands",
        "justact/node/dataplane.py",
        "refusal = action.refusal(request.effect, position, now)",
        "refusal = action.once_justified(request.effect).reason",
        LIARS,
        counts_for="honest_never_blamed",
    ),
    Mutant(
        "a reader keeps a receipt that it has not checked",
        "justact/node/reads.py",
        "return on_record and epoch.has_signed(request.holder, receipt)",
        "return True",
        LIARS,
        counts_for="honest_never_blamed",
    ),
    Mutant(
        "a node signs for a position that it has not judged by",
        "justact/node/identity.py",
        "self._ledger.mark(self.sure_time()) if",
        "Mark(self._ledger.position, self._ledger.heads[-2], self.sure_time()) if",
        LIARS,
        counts_for="honest_never_blamed",
    ),
    Mutant(
        "an action of edition 2 is blamed only on its actor's own trace",
        CORE,
        "signed_place = action.slot.mark is not None",
        "signed_place = False",
        LIARS,
        counts_for="blame_is_complete",
    ),
)
