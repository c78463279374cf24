"""Symbolic traces as real ones, with real keys, for the real auditor."""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from justact.core import documents
from justact.core.documents import Blob, Text, Writing
from justact.core.register import Amendment, Consent, Register, Selection, grouped
from justact.core.rows import pattern_of
from justact.signing.encoding import digest
from justact.trace import records
from justact.trace.format import Lines
from justact.trace.writer import trace_lines
from justact_proofs.encoding import Encoder, keys_of
from justact_proofs.playing import Encoded, Entry, Played
from justact_proofs.strategies import stock
from justact_proofs.strategies.disputes import Receipt, Trace
from justact_spec.ledger.entries import Mark, Withdrawal, Write
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Fact

_SALT = "0" * 32
_FACTS = [(str(each.subject), pattern_of(each.fact, str(each.subject))) for each in stock.REGISTER]
_AMENDMENT = Amendment("", _SALT, grouped(_FACTS))
_TAGS = {
    each.tag: Consent("", pattern, _SALT).tag(subject)
    for each, (subject, pattern) in zip(stock.REGISTER, _FACTS, strict=True)
}


def as_file(name: str, lines: Iterable[bytes]) -> Lines:
    return Lines(name, [(at, line.decode().rstrip("\n")) for at, line in enumerate(lines, 1)])


def _blob(contents: object) -> Blob:
    return Blob(digest(repr(contents)), 1)


class Branch(Played):
    """A mark for another ledger gets that ledger's real head, as it would in a fork."""

    def __init__(self, encoder: Encoder, known: list["Branch"] | None = None) -> None:
        super().__init__(encoder)
        self._known = [] if known is None else known

    def holding(self, entries: tuple[Entry, ...]) -> "Branch":
        """A branch that starts with these entries."""
        for branch in (self, *self._known):
            if branch.entries[: len(entries)] == entries:
                return branch
        self._known.append(branch := Branch(self.encoder, self._known))
        for entry in entries:
            branch.add(entry)
        return branch

    def encode(self, entry: Entry) -> Encoded:
        if isinstance(entry, Signed) and isinstance(deed := entry.content, Withdrawal):
            tags = tuple(_TAGS[copy] for copy in deed.copies if copy in _TAGS)
            if tags:
                return Encoded(
                    self.encoder.signed(entry, documents.Withdrawal(str(deed.author), tags))
                )
        return super().encode(entry)

    def _mark(self, mark: Mark[Message, Fact]) -> documents.Mark:
        seen = len(mark.seen)
        return documents.Mark(seen, self.holding(mark.seen).ledger.heads[seen], mark.time)

    def _writing(self, write: Write[Message, Fact]) -> tuple[str, Writing | None]:
        _, writing = super()._writing(write)
        assert writing is not None
        writing = replace(writing, contents=Writing.salted(_blob(write.contents), _SALT))
        return writing.commitment, writing

    def _answered(self, signed: Receipt) -> Iterator[records.Record]:
        answer, asked = signed.content, signed.content.request.content
        request = self.holding(asked.mark.seen if asked.mark else ()).request(answer.request)
        log = self.holding(answer.mark.seen).log[: len(answer.mark.seen)]
        writes = {at: encoded.writing for at, (encoded, _) in enumerate(log, 1)}
        receipt = documents.Receipt(request, self._mark(answer.mark), refusal="no")
        if answer.contents is not None:
            write = writes.get(answer.write or 0)
            receipt = documents.Receipt(request, receipt.mark, _blob(answer.contents), write, _SALT)
        if answer.rows:
            served, register = tuple(map(str, answer.rows.subjects)), Register()
            register.apply(_AMENDMENT)
            fewer = tuple(each for each in ("p1", "p2", "p3", "p4") if each not in served)
            yield records.Selected(Selection(request, answer.mark.time, _SALT, served, fewer))
            receipt = replace(receipt, salt="", rows=register.commitment(_SALT, served))
        yield records.Answered(self.encoder.signed(signed, receipt))

    def _records(self, trace: Trace) -> Iterator[records.Record]:
        """Its keeper has heard of every action and write."""
        shown = trace.content.shown
        branch = self.holding(shown)
        for (entry, opening, write), accepted in branch.log[: len(shown)]:
            yield records.Logged(entry)
            if accepted and opening and opening.actor == getattr(entry, "actor", None):
                yield records.Opened(opening)
            elif accepted and write:
                yield records.Offered(write.asset, write.writer, write.action, write)
        yield records.Registered(_AMENDMENT)
        for receipt in trace.content.receipts:
            yield from branch._answered(receipt)

    def sealed(self, name: str, trace: Trace) -> Lines:
        keeper, kept = str(trace.content.keeper), list(self._records(trace))
        texts = [records.Quoted(Text.of(text)) for text in self.encoder.texts.values()]
        lines = [records.Line(keeper, at, record) for at, record in enumerate([*texts, *kept])]
        founding = self.encoder.founding
        return as_file(name, trace_lines(founding, [lines], {keeper: keys_of(trace.key)}, 3))
