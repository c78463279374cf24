"""The reader accepts what the grammar and the spec's safety accept, with the same rules."""

from itertools import product

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from justact_proofs.strategies.texts import texts
from tests.slick.agreement import check_reader

PIECES = [
    *["a", "X", "_", "_X", "é", "É", '"', '"b. c"', "=", "!=", "!", "!a", ":-", ",", ".", "."],
    *["if", "and", "not", "same", "diff", "(", ")", "{", "}", "/*", "*/", "//", "/", "*"],
    *[" ", " ", " ", " ", "\n", "\r", "\u00a0", "\u0301", "’", "\u200b", "a if ", " a."],
    *["\u3000", "\ua7cb", "\U00010efd"],
]
thorough = settings(
    max_examples=500, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)


@thorough
@given(texts())
def test_on_written_policies(text):
    check_reader(text)


@thorough
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_on_fragments_run_together(text):
    check_reader(text + ".")


def test_on_every_short_sentence():
    words = ["a", "X", "_", "!", "!a", "not", "and", "if", "=", "same {", "}", "(", ")"]
    accepted = 0
    for length in range(4):
        for chosen in product(words, repeat=length):
            for start in ("", "p if ", "p if q X ", "p if diff { } "):
                accepted += check_reader(f"{start}{' '.join(chosen)}.") is not None
    assert accepted > 500


def test_on_every_short_comparison():
    words = ["X", "1", "now", '"now"', "(X days)", "_", "<", "+", "}", "!", "("]
    accepted = 0
    for chosen in product(words, repeat=3):
        for form in ("{{ {} {} {} }}", "{{ {} {} {} >= X }}", "{} {{ X <= X {} {} }}"):
            accepted += check_reader(f"p if q X {form.format(*chosen)}.") is not None
    assert accepted > 50
