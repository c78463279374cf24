"""Reading one model of the formula: what it has others state, and which laws it has overlooked."""

from collections import deque
from collections.abc import Sequence
from typing import cast

from justact.search.claims.axioms import Axioms, Need
from justact.search.claims.theory import Known, Law
from justact.search.plans import Claim as Stated
from justact.slick.reasoning.index import TermIndex
from justact.slick.reasoning.terms import UNCOUNTED, Binding, Term, match, substitute

_NEW_AT_ONCE = 400


class Laws:
    """Laws, found by their conditions."""

    def __init__(self, laws: Sequence[Law]) -> None:
        self.all = laws
        self.conditions = [(law, term) for law in laws for term in law.clause.positives]
        self.index = TermIndex([term for _, term in self.conditions])


class Reading:
    """Follows the reasons that the model gives, and applies the laws to the facts on the way.

    Each instance is asserted as it is met. If none is `new`, and no need is `unlisted`, the model
    is a whole action.
    """

    def __init__(self, axioms: Axioms, laws: Laws) -> None:
        self.stated: dict[Stated, None] = {}
        self.comparisons = list(axioms.comparisons)
        self.unlisted: list[Need] = []
        self.ways: list[str] = []
        self.new = 0
        self._axioms, self._formula, self._laws = axioms, axioms.formula, laws
        self._values: dict[int, Term] = {}
        self._known = {c: Known(axioms.theory.given, axioms.budget) for c in (True, False)}
        self._fresh: deque[tuple[Term, bool]] = deque()
        self._followed: set[Need] = set()
        self._applied: set[int] = set()
        self.new += axioms.give("error")
        for need in axioms.conditions:
            self._follow(need)
        for term in axioms.acting:
            self._learn(term, True)
        self._close()
        for law in laws.all:
            if (law.heads and not axioms.theory.is_settled(law)) or not law.clause.positives:
                self._apply_all(law, {}, {})
        self._close()
        for ban in axioms.bans:
            start = {name: self.value(term) for name, term in axioms.witness.items()}
            self._apply_all(ban, start, axioms.witness, 2 * _NEW_AT_ONCE)

    @property
    def cut_short(self) -> bool:
        return self.new >= _NEW_AT_ONCE

    def value(self, term: Term) -> Term:
        if isinstance(term, tuple):
            return tuple([self.value(part) for part in term])
        if isinstance(term, int) and term not in self._values:
            self._values[term] = self._formula.fact(term)
        return self._values[term] if isinstance(term, int) else term

    def _follow(self, start: Need) -> None:
        pending = [start]
        while pending:
            if (need := pending.pop()) in self._followed:
                continue
            self._followed.add(need)
            self._axioms.budget.spend(4)
            self._learn(need.term, need.certain)
            if need.ways is None:
                self.unlisted.append(need)
                continue
            way = next(way for way in need.ways if self._formula.is_on(way.switch))
            self.ways.append(way.switch)
            pending += way.needs
            self.comparisons += way.comparisons
            self.new += sum(self._axioms.give(self.value(each)) for each in way.absent)
            if way.author is not None:
                self.stated[
                    Stated(self.value(way.author), self.value(way.stated), need.certain)
                ] = None
                self._learn(way.stated, need.certain)
                self._learn((way.author, "says", way.stated), need.certain)

    def _learn(self, term: Term, certain: bool) -> None:
        fact = self.value(term)
        for level in (True, False)[not certain :]:
            if self._known[level].add(fact, term):
                self._fresh.append((fact, level))

    def _close(self) -> None:
        while self._fresh and not self.cut_short:
            fact, certain = self._fresh.popleft()
            for at in self._laws.index.candidates(fact, UNCOUNTED):
                law, condition = self._laws.conditions[at]
                if law.certain == certain and match(condition, fact, start := cast("Binding", {})):
                    self._apply_all(law, start, {})

    def _apply_all(
        self, law: Law, start: Binding, terms: Binding, most: int = _NEW_AT_ONCE
    ) -> None:
        for binding in self._known[law.certain].matches(law.clause.positives, start):
            if self.new >= most:
                break
            if all(check.under(binding).passes() for check in law.clause.checks):
                self._apply(law, binding, dict(terms))

    def _apply(self, law: Law, values: Binding, terms: Binding) -> None:
        axioms, known = self._axioms, self._known[law.certain].terms
        premises = [(each, substitute(each, values)) for each in law.clause.positives]
        given = [(each, fact) for each, fact in premises if fact not in known]
        all_given = all(fact in axioms.theory.given.all for _, fact in premises)
        if given and all_given and axioms.theory.is_settled(law):
            return
        for pattern, fact in premises:
            if fact in known:
                self._lift(pattern, known[fact], terms)
        for pattern, fact in given:
            self._lift(pattern, fact, terms)
            self.new += axioms.give(fact)
        instance, new = axioms.instance(law, terms)
        if id(instance) in self._applied:
            return
        self._applied.add(id(instance))
        self.new += new
        self.comparisons += instance.comparisons
        # The model knows nothing of a new instance, so that is taken to fire.
        if not new:
            if instance.passes and not self._formula.is_on(instance.passes):
                return
            for excuse in instance.excuses:
                if self._formula.is_on(excuse.switch):
                    self._follow(excuse)
                    return
        for head in instance.heads:
            self._learn(head, law.certain)

    def _lift(self, pattern: Term, term: Term, terms: Binding) -> None:
        """Gives the pattern's variables the parts of a term whose value it matches."""
        if isinstance(pattern, int):
            terms.setdefault(pattern, term)
        elif isinstance(pattern, tuple):
            if isinstance(term, int):
                whole = cast("tuple[Term, ...]", self.value(term))
                term = self._axioms.parts(term, len(pattern))
                self._values.update(zip(cast("tuple[int, ...]", term), whole, strict=True))
            for inner, part in zip(pattern, cast("tuple[Term, ...]", term), strict=True):
                self._lift(inner, part, terms)
