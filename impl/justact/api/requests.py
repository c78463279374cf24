"""Asking for an asset, and listing requests."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, get_args

from justact.api import asset_names, forms, statements
from justact.api.forms import Field, Values
from justact.api.paging import Paging
from justact.core import documents
from justact.core.knowledge import Knowledge
from justact.core.requests import Case, Status
from justact.core.statements import Statement
from justact.errors import InputError, RefusedError
from justact.node.node import Node
from justact.node.requests import MOST_UNANSWERED
from justact.slick.printer import show_atom
from justact.slick.source import clipped
from justact.slick.values import show_second
from justact.trace.records import Decided, Record, Requested
from justact_spec.slick.syntax import Fact

if TYPE_CHECKING:
    from justact.search.forms import Form as Way

_PART, GRANT = "request-", "grant-"
"""How the names start of the statements that `request` and `grant` make."""


@dataclass(frozen=True)
class Request:
    """A request. For one who was `asked`, its `status` is that agent's own answer.

    For its reader it is refused if anyone has refused, and granted once nobody is `awaited`.
    """

    id: str
    reader: str
    asset: Fact
    status: Status
    fields: Mapping[str, str]
    reason: str | None
    note: str
    asked: tuple[str, ...]
    awaited: tuple[str, ...]
    refused_by: str | None
    time: str


@dataclass(frozen=True)
class Requests:
    """The latest come first. `waiting` counts all those that this agent has yet to answer."""

    requests: tuple[Request, ...]
    more: bool
    waiting: int


@dataclass(frozen=True)
class Form:
    """The reader's own fields, and who would be asked."""

    asset: Fact
    fields: tuple[Field, ...]
    asked: tuple[str, ...]


def values_in(request: documents.Request, agreements: Sequence[Statement]) -> dict[str, str]:
    """Those that are the reader's to give. A letter may have any others."""
    kinds, values = (
        forms.readers_fields(agreements, request.reader, request.asset),
        dict[str, str](),
    )
    for name, value in request.fields:
        with suppress(InputError):
            values |= forms.checked({name: value}, kinds, request.reader)
    return values


def row(knows: Knowledge, case: Case) -> Request:
    request, refusal, ledger = case.request, case.refusal, knows.ledger
    then = ledger.epoch_at(min(request.position, ledger.position))
    mine = request.reader == knows.name
    return Request(
        id=request.id,
        reader=request.reader,
        asset=request.asset,
        status=case.status(knows.name),
        fields=values_in(request, [*then.agreements, *ledger.now.agreements]),
        reason=refusal.reason if refusal else None,
        note=request.note,
        asked=request.asked,
        # Only the reader is told of the others' answers.
        awaited=tuple(name for name in case.awaited if mine or name == knows.name),
        refused_by=refusal.agent if refusal else None,
        time=show_second(request.time),
    )


def find(knows: Knowledge, id: object) -> Case:
    """By its id, or from an earlier result."""
    id = id.id if isinstance(id, Request) else id
    if not (isinstance(id, str) and (case := knows.requests.case(id))):
        shown = clipped(repr(id))
        raise InputError(f"{knows.name} has no request {shown}; `justact requests` lists them")
    return case


def listed(
    knows: Knowledge, paging: Paging, status: Status | None, mine: bool | None, id: str | None
) -> Requests:
    if status not in (None, *get_args(Status)):
        raise InputError(f"a status is one of {', '.join(get_args(Status))}, not {status!r}")
    book = knows.requests
    ids, more = (
        ([id], False) if id is not None else paging.page(book.ids(mine, status, paging.search))
    )
    rows = tuple(row(knows, find(knows, each)) for each in ids)
    return Requests(rows, more, book.unanswered(knows.name))


def event_of(knows: Knowledge, record: Record) -> tuple[str, Request] | None:
    """A `request` that this agent has got, or a `grant` or a `refusal` of one of its own."""
    match record:
        case Requested(request) if request.reader != knows.name:
            return "request", row(knows, Case(request))
        case Decided(decision) if decision.agent != knows.name:
            request, known = find(knows, documents.Request.id_of(decision.request))
            then = Case(request, known[: known.index(decision) + 1])
            return "grant" if decision.statement else "refusal", row(knows, then)
    return None


def _way(node: Node, asset: Fact, values: Mapping[str, str], afresh: bool = False) -> "Way | None":
    """The best way that has a place for all the values. `afresh` leaves earlier requests aside."""
    from justact.search.form_search import forms as ways_to
    from justact.search.reach import narrowest

    setting = forms.setting(node)
    if afresh:
        fitting, made = setting.fitting, (_PART, GRANT)
        setting = setting._replace(
            fitting=lambda pattern: (s for s in fitting(pattern) if not s.name.startswith(made))
        )
    ways = [
        way
        for way in ways_to(setting, node.name, asset, values)
        if way.uses(values) or not way.plan.claims
    ]
    # To put the same question again to one who has said no is of no use, if another can answer.
    earlier = (case for case in _latest_for(node.knows, asset) if _has(case, values))
    refusers = {case.refusal.agent for case in earlier if case.refusal}
    ways.sort(key=lambda way: (not way.is_tied, not refusers.isdisjoint(way.asked)))
    return narrowest(ways)[0] if len(ways) > 1 else next(iter(ways), None)


def _latest_for(knows: Knowledge, asset: Fact) -> Iterator[Case]:
    return islice(knows.requests.made_for(asset), MOST_UNANSWERED)


def _has(case: Case, values: Mapping[str, str]) -> bool:
    return dict(case.request.fields) == values


def _fields(node: Node, asset: Fact, way: "Way | None", values: Mapping[str, str]) -> list[Field]:
    """An earlier request's values are no answer to this one, but a statement by hand is."""
    kinds = forms.readers_fields(node.knows.usable(())[0], node.name, asset)
    fields = {name: Field(name, kind, False, values.get(name)) for name, kind in kinds.items()}
    if way is None:
        return [replace(each, required=not values) for each in fields.values()]
    repeats = any(each.name.startswith(_PART) for each in way.already_said(node.name))
    for each in way.fields_of(node.name):
        if each.name not in values:
            required = each.needed or (repeats and each.text is not None)
            fields[each.name] = Field(
                each.name, each.kind, required, None if required else each.text
            )
    return list(fields.values())


def _no_way(node: Node, asset: Fact, values: Mapping[str, str]) -> RefusedError:
    given = ", ".join(f"{name}={value}" for name, value in values.items())
    return RefusedError(
        f"{node.name} cannot request {show_atom(asset)}{f' with {given}' if given else ''}: "
        "no way to that read was found in which members only have to give their word"
    )


def form(node: Node, asset: Fact) -> Form:
    asset_names.require_known(node.knows, asset)
    way = _way(node, asset, {}, afresh=True)
    if not (fields := _fields(node, asset, way, {})) and way is None:
        raise _no_way(node, asset, {})
    return Form(asset, tuple(fields), way.asked if way else ())


def request(node: Node, asset: Fact, fields: Values | None, note: str) -> Request:
    knows, me, note = node.knows, node.name, forms.text_of(note, "the note")
    asset_names.require_known(knows, asset)
    values = forms.checked(fields, forms.readers_fields(forms.setting(node)[0], me, asset), me)
    way = _way(node, asset, values)
    fitting = (each for each in (way.needed(me) if way else ()) if each.text is not None)
    hints = [f"One that the agreement takes is {each.name}={each.text}." for each in fitting]
    forms.require_values(_fields(node, asset, way, values), way.text(me) if way else "", hints)
    if way is None:
        raise _no_way(node, asset, values)
    if marked := way.to_vouch(me):
        raise RefusedError(
            f"{me} must first vouch for `{show_atom(marked[0])}`; see `justact vouch`"
        )
    values = {each.name: each.text for each in way.fields_of(me) if each.text is not None}
    for case in _latest_for(knows, asset):
        is_same = _has(case, values) and case.request.note == note
        if is_same and case.status() == "pending" and {*way.asked} <= {*case.awaited}:
            node.requests.send(case.request, case.awaited)
            return row(knows, case)
    node.requests.require_room(asset, way.asked)
    part = list(_passed_on(node, way))
    if text := way.text(me):
        name = _PART + hashlib.sha256(text.encode()).hexdigest()[:8]
        part.append(statements.state(node, way.statement(me, name), way.asked).id)
    made = node.requests.ask(asset, way.asked, values, note, part)
    return row(knows, Case(made))


def _passed_on(node: Node, way: "Way") -> Iterator[str]:
    """Sends those who are asked what they need to work the form out. Gives the reader's digests."""
    for message in way.messages:
        statement, copy, public = node.knows.best(message, way.asked)
        to = [name for name in way.asked if copy.admits(name) and name != statement.author]
        if to and not public:
            node.control.gossip(statement, to, copy)
        if statement.author == node.name and len(to) == len(way.asked):
            yield copy.message


def advice(node: Node, effect: Fact, command: Callable[..., str]) -> list[str]:
    """What to do about a read that nothing justifies."""
    knows, asset = node.knows, effect[-1]
    if effect != (node.name, "reads", asset):
        return []
    if asset not in knows.holders:
        return [asset_names.unknown(knows, asset)] if asset_names.nearest(knows, asset) else []
    with suppress(InputError, RefusedError):
        if way := _way(node, asset, {}):
            flags = forms.placeholders(_fields(node, asset, way, {}))
            return [f"ask for it: {command('request', show_atom(asset), *flags)}"]
    return []
