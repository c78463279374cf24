"""The lexer, and colour on terminals."""

import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name, Punctuation, String, Whitespace

from justact.slick.highlight import SlickLexer


def test_pygments_finds_the_lexer():
    assert isinstance(get_lexer_by_name("slick"), SlickLexer)
    assert isinstance(get_lexer_for_filename("a.slick"), SlickLexer)


def test_tokens():
    text = 'error notary "if" :- !_X, _ /* a /* b */ c */ != “d”. // e\n"open'
    assert [token for token in SlickLexer().get_tokens(text) if token[0] is not Whitespace] == [
        (Name.Builtin, "error"),
        (Name, "notary"),
        (String.Double, '"if"'),
        (Keyword, ":-"),
        (Keyword, "!"),
        (Name.Variable, "_X"),
        (Punctuation, ","),
        (Name.Variable.Magic, "_"),
        (Comment.Multiline, "/* a /* b */ c */"),
        (Error, "!="),
        (Error, "“d”"),
        (Punctuation, "."),
        (Comment.Single, "// e"),
        (Error, '"open'),
    ]


def test_operators_and_now_are_keywords_only_in_a_comparison():
    text = "now < a if { now < A + (1 day) } and same { now < }."
    keywords = [word for kind, word in SlickLexer().get_tokens(text) if kind is Keyword]
    assert keywords == ["if", "now", "<", "+", "and", "same"]


PIECES = st.sampled_from(["if", "!", "/*", "*/", "//", '"', " ", "\n", "X", ".", "=", "}"])


@settings(deadline=None, derandomize=True, max_examples=300)
@given(st.lists(PIECES | st.text(max_size=2)).map("".join))
def test_any_text_comes_out_whole(text):
    tokens = list(SlickLexer().get_tokens_unprocessed(text))
    assert "".join(value for _, _, value in tokens) == text
    assert all(text.startswith(value, offset) for offset, _, value in tokens)


ACTION = ["--actor", "amy", "--basis", "b=a\x1b.slick"]
COMMANDS = [
    ["eval", "a\x1b.slick"],
    ["check", *ACTION],
    ["why", "bob reads x", *ACTION],
    ["why-not", "amy reads x", *ACTION],
    ["probe", "--effect", "amy writes x", *ACTION],
    ["test", "a.slicktest"],
]


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_colour_is_for_terminals_and_changes_no_text(cli, write, monkeypatch, command):
    write("a\x1b.slick", 'bob "X". W reads x if W "X". amy writes x if amy asks "Y".')
    write("b.slick", "a if b.")
    write("a.slicktest", "actor amy\nbasis b=b.slick\ntest t\nhas a")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    plain = cli(*command).out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    coloured = cli(*command).out
    assert "\x1b" not in plain and coloured != plain
    assert re.sub(r"\x1b\[[0-9;]*m", "", coloured) == plain
    assert "\x1b" not in cli(*command, "--json").out
    monkeypatch.setenv("NO_COLOR", "1")
    assert cli(*command).out == plain


def test_piped_output_does_not_load_pygments(write):
    write("a.slick", "a.")
    code = (
        "import sys; from justact.cli.main import main;"
        "main(['eval', 'a.slick']); sys.exit('pygments' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
