"""Coq runs the translated spec, and gets what Python gets, on the theorems' own generators."""

import importlib
import inspect
import re
from collections import Counter
from collections.abc import Sequence
from operator import attrgetter

import hypothesis
import icontract
import pytest

from justact.errors import InputError
from justact_proofs.coq.project import REFERENCE
from justact_proofs.coq.translator.bodies import call, fit
from justact_proofs.properties.checks import settings
from justact_proofs.strategies import comparisons
from justact_proofs.strategies.annotations import arguments
from justact_spec.framework.ontology import M
from justact_spec.runtime import updates
from justact_spec.slick import semantics, values
from tests.coq.terms import PREAMBLE, Terms

CASES = 6
# Coq has these results as functions or tokens, or these arguments as tokens. Their callers are run.
THROUGH_CALLERS = {"instances", "subject", "gave", "disputed"}


def drawn(strategy, count):
    cases = []

    @settings(count, shrink=False)
    @hypothesis.given(strategy)
    def collect(case):
        cases.append(case)

    collect()
    return cases


def outcomes(project, calls):
    """For each function and its arguments: whether Coq `agrees`, `differs` or `raises`."""
    terms, questions = Terms(), []
    for function, given in calls:
        bound = inspect.signature(function).bind(**given)
        bound.apply_defaults()
        try:
            expected = fit(terms.of(function(*bound.args)))
        except icontract.ViolationError:
            expected = None
        name = f"{function.__module__.removeprefix('justact_spec.')}.{function.__name__}"
        found = call(name, *[fit(terms.of(value)) for value in bound.args])
        if name == "ledger.history.founded":
            found = f"({found} : Result (History.Ledger Agent M F))"
        elif name == "runtime.updates.initial":
            found = f"({found} : Result (Updates.System Agent A M))"
        question = f'match {found} with Raised => "agrees" | _ => "differs" end'
        questions.append(
            f"Eval vm_compute in {f'gives {found} {expected}' if expected else question}"
        )
    modules = " ".join(each.module.name for each in project.translations)
    preamble = [f"From JustAct.Generated Require {modules}.", PREAMBLE, *terms.definitions]
    answers = project.ask("\n".join(preamble), questions)
    return [re.search(r'"(\w+)"', answer)[1] for answer in answers]


def assert_agreement(project, calls):
    found = outcomes(project, calls)
    wrong = [
        (f.__name__, o, given) for (f, given), o in zip(calls, found, strict=True) if o != "agrees"
    ]
    assert not wrong, (Counter(each[:2] for each in wrong), wrong[0])


def functions(package):
    """Those of a package for whose parameters the theorems have generators."""
    for translation in REFERENCE.translations:
        if translation.module.name.startswith(package):
            module = importlib.import_module(f"justact_spec.{translation.module.name}")
            for name in translation.owed:
                function = getattr(module, name, None)
                if inspect.isfunction(function) and name not in THROUGH_CALLERS:
                    try:
                        yield function, arguments(function)
                    except InputError:
                        continue


@pytest.mark.parametrize(
    ("package", "least"), [("framework", 14), ("runtime", 13), ("ledger", 65), ("slick", 25)]
)
def test_each_function(reference, package, least):
    found = list(functions(package))
    assert len(found) >= least
    assert_agreement(reference, [(f, case) for f, cases in found for case in drawn(cases, CASES)])


def test_runs(reference):
    def run(system: updates.System[M], steps: Sequence[updates.Update[M]]): ...

    author = attrgetter("author")
    calls = [
        (updates.chain, {"author": author, "system": case["system"], "updates": case["steps"]})
        for case in drawn(arguments(run), 30)
    ]
    assert {function(**given) is None for function, given in calls} == {True, False}
    assert_agreement(reference, calls)


def test_policies_with_comparisons(reference):
    cases = drawn(comparisons.judged_policies(), 60)
    models = [semantics.model(*case) for case in cases]
    assert any(model.unknowns for model in models) and any(model.bound_exceeded for model in models)
    names = ("policy", "bounds", "now")
    calls = [(semantics.model, dict(zip(names, case, strict=True))) for case in cases]
    assert_agreement(reference, calls)


def test_the_primitives_that_read_values(reference):
    facts = drawn(comparisons.spellings(), 1000)
    kinds = Counter(value and value.kind for value in map(values.value_of, facts))
    assert len(kinds) == 4
    assert min(kinds.values()) >= 20
    assert_agreement(reference, [(values.value_of, {"atom": fact}) for fact in facts])


def test_another_answer_is_noticed(reference):
    def depth(fact):
        return semantics.depth(fact) + (fact == "deep")

    depth.__module__ = semantics.__name__
    calls = [(depth, {"fact": fact}) for fact in ("flat", "deep")]
    assert outcomes(reference, calls) == ["agrees", "differs"]
