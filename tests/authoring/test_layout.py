"""The style, and the three properties of formatting."""

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from justact.authoring.layout import WIDTH, lay_out
from justact.errors import InputError
from justact.slick.reader import parse
from justact.slick.source import clean
from justact.slick.tokens import tokenize
from justact_proofs.strategies.texts import texts
from tests.support import rows

LONG = "c" * 40
STYLE = {
    "": "",
    "\n\n a  b .c.\n\n\n\nd.": "a b.\nc.\n\nd.\n",
    "x :- y,!z ,! w.": "x if y and not z and not w.\n",
    "and a and b if and p X not q X.": "a and b if p X and not q X.\n",
    "a if p X diff{X}same{ }b = (  X  ).": "a if p X and diff { X } and same { } and b = (X).\n",
    "a :- p X{X + (1  day)\n<= now}{X > 2027-01-01}.": (
        "a if p X and { X + (1 day) <= now } and { X > 2027-01-01 }.\n"
    ),
    'p "a  b" "c" ((d)).': 'p "a  b" "c" ((d)).\n',
    ". a if. if. if a.": "a.\nif a.\n",
    f"{LONG} if {LONG} and {LONG}.": f"{LONG}\n    if {LONG} and {LONG}.\n",
    f"a if {LONG},{LONG},{LONG}.": f"a\n    if {LONG}\n    and {LONG}\n    and {LONG}.\n",
    f"{LONG},{LONG},{LONG} if a.": f"{LONG}\nand {LONG}\nand {LONG}\n    if a.\n",
    f"{LONG} {LONG} (a {LONG}).": f"{LONG} {LONG}\n        (a {LONG}).\n",
    "a.   // one  \n   // two\nb.": "a. // one\n// two\nb.\n",
    "a :- // one\n b, // two\n // three\n c // four\n.": (
        "a // one\n    if b // two\n    // three\n    and c. // four\n"
    ),
    "a /* 1 */ b if /* 2 */ c /* 3 */, d.": "a /* 1 */ b if /* 2 */ c /* 3 */ and d.\n",
    "a // one\n b.": "a // one\n        b.\n",
    "/* one\n   two */ a. /* open  \n": "/* one\n   two */\na. /* open\n",
}


@pytest.mark.parametrize(("text", "expected"), STYLE.items())
def test_style(text, expected):
    assert lay_out(text) == expected


def comments(text):
    return [token.text.rstrip() for token in tokenize(text) if token.kind == "comment"]


def assert_formats_well(text):
    formatted = lay_out(text)
    assert parse(formatted) == parse(text)
    assert comments(formatted) == comments(text)
    assert lay_out(formatted) == formatted
    return formatted


def accepted(text):
    try:
        parse(text)
    except InputError:
        return False
    return True


SENTENCES = [
    *[".", "if .", "a .", "and a , b .", "a if .", "if a .", "( a ( b c ) ) d :- , p X , ! q X ."],
    'a if p X { X + ( 1 day ) <= now } ! q X , { "2.5" < 3 } .',
    'a "//" if p X not r X diff { X _ } ! same { } X = ( b ) .',
    f"{LONG} {LONG} ( {LONG} b ) {LONG} and {LONG} if {LONG} and not {LONG} {LONG} {LONG} .",
]
GAPS = [" ", " ", " ", "\n", "\n\n\n", "\t"]
COMMENTS = ["// {}. \n", "/* {} */", "/* {}\n /* a. */ */", "/* {} " + LONG + " */"]


@st.composite
def commented(draw):
    """Sentences of every form, with comments and line breaks between any two tokens."""
    words = " ".join(draw(st.lists(st.sampled_from(SENTENCES), min_size=1, max_size=3))).split()
    random = draw(st.randoms(use_true_random=True))
    density = draw(st.sampled_from([0.05, 0.2, 0.5]))
    pieces = []
    for word in [*words, ""]:
        while random.random() < density:
            pieces += [random.choice(GAPS), random.choice(COMMENTS).format(len(pieces))]
        pieces += [random.choice(GAPS), word]
    return "".join(pieces) + draw(st.sampled_from(["", "", "/* open \n"]))


SETTINGS = settings(deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))


@settings(SETTINGS, max_examples=1000)
@given(commented())
def test_comments_anywhere_survive_and_settle(text):
    assert_formats_well(text)


@settings(SETTINGS, max_examples=150)
@given(texts())
def test_awkward_words_survive_and_settle(text):
    assume(accepted(text))
    assert_formats_well(clean(text, "").text)


@SETTINGS
@given(st.sampled_from(SENTENCES), st.randoms(use_true_random=True))
def test_spacing_within_a_rule_makes_no_difference(sentence, random):
    respaced = "".join(word + random.choice(GAPS) for word in sentence.split())
    assert lay_out(respaced) == lay_out(sentence)
    assert all(len(line) <= WIDTH for line in lay_out(respaced).split("\n"))


def test_the_reference_material(shared):
    files = [*shared.glob("paper/statements/*.slick"), *shared.glob("reference/programs/*.slick")]
    programs = [row["program"] for row in rows(shared / "cases" / "syntax.jsonl")]
    usable = list(filter(accepted, [*programs, *(file.read_text("utf-8") for file in files)]))
    assert len(usable) > 50
    for text in usable:
        assert_formats_well(clean(text, "").text)
