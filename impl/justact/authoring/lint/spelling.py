"""Telling a slip of the fingers from another word."""

import re
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from typing import Literal, TypeAlias

_Slip: TypeAlias = Literal["form", "swap", "letter", "ending"]

_SHORTEST, _LONG, _LONGEST = 4, 7, 40
_SEPARATORS = re.compile("[-_ ]")
_NUMBERING = re.compile(r"\d+|(?<=[-_])[^\W\d_]\b|(?<=[a-z])[A-Z]$")
"""What tells `step1` from `step2`, and `ward-a` from `ward-b`."""


def _bare(word: str) -> str:
    return _SEPARATORS.sub("", word.casefold())


def slip(one: str, other: str) -> _Slip | None:
    """How one slip turns a word into another: in its capitals or hyphens, by swapping two
    neighbours, or in one letter, within the word or at its end.
    """
    if one == other or max(len(one), len(other)) > _LONGEST:
        return None
    left, right = _bare(one), _bare(other)
    if left == right:
        return "form" if len(left) > 2 and not _is_numeric(left) else None
    if _NUMBERING.findall(one) != _NUMBERING.findall(other):
        return None
    start = _shared_start(left, right)
    end = _shared_start(left[start:][::-1], right[start:][::-1])
    changed, into = left[start : len(left) - end], right[start : len(right) - end]
    longest = max(len(left), len(right))
    if len(changed) == 2 and changed == into[::-1] and longest > 2:
        return "swap"
    # `read` and `lead` are more likely two words than one.
    if len(changed) > 1 or len(into) > 1 or longest < (_SHORTEST if start else _LONG):
        return None
    return "letter" if end else "ending"


def _shared_start(left: str, right: str) -> int:
    shortest = min(len(left), len(right))
    return next((at for at in range(shortest) if left[at] != right[at]), shortest)


def _is_numeric(word: str) -> bool:
    return not any(map(str.isalpha, word))


def alike(one: str, other: str) -> bool:
    """Looser than `slip`, for a word that is already known to match nothing."""
    if slip(one, other):
        return True
    if one[:1] != other[:1] or one == other or max(len(one), len(other)) > _LONGEST:
        return False
    numbered_alike = _NUMBERING.findall(one) == _NUMBERING.findall(other)
    return numbered_alike and SequenceMatcher(None, one, other).ratio() >= 0.8


def misspellings(counts: Mapping[str, int]) -> Iterator[tuple[str, str]]:
    """Words that occur once, each with the word that was probably meant.

    Nothing else speaks against them, so `maria` and `marta`, or `patient` and `patients`, pass.
    """
    # Two words are one slip apart only if dropping at most a letter from each makes them equal.
    by_remainder: dict[str, list[str]] = {}
    for word in sorted(counts, key=lambda word: -counts[word]):
        bare = _bare(word)
        if len(word) > _LONGEST or len(bare) < _SHORTEST:
            continue
        numbering = " ".join(re.findall(r"\d+", word))
        shorter = [bare[:at] + bare[at + 1 :] for at, char in enumerate(bare) if char.isalpha()]
        groups = [by_remainder.setdefault(f"{numbering} {key}", []) for key in (bare, *shorter)]
        if counts[word] == 1:
            others = (other for group in groups for other in group[:3])
            if meant := next((other for other in others if _is_slip(word, other, counts)), None):
                yield word, meant
        for group in groups:
            group.append(word)


def _is_slip(word: str, other: str, counts: Mapping[str, int]) -> bool:
    kind = slip(word, other)
    if kind == "letter":
        return counts[other] > 1 and max(len(word), len(other)) >= _LONG
    return kind == "form" or (kind == "swap" and (counts[other] > 1 or len(word) >= _LONG))
