"""A text, taken apart just far enough to look for slips. It need not be readable."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from io import StringIO
from typing import NamedTuple

from justact.slick.source import Diagnostic, clipped
from justact.slick.tokens import WORD, passages
from justact_spec.slick.syntax import Atom, Policy, Var

_GIVEN = re.compile(r"/[/*]\s*lint:\s*given\s(.*)")
_JOINERS = ("if", ":-", "and", ",")


def masked(text: str) -> str:
    """The text without its comments, and with nothing of note in quotes. Every offset stays."""
    if '"' not in text and "/" not in text:
        return text
    code, done = StringIO(), 0
    for start, end, _, _ in passages(text):
        size = end - start
        blank = f'"{"x" * size}'[: size - 1] + '"' if text[start] == '"' else " " * size
        code.write(text[done:start] + blank)
        done = end
    return code.getvalue() + text[done:]


class Part(NamedTuple):
    """A head or a condition: its tokens, and the first token of each of its outermost terms."""

    span: range
    terms: list[int]
    is_head: bool


class Parts:
    """The tokens of one sentence, and its heads and conditions."""

    def __init__(self, text: str, code: str, start: int, end: int) -> None:
        self.text, self.code, self.start, self.end = text, code, start, end
        self.tokens: list[str] = WORD.findall(code, start, end)
        self.all = list(self._split())
        self.heads = [part for part in self.all if part.is_head]
        self.conditions = self.all[len(self.heads) :]

    def _split(self) -> Iterator[Part]:
        terms: list[int] = []
        depth, is_head = 0, True
        for at, token in enumerate([*self.tokens, "and"]):
            if not depth and (token in _JOINERS or token in ("not", "!")):
                if terms:
                    yield self._part(terms, at, is_head)
                terms, is_head = [], is_head and token not in ("if", ":-")
            elif token in (")", "}"):
                depth -= depth > 0
                if token == "}" and terms and not depth:
                    yield self._part(terms, at + 1, is_head)
                    terms = []
            else:
                if not depth:
                    terms.append(at)
                depth += token in ("(", "{")

    def _part(self, terms: list[int], stop: int, is_head: bool) -> Part:
        """`(a b)` has the terms of `a b`."""
        span = range(terms[0], stop)
        if len(terms) == 1 and self.tokens[terms[0]] == "(":
            terms, depth = [], 0
            for at in span[1:-1]:
                if not depth:
                    terms.append(at)
                depth += (self.tokens[at] == "(") - (self.tokens[at] == ")")
        return Part(span, terms or [span.start], is_head)

    @cached_property
    def offsets(self) -> list[int]:
        return [word.start() for word in WORD.finditer(self.code, self.start, self.end)]

    def words(self, part: Part) -> list[str]:
        return [self.tokens[at] for at in part.terms]

    def shown(self, first: int, last: int) -> str:
        """From one token to another, as written but on one line."""
        start, end = self.offsets[first], self.offsets[last] + len(self.tokens[last])
        return clipped(" ".join(self.text[start : min(end, start + 500)].split()))

    def slip(self, at: int, message: str, hint: str) -> Diagnostic:
        return Diagnostic(self.offsets[at], len(self.tokens[at]), message, hint)


class Vocabulary:
    """What some policies conclude, or are `given`. A word that they use there is their own."""

    def __init__(self, texts: Sequence[str], policies: Sequence[Policy]) -> None:
        self._texts, self._policies = texts, policies

    def derives(self, word: str, length: int, index: int) -> bool:
        """Whether a fact of this length may have the word at this position."""
        places = self._places
        if (word, length, index) in places or word in self._given:
            return True
        return ((None, length, index) in places or (None, 1, 0) in places) and self.has(word)

    def has(self, word: str) -> bool:
        """Whether a conclusion other than an error has the word, anywhere."""
        return word in self._words or word in self._given

    def asks_for(self, word: str) -> bool:
        """Whether a condition has the word."""
        return word in self._asked

    @cached_property
    def _heads(self) -> list[tuple[Atom, ...]]:
        heads = (rule.head for policy in self._policies for rule in policy)
        return [head if isinstance(head, tuple) else (head,) for head in heads]

    @cached_property
    def _places(self) -> set[tuple[str | None, int, int]]:
        return {
            (None if isinstance(term, Var) else term, len(head), index)
            for head in self._heads
            for index, term in enumerate(head)
            if isinstance(term, str | Var)
        }

    @cached_property
    def _words(self) -> set[str]:
        return set(constants(tuple(head for head in self._heads if head[0] != "error")))

    @cached_property
    def _asked(self) -> set[str]:
        conditions = (cond for policy in self._policies for _, body in policy for _, cond in body)
        return {word for cond in conditions for word in constants(getattr(cond, "atom", ()))}

    @cached_property
    def _given(self) -> set[str]:
        patterns = (pattern for text in self._texts for pattern in _GIVEN.findall(text))
        return {word for pattern in patterns for word in WORD.findall(pattern)}


def constants(atom: Atom) -> Iterator[str]:
    pending = [atom]
    while pending:
        if isinstance(term := pending.pop(), tuple):
            pending += term
        elif isinstance(term, str):
            yield term
