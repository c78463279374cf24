"""Holding assets. Each stays with its writer, who judges every reader's action itself."""

import hashlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from msgspec.structs import replace

from justact.core.documents import AccessRequest, Blob, Mark, Receipt, Table, Write, Writing
from justact.core.standing import KnownAction, request_problem, untimely
from justact.errors import ClockError, InputError
from justact.node import frames
from justact.node.follower import Follower, Packet
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import SMALLEST_PIECE, TAKES_ROWS, Denial, Fetch, Letter, Offer, Piece
from justact.node.ports import BlobWriter
from justact.node.post import BadLetterError, Post
from justact.node.row_serving import NotYet, RowServing
from justact.signing.encoding import as_fact
from justact.slick.printer import show_atom
from justact.trace.records import Accessed, Answered, Offered, Refused, Wrote
from justact_spec.slick.syntax import Fact

DAMAGED_ASSET = "this file does not match its hash; put it back from a backup, or write it again"
PIECE_BYTES = 768 << 10
TURN_BYTES = 12 << 20
"""Once a turn has so much to send, requests wait for the next. It bounds a holder's memory."""

# For each reader. One that asks for more has to ask again.
_MOST_WAITING = 1024


class Kept(NamedTuple):
    """In edition 2 a write is not done until the ledger shows it, which settles the `ticket`."""

    contents: Blob
    ticket: str | None = None


def _piece_size(fetch: Fetch) -> int:
    first = SMALLEST_PIECE if fetch.key and not fetch.offset else PIECE_BYTES
    return min(fetch.size or first, PIECE_BYTES)


class DataPlane:
    def __init__(self, me: Identity, journal: Journal, post: Post, follower: Follower) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._ledger = journal.knows.ledger
        self._post = post
        self._follower = follower
        self._losses = journal.notes("lost")
        self.rows = RowServing(me, journal, follower)
        self.sent_bytes = 0
        self.waiting: dict[str, deque[Fetch]] = {}
        self._last_denial: dict[str, tuple[AccessRequest, Denial]] = {}

    def cited(self, attempt: str, asset: Fact, action: str) -> KnownAction:
        try:
            as_fact(asset)
        except ValueError as error:
            raise InputError(f"that cannot name an asset: {error}") from None
        if action not in self._knows.actions:
            self._journal.refuse(attempt, f"it knows no action named {action}")
        return self._knows.actions[action]

    def write(
        self,
        asset: Fact,
        data: Iterable[bytes],
        action: str,
        to: Sequence[str] | None,
        *,
        whole: bool = False,
    ) -> Kept:
        """Keep an asset, and tell others where it is. That shows them the action."""
        writer = self._journal.store.new_blob()
        try:
            for piece in data:
                writer.write(piece)
            return self.keep(asset, writer, action, to, whole=whole)
        except BaseException:
            writer.discard()
            raise

    def keep(
        self,
        asset: Fact,
        draft: BlobWriter,
        action: str,
        to: Sequence[str] | None,
        *,
        table: Callable[[], Table] | None = None,
        whole: bool = False,
    ) -> Kept:
        """Like `write`, for contents that are in the store already but not finished.

        `table` finishes the index of an asset that is to be served by rows.
        """
        me, attempt, mark = self._me.name, f"write {show_atom(asset)}", self._me.mark()
        cited = self.cited(attempt, asset, action)
        if table:
            self._ledger.now.require_edition_2("a table of subjects")
        elif not whole:
            self._require_no_rows(asset)
        public = to is None and self._knows.is_public(cited)
        audience = self._post.audience(None if public else to or ())
        self._post.require_audience(attempt, cited.opening.citations, audience)
        time = mark.time if mark else 0
        if reason := cited.refusal((me, "writes", asset), self._ledger.position, time):
            self._journal.refuse(attempt, reason, cites=cited.digests)
        if mark:
            self._me.signing_keys()  # A refusal must come before the contents are stored.
            contents, salt = draft.finish(), self._me.nonce()
            write = Writing(me, self._me.nonce(), asset, action, Writing.salted(contents, salt))
            entry = Packet(self._me.signed(Write(me, write.commitment, mark)))
            wrote = Wrote(write, contents, salt, table() if table else None)
            ticket = self._follower.submit(entry, None, tuple(audience), wrote, public=public)
            return Kept(contents, ticket)
        request = self._me.signed(AccessRequest(me, "writes", asset, action, me, self._me.nonce()))
        contents = draft.finish()
        self._journal.record(Accessed(request, contents))
        texts = self._knows.texts_of(cited.opening)
        self._post.send(audience, Offer(asset, cited.opening), texts, durable=True, public=public)
        return Kept(contents)

    def _require_no_rows(self, asset: Fact) -> None:
        was_table = asset in self._knows.table_versions
        if was_table or self._knows.register.names:
            cause = (
                "was a table" if was_table else f"is held by {self._me.name}, who has a register"
            )
            raise InputError(
                f"{show_atom(asset)} {cause}, and its readers would now get all of it; name its "
                "column of subjects with --subject, or give --whole if that is meant"
            )

    def pieces(self, contents: Blob) -> Iterator[bytes]:
        """The bytes of an asset that this agent wrote or has read."""
        digest = hashlib.sha256()
        for offset in range(0, contents.size, PIECE_BYTES):
            digest.update(piece := self._journal.store.read_blob(contents, offset, PIECE_BYTES))
            yield piece
        if digest.hexdigest() != contents.sha256:
            raise InputError.at(f"assets/{contents.sha256}", DAMAGED_ASSET)

    def on_offer(self, letter: Letter, offer: Offer) -> None:
        action = self._knows.actions[self._post.learn_action(offer.opening, letter)]
        # The ledger shows who made a write of edition 2, so anyone can pass that on.
        holder = offer.write.writer if offer.write else letter.sender
        if reason := self._offer_problem(holder, offer, action):
            raise BadLetterError(f"it offers an asset, but {reason}")
        holding = self._knows.holding(holder, action.name, offer.write)
        if holder != self._me.name and not self._knows.has_heard(offer.asset, holding):
            self._journal.record(Offered(offer.asset, holder, action.name, offer.write))

    def _offer_problem(self, holder: str, offer: Offer, action: KnownAction) -> str | None:
        effect, write = (holder, "writes", offer.asset), offer.write
        if write is None:
            if action.slot.mark:
                return "its write is not in the ledger"
            # Nothing shows when a write of edition 1 was made, so nothing later undoes it.
            return action.refusal(effect, action.slot.position, 0)
        entered = (holder, write.commitment) in self._ledger.writes
        if not entered or (write.effect, write.action) != (effect, action.name):
            return "its write is not in the ledger"
        return action.write_refusal(write)

    def on_fetch(self, letter: Letter, fetch: Fetch) -> None:
        request, reader = fetch.request, letter.sender
        if (request.agent, request.verb, request.holder) != (reader, "reads", self._me.name):
            raise BadLetterError("it carries another agent's request")
        if self._ledger.now.signs_marks and self._me.current is None:
            raise BadLetterError(f"{self._me.name} cannot sign a receipt")
        if fetch.size and not fetch.opening and request.action not in self._knows.actions:
            return  # It was lost in a restore. Such a reader shows it again after a silence.
        try:
            if fetch.opening:
                self._post.learn_action(fetch.opening, letter)
        except BadLetterError as error:
            with self._unless_in_doubt(request):
                self._deny(request, self._me.mark(), str(error))
        else:
            with self._unless_in_doubt(request):
                if self.rows.is_for(request) and not self._takes_rows(letter, request):
                    reason = "the asset is served by rows, and that needs justact 0.3.0 or later"
                    mark = self._me.mark()
                    self._deny(request, mark, self.refusal(request, mark) or reason)
                else:
                    self._answer(fetch)

    def _takes_rows(self, letter: Letter, request: AccessRequest) -> bool:
        return request in self._knows.served or TAKES_ROWS in letter.texts

    @contextmanager
    def _unless_in_doubt(self, request: AccessRequest) -> Iterator[None]:
        """A receipt has a time, so a holder that doubts its clock refuses without one."""
        try:
            yield
        except ClockError:
            self._deny(request, None, f"the clock of {self._me.name} seems wrong; try again later")

    def answer_waiting(self) -> bool:
        """Go on with what earlier turns had no room for, a reader at a time. Says if any waited."""
        if self._me.current is None:
            self.waiting.clear()
        waited = bool(self.waiting)
        self.rows.begin_turn(is_idle=not waited)
        while self.waiting and self._post.passing_bytes < TURN_BYTES and not self.rows.is_late:
            reader = next(iter(self.waiting))
            queue = self.waiting.pop(reader)
            if len(queue) > 1:
                self.waiting[reader] = queue
            fetch = queue.popleft()
            with self._unless_in_doubt(fetch.request):
                self._answer(fetch)
        return waited

    def _answer(self, fetch: Fetch) -> None:
        """A piece is judged in the turn that sends it, however long ago it was asked for."""
        request, full = fetch.request, self._post.passing_bytes >= TURN_BYTES
        for number in range(fetch.count):
            mark = self._me.mark()
            try:
                reason = self.refusal(request, mark) or self.rows.prepare(request, mark)
            except NotYet:
                reason, full = None, True
            if reason:
                self._deny(request, mark, reason)
                return
            if full:
                queue = self.waiting.setdefault(request.agent, deque(maxlen=_MOST_WAITING))
                queue.append(replace(fetch, opening=None))
                return
            if not self._send_piece(fetch, fetch.offset + number * _piece_size(fetch), mark):
                return

    def _send_piece(self, fetch: Fetch, offset: int, mark: Mark | None) -> bool:
        """Says whether another follows it."""
        request = fetch.request
        contents = self._knows.served.get(request) or self._knows.assets[request.asset]
        offset = min(offset, contents.size)
        try:
            data = self._journal.store.read_blob(contents, offset, _piece_size(fetch))
        except OSError:
            self._deny(request, mark, f"{self._me.name} cannot read its own copy")
            return False
        self._serve(request, mark)
        if fetch.key and offset and mark:
            self._post.send_sealed(request.agent, frames.seal(fetch.key, offset, data))
        else:
            receipt = None if offset else self._knows.receipts.get(request)
            salt = self._knows.row_salts[request] if receipt and receipt.rows else ""
            piece = Piece(request.nonce, contents, offset, data, receipt, salt)
            self._post.send([request.agent], piece, durable=False)
        self.sent_bytes += len(data)
        return offset + _piece_size(fetch) < contents.size

    def _deny(self, request: AccessRequest, mark: Mark | None, reason: str) -> None:
        """All the pieces of a read that were in flight make one refusal."""
        denied, denial = self._last_denial.get(request.agent, (None, None))
        if denial is None or (denied, denial.reason) != (request, reason):
            receipt = self._me.signed(Receipt(request, mark, refusal=reason)) if mark else None
            attempt = f"read {show_atom(request.asset)}"
            refused = Refused(request.agent, attempt, reason, request.nonce)
            self._journal.record(Answered(receipt) if receipt else refused)
            denial = Denial(request.nonce, reason, receipt)
            self._last_denial[request.agent] = request, denial
        self._post.send([request.agent], denial, durable=False)

    def refusal(self, request: AccessRequest, mark: Mark | None) -> str | None:
        """Asked for every piece, so that whatever ends a permission also stops a read under way."""
        action, position = self._knows.actions.get(request.action), self._ledger.position
        enacted, now = action.slot.position if action else 0, mark.time if mark else 0
        if problem := request_problem(self._ledger, request, enacted, position):
            return problem
        if action is None:
            return "the cited action was not shown"
        if request not in self._knows.served and (problem := untimely(request, action.time, now)):
            return problem
        refusal = action.refusal(request.effect, position, now)
        if refusal is None and request.asset not in self._knows.assets:
            return f"{self._me.name} does not hold that asset"
        if (
            refusal is None
            and request.agent != self._me.name
            and self._may_be_outdated(request.asset)
        ):
            return f"{self._me.name} was restored, and may have lost a later write of that asset"
        return refusal

    def note_lost_write(self, position: int) -> None:
        """The ledger hides which asset it was, so all that was written before is in doubt."""
        self._losses.put("write", max(position, self._last_lost_write()))

    def _last_lost_write(self) -> int:
        return self._losses.get("write", int) if "write" in self._losses else 0

    def _may_be_outdated(self, asset: Fact) -> bool:
        lost = self._last_lost_write()
        return bool(lost) and self._knows.written_at(asset) < lost

    def serve_itself(self, request: AccessRequest, mark: Mark | None) -> str | None:
        """Returns why not, if it refuses. Even the holder sees only rows of a table."""
        reason = self.refusal(request, mark) or self.rows.prepare(request, mark, at_once=True)
        if reason is None:
            self._serve(request, mark)
        return reason

    def _serve(self, request: AccessRequest, mark: Mark | None) -> None:
        """A request is one access, however often it is repeated."""
        if request not in self._knows.served:
            assert request.asset not in self._knows.tables
            contents = self._knows.assets[request.asset]
            if mark:
                write, salt = self._knows.writings.get(request.asset, (None, ""))
                receipt = self._me.signed(Receipt(request, mark, contents, write, salt))
                self._journal.record(Answered(receipt))
            else:
                self._journal.record(Accessed(request, contents))
