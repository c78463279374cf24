"""Servers die, and enactments race."""

import subprocess
import sys

import pytest

from justact.errors import UnavailableError
from tests.hosts.operating import AGREEMENT, finish, leader_of, nats_flags, verdicts
from tests.support import ROOT


@pytest.mark.usefixtures("make_servers")
def test_a_short_fault_run():
    command = [
        sys.executable,
        "-O",
        "-m",
        "tests.hosts.fault_run",
        "--faults=7",
        "--enactments=20",
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    faults = ("kill the leader: ", "fill a disk: ", "restore: ", "kill in a handover: ")
    faults += ("slow a line: ", "cut off: ", "fill a mailbox: ", "expire letters: ", "admit: ")
    for words in ("later reads were refused", "just what it was sent", *faults):
        assert words in done.stdout


def test_without_a_quorum_nothing_is_done_and_then_all_recovers(empty, own_servers):
    system = empty.found(*nats_flags(own_servers)).agree().publish()
    service = system.serve("surf")
    leader = leader_of(system.path)
    system.ok("join", system.path / "roster.json", nats_flags(own_servers)[leader])
    with system.host("bob") as bob, system.host("amy") as amy:
        own_servers.kill(*(followers := {0, 1, 2} - {leader}))
        # Amy's server still leads, and does not know yet that it is alone.
        with pytest.raises(UnavailableError):
            amy.node.poll()
        bob.patience = 0.1
        with pytest.raises(UnavailableError, match="may have reached the ledger"):
            bob.settle(bob.node.control.enact(bob.node.knows.ledger.now.agreements[0], []))
    commands = [["enact", "--as=amy"], ["status", "--as=consortium"]]
    enact, status = map(finish, [system.start(*command, "--timeout=1") for command in commands])
    assert (enact.code, enact.out) == (3, "") and "Traceback" not in enact.err
    assert any(words in enact.err for words in ("quorum", "unavailable", "cannot reach"))
    assert status.code == 3 and "agreement.slick" in status.out

    assert own_servers.start(*followers)
    assert system.ok("enact", "--as=amy")["name"] == "amy 2"
    assert system.read() == b"scans of berty" and service.poll() is None
    # Bob's entry was in doubt. If it got in after all, it is there in full.
    found = verdicts(system.audit())
    assert found.pop("bob 1", True) is True
    assert found == {"surf 1": True, "amy 1": True, "amy 2": True}


def test_the_ledger_decides_a_race_with_a_change_of_agreements(system):
    second = system.file("second.slick", AGREEMENT + "edition two.")
    with system.host("amy") as amy, system.host("bob") as bob:
        (first,) = amy.node.knows.ledger.now.agreements
        # Both actions pass their actor's own check, since neither has heard of the change.
        early, late = (host.node.control.enact(first, []) for host in (amy, bob))
        amy.settle(early)
        system.ok("agree", "--as=consortium", second)
        bob.settle(late)
        amy.deliver(), bob.deliver()
    racing = [
        system.start("enact", "--as=amy", "--basis=second.slick", "--force", "--json"),
        system.start("agree", "--as=consortium", "agreement.slick"),
        system.start("enact", "--as=bob", "--basis=second.slick", "--force", "--json"),
    ]
    told = [outcome.json for outcome in list(map(finish, racing))[::2]]
    expected = {"amy 1": True, "bob 1": False} | {row["name"]: row["permitted"] for row in told}
    traces = [system.export(agent) for agent in ("amy", "bob", "consortium", "surf")]
    for some in [*([trace] for trace in traces), traces, traces[::-1]]:
        assert verdicts(system.audit(*some)) == expected
