"""Putting one question to the extracted model, the spec and the implementation.

Each function returns what it saw, so that a test can tell that its cases were worth asking about.
Definitions are reached through their modules, where a planted fault can replace them.
"""

from dataclasses import fields, is_dataclass, replace
from fractions import Fraction
from functools import cache
from operator import attrgetter
from types import SimpleNamespace

import hypothesis
from hypothesis import strategies as st

from justact.core import judge
from justact.core.spec_terms import spec_action, spec_message
from justact.slick import engine
from justact.slick import values as read_values
from justact_proofs import adapters
from justact_proofs.coq.driver import Judgement
from justact_proofs.properties.checks import settings
from justact_proofs.properties.sides import as_action, as_statement
from justact_proofs.strategies import comparisons, messages, policies, systems
from justact_proofs.strategies.policies import SMALL_BOUNDS
from justact_proofs.theorems.slick import reader_accepts
from justact_spec.framework import permission
from justact_spec.runtime import configs
from justact_spec.runtime import messages as spec_messages
from justact_spec.runtime import updates as spec_updates
from justact_spec.runtime.messages import Action, Message, Slick
from justact_spec.slick import safety, semantics, values
from justact_spec.slick.syntax import DEFAULT_BOUNDS

author_of = attrgetter("author")


class Disagreement(AssertionError):
    pass


def agree(question, coq, **others):
    dissenters = {side: answer for side, answer in others.items() if answer != coq}
    if dissenters:
        answers = "".join(f"\n{side}: {a}" for side, a in {"Coq": coq, **dissenters}.items())
        raise Disagreement(
            f"Coq differs from the {' and the '.join(dissenters)}{answers}\n{question}"
        )


def in_core_terms(value):
    """A system or an update, with each message as the implementation receives it."""
    if isinstance(value, Message):
        return as_statement(value)
    if isinstance(value, Action):
        return as_action(value)
    if isinstance(value, tuple):
        return tuple(map(in_core_terms, value))
    if is_dataclass(value):
        return replace(
            value, **{f.name: in_core_terms(getattr(value, f.name)) for f in fields(value)}
        )
    return value


def compare_value(coq, fact):
    expected, read = coq.value_of(fact), read_values.value_of(fact)
    computed = read and (values.Kind(read.kind.split()[1]), Fraction(read.amount, read_values.ONE))
    agree(fact, expected, spec=values.value_of(fact), implementation=computed)
    return expected


def compare_model(coq, policy, bounds, now=None):
    expected = coq.model(policy, bounds, now)
    computed = engine.evaluate(policy, bounds, now)
    agree(
        (policy, bounds, now),
        expected,
        spec=semantics.model(policy, bounds, now),
        implementation=semantics.Model(computed.trues, computed.unknowns, computed.bound_exceeded),
    )
    agree((policy, bounds), "error" not in expected.trues, implementation=computed.valid)
    return expected


def spec_judgement(config, action, bounds):
    # Three of the criteria ask for the same validity, which is slow to find.
    slick = Slick(bounds)
    language = SimpleNamespace(extract=slick.extract, valid=cache(slick.valid))
    return Judgement(
        spec_messages.effects(slick, action),
        permission.valid_act(language, action),
        permission.sourced(config, action),
        configs.explicitly_sourced(config, action),
        permission.based(config, action),
        permission.permitted(language, config, action),
        configs.permitted_to_enact(language, config, action),
    )


def _compare_with_verdict(coq, config, action, bounds, verdict):
    """The implementation has the auditor's `sourced` and `permitted`, and not the paper's."""
    expected = coq.judge(config, action, bounds)
    computed = expected._replace(
        effects=frozenset((fact[0], fact) for fact in verdict.assessment.effects),
        valid_act=verdict.valid,
        explicitly_sourced=verdict.sourced,
        based=verdict.based,
        permitted_to_enact=verdict.permitted,
    )
    spec = spec_judgement(config, action, bounds)
    agree((config, action), expected, spec=spec, implementation=computed)
    return expected


def compare_judgement(coq, config, action):
    verdict = judge.judge(*in_core_terms((action, config.explicit, config.agreed)), SMALL_BOUNDS)
    return _compare_with_verdict(coq, config, action, SMALL_BOUNDS, verdict)


def compare_verdict(coq, action, stated, agreements):
    """The same for an action in the implementation's terms, under the default bounds."""
    config = configs.Config((), *(tuple(map(spec_message, ms)) for ms in (stated, agreements)))
    verdict = judge.judge(action, stated, agreements)
    return _compare_with_verdict(coq, config, spec_action(action), DEFAULT_BOUNDS, verdict)


def compare_step(coq, system, update):
    expected = coq.step(system, update)
    after = adapters.apply(author_of, *in_core_terms((system, update)))
    agree(
        (system, update),
        in_core_terms(expected),
        spec=in_core_terms(spec_updates.step(author_of, system, update)),
        implementation=after,
    )
    return expected


def compare_chain(coq, chain):
    expected = coq.chain(chain)
    agree(
        chain,
        in_core_terms(expected),
        spec=in_core_terms(spec_updates.chain(author_of, spec_updates.initial(), chain)),
        implementation=adapters.chain(author_of, spec_updates.initial(), in_core_terms(chain)),
    )
    return expected


def compare_run(coq, chain):
    """Goes on after a refusal, and judges each action that is enacted."""
    system, steps = spec_updates.initial(), []
    for update in chain:
        after = compare_step(coq, system, update)
        if after is not None and isinstance(update, configs.Enact):
            compare_judgement(coq, system.config, update.action)
        steps.append((type(update).__name__, after is not None))
        system = after or system
    compare_chain(coq, chain)
    return steps


def compare_safety(coq, rule):
    expected = coq.safe(rule)
    agree(rule, expected, spec=safety.safe(rule), implementation=reader_accepts(rule))
    return expected


def _on_generated(compare, cases, examples):
    def attempt_all(coq, shrink=True):
        seen = {}

        @hypothesis.seed(0)
        @settings(examples, shrink)
        @hypothesis.given(cases)
        def attempt(case):
            if case not in seen:
                seen[case] = compare(coq, *case)

        attempt()
        return seen

    return attempt_all


_worlds = systems.worlds(messages.messages(), author_of, Action)


@st.composite
def _actions_in_configs(draw):
    world = draw(_worlds)
    action = draw(systems.actions_in(world))
    return draw(systems.configs(world, action) | systems.configs(world)), action


_rules = st.one_of(policies.any_rules(), policies.safe_rules(), comparisons.comparing_rules())
_runs = _worlds.flatmap(lambda world: systems.chains(world, longest=20))

on_policies = _on_generated(compare_model, policies.bounded_policies(), 3000)
on_comparisons = _on_generated(compare_model, comparisons.judged_policies(), 750)
on_values = _on_generated(compare_value, st.tuples(comparisons.spellings()), 2000)
on_rules = _on_generated(compare_safety, st.tuples(_rules), 400)
on_actions = _on_generated(compare_judgement, _actions_in_configs(), 400)
on_runs = _on_generated(compare_run, st.tuples(_runs), 600)
