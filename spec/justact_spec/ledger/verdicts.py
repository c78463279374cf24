"""Which statements count, and the verdict on an action at its place in the ledger.

Theorems: `verdicts_are_final`, `only_authors_withdraw`, `withdrawal_grants_nothing`,
`old_agreement_is_mute`.
"""

from justact_spec._contracts import ensure
from justact_spec.framework.effects import Effect, effect_of
from justact_spec.framework.ontology import F, M, P
from justact_spec.ledger.entries import Copy, Dialect, Enactment, Opening
from justact_spec.ledger.history import Ledger, authentic, current, is_office, rewound
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.configs import ComposedAction, Config, permitted_to_enact


@ensure(
    lambda ledger, copy, result: result or copy.content.message not in ledger.agreed,
    "Every copy of an agreed message is one, whoever signed it.",
)
def is_agreement(dialect: Dialect[M, P, F], ledger: Ledger[M, F], copy: Copy[M]) -> bool:
    """A message is an agreement once it has been agreed. A draft, or the office's, always is."""
    message = copy.content.message
    by_office = is_office(ledger, dialect.author(message))
    return copy.content.draft or by_office or message in ledger.ever_agreed


@ensure(
    lambda dialect, ledger, copy, result: (
        copy.content.message not in ledger.agreed or result == authentic(dialect, ledger, copy)
    ),
    "No author can withdraw what is agreed.",
)
def counts(dialect: Dialect[M, P, F], ledger: Ledger[M, F], copy: Copy[M]) -> bool:
    """Whether a signed copy sources an action now.

    In edition 2 an agreement counts only while it is agreed, so that a replaced one cannot be
    carried as an extra. Any other statement counts until its author withdraws it.
    """
    message = copy.content.message
    if not authentic(dialect, ledger, copy):
        return False
    if current(ledger).edition == 1:
        return True
    if is_agreement(dialect, ledger, copy):
        return message in ledger.agreed
    return (dialect.author(message), copy) not in ledger.withdrawn


def copies(opening: Opening[M]) -> tuple[Copy[M], ...]:
    """All the signed statements that an action carries."""
    return (opening.basis, *opening.extra)


def action_of(dialect: Dialect[M, P, F], opening: Opening[M]) -> ComposedAction[M]:
    """The action without its signatures, as the paper has it."""
    extra = tuple([copy.content.message for copy in opening.extra])
    return dialect.compose(opening.actor, opening.basis.content.message, extra)


def legible(dialect: Dialect[M, P, F], ledger: Ledger[M, F], opening: Opening[M]) -> bool:
    """An action with a message that cannot be read is invalid, and has no effects."""
    edition = current(ledger).edition
    return all([dialect.readable(copy.content.message, edition) for copy in copies(opening)])


def permits(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], opening: Opening[M], now: int | None
) -> bool:
    """The paper's verdict, `permitted_to_enact`, in the configuration that the ledger shows.

    The signatures inside the action show what was stated. Edition 1 takes one good copy of a
    message for all that the action carries of it. Edition 2 needs each to count.
    """
    roster, carried = current(ledger), copies(opening)
    counting = [copy.content.message for copy in carried if counts(dialect, ledger, copy)]
    config = Config(explicit=tuple(counting), agreed=ledger.agreed)
    return (
        legible(dialect, ledger, opening)
        and (roster.edition == 1 or len(counting) == len(carried))
        and permitted_to_enact(dialect.at(roster.bounds, now), config, action_of(dialect, opening))
    )


@ensure(
    lambda dialect, ledger, now, access, result: (
        not result or dialect.at(current(ledger).bounds, now).affects(*access)
    ),
    "Nothing is granted to an agent whom the fact does not affect.",
)
def grants(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    opening: Opening[M],
    now: int | None,
    access: Effect[F],
) -> bool:
    """The payload has the effect, evaluated at that time. It need not be permitted."""
    language = dialect.at(current(ledger).bounds, now)
    action = action_of(dialect, opening)
    return legible(dialect, ledger, opening) and effect_of(language, action, access)


def enactment_at(ledger: Ledger[M, F], position: int) -> Signed[Enactment[M, F]] | None:
    """The accepted enactment at a position. One that commits to another's action enacts nothing."""
    for at, signed in ledger.deeds:
        deed = signed.content
        if at == position and isinstance(deed, Enactment) and deed.actor == deed.opening.actor:
            return Signed(signed.key, signed.system, deed)
    return None


def time_of(enactment: Enactment[M, F]) -> int | None:
    """An action's verdict uses the time that its actor signed, and so no auditor's clock."""
    return None if enactment.mark is None else enactment.mark.time


def was_permitted(dialect: Dialect[M, P, F], ledger: Ledger[M, F], position: int) -> bool:
    """The verdict on the action at a position. No later entry changes it."""
    signed = enactment_at(ledger, position)
    if signed is None:
        return False
    then = rewound(dialect, ledger, position)
    return permits(dialect, then, signed.content.opening, time_of(signed.content))


@ensure(
    lambda ledger, position, result: not result or position in dict(ledger.deeds),
    "An entry that was not accepted has no effects.",
)
def had_effect(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], position: int, access: Effect[F]
) -> bool:
    """The action at a position had this effect when it was enacted."""
    signed = enactment_at(ledger, position)
    if signed is None:
        return False
    then = rewound(dialect, ledger, position)
    return grants(dialect, then, signed.content.opening, time_of(signed.content), access)


def lapsed(dialect: Dialect[M, P, F], ledger: Ledger[M, F], position: int) -> bool:
    """The action is not permitted at its place, but was at the position that its actor had seen.

    No actor can know what will enter the ledger just before its own entry. So a lapsed action opens
    nothing, and is nobody's fault.
    """
    signed = enactment_at(ledger, position)
    if signed is None or signed.content.mark is None:
        return False
    mark = signed.content.mark
    as_seen = rewound(dialect, ledger, len(mark.seen))
    meant_well = permits(dialect, as_seen, signed.content.opening, mark.time)
    return meant_well and not was_permitted(dialect, ledger, position)
