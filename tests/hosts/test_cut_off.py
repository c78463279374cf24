"""What an agent can do while the servers are away."""

import socket
import time
from contextlib import closing

import pytest
from msgspec.structs import replace

from justact.hosts.channel import CutOffError
from justact.hosts.folder.holds import HOLD
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.slick import values
from tests.hosts.operating import member_flags

HOUR = 3600 * values.SECOND


@pytest.fixture
def server(make_servers, tmp_path):
    with make_servers(tmp_path / "server", count=1) as started:
        yield started


@pytest.fixture
def system(empty, server, tmp_path):
    return empty.found(*member_flags(server, tmp_path)).agree().publish()


def test_it_states_and_looks_without_waiting(system, server, monkeypatch):
    server.kill(0)
    with monkeypatch.context() as patch:
        patch.setattr("justact.hosts.host.PAUSE_SECONDS", None)  # A second try would fail on this.
        stated = system("state", "--as=amy", system.file("late.slick", "amy is late."))
        assert stated.code == 0 and "have not all left" in stated.err
        for command in (["duties"], ["roster"], ["why", "amy is late"]):
            outcome = system(*command, "--as=amy")
            assert outcome.code == 0 and " ago)" in outcome.err
        assert system.ok("justify", "--as=amy", "--effect=amy reads scans")["found"]
        assert system("status", "--as=amy", "--json").json["unsent"] == 3
    assert system("enact", "--as=amy", "--timeout=0.1").code == 3
    assert server.start(0)
    assert system.ok("status", "--as=amy")["unsent"] == 0
    assert system.ok("enact", "--as=bob", "late.slick")["permitted"]


@pytest.mark.parametrize("scheme", ["nats", "tls", "wss"])
def test_silent_servers_are_waited_for_all_at_once(server, scheme, monkeypatch):
    from justact.hosts.nats.link import Link

    tried, sign_in = [], Link._sign_in
    monkeypatch.setattr(Link, "_sign_in", lambda *args: tried.append(args) or sign_in(*args))
    monkeypatch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 0.2)
    monkeypatch.setattr("random.sample", lambda servers, count: list(servers))
    monkeypatch.setenv("no_proxy", "*")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        urls = (f"{scheme}://127.0.0.1:{silent.getsockname()[1]}",) * 3
        with pytest.raises(CutOffError):
            Link(replace(server.settings, servers=urls), "setup").connect()
        assert len(tried) == 1
        if scheme == "nats":
            monkeypatch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 2)
            link = Link(replace(server.settings, servers=(urls[0], *server.urls)), "setup")
            with closing(link):
                link.connect()
                assert link.is_open


def test_a_withdrawal_goes_before_a_request_that_has_waited(system, server):
    server.kill(0)
    outcome = system("withdraw", "--as=surf", "own.slick")
    assert outcome.code == 3 and "yet to hear" in outcome.err
    assert system("why", "--as=surf", "surf owns scans").code == 1
    # The same rules again are another statement, which revives nothing.
    assert system.ok("state", "--as=surf", system.path / "own.slick")["signed"]
    assert "yet to hear of 1 " in system("status", "--as=surf").out
    assert server.start(0)
    # This runs the holder, whose first turn finds the request.
    refused = system("read", "--as=amy", "scans", "--action=amy 1", "--force")
    assert refused.code == 1 and "was withdrawn at entry" in refused.err
    assert system.ok("status", "--as=surf")["deferred"] == 0
    system.ok("enact", "--as=amy", "--effect=amy reads scans")
    assert system.read() == b"scans of berty" and system.audit()["well_behaved"]


def test_duties_done_in_time_are_met_however_late_the_ledger_hears(system, server, monkeypatch):
    owed = "amy must (erase scans) by (1 hour). amy must report by (3 hours). surf owns x."
    system.state("amy", "owed.slick", owed)
    system.ok("enact", "--as=amy", "owed.slick", "own.slick")
    system.ok("keys", "amy", "--new")
    system.read()
    server.kill(0)
    monkeypatch.setenv("JUSTACT_TRUST_CLOCK", "1")
    for hours, command in [(0, ["erase", "scans"]), (2, ["fulfil", "report"])]:
        monkeypatch.setattr(values, "clock", lambda hours=hours: time.time_ns() + hours * HOUR)
        assert system(*command, "--as=amy").code == 3
    monkeypatch.setattr(values, "clock", lambda: time.time_ns() + 9 * HOUR)
    assert [duty["status"] for duty in system.ok("duties", "--as=amy")["duties"]] == ["met"] * 2
    assert server.start(0)
    system.ok("roster", "--as=consortium", "--rotate", system.path / "amy.pub")
    with Host(Folder(system.path), "amy") as amy:
        # As a script would, at its first chance.
        amy.take()
        basis, tickets = amy.node.knows.ledger.now.agreements[0], []
        while not tickets:
            amy.turn(lambda: tickets.append(amy.node.control.enact(basis, [])))
        amy.settle(tickets[0])
    report = system.audit()
    assert not report["findings"]
    assert report["well_behaved"] and [duty["status"] for duty in report["duties"]] == ["met"] * 2


def test_a_withdrawal_that_the_outage_overtakes_is_kept(system, server):
    with system.host("surf") as surf:
        (own,) = [each for each in surf.node.knows.view if each.name == "own.slick"]
        server.kill(0)
        assert surf.settle_or_defer(surf.node.control.withdraw([own]), None)
    assert server.start(0)
    assert system.ok("status", "--as=surf")["withdrawals"]


def test_a_restored_agent_that_is_held_signs_nothing(system, server, tmp_path):
    system.cli("backup", "--dir", system.path, "-o", tmp_path / "backup")
    server.kill(0)
    copy = ["--dir", tmp_path / "copy", "--timeout=0.1"]
    assert system.cli("restore", tmp_path / "backup", *copy).code == 3
    assert (Folder(tmp_path / "copy").home("amy") / HOLD).exists()
    assert system.cli("state", "--as=amy", system.file("p.slick", "p."), *copy).code == 3
