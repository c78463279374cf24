"""Comparisons that cannot do their work. They bind and derive nothing."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple, cast

from justact.authoring.lint.findings import File, Finding, Site
from justact.authoring.lint.flow import Flow
from justact.slick.patterns import substitute
from justact.slick.printer import show_term
from justact.slick.reasoning.terms import is_ground, leaves
from justact.slick.source import clipped
from justact.slick.values import (
    DURATION,
    INSTANT,
    Value,
    decide,
    flaw,
    hint_for,
    kinds_of,
    side_value,
)
from justact_spec.slick.syntax import Compare, Fact, Now, Side, Var

_MEANT_AS_A_VALUE = re.compile(r"\W?\d")


class _Limit(NamedTuple):
    value: Value
    strict: bool
    site: Site


def fixed_comparisons(rule: Site) -> Iterator[Finding]:
    """Those whose outcome no fact and no time can change, alone or with another of their rule."""
    limits: dict[tuple[Side, bool], _Limit] = {}
    for span, (_, cond) in zip(rule.sentence.body_spans, rule.sentence.body, strict=True):
        if not isinstance(cond, Compare):
            continue
        site, strict = rule._replace(span=span), "=" not in cond.operator
        outcome = not strict if cond.left == cond.right else decide(cond)
        if outcome is not None:
            message = f"`{site.text}` {'always' if outcome else 'never'} holds"
            yield site.finding("comparison", message, "Compare a variable or `now` with its limit.")
            continue
        low, high = (cond.left, cond.right) if "<" in cond.operator else (cond.right, cond.left)
        for side, other, is_upper in ((low, high, True), (high, low, False)):
            if (value := side_value(other)) is None:
                continue
            limit = limits[side, is_upper] = _Limit(value, strict, site)
            opposite = limits.get((side, not is_upper))
            if opposite and _exclude(*((opposite, limit) if is_upper else (limit, opposite))):
                message = f"no value meets both this and `{opposite.site.text}`"
                fix = "Turn one of them round, or write one rule for each alternative."
                yield site.finding("comparison", message, fix)


def _exclude(lower: _Limit, upper: _Limit) -> bool:
    if lower.value == upper.value:
        return lower.strict or upper.strict
    return lower.value.kind != upper.value.kind or lower.value.amount > upper.value.amount


def wrong_deadlines(file: File) -> Iterator[Finding]:
    """A duty with any other deadline is due at once."""
    for sentence in file.sentences:
        for head, span in zip(sentence.heads, sentence.head_spans, strict=True):
            if not (isinstance(head, tuple) and len(head) == 5 and head[1::2] == ("must", "by")):
                continue
            if kinds_of(when := head[4]).isdisjoint({INSTANT, DURATION}):
                cause = f"{clipped(show_term(when))} is neither an instant nor a duration"
                message = f"this duty is due at once: {cause}"
                yield Site(file, sentence, span).finding("deadline", message, hint_for(when))


def wrong_values(flow: Flow) -> Iterator[Finding]:
    """Conclusions that would leave a comparison unknown, such as `until 31-12-2027`."""
    for rule in flow.rules:
        for condition in rule.conditions if rule.comparisons else ():
            alone = sum(each.positive for each in rule.conditions) == 1
            for end, binding in flow.meeting(condition) if condition.positive else ():
                values = {
                    variable.name: cast("Fact", value)
                    for number, variable in enumerate(rule.variables)
                    if isinstance(variable, Var) and is_ground(value := binding.get(number, 0))
                    # Another condition may keep a word away from the comparison.
                    if alone or _MEANT_AS_A_VALUE.match(str(next(leaves(value))))
                }
                for site, comparison in rule.comparisons:
                    if end.site and (found := flaw(_filled(comparison, values))):
                        message = f"this leaves `{site.text}` at {site.place} unknown: {found[1]}"
                        yield end.site.finding("comparison", message, found[2])


def _filled(comparison: Compare, values: Mapping[str, Fact]) -> Compare:
    left, right = (
        tuple(each if isinstance(each, Now) else substitute(each, values) for each in side)
        for side in (comparison.left, comparison.right)
    )
    return Compare(left, comparison.operator, right)
