"""Import of the unsigned traces that the paper's authors' runtime writes."""

import hashlib
import json
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import msgspec

from justact.core.standing import Evidence
from justact.core.statements import Action, Statement
from justact.errors import InputError, Place
from justact.signing.encoding import MALFORMED, as_fact
from justact.slick.characters import SPACES, normal
from justact.trace import events
from justact.trace.events import Event
from justact.trace.stream import MAX_EVENT_CHARS, TraceText, cut_off, too_long
from justact_spec.slick.syntax import Fact

_SPACE = re.compile(f"[{SPACES}]*")
# A JSON error this close to the end of the text read so far may only mean that there is more.
_LONGEST_TOKEN = 12


class _Message(msgspec.Struct, frozen=True):
    human_id: str
    author_id: str
    payload: str


class _Action(msgspec.Struct):
    human_id: str
    actor_id: str
    basis: _Message
    extra: list[_Message]


class _One(msgspec.Struct):
    One: str


class StateMessage(msgspec.Struct, tag_field="kind", tag=True):
    who: str
    to: Literal["All"] | _One
    msg: _Message


class SetAgreements(msgspec.Struct, tag_field="kind", tag=True):
    agrees: list[_Message]


class EnactAction(msgspec.Struct, tag_field="kind", tag=True):
    who: str
    to: Literal["All"] | _One
    action: _Action


class Read(msgspec.Struct, tag_field="kind", tag=True):
    who: str
    id: Any
    context: str
    contents: list[Annotated[int, msgspec.Meta(ge=0, le=255)]] | None = None

    def __post_init__(self) -> None:
        self.id = as_fact(self.id)


class Write(Read):
    pass


class _Object(msgspec.Struct):
    kind: Literal["Control", "Data"]
    event: StateMessage | SetAgreements | EnactAction | Read | Write


def _json_values(text: TraceText) -> Iterator[tuple[int, object]]:
    """JSON values with their lines. They may share a line, or spread over several."""
    decode = json.JSONDecoder().raw_decode
    pieces = text.pieces()
    buffer, start, line, ended = "", 0, 1, False
    while True:
        space = _SPACE.match(buffer, start)
        assert space is not None
        line += buffer.count("\n", start, space.end())
        start = space.end()
        if ended and start == len(buffer):
            return
        try:
            value, end = decode(buffer, start)
        except json.JSONDecodeError as error:
            at = line + buffer.count("\n", start, error.pos)
            rest = buffer[error.pos : error.pos + _LONGEST_TOKEN]
            near_end = len(rest) < _LONGEST_TOKEN and "}" not in rest
            may_go_on = near_end or error.msg.startswith("Unterminated")
            if not may_go_on or buffer[start : start + 1] not in ("{", ""):
                raise InputError.at(
                    Place(text.name, at), f"this is not JSON: {error.msg}"
                ) from None
            if ended:
                raise cut_off(text.name, at) from None
            if len(buffer) - start > MAX_EVENT_CHARS:
                raise too_long(text.name, line) from None
            buffer, ended = _doubled(buffer[start:], pieces)
            start = 0
            continue
        except (RecursionError, ValueError):
            raise InputError.at(
                Place(text.name, line), "this JSON is too deep or too large"
            ) from None
        yield line, value
        line += buffer.count("\n", start, end)
        start = end


def _doubled(buffer: str, pieces: Iterator[str]) -> tuple[str, bool]:
    """Doubling keeps the repeated attempts on one long value linear in all."""
    parts, added = [buffer], 0
    for piece in pieces:
        parts.append(piece)
        added += len(piece)
        if added > len(buffer):
            return "".join(parts), False
    return "".join(parts), True


def _normal_fact(fact: Fact) -> Fact:
    """Policies are read in this form, and names have to match the constants in them."""
    return normal(fact) if isinstance(fact, str) else tuple([_normal_fact(part) for part in fact])


class AuthorsTrace:
    """The events of one such trace. The order of its objects is the order of what happened."""

    def __init__(self, text: TraceText) -> None:
        self._text = text
        self._statements: dict[_Message, Statement] = {}
        self._stated: set[Statement] = set()
        self._agreements: tuple[Statement, ...] = ()
        self._enacted: set[tuple[str, Action]] = set()

    def __iter__(self) -> Iterator[Event]:
        for line, value in _json_values(self._text):
            place = f"{self._text.name}:{line}"
            try:
                event = msgspec.convert(value, _Object).event
            except MALFORMED as error:
                raise InputError.at(
                    Place(self._text.name, line),
                    f"this is neither the header of a justact trace "
                    f"nor an event in the authors' format: {error}",
                ) from None
            if isinstance(event, StateMessage):
                yield from self._state(place, event)
            elif isinstance(event, SetAgreements):
                yield from self._agree(place, event)
            elif isinstance(event, EnactAction):
                yield from self._enact(place, event)
            else:
                yield _access(place, event)

    def _statement(self, message: _Message) -> Statement:
        if message not in self._statements:
            author = normal(message.author_id)
            statement = Statement(author, message.payload, message.human_id)
            self._statements[message] = statement.in_edition_1
        return self._statements[message]

    def _state_once(self, place: str, statement: Statement) -> Iterator[Event]:
        if statement not in self._stated:
            self._stated.add(statement)
            yield events.Stated(place, statement.author, statement)

    def _state(self, place: str, event: StateMessage) -> Iterator[Event]:
        who, to, statement = normal(event.who), _receiver(event.to), self._statement(event.msg)
        if who == statement.author:
            yield from self._state_once(place, statement)
        if not who == to == statement.author:
            yield events.Sent(place, who, statement, None if to is None else (to,))
            yield events.Received(place, to, statement, who)

    def _agree(self, place: str, event: SetAgreements) -> Iterator[Event]:
        self._agreements = tuple(map(self._statement, event.agrees))
        for statement in self._agreements:
            yield from self._state_once(place, statement)
        yield events.Agreed(place, self._agreements)

    def _enact(self, place: str, event: EnactAction) -> Iterator[Event]:
        who, to, name = normal(event.who), _receiver(event.to), event.action.human_id
        basis, *extra = map(self._statement, (event.action.basis, *event.action.extra))
        action = Action(normal(event.action.actor_id), basis, tuple(extra))
        is_gossip = (name, action) in self._enacted and not who == to == action.actor
        if not is_gossip:
            self._enacted.add((name, action))
            stated = frozenset(self._stated.intersection((basis, *extra)))
            yield events.Enacted(place, action.actor, name)
            yield events.Opened(place, who, name, Evidence(action, stated, self._agreements))
            if who != action.actor:
                message = f"{who} enacted {name} in the name of {action.actor}"
                yield events.Flaw(place, "forgery", message)
        if to != who:
            yield events.Saw(place, to, name)


def _receiver(to: Literal["All"] | _One) -> str | None:
    return normal(to.One) if isinstance(to, _One) else None


def _access(place: str, event: Read) -> events.Accessed:
    verb = "writes" if isinstance(event, Write) else "reads"
    sha256 = size = None
    if event.contents is not None:
        sha256, size = hashlib.sha256(bytes(event.contents)).hexdigest(), len(event.contents)
    asset = _normal_fact(event.id)
    return events.Accessed(place, normal(event.who), verb, asset, event.context, None, sha256, size)
