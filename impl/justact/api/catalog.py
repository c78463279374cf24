"""The assets that an agent has had word of, with what their holders say of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from justact.api import actions, searches
from justact.api.paging import Paging
from justact.core.documents import Listing
from justact.core.knowledge import Holding, Knowledge
from justact.core.statements import Statement
from justact.node.node import Node
from justact.slick.printer import show_atom
from justact_spec.slick.syntax import Fact


@dataclass(frozen=True)
class Listed:
    """An asset. It is `readable` if an action allows that now, or the view could justify one."""

    asset: Fact
    holder: str
    description: str | None
    columns: tuple[str, ...]
    readable: bool


@dataclass(frozen=True)
class Catalog:
    """Assets by name. There are `more` if a limit has cut them short."""

    assets: tuple[Listed, ...]
    more: bool


def catalog(node: Node, paging: Paging) -> Catalog:
    knows = node.knows

    def found() -> Iterator[tuple[Fact, str, str | None, tuple[str, ...]]]:
        for asset in sorted(knows.holders, key=show_atom):
            holder, listing = knows.holders[asset].holder, _listing(knows, asset)
            text, columns = (listing.description, listing.columns) if listing else (None, ())
            if paging.finds(show_atom(asset), holder, text or "", *columns):
                yield asset, holder, text, columns

    page, more = paging.page(found())
    return Catalog(tuple(Listed(*row, _is_readable(node, row[0])) for row in page), more)


def _listing(knows: Knowledge, asset: Fact) -> Listing | None:
    """The latest by its present holder, of a write that has counted."""
    holder, found = knows.holders[asset].holder, {}
    for write in knows.requests.listed.get(asset, ()):
        slot = knows.ledger.writes.get((holder, write))
        if slot and knows.has_heard(asset, Holding(slot.position, holder)):
            found[slot.position] = write
    return knows.requests.listings[found[max(found)]] if found else None


def _is_readable(node: Node, asset: Fact) -> bool:
    knows, effect, now = node.knows, (node.name, "reads", asset), actions.time_of(node)
    if actions.standing(node, effect):
        return True
    bases, bounds = knows.usable(())[0], knows.ledger.now.bounds

    def suffice(given: Sequence[Statement]) -> bool:
        return searches.dutiful_action(effect, node.name, bases, given, bounds, now) is not None

    # The latest grant mostly does, which spares a search among all the earlier requests.
    if case := next(knows.requests.made_for(asset, "granted"), None):
        digests = [*case.request.statements, *(each.statement for each in case.decisions)]
        if suffice(knows.usable(knows.texts[each] for each in digests if each in knows.texts)[1]):
            return True
    return suffice(actions.worth_searching(node, effect, bases, now)[0])
