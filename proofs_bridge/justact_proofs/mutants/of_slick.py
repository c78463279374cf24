"""Faults in the spec's Slick, and in the printer."""

from justact_proofs.mutants.mutation import Mutant

SAFETY = "justact_spec/slick/safety.py"
SEMANTICS = "justact_spec/slick/semantics.py"
COMPARISONS = "justact_spec/slick/comparisons.py"
VALUES = "justact_spec/slick/values.py"
READER = "justact_spec/slick/reader.py"
PRINTER = "justact/slick/printer.py"

MUTANTS = (
    Mutant(
        "safety takes constants for variables",
        SAFETY,
        "if isinstance(leaf, Var)]",
        "if not isinstance(leaf, Wildcard)]",
        ("facts_are_safe", "fact_rule_safe[spec]"),
    ),
    Mutant(
        "safety does not look inside checks",
        SAFETY,
        "for leaf in made + compared",
        "for leaf in made",
        ("dec_safe[impl]",),
    ),
    Mutant(
        "a rule's twin loses its first condition",
        "justact_spec/slick/reflection.py",
        "rule.head), rule.body)",
        "rule.head), rule.body[1:])",
        ("reflection_keeps_heads_safe", "reflection_keeps_bodies_safe", "reflect_safe[spec]"),
    ),
    Mutant(
        "the spec counts unknown facts as true",
        SEMANTICS,
        "Model(under, over - under,",
        "Model(over, frozenset(),",
        ("eval_supported[spec]",),
    ),
    Mutant(
        "the spec counts an exceeded bound as valid",
        SEMANTICS,
        'Model(frozenset({"error"}),',
        "Model(frozenset(),",
        ("dec_valid[impl]",),
    ),
    Mutant(
        "the spec reads negation against the wrong estimate",
        SEMANTICS,
        "raised = gamma(policy, over.__contains__, bounds, now)",
        "raised = gamma(policy, lambda _: True, bounds, now)",
        ("eval_supported[spec]",),
    ),
    Mutant(
        "the bound on facts is off by one",
        SEMANTICS,
        "len(facts) <= bounds.facts",
        "len(facts) < bounds.facts",
        ("engine_matches_spec[impl]",),
    ),
    Mutant(
        "the bound counts rules too",
        SEMANTICS,
        "while within(bounds, facts):",
        "while within(bounds, facts) and len(policy) <= bounds.facts:",
        ("eval_order_independent[spec]",),
    ),
    Mutant(
        "`same` is content with one position",
        "justact_spec/slick/matching.py",
        "all([same(a, b)",
        "any([same(a, b)",
        ("engine_matches_spec[corners]",),
    ),
    Mutant(
        "`diff` compares only neighbours",
        "justact_spec/slick/matching.py",
        "combinations(atoms, 2)",
        "zip(atoms, atoms[1:])",
        ("engine_matches_spec[impl]", "engine_matches_spec[corners]"),
    ),
    Mutant(
        "a comparison may be negated",
        SAFETY,
        " and not comparisons(rule.body, False)",
        "",
        ("dec_safe[impl]",),
    ),
    Mutant(
        "a comparison may have a wildcard",
        SAFETY,
        "not in made + valued",
        "not in made",
        ("dec_safe[impl]",),
    ),
    Mutant(
        "the spec counts an unknown comparison as true",
        COMPARISONS,
        "return hopeful if known is None",
        "return True if known is None",
        ("eval_supported[spec]",),
    ),
    Mutant(
        "the spec counts an unknown comparison as false",
        SEMANTICS,
        "now, hopeful=True)",
        "now)",
        ("engine_matches_spec[impl]",),
    ),
    Mutant(
        "the spec reads the constant `now` as the moment",
        COMPARISONS,
        "if isinstance(operand, Now):",
        'if isinstance(operand, Now) or substitute(operand, binding) == "now":',
        ("timeless_without_now[spec]",),
    ),
    Mutant(
        "the spec compares values of different kinds",
        COMPARISONS,
        " or left.kind != right.kind",
        "",
        ("engine_matches_spec[impl]",),
    ),
    Mutant(
        "the spec adds two instants",
        VALUES,
        " != Kind.INSTANT:",
        ":",
        ("engine_matches_spec[impl]",),
    ),
    Mutant(
        "the spec's reader takes `not` for nothing",
        READER,
        "Literal(False, conds[0])",
        "Literal(True, conds[0])",
        ("reader_matches_grammar[impl]",),
    ),
    Mutant(
        "the printer does not quote keywords",
        PRINTER,
        "        and text not in MARKS\n",
        "",
        ("print_then_parse[impl]",),
    ),
)
