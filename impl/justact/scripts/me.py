"""What a script can do. Every method is awaited. docs/scripts.md is the reference."""

import re
from collections.abc import Callable, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import TypeAlias

import msgspec

from justact.core.documents import UNSIGNED
from justact.core.statements import Statement
from justact.errors import InputError
from justact.node.node import Node
from justact.node.tickets import Outcome
from justact.scripts.handles import Deed, Message, name_of, statement_of
from justact.scripts.justifier import Justifier
from justact.scripts.steps import Steps, Until
from justact.scripts.watching import Watcher
from justact.slick.reader import parse_fact
from justact.slick.source import read_source
from justact.trace.records import Crashed

Audience: TypeAlias = str | Sequence[str] | None
"""One agent, several, or `None` for everyone."""

PolicySource: TypeAlias = str | PathLike[str]
"""Slick text, or the path of a file that holds it."""


def _names(to: Audience) -> Sequence[str] | None:
    return [to] if isinstance(to, str) else to


class Agent(Watcher):
    """The `me` of a script."""

    def __init__(self, node: Node, steps: Steps, on_crash: Callable[[bool], None]) -> None:
        super().__init__(node, steps)
        self.name = node.name
        self._on_crash = on_crash
        self._drafts = 0

    def _draft(self, author: str, policy: PolicySource, name: str | None) -> Statement:
        if isinstance(policy, str):
            if re.fullmatch(r"\S+\.slick", policy):
                raise InputError(
                    f"a `str` is Slick text; for a file, pass pathlib.Path({policy!r})"
                )
            self._drafts += 1
            statement = Statement(author, policy, name or f"{self._steps.title}-{self._drafts}")
        else:
            text = read_source(fspath(policy)).text
            statement = Statement(author, text, name or Path(policy).name)
        if statement.problem:
            raise InputError(statement.problem)
        return statement

    async def _outcome(self, ticket: str, description: str) -> Outcome:
        tickets = self._node.tickets
        until = Until(description, lambda: tickets.is_settled(ticket))
        taken = await self._steps.take("wait for the outcome", lambda: tickets.take(ticket), until)
        return msgspec.convert(taken, Outcome)

    async def state(
        self, policy: PolicySource, *, to: Audience = None, name: str | None = None
    ) -> Message:
        """State a message, unless it is in view already, and gossip it."""
        statement, control = self._draft(self.name, policy, name), self._node.control

        def act() -> None:
            audience = self._node.post.audience(_names(to))
            if control.needs_stating(statement):
                control.state(statement)
            if audience or to is None:
                control.gossip(statement, _names(to))

        await self._steps.take(f"state {statement.name}", act)
        return Message(statement)

    async def gossip(self, what: Message | Deed, *, to: Audience = None) -> None:
        """Pass on a statement or an action."""
        control = self._node.control
        if isinstance(what, Deed):
            await self._steps.take("gossip", lambda: control.show(what.name, _names(to)))
        else:
            await self._steps.take("gossip", lambda: control.gossip(statement_of(what), _names(to)))

    async def forget(self, message: Message) -> None:
        node, statement = self._node, statement_of(message)
        free = Until("the ledger", lambda: not node.follower.is_enacting(statement))
        await self._steps.take("forget", lambda: node.control.forget(statement), free)

    async def agree(self, *agreements: Message) -> None:
        """Replace the agreements. This agent's signature alone must be enough for that."""
        control, statements = self._node.control, list(map(statement_of, agreements))

        def act() -> str:
            return control.submit(control.approved(control.propose_agreements(statements)))

        await self._outcome(await self._steps.take("agree", act), "the ledger")

    async def enact(
        self,
        *extra: Message,
        basis: Message | None = None,
        to: Audience = None,
        force: bool = False,
    ) -> Deed:
        """Enact an action. Without a `basis`, wait for agreements and take the first."""
        ledger, messages = self._node.knows.ledger, list(map(statement_of, extra))

        def act() -> str:
            agreement = ledger.now.agreements[0] if basis is None else statement_of(basis)
            unsigned = dict.fromkeys([agreement, *messages], UNSIGNED) if force else None
            return self._node.control.enact(
                agreement, messages, _names(to), force=force, signatures=unsigned
            )

        until = Until("an agreement", lambda: basis is not None or bool(ledger.now.agreements))
        return await self._enacted(await self._steps.take("enact", act, until))

    async def justify(self, effect: str, *, to: Audience = None) -> Deed:
        """Wait until the statements in view justify an effect, and enact the action that does."""
        search = Justifier(self._node.knows, parse_fact(effect))

        def act() -> str:
            action = search.action()
            assert action is not None
            return self._node.control.enact(action.basis, action.extra, _names(to))

        until = Until(f"statements that justify `{effect}`", lambda: search.action() is not None)
        return await self._enacted(await self._steps.take(f"justify {effect}", act, until))

    async def _enacted(self, ticket: str) -> Deed:
        outcome = await self._outcome(ticket, "the ledger")
        return Deed(self._node.knows.actions[outcome.action])

    async def write(
        self, asset: str, data: bytes | str, action: Deed, *, to: Audience = None
    ) -> None:
        """Keep an asset at this agent, and tell others that it is there."""
        fact = parse_fact(asset)
        if not isinstance(data, bytes | str):
            raise InputError(f"an asset holds bytes or text, not {type(data).__name__}")
        contents = data.encode() if isinstance(data, str) else data
        await self._steps.take(
            f"write {asset}",
            lambda: self._node.data.write(fact, [contents], name_of(action), _names(to)),
        )

    async def read(self, asset: str, action: Deed) -> bytes:
        """Wait until someone holds the asset and hands it over."""
        fact, node = parse_fact(asset), self._node
        exists = Until(f"the asset `{asset}`", lambda: fact in node.knows.holders)
        ticket = await self._steps.take(
            f"read {asset}", lambda: node.data.read(fact, name_of(action)), exists
        )
        holder = node.knows.holders[fact].holder
        outcome = await self._outcome(ticket, f"{holder} to serve `{asset}`")
        assert outcome.contents is not None
        return b"".join(node.data.pieces(outcome.contents))

    async def forge(self, author: str, policy: PolicySource) -> Message:
        """A message in another's name. Only a forced action can carry it, and audits see that."""
        return Message(self._draft(author, policy, None))

    async def crash(self, *, restart: bool = False) -> None:
        """Go down: for good, or until nobody else can make progress."""
        node = self._node

        def act() -> None:
            node.journal.record(Crashed())
            self._on_crash(restart)

        await self._steps.take("crash", act)
        await Until("a restart", lambda: not node.knows.crashed)
