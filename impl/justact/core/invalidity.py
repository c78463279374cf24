"""Saying why an action is invalid, and whose statement made it so."""

from collections.abc import Iterator, Sequence

from justact.core.payloads import payload_model
from justact.core.statements import Action, Statement, actor_statement
from justact.slick.engine import evaluate_parts
from justact.slick.engine.work import MAX_WORK
from justact.slick.explain import Explainer, Origin, Part, Proof, remark, show_origin
from justact.slick.explain.explainer import WORK
from justact.slick.printer import (
    OVER_THE_BOUND,
    show_atom,
    show_comparison,
    show_rule,
    sorted_facts,
)
from justact.terminal import visible
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact, Holds

_WORK = 200_000
_ENGINE_WORK = MAX_WORK // 8
_BISECTED_RULES = 20_000
_REASONS = 3
_SOURCES = 6
_ABSENCES = 2
_COMPARISONS = 2
_WIDTH = 240


def part_of(statement: Statement) -> Part:
    """A statement, as explanations and searches take it."""
    written = statement is not actor_statement(statement.author) and statement.problem is None
    text = statement.text if written else None
    return Part(statement.name, statement.contents, statement.author, text)


def explainer_of(
    action: Action, bounds: Bounds = DEFAULT_BOUNDS, work: int = WORK, now: int | None = None
) -> Explainer:
    """Explains the facts of a payload. Raises `InputError` if a message is unreadable."""
    for message in action.payload:
        message.require_readable()
    parts = [part_of(message) for message in action.payload]
    return Explainer(parts, payload_model(action, bounds, now), work, now)


def risk(statement: Statement) -> int:
    """A guess at how costly a statement is to evaluate: facts are cheap, and joins are not."""
    joins = [
        sum(sign and isinstance(cond, Holds) for sign, cond in rule.body)
        for rule in statement.contents
        if rule.body
    ]
    return len(statement.contents) // 100 + sum(1 + count**2 for count in joins)


def why_invalid(
    action: Action, bounds: Bounds = DEFAULT_BOUNDS, now: int | None = None
) -> list[str]:
    """A few lines, safe to print, on why the action is invalid; none if it is not.

    It costs one evaluation and a counted number of steps. Where the bound is exceeded, it
    adds a bisection whose evaluations have a small budget.
    """
    return [visible(_clipped(line)) for line in _lines(action, bounds, now)]


def _clipped(line: str) -> str:
    """Cuts the middle, since a line may end with the place."""
    half = _WIDTH // 2
    return line if len(line) <= _WIDTH + 5 else f"{line[:half]} ... {line[-half:]}"


def _lines(action: Action, bounds: Bounds, now: int | None) -> Iterator[str]:
    unreadable = [message for message in action.payload if message.problem is not None]
    for message in unreadable[:_REASONS]:
        problem = (message.problem or "").partition("\n")[0]
        yield f"a statement by {message.author} is not a safe policy: {problem}"
    if unreadable:
        return
    explainer = explainer_of(action, bounds, _WORK, now)
    if explainer.model.bound_exceeded:
        yield from _overflow(action, bounds, now)
    elif explainer.model.valid is False:
        yield from _errors(explainer, action.basis)


def _errors(explainer: Explainer, basis: Statement) -> Iterator[str]:
    proof = explainer.explain("error").proof
    if proof is None:
        yield "`error` is true, and finding its proof takes more work than is allowed"
        return
    reasons: list[Fact] = ["error"]
    if len(proof.root.conditions) == 1 and any(map(_is_reason, proof.root.premises)):
        reasons = sorted_facts(filter(_is_reason, explainer.model.trues))
    for reason in reasons[:_REASONS]:
        each = explainer.explain(reason).proof
        yield from _reason(each, basis, explainer.now) if each else [show_atom(reason)]
    if len(reasons) > _REASONS:
        yield f"further errors: {len(reasons) - _REASONS:,}"


def _is_reason(fact: Fact) -> bool:
    return isinstance(fact, tuple) and len(fact) == 2 and fact[0] == "error"


def _comes_from(origin: Origin, statement: Statement) -> bool:
    return (origin.author, origin.name) == (statement.author, statement.name)


def _reason(proof: Proof, basis: Statement, now: int | None) -> Iterator[str]:
    """The error, the step nearest to it from each statement that it uses, and what it misses."""
    root = proof.root
    yield f"{show_atom(root.fact)}  [{show_origin(root.origin)}]"
    nearest = {}
    for step in proof[:-1]:
        if step.origin.line is not None and not _comes_from(step.origin, basis):
            nearest[step.origin.author, step.origin.name] = step
    for step in list(nearest.values())[-_SOURCES:]:
        yield f"  because {show_atom(step.fact)}  [{show_origin(step.origin)}]"
    if len(nearest) > _SOURCES:
        yield f"  further statements that play a part: {len(nearest) - _SOURCES:,}"
    absent = dict.fromkeys(fact for step in reversed(proof) for fact in step.absent)
    for fact in list(absent)[:_ABSENCES]:
        yield f"  because not {show_atom(fact)}"
    compared = dict.fromkeys(each for step in reversed(proof) for each in step.compared)
    for each in list(compared)[:_COMPARISONS]:
        yield f"  because {remark(each, now) or show_comparison(each)}"


def _overflow(action: Action, bounds: Bounds, now: int | None) -> Iterator[str]:
    """Adds the rules one by one, harmless ones first, and bisects for one that breaks the bound."""
    yield f"the payload {OVER_THE_BOUND}"
    messages = [actor_statement(action.actor), action.basis, *sorted(action.extra, key=risk)]
    rules = [
        (message, position)
        for message in messages
        for position in sorted(
            range(len(message.contents)), key=lambda at: bool(message.contents[at].body)
        )
    ]
    within, beyond, confirmed = 0, len(rules), True
    evaluated = 0
    while beyond - within > 1:
        if evaluated > _BISECTED_RULES and rules[within][0] is rules[beyond - 1][0]:
            break
        # Doubling first keeps the policies small when one statement is huge.
        middle = min((within + beyond) // 2, max(2 * within, bounds.facts // 2 + 1))
        exceeds = _exceeds(rules[:middle], bounds, now)
        evaluated += middle
        if exceeds is False:
            within = middle
        else:
            beyond, confirmed = middle, bool(exceeds)
    message, position = rules[within]
    origin = part_of(message).origin(position)
    what = "does so" if confirmed else "becomes costly"
    added = show_rule(origin.rule) if beyond - within == 1 else "the rules from here on"
    yield f"  it {what} on adding: {added}  [{show_origin(origin)}]"


def _exceeds(
    rules: Sequence[tuple[Statement, int]], bounds: Bounds, now: int | None
) -> bool | None:
    policy = tuple(rule for message, at in rules for rule in message.extracted[2 * at : 2 * at + 2])
    model = evaluate_parts([policy], bounds, budget=_ENGINE_WORK, now=now)
    return None if model.valid is None else model.bound_exceeded
