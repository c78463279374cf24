"""The generated histories of a ledger are worth trying."""

from collections import Counter

from hypothesis import given

from justact.auditing.recheck.dialect import SLICK
from justact_proofs.properties.checks import settings
from justact_proofs.strategies import stock
from justact_proofs.strategies.ledgers import histories
from justact_spec.ledger import accesses, verdicts
from justact_spec.ledger.entries import Change
from justact_spec.ledger.history import accepts, current

CASES = 100


def features(history):
    last = history.ledgers[-1]
    for before, entry in zip(history.ledgers, history.entries, strict=False):
        content = entry.proposal.change if isinstance(entry, Change) else entry
        kind = type(getattr(content, "content", content)).__name__
        yield kind, accepts(SLICK, before, entry)
    for at, _ in last.deeds:
        if verdicts.enactment_at(last, at):
            edition = current(history.ledgers[at]).edition
            yield f"permitted in {edition}", verdicts.was_permitted(SLICK, last, at)
            yield "lapsed", verdicts.lapsed(SLICK, last, at)
        else:
            yield "write justified", accesses.write_justified(SLICK, last, at)
            yield "write lapsed", accesses.write_lapsed(SLICK, last, at)
    for at, request, now in history.askings:
        ledger, asked = history.ledgers[at], request.content
        access = asked.reader, asked.effect
        yield f"served in {current(ledger).edition}", accesses.serves(SLICK, ledger, request, now)
        yield "genuine", accesses.genuine(ledger, request)
        yield "timely", accesses.timely(ledger, asked, now)
        if accesses.once_justified(SLICK, ledger, asked.action, access):
            yield "still stands", accesses.stands(SLICK, ledger, asked.action, access, now)
    yield "upgraded", history.founding.edition < current(last).edition
    yield "revoked", bool(current(last).revoked)


def test_each_question_often_gets_each_answer():
    seen = Counter()

    @settings(CASES, shrink=False)
    @given(histories())
    def sample(history):
        seen.update({*features(history)})

    sample()
    pairs = [(name, answer) for name, _ in seen for answer in (True, False)]
    assert len(seen) > 30
    assert {pair for pair in pairs if seen[pair] < 0.04 * CASES} == {("Junk", True)}


def test_edition_1_cannot_read_a_comparison_and_none_an_unsafe_rule():
    messages = [stock.HARMLESS[0], stock.COMPARING[0], stock.UNREADABLE]
    readable = [[SLICK.readable(message, edition) for edition in (1, 2)] for message in messages]
    assert readable == [[True, True], [False, True], [False, False]]
