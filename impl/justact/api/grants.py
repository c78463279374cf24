"""Granting and refusing requests. The grantor works the form out for itself, from its own view."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING

from justact.api import forms, requests, statements
from justact.api.forms import Field, Values
from justact.api.messages import Message
from justact.api.paging import ALL, Paging
from justact.api.requests import Request
from justact.api.statements import SHORT_ID, Stated, described
from justact.core import documents
from justact.core.grounds import follows
from justact.core.invalidity import part_of
from justact.core.knowledge import Knowledge
from justact.core.requests import Case
from justact.core.statements import Statement
from justact.errors import InputError, RefusedError, warn
from justact.node.node import Node
from justact.search.fields import author_of
from justact.search.restrictions import meets
from justact.signing.encoding import digest
from justact.slick.printer import show_atom
from justact.slick.values import SECOND, show_instant, show_second
from justact_spec.slick.syntax import Fact

if TYPE_CHECKING:
    from justact.search.forms import Form as Way

_READS_ON_A_PAGE = 20


@dataclass(frozen=True)
class Preview:
    """The `text` that a grant would sign. Until it is `complete`, that has blanks.

    It is empty if the agent's word is given already. With `grounds`, it would be vouched.
    `needs_force` says what else it would open. The `token` stands for all of this.
    """

    request: Request
    text: str
    fields: tuple[Field, ...]
    complete: bool
    needs_force: str | None
    grounds: tuple[Message, ...]
    ends: str | None
    token: str
    _way: "Way" = field(repr=False, compare=False)


@dataclass(frozen=True)
class Read:
    """A read that this agent served or made, at the holder's time."""

    reader: str
    asset: Fact
    time: str
    action: str
    holder: str


@dataclass(frozen=True)
class Reads:
    reads: tuple[Read, ...]
    more: bool


@dataclass(frozen=True)
class Grant:
    """A grant in force. Its `id` is that of its statement, which `withdraw` takes."""

    id: str
    request: str
    reader: str
    asset: Fact
    text: str
    granted: str
    ends: str | None
    times_read: int
    reads: tuple[Read, ...]


@dataclass(frozen=True)
class Grants:
    grants: tuple[Grant, ...]
    more: bool


def _got(knows: Knowledge, id: object) -> Case:
    case = requests.find(knows, id)
    if knows.name not in case.request.asked:
        raise RefusedError(f"{knows.name} cannot answer {case.request.id}: it is its own request")
    return case


def _ways(node: Node, request: documents.Request) -> "list[Way]":
    """Those in which this agent has a word. Of the letter, only the reader's own values count."""
    from justact.search.form_search import forms as ways_to

    knows, me, reader, setting = node.knows, node.name, request.reader, forms.setting(node)
    if reader not in setting.members:
        raise RefusedError(f"{me} cannot grant {request.id}: {reader} has left the roster")
    values = requests.values_in(request, setting.agreements)
    _, part = knows.usable(knows.texts[each] for each in request.statements if each in knows.texts)
    # By sending a statement late, or withdrawing it, a reader could swap what a steward has seen.
    if len(part) < len(set(request.statements)):
        reason = f"what {reader} stated for it has been withdrawn, or has not arrived"
        raise RefusedError(f"{me} cannot grant {request.id}: {reason}")

    def lacking(way: "Way") -> list[str]:
        fields = way.fields_of(reader)
        return [f.name for f in fields if f.needed or (f.text and f.name not in values)]

    found = ways_to(setting, reader, request.asset, values, part)
    own = [way for way in found if way.words(me) or way.already_said(me)]
    if not (ways := [way for way in own if not lacking(way)]):
        reason = "no way to that read was found that needs its word"
        reason = f"the request has no value for {lacking(own[0])[0]}" if own else reason
        raise RefusedError(f"{me} cannot grant {request.id}: {reason}")
    asked = set(request.asked)
    return sorted(ways, key=lambda w: (not w.is_tied, not w.uses(values), not asked >= {*w.asked}))


def _filled(node: Node, ways: "Sequence[Way]", fields: Values | None) -> "list[Way]":
    me = node.name
    kinds = {each.name: each.kind for way in reversed(ways) for each in way.fields_of(me)}
    values = forms.checked(fields, kinds, me)
    given = ", ".join(f"{name}={value}" for name, value in values.items())
    if not ways[0].words(me):
        if same := ways[0].filled(me, values):
            return [same]
        # A second statement would not shorten the first, and `withdraw` would end only one.
        said = described(Message._of(_main(ways[0], me)))
        raise RefusedError(
            f"{me} has granted this in {said}; withdraw that to grant it with {given}"
        )
    filled = [each for way in ways if (each := way.filled(me, values))]
    if working := [each for each in filled if each.example]:
        return working
    failing = filled[0].failing() if filled else []
    cause = f": the agreement needs {' and '.join(failing)}" if failing else ""
    raise InputError(f"with {given}, the grant would not let {ways[0].reader} read{cause}")


def _main(way: "Way", author: str) -> Statement:
    """Of the author's statements that the way rests on, the one that is for this reader."""
    said = way.already_said(author)
    return next((each for each in said if way.is_for_reader(each)), said[0])


def preview(node: Node, id: object, fields: Values | None) -> Preview:
    from justact.search.reach import narrowest

    me, case = node.name, _got(node.knows, id)
    way, opens = narrowest(_filled(node, _ways(node, case.request), fields), me)
    shown = {
        each.name: Field(each.name, each.kind, True, None if each.needed else each.text)
        for each in sorted(way.fields_of(me), key=lambda each: each.needed)
        if each.needed or (me, each.name) in way.given
    }
    text, complete = way.text(me), not way.needed(me)
    grounds = tuple(map(Message._of, _grounds(node, way) if complete and way.to_vouch(me) else ()))
    ends = way.ends(me) if complete else None
    told = text, [each.id for each in grounds], len(case.decisions)
    return Preview(
        request=requests.row(node.knows, case),
        text=text,
        fields=tuple(shown.values()),
        complete=complete,
        needs_force=opens,
        grounds=grounds,
        ends=None if ends is None else show_second(ends),
        token=digest("preview", case.request.commitment, *told),
        _way=way,
    )


def _grounds(node: Node, way: "Way") -> list[Statement]:
    """All its own statements that bear on its words: to leave one out could satisfy a `not`."""
    me, found = node.name, dict[Statement, None]()
    patterns = list(way.words(me))
    for pattern in patterns:
        for statement in forms.counting(node.knows, pattern, me):
            clauses = [each for each in part_of(statement).clauses if meets(pattern, each.head)]
            if clauses and statement not in way.setting.agreements:
                found[statement] = None
                below = (term for each in clauses for term in (*each.positives, *each.negatives))
                patterns += [term for term in dict.fromkeys(below) if term not in patterns]
    is_own = all(author_of(each) in (None, me) for each in patterns)
    vouched, (_, _, bounds, now, *_) = way.statement(me), way.setting
    if not (is_own and follows(vouched, found, bounds, now)[0]):
        raise RefusedError(
            f"{me} cannot grant this: the agreement wants `{show_atom(way.to_vouch(me)[0])}` "
            f"vouched, and the statements of {me} alone do not bear that out\n"
            "State its grounds, or `justact vouch` for it, and grant again."
        )
    return list(found)


def grant(
    node: Node,
    id: object,
    fields: Values | None,
    force: bool,
    expect: str | None,
    command: Callable[..., str],
) -> Stated:
    shown, me = preview(node, id, fields), node.name
    way, request = shown._way, shown.request
    forms.require_values(shown.fields, shown.text)
    if expect not in (None, shown.token):
        raise RefusedError(
            f"nothing was signed: {request.id} has been answered since it was shown, "
            "or its grant would now be another"
        )
    if shown.needs_force and not force:
        lines = [f"{me} does not grant {request.id}: {shown.needs_force}", "It would sign:"]
        lines += [f"  {line}" for line in shown.text.splitlines()]
        raise RefusedError("\n".join([*lines, "Give --force if that is meant."]))
    node.requests.check_answerable(request.id)
    to = [n for n in (request.reader, *request.asked) if n != me and n in way.setting.members]
    statement = way.statement(me, requests.GRANT + request.id)
    earlier = {each: _pass_on(node, way, each, to, command) for each in way.already_said(me)}
    if shown.grounds:
        stated = statements.vouch(node, statement, shown.grounds, to, ())
    elif shown.text:
        stated = statements.state(node, statement, to)
    else:
        stated = earlier[_main(way, me)]
    before = _got(node.knows, id).decision_of(me)
    if stated.signed or not before or before.statement != stated.id:
        node.requests.decide(request.id, statement=stated.id, ends=way.ends(me))
    return stated


def _pass_on(
    node: Node, way: "Way", said: Statement, to: Sequence[str], command: Callable[..., str]
) -> Stated:
    """A private statement goes to the reader only if it says no more than the read needs."""
    statement, copy, public = node.knows.best(said, [way.reader])
    sendable = not public and copy.admits(way.reader) and way.needs_all_of(statement)
    sent = tuple(name for name in to if copy.admits(name)) if sendable else ()
    if sent:
        node.control.gossip(statement, sent, copy)
    elif not public:
        needs = f"{way.reader} also needs {described(Message._of(statement))}"
        gossip = command("gossip", copy.message[:SHORT_ID], "--to", way.reader)
        advice = f"if it lacks that: {gossip}" if copy.admits(way.reader) else "it may not see that"
        warn(f"{needs}, which is not public; {advice}")
    return Stated._of(statement, signed=False, to=sent, only=copy.audience)


def refuse(node: Node, id: object, reason: str) -> Request:
    knows, case = node.knows, _got(node.knows, id)
    if not forms.text_of(reason, "the reason").strip():
        raise InputError("a refusal needs a reason, which the reader sees")
    earlier = case.decision_of(node.name)
    if earlier and earlier.statement and _is_in_force(node, earlier):
        said = described(Message._of(knows.texts[earlier.statement]))
        raise RefusedError(f"{node.name} has granted {case.request.id}; first withdraw {said}")
    node.requests.decide(case.request.id, reason=reason)
    return requests.row(knows, _got(knows, id))


def _is_in_force(node: Node, decision: documents.Decision) -> bool:
    knows, statement = node.knows, node.knows.texts[decision.statement]
    counts = any(not knows.why_not_counting(copy) for copy in knows.own_copies(statement))
    return counts and (decision.ends is None or node.identity.clock() < decision.ends * SECOND)


def listed(
    node: Node, within: float | None = None, paging: Paging = ALL, id: str | None = None
) -> Grants:
    """`within` is in days. With an `id`, just that one, if it is in force."""
    if not (within is None or (isinstance(within, int | float) and 0 <= within < math.inf)):
        raise InputError(f"{within!r} is not a number of days from 0 on")
    book, now = node.knows.requests, node.identity.clock() // SECOND
    until = None if within is None else now + int(min(within, 1e7) * 86_400)
    found = book.grants(now, until, paging.search) if id is None else filter(None, [book.grant(id)])
    page, more = paging.page(each for each in found if _is_in_force(node, each))
    most = None if paging.limit is None else _READS_ON_A_PAGE
    return Grants(tuple(_row(node.knows, each, most) for each in page), more)


def _row(knows: Knowledge, decision: documents.Decision, most_reads: int | None) -> Grant:
    book, id = knows.requests, decision.statement
    request = requests.find(knows, documents.Request.id_of(decision.request)).request
    return Grant(
        id=id,
        request=request.id,
        reader=request.reader,
        asset=request.asset,
        text=knows.texts[id].text,
        granted=show_second(decision.time),
        ends=None if decision.ends is None else show_instant(decision.ends * SECOND),
        times_read=book.times_read(id),
        reads=_reads(knows, islice(book.read_numbers(id), most_reads)),
    )


def _reads(knows: Knowledge, numbers: Iterable[int]) -> tuple[Read, ...]:
    rows = (knows.requests.reads[number] for number in numbers)
    return tuple(Read(who, what, show_second(time), *rest) for who, what, time, *rest in rows)


def reads(knows: Knowledge, paging: Paging) -> Reads:
    def fits(number: int) -> bool:
        reader, asset, _, action, holder = knows.requests.reads[number]
        return paging.finds(reader, show_atom(asset), action, holder)

    numbers = knows.requests.read_numbers()
    page, more = paging.page(filter(fits, numbers) if paging.search else numbers)
    return Reads(_reads(knows, page), more)
