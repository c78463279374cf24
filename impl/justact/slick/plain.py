"""Short cuts for the commonest sentences: facts of unquoted constants.

They never report a fault. What they do not take goes to `sentences`, which reads all of Slick.
"""

import re
from collections.abc import Iterator
from itertools import chain, repeat
from operator import itemgetter

from justact.slick.sentences import make
from justact.slick.tokens import MARKS
from justact_spec.slick.syntax import Fact, Policy, Rule

_LONGEST_SENTENCE = 500
_DEEPEST = 6
_REMEMBERED_TERMS = 10_000
_SHORTEST_MEAN = 10
"""Shorter sentences take much memory for their length, unless they share their words."""

_NOT_CONSTANTS = frozenset([*MARKS, "_"])
# Visible ASCII, apart from capitals and from what ends a word.
_PLAIN = r"!#-'*+\-/-@\[-z|~"
_is_constant = re.compile(f"[{_PLAIN}][{_PLAIN}A-Z]*+").fullmatch
_is_flat = re.compile(rf"[{_PLAIN} \t\n.]*+").fullmatch


def _group(depth: int) -> str:
    """The pattern of balanced parentheses. It never backtracks."""
    inside = f"(?:{_group(depth - 1)}[^()]*+)*+" if depth > 1 else ""
    return rf"\([^()]*+{inside}\)"


_terms = re.compile(rf"\s*+([^\s()]++|{_group(_DEEPEST)}|[()])").findall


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


class NestedFacts(dict[str, Fact]):
    """The fact for each word or group in parentheses. Most recur, and are then not read again."""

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
        terms = _terms(text.rstrip()) if "(" in text else text.split()
        if not terms:
            raise _NotPlain
        # One term gives itself, and several give a tuple.
        fact: Fact = itemgetter(*terms)(self)
        return fact

    def __missing__(self, term: str) -> Fact:
        if term[0] == "(":
            fact = self._fact(term[1:-1])
        elif term[0] != "_" and term not in _NOT_CONSTANTS and _is_constant(term):
            fact = term
        else:
            raise _NotPlain
        if len(self) >= _REMEMBERED_TERMS:
            self.clear()
        self[term] = fact
        return fact
