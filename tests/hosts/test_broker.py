"""A broker is trusted for delivery and order, and for nothing else."""

import hashlib
import os
import shutil
import sys
from contextlib import closing
from pathlib import Path

import msgspec
import pytest

from justact.core.documents import AgreementsChange, Citation, Text
from justact.hosts.folder.layout import Folder
from justact.node.follower import Packet
from tests.hosts.operating import (
    PATIENCE,
    eventually,
    member_flags,
    nats_flags,
    stream_of,
    verdicts,
)


@pytest.fixture
def lone_server(make_servers, tmp_path):
    with make_servers(tmp_path / "lone", count=1) as started:
        yield started


@pytest.fixture
def lone(empty, lone_server):
    return empty.found(*nats_flags(lone_server)).agree()


def rewrite(system, edit):
    """Act as the broker's operator: replace the ledger by another. Returns the old entries."""
    from justact.hosts.nats.link import Request

    with stream_of(system.path) as ledger:
        subject = f"{ledger.prefix}.entry"
        entries = [entry for _, entry in ledger.read(subject, 0, ledger.end())]
        config = ledger.call("INFO", dict)["config"]
        ledger.call("DELETE", dict)
        ledger.call("CREATE", dict, **config | {"deny_delete": False})
        ledger.publish([Request(subject, entry) for entry in edit(entries)])
    return entries


def test_two_histories_are_detected_by_both_nodes_and_by_the_audit(lone):
    lone.publish().ok("status", "--as=surf")
    # Bob and the consortium are shown that all access has stopped, and the others are not.
    lone.ok("agree", "--as=consortium", "--none")
    lone.ok("status", "--as=bob")
    shown_to_bob = rewrite(lone, lambda entries: entries[:-1])
    lone.ok("enact", "--as=amy", "--to-nobody")
    lone.state("amy", "hello.slick", "hello.", "--to=bob")
    shown_to_amy = rewrite(lone, lambda _: shown_to_bob)
    bob = lone("status", "--as=bob", "--json")
    assert (bob.code, bob.json["diverged"]) == (1, ["amy"])
    assert "hello.slick" not in bob.out
    bobs_trace = lone.export("bob")
    rewrite(lone, lambda _: shown_to_amy)
    assert lone("status", "--as=amy", "--json").json["diverged"] == ["bob"]
    for traces in ([bobs_trace], [lone.export("amy")], [bobs_trace, lone.export("surf")]):
        assert "fork" in [finding["kind"] for finding in lone.audit(*traces)["findings"]]


def test_services_notice_two_histories_with_no_command_to_prompt_them(lone):
    lone.ok("enact", "--as=amy", "--to-nobody")
    rewrite(lone, lambda entries: [*entries[:-1], b"something else"])
    for agent in ("amy", "bob"):
        lone.serve(agent)
    eventually(lambda: all("another history" in lone.log(agent) for agent in ("amy", "bob")))


def test_a_ledger_that_is_cut_short_stops_the_node(lone):
    rewrite(lone.publish(), lambda entries: entries[:-1])
    outcome = lone("enact", "--as=amy")
    assert outcome.code == 1 and "cut short" in outcome.err


@pytest.mark.parametrize("position", [1, 2, 3])
def test_a_deleted_entry_stops_the_node(lone, position):
    with stream_of(lone.publish().path) as ledger:
        with pytest.raises(Exception, match="not permitted"):
            ledger.call("MSG.DELETE", dict, seq=position)
        rewrite(lone, list)
        ledger.call("MSG.DELETE", dict, seq=position)
    outcome = lone("enact", "--as=bob")
    assert outcome.code == 1 and f"lacks entry {position}" in outcome.err


def test_a_lost_ledger_is_restored_from_a_journal(lone, servers, tmp_path):
    from justact.hosts.nats.link import Request

    private = lone.publish().state("amy", "secret.slick", "wally consents.", "--to-nobody")
    with lone.host("consortium") as host:
        bait = AgreementsChange(1, (Citation(private["id"]),))
        unsafe = Text("consortium", "unsafe", "X.")
        change = AgreementsChange(1, (host.node.identity.signed(Citation(unsafe.digest)),))
        approved = host.node.control.approved(Packet(change, (unsafe,)))
        refused = [b"junk", b"junk", *map(msgspec.msgpack.encode, [Packet(bait), approved])]
    with stream_of(lone.path) as ledger:
        ledger.publish([Request(f"{ledger.prefix}.entry", entry) for entry in refused])
    head = lone.ok("status", "--as=amy")["head"]
    join = ["join", lone.path / "roster.json", *member_flags(servers, tmp_path)]
    assert lone(*join).code == 2
    assert "Restored 8 entries" in lone(*join, "--restore-from=amy").err
    assert "Restored 0 entries" in lone(*join, "--restore-from=surf").err
    assert lone.ok("status", "--as=bob")["head"] == head
    with stream_of(lone.path) as ledger:
        assert not any(b"wally" in e for _, e in ledger.read(f"{ledger.prefix}.entry", 0, 8))
    lone.state("amy", "after.slick", "p.")
    assert lone.ok("enact", "--as=surf", "after.slick")["permitted"]
    assert lone.read() == b"scans of berty"


def test_a_system_moves_from_its_folder_to_servers(folder, servers, tmp_path):
    join = ["join", folder.publish().path / "roster.json", *member_flags(servers, tmp_path)]
    folder.ok("status", "--as=surf")
    assert folder.ok(*join, "--restore-from=bob")["servers"] == servers.urls
    (folder.path / "broker.db").unlink()
    assert folder.read() == b"scans of berty" and folder.audit()["well_behaved"]


def test_restoring_never_adds_to_another_history(lone, lone_server):
    rewrite(lone.publish(), lambda entries: [b"something else"])
    join = ["join", lone.path / "roster.json", *nats_flags(lone_server), "--restore-from=amy"]
    assert "another history" in lone(*join).err
    with stream_of(lone.path) as ledger:
        assert ledger.end() == 1


def test_an_agent_restored_from_a_backup_catches_up(system, tmp_path):
    home = Folder(system.publish().path).home("surf")
    shutil.copytree(home, tmp_path / "backup")
    system.ok("enact", "--as=surf")
    shutil.rmtree(home)
    shutil.copytree(tmp_path / "backup", home)
    assert system.ok("enact", "--as=surf")["name"] == "surf 3"
    assert system.read() == b"scans of berty" and system.audit()["well_behaved"]


def test_repeats_and_misleading_headers_do_no_harm(remote):
    from justact.hosts.nats.link import Request

    with stream_of(remote.publish().path) as ledger:
        subject = f"{ledger.prefix}.entry"
        entries = [entry for _, entry in ledger.read(subject, 0, 4)]
        headers = {"Status": "404", "Nats-Sequence": "99", "Nats-Stream": "other"}
        ledger.publish([Request(subject, entry, headers) for entry in entries])
        # The largest that NATS takes by default. The answer that carries it is larger still.
        ledger.publish([Request(subject, bytes(1 << 20))])
        assert [len(entry) for _, entry in ledger._from_leader(subject, 8)] == [1 << 20]
    assert remote.ok("enact", "--as=amy")["position"] == 10
    report = remote.audit()
    assert verdicts(report) == {"surf 1": True, "amy 1": True, "amy 2": True}
    assert len(report["refusals"]) == 5


def test_more_mail_and_entries_than_one_batch(system):
    with system.host("amy") as amy:
        (basis,) = amy.node.knows.ledger.now.agreements
        *_, last = [amy.node.control.enact(basis, [], ["bob"]) for _ in range(600)]
        amy.settle(last)
        amy.deliver()
    assert len(system.ok("status", "--as=bob")["actions"]) == 600


def test_the_broker_can_read_neither_statements_nor_assets(lone, lone_server, tmp_path):
    from justact.hosts.nats.link import Link

    heard = []
    with closing(Link(lone_server.settings, "tap", {">": lambda m: heard.append(m.data)})) as tap:
        tap.connect()
        tap.tell([])
        lone.state("amy", "consent.slick", "wally-the-patient consents.", "--to=surf")
        lone.ok("enact", "--as=surf", "consent.slick", "--to=amy")
        asset = b"shadow-on-the-lung " * 1000
        assert lone.publish(asset).read() == asset
        tap.tell([])
        tap.listen(0.1, lambda: False)
    stored = b"".join(p.read_bytes() for p in (tmp_path / "lone").rglob("*") if p.is_file())
    assert any(len(message) > len(asset) for message in heard)
    for seen in (stored, b"".join(heard)):
        assert b"Reader reads Asset" in stored, "the agreements are public, so this search works"
        for secret in (b"wally-the-patient", b"consent.slick", b"shadow-on", b"owns scans"):
            assert secret not in seen


def peak_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1000


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_large_asset_streams_in_bounded_memory(lone, tmp_path):
    megabytes, digest = 200, hashlib.sha256()
    with open(tmp_path / "large", "wb") as file:
        for _ in range(megabytes):
            digest.update(piece := os.urandom(10**6))
            file.write(piece)
    amy = lone.publish(tmp_path / "large").move("amy", tmp_path / "amy")
    holder, reader = lone.serve("surf"), amy.start("read", "scans", stderr=None)
    amy.services.append(reader)
    first = reader.stdout.read(1)
    assert max(peak_megabytes(holder), peak_megabytes(reader)) < megabytes * 0.6
    received = hashlib.file_digest(reader.stdout, lambda: hashlib.sha256(first))
    assert reader.wait(PATIENCE) == 0 and received.digest() == digest.digest()
    for path in [tmp_path / "large", *(Folder(lone.path).home("surf") / "assets").iterdir()]:
        path.unlink()
