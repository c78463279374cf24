"""Stating and passing on messages, and which message in view a caller means."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from justact.api.messages import (
    File,
    Message,
    Names,
    PolicySource,
    draft,
    fact_of,
    plain_names,
    statement_of,
)
from justact.api.slips import refuse_slips
from justact.core.catalogues import SHORTEST_ID
from justact.core.documents import Citation
from justact.core.knowledge import Knowledge
from justact.core.statements import Statement
from justact.errors import InputError, warn
from justact.node.node import Node
from justact.slick.printer import show_atom
from justact.terminal import listed
from justact_spec.slick.syntax import Fact

Audience: TypeAlias = Names | None
"""One agent, several, or `None` for the default."""

MessageRef: TypeAlias = Message | str | os.PathLike[str]
"""A message, a file with its rules, `AUTHOR=FILE`, or its name or id."""

SHORT_ID = 12


class Reference(str):
    """Names a message, where a plain `str` would be Slick text."""


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Stated(Message):
    """A message that was sent `to` these agents. It was `signed` unless that was done before."""

    signed: bool
    to: tuple[str, ...]
    only: tuple[str, ...]
    """Its audience, if it is confidential."""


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


def _addressed(node: Node, to: Audience, only: Names) -> tuple[list[str] | None, list[str]]:
    """To whom a new statement is sent, and for whom alone it is. By default these are the same."""
    sent, audience = receivers(to), plain_names(only)
    node.post.audience([*(sent or ()), *audience])
    if audience:
        node.knows.ledger.now.require_edition_2("a confidential statement")
    if outsiders := [
        name for name in sent or () if audience and name not in (node.name, *audience)
    ]:
        raise InputError(f"it cannot be sent to {', '.join(outsiders)}, whom its audience lacks")
    return (audience or None) if sent is None else sent, audience


def check_replacement(
    node: Node, statement: Statement, to: Audience, only: Names, force: bool
) -> None:
    """Nothing should be withdrawn for a statement that is then turned down, or says nothing."""
    _addressed(node, to, only)
    node.control.check_statable(statement)
    if not force:
        refuse_empty(statement, "withdraw the old statement for nothing")


def refuse_empty(statement: Statement, outcome: str) -> None:
    """An empty text is what a pipe gives when the command before it has failed."""
    if not statement.contents:
        advice = "Nothing was changed. Give --force if that is meant."
        raise InputError.at(statement.name, f"this has no rules, and would {outcome}\n{advice}")


def _warn_of_namesakes(knows: Knowledge, statements: Sequence[Statement]) -> None:
    """To edit a file and state it again adds a statement, and ends none."""
    for name in dict.fromkeys(statement.name for statement in statements):
        older = [
            Message._of(knows.texts[copy.message]).id[:SHORT_ID]
            for each in knows.catalogue.called(name)
            if each.author == knows.name and each not in statements
            if each not in knows.ledger.now.agreements
            for copy in _counting_copies(knows, each)[:1]
        ]
        if older:
            advice = "; `justact withdraw ID` ends one" if knows.ledger.now.takes_back else ""
            warn(f"other statements named {name} still count: {listed(older[::-1])}{advice}")


def _counting_copies(knows: Knowledge, statement: Statement) -> list[Citation]:
    return [copy for copy in knows.own_copies(statement) if not knows.why_not_counting(copy)]


def state(node: Node, statement: Statement, to: Audience, only: Names = ()) -> Stated:
    """Sign a message, unless a copy like this one counts already, and send it."""
    sent, audience = _addressed(node, to, only)
    old = node.control.own_copy(statement, audience) if statement.author == node.name else None
    if audience and not old and statement.author == node.name and node.control.own_copy(statement):
        warn(f"{statement.name} also has a copy that is not confidential; `withdraw` ends both")
    copy = old or node.control.state(statement, audience=audience)
    if node.knows.ledger.now.takes_back and node.knows.why_not_counting(copy):
        warn(f"{statement.name} has been an agreement, so it counts only while it is agreed")
    if not statement.contents:
        warn(f"{statement.name} has no rules, so it states nothing")
    return _sent(node, copy, sent, signed=old is None)


def bare(fact: Fact) -> str:
    """The text that states just a fact."""
    return f"{show_atom(fact_of(fact, 'FACT'))}.\n"


def vouch(
    node: Node,
    statement: Statement,
    grounds: Sequence[MessageRef],
    to: Audience,
    only: Names,
    force: bool = False,
) -> Stated:
    sent, audience = _addressed(node, to, only)
    if not (grounds or force):
        raise InputError("name the statements that the fact follows from")
    found = [find(node.knows, meant) for meant in grounds]
    copy = node.vouching.vouch(statement, found, audience, force=force)
    return _sent(node, copy, sent, signed=True)


def _sent(node: Node, copy: Citation, to: Sequence[str] | None, signed: bool) -> Stated:
    statement, audience = node.knows.texts[copy.message], node.post.audience(to)
    _warn_of_namesakes(node.knows, [statement])
    if audience or to is None:
        node.control.gossip(statement, to, copy)
    return Stated._of(statement, signed=signed, to=tuple(audience), only=copy.audience)


def agreements_author(knows: Knowledge) -> str:
    """In whose name a new agreement is written."""
    return knows.ledger.now.roster.office or knows.name


def sign_drafts(node: Node, agreements: Sequence[Statement]) -> None:
    """Sign those that are this agent's own, unless a copy counts already."""
    for statement in agreements:
        # What is confidential must not become public by being signed again.
        copies = node.knows.copies.get(statement, [])
        secret = copies and all(copy.audience for copy in copies)
        if statement.author == node.name and not secret and node.control.needs_stating(statement):
            node.control.state(statement, draft=True)


def withdraw(node: Node, messages: Sequence[MessageRef]) -> tuple[str | None, list[Statement]]:
    """Gives a ticket, if any copy still counts, and the statements. They need not be in view."""
    knows = node.knows

    def found(meant: MessageRef) -> Statement:
        # The id of a request stands for its grant.
        case = knows.requests.case(meant) if isinstance(meant, str) else None
        if case and (decision := case.decision_of(node.name)) and decision.statement:
            return knows.texts[decision.statement]
        named = _matching(knows, meant, own=True) if isinstance(meant, str | os.PathLike) else []
        own = [each for each in named if knows.own_copies(each)]
        live = [each for each in own if _counting_copies(knows, each)]
        return find(knows, meant, live or own, own=True)

    taken = list(dict.fromkeys(map(found, messages)))
    ticket = node.control.withdraw(taken)
    _warn_of_namesakes(knows, taken)
    return ticket, taken


def gossip(
    node: Node, messages: Sequence[MessageRef], actions: Sequence[str], to: Audience
) -> Sent:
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


def forget(node: Node, messages: Sequence[MessageRef]) -> Forgotten:
    statements = dict.fromkeys(find(node.knows, meant) for meant in messages)
    for statement in statements:
        node.control.forget(statement)
    return Forgotten(tuple(map(Message._of, statements)))


def _authors(knows: Knowledge) -> frozenset[str]:
    return knows.ledger.now.offices.union(knows.ledger.now.keys)


def split(knows: Knowledge, reference: str) -> tuple[str | None, str]:
    """The author in `AUTHOR=...`, if there is one, and the rest."""
    author, is_split, rest = reference.partition("=")
    if is_split and author in _authors(knows) and not os.path.isfile(reference):
        return author, rest
    return None, reference


def _matching(knows: Knowledge, meant: PolicySource, own: bool) -> list[Statement]:
    """A file is matched by its rules, so an edited one never stands for its older self."""
    author, rest = split(knows, meant) if isinstance(meant, str) else (None, meant)

    def known(statements: Iterable[Statement]) -> Iterator[Statement]:
        for each in statements:
            if author not in (None, each.author):
                continue
            if each in knows.view:
                yield knows.best(each).statement
            elif own and (copies := knows.own_copies(each)):
                yield knows.texts[copies[0].message]

    if isinstance(rest, str) and not os.path.isfile(rest):
        return _called([*known(knows.catalogue.called(rest))], rest)
    rules = draft(knows.name, File(rest) if isinstance(rest, str) else rest).contents
    return [*known(Statement(each, "", rules=rules) for each in sorted(_authors(knows)))]


def _called(known: Sequence[Statement], name: str) -> list[Statement]:
    """An id comes before a name, which anyone could choose to look like it."""
    with_id = [s for s in known if len(name) >= SHORTEST_ID and Message._of(s).id.startswith(name)]
    return with_id or [statement for statement in known if statement.name == name]


def find(
    knows: Knowledge,
    meant: MessageRef,
    preferred: Sequence[Statement] = (),
    own: bool = False,
) -> Statement:
    """The one statement that is meant, in view or perhaps the agent's `own`.

    Of several, the `preferred` ones come first, and then those that count.
    """
    if not isinstance(meant, str | os.PathLike):
        statement = statement_of(meant)
        return knows.best(statement).statement if statement in knows.view else statement
    found = _matching(knows, meant, own)
    found = [statement for statement in found if statement in preferred] or found
    if knows.ledger.now.takes_back:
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
