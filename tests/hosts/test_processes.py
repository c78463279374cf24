"""An agent in a program that forks, is interrupted, or writes where nobody reads."""

import json
import os
import resource
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import justact
from justact.api.serving import Event
from justact.cli.serve import _Log
from justact.signing.keys import PrivateKeys
from tests.hosts.operating import PATIENCE

FORKED = """
import os, sys, justact
parent = justact.Agent("surf", sys.argv[1])
parent.state("before.")
to_child, to_parent = os.pipe(), os.pipe()
if os.fork() == 0:
    child = justact.Agent("surf", sys.argv[1]) if sys.argv[2] == "its own" else parent
    child.status()
    os.write(to_parent[1], b".")
    os.read(to_child[0], 1)
    child.state("after.", name="after")
    child.write("scans", b"newer")
    os._exit(0)
os.close(to_parent[1])
os.read(to_parent[0], 1)
parent.close()
os.write(to_child[1], b".")
sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
POOLED = """
import multiprocessing, os, sys, justact
agent = justact.Agent("surf", sys.argv[1], timeout=5)
agent.status()
with multiprocessing.get_context("fork").Pool(1):
    try:
        agent.withdraw("no such statement")
    except justact.InputError:
        agent.withdraw("own.slick")
"""
ORPHANED = """
import os, sys, justact
from justact.node.control import ControlPlane

def fork_and_die(*arguments, **options):
    if os.fork() == 0:
        sys.stdin.read()
    os._exit(0)

ControlPlane.state = fork_and_die
justact.Agent("surf", sys.argv[1]).state("p.")
"""
CHATTY = """
import sys
from justact import Scenario
scenario = Scenario(administrator="consortium")

@scenario.agent("surf")
async def chatty(me):
    for number in range(2000):
        print("word " * 50, file=sys.stderr)
    print("said it all", flush=True)
"""


def run(program, *arguments):
    command = [sys.executable, "-c", program, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("agent", ["its own", "inherited"])
def test_what_a_forked_child_does_outlasts_its_parents_close(folder, agent):
    run(FORKED, folder.publish().path, agent)
    assert folder.read() == b"newer"
    folder.ok("withdraw", "--as=surf", "after")


def test_an_idle_pool_keeps_no_lock_of_its_parent(folder):
    run(POOLED, folder.publish().path)
    assert folder("read", "--as=amy", "scans").code == 1


def test_a_child_keeps_no_lock_of_a_parent_that_died_holding_it(folder):
    command = [sys.executable, "-c", ORPHANED, folder.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as parent:
        assert parent.wait(PATIENCE) == 0
        assert folder("status", "--as=surf", "--timeout=5").code == 0


def test_ctrl_c_while_a_letter_is_decrypted_ends_the_call_and_keeps_the_letter(folder):
    def interrupt(frame, event, argument):
        if event == "call" and frame.f_back.f_code is PrivateKeys.decrypt.__code__:
            calls.append(frame.f_code.co_name)
            if len(calls) == at:
                raise KeyboardInterrupt

    folder.state("amy", "news.slick", "p.")
    with justact.Agent("bob", folder.path) as bob:
        for at in range(1, 100):
            calls = []
            sys.setprofile(interrupt)
            try:
                status = bob.status()
            except KeyboardInterrupt:
                continue
            finally:
                sys.setprofile(None)
            assert len(calls) < at, "the interrupt was swallowed"
            break
    assert not status.refusals and "news.slick" in [each.name for each in status.statements]


def test_a_service_whose_log_nobody_reads_serves_and_stops(folder):
    script = folder.publish().file("chatty.py", CHATTY)
    service = folder.start("serve", "--as=surf", script)
    folder.services.append(service)
    assert service.stdout.readline() and service.stdout.readline() == b"said it all\n"
    assert folder.read("amy", "--timeout=20") == b"scans of berty"
    folder.ok("withdraw", "--as=surf", "own.slick", "--timeout=20")
    service.terminate()
    with service.stderr:
        assert service.wait(PATIENCE) == 0


def test_a_log_that_was_not_read_says_how_much_it_lost(monkeypatch):
    monkeypatch.setattr("justact.cli.backlog._MOST_CHUNKS", 10)
    ends = os.pipe()
    with open(ends[0]) as reader, open(ends[1], "w") as writer:
        log, told = _Log(writer, as_json=True), 5000
        for number in range(told):
            log(Event("info", "printed", str(number)))
        with ThreadPoolExecutor() as pool:
            lines = pool.submit(reader.readlines)
            log.backlog.flush()
            log(Event("info", "printed", "last"))
            log.backlog.flush()
            writer.close()
            *kept, lost, last = [json.loads(line)["message"] for line in lines.result()]
    assert kept == list(map(str, range(len(kept))))
    assert (lost, last) == (f"{told - len(kept):,} events were never read", "last")


def test_an_export_needs_no_more_open_files_for_more_agents_and_fails_in_one_line(empty):
    system = empty.found(agents=["consortium", *(f"a{number}" for number in range(20))]).agree()
    system.state("a0", "news.slick", "p.")
    command = [sys.executable, "-m", "justact", "export", "-o", "-", "--dir", system.path]

    def export(output):
        def limited():
            resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40))

        options = {"stdout": output, "stderr": subprocess.PIPE, "preexec_fn": limited}
        return subprocess.run(command, timeout=PATIENCE, **options)

    system.file("all.jsonl", export(subprocess.PIPE).stdout)
    assert system.audit(system.path / "all.jsonl")["well_behaved"]
    reader, closed = os.pipe()
    os.close(reader)
    with open(closed, "wb") as output:
        assert ((done := export(output)).returncode, done.stderr) == (141, b"")
    if os.path.exists("/dev/full"):
        with open("/dev/full", "wb") as output:
            done = export(output)
        assert (done.returncode, done.stderr) == (2, b"No space left on device\n")
