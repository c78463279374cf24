"""Slick for Pygments, which finds this lexer by the name `slick` and for `*.slick` files."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from pygments.lexer import Lexer
from pygments.token import Comment, Error, Keyword, Name, Punctuation, String, Whitespace

from justact.slick.tokens import CURLY_QUOTES, Token, tokenize

if TYPE_CHECKING:
    from pygments.token import _TokenType

RUNTIME_WORDS = frozenset({"actor", "says", "error", "reads", "writes"})
"""Ordinary constants, but the runtime adds or reads facts with them."""

_BY_KIND = {
    **dict.fromkeys(("if", "and", "not", "same", "diff", "="), Keyword),
    **dict.fromkeys("(){}.", Punctuation),
    "variable": Name.Variable,
    "wildcard": Name.Variable.Magic,
    "operator": Keyword,
    "now": Keyword,
    "!=": Error,
}


class SlickLexer(Lexer):
    """Splits text exactly as the reader does. It accepts any text, and drops none of it."""

    name = "Slick"
    aliases: ClassVar[list[str]] = ["slick"]
    filenames: ClassVar[list[str]] = ["*.slick"]
    mimetypes: ClassVar[list[str]] = ["text/x-slick"]

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, "_TokenType", str]]:
        done = 0
        for token in tokenize(text):
            if token.offset > done:
                yield done, Whitespace, text[done : token.offset]
            yield token.offset, _type_of(token), token.text
            done = token.offset + len(token.text)
        if done < len(text):
            yield done, Whitespace, text[done:]


def _type_of(token: Token) -> "_TokenType":
    kind, text, _ = token
    if kind == "comment":
        return Comment.Single if text.startswith("//") else Comment.Multiline
    if kind == "quoted":
        return String.Double if text.endswith('"', 1) else Error
    if not text.isascii() and any(quote in text for quote in CURLY_QUOTES):
        return Error
    if kind == "constant":
        return Name.Builtin if text in RUNTIME_WORDS else Name
    return Punctuation if text == "," else _BY_KIND[kind]
