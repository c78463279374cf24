"""Stating and passing on messages, and which message in view a caller means."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from justact.api.messages import (
    File,
    Message,
    Names,
    PolicySource,
    draft,
    plain_names,
    statement_of,
)
from justact.core.knowledge import Knowledge
from justact.core.statements import Statement
from justact.errors import InputError
from justact.node.node import Node

Audience: TypeAlias = Names | None
"""One agent, several, or `None` for the default."""

Meant: TypeAlias = Message | str | os.PathLike[str]
"""A message, a file with its rules, `AUTHOR=FILE`, or its name or id."""

SHORT_ID = 12
_SHORTEST_ID = 8


class Reference(str):
    """Names a message, where a plain `str` would be Slick text."""


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Stated(Message):
    """A message that was sent `to` these agents. It was `signed` unless that was done before."""

    signed: bool
    to: tuple[str, ...]


@dataclass(frozen=True)
class Sent:
    """The statements and actions that were passed on, and the agents `to` whom."""

    messages: tuple[Message, ...]
    actions: tuple[str, ...]
    to: tuple[str, ...]


@dataclass(frozen=True)
class Forgotten:
    """The statements that have left the view."""

    messages: tuple[Message, ...]


def receivers(to: Audience) -> list[str] | None:
    return None if to is None else plain_names(to)


def described(message: Message) -> str:
    return f"{message.name} by {message.author} ({message.id[:SHORT_ID]})"


def state(node: Node, statement: Statement, to: Audience) -> Stated:
    """Sign a message, unless that was done with the present key, and send it."""
    audience = node.post.audience(receivers(to))
    if signed := statement.author != node.name or node.control.needs_stating(statement):
        node.control.state(statement)
    if audience or to is None:
        node.control.gossip(statement, receivers(to))
    return Stated._of(node.knows.view[statement].statement, signed=signed, to=tuple(audience))


def gossip(node: Node, messages: Sequence[Meant], actions: Sequence[str], to: Audience) -> Sent:
    audience = node.post.audience(receivers(to))
    statements = [find(node.knows, meant) for meant in messages]
    for name in actions:
        if name not in node.knows.actions:
            raise InputError(f"{node.name} knows no action {name!r}; `justact status` lists them")
    for statement in statements:
        node.control.gossip(statement, receivers(to))
    for name in actions:
        node.control.show(name, receivers(to))
    return Sent(tuple(map(Message._of, statements)), tuple(actions), tuple(audience))


def forget(node: Node, messages: Sequence[Meant]) -> Forgotten:
    statements = dict.fromkeys(find(node.knows, meant) for meant in messages)
    for statement in statements:
        node.control.forget(statement)
    return Forgotten(tuple(map(Message._of, statements)))


def split(knows: Knowledge, reference: str) -> tuple[str | None, str]:
    """The author in `AUTHOR=...`, if there is one, and the rest."""
    author, is_split, rest = reference.partition("=")
    if is_split and author in knows.ledger.now.keys and not os.path.isfile(reference):
        return author, rest
    return None, reference


def _matching(knows: Knowledge, meant: PolicySource) -> list[Statement]:
    """A file is matched by its rules, so an edited one never stands for its older self."""
    known = [held.statement for held in knows.view.values()]
    if isinstance(meant, str):
        author, rest = split(knows, meant)
        known = [statement for statement in known if author in (None, statement.author)]
        if not os.path.isfile(rest):
            return _called(known, rest)
        meant = File(rest)
    rules = draft(knows.name, meant).contents
    return [statement for statement in known if statement.contents == rules]


def _called(known: Sequence[Statement], name: str) -> list[Statement]:
    """An id comes before a name, which anyone could choose to look like it."""
    with_id = [s for s in known if len(name) >= _SHORTEST_ID and Message._of(s).id.startswith(name)]
    return with_id or [statement for statement in known if statement.name == name]


def find(knows: Knowledge, meant: Meant, preferred: Sequence[Statement] = ()) -> Statement:
    """The one statement that is meant. Of several, only the `preferred` ones count."""
    if not isinstance(meant, str | os.PathLike):
        statement = statement_of(meant)
        return knows.view[statement].statement if statement in knows.view else statement
    found = _matching(knows, meant)
    found = [statement for statement in found if statement in preferred] or found
    if not found:
        raise InputError.at(
            meant,
            f"{knows.name} has no such statement in view; its author must state it, "
            "and `justact status` lists those that have arrived",
        )
    if len(found) > 1:
        choices = "".join(f"\n  {described(Message._of(statement))}" for statement in found)
        raise InputError.at(meant, f"several statements match; give one's id:{choices}")
    return found[0]
