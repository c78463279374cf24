"""What an audit says of duties, and of vouched statements."""

from collections.abc import Iterator
from dataclasses import dataclass

from justact.core.documents import Citation, Grounds
from justact.core.duties import Duty, Status
from justact.core.grounds import grounded, still_follows
from justact.core.ledger import Fulfilled, Ledger, Texts
from justact.core.standing import KnownAction
from justact.core.statements import Statement
from justact.slick.values import show_instant
from justact.trace.signed import SignedTraces


@dataclass(frozen=True)
class AuditedDuty:
    """That it was `fulfilled` is its agent's word. `now` is a time known to have come."""

    action: str
    agent: str
    duty: Duty
    fulfilled: Fulfilled | None
    now: int | None

    @property
    def status(self) -> Status:
        return self.duty.status(self.fulfilled.date if self.fulfilled else None, self.now)

    def as_json(self) -> dict[str, object]:
        return {
            "action": self.action,
            "agent": self.agent,
            "deed": self.duty.deed,
            "due": show_instant(self.duty.due),
            "status": self.status,
            "fulfilled": show_instant(self.fulfilled.date) if self.fulfilled else None,
            "word_of": self.agent if self.fulfilled else None,
        }


def duties_in(known: KnownAction, signed: SignedTraces, at: int | None) -> Iterator[AuditedDuty]:
    """A fulfilment dates no earlier than anything that its agent signed at an earlier position."""
    agent, ledger = known.opening.actor, known.ledger
    for duty in known.duties:
        if fulfilled := known.fulfilled(duty.deed, ledger.position):
            marks = signed.dates.get(agent, ())
            earlier = [m.time for m in marks if ledger.on_record(m, fulfilled.position - 1)]
            fulfilled = fulfilled._replace(date=max([fulfilled.date, *earlier]))
        yield AuditedDuty(known.name, agent, duty, fulfilled, at)


@dataclass(frozen=True)
class AuditedVouching:
    """The `authors` of its grounds, and `grounded`, are `None` unless a trace shows them."""

    place: str
    statement: Statement
    copy: Citation
    counts: bool
    authors: tuple[str, ...] | None = None
    grounded: bool | None = None
    stale: bool | None = None

    def as_json(self) -> dict[str, object]:
        facts = [rule.head for rule in self.statement.contents]
        return {
            "author": self.statement.author,
            "name": self.statement.name,
            "fact": facts[0] if len(facts) == 1 else None,
            "counts": self.counts,
            "authors": self.authors,
            "grounded": self.grounded,
            "stale": self.stale,
        }


def vouching_of(
    place: str,
    copy: Citation,
    grounds: Grounds | None,
    ledger: Ledger,
    texts: Texts,
    at: int | None,
) -> AuditedVouching:
    """Without `at`, only what has stopped counting can make it stale."""
    statement = texts[copy.message]
    counts = ledger.why_not_counting(copy, statement, ledger.position) is None
    if grounds is None or any(ground.message not in texts for ground in grounds.copies):
        return AuditedVouching(place, statement, copy, counts, stale=None if counts else False)
    authors = tuple(sorted({texts[ground.message].author for ground in grounds.copies}))
    now = grounds.mark.time if at is None else at
    stale = counts and still_follows(statement, grounds, ledger, texts, now) is False
    verdict = grounded(statement, grounds, ledger, texts)
    return AuditedVouching(place, statement, copy, counts, authors, verdict, stale)


def vouchings_in(signed: SignedTraces, at: int | None) -> Iterator[AuditedVouching]:
    """Each vouched statement that some trace shows with its author's signature."""
    ledger, texts = signed.ledger, signed.texts
    for copy, (place, grounds) in signed.vouchings.items():
        author = texts[copy.message].author if copy.message in texts else None
        if author and any(epoch.has_signed(author, copy) for epoch in ledger.epochs):
            yield vouching_of(place, copy, grounds, ledger, texts, at)
