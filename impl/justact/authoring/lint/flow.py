"""Which conclusions can meet which conditions, judged by unification.

Lint does not know who will state a file, so any conclusion `F` can meet `Anyone says F`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import cast

from justact.authoring.lint.findings import File, Site
from justact.authoring.outline import Outline
from justact.core.payloads import VERBS
from justact.search.restrictions import what_is_said
from justact.slick.reasoning.clauses import Condition, Part, term_of
from justact.slick.reasoning.index import TermIndex
from justact.slick.reasoning.terms import (
    WILD,
    Binding,
    Budget,
    Term,
    is_ground,
    leaves,
    match,
    shift,
    size,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Atom, Compare, Holds, Rule, Same, Var, Wildcard

_APART = 2**32
"""Added to the variables of conclusions, so that they share none with conditions."""

_MAX_CASES = 16
_UNIFYING = 4
_RUNTIME_ADDS: list[Term] = [("actor", _APART)]
_RUNTIME_READS: list[Term] = [
    "error",
    ("error", 0),
    (0, "must", 1, "by", 2),
    (0, "must", "be", "vouched"),
    *[(0, verb, 1) for verb in VERBS],
]


@dataclass(eq=False)
class End:
    """A conclusion or a condition. The runtime's, and those that are `given`, have no site."""

    site: Site | None
    terms: list[Term]
    """The forms that it can take."""
    rule: "RuleNode | None" = None
    positive: bool = True
    partners: list["End"] = field(default_factory=list)
    """The conditions that read this conclusion, or the conclusions that meet this condition."""


@dataclass(eq=False)
class RuleNode:
    """A sentence with conditions. Checks and comparisons are not among them."""

    variables: tuple[Var | Wildcard, ...]
    """By their numbers in the conditions."""
    comparisons: list[tuple[Site, Compare]]
    conclusions: list[End] = field(default_factory=list)
    conditions: list[End] = field(default_factory=list)


class Side:
    """An index of all conclusions, or of all conditions, by their terms."""

    def __init__(self, ends: Sequence[End], budget: Budget) -> None:
        self.ends = ends
        self._entries = [(end, term, is_ground(term)) for end in ends for term in end.terms]
        self._index = TermIndex([term for _, term, _ in self._entries])
        self._budget = budget

    def meeting(
        self, term: Term, budget: Budget | None = None
    ) -> Iterator[tuple[End, Term, Binding]]:
        """Those that unify with a term of the other side, and in which form."""
        budget = budget or self._budget
        for number in self._index.candidates(term, budget):
            end, other, ground = self._entries[number]
            budget.spend(1 if ground else _UNIFYING)
            binding: Binding | None = {}
            if not ground:
                binding = unify(term, other)
            elif not match(term, other, cast("Binding", binding)):
                continue
            if binding is not None:
                yield end, other, binding


class Flow:
    """The links between some files. Raises `ExhaustedError` if they are too many."""

    def __init__(self, files: Sequence[File], given: Sequence[Atom], budget: Budget) -> None:
        self.rules: list[RuleNode] = []
        self._conclusions = [End(None, _RUNTIME_ADDS)]
        self._conclusions += [End(None, [shift(term_of(atom), _APART)]) for atom in given]
        self._conditions = [End(None, _RUNTIME_READS)]
        for file in files:
            for sentence in file.sentences:
                self._add(file, sentence)
        self.conclusions = Side(self._conclusions, budget)
        self.conditions = Side(self._conditions, budget)
        for condition, conclusion in dict.fromkeys(self._links()):
            condition.partners.append(conclusion)
            conclusion.partners.append(condition)

    def meeting(self, condition: End) -> Iterator[tuple[End, Binding]]:
        """The partners of a condition, with the values that each gives its variables."""
        partners = set(condition.partners)
        for term in condition.terms:
            for end, _, binding in self.conclusions.meeting(term):
                if end in partners:
                    yield end, binding

    def _links(self) -> Iterator[tuple[End, End]]:
        """`ok X` unifies with `Y banned`, but that counts only if a variable can hold `banned`."""
        values: set[str | int] = set()
        waiting = []
        for condition in self._conditions:
            heads = [end.terms for end in condition.rule.conclusions] if condition.rule else []
            passed_on = {leaf for terms in heads for leaf in leaves(tuple(terms))}
            for term in condition.terms:
                for conclusion, other, binding in self.conclusions.meeting(term):
                    for variable, value in binding.items():
                        if variable + _APART in passed_on:
                            values.update(leaves(value))
                    if words := _crossing_words(term, other):
                        waiting.append((condition, conclusion, words))
                    else:
                        yield condition, conclusion
        yield from ((one, other) for one, other, words in waiting if words <= values)

    def _add(self, file: File, sentence: Outline) -> None:
        sites = [Site(file, sentence, span) for span in sentence.head_spans]
        if not sentence.body:
            facts = zip(sites, cast("list[Term]", sentence.heads), strict=True)
            self._conclusions += [End(site, [fact]) for site, fact in facts]
            return
        clause = Part("", (Rule(tuple(sentence.heads), sentence.body),)).clauses[0]
        cases = _cases(clause.checks)
        body = zip(sentence.body_spans, sentence.body, strict=True)
        compared = [(Site(file, sentence, at), c) for at, (_, c) in body if isinstance(c, Compare)]
        node = RuleNode(clause.variables, compared)
        for site, head in zip(sites, cast("tuple[Term, ...]", clause.head), strict=True):
            terms = [shift(term, _APART) for term in _forms(head, cases)]
            node.conclusions.append(End(site, terms, node))
        for span, (positive, kind, term) in zip(
            sentence.body_spans, clause.conditions, strict=True
        ):
            if kind is Holds:
                terms = _forms(term, cases)
                terms += [said for each in terms if (said := what_is_said(each)) is not None]
                site = Site(file, sentence, span[not positive :])
                node.conditions.append(End(site, terms, node, positive))
        self.rules.append(node)
        self._conclusions += node.conclusions
        self._conditions += node.conditions


def _crossing_words(condition: Term, conclusion: Term) -> set[str]:
    """The words of a condition that meets a conclusion without having any wording in common."""
    if not (isinstance(condition, tuple) and isinstance(conclusion, tuple)):
        return set()
    for one, other in zip(condition, conclusion, strict=True):
        if not isinstance(one, int) and not isinstance(other, int):
            return set()
    return {leaf for leaf in leaves(condition) if isinstance(leaf, str)}


def _forms(term: Term, cases: list[Binding]) -> list[Term]:
    return list(dict.fromkeys(substitute(term, case) for case in cases))


def _cases(checks: Sequence[Condition]) -> list[Binding]:
    """The values that checks leave to variables: `not diff { Verb reads writes }` leaves two.

    Without this, a rule about `Agent Verb Asset` would seem to read every fact of three words.
    """
    cases: list[Binding] = [{}]
    for positive, kind, compared in checks:
        terms = cast("tuple[Term, ...]", compared)
        if positive != (kind is Same) or len(terms) > _MAX_CASES or WILD in leaves(terms):
            continue
        pairs = Condition(positive, kind, terms).pairs()
        ways = [(terms[:-1], terms[1:])] if kind is Same else list(pairs)
        narrowed = [
            {**{number: substitute(value, new) for number, value in case.items()}, **new}
            for case in cases
            for left, right in ways
            if (new := unify(substitute(left, case), substitute(right, case))) is not None
        ]
        values = [value for case in narrowed for value in case.values()]
        # Small values only: a chain of checks could double a term again and again.
        if 0 < len(narrowed) <= _MAX_CASES and all(size(value) <= _MAX_CASES for value in values):
            cases = narrowed
    return cases
