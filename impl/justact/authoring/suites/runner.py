"""Checking a test's expectations, and explaining those that fail."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias, cast

from justact.authoring.suites.reader import EXCEEDS_BOUND, Case, Expectation
from justact.authoring.suites.vacuity import VacuityCheck, restricting
from justact.core.invalidity import explainer_of, why_invalid
from justact.core.payloads import assess
from justact.core.statements import Action
from justact.search.probe import probe
from justact.slick.explain import Explainer
from justact.slick.patterns import match
from justact.slick.printer import show_atom, sorted_facts
from justact.terminal import listed, visible
from justact_spec.slick.syntax import Atom, Bounds, Compare, Fact

Status: TypeAlias = Literal["passed", "failed", "undecided"]

_REASONS_SHOWN = 3
_IF_MEANT = "If the word is meant as it is, put it in quotes."
_IF_OVER_THE_BOUND = f"If that is meant, add the line `{EXCEEDS_BOUND}`."
_GAVE_UP = "the policy asks for more work than the engine allows"


class Failure(NamedTuple):
    """An expectation that failed or is undecided. Its texts are safe to print."""

    line: int
    status: Status
    message: str
    explanation: list[str]


class Result(NamedTuple):
    case: Case
    failures: list[Failure]
    warnings: list[str]
    """Of expectations that hold, but for a wrong reason. Safe to print."""
    unknown_comparisons: frozenset[Compare]

    @property
    def status(self) -> Status:
        statuses = {failure.status for failure in self.failures}
        return "failed" if "failed" in statuses else "undecided" if statuses else "passed"


def run_case(case: Case, bounds: Bounds, vacuity_check: VacuityCheck) -> Result:
    explainer = explainer_of(case.action, bounds, now=case.now)
    failures, warnings = [], []
    meant = any(each.keyword == EXCEEDS_BOUND for each in case.expectations)
    for expected in case.expectations:
        # A probe leaves out what it must, so only the basis can keep it beyond the bound.
        probes = expected.keyword.endswith("reachable")
        action = Action(case.action.actor, case.action.basis) if probes else case.action
        holds: bool | None
        if not meant and assess(action, bounds, case.now).bound_exceeded:
            holds, found = False, "the action exceeds the bound, so `error` is its only truth"
            lines = [*why_invalid(action, bounds, case.now), _IF_OVER_THE_BOUND]
        elif probes:
            holds, found, lines = _probe(case, expected, bounds)
        elif explainer.model.valid is None:
            holds, found, lines = None, _GAVE_UP, []
        else:
            holds, found, lines = _evaluate(case, expected, explainer, bounds)
        atom = "" if expected.atom is None else f" {show_atom(expected.atom)}"
        vacuity = vacuity_check.vacuity(expected) if holds else None
        if vacuity and vacuity.mistyped:
            holds, found, lines = False, f"that can never fail: {vacuity.cause}", [_IF_MEANT]
        elif vacuity:
            warning = f"warning: `{expected.keyword}{atom}` can never fail: {vacuity.cause}"
            warnings.append(visible(f"{case.file}:{expected.line}: {warning}"))
        elif holds and (spared := restricting(case, expected, bounds)):
            names = listed([f"{each.author}={each.name}" for each in spared])
            warning = (
                f"warning: `lacks{atom}` rests on {names}, which the actor can leave out; "
                "`unreachable` tries that"
            )
            warnings.append(visible(f"{case.file}:{expected.line}: {warning}"))
        if not holds:
            message = visible(f"expected `{expected.keyword}{atom}`, but {found}")
            status: Status = "undecided" if holds is None else "failed"
            failures.append(Failure(expected.line, status, message, list(map(visible, lines))))
    return Result(case, failures, warnings, explainer.model.unknown_comparisons)


_Outcome: TypeAlias = tuple[bool | None, str, list[str]]
_MET: _Outcome = (True, "", [])


def _evaluate(case: Case, expected: Expectation, explainer: Explainer, bounds: Bounds) -> _Outcome:
    model = explainer.model
    if expected.atom is None:
        if expected.keyword == EXCEEDS_BOUND:
            return _MET if model.bound_exceeded else (False, "the action is within the bound", [])
        if model.valid == (expected.keyword == "valid"):
            return _MET
        if model.bound_exceeded:
            return (False, "the action is invalid", why_invalid(case.action, bounds, case.now))
        found = f"the action is {'valid' if model.valid else 'invalid'}"
        return False, found, list(_about_validity(explainer))
    matches = sorted_facts(fact for fact in model.trues if match(expected.atom, fact) is not None)
    if bool(matches) == (expected.keyword == "has"):
        return _MET
    if matches:
        return False, "it is true", explainer.explain(matches[0]).lines
    if not _is_fact(expected.atom):
        return False, "no true fact matches", []
    explanation = explainer.explain(cast("Fact", expected.atom))
    return False, f"it is {explanation.status}", explanation.lines


def _is_fact(atom: Atom) -> bool:
    return all(map(_is_fact, atom)) if isinstance(atom, tuple) else isinstance(atom, str)


def _about_validity(explainer: Explainer) -> Iterator[str]:
    """`why error` or `why-not error`, and the reasons that its one proof leaves out."""
    explanation = explainer.explain("error")
    yield from explanation.lines
    if explanation.proof:
        shown = {step.fact for step in explanation.proof}
        reasons = [fact for fact in explainer.model.trues - shown if fact[:-1] == ("error",)]
        for reason in sorted_facts(reasons)[:_REASONS_SHOWN]:
            yield f"true: {show_atom(reason)}"


def _probe(case: Case, expected: Expectation, bounds: Bounds) -> _Outcome:
    action, now, effect = case.action, case.now, cast("Fact", expected.atom)
    result = probe(action.actor, effect, action.basis, action.extra, bounds, now=now)
    searched = result.space and result.space.text
    if result.found is None:
        return None, "the search was cut short", [f"Searched: {searched}."]
    if result.found == (expected.keyword == "reachable"):
        return _MET
    if result.action is None:
        why_not = explainer_of(action, bounds, now=now).explain(effect).lines
        lines = [f"Searched: {searched}.", "With all the messages, and nothing more:"]
        return False, "no probe reaches it", lines + why_not + why_invalid(action, bounds, now)
    own = (result.statement or "").splitlines()
    lines = [
        f"{action.actor} states" + (":" if own else " nothing more"),
        *(f"  {each}" for each in own),
    ]
    lines += [f"and adds {each.author}={each.name}" for each in result.messages]
    why = explainer_of(result.action, bounds, now=now).explain(effect).lines
    return False, "a probe reaches it", lines + why
