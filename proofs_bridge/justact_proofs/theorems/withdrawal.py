"""Theorems of edition 2: who can take a statement back, and what that does."""

from collections.abc import Sequence
from dataclasses import replace

from justact_proofs.rulebook import (
    SPEC,
    Rules,
    by_member,
    carried,
    decided,
    enacted_at,
    offices,
    reachable,
)
from justact_proofs.theorems.claims import implies
from justact_spec.framework.effects import Effect
from justact_spec.framework.ontology import F, M, P
from justact_spec.ledger.entries import Copy, Dialect, Entry, Junk, Opening, Withdrawal
from justact_spec.ledger.history import Ledger, current
from justact_spec.ledger.signatures import Signed


def _takes_back(dialect: Dialect[M, P, F], entry: Entry[M, F], copy: Copy[M]) -> bool:
    """The entry withdraws the copy, in its author's name."""
    deed = entry.content if isinstance(entry, Signed) else None
    author = dialect.author(copy.content.message)
    return isinstance(deed, Withdrawal) and deed.author == author and copy in deed.copies


def _mute(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    copy: Copy[M],
    access: Effect[F],
    now: int,
    rules: Rules,
) -> bool:
    """The copy does not count, and no action that carries it is permitted or justifies."""
    openings: list[tuple[int, Opening[M]]] = [
        (at, signed.content.opening) for at, _ in ledger.deeds for signed in enacted_at(ledger, at)
    ]
    return not rules.counts(dialect, ledger, copy) and not any(
        [
            rules.permits(dialect, ledger, opening, now)
            or rules.justified(dialect, ledger, at, access, now)
            for at, opening in openings
            if copy in carried(opening)
        ]
    )


def only_authors_withdraw(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    entry: Entry[M, F],
    copy: Copy[M],
    rules: Rules = SPEC,
) -> bool:
    """A statement stops counting only through its author's present key, or the administrators."""
    after, author = rules.extend(dialect, ledger, (entry,)), dialect.author(copy.content.message)
    by_author = isinstance(entry, Signed) and by_member(ledger, author, entry)
    return implies(
        rules.counts(dialect, ledger, copy) and not rules.counts(dialect, after, copy),
        (by_author and _takes_back(dialect, entry, copy)) or decided(ledger, entry),
    ) or not reachable(dialect, ledger)


def _without(entries: tuple[Entry[M, F], ...], position: int) -> tuple[Entry[M, F], ...]:
    """Junk takes the place of one entry, also in what the later signers saw."""
    other: tuple[Entry[M, F], ...] = (*entries[: position - 1], Junk("left out"))
    for entry in entries[position:]:
        if isinstance(entry, Signed) and not isinstance(deed := entry.content, Withdrawal):
            mark = deed.mark
            if mark is not None and mark.seen == entries[: len(mark.seen)]:
                deed = replace(deed, mark=replace(mark, seen=other[: len(mark.seen)]))
                entry = Signed(entry.key, entry.system, deed)
        other += (entry,)
    return other


def withdrawal_grants_nothing(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    withdrawal: Signed[Withdrawal[M]],
    later: Sequence[Entry[M, F]],
    action: int,
    access: Effect[F],
    now: int,
    rules: Rules = SPEC,
) -> bool:
    """Whatever is permitted, or stands, after a withdrawal would also have without it."""
    after, position = rules.extend(dialect, ledger, (withdrawal, *later)), len(ledger.entries)
    instead = rules.extend(dialect, ledger, _without(after.entries, position + 1)[position:])
    openings = [signed.content.opening for signed in enacted_at(after, action)]
    granted, anyway = [
        [
            rules.was_permitted(dialect, each, action),
            rules.justified(dialect, each, action, access, now),
            *[rules.permits(dialect, each, opening, now) for opening in openings],
        ]
        for each in (after, instead)
    ]
    pairs = zip(granted, anyway, strict=True)
    return implies(any(granted), all([other or not one for one, other in pairs]))


def withdrawal_is_final(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    withdrawal: Signed[Withdrawal[M]],
    later: Sequence[Entry[M, F]],
    copy: Copy[M],
    access: Effect[F],
    now: int,
    rules: Rules = SPEC,
) -> bool:
    """After a withdrawal, no justified access rests on that signed statement, unless it is agreed.

    It is enough that the author signs the withdrawal with its present key, in edition 2.
    """
    after = rules.extend(dialect, ledger, (withdrawal, *later))
    signed = by_member(ledger, withdrawal.content.author, withdrawal)
    withdrawn = current(ledger).edition == 2 and signed and _takes_back(dialect, withdrawal, copy)
    return implies(
        withdrawn and copy.content.message not in after.agreed,
        _mute(dialect, after, copy, access, now, rules),
    )


def old_agreement_is_mute(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    later: Sequence[Entry[M, F]],
    copy: Copy[M],
    access: Effect[F],
    now: int,
    rules: Rules = SPEC,
) -> bool:
    """In edition 2 a draft, or an agreement that is not agreed now, sources and justifies nothing.

    That goes for every copy of a message that was once agreed, and for all that an office wrote.
    """
    after, message = rules.extend(dialect, ledger, tuple(later)), copy.content.message
    by_office = dialect.author(message) in offices(ledger)
    agreement = copy.content.draft or by_office or message in ledger.agreed
    return implies(
        current(after).edition == 2 and agreement and message not in after.agreed,
        _mute(dialect, after, copy, access, now, rules),
    ) or not reachable(dialect, ledger)
