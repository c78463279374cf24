"""Theorems of edition 2: what a holder serves, and that it does."""

from justact_proofs.rulebook import SPEC, Rules, carried, in_force, reachable, taken_back
from justact_proofs.theorems.blame import Audit
from justact_proofs.theorems.claims import implies
from justact_spec.framework.ontology import F, M, P
from justact_spec.ledger.accesses import Request, genuine, justified, timely
from justact_spec.ledger.entries import (
    Change,
    Dialect,
    Enactment,
    Entry,
    Fulfilment,
    Junk,
    Withdrawal,
    Write,
)
from justact_spec.ledger.history import Ledger, current
from justact_spec.ledger.receipts import Receipt, at_mark, attested
from justact_spec.ledger.roster import Roster, member
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.verdicts import enactment_at, had_effect
from justact_spec.ledger.vouching import Vouched, bears_out


def _as_asked(dialect: Dialect[M, P, F], ledger: Ledger[M, F], answer: Receipt[M, F]) -> bool:
    asked = answer.request.content
    if not had_effect(dialect, ledger, asked.action, (asked.reader, asked.effect)):
        return False
    if answer.write is None:
        olds = [old for _, old in ledger.rosters if old.edition == 1]
        return answer.rows is None and any(member(old, asked.holder) for old in olds)
    return any(
        write.writer == asked.holder
        and (answer.rows is not None or write.contents == answer.contents)
        and dialect.erasure(write.effect) == dialect.erasure(asked.effect)
        for at, signed in ledger.deeds
        if at == answer.write and isinstance(write := signed.content, Write)
    )


def served_is_what_was_asked(audit: Audit[M, P, F], receipt: Signed[Receipt[M, F]]) -> bool:
    """A holder serves what it wrote under the asset that is opened, or rows of it, or is blamed.

    A write of edition 1 is in no ledger, so only its holder's own journal can show it.
    """
    dialect, answer = audit.dialect, receipt.content
    holder, (trace,) = answer.request.content.holder, audit.traces
    ledger, kept = audit.ledger(trace), receipt in trace.content.receipts
    return implies(
        kept and answer.contents is not None and attested(dialect, ledger, receipt),
        _as_asked(dialect, at_mark(dialect, ledger, answer.mark), answer) or audit.blames(holder),
    )


def _spares(
    ledger: Ledger[M, F],
    request: Signed[Request[M, F]],
    enacted: Signed[Enactment[M, F]],
    entry: Entry[M, F],
) -> bool:
    """The entry touches neither the action's statements, its agreement, its keys nor its duties."""
    opening, roster = enacted.content.opening, current(ledger)
    copies = carried(opening)
    if isinstance(entry, Change) and isinstance(new := entry.proposal.change, Roster):
        keys = [request.key, enacted.key, *[copy.key for copy in copies]]
        return (
            (new.bounds, new.office) == (roster.bounds, roster.office)
            and member(new, enacted.content.actor)
            and (request.content.reader, request.key) in new.members
            and all(key in roster.revoked for key in keys if key in new.revoked)
        )
    if isinstance(entry, Change) and not isinstance(new, Roster):
        agreed, used = [[copy.content.message for copy in each] for each in (new, copies)]
        return all((message in agreed) == (message in ledger.agreed) for message in used)
    deed = None if isinstance(entry, Change | Junk) else entry.content
    if isinstance(deed, Withdrawal):
        return not any(copy in deed.copies for copy in copies)
    return not (isinstance(deed, Fulfilment) and opening in [action for action, _ in deed.tags])


def permitted_read_is_served(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    entry: Entry[M, F],
    request: Signed[Request[M, F]],
    now: int,
    rules: Rules = SPEC,
) -> bool:
    """A genuine, timely request under an action that stands is served, also after any other entry.

    That entry must touch neither the action's statements, its agreement, its keys nor its duties.
    """
    asked, enacted = request.content, enactment_at(ledger, request.content.action)
    is_due = (
        current(ledger).edition == 2
        and enacted is not None
        and _spares(ledger, request, enacted, entry)
        and genuine(ledger, request)
        and timely(ledger, asked, now)
        and justified(dialect, ledger, asked.action, (asked.reader, asked.effect), now)
    )
    ledgers = [ledger, rules.extend(dialect, ledger, (entry,))] if is_due else []
    questions = rules.serves, rules.timely
    return implies(
        is_due, all(ask(dialect, each, request, now) for each in ledgers for ask in questions)
    ) or not reachable(dialect, ledger)


def consent_reaches_the_reader(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    vouched: Vouched[M, F],
    request: Signed[Request[M, F]],
    now: int,
    rules: Rules = SPEC,
) -> bool:
    """Once its grounds no longer bear out a vouched fact, its author serves nothing on it.

    The author follows the rules: it answers only while nothing that it vouched for is stale. The
    grounds that are left count, and no author has ever withdrawn them, unless they are agreed.
    """
    roster, enacted = current(ledger), enactment_at(ledger, request.content.action)
    rests = enacted is not None and vouched.copy in carried(enacted.content.opening)
    left = [
        ground
        for ground in vouched.grounds.copies
        if rules.counts(dialect, ledger, ground)
        if not taken_back(dialect, ledger, ground) or in_force(ledger, ground.content.message)
    ]
    return implies(
        roster.enforcing
        and roster.edition == 2
        and rests
        and not bears_out(dialect, ledger, left, vouched.fact, now),
        rules.stale(dialect, ledger, vouched.copy, vouched.grounds, vouched.fact, now)
        or not rules.serves(dialect, ledger, request, now),
    ) or not reachable(dialect, ledger)
