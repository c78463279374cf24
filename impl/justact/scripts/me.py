"""What a script can do. Every method is awaited. docs/scripts.md is the reference."""

from collections.abc import Callable
from functools import lru_cache

import msgspec

from justact.api import actions, assets, statements
from justact.api.messages import Message, PolicySource, draft, fact_of, statement_of
from justact.api.statements import Audience, receivers
from justact.core.documents import UNSIGNED
from justact.core.statements import Action, Statement
from justact.node.node import Node
from justact.node.tickets import Outcome
from justact.scripts.handles import Deed, Said
from justact.scripts.steps import Steps, Until
from justact.scripts.watching import Watcher
from justact.slick.printer import show_atom
from justact.trace.records import Crashed
from justact_spec.slick.syntax import Fact


def _shown(fact: Fact) -> str:
    """A step is known by its description, so Slick text stays as it was written."""
    return fact if isinstance(fact, str) else show_atom(fact)


class Agent(Watcher):
    """The `me` of a script."""

    def __init__(self, node: Node, steps: Steps, on_crash: Callable[[bool], None]) -> None:
        super().__init__(node, steps)
        self.name = node.name
        self._on_crash = on_crash
        self._drafts = 0

    def _draft(self, author: str, policy: PolicySource, name: str | None) -> Statement:
        if isinstance(policy, str):
            self._drafts += 1
            name = name or f"{self._steps.title}-{self._drafts}"
        return draft(author, policy, name)

    async def _outcome(self, ticket: str, description: str) -> Outcome:
        tickets = self._node.tickets
        until = Until(description, lambda: tickets.is_settled(ticket))
        taken = await self._steps.take("wait for the outcome", lambda: tickets.take(ticket), until)
        return msgspec.convert(taken, Outcome)

    async def state(
        self, policy: PolicySource, *, to: Audience = None, name: str | None = None
    ) -> Said:
        """State a message, unless it is in view already, and gossip it."""
        statement = self._draft(self.name, policy, name)

        def act() -> None:
            statements.state(self._node, statement, to)

        await self._steps.take(f"state {statement.name}", act)
        return Said._of(statement)

    async def gossip(self, what: Message | Deed, *, to: Audience = None) -> None:
        """Pass on a statement or an action."""
        node = self._node

        def act() -> None:
            if isinstance(what, Deed):
                node.control.show(what.name, receivers(to))
            else:
                statements.gossip(node, [what], [], to)

        await self._steps.take("gossip", act)

    async def forget(self, message: Message) -> None:
        node, statement = self._node, statement_of(message)

        def act() -> None:
            statements.forget(node, [message])

        free = Until("the ledger", lambda: not node.follower.is_enacting(statement))
        await self._steps.take("forget", act, free)

    async def agree(self, *agreements: Message | PolicySource) -> None:
        """Replace the agreements. This agent's signature alone must be enough for that."""
        control = self._node.control
        chosen = [
            statement_of(each) if isinstance(each, Message) else self._draft(self.name, each, None)
            for each in agreements
        ]
        new = [
            s for s, each in zip(chosen, agreements, strict=True) if not isinstance(each, Message)
        ]

        def act() -> str:
            for statement in new:
                statements.state(self._node, statement, ())
            return control.submit(control.approved(control.propose_agreements(chosen)))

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
                agreement, messages, receivers(to), force=force, signatures=unsigned
            )

        until = Until("an agreement", lambda: basis is not None or bool(ledger.now.agreements))
        return await self._enacted(await self._steps.take("enact", act, until))

    async def justify(self, effect: Fact, *, to: Audience = None) -> Deed:
        """Wait until the statements in view justify an effect, and enact the action that does."""
        # The solver is slow to load, and most scripts never search.
        from justact.search.justify import justify

        knows, wanted, shown = self._node.knows, fact_of(effect), _shown(effect)

        @lru_cache(maxsize=1)
        def among(agreed: tuple[Statement, ...], usable: tuple[Statement, ...]) -> Action | None:
            return justify(self.name, wanted, agreed, usable, knows.ledger.now.bounds).action

        def found() -> Action | None:
            return among(*map(tuple, knows.usable()))

        def act() -> str:
            action = found()
            assert action is not None
            return self._node.control.enact(action.basis, action.extra, receivers(to))

        until = Until(f"statements that justify `{shown}`", lambda: found() is not None)
        return await self._enacted(await self._steps.take(f"justify {shown}", act, until))

    async def _enacted(self, ticket: str) -> Deed:
        outcome = await self._outcome(ticket, "the ledger")
        return Deed(self._node.knows.actions[outcome.action])

    async def write(
        self, asset: Fact, data: assets.Contents, action: Deed | None = None, *, to: Audience = None
    ) -> None:
        """Keep an asset at this agent, and tell others that it is there."""
        fact, node = fact_of(asset), self._node

        def act() -> object:
            cited = actions.cite(node, "write", fact, action)
            return node.data.write(fact, assets.pieces(data), cited, receivers(to))

        await self._steps.take(f"write {_shown(asset)}", act)

    async def read(self, asset: Fact, action: Deed | None = None) -> bytes:
        """Wait until someone holds the asset and hands it over."""
        fact, node, shown = fact_of(asset), self._node, _shown(asset)

        def act() -> str:
            return node.data.read(fact, actions.cite(node, "read", fact, action))

        exists = Until(f"the asset `{shown}`", lambda: fact in node.knows.holders)
        ticket = await self._steps.take(f"read {shown}", act, exists)
        holder = node.knows.holders[fact].holder
        outcome = await self._outcome(ticket, f"{holder} to serve `{shown}`")
        assert outcome.contents is not None
        return b"".join(node.data.pieces(outcome.contents))

    async def forge(self, author: str, policy: PolicySource) -> Said:
        """A message in another's name. Only a forced action can carry it, and audits see that."""
        return Said._of(self._draft(author, policy, None))

    async def crash(self, *, restart: bool = False) -> None:
        """Go down: for good, or until nobody else can make progress."""
        node = self._node

        def act() -> None:
            node.journal.record(Crashed())
            self._on_crash(restart)

        await self._steps.take("crash", act)
        await Until("a restart", lambda: not node.knows.crashed)
