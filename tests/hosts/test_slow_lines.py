"""A time limit is for silence, and not for slowness."""

import copy
import random
from contextlib import closing

import pytest
from msgspec.structs import replace

from justact.errors import UnavailableError
from justact.node.dataplane import PIECE_BYTES
from justact.node.letters import SMALLEST_PIECE
from tests.hosts.lines import SlowLine
from tests.hosts.operating import AGENTS, member_flags
from tests.scripts.test_edition_2 import World, audited

DATA = random.Random(0).randbytes(8 * PIECE_BYTES + 7)


@pytest.fixture(scope="module")
def server(make_servers, tmp_path_factory):
    with make_servers(tmp_path_factory.mktemp("server"), count=1, members=AGENTS) as started:
        yield started


@pytest.fixture
def world():
    world = World("amy may read scans until 2026-02-01.")
    world.done(world.lab, world.lab.data.write("scans", [DATA], "lab 1", None).ticket)
    return world


def test_a_letter_may_take_longer_than_any_answer(empty, server, tmp_path, monkeypatch):
    flags = member_flags(server, tmp_path)
    empty.found(*flags)
    with SlowLine(server.urls[0], 4 * 10**6) as line:
        empty.ok("join", empty.path / "roster.json", f"--nats={line.url}", *flags[1:])
        monkeypatch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 1)
        empty.state("amy", "long.slick", f"p. // {'x' * 900_000}", "--to=bob", "--timeout=5")
        assert len(empty.ok("status", "--as=bob", "--timeout=5")["statements"]) == 1


def test_chatter_does_not_hide_a_silence_and_a_silence_names_the_disk(server, monkeypatch):
    from justact.hosts.nats.link import Link, Request

    def echo(message):
        loop, client = link._loop, link._clients[0]
        loop.call_later(0.05, lambda: loop.create_task(client.publish("chat", b".")))

    link = Link(server.settings, "setup", {"chat": echo})
    with closing(link):
        link.connect()
        monkeypatch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 0.3)
        # A server whose disk is full does just this: it takes a write, and says nothing.
        with pytest.raises(UnavailableError, match="disk may be full"):
            link.ask([Request("chat", b"")])


def test_a_question_does_not_wait_behind_pieces(server):
    from justact.hosts.nats.link import Link, Request

    heard = []
    with SlowLine(server.urls[0], 2 * 10**6) as line:
        link = Link(replace(server.settings, servers=(line.url,)), "setup")
        link.listen_in_bulk({"pieces": heard.append})
        with closing(link):
            link.tell([Request("pieces", bytes(SMALLEST_PIECE))] * 100, bulk=True)
            link.ask([Request("$JS.API.INFO", b"")])
            assert len(heard) < 50
            line.bits = 10**9
            link.drain()
            assert link.listen(60, lambda: len(heard) == 100)


@pytest.mark.parametrize(
    ("rate", "largest"), [(125_000, SMALLEST_PIECE), (10**9, PIECE_BYTES // 4)]
)
def test_pieces_and_their_window_follow_the_line(world, rate, largest):
    """The line gives `rate` bytes a second, on the simulation's clock."""
    ticket, inbox = world.amy.reads.start("scans", "amy 1"), world.network.inboxes["amy"]
    line, sizes, queued = [], [], []
    world.turn(world.amy)
    while not world.amy.tickets.is_settled(ticket):
        world.turn(world.lab)
        line += inbox
        queued.append(sum(map(len, line)) / rate)
        inbox[:] = [line.pop(0)]
        sizes.append(len(inbox[0]))
        world.sandbox.now += sizes[-1] * 10**9 // rate
        world.turn(world.amy)
    assert max(queued) < 3 and sum(sizes) < 1.01 * len(DATA)
    assert (max(sizes) < 2 * largest) if rate < 10**6 else (max(sizes) > largest)


@pytest.mark.parametrize("seed", range(3))
def test_pieces_of_any_size_may_be_lost_late_or_repeated(world, seed):
    dice, ticket = random.Random(seed), world.amy.reads.start("scans", "amy 1")
    inbox, late = world.network.inboxes["amy"], []
    for _ in range(1000):
        world.turn(world.amy)
        if world.amy.tickets.is_settled(ticket):
            break
        if dice.random() < 0.4:
            world.amy.reads.retry()
        world.turn(world.lab)
        late += inbox
        inbox[:] = [piece for piece in dice.sample(late, len(late)) if dice.random() < 0.5]
        late = [piece for piece in late if dice.random() < 0.5]
    assert b"".join(world.amy.data.pieces(world.amy.tickets.take(ticket).contents)) == DATA


def test_a_read_outlasts_a_restore_of_its_holder_that_loses_the_action(world, tmp_path):
    backup = copy.deepcopy(world.sandbox.stores["lab"])
    action = world.done(world.amy, world.amy.control.enact(world.basis, [world.leave], ())).action
    ticket = world.amy.reads.start("scans", action)
    world.turn(world.amy, world.lab, world.amy)
    assert world.amy.reads.progress(ticket)
    world.sandbox.stores["lab"] = backup
    world.nodes[-1] = world.lab = world.sandbox.start("lab")
    world.turn(world.lab, world.amy)
    world.amy.reads.retry()
    for _ in range(50):
        world.turn(world.amy, world.lab)
    outcome = world.amy.tickets.take(ticket)
    assert not outcome.refused and b"".join(world.amy.data.pieces(outcome.contents)) == DATA
    assert audited(world.sandbox, tmp_path).well_behaved
