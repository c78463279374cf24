"""When an access is justified, and when a holder serves it.

Holder and auditor ask the same question, `justified`, of the same ledger at the same time. In
edition 2 the holder signs that position and time. A trace of edition 1 shows the position only by
where the holder's own line stands. With just the reader's line, an auditor knows no more than
`once_justified`.

Theorems: `served_needs_permission`, `withdrawal_is_final`, `overdue_opens_nothing`,
`permitted_read_is_served`, `every_piece_is_judged`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic

from justact_spec._contracts import ensure
from justact_spec.framework.effects import Effect
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.duties import dutiful
from justact_spec.ledger.entries import Dialect, Mark, Write
from justact_spec.ledger.history import Ledger, acts, current, member_since, on_record, rewound
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.verdicts import (
    enactment_at,
    grants,
    had_effect,
    permits,
    time_of,
    was_permitted,
)

SKEW = 5 * 60 * 10**9
"""How far two honest clocks may differ: five minutes."""


@dataclass(frozen=True)
class Request(Generic[M, F]):
    """A reader asks a holder for an asset. It cites the enactment at the position `action`."""

    reader: Agent
    holder: Agent
    nonce: Hashable
    effect: F
    action: int
    mark: Mark[M, F] | None = None


@ensure(
    lambda ledger, action, result: (
        not result or (action in dict(ledger.deeds) and ledger.ever_agreed != ())
    ),
    "It takes an enactment and an agreement, though neither need hold good now.",
)
def once_justified(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int, access: Effect[F]
) -> bool:
    """The action was permitted, and had the effect. Nothing that came later is asked."""
    return was_permitted(dialect, ledger, action) and had_effect(dialect, ledger, action, access)


@ensure(
    lambda dialect, ledger, action, access, now, result: (
        not result or dutiful(dialect, ledger, action, access[1], now)
    ),
    "A duty that is overdue ends it too.",
)
def stands(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int, access: Effect[F], now: int
) -> bool:
    """The action could be enacted again now, with this effect, and its actor has never left.

    So its basis is agreed, all that it carries counts, and its payload is valid at this time. Its
    duties must be in order too.
    """
    signed = enactment_at(ledger, action)
    if signed is None:
        return False
    actor, opening = signed.content.actor, signed.content.opening
    return (
        permits(dialect, ledger, opening, now)
        and grants(dialect, ledger, opening, now, access)
        and member_since(ledger, actor, action)
        and signed.key not in current(ledger).revoked
        and dutiful(dialect, ledger, action, access[1], now)
    )


def justified(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int, access: Effect[F], now: int
) -> bool:
    """The action once justified the access, and in edition 2 it also stands.

    Edition 1 has one brake, under `enforce`: while there are no agreements, all access stops.
    """
    roster = current(ledger)
    if not once_justified(dialect, ledger, action, access):
        return False
    if roster.edition == 2:
        return stands(dialect, ledger, action, access, now)
    return len(ledger.agreed) > 0 or not roster.enforcing


@ensure(
    lambda ledger, action, result: not result or action in dict(ledger.deeds),
    "In either mode, an access leaves an enactment for the auditor.",
)
def allows(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int, access: Effect[F], now: int
) -> bool:
    """What a node lets through. In the paper's mode, any enacted action with the effect will do."""
    if current(ledger).enforcing:
        return justified(dialect, ledger, action, access, now)
    return had_effect(dialect, ledger, action, access)


@ensure(
    lambda ledger, request, result: (
        not result or (request.content.reader, request.key) in current(ledger).members
    ),
    "Nobody asks in another's name, or with a retired key.",
)
def genuine(ledger: Ledger[M, F], request: Signed[Request[M, F]]) -> bool:
    """The request bears its reader's present key. In edition 2 it was made after its action."""
    mark = request.content.mark
    if mark is None:
        in_form = current(ledger).edition == 1
    else:
        in_form = on_record(ledger, mark) and request.content.action <= len(mark.seen)
    return in_form and acts(ledger, request.content.reader, request)


@ensure(
    lambda ledger, result: not result or ledger.agreed != () or not current(ledger).enforcing,
    "Under `enforce`, so does breaking the glass.",
)
def serves(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], request: Signed[Request[M, F]], now: int
) -> bool:
    """Whether a holder hands over a piece of the asset. It asks this anew for every piece."""
    asked = request.content
    access = (asked.reader, asked.effect)
    return genuine(ledger, request) and allows(dialect, ledger, asked.action, access, now)


@ensure(
    lambda request, now, result: (
        not result or request.mark is None or now <= request.mark.time + SKEW
    ),
    "A recorded request is worthless after five minutes.",
)
def timely(ledger: Ledger[M, F], request: Request[M, F], now: int) -> bool:
    """For the first piece, the request is dated about now, and its action no later than that."""
    signed = enactment_at(ledger, request.action)
    enacted = None if signed is None else time_of(signed.content)
    recent = request.mark is None or abs(request.mark.time - now) <= SKEW
    return recent and (enacted is None or enacted <= now + SKEW)


def write_at(ledger: Ledger[M, F], position: int) -> Write[M, F] | None:
    """The accepted write at a position."""
    for at, signed in ledger.deeds:
        if at == position and isinstance(signed.content, Write):
            return signed.content
    return None


def write_justified(dialect: Dialect[M, P, F], ledger: Ledger[M, F], position: int) -> bool:
    """A write is judged at its place, and at the time that its writer gives."""
    write = write_at(ledger, position)
    if write is None:
        return False
    then = rewound(dialect, ledger, position)
    return justified(dialect, then, write.action, (write.writer, write.effect), write.mark.time)


def write_lapsed(dialect: Dialect[M, P, F], ledger: Ledger[M, F], position: int) -> bool:
    """Like an action, a write can be overtaken. Under `enforce` it is then not served."""
    write = write_at(ledger, position)
    if write is None:
        return False
    as_seen, access = rewound(dialect, ledger, len(write.mark.seen)), (write.writer, write.effect)
    meant_well = justified(dialect, as_seen, write.action, access, write.mark.time)
    return meant_well and not write_justified(dialect, ledger, position)
