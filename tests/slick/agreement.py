"""What must hold of the reader on any text. The fuzzer checks the same."""

import re
from itertools import product

from justact import InputError
from justact.slick import grammar
from justact.slick.printer import show_policy
from justact.slick.reader import parse, read
from justact.slick.source import clean
from justact.slick.tokens import tokenize
from justact_spec.slick.comparisons import outcome
from justact_spec.slick.safety import comparisons, safe
from justact_spec.slick.syntax import Compare, Rule, Var


def fillings(operand):
    """The operand with each variable, wherever it stands, replaced by each sort of thing."""
    if isinstance(operand, Var):
        return ["1", "2027-12-31", ("1", "day"), "day"]
    if isinstance(operand, tuple) and len(operand) == 2:
        return list(product(*([p] if isinstance(p, tuple) else fillings(p) for p in operand)))
    return [operand]


def can_be_known(comparison):
    lefts, rights = (product(*map(fillings, side)) for side in (comparison.left, comparison.right))
    pairs = product(lefts, rights)
    return any(outcome(Compare(left, "<", right), {}, 0) is not None for left, right in pairs)


def by_the_grammar(text):
    sentences = grammar.sentences(text)
    if sentences is None:
        return None
    if not all(safe(Rule(tuple(heads), body)) for heads, body in sentences):
        return None
    if not all(can_be_known(each) for _, body in sentences for each in comparisons(body, True)):
        return None
    return tuple(Rule(head, body) for heads, body in sentences for head in heads)


def check_reader(text):
    """Returns the policy, or `None` for a text that is rightly refused."""
    try:
        reading = read(text, "p")
    except InputError as error:
        assert re.match(r"p:\d+:\d+: ", str(error))
        assert str(error).replace("\n", "").isprintable()
        if re.search("nested more than|too large", str(error).partition("\n")[0]):
            return None
        reading = None
    try:
        cleaned = clean(text, "p").text
    except InputError:
        assert reading is None
        return None
    assert clean(cleaned, "p").text == cleaned
    tokens = list(tokenize(cleaned))
    assert all(cleaned.startswith(token.text, token.offset) for token in tokens)
    assert "".join("".join(token.text for token in tokens).split()) == "".join(cleaned.split())
    assert (reading and reading.policy) == by_the_grammar(cleaned)
    if reading is None:
        return None
    assert len(reading.lines) == len(reading.policy)
    assert parse(show_policy(reading.policy)) == reading.policy
    return reading.policy
