"""Words that were probably meant to be other words."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from justact.authoring.lint.findings import File, Finding, Site
from justact.authoring.lint.flow import End, Flow, Side
from justact.authoring.lint.spelling import alike, misspellings, slip
from justact.search.restrictions import is_error
from justact.slick.printer import show_atom
from justact.slick.reasoning.terms import Budget, ExhaustedError, Term

_HOLE = 2**40
_WORDS_TRIED = 24
_WORK = 1_000_000


class _Miss(NamedTuple):
    end: End
    site: Site
    word: str
    meant: str
    partner: End


class NearMisses:
    """`findings`, and the ends that are `explained` by them and need no finding of their own."""

    def __init__(self, files: Sequence[File], flow: Flow, complete: bool) -> None:
        self._counts: Counter[str] = Counter()
        self._first: dict[str, Site] = {}
        for word, site in _constants(files):
            self._counts[word] += 1
            self._first.setdefault(word, site)
        close = alike if complete else lambda one, other: slip(one, other) is not None
        misses = [
            *_misses(flow.conclusions, flow.conditions, close),
            *_misses(flow.conditions, flow.conclusions, close),
            *_misspelt_says(flow),
        ]
        self.explained = {miss.end for miss in misses}
        # Where each of two words misses the other, the rarer is blamed, or else the conclusion's.
        blamed: dict[frozenset[str], str] = {}
        for miss in sorted(misses, key=lambda miss: self._counts[miss.word]):
            blamed.setdefault(frozenset((miss.word, miss.meant)), miss.word)
        self.findings = [
            self._finding(miss.site.constant(miss.word), miss.word, miss.meant, miss.partner.site)
            for miss in misses
            if blamed[frozenset((miss.word, miss.meant))] == miss.word
        ]
        settled = {word for pair in blamed for word in pair}
        self.findings += [
            self._finding(self._first[word], word, meant, self._first[meant])
            for word, meant in misspellings(self._counts)
            if word not in settled
        ]

    def _finding(self, site: Site, word: str, meant: str, other: Site | None) -> Finding:
        shown = show_atom(meant)
        message = f"`{show_atom(word)}` is almost `{shown}`" + (
            f" at {other.place}" if other else ""
        )
        sure = other is None or self._counts[meant] > self._counts[word]
        fix = f"Write `{shown}`." if sure else "Spell both the same way."
        return site.finding("near-miss", message, fix)


def _constants(files: Sequence[File]) -> Iterator[tuple[str, Site]]:
    """All but those in the reasons of errors, which are prose, and the values of comparisons."""
    for file in files:
        for sentence in file.sentences:
            heads = zip(sentence.heads, sentence.head_spans, strict=True)
            spans = [span for head, span in heads if not is_error(head)]
            spans += [span for span in sentence.body_spans if sentence.code[span[0]].kind != "{"]
            for at in (at for span in spans for at in span):
                kind, text, _ = sentence.code[at]
                if kind in ("constant", "quoted"):
                    yield text.strip('"'), Site(file, sentence, range(at, at + 1))


def _misses(side: Side, other_side: Side, close: Callable[[str, str], bool]) -> Iterator[_Miss]:
    """For each end without a partner, a word whose respelling would give it one.

    Where thousands lack a partner, only the first are tried.
    """
    budget = Budget(_WORK)
    with suppress(ExhaustedError):
        for end in side.ends:
            if end.site and not end.partners:
                respellings = (
                    _Miss(end, end.site, word, meant, partner)
                    for term in end.terms
                    for word, holed in islice(_with_holes(term), _WORDS_TRIED)
                    for partner, _, binding in other_side.meeting(holed, budget)
                    if isinstance(meant := binding.get(_HOLE), str) and close(word, meant)
                )
                yield from islice(respellings, 1)


def _misspelt_says(flow: Flow) -> Iterator[_Miss]:
    """No conclusion shows the word `says`, since the runtime adds it."""
    for end in flow.conditions.ends:
        term = end.terms[0]
        if end.site and not end.partners and isinstance(term, tuple) and len(term) == 3:
            _, word, said = term
            if isinstance(word, str) and isinstance(said, tuple) and slip(word, "says"):
                yield _Miss(end, end.site, word, "says", End(None, []))


def _with_holes(term: Term) -> Iterator[tuple[str, Term]]:
    """Each constant, and the term with a variable in its place."""
    if isinstance(term, str):
        yield term, _HOLE
    elif isinstance(term, tuple):
        for at, part in enumerate(term):
            for word, holed in _with_holes(part):
                yield word, (*term[:at], holed, *term[at + 1 :])
