"""Faults in the nodes, the traces and the audit, which only a whole run can show."""

from justact_proofs.mutants.mutation import Mutant

CONTROL = "justact/node/control.py"
DECISIONS = "justact/core/decisions.py"
DATA = "justact/node/dataplane.py"
AUTHORS = "justact/trace/authors.py"

MUTANTS = (
    Mutant(
        "a newcomer is passed what was sent to some",
        "justact/node/post.py",
        "            if public:\n",
        "            if True:\n",
        ("nodes[observe]",),
        counts_for="runtime_refines_spec",
    ),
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
        "self._require_permitted(opening, mark)",
        "pass",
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
    Mutant(
        "a node forgets a message while an entry that carries it is in doubt",
        "justact/node/follower.py",
        "if packet and not knows.ledger.refusal(",
        "if submission.wanted and packet and not knows.ledger.refusal(",
        ("nodes[observe]",),
        counts_for="runtime_refines_spec",
    ),
    Mutant(
        "a holder judges only the first piece",
        DATA,
        "reason = self.refusal(request, mark)",
        "reason = None if request in self._knows.served else self.refusal(request, mark)",
        ("serving",),
        counts_for="every_piece_is_judged",
    ),
    Mutant(
        "a holder judges later pieces at the time of the first",
        DATA,
        "refusal = action.refusal(request.effect, position, now)",
        "first = self._knows.receipts.get(request)\n"
        "        now = first.mark.time if first else now\n"
        "        refusal = action.refusal(request.effect, position, now)",
        ("serving",),
        counts_for="every_piece_is_judged",
    ),
    Mutant(
        "a holder goes by the reader's clock",
        DATA,
        "untimely(request, action.time, now)",
        "untimely(request, action.time, request.mark.time if request.mark else 0)",
        ("serving",),
        counts_for="every_piece_is_judged",
    ),
    Mutant(
        "a node keeps a write that has lapsed",
        "justact/node/follower.py",
        "action.write_refusal(write)",
        "action.once_justified(write.effect).reason",
        ("governed",),
        counts_for="ledger_matches_spec",
    ),
    Mutant(
        "an auditor uses the agreements at which an action was shown",
        "justact/auditing/auditor.py",
        "known.verdict if known else judge(action, stated, agreements)",
        "judge(action, stated, known.ledger.now.agreements, audited.bounds, now=known.time) "
        "if known else judge(action, stated, agreements)",
        ("governed",),
        counts_for="ledger_matches_spec",
    ),
    Mutant(
        "an auditor blames an action that has lapsed",
        "justact/auditing/auditor.py",
        " and not item.lapsed",
        "",
        ("governed",),
        counts_for="ledger_matches_spec",
    ),
    Mutant(
        "a holder serves whoever repeats another's request",
        DATA,
        '(request.agent, request.verb, request.holder) != (reader, "reads", self._me.name)',
        '(request.verb, request.holder) != ("reads", self._me.name)',
        ("serving",),
        counts_for="every_piece_is_judged",
    ),
    Mutant(
        "a holder answers before it has caught up with the ledger",
        "justact/node/node.py",
        "        self.follower.catch_up()\n",
        "        if not self._unread:\n            self.follower.catch_up()\n",
        ("serving",),
        counts_for="every_piece_is_judged",
    ),
)
