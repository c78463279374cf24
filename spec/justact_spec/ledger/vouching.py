"""Stating a fact without showing why it holds, in edition 2.

A hospital says that all its patients consented, and commits to their statements: its *grounds*. The
commitment is a part of the copy's `salt`. To readers and holders the copy is like any other, so no
verdict on an action depends on this module. An auditor who is shown the grounds can check them.

Theorems: `consent_reaches_the_reader`, `honest_never_blamed`, `ledger_matches_spec`.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Generic

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import F, M, P
from justact_spec.ledger.entries import Copy, Dialect, Mark
from justact_spec.ledger.history import Ledger, current, on_record, rewound
from justact_spec.ledger.verdicts import counts


@dataclass(frozen=True)
class Grounds(Generic[M, F]):
    """The signed copies that an author relied on, and where it stood when it checked them."""

    salt: Hashable
    copies: tuple[Copy[M], ...]
    mark: Mark[M, F]


@dataclass(frozen=True)
class Vouched(Generic[M, F]):
    """A signed copy that states a fact, with the grounds that it commits to."""

    copy: Copy[M]
    grounds: Grounds[M, F]
    fact: F


@ensure(
    lambda dialect, copies, result: (
        not result or all([dialect.readable(copy.content.message, 2) for copy in copies])
    ),
    "An unreadable ground is not taken as empty: it might have denied the fact.",
)
def bears_out(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], copies: Sequence[Copy[M]], fact: F, now: int
) -> bool:
    """The fact is true in the policy of these copies' messages. To be unknown is not enough."""
    roster, messages = current(ledger), [copy.content.message for copy in copies]
    language = dialect.at(roster.bounds, now)
    legible = all([dialect.readable(message, roster.edition) for message in messages])
    return legible and language.truth(language.extract(messages), fact)


def grounded(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], grounds: Grounds[M, F], fact: F
) -> bool:
    """The grounds counted at their mark, and bore the fact out."""
    mark = grounds.mark
    then = rewound(dialect, ledger, len(mark.seen))
    return (
        on_record(ledger, mark)
        and all([counts(dialect, then, copy) for copy in grounds.copies])
        and bears_out(dialect, then, grounds.copies, fact, mark.time)
    )


@ensure(
    lambda ledger, grounds, result: not result or len(grounds.mark.seen) <= len(ledger.entries),
    "A trace that stops short of the mark blames nobody.",
)
def groundless(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], grounds: Grounds[M, F], fact: F
) -> bool:
    """An audit blames the author. Grounds for a ledger that is not shown decide nothing."""
    return on_record(ledger, grounds.mark) and not grounded(dialect, ledger, grounds, fact)


@ensure(
    lambda dialect, ledger, copy, result: not result or counts(dialect, ledger, copy),
    "To withdraw it ends that.",
)
def stale(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    copy: Copy[M],
    grounds: Grounds[M, F],
    fact: F,
    now: int,
) -> bool:
    """The copy counts, but the grounds that still count no longer bear its fact out.

    That blames nobody. The author's node withdraws the copy before it reads another letter.
    """
    left = [ground for ground in grounds.copies if counts(dialect, ledger, ground)]
    return counts(dialect, ledger, copy) and not bears_out(dialect, ledger, left, fact, now)
