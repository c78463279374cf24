"""Turning a plan into statements as text, and confirming with the engine that they work."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import count
from typing import cast

from justact.core.statements import Action, Statement
from justact.search.fields import name_of
from justact.search.justify import justify
from justact.search.outcomes import Outcome
from justact.search.payloads import Payloads, achieves
from justact.search.plan_models import rules_of
from justact.search.plans import Claim, Plan
from justact.slick.printer import show_atom, show_policy
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.terms import Binding, Budget, Term, leaves, substitute
from justact_spec.slick.syntax import Atom, Fact, Rule, Var

_WORK = 200_000


def confirm_plan(plan: Plan, payloads: Payloads, effect: Fact, trim: bool = True) -> Outcome | None:
    """The plan's action, with its open names filled in, if it works. `trim` makes it minimal."""
    taken = {*payloads.constants, *leaves((effect, *(claim.heads for claim in plan.claims)))}
    open_authors = {claim.author for claim in plan.claims if isinstance(claim.author, int)}
    # Where it does not matter who states a fact, the actor need not ask anyone.
    for authors in [dict.fromkeys(open_authors, payloads.actor), {}][not open_authors :]:
        claims = named(plan.claims, cast("Binding", authors), taken)
        result = _confirmed(claims, plan.parts, payloads, effect, trim)
        if result is not None:
            return result
    return None


def chosen_among(
    claims: Sequence[Claim], payloads: Payloads, effect: Fact, work: int, max_facts: int | None
) -> Outcome | None:
    """A confirmed action that states some of these claims, which have no variables."""
    by_statement = {statement_of(claim): claim for claim in claims}
    in_view = {each: part for part in payloads.candidates() for each in payloads.statements([part])}
    actor, basis, bounds, now = payloads.actor, payloads.basis, payloads.bounds, payloads.now
    action = justify(actor, effect, [basis], [*in_view, *by_statement], bounds, work, now).action
    if action is None:
        return None
    needed = [by_statement[each] for each in action.extra if each not in in_view]
    if max_facts is not None and len(needed) > max_facts:
        return None
    parts = [in_view[each] for each in action.extra if each in in_view]
    return _confirmed(needed, parts, payloads, effect, not all(claim.certain for claim in needed))


def new_names(stem: str, taken: Container[Term]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{stem}{number}") not in taken)


def statement_of(claim: Claim) -> Statement:
    return Statement(cast("str", claim.author), "", rules=rules_of(claim))


def named(claims: Sequence[Claim], names: Binding, taken: Container[Term]) -> list[Claim]:
    """The claims with a new constant for each variable that `names` does not give."""

    agents, things = new_names("anyone", taken), new_names("new", taken)
    authors = [claim.author for claim in claims]
    for leaf in leaves((*authors, *(claim.term for claim in claims))):
        if isinstance(leaf, int) and leaf not in names:
            names[leaf] = next(agents if leaf in authors else things)
    return [
        Claim(substitute(who, names), substitute(what, names), how) for who, what, how in claims
    ]


def shown(term: Term, plan: Plan, blanks: Mapping[Term, str] | None = None) -> str:
    """A term with a blank, such as `<End>`, for each open name and for each of the `blanks`."""
    names: dict[Term, str] = {}
    for clause, terms in plan.uses or ():
        for at, value in enumerate(terms):
            # The count of a duration goes by the name of the whole.
            is_duration = isinstance(value, tuple) and value[1:] == ("days",)
            if isinstance(name := cast("tuple[Term]", value)[0] if is_duration else value, int):
                names.setdefault(name, name_of(clause, at))
    names |= blanks or {}

    def atom(part: Term) -> Atom:
        if part in names or isinstance(part, int):
            return Var(f"<{names.get(part, 'Value')}>")
        return tuple(map(atom, part)) if isinstance(part, tuple) else part

    return show_atom(atom(term))


def _statement(author: str, rules: Sequence[Rule]) -> Statement:
    """Made from its text, so that what is confirmed is what is printed."""
    return Statement(author, show_policy(tuple(rules)), f"a new statement by {author}")


def _confirmed(
    claims: Sequence[Claim], parts: Sequence[Part], payloads: Payloads, effect: Fact, trim: bool
) -> Outcome | None:
    actor, basis, bounds = payloads.actor, payloads.basis, payloads.bounds
    in_view = payloads.action(parts).extra
    singles = [
        _statement(cast("str", claim.author), [rule])
        for claim in claims
        for rule in rules_of(claim)
    ]
    if any(single.problem is not None for single in singles):
        return None
    if not achieves(payloads.model([*in_view, *singles], Budget(_WORK)), effect):
        return None
    kept = (*in_view, *singles)
    if trim and (
        smallest := justify(actor, effect, [basis], kept, bounds, _WORK, payloads.now).action
    ):
        kept = smallest.extra
    by_author: dict[str, list[Rule]] = {}
    for single in kept:
        if single not in in_view:
            by_author.setdefault(single.author, []).extend(single.contents)
    new = tuple(_statement(author, rules) for author, rules in by_author.items())
    action = Action(actor, basis, (*(each for each in kept if each in in_view), *new))
    works = achieves(payloads.model(action.extra, Budget(_WORK)), effect)
    return Outcome(True, action, new) if works else None
