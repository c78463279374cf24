"""The parts of an explanation as lines for people."""

from collections import deque
from collections.abc import Iterator, Sequence

from justact.slick.explain.steps import Attempt, Link, Proof, Step
from justact.slick.printer import show_atom, show_literal
from justact.slick.reasoning.clauses import Origin
from justact_spec.slick.syntax import Fact, Holds, Literal

_LEVELS = 16
"""Deeper branches are printed after the tree, so that a long chain does not drift off the page."""

_NO_RULE = "  [no rule concludes it]"


def show_origin(origin: Origin) -> str:
    """`amy, task.slick:3`"""
    return origin.place if origin.author is None else f"{origin.author}, {origin.place}"


def proof_lines(proof: Proof) -> Iterator[str]:
    roots = deque([proof.root])
    shown: dict[Fact, str] = {proof.root.fact: "above"}
    while roots:
        root = roots.popleft()
        shown[root.fact] = "above"
        yield from [""] * (root is not proof.root)
        pending: list[tuple[int, Step | Literal]] = [(0, root)]
        while pending:
            level, item = pending.pop()
            indent = "  " * level
            if not isinstance(item, Step):
                yield indent + show_literal(item)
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
                yield f"{indent}| {item.rule}"
            pending += [(level + 1, proof.branch(each)) for each in reversed(item.conditions)]


def link_lines(title: str, links: Sequence[Link]) -> Iterator[str]:
    yield from [title] * bool(links)
    for link in links:
        condition = show_literal(Literal(not link.negated, Holds(link.on)))
        yield f"  {show_atom(link.fact)} if {condition}  [{show_origin(link.origin)}]"


def attempt_lines(attempts: Sequence[Attempt], indent: str) -> Iterator[str]:
    for attempt in attempts:
        yield f"{indent}{attempt.rule}  [{show_origin(attempt.origin)}]"
        for condition in attempt.met:
            yield f"{indent}  holds: {condition}"
        yield f"{indent}  stops: {attempt.stopped}{_cause(attempt)}"
        for line in proof_lines(attempt.because) if attempt.because else ():
            yield f"{indent}    {line}".rstrip()
        yield from attempt_lines(attempt.further or (), indent + "    ")
        for detour in attempt.detours:
            cause = "" if detour.attempts else _NO_RULE
            yield f"{indent}  or else: {detour.condition}{cause}"
            yield from attempt_lines(detour.attempts, indent + "    ")


def _cause(attempt: Attempt) -> str:
    reason = f": {attempt.reason}" if attempt.reason else ""
    if attempt.unknown:
        return f"  [unknown{reason}]"
    if attempt.obstacle:
        return f"  [true by {show_origin(attempt.obstacle.origin)}{reason}]"
    if attempt.reason:
        return f"  [{attempt.reason}]"
    return _NO_RULE if attempt.further == () else ""
