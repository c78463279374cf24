"""Faults that make `verify` assume too much, or trust an example too soon."""

from justact_proofs.mutants.mutation import Mutant

AXIOMS = "justact/search/claims/axioms.py"
FORMULA = "justact/search/claims/formula.py"

MUTANTS = tuple(
    Mutant(*fault, ("verify_is_sound[impl]",))
    for fault in [
        (
            "nobody can make a fact unknown",
            AXIOMS,
            '"true" if need.certain else f"(not {self.plain})"',
            '"true" if need.certain else "false"',
        ),
        (
            "only a fact's twin can be stated",
            AXIOMS,
            "for twin in (True, False):",
            "for twin in (True,):",
        ),
        (
            "an unknown condition under `not` lets a rule fire",
            "justact/search/claims/theory.py",
            "not certain,",
            "True,",
        ),
        (
            "induction assumes the claim of its own witness",
            AXIOMS,
            'f"(< {mine} {its})"',
            'f"(<= {mine} {its})"',
        ),
        (
            "the agreement's author never acts",
            AXIOMS,
            'f"(=> {self.member} {self._is_member(ACTOR)})"',
            "self._is_member(ACTOR)",
        ),
        (
            "a wildcard does not differ from everything",
            FORMULA,
            'text = every(f"(not {self.equal(*pair)})" for pair in pairs)',
            'text = every(f"(not {self._same(*pair)})" for pair in check.pairs())',
        ),
        (
            "a comparison has its sides the wrong way round",
            FORMULA,
            "({operator} {amount} {other_amount})",
            "({operator} {other_amount} {amount})",
        ),
        (
            "a claim that was broken is leant on",
            "justact/search/claims/__init__.py",
            "[clause] if decision.holds else []",
            "[clause]",
        ),
    ]
)
