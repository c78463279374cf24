"""Faults in the implementation's pure core."""

from justact_proofs.mutants.mutation import Mutant

ADAPTERS = "justact_proofs/adapters.py"
DECISIONS = "justact/core/decisions.py"
STATEMENTS = "justact/core/statements.py"
UPDATES = "justact/core/updates.py"

MUTANTS = (
    Mutant(
        "the core's `sourced` ignores the author",
        STATEMENTS,
        "return (self.author, self.contents if",
        'return ("", self.contents if',
        ("dec_permitted[impl]",),
    ),
    Mutant(
        "the core's `sourced` ignores the extras",
        DECISIONS,
        " and not missing_from(stated, action.extra)",
        "",
        ("sourced_is_decided", "dec_sourced[impl]"),
    ),
    Mutant(
        "the core does not check `based`",
        DECISIONS,
        "valid if sourced and based else False",
        "valid if sourced else False",
        ("criteria_decide_permission", "permission_is_decided", "dec_permitted[impl]"),
    ),
    Mutant(
        "the core settles for weakly based",
        DECISIONS,
        "return action.basis in agreements",
        "return any([message in agreements for message in action.payload])",
        ("agreement_is_decided", "dec_agreed[impl]"),
    ),
    Mutant(
        "an undecided action is never blamed",
        DECISIONS,
        "valid if sourced and based else False",
        "valid and sourced and based",
        ("decide_via[impl]",),
    ),
    Mutant(
        "`enforce` lets an undecided action through",
        DECISIONS,
        'return "the cited action is undecided"',
        "return None",
        ("enforce_needs_permission",),
    ),
    Mutant(
        "the core does not reflect authors",
        STATEMENTS,
        '(rule, Rule((self.author, "says", rule.head), rule.body))',
        "(rule,)",
        ("says_is_authentic[impl]",),
    ),
    Mutant(
        "the core does not reflect the actor",
        STATEMENTS,
        "(self.basis, actor_statement(self.actor), *self.extra)",
        "(self.basis, *self.extra)",
        ("enum_effects_of[impl]",),
    ),
    Mutant(
        "an effect may have more than three parts",
        "justact/core/payloads.py",
        "len(fact) == 3 and fact[1] in VERBS",
        "len(fact) >= 3 and fact[1] in VERBS",
        ("enum_effects_of[impl]",),
    ),
    Mutant(
        "the core's enact rule is as the paper prints it",
        UPDATES,
        "missing_from(view, (update.action.basis, *update.action.extra))",
        "missing_from(update.action.payload, view)",
        ("core_steps_as_spec",),
    ),
    Mutant(
        "the core allows gossip of an unseen message",
        UPDATES,
        "    if message not in view:\n",
        "    if message not in view and type(update).__name__ != 'Gossip':\n",
        ("gossip_keeps_accuracy", "reachable_implies_accurate[impl]"),
    ),
    Mutant(
        "an agent can state another's words",
        UPDATES,
        "if author(message) != update.agent:",
        "if False:",
        ("runtime_refines_spec[impl]",),
    ),
    Mutant(
        "stating reaches only the author's view",
        ADAPTERS,
        "stated = (*stated, update.message)",
        "pass",
        ("state_keeps_accuracy", "reachable_implies_accurate[impl]"),
    ),
    Mutant(
        "new agreements wipe the statements",
        ADAPTERS,
        "agreed = update.agreements",
        "stated, agreed = (), update.agreements",
        ("agree_keeps_accuracy", "agree_grows", "updates_grow[impl]"),
    ),
)
