"""Which rules fired: all their conditions held at once, in the action of some test."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from justact.authoring.suites.reader import Case
from justact.core.payloads import payload_model
from justact.slick.engine import Model, evaluate_parts
from justact.slick.reader import Reading
from justact_spec.slick.syntax import Bounds, Holds, Literal, Rule


class PlacedRule(NamedTuple):
    file: str
    line: int
    rule: Rule


class Coverage(NamedTuple):
    """How many rules the policy files have, and which never fired. Facts are not counted."""

    rules: int
    never_fired: list[PlacedRule]


def coverage(readings: Mapping[str, Reading], cases: Sequence[Case], bounds: Bounds) -> Coverage:
    used = {message.name for case in cases for message in case.action.payload}
    waiting = {
        name: [
            PlacedRule(name, line, rule)
            for rule, line in zip(policy, lines, strict=True)
            if rule.body
        ]
        for name, (policy, lines, _) in readings.items()
        if name in used
    }
    total = sum(map(len, waiting.values()))
    for case in cases:
        action, now = case.action, case.now
        names = [message.name for message in action.payload if waiting.get(message.name)]
        if names:
            rules = [placed.rule for name in names for placed in waiting[name]]
            fired = _fired(rules, payload_model(action, bounds, now), bounds, now)
            for name in names:
                waiting[name] = [placed for placed in waiting[name] if placed.rule not in fired]
    return Coverage(total, [placed for name in sorted(waiting) for placed in waiting[name]])


def _fired(rules: Sequence[Rule], model: Model, bounds: Bounds, now: int | None) -> set[Rule]:
    """Asks the engine, with the model as data, so that the question cannot change the answer."""
    if model.valid is None or model.bound_exceeded:
        return set()
    data = [Rule(("true", fact)) for fact in model.trues]
    data += [Rule(("possible", fact)) for fact in model.trues | model.unknowns]
    questions = [
        Rule(str(at), tuple(map(_about_model, rule.body))) for at, rule in enumerate(rules)
    ]
    room = Bounds(len(data) + len(rules), bounds.depth + 1, bounds.leaves + 1)
    answers = evaluate_parts([tuple(data), tuple(questions)], room, now=now).trues
    return {rule for at, rule in enumerate(rules) if str(at) in answers}


def _about_model(literal: Literal) -> Literal:
    positive, cond = literal
    if not isinstance(cond, Holds):
        return literal
    return Literal(positive, Holds(("true" if positive else "possible", cond.atom)))
