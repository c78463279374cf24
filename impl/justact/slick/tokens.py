"""Slick's words, quotes and comments.

`tokenize` accepts any text and keeps every place, for tools. The reader takes the same steps in
bulk: `passages` to set comments aside, `WORD` to split, and `leaf_of` to classify.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from justact.slick.characters import SPACES, is_variable
from justact_spec.slick.syntax import Var, Wildcard

MAX_NESTING = 200
KEYWORDS = {
    "if": "if",
    ":-": "if",
    "and": "and",
    ",": "and",
    "not": "not",
    "same": "same",
    "diff": "diff",
    "=": "=",
}
MARKS = {**KEYWORDS, **{mark: mark for mark in ("(", ")", "{", "}", ".", "!=")}}
"""The kind of every token that is not a constant, a variable or a wildcard."""

COMPARISON_WORDS = {**dict.fromkeys(("<", "<=", ">", ">=", "+"), "operator"), "now": "now"}
"""Their kinds in a comparison, outside parentheses. Anywhere else they are constants."""

CURLY_QUOTES = "“”„‟‘’‚‛"
IN_A_WORD = f'[^{SPACES}"(){{}}.,]'
WORD = re.compile(rf'"[^"\n]*"?|[(){{}}.,]|{IN_A_WORD}+')
"""Any token, in a text without comments."""

# The group is the start of a comment that holds another, or is never closed.
_PASSAGE = re.compile(r'"[^"\n]*"?|//[^\n]*|/\*(?:(?:[^*/]++|\*(?!/)|/(?!\*))*+\*/|())')
_COMMENT_EDGE = re.compile(r"/\*|\*/")
_WILDCARD = Wildcard()


class Token(NamedTuple):
    """`kind` is one of `MARKS`' values, `comment`, `constant`, `quoted`, `variable` or `wildcard`.

    Other spellings share a kind: `,` is `and`, `:-` is `if`, and a leading `!` is `not`. In a
    comparison there are also `operator` and `now`.
    """

    kind: str
    text: str
    offset: int


Passage: TypeAlias = tuple[int, int, int, bool]
"""A quoted constant or a comment: start, end, how deeply `/*` nests in it, and whether that is
left open. One closed `/* ... */` with no other inside has depth 0."""


def passages(text: str) -> Iterator[Passage]:
    """The stretches of a text in which no other syntax counts."""
    end = 0
    while True:
        for found in _PASSAGE.finditer(text, end):
            start, end = found.span()
            if found.lastindex:
                break
            yield start, end, 0, False
        else:
            return
        yield (passage := _block(text, start))
        end = passage[1]


def _block(text: str, start: int) -> Passage:
    depth = deepest = 0
    for edge in _COMMENT_EDGE.finditer(text, start):
        depth += 1 if edge[0] == "/*" else -1
        if depth > deepest:
            deepest = depth
        elif not depth:
            return start, edge.end(), deepest, False
    return start, len(text), deepest, True


def leaf_of(word: str) -> str | Var | Wildcard:
    """What a word stands for, if it is neither quoted nor one of `MARKS`."""
    if word == "_":
        return _WILDCARD
    return Var(word) if is_variable(word) else word


def tokenize(text: str) -> Iterator[Token]:
    """Every token and comment, in order. Only white space lies between them."""
    in_body = starts_condition = False
    for token in _with_comparisons(_tokens(text)):
        if starts_condition and token.kind == "constant" and token.text[0] == "!":
            yield Token("not", "!", token.offset)
            starts_condition = False
            if token.text == "!":
                continue
            token = _token(token.text[1:], token.offset + 1)
        yield token
        if token.kind != "comment":
            in_body = token.kind == "if" or (in_body and token.kind != ".")
            starts_condition = in_body and token.kind in ("if", "and", "}")


def _with_comparisons(tokens: Iterator[Token]) -> Iterator[Token]:
    comparing, depth, previous = False, 0, ""
    for token in tokens:
        if token.kind in ("{", "}", "."):
            comparing, depth = token.kind == "{" and previous not in ("same", "diff"), 0
        elif comparing:
            depth += (token.kind == "(") - (token.kind == ")")
            if not depth and token.text in COMPARISON_WORDS:
                token = token._replace(kind=COMPARISON_WORDS[token.text])
        if token.kind != "comment":
            previous = token.text.removeprefix("!")
        yield token


def _tokens(text: str) -> Iterator[Token]:
    done = 0
    for start, end, _, _ in passages(text):
        yield from (_token(word[0], word.start()) for word in WORD.finditer(text, done, start))
        yield Token("quoted" if text[start] == '"' else "comment", text[start:end], start)
        done = end
    yield from (_token(word[0], word.start()) for word in WORD.finditer(text, done))


def _token(word: str, offset: int) -> Token:
    kinds = {str: "constant", Var: "variable", Wildcard: "wildcard"}
    return Token(MARKS.get(word) or kinds[type(leaf_of(word))], word, offset)
