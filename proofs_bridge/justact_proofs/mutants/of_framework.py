"""Faults in the spec's framework."""

from justact_proofs.mutants.mutation import Mutant

GROWTH = "justact_spec/framework/growth.py"
PERMISSION = "justact_spec/framework/permission.py"
EFFECTS = "justact_spec/framework/effects.py"

MUTANTS = (
    Mutant(
        "growth may lose statements",
        GROWTH,
        "return keeps_statements and keeps_actions",
        "return keeps_actions",
        (
            "sourced_survives_growth",
            "permission_survives_while_based",
            "growing_preserves_sourced[spec]",
        ),
    ),
    Mutant(
        "growth may lose actions",
        GROWTH,
        "return keeps_statements and keeps_actions",
        "return keeps_statements",
        ("effects_survive_growth",),
    ),
    Mutant(
        "growth must add a statement",
        GROWTH,
        "return keeps_statements and keeps_actions",
        "return keeps_statements and keeps_actions and len(after.stated) > len(before.stated)",
        ("growth_is_reflexive", "growing_refl[spec]"),
    ),
    Mutant(
        "growth keeps only the latest statement",
        GROWTH,
        "for message in before.stated]",
        "for message in [*before.stated][-1:]]",
        ("growth_of_statements_is_transitive",),
    ),
    Mutant(
        "growth keeps only the earliest action",
        GROWTH,
        "for action in before.enacted]",
        "for action in [*before.enacted][:1]]",
        ("growth_of_actions_is_transitive",),
    ),
    Mutant(
        "only the earliest action has enacted effects",
        EFFECTS,
        "for action in config.enacted]",
        "for action in [*config.enacted][:1]]",
        ("effects_survive_growth", "growing_preserves_enacted_effect[spec]"),
    ),
    Mutant(
        "an effect needs no affector",
        EFFECTS,
        " and language.affects(affector, fact)",
        "",
        ("enum_effects_of[spec]",),
    ),
    Mutant(
        "one stated message makes an action sourced",
        PERMISSION,
        "return all([stated(config, message)",
        "return any([stated(config, message)",
        ("sourced_is_decided", "dec_sourced[impl]"),
    ),
    Mutant(
        "the spec's `permitted` does not check `based`",
        PERMISSION,
        " and sourced(config, action) and based(config, action)",
        " and sourced(config, action)",
        ("criteria_decide_permission", "decide_via[impl]"),
    ),
    Mutant(
        "`justifies` ignores permission",
        PERMISSION,
        "effect_of(language, action, effect) and permitted(language, config, action)",
        "effect_of(language, action, effect)",
        ("dec_justifies[impl]",),
    ),
    Mutant(
        "a payload need not carry its basis",
        PERMISSION,
        "action.basis in action.payload and ",
        "",
        ("based_is_weakly_based",),
    ),
    Mutant(
        "`weak_based` demands that every message is agreed",
        PERMISSION,
        "return any([agreed(config, message)",
        "return all([agreed(config, message)",
        ("based_implies_weak_based[spec]",),
    ),
)
