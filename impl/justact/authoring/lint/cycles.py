"""Cycles among rules: those through `not`, and those that nothing starts."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import cast

from justact.authoring.lint.findings import Finding, Site
from justact.authoring.lint.flow import End, Flow, RuleNode
from justact.slick.graphs import components


def negation_cycles(flow: Flow) -> Iterator[Finding]:
    """One finding for each negated condition that depends on its own rule."""
    component = _component_numbers({rule: rule.conditions for rule in flow.rules})
    for rule in flow.rules:
        for condition in rule.conditions:
            if condition.positive:
                continue
            inside = [
                each for each in condition.partners if component.get(each.rule) == component[rule]
            ]
            if inside:
                site, supplier = cast("Site", condition.site), cast("Site", inside[0].site)
                how = "this same rule concludes"
                if inside[0].rule is not rule:
                    how = f"depends on this rule in turn, by {supplier.place}"
                yield site.finding(
                    "negation-cycle",
                    f"this rule needs `{site.text}` to be false, which {how}",
                    "Facts on the cycle can be unknown, and an unknown `error` forbids nothing."
                    " Negate a fact that does not depend on this rule.",
                )


def circular_conditions(flow: Flow) -> Iterator[End]:
    """Positive conditions that only a circle of rules concludes, which nothing starts."""
    unmet = {
        rule: {each for each in rule.conditions if each.positive and each.partners}
        for rule in flow.rules
    }
    # A condition without any partner is reported by itself, so here it counts as met.
    ready = deque(end for end in flow.conclusions.ends if not end.rule or not unmet[end.rule])
    while ready:
        for condition in ready.popleft().partners:
            if condition.rule and condition in unmet[condition.rule]:
                unmet[condition.rule].remove(condition)
                ready += () if unmet[condition.rule] else condition.rule.conclusions
    stuck = {rule: [end for end in rule.conditions if end in unmet[rule]] for rule in flow.rules}
    component = _component_numbers(stuck)
    for rule, conditions in stuck.items():
        for condition in conditions:
            if any(component[other] == component[rule] for other in _suppliers([condition])):
                yield condition


def _suppliers(conditions: Iterable[End]) -> Iterator[RuleNode]:
    return (end.rule for condition in conditions for end in condition.partners if end.rule)


def _component_numbers(conditions: Mapping[RuleNode, list[End]]) -> dict[RuleNode | None, int]:
    """For each rule, the number of its strongly connected component, by these conditions."""
    edges = {rule: _suppliers(ends) for rule, ends in conditions.items()}
    return {rule: number for number, rules in enumerate(components(edges)) for rule in rules}
