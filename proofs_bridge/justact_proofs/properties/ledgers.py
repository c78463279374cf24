"""For each theorem of the ledger, the cases that one history holds."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from justact.auditing.recheck.dialect import SLICK
from justact_proofs.playing import core_rules
from justact_proofs.properties.checks import Check, Theorem
from justact_proofs.rulebook import carried, enacted_at, offices
from justact_proofs.strategies import stock
from justact_proofs.strategies.ledgers import Copy, Entry, History, Ledger, histories
from justact_proofs.theorems import ledger as of_ledger
from justact_proofs.theorems import withdrawal as of_withdrawal
from justact_spec.framework.effects import Effect
from justact_spec.framework.ontology import Agent
from justact_spec.ledger.entries import Change, Enactment, Fulfilment, Mark, Withdrawal, Write
from justact_spec.ledger.history import current
from justact_spec.ledger.signatures import Key, Signed
from justact_spec.ledger.verdicts import counts
from justact_spec.slick.syntax import Fact

Cases: TypeAlias = Iterator[Mapping[str, object]]
NOW = stock.EARLY[0]
CHECKS: list[Check] = []


def _cases_of(theorem: Theorem) -> Callable[[Callable[[History], Cases]], None]:
    def register(cases: Callable[[History], Cases]) -> None:
        CHECKS.append(Check(theorem, histories(), {"dialect": SLICK}, cases))

    return register


def _steps(history: History) -> Iterator[tuple[Ledger, Entry, tuple[Entry, ...]]]:
    """Each entry, between the ledger before it and the entries after it."""
    for at, entry in enumerate(history.entries):
        yield history.ledgers[at], entry, history.entries[at + 1 :]


def _reading(agent: Agent) -> Effect[Fact]:
    return agent, (str(agent), "reads", "data")


def _actions(ledger: Ledger) -> list[tuple[int, Enactment[Any, Any]]]:
    return [(at, signed.content) for at, _ in ledger.deeds for signed in enacted_at(ledger, at)]


def _use_of(history: History, copy: Copy) -> Mapping[str, object]:
    """A copy, with an access that an action which carries it would justify."""
    users = [e.actor for _, e in _actions(history.ledgers[-1]) if copy in carried(e.opening)]
    return {"copy": copy, "access": _reading([*users, "amy"][0]), "now": NOW}


def _signer(signed: Signed[Any]) -> Agent:
    content = signed.content
    named = [
        getattr(content, role, None) for role in ("actor", "writer", "author", "reader", "agent")
    ]
    return str(next(filter(None, named), None) or content.message.author)


def _named(entry: Entry) -> tuple[Copy, ...]:
    """The copies that an entry proposes or withdraws."""
    if isinstance(entry, Change) and isinstance(entry.proposal.change, tuple):
        return entry.proposal.change
    return getattr(getattr(entry, "content", None), "copies", ())


def _withdrawals(history: History) -> Iterator[tuple[Mapping[str, object], Ledger, Signed[Any]]]:
    """Each withdrawal, with none and with all of the later entries, and where those lead."""
    for ledger, entry, rest in _steps(history):
        if isinstance(entry, Signed) and isinstance(entry.content, Withdrawal):
            for later in [(), rest] if rest else [()]:
                after = history.ledgers[len(ledger.entries) + 1 + len(later)]
                yield {"ledger": ledger, "withdrawal": entry, "later": later}, after, entry


@_cases_of(of_ledger.changes_need_threshold)
def _every_step(history: History) -> Cases:
    return ({"ledger": ledger, "entry": entry} for ledger, entry, _ in _steps(history))


def _signed_anew(ledger: Ledger, entry: Entry) -> Entry:
    """With the keys, the administrators and the form that count in this ledger."""
    roster = current(ledger)
    keys = dict(roster.members)
    if isinstance(entry, Change):
        approvals = [Signed(keys[a], roster.system, entry.proposal) for a in roster.administrators]
        return Change(entry.proposal, tuple(approvals))
    if not isinstance(entry, Signed):
        return entry
    deed = entry.content
    if isinstance(deed, Enactment | Write | Fulfilment) and roster.edition == 2:
        deed = replace(deed, mark=Mark(ledger.entries, NOW))
    return Signed(keys.get(_signer(entry)), roster.system, deed)


@_cases_of(of_ledger.replay_changes_nothing)
def _replays(history: History) -> Cases:
    for ledger, entry, rest in _steps(history):
        at = len(ledger.entries)
        later = rest[: at % 4]
        again = _signed_anew(history.ledgers[at + 1 + len(later)], entry) if at % 3 else entry
        yield {"ledger": ledger, "entry": entry, "later": later, "again": again}


@_cases_of(of_ledger.verdicts_are_final)
def _deeds(history: History) -> Cases:
    for at, signed in history.ledgers[-1].deeds:
        ledger, later = history.ledgers[at], history.entries[at:]
        access = _reading(_signer(signed))
        yield {"ledger": ledger, "later": later, "position": at, "access": access}


def _revocations(history: History) -> Iterator[tuple[int, Agent, Key]]:
    owners = {key: name for _, r in history.ledgers[-1].rosters for name, key in r.members}
    for at, roster in history.ledgers[-1].rosters[1:]:
        for key in roster.revoked:
            if key not in current(history.ledgers[at - 1]).revoked:
                yield at, owners.get(key), key


@_cases_of(of_ledger.revoked_key_is_mute)
def _revoked(history: History) -> Cases:
    """All that the key's owner signs later, signed with that key."""
    end = len(history.entries)
    for start, owner, key in _revocations(history):
        offers: list[tuple[int, Any, int]] = [(at, history.entries[at], NOW) for at in range(end)]
        offers += [*history.askings, *((end, copy, NOW) for copy in history.copies)]
        for at, offered, now in [offer for offer in offers if offer[0] >= start]:
            if isinstance(offered, Change):
                present = dict(current(history.ledgers[at]).members).get(owner)
                approvals = [
                    replace(s, key=key) if s.key == present else s for s in offered.approvals
                ]
                offered = Change(offered.proposal, tuple(approvals))
            elif isinstance(offered, Signed) and _signer(offered) == owner:
                offered = replace(offered, key=key)
            else:
                continue
            since = {"ledger": history.ledgers[start], "later": history.entries[start:at]}
            yield {**since, "key": key, "offered": offered, "now": now}


@_cases_of(of_ledger.served_needs_permission)
def _askings(history: History) -> Cases:
    for at, request, now in history.askings:
        yield {"ledger": history.ledgers[at], "request": request, "now": now}


@_cases_of(of_withdrawal.only_authors_withdraw)
def _losses(history: History) -> Cases:
    """The copies that a withdrawal names, and those that stop counting in the spec."""
    for ledger, entry, _ in _steps(history):
        after = history.ledgers[len(ledger.entries) + 1]
        named = _named(entry)
        for copy in history.copies if named or isinstance(entry, Change) else ():
            similar = copy.content.message in [each.content.message for each in named]
            if similar or (counts(SLICK, ledger, copy) and not counts(SLICK, after, copy)):
                yield {"ledger": ledger, "entry": entry, "copy": copy}


@_cases_of(of_withdrawal.withdrawal_grants_nothing)
def _actions_after_withdrawals(history: History) -> Cases:
    for case, after, _ in _withdrawals(history):
        for at, enactment in _actions(after):
            yield {**case, "action": at, "access": _reading(enactment.actor), "now": NOW}


@_cases_of(of_withdrawal.withdrawal_is_final)
def _withdrawn_copies(history: History) -> Cases:
    for case, _, entry in _withdrawals(history):
        yield from ({**case, **_use_of(history, copy)} for copy in entry.content.copies)


@_cases_of(of_withdrawal.old_agreement_is_mute)
def _agreements(history: History) -> Cases:
    """Each draft, each copy by an office and each that is agreed, from when that is so."""
    for copy in history.copies:
        message = copy.content.message
        for at, ledger in enumerate(history.ledgers):
            if copy.content.draft or message in ledger.agreed or message.author in offices(ledger):
                yield {"ledger": ledger, "later": history.entries[at:], **_use_of(history, copy)}
                break


def _questions(history: History) -> Iterator[tuple[int, str, tuple[object, ...]]]:
    """Each with the position at which it is asked."""
    end = len(history.entries)
    yield 0, "extend", (history.entries,)
    yield from ((at, "accepts", (entry,)) for at, entry in enumerate(history.entries))
    for number, copy in enumerate(history.copies):
        yield from ((at, "counts", (copy,)) for at in {end, number * 7 % (end + 1)})
    for at, entry in enumerate(history.entries, 1):
        yield from ((near, "counts", (copy,)) for copy in _named(entry) for near in (at - 1, at))
    for at, signed in history.ledgers[-1].deeds:
        access = _reading(_signer(signed))
        verdicts = ("was_permitted", "lapsed", "write_justified", "write_lapsed")
        yield from ((at, question, (at,)) for question in verdicts)
        yield at, "had_effect", (at, access)
        yield at, "actor_at_fault", (at, _signer(signed))
        yield at, "writer_at_fault", (at, _signer(signed))
        yield at - 1, "justified", (at, access, NOW)
        yield end, "justified", (at, access, NOW)
    for at, request, now in history.askings:
        asked = request.content
        yield from ((at, question, (request, now)) for question in ("serves", "timely"))
        yield at, "justified", (asked.action, (asked.reader, asked.effect), now)


def _asked_in_hindsight(history: History) -> Cases:
    rules = core_rules(history.entries)
    for at, question, arguments in _questions(history):
        ledger = history.ledgers[at]
        yield {"ledger": ledger, "question": question, "arguments": arguments, "rules": rules}


MATCHES_SPEC = Check(
    of_ledger.ledger_matches_spec, histories(), {"dialect": SLICK}, _asked_in_hindsight
)
