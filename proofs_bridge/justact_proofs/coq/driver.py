"""Asking the model that was extracted from Coq, in the spec's terms."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple

from justact_proofs.coq import wire
from justact_proofs.coq.project import CoqError, Project
from justact_spec.framework.effects import Effect
from justact_spec.runtime.configs import Config
from justact_spec.runtime.messages import Action, Message
from justact_spec.runtime.updates import System, Update
from justact_spec.slick.semantics import Model
from justact_spec.slick.syntax import Bounds, Fact, Policy, Rule
from justact_spec.slick.values import Moment, Value


class Judgement(NamedTuple):
    """The spec's definitions of these names, for one action in one configuration."""

    effects: frozenset[Effect[Fact]]
    valid_act: bool
    sourced: bool
    explicitly_sourced: bool
    based: bool
    permitted: bool
    permitted_to_enact: bool


class Driver:
    """One method for each definition that the driver can run."""

    def __init__(self, requests: IO[str], answers: IO[str]) -> None:
        self._requests = requests
        self._answers = answers

    def _ask(self, *request: wire.Tree) -> wire.Tree:
        with suppress(BrokenPipeError):
            print(wire.write_tree(request), file=self._requests, flush=True)
        answer = self._answers.readline()
        if not answer.endswith("\n"):
            raise CoqError(f"the extracted model stopped before it answered `{request[0]}`")
        return wire.read_tree(answer)

    def default_bounds(self) -> Bounds:
        return Bounds(*map(int, self._ask("default_bounds")))

    def safe(self, rule: Rule) -> bool:
        return wire.to_bool(self._ask("safe", wire.of_rule(rule)))

    def value_of(self, fact: Fact) -> Value | None:
        value = self._ask("value_of", wire.of_atom(fact))
        return wire.to_value(*value) if value else None

    def demand(self, fact: Fact, time: int) -> tuple[Fact, Fact, int] | None:
        for agent, deed, due in self._ask("demand", fact, wire.of_moment(time)):
            return agent, deed, int(due, 2)
        return None

    def erasure(self, effect: Fact) -> wire.Tree:
        return self._ask("erasure", effect)

    def model(self, policy: Policy, bounds: Bounds, now: Moment = None) -> Model:
        rules = list(map(wire.of_rule, policy))
        trues, unknowns, exceeded = self._ask(
            "model", rules, list(map(str, bounds)), wire.of_moment(now)
        )
        return Model(frozenset(trues), frozenset(unknowns), wire.to_bool(exceeded))

    def judge(
        self, config: Config[Message], action: Action, bounds: Bounds, now: Moment = None
    ) -> Judgement:
        effects, *criteria = self._ask(
            "judge",
            wire.of_config(config),
            wire.of_action(action),
            list(map(str, bounds)),
            wire.of_moment(now),
        )
        return Judgement(frozenset(effects), *map(wire.to_bool, criteria))

    def step(self, system: System[Message], update: Update[Message]) -> System[Message] | None:
        after = self._ask("step", wire.of_system(system), wire.of_update(update))
        return wire.to_system(*after) if after else None

    def chain(self, updates: Sequence[Update[Message]]) -> System[Message] | None:
        """Starts from the initial system."""
        after = self._ask("chain", list(map(wire.of_update, updates)))
        return wire.to_system(*after) if after else None


@contextmanager
def extracted_model(project: Project) -> Iterator[Driver]:
    """Build the project's driver, and keep it running meanwhile."""
    with project.running("build/driver") as (requests, answers):
        yield Driver(requests, answers)
