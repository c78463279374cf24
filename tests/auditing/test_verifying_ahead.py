"""The second process saves time, and whatever becomes of it changes no verdict."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from benchmarks.traces import KEYS, signed_trace
from benchmarks.workloads import case_study_action
from justact.auditing.traces import audit
from justact.errors import InputError
from justact.signing import keys, verifier_process
from justact.signing.ed25519 import is_genuine, token
from justact.signing.encoding import canonical
from justact.trace import verifying_ahead

ACTIONS = [case_study_action(seed) for seed in range(20)]


@pytest.fixture
def started(monkeypatch):
    """The processes that are started, with two cores and for short traces too."""
    processes, popen = [], subprocess.Popen

    def spy(*arguments, **options):
        processes.append(popen(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", spy)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 1}, raising=False)
    monkeypatch.setattr(verifying_ahead, "LINES_AHEAD", 30)
    monkeypatch.setattr(verifying_ahead, "_HEAD_START", 0)
    yield processes
    assert all(process.returncode is not None for process in processes)


@pytest.fixture
def forged(saved, monkeypatch):
    """A trace in which the statements of st-antonius are signed with another's key."""
    with monkeypatch.context() as patch:
        patch.setattr(KEYS["st-antonius"], "sign", KEYS["bob"].sign)
        return saved(signed_trace(ACTIONS, edition=2))


def report(path, **options):
    keys._GENUINE.clear()
    return audit([str(path)], **options).as_json()


def test_only_genuine_signatures_are_remembered(started):
    bob, surf = KEYS["bob"].public.sign, KEYS["surf"].public.sign
    signature = KEYS["bob"].sign(b"a claim")
    false = [(surf, signature, b"a claim"), (bob, signature, b"a claim "), (bob, "zz", b"a claim")]
    keys._GENUINE.clear()
    with ExitStack() as stack:
        second = verifier_process.start_verifier(stack)
        for question in [*false, (bob, signature, b"a claim")]:
            second.ask(*question)
        deadline = time.monotonic() + 60
        while not keys._GENUINE and time.monotonic() < deadline:
            second.exchange()
            time.sleep(0.01)
    assert {token(bob, signature, b"a claim")} == keys._GENUINE
    assert not keys.verifies(bob[:-2], bob[-2:] + signature, b"a claim")
    assert not keys.verifies(bob, signature[:-2], signature[-2:].encode() + b"a claim")


@pytest.mark.parametrize("edition", [1, 2])
def test_it_is_asked_about_all_but_the_approval_and_the_seal(saved, started, monkeypatch, edition):
    path, asked, left = saved(signed_trace(ACTIONS, edition)), [], []

    def answer_at_once(self, *question):
        asked.append(is_genuine(*question))
        keys.remember(token(*question))

    monkeypatch.setattr(verifier_process.Verifier, "ask", answer_at_once)
    monkeypatch.setattr(keys, "is_genuine", lambda *each: left.append(each) or is_genuine(*each))
    assert report(path)["well_behaved"]
    assert asked == [True] * (3 + 4 * len(ACTIONS))
    assert [json.loads(claim)[3] for _, _, claim in left] == ["agreements", "trace"]


@pytest.mark.parametrize(
    "command",
    [
        verifier_process._command(),
        [sys.executable, "-c", "pass"],
        [sys.executable, "-c", "import time; time.sleep(600)"],
        [sys.executable, "-c", "import os\nwhile True: os.write(1, os.read(0, 77) + b'yes')"],
        ["there-is-no-such-program"],
    ],
    ids=["works", "dies", "hangs", "babbles", "cannot start"],
)
def test_the_report_is_that_of_one_core(forged, started, monkeypatch, command):
    with monkeypatch.context() as patch:
        patch.setattr(os, "sched_getaffinity", lambda pid: {0})
        alone = report(forged)
    assert not started
    assert "forgery" in [finding["kind"] for finding in alone["findings"]]
    monkeypatch.setattr(verifier_process, "_command", lambda: command)
    with ThreadPoolExecutor() as pool:
        slowly = pool.submit(report, forged, observe=lambda *_: time.sleep(0.003))
        assert slowly.result() == alone
    assert len(started) == (command[0] == sys.executable)


def test_none_is_started_for_a_short_trace_or_in_a_frozen_program(forged, started, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(verifying_ahead, "LINES_AHEAD", 1000)
        report(forged)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    report(forged)
    assert not started


def test_an_error_comes_in_its_turn_and_ends_the_process(saved, started):
    lines, seen = list(signed_trace(ACTIONS)), []
    with pytest.raises(InputError, match=":101: this is not a line"):
        report(saved([*lines[:100], b"{}\n"]), observe=lambda event, _: seen.append(event.place))
    assert int(seen[-1].rpartition(":")[2]) >= 99
    with pytest.raises(ZeroDivisionError) as held:
        report(saved(lines), observe=lambda *_: 1 / 0)
    assert held.traceback
    assert [process.returncode is not None for process in started] == [True, True]


_TEXT = st.text(st.characters(max_codepoint=127)) | st.text(st.characters(exclude_categories=()))


@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | _TEXT,
        lambda inner: st.lists(inner) | st.dictionaries(_TEXT, inner),
        max_leaves=8,
    )
)
@example([*map(chr, range(127)), -(2**70), {"b": 1, "a": 2, "B": 3, "ab": 4, "a b": 5, "": 6}])
@example("\x7f")
@example("\ud800")
@example("\u00e9")
def test_what_is_signed_is_the_standard_librarys_json(value):
    assert canonical(value) == json.dumps([value], separators=(",", ":"), sort_keys=True).encode()
