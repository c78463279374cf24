"""What an agreement's text alone tells of its form: the variables, and who may fill them.

It compares patterns and evaluates nothing. No statement has a part in it, so none can steer it.
"""

from collections import deque
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple, TypeAlias, cast

from justact.core.payloads import VERBS
from justact.core.statements import Statement
from justact.search.restrictions import is_effect, meets, what_is_said
from justact.slick import values
from justact.slick.reasoning.clauses import NOW, Clause, Comparison, Condition, Part
from justact.slick.reasoning.index import Rules
from justact.slick.reasoning.terms import (
    UNCOUNTED,
    Binding,
    Budget,
    ExhaustedError,
    Term,
    depth,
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
_DEEPEST_PATTERN = 40


class Need(NamedTuple):
    """A `condition` of a `clause` that helps towards an `effect`, under a `binding`."""

    effect: Term
    clause: Clause
    condition: Condition
    binding: Binding
    origins: Mapping[int, Place]
    """For each variable that is still open, the rule that brought it in."""

    @property
    def term(self) -> Term:
        return substitute(self.condition.term, self.binding)


class Slot(NamedTuple):
    """A value in a `says` condition that the request leaves open, and who says that."""

    variable: int
    path: tuple[int, ...]
    """Where it lies in the variable's value, if another rule gives that a shape."""
    name: str
    kind: Kind
    author: Term
    """As the rule writes it."""
    is_readers: bool
    has_parts: bool
    """Whether the agreement takes such a value apart, as Brane's does the name of a task."""

    def among(self, values: Sequence[Term]) -> "Term | None":
        """Its value, given those of its rule's variables."""
        return dict(_paths(values[self.variable])).get(self.path)


def _paths(term: Term, path: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Term]]:
    yield path, term
    for at, part in enumerate(term if isinstance(term, tuple) else ()):
        yield from _paths(part, (*path, at))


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
        # A list of requests asks this for each row.
        self.of_reader = lru_cache(256)(self._of_reader)
        self._rules = Rules([Part(basis.name, basis.contents, basis.author)])
        self._clauses = {
            c.position: c for c in self._rules.clauses if c.conditions and not c.reflected
        }

    def _needs(self, effect: Term, root: Term, wanted: bool) -> Iterator[Need]:
        """Goes down from a fact. Each `not` turns what is wanted into what is not, and back."""
        pending, budget = deque([(effect, root, wanted, dict[int, Place]())]), Budget(_WORK)
        seen = {(effect, root, wanted)}
        while pending:
            effect, term, wanted, inherited = pending.popleft()
            if size(term) > _LARGEST_PATTERN or depth((effect, term)) > _DEEPEST_PATTERN:
                raise ExhaustedError
            for clause in self._concluding(term):
                budget.spend(clause.cost * size((effect, term)))
                offset = len(clause.variables)
                binding = unify(clause.head, shift(term, offset)) or {}
                above = substitute(shift(effect, offset), binding)
                origins = {number: (clause.position, number) for number in range(offset)}
                origins |= {offset + number: place for number, place in inherited.items()}
                for condition in (each for each in clause.conditions if each.kind is Holds):
                    need = Need(above, clause, condition, binding, origins)
                    helps, numbers = condition.positive == wanted, dict[int, int]()
                    step = (renumber(above, numbers), renumber(need.term, numbers), helps)
                    if step not in seen and not self._is_others_word(condition, clause):
                        seen.add(step)
                        kept = {new: origins[old] for old, new in numbers.items() if old in origins}
                        pending.append((*step, kept))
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

    def _for_read(self, reader: str, asset: Fact) -> Iterator[Need]:
        effect = (reader, "reads", asset)
        with suppress(ExhaustedError):
            yield from self._needs(effect, effect, True)

    def conditions(self, reader: str, asset: Fact) -> list[Term]:
        """Those that help towards a read, with just what follows from the reader and the asset."""
        return list(dict.fromkeys(need.term for need in self._for_read(reader, asset)))

    def slots(self, reader: str, asset: Fact) -> dict[int, list[Slot]]:
        """By the position of their rule. An author is never one."""
        found: dict[int, dict[Slot, None]] = {}
        for need in self._for_read(reader, asset):
            if need.condition.positive and what_is_said(need.condition.term) is not None:
                slots = dict.fromkeys(self._slots_in(need, reader))
                found.setdefault(need.clause.position, {}).update(slots)
        return {position: list(slots) for position, slots in found.items()}

    def _slots_in(self, need: Need, reader: str) -> Iterator[Slot]:
        written, is_readers = need.condition.term, author_of(need.term) == reader
        for variable in variables_in(written):
            for path, value in _paths(substitute(variable, need.binding)):
                if isinstance(value, int):
                    place = need.origins[value] if path else (need.clause.position, variable)
                    if place not in self._authors:
                        name = name_of(self._clauses[place[0]], place[1])
                        author, has_parts = cast("Term", author_of(written)), place in self._parted
                        yield Slot(
                            variable, path, name, self.kind(place), author, is_readers, has_parts
                        )

    def _of_reader(self, reader: str, asset: Fact) -> Mapping[str, Kind]:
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
        found: dict[Term, None] = dict.fromkeys(filter(is_effect, heads))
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
            for clause in self._clauses.values()
            for term in (*clause.positives, *clause.negatives)
            for below in self._concluding(term)
            for upper, lower in _side_by_side(term, below.head)
            if isinstance(lower, int)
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
                for clause in self._clauses.values()
                for author in map(author_of, (*clause.positives, *clause.negatives))
                if isinstance(author, int)
            }
        )

    @cached_property
    def _kinds(self) -> dict[Place, str]:
        """A variable is of the kind that it is compared with, in any rule that reads its fact."""
        kinds: dict[Place, str] = {}
        while new := {
            (clause.position, variable): kind
            for clause in self._clauses.values()
            for comparison in clause.comparisons
            for variable, kind in _compared(cast("Comparison", comparison), clause, kinds)
            if (clause.position, variable) not in kinds
        }:
            kinds = self._spread(kinds | new)
            kinds |= {
                ours: kinds[position, theirs]
                for ours, position, theirs in self._alike
                if isinstance(theirs, int) and (position, theirs) in kinds and ours not in kinds
            }
        return kinds

    @cached_property
    def _parted(self) -> set[Place]:
        return {ours for ours, _, theirs in self._alike if isinstance(theirs, tuple)}

    @cached_property
    def _alike(self) -> list[tuple[Place, int, Term]]:
        """Each variable of a `says` condition, with what other rules have in its place."""
        clauses = self._clauses.items()
        said = [(at, t) for at, c in clauses for t in c.positives if what_is_said(t) is not None]
        return [
            ((position, ours), other, theirs)
            for position, term in said
            for other, alike in said
            if meets(cast("Term", what_is_said(term)), cast("Term", what_is_said(alike)))
            for ours, theirs in _side_by_side(term, alike)
        ]


@lru_cache(maxsize=16)
def fields_of(basis: Statement) -> Fields:
    return Fields(basis)


def _side_by_side(one: Term, other: Term) -> Iterator[tuple[int, Term]]:
    """Each variable of one pattern, with what stands in its place in the other."""
    if isinstance(one, int):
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
