"""Reading assets: asking a holder, and taking in its pieces."""

from collections.abc import Callable, Collection
from typing import TypeAlias

from justact.core.documents import AccessRequest, Blob, Receipt
from justact.core.standing import SKEW, receipt_problem, request_problem
from justact.node import frames
from justact.node.dataplane import DataPlane
from justact.node.downloads import Download
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import Denial, Fetch, Letter, Piece
from justact.node.ports import BlobWriter
from justact.node.post import Post
from justact.node.tickets import Outcome, Tickets
from justact.slick.printer import show_atom
from justact.trace.records import Accessed, Answered, Refused
from justact_spec.slick.syntax import Fact

Keeper: TypeAlias = Callable[[Blob, int], tuple[BlobWriter, int]]
"""Takes contents and the size of their pieces. Gives a writer, and how many bytes that has."""


class Reads:
    """A read's ticket is the nonce of its first request."""

    def __init__(
        self, me: Identity, journal: Journal, post: Post, data: DataPlane, tickets: Tickets
    ) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._ledger = journal.knows.ledger
        self._post = post
        self._data = data
        self._tickets = tickets
        self._reads = journal.notes("read")
        self._tied: dict[str, AccessRequest] = {}
        self._downloads: dict[str, Download] = {}
        self._keepers: dict[str, Keeper] = {}

    def start(
        self, asset: Fact, action: str, holder: str | None = None, *, force: bool = False
    ) -> str:
        """Ask the holder for an asset, which shows it the action. Returns a ticket.

        In edition 2, a request that this node would itself refuse leaves only with `force`.
        """
        me, attempt, mark = self._me.name, f"read {show_atom(asset)}", self._me.mark()
        cited = self._data.cited(attempt, asset, action)
        reason = mark and cited.refusal((me, "reads", asset), mark.position, mark.time)
        if reason and not force and self._me.current:
            self._journal.refuse(attempt, reason)
        if holder is None:
            if asset not in self._knows.holders:
                self._journal.refuse(attempt, "it has not heard of anyone who holds that asset")
            holder = self._knows.holders[asset].holder
        self._post.require_audience(attempt, cited.opening.citations, self._post.audience([holder]))
        unsigned = AccessRequest(me, "reads", asset, action, holder, self._me.nonce(), mark=mark)
        request = self._me.signed(unsigned)
        if holder == me:
            if reason := self._data.refusal(request, mark):
                self._journal.refuse(attempt, reason)
            self._tickets.settle(request.nonce, Outcome(contents=self._data.serve(request, mark)))
        else:
            self._reads.put(request.nonce, request)
            self._ask_first(request)
        return request.nonce

    def progress(self, ticket: str) -> int:
        """How many bytes of a read have arrived."""
        return self._downloads[ticket].received if ticket in self._downloads else 0

    def tie(self, ticket: str, keeper: Keeper | None = None) -> None:
        """Let no later node carry on with this read, and this node with no other.

        With a `keeper`, the bytes go there and not to the store.
        """
        if ticket in self._reads:
            if keeper:
                self._keepers[ticket] = keeper
            self._tied[ticket] = self._reads.get(ticket, AccessRequest)
            self._reads.drop(ticket)

    def outstanding(self) -> dict[str, AccessRequest]:
        """The reads under way, by their tickets."""
        return self._tied or {t: self._reads.get(t, AccessRequest) for t in self._reads.names()}

    def retry(self) -> None:
        """Ask again for whatever is outstanding: these letters do not wait for a holder."""
        for ticket, request in list(self.outstanding().items()):
            if self._is_stale(request):
                self._renew(ticket, request)
            elif download := self._downloads.get(ticket):
                download.ask_again()
                self._ask_more(download)
            else:
                self._ask_first(request)

    def prune(self) -> None:
        """Drop what has arrived for reads that another process has ended, as `erase` does."""
        for ticket in self._downloads.keys() - self.outstanding().keys():
            self._close(ticket)

    def abandon(self, assets: Collection[Fact]) -> None:
        for ticket, request in list(self.outstanding().items()):
            if request.asset in assets:
                self._fail(ticket, request, "the asset was erased meanwhile")

    def _is_stale(self, request: AccessRequest) -> bool:
        """Whether a holder that has been away would soon refuse the request for its date."""
        mark = self._me.mark()
        if mark is None or request in self._knows.receipts or self._me.current is None:
            return False
        return request.mark is None or abs(mark.time - request.mark.time) > SKEW // 2

    def _renew(self, ticket: str, old: AccessRequest) -> None:
        """In either mode, a node never signs an unjustified request of its own accord."""
        mark, cited = self._ledger.mark(self._me.clock()), self._knows.actions[old.action]
        if reason := cited.justifies(old.effect, mark.position, mark.time).reason:
            self._fail(ticket, old, reason)
            return
        fields = (old.agent, old.verb, old.asset, old.action, old.holder, self._me.nonce())
        request = self._me.signed(AccessRequest(*fields, mark=mark))
        was_tied, keeper = ticket in self._tied, self._keepers.get(ticket)
        self._close(ticket)
        self._reads.put(ticket, request)
        if was_tied:
            self.tie(ticket, keeper)
        self._ask_first(request)

    def _close(self, ticket: str) -> None:
        self._reads.drop(ticket)
        self._tied.pop(ticket, None)
        self._keepers.pop(ticket, None)
        if download := self._downloads.pop(ticket, None):
            download.writer.discard()

    def _ask_first(self, request: AccessRequest) -> None:
        opening = self._knows.actions[request.action].opening
        texts = self._knows.texts_of(opening)
        self._post.send([request.holder], Fetch(request, 0, opening), texts, durable=False)

    def _ask_more(self, download: Download) -> None:
        request = download.request
        for offset, count in download.wanted(self._me.clock(), len(self._downloads)):
            key = download.new_key() if request.mark else None
            fetch = Fetch(request, offset, count=count, key=key)
            self._post.send([request.holder], fetch, durable=False)

    def _answered(self, letter: Letter, nonce: str) -> tuple[str, AccessRequest] | None:
        for ticket, request in self.outstanding().items():
            if (request.nonce, request.holder) == (nonce, letter.sender):
                return ticket, request
        return None

    def _is_signed(self, receipt: Receipt | None, request: AccessRequest) -> bool:
        """Whether it is this holder's word on this request, in this ledger."""
        if receipt is None or receipt.request != request:
            return False
        on_record = self._ledger.on_record(receipt.mark, self._ledger.position)
        epoch = self._ledger.epoch_at(receipt.mark.position)
        return on_record and epoch.has_signed(request.holder, receipt)

    def _receipt_problem(self, request: AccessRequest, piece: Piece) -> str | None:
        """A receipt is kept even if it is wrong: it is the evidence against its holder."""
        receipt = piece.receipt
        if not (receipt and receipt.contents and self._is_signed(receipt, request)):
            return "the holder gave no receipt that counts"
        if self._knows.receipts.get(request) != receipt:
            self._journal.record(Answered(receipt))
        if receipt.contents != piece.contents:
            return "the holder sent other contents than its receipt gives"
        return receipt_problem(self._ledger, receipt)

    def on_piece(self, letter: Letter, piece: Piece) -> None:
        if not (answered := self._answered(letter, piece.request)):
            return
        ticket, request = answered
        if ticket not in self._downloads:
            if piece.offset:
                return
            if request.mark and (problem := self._receipt_problem(request, piece)):
                self._fail(ticket, request, problem)
                return
            keeper, stride = self._keepers.get(ticket), len(piece.data) or 1
            begun = (
                keeper(piece.contents, stride) if keeper else (self._journal.store.new_blob(), 0)
            )
            self._downloads[ticket] = Download(request, piece.contents, stride, *begun)
        self._take(ticket, piece.offset, piece.data)

    def on_frame(self, sealed: bytes) -> bool:
        """Says whether it is a frame. One that no read has a use for is dropped."""
        if not frames.is_frame(sealed):
            return False
        for ticket, download in self._downloads.items():
            if piece := frames.unseal(download.keys, sealed):
                self._take(ticket, *piece)
                break
        return True

    def _take(self, ticket: str, offset: int, data: bytes) -> None:
        download = self._downloads[ticket]
        request, contents = download.request, download.contents
        if ticket not in self._tied and ticket not in self._reads:
            self._close(ticket)
            return
        # An auditor would take an access that is recorded after a revocation for a forgery.
        if problem := request_problem(self._ledger, request, 0, self._ledger.position):
            self._fail(ticket, request, problem)
            return
        download.take(offset, data, self._me.clock())
        if not download.ended:
            self._ask_more(download)
        elif self._downloads.pop(ticket).writer.finish() == contents:
            self._close(ticket)
            if request.mark is None:
                self._journal.record(Accessed(request, contents))
            self._tickets.settle(ticket, Outcome(contents=contents))
        else:
            download.writer.discard()
            if download.kept:
                # What an earlier try left may be damaged, as by a power cut.
                self._ask_first(request)
            else:
                reason = "what arrived does not match the hash that the holder gave"
                self._fail(ticket, request, reason)

    def on_denial(self, letter: Letter, denial: Denial) -> None:
        if answered := self._answered(letter, denial.request):
            receipt = denial.receipt
            signed = receipt and not receipt.contents and self._is_signed(receipt, answered[1])
            self._fail(*answered, denial.reason, receipt if signed else None)

    def _fail(
        self, ticket: str, request: AccessRequest, reason: str, receipt: Receipt | None = None
    ) -> None:
        self._close(ticket)
        attempt = f"read {show_atom(request.asset)}"
        refused = Refused(request.agent, attempt, reason, request.nonce)
        self._journal.record(Answered(receipt) if receipt else refused)
        message = f"{request.agent} cannot {attempt} from {request.holder}: {reason}"
        self._tickets.settle(ticket, Outcome(refused=message))
