import io
import itertools
import json
import sys

import pytest

from justact.cli import progress
from justact.trace import stream
from tests.auditing.authors import agree, enact, lines, message, read

BASIS = message("consortium", "amy reads é.")
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16-le": lambda text: ("\ufeff" + text).encode("utf-16-le"),
    "utf-16-be": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", " \n\t\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.fixture(params=["ours", "authors"])
def text(request, sandbox_of):
    if request.param == "ours":
        return b"".join(sandbox_of("isolated").trace()).decode()
    events = lines(agree(BASIS), enact("amy", "a", BASIS), read("amy", "é", "a"))
    return b"".join(events).decode().replace("\\u00e9", "é")


@pytest.mark.parametrize("form", SAVED_AS)
def test_other_encodings_and_line_ends_read_as_the_clean_file(form, text, cli, saved, monkeypatch):
    clean = cli("audit", "--json", saved([text.encode()]))
    assert clean.code == 0 and clean.json["accesses"]
    # Small pieces put their edges inside characters, line ends and tokens.
    monkeypatch.setattr(stream, "_PIECE", 7)
    assert cli("audit", "--json", saved([SAVED_AS[form](text)])) == clean


def test_standard_input(text, cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert cli("audit", "-").code == 0


def test_a_cut_anywhere_within_a_line_is_bad_input(text, cli, saved):
    data = text.encode()
    start = data.rindex(b"\n", 0, -1) + 1
    for end in [*range(start + 1, len(data) - 1, 7), 30]:
        outcome = cli("audit", saved([data[:end]]))
        assert (outcome.code, outcome.out) == (2, ""), end
        assert "cut off" in outcome.err and outcome.err.count("\n") == 1, end


def test_a_newer_version_says_so(sandbox_of, cli, saved):
    header, *rest = sandbox_of("isolated").trace()
    for sort_keys in (False, True):
        newer = json.dumps(
            {**json.loads(header), "version": 4, "a": "x" * 300}, sort_keys=sort_keys
        )
        outcome = cli("audit", saved([newer.encode(), b"\n", *rest]))
        assert outcome.code == 2 and "version 4" in outcome.err and "upgrade" in outcome.err


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n\n", "empty"),
        (b"amy reads x.", "not a trace"),
        (b"[1, 2]", "not a trace"),
        (b'{"name": "package"}', "neither the header"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
        (b'{"kind": "caf\xe9"}', "not UTF-8"),
        (b'{"a":' * 100_000, "too deep"),
        (b"".join(lines(agree(BASIS))) + b"and some more text\n", ":2: this is not JSON"),
        (b"".join(lines(agree(BASIS))) + b"oops\n", ":2: this is not JSON"),
        (b'{"kind": "Data",}', ":1: this is not JSON"),
        (b"".join(lines(agree(BASIS), read("amy", 7, "a"))), ":2: "),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_of_the_wrong_kind_gets_one_message(data, cause, cli, saved):
    path = saved([data])
    outcome = cli("audit", path)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert outcome.err.startswith(str(path)) and cause in outcome.err


def test_a_missing_file_or_a_folder_gets_one_message(cli, tmp_path):
    assert cli("audit", tmp_path / "x") == (2, "", f"{tmp_path}/x: No such file or directory\n")
    assert cli("audit", tmp_path) == (2, "", f"{tmp_path}: Is a directory\n")


def test_a_long_audit_shows_progress(text, cli, saved, monkeypatch):
    monkeypatch.setattr(progress.time, "monotonic", itertools.count(step=10).__next__)
    assert "auditing: " in cli("audit", saved([text.encode()])).err
