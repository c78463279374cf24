"""What must hold of the reader on any text. The fuzzer checks the same."""

import re

from justact import InputError
from justact.slick.printer import show_policy
from justact.slick.reader import parse, read
from justact.slick.source import clean
from justact.slick.tokens import tokenize
from justact_spec.slick import reader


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
    assert (reading and reading.policy) == reader.read(cleaned)
    if reading is None:
        return None
    assert len(reading.lines) == len(reading.policy)
    assert parse(show_policy(reading.policy)) == reading.policy
    return reading.policy
