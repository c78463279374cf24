"""Statements and actions as scripts see them. Facts go in and out as Slick text."""

from collections.abc import Mapping

from justact.api.messages import Message
from justact.core.standing import KnownAction
from justact.errors import InputError
from justact.scripts.steps import Steps
from justact.slick.printer import show_atom, sorted_facts
from justact.slick.slips.quoting import show_value
from justact_spec.slick.syntax import Fact


class _Matched:
    _binding: Mapping[str, Fact] | None = None

    def __getitem__(self, variable: str) -> str:
        """The value of one of the pattern's variables."""
        if variable not in (binding := self._binding or {}):
            raise InputError(f"the pattern has no variable {variable}")
        return show_value(binding[variable])


class Said(Message, _Matched):
    """A statement, with the values that made it match."""

    def __repr__(self) -> str:
        return f"<statement {self.name} by {self.author}>"


class Deed(_Matched):
    """An enacted action: its `name`, `actor`, whether it was `permitted`, and its `effects`."""

    def __init__(
        self, known: KnownAction, steps: Steps, binding: Mapping[str, Fact] | None = None
    ) -> None:
        self._binding = binding
        self._known, self._steps = known, steps
        self.name, self.actor = known.name, known.opening.actor

    @property
    def permitted(self) -> bool | None:
        with self._steps.holding_node():
            return self._known.verdict.permitted

    @property
    def lapsed(self) -> bool:
        with self._steps.holding_node():
            return self._known.lapsed

    @property
    def effects(self) -> list[str]:
        with self._steps.holding_node():
            effects = self._known.verdict.assessment.effects
        return list(map(show_atom, sorted_facts(effects)))

    def __repr__(self) -> str:
        return f"<action {self.name}>"
