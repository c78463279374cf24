"""Cycles among rules: those through `not`, and those that nothing starts."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import cast

from justact.authoring.lint.findings import Finding, Site
from justact.authoring.lint.flow import End, Flow, Node


def negation_cycles(flow: Flow) -> Iterator[Finding]:
    """One finding for each negated condition that depends on its own rule."""
    component = _components(flow.rules, lambda rule: _suppliers(rule.conditions))
    for rule in flow.rules:
        for condition in rule.conditions:
            if condition.positive:
                continue
            inside = [
                each for each in condition.partners if component.get(each.rule) is component[rule]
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
    component = _components(flow.rules, lambda rule: _suppliers(stuck[rule]))
    for rule, conditions in stuck.items():
        for condition in conditions:
            if any(component[other] is component[rule] for other in _suppliers([condition])):
                yield condition


def _suppliers(conditions: Iterable[End]) -> Iterator[Node]:
    return (end.rule for condition in conditions for end in condition.partners if end.rule)


def _components(
    rules: Sequence[Node], successors: Callable[[Node], Iterator[Node]]
) -> dict[Node | None, Node]:
    """For each rule, one rule that stands for its strongly connected component (Gabow's way)."""
    component: dict[Node | None, Node] = {}
    order: dict[Node, int] = {}
    unassigned: list[Node] = []
    roots: list[Node] = []
    path: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(rules))]
    while path:
        rule, rest = path[-1]
        other = next(rest, None)
        if other is None:
            path.pop()
            if roots and roots[-1] is rule:
                root = roots.pop()
                while root not in component:
                    component[unassigned.pop()] = root
        elif other not in order:
            order[other] = len(order)
            unassigned.append(other)
            roots.append(other)
            path.append((other, successors(other)))
        elif other not in component:
            while order[roots[-1]] > order[other]:
                roots.pop()
    return component
