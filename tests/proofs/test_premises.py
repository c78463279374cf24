"""Why the theorems have the premises that they do. Each case holds of the spec and of the core."""

from dataclasses import replace
from random import Random

import pytest

from justact.auditing.recheck.dialect import SLICK
from justact_proofs import theorems
from justact_proofs.playing import CORE
from justact_proofs.rulebook import SPEC
from justact_proofs.strategies import rosters, stock
from justact_proofs.strategies.ledgers import Chronicle
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.entries import (
    Change,
    Enactment,
    Mark,
    Opening,
    Proposal,
    Statement,
    Withdrawal,
    Write,
)
from justact_spec.ledger.history import append, founded
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.configs import Config, explicitly_sourced
from justact_spec.runtime.messages import Action

NOW = stock.EARLY[0]
DANS, OFFICES = stock.AGREEMENTS[2:4]
READS, WRITES = ("bob", "reads", "data"), ("bob", "writes", "data")

either = pytest.mark.parametrize("rules", [SPEC, CORE], ids=["spec", "core"])


class System(Chronicle):
    """Bob enacts an action at position 2, which carries the `basis` and Amy's `extra`."""

    def __init__(self, edition, enforcing=True, agreement=DANS):
        founding = rosters.founding(Random(0), edition, enforcing)
        super().__init__(replace(founding, office="board" if edition == 2 else None), Random(0))
        self.basis, self.extra = self.copy(agreement), self.copy(stock.HARMLESS[0])
        self.propose((self.basis,))
        opening = Opening("bob", 0, self.basis, (self.extra,))
        self.add(self.sign("bob", Enactment("bob", opening, self.here())))

    def here(self):
        return Mark(self.ledger.entries, NOW) if self.roster.edition == 2 else None

    def take_back(self):
        self.add(self.sign("amy", Withdrawal("amy", (self.extra,))))

    def serves(self, rules):
        request = self.sign("bob", Request("bob", "dan", 0, READS, 2, self.here()))
        return rules.serves(SLICK, self.ledger, request, NOW)


@either
def test_a_revoked_key_on_the_offices_agreement_spoils_nothing(rules):
    system = System(2, agreement=OFFICES)
    system.propose(rosters.revoking(system.roster, "dan 0", 1))
    assert rules.counts(SLICK, system.ledger, Signed("dan 0", stock.HOME, Statement(OFFICES)))


@either
@pytest.mark.parametrize("key", ["amy 0", "bob 0"])
def test_only_in_edition_2_does_a_revocation_end_an_earlier_action(rules, key):
    systems = System(1), System(2)
    for system in systems:
        assert system.serves(rules)
        system.propose(rosters.revoking(system.roster, key, 1))
    assert [system.serves(rules) for system in systems] == [True, False]


@either
def test_observe_serves_after_a_withdrawal(rules):
    systems = System(2, enforcing=False), System(2)
    for system in systems:
        system.take_back()
        assert not rules.justified(SLICK, system.ledger, 2, ("bob", READS), NOW)
    assert [system.serves(rules) for system in systems] == [True, False]


@either
def test_a_write_stays_justified_after_a_withdrawal(rules):
    system = System(2)
    system.add(system.sign("bob", Write("bob", 0, WRITES, 2, "scans", system.here())))
    system.take_back()
    assert rules.write_justified(SLICK, system.ledger, 3)


@either
def test_the_administrators_can_agree_on_what_was_withdrawn(rules):
    system = System(2)
    system.take_back()
    system.propose((system.basis, system.extra))
    assert system.serves(rules)


@either
def test_a_replaced_agreement_still_opens_in_edition_1(rules):
    systems = System(1), System(2)
    for system in systems:
        system.propose((system.copy(stock.AGREEMENTS[1]),))
    assert [system.serves(rules) for system in systems] == [True, False]


def test_the_paper_calls_a_forged_action_sourced():
    forged = Action("bob", DANS)
    config = Config(enacted=(forged,))
    assert theorems.enacted_sourced(config, forged)
    assert not explicitly_sourced(config, forged)


def test_a_threshold_of_0_lets_a_change_through_unsigned():
    ledger = founded(replace(rosters.founding(Random(0), 2, True), threshold=0))
    unsigned = Change(Proposal(0, replace(ledger.rosters[0][1], threshold=1)), ())
    assert append(SLICK, ledger, unsigned).rosters != ledger.rosters
    assert theorems.changes_need_threshold(SLICK, ledger, unsigned)
