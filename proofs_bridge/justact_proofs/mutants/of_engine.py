"""Faults in the engine."""

from justact_proofs.mutants.mutation import Mutant

ENGINE = "justact/slick/engine/__init__.py"
SOLVER = "justact/slick/engine/solver.py"

MUTANTS = (
    Mutant(
        "the engine counts unknown facts as true",
        SOLVER,
        "values[number] == _TRUE]",
        "values[number] != _FALSE]",
        ("eval_supported[impl]", "engine_matches_spec[impl]"),
    ),
    Mutant(
        "the engine counts an exceeded bound as valid",
        ENGINE,
        "bound_exceeded=True, valid=False",
        "bound_exceeded=True, valid=True",
        ("dec_valid[impl]",),
    ),
    Mutant(
        "the engine reads negation against the first estimate only",
        SOLVER,
        "if not any(fact in doubtful for _, _, negated in instances for fact in negated):",
        "if True:",
        ("eval_supported[impl]",),
    ),
    Mutant(
        "the engine leaves facts unknown that only a loop supports",
        SOLVER,
        "self._break_loops()\n",
        "pass\n",
        ("engine_matches_spec[impl]",),
    ),
    Mutant(
        "the engine's bound on facts is off by one",
        "justact/slick/engine/grounding.py",
        "len(self._new) > self._bounds.facts",
        "len(self._new) >= self._bounds.facts",
        ("engine_matches_spec[impl]",),
    ),
)
