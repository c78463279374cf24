"""From a model to a small action that the engine confirms."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple, cast

from justact.core.payloads import payload_model
from justact.core.statements import Action, Statement
from justact.search.claims.formula import OPEN
from justact.search.claims.theory import Known, Theory
from justact.search.comparison_values import spelled
from justact.search.plan_models import rules_of
from justact.search.plans import Claim as Stated
from justact.slick.printer import show_policy
from justact.slick.reasoning.clauses import Clause
from justact.slick.reasoning.index import Facts
from justact.slick.reasoning.terms import Binding, Budget, ExhaustedError, Term, substitute
from justact.slick.values import Value, as_fact
from justact_spec.slick.syntax import Bounds, Fact, Rule

_MOST_TRIMMED = 64
_WORK = 1_000_000


class Example(NamedTuple):
    """A valid action, within these bounds, in which the claim's conditions are these `facts`."""

    action: Action
    new: tuple[Statement, ...]
    now: int
    bounds: Bounds
    facts: tuple[Fact, ...]
    trues: frozenset[Fact]


def breach(claim: Clause, trues: frozenset[Fact], now: int, budget: Budget) -> Binding | None:
    """Values for which the claim's conditions are true, and its head is not."""
    known = Known(Facts(trues), budget)
    for binding in known.matches(claim.positives, {}):
        passes = all(check.under(binding).passes() for check in claim.checks)
        if passes and claim.compared(binding, now):
            excuses = (known.matches([each], binding) for each in (claim.head, *claim.negatives))
            if all(next(each, None) is None for each in excuses):
                return binding
    return None


def namings(
    actor: Term, stated: Sequence[Stated], values: dict[Term, Value], taken: set[str | int]
) -> Iterator[tuple[str, list[Stated]]]:
    """With a value or a new word in place of each name that the solver made up.

    The plainest spelling of a value comes first, though it may make two names one.
    """
    yield _named(actor, stated, {name: as_fact(each) for name, each in values.items()}, taken)
    with suppress(ExhaustedError):
        spellings = spelled(dict(enumerate(values.values())), taken).values() if values else None
        if spellings:
            yield _named(actor, stated, dict(zip(values, spellings, strict=True)), taken)


def _named(
    actor: Term, stated: Sequence[Stated], names: dict[Term, Term], taken: set[str | int]
) -> tuple[str, list[Stated]]:
    agents = {actor, *(each.author for each in stated)}
    supply = {is_agent: _words("agent" if is_agent else "x", taken) for is_agent in (True, False)}

    def fill(term: Term) -> Term:
        if isinstance(term, tuple):
            return tuple(map(fill, term))
        if cast("str", term).startswith(OPEN) and term not in names:
            names[term] = next(supply[term in agents])
        return names.get(term, term)

    return cast("str", fill(actor)), [Stated(fill(a), fill(t), how) for a, t, how in stated]


def _words(stem: str, taken: set[str | int]) -> Iterator[str]:
    return (word for number in count(1) if (word := f"{stem}{number}") not in taken)


def confirmed(
    theory: Theory,
    claim: Clause,
    actor: str,
    stated: Sequence[Stated],
    carried: Sequence[Statement],
    now: int,
    trims: bool,
) -> Example | None:
    """The action, without what it can spare, if it is valid and breaks the claim."""
    rules = [(cast("str", each.author), rule) for each in stated for rule in rules_of(each)]

    def example(kept: Sequence[tuple[str, Rule] | Statement]) -> Example | None:
        texts: dict[str, str] = {}
        for author, rule in (each for each in kept if isinstance(each, tuple)):
            texts[author] = texts.get(author, "") + show_policy((rule,))
        # Made from its text, so that what is confirmed is what is printed.
        new = [Statement(who, text, f"a new statement by {who}") for who, text in texts.items()]
        if any(each.problem is not None or each.author in theory.silent for each in new):
            return None
        old = (each for each in kept if isinstance(each, Statement))
        action = Action(actor, theory.agreements[0], (*theory.agreements[1:], *old, *new))
        for bounds in theory.bounds_to_try:
            if not (model := payload_model(action, bounds, now)).bound_exceeded:
                binding = breach(claim, model.trues, now, Budget(_WORK)) if model.valid else None
                if binding is None:
                    return None
                facts = cast("tuple[Fact, ...]", substitute(claim.positives, binding))
                return Example(action, tuple(new), now, bounds, facts, model.trues)
        return None

    parts: list[tuple[str, Rule] | Statement] = [*carried, *dict.fromkeys(rules)]
    best = example(parts)
    for spared in parts[::-1][:_MOST_TRIMMED] if best and trims else ():
        if smaller := example(rest := [each for each in parts if each != spared]):
            best, parts = smaller, rest
    return best
