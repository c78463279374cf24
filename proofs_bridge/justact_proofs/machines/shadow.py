"""Real nodes of edition 2, with all that they sign and send read back into the spec's terms.

A symbolic key is its owner's name, and a copy's salt is the real citation.
"""

from typing import Any

import msgspec

from justact.auditing.recheck.dialect import SLICK
from justact.core import documents
from justact.core.documents import AccessRequest, Citation
from justact.core.spec_terms import spec_message
from justact.core.statements import Statement
from justact.hosts.memory.network import Parcel
from justact.node import letters
from justact.node.follower import Packet
from justact.node.letters import Envelope, Letter
from justact.signing.keys import encrypt
from justact_proofs.machines.cluster import Cluster
from justact_proofs.playing import Asked
from justact_proofs.strategies import stock
from justact_proofs.strategies.duties import DEEDS
from justact_proofs.strategies.ledgers import Copy, Entry, Ledger
from justact_spec.ledger import entries, history
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.confidence import Disclosure
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Bounds, Fact

AGENTS = stock.FOUNDERS
BOUNDS = Bounds(facts=60, depth=5, leaves=16)


class Shadow(Cluster):
    """`ledgers` has the spec's ledger at each position, and `places` each action's by its name."""

    def __init__(self) -> None:
        super().__init__(AGENTS, AGENTS[0], bounds=BOUNDS, edition=2)
        self.sandbox.now = stock.DEADLINE - 2 * stock.FIVE_MINUTES
        members = tuple((name, name) for name in AGENTS)
        roster = Roster(stock.HOME, members, AGENTS[:1], 1, bounds=BOUNDS, edition=2)
        self.ledgers: list[Ledger] = [history.founded(roster)]
        self.copies: dict[Citation, Copy] = {}
        self.places: dict[str, int] = {}
        self._tags: dict[str, entries.Tag[Message, Fact]] = {}

    @property
    def ledger(self) -> Ledger:
        return self.ledgers[-1]

    def stated(self, statement: Statement, cited: Citation) -> Copy:
        said = entries.Statement(spec_message(statement), cited, 2)
        return self.copies.setdefault(cited, Signed(statement.author, stock.HOME, said))

    def mark(self, mark: Any) -> entries.Mark[Message, Fact]:
        return entries.Mark(self.ledgers[mark.position].entries, mark.time)

    def opening(self, opening: documents.Opening) -> entries.Opening[Message]:
        basis, *extra = (self.copies[cited] for cited in opening.citations)
        return entries.Opening(opening.actor, opening.nonce, basis, tuple(extra))

    def request(self, asked: AccessRequest) -> Asked:
        about = asked.nonce, asked.effect, self.places[asked.action], self.mark(asked.mark)
        return Signed(asked.agent, stock.HOME, Request(asked.agent, asked.holder, *about))

    def disclosure(self, said: documents.Disclosure, signer: str) -> Signed[Disclosure[Copy]]:
        copies = tuple(self.copies[cited] for cited in said.copies)
        return Signed(signer, stock.HOME, Disclosure(said.sender, said.receiver, copies))

    def follow(self) -> list[Entry]:
        """Adds the entries that are new on the network, and gives them."""
        known = len(self.ledger.entries)
        for data in self.sandbox.network.ledger[known:]:
            entry = self._entry(msgspec.msgpack.decode(data, type=Packet).entry)
            self.ledgers.append(history.append(SLICK, self.ledger, entry))
        return list(self.ledger.entries[known:])

    def _entry(self, entry: documents.Entry) -> Entry:
        if isinstance(entry, documents.AgreementsChange):
            agreed = tuple(self.copies[cited] for cited in entry.agreements)
            proposal = entries.Proposal(entry.serial, agreed)
            approvals = tuple(Signed(name, stock.HOME, proposal) for name in entry.approvals)
            return entries.Change(proposal, approvals)
        assert not isinstance(entry, documents.RosterChange | documents.Junk)
        agent = entry.signer
        if isinstance(entry, documents.Withdrawal):
            taken = tuple(copy for cited, copy in self.copies.items() if cited.tag in entry.tags)
            return Signed(agent, stock.HOME, entries.Withdrawal(agent, taken))
        mark, node = self.mark(entry.mark), self.nodes[agent]
        if isinstance(entry, documents.Fulfilment):
            tags = tuple(self._tags[tag] for tag in entry.tags)
            return Signed(agent, stock.HOME, entries.Fulfilment(agent, tags, mark))
        # Only its own node knows what a commitment hides, once it has seen its entry.
        node.follower.catch_up()
        if isinstance(entry, documents.Write):
            write, _ = node.knows.writings["data"]
            about = write.commitment, write.effect, self.places[write.action], write.contents
            return Signed(agent, stock.HOME, entries.Write(agent, *about, mark))
        known = node.knows.actions[node.knows.ledger.slots[agent, entry.commitment].name]
        opening, self.places[known.name] = self.opening(known.opening), len(self.ledgers)
        self._tags |= {known.opening.tag_of(deed): (opening, deed) for deed in DEEDS}
        return Signed(agent, stock.HOME, entries.Enactment(agent, opening, mark))

    def sealed(self, letter: Letter) -> Parcel:
        """As a sender would post it who writes its letters by hand."""
        system, keys = self.sandbox.roster.system_id, self.sandbox.keys
        encoded = msgspec.msgpack.encode(letter)
        signature = keys[letter.sender].sign(letters.letter_claim(system, encoded))
        envelope = msgspec.msgpack.encode(Envelope(encoded, signature))
        context = letters.encryption_context(system, letter.receiver)
        return Parcel(
            letter.receiver, encrypt(keys[letter.receiver].public, envelope, context), True
        )

    def carried(self, letter: Letter) -> tuple[Copy, ...]:
        content = letter.content
        if isinstance(content, letters.News):
            return (self.copies[content.statement],)
        opening = getattr(content, "opening", None)
        return tuple(self.copies[cited] for cited in opening.citations) if opening else ()
