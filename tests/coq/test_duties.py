"""Coq, the spec and the implementation agree on duties, grounds and letters."""

from collections import Counter
from itertools import product
from random import Random

import hypothesis
import pytest

from justact.core import duties as core_duties
from justact.core.payloads import Assessment
from justact_proofs import playing
from justact_proofs.coq.ledger import OfDuties, OfGrounds, OfLetter, extracted_ledger
from justact_proofs.dialect import SLICK
from justact_proofs.properties.checks import settings
from justact_proofs.strategies import comparisons, rosters, stock
from justact_proofs.strategies.duties import debts, vouchings
from justact_spec.ledger import confidence, duties, history, vouching
from justact_spec.ledger.confidence import Addressing, Disclosure
from justact_spec.ledger.entries import Mark
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.configs import Agree
from justact_spec.runtime.updates import Gossip
from justact_spec.slick import deadlines
from tests.coq.comparisons import Disagreement, agree
from tests.coq.histories import on_histories


@pytest.fixture(scope="module")
def ledger(reference):
    with extracted_ledger(reference, SLICK) as driver:
        yield driver


def compare_obligations(coq, model, played):
    last, core = played.ledgers[-1], playing.core_rules(played.entries)
    for (at, _), now in product(last.deeds, (None, stock.DEADLINE)):
        owed = duties.duties(SLICK, last, at)
        agent = owed[0].agent if owed and at % 4 else "amy"
        for marks in ([], [Mark(played.entries[: at + 1], stock.LATE[1])]):
            expected = coq.of_duties(model, at, agent, now, marks)
            status = {duty: duties.status(last, at, duty, now, marks).value for duty in owed}
            blamed = duties.in_default(SLICK, last, at, agent, now, marks)
            agree(f"the duties of {at}", expected, spec=OfDuties(status, blamed))
            yield from (*expected.status.values(), ("in_default", blamed))
            if not marks:
                found = {
                    d: core.status(SLICK, last, at, d, now) for d in core.duties(SLICK, last, at)
                }
                agree(f"the duties of {at}", expected.status, implementation=found)
    for copy, grounds, fact, now in vouchings(played):
        expected = coq.of_grounds(model, copy, grounds, fact, now)
        spec, implementation = (
            OfGrounds(
                side.grounded(SLICK, last, grounds, fact),
                side.groundless(SLICK, last, grounds, fact),
                side.stale(SLICK, last, copy, grounds, fact, now),
            )
            for side in (vouching, core)
        )
        agree(f"the grounds {grounds.salt}", expected, spec=spec, implementation=implementation)
        yield from expected._asdict().items()


def on_debts(coq, shrink=True):
    return on_histories(coq, shrink, debts(), 60, more=compare_obligations)


def test_histories(ledger):
    seen = on_debts(ledger)
    answers = [*product(["in_default", *OfGrounds._fields], (True, False))]
    answers += [status.value for status in duties.Status]
    assert [answer for answer in answers if seen[answer] < 3] == []


@pytest.mark.parametrize(
    ("owner", "name", "wrong"),
    [
        (history, "dated", lambda ledger, agent, time: time),
        (duties, "fulfilment", lambda *_: None),
        (vouching, "bears_out", lambda *_: True),
    ],
)
def test_a_fault_in_the_spec(ledger, monkeypatch, owner, name, wrong):
    monkeypatch.setattr(owner, name, wrong)
    with pytest.raises(Disagreement, match=r"^Coq differs from the spec\n"):
        on_debts(ledger, shrink=False)


def test_every_small_letter(ledger):
    roster = rosters.founding(Random(0), 2)
    model, start, seen = ledger.founded(roster), history.founded(roster), Counter()
    addressing = Addressing(lambda _: "amy", {"open": None, "own": (), "bob's": ("bob",)}.get)
    contents = [("open",), ("own",), ("open", "bob's"), ("own", "bob's")]
    letters = [Disclosure(*each) for each in product(("amy", "bob"), stock.FOUNDERS, contents)]
    signatures = [Signed("amy 0", stock.HOME, letter) for letter in letters]
    for letter, signed in product(letters, [None, *signatures]):
        told = [Gossip(letter.sender, letter.receiver, copy) for copy in letter.copies]
        spec = OfLetter(
            all(confidence.discreet(addressing, update) for update in told),
            confidence.discreet(addressing, Agree(letter.copies)),
            confidence.admits(addressing, start, letter, signed),
            bool(signed) and confidence.leaked_by(addressing, start, signed, letter.sender),
        )
        agree((letter, signed), ledger.of_letter(model, addressing, letter, signed), spec=spec)
        seen.update(spec._asdict().items())
    assert len(seen) == 2 * len(OfLetter._fields)


def test_deadlines(coq):
    times = set()

    def attempt(when):
        fact = ("amy", "must", "pay", "by", when)
        (duty,) = core_duties.duties_of("amy", Assessment(True, duties=frozenset([fact])), 7)
        agree(
            fact, coq.demand(fact, 7), spec=deadlines.demand(fact, 7), implementation=("amy", *duty)
        )
        times.add(duty.due)

    attempt(("-0.0000000015", "seconds"))
    settings(500, shrink=True)(hypothesis.given(comparisons.spellings())(attempt))()
    assert {5, 7} < times
    assert len(times) >= 10
    for fact in ("amy", ("amy", "reads", "data"), ("amy", "must", "pay", "at", "2027-01-01")):
        agree(fact, coq.demand(fact, 7), spec=deadlines.demand(fact, 7))
        agree(fact, coq.erasure(fact), spec=deadlines.erasure(fact))
