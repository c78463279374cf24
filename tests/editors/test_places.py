"""Offsets of the reader against an editor's positions."""

import re
from unicodedata import normalize

from hypothesis import given, settings
from hypothesis import strategies as st

from justact.authoring.editor.places import Places
from justact.slick.tokens import tokenize

WORDS = ["a", "😀", "e\u0301", "\u1112\u1161\u11ab", "\u0958", "漢", "=\u0338", "\u212b"]
GAPS = [" ", "\t", "\n", "\r\n", "\r", "\f", "\v", "\x85", "\u2028", "\u2029", "\u2000", "\xa0"]
PIECES = st.tuples(st.lists(st.sampled_from(WORDS), min_size=1, max_size=3), st.sampled_from(GAPS))


def end_of(text):
    lines = re.split("\r\n|\r|\n", text)
    return len(lines) - 1, sum(2 if ord(char) > 0xFFFF else 1 for char in lines[-1])


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.sampled_from(["", "\ufeff"]), st.lists(PIECES, max_size=8))
def test_each_word_is_found_where_it_was_typed(text, pieces):
    typed = []
    for parts, gap in pieces:
        word = "".join(parts)
        typed.append((normalize("NFC", word), (end_of(text), end_of(text + word))))
        text += word + gap
    places = Places(text, "")
    tokens = list(tokenize(places.source.text))
    assert [(each.text, places.span(each.offset, len(each.text))) for each in tokens] == typed
    assert [places.offset(span[0]) for _, span in typed] == [each.offset for each in tokens]


def test_a_position_past_the_end_means_the_end():
    places = Places("ab\r\ncd", "")
    assert [places.offset(each) for each in [(0, 99), (1, 99), (99, 0)]] == [2, 5, 5]
