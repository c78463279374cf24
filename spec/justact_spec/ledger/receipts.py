"""A holder's signed answer to a request, in edition 2. Reader and holder both keep it.

A receipt fixes the position and the time of an access. So an auditor asks what the holder had to
ask, of the ledger that the holder had, and needs nobody's word for it.

Theorems: `served_is_what_was_asked`, `no_row_without_consent`, `honest_never_blamed`,
`blame_is_complete`, `blame_matches_spec`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.accesses import Request, allows, justified, serves, timely, write_at
from justact_spec.ledger.entries import Copy, Dialect, Mark
from justact_spec.ledger.history import Ledger, current, on_record, rewound, vouches
from justact_spec.ledger.roster import member
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.verdicts import action_of, enactment_at


@dataclass(frozen=True)
class Consent(Generic[M, F]):
    """A fact of a register. Its holder takes it back by naming its `tag` in a withdrawal."""

    subject: F
    fact: F
    tag: Copy[M]


@dataclass(frozen=True)
class Selection(Generic[M, F]):
    """The register that a holder went by, and the subjects whose rows it served.

    Both are the holder's word. A real receipt has only their hash, which the holder's trace opens.
    """

    register: tuple[Consent[M, F], ...]
    subjects: tuple[F, ...]


@dataclass(frozen=True)
class Receipt(Generic[M, F]):
    """`contents` stands for the bytes of what is served. A refusal has none.

    `write` is the position of the write that they come from. One of edition 1 has no position.
    With `rows`, that write is a table, of which only some rows are served.
    """

    request: Signed[Request[M, F]]
    mark: Mark[M, F]
    contents: Hashable | None = None
    write: int | None = None
    rows: Selection[M, F] | None = None


def holder_of(receipt: Receipt[M, F]) -> Agent:
    """Who was asked, and so who must sign."""
    return receipt.request.content.holder


def at_mark(dialect: Dialect[M, P, F], ledger: Ledger[M, F], mark: Mark[M, F]) -> Ledger[M, F]:
    """The ledger as it was at the position that a signer gives."""
    return rewound(dialect, ledger, len(mark.seen))


@ensure(
    lambda ledger, receipt, result: (
        not result or len(receipt.content.mark.seen) <= len(ledger.entries)
    ),
    "A receipt for a ledger that is not shown decides nothing.",
)
def attested(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], receipt: Signed[Receipt[M, F]]
) -> bool:
    """It is the holder's word about this ledger. A later revocation does not undo that."""
    mark, holder = receipt.content.mark, holder_of(receipt.content)
    return on_record(ledger, mark) and vouches(at_mark(dialect, ledger, mark), holder, receipt)


def faithful(dialect: Dialect[M, P, F], ledger: Ledger[M, F], receipt: Receipt[M, F]) -> bool:
    """The contents are the holder's write of the asset that was asked for, which was let through.

    Two effects are on one asset if the same deed erases it. No hash ties rows to their table.
    """
    holder, whole = holder_of(receipt), receipt.rows is None
    if receipt.write is None:
        was_member = any([old.edition == 1 and member(old, holder) for _, old in ledger.rosters])
        return whole and was_member
    write = write_at(ledger, receipt.write)
    if write is None or write.writer != holder or (whole and write.contents != receipt.contents):
        return False
    if dialect.erasure(write.effect) != dialect.erasure(receipt.request.content.effect):
        return False
    then = rewound(dialect, ledger, receipt.write)
    return allows(dialect, then, write.action, (holder, write.effect), write.mark.time)


def registered(ledger: Ledger[M, F], holder: Agent, rows: Selection[M, F]) -> list[tuple[F, F]]:
    """Each subject with each of its facts that the holder has not withdrawn."""
    kept = [each for each in rows.register if (holder, each.tag) not in ledger.withdrawn]
    return [(each.subject, each.fact) for each in kept]


def consented(dialect: Dialect[M, P, F], ledger: Ledger[M, F], receipt: Receipt[M, F]) -> bool:
    """Rows go only to a justified read, even under `observe`, and its reader sees each subject.

    To leave a row out is no fault.
    """
    asked, now, rows = receipt.request.content, receipt.mark.time, receipt.rows
    if rows is None:
        return True
    signed = enactment_at(ledger, asked.action)
    if signed is None:
        return False
    action, bounds = action_of(dialect, signed.content.opening), current(ledger).bounds
    register = registered(ledger, asked.holder, rows)
    return justified(dialect, ledger, asked.action, (asked.reader, asked.effect), now) and all(
        [
            dialect.sees(bounds, now, action, asked.effect, asked.holder, register, subject)
            for subject in rows.subjects
        ]
    )


@ensure(
    lambda receipt, result: result or receipt.contents is not None,
    "A holder may always refuse.",
)
def may_answer(dialect: Dialect[M, P, F], ledger: Ledger[M, F], receipt: Receipt[M, F]) -> bool:
    """What a holder asks of its ledger before it signs."""
    request, now = receipt.request, receipt.mark.time
    return receipt.contents is None or (
        serves(dialect, ledger, request, now)
        and timely(ledger, request.content, now)
        and faithful(dialect, ledger, receipt)
        and consented(dialect, ledger, receipt)
    )


@ensure(
    lambda request, mark, result: not result or request.action <= len(mark.seen),
    "No later action justifies a read.",
)
def justified_at(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], request: Request[M, F], mark: Mark[M, F]
) -> bool:
    """The read is justified at the position and the time that one of the two sides gives."""
    access = (request.reader, request.effect)
    return justified(dialect, at_mark(dialect, ledger, mark), request.action, access, mark.time)
