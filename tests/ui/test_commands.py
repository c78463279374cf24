"""`inspect` and `report` as commands."""

import os
import pty
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from justact.signing.stored import stored_text


def test_report_exits_as_audit_does_and_always_writes(cli, isolated, rogue, secretive, tmp_path):
    page = tmp_path / "report.html"
    for traces, code, headline in [
        ([isolated], 0, "No violations"),
        ([rogue], 1, "4 violations"),
        ([secretive["consortium"]], 3, "No verdict"),
        (secretive.values(), 0, "No violations"),
    ]:
        outcome = cli("report", *traces, "-o", page)
        assert (outcome.code, outcome.err) == (code, "") and f"Wrote {page}." in outcome.out
        assert headline in page.read_text("utf-8")


def test_the_same_trace_gives_the_same_page_whatever_the_hash_seed(rogue):
    pages = {
        subprocess.run(
            [sys.executable, "-m", "justact", "report", rogue, "-o", "-"],
            env={**os.environ, "PYTHONHASHSEED": seed},
            capture_output=True,
        ).stdout
        for seed in "12"
    }
    assert len(pages) == 1 and pages.pop().startswith(b"<!doctype html>")


def test_report_checks_the_roster(cli, sandbox_of, isolated, tmp_path):
    roster, page = tmp_path / "roster.json", tmp_path / "report.html"
    for system, code, words in [
        ("isolated", 0, "the roster given"),
        ("rogue", 1, "another system"),
    ]:
        roster.write_text(stored_text(sandbox_of(system).roster))
        assert cli("report", isolated, "--roster", roster, "-o", page).code == code
        assert words in page.read_text("utf-8")
    assert "its own input" in cli("report", isolated, "--roster", roster, "-o", roster).err


@pytest.mark.parametrize("alias", [os.symlink, os.link, shutil.copy])
def test_report_never_replaces_a_trace(alias, cli, rogue, tmp_path):
    before, other = Path(rogue).read_bytes(), tmp_path / "other"
    alias(rogue, other)
    for output in (rogue, other):
        outcome = cli("report", rogue, "-o", output)
        assert outcome.code == 2 and outcome.err.startswith(f"{output}: ")
        assert Path(output).read_bytes() == before


@pytest.mark.parametrize(
    ("output", "cause"), [("", "name of a file"), (".", "is a folder"), ("no/such", "no folder no")]
)
def test_report_says_what_is_wrong_with_the_output(output, cause, cli, rogue):
    outcome = cli("report", rogue, "-o", output)
    assert outcome.code == 2 and cause in outcome.err


@pytest.mark.parametrize("command", ["inspect", "report"])
@pytest.mark.parametrize("contents", [None, b"", b"hello", b'{"kind": "Control"', b"\0\1\2"])
def test_bad_input_gives_one_message_and_touches_nothing(command, contents, cli, tmp_path):
    trace, page = tmp_path / "bad.jsonl", tmp_path / "report.html"
    page.write_text("the last report")
    if contents is not None:
        trace.write_bytes(contents)
    outcome = cli(command, trace, *["-o", page] * (command == "report"))
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith(f"{trace}:") and outcome.err.count("\n") == 1
    assert page.read_text() == "the last report"


def test_inspect_needs_a_terminal(cli, rogue):
    outcome = cli("inspect", rogue)
    assert (outcome.code, outcome.out) == (2, "") and "needs a terminal" in outcome.err
    assert "give the trace as a file" in cli("inspect", "-").err


def test_inspect_opens_and_closes_on_a_real_terminal(rogue):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm-256color", "COLUMNS": "80", "LINES": "24"}
    command = [sys.executable, "-m", "justact", "inspect", rogue]
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)

    def wait_for(text):
        seen = b""
        while text not in seen:
            assert select.select([ours], [], [], 300)[0], seen
            seen += os.read(ours, 1 << 16)

    try:
        wait_for(b"Not well-behaved")
        os.write(ours, b"/dan wrote\rc")
        wait_for(b"Action dan 2")
        os.write(ours, b"q")
        wait_for(b"\x1b[?1049l")
        assert process.wait(300) == 0
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)
