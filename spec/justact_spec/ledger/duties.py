"""What an actor owes for its action, in edition 2, and whether it has delivered.

A duty is a fact in the payload of the agent's own action. So nobody owes what it did not know.
That a deed is done is the agent's word. The ledger only keeps it from dating that word too early.

Theorems: `duties_are_chosen`, `overdue_opens_nothing`.
"""

from collections.abc import Sequence
from enum import Enum

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.entries import Dialect, Duty, Mark, Opening
from justact_spec.ledger.history import Fulfilled, Ledger, current, rewound
from justact_spec.ledger.verdicts import action_of, enactment_at, time_of, was_permitted


class Status(Enum):
    OPEN = "open"
    MET = "met"
    LATE = "late"
    OVERDUE = "overdue"


def demands(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], opening: Opening[M], now: int
) -> list[tuple[F, Duty[F]]]:
    """The facts in a payload that lay a duty on its actor, each with that duty.

    An unknown fact binds too, since an actor can make facts unknown.
    """
    facts = dialect.possible(current(ledger).bounds, now, action_of(dialect, opening).payload)
    read = [(fact, dialect.duty(fact, now)) for fact in facts]
    return [(fact, duty) for fact, duty in read if duty is not None and duty.agent == opening.actor]


def demanded(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int
) -> list[tuple[F, Duty[F]]]:
    """Those of the action at a position, there and at its own time. Edition 1's have none."""
    signed = enactment_at(ledger, action)
    time = None if signed is None else time_of(signed.content)
    if signed is None or time is None:
        return []
    return demands(dialect, rewound(dialect, ledger, action), signed.content.opening, time)


@ensure(
    lambda ledger, action, result: all(
        [(s := enactment_at(ledger, action)) and s.content.actor == duty.agent for duty in result]
    ),
    "An action binds nobody but its actor.",
)
def duties(dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int) -> list[Duty[F]]:
    """What the action at a position brings, if it was permitted. No later entry takes it away."""
    if not was_permitted(dialect, ledger, action):
        return []
    return [duty for _, duty in demanded(dialect, ledger, action)]


def fulfilment(ledger: Ledger[M, F], action: int, deed: F) -> Fulfilled[M, F] | None:
    """The actor's first word that it did the deed under this action, unless that came before it."""
    signed = enactment_at(ledger, action)
    if signed is None:
        return None
    wanted = (signed.content.actor, (signed.content.opening, deed))
    said = [each for each in ledger.fulfilled if (each.agent, each.tag) == wanted]
    return said[0] if said and said[0].position > action else None


@ensure(
    lambda duty, now, result: result != Status.OVERDUE or (now is not None and duty.due <= now),
    "Nothing is overdue for an auditor who gives no time.",
)
def status(
    ledger: Ledger[M, F],
    action: int,
    duty: Duty[F],
    now: int | None,
    marks: Sequence[Mark[M, F]] = (),
) -> Status:
    """`marks` are all others that the agent signed, as in requests. Only an audit sees them."""
    done = fulfilment(ledger, action, duty.deed)
    if done is None:
        return Status.OVERDUE if now is not None and now >= duty.due else Status.OPEN
    earlier = [mark.time for mark in marks if len(mark.seen) < done.position]
    return Status.MET if max([done.date, *earlier]) <= duty.due else Status.LATE


@ensure(
    lambda dialect, ledger, action, effect, result: (
        not result or fulfilment(ledger, action, dialect.erasure(effect)) is None
    ),
    "Who has erased an asset needs a new action to get it again.",
)
def dutiful(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], action: int, effect: F, now: int
) -> bool:
    """The action demands nothing new now, nothing is overdue, and the asset is not erased under it.

    A duty that was fulfilled late is the audit's business, and no longer stops an access.
    """
    signed = enactment_at(ledger, action)
    if signed is None or signed.content.mark is None:
        return True
    had = demanded(dialect, ledger, action)
    has = demands(dialect, ledger, signed.content.opening, now)
    return (
        all([fact in [old for old, _ in had] for fact, _ in has])
        and not any([status(ledger, action, duty, now) == Status.OVERDUE for _, duty in had])
        and fulfilment(ledger, action, dialect.erasure(effect)) is None
    )


@ensure(
    lambda ledger, now, result: not result or now is not None or ledger.fulfilled != (),
    "An auditor who does not vouch for the time finds only what was fulfilled late.",
)
def in_default(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    action: int,
    agent: Agent,
    now: int | None,
    marks: Sequence[Mark[M, F]] = (),
) -> bool:
    """An audit blames the agent for a duty of this action: it is late, or overdue at `now`."""
    own = [duty for duty in duties(dialect, ledger, action) if duty.agent == agent]
    found = [status(ledger, action, duty, now, marks) for duty in own]
    return Status.LATE in found or Status.OVERDUE in found
