"""Real nodes that take on duties, share confidential statements and vouch, while time passes.

Each public method is a step, and its seed makes all its choices.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

from msgspec.structs import replace

from justact.api import duties as api
from justact.api.export import Exportable, hidden_in
from justact.auditing.recheck.dialect import SLICK
from justact.auditing.recheck.symbolic import ADDRESSING, citation_of
from justact.core import documents
from justact.core.documents import Citation
from justact.core.statements import Statement
from justact.errors import RefusedError
from justact.node.letters import News, Show
from justact.node.mailings import for_relaying
from justact.node.node import Node
from justact.slick.printer import show_atom
from justact.trace.records import Quoted
from justact.trace.redaction import redacted
from justact_proofs import theorems
from justact_proofs.machines.scenarios import accepts, seeded
from justact_proofs.machines.shadow import AGENTS
from justact_proofs.machines.watch import Watch
from justact_proofs.strategies import stock
from justact_proofs.strategies.duties import DEEDS, DEMANDING, SUPPORTING, VOUCHED
from justact_proofs.strategies.ledgers import Copy
from justact_spec.ledger import accesses, confidence, duties, verdicts, vouching
from justact_spec.ledger.entries import Mark, Opening
from justact_spec.runtime.configs import Agree, Config
from justact_spec.runtime.updates import Gossip, System

AGREEMENT = Statement(AGENTS[0], "A reads data if actor A. A writes data if actor A.", "terms")


class Confidants(Watch):
    FIRST, LAST = ("enact",), ("export", "audit", "catch_up")

    def __init__(self) -> None:
        """There is an agreement, and each agent holds the asset."""
        super().__init__()
        control = self.system.nodes[AGENTS[0]].control
        self.system.stated(AGREEMENT, control.state(AGREEMENT))
        control.submit(control.approved(control.propose_agreements([AGREEMENT])))
        self.settle()
        for name, node in self.system.nodes.items():
            node.control.enact(AGREEMENT, [], ())
            self.settle()
            node.data.write("data", [b"data"], f"{name} 1", ())
            self.settle()

    def _node(self) -> Node:
        return self.system.nodes[self.dice.choice(AGENTS)]

    def _others(self, node: Node) -> list[str]:
        return self.dice.sample(
            [name for name in AGENTS if name != node.name], self.dice.randint(1, 2)
        )

    def _discreet(self, node: Node, copies: Sequence[Copy], to: Sequence[str]) -> bool:
        told = [Gossip(node.name, name, copy) for name in to for copy in copies]
        return all(confidence.discreet(ADDRESSING, each) for each in told)

    def _state(self, written: Sequence[tuple[str, str]], reader: Node | None = None) -> Statement:
        """Its author sends it to the reader, if there is one. Often it is not for everyone."""
        statement = Statement(*self.dice.choice(written), "note")
        node = self.system.nodes[statement.author]
        named = {(reader or self._node()).name, *self.dice.sample(AGENTS, self.chance(0.7))}
        only = sorted(named) if self.chance(0.5) else []
        cited = node.control.own_copy(statement, only) or node.control.state(
            statement, audience=only
        )
        self.expect("the audience", {*cited.audience}, {*only, node.name} if only else set())
        self.system.stated(statement, cited)
        if reader:
            node.control.gossip(statement, [reader.name], cited)
            self.settle()
        return statement

    def _held(self, node: Node) -> tuple[Statement, Citation]:
        """A copy in view: mostly a confidential one."""
        held = [(each, cited) for each in node.knows.view for cited in node.knows.copies[each]]
        return self.dice.choice([pair for pair in held if pair[1].audience] * 5 + held)

    def _action(self, own: bool = True) -> tuple[Node, str, list[Copy]]:
        """A recent action, what it carries, and its actor or else any node that knows it."""
        names = [*self.system.places]
        name = self.dice.choice(names[len(AGENTS) :][-2:] * 5 + names[-3:])
        knowing = [node for node in self.system.nodes.values() if name in node.knows.actions]
        node = self.system.nodes[name.split()[0]] if own else self.dice.choice(knowing)
        return (
            node,
            name,
            [self.system.copies[c] for c in node.knows.actions[name].opening.citations],
        )

    @seeded
    def state(self) -> None:
        self._state(SUPPORTING + DEMANDING)

    @seeded
    def gossip(self) -> None:
        statement, cited = self._held(node := self._node())
        to = self._others(node)
        sent = accepts(lambda: node.control.gossip(statement, to, cited))
        self.expect("the node gossips", sent, self._discreet(node, [self.system.copies[cited]], to))

    @seeded
    def whisper(self) -> None:
        """A member sends a copy or an action by hand: to anyone, with any disclosure or none."""
        system, some = self.system, [self._action(own=False) for _ in range(4)]
        node, action, copies = max(
            some, key=lambda a: len(confidence.confidential(ADDRESSING, a[2]))
        )
        receiver, third = system.nodes[self._others(node)[0]], self._others(node)[0]
        if self.chance(0.5):
            self._state(SUPPORTING, node)
            statement, cited = self._held(node)
            node.control.gossip(statement, [receiver.name], cited, force=True)
            action, copies = "", [system.copies[cited]]
        else:
            opening = node.knows.actions[action].opening
            node.post.send(
                [receiver.name], Show(opening), node.knows.texts_of(opening), durable=True
            )

        def is_known() -> bool:
            knows = receiver.knows
            return action in knows.actions if action else cited in knows.copies.get(statement, ())

        (letter,) = map(system.opened, system.take_post())
        said, signer = letter.disclosure, node.name
        if said and self.chance(0.5):
            flaws = [replace(said, receiver=node.name), replace(said, copies=()), said]
            signer = third if (said := self.dice.choice(flaws)) is letter.disclosure else signer
            signed = system.nodes[signer].identity.signed(
                replace(said, signature=documents.UNSIGNED)
            )
            said = None if self.chance(0.3) else signed
        was_known = is_known()
        self.rumours += [Gossip(node.name, receiver.name, copy) for copy in copies]
        self.seen |= {(receiver.name, copy): None for copy in copies}
        system.sandbox.network.deliver(system.sealed(replace(letter, disclosure=said)))
        self.settle()
        shown = system.disclosure(said, signer) if said else None
        real = confidence.Disclosure(
            node.name, receiver.name, confidence.confidential(ADDRESSING, copies)
        )
        admitted = confidence.admits(ADDRESSING, system.ledger, real, shown)
        self.expect("the receiver takes it in", is_known(), was_known or admitted)
        self.kept += [shown] if shown and shown.content == real else []

    @seeded
    def propose(self) -> None:
        statement, _ = self._held(node := self._node())
        with suppress(RefusedError):
            entry = node.control.propose_agreements([statement]).entry
            assert isinstance(entry, documents.AgreementsChange)
            change = Agree(tuple(self.system.copies[cited] for cited in entry.agreements))
            self.expect("the node proposes it", True, confidence.discreet(ADDRESSING, change))

    @seeded
    def enact(self) -> None:
        """A node refuses a duty that is due already, and to show an action to an outsider."""
        system, node = self.system, self._node()
        more = [self._state(SUPPORTING, node) for _ in range(self.dice.choice([0, 0, 1, 2]))]
        extra = [self._state(DEMANDING, node), *more, *[self._held(node)[0]] * self.chance(0.3)]
        to, now = self._others(node) * self.chance(0.4), system.sandbox.now
        copies = [system.copies[node.knows.best(m, to).citation] for m in (AGREEMENT, *extra)]
        opening = Opening(node.name, None, copies[0], tuple(copies[1:]))
        in_time = all(
            now < duty.due for _, duty in duties.demands(SLICK, system.ledger, opening, now)
        )
        fine = verdicts.permits(SLICK, system.ledger, opening, now) and self._discreet(
            node, copies, to
        )
        force = fine and self.chance(0.3)
        enacted = accepts(lambda: node.control.enact(AGREEMENT, extra, to, force=force))
        self.expect("the node enacts", enacted, fine and (in_time or force))

    @seeded
    def show(self) -> None:
        node, name, copies = self._action(own=False)
        to = self._others(node)
        shown = accepts(lambda: node.control.show(name, to))
        self.expect("the node shows the action", shown, self._discreet(node, copies, to))

    def _allows(self, node: Node, name: str, verb: str) -> bool:
        system, access = self.system, (node.name, (node.name, verb, "data"))
        return accesses.allows(
            SLICK, system.ledger, system.places[name], access, system.sandbox.now
        )

    @seeded
    def write(self) -> None:
        node, name, copies = self._action()
        to = self._others(node)
        allowed = self._allows(node, name, "writes") and self._discreet(node, copies, to)
        wrote = accepts(lambda: node.data.write("data", [b"more"], name, to))
        self.expect("the node writes", wrote, allowed)
        self.holders |= {node.name} if wrote else set()

    @seeded
    def read(self) -> None:
        """While the request travels, time may pass or a statement may be withdrawn."""
        node, name, copies = self._action()
        holder, force = self._others(node)[0], self.chance(0.8)
        if self.chance(0.6):
            self._wait()
            self.settle()
        allowed = (force or self._allows(node, name, "reads")) and self._discreet(
            node, copies, [holder]
        )
        asked = accepts(lambda: node.reads.start("data", name, holder, force=force))
        self.expect("the node asks", asked, allowed)
        self.flush(node.name)
        if self.chance(0.5):
            self._withdraw()

    @seeded
    def fulfil(self) -> None:
        """Sometimes with a clock that was set back."""
        system, (node, name, _) = self.system, self._action()
        deeds, now = self.dice.sample(DEEDS, 3), system.sandbox.now
        system.sandbox.now -= stock.FIVE_MINUTES * self.dice.choice([0, 1, 1000])
        node.control.fulfil(deeds)
        system.sandbox.now = now
        self.flush(node.name)
        for duty in duties.duties(SLICK, system.ledger, at := system.places[name]):
            done = duties.fulfilment(system.ledger, at, duty.deed) is not None
            self.expect("the duty is fulfilled", done or duty.deed not in deeds, True)

    @seeded
    def erase(self) -> None:
        """Mostly, the agent then asks for the asset again."""
        system, (node, name, _) = self.system, self._action()
        versions = [*node.knows.versions.get("data", ())]
        if accepts(lambda: api.erase(node, ["data"])):
            self.holders.discard(node.name)
        self.flush(node.name)
        for version in versions:
            with suppress(KeyError):
                self.expect("the node keeps", [*node.data.pieces(version)], [])
        at, deed = system.places[name], SLICK.erasure((node.name, "reads", "data"))
        owed = deed in [duty.deed for duty in duties.duties(SLICK, system.ledger, at)]
        done = duties.fulfilment(system.ledger, at, deed) is not None
        self.expect("the erasure is declared", done, owed)
        if self.chance(0.7):
            accepts(lambda: node.reads.start("data", name, self._others(node)[0], force=True))

    @seeded
    def vouch(self) -> None:
        system, node, fact = self.system, self._node(), self.dice.choice(VOUCHED)
        relied = [*{self._state(SUPPORTING, node): None for _ in range(self.dice.randint(1, 2))}]
        copies = tuple(system.copies[node.knows.best(each).citation] for each in relied)
        grounds = vouching.Grounds(None, copies, Mark(system.ledger.entries, system.sandbox.now))
        statement, force = Statement(node.name, f"{show_atom(fact)}.", "note"), self.chance(0.3)
        cited: list[Citation] = []
        vouched = accepts(lambda: cited.append(node.vouching.vouch(statement, relied, force=force)))
        grounded = vouching.grounded(SLICK, system.ledger, grounds, fact)
        self.expect("the node vouches", vouched, force or grounded)
        self.vouched |= {system.stated(statement, each): (grounds, fact) for each in cited}
        self.marks[node.name] += [grounds.mark] * vouched

    def _withdraw(self) -> None:
        """Mostly one of the latest grounds."""
        system = self.system
        grounds = [copy for relied, _ in self.vouched.values() for copy in relied.copies]
        stated = [*system.copies.values()][1:]
        if pool := grounds[-2:] if grounds and self.chance(0.8) else stated:
            copy = self.dice.choice(pool)
            node = system.nodes[str(copy.key)]
            self.regretted += [c for c in stated if c.content.message == copy.content.message]
            node.control.withdraw([node.knows.texts[citation_of(copy).message]])
            self.flush(node.name)

    @seeded
    def withdraw(self) -> None:
        self._withdraw()

    def _wait(self) -> None:
        """To the next time at which something is due, or just before or after it."""
        system, sandbox = self.system, self.system.sandbox
        owed = [
            d for at in system.places.values() for d in duties.demanded(SLICK, system.ledger, at)
        ]
        times = [time for time in (stock.DEADLINE, *(d.due for _, d in owed)) if time > sandbox.now]
        sandbox.now = min(times, default=sandbox.now + 1) + self.dice.choice([-1, 0, 0, 1])

    @seeded
    def wait(self) -> None:
        self._wait()

    @seeded
    def restart(self) -> None:
        self.system.restart(self._node().name)

    @seeded
    def export(self) -> None:
        """A trace for a reader quotes a text only if some copy of it admits that reader."""
        for node, reader in product(self.system.nodes.values(), (*AGENTS, "an auditor")):
            journal = Exportable.of_node(node, iter(node.journal.store.lines()))
            lines = redacted(journal.lines, hidden_in([journal], reader))
            quoted = {each.event.message.digest for each in lines if isinstance(each.event, Quoted)}
            copies = self.system.copies.items()
            fit = {c.message for c, copy in copies if confidence.may_see(ADDRESSING, reader, copy)}
            views = tuple((reader, copy) for c, copy in copies if c.message in quoted - fit)
            for _, copy in views:
                reached = System[Copy](Config(), views)
                self.claim(
                    theorems.honest_never_leaks, ADDRESSING, lambda _, it=reached: it, (), copy
                )

    @seeded
    def catch_up(self) -> None:
        """An agent asks for all that it has missed. The answers are watched like any letters.

        First a member sends a copy back to its author, and says that everyone was sent it.
        """
        statement, cited = self._held(liar := self._node())
        echo = for_relaying(News(cited, public=True), [documents.Text.of(statement)])
        liar.post.mail(liar.post.audience([statement.author]), echo)
        self.settle()
        self._node().correspondence.start_over()
        for node in [*self.system.nodes.values()] * 2:
            node.correspondence.tend()
            self.settle()

    @seeded
    def audit(self) -> None:
        self.check_audit(self.dice.choice([None, self.system.sandbox.now, self.system.sandbox.now]))
