"""Why a fact is true, or is not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from justact.api.messages import Message, action_of, fact_of
from justact.core.invalidity import explainer_of, part_of, why_invalid
from justact.core.statements import Action, Statement, actor_statement
from justact.errors import warn
from justact.slick import explain
from justact.slick.engine import evaluate_parts
from justact.slick.engine.work import MAX_WORK
from justact.slick.explain.results import Status
from justact.slick.printer import show_atom, show_comparison, show_literal, show_rule
from justact.slick.reader import parse_question
from justact.slick.source import Source
from justact.slick.values import now_or_clock
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Atom, Bounds, Fact, Policy

_WORK_OF_ONE = MAX_WORK // 16
"""What one statement of a view may cost by itself."""


@dataclass(frozen=True)
class _Rule:
    rule: str
    author: str | None
    file: str
    line: int | None
    reflected: bool


@dataclass(frozen=True)
class Step(_Rule):
    """A rule concludes `fact`, since its `premises` are true and the `absent` facts are not."""

    fact: Fact
    premises: tuple[Fact, ...]
    absent: tuple[Fact, ...]
    comparisons: tuple[str, ...]


@dataclass(frozen=True)
class Link(Step):
    """A step that waits `on` an unknown fact."""

    on: Fact
    negated: bool


@dataclass(frozen=True)
class Doubt(Step):
    """A step whose `comparison` is unknown, for this `reason`."""

    comparison: str
    reason: str


@dataclass(frozen=True)
class Attempt(_Rule):
    """A rule that could conclude a fact: the conditions that it `met`, and where it `stopped`."""

    met: tuple[str, ...]
    stopped: str
    unknown: bool
    obstacle: Step | None
    further: tuple["Attempt", ...] | None
    reason: str | None
    detours: tuple["Detour", ...]


@dataclass(frozen=True)
class Detour:
    """Another instance of a `condition` that was met, and the `attempts` at it."""

    condition: str
    attempts: tuple[Attempt, ...]


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a fact has its `status`. Print it to read it. It is truthy if the question's premise is
    right: for `why` that the fact is true, and for `why_not` that it is not.
    """

    fact: Fact
    status: Status
    proof: tuple[Step, ...] | None
    attempts: tuple[Attempt, ...]
    omitted: int
    chain: tuple[Link, ...]
    cycle: tuple[Link, ...]
    bound_exceeded: bool
    cut_short: bool
    doubt: Doubt | None
    others: int
    _answer: bool | None
    _lines: tuple[str, ...] = field(compare=False)

    def __bool__(self) -> bool:
        return self._answer is True

    def __str__(self) -> str:
        return "\n".join(self._lines)

    def __repr__(self) -> str:
        return f"<Explanation: {show_atom(self.fact)!r} is {self.status}>"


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
    return _explanation(found, expected, notes)


def in_policies(
    fact: Atom,
    expected: bool,
    sources: Sequence[Source],
    policies: Sequence[Policy],
    bounds: Bounds,
    now: int | None = None,
) -> Explanation:
    pairs = zip(sources, policies, strict=True)
    parts = [explain.Part(name, rules, text=text) for (name, text), rules in pairs]
    model = evaluate_parts(policies, bounds, now=now)
    return _explanation(explain.Explainer(parts, model, now=now).explain(fact), expected)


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
    found = explain.Explainer(list(map(part_of, taken)), model, now=now).explain(fact)
    notes = [] if agreements else ["There are no agreements, so no action is permitted."]
    if found.status == "true" and model.valid is False and found.fact != "error":
        notes.append("`error` is true too, so an action would have to leave something out.")
    return _explanation(found, expected, notes)


def _explanation(
    found: explain.Explanation, expected: bool, notes: Sequence[str] = ()
) -> Explanation:
    undecided = found.status == "undecided" or found.cut_short
    return Explanation(
        _plain(found.fact),
        found.status,
        tuple(Step(**_step(step)) for step in found.proof.steps) if found.proof else None,
        tuple(map(_attempt, found.attempts)),
        found.omitted,
        tuple(map(_link, found.chain)),
        tuple(map(_link, found.cycle)),
        found.bound_exceeded,
        found.cut_short,
        _doubt(found.doubt) if found.doubt else None,
        found.others,
        None if undecided else (found.status == "true") == expected,
        (*explain.explanation_lines(found), *notes),
    )


def _plain(question: Atom) -> Fact:
    if isinstance(question, tuple):
        return tuple(map(_plain, question))
    return question if isinstance(question, str) else "_"


def _rule(origin: explain.Origin) -> dict[str, Any]:
    place = origin.name, origin.line
    return vars(_Rule(show_rule(origin.rule), origin.author, *place, origin.reflected))


def _step(step: explain.Step) -> dict[str, Any]:
    facts = {"fact": step.fact, "premises": step.premises, "absent": step.absent}
    comparisons = tuple(map(show_comparison, step.comparisons))
    return _rule(step.origin) | facts | {"comparisons": comparisons}


def _doubt(doubt: explain.Doubt) -> Doubt:
    comparison = show_comparison(doubt.comparison)
    return Doubt(**_step(doubt.step), comparison=comparison, reason=doubt.reason)


def _link(link: explain.Link) -> Link:
    return Link(**_step(link.step), on=link.on, negated=link.negated)


def _attempt(attempt: explain.Attempt) -> Attempt:
    return Attempt(
        **_rule(attempt.origin),
        met=tuple(map(show_literal, attempt.met)),
        stopped=show_literal(attempt.stopped),
        unknown=attempt.unknown,
        obstacle=Step(**_step(attempt.obstacle)) if attempt.obstacle else None,
        further=None if attempt.further is None else tuple(map(_attempt, attempt.further)),
        reason=attempt.reason,
        detours=tuple(
            Detour(show_literal(each.condition), tuple(map(_attempt, each.attempts)))
            for each in attempt.detours
        ),
    )
