"""The table is Unicode's, and the implementation reads it as the spec does."""

import unicodedata
from itertools import product

from justact.core.roster import name_problem
from justact.slick import characters
from justact_spec.slick import _unicode
from justact_spec.slick import characters as spec

EVERY = "".join(map(chr, range(0x110000)))
RUNNING = int(unicodedata.unidata_version.partition(".")[0])
# Old and later letters and accents that compose or change places, and what a name may lack.
AWKWARD = 'e\u0301\u0323\u1100\u1161\U00010efd\U000105d2\u0307\U0002ebf0\u0378 \xa0"'


def members(column):
    return {chr(code) for codes in spec._ranges(column) for code in codes}


def test_the_columns_of_unicode_14():
    """A later Python can confirm them only for what was assigned then."""
    later = {code for codes in spec.UNASSIGNED for code in codes}
    category = {c: kind for c in EVERY if (kind := unicodedata.category(c)) != "Cn"}
    known = {char for char in category if ord(char) not in later}
    assert len(known) + len(later) == len(EVERY)
    assert (len(known) == len(category)) == (RUNNING == 14)
    assert members(_unicode.SPACES) == set(filter(str.isspace, known)) == set(characters.SPACES)
    assert members(_unicode.CAPITALS) == set(filter(str.isupper, known))
    assert members(_unicode.ACCENTS) == {char for char in known if category[char][0] == "M"}
    assert members(_unicode.HIDDEN) == {c for c in known if category[c] in ("Cc", "Cf", "Cs")}


def test_a_name_may_have_what_any_python_up_to_unicode_17_let_it_have():
    ours, pythons = members(_unicode.PRINTABLE), set(filter(str.isprintable, EVERY))
    assert (pythons <= ours, ours <= pythons) == (RUNNING <= 17, RUNNING >= 17)


def test_both_read_each_edge_of_the_table_alike():
    columns = {
        characters.HIDDEN: _unicode.HIDDEN,
        characters.CAPITAL: _unicode.CAPITALS,
        characters.ACCENT: _unicode.ACCENTS,
        characters.LATER: _unicode.UNASSIGNED,
    }
    for kind, column in [*columns.items(), (None, _unicode.PRINTABLE)]:
        for codes in (ranges := spec._ranges(column)):
            edges = {codes.start - 1, codes.start, codes.stop - 1, codes.stop} - {-1, len(EVERY)}
            for char in map(chr, edges):
                ours = characters.kinds(char) == kind if kind else characters.is_printable(char)
                assert ours == spec.among(char, ranges)
                assert characters.is_variable(f"_{char}") == spec.is_variable(f"_{char}")


def test_both_agree_on_normal_forms_and_names():
    texts = ["".join(chars) for size in range(4) for chars in product(AWKWARD, repeat=size)]
    for text in [*texts, "a" * spec.MAX_NAME, "a" * (spec.MAX_NAME + 1)]:
        assert (normal := characters.normal(text)) == spec.normal(text)
        assert (name_problem(text) is None) == spec.is_name(text)
        # What any Python took for normal still is.
        assert normal == text or not unicodedata.is_normalized("NFC", text)
