"""Coq runs the translated spec, and gets what Python gets, on the theorems' own generators."""

import importlib
import inspect
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from functools import cached_property
from operator import attrgetter

import hypothesis
import icontract
import pytest
from hypothesis import strategies as st
from hypothesis.errors import UnsatisfiedAssumption

from justact_proofs.coq.project import REFERENCE
from justact_proofs.coq.translator.bodies import call, fit
from justact_proofs.properties.checks import settings
from justact_proofs.strategies import annotations, comparisons, disputes, rows
from justact_proofs.strategies.annotations import _Reader, arguments
from justact_proofs.strategies.scenes import Scene
from justact_spec.framework.ontology import M
from justact_spec.ledger.conduct import Journal
from justact_spec.ledger.confidence import Addressing, Disclosure
from justact_spec.ledger.entries import Copy
from justact_spec.ledger.history import Ledger
from justact_spec.ledger.receipts import Receipt
from justact_spec.runtime import updates
from justact_spec.runtime.rows import sees
from justact_spec.slick import semantics, values
from tests.coq.terms import ADDRESSING, PREAMBLE, Terms

# A mark holds all earlier entries, and Coq compares them as trees: each mark doubles the work.
LARGEST = 30_000
# These take or give a binding, a function, a value or a token, and are run through their callers.
THROUGH_CALLERS = {
    *("chain", "enabled", "step", "subject", "gave", "disputed", "add", "outcome", "passes"),
    *("instances", "match_atom", "substitute", "check_holds", "ground", "consequences", "gamma"),
    *("operand_value", "side_value", "some_fact"),
    "carried_over",  # Its rules come in the order of a set.
}


class Letters(Scene):
    @cached_property
    def record(self):
        return self.draw(disputes.records(steps=1, exhibits=True))

    def signed(self, kind=object):
        if kind is not Disclosure:
            return super().signed(kind)
        letter = Disclosure(self.agent(), self.agent(), (self.message(),))
        return replace(self.asking.request, content=letter)

    def later(self):
        """Each would double the size."""
        return super().later()[:3]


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
    return [answer.removeprefix('= "').partition('"')[0] for answer in answers]


def assert_agreement(project, calls):
    found = outcomes(project, calls)
    wrong = [
        (f.__name__, o, given) for (f, given), o in zip(calls, found, strict=True) if o != "agrees"
    ]
    assert not wrong, (Counter(each[:2] for each in wrong), wrong[0])


def functions(package):
    for translation in REFERENCE.translations:
        if translation.module.name.startswith(package):
            module = importlib.import_module(f"justact_spec.{translation.module.name}")
            for name in translation.owed:
                function = getattr(module, name, None)
                if inspect.isfunction(function) and name not in THROUGH_CALLERS:
                    yield function


def size(value, known):
    if id(value) not in known:
        parts = value if isinstance(value, tuple | list) else ()
        parts = [getattr(value, f.name) for f in fields(value)] if is_dataclass(value) else parts
        known[id(value)] = value, 1 + sum(size(part, known) for part in parts)
    return known[id(value)][1]


def calls_of(package, scenes):
    """Functions share their scenes, since a history takes long to draw and for Coq to read."""
    groups = defaultdict(dict)
    for function in functions(package):
        reader, scope = _Reader(), inspect.unwrap(function).__globals__
        makers = {
            name: reader.maker(parameter.annotation, name, scope)
            for name, parameter in inspect.signature(function).parameters.items()
        }
        needs = reader.needs & {Ledger, Journal, Receipt}
        groups[frozenset(needs if needs <= {Ledger} else {Journal})][function] = makers

    @st.composite
    def calls(draw, needs):
        scene, made = Letters(draw, needs), []
        for function, makers in groups[needs].items():
            scene._latest.clear()
            with suppress(UnsatisfiedAssumption):
                made.append((function, {name: make(scene) for name, make in makers.items()}))
        return made

    made = [each for needs in groups for some in drawn(calls(needs), scenes) for each in some]
    sizes = {}
    return [(f, given) for f, given in made if size(tuple(given.values()), sizes) <= LARGEST]


@pytest.mark.parametrize(
    ("package", "scenes"), [("framework", 8), ("runtime", 10), ("ledger", 8), ("slick", 10)]
)
def test_each_function(reference, monkeypatch, package, scenes):
    monkeypatch.setitem(annotations._BY_TYPE, Addressing, lambda _: ADDRESSING)
    monkeypatch.setitem(annotations._BY_TYPE, Addressing[Copy[M]], lambda _: disputes.ADDRESSING)
    calls = calls_of(package, scenes)
    assert {function for function, _ in calls} == set(functions(package))
    assert_agreement(reference, calls)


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


def test_rows(reference):
    calls = [
        (sees, {name: getattr(read, name) for name in names} | {"subject": subject})
        for names in [("slick", "action", "reader", "holder", "asset", "register")]
        for read in drawn(rows.readings(), 12)
        if "\0" not in read.subjects
        for subject in read.subjects[:2]
    ]
    assert {function(**given) for function, given in calls} == {True, False}
    assert_agreement(reference, calls)


def test_the_primitives_that_read_values(reference):
    facts = [*drawn(comparisons.spellings(), 1000), "02027-12-31", "\u0662027-12-31"]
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
