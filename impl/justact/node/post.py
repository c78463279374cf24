"""Sending and opening letters: signatures, encryption, checkpoints and the outbox."""

from collections.abc import Collection, Iterable, Sequence

import msgspec
from msgspec.structs import replace

from justact.core.documents import Checkpoint, Citation, Disclosure, Opening, Text
from justact.errors import InputError
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import (
    Content,
    Enclosure,
    Envelope,
    Greeting,
    Letter,
    News,
    Offer,
    Show,
    Tally,
    confidential_in,
    encryption_context,
    letter_claim,
)
from justact.node.mailings import Mailing, Mailings, joined
from justact.node.ports import MAX_PACKET, Transport
from justact.signing.encoding import MALFORMED
from justact.signing.keys import encrypt
from justact.trace.records import Disclosed, Diverged, Opened, Refused

# Room for the envelope, the checkpoint and the content around the texts.
_MAX_TEXTS = MAX_PACKET - 20_000
_CITATION_BYTES = 250


class BadLetterError(Exception):
    """A letter is turned away. The text is the reason, and `sender` is set only once proven."""

    def __init__(self, reason: str, sender: str | None = None) -> None:
        super().__init__(reason)
        self.sender = sender


def check_size(what: str, texts: Sequence[Text], copies: Sequence[Citation] = ()) -> None:
    # The form of edition 2 is longer, and what is confidential is listed twice.
    more = sum(
        len(msgspec.msgpack.encode(copy)) * (1 + bool(copy.audience)) - _CITATION_BYTES
        for copy in copies
        if copy.audience or copy.grounds
    )
    size = len(msgspec.msgpack.encode(texts)) + _CITATION_BYTES * len(texts) + more
    if size > _MAX_TEXTS:
        raise InputError(f"{what} takes {size:,} bytes, and at most {_MAX_TEXTS:,} can be sent")


class Post:
    def __init__(self, me: Identity, journal: Journal, transport: Transport) -> None:
        self._me = me
        self._journal = journal
        self._ledger = journal.knows.ledger
        self._transport = transport
        self._outbox = journal.notes("outbox")
        self.mailings = Mailings(me, journal)
        self._passing: list[tuple[str, bytes]] = []
        self._checkpoint: Checkpoint | None = None
        self._answered: set[str] = set()

    def audience(self, to: Sequence[str] | None) -> list[str]:
        """The other agents among these. `None` is everyone."""
        agents = self._ledger.now.roster.agents
        for name in to or ():
            if name not in agents:
                raise InputError(f"there is no agent {name!r}; there are {', '.join(agents)}")
        names = sorted(agents) if to is None else dict.fromkeys(to)
        return [name for name in names if name != self._me.name]

    def require_audience(
        self, attempt: str, copies: Iterable[Citation], receivers: Collection[str]
    ) -> None:
        """Refuses to send a confidential statement to anyone outside its audience."""
        for copy in copies:
            if outsiders := [name for name in receivers if not copy.admits(name)]:
                statement = self._journal.knows.texts[copy.message]
                self._journal.refuse(
                    attempt,
                    f"{statement.name} by {statement.author} is confidential, "
                    f"and its audience lacks {', '.join(outsiders)}",
                    cites=[copy.message],
                )

    def send(
        self,
        to: Iterable[str],
        content: Content,
        texts: tuple[Text, ...] = (),
        *,
        durable: bool,
        public: bool = False,
    ) -> None:
        """Queue a letter for each receiver. Nothing leaves before the journal is committed.

        What is `public` is for everyone, and so also for those who join later.
        """
        if durable and isinstance(content, News | Show | Offer):
            if public:
                self.mailings.keep_public(content, texts)
            digests = tuple(text.digest for text in texts)
            self.mail(to, Mailing(content, digests, public=public), texts)
            return
        for receiver in filter(self._can_write_to, to):
            self._queue(receiver, self._sealed(receiver, content, texts), durable)

    def mail(self, to: Iterable[str], mailing: Mailing, texts: tuple[Text, ...] = ()) -> int:
        """Queue numbered letters. Returns their size."""
        number, mailing = self.mailings.add(list(filter(self._can_write_to, to)), mailing)
        return sum(self.send_again(name, number, mailing, texts) for name in mailing.previous)

    def send_again(
        self, receiver: str, number: int, mailing: Mailing, texts: tuple[Text, ...] = ()
    ) -> int:
        """It is sealed anew, for the key that the receiver has now."""
        known, span = self._journal.knows.texts, (mailing.previous[receiver], number)
        texts = texts or tuple(Text.of(known[each]) for each in mailing.texts if each in known)
        marks = {"public": mailing.public, "relayed": mailing.relayed, "page": mailing.page}
        tally = replace(self.mailings.peer(receiver).tally(), span=span, **marks).text
        sealed = self._sealed(
            receiver, mailing.content, (*texts, *self._enclosed(receiver, mailing), tally)
        )
        self._queue(receiver, sealed, True, span)
        return len(sealed or b"")

    def _enclosed(self, receiver: str, mailing: Mailing) -> list[Text]:
        """Word of a write brings its listing, and a request the receiver's own answer, if any."""
        knows, content, enclosure = self._journal.knows, mailing.content, mailing.enclosure
        if isinstance(content, Offer) and content.write:
            listing = knows.requests.listings.get(content.write.commitment)
            return [Enclosure(listing=listing).text] if listing else []
        case = enclosure and enclosure.request and knows.requests.case(enclosure.request.id)
        if not (case and (decision := case.decision_of(receiver))):
            return [enclosure.text] if enclosure else []
        said = knows.texts.get(decision.statement)
        copies = [c for c in knows.copies.get(said, ()) if not c.audience] if said else []
        copy = next((c for c in reversed(copies) if c.message == decision.statement), None)
        texts = [Text.of(said)] if said and copy else []
        return [*texts, Enclosure(case.request, decision, grant=copy).text]

    def send_tally(self, receiver: str, tally: Tally) -> None:
        self.send([receiver], Greeting(), (tally.text,), durable=True)

    def _can_write_to(self, receiver: str) -> bool:
        return receiver in self._ledger.now.roster.agents and self._me.current is not None

    def _sealed(self, receiver: str, content: Content, texts: tuple[Text, ...]) -> bytes | None:
        system, secret = self._ledger.system, confidential_in(content)
        disclosure = (
            self._me.signed(Disclosure(self._me.name, receiver, secret)) if secret else None
        )
        clock = self._journal.clock
        letter = Letter(self._own_checkpoint(), receiver, clock, content, texts, disclosure)
        encoded = msgspec.msgpack.encode(letter)
        envelope = Envelope(encoded, self._me.sign(letter_claim(system, encoded)))
        keys, context = (
            self._ledger.now.roster.agents[receiver],
            encryption_context(system, receiver),
        )
        try:
            sealed = encrypt(keys, msgspec.msgpack.encode(envelope), context)
        except ValueError:
            self._cannot_send(receiver, "its key on the roster is unusable")
            return None
        if len(sealed) > MAX_PACKET:
            self._cannot_send(receiver, "the letter is too large")
            return None
        return sealed

    def _queue(
        self, receiver: str, sealed: bytes | None, durable: bool, span: tuple[int, ...] = ()
    ) -> None:
        if sealed and durable:
            key = "/".join([f"{self._journal.clock:019}", self._me.nonce(), *map(str, span)])
            self._outbox.put(key, (receiver, sealed))
        elif sealed:
            self._passing.append((receiver, sealed))

    def send_sealed(self, receiver: str, sealed: bytes) -> None:
        """Queue what is encrypted already, and need not wait for its receiver."""
        self._passing.append((receiver, sealed))

    @property
    def passing_bytes(self) -> int:
        return sum(len(sealed) for _, sealed in self._passing)

    def _cannot_send(self, receiver: str, reason: str) -> None:
        self._journal.record_refusal(Refused(self._me.name, f"write to {receiver}", reason))

    def _own_checkpoint(self) -> Checkpoint:
        position = self._ledger.position
        if self._checkpoint is None or self._checkpoint.position != position:
            unsigned = Checkpoint(self._me.name, position, self._ledger.heads[position])
            self._checkpoint = self._me.signed(unsigned)
        return self._checkpoint

    @property
    def unsent(self) -> int:
        """How many durable letters the transport has not yet taken."""
        return len(self._outbox.names())

    def flush(self) -> None:
        passing, self._passing = self._passing, []
        if keys := self._outbox.names():
            letters = [self._outbox.get(key, tuple[str, bytes]) for key in keys]
            for index in self._transport.send(letters, True):
                if span := [int(number) for number in keys[index].split("/")[2:]]:
                    with self.mailings.changing(letters[index][0]) as peer:
                        peer.to_resend = joined(*peer.to_resend, (span[0], span[1]))
                        peer.has_read = False
            for key in keys:
                self._outbox.drop(key)
        if passing:
            self._transport.send(passing, False)

    def open(self, sealed: bytes) -> tuple[Letter, Tally]:
        """A letter that really is from its sender, to this agent, about this same history."""
        if len(sealed) > MAX_PACKET:
            raise BadLetterError("it is too large")
        system = self._ledger.system
        context = encryption_context(system, self._me.name)
        plain = next(filter(None, (keys.decrypt(sealed, context) for keys in self._me.keys)), None)
        if plain is None:
            raise BadLetterError(self._why_unreadable())
        try:
            envelope = msgspec.msgpack.decode(plain, type=Envelope)
            letter, tally = msgspec.msgpack.decode(envelope.letter, type=Letter).with_tally_apart()
        except MALFORMED:
            raise BadLetterError("it is malformed") from None
        claimed = letter_claim(system, envelope.letter)
        now = self._ledger.now
        if tally and isinstance(letter.content, Greeting) and self._is_stale(letter, envelope):
            return letter, Tally()
        if problem := now.signature_problem(letter.sender, envelope.signature, claimed):
            raise BadLetterError(problem)
        if letter.sender not in now.roster.agents:
            raise BadLetterError(f"{letter.sender} is no longer on the roster")
        if letter.receiver != self._me.name:
            raise BadLetterError(f"{letter.sender} wrote it to another agent")
        self._journal.observe_clock(letter.clock)
        # One that is refused from here on has arrived all the same.
        if tally:
            with self.mailings.changing(letter.sender) as peer:
                peer.count_in(tally)
        self._keep_disclosure(letter)
        self._compare_histories(letter.checkpoint)
        return letter, tally or Tally()

    def _is_stale(self, letter: Letter, envelope: Envelope) -> bool:
        """A mere tally is not worth a refusal, if its sender has left or its key is revoked."""
        now, claimed = self._ledger.now, letter_claim(self._ledger.system, envelope.letter)
        if letter.sender not in now.roster.agents:
            return True
        revoked = set(now.keys[letter.sender]) & set(now.roster.revoked)
        return bool(revoked and now.signature_problem(letter.sender, envelope.signature, claimed))

    def _why_unreadable(self) -> str:
        me, rosters = self._me.name, (epoch.roster.agents for epoch in self._ledger.epochs)
        listed = {agents[me] for agents in rosters if me in agents}
        if listed - {keys.public for keys in self._me.keys}:
            return f"it is probably for a key of {me} that is not in this folder"
        return "it is malformed, or meant for another agent or system"

    def _keep_disclosure(self, letter: Letter) -> None:
        """Nothing confidential is taken without its sender's signature, and nothing that leaks."""
        if not (secret := confidential_in(letter.content)):
            return
        now, disclosure = self._ledger.now, letter.disclosure
        due = (letter.sender, self._me.name, secret)
        if not now.knows_form_of(secret):
            raise BadLetterError("it is malformed", letter.sender)
        if not (
            disclosure
            and (disclosure.sender, disclosure.receiver, disclosure.copies) == due
            and now.has_signed(letter.sender, disclosure)
        ):
            raise BadLetterError("it does not sign for what it discloses", letter.sender)
        if disclosure not in self._journal.knows.disclosures:
            self._journal.record(Disclosed(disclosure))
        if disclosure.leaked:
            raise BadLetterError("it leaks a confidential statement", letter.sender)

    def _compare_histories(self, theirs: Checkpoint) -> None:
        """Of two histories, only the longer one's holder can tell. So a doubt is answered."""
        sender, ledger = theirs.agent, self._ledger
        if ledger.now.signature_problem(sender, theirs.signature, theirs.claim(ledger.system)):
            raise BadLetterError("its checkpoint is not signed", sender)
        if theirs.position > ledger.position:
            if sender not in self._answered:
                self._answered.add(sender)
                self.send([sender], Greeting(), durable=True)
            raise BadLetterError(f"{sender} has seen more of the ledger than is shown here", sender)
        if ledger.contradicts(theirs):
            if sender not in self._journal.knows.diverged:
                self._journal.record(Diverged(theirs))
                self.send([sender], Greeting(), durable=True)
            raise BadLetterError(f"{sender} holds another history", sender)
        self._answered.discard(sender)

    def learn_action(self, opening: Opening, letter: Letter) -> str:
        """Take in an action that a letter shows, and return its name."""
        slot = self._ledger.slot_of(opening)
        if slot is None:
            raise BadLetterError("the action is not in the ledger")
        if slot.name not in self._journal.knows.actions:
            if not self._ledger.now.knows_form_of(opening.citations):
                raise BadLetterError("it is malformed")
            texts = {text.digest: text for text in letter.texts}
            if any(citation.message not in texts for citation in opening.citations):
                raise BadLetterError("the text of a message is missing")
            for citation in opening.citations:
                self._journal.quote(texts[citation.message])
            self._journal.record(Opened(opening))
        return slot.name
