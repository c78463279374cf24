"""What kind of character each is. One fixed table says so, whichever Python runs.

Policies are read by Unicode 14.0, in which a later character is no capital, space or accent. A name
may have what is printable in Unicode 17.0.

Not in the paper.

Theorems: `reader_matches_grammar`.
"""

import unicodedata
from itertools import groupby

from justact_spec.slick import _unicode


def _ranges(column: str) -> list[range]:
    ends = [each.split("-") for each in column.split()]
    return [range(int(each[0], 16), int(each[-1], 16) + 1) for each in ends]


SPACES = {chr(code) for codes in _ranges(_unicode.SPACES) for code in codes}
CAPITALS = {chr(code) for codes in _ranges(_unicode.CAPITALS) for code in codes}
UNASSIGNED = _ranges(_unicode.UNASSIGNED)
PRINTABLE = _ranges(_unicode.PRINTABLE)
MAX_NAME = 100


def among(char: str, ranges: list[range]) -> bool:
    return any([ord(char) in codes for codes in ranges])


def is_variable(word: str) -> bool:
    """Its first character after any `_` is a capital."""
    return word.lstrip("_")[:1] in CAPITALS


def normal(text: str) -> str:
    """Normal form C, as of Unicode 14.0: a later character stays, and nothing moves past it.

    Unicode guarantees that all later versions agree on the stretches between those.
    """
    runs = groupby(text, lambda char: among(char, UNASSIGNED))
    stretches = [(later, "".join(run)) for later, run in runs]
    return "".join([s if later else unicodedata.normalize("NFC", s) for later, s in stretches])


def is_name(text: str) -> bool:
    """The text can name an agent or the office. A roster with any other name is junk."""
    return (
        0 < len(text) <= MAX_NAME
        and all([among(char, PRINTABLE) and char != '"' for char in text])
        and not any([edge in SPACES for edge in (text[0], text[-1])])
        and normal(text) == text
    )
