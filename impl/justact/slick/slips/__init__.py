"""Slips: text that reads as a policy, but probably not as the one that was meant.

`punctuation` looks at marks, `wording` at the words of one sentence, and `idle_errors` for errors
that forbid nothing. No verdict depends on any of this.
"""

import re
from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import islice, takewhile

from justact.errors import PolicyWarning, warn
from justact.slick.reader import MAX_WARNINGS, Reading, read
from justact.slick.slips.parts import Vocabulary, masked
from justact.slick.slips.punctuation import in_punctuation
from justact.slick.slips.wording import in_wording
from justact.slick.source import Diagnostic, Source, SourceError, clean, render_warning
from justact_spec.slick.syntax import Policy

__all__ = ["Vocabulary", "find_slips", "read_policy", "read_together", "warnings_of"]


def find_slips(text: str, known: Vocabulary | None) -> Iterator[Diagnostic]:
    """The slips of a clean text, in order. Without `known`, only those that no rule excuses."""
    code = masked(text)
    return _in_order(in_punctuation(text, code), in_wording(text, code, known, range(len(code))))


def _in_order(*found: Iterator[Diagnostic]) -> Iterator[Diagnostic]:
    done = 0
    for slip in merge(*found, key=lambda slip: slip.offset):
        # What follows from a slip, such as the wording of a foreign comment, is not another.
        if slip.offset >= done:
            yield slip
            done = slip.offset + slip.length


def read_policy(source: Source, claims: bool = False) -> tuple[Source, Reading]:
    """The clean text and its reading. An error also shows the slip that may have caused it."""
    source = clean(source.text, source.name)
    try:
        return source, read(source.text, source.name, claims)
    except SourceError as error:
        error.slip = _cause(source.text, error.diagnostic.offset)
        if error.slip:
            error.args = (f"{error}\n{render_warning(source, error.slip)}",)
        raise


def read_together(sources: Sequence[Source]) -> list[Policy]:
    """Reads policies and warns of their slips. `A < B` is none if any of them derives it."""
    readings = list(map(read_policy, sources))
    policies = [reading.policy for _, reading in readings]
    known = Vocabulary([source.text for source in sources], policies)
    for cleaned, reading in readings:
        for warning in warnings_of(cleaned, reading, known):
            warn(render_warning(cleaned, warning), PolicyWarning)
    return policies


def warnings_of(
    source: Source, reading: Reading, known: Vocabulary | None = None
) -> list[Diagnostic]:
    """The reader's own warnings, and then the slips, for what `read_policy` gave."""
    known = known or Vocabulary([source.text], [reading.policy])
    slips = islice(find_slips(source.text, known), MAX_WARNINGS - len(reading.warnings))
    return [*reading.warnings, *slips]


def _cause(text: str, offset: int) -> Diagnostic | None:
    """The first slip that touches the sentence at this offset."""
    code = masked(text)
    start = code.rfind(".", 0, offset)
    end = stop.end() if (stop := re.compile(r"\.").search(code, offset)) else len(code)
    sentence = range(max(start, 0), end + 1)
    found = _in_order(in_punctuation(text, code), in_wording(text, code, None, sentence))
    slips = takewhile(lambda slip: slip.offset < end, islice(found, 1000))
    return next((slip for slip in slips if slip.offset + slip.length > start + 1), None)
