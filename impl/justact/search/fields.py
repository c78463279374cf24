"""What an agreement's text alone tells of its form: the variables, and who may fill them.

It compares patterns and evaluates nothing. No statement has a part in it, so none can steer it.
"""

from collections import deque
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple, TypeAlias, cast

from justact.core.payloads import VERBS
from justact.core.statements import Statement
from justact.search.restrictions import meets, what_is_said
from justact.slick import values
from justact.slick.reasoning.clauses import NOW, Clause, Comparison, Condition, Part
from justact.slick.reasoning.index import Rules
from justact.slick.reasoning.terms import (
    UNCOUNTED,
    Binding,
    Budget,
    ExhaustedError,
    Term,
    is_ground,
    leaves,
    renumber,
    shift,
    size,
    substitute,
    unify,
)
from justact_spec.slick.syntax import Fact, Holds, Var

Kind: TypeAlias = Literal["text", "time", "number", "days"]
Place: TypeAlias = tuple[int, int]
"""A variable: the position of its rule in the agreement, and its number there."""

_KINDS: dict[str, Kind] = {values.INSTANT: "time", values.NUMBER: "number", values.DURATION: "days"}
_WORK = 500_000
_LARGEST_PATTERN = 400


class Need(NamedTuple):
    """A `condition` of a `clause` that helps towards an `effect`, under a `binding`."""

    effect: Term
    clause: Clause
    condition: Condition
    binding: Binding

    @property
    def term(self) -> Term:
        return substitute(self.condition.term, self.binding)


class Slot(NamedTuple):
    """A `variable` in a `says` condition that the request leaves open, and who says that."""

    variable: int
    name: str
    kind: Kind
    author: Term
    """As the rule writes it."""
    is_readers: bool


def author_of(term: Term) -> "Term | None":
    """The `A` of `A says F`."""
    return None if what_is_said(term) is None else cast("tuple[Term, ...]", term)[0]


def variables_in(term: Term) -> list[int]:
    return [leaf for leaf in dict.fromkeys(leaves(term)) if isinstance(leaf, int)]


def name_of(clause: Clause, variable: int) -> str:
    """A wildcard has no name of its own, so it is `Value`, `Value2` and so on."""
    if isinstance(written := clause.variables[variable], Var):
        return written.name
    earlier = sum(not isinstance(each, Var) for each in clause.variables[:variable])
    return f"Value{earlier + 1}" if earlier else "Value"


def value_for(kind: Kind, text: str) -> "Fact | None":
    """What stands in a fact for a field's text, unless that is of another kind."""
    fact: Fact = (text, "days") if kind == "days" else text
    value = values.value_of(fact)
    return fact if kind == "text" or (value and _KINDS[value.kind] == kind) else None


def must_be_vouched(fact: Fact, basis: Statement, trues: Container[Fact]) -> bool:
    """An agreement marks a fact `F` by concluding `(F) must be vouched`."""
    return (basis.author, "says", (fact, "must", "be", "vouched")) in trues


class Fields:
    """The variables of one agreement."""

    def __init__(self, basis: Statement) -> None:
        self._author = basis.author
        self._rules = Rules([Part(basis.name, basis.contents, basis.author)])
        self._clauses = [c for c in self._rules.clauses if c.conditions and not c.reflected]

    def _needs(self, effect: Term, root: Term, wanted: bool) -> Iterator[Need]:
        """Goes down from a fact. Each `not` turns what is wanted into what is not, and back."""
        pending, budget = deque([(effect, root, wanted)]), Budget(_WORK)
        seen = set(pending)
        while pending:
            effect, term, wanted = pending.popleft()
            if size(term) > _LARGEST_PATTERN:
                raise ExhaustedError
            for clause in self._concluding(term):
                budget.spend(clause.cost * size(term))
                offset = len(clause.variables)
                binding = unify(clause.head, shift(term, offset)) or {}
                above = substitute(shift(effect, offset), binding)
                for condition in (each for each in clause.conditions if each.kind is Holds):
                    need, numbers = Need(above, clause, condition, binding), dict[int, int]()
                    helps = condition.positive == wanted
                    step = (renumber(above, numbers), renumber(need.term, numbers), helps)
                    if step not in seen and not self._is_others_word(condition, clause):
                        seen.add(step)
                        pending.append(step)
                    if helps:
                        yield need

    def _is_others_word(self, condition: Condition, clause: Clause) -> bool:
        """Whether the rule rules out that the agreement itself says this, as its guards do."""
        if not isinstance(author := author_of(condition.term), int):
            return False
        checks = (check.under({author: self._author}) for check in clause.checks)
        return any(is_ground(check.term) and not check.passes() for check in checks)

    def _concluding(self, term: Term) -> list[Clause]:
        clauses = self._rules.concluding(term, UNCOUNTED)
        return [each for each in clauses if each.conditions and meets(term, each.head)]

    def slots(self, reader: str, asset: Fact) -> dict[int, list[Slot]]:
        """By the position of their rule. An author is never one."""
        effect, found = (reader, "reads", asset), dict[int, dict[Slot, None]]()
        with suppress(ExhaustedError):
            for need in self._needs(effect, effect, True):
                _, clause, (positive, _, written), binding = need
                if positive and (author := author_of(written)) is not None:
                    own = author_of(need.term) == reader
                    for variable in variables_in(written):
                        place = clause.position, variable
                        if not (place in self._authors or is_ground(substitute(variable, binding))):
                            name, kind = name_of(clause, variable), self.kind(place)
                            slot = Slot(variable, name, kind, author, own)
                            found.setdefault(clause.position, {})[slot] = None
        return {position: list(slots) for position, slots in found.items()}

    def of_reader(self, reader: str, asset: Fact) -> dict[str, Kind]:
        """The fields that a reader may fill, in any of the ways."""
        fields: dict[str, Kind] = {}
        for slots in self.slots(reader, asset).values():
            for slot in slots:
                if slot.is_readers and fields.get(slot.name, "text") == "text":
                    fields[slot.name] = slot.kind
        return fields

    def helped_by(self, author: str, facts: Iterable[Fact]) -> list[Term]:
        """Patterns for all the effects towards which these facts can help, by the rules here."""
        heads = [head for fact in facts for head in (fact, (author, "says", fact))]
        anything: list[Term] = [(0, verb, 1) for verb in VERBS]
        found: dict[Term, None] = {}
        try:
            for effect in anything:
                needs = [*self._needs(effect, effect, True), *self._needs(effect, "error", False)]
                for need, head in ((need, head) for need in needs for head in heads):
                    if (binding := unify(need.term, head)) is not None:
                        found[renumber(substitute(need.effect, binding), {})] = None
        except ExhaustedError:
            return anything
        return list(found)

    def kind(self, place: Place) -> Kind:
        return _KINDS.get(self._kinds.get(place, ""), "text")

    @cached_property
    def _links(self) -> list[tuple[Place, Place]]:
        """Each variable of a condition, with that of a rule's head which gives it its value."""
        return [
            ((clause.position, upper), (below.position, lower))
            for clause in self._clauses
            for term in (*clause.positives, *clause.negatives)
            for below in self._concluding(term)
            for upper, lower in _side_by_side(term, below.head)
        ]

    def _spread(self, marks: Mapping[Place, str]) -> dict[Place, str]:
        """Up and then down. Going up again would mix the callers of one general rule."""
        spread = dict(marks)
        for links in ([(lower, upper) for upper, lower in self._links], self._links):
            while new := {to: spread[at] for at, to in links if at in spread and to not in spread}:
                spread |= new
        return spread

    @cached_property
    def _authors(self) -> dict[Place, str]:
        return self._spread(
            {
                (clause.position, author): ""
                for clause in self._clauses
                for author in map(author_of, (*clause.positives, *clause.negatives))
                if isinstance(author, int)
            }
        )

    @cached_property
    def _kinds(self) -> dict[Place, str]:
        """A variable is of the kind that it is compared with, in any rule that reads its fact."""
        kinds: dict[Place, str] = {}
        said = [(c, t) for c in self._clauses for t in c.positives if what_is_said(t) is not None]
        while new := {
            (clause.position, variable): kind
            for clause in self._clauses
            for comparison in clause.comparisons
            for variable, kind in _compared(cast("Comparison", comparison), clause, kinds)
            if (clause.position, variable) not in kinds
        }:
            kinds = self._spread(kinds | new)
            kinds |= {
                (other.position, theirs): kinds[clause.position, ours]
                for clause, term in said
                if any((clause.position, each) in kinds for each in variables_in(term))
                for other, alike in said
                if meets(term, alike)
                for ours, theirs in _side_by_side(term, alike)
                if (clause.position, ours) in kinds and (other.position, theirs) not in kinds
            }
        return kinds


@lru_cache(maxsize=16)
def fields_of(basis: Statement) -> Fields:
    return Fields(basis)


def _side_by_side(one: Term, other: Term) -> Iterator[tuple[int, int]]:
    """The variables that stand in the same place of two patterns."""
    if isinstance(one, int) and isinstance(other, int):
        yield one, other
    elif isinstance(one, tuple) and isinstance(other, tuple):
        for pair in zip(one, other, strict=False):
            yield from _side_by_side(*pair)


def _compared(
    comparison: Comparison, clause: Clause, known: Mapping[Place, str]
) -> Iterator[tuple[int, str]]:
    """The kinds that a comparison forces. In a sum of two unknowns, the instant comes first."""

    def kind(operand: Term) -> str | None:
        if isinstance(operand, int):
            return known.get((clause.position, operand))
        if isinstance(operand, tuple):
            return values.INSTANT if operand == NOW else values.DURATION
        return value.kind if (value := values.value_of(operand)) else None

    left, _, right = comparison
    for operand in left + right:
        if isinstance(operand, tuple) and operand and isinstance(operand[0], int):
            yield operand[0], values.NUMBER
    for side, other in ((left, right), (right, left)):
        theirs, ours = list(map(kind, other)), list(map(kind, side))
        whole = (
            values.INSTANT if values.INSTANT in theirs else None if None in theirs else theirs[0]
        )
        whole = whole or (values.NUMBER if values.NUMBER in theirs + ours else None)
        for operand in side:
            if whole and isinstance(operand, int) and kind(operand) is None:
                is_added = whole == values.INSTANT and whole in ours
                yield operand, values.DURATION if is_added else whole
                ours.append(whole)
