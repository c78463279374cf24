"""Faults in the engine."""

from justact_proofs.mutants.mutation import Mutant

ENGINE = "justact/slick/engine/__init__.py"
SOLVER = "justact/slick/engine/solver.py"
VALUES = "justact/slick/values.py"

MUTANTS = (
    Mutant(
        "the engine counts unknown facts as true",
        SOLVER,
        "_where(values, _TRUE)",
        "(value != _FALSE for value in values)",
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
        "the engine counts an unknown comparison as false",
        "justact/slick/engine/grounding.py",
        " or task.number in self._doubted",
        "",
        ("engine_matches_spec[impl]",),
    ),
    Mutant(
        "the engine counts an unknown comparison as true",
        ENGINE,
        "grounder.instances.append((DOUBT, (), (DOUBT,)))",
        "del grounder.doubtful[DOUBT]",
        ("eval_supported[impl]",),
    ),
    Mutant(
        "the engine reads the constant `now` as the moment",
        "justact/slick/engine/comparer.py",
        "{None: moment(now)}",
        '{None: moment(now), "now": moment(now)}',
        ("timeless_without_now[impl]",),
    ),
    Mutant(
        "the engine takes `now` for 1970 where it is given no time",
        "justact/slick/engine/comparer.py",
        "moment(now)",
        "moment(now or 0)",
        ("engine_matches_spec[impl]",),
    ),
    Mutant(
        "the engine's week is a second short",
        VALUES,
        "604_800",
        "604_799",
        ("engine_matches_spec[corners]",),
    ),
    Mutant(
        "the engine's `<` holds of equal values",
        VALUES,
        "operator.lt",
        "operator.le",
        ("engine_matches_spec[impl]",),
    ),
    Mutant(
        "the engine removes unfounded sets only once",
        SOLVER,
        "while unfounded := self._unfounded(",
        "if unfounded := self._unfounded(",
        ("engine_matches_spec[loops]",),
    ),
    Mutant(
        "the engine's bound on facts is off by one",
        "justact/slick/engine/grounding.py",
        "len(self._new) > self._bounds.facts",
        "len(self._new) >= self._bounds.facts",
        ("engine_matches_spec[impl]",),
    ),
)
