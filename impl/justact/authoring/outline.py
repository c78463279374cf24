"""Where each head, condition and comment of a policy stands in its text."""

from collections.abc import Iterator
from typing import NamedTuple

from justact.slick.sentences import Leaves, Sentence
from justact.slick.tokens import Token, tokenize
from justact_spec.slick.syntax import Atom, Literal

WORD_KINDS = ("constant", "quoted", "variable", "wildcard")
"""The kinds of the tokens that are the leaves of atoms."""


class Outline(NamedTuple):
    """One sentence. The spans index `code`, and leave out `if` and `and`."""

    code: list[Token]
    """The tokens that are no comments, up to and including the full stop."""
    heads: list[Atom]
    body: tuple[Literal, ...]
    head_spans: list[range]
    body_spans: list[range]

    def place(self, span: range) -> tuple[int, int]:
        """The offset and the length of a span."""
        first, last = self.code[span.start], self.code[span.stop - 1]
        return first.offset, last.offset + len(last.text) - first.offset


def outlines(text: str) -> Iterator[tuple[list[Token], Outline | None]]:
    """The tokens of each sentence, comments included, of a clean text that the reader accepts.

    Comments go with the sentence that they precede. Those at the end come without an outline.
    """
    leaves = Leaves()
    tokens: list[Token] = []
    for token in tokenize(text):
        tokens.append(token)
        if token.kind == ".":
            yield tokens, _outline([each for each in tokens if each.kind != "comment"], leaves)
            tokens = []
    if tokens:
        yield tokens, None


def _outline(code: list[Token], leaves: Leaves) -> Outline:
    parser = Sentence([token.text for token in code], leaves)
    heads = parser.heads()
    ends = [at for at in range(parser.at) if code[at].kind == "and"] + [parser.at]
    starts = [0] + [end + 1 for end in ends[:-1]]
    head_spans = [span for span in map(range, starts, ends) if span]
    body = parser.body()
    conditions = sorted([*parser.binding, *parser.checked, *parser.made[1:]], key=lambda s: s.start)
    body_spans = [
        range(span.start - (not literal.positive), span.stop)
        for span, literal in zip(conditions, body, strict=True)
    ]
    return Outline(code, heads, body, head_spans, body_spans)
