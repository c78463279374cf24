"""Assets. Each stays with the agent who wrote it, who judges every reader's action itself."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from justact.core.documents import AccessRequest, Blob
from justact.core.knowledge import KnownAction
from justact.errors import InputError
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import Denial, Fetch, Letter, Offer, Piece
from justact.node.ports import BlobWriter
from justact.node.post import BadLetterError, Post
from justact.node.tickets import Outcome, Tickets
from justact.signing.encoding import as_fact
from justact.slick.printer import show_atom
from justact.trace.records import Accessed, Offered, Refused
from justact_spec.slick.syntax import Fact

PIECE_BYTES = 768 << 10


@dataclass
class _Download:
    writer: BlobWriter
    contents: Blob
    received: int = 0


class DataPlane:
    def __init__(self, me: Identity, journal: Journal, post: Post, tickets: Tickets) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._post = post
        self._tickets = tickets
        self._reads = journal.notes("read")
        self._tied: dict[str, AccessRequest] = {}
        self._downloads: dict[str, _Download] = {}

    def _cited(self, attempt: str, asset: Fact, action: str) -> KnownAction:
        try:
            as_fact(asset)
        except ValueError as error:
            raise InputError(f"that cannot name an asset: {error}") from None
        if action not in self._knows.actions:
            self._journal.refuse(attempt, f"it knows no action named {action}")
        return self._knows.actions[action]

    def write(
        self, asset: Fact, data: Iterable[bytes], action: str, to: Sequence[str] | None
    ) -> Blob:
        """Keep an asset, and tell others where it is. That shows them the action."""
        writer = self._journal.store.new_blob()
        try:
            for piece in data:
                writer.write(piece)
            return self.keep(asset, writer, action, to)
        except BaseException:
            writer.discard()
            raise

    def keep(self, asset: Fact, draft: BlobWriter, action: str, to: Sequence[str] | None) -> Blob:
        """Like `write`, for contents that are in the store already but not finished."""
        me, attempt = self._me.name, f"write {show_atom(asset)}"
        cited = self._cited(attempt, asset, action)
        audience = self._post.audience(
            () if to is None and not self._knows.is_public(cited) else to
        )
        if reason := self._knows.access_refusal((me, "writes", asset), cited):
            self._journal.refuse(attempt, reason)
        request = self._me.signed(AccessRequest(me, "writes", asset, action, me, self._me.nonce()))
        contents = draft.finish()
        self._journal.record(Accessed(request, contents))
        texts = self._knows.texts_of(cited.opening)
        self._post.send(audience, Offer(asset, cited.opening), texts, durable=True)
        return contents

    def read(self, asset: Fact, action: str, holder: str | None = None) -> str:
        """Ask the holder for an asset, which shows it the action. Returns a ticket."""
        me, attempt = self._me.name, f"read {show_atom(asset)}"
        self._cited(attempt, asset, action)
        if holder is None:
            if asset not in self._knows.holders:
                self._journal.refuse(attempt, "it has not heard of anyone who holds that asset")
            holder = self._knows.holders[asset].holder
        self._post.audience([holder])
        unsigned = AccessRequest(me, "reads", asset, action, holder, self._me.nonce())
        request = self._me.signed(unsigned)
        if holder == me:
            if reason := self._read_refusal(request):
                self._journal.refuse(attempt, reason)
            self._tickets.settle(request.nonce, Outcome(contents=self._serve(request)))
        else:
            self._reads.put(request.nonce, request)
            self._fetch(request, 0)
        return request.nonce

    def pieces(self, contents: Blob) -> Iterator[bytes]:
        """The bytes of an asset that this agent wrote or has read."""
        for offset in range(0, contents.size, PIECE_BYTES):
            yield self._journal.store.read_blob(contents, offset, PIECE_BYTES)

    def progress(self, ticket: str) -> int:
        """How many bytes of a read have arrived."""
        return self._downloads[ticket].received if ticket in self._downloads else 0

    def tie(self, ticket: str) -> None:
        """Let no later node carry on with this read, and this node with no other."""
        if ticket in self._reads:
            self._tied[ticket] = self._reads.get(ticket, AccessRequest)
            self._reads.drop(ticket)

    def outstanding(self) -> dict[str, AccessRequest]:
        """The reads under way, by their tickets."""
        return self._tied or {t: self._reads.get(t, AccessRequest) for t in self._reads.names()}

    def retry(self) -> None:
        """Ask again for whatever is outstanding: these letters do not wait for a holder."""
        for ticket, request in self.outstanding().items():
            self._fetch(request, self.progress(ticket))

    def _close(self, ticket: str) -> None:
        self._reads.drop(ticket)
        self._tied.pop(ticket, None)
        if download := self._downloads.pop(ticket, None):
            download.writer.discard()

    def _fetch(self, request: AccessRequest, offset: int) -> None:
        opening = None if offset else self._knows.actions[request.action].opening
        texts = self._knows.texts_of(opening) if opening else ()
        self._post.send([request.holder], Fetch(request, offset, opening), texts, durable=False)

    def on_offer(self, letter: Letter, offer: Offer) -> None:
        action = self._knows.actions[self._post.learn_action(offer.opening, letter)]
        effect = (letter.sender, "writes", offer.asset)
        if reason := self._knows.access_refusal(effect, action, past=True):
            raise BadLetterError(f"it offers an asset, but {reason}")
        if self._knows.holders.get(offer.asset) != (action.slot.position, letter.sender):
            self._journal.record(Offered(offer.asset, letter.sender, action.name))

    def on_fetch(self, letter: Letter, fetch: Fetch) -> None:
        request, reader = fetch.request, letter.sender
        if (request.agent, request.verb, request.holder) != (reader, "reads", self._me.name):
            raise BadLetterError("it carries another agent's request")
        try:
            if fetch.opening:
                self._post.learn_action(fetch.opening, letter)
            reason = self._read_refusal(request)
        except BadLetterError as error:
            reason = str(error)
        if reason:
            self._deny(request, reason)
            return
        contents = self._knows.served.get(request) or self._knows.assets[request.asset]
        offset = min(fetch.offset, contents.size)
        try:
            data = self._journal.store.read_blob(contents, offset, PIECE_BYTES)
        except OSError:
            self._deny(request, f"{self._me.name} cannot read its own copy")
            return
        self._serve(request)
        self._post.send([reader], Piece(request.nonce, contents, offset, data), durable=False)

    def _deny(self, request: AccessRequest, reason: str) -> None:
        attempt = f"read {show_atom(request.asset)}"
        self._journal.record(Refused(request.agent, attempt, reason, request.nonce))
        self._post.send([request.agent], Denial(request.nonce, reason), durable=False)

    def _signature_problem(self, request: AccessRequest) -> str | None:
        now = self._knows.ledger.now
        claimed = request.claim(now.system)
        return now.signature_problem(request.agent, request.signature, claimed, current=True)

    def _read_refusal(self, request: AccessRequest) -> str | None:
        """Asked for every piece, so that breaking the glass also stops a read under way."""
        if problem := self._signature_problem(request):
            return problem
        if request.action not in self._knows.actions:
            return "the cited action was not shown"
        refusal = self._knows.access_refusal(request.effect, self._knows.actions[request.action])
        if refusal is None and request.asset not in self._knows.assets:
            return f"{self._me.name} does not hold that asset"
        return refusal

    def _serve(self, request: AccessRequest) -> Blob:
        """A request is one access, however often it is repeated."""
        if request not in self._knows.served:
            self._journal.record(Accessed(request, self._knows.assets[request.asset]))
        return self._knows.served[request]

    def _answered(self, letter: Letter, ticket: str) -> AccessRequest | None:
        request = self.outstanding().get(ticket)
        return request if request and request.holder == letter.sender else None

    def on_piece(self, letter: Letter, piece: Piece) -> None:
        request = self._answered(letter, piece.request)
        if request is None or piece.offset != self.progress(piece.request):
            return
        if problem := self._signature_problem(request):
            # An auditor would take an access that is recorded after a revocation for a forgery.
            self._fail(request, problem)
            return
        if piece.request not in self._downloads:
            writer = self._journal.store.new_blob()
            self._downloads[piece.request] = _Download(writer, piece.contents)
        download = self._downloads[piece.request]
        download.writer.write(piece.data)
        download.received += len(piece.data)
        if piece.data and download.received < download.contents.size:
            self._fetch(request, download.received)
        elif self._downloads.pop(piece.request).writer.finish() != download.contents:
            self._fail(request, "what arrived does not match the hash that the holder gave")
        else:
            self._close(piece.request)
            self._journal.record(Accessed(request, download.contents))
            self._tickets.settle(piece.request, Outcome(contents=download.contents))

    def on_denial(self, letter: Letter, denial: Denial) -> None:
        if request := self._answered(letter, denial.request):
            self._fail(request, denial.reason)

    def _fail(self, request: AccessRequest, reason: str) -> None:
        self._close(request.nonce)
        attempt = f"read {show_atom(request.asset)}"
        self._journal.record(Refused(request.agent, attempt, reason, request.nonce))
        refused = f"{request.agent} cannot {attempt} from {request.holder}: {reason}"
        self._tickets.settle(request.nonce, Outcome(refused=refused))
