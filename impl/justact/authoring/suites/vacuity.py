"""A `lacks` or an `unreachable` that passes for a wrong reason.

Either no rule could produce its words, or the action carries what an actor would leave out.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from justact.authoring.lint.spelling import slip
from justact.authoring.suites.reader import Case, Expectation
from justact.core.invalidity import part_of
from justact.core.payloads import VERBS, payload_model
from justact.core.statements import Action, Statement
from justact.search.restrictions import Restrictions
from justact.slick.patterns import match
from justact.slick.printer import show_atom
from justact.slick.reasoning.clauses import term_of
from justact.slick.reasoning.index import Rules
from justact.slick.reasoning.terms import Budget, ExhaustedError, renumber, unify
from justact.slick.slips.parts import constants
from justact_spec.slick.syntax import Atom, Bounds, Holds

_RUNTIME_WORDS = ("error", "actor", "says", *VERBS)
_WORK = 100_000
_MOST_SPARED = 32


class Vacuity(NamedTuple):
    """Why an expectation cannot fail. It is `mistyped` if a word is almost one of the policies'."""

    cause: str
    mistyped: bool = False


class VacuityCheck:
    """Checks expectations against all that the statements of one file's tests could say."""

    def __init__(self, cases: Sequence[Case]) -> None:
        payloads = (message for case in cases for message in case.action.payload)
        self._statements: list[Statement] = list(dict.fromkeys(payloads))
        self._expected = [each for case in cases for each in case.expectations]

    @cached_property
    def _words(self) -> set[str]:
        words = {*_RUNTIME_WORDS, *(statement.author for statement in self._statements)}
        for head, body in (rule for each in self._statements for rule in each.contents):
            asked = [cond.atom if isinstance(cond, Holds) else cond.atoms for _, cond in body]
            words.update(constants((head, *asked)))
        # An actor may bring words of its own.
        reached = [each.atom for each in self._expected if each.keyword == "reachable"]
        return words.union(*(constants(atom) for atom in reached if atom is not None))

    @cached_property
    def _rules(self) -> Rules:
        return Rules(map(part_of, self._statements))

    def vacuity(self, expected: Expectation) -> Vacuity | None:
        atom = expected.atom
        if atom is None or expected.keyword not in ("lacks", "unreachable"):
            return None
        strange = sorted(set(constants(atom)) - self._words - expected.quoted)
        for word in strange:
            if meant := min((each for each in self._words if slip(word, each)), default=None):
                word, meant = show_atom(word), show_atom(meant)
                return Vacuity(f"no statement has the word `{word}`; is `{meant}` meant?", True)
        if strange and expected.keyword == "lacks":
            return Vacuity(f"no statement has the word `{show_atom(strange[0])}`")
        if not _is_error_or_effect(atom) and not self._may_conclude(atom):
            return Vacuity("no rule concludes a fact of this form")
        return None

    def _may_conclude(self, atom: Atom) -> bool:
        pattern = term_of(atom)
        with suppress(ExhaustedError):
            heads = (clause.head for clause in self._rules.concluding(pattern, Budget(_WORK)))
            return any(unify(pattern, renumber(head, {}, 2**32)) is not None for head in heads)
        return True


def restricting(case: Case, expected: Expectation, bounds: Bounds) -> list[Statement]:
    """Messages without which the action is valid, and has what the test says that it lacks."""
    action, atom = case.action, expected.atom
    if expected.keyword != "lacks" or atom is None or not action.extra:
        return []
    restrictions = Restrictions.of(action.basis)
    if not restrictions.helps(term_of(atom)):
        return []
    others = [each for each in action.extra if each.author != action.actor]
    together = [each for each in others if restrictions.only_restricts(each)]
    for spared in [*([each] for each in others[:_MOST_SPARED]), together]:
        rest = tuple(each for each in action.extra if each not in spared)
        model = payload_model(Action(action.actor, action.basis, rest), bounds, case.now)
        if model.valid and any(match(atom, fact) is not None for fact in model.trues):
            return spared
    return []


def _is_error_or_effect(atom: Atom) -> bool:
    """That no rule grants or forbids anything is worth a test."""
    if not isinstance(atom, tuple):
        return atom == "error"
    return (len(atom) == 3 and atom[1] in VERBS) or (len(atom) == 2 and atom[0] == "error")
