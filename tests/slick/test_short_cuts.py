"""The reader's short cuts change no rule, line, warning or error."""

import random

from justact import InputError
from justact.slick import fast_facts, reader

PLAIN = ["amy", "reads", "data-1", "2027-01-01", "has_input", "!x", "<", "a/b", "it's", "now"]
ODD = [
    *("if", "and", "not", "same", "diff", "=", "!=", ":-", ",", "{", "}", "(", ")", "()", "AND"),
    *("_", "__", "_a", "_X", "X", "camelCase", "a,b", "a{b", 'a"b', '"a b"', '"a.b"', '""'),
    *("\u00e9", "\u00c9", "a\u2019s", "\u00a0", "\n", "\t", "// c\n", "/* . */", ".", "if amy"),
]


def random_text(rng):
    oddness, nesting = rng.choice([0, 0.005, 0.02, 0.1]), rng.choice([0, 0, 0.2, 0.4])

    def fact(depth):
        terms = [
            f"({fact(depth + 1)})"
            if depth < 9 and rng.random() < nesting
            else rng.choice(ODD if rng.random() < oddness else PLAIN)
            for _ in range(rng.choice([1, 2, 2, 2] if nesting else [1, *[3] * 20]))
        ]
        return rng.choice([" "] * 9 + ["\n", "  ", ""]).join(terms)

    def sentence():
        return " and ".join(fact(0) for _ in range(1 + (rng.random() < nesting)))

    ends = [". ", ".\n", " .", ".\n\n"]
    return "".join(sentence() + rng.choice(ends) for _ in range(rng.choice([1, 3, 8, 40])))


def outcome(text):
    try:
        return reader.read(text)
    except InputError as error:
        return str(error)


def test_a_text_reads_the_same_without_them(monkeypatch):
    texts = [random_text(random.Random(seed)) for seed in range(1500)]
    texts += [f"a long enough fact. amy reads {word} often." for word in ODD]
    texts += [f"(amy {word}) reads and {word} data." for word in ODD]
    monkeypatch.setattr(fast_facts, "_REMEMBERED_CHARACTERS", 200)
    quick = list(map(outcome, texts))
    monkeypatch.setattr(reader, "flat_facts", lambda passage, sentences: None)
    monkeypatch.setattr(fast_facts.NestedFacts, "rules", lambda self, sentence: None)
    for text, found in zip(texts, quick, strict=True):
        assert found == outcome(text), text
    assert 100 < sum(isinstance(found, str) for found in quick) < len(texts) / 2


def test_they_take_what_they_are_for():
    assert list(fast_facts.flat_facts("amy reads data-1", ["amy reads data-1"])) == [
        ((("amy", "reads", "data-1"), ()),)
    ]
    assert fast_facts.NestedFacts().rules("\n(amy (a b)) runs and (done)") == (
        ((("amy", ("a", "b")), "runs"), ()),
        ("done", ()),
    )
