"""Explanations as lines for people."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import cast

from justact.slick.explain.results import Attempt, Explanation, Link, Proof, Step
from justact.slick.printer import (
    OVER_THE_BOUND,
    show_atom,
    show_comparison,
    show_literal,
    show_rule,
)
from justact.slick.reasoning.clauses import Origin
from justact.terminal import visible
from justact_spec.slick.syntax import Fact, Holds, Literal

_LEVELS = 16
"""Deeper branches are printed after the tree, so that a long chain does not drift off the page."""

_NO_RULE = "  [no rule concludes it]"


def show_origin(origin: Origin) -> str:
    """`amy, task.slick:3`"""
    return origin.place if origin.author is None else f"{origin.author}, {origin.place}"


def explanation_lines(explanation: Explanation) -> list[str]:
    """Lines that are safe to print on a terminal."""
    return [visible(line) for line in _explanation(explanation)]


def _explanation(explanation: Explanation) -> Iterator[str]:
    fact = show_atom(explanation.fact)
    if explanation.status == "undecided":
        yield f"undecided: {fact}"
        yield "The policy asks for more work than the engine allows."
        return
    yield f"{explanation.status}: {fact}"
    if explanation.bound_exceeded:
        yield f"The policy {OVER_THE_BOUND}."
    elif explanation.cut_short:
        yield "Explaining this takes more work than is allowed."
    elif explanation.proof:
        yield from _proof(explanation.proof)
    elif doubt := explanation.doubt:
        yield from _links("It depends on:", explanation.chain)
        yield "The comparison that is unknown:"
        rule = f"{show_atom(doubt.step.fact)} if {show_comparison(doubt.comparison)}"
        yield f"  {rule}  [{show_origin(doubt.step.origin)}]"
        yield f"{doubt.reason}."
    elif explanation.cycle:
        yield from _links("It depends on:", explanation.chain)
        yield from _links("The cycle through `not`:", explanation.cycle)
    elif not explanation.attempts:
        yield "No rule concludes it."
    else:
        yield from _attempts(explanation.attempts, "")
        if explanation.omitted:
            yield f"Other rules that could conclude it: {explanation.omitted:,}."
    if explanation.others:
        yield f"Other {explanation.status} facts that fit: {explanation.others:,}."


def _proof(proof: Proof) -> Iterator[str]:
    roots = deque([proof.root])
    shown: dict[Fact, str] = {proof.root.fact: "above"}
    while roots:
        root = roots.popleft()
        shown[root.fact] = "above"
        yield from [""] * (root is not proof.root)
        pending: list[tuple[int, Step | str]] = [(0, root)]
        while pending:
            level, item = pending.pop()
            indent = "  " * level
            if isinstance(item, str):
                yield indent + item
                continue
            fact = show_atom(item.fact)
            if level >= _LEVELS and item.conditions and item.fact not in shown:
                shown[item.fact] = "below"
                roots.append(item)
            if level and item.conditions and item.fact in shown:
                yield f"{indent}{fact}  [see {shown[item.fact]}]"
                continue
            shown[item.fact] = "above"
            yield f"{indent}{fact}  [{show_origin(item.origin)}]"
            if item.conditions:
                yield f"{indent}| {show_rule(item.origin.rule)}"
            pending += [(level + 1, _branch(proof, each)) for each in reversed(item.conditions)]


def _branch(proof: Proof, literal: Literal) -> Step | str:
    if literal.positive and isinstance(literal.cond, Holds):
        return proof.step(cast("Fact", literal.cond.atom))
    return show_literal(literal)


def _links(title: str, links: Sequence[Link]) -> Iterator[str]:
    yield from [title] * bool(links)
    for link in links:
        condition = show_literal(Literal(not link.negated, Holds(link.on)))
        yield f"  {show_atom(link.step.fact)} if {condition}  [{show_origin(link.step.origin)}]"


def _attempts(attempts: Sequence[Attempt], indent: str) -> Iterator[str]:
    for attempt in attempts:
        yield f"{indent}{show_rule(attempt.origin.rule)}  [{show_origin(attempt.origin)}]"
        for literal in attempt.met:
            yield f"{indent}  holds: {show_literal(literal)}"
        yield f"{indent}  stops: {show_literal(attempt.stopped)}{_cause(attempt)}"
        yield from _attempts(attempt.further or (), indent + "    ")
        for detour in attempt.detours:
            cause = "" if detour.attempts else _NO_RULE
            yield f"{indent}  or else: {show_literal(detour.condition)}{cause}"
            yield from _attempts(detour.attempts, indent + "    ")


def _cause(attempt: Attempt) -> str:
    reason = f": {attempt.reason}" if attempt.reason else ""
    if attempt.unknown:
        return f"  [unknown{reason}]"
    if attempt.obstacle:
        return f"  [true by {show_origin(attempt.obstacle.origin)}{reason}]"
    if attempt.reason:
        return f"  [{attempt.reason}]"
    return _NO_RULE if attempt.further == () else ""
