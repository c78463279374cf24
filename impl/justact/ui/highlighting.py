"""Slick text in pieces to colour, each safe to show."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from pygments.token import Comment, Keyword, Name, Punctuation, String

from justact.slick.highlight import SlickLexer
from justact.terminal import visible

_LEXER = SlickLexer()
_LINE_END = re.compile(r"\r\n|\r|\n")
_ROLES = (
    (Comment, "comment"),
    (Keyword, "keyword"),
    (Name.Builtin, "builtin"),
    (Name.Variable, "variable"),
    (String, "string"),
    (Punctuation, "mark"),
)


class Piece(NamedTuple):
    """`role` is empty for plain text."""

    text: str
    role: str


@cache
def _role(token: tuple[str, ...]) -> str:
    return next((role for kind, role in _ROLES if token[: len(kind)] == kind), "")


def policy_lines(text: str) -> Iterator[list[Piece]]:
    """The lines of any text, be it a policy or not, with invisible characters written out."""
    line: list[Piece] = []
    for _, token, value in _LEXER.get_tokens_unprocessed(_LINE_END.sub("\n", text)):
        role = _role(token)
        for index, part in enumerate(value.replace("\t", "    ").split("\n")):
            if index:
                yield line
                line = []
            if part:
                line.append(Piece(visible(part), role))
    if line:
        yield line
