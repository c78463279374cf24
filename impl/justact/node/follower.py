"""A node's dealings with the ledger: adding its own entries, and following everyone's."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Sequence

import msgspec

from justact.core.documents import AgreementsChange, Change, Entry, Junk, Opening, Text, describe
from justact.core.statements import Statement
from justact.errors import InputError, StorageError
from justact.node.journal import Journal
from justact.node.letters import Offer, Show
from justact.node.ports import MAX_PACKET, Transport
from justact.node.post import Post
from justact.node.tickets import Outcome, Tickets
from justact.signing.encoding import MALFORMED, Document
from justact.slick.printer import show_atom
from justact.trace.records import Logged, Opened, Wrote
from justact_spec.slick.syntax import Fact

# Catching up commits now and then, so that a long absence needs no more memory than a short one.
_LINES_PER_COMMIT = 2_000


class Packet(Document, frozen=True):
    """An entry as it travels. A change of agreements brings their texts."""

    entry: Entry
    texts: tuple[Text, ...] = ()


class _Submission(Document, frozen=True):
    """Stored before its entry leaves, so that no crash can leave an enactment unexplained.

    While it is `wanted`, any node on this store sends it until the ledger shows it.
    """

    packet: bytes
    opening: Opening | None
    audience: tuple[str, ...]
    wanted: bool = True
    write: Wrote | None = None
    awaited: bool = True
    public: bool = False


class Follower:
    def __init__(self, journal: Journal, transport: Transport, post: Post, tickets: Tickets):
        self._journal = journal
        self._transport = transport
        self._post = post
        self._tickets = tickets
        self._submissions = journal.notes("submission")
        self._reviewed = journal.notes("skipped")
        self._sent: set[str] = set()
        self._only_from_here: set[str] = set()
        self.first: Sequence[str] = ()
        """The tickets of entries that go before the others, in this order."""

    def submit(
        self,
        packet: Packet,
        opening: Opening | None = None,
        audience: tuple[str, ...] = (),
        write: Wrote | None = None,
        *,
        awaited: bool = True,
        public: bool = False,
    ) -> str:
        """Queue an entry. Its ticket is settled when the ledger shows it."""
        encoded = msgspec.msgpack.encode(packet)
        if len(encoded) > MAX_PACKET:
            raise InputError(f"an entry takes at most {MAX_PACKET:,} bytes, not {len(encoded):,}")
        ticket = hashlib.sha256(encoded).hexdigest()
        self._tickets.drop(ticket)  # A caller that died may have left one for the same entry.
        self._submissions.put(
            ticket,
            _Submission(encoded, opening, audience, write=write, awaited=awaited, public=public),
        )
        return ticket

    def send_only_from_here(self, ticket: str) -> None:
        """Let no later node try this entry. If this one's try arrives, it is still recorded."""
        submission = self._submissions.get(ticket, _Submission)
        self._submissions.put(ticket, msgspec.structs.replace(submission, wanted=False))
        self._only_from_here.add(ticket)

    def recall(self, ticket: str) -> Packet | None:
        """Give up on an entry, unless the ledger has shown it."""
        self._tickets.drop(ticket)
        if ticket not in self._submissions:
            return None
        packet = _decoded(self._submissions.get(ticket, _Submission).packet)
        self._submissions.drop(ticket)
        return packet

    def _under_way(self, tickets: Iterable[str]) -> Iterator[_Submission]:
        for ticket in tickets:
            submission = self._submissions.get(ticket, _Submission)
            if submission.wanted or ticket in self._only_from_here:
                yield submission

    def is_enacting(self, statement: Statement) -> bool:
        """Whether an action that carries the statement may yet be enacted, if only in doubt."""
        knows = self._journal.knows
        for ticket in self._submissions.names():
            submission = self._submissions.get(ticket, _Submission)
            cited = submission.opening.citations if submission.opening else ()
            if any(knows.texts[citation.message] == statement for citation in cited):
                packet = _decoded(submission.packet)
                if packet and not knows.ledger.refusal(packet.entry, knows.texts):
                    return True
        return False

    def writes_under_way(self, *, in_doubt: bool = True) -> list[Wrote]:
        """One is `in_doubt` if only another process would send it, and that may have died."""
        tickets = self._submissions.names()
        every = (self._submissions.get(ticket, _Submission) for ticket in tickets)
        submissions = every if in_doubt else self._under_way(tickets)
        return [submission.write for submission in submissions if submission.write]

    def write_of(self, ticket: str) -> Wrote | None:
        return self._submissions.get(ticket, _Submission).write

    def abandon_writes(self, assets: Collection[Fact]) -> None:
        """If the entry of such a write still arrives, nothing is kept for it."""
        for ticket in self._submissions.names():
            wrote = self._submissions.get(ticket, _Submission).write
            if wrote and wrote.write.asset in assets:
                self._submissions.drop(ticket)
                attempt = f"write {show_atom(wrote.write.asset)}"
                refused = self._journal.refusal(attempt, "the asset was erased meanwhile")
                self._tickets.settle(ticket, Outcome(refused=refused))

    def publish(self) -> bool:
        """Send the queued entries, and say whether there were any. Commit the journal first."""
        queued = dict.fromkeys([*self.first, *self._submissions.names()])
        unsent = [each for each in queued if each in self._submissions and each not in self._sent]
        packets = [submission.packet for submission in self._under_way(unsent)]
        if packets:
            self._transport.append(packets)
        self._sent.update(unsent)
        return bool(packets)

    def catch_up(self) -> None:
        self._review_skipped()
        for data in self._transport.entries(self._journal.knows.ledger.position):
            self._follow(data)
            if self._journal.unsaved_lines >= _LINES_PER_COMMIT:
                self._journal.commit()
        # What was acknowledged and still is not there has been lost, and must go again.
        self._sent.clear()

    def _review_skipped(self) -> None:
        """An older release may have skipped a change that counts, by its edition or its Python."""
        knows = self._journal.knows
        done = self._reviewed.get("count", int) if "count" in self._reviewed else 0
        if not (due := {knows.skipped[at] for at in range(done, len(knows.skipped))}):
            return
        first, last = min(due), max(due)
        for position, data in enumerate(self._transport.entries(first - 1), first):
            if position in due and self._counts(_decoded(data), position):
                raise StorageError(
                    f"an older release of justact skipped entry {position}, a change that counts, "
                    f"so the journal of {knows.name} is off the ledger; move its journal.db away, "
                    "and run `justact restore` with a backup from before that entry, or --anew"
                )
            if position == last:
                self._reviewed.put("count", len(knows.skipped))
                return

    def _counts(self, packet: Packet | None, position: int) -> bool:
        if packet is None or not isinstance(change := packet.entry, Change):
            return False
        ledger = self._journal.knows.ledger
        epoch = ledger.epoch_at(position)
        if isinstance(change, AgreementsChange) and epoch.predates(change):
            return False
        texts = {text.digest: text.statement() for text in packet.texts}
        return ledger.change_refusal(change, texts, epoch) is None

    def _follow(self, data: bytes) -> None:
        ticket = hashlib.sha256(data).hexdigest()
        packet = _decoded(data) or Packet(Junk(ticket))
        entry, journal = packet.entry, self._journal
        texts = {text.digest: text for text in packet.texts}
        ledger = journal.knows.ledger
        if ledger.is_foreign(entry):
            entry = Junk(ticket)
        # The journal gets every text that bears on an entry, so the ledger can be rebuilt from it.
        if isinstance(entry, AgreementsChange) and not ledger.approval_problem(entry):
            cited = [citation.message for citation in entry.agreements]
            if texts.keys() >= set(cited):
                for digest in cited:
                    journal.quote(texts[digest])
            else:
                # An auditor might have the text from elsewhere, and must refuse the entry too.
                entry = Junk(ticket)
        refusal = ledger.refusal(entry, journal.knows.texts)
        journal.record(Logged(entry, refusal))
        if refusal and isinstance(entry, Change | Junk):
            self._reviewed.put("count", len(journal.knows.skipped))
        if ticket in self._submissions:
            self._settle(ticket, entry, refusal)

    def _settle(self, ticket: str, entry: Entry, refusal: str | None) -> None:
        submission = self._submissions.get(ticket, _Submission)
        self._submissions.drop(ticket)
        knows, opening, outcome = self._journal.knows, submission.opening, Outcome()
        slot = opening and knows.ledger.slot_of(opening)
        if opening and slot:
            self._journal.record(Opened(opening))
            if submission.audience or submission.public:
                self._tell(submission, Show(opening), opening)
            outcome = Outcome(action=slot.name)
        elif (
            submission.write
            and (knows.name, submission.write.write.commitment) in knows.ledger.writes
        ):
            outcome = self._keep(submission.write, submission)
        elif refusal is not None:
            outcome = Outcome(refused=f"{knows.name} cannot {describe(entry)}: {refusal}")
        if submission.awaited:
            self._tickets.settle(ticket, outcome)

    def _tell(self, submission: _Submission, content: Show | Offer, opening: Opening) -> None:
        texts, public = self._journal.knows.texts_of(opening), submission.public
        self._post.send(submission.audience, content, texts, durable=True, public=public)

    def _keep(self, wrote: Wrote, submission: _Submission) -> Outcome:
        """A write is judged at its place, where something may have overtaken it."""
        knows, write = self._journal.knows, wrote.write
        action = knows.actions[write.action]
        if reason := action.write_refusal(write):
            told = f"write {show_atom(write.asset)}", f"the write lapsed, as {reason}"
            return Outcome(refused=self._journal.refusal(*told, cites=action.digests))
        self._journal.record(wrote)
        self._tell(submission, Offer(write.asset, action.opening, write), action.opening)
        return Outcome(contents=wrote.contents)


def is_change(data: bytes) -> bool:
    packet = _decoded(data)
    return packet is not None and isinstance(packet.entry, Change)


def _decoded(data: bytes) -> Packet | None:
    try:
        return msgspec.msgpack.decode(data, type=Packet) if len(data) <= MAX_PACKET else None
    except MALFORMED:
        return None
