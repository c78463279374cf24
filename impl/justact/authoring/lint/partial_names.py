"""Facts that name a part where the rules expect the whole, such as a task for its output."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from justact.authoring.lint.findings import Finding, Site
from justact.authoring.lint.flow import End, Flow, RuleNode
from justact.slick.printer import show_atom
from justact.slick.reasoning.terms import Term, is_ground, leaves
from justact.slick.source import clipped
from justact_spec.slick.syntax import Fact


class _Values(NamedTuple):
    """What one condition gives a variable: the shapes, and a whole for each of their parts."""

    condition: End
    shapes: set[Term]
    wholes: dict[Term, Term]


def partial_names(flow: Flow) -> Iterator[Finding]:
    """Facts that meet some condition, but can never be joined with the rest of its rule."""
    usable: set[End] = set()
    reasons: dict[End, tuple[Term, _Values]] = {}
    for rule in flow.rules:
        values = _values(flow, rule)
        for condition in rule.conditions if values else ():
            for fact, binding in flow.meeting(condition):
                clashes = (
                    (value, each)
                    for variable, value in binding.items()
                    for each in values.get(variable, ())
                    if value in each.wholes and _shape(value) not in each.shapes
                )
                if clash := next(clashes, None):
                    reasons.setdefault(fact, clash)
                else:
                    usable.add(fact)
        if not values:
            usable.update(fact for condition in rule.conditions for fact in condition.partners)
    for fact, (value, given) in reasons.items():
        by_runtime = any(reader.site is None for reader in fact.partners)
        if fact.site and not fact.rule and fact not in usable and not by_runtime:
            part, whole = (
                clipped(show_atom(cast("Fact", t))) for t in (value, given.wholes[value])
            )
            site = cast("Site", given.condition.site)
            yield fact.site.finding(
                "unread",
                f"no rule can use this fact: `{part}` never fits `{site.text}` at {site.place}",
                f"Name the whole of what is meant, such as `({whole})`.",
            )


def _values(flow: Flow, rule: RuleNode) -> dict[int, list[_Values]]:
    """For each variable, what the conditions give it, where all of that is known and compound."""
    found: dict[int, list[_Values]] = {}
    for condition in rule.conditions:
        variables = {leaf for leaf in leaves(condition.terms[0]) if isinstance(leaf, int)}
        met = flow.meeting(condition)
        bindings = [binding for end, binding in met if end.site] if condition.positive else []
        for variable in variables:
            values = dict.fromkeys(binding.get(variable, variable) for binding in bindings)
            wholes: dict[Term, Term] = {
                part: value
                for value in values
                if isinstance(value, tuple)
                for part in value
                if isinstance(part, tuple)
            }
            if wholes and all(map(is_ground, values)):
                shapes = set(map(_shape, values))
                found.setdefault(variable, []).append(_Values(condition, shapes, wholes))
    return found


def _shape(term: Term) -> Term:
    return tuple(map(_shape, term)) if isinstance(term, tuple) else ""
