"""An agent's own duties: listing them, fulfilling them, and erasing an asset."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from justact.auditing.obligations import duty_row
from justact.auditing.results import Duty
from justact.core import duties
from justact.core.duties import erasure
from justact.core.standing import KnownAction
from justact.errors import warn
from justact.node.node import Node
from justact.slick.printer import show_atom
from justact.slick.values import show_instant
from justact_spec.slick.syntax import Fact


@dataclass(frozen=True)
class Duties:
    """Duties of the agent's own actions, the earliest first."""

    duties: tuple[Duty, ...]


@dataclass(frozen=True)
class Erased(Duties):
    """The `assets` of which this node keeps nothing now, and the duties to erase them."""

    assets: tuple[Fact, ...]


def listed(node: Node, deeds: Iterable[Fact] | None = None) -> tuple[Duty, ...]:
    now = node.identity.clock()
    wanted = None if deeds is None else set(deeds)
    owing = {known.name: known for deed in wanted or [()] for known in node.knows.owing(deed)}
    found = [
        (known, duty)
        for known in sorted(owing.values(), key=lambda known: known.slot.position)
        for duty in known.duties
        if wanted is None or duty.deed in wanted
    ]
    found.sort(key=lambda each: each[1].due)
    return tuple(_row(node, known, duty, now) for known, duty in found)


def _row(node: Node, known: KnownAction, duty: duties.Duty, now: int) -> Duty:
    """A fulfilment counts here before the ledger has heard of it."""
    knows = node.knows
    if entered := known.fulfilled(duty.deed, knows.ledger.position):
        return duty_row(known, duty, now, [knows.latest_before[entered.position]])
    row = duty_row(known, duty, now)
    if (declared := node.deferred.date_of(known.opening.tag_of(duty.deed))) is None:
        return row
    done = max(declared, knows.latest_signed)
    return replace(
        row,
        status=duty.status(done, now),
        fulfilled=show_instant(done),
        word_of=node.name,
        declared=show_instant(declared),
    )


def warn_of_lost_actions(node: Node) -> None:
    """A journal that was restored may lack actions, whose duties bind its agent all the same."""
    if lost := node.knows.lost_actions():
        which = lost[0] + (f" and {len(lost) - 1:,} more of its actions" if lost[1:] else "")
        warn(
            f"{node.name} has lost {which}, so duties may be missing here; "
            "a peer's `justact gossip --action`, or `justact restore --resume --trace`, mends that"
        )


def fulfil(node: Node, deed: Fact) -> str | None:
    """Declare every duty with this deed done. Returns a ticket, unless that was declared before."""
    if not listed(node, [deed]):
        node.journal.refuse(f"fulfil `{show_atom(deed)}`", "it has no such duty")
    # To declare an erasure is to make one, or the node would keep what its agent says is gone.
    if isinstance(deed, tuple) and len(deed) == 2 and deed == erasure(deed[1]):
        return erase(node, [deed[1]])
    return node.control.fulfil([deed])


def erase(node: Node, assets: Sequence[Fact], force: bool = False) -> str | None:
    """Delete the assets here, and fulfil any duties to. Returns a ticket if there are some."""
    deeds = list(map(erasure, assets))
    begun = [wrote.write.asset for wrote in node.follower.writes_under_way()]
    for asset, deed in zip(assets, deeds, strict=True):
        if asset not in node.knows.versions and asset not in begun and not listed(node, [deed]):
            reason = "it has never had that asset, and has no duty to erase it"
            node.journal.refuse(f"erase {show_atom(asset)}", reason)
    if node.identity.current and listed(node, deeds):
        node.identity.mark()  # Nothing is deleted while the fulfilment could not be dated.
    node.erase(assets, force=force)
    # One who has left the system must still be able to delete what it holds.
    if node.identity.current is None:
        if listed(node, deeds):
            warn(f"{node.name} cannot tell the ledger of this: {node.identity.why_unlisted()}")
        return None
    return node.control.fulfil(deeds)
