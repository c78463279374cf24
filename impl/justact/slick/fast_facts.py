"""Fast paths of the reader for the commonest sentences: facts of unquoted constants.

They never report a fault. What they do not take goes to `sentences`, which reads all of Slick.
"""

import re
from collections.abc import Iterator
from itertools import chain, repeat

from justact.slick.sentences import make
from justact.slick.tokens import MARKS
from justact_spec.slick.syntax import Fact, Policy, Rule

_LONGEST_SENTENCE = 500
_DEEPEST = 6
_REMEMBERED_CHARACTERS = 300_000
_SHORTEST_MEAN = 10
"""Shorter sentences take much memory for their length, unless they share their words."""

_NOT_CONSTANTS = frozenset([*MARKS, "_"])
# Visible ASCII, apart from capitals and from what ends a word.
_PLAIN = r"!#-'*+\-/-@\[-z|~"
_are_plain = re.compile(rf"[ \t\n]*+(?:(?!_)[{_PLAIN}][{_PLAIN}A-Z]*+[ \t\n]*+)*+").fullmatch
_is_flat = re.compile(rf"[{_PLAIN} \t\n.]*+").fullmatch


def _group(depth: int) -> str:
    """The pattern of balanced parentheses. It never backtracks."""
    inside = f"(?:{_group(depth - 1)}[^()]*+)*+" if depth > 1 else ""
    return rf"\([^()]*+{inside}\)"


_pieces = re.compile(f"({_group(_DEEPEST)})").split


def flat_facts(passage: str, sentences: list[str]) -> Iterator[Policy] | None:
    """The rules of each of a passage's sentences, if each is just two or more constants."""
    if len(passage) < _SHORTEST_MEAN * len(sentences) or not _is_flat(passage):
        return None
    facts = list(map(tuple, map(str.split, sentences)))
    if min(map(len, facts)) < 2 or not _NOT_CONSTANTS.isdisjoint(chain.from_iterable(facts)):
        return None
    return zip(map(make, repeat(Rule), zip(facts, repeat(()))))


class _NotPlain(Exception):
    pass


class NestedFacts(dict[str, tuple[Fact, ...]]):
    """A cache of the terms of each group in parentheses, and of the words between groups."""

    _characters = 0

    def rules(self, sentence: str) -> Policy | None:
        """The rules of a sentence without its full stop, if it is facts joined by ` and `."""
        if len(sentence) > _LONGEST_SENTENCE or " if " in sentence:
            return None
        try:
            if " and " not in sentence:
                return (make(Rule, (self._fact(sentence), ())),)
            return tuple([make(Rule, (self._fact(head), ())) for head in sentence.split(" and ")])
        except _NotPlain:
            return None

    def _fact(self, text: str) -> Fact:
        if "(" in text:
            terms: tuple[Fact, ...] = ()
            for piece in _pieces(text):
                terms += self[piece]
        else:
            terms = self[text]
        if len(terms) > 1:
            return terms
        if not terms:
            raise _NotPlain
        return terms[0]

    def __missing__(self, piece: str) -> tuple[Fact, ...]:
        terms: tuple[Fact, ...]
        # Between groups, no `(` comes before a `)`.
        if piece[:1] == "(" and piece[-1] == ")":
            terms = (self._fact(piece[1:-1]),)
        elif not (_are_plain(piece) and _NOT_CONSTANTS.isdisjoint(terms := tuple(piece.split()))):
            raise _NotPlain
        self._characters += len(piece)
        if self._characters > _REMEMBERED_CHARACTERS:
            self.clear()
            self._characters = len(piece)
        self[piece] = terms
        return terms
