"""The framework's theorems, on any policy language and any runtime."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Generic

from hypothesis import strategies as st

from justact_proofs.properties import laws
from justact_proofs.properties.checks import Check, Theorem, parameters
from justact_proofs.strategies import systems
from justact_proofs.theorems import framework, runs, runtime
from justact_spec.framework.effects import Effect, effect_of
from justact_spec.framework.ontology import F, Language, M, P
from justact_spec.framework.operators import Operators
from justact_spec.runtime.configs import ComposedAction, Config, Reconfiguration
from justact_spec.runtime.updates import System, Update, chain, initial

FOR_ANY_LANGUAGE: tuple[Theorem, ...] = (
    framework.growing_refl,
    framework.growing_trans,
    framework.growing_preserves_enacted_effect,
    framework.growing_preserves_sourced,
    framework.based_implies_weak_based,
    framework.growing_may_lose_based,
    framework.prospection,
    framework.decide_via,
    framework.dec_sourced,
    runtime.payloads_contain_bases,
    runtime.dec_agreed,
    runtime.enacted_stated,
    runtime.enacted_sourced,
    runtime.reconfigs_grow,
    runtime.reachable_implies_accurate,
    runtime.updates_grow,
    runtime.permitted_to_enact_is_permitted,
)


@dataclass(frozen=True, kw_only=True)
class Instance(Generic[M, P, F]):
    """One way of filling in the framework, and what is needed to generate cases for it."""

    language: Language[M, P, F]
    messages: st.SearchStrategy[M]
    """They need only `==`."""
    compose: Callable[[Any, M, tuple[M, ...]], ComposedAction[M]]
    """Makes an action from its actor, basis and extras. It has those, and a `payload`."""
    candidate_effects: Callable[[Any], Sequence[Effect[F]]]
    """For an action, at least one effect to try, and among them all that it has."""
    operators: Operators[M, F] | None = None
    """Your own listing of effects and decision of permission, to be held to the definitions."""
    runtime: Callable[[Sequence[Update[M]]], System[M] | None] | None = None
    """Plays updates on a fresh runtime. Gives where it ends, or `None` if it refuses one."""

    def checks(self) -> list[Check]:
        """One check for each theorem that applies, and one for each law of a language."""
        return [*theorem_checks(self), *law_checks(self)]


def theorem_checks(instance: Instance[M, P, F]) -> list[Check]:
    theorems = list(FOR_ANY_LANGUAGE)
    if instance.operators is not None:
        theorems += [framework.enum_effects_of, framework.dec_permitted]
    if instance.runtime is not None:
        theorems.append(runs.runtime_refines_spec)
    return [check_of(instance, theorem) for theorem in theorems]


def law_checks(instance: Instance[M, P, F]) -> list[Check]:
    some = [check_of(instance, law) for law in laws.SOMETIMES]
    witnesses = [laws.Witness(each.theorem, each.cases, each.definitions) for each in some]
    return [*(check_of(instance, law) for law in laws.ALWAYS), *witnesses]


def check_of(instance: Instance[M, P, F], theorem: Theorem) -> Check:
    author = instance.language.author
    definitions = {
        "language": instance.language,
        "operators": instance.operators,
        "author": author,
        "compose": instance.compose,
        "run": instance.runtime or partial(chain, author, initial()),
    }
    return Check(theorem, _cases(instance, _drawn(theorem, definitions)), definitions)


def _drawn(theorem: Theorem, definitions: Mapping[str, object]) -> list[str]:
    required = [name for name, p in parameters(theorem).items() if p.default is p.empty]
    return [name for name in required if name not in definitions]


@st.composite
def _cases(draw: st.DrawFn, instance: Instance[M, P, F], names: list[str]) -> Mapping[str, object]:
    case = _Case(draw, instance)
    return {name: getattr(case, name) for name in names}


class _Case(Generic[M, P, F]):
    """Values that fit each other, under the theorems' parameter names, drawn when asked for."""

    def __init__(self, draw: st.DrawFn, instance: Instance[M, P, F]) -> None:
        self._draw = draw
        self._instance = instance
        author = instance.language.author
        self._world = draw(systems.worlds(instance.messages, author, instance.compose))

    @cached_property
    def _timeline(self) -> list[Config[M]]:
        """Sometimes, three successive configurations that the instance's own runtime reached."""
        run = self._instance.runtime
        if run is None or self._draw(st.integers(0, 2)) < 2:
            return []
        ends = [len(self.updates) // 2, len(self.updates) - 1, None]
        reached = [run(self.updates[:end]) for end in ends]
        return [system.config for system in reached if system is not None]

    def _successor(self, config: Config[M], place: int) -> Config[M]:
        if place < len(self._timeline):
            return self._timeline[place]
        return self._draw(systems.successors(self._world, config))

    @cached_property
    def action(self) -> ComposedAction[M]:
        if self._timeline and self._timeline[0].enacted:
            return self._draw(st.sampled_from(self._timeline[0].enacted))
        return self._draw(systems.actions_in(self._world))

    @property
    def other(self) -> ComposedAction[M]:
        return self._draw(systems.actions_in(self._world))

    @property
    def actor(self) -> object:
        return self._draw(st.sampled_from(self._world.agents))

    @property
    def message(self) -> M:
        return self._draw(st.sampled_from(self._world.messages))

    @property
    def extra(self) -> tuple[M, ...]:
        return tuple(self._draw(st.lists(st.sampled_from(self._world.messages), max_size=3)))

    @cached_property
    def config(self) -> Config[M]:
        if self._timeline:
            return self._timeline[0]
        return self._draw(systems.configs(self._world, self.action))

    @cached_property
    def after(self) -> Config[M]:
        return self._successor(self.config, 1)

    before = first = property(lambda self: self.config)
    second = property(lambda self: self.after)

    @property
    def third(self) -> Config[M]:
        return self._successor(self.after, 2)

    @property
    def change(self) -> Reconfiguration[M]:
        return self._draw(systems.reconfigurations(self._world))

    @property
    def candidates(self) -> Sequence[Effect[F]]:
        return self._instance.candidate_effects(self.action)

    @property
    def effect(self) -> Effect[F]:
        """An effect of an enacted action, if there is one."""
        for action in self._draw(st.permutations(self.config.enacted)):
            candidates = self._instance.candidate_effects(action)
            if real := [e for e in candidates if effect_of(self._instance.language, action, e)]:
                return self._draw(st.sampled_from(real))
        return self._draw(st.sampled_from(self.candidates))

    @cached_property
    def updates(self) -> Sequence[Update[M]]:
        return self._draw(systems.chains(self._world))

    @cached_property
    def earlier(self) -> Sequence[Update[M]]:
        return self.updates[: self._draw(st.integers(0, len(self.updates)))]

    @property
    def later(self) -> Sequence[Update[M]]:
        return self.updates[len(self.earlier) :]

    @property
    def reached(self) -> System[M] | None:
        assert self._instance.runtime is not None
        return self._instance.runtime(self.updates)
