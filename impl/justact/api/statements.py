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
from justact.api.slips import refuse_slips
from justact.core.knowledge import Knowledge
from justact.core.statements import Statement
from justact.errors import InputError, warn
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


@dataclass(frozen=True)
class Withdrawn:
    """The statements that no longer count, and the ledger's `position` by which that is so."""

    messages: tuple[Message, ...]
    position: int


def receivers(to: Audience) -> list[str] | None:
    return None if to is None else plain_names(to)


def described(message: Message) -> str:
    return f"{message.name} by {message.author} ({message.id[:SHORT_ID]})"


def check_before_signing(node: Node, statement: Statement, force: bool) -> None:
    """Edition 1 only warns of a slip, as it always has."""
    if node.knows.ledger.now.edition == 2 and not force:
        refuse_slips(statement)


def check_replacement(node: Node, statement: Statement, to: Audience) -> None:
    """Nothing should be withdrawn for a statement that is then turned down."""
    node.post.audience(receivers(to))
    node.control.check_statable(statement)


def state(node: Node, statement: Statement, to: Audience) -> Stated:
    """Sign a message, unless that was done with the present key, and send it."""
    audience = node.post.audience(receivers(to))
    if signed := statement.author != node.name or node.control.needs_stating(statement):
        node.control.state(statement)
    if audience or to is None:
        node.control.gossip(statement, receivers(to))
    if node.knows.ledger.now.edition == 2 and not node.knows.counts(statement):
        warn(f"{statement.name} has been an agreement, so it counts only while it is agreed")
    return Stated._of(node.knows.best(statement).statement, signed=signed, to=tuple(audience))


def agreements_author(knows: Knowledge) -> str:
    """In whose name a new agreement is written."""
    return knows.ledger.now.roster.office or knows.name


def sign_drafts(node: Node, agreements: Sequence[Statement]) -> None:
    """Sign those that are this agent's own, unless a copy counts already."""
    for statement in agreements:
        if statement.author == node.name and node.control.needs_stating(statement):
            node.control.state(statement, draft=True)


def to_withdraw(knows: Knowledge, messages: Sequence[Meant]) -> list[Statement]:
    """An agent can withdraw its own statements also once they have left its view."""
    own = knows.own_copies()
    live = [each for each, copies in own.items() if not all(map(knows.discount, copies))]
    return list(
        dict.fromkeys(find(knows, meant, live or list(own), list(own)) for meant in messages)
    )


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
    if (
        is_split
        and author in knows.ledger.now.offices.union(knows.ledger.now.keys)
        and not os.path.isfile(reference)
    ):
        return author, rest
    return None, reference


def _matching(knows: Knowledge, meant: PolicySource, also: Sequence[Statement]) -> list[Statement]:
    """A file is matched by its rules, so an edited one never stands for its older self."""
    known = list(dict.fromkeys([*(knows.best(each).statement for each in knows.view), *also]))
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


def find(
    knows: Knowledge,
    meant: Meant,
    preferred: Sequence[Statement] = (),
    also: Sequence[Statement] = (),
) -> Statement:
    """The one statement that is meant, in view or among `also`.

    Of several, the `preferred` ones come first, and then those that count.
    """
    if not isinstance(meant, str | os.PathLike):
        statement = statement_of(meant)
        return knows.best(statement).statement if statement in knows.view else statement
    found = _matching(knows, meant, also)
    found = [statement for statement in found if statement in preferred] or found
    if knows.ledger.now.edition == 2:
        found = [each for each in found if each in knows.view and knows.counts(each)] or found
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
