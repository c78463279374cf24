"""What an audit says of duties, and of vouched statements."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import cast

from justact.auditing.results import Duty, Vouching
from justact.core import blame, duties
from justact.core.documents import Citation, Grounds, Mark
from justact.core.grounds import grounded, still_follows
from justact.core.ledger import Ledger, Texts
from justact.core.standing import KnownAction
from justact.slick.values import show_instant
from justact.trace.signed import SignedTraces
from justact_spec.slick.syntax import Fact


def duty_row(
    known: KnownAction, duty: duties.Duty, now: int | None, marks: Iterable[Mark] = ()
) -> Duty:
    """`now` is a time that is known to have come, and `marks` are others that its agent signed."""
    agent, (status, done) = known.opening.actor, blame.status(known, duty, now, marks)
    row = Duty(known.name, agent, duty.deed, show_instant(duty.due), status, None, None)
    if done is None or not (entered := known.fulfilled(duty.deed, known.ledger.position)):
        return row
    declared = show_instant(known.ledger.declared[entered.position])
    return replace(row, fulfilled=show_instant(done), word_of=agent, declared=declared)


def _vouching_row(
    copy: Citation, grounds: Grounds | None, ledger: Ledger, texts: Texts, at: int | None
) -> Vouching:
    """Without `at`, only what has stopped counting can make it stale."""
    statement = texts[copy.message]
    fact = cast("Fact", statement.contents[0].head) if len(statement.contents) == 1 else None
    counts = ledger.why_not_counting(copy, statement, ledger.position) is None
    authors, verdict, stale = None, None, None if counts else False
    if grounds and all(ground.message in texts for ground in grounds.copies):
        authors = tuple(sorted({texts[ground.message].author for ground in grounds.copies}))
        now = grounds.mark.time if at is None else at
        stale = counts and still_follows(statement, grounds, ledger, texts, now) is False
        verdict = grounded(statement, grounds, ledger, texts)
    return Vouching(statement.author, statement.name, fact, counts, authors, verdict, stale)


def vouchings_in(signed: SignedTraces, at: int | None) -> Iterator[Vouching]:
    """Each vouched statement that some trace shows with its author's signature."""
    ledger, texts = signed.ledger, signed.texts
    for copy, (place, grounds) in signed.vouchings.items():
        author = texts[copy.message].author if copy.message in texts else None
        if author and any(epoch.has_signed(author, copy) for epoch in ledger.epochs):
            row = _vouching_row(copy, grounds, ledger, texts, at)
            yield row.linked(place=place, statement=texts[copy.message], copy=copy)
