"""All that the page can change. A form carries one sealed act, which is done at most once."""

import secrets
from collections.abc import Callable
from typing import Any, NamedTuple

from itsdangerous import BadData, URLSafeSerializer

from justact.api.agent import Agent
from justact.errors import InputError, JustActError, RefusedError
from justact.ui.history import Status

_ACTS: dict[str, Callable[..., object]] = {
    "request": lambda agent, asset, fields, note: agent.request(asset, fields, note=note),
    "grant": lambda agent, id, fields, shown: agent.grant(id, fields, expect=shown),
    "refuse": lambda agent, id, reason: agent.refuse(id, reason),
    "withdraw": lambda agent, id: agent.withdraw(id),
    "withdraw consents": lambda agent, subject: agent.withdraw_consents(subject),
    "fulfil": lambda agent, deed: agent.fulfil(deed),
}


class Act(NamedTuple):
    """Once it is done, the page says `done` at the address `then`. A failure leads `back`."""

    name: str
    arguments: list[Any]
    done: str
    then: str
    back: str


class Outcome(NamedTuple):
    status: Status
    text: str
    details: str
    address: str


class Acts:
    """Only one thread may use this at a time."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent
        self._seal = URLSafeSerializer(secrets.token_bytes(32))
        self.outcomes: dict[str, Outcome] = {}

    def sealed(self, act: Act) -> str:
        """For a form. Nothing is kept, since showing a page must change nothing."""
        return self._seal.dumps([secrets.token_hex(16), *act])

    def do(self, sealed: str) -> tuple[str, bool]:
        """Returns the key of its outcome, and whether the form had been sent before."""
        try:
            key, *fields = self._seal.loads(sealed)
        except BadData:
            raise InputError("This form is not one that the page has made.") from None
        if not (repeated := key in self.outcomes):
            act = Act(*fields)
            self.outcomes[key] = Outcome("undecided", "This may not have been done.", "", act.then)
            self.outcomes[key] = self._outcome(act)
        return key, repeated

    def _outcome(self, act: Act) -> Outcome:
        try:
            _ACTS[act.name](self._agent, *act.arguments)
        except (InputError, RefusedError) as error:
            return Outcome("violation", "That was not done.", str(error), act.back)
        except JustActError as error:
            return Outcome("undecided", "That could not be finished.", str(error), act.then)
        return Outcome("good", act.done, "", act.then)
