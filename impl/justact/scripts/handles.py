"""Statements and actions as scripts see them. Facts go in and out as Slick text."""

from collections.abc import Mapping

from justact.core.knowledge import KnownAction
from justact.core.statements import Statement
from justact.errors import InputError
from justact.slick.printer import show_atom, sorted_facts
from justact_spec.slick.syntax import Fact


def fact_text(fact: Fact) -> str:
    """A fact, written so that it stays one fact inside any other Slick text."""
    return show_atom(fact) if isinstance(fact, str) else f"({show_atom(fact)})"


class _Matched:
    def __init__(self, binding: Mapping[str, Fact] | None) -> None:
        self._binding = binding or {}

    def __getitem__(self, variable: str) -> str:
        """The value of one of the pattern's variables."""
        if variable not in self._binding:
            raise InputError(f"the pattern has no variable {variable}")
        return fact_text(self._binding[variable])


class Message(_Matched):
    """A statement: its `author`, `name` and `text`."""

    def __init__(self, statement: Statement, binding: Mapping[str, Fact] | None = None) -> None:
        super().__init__(binding)
        self._statement = statement
        self.author, self.name, self.text = statement.author, statement.name, statement.text

    def __repr__(self) -> str:
        return f"<statement {self.name} by {self.author}>"


def statement_of(message: Message) -> Statement:
    if not isinstance(message, Message):
        raise InputError(
            f"expected a statement, such as `await me.state(...)` gives, not {message!r}"
        )
    return message._statement


class Deed(_Matched):
    """An enacted action: its `name`, `actor`, whether it was `permitted`, and its `effects`."""

    def __init__(self, known: KnownAction, binding: Mapping[str, Fact] | None = None) -> None:
        super().__init__(binding)
        self._known = known
        self.name, self.actor = known.name, known.opening.actor

    @property
    def permitted(self) -> bool | None:
        return self._known.verdict.permitted

    @property
    def effects(self) -> list[str]:
        return [show_atom(fact) for fact in sorted_facts(self._known.verdict.assessment.effects)]

    def __repr__(self) -> str:
        return f"<action {self.name}>"


def name_of(action: Deed) -> str:
    if not isinstance(action, Deed):
        raise InputError(f"expected an action, such as `await me.enact(...)` gives, not {action!r}")
    return action.name
