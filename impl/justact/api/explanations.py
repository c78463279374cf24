"""Why a fact is true, or is not."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from justact.api.messages import Message, action_of, fact_of
from justact.core.invalidity import explainer_of, part_of, why_invalid
from justact.core.statements import Action, Statement, actor_statement
from justact.errors import warn
from justact.slick.engine import evaluate_parts
from justact.slick.engine.work import MAX_WORK
from justact.slick.explain import Explainer, Part
from justact.slick.explain import Explanation as Explanation
from justact.slick.reader import parse_question
from justact.slick.source import Source
from justact.slick.values import now_or_clock
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Atom, Bounds, Fact, Policy

_WORK_OF_ONE = MAX_WORK // 16
"""What one statement of a view may cost by itself."""


def question_of(fact: Fact) -> Atom:
    """A fact, in whose text `_` stands for anything."""
    return parse_question(fact) if isinstance(fact, str) else fact_of(fact)


def why(
    fact: Fact,
    actor: str,
    basis: Message,
    messages: Iterable[Message] = (),
    *,
    bounds: Bounds = DEFAULT_BOUNDS,
    now: datetime | None = None,
) -> Explanation:
    """The proof of a fact in the action that `check` would judge, or else what keeps it false."""
    question, action = question_of(fact), action_of(actor, basis, messages)
    return in_action(question, True, action, bounds, now_or_clock(now))


def why_not(
    fact: Fact,
    actor: str,
    basis: Message,
    messages: Iterable[Message] = (),
    *,
    bounds: Bounds = DEFAULT_BOUNDS,
    now: datetime | None = None,
) -> Explanation:
    """What keeps a fact from being true in the action that `check` would judge, or its proof."""
    question, action = question_of(fact), action_of(actor, basis, messages)
    return in_action(question, False, action, bounds, now_or_clock(now))


def in_action(
    fact: Atom, expected: bool, action: Action, bounds: Bounds, now: int | None = None
) -> Explanation:
    found = explainer_of(action, bounds, now=now).explain(fact)
    notes = why_invalid(action, bounds, now)[1:] if found.bound_exceeded else []
    return replace(found, _expected=expected, _notes=tuple(notes))


def in_policies(
    fact: Atom,
    expected: bool,
    sources: Sequence[Source],
    policies: Sequence[Policy],
    bounds: Bounds,
    now: int | None = None,
) -> Explanation:
    pairs = zip(sources, policies, strict=True)
    parts = [Part(name, rules, text=text) for (name, text), rules in pairs]
    model = evaluate_parts(policies, bounds, now=now)
    return replace(Explainer(parts, model, now=now).explain(fact), _expected=expected)


def in_view(
    fact: Atom,
    expected: bool,
    actor: str,
    agreements: Sequence[Statement],
    statements: Sequence[Statement],
    bounds: Bounds,
    now: int | None = None,
) -> Explanation:
    """Explains as if one action carried the whole view, less what would drown all the rest."""
    taken = [*agreements, actor_statement(actor)]
    for statement in statements:
        if statement in agreements:
            continue
        alone = evaluate_parts([statement.extracted], bounds, budget=_WORK_OF_ONE, now=now)
        if alone.valid is None or alone.bound_exceeded:
            warn(f"{statement.name} by {statement.author} is left out: it is too costly")
        else:
            taken.append(statement)
    model = evaluate_parts([statement.extracted for statement in taken], bounds, now=now)
    found = Explainer(list(map(part_of, taken)), model, now=now).explain(fact)
    notes = [] if agreements else ["There are no agreements, so no action is permitted."]
    if found.status == "true" and model.valid is False and found.fact != "error":
        notes.append("`error` is true too, so an action would have to leave something out.")
    return replace(found, _expected=expected, _notes=tuple(notes))
