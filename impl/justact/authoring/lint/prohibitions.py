"""Errors that forbid less than they seem to."""

from collections.abc import Iterator, Sequence

from justact.authoring.lint.findings import File, Finding, Site
from justact.authoring.lint.flow import End, Flow, what_is_said
from justact.authoring.lint.near_misses import is_error
from justact.core.payloads import VERBS
from justact.slick.reasoning.terms import Term
from justact.slick.slips.idle_errors import idle_errors


def idle(files: Sequence[File]) -> Iterator[Finding]:
    """One rule mends all reasons, so each piece of advice is given once in a file."""
    advice = idle_errors([file.policy for file in files])
    for file in files if advice else ():
        given = set()
        for sentence in file.sentences:
            for head, span in zip(sentence.heads, sentence.head_spans, strict=True):
                if head in advice and advice[head] not in given:
                    given.add(advice[head])
                    yield Site(file, sentence, span).finding("idle-error", *advice[head])


def weak_guards(flow: Flow) -> Iterator[Finding]:
    """An actor adds `F if not F`, which makes `F` unknown, and the `error` with it."""
    ends = [end for end in (*flow.conclusions.ends, *flow.conditions.ends) if end.site]
    if not any(_is_about_actions(end.terms[0]) for end in ends):
        return
    grants = [rule for rule in flow.rules if any(_is_effect(e.terms[0]) for e in rule.conclusions)]
    needs = [{_wording(end) for end in rule.conditions if end.positive} for rule in grants]
    always_needed = set.intersection(*needs) if needs else set()
    for rule in flow.rules:
        if any(is_error(end.terms[0]) for end in rule.conclusions):
            for end in rule.conditions:
                if end.site and not end.positive and _wording(end) not in always_needed:
                    yield end.site.finding(
                        "weak-guard",
                        f"any actor can disarm this error, by making `{end.site.text}` unknown",
                        "Make it a condition, without `not`, of each rule that grants an effect.",
                    )


def _is_effect(term: Term) -> bool:
    return isinstance(term, tuple) and len(term) == 3 and term[1] in VERBS


def _is_about_actions(term: Term) -> bool:
    actor = isinstance(term, tuple) and len(term) == 2 and term[0] == "actor"
    return actor or _is_effect(term) or what_is_said(term) is not None


def _wording(end: End) -> Term:
    return _without_variables(end.terms[0])


def _without_variables(term: Term) -> Term:
    if isinstance(term, tuple):
        return tuple(map(_without_variables, term))
    return term if isinstance(term, str) else 0
