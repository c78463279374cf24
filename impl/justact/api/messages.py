"""Messages, facts and names, as a caller gives them."""

import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from justact.core.statements import Action, Statement
from justact.errors import InputError
from justact.slick.characters import is_printable, normal
from justact.slick.printer import show_term
from justact.slick.reader import parse_fact
from justact.slick.slips import read_together
from justact.slick.slips.quoting import show_value
from justact.slick.source import Source, clipped, read_source
from justact.slick.tokens import MAX_NESTING
from justact.terminal import visible
from justact_spec.slick.syntax import Atom, Fact

FilePath: TypeAlias = str | os.PathLike[str]

FilePaths: TypeAlias = FilePath | Iterable[FilePath]

PolicySource: TypeAlias = str | os.PathLike[str]
"""Slick text, or a path object that names a file of it."""

Names: TypeAlias = str | Sequence[str]
"""One name, or several."""


class File(os.PathLike[str]):
    """A path that stays as it was typed."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __fspath__(self) -> str:
        return self._path


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Message:
    """An author and a policy: Slick text, or a `pathlib.Path` to a file of it.

    Raises `InputError` if that is no safe policy. Messages with the same author and rules are
    equal. The `name` defaults to the file's, or to one that is made from the text.
    """

    author: str
    name: str
    text: str

    def __init__(self, author: str, policy: PolicySource, name: str | None = None) -> None:
        self._fill(draft(plain(author), policy, None if name is None else plain(name)))

    @classmethod
    def _of(cls, statement: Statement, **more: Any) -> Self:
        message = cls.__new__(cls)
        message._fill(statement, **more)
        return message

    def _fill(self, statement: Statement, **more: Any) -> None:
        fields = {"author": statement.author, "name": statement.name, "text": statement.text}
        vars(self).update(fields, _statement=statement, **more)

    @property
    def id(self) -> str:
        """The hash of the author, name and text, by which a system cites the message."""
        # The cryptography is slow to load, and `check` needs none.
        from justact.core.documents import Text

        return Text.of(statement_of(self)).digest

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and statement_of(self) == statement_of(other)

    def __hash__(self) -> int:
        return hash(statement_of(self))

    def __repr__(self) -> str:
        return f"Message({self.author!r}, {clipped(self.text)!r}, name={self.name!r})"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Wanted(Message):
    """A statement that nobody has made yet."""

    facts: tuple[Atom, ...]


def statement_of(message: Message) -> Statement:
    if not isinstance(message, Message):
        raise InputError(
            "expected a statement, such as `state(...)` or `Message(AUTHOR, TEXT)` gives, "
            f"not {clipped(repr(message))}"
        )
    statement: Statement = vars(message)["_statement"]
    return statement


def action_of(actor: str, basis: Message, messages: Iterable[Message]) -> Action:
    given = [messages] if isinstance(messages, Message | str) else messages
    return Action(plain(actor), statement_of(basis), tuple(map(statement_of, given)))


def source_of(policy: PolicySource, name: str) -> Source:
    if isinstance(policy, os.PathLike):
        return read_source(os.fspath(policy))
    if not isinstance(policy, str):
        raise InputError(f"a policy is Slick text or a pathlib.Path, not {clipped(repr(policy))}")
    if re.fullmatch(r"\S+\.slick", policy):
        raise InputError(f"a `str` is Slick text; for a file, pass pathlib.Path({policy!r})")
    return Source(name, policy)


def draft(author: str, policy: PolicySource, name: str | None = None) -> Statement:
    """A policy as a statement. Of a file's path, only the last part is shared with others."""
    source = source_of(policy, name or "<text>")
    [rules] = read_together([source])
    if not name and isinstance(policy, os.PathLike):
        name = "stdin" if os.fspath(policy) == "-" else visible(os.path.basename(source.name))
    name = name or f"text-{hashlib.sha256(source.text.encode()).hexdigest()[:8]}"
    return Statement(author, source.text, name, rules=rules)


def plain(name: str) -> str:
    """A name, normalised as the constants that it must match are."""
    if not isinstance(name, str):
        raise InputError(f"a name is a str, not {clipped(repr(name))}")
    if not name.strip(" ") or not is_printable(name):
        raise InputError(f"{name!r} is empty, or has a control or invisible character")
    return normal(name)


def plain_names(names: Names) -> list[str]:
    return list(map(plain, [names] if isinstance(names, str) else names))


def file_names(paths: FilePaths) -> list[str]:
    return [os.fspath(p) for p in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def quote(value: Fact) -> str:
    """Slick text that reads back as exactly this string, or these nested tuples of strings.

    It stays one fact inside other Slick text, whatever it holds. Raises `InputError` where Slick
    cannot say the value: a double quote, a line break, an invisible character, text that is not in
    Unicode's form NFC, or a tuple of fewer than two.
    """
    return show_value(_writable(value, 0))


def _writable(value: object, depth: int) -> Fact:
    if isinstance(value, str):
        text = str.__str__(value)
        try:
            if parse_fact(show_term(text)) == text:
                return text
        except InputError:
            pass
        cause = "it has a double quote, a line break or an invisible character"
        if normal(text) != text:
            cause = "it is not in Unicode's form NFC; see unicodedata.normalize"
    elif not isinstance(value, tuple | list):
        cause = "a fact is a string, or a tuple of facts"
    elif len(value) < 2:
        cause = "a tuple needs at least two parts"
    elif depth >= MAX_NESTING:
        raise InputError(f"a fact cannot be nested more than {MAX_NESTING} deep")
    else:
        return tuple([_writable(part, depth + 1) for part in value])
    raise InputError(f"{clipped(ascii(value))} cannot be written in Slick: {cause}")


def fact_of(fact: Fact, what: str = "<fact>") -> Fact:
    """A `str` is Slick text. A tuple, as results have them, is the fact itself."""
    return parse_fact(fact, what) if isinstance(fact, str) else _writable(fact, 0)
