"""Reading assets: asking a holder, and taking in its pieces."""

import errno
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from justact.core.documents import AccessRequest, Mark, Receipt
from justact.core.standing import SKEW, receipt_problem, request_problem
from justact.errors import ClockError
from justact.node import frames
from justact.node.dataplane import DataPlane
from justact.node.downloads import Download
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import TAKES_ROWS, Denial, Fetch, Letter, Piece
from justact.node.ports import Callers
from justact.node.post import Post
from justact.node.tickets import Outcome, Tickets
from justact.slick.printer import show_atom
from justact.trace.records import Accessed, Answered, BrokeOff, Refused, is_denial
from justact_spec.slick.syntax import Fact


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
        self._downloads: dict[str, Download] = {}
        self.callers: Callers | None = None
        self.is_ours: Callable[[str], bool] = lambda ticket: True
        """Whether this process downloads a read, and not another one with the same store."""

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
            self._journal.refuse(attempt, reason, cites=cited.digests)
        if holder is None:
            if asset not in self._knows.holders:
                self._journal.refuse(attempt, "it has not heard of anyone who holds that asset")
            holder = self._knows.holders[asset].holder
        self._post.require_audience(attempt, cited.opening.citations, self._post.audience([holder]))
        unsigned = AccessRequest(me, "reads", asset, action, holder, self._me.nonce(), mark=mark)
        request = self._me.signed(unsigned)
        if holder == me:
            if reason := self._data.serve_itself(request, mark):
                self._journal.refuse(attempt, reason, cites=cited.digests)
            self._tickets.settle(request.nonce, Outcome(contents=self._knows.served[request]))
        else:
            self._reads.put(request.nonce, request)
            self._ask_first(request)
        return request.nonce

    def request(self, ticket: str) -> AccessRequest:
        return self._reads.get(ticket, AccessRequest)

    def progress(self, ticket: str) -> int:
        """How many bytes of a read have arrived."""
        return self._downloads[ticket].received if ticket in self._downloads else 0

    @property
    def latency(self) -> int:
        """The nanoseconds from asking for a piece to getting it, on the slowest line in use."""
        return max((download.latency for download in self._downloads.values()), default=0)

    @property
    def downloading(self) -> bool:
        return bool(self._downloads)

    def outstanding(self) -> dict[str, AccessRequest]:
        """The reads that this process is to bring to an end, by their tickets."""
        return {
            ticket: self.request(ticket) for ticket in filter(self.is_ours, self._reads.names())
        }

    def retry(self) -> None:
        """Ask again for whatever is outstanding: these letters do not wait for a holder."""
        for ticket, request in self.outstanding().items():
            if mark := self._fresher_mark(request):
                self._renew(ticket, request, mark)
            elif download := self._downloads.get(ticket):
                download.ask_again()
                self._ask_more(download, showing=True)
            else:
                self._ask_first(request)

    def cancel(self, ticket: str) -> None:
        self._note_break(ticket)
        self._reads.drop(ticket)
        self._tickets.drop(ticket)

    def _note_break(self, ticket: str) -> None:
        """A receipt alone would pass for a whole read."""
        if ticket in self._reads and (request := self.request(ticket)) in self._knows.receipts:
            waiting = self.callers if self.callers and ticket in self.callers else None
            size = waiting.received(ticket, request.asset) if waiting else self.progress(ticket)
            self._journal.record(BrokeOff(request.nonce, size))

    def prune(self) -> None:
        """Stop the downloads that were cancelled, or that another process has ended or taken."""
        for ticket in list(self._downloads):
            if ticket not in self._reads or not self.is_ours(ticket):
                self._downloads.pop(ticket).writer.close()

    def abandon(self, assets: Collection[Fact]) -> None:
        for ticket in self._reads.names():
            if (request := self.request(ticket)).asset in assets:
                self._fail(ticket, request, "the asset was erased meanwhile")

    def _fresher_mark(self, request: AccessRequest) -> Mark | None:
        """One to sign anew, if a holder that has been away would soon refuse the request's date."""
        try:
            mark = self._me.mark()
        except ClockError:
            return None
        if mark is None or request in self._knows.receipts or self._me.current is None:
            return None
        stale = request.mark is None or abs(mark.time - request.mark.time) > SKEW // 2
        return mark if stale else None

    def _renew(self, ticket: str, old: AccessRequest, mark: Mark) -> None:
        """In either mode, a node never signs an unjustified request of its own accord."""
        cited = self._knows.actions[old.action]
        if reason := cited.justifies(old.effect, mark.position, mark.time).reason:
            self._fail(ticket, old, reason)
            return
        fields = (old.agent, old.verb, old.asset, old.action, old.holder, self._me.nonce())
        request = self._me.signed(AccessRequest(*fields, mark=mark))
        self._close(ticket)
        self._reads.put(ticket, request)
        self._ask_first(request)

    def _close(self, ticket: str) -> None:
        self._reads.drop(ticket)
        if download := self._downloads.pop(ticket, None):
            download.writer.discard()

    def _ask_first(self, request: AccessRequest) -> None:
        opening = self._knows.actions[request.action].opening
        self._send(Fetch(request, 0, opening, key=frames.new_key() if request.mark else None))

    def _send(self, fetch: Fetch) -> None:
        texts = self._knows.texts_of(fetch.opening) if fetch.opening else ()
        texts += (TAKES_ROWS,) if fetch.opening and fetch.request.mark else ()
        self._post.send([fetch.request.holder], fetch, texts, durable=False)

    def _ask_more(self, download: Download, *, showing: bool = False) -> None:
        """After a silence it is `showing` the action again: the holder may have been restored."""
        request = download.request
        opening = self._knows.actions[request.action].opening if showing else None
        for offset, count, size in download.wanted(self._me.clock(), len(self._downloads)):
            key = download.new_key() if request.mark else None
            self._send(Fetch(request, offset, opening, count=count, key=key, size=size))
            opening = None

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
        sent = Receipt.concealed(piece.contents, piece.salt) if receipt.rows else piece.contents
        if self._knows.receipts.get(request) != receipt:
            opens = receipt.rows and receipt.contents == sent
            self._journal.record(
                Answered(receipt, piece.contents, piece.salt) if opens else Answered(receipt)
            )
        if receipt.contents != sent:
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
        with self._failing_on_a_disk_error(ticket):
            if ticket not in self._downloads:
                stride = len(piece.data) or 1
                if self.callers and ticket in self.callers:
                    begun = self.callers.writer(ticket, request.asset, piece.contents, stride)
                else:
                    begun = self._journal.store.new_blob(), 0
                self._downloads[ticket] = Download(request, piece.contents, stride, *begun)
            self._take(ticket, piece.offset, piece.data)

    @contextmanager
    def _failing_on_a_disk_error(self, ticket: str) -> Iterator[None]:
        """A caller is told, and its copy goes: that may be what fills the disk. A script waits."""
        try:
            yield
        except OSError as error:
            if not (self.callers and ticket in self.callers):
                raise
            self._note_break(ticket)
            self._close(ticket)
            self._tickets.settle(ticket, Outcome(errno=error.errno or errno.EIO))

    def on_frame(self, sealed: bytes) -> bool:
        """Says whether it is a frame. One that no read has a use for is dropped."""
        if not frames.is_frame(sealed):
            return False
        for ticket, download in self._downloads.items():
            if piece := frames.unseal(download.keys, sealed):
                with self._failing_on_a_disk_error(ticket):
                    self._take(ticket, *piece)
                break
        return True

    def _take(self, ticket: str, offset: int, data: bytes) -> None:
        download = self._downloads[ticket]
        request, contents = download.request, download.contents
        # An auditor would take an access that is recorded after a revocation for a forgery.
        if problem := request_problem(self._ledger, request, 0, self._ledger.position):
            self._fail(ticket, request, problem)
            return
        download.take(offset, data, self._me.clock())
        if not download.ended:
            self._ask_more(download)
        elif download.writer.finish() == contents:
            self._downloads.pop(ticket).writer.close()
            self._close(ticket)
            if request.mark is None:
                self._journal.record(Accessed(request, contents))
            self._tickets.settle(ticket, Outcome(contents=contents))
        else:
            if download.kept:
                # What an earlier try left may be damaged, as by a power cut.
                self._downloads.pop(ticket).writer.discard()
                self._ask_first(request)
            else:
                reason = "what arrived does not match the hash that the holder gave"
                self._fail(ticket, request, reason)

    def on_denial(self, letter: Letter, denial: Denial) -> None:
        if answered := self._answered(letter, denial.request):
            receipt = denial.receipt
            signed = receipt and not receipt.contents and self._is_signed(receipt, answered[1])
            self._fail(
                *answered,
                denial.reason,
                Answered(receipt) if receipt and signed else None,
                denied=True,
            )

    def _fail(
        self,
        ticket: str,
        request: AccessRequest,
        reason: str,
        answer: Answered | None = None,
        *,
        denied: bool = False,
    ) -> None:
        self._note_break(ticket)
        self._close(ticket)
        attempt = f"read {show_atom(request.asset)}"
        refused = Refused(request.agent, attempt, reason, request.nonce if denied else "")
        if denied and not is_denial(refused, request.agent):
            # A holder's choice of words must not make its denial pass for the reader's own doing.
            refused = Refused(request.agent, attempt, f"the holder says: {reason}", request.nonce)
        if answer:
            self._journal.record(answer)
        else:
            self._journal.record_refusal(refused, self._knows.actions[request.action].digests)
        message = f"{request.agent} cannot {attempt} from {request.holder}: {reason}"
        self._tickets.settle(ticket, Outcome(refused=message))
