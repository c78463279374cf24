"""What is true of every valid action that breaks a claim, asserted an instance at a time.

Soundness rests on this file and on `formula`: each assertion holds if `is_true` and `is_possible`
are the action's well-founded model, and each switch is on just when what it implies is so. Which
instances are asserted, and when, is up to `attempt`, and cannot make a proof wrong.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, cast

from justact.search.claims.formula import Formula, every, some
from justact.search.claims.theory import MOST_ROWS, Law, Theory, law_of, terms_of
from justact.slick.reasoning.clauses import Clause
from justact.slick.reasoning.terms import (
    Binding,
    Budget,
    Term,
    leaves,
    match,
    renumber,
    shift,
    substitute,
    unify,
)

ACTOR = 0
"""The variable for the actor."""

_COST_OF_A_NEED = 40
_SAMPLE = 8


@dataclass(eq=False)
class Need:
    """A fact that holds while the `switch` is on, and so has a reason: one of the `ways`.

    Until those are listed, nothing says that it has. The assumption `shut` keeps it off.
    """

    term: Term
    certain: bool
    switch: str
    shut: str
    above: frozenset[int]
    """The rules that led here, or none if one of them came twice."""
    recursive: bool = False
    ways: "list[Way] | None" = None
    rows: list[Term] | None = None
    """If given, its reason is one of these plain facts, which were too many to list at once."""


class Way(NamedTuple):
    """One reason for a fact. With an `author`, that agent's rules conclude what is `stated`."""

    switch: str
    needs: tuple[Need, ...] = ()
    absent: tuple[Term, ...] = ()
    comparisons: tuple[Term, ...] = ()
    author: "Term | None" = None
    stated: Term = ""


class Instance(NamedTuple):
    """A law for some terms. `passes` is a switch for its tests, if a model has to decide them."""

    heads: tuple[Term, ...]
    excuses: tuple[Need, ...]
    passes: str | None
    comparisons: tuple[Term, ...]


@dataclass
class Axioms:
    """The switch `leaning` turns on lemmas and induction. Three more are only for examples.

    `named` makes each agent a word, `member` keeps an agreement's author from acting, and `plain`
    lets nobody make a fact unknown.
    """

    theory: Theory
    formula: Formula
    claim: Clause
    budget: Budget
    needs: dict[tuple[Term, bool], Need] = field(default_factory=dict)
    unlisted: dict[str, Need] = field(default_factory=dict)
    instances: dict[tuple[int, tuple[Term, ...]], Instance] = field(default_factory=dict)

    def __post_init__(self) -> None:
        formula, claim = self.formula, self.claim
        self.leaning, self.plain, self.member, self.named = (formula.constant() for _ in range(4))
        self._variables = ACTOR + 1
        self._parts: dict[tuple[int, int], tuple[Term, ...]] = {}
        self._asserted: set[Term] = set()
        self.carries = {part: formula.constant() for part in self.theory.optional}
        if probing := self.theory.probing:
            formula.add(formula.equal(ACTOR, probing.actor))
        formula.set_now(probing.now if probing else None)
        self.hypothesis = law_of(claim)
        first = self._fresh(len(claim.variables))
        named = leaves(claim.positives)
        self.witness: Binding = {each: each + first for each in named if isinstance(each, int)}
        self.conditions = [self._need(substitute(t, self.witness), True) for t in claim.positives]
        self.comparisons = cast("tuple[Term, ...]", substitute(claim.comparisons, self.witness))
        formula.add(every(each.switch for each in self.conditions))
        formula.add(self._tests(claim, self.witness, True))
        formula.add(f"(not {formula.holds('error', True)})")
        formula.add(f"(=> {self.named} ((_ is name) {formula.term(ACTOR)}))")
        formula.add(f"(=> {self.member} {self._is_member(ACTOR)})")
        self.bans = [
            Law(claim._replace(positives=(each,), checks=(), comparisons=()), True, (), (), True)
            for each in self.hypothesis.excuses
        ]
        for each in self.acting:
            formula.add(self._is(each, True))

    @property
    def acting(self) -> tuple[Term, Term]:
        return ("actor", ACTOR), (ACTOR, "says", ("actor", ACTOR))

    def _fresh(self, amount: int = 1) -> int:
        self._variables += amount
        return self._variables - amount

    def _is(self, term: Term, certain: bool) -> str:
        """What is true is possible too."""
        if not self.theory.negates:
            return self.formula.holds(term, certain)
        possible = self.formula.holds(term, False)
        return f"(and {self.formula.holds(term, True)} {possible})" if certain else possible

    def _is_member(self, agent: Term) -> str:
        """That an agent may state something new."""
        if probing := self.theory.probing:
            return some(self.formula.equal(agent, each) for each in probing.speakers)
        return every(f"(not {self.formula.equal(agent, each)})" for each in self.theory.silent)

    def _tests(self, clause: Clause, binding: Binding, certain: bool) -> str:
        checks = [self.formula.check(each.under(binding)) for each in clause.checks]
        checks.append(self.carries.get(clause.part, "true"))
        compared = (substitute(each, binding) for each in clause.comparisons)
        return every([*checks, *(self.formula.comparison(each, certain) for each in compared)])

    def _need(self, term: Term, certain: bool, above: Need | None = None, by: int = -1) -> Need:
        if (term, certain) not in self.needs:
            path = above.above if above else frozenset()
            need = self.needs[term, certain] = self._new_need(term, certain, path | {by} - {-1})
            need.recursive = by in path
            self.formula.add(f"(=> {need.switch} {self._is(term, certain)})")
        return self.needs[term, certain]

    def _new_need(self, term: Term, certain: bool, above: frozenset[int]) -> Need:
        self.budget.spend(_COST_OF_A_NEED)
        switch = self.formula.constant()
        need = Need(term, certain, switch, self.formula.constant("Bool", f"(not {switch})"), above)
        self.unlisted[need.shut] = need
        return need

    def give(self, fact: Term) -> bool:
        """Asserts a fact that is true in every action. Gives whether that is new."""
        if fact in self._asserted or fact not in self.theory.given.all:
            return False
        self._asserted.add(fact)
        self.formula.add(self._is(fact, True))
        return True

    def parts(self, variable: int, length: int) -> tuple[Term, ...]:
        """Variables for the parts of another, in case it is a tuple of this length."""
        if (variable, length) not in self._parts:
            first, formula = self._fresh(length), self.formula
            parts = self._parts[variable, length] = tuple(range(first, first + length))
            whole = formula.term(variable)
            formula.add(f"(=> ((_ is t{length}) {whole}) {formula.equal(variable, parts)})")
        return self._parts[variable, length]

    # Every true or unknown fact has a reason.

    def list_ways(self, need: Need, value: "Term | None" = None) -> list[Way]:
        """`value` is what a model takes the fact for, which says which rows are worth listing."""
        del self.unlisted[need.shut]
        if need.rows is not None:
            need.ways = list(self._by_rows(need, need.rows, value))
        else:
            rows = self.theory.rows(renumber(need.term, {}))
            need.ways = [*self._by_rows(need, rows), *self._by_rules(need), *self._by_others(need)]
        self.formula.add(f"(=> {need.switch} {some(way.switch for way in need.ways)})")
        return need.ways

    def _way(self, conditions: Sequence[str]) -> str:
        self.budget.spend(_COST_OF_A_NEED // 4)
        switch = self.formula.constant()
        self.formula.add(f"(=> {switch} {every(conditions)})")
        return switch

    def _equations(self, binding: Binding, before: int) -> list[str]:
        """What a unifier asks of the variables that there were already."""
        return [self.formula.equal(name, value) for name, value in binding.items() if name < before]

    def _by_rows(self, need: Need, rows: list[Term], value: "Term | None" = None) -> Iterator[Way]:
        formula = self.formula
        listed, exhausted = (
            self._some_of(need, rows, value) if len(rows) > MOST_ROWS else (rows, [])
        )
        for row in listed:
            yield Way(self._way([formula.equal(need.term, row)]))
        if listed is not rows:
            rest, done = self._new_need(need.term, need.certain, need.above), set(listed)
            rest.rows, rest.recursive = [row for row in rows if row not in done], True
            unlike = [*exhausted, *((need.term, row) for row in listed)]
            conditions = (f"(not {formula.equal(*pair)})" for pair in unlike)
            yield Way(self._way([rest.switch, *conditions]), (rest,))

    def _some_of(
        self, need: Need, rows: list[Term], value: "Term | None"
    ) -> tuple[list[Term], list[tuple[Term, Term]]]:
        """Rows to list, and each variable and word for which those are all the rows there are.

        At first they are those that lead on from the question's words, and later a model's.
        """
        chosen: Binding = {}
        tried: list[tuple[int, Term]] = []
        if need.rows is None:
            names = dict.fromkeys(leaf for leaf in leaves(need.term) if isinstance(leaf, int))
            tried = [(name, word) for name in names for word in self._near]
        elif value is not None and match(need.term, value, chosen):
            tried = [(name, word) for name, word in chosen.items() if self.formula.is_spelt(word)]
        listed: dict[Term, None] = {}
        exhausted: list[tuple[Term, Term]] = []
        for name, word in tried:
            fitting = self.theory.rows(renumber(substitute(need.term, {name: word}), {}))
            near = all(leaf in self._near for leaf in leaves(tuple(fitting[: MOST_ROWS + 1])))
            if len(fitting) <= MOST_ROWS and (near or need.rows is not None):
                listed |= dict.fromkeys(fitting)
                exhausted.append((name, word))
        return list(listed) or rows[:_SAMPLE], exhausted

    @cached_property
    def _near(self) -> dict[Term, None]:
        theory = self.theory
        terms = tuple(t for clause in (self.claim, *theory.rules) for t in terms_of(clause))
        words = dict.fromkeys(leaf for leaf in leaves(terms) if theory.is_listed(leaf))
        lineages = (each for word in words for line in theory.lineages(word) for each in line)
        return dict.fromkeys([*words, *lineages, "says", *(a.author for a in theory.agreements)])

    def _by_rules(self, need: Need) -> Iterator[Way]:
        formula, certain = self.formula, need.certain
        for clause in self.theory.concluding(need.term):
            first = self._fresh(len(clause.variables))
            if (unifier := unify(need.term, shift(clause.head, first))) is None:
                continue
            binding = {n: unifier.get(n + first, n + first) for n in range(len(clause.variables))}
            premises, absent, compared = cast(
                "tuple[tuple[Term, ...], ...]",
                substitute((clause.positives, clause.negatives, clause.comparisons), binding),
            )
            needs = tuple(self._need(each, certain, need, clause.position) for each in premises)
            earlier = premises if id(clause) in self.theory.recursive else ()
            rank = formula.rank(need.term, certain)
            conditions = [
                *self._equations(unifier, first),
                *(each.switch for each in needs),
                *(f"(< {formula.rank(each, certain)} {rank})" for each in earlier),
                *(f"(not {formula.holds(each, not certain)})" for each in absent),
                self._tests(clause, binding, certain),
            ]
            yield Way(self._way(conditions), needs, absent, compared)

    def _by_others(self, need: Need) -> Iterator[Way]:
        """Whatever another's rule concludes, its twin concludes that the author says it."""
        formula = self.formula
        for fact in self.acting:
            if (unifier := unify(need.term, fact)) is not None:
                yield Way(self._way(self._equations(unifier, self._variables)))
        if not need.certain:
            true = self._need(need.term, True, need)
            yield Way(self._way([true.switch]), (true,))
        for twin in (True, False):
            first = self._fresh(2)
            saying = (first, "says", first + 1)
            if (unifier := unify(need.term, saying if twin else first + 1)) is None:
                continue
            author, _, stated = said = cast("tuple[Term, str, Term]", substitute(saying, unifier))
            if author in self.theory.silent:
                continue
            conditions = [
                *self._equations(unifier, first),
                self._is_member(author),
                self._is(stated, need.certain),
                self._is(said, need.certain),
                f"(=> {self.named} ((_ is name) {formula.term(author)}))",
                "true" if need.certain else f"(not {self.plain})",
            ]
            yield Way(self._way(conditions), author=author, stated=stated)
            if need.certain:
                self._guard(said)

    def _guard(self, term: Term, levels: int = 3) -> None:
        """Asserts at once the errors that a statement would bring on, to spare rounds."""
        for law in self.theory.guards if levels else ():
            if match(law.clause.positives[0], term, binding := cast("Binding", {})):
                instance, new = self.instance(law, binding)
                if new:
                    self._guard(instance.heads[0], levels - 1)

    # Every rule holds, as does every lemma.

    def instance(self, law: Law, binding: Binding) -> tuple[Instance, bool]:
        """Asserts the law for these terms, and gives whether that is new."""
        clause, formula = law.clause, self.formula
        key = id(law), tuple(binding[name] for name in sorted(binding))
        if key in self.instances:
            return self.instances[key], False
        self.budget.spend(_COST_OF_A_NEED // 4)
        first = self._fresh(len(clause.variables))
        binding = {n: binding.get(n, n + first) for n in range(len(clause.variables))}
        premises, heads, excused, compared = cast(
            "tuple[tuple[Term, ...], ...]",
            substitute((clause.positives, law.heads, law.excuses, clause.comparisons), binding),
        )
        tests = [self._tests(clause, binding, law.certain)]
        if law is self.hypothesis:
            # Of all the ways in which an action breaks the claim, the witness is the earliest.
            mine, its = (
                f"(+ 0 0 {' '.join(formula.rank(each, True) for each in terms)})"
                for terms in (premises, [each.term for each in self.conditions])
            )
            tests.append(f"(< {mine} {its})")
        passes = None
        if compared or law is self.hypothesis or clause.part in self.carries:
            passes = formula.constant("Bool", every(tests))
        excuses = tuple(self._need(each, law.excuses_certain) for each in excused)
        outcomes = [each.switch for each in excuses]
        if heads:
            outcomes.append(every(self._is(each, law.certain) for each in heads))
        elif not any(law is ban for ban in self.bans):
            tests.append(self.leaning)
        holding = [formula.holds(each, law.certain) for each in premises]
        formula.add(f"(=> {every([*holding, *tests])} {some(outcomes)})")
        self.instances[key] = Instance(heads, excuses, passes, compared)
        return self.instances[key], True
