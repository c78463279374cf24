"""Errors that forbid less than they seem to."""

from collections.abc import Iterator, Sequence
from itertools import islice

from justact.authoring.lint.findings import File, Finding, Site
from justact.authoring.lint.flow import End, Flow
from justact.core.statements import Statement, actor_statement
from justact.search.restrictions import ADVICE, Restrictions, is_effect, is_error, what_is_said
from justact.slick.engine import evaluate_parts
from justact.slick.reasoning.clauses import term_of
from justact.slick.reasoning.terms import Term
from justact.slick.slips.idle_errors import idle_errors
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Fact, Holds, Rule

_STRANGER, _SOMEONE = "a stranger", "someone else"
_MOST_TRIED = 20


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


def forgeries(files: Sequence[File]) -> Iterator[Finding]:
    """Tries out whether a stranger's `Someone says ...` makes an error, and reports the first."""
    rules = tuple(rule for file in files for rule in file.policy)
    if not any(is_effect(term_of(rule.head)) for rule in rules):
        return

    def is_allowed(*stated: Fact) -> bool:
        forged = Statement(_STRANGER, "", rules=tuple(map(Rule, stated)))
        parts = [rules, actor_statement(_STRANGER).extracted, forged.extracted]
        return evaluate_parts(parts, DEFAULT_BOUNDS, now=0).valid is True

    relied_on = list(islice(_words_relied_on(files), _MOST_TRIED))
    if not relied_on or (is_allowed() and not is_allowed((_SOMEONE, "says", _SOMEONE))):
        return
    if site := next((site for site, fact in relied_on if is_allowed(fact)), None):
        message = f"any agent can state `{site.text}` itself, in another's name"
        yield site.finding("forgery", message, "Add the rule `error if Author says (_ says _).`")


def _words_relied_on(files: Sequence[File]) -> Iterator[tuple[Site, Fact]]:
    """Each condition `Who says ...` that an actor may want to be true, with an instance of it."""
    for file in files:
        for sentence in file.sentences:
            forbids = all(is_error(term_of(head)) for head in sentence.heads[:1])
            for span, (positive, cond) in zip(sentence.body_spans, sentence.body, strict=True):
                term = term_of(cond.atom) if isinstance(cond, Holds) else ""
                if positive != forbids and what_is_said(term) is not None:
                    yield Site(file, sentence, span[not positive :]), _instance(term)


def _instance(term: Term) -> Fact:
    if isinstance(term, tuple):
        return tuple(map(_instance, term))
    return term if isinstance(term, str) else f"{_SOMEONE} {term}"


def omittable(agreement: File) -> Iterator[Finding]:
    """Each file is taken alone: whatever another adds, an action need not carry it."""
    name, policy = agreement.source.name, agreement.policy
    if not any(rule.body and is_effect(term_of(rule.head)) for rule in policy):
        return
    sentences = [sentence for sentence in agreement.sentences for _ in sentence.heads]
    restrictions = Restrictions(name, policy, None, None)
    if not restrictions.complete:
        message = "the rules are too tangled to find all that an actor can leave out"
        yield Finding(agreement, 0, 1, "omittable", message, "Make the largest patterns smaller.")
    for each in restrictions.omittable:
        sentence = sentences[each.clause.position]
        span = sentence.body_spans[each.at][not each.condition.positive :]
        site = Site(agreement, sentence, span)
        message = f"`{site.text}` restricts the actor, who can leave out the statement of it"
        yield site.finding("omittable", message, ADVICE)


def weak_guards(flow: Flow) -> Iterator[Finding]:
    """An actor adds `F if not F`, which makes `F` unknown, and the `error` with it."""
    ends = [end for end in (*flow.conclusions.ends, *flow.conditions.ends) if end.site]
    if not any(_is_about_actions(end.terms[0]) for end in ends):
        return
    grants = [rule for rule in flow.rules if any(is_effect(e.terms[0]) for e in rule.conclusions)]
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


def _is_about_actions(term: Term) -> bool:
    actor = isinstance(term, tuple) and len(term) == 2 and term[0] == "actor"
    return actor or is_effect(term) or what_is_said(term) is not None


def _wording(end: End) -> Term:
    return _without_variables(end.terms[0])


def _without_variables(term: Term) -> Term:
    if isinstance(term, tuple):
        return tuple(map(_without_variables, term))
    return term if isinstance(term, str) else 0
