"""Which subjects' rows a reader sees. The spec asks this of each subject in turn.

Rules treat alike all constants that they do not name, but for what comparisons make of them. So
subjects share an answer if their facts have one shape, and their comparisons come out the same.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple, TypeAlias, cast

from justact.core.payloads import payload_model, span_of
from justact.core.statements import Action, Statement, constants_in
from justact.slick.engine import Model, evaluate_parts
from justact.slick.engine.comparer import Comparer
from justact.slick.engine.work import MAX_WORK, Meter
from justact.slick.patterns import match
from justact.slick.values import Span, Value, add, compare
from justact_spec.slick.syntax import (
    Atom,
    Bounds,
    Compare,
    Fact,
    Holds,
    Literal,
    Now,
    Policy,
    Rule,
    Side,
)

Pattern: TypeAlias = "str | tuple[Pattern, ...] | None"
"""A fact of the register, with `None` wherever it has its subject."""

Profile: TypeAlias = tuple[Pattern, ...]
"""All the facts of one subject."""

# Far enough below the engine's limit that no subject who shares the answer could meet it.
_SHARED_WORK = MAX_WORK // 64


def pattern_of(fact: Fact, subject: str) -> Pattern:
    if isinstance(fact, str):
        return None if fact == subject else fact
    return tuple([pattern_of(part, subject) for part in fact])


def filled(pattern: Pattern, subject: str) -> Fact:
    if isinstance(pattern, tuple):
        return tuple([filled(part, subject) for part in pattern])
    return subject if pattern is None else pattern


def has_rule_for_sees(agreement: Statement) -> bool:
    heads = (rule.head for rule in agreement.contents)
    return any(type(head) is tuple and len(head) == 5 and head[1] == "sees" for head in heads)


def _atoms_in(policy: Policy) -> Iterator[Atom]:
    for head, body in policy:
        yield head
        for _, condition in body:
            yield from (condition.atom,) if isinstance(condition, Holds) else condition.atoms


def _renamed(atom: Atom, names: Mapping[str, str]) -> Fact:
    if isinstance(atom, tuple):
        return tuple([_renamed(part, names) for part in atom])
    return names.get(cast("str", atom), cast("str", atom))


class _Shape(NamedTuple):
    """What is left open by facts with stand-ins for constants, and the answer for each outcome."""

    comparisons: tuple[Compare, ...]
    compares_subject: bool
    answers: dict[tuple[bool | None, ...], bool]


class Sight:
    """What a reader, by default the actor, sees of one table. It holds throughout `span`."""

    def __init__(
        self, action: Action, holder: str, asset: Fact, bounds: Bounds, now: int, reader: str = ""
    ) -> None:
        self._reader, self._holder, self._asset = reader or action.actor, holder, asset
        self._bounds, self._now, self._rules = bounds, now, action.basis.extracted
        model = payload_model(action, bounds, now)
        self._decided, self._span = model.valid is not None, span_of(model, action.timed, now)
        self._timed = action.basis.timed
        atoms = tuple(set(_atoms_in(self._rules)))

        def carried(facts: Iterable[Fact]) -> list[Fact]:
            """Those that no rule can meet are left out, or padding would slow every subject."""
            said = (f for f in facts if type(f) is tuple and len(f) == 3 and f[1] == "says")
            others = (fact for fact in said if fact[0] != action.basis.author)
            return [f for f in others if any(match(atom, f) is not None for atom in atoms)]

        trues, unknowns = [("actor", action.actor), *carried(model.trues)], carried(model.unknowns)
        in_doubt = (Rule(fact, (Literal(False, Holds(fact)),)) for fact in unknowns)
        self._carried: Policy = (*map(Rule, trues), *in_doubt)
        self._given = {*trues, *unknowns}
        words = ("error", "says", "sees", "in")
        self._named = constants_in((*words, self._reader, holder, asset, atoms, *self._given))
        self._stand_in = "\0"
        while any(name.startswith(self._stand_in) for name in self._named):
            self._stand_in += "\0"
        self._values = Comparer(now, Meter(2**62))
        self._shapes: dict[tuple[Fact, ...], _Shape | None] = {}
        self._answers: dict[tuple[str | None, Profile], bool] = {}
        """For a subject, or else for all whose name makes no difference."""

    @property
    def span(self) -> Span:
        self._narrow(self._values.deadlines.span())
        return self._span

    def _narrow(self, span: Span) -> None:
        self._span = Span(max(self._span.first, span.first), min(self._span.last, span.last))

    def _model(self, facts: Iterable[Fact], budget: int = MAX_WORK) -> Model:
        said = {(self._holder, "says", fact) for fact in facts}
        given = len(self._given) + len(said - self._given)
        bounds = self._bounds._replace(facts=self._bounds.facts + given)
        parts = [self._rules, self._carried, list(map(Rule, said))]
        model = evaluate_parts(cast("list[Policy]", parts), bounds, budget=budget, now=self._now)
        self._narrow(span_of(model, self._timed, self._now))
        return model

    def sees(self, subject: str, facts: Collection[Fact]) -> bool:
        """`facts` are those of this one subject in the register."""
        if not (facts and self._decided):
            return False
        model = self._model(facts)
        seen = (self._reader, "sees", subject, "in", self._asset) in model.trues
        return seen and model.valid is True

    def among(
        self, profiles: Mapping[Profile, Collection[str]], pause: Callable[[], None] = lambda: None
    ) -> set[str]:
        """The subjects that it sees. If `pause` raises, the next call repeats no evaluation."""
        seen = set[str]()
        for profile, subjects in profiles.items():
            if (shared := self._answers.get((None, profile))) is None:
                pause()
                shared = self._shared_answer(profile)
            apart = set(subjects)
            if shared is not None:
                named = self._named.intersection(subjects)
                apart = named | constants_in(cast("Atom", profile)).intersection(subjects)
                seen.update(set(subjects) - apart if shared else ())
            for subject in apart:
                if (subject, profile) not in self._answers:
                    pause()
                    self._answers[subject, profile] = self._own_answer(subject, profile)
                if self._answers[subject, profile]:
                    seen.add(subject)
        return seen

    def _shared_answer(self, profile: Profile) -> bool | None:
        """That of every subject whom nothing names, unless their names are compared."""
        anyone = self._stand_in
        facts = [filled(pattern, anyone) for pattern in profile]
        shape, values = self._shape_of(anyone, facts)
        if shape is None or shape.compares_subject or anyone in constants_in(cast("Atom", profile)):
            return None
        answer = self._answers[None, profile] = self._answer(shape, values, anyone, facts)
        return answer

    def _own_answer(self, subject: str, profile: Profile) -> bool:
        facts = [filled(pattern, subject) for pattern in profile]
        shape, values = (None, {}) if subject in self._named else self._shape_of(subject, facts)
        return self._answer(shape, values, subject, facts) if shape else self.sees(subject, facts)

    def _shape_of(self, subject: str, facts: list[Fact]) -> tuple[_Shape | None, dict[str, str]]:
        """With the constant behind each stand-in. One that is too costly to share has no shape."""
        stand_ins = {subject: f"{self._stand_in}0"}

        def blanked(fact: Fact) -> Fact:
            if isinstance(fact, tuple):
                return tuple([blanked(part) for part in fact])
            if fact in self._named:
                return fact
            return stand_ins.setdefault(fact, f"{self._stand_in}{len(stand_ins)}")

        if (blank := tuple(map(blanked, facts))) not in self._shapes:
            # A stand-in has no value, so each comparison that could matter is reported as unknown.
            model = self._model(blank, _SHARED_WORK)
            comparisons = tuple(model.unknown_comparisons)
            compared = constants_in(tuple(each.atoms for each in comparisons))
            shape = _Shape(comparisons, stand_ins[subject] in compared, {})
            self._shapes[blank] = None if model.valid is None or model.bound_exceeded else shape
        return self._shapes[blank], {stand_in: name for name, stand_in in stand_ins.items()}

    def _answer(
        self, shape: _Shape, values: Mapping[str, str], subject: str, facts: list[Fact]
    ) -> bool:
        def value(side: Side) -> Value | None:
            operands = (None if isinstance(each, Now) else _renamed(each, values) for each in side)
            return reduce(add, map(self._values.__getitem__, operands))

        def outcome(comparison: Compare) -> bool | None:
            return compare(value(comparison.left), comparison.operator, value(comparison.right))

        if (outcomes := tuple(map(outcome, shape.comparisons))) not in shape.answers:
            shape.answers[outcomes] = self.sees(subject, facts)
        return shape.answers[outcomes]
