"""Deciding one claim: assume an action that breaks it, and refine that until it is real or absurd.

Each round asks z3 for a model that uses only facts whose reasons are listed. If there is none, it
asks for any. Reading the model shows which reasons to list next, and which laws to assert.
"""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from justact.search.claims.axioms import ACTOR, Axioms, Need
from justact.search.claims.examples import Example, confirmed, namings
from justact.search.claims.formula import Formula, every
from justact.search.claims.reading import Laws, Reading
from justact.search.claims.theory import Theory, law_of, lengths, terms_of
from justact.slick.reasoning.clauses import Clause
from justact.slick.reasoning.terms import Budget, ExhaustedError, Term, leaves

_LISTED_AHEAD = 48
_FALSE_ALARMS = 8


class StuckError(ExhaustedError):
    """The solver's examples are no actions: the formula allows more than Slick does."""


class Attempt:
    """`budget` counts this code's own work, and `steps` the solver's."""

    def __init__(
        self, theory: Theory, claim: Clause, lemmas: Sequence[Clause], budget: Budget, steps: Budget
    ) -> None:
        self._theory, self._claim, self._budget = theory, claim, budget
        terms = [term for clause in (claim, *lemmas) for term in terms_of(clause)]
        sizes = {*theory.lengths, *(length for term in terms for length in lengths(term))}
        compares = theory.compares or any(clause.comparisons for clause in (claim, *lemmas))
        self._words = {*theory.words, *leaves(tuple(terms))}
        self._formula = Formula(sizes, compares, steps)
        axioms = self._axioms = Axioms(theory, self._formula, claim, budget)
        self._rules = Laws(theory.laws)
        self._all_laws = Laws([*theory.laws, axioms.hypothesis, *map(law_of, lemmas)])
        # From the wish that is given up first.
        self._wishes = ["small", axioms.plain, "round", axioms.member, "writable"]
        self._false_alarms = 0
        self._list((need, None) for need in axioms.conditions)

    def decide(self, trims: bool, pause: Callable[[], None]) -> Example | Literal[True]:
        """True if the claim holds. Raises `ExhaustedError` if it cannot tell."""
        self._trims = trims
        while (outcome := self._round()) is None:
            pause()
            self._budget.spend(len(self._axioms.needs) // 2)
        return outcome

    def _round(self) -> Example | Literal[True] | None:
        axioms = self._axioms
        wanted = self._whole_model() if self._false_alarms < _FALSE_ALARMS else []
        if wanted is None:
            reading = Reading(axioms, self._rules)
            whole = reading.cut_short or not reading.new
            ready = whole and not self._formula.prefer_natural(reading.comparisons)
            return self._example(reading) if ready else None
        if self._formula.conflict([axioms.leaning]) is not None:
            return True
        reading = Reading(axioms, self._all_laws)
        needs: list[tuple[Need, Term | None]] = [
            (need, reading.value(need.term)) for need in reading.unlisted
        ]
        if not (needs or wanted or reading.new):
            raise StuckError
        self._list([*needs, *((need, None) for need in wanted)])
        return None

    def _whole_model(self) -> list[Need] | None:
        """`None` once it has one. Otherwise, needs of which it would take at least one."""
        unlisted, wishes = self._axioms.unlisted, list(self._wishes)
        while (
            conflict := self._formula.conflict([*unlisted, self._axioms.named, *wishes])
        ) is not None:
            if (wish := next((each for each in wishes if each in conflict), None)) is None:
                return [need for shut, need in unlisted.items() if shut in conflict]
            wishes.remove(wish)
        return None

    def _list(self, needs: Iterable[tuple[Need, "Term | None"]]) -> None:
        """Lists the reasons for these needs, and for some below them, short of any recursion."""
        below: deque[Need] = deque()
        for need, value in needs:
            if need.ways is None:
                below += (each for way in self._axioms.list_ways(need, value) for each in way.needs)
        for _ in range(_LISTED_AHEAD):
            while below and (below[0].ways is not None or below[0].recursive):
                below.popleft()
            if below:
                ways = self._axioms.list_ways(below.popleft())
                below += (each for way in ways for each in way.needs)

    def _example(self, reading: Reading) -> Example | None:
        formula, theory = self._formula, self._theory
        now = theory.probing.now if theory.probing else formula.now()
        carried = [
            theory.optional[p] for p, on in self._axioms.carries.items() if formula.is_on(on)
        ]
        values = formula.values_in(reading.comparisons)
        for actor, stated in namings(
            reading.value(ACTOR), list(reading.stated), values, self._words
        ):
            if found := confirmed(theory, self._claim, actor, stated, carried, now, self._trims):
                return found
        if not reading.new:
            # Proofs never assume `named`, so this takes nothing from them.
            formula.add(f"(=> {self._axioms.named} (not {every(reading.ways)}))")
            self._false_alarms += 1
        return None
