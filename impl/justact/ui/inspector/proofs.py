"""An explanation as lines: a proof is a tree whose branches fold."""

from collections.abc import Collection, Iterator
from threading import Lock

from justact.core.invalidity import explainer_of, why_invalid
from justact.errors import InputError
from justact.slick.explain import Explanation, Proof, Step, show_origin
from justact.slick.printer import show_atom, show_literal
from justact.ui.inspector.lines import FAINT, Branch, Line, Question, plain, say, slick
from justact.ui.wording import clipped
from justact_spec.slick.syntax import Fact, Literal

_LEVELS = 10
"""The guides of deeper branches lose their left end, so that a long chain stays on the screen."""

# The engine's caches are not made for two threads at once.
_ENGINE = Lock()


def answer(question: Question) -> Explanation | str:
    """The explanation, or why there is none. This may take seconds."""
    action, bounds, now = question.action.action, question.action.bounds, question.action.time
    assert action is not None
    with _ENGINE:
        try:
            explanation = explainer_of(action, bounds, now=now).explain(question.fact)
        except InputError as error:
            return f"The payload cannot be evaluated.\n{error}"
        if explanation.bound_exceeded:
            return "\n".join([*explanation.lines, *why_invalid(action, bounds, now)[1:]])
        return explanation


def answer_lines(found: Explanation | str, folded: Collection[Fact]) -> Iterator[Line]:
    if isinstance(found, str):
        return map(say, found.split("\n"))
    if found.proof is None:
        return map(say, found.lines)
    return _tree(found.proof, folded)


def _tree(proof: Proof, folded: Collection[Fact]) -> Iterator[Line]:
    shown: set[Fact] = set()
    pending: list[tuple[Step | Literal, str, str]] = [(proof.root, "", "")]
    while pending:
        node, first, rest = pending.pop()
        if len(rest) > 2 * _LEVELS:
            first, rest = "…" + first[3:], "…" + rest[3:]
        hang = plain(f"{rest}  ", FAINT)
        if not isinstance(node, Step):
            yield Line(slick(show_literal(node)), plain(f"{first}○ ", FAINT), hang=hang)
            continue
        place = "see above" if node.conditions and node.fact in shown else show_origin(node.origin)
        fact = slick(show_atom(node.fact))
        fact.stylize("bold")
        text = fact + plain(f"  [{clipped(place)}]", FAINT)
        if not node.conditions or node.fact in shown:
            yield Line(text, plain(f"{first}● ", FAINT), hang=hang)
            continue
        if node.fact in folded:
            yield Line(text, plain(f"{first}▶ ", FAINT), Branch(node.fact), hang)
            continue
        shown.add(node.fact)
        stem = plain(f"{rest}│ ", FAINT)
        yield Line(text, plain(f"{first}▼ ", FAINT), Branch(node.fact), stem)
        rule = slick(node.rule)
        yield Line(rule, stem + plain("rule ", FAINT), hang=stem + plain("     "))
        for index, condition in enumerate(reversed(node.conditions)):
            fork, trunk = ("├─", "│ ") if index else ("└─", "  ")
            pending.append((proof.branch(condition), rest + fork, rest + trunk))
