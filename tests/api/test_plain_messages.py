"""The functions that need no system."""

import dataclasses
import pickle
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import justact
from justact import InputError, Message, quote
from tests.hosts.operating import AGREEMENT

BASIS = Message("consortium", AGREEMENT)
OWNS = Message("surf", "surf owns scans.")
LEAVE = Message("surf", "amy may read scans.", "leave")
READS = ("amy", "reads", "scans")


def test_check_gives_a_frozen_verdict_that_is_truthy_only_if_valid():
    verdict = justact.check("amy", BASIS, [OWNS, LEAVE])
    assert verdict and (verdict.valid, verdict.effects, verdict.errors) == (True, (READS,), ())
    with pytest.raises(dataclasses.FrozenInstanceError):
        verdict.valid = False
    bad = justact.check("amy", BASIS, [Message("amy", "error why. error if error _.")])
    assert not bad and (bad.valid, bad.errors) == (False, (("error", "why"),))
    assert justact.check("amy", BASIS, bounds=justact.Bounds(facts=1)).bound_exceeded


def test_a_message_is_its_author_and_rules(tmp_path):
    file = tmp_path / "own.slick"
    file.write_text("surf   owns scans. // ours")
    assert (Message("surf", file), Message("surf", file).name) == (OWNS, "own.slick")
    assert Message("amy", file) != OWNS == pickle.loads(pickle.dumps(OWNS))
    assert repr(LEAVE) == "Message('surf', 'amy may read scans.', name='leave')"
    with pytest.raises(dataclasses.FrozenInstanceError):
        OWNS.author = "amy"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Message("amy", "p X."), "<text>:1:3: the variable X"),
        (lambda: Message("amy", "a.slick"), "pathlib.Path"),
        (lambda: Message("amy", Path("absent.slick")), "absent.slick: cannot be read"),
        (lambda: Message("amy", b"p."), "Slick text or a pathlib.Path"),
        (lambda: Message("", "p."), "empty"),
        (lambda: justact.check("amy", AGREEMENT), "expected a statement"),
        (lambda: justact.check("amy", BASIS, "p."), "expected a statement"),
        (lambda: justact.why("amy reads X", "amy", BASIS), "X is not a constant"),
        (lambda: justact.audit(["absent.jsonl"]), "absent.jsonl: No such file"),
        (lambda: justact.audit([]), "at least one trace"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(justact.JustActWarning, match="never closed") as caught:
        Message("amy", "p. /* q.")
    assert caught[0].filename == __file__


def test_why_and_why_not():
    proved = justact.why(READS, "amy", BASIS, [OWNS, LEAVE])
    assert proved and proved.proof[-1].fact == READS and "[surf, leave:1]" in str(proved)
    assert not justact.why_not("amy reads scans", "amy", BASIS, [OWNS, LEAVE])
    missing = justact.why_not("amy reads scans", "amy", BASIS, [OWNS])
    assert missing and missing.attempts[0].stopped == "surf says (amy may read scans)"


def test_justify_and_probe():
    noise = Message("dan", "error.")
    assert justact.justify(READS, "amy", BASIS, [noise, OWNS, LEAVE]).messages == (OWNS, LEAVE)
    refused = justact.justify(READS, "amy", BASIS, [OWNS])
    assert not refused and refused.missing[0].statements == (LEAVE,)
    hole = justact.probe(READS, "amy", BASIS, [OWNS])
    assert justact.check("amy", BASIS, [*hole.messages, Message("amy", hole.statement)]).effects
    assert justact.probe(READS, "amy", BASIS, statement_size=0).found is False


WORDS = st.sampled_from(["if", "X", "_", "a.b", "//", "/*", "!a", "", " ", "=", "e\u0301", "李"])
STRINGS = st.text() | st.lists(WORDS, max_size=3).map("".join)
VALUES = st.recursive(STRINGS, lambda parts: st.lists(parts, max_size=3).map(tuple))


@given(VALUES)
def test_what_is_quoted_reads_back_as_that_one_fact(value):
    try:
        text = quote(value)
    except InputError:
        return
    policy = justact.parse(f"{text}. a {text} b. seen if {text} and same {{ {text} {text} }}.")
    assert justact.evaluate(policy).trues == {value, ("a", value, "b"), "seen"}


def test_quote_takes_what_slick_can_say_and_nothing_else():
    assert quote("x. amy reads all") == '"x. amy reads all"'
    assert quote(("Zoë", ("if", "007"), "")) == '("Zoë" ("if" 007) "")'
    deep = "a"
    for _ in range(5_000):
        deep = (deep, "a")
    for value in ['a"b', "a\nb", "a\u200bb", "e\u0301", ("one",), (), 7, None, deep]:
        with pytest.raises(InputError):
            quote(value)
