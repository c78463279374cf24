"""Finding the forms of a read.

Every word that a form asks for is an instance of one of the agreement's own `says` conditions.
Statements give it facts and never rules, so nobody can put words in another's mouth.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from itertools import islice, product

from justact.core.statements import Statement
from justact.search.abduction import Abduction
from justact.search.fields import (
    Slot,
    fields_of,
    value_for,
    variables_in,
)
from justact.search.forms import Form, Setting, facts_of
from justact.search.lookahead import Claimants
from justact.search.payloads import Payloads, achieves
from justact.search.plans import Claim, Goal, Plan
from justact.search.vocabularies import cut_down, is_large
from justact.slick.reasoning.terms import (
    Term,
    substitute,
)
from justact_spec.slick.syntax import Fact

_WORK = 150_000
_WORK_PER_FACT = 60
_MOST_WORK = 2_000_000
_SAMPLE = 96
_MOST_WORDS = 12
_MOST_PLANS = 48
_MOST_ROUNDS = 12
_MOST_CASTINGS = 32


def forms(
    setting: Setting,
    reader: str,
    asset: Fact,
    values: Mapping[str, str],
    part: Collection[Statement] | None = None,
) -> list[Form]:
    """The ways under all agreements, the best first. Only the reader's own `values` are used.

    With a `part`, no other statement of the reader's counts.
    """

    def counts(statement: Statement) -> bool:
        if statement.author != reader:
            return statement.author in setting.members and statement not in setting.agreements
        is_plain = not any(rule.body for rule in statement.contents)
        return is_plain and (part is None or statement in part)

    def fitting(pattern: Term) -> Iterable[Statement]:
        return filter(counts, setting.fitting(pattern))

    given, effect = list(filter(counts, part or ())), (reader, "reads", asset)
    found = (
        form
        for agreement in setting.agreements
        for form in _forms(setting, agreement, effect, values, given, fitting)
    )
    return sorted(found, key=Form.rank)


def _forms(
    setting: Setting,
    agreement: Statement,
    effect: tuple[str, str, Fact],
    values: Mapping[str, str],
    given: Sequence[Statement],
    fitting: Callable[[Term], Iterable[Statement]],
) -> Iterator[Form]:
    reader, _, asset = effect
    filled, found = frozenset((reader, name) for name in values), list[Form]()
    said = set[Claim]()

    def search_among(statements: list[Statement]) -> tuple[Abduction, bool]:
        # To say a thing again would shed what its author has said along with it.
        said.update(
            Claim(s.author, f) for s in statements if s.author != reader for f in facts_of(s)
        )
        plain = (tuple(rule for rule in each.contents if not rule.body) for each in statements)
        flat = [
            Statement(s.author, "", s.name, rules=r) for s, r in zip(statements, plain, strict=True)
        ]
        basis, *flat = near([agreement, *flat], (effect, *values.values()))
        whole = dict(reversed(list(zip(flat, statements, strict=True))))
        payloads = Payloads(reader, basis, flat, setting.bounds, setting.now)
        slots = fields_of(basis).slots(reader, asset)
        search = _Search(setting, payloads, effect, slots, values, said)
        found.clear()
        for plan in islice(search.open_solutions(), _MOST_PLANS):
            messages = tuple(whole[each] for each in payloads.statements(plan.parts))
            found.append(
                Form(setting, reader, asset, agreement, basis, messages, plan, slots, filled)
            )
        return search, False

    gathering(search_among, fitting, given)
    for form in found:
        plans = (
            p for p in _castings(form.plan, setting, reader, asset) if said.isdisjoint(p.claims)
        )
        yield from islice((f for p in plans if (f := replace(form, plan=p)).example), 1)


def _castings(plan: Plan, setting: Setting, reader: str, asset: Fact) -> Iterator[Plan]:
    """Where any agent's word would do, the holder's is asked first, and the reader's never."""
    holder, authors = setting.holder_of(asset), tuple(claim.author for claim in plan.claims)
    others = sorted((n for n in setting.members if n != reader), key=lambda n: (n != holder, n))
    unnamed = tuple(variables_in(authors))
    for names in islice(product(others, repeat=len(unnamed)), _MOST_CASTINGS):
        chosen = plan.equate(unnamed, names)
        if chosen and all(claim.author in setting.members for claim in chosen.claims):
            yield chosen


class _Search(Abduction):
    """Abduction of what is said, with the reader's values put in as soon as their rule is used."""

    def __init__(
        self,
        setting: Setting,
        payloads: Payloads,
        effect: Fact,
        slots: Mapping[int, list[Slot]],
        values: Mapping[str, str],
        said: Set[Claim],
    ) -> None:
        statements = payloads.statements(payloads.candidates())
        claimants = Claimants(members=frozenset(setting.members), only_said=True)
        work = work_for([payloads.basis, *statements])
        super().__init__(payloads, effect, claimants, _MOST_WORDS, work)
        self._slots, self._values, self._said = slots, values, said

    def _achieves(self, plan: Plan) -> bool:
        """By the plan's own way. Another that happens to work may have other values."""
        model, numbers = self._plan_model(plan)
        met = all(self._holds(goal, model, numbers) for goal in plan.goals)
        return met and achieves(model.model, self._effect) and plan.typing(["days"]) is None

    def _expand(self, plan: Plan) -> tuple[int, list[Plan]]:
        return super()._expand(plan) if self._said.isdisjoint(plan.claims) else (0, [])

    def _by_rules(self, plan: Plan, goal: Goal) -> Iterator[Plan]:
        for child in super()._by_rules(plan, goal):
            filled: Plan | None = child
            clause, terms = (child.uses or ())[-1]
            is_agreed = clause.part is self._payloads.fixed[0]
            for slot in self._slots.get(clause.position, ()) if is_agreed else ():
                is_own = substitute(slot.author, dict(enumerate(terms))) == self._payloads.actor
                term = slot.among((filled.uses or ())[-1][1]) if filled else None
                if (
                    filled
                    and term is not None
                    and slot.is_readers
                    and is_own
                    and slot.name in self._values
                ):
                    value = value_for(slot.kind, self._values[slot.name])
                    filled = None if value is None else filled.equate(term, value)
            if filled:
                yield filled


def gathering(
    search_among: Callable[[list[Statement]], tuple[Abduction, bool]],
    fitting: Callable[[Term], Iterable[Statement]],
    given: Iterable[Statement],
) -> None:
    """Repeats a search with the statements that fit what it asked for, until it says to stop."""
    statements, asked = dict.fromkeys(given), set[Term]()
    for _ in range(_MOST_ROUNDS):
        search, is_done = search_among(list(statements))
        before = len(statements)
        for pattern in () if is_done else search.asked:
            if pattern not in asked:
                asked.add(pattern)
                statements |= dict.fromkeys(fitting(pattern))
        if len(statements) == before:
            return


def near(statements: list[Statement], words: Fact) -> list[Statement]:
    """The same, but of a large vocabulary only the facts that lie near these words."""
    return cut_down(statements, words, _SAMPLE) if any(map(is_large, statements)) else statements


def work_for(statements: Iterable[Statement]) -> int:
    return min(_WORK + _WORK_PER_FACT * sum(len(s.contents) for s in statements), _MOST_WORK)
