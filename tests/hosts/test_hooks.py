"""`serve --on`: every event comes, as data, and no hook can harm the service."""

import json
import os
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest

from justact.api.serving import serve
from justact.hosts.folder.layout import Folder
from tests.hosts.operating import PATIENCE, eventually
from tests.hosts.test_rows import STUDY, sync, write

NOTE = "$(touch pwned); `touch pwned` ' \"\nmore"


@pytest.fixture
def system(empty, monkeypatch):
    monkeypatch.chdir(empty.path)
    empty.found("--office=board")
    empty.ok(
        "agree", "--as=consortium", empty.file("a.slick", STUDY.replace("consortium", "board"))
    )
    empty.ok("enact", "--as=surf", "--state", empty.file("publish.slick", "publish cohort."))
    assert sync(empty).code == write(empty).code == 0
    return empty


def ask(system, purpose):
    arguments = ["surf cohort", f"--set=Purpose={purpose}", f"--note={NOTE}"]
    return system.ok("request", "--as=amy", *arguments)["id"]


def events(system, name, count):
    def lines():
        path = system.path / name
        found = path.read_text().splitlines() if path.exists() else []
        return len(found) >= count and list(map(json.loads, found))

    return eventually(lines, f"{count} events in {name}")


@contextmanager
def serving(system, agent, hooks, **options):
    stop, started, log = threading.Event(), threading.Event(), []
    arguments = (Folder(system.path), agent, PATIENCE, stop, log.append, lambda _: started.set())
    thread = threading.Thread(target=serve, args=arguments, kwargs={"hooks": hooks, **options})
    thread.start()
    try:
        assert started.wait(PATIENCE)
        yield log
    finally:
        stop.set()
        thread.join()


def test_each_event_comes_as_json(system):
    granted, refused = ask(system, "research"), ask(system, "marketing")
    system.serve("surf", "--on=request=cat >> surf", "--on", "grant-ending=cat >> surf")
    theirs = {each: ["cat >> amy"] for each in ("grant", "refusal", "notice", "duty-ending")}
    with serving(system, "amy", theirs, soon=31):
        asked = events(system, "surf", 2)
        assert [(each["event"], each["id"], each["note"]) for each in asked] == [
            ("request", id, NOTE) for id in (granted, refused)
        ]
        tomorrow = (datetime.now(UTC) + timedelta(2)).date()
        system.ok("grant", "--as=surf", granted, f"--set=End={tomorrow}")
        system.ok("refuse", "--as=surf", refused, "--reason=no")
        assert system("read", "--as=amy", "surf cohort", "--justify").code == 0
        system.ok("consent", "withdraw", "--as=surf", "seen-1")
        got = {each["event"]: each for each in events(system, "amy", 4)}
    assert (got["grant"]["id"], got["refusal"]["reason"]) == (granted, "no")
    assert (got["notice"]["subjects"], got["duty-ending"]["deed"][0]) == (["seen-1"], "erase")
    assert events(system, "surf", 3)[2]["ends"] == str(tomorrow)
    assert not (system.path / "pwned").exists()


def test_a_hook_that_fails_or_hangs_stops_nothing_and_a_restart_loses_nothing(system, monkeypatch):
    def failures(log):
        return sorted(each.text for each in log if each.name == "hook_failed")

    hanging = "sleep 999 & echo $! > pid; wait"
    monkeypatch.setattr("justact.hosts.hook_jobs.LONGEST_SECONDS", 0.5)
    with serving(system, "surf", {"request": [hanging, "echo no mail; exit 7"]}) as log:
        ask(system, "first")
        failed, hung = eventually(lambda: failures(log)[1:] and failures(log))
    assert failed.endswith("exited with 7: no mail") and "was stopped" in hung

    monkeypatch.undo(), monkeypatch.chdir(system.path)
    (system.path / "pid").unlink()
    with serving(system, "surf", {"request": [hanging, "cat >> got"]}):
        interrupted = ask(system, "second")
        assert [each["id"] for each in events(system, "got", 1)] == [interrupted]
        sleeper = events(system, "pid", 1)[0]
    eventually(lambda: not _runs(sleeper), "the end of what the hook started")

    meanwhile = ask(system, "third")
    system.ok("requests", "--as=surf")
    with serving(system, "surf", {"request": ["cat >> later"]}):
        assert [each["id"] for each in events(system, "later", 2)] == [interrupted, meanwhile]


def _runs(pid):
    state = os.popen(f"ps -o stat= -p {pid}").read().strip()
    return state and not state.startswith("Z")


def test_an_unknown_event_is_bad_input(cli):
    outcome = cli("serve", "--on", "requested=true")
    assert outcome.code == 2 and "grant-ending" in outcome.err
