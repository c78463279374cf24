"""Faults in the spec's runtime."""

from justact_proofs.mutants.mutation import Mutant

CONFIGS = "justact_spec/runtime/configs.py"
MESSAGES = "justact_spec/runtime/messages.py"
UPDATES = "justact_spec/runtime/updates.py"

MUTANTS = (
    Mutant(
        "the spec's `sourced` ignores the author",
        MESSAGES,
        "    author: Agent\n    contents: Policy\n",
        "    author: Agent\n    contents: Policy\n\n"
        "    def __eq__(self, other):\n        return self.contents == other.contents\n",
        ("dec_permitted[impl]",),
    ),
    Mutant(
        "the spec does not reflect authors",
        MESSAGES,
        "(rule, safe_reflect_author(rule, message.author))",
        "(rule,)",
        ("says_is_authentic[spec]",),
    ),
    Mutant(
        "the spec does not reflect the actor",
        MESSAGES,
        "(self.basis, reflect_actor(self.actor), *self.extra)",
        "(self.basis, *self.extra)",
        ("enum_effects_of[impl]",),
    ),
    Mutant(
        "a payload leaves out its basis",
        MESSAGES,
        "(self.basis, reflect_actor(self.actor), *self.extra)",
        "(reflect_actor(self.actor), *self.extra)",
        ("payload_holds_basis", "payloads_contain_bases[spec]"),
    ),
    Mutant(
        "enacting states nothing",
        CONFIGS,
        "return (*self.explicit, *carried)",
        "return self.explicit",
        (
            "enacting_states",
            "enacting_sources",
            "enacting_keeps_permission",
            "enacted_stated[spec]",
            "enacted_sourced[spec]",
        ),
    ),
    Mutant(
        "a statement replaces the earlier ones",
        CONFIGS,
        "explicit=(*config.explicit, change.message)",
        "explicit=(change.message,)",
        ("reconfiguring_grows", "state_grows", "reconfigs_grow[spec]"),
    ),
    Mutant(
        "enacting uses up the statements",
        CONFIGS,
        "enacted=(*config.enacted, change.action)",
        "enacted=(*config.enacted, change.action), explicit=()",
        ("enact_keeps_accuracy", "enact_grows"),
    ),
    Mutant(
        "agreements are never withdrawn",
        CONFIGS,
        "agreed=change.agreements",
        "agreed=(*config.agreed, *change.agreements)",
        ("based_can_be_lost", "growing_may_lose_based[spec]"),
    ),
    Mutant(
        "`permitted_to_enact` does not check `based`",
        CONFIGS,
        "explicitly_sourced(config, action) and based(config, action)",
        "explicitly_sourced(config, action)",
        ("verdict_is_exact", "permitted_to_enact_is_permitted[spec]"),
    ),
    Mutant(
        "the spec's enact rule is as the paper prints it",
        UPDATES,
        "all([message in known for message in chosen(update.action)])",
        "all([message in update.action.payload for message in known])",
        (
            "core_steps_as_spec",
            "runtime_refines_spec[impl]",
            "own_view_suffices",
            "local_check_suffices[spec]",
        ),
    ),
    Mutant(
        "the spec allows gossip of an unseen message",
        UPDATES,
        "return update.message in view(system, update.sender)",
        "return True",
        ("gossip_keeps_accuracy", "reachable_implies_accurate[spec]"),
    ),
    Mutant(
        "in the spec, forgetting unstates",
        UPDATES,
        "return System(config, tuple(kept))",
        "explicit = tuple([m for m in config.explicit if m != update.message])\n"
        "        return System(Config(config.enacted, explicit, config.agreed), tuple(kept))",
        (
            "forget_grows",
            "forget_keeps_accuracy",
            "updates_grow[spec]",
            "steps_keep_permission",
            "auditor_prospection[spec]",
        ),
    ),
    Mutant(
        "in the spec, an agent can state another's words",
        UPDATES,
        " and author(update.message) == update.agent",
        "",
        ("steps_keep_authenticity", "views_are_authentic[spec]"),
    ),
    Mutant(
        "gossip carries over statements but not actions",
        UPDATES,
        "System(config, ((update.receiver,",
        "System(Config((), config.stated, config.agreed), ((update.receiver,",
        ("gossip_grows",),
    ),
)
