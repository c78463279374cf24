"""Reads, piece by piece: whatever leaves a holder is judged by the spec at that moment."""

from collections.abc import Callable
from dataclasses import replace
from unittest.mock import patch

import msgspec

from justact.auditing.recheck.dialect import SLICK
from justact.core.documents import AccessRequest
from justact.hosts.memory.network import Parcel
from justact.node import dataplane, frames
from justact.node.dataplane import PIECE_BYTES
from justact.node.letters import Fetch, Piece
from justact_proofs import theorems
from justact_proofs.machines.members import Members
from justact_proofs.machines.scenarios import Diced, accepts
from justact_proofs.playing import Asked
from justact_proofs.strategies import rosters, stock
from justact_spec.ledger import accesses
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.entries import Mark
from justact_spec.ledger.signatures import Signed
from justact_spec.slick.syntax import Fact


class _Members(Members):
    """Where the chronicle would only note a request, a holder gets it."""

    on_request: Callable[[Asked], None]
    route: Callable[[Parcel], None]  # type: ignore[assignment]

    def ask(self, cited: int | None = None) -> None:
        if not self.asleep:
            super().ask(cited)
            _, request, self.now = self.askings[-1]
            self.on_request(request)


class Holders(Diced):
    """`served` has each request that got a piece, and whether the spec then called it justified."""

    def __init__(self, seed: int, edition: int, enforcing: bool) -> None:
        super().__init__(seed, edition, enforcing)
        self.dice.seed(seed)
        self.system = _Members(rosters.founding(self.dice, edition, enforcing), self.dice)
        self.system.on_request, self.system.route = self._fetch_first, self._route
        self.settle = self.system.settle
        self.meanwhile: Callable[[], None] | None = None
        """If set, the next request finds its holder busy, and this happens while it waits."""
        self.assets: dict[tuple[str, Fact], list[bytes]] = {}
        self.served: dict[AccessRequest, bool] = {}
        self.requests: dict[AccessRequest, Asked] = {}
        self.waiting: list[tuple[Parcel, Fetch]] = []
        self._reading: set[str] = set()

    def holder(self, asset: Fact) -> str:
        """Mostly a member who has the asset."""
        system = self.system
        members = [name for name in system.nodes if system.key_of(name)]
        return system.dice.choice([n for n in members if (n, asset) in self.assets] or members)

    def _fetch_first(self, signed: Asked) -> None:
        asked = replace(signed.content, holder=self.holder(signed.content.effect[2]))
        request = self.system.played.request(signed := replace(signed, content=asked))
        self.requests[request] = signed
        self.fetch(request, 0 if self.system.chance(0.3) else 2 * PIECE_BYTES)

    def fetch(self, request: AccessRequest, offset: int) -> None:
        """A reader who does not follow the rules asks for any piece, with any request."""
        system = self.system
        action = system.played.action(self.requests[request].content.action)
        opening = action.opening if action and action.name == request.action else None
        texts = system.texts(opening.citations if opening else ())
        post = system.nodes[request.agent].post
        turn = len(self.requests) + len(system.ledgers)
        key = frames.new_key() if turn % 2 else None
        fetch = Fetch(request, offset, opening, 1 + turn % 3, key)
        self.settle()
        post.send([request.holder], fetch, texts, durable=False)
        for parcel in system.take_post():
            self.answer(parcel, fetch)
        self.settle()

    def misuse(self, request: AccessRequest) -> None:
        """A request that was served comes from another, goes to another, or is for a write."""
        system, signed = self.system, self.requests[request]
        sender, holder = str(system.member()), self.holder(request.asset)
        if (sender, holder) == (request.agent, request.holder):
            request = system.encoder.signed(signed, msgspec.structs.replace(request, verb="writes"))
        fetch = Fetch(request, 2 * PIECE_BYTES)
        system.nodes[sender].post.send([holder], fetch, durable=False)
        for parcel in system.take_post():
            system.deliver(parcel)
        sent = any(isinstance(system.content(each), Piece) for each in system.take_post())
        if sender != request.agent:
            stolen = replace(signed, content=replace(signed.content, reader=sender))
            self._judge(stolen, sent, first=False, possible=False)
        self.expect("a holder serves a request that is not for that", sent, False)

    def start_reading(self, reader: str, asset: Fact, position: int, force: bool) -> None:
        """A reader's own node asks. Its requests for later pieces stay `waiting`."""
        system, holder = self.system, self.holder(asset)
        node, ledger, effect = system.nodes[reader], system.ledger, (reader, "reads", asset)
        second_edition = system.roster.edition == 2
        mark = Mark(ledger.entries, system.now) if second_edition else None
        asked = Request(reader, holder, len(self.requests), effect, position, mark)
        signed, name = (
            Signed(system.key_of(reader), stock.HOME, asked),
            system.played.name_at(position),
        )
        tickets: list[str] = []
        began = accepts(lambda: tickets.append(node.reads.start(asset, name, holder, force=force)))
        if holder == reader:
            self._judge(signed, began, True, (holder, asset) in self.assets)
            for request in [r for r in node.knows.served if r not in self.served]:
                self._note_served(request, signed)
            for ticket in tickets:
                self._take(reader, ticket, (holder, asset), began)
        else:
            allowed = accesses.allows(SLICK, ledger, position, (reader, effect), system.now)
            self.expect("the reader asks", began, allowed or force or not second_edition)
            self.requests |= {node.reads.outstanding()[ticket]: signed for ticket in tickets}
            self._reading.update(tickets)

    def _route(self, parcel: Parcel) -> None:
        if not isinstance(content := self.system.content(parcel), Fetch):
            self.expect("a piece that nobody asked for", isinstance(content, Piece), False)
            self.system.deliver(parcel)
        elif content.offset:
            self.waiting.append((parcel, content))
        else:
            self.answer(parcel, content)

    def _hand_over(self, parcel: Parcel) -> None:
        system, holder = self.system, self.system.nodes[parcel.receiver]
        meanwhile, self.meanwhile = self.meanwhile, None
        with patch.object(dataplane, "TURN_BYTES", 0 if meanwhile else dataplane.TURN_BYTES):
            system.deliver(parcel)
        if meanwhile and holder.data.waiting:
            meanwhile()
            holder.poll()

    def answer(self, parcel: Parcel, fetch: Fetch) -> None:
        system, request = self.system, fetch.request
        signed = self.requests[request]
        system.content(parcel)  # It notes the key of the frames.
        self._hand_over(parcel)
        post = system.take_post()
        pieces = [each for each in map(system.content, post) if isinstance(each, Piece)]
        sent, versions = bool(pieces), self.assets.get((request.holder, request.asset), [])
        action = system.nodes[request.holder].knows.actions.get(request.action)
        possible = action is not None and (request.holder, request.asset) in self.assets
        self._judge(signed, sent, request not in self.served, possible)
        self.expect("more pieces leave than were asked for", len(pieces) > fetch.count, False)
        data = b"".join(piece.data for piece in pieces)
        asked_for = any(each.startswith(data, fetch.offset) for each in versions)
        self.expect("the pieces are of the asset that was asked for", asked_for or not sent, True)
        if sent and request not in self.served:
            self._note_served(request, signed)
        for reply in post:
            system.deliver(reply)
        tickets = system.nodes[request.agent].tickets
        if request.nonce in self._reading and tickets.is_settled(request.nonce):
            self._reading.remove(request.nonce)
            self._take(request.agent, request.nonce, (request.holder, request.asset), sent)

    def _take(self, reader: str, ticket: str, source: tuple[str, Fact], sent: bool) -> None:
        """A read that has ended gave what was written, unless its holder refused a piece."""
        node, outcomes = self.system.nodes[reader], []
        accepts(lambda: outcomes.append(node.tickets.take(ticket)))
        read = [b"".join(node.data.pieces(each.contents)) for each in outcomes if each.contents]
        arrived = any(data in self.assets[source] for data in read)
        self.expect("the reader has what was written", arrived, sent)

    def _judge(self, signed: Asked, sent: bool, first: bool, possible: bool) -> None:
        ledger, now, asked = self.system.ledger, self.system.now, signed.content
        self.claim(theorems.every_piece_is_judged, SLICK, ledger, signed, now, first, sent)
        if possible and self.system.key_of(str(asked.holder)):
            in_time = not first or accesses.timely(ledger, asked, now)
            due = in_time and accesses.serves(SLICK, ledger, signed, now)
            self.expect("the holder serves the piece", sent, due)

    def _note_served(self, request: AccessRequest, signed: Asked) -> None:
        asked, system = signed.content, self.system
        access = asked.reader, asked.effect
        self.requests[request] = signed
        self.served[request] = accesses.justified(
            SLICK, system.ledger, asked.action, access, system.now
        )
