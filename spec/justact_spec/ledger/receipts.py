"""A holder's signed answer to a request, in edition 2. Reader and holder both keep it.

A receipt fixes the position and the time of an access. So an auditor asks what the holder had to
ask, of the ledger that the holder had, and needs nobody's word for it.

Theorems: `served_is_what_was_asked`, `honest_never_blamed`, `blame_is_complete`,
`blame_matches_spec`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.accesses import Request, allows, justified, serves, timely, write_at
from justact_spec.ledger.entries import Dialect, Mark
from justact_spec.ledger.history import Ledger, on_record, rewound, vouches
from justact_spec.ledger.roster import member
from justact_spec.ledger.signatures import Signed


@dataclass(frozen=True)
class Receipt(Generic[M, F]):
    """`contents` stands for the bytes of what is served. A refusal has none.

    `write` is the position of the write that they come from. One of edition 1 has no position.
    """

    request: Signed[Request[M, F]]
    mark: Mark[M, F]
    contents: Hashable | None = None
    write: int | None = None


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

    Two effects are on one asset if the same deed erases it.
    """
    holder = holder_of(receipt)
    if receipt.write is None:
        return any([old.edition == 1 and member(old, holder) for _, old in ledger.rosters])
    write = write_at(ledger, receipt.write)
    if write is None or (write.writer, write.contents) != (holder, receipt.contents):
        return False
    if dialect.erasure(write.effect) != dialect.erasure(receipt.request.content.effect):
        return False
    then = rewound(dialect, ledger, receipt.write)
    return allows(dialect, then, write.action, (holder, write.effect), write.mark.time)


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
