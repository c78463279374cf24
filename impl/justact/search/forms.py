"""The agreement as a form: who must say what for a read, with the open values as fields."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

from justact.core.payloads import payload_model
from justact.core.statements import Action, Statement
from justact.search import comparison_values
from justact.search.confirming import named, shown
from justact.search.fields import (
    Kind,
    Slot,
    author_of,
    fields_of,
    must_be_vouched,
    name_of,
    value_for,
    variables_in,
)
from justact.search.payloads import achieves
from justact.search.plans import Plan
from justact.slick.printer import show_literal, show_policy
from justact.slick.reasoning.clauses import Condition, outcome
from justact.slick.reasoning.terms import (
    Binding,
    Budget,
    ExhaustedError,
    Term,
    is_ground,
    leaves,
    match,
    substitute,
)
from justact.slick.values import SECOND, as_fact, instant_of
from justact_spec.slick.syntax import Atom, Bounds, Compare, Fact, Rule

_WORK = 150_000
_LAST = 253_402_300_800 * SECOND
"""The end of the year 9999."""


class Setting(NamedTuple):
    """Where a form is worked out.

    `fitting` gives the statements in view that may fit a pattern: the latest few of each member,
    so that none can crowd out another's.
    """

    agreements: Sequence[Statement]
    members: Sequence[str]
    bounds: Bounds
    now: int
    fitting: Callable[[Term], Iterable[Statement]]
    holder_of: Callable[[Fact], str | None]


class Field(NamedTuple):
    """A value in what an `author` says. While it is `needed`, `term` is at most a suggestion."""

    name: str
    author: str
    kind: Kind
    term: Term
    needed: bool

    @property
    def text(self) -> str | None:
        """The value as `--set` would give it, if that can."""
        term = self.term[0] if self.kind == "days" and isinstance(self.term, tuple) else self.term
        return term if isinstance(term, str) else None


def subterms(term: Term) -> Iterator[Term]:
    yield term
    for part in term if isinstance(term, tuple) else ():
        yield from subterms(part)


def facts_of(statement: Statement) -> list[Term]:
    return [cast("Term", rule.head) for rule in statement.contents if not rule.body]


@dataclass(frozen=True)
class Form:
    """One way to a read. It needs the `messages`, and the words that its plan claims."""

    setting: Setting
    reader: str
    asset: Fact
    agreement: Statement
    basis: Statement
    """The agreement as it was searched, perhaps with less of its vocabulary."""
    messages: tuple[Statement, ...]
    plan: Plan
    slots: Mapping[int, list[Slot]]
    given: frozenset[tuple[str, str]]
    """The author and the name of each field that has been filled."""

    @property
    def effect(self) -> Fact:
        return self.reader, "reads", self.asset

    @property
    def asked(self) -> tuple[str, ...]:
        """The other agents whose word is missing."""
        authors = (cast("str", claim.author) for claim in self.plan.claims)
        return tuple(name for name in dict.fromkeys(authors) if name != self.reader)

    @property
    def approvers(self) -> set[str]:
        """The other agents whose word it needs, missing or not."""
        return set(self.setting.members).intersection(map(author_of, self._goals)) - {self.reader}

    def words(self, author: str) -> list[Term]:
        return [claim.term for claim in self.plan.claims if claim.author == author]

    def text(self, author: str) -> str:
        """The statement that the author would make, with a blank for each needed field."""
        blanks = {each.term: each.name for each in self.fields_of(author) if each.needed}
        return "".join(f"{shown(word, self.plan, blanks)}.\n" for word in self.words(author))

    def statement(self, author: str, name: str = "") -> Statement:
        """The author's words, once they have no blanks."""
        statement = Statement(author, self.text(author), name)
        assert [rule.head for rule in statement.contents] == self.words(author)
        return statement

    @cached_property
    def _goals(self) -> list[Term]:
        return list(dict.fromkeys(goal.term for goal in (*self.plan.met, *self.plan.goals)))

    def already_said(self, author: str) -> list[Statement]:
        """The author's statements whose word this way rests on."""
        goals = set(self._goals)
        own = (each for each in self.messages if each.author == author)
        return [each for each in own if any((author, "says", f) in goals for f in facts_of(each))]

    def needs_all_of(self, statement: Statement) -> bool:
        said = {(statement.author, "says", rule.head) for rule in statement.contents}
        return said <= set(self._goals) and not any(rule.body for rule in statement.contents)

    def is_for_reader(self, statement: Statement) -> bool:
        return any((statement.author, "says", fact) in self._tied for fact in facts_of(statement))

    def uses(self, values: Iterable[str]) -> bool:
        """Whether the reader has a field of each of these names."""
        return {each.name for each in self.fields_of(self.reader)}.issuperset(values)

    def to_vouch(self, author: str) -> list[Fact]:
        """Those of the author's words that the agreement marks, once they have no blanks."""
        assert self.example
        action, now = self.example
        trues = payload_model(action, self.setting.bounds, now).trues
        words = cast("list[Fact]", self.words(author))
        return [word for word in words if must_be_vouched(word, self.basis, trues)]

    @cached_property
    def fields(self) -> list[Field]:
        """The reader's come first. A value that it shares with another is the reader's to give."""
        found: list[tuple[Slot, str, Term]] = []
        for clause, terms in self.plan.uses or ():
            for slot in self.slots.get(clause.position, ()) if clause.conditions else ():
                author, term = substitute(slot.author, dict(enumerate(terms))), slot.among(terms)
                if isinstance(author, str) and term is not None:
                    found.append((slot, author, term))
        own = [each for each in found if each[1] == self.reader and each[0].is_readers]
        taken = {term for _, _, term in own}
        others = [each for each in found if each[1] != self.reader and each[2] not in taken]
        fields = [
            Field(slot.name, author, slot.kind, term, self._is_needed(slot, author, term))
            for slot, author, term in own + others
        ]
        return list(dict.fromkeys([*fields, *self._other_fields(fields)]))

    def _other_fields(self, fields: Sequence[Field]) -> Iterator[Field]:
        """For the open values that reach a word through a `not`."""
        for author, word, _ in self.plan.claims:
            covered = set(
                leaves(tuple(f.term for f in fields if f.author in (author, self.reader)))
            )
            for variable in (each for each in variables_in(word) if each not in covered):
                name = "Value"
                kind: Kind = "text"
                for clause, terms in reversed(self.plan.uses or ()):
                    if variable in terms:
                        name = name_of(clause, at := terms.index(variable))
                        kind = fields_of(self.basis).kind((clause.position, at))
                yield Field(name, cast("str", author), kind, variable, True)

    def _is_needed(self, slot: Slot, author: str, term: Term) -> bool:
        """Nobody signs a value that another has chosen, unless the agreement has it so."""
        if not is_ground(term) or (author, slot.name) in self.given:
            return not is_ground(term)
        is_signed = term in subterms(tuple(self.words(author)))
        if author != self.reader:
            return is_signed and term in self._hearsay(author)
        if isinstance(term, str) or slot.kind == "days":
            return is_signed
        # What is no constant can come only from the reader's own statement.
        own = tuple(f for each in self.messages if each.author == author for f in facts_of(each))
        return not (slot.has_parts and term in subterms(own))

    def _hearsay(self, author: str) -> set[Term]:
        """The values in the reader's facts, and in those that count whoever states them."""
        goals = set(self._goals)
        stated = [(each.author, fact) for each in self.messages for fact in facts_of(each)]
        stated += [(cast("str", who), word) for who, word, _ in self.plan.claims]
        facts = [f for who, f in stated if who == self.reader or (who != author and f in goals)]
        return set(subterms(tuple(facts))).difference(subterms(self.effect))

    def fields_of(self, author: str) -> list[Field]:
        return [each for each in self.fields if each.author == author]

    def needed(self, author: str) -> list[Field]:
        return list({each.name: each for each in self.fields_of(author) if each.needed}.values())

    def filled(self, author: str, values: Mapping[str, str]) -> "Form | None":
        """With the author's values, if it has all those fields and the values can stand there."""
        fields = [each for each in self.fields_of(author) if each.name in values]
        facts = [value_for(each.kind, values[each.name]) for each in fields]
        if {each.name for each in fields} != set(values) or None in facts:
            return None
        plan = self.plan.equate(tuple(each.term for each in fields), cast("Term", tuple(facts)))
        given = self.given | {(author, name) for name in values}
        return plan and replace(self, plan=plan, given=given)

    @cached_property
    def example(self) -> tuple[Action, int] | None:
        """An action with the read, and when. Open values are made up, and the engine confirms it.

        Its last statements are the missing ones, read back from their text. A word may hold only
        from a time that it names.
        """
        words = tuple(claim.term for claim in self.plan.claims)
        instants = (instant_of(leaf) for leaf in leaves(words) if isinstance(leaf, str))
        later = sorted({at + 1 for at in instants if at and self.setting.now <= at})
        for now in (self.setting.now, *later):
            with suppress(ExhaustedError):
                if action := self._action_at(now):
                    return action, now
        return None

    def _action_at(self, now: int) -> Action | None:
        plan = self.plan
        solved = comparison_values.solve(plan.demands, plan.typed, now, Budget(_WORK))
        if solved is None:
            return None
        taken = set(leaves(tuple(self._goals)))
        made_up: Binding = {name: as_fact(value) for name, value in solved.items()}
        rules: dict[str, list[Rule]] = {}
        for author, word, _ in named(plan.claims, made_up, taken):
            rules.setdefault(cast("str", author), []).append(Rule(cast("Atom", word)))
        new = [Statement(author, show_policy(tuple(each))) for author, each in rules.items()]
        if any(each.contents != tuple(rules[each.author]) for each in new):
            return None
        action = Action(self.reader, self.agreement, (*self.messages, *new))
        works = achieves(payload_model(action, self.setting.bounds, now), self.effect)
        return action if works else None

    def failing(self) -> list[str]:
        """The comparisons that its values make come out wrong."""
        clause, now = (self.plan.uses or ())[0][0], self.setting.now
        return [
            ("" if holds else "not ")
            + show_literal(clause.literal(Condition(True, Compare, t), {}))
            for t, holds, _ in self.plan.demands
            if outcome(t, now) is (not holds)
        ]

    def ends(self, author: str) -> int | None:
        """The first moment at which a comparison with one of the author's values ends the read."""
        said = [fact for each in self.already_said(author) for fact in facts_of(each)]
        own, ends = set(leaves((*self.words(author), *said))), []
        for term, holds, _ in self.plan.demands:
            if own.intersection(leaves(term)) and outcome(term, _LAST) is (not holds):
                low, high = self.setting.now, _LAST
                while low < high:
                    middle = (low + high) // 2
                    low, high = (
                        (middle + 1, high) if outcome(term, middle) is holds else (low, middle)
                    )
                ends.append(low)
        return min(ends, default=None)

    @cached_property
    def _tied(self) -> set[Term]:
        """The others' words in this way that name both the reader and the asset or its project.

        A project is a value that another fact than the reader's ties to the asset. It goes by
        the agreement's conditions, since a reader's value may be spelled like any name.
        """
        agents = {self.reader, *self.setting.members}
        names = set[Term](leaves(self.asset)) - agents or {self.asset}
        conditions = fields_of(self.basis).conditions(self.reader, self.asset)
        goals = {
            goal: tuple(each for each in conditions if match(each, goal, {}))
            for goal in self._goals
            if author_of(goal) != self.reader
        }
        about = [
            goal
            for goal, written in goals.items()
            if names.intersection(subterms(written))
            or (isinstance(self.asset, tuple) and self.asset in subterms(goal))
        ]
        values = {term for _, terms in self.plan.uses or () for term in terms} - agents - names
        projects = values.intersection(subterms(tuple(about)))
        return {
            goal
            for goal, written in goals.items()
            if author_of(goal) in agents
            and _mentions(written, self.reader, self.asset)
            and (goal in about or projects.intersection(subterms(goal)))
        }

    def general(self, author: str) -> list[Term]:
        """The author's words that would hold for every reader, such as `cohort is for research`.

        Those name neither this reader, nor a value that another word ties to it. A number that
        the author gives, as in `cohort covers 120 patients`, waives nothing.
        """
        conditions = fields_of(self.basis).conditions(self.reader, self.asset)
        personal = [each for each in conditions if _mentions(each, self.reader, self.asset)]
        fixed = {*self.setting.members, *subterms(self.asset)}
        values: dict[Term, set[tuple[str, Term]]] = {}
        for clause, terms in self.plan.uses or ():
            for written in clause.positives:
                named = {(name_of(clause, at), terms[at]) for at in variables_in(written)}
                goal = substitute(written, dict(enumerate(terms)))
                if author_of(goal) not in (None, self.reader):
                    values[goal] = {each for each in named if each[1] not in fixed}

        def is_personal(goal: Term) -> bool:
            return any(match(each, goal, {}) for each in personal)

        tied = {value for goal in filter(is_personal, values) for value in values[goal]}
        tied |= {(f.name, f.term) for f in self.fields_of(author) if f.kind == "number"}
        goals = ((author, "says", word) for word in self.words(author))
        return [g[2] for g in goals if not is_personal(g) and tied.isdisjoint(values.get(g, ()))]

    @property
    def is_tied(self) -> bool:
        """If not, whatever is granted would also do for the next reader, or the next asset."""
        return bool(self._tied) or not self.asked

    def rank(self) -> tuple[int, ...]:
        """Words that name reader and asset come first, and then what asks least."""
        claims = [claim for claim in self.plan.claims if claim.author != self.reader]
        suggested = [f for name in self.asked for f in self.needed(name) if is_ground(f.term)]
        return (
            not self.is_tied,
            sum(len(self.general(name)) for name in self.asked),
            sum(claim.heads[1] not in self._tied for claim in claims),
            len(self.needed(self.reader)),
            len(suggested),
            len(self.asked),
            len(claims),
            self.setting.holder_of(self.asset) not in self.asked,
            len(self.plan.claims),
            len(self.plan.uses or ()),
        )


def _mentions(term: Term, name: str, outside: Term) -> bool:
    if isinstance(term, tuple) and term != outside:
        return any(_mentions(part, name, outside) for part in term)
    return term == name
