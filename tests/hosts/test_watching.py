"""`serve --metrics` and `--log-json`, and the unit that the docs give for systemd."""

import http.client
import json
import re
import resource
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from justact.api.serving import serve
from justact.hosts.folder.layout import Folder
from tests.hosts.operating import PATIENCE, eventually, finish, nats_flags
from tests.support import ROOT

NOISY = """
import warnings
from justact import Scenario
scenario = Scenario(administrator="consortium")

@scenario.agent("surf")
async def noisy(me):
    print("two\\nlines")
    warnings.warn("take care")
    raise ValueError("broken")
"""
STUCK = NOISY.replace('raise ValueError("broken")', "while True: __import__('time').sleep(1)")


def get(address, path):
    with closing(http.client.HTTPConnection(address, timeout=PATIENCE)) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read().decode()


def failing(address):
    status, body = get(address, "/healthz")
    failed = {check for check, passed in json.loads(body).items() if not passed}
    assert (status, "healthy" in failed) in [(200, False), (503, True)]
    return failed - {"healthy"}


def metrics(address):
    families = text_string_to_metric_families(get(address, "/metrics")[1])
    samples = [sample for family in families for sample in family.samples]
    return {" ".join([each.name, *each.labels.values()]): each.value for each in samples}


def watched(system, *flags):
    service = system.start("serve", "--as=surf", "--metrics=127.0.0.1:0", "--json", *flags)
    system.services.append(service)
    return service, json.loads(service.stdout.readline())["metrics"]


def test_metrics_count_what_the_log_tells_and_name_nobody(folder):
    script = folder.publish().file("noisy.py", NOISY)
    service, address = watched(folder, "--log-json", script)
    assert not failing(address) and get(address, "/health") == get(address, "/healthz")
    assert get(address, "/")[0] == 404
    folder.read()
    assert folder("read", "--as=bob", "scans", "--action=surf 1", "--force").code == 1
    eventually(lambda: metrics(address)["justact_events_total refused"] == 1)
    found = metrics(address)
    assert found["justact_events_total served"] == found["justact_healthy store"] == 1
    assert found["justact_served_bytes_total"] == len(b"scans of berty")
    assert found["justact_ledger_position"] == folder.ok("status", "--as=amy")["position"]
    assert not re.search("amy|bob|surf|scans", get(address, "/metrics")[1])
    page = (ROOT / "docs/serving.md").read_text()
    ours = {name.split()[0] for name in found if re.match("justact_(?!.*_created)", name)}
    assert ours == set(re.findall(r"\| `(justact_\w+)", page))

    service.send_signal(signal.SIGTERM)
    outcome = finish(service)
    lines = [json.loads(line) for line in outcome.err.splitlines()]
    assert (outcome.code, outcome.out, lines[-1]["event"]) == (0, "", "stopped")
    for line in lines:
        assert datetime.now(UTC) - datetime.fromisoformat(line["time"]) < timedelta(hours=1)
    events = {line["event"]: line for line in lines}
    assert events["printed"]["message"] == "two\nlines"
    assert (events["warning"]["level"], events["script_failed"]["level"]) == ("warning", "error")
    assert [events["served"][key] for key in ("agent", "asset")] == ["amy", "scans"]


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process")
def test_health_follows_the_store_and_the_ledger(folder):
    service, address = watched(folder)
    unlimited = resource.prlimit(service.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(service.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
    eventually(lambda: failing(address) == {"store"})
    resource.prlimit(service.pid, resource.RLIMIT_FSIZE, unlimited)
    eventually(lambda: not failing(address))
    for change, failed in [("- 1", {"ledger"}), ("+ 1", set())]:
        with closing(sqlite3.connect(folder.path / "broker.db")) as broker, broker:
            broker.execute(f"UPDATE sqlite_sequence SET seq = seq {change} WHERE name = 'ledger'")
        eventually(lambda failed=failed: failing(address) == failed)
    service.send_signal(signal.SIGTERM)
    lines = finish(service).err.splitlines()
    assert all(re.match(r"\d{4}-\d\d-\d\dT[\d:.]{12}Z (info|warning|error): ", x) for x in lines)
    assert lines[-2].endswith("the ledger is back")


def test_a_node_that_is_kept_by_another_process_is_stuck(folder, monkeypatch):
    monkeypatch.setattr("justact.hosts.monitor.STUCK_SECONDS", 1)
    stop, addresses, place = threading.Event(), [], Folder(folder.path)
    arguments = (place, "surf", PATIENCE, stop, print, addresses.append)
    thread = threading.Thread(target=serve, args=arguments, kwargs={"metrics": ("127.0.0.1", 0)})
    thread.start()
    try:
        (address,) = eventually(lambda: addresses)
        with folder.host("surf") as host:
            eventually(lambda: failing(address) == {"loop"})
            host.release()
            eventually(lambda: not failing(address))
            host.take()
            stop.set()
            thread.join(PATIENCE)
            assert not thread.is_alive()
    finally:
        stop.set()
        thread.join()


def test_a_script_that_never_yields_does_not_keep_a_service_from_stopping(folder):
    service, _ = watched(folder, folder.file("stuck.py", STUCK))
    assert service.stderr.readline().endswith(b"info: two\n")
    service.send_signal(signal.SIGTERM)
    assert finish(service).code == 0


def test_a_bad_address_is_bad_input_also_in_a_log_of_json(folder):
    for address in ("9464", "localhost", "127.0.0.1:65536", "http://127.0.0.1:1", "::1:80"):
        outcome = folder("serve", "--as=surf", "--metrics", address)
        assert outcome.code == 2 and "is not HOST:PORT" in outcome.err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        outcome = folder("serve", "--as=surf", "--metrics", address, "--log-json", "--json")
    line = json.loads(outcome.err)
    assert (outcome.code, line["level"], line["message"]) == (2, "error", outcome.json["error"])
    assert f"cannot listen on {address}" in line["message"]


def test_the_units_command_runs_and_systemd_accepts_it(folder, tmp_path):
    page = (ROOT / "docs/serving.md").read_text()
    (unit,) = re.findall(r'```ini title="justact.service"\n(.*?)```', page, re.DOTALL)
    (command,) = re.findall("ExecStart=/opt/justact/bin/justact (.*)", unit)
    words = [w.replace("/var/lib/justact", str(folder.path)) for w in command.split()]
    service = folder.start(*(word.replace(":9464", ":0") for word in words), "--as=surf")
    folder.services.append(service)
    assert not failing(json.loads(service.stdout.readline())["metrics"])
    service.send_signal(signal.SIGTERM)
    assert finish(service).code == 0
    if shutil.which("systemd-analyze"):
        file = tmp_path / "justact.service"
        file.write_text(unit.replace("/opt/justact", sys.prefix))
        done = subprocess.run(["systemd-analyze", "verify", file], capture_output=True, text=True)
        assert done.returncode == 0 and "justact.service" not in done.stderr, done.stderr


def test_a_lost_quorum_fails_the_health_check(empty, own_servers):
    service, address = watched(empty.found(*nats_flags(own_servers)))
    assert not failing(address)
    own_servers.kill(0, 1)
    eventually(lambda: failing(address) == {"ledger"})
    service.send_signal(signal.SIGTERM)
    assert finish(service).code == 0
