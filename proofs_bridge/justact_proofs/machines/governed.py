"""A system whose roster, agreements and clock change while real nodes enact, write and read.

Each public method is a step, and its seed makes all its choices.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from justact.auditing.recheck.dialect import SLICK
from justact.core import documents
from justact.core.statements import Statement
from justact.node.dataplane import PIECE_BYTES
from justact.node.letters import News, Offer, Show
from justact.node.node import Node
from justact_proofs import theorems
from justact_proofs.encoding import statement_of
from justact_proofs.machines import audits
from justact_proofs.machines.holders import Holders
from justact_proofs.machines.members import WITNESS
from justact_proofs.machines.scenarios import accepts, seeded
from justact_proofs.playing import Encoded
from justact_proofs.properties.showing import show
from justact_proofs.rulebook import Rules
from justact_proofs.strategies import rosters, stock
from justact_proofs.strategies.ledgers import Entry
from justact_spec.ledger import accesses, entries, history, verdicts
from justact_spec.ledger.entries import (
    Change,
    Enactment,
    Mark,
    Opening,
    Proposal,
    Withdrawal,
    Write,
)
from justact_spec.ledger.roster import well_formed
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Fact


class Governed(Holders):
    FIRST = ("begin", "state", "enact", "write", "write", "read")
    LAST = ("audit",)

    def __init__(self, seed: int, edition: int, enforcing: bool) -> None:
        super().__init__(seed, edition, enforcing)
        self.written: list[tuple[Fact, bool]] = []
        self._checked = -1

    @contextmanager
    def stepping(self) -> Iterator[None]:
        self.system.flaws = 0.0
        try:
            yield
        except Exception as error:
            error.add_note(f"The ledger is:{show(self.system.ledger)}")
            raise

    def _node(self) -> Node:
        return self.system.nodes[str(self.system.member())]

    def _mark(self) -> Mark[Message, Fact] | None:
        system = self.system
        return Mark(system.ledger.entries, system.now) if system.roster.edition == 2 else None

    def _signed(self, node: Node, deed: object) -> Entry:
        return Signed(self.system.key_of(node.name), stock.HOME, deed)  # type: ignore[arg-type]

    def _cited(self, verb: str) -> tuple[Node, Fact, int] | None:
        """A member's node, an asset, and an action that the node has been shown."""
        system = self.system
        if fresh := system.chance(0.5):
            system.enact(seen=len(system.ledger.entries))
        agent, effect, position = system.access(verb, len(system.ledger.entries) if fresh else None)
        node, action = system.nodes[str(agent)], system.played.action(position)
        if action and system.key_of(node.name):
            self._show(action.opening, node.name)
        known = action and system.key_of(node.name) and action.name in node.knows.actions
        return (node, effect[2], position) if known else None

    def _show(self, opening: documents.Opening, receiver: str) -> None:
        texts = self.system.texts(opening.citations)
        self._node().post.send([receiver], Show(opening), texts, durable=False)
        self.settle()

    def _overtake(self, cited: int | None = None) -> None:
        """Once there is an asset to read, other entries may come before a node's own."""
        if self.assets and self.system.chance(0.6):
            self.system.undermine(cited) if cited else self.system.step(self.system.dice)

    @seeded
    def begin(self) -> None:
        """An agreement under which every member can write and read, perhaps until a deadline."""
        system = self.system
        timed = system.roster.edition == 2 and system.chance(0.5)
        system.propose((system.copy(stock.AGREEMENTS[-1 if timed else 2]),))

    @seeded
    def anything(self) -> None:
        """A member signs an entry by hand, with or without flaws."""
        self.system.step(self.system.dice)

    @seeded
    def administer(self) -> None:
        """Administrators approve a roster one by one, and their nodes submit it if they may."""
        system, dice = self.system, self.system.dice
        earlier = [roster for _, roster in system.ledger.rosters]
        proposal = Proposal[Message](
            system.ledger.serial, rosters.successor(dice, earlier, len(system.ledgers))
        )
        signed = [system.packet(system.played.encode(Change(proposal, ())).entry)]
        approvals = []
        for name, key in dice.sample(system.roster.members, len(system.roster.members))[
            system.chance(0.4) :
        ]:
            control = system.nodes[str(name)].control
            if accepts(lambda: signed.append(control.approved(signed[-1]))):  # noqa: B023
                approvals.append(Signed(key, stock.HOME, proposal))
        change, node = Change(proposal, tuple(approvals)), self._node()
        if not well_formed(proposal.change):  # type: ignore[arg-type]
            return
        submitted = accepts(lambda: node.control.submit(signed[-1]))
        self.expect("the node submits", submitted, history.accepts(SLICK, system.ledger, change))
        if submitted:
            packet, data = system.sent_by(node)
            self._overtake()
            system.arrive(change, Encoded(packet.entry), data)

    @seeded
    def state(self) -> None:
        system, node = self.system, self._node()
        own = [m for m in stock.HARMLESS + stock.COMPARING if m.author == node.name]
        message = system.dice.choice(own)
        edition, salt = system.roster.edition, len(system.copies)
        statement = statement_of(message, salt)
        if SLICK.readable(message, edition) and accepts(lambda: node.control.state(statement)):
            citation = node.knows.view[statement].citation
            copy = Signed(
                system.key_of(node.name), stock.HOME, entries.Statement(message, salt, edition)
            )
            system.encoder.citations[copy], system.encoder.texts[citation.message] = (
                citation,
                statement,
            )
            system.copies.append(copy)
            node.control.gossip(statement, None)

    @seeded
    def tell(self) -> None:
        """A member passes on any signed copy. Only an authentic one may reach a view."""
        system, receiver = self.system, self._node()
        system.flaws = 0.3
        copy = system.extra()
        system.flaws = 0.0
        cited = system.encoder.citation(copy)
        statement = system.encoder.texts[cited.message]
        was_known = cited in receiver.knows.copies.get(statement, ())
        news = News(cited, public=False)
        self._node().post.send([receiver.name], news, system.texts([cited]), durable=False)
        self.settle()
        if not was_known and cited in receiver.knows.copies.get(statement, ()):
            legible = SLICK.readable(copy.content.message, system.roster.edition)
            self.expect(
                "it is taken in", True, legible and history.authentic(SLICK, system.ledger, copy)
            )

    @seeded
    def enact(self) -> None:
        """A node enacts just what the spec permits. Its entry may be overtaken."""
        system, node, dice = self.system, self._node(), self.system.dice
        view = list(node.knows.view)
        if not view:
            return
        chosen: list[Statement] = [dice.choice(node.knows.ledger.now.agreements or view)]
        chosen += dice.sample(view, min(len(view), dice.choice([0, 1, 2])))
        basis, *extra = [system.copy_of(node.knows.best(each).citation) for each in chosen]
        mark, earlier = self._mark(), len(system.nonces)
        openings = [Opening(node.name, None, basis, tuple(extra))]
        permitted = verdicts.permits(SLICK, system.ledger, openings[0], mark.time if mark else None)
        enacted = accepts(lambda: node.control.enact(chosen[0], chosen[1:], ()))
        self.expect("the node enacts", enacted, permitted)
        if enacted:
            packet, data = system.sent_by(node)
            openings = [replace(openings[0], nonce=nonce) for nonce in system.nonces[earlier:]]
            deeds = [self._signed(node, Enactment(node.name, each, mark)) for each in openings]
            same = [(d, e) for d in deeds if (e := system.played.encode(d)).entry == packet.entry]
            self.expect("entries that are what the node signed", len(same), 1)
            self._overtake()
            system.arrive(*same[0], data)

    @seeded
    def withdraw(self) -> None:
        """A node takes back every copy that it has seen of a statement of its own."""
        system, node = self.system, self._node()
        agreed = node.knows.ledger.now.agreements
        own = [each for each in node.knows.view if each.author == node.name and each not in agreed]
        if system.roster.edition == 1 or not own:
            return
        statement = system.dice.choice(own)
        seen = list(map(system.copy_of, node.knows.copies[statement]))
        if node.control.withdraw([statement]):
            packet, data = system.sent_by(node)
            tags = getattr(packet.entry, "tags", ())
            taken = tuple(c for c, cited in system.encoder.citations.items() if cited.tag in tags)
            deed = self._signed(node, Withdrawal(node.name, taken))
            system.arrive(deed, Encoded(packet.entry), data)
        counting = [copy for copy in seen if verdicts.counts(SLICK, system.ledger, copy)]
        self.expect("copies that still count", len(counting), 0)

    @seeded
    def write(self) -> None:
        """A node keeps an asset of three pieces, if the spec allows it then and at its place."""
        if not (cited := self._cited("writes")):
            return
        system, (node, asset, position) = self.system, cited
        effect, mark, name = (
            (node.name, "writes", asset),
            self._mark(),
            system.played.name_at(position),
        )
        access, now, before = (node.name, effect), system.now, node.knows.assets.get(asset)
        data = bytes(2 * PIECE_BYTES) + f"version {len(self.script)}".encode()
        allowed = accesses.allows(SLICK, system.ledger, position, access, now)
        self.expect(
            "the node writes", accepts(lambda: node.data.write(asset, [data], name, None)), allowed
        )
        if allowed and mark:
            packet, sent = system.sent_by(node)
            write = Write(node.name, ("by a node", len(self.script)), effect, position, None, mark)
            deed = self._signed(node, write)
            self._overtake(position)
            entered = history.accepts(SLICK, system.ledger, deed)
            allowed = entered and accesses.allows(SLICK, system.ledger, position, access, now)
            if allowed:
                self.assets.setdefault((node.name, asset), []).append(data)
            system.arrive(deed, Encoded(packet.entry), sent)
        elif allowed:
            self.assets.setdefault((node.name, asset), []).append(data)
        self.expect("the node keeps the asset", node.knows.assets.get(asset) != before, allowed)
        if allowed:
            self.written.append(
                (effect, accesses.justified(SLICK, system.ledger, position, access, now))
            )

    @seeded
    def offer(self) -> None:
        """A member offers what it wrote by hand. Others believe it if that was allowed."""
        system, receiver = self.system, self._node()
        system.write()
        at, writing = len(system.ledger.entries), system.played.log[-1][0].writing
        write = accesses.write_at(system.ledger, at)
        action = write and system.played.action(write.action)
        if not (write and writing and action and action.name == writing.action):
            return
        letter = (
            Offer(writing.asset, action.opening, writing),
            system.texts(action.opening.citations),
        )
        system.nodes[writing.writer].post.send([receiver.name], *letter, durable=False)
        self.settle()
        access = write.writer, write.effect
        allowed = accesses.allows(SLICK, system.ledger, write.action, access, write.mark.time)
        believed = receiver.knows.holders.get(writing.asset) == (at, writing.writer)
        # A node knows best what it holds itself.
        self.expect("the offer is believed", believed, allowed and receiver.name != writing.writer)

    @seeded
    def read(self) -> None:
        if cited := self._cited("reads"):
            self.start_reading(cited[0].name, *cited[1:], force=self.system.chance(0.4))

    @seeded
    def ask(self) -> None:
        self.system.flaws = self.system.dice.choice([0.0, 0.2])
        self.system.ask()

    @seeded
    def next_piece(self) -> None:
        """A read goes on, often after its permission has ended."""
        system, dice = self.system, self.system.dice
        if not self.served:
            return
        waiting = self.waiting.pop() if self.waiting and system.chance(0.7) else None
        request = waiting[1].request if waiting else dice.choice(list(self.served)[-3:])
        system.asleep = {request.holder} - {WITNESS} if system.chance(0.6) else set()

        def change() -> None:
            if system.chance(0.3):
                system.undermine(self.requests[request].content.action)
            elif system.chance(0.3):
                name = request.agent
                system.propose(rosters.keyed(system.roster, name, f"{name} {len(system.ledgers)}"))
            system.now = system.time()

        if system.asleep and system.chance(0.6):
            self.meanwhile = change
        else:
            change()
        self.settle()
        self.answer(*waiting) if waiting else self.fetch(request, 2 * PIECE_BYTES)
        system.asleep, self.meanwhile = set(), None
        system.nodes[request.holder].poll()

    @seeded
    def steal(self) -> None:
        if self.served:
            self.misuse(self.system.dice.choice(list(self.served)[-3:]))

    @seeded
    def restart(self) -> None:
        if (name := self._node().name) != WITNESS:
            self.system.restart(name)

    @seeded
    def audit(self) -> None:
        """Each action is shown to someone, long after its place, and the trace is audited."""
        system = self.system
        for action in filter(None, map(system.played.action, range(len(system.ledgers)))):
            self._show(action.opening, self._node().name)
        audits.check(self, system, self.served, self.written)

    def check(self) -> None:
        """Every node holds the spec's ledger, and knows which of its statements count."""
        self.settle()
        system, ledger = self.system, self.system.ledger
        if self._checked == len(ledger.entries):
            return
        self._checked = len(ledger.entries)
        for node in system.nodes.values():
            rules = Rules(extend=lambda *_, held=node.knows.ledger: system.played.state(held))
            self.claim(theorems.ledger_matches_spec, SLICK, ledger, "extend", ((),), rules)
        knows = self._node().knows
        _, usable = knows.usable()
        for statement, held in knows.view.items():
            cited = knows.copies[statement] if system.roster.edition == 2 else [held.citation]
            counts = any(verdicts.counts(SLICK, ledger, system.copy_of(each)) for each in cited)
            self.expect(f"{statement.name} counts", knows.counts(statement), counts)
            self.expect(f"{statement.name} is usable", statement in usable, counts)
