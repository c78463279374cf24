"""Letters that are lost come again, and a newcomer gets what everyone was sent."""

import random
import shutil
import sqlite3
from contextlib import closing

import msgspec
import pytest
from msgspec.structs import replace

from justact.core.documents import Text
from justact.core.statements import Statement
from justact.node import correspondence
from justact.node.letters import ENDLESS, News, Show, Tally, Wish
from justact.node.mailings import for_relaying
from justact.slick.values import SECOND
from tests.hosts.operating import System, eventually, member_flags, stream_of
from tests.scripts.test_edition_2 import World, audited


@pytest.fixture
def world(monkeypatch):
    monkeypatch.setattr(correspondence, "LETTERS_AT_ONCE", 3)
    return World()


def tell(node, text, to=None, only=()):
    statement = Statement(node.name, text)
    node.control.gossip(statement, to, node.control.state(statement, audience=only))
    return statement


def exchange(world, nodes=None, arrives=lambda: True, rounds=30):
    for _ in range(rounds):
        for node in nodes or world.nodes:
            node.turn(node.correspondence.tend)
            posted, world.network.posted = world.network.posted, []
            for parcel in posted:
                if arrives():
                    world.network.deliver(parcel)


def unsettled(*nodes):
    return [(n.name, name) for n in nodes for name, p in n.correspondence.peers() if p.is_unsettled]


def test_a_gap_is_seen_on_both_sides_and_only_that_is_sent_again(world):
    exchange(world)
    told = [tell(world.lab, f"p {number}.", ["amy"]) for number in range(12)]
    world.lab.flush()
    del world.network.posted[2:9]
    world.turn(world.lab, world.amy)
    assert world.lab.post.mailings.peer("amy").unacknowledged == 12
    assert world.amy.post.mailings.peer("lab").missing == 7
    world.amy.control.forget(told[0])
    exchange(world)
    assert [each in world.amy.knows.view for each in told] == [False] + [True] * 11
    assert not unsettled(*world.nodes)


@pytest.mark.parametrize("seed", range(4))
def test_whatever_is_lost_everyone_ends_with_what_it_was_sent_and_no_more(world, seed, tmp_path):
    dice, due = random.Random(seed), {node.name: set(node.knows.view) for node in world.nodes}
    for number in range(25):
        node, other = dice.sample(world.nodes, 2)
        to = dice.choice([None, [other.name]])
        statement = tell(node, f"p {number}.", to, dice.choice([(), to or ()]))
        for name in due if to is None else [node.name, other.name]:
            due[name].add(statement)
        if number % 8 == 7:
            node.correspondence.start_over()
        exchange(world, arrives=lambda: dice.random() < 0.5, rounds=1)
        world.sandbox.now += dice.choice([0, 100]) * SECOND
    for _ in range(3):
        world.sandbox.now += 86_400 * SECOND
        exchange(world)
    assert {node.name: set(node.knows.view) for node in world.nodes} == due
    assert not unsettled(*world.nodes) and audited(world.sandbox, tmp_path).well_behaved


def test_an_agent_who_stays_away_is_reminded_ever_more_seldom(world):
    tell(world.lab, "p.", ["amy"])
    for _ in range(30 * 24):
        world.sandbox.now += 3600 * SECOND
        exchange(world, [world.lab], rounds=1)
    assert 30 < len(world.network.inboxes["amy"]) < 45


def test_asking_for_everything_gets_a_member_nothing_that_was_for_others(world):
    private = [tell(world.lab, "p.", ["admin"]), tell(world.lab, "q.", ["admin"], ["admin"])]
    deed = world.done(world.lab, world.lab.control.enact(world.basis, [], ["admin"])).action
    world.done(world.lab, world.lab.data.write("scans", [b"new"], "lab 1", ["admin"]).ticket)
    known = dict(world.amy.knows.holders)
    for name in ("lab", "admin"):
        world.amy.post.send_tally(name, Tally(lacks=((0, ENDLESS),), wish=Wish()))
    world.amy.correspondence.start_over()
    exchange(world)
    assert not set(private) & set(world.amy.knows.view) and deed not in world.amy.knows.actions
    assert world.amy.knows.holders == known != world.admin.knows.holders


def call_public(node, to, content, texts):
    node.post.mail([to], for_relaying(content, texts), tuple(texts))


def test_calling_a_secret_public_does_not_make_its_author_leak_it(world, tmp_path):
    secret = tell(world.lab, "q.", ["amy"], ["amy"])
    exchange(world)
    copy = world.amy.knows.best(secret).citation
    call_public(world.amy, "lab", News(copy, True), [Text.of(secret)])
    exchange(world)
    assert not world.admin.knows.disclosures and audited(world.sandbox, tmp_path).well_behaved


def test_catching_up_confirms_no_guess_at_a_secret():
    world = World()
    secret, opening = tell(world.lab, "q.", [], ["admin"]), world.amy.knows.actions["lab 1"].opening
    call_public(
        world.amy, "lab", Show(opening), [*world.amy.knows.texts_of(opening), Text.of(secret)]
    )
    exchange(world)
    call_public(world.amy, "lab", Show(opening), [])
    exchange(world)
    world.amy.post.send_tally("lab", Tally(wish=Wish()))
    exchange(world, [world.amy, world.lab], rounds=1)
    letters = [world.amy.post.open(sealed)[0] for sealed in world.network.inboxes["amy"]]
    shown = [each.texts for each in letters if each.content == Show(opening)]
    assert shown == [world.amy.knows.texts_of(opening)]


def test_a_sender_that_has_lost_its_letters_closes_the_gap(world):
    exchange(world)
    before = msgspec.msgpack.encode(world.lab.post.mailings.peer("amy"))
    with world.lab.post.mailings.changing("amy") as peer:
        world.lab.post.send_tally("amy", replace(peer.tally(), last=peer.last + 5, sent=99))
    assert msgspec.msgpack.encode(world.lab.post.mailings.peer("amy")) == before
    world.sandbox.now += SECOND
    exchange(world, rounds=1), exchange(world, [world.amy], rounds=1)
    assert world.amy.post.mailings.peer("lab").missing
    exchange(world)
    assert not unsettled(*world.nodes)


def names(system, agent):
    return {each["name"] for each in system.ok("status", "--as", agent)["statements"]}


@pytest.fixture
def lone(empty, make_servers, tmp_path, monkeypatch):
    monkeypatch.setattr("justact.hosts.nats.streams.MAILBOX_BYTES", 128 << 20)
    members = ("amy", "bob", "consortium", "surf", "dan")
    with make_servers(tmp_path / "server", count=1, members=members) as server:
        empty.flags = member_flags(server, tmp_path)
        yield empty.found(*empty.flags).agree()


def test_a_full_mailbox_loses_nothing(lone):
    with lone.host("amy") as amy:
        for number in range(100):
            tell(amy.node, f"p {number}.", ["bob"])
        with pytest.warns(match="no room"):
            amy.deliver()
    assert "bob: has yet to acknowledge 100" in lone("status", "--as=amy").out
    first = lone.ok("status", "--as=bob")
    assert len(first["statements"]) == 1 + 64
    assert "amy" in [each["agent"] for each in first["mail"] if each["awaited"]]
    assert lone.ok("status", "--as=amy")["mail"][0]["unacknowledged"] == 36
    assert len(lone.ok("status", "--as=bob")["statements"]) == 1 + 100
    assert lone.ok("status", "--as=amy")["mail"] == []


def test_letters_that_have_expired_are_asked_for(lone):
    lone.state("amy", "old.slick", "p.", "--to=bob")
    with stream_of(lone.path, "box", "bob") as mailbox:
        mailbox.call("PURGE", dict)
    assert "amy: is asked for what" in lone("status", "--as=bob").out
    lone.ok("status", "--as=amy")
    assert "old.slick" in names(lone, "bob")


def test_a_newcomer_catches_up_from_a_member_who_wrote_none_of_it(lone, tmp_path):
    lone.publish().state("surf", "leave.slick", "dan may read scans.")
    lone.state("surf", "some.slick", "p.", "--to=bob")
    lone.state("surf", "secret.slick", "q.", "--only=bob")
    dan = System(lone.cli, tmp_path / "dan")
    lone.ok("roster", "--as=consortium", "--add", dan.ok("keys", "dan")["keys"][0]["file"])
    dan.ok("join", lone.path / "roster.json", *lone.flags)
    assert names(dan, "dan") == {"agreement.slick"}
    lone.ok("status", "--as=bob")
    assert names(dan, "dan") == {"agreement.slick", "own.slick", "leave.slick"}
    dan.ok("enact", "--effect=dan reads scans")
    lone.serve("surf")
    assert dan.read("dan") == b"scans of berty"
    assert dan.audit(dan.export(), lone.export())["well_behaved"]


def test_a_restored_agent_gets_again_what_it_had_acknowledged(folder, tmp_path):
    assert folder.cli("backup", "--dir", folder.path, "-o", tmp_path / "backup").code == 0
    folder.state("surf", "secret.slick", "q.", "--only=amy")
    folder.state("amy", "mine.slick", "r.")
    assert [each["agent"] for each in folder.ok("status", "--as=surf")["mail"]] == []
    with closing(sqlite3.connect(folder.path / "broker.db")) as broker, broker:
        broker.execute("DELETE FROM mail WHERE receiver = 'bob'")
    shutil.rmtree(folder.path / "agents/amy")
    folder.ok("restore", tmp_path / "backup", "--as=amy")
    assert names(folder, "amy") == {"agreement.slick"}
    folder.ok("status", "--as=surf")
    assert names(folder, "amy") == {"agreement.slick", "secret.slick", "mine.slick"}
    assert "mine.slick" in names(folder, "bob") and folder.audit()["well_behaved"]


def test_a_lost_machine_is_replaced(lone, tmp_path):
    lone.publish().state("surf", "unread.slick", "q.", "--only=amy")
    shutil.rmtree(lone.path / "agents/amy")
    amy = System(lone.cli, tmp_path / "amy")
    keys = amy.ok("keys", "amy")["keys"][0]["file"]
    lone.ok("roster", "--as=consortium", "--rotate", keys, "--revoke=amy")
    amy.ok("join", lone.path / "roster.json", *lone.flags)
    assert set(amy.refusals("amy")) == {
        "it is probably for a key of amy that is not in this folder"
    }
    lone.serve("surf")
    eventually(lambda: names(amy, "amy") == {"agreement.slick", "own.slick", "unread.slick"})
    eventually(lambda: amy.ok("status")["assets"])
    amy.ok("enact", "--effect=amy reads scans")
    assert amy.read() == b"scans of berty"
    assert amy.audit(amy.export(), lone.export())["well_behaved"]


def test_what_is_sent_to_everyone_on_an_old_roster_reaches_a_newcomer(folder):
    everyone = "--only=bob", "--only=consortium", "--only=surf"
    folder.state("amy", "secret.slick", "r.", *everyone)
    folder.ok("enact", "--as=amy", "secret.slick")
    with folder.host("amy") as amy:
        amy.release()
        folder.ok("roster", "--as=consortium", "--add", folder.ok("keys", "dan")["keys"][0]["file"])
        folder.ok("status", "--as=dan")
        amy.take()
        assert "dan" not in amy.node.post.audience(None)
        public, _ = tell(amy.node, "p."), tell(amy.node, "q.", ["bob"])
        amy.node.control.show("amy 1", None)
        # Dan's wish is not what brings it.
        amy.channel.receive()
        amy.catch_up()
    with folder.host("dan") as dan:
        assert [each for each in dan.node.knows.view if each.author == "amy"] == [public]
        assert not dan.node.knows.disclosures
