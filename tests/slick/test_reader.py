"""What texts mean, and what their authors are told when they mean nothing."""

import codecs
import gc

import pytest

from justact import InputError, parse
from justact.slick import reader
from justact.slick.patterns import match, substitute
from justact.slick.printer import show_policy, sorted_facts
from justact.slick.reader import parse_fact, parse_pattern, read
from justact.slick.source import MAX_BYTES, Source, decode, render_warning
from justact.slick.tokens import tokenize
from justact_spec.slick.syntax import Diff, Holds, Literal, Rule, Var, Wildcard


def error_of(call, *arguments):
    with pytest.raises(InputError) as raised:
        call(*arguments)
    assert gc.isenabled()
    return str(raised.value)


def test_a_rule_has_the_specs_form():
    x = Var("X")
    body = (
        Literal(True, Holds((x, "likes", ("a", Wildcard())))),
        Literal(False, Holds(("q", x))),
        Literal(True, Diff((x, "B"))),
    )
    text = 'p X and r if X likes (a _) and not q X and diff { X "B" }.'
    assert parse(text) == (Rule(("p", x), body), Rule("r", body))


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("p :- q, !r, ! s, !(t u).", "p if q and not r and not s and not t u."),
        (
            ", p if and q not r same { } s diff{}!t.",
            "p if q and not r and same { } and s and diff { } and not t.",
        ),
        ("p if X Y and X = Y z and !X = a.", "p if X Y and same { X (Y z) } and not same { X a }."),
        ("((p) ((q))). . r if .", "p q.\nr."),
        ("!p a=b x:-y _z __ nice! !.", '"!p" a=b x:-y _z __ nice! "!".'),
        ('"a // b" "/*" "if" "" "x".', '"a // b" "/*" "if" "" x.'),
        ('a /* " /* . */ // */ b // /* "\nc.', "a b c."),
        ("cafe\u0301\u00a0b\u3000c. // the patient’s ⚠️\u2028d.", "café b c.\nd."),
    ],
)
def test_spellings(text, plain):
    assert show_policy(parse(text)) == plain + "\n"


def test_an_error_shows_the_place_the_line_and_a_hint():
    text = "a.\r\n\terror (no Patient) if not Patient consents."
    assert error_of(parse, text, "consent.slick").split("\n")[:3] == [
        "consent.slick:2:12: the variable Patient is not bound",
        "    error (no Patient) if not Patient consents.",
        "              ^^^^^^^",
    ]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("a b // c\n\n", "1:4: the last rule has no full stop"),
        ("a (b (c d).", "1:3: this `(` is never closed"),
        ("a ().", "1:3: the parentheses are empty"),
        ("a b).", "1:4: this `)` closes nothing"),
        ('a "b.\nc "d".', "1:3: this quote is never closed"),
        ("p if X Y and X != Y.", "1:16: `!=` is not Slick"),
        ("p if q\nr if s.", "2:3: expected a condition, but found `if`"),
        ("p if q and.", "1:11: expected a condition, but found `.`"),
        ("it is not so.", "1:7: expected `and`, `if` or `.`, but found `not`"),
        ("p if same day.", "1:6: the keyword `same` needs `{`"),
        ("p if diff { a, b }.", "1:14: expected `}`, but found `,`"),
        ("p if not !q.", "1:10: a condition is negated twice"),
        ("p if !X.", "1:7: the variable X is not bound"),
        ("p _ if q _.", "1:3: the wildcard `_` is not allowed in a head"),
        ("p if q _ and not r _.", "1:20: the wildcard `_` is not allowed in a negated"),
        ("p “a”.", "1:3: the word “a” has a curly quote"),
        ("a. // \u202e", "1:7: the bidirectional control character U+202E"),
        ("a\u200bb.", "1:2: the invisible character U+200B"),
        ("a\u3164.", "1:2: the invisible character U+3164"),
        ("a\ufe0f.", "1:2: the invisible character U+FE0F"),
        ("a.\n\ufeffb.", "2:1: the invisible character U+FEFF"),
        ('"\x1b[2J".', "1:2: the control character U+001B"),
        ("a \ud800.", "1:3: the lone surrogate U+D800"),
        ('{"kind": "Control"}', "1:1: expected a fact, but found `{`"),
    ],
)
def test_errors(text, start):
    lines = error_of(parse, text, "p").split("\n")
    assert lines[0].startswith(f"p:{start}")
    assert len(lines) == 4
    assert all(line.isprintable() for line in lines)


def test_a_long_line_is_shown_around_the_place():
    lines = error_of(parse, "a " * 5000 + "X " + "b " * 5000 + ".").split("\n")
    assert len(lines[1]) < 200
    assert lines[1][lines[2].index("^")] == "X"


@pytest.mark.parametrize("nest", ["{0}a{1}.", "a. {2}{3}"])
def test_nesting_is_limited_to_200(nest):
    def nested(depth):
        return nest.format("(" * depth, ")" * depth, "/* " * depth, "*/ " * depth)

    assert parse(nested(200)) == (Rule("a"),)
    assert "nested more than 200 deep" in error_of(parse, nested(201))


def test_size_limits(monkeypatch):
    assert parse(" " * MAX_BYTES) == ()
    assert "too large" in error_of(parse, " " * (MAX_BYTES + 1))
    monkeypatch.setattr(reader, "MAX_RULE_TOKENS", 20)
    assert len(parse("a, b, c if d e f.")) == 3
    assert "too large" in error_of(parse, "a, b, c, d if d e f.")


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("a.\n/* b.", "2:1: warning: this comment is never closed"),
        ("see http://x\n.", "1:10: warning: a comment starts inside this word"),
        ("p if q AND r.", "1:8: warning: AND is a variable here"),
        ("if q.", "1:1: warning: this rule has no head"),
    ],
)
def test_warnings(text, start):
    (warning,) = read(text, "p").warnings
    assert render_warning(Source("p", text), warning).startswith(f"p:{start}")


def test_each_rule_knows_its_line():
    reading = read("// one\na. /* two\n*/ b\nand c.\n\n a. a.// fine")
    assert (reading.lines, reading.warnings) == ((2, 3, 3, 6, 6), ())


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\x85", "\u2028"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_files_read_as_the_clean_one(mark, encoding, line_end):
    text = "// a\nbé.\n"
    assert decode(mark + text.replace("\n", line_end).encode(encoding), "p").text == text


@pytest.mark.parametrize(
    ("data", "start"),
    [
        ("a.\nbé.".encode("cp1252"), "2:2: the byte 0xE9 is not valid UTF-8"),
        ("a b.".encode("utf-16-le"), "1:1: the file is binary data, or UTF-16 without"),
        ("a b.".encode("utf-32"), "1:1: the file is in UTF-32"),
        ("ab".encode("utf-16")[:-1], "1:2: the byte 0x62 is not valid UTF-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "1:1: the file is binary data"),
    ],
)
def test_other_encodings_are_named(data, start):
    assert error_of(decode, data, "p").startswith(f"p:{start}")


def test_single_facts_and_patterns():
    assert parse_fact("amy reads (a b)") == parse_fact("(amy reads (a b)).")
    assert parse_fact('"a.b"') == "a.b"
    assert parse_pattern("X _") == (Var("X"), Wildcard())
    for text in ["", ".", "a. b", "a and b", "a if b", "Amy reads", "a (b"]:
        assert error_of(parse_fact, text).startswith("<fact>:1:")


def test_matching_a_pattern():
    pattern, given = parse_pattern("X likes (X _)"), {"Y": "b"}
    assert match(pattern, ("a", "likes", ("a", "c")), given) == {"X": "a", "Y": "b"}
    assert given == {"Y": "b"}
    assert match(pattern, ("a", "likes", ("b", "c"))) is None
    assert match(pattern, ("a", "likes", "ac")) is None
    assert substitute(pattern, {"X": "a"}) == parse_pattern("a likes (a _)")


def test_tokens_keep_their_places():
    assert [tuple(token) for token in tokenize('!p :- /**/!X "a')] == [
        ("constant", "!p", 0),
        ("if", ":-", 3),
        ("comment", "/**/", 6),
        ("not", "!", 10),
        ("variable", "X", 11),
        ("quoted", '"a', 13),
    ]


def test_facts_sort_as_their_json():
    facts = ["b", ("a", "b", "c"), ("a", "b"), ("a", ("a", "a")), (("a", "a"), "a")]
    assert sorted_facts(reversed(facts)) == facts
