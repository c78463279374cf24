"""The restrictions that an actor can leave out: what statements supply, and works against it.

The walk goes down from the effects, which an actor wants, and from `error` and the duties, which it
does not. Each `not` turns the one into the other. It compares patterns and evaluates nothing, so it
may name a condition that never bites.
"""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, cast

from justact.core.payloads import VERBS
from justact.core.statements import Statement
from justact.slick.printer import show_atom
from justact.slick.reasoning.clauses import Clause, Condition, Part, term_of
from justact.slick.reasoning.index import Rules
from justact.slick.reasoning.terms import (
    UNCOUNTED,
    Binding,
    Budget,
    ExhaustedError,
    Term,
    leaves,
    match,
    renumber,
    shift,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Atom, Holds, Policy

ADVICE = (
    "Turn it into a permission that the effect needs, make it a term of the grant itself, "
    "or put it in the agreement."
)

_WORK = 2_000_000
_APART = 2**32
_VISITS = 8
"""After so many ways into one rule, the walk forgets how it came there. That names more."""


class Restriction(NamedTuple):
    """The condition `at` this place in a rule of the agreement."""

    clause: Clause
    at: int

    @property
    def condition(self) -> Condition:
        return self.clause.conditions[self.at]

    @property
    def text(self) -> str:
        return show_atom(cast("Holds", self.clause.literal(self.condition, {}).cond).atom)


class _Step(NamedTuple):
    """A fact that is `wanted` or not, by an actor who must carry what is `needed` anyway."""

    term: Term
    wanted: bool
    needed: tuple[Term, ...] = ()


def what_is_said(term: Term) -> "Term | None":
    """The `F` of `Anyone says F`."""
    return term[2] if isinstance(term, tuple) and len(term) == 3 and term[1] == "says" else None


def _author(term: Term) -> tuple[Term, ...]:
    return term[:1] if isinstance(term, tuple) and what_is_said(term) is not None else ()


def is_effect(term: Term) -> bool:
    return isinstance(term, tuple) and len(term) == 3 and term[1] in VERBS


def is_error(term: "Atom | Term") -> bool:
    return term == "error" or (isinstance(term, tuple) and term[0] == "error")


def _is_duty(term: Term) -> bool:
    return isinstance(term, tuple) and len(term) == 5 and term[1::2] == ("must", "by")


def _actor(term: Term) -> "Term | None":
    """Whom a condition makes the actor."""
    if isinstance(term, tuple) and len(term) == 2 and term[0] == "actor":
        return term[1]
    return term[0] if isinstance(term, tuple) and is_effect(term) else None


def meets(one: Term, other: Term) -> bool:
    """Whether two patterns unify. `error X` and `Y approved` do, but are not about one thing."""
    if isinstance(one, tuple) and isinstance(other, tuple):
        words = [{at for at, part in enumerate(t) if type(part) is not int} for t in (one, other)]
        if all(words) and words[0].isdisjoint(words[1]):
            return False
    with suppress(ExhaustedError):
        return unify(one, shift(other, _APART)) is not None
    return True


class Restrictions:
    """What works for and against an actor under one agreement, whose author may be unknown."""

    def __init__(self, name: str, policy: Policy, author: str | None, text: str | None) -> None:
        self._author = author
        self._budget = Budget(_WORK)
        self._rules = Rules([Part(name, policy, None, text)])
        self._concluders: dict[Term, list[Clause]] = {}
        self._visits: Counter[tuple[int, bool]] = Counter()
        self._wanted: dict[Term, None] = {}
        self._suspects: dict[tuple[int, int, bool], Restriction] = {}
        pending = deque(_Step((0, verb, 1), True) for verb in VERBS)
        pending += [_Step("error", False), _Step((0, "must", 1, "by", 2), False)]
        seen = set(pending)
        self.complete = False
        """Whether the walk ended. If not, restrictions may be missing."""
        with suppress(ExhaustedError):
            while pending:
                new = [step for step in self._below(pending.popleft()) if step not in seen]
                pending += dict.fromkeys(new)
                seen.update(new)
            self.complete = True

    @classmethod
    def of(cls, agreement: Statement) -> "Restrictions":
        return cls(agreement.name, agreement.contents, agreement.author, agreement.text)

    @cached_property
    def omittable(self) -> list[Restriction]:
        """In the order of the text. What the actor must say for itself does not count."""
        found = {
            (position, index): each
            for (position, index, own), each in sorted(self._suspects.items())
            if not (own and self.helps(each.condition.term))
        }
        return list(found.values())

    def helps(self, term: Term) -> bool:
        return any(meets(term, wanted) for wanted in self._wanted)

    def only_restricts(self, statement: Statement) -> bool:
        """Whether an actor has something to lose by carrying the statement, and nothing to gain."""
        conditions = [each.condition.term for each in self.omittable]
        heads = []
        for head in (term_of(h) if body else cast("Term", h) for h, body in statement.contents):
            forms = (head, (statement.author, "says", head))
            heads.append((forms, [c for c in conditions if any(meets(f, c) for f in forms)]))
        if not any(against or is_error(head) or _is_duty(head) for (head, _), against in heads):
            return False
        # `N has "NPU"` restricts, even where an effect needs `N has Code`.
        return all(
            any(match(wanted, each, {}) and not match(each, wanted, {}) for each in against)
            for forms, against in heads
            for wanted in self._wanted
            if any(meets(form, wanted) for form in forms)
        )

    def beneath(self, terms: Sequence[Term]) -> list[Restriction]:
        """The omittable restrictions that these conditions are, or follow from without `not`."""
        pending = list(dict.fromkeys(terms))
        for term in pending:
            rules = [] if _actor(term) is not None else self._concluding(self._own(term))
            below = dict.fromkeys(each for clause in rules for each in clause.positives)
            pending += [each for each in below if each not in pending]
        return [r for r in self.omittable if any(meets(r.condition.term, t) for t in pending)]

    def _concluding(self, term: Term) -> list[Clause]:
        """The rules for a pattern, and one of its plain facts."""
        if (term := renumber(term, {})) not in self._concluders:
            clauses = self._rules.concluding(term, UNCOUNTED)
            facts = (each for each in clauses if not each.conditions and match(term, each.head, {}))
            rules = [each for each in clauses if each.conditions and meets(term, each.head)]
            self._concluders[term] = [*rules, *filter(None, [next(facts, None)])]
        return self._concluders[term]

    def _own(self, term: Term) -> Term:
        """`F` for `office says F`, which only the agreement concludes."""
        if isinstance(term, tuple) and (fact := what_is_said(term)) is not None:
            guessed = self._author is None and isinstance(term[0], str) and self._concluding(fact)
            return fact if term[0] == self._author or guessed else term
        return term

    def _is_supplied(self, term: Term) -> bool:
        """Whether a condition waits for statements. A rule that only goes round starts nothing."""
        if self._own(term) != term or is_error(term):
            return False
        return what_is_said(term) is not None or all(
            any(meets(term, premise) for premise in clause.positives)
            for clause in self._concluding(term)
        )

    def _below(self, step: _Step) -> Iterator[_Step]:
        if step.wanted:
            self._wanted[renumber(step.term, {})] = None
        for clause in self._concluding(self._own(step.term)):
            self._budget.spend(clause.cost)
            self._visits[clause.position, step.wanted] += 1
            term, needed = shift(self._own(step.term), _APART), shift(step.needed, _APART)
            if (visits := self._visits[clause.position, step.wanted]) > _VISITS:
                term, needed = clause.head, ()
            binding = unify(clause.head, term) if visits <= _VISITS + 1 else None
            if binding is not None:
                for filled, context in self._contexts(clause, binding, needed, step.wanted):
                    yield from self._conditions(clause, filled, context, step.wanted)

    def _contexts(
        self, clause: Clause, binding: Binding, needed: Term, wanted: bool
    ) -> Iterator[tuple[Binding, tuple[Term, ...]]]:
        """The rule's values, and what is needed: once for each way to an effect that it has."""
        known = cast("tuple[Term, ...]", substitute(needed, binding))
        positives = cast("tuple[Term, ...]", substitute(clause.positives, binding))
        known += tuple(each for each in positives if wanted or _actor(each) is not None)
        effect = None if wanted else next(filter(is_effect, positives), None)
        grants = [] if effect is None else self._concluding(effect)
        for grant in grants:
            more = unify(cast("Term", effect), shift(grant.head, 2 * _APART)) or {}
            filled = {**more, **{name: substitute(each, more) for name, each in binding.items()}}
            granted = cast("tuple[Term, ...]", shift(grant.positives, 2 * _APART))
            yield filled, tuple(substitute(each, more) for each in (*known, *granted))
        if not grants:
            yield binding, known

    def _conditions(
        self, clause: Clause, binding: Binding, needed: tuple[Term, ...], wanted: bool
    ) -> Iterator[_Step]:
        for index, (positive, kind, written) in enumerate(clause.conditions):
            term = substitute(written, binding)
            if kind is not Holds or (positive and not wanted and _actor(term) is not None):
                continue
            against = positive != wanted and _actor(term) is None and self._is_supplied(written)
            if against and not (
                _is_guard(clause, written) or _follows(clause, index, binding, needed)
            ):
                own = any(_author(term) == (_actor(each),) for each in needed)
                self._suspects[clause.position, index, own] = Restriction(clause, index)
            numbers: dict[int, int] = {}
            term, context = renumber(term, numbers), renumber(needed[-32:], numbers)
            yield _Step(term, positive == wanted, cast("tuple[Term, ...]", context))


def _is_guard(clause: Clause, term: Term) -> bool:
    """Whether a condition forbids anyone to say a thing. To leave that out is to comply."""
    if (fact := what_is_said(term)) is None or not isinstance(_author(term)[0], int):
        return False
    others = [each for each in clause.positives if each != term and _actor(each) is None]
    alone = is_error(clause.head) and not others and not any(map(is_effect, clause.positives))
    return alone or what_is_said(fact) is not None or _actor(fact) is not None


def _follows(clause: Clause, index: int, binding: Binding, needed: tuple[Term, ...]) -> bool:
    """Whether a condition is met by something that the actor has to carry."""
    others = tuple(each.term for at, each in enumerate(clause.conditions) if at != index)
    passed_on = () if is_error(clause.head) or _is_duty(clause.head) else clause.head
    elsewhere = leaves((substitute((others, passed_on), binding), needed))
    fixed: Binding = {leaf: leaf for leaf in elsewhere if isinstance(leaf, int)}
    term = substitute(clause.conditions[index].term, binding)
    forms = (form for each in needed for form in (each, what_is_said(each)) if form is not None)
    return any(match(term, form, dict(fixed)) for form in forms)
