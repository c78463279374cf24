"""Looking ahead: which facts can be stated at all, and which goals could ever be met."""

from collections.abc import Sequence
from typing import NamedTuple

from justact.search.payloads import Payloads
from justact.search.plan_models import PlanModels
from justact.search.plans import Ban, Claim
from justact.search.tabling import Tables
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.terms import (
    Budget,
    ExhaustedError,
    Term,
    match,
    renumber,
    shift,
    substitute,
    unify,
)

_REFINEMENTS = 4
_APART = 2**32


class Claimants(NamedTuple):
    """Who may state new facts: some `authors`, who may also forge, or else anyone honest."""

    authors: tuple[str, ...] = ()
    unknowns: bool = False
    """Whether a claim may leave its fact unknown."""
    members: frozenset[str] | None = None
    """Those who can sign at all, if that is known."""
    only_said: bool = False
    """Whether a claim must meet a `says` condition, and one that the agreement does not derive."""

    def admit(self, claim: Claim) -> bool:
        return self.members is None or isinstance(claim.author, int) or claim.author in self.members


class Lookahead:
    """Over-approximates the derivable facts, so pruning is safe."""

    def __init__(
        self,
        payloads: Payloads,
        optional: Sequence[Part],
        claimants: Claimants,
        plan_models: PlanModels,
        budget: Budget,
    ) -> None:
        self._claimants, self._basis = claimants, payloads.fixed[0]
        self._authors, self._unknowns = claimants.authors, claimants.unknowns
        self.asked: dict[Term, None] = {}
        """The patterns for which a statement would have been of use."""
        self._plan_models = plan_models
        self._budget = budget
        share = Budget(budget.limit // 4)
        tables = Tables(payloads, optional, share, share.limit // 4, self._statable)
        self.rules = tables.rules
        self._tables: Tables | None = tables
        self._instances: dict[Term, list[Term]] = {}
        self._refined: dict[Claim, list[Claim]] = {}

    def feasible(self, term: Term, certain: bool) -> bool:
        return bool(self.instances(term, certain))

    def instances(self, term: Term, certain: bool) -> list[Term]:
        """Instances of the term, each numbered from 0, that cover all that can come to hold."""
        term = renumber(term, {})
        if not certain and self._unknowns:
            return [term]
        if term not in self._instances:
            self._instances[term] = self._narrowed(term)
        return self._instances[term]

    def _narrowed(self, term: Term) -> list[Term]:
        try:
            answers = self._tables.answers(term) if self._tables else [term]
        except ExhaustedError:
            self._tables, answers = None, [term]
        self._budget.spend(1 + len(answers))
        if any(match(answer, term, {}) for answer in answers):
            return [term]
        numbers: dict[int, int] = {}
        renumber(term, numbers)
        bindings = (unify(term, shift(answer, len(numbers))) for answer in answers)
        narrowed = (renumber(substitute(term, each), {}) for each in bindings if each is not None)
        return list(dict.fromkeys(narrowed))

    def claims(self, term: Term, certain: bool) -> list[tuple[Claim, Term]]:
        """Claims that would give an instance of the term, each with that instance.

        The variables of each pair are numbered from 0.
        """
        term = shift(renumber(term, {}), 2)
        authors: Sequence[Term] = self._authors or [0]
        options = [
            (Claim(substitute(author, binding), substitute(1, binding)), True)
            for author in authors
            if (binding := unify((author, "says", 1), term)) is not None
        ]
        if not self._claimants.only_said:
            options += [(Claim(author, term), False) for author in authors]
        elif any(self._is_derived(claim) for claim, _ in options):
            options = []
        found = [
            (refined, refined.heads[reflected])
            for claim, reflected in options
            for refined in self._refine(_renumbered(claim), _REFINEMENTS)
            if self._claimants.admit(refined)
        ]
        if not certain and self._unknowns:
            for claim, reflected in options:
                unknown = _renumbered(claim._replace(certain=False))
                found.append((unknown, unknown.heads[reflected]))
        return found

    def _is_derived(self, claim: Claim) -> bool:
        """Whether the agreement's author would be stating what its own rules are to conclude."""
        clauses = self.rules.concluding(claim.term, self._budget)
        return claim.author == self._basis.author and any(
            each.part is self._basis and unify(claim.term, shift(each.head, _APART)) is not None
            for each in clauses
        )

    def _statable(self, pattern: Term) -> list[Term]:
        self.asked[pattern] = None
        return [instance for _, instance in self.claims(pattern, certain=True)]

    def _refine(self, claim: Claim, rounds: int) -> list[Claim]:
        """The instances of a claim that do not cause an error by themselves, beyond repair."""
        if claim not in self._refined:
            self._refined[claim] = self._refinements(claim, rounds)
        return self._refined[claim]

    def _refinements(self, claim: Claim, rounds: int) -> list[Claim]:
        forged = isinstance(claim.term, tuple) and claim.term[1:-1] == ("says",)
        if isinstance(claim.author, tuple) or (forged and not self._authors):
            return []
        plan_model, _ = self._plan_models.of((), (claim,))
        if plan_model.model.bound_exceeded:
            return [] if plan_model.overflows else [claim]
        if plan_model.model.valid is not False:
            return [claim]
        repairs = plan_model.repairs(Ban("error", False), lambda *_: True)
        if repairs.goals or (repairs.merges and not rounds):
            return [claim]
        refined = []
        for merge in repairs.merges:
            binding = unify(*merge) or {}
            merged = Claim(substitute(claim.author, binding), substitute(claim.term, binding))
            refined += self._refine(_renumbered(merged), rounds - 1)
        return list(dict.fromkeys(refined))


def _renumbered(claim: Claim) -> Claim:
    numbers: dict[int, int] = {}
    return Claim(renumber(claim.author, numbers), renumber(claim.term, numbers), claim.certain)
