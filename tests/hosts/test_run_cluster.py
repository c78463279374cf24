"""`justact run --cluster`."""

import json
import os
import re
import signal
import subprocess

import pytest

from tests.hosts.operating import eventually, finish, start

pytestmark = pytest.mark.usefixtures("make_servers")
SCENARIOS = ["isolated", "distributed", "concurrent", "delegation", "amendment", "rogue"]


def essence(outcome, trace):
    """All but the order, and the numbers in actions' names, which follow from the order."""
    report = outcome.json
    actions = {row["name"]: {**row, "name": None} for row in report["actions"]}
    accesses = [{**row, "action": actions[row["action"]]} for row in report["accesses"]]
    events = [json.loads(line).get("event", {}) for line in trace.read_text().splitlines()]
    data = [(e["request"]["asset"], e["contents"]) for e in events if e.get("kind") == "access"]
    findings = [finding["kind"] for finding in report["findings"]]
    lists = [actions.values(), accesses, data, findings, set(outcome.err.splitlines())]
    plain = [report[key] for key in ("well_behaved", "signed", "waiting", "down", "witnesses")]
    return outcome.code, plain, [sorted(map(json.dumps, rows)) for rows in lists]


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_cluster_gives_the_verdicts_and_data_of_the_simulation(cli, tmp_path, name):
    trace = tmp_path / "trace"
    simulated = essence(cli("run", name, "--json", "--trace", trace), trace)
    outcome = cli("run", name, "--json", "--trace", trace, "--cluster")
    assert essence(outcome, trace) == simulated
    assert outcome.json["system"] != cli("run", name, "--json").json["system"]


OWN = """
import os
import justact

print("loaded")
scenario = justact.Scenario("rules.")

@scenario.agent("amy")
async def amy(me):
    print("amy in", os.getpid())
    await me.crash(restart=True)
    await me.statement("never", by="bob")

@scenario.agent("bob")
async def bob(me):
    await me.enact()
    raise ValueError("oops")
"""


def test_a_users_file_restarts_stalls_and_fails(cli, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    outcome = cli("run", tmp_path / "own.py", "--cluster")
    assert outcome.code == 2 and outcome.out.count("loaded") == 1
    processes = {int(pid) for pid in re.findall(r"amy in (\d+)", outcome.out)}
    assert len(processes) == 2 and not processes & running().keys()
    assert "own.py:17: ValueError: oops" in outcome.err and "amy is waiting for" in outcome.err


HANGING = """
import os, pathlib, time
import justact

scenario = justact.Scenario()

@scenario.agent("amy")
async def amy(me):
    pathlib.Path(__file__).with_name("pid").write_text(str(os.getpid()))
    time.sleep(1000)
"""


def running():
    listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True)
    rows = [line.split() for line in listing.stdout.splitlines()]
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "an agent dies"])
def test_nothing_is_left_behind(tmp_path, ending):
    (tmp_path / "hanging.py").write_text(HANGING)
    (scratch := tmp_path / "scratch").mkdir()
    environment = {**os.environ, "TMPDIR": str(scratch)}
    run = start("run", tmp_path / "hanging.py", "--cluster", env=environment)
    try:
        amy = eventually(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text())
        eventually(lambda: list(running().values()).count(run.pid) == 5)
        children = {pid for pid, parent in running().items() if parent == run.pid}
        if ending == "an agent dies":
            assert int(amy) in children
            os.kill(int(amy), signal.SIGKILL)
        else:
            run.send_signal(getattr(signal, ending))
        outcome = finish(run)
    finally:
        run.kill()
    assert outcome.code == (3 if ending == "an agent dies" else 130)
    assert "Traceback" not in outcome.err
    assert not children & running().keys() and not list(scratch.iterdir())


def test_simulated_faults_do_not_go_with_a_cluster(cli):
    assert cli("run", "isolated", "--cluster", "--drop=0.5").code == 2


def test_only_a_new_enough_server_on_path_is_used(tmp_path, monkeypatch):
    from justact.errors import InputError
    from justact.hosts.nats import servers

    monkeypatch.setattr(servers.sysconfig, "get_path", lambda name: str(tmp_path / "absent"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JUSTACT_NATS_SERVER", raising=False)
    program = tmp_path / "nats-server"
    program.touch(0o700)
    program.write_text("#!/bin/sh\necho nats-server: v2.9.10\n")
    with pytest.raises(InputError, match="too old"):
        servers.find_server.__wrapped__()
    program.write_text("#!/bin/sh\necho nats-server: v2.11.0\n")
    assert servers.find_server.__wrapped__() == str(program)
