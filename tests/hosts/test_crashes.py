"""Commands are killed, and disks fill up."""

import json
import random
import resource
import signal
import subprocess
import sys
import time

import pytest

from tests.hosts.operating import PATIENCE, verdicts

# Enacts through the command again and again, so that a kill is likely to land inside one.
LOOP = """
import sys
from justact.cli.main import main
while main(["enact", "--json", "--timeout=180", "--as", sys.argv[1], "--dir", sys.argv[2]]) == 0:
    pass
"""


def test_killing_two_commands_at_once_loses_and_repeats_nothing(system):
    dice, told, kills = random.Random(0), [], 0
    for pair in [("amy", "amy"), ("amy", "bob")] * 3:
        command = [sys.executable, "-c", LOOP]
        running = [
            subprocess.Popen([*command, a, system.path], stdout=subprocess.PIPE) for a in pair
        ]
        try:
            told += [process.stdout.readline() for process in running]
            time.sleep(dice.uniform(0, 0.1))
        finally:
            for process in running:
                process.kill()
        for process in running:
            with process:
                told += process.stdout.readlines()
            assert process.returncode == -signal.SIGKILL, "no command failed by itself"
            kills += 1
    acknowledged = [json.loads(line)["name"] for line in told if line.endswith(b"\n")]
    # Each node catches up, and shows the others any action that it was killed in the middle of.
    system.export()
    found = verdicts(system.audit())
    assert len(set(acknowledged)) == len(acknowledged) >= kills
    assert set(acknowledged) <= found.keys() and len(found) <= len(acknowledged) + kills
    assert set(found.values()) == {True}
    assert verdicts(system.audit(system.export("surf"))) == found


# Runs a command once for each size to which files may grow, as if the disk were full beyond it.
SQUEEZE = """
import contextlib, io, json, resource, sys
from justact.cli.main import main
most = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
for size in range(24_000, 140_000, 4096):
    out, err = io.StringIO(), io.StringIO()
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, most))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main(sys.argv[1:])
    print(json.dumps([code, out.getvalue(), err.getvalue()]))
"""


def test_a_disk_that_fills_at_any_point_leaves_nothing_half_done(folder):
    command = [sys.executable, "-c", SQUEEZE, "enact", "--json", "--as=amy", "--dir", folder.path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    outcomes = [json.loads(line) for line in done.stdout.splitlines()]
    acknowledged = {json.loads(out)["name"] for code, out, _ in outcomes if code == 0}
    errors = [err for code, _, err in outcomes if code != 0]
    assert acknowledged and errors and all("disk" in error for error in errors)
    in_doubt = sum("may have reached the ledger" in error for error in errors)
    found = verdicts(folder.audit())
    assert acknowledged <= found.keys() and len(found) <= len(acknowledged) + in_doubt
    assert set(found.values()) == {True}


def limit_files():
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))


def test_an_asset_that_does_not_fit_leaves_the_old_one(folder):
    big = folder.publish().file("big", bytes(3_000_000))
    command = [sys.executable, "-m", "justact", "write", "--as=surf", "--dir", folder.path]
    done = subprocess.run([*command, "scans", big], preexec_fn=limit_files, capture_output=True)
    assert done.returncode == 2 and b"assets" in done.stderr and b"Traceback" not in done.stderr
    assert len(list((folder.path / "agents/surf/assets").iterdir())) == 1
    assert folder.read() == b"scans of berty"


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process")
def test_a_service_outlasts_a_full_disk(folder):
    service = folder.publish().start("serve", "--as=surf")
    folder.services.append(service)
    service.stdout.readline()
    unlimited = resource.prlimit(service.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(service.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
    folder.state("amy", "late.slick", "p.")
    with service.stderr:
        assert b"trying again" in service.stderr.readline()
        resource.prlimit(service.pid, resource.RLIMIT_FSIZE, unlimited)
        assert folder.read() == b"scans of berty" and service.poll() is None
    assert folder.ok("status", "--as=surf", "--show=late.slick")["text"] == "p."
