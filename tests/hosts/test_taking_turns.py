"""Several processes and threads at one agent's node. None that waits keeps another from it."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import justact
from justact.errors import StorageError
from justact.hosts.folder.layout import Folder
from justact.hosts.folder.store import SqliteStore
from justact.hosts.host import Host
from justact.hosts.service import Service
from justact.node.dataplane import PIECE_BYTES
from justact.scripts.runner import Runner
from justact.scripts.scenario import Cast
from tests.hosts.operating import PATIENCE, eventually, finish
from tests.hosts.test_transfers import partials

BUSY = """
import os, time
from justact import Scenario
scenario = Scenario(administrator="consortium")

@scenario.agent("surf")
async def job(me):
    await me.state("began.", name="began")
    while not os.path.exists(__file__ + ".done"):
        time.sleep(0.01)
    await me.state("ended.", name="ended")
"""


def sees(system, agent, name):
    return name in [each["name"] for each in system.ok("status", "--as", agent)["statements"]]


def is_reading(system):
    return any("caller" in each.name for each in partials(system))


@pytest.mark.parametrize("served", [False, True])
def test_a_withdrawal_goes_through_while_the_agents_own_read_waits(remote, served):
    amy = remote.publish().move("amy", remote.path.parent / "amy")
    amy.state("amy", "notes.slick", "amy owns notes.")
    if served:
        amy.serve("amy")
    with amy.start("read", "scans") as reader:
        eventually(lambda: is_reading(amy))
        amy.ok("withdraw", "notes.slick", "--timeout=20")
        assert reader.poll() is None
        remote.serve("surf")
        assert finish(reader).out == "scans of berty"
    assert partials(amy) == []


def test_one_agent_object_withdraws_while_another_thread_reads(folder):
    folder.publish().state("amy", "notes.slick", "amy owns notes.")
    with justact.Agent("amy", folder.path, timeout=PATIENCE) as amy, ThreadPoolExecutor() as pool:
        with folder.host("surf"):
            read = pool.submit(amy.read, "scans")
            eventually(lambda: is_reading(folder))
            assert pool.submit(amy.withdraw, "notes.slick").result(20) and not read.done()
        assert read.result() == b"scans of berty"


def test_a_request_that_comes_while_a_command_has_the_node_need_not_be_repeated(
    system, monkeypatch
):
    monkeypatch.setattr("justact.hosts.host._REPEAT_SECONDS", PATIENCE)
    system.publish().serve("surf")
    asked = threading.Event()
    with justact.Agent("amy", system.path, timeout=20) as amy, ThreadPoolExecutor() as pool:
        with system.host("surf") as command:
            read = pool.submit(amy.read, "scans", progress=lambda size: asked.set())
            assert asked.wait(PATIENCE)
            command.catch_up()
        assert read.result() == b"scans of berty"
    eventually(lambda: "amy reads scans" in system.log("surf"))


def test_a_download_passes_from_a_service_to_its_caller_and_back(system):
    data = os.urandom(100 * PIECE_BYTES)
    holder = system.publish(data).serve("surf")
    service, stops = [system.serve("amy")], [1, 45 * PIECE_BYTES]

    def hand_over(size):
        if stops and size >= stops[0]:
            holder.send_signal(signal.SIGSTOP)
            if stops.pop(0) == 1:
                service[0].kill()
                service[0].wait()
            else:
                system.serve("amy")
            holder.send_signal(signal.SIGCONT)

    with justact.Agent("amy", system.path, timeout=PATIENCE) as amy:
        transfer = amy.read("scans", output=system.path / "copy", progress=hand_over)
    assert (system.path / "copy").read_bytes() == data
    assert (transfer.resumed, partials(system), len(system.audit()["accesses"])) == (0, [], 2)


def test_a_service_does_not_go_on_with_the_read_of_a_caller_that_was_killed(remote):
    amy = remote.publish().move("amy", remote.path.parent / "amy")
    amy.serve("amy")
    with amy.start("read", "scans") as reader, Host(Folder(amy.path), "amy") as looking:

        def reads():
            looking.take()
            looking.release()
            return looking.node.journal.notes("read").names()

        eventually(reads)
        reader.kill()
        reader.wait()
        assert reads() == [] and partials(amy) == []


def test_a_service_answers_while_a_script_is_busy_with_a_job(system):
    script = system.publish().file("busy.py", BUSY)
    system.serve("surf", script)
    eventually(lambda: sees(system, "amy", "began"))
    assert system.read("amy", "--timeout=20") == b"scans of berty"
    eventually(lambda: "amy reads scans" in system.log("surf"))
    system.ok("withdraw", "--as=surf", "own.slick", "--timeout=20")
    system.file("busy.py.done", "")
    eventually(lambda: sees(system, "amy", "ended"))


def test_a_store_that_fails_during_a_job_is_not_the_scripts_failure(folder, monkeypatch):
    scenario, failed, went_on = justact.Scenario(administrator="consortium"), threading.Event(), []

    def full(*arguments):
        failed.set()
        raise StorageError("the disk is full")

    @scenario.agent("surf")
    async def job(me):
        monkeypatch.setattr(SqliteStore, "commit", full)
        await me.state("began.")
        assert failed.wait(PATIENCE)
        await me.state("ended.")
        went_on.append(True)

    with pytest.raises(StorageError, match="full"), Host(Folder(folder.path), "surf") as host:
        runner = Runner(host.node, Cast(scenario))
        Service(host, runner).step()
    assert not (went_on or runner.failures)
