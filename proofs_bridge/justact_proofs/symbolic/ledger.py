"""The spec's ledger, on short histories of a fixed shape.

Agents 1, 2 and 3 are the members, and the key of agent `n` is `-n`. Agent 1 administers, and 4 is
the office. A message's number is its author's. What an entry names, and its key, are symbolic.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from icontract import ensure, require

from justact_proofs.rulebook import Rules
from justact_proofs.symbolic.terms import Composed, Ints, Oracle, holds
from justact_proofs.theorems import duties, withdrawal
from justact_proofs.theorems import ledger as theorems
from justact_spec.framework.ontology import Agent
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.duties import duties as owed
from justact_spec.ledger.entries import (
    Change,
    Copy,
    Duty,
    Enactment,
    Entry,
    Fulfilment,
    Mark,
    Opening,
    Proposal,
    Statement,
    Withdrawal,
)
from justact_spec.ledger.history import Ledger, append, current, founded
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.slick.syntax import Bounds

T = TypeVar("T")
Numbered: TypeAlias = Ledger[int, int]
_MEMBERS = ((1, -1), (2, -2), (3, -3))
_ACCESS = (3, 1)


@dataclass(frozen=True)
class _Numbers:
    """The dialect. Every message can be read, and validity is a free boolean.

    If there is an `owed` duty, every payload demands it.
    """

    valid: bool = True
    owed: Duty[int] | None = None

    def at(self, bounds: Bounds, now: int | None, /) -> Oracle:
        return Oracle(self.valid)

    def author(self, message: int, /) -> Agent:
        return message

    def readable(self, message: int, edition: int, /) -> bool:
        return True

    def compose(self, actor: Agent, basis: int, extra: Ints, /) -> Composed:
        return Composed(0, basis, extra)

    def possible(self, bounds: Bounds, now: int, messages: Sequence[int], /) -> Ints:
        return () if self.owed is None else (0,)

    def duty(self, fact: int, time: int, /) -> Duty[int] | None:
        return self.owed

    def erasure(self, effect: int, /) -> int:
        return -effect

    def sees(self, *_: object) -> bool:
        return False


def _signed(key: int, content: T) -> Signed[T]:
    return Signed(key, 0, content)


_BASIS, _EXTRA = _signed(-1, Statement(1)), _signed(-2, Statement(2))


def _change(ledger: Numbered, change: Roster | tuple[Copy[int], ...]) -> Change[int]:
    proposal = Proposal(ledger.serial, change)
    return Change(proposal, (_signed(-1, proposal),))


def _agreed(second_edition: bool = True) -> Numbered:
    roster = Roster(0, _MEMBERS, (1,), 1)
    ledger: Numbered = founded(replace(roster, edition=2, office=4) if second_edition else roster)
    return append(_Numbers(), ledger, _change(ledger, (_BASIS,)))


def _mark(ledger: Numbered) -> Mark[int, int] | None:
    return Mark(ledger.entries, 0) if current(ledger).edition == 2 else None


def _enactment(ledger: Numbered, extra: Copy[int] = _EXTRA, key: int = -3) -> Entry[int, int]:
    return _signed(key, Enactment(3, Opening(3, 0, _BASIS, (extra,)), _mark(ledger)))


def _enacted(second_edition: bool = True, extra: Copy[int] = _EXTRA) -> Numbered:
    """Agent 3 has enacted the action at position 2."""
    ledger = _agreed(second_edition)
    return append(_Numbers(), ledger, _enactment(ledger, extra))


def _revocation(ledger: Numbered, agent: int) -> Change[int]:
    members = tuple([(name, 10 * key if name == agent else key) for name, key in _MEMBERS])
    return _change(ledger, replace(current(ledger), members=members, revoked=(-agent,)))


@require(lambda keys: len(keys) <= 2)
@ensure(lambda result: result)
def threshold_is_met(keys: Ints, threshold: int, system: int, serial: int) -> bool:
    """Agents 1 and 2 administer."""
    ledger: Numbered = founded(Roster(0, _MEMBERS, (1, 2), max(1, threshold)))
    proposal = Proposal(serial, (_BASIS,))
    change = Change(proposal, tuple([Signed(key, system, proposal) for key in keys]))
    return holds(theorems.changes_need_threshold, _Numbers(), ledger, change)


@ensure(lambda result: result)
def enactments_are_not_replayed(second_edition: bool, key: int, other_key: int) -> bool:
    ledger = _agreed(second_edition)
    first = _enactment(ledger, key=key)
    again = _enactment(append(_Numbers(), ledger, first), key=other_key)
    return holds(theorems.replay_changes_nothing, _Numbers(), ledger, first, (), again)


@ensure(lambda result: result)
def verdicts_survive_revocation(second_edition: bool, agent: int) -> bool:
    ledger = _enacted(second_edition)
    later = (_revocation(ledger, agent),)
    return holds(theorems.verdicts_are_final, _Numbers(), ledger, later, 2, _ACCESS)


@ensure(lambda result: result)
def revoked_keys_source_nothing(second_edition: bool, agent: int, author: int, key: int) -> bool:
    ledger = _agreed(second_edition)
    ledger, copy = append(_Numbers(), ledger, _revocation(ledger, agent)), Statement(author)
    return holds(theorems.revoked_key_is_mute, _Numbers(), ledger, (), key, _signed(key, copy), 0)


@ensure(lambda result: result)
def serving_needs_permission(second_edition: bool, valid: bool, vouching: int, key: int) -> bool:
    ledger = _enacted(second_edition, _signed(vouching, Statement(2)))
    request = _signed(key, Request(3, 1, 0, 1, 2, _mark(ledger)))
    return holds(theorems.served_needs_permission, _Numbers(valid), ledger, request, 0)


@ensure(lambda result: result)
def others_cannot_withdraw(second_edition: bool, agent: int, key: int) -> bool:
    entry = _signed(key, Withdrawal(agent, (_EXTRA,)))
    return holds(
        withdrawal.only_authors_withdraw, _Numbers(), _agreed(second_edition), entry, _EXTRA
    )


@ensure(lambda result: result)
def withdrawing_grants_nothing(valid: bool, vouching: int) -> bool:
    extra = _signed(vouching, Statement(2))
    ledger, entry = _enacted(True, extra), _signed(-2, Withdrawal(2, (extra,)))
    theorem = withdrawal.withdrawal_grants_nothing
    return holds(theorem, _Numbers(valid), ledger, entry, (), 2, _ACCESS, 0)


@ensure(lambda result: result)
def withdrawing_ends_access(agent: int, key: int) -> bool:
    entry = _signed(key, Withdrawal(agent, (_BASIS, _EXTRA)))
    theorem = withdrawal.withdrawal_is_final
    return holds(theorem, _Numbers(), _enacted(), entry, (), _EXTRA, _ACCESS, 0)


@ensure(lambda result: result)
def replaced_agreements_are_mute(author: int, draft: bool, successor: int) -> bool:
    copy = _signed(-author, Statement(author, 0, 2, draft))
    ledger = _agreed()
    later = (_change(ledger, (_signed(-successor, Statement(successor)),)),)
    return holds(withdrawal.old_agreement_is_mute, _Numbers(), ledger, later, copy, _ACCESS, 0)


@ensure(lambda result: result)
def only_actors_owe(second_edition: bool, valid: bool, agent: int, due: int) -> bool:
    """The duties come as a list, since a set would make CrossHair try each number in turn."""
    dialect, rules = _Numbers(valid, Duty(agent, 0, due)), Rules(duties=owed)
    return holds(duties.duties_are_chosen, dialect, _enacted(second_edition), (), 2, rules)


@ensure(lambda result: result)
def deadlines_end_access(due: int, now: int, by_actor: bool, deed: int) -> bool:
    """Agent 3 or agent 2 says that it did some deed under the action."""
    dialect, ledger, agent = _Numbers(True, Duty(3, 0, due)), _enacted(), 3 if by_actor else 2
    mark = Mark(ledger.entries, 0)
    said = Fulfilment(agent, ((Opening(3, 0, _BASIS, (_EXTRA,)), deed),), mark)
    ledger = append(dialect, ledger, _signed(-agent, said))
    request = _signed(-3, Request(3, 1, 0, 1, 2, mark))
    return holds(duties.overdue_opens_nothing, dialect, ledger, request, now)
