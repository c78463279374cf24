"""Mistakes that show only in all the files that are used together."""

from collections.abc import Iterator, Sequence
from typing import cast

from justact.authoring.lint.cycles import circular_conditions, negation_cycles
from justact.authoring.lint.findings import File, Finding, Site
from justact.authoring.lint.flow import End, Flow
from justact.authoring.lint.near_misses import NearMisses
from justact.authoring.lint.partial_names import partial_names
from justact.search.restrictions import is_error, what_is_said

_TELLING_WORDS = 3
_WORDS_ADDED = 3


def is_complete(files: Sequence[File], flow: Flow) -> bool:
    """Whether the files may be taken for all there is, so that what they lack is a mistake.

    Facts alone wait for rules. One file that asks who says something or who acts waits for others
    too: it is an agreement or a statement.
    """
    if len(files) > 1 or not flow.rules:
        return bool(flow.rules)
    return not any(_asks_runtime(end) for end in flow.conditions.ends if end.site)


def _asks_runtime(condition: End) -> bool:
    term = condition.terms[0]
    actor = isinstance(term, tuple) and len(term) == 2 and term[0] == "actor"
    if actor:
        return not any(end.site for end in condition.partners)
    return what_is_said(term) is not None


def findings_across_files(files: Sequence[File], flow: Flow, complete: bool) -> Iterator[Finding]:
    yield from negation_cycles(flow)
    near = NearMisses(files, flow, complete)
    yield from near.findings
    for condition in flow.conditions.ends:
        if condition.site and not condition.partners and condition not in near.explained:
            shorter = _shorter_conclusion(flow, condition)
            if shorter or (complete and not _is_safeguard(condition)):
                yield _underivable(condition, shorter)
    if not complete:
        return
    for condition in circular_conditions(flow):
        site = cast("Site", condition.site)
        message = f"`{site.text}` is derived only in a circle that nothing starts"
        yield site.finding("underivable", message, "Add a fact or a rule that starts it.")
    # One file without errors or effects is there for `eval`, which reads everything.
    if len(files) > 1 or flow.conditions.ends[0].partners:
        yield from partial_names(flow)
        for end in flow.conclusions.ends:
            if end.site and not end.partners and end not in near.explained:
                fix = "Remove it, or word it as the condition that should read it."
                yield end.site.finding("unread", f"nothing reads `{end.site.text}`", fix)


def _is_safeguard(condition: End) -> bool:
    """`error if Anyone says ...` is at its best when nobody does. So is `error if error _`."""
    term, rule = condition.terms[0], condition.rule
    forbids = rule is not None and any(is_error(end.terms[0]) for end in rule.conclusions)
    return is_error(term) or (forbids and condition.positive and what_is_said(term) is not None)


def _shorter_conclusion(flow: Flow, condition: End) -> Site | None:
    """An unread conclusion that is the condition without its last words, in a telling wording."""
    for term in condition.terms:
        for dropped in range(1, _WORDS_ADDED + 1):
            start = term[:-dropped] if isinstance(term, tuple) else ()
            if sum(isinstance(part, str) for part in start) >= _TELLING_WORDS:
                for end, *_ in flow.conclusions.meeting(start):
                    if end.site and end.rule and not end.partners:
                        return end.site
    return None


def _underivable(condition: End, shorter: Site | None) -> Finding:
    site = cast("Site", condition.site)
    outcome = "this rule never applies" if condition.positive else "its negation always holds"
    fix = "Mend the wording, name the file that derives it, or add `// lint: given PATTERN`."
    if shorter:
        fix = f"Word it as `{shorter.text}` at {shorter.place}, or derive it."
    return site.finding("underivable", f"nothing derives `{site.text}`, so {outcome}", fix)
