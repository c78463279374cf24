"""What a script can do. Every method is awaited. docs/scripts.md shows it at work."""

from collections.abc import Callable, Generator
from contextlib import closing

import msgspec

from justact.api import actions, assets, duties, governance, searches, statements
from justact.api.messages import Message, Names, PolicySource, draft, fact_of, statement_of
from justact.api.statements import Audience, receivers
from justact.auditing.results import Duty
from justact.core.statements import Action, Statement
from justact.node.node import Node
from justact.node.tickets import Outcome
from justact.scripts.handles import Deed, Said
from justact.scripts.steps import Steps, Until
from justact.scripts.watching import Watcher, with_node
from justact.signing.encoding import as_fact
from justact.slick.printer import show_atom
from justact.slick.values import SECOND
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

    @with_node
    async def state(
        self,
        policy: PolicySource,
        *,
        to: Audience = None,
        name: str | None = None,
        replace: Message | None = None,
        only: Names = (),
        force: bool = False,
    ) -> Said:
        """State a message, unless it is in view already, and gossip it."""
        statement = self._draft(self.name, policy, name)
        statements.check_before_signing(self._node, statement, force)
        if replace is not None:
            statements.check_replacement(self._node, statement, to, only, force)
            await self.withdraw(replace)

        def act() -> None:
            statements.state(self._node, statement, to, only)

        await self._steps.take(f"state {statement.name}", act)
        return Said._of(statement)

    @with_node
    async def withdraw(self, *messages: Message) -> None:
        """Take back its own statements."""
        await self._entered("withdraw", lambda: statements.withdraw(self._node, messages)[0])

    @with_node
    async def vouch(
        self,
        fact: Fact,
        *grounds: Message,
        to: Audience = None,
        only: Names = (),
        name: str | None = None,
        force: bool = False,
    ) -> Said:
        """State a fact that follows from statements in view, without showing them."""
        statement = self._draft(self.name, statements.bare(fact), name)

        def act() -> None:
            statements.vouch(self._node, statement, grounds, to, only, force)

        await self._steps.take(f"vouch {statement.name}", act)
        return Said._of(statement)

    @with_node
    async def duties(self) -> tuple[Duty, ...]:
        """The duties of its own actions."""
        rows = await self._steps.take("list the duties", lambda: duties.listed(self._node))
        return tuple(Duty(**row | {"deed": as_fact(row["deed"])}) for row in rows)

    @with_node
    async def fulfil(self, deed: Fact) -> None:
        """Declare its duties with this deed done."""
        fact = fact_of(deed)
        await self._entered(f"fulfil {_shown(deed)}", lambda: duties.fulfil(self._node, fact))

    @with_node
    async def erase(self, *names: Fact) -> None:
        """Delete all that its node keeps of these assets, and fulfil its duties to."""
        facts = list(map(fact_of, names))
        await self._entered("erase", lambda: duties.erase(self._node, facts))

    async def _entered(self, description: str, act: Callable[[], str | None]) -> None:
        if ticket := await self._steps.take(description, act):
            await self._outcome(ticket, "the ledger")

    @with_node
    async def gossip(
        self, what: Message | Deed, *, to: Audience = None, force: bool = False
    ) -> None:
        """Pass on a statement or an action. With `force` it may leak, which audits see."""
        node = self._node

        def act() -> None:
            if isinstance(what, Deed):
                node.control.show(what.name, receivers(to))
            elif force:
                node.control.gossip(statement_of(what), receivers(to), force=True)
            else:
                statements.gossip(node, [what], [], to)

        await self._steps.take("gossip", act)

    @with_node
    async def forget(self, message: Message) -> None:
        node, statement = self._node, statement_of(message)

        def act() -> None:
            statements.forget(node, [message])

        free = Until("the ledger", lambda: not node.follower.is_enacting(statement))
        await self._steps.take("forget", act, free)

    @with_node
    async def agree(self, *agreements: Message | PolicySource, force: bool = False) -> None:
        """Replace the agreements. This agent's signature alone must be enough for that."""
        node, chosen = self._node, []
        for each in agreements:
            if isinstance(each, Message):
                chosen.append(statement_of(each))
            else:
                chosen.append(self._draft(statements.agreements_author(node.knows), each, None))
                statements.check_before_signing(node, chosen[-1], force)
        await self._entered("agree", lambda: governance.agree(node, chosen, force)[0])

    @with_node
    async def enact(
        self,
        *extra: Message,
        basis: Message | None = None,
        to: Audience = None,
        force: bool = False,
    ) -> Deed:
        """Enact an action. Without a `basis`, wait for agreements and take the first."""
        ledger, messages = self._node.knows.ledger, tuple(map(statement_of, extra))

        def act() -> str:
            agreement = ledger.now.agreements[0] if basis is None else statement_of(basis)
            action = Action(self.name, agreement, messages)
            return actions.enact(self._node, action, to, force=force, forging=force)

        until = Until("an agreement", lambda: basis is not None or bool(ledger.now.agreements))
        return await self._enacted(await self._steps.take("enact", act, until))

    @with_node
    async def justify(self, effect: Fact, *, to: Audience = None) -> Deed:
        """Wait until the statements in view justify an effect, and enact the action that does."""
        node, wanted, shown = self._node, fact_of(effect), _shown(effect)
        chosen: Action | None = None
        searched: object = None

        def found() -> bool:
            nonlocal chosen, searched
            (agreed, usable), now = node.knows.usable(), actions.time_of(node)
            # To the second, or a real clock would have it search again at every look.
            terms = (agreed, usable, node.knows.ledger.now.bounds, now and now - now % SECOND)
            if terms != searched:
                with self._steps.lending_node():
                    chosen, searched = searches.dutiful_action(wanted, self.name, *terms), terms
            return chosen is not None and actions.is_at_hand(node.knows, chosen)

        def act() -> str:
            assert chosen is not None
            return actions.enact(node, chosen, to)

        until = Until(f"statements that justify `{shown}`", found)
        return await self._enacted(await self._steps.take(f"justify {shown}", act, until))

    async def _enacted(self, ticket: str) -> Deed:
        outcome = await self._outcome(ticket, "the ledger")
        return Deed(self._node.knows.actions[outcome.action], self._steps)

    @with_node
    async def write(
        self,
        asset: Fact,
        data: assets.Contents,
        action: Deed | None = None,
        *,
        to: Audience = None,
        whole: bool = False,
    ) -> None:
        """Keep an asset at this agent, and tell others that it is there. See `Agent.write`."""
        fact, node = fact_of(asset), self._node

        def pieces() -> Generator[bytes, None, None]:
            with self._steps.lending_node():
                yield from assets.pieces(data)

        def act() -> object:
            cited = actions.cite(node, "write", fact, action)
            with closing(pieces()) as slowly:
                return node.data.write(fact, slowly, cited, receivers(to), whole=whole).ticket

        if isinstance(ticket := await self._steps.take(f"write {_shown(asset)}", act), str):
            await self._outcome(ticket, "the ledger")

    @with_node
    async def read(self, asset: Fact, action: Deed | None = None, *, force: bool = False) -> bytes:
        """Wait until someone holds the asset and hands it over."""
        fact, node, shown = fact_of(asset), self._node, _shown(asset)

        def act() -> str:
            return node.reads.start(fact, actions.cite(node, "read", fact, action), force=force)

        exists = Until(f"the asset `{shown}`", lambda: fact in node.knows.holders)
        ticket = await self._steps.take(f"read {shown}", act, exists)
        holding = node.knows.holders.get(fact)
        holder = holding.holder if holding else "its holder"
        outcome = await self._outcome(ticket, f"{holder} to serve `{shown}`")
        assert outcome.contents is not None
        if outcome.contents not in node.knows.versions.get(fact, ()):
            return b""  # It runs again after a crash, and has erased the asset since.
        with self._steps.lending_node():
            return b"".join(node.data.pieces(outcome.contents))

    async def forge(self, author: str, policy: PolicySource) -> Said:
        """A message in another's name. Only a forced action can carry it, and audits see that."""
        return Said._of(self._draft(author, policy, None))

    @with_node
    async def crash(self, *, restart: bool = False) -> None:
        """Go down: for good, or until nobody else can make progress."""
        node = self._node

        def act() -> None:
            node.journal.record(Crashed())
            self._on_crash(restart)

        await self._steps.take("crash", act)
        await Until("a restart", lambda: not node.knows.crashed)
