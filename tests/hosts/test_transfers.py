"""Reads with several pieces in flight, and reads that are interrupted."""

import errno
import os
import random
import stat
import time

import pytest

import justact
from justact.cli import progress
from justact.hosts.folder.blobs import PARTIAL_SECONDS, Draft
from justact.node import dataplane, frames
from justact.node.dataplane import PIECE_BYTES
from justact.node.downloads import WINDOW
from justact.node.letters import Fetch
from justact.trace.records import Answered
from tests.hosts.operating import PATIENCE, eventually
from tests.hosts.test_confidence import files_of
from tests.scripts.test_edition_2 import ENDINGS, World, run_out

PIECE = 100
DATA = random.Random(0).randbytes(200 * PIECE + 7)


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(dataplane, "PIECE_BYTES", PIECE)


@pytest.fixture
def world(small_pieces):
    world = World("amy may read scans until 2026-02-01.")
    world.done(world.lab, world.lab.data.write("scans", [DATA], "lab 1", None).ticket)
    return world


def under_way(world):
    """A read whose window is wide open. Its requests are in the holder's inbox."""
    ticket = world.amy.reads.start("scans", "amy 1")
    while world.amy.reads.progress(ticket) < WINDOW * PIECE:
        world.turn(world.lab, world.amy)
    return ticket


def outcome(world, ticket):
    return b"".join(world.amy.data.pieces(world.amy.tickets.take(ticket).contents))


def test_many_pieces_are_in_flight_but_no_more_than_the_window(world):
    ticket, in_flight = world.amy.reads.start("scans", "amy 1"), []
    world.turn(world.amy)
    while not world.amy.tickets.is_settled(ticket):
        world.turn(world.lab)
        in_flight.append(len(world.network.inboxes["amy"]))
        assert not any(DATA[i : i + 16] in b"".join(world.network.inboxes["amy"]) for i in (0, 900))
        world.turn(world.amy)
    assert (in_flight[:2], max(in_flight), sum(in_flight)) == ([1, 1], WINDOW, 201)
    assert outcome(world, ticket) == DATA


def test_a_slow_line_gets_one_piece_at_a_time(world):
    world.amy.reads.start("scans", "amy 1")
    for _ in range(10):
        world.sandbox.now += 10**9
        world.turn(world.amy, world.lab)
        assert len(world.network.inboxes["amy"]) == 1


@pytest.mark.parametrize("seed", range(3))
def test_pieces_may_be_lost_repeated_reordered_or_damaged(world, seed):
    dice, ticket = random.Random(seed), under_way(world)
    inbox = world.network.inboxes["amy"]
    for _ in range(1000):
        before = world.amy.reads.progress(ticket)
        world.turn(world.lab)
        damaged = [f[:-1] + bytes([f[-1] ^ 1]) for f in inbox] + [f[:30] for f in inbox]
        inbox[:] = [frame for frame in inbox * 2 if dice.random() > 0.2] + damaged
        dice.shuffle(inbox)
        world.turn(world.amy)
        if world.amy.tickets.is_settled(ticket):
            break
        if world.amy.reads.progress(ticket) == before:
            world.amy.reads.retry()
    assert outcome(world, ticket) == DATA


@pytest.mark.parametrize("ending", ENDINGS)
def test_what_was_asked_for_before_an_ending_is_not_sent_after_it(world, ending, monkeypatch):
    ticket = under_way(world)
    monkeypatch.setattr(dataplane, "TURN_BYTES", 1)
    world.turn(world.lab)
    waiting, world.lab.data.waiting = world.lab.data.waiting, {}
    assert len(waiting["amy"]) > 1
    in_flight, world.network.inboxes["amy"][:] = list(world.network.inboxes["amy"]), []
    ending(world)
    sent, world.lab.data.waiting = world.lab.data.sent_bytes, waiting
    world.network.inboxes["amy"] += in_flight
    with pytest.raises(justact.RefusedError, match=ENDINGS[ending]):
        world.done(world.amy, ticket)
    lines = world.lab.journal.store.lines()
    refusals = [x for x in lines if isinstance(x.event, Answered) and x.event.receipt.refusal]
    assert (world.lab.data.sent_bytes, len(refusals)) == (sent, 1)


def test_time_is_read_anew_for_each_piece_of_one_request(world, monkeypatch):
    under_way(world)
    sent, seal = world.lab.data.sent_bytes, frames.seal
    monkeypatch.setattr(frames, "seal", lambda *piece: run_out(world) or seal(*piece))
    world.lab.poll()
    assert world.lab.data.sent_bytes == sent + PIECE


def test_a_reader_who_asks_for_much_at_once_gets_a_turns_worth(world, monkeypatch):
    monkeypatch.setattr(dataplane, "TURN_BYTES", 20 * PIECE)
    monkeypatch.setattr(dataplane, "_MOST_WAITING", 50)
    ticket = under_way(world)
    request = world.amy.reads.outstanding()[ticket]
    for _ in range(200):
        fetch = Fetch(request, PIECE, count=8, key=frames.new_key())
        world.amy.post.send(["lab"], fetch, durable=False)
    world.turn(world.amy)
    world.lab.poll()
    assert 0 < world.lab.post.passing_bytes < 2 * 20 * PIECE
    assert len(world.lab.data.waiting["amy"]) == 50


def test_letters_stay_with_the_broker_while_the_ledger_fails(world, monkeypatch):
    def away():
        raise justact.UnavailableError("the ledger is away")

    monkeypatch.setattr(world.lab.follower, "catch_up", away)
    for _ in range(30):
        world.network.inboxes["lab"].append(bytes(10**6))
        with pytest.raises(justact.UnavailableError):
            world.lab.poll()
    assert len(world.lab._unread) < 10


def test_an_erasure_by_another_process_drops_what_a_script_had_read(world):
    ticket = under_way(world)
    world.amy.journal.notes("read").drop(ticket)
    world.amy.reads.prune()
    assert world.amy.reads.progress(ticket) == 0


def partials(system):
    return list((system.path / "agents/amy/assets").iterdir())


def interrupt(system, after=50 * PIECE):
    def stop(size):
        if size >= after:
            raise KeyboardInterrupt

    with justact.Agent("amy", system.path) as amy, pytest.raises(KeyboardInterrupt):
        amy.read("scans", progress=stop)
    (partial,) = partials(system)
    assert stat.S_IMODE(partial.stat().st_mode) == 0o600
    return partial


def read(system):
    answer = system.ok("read", "--as=amy", "scans", "-o", system.path / "copy")
    assert partials(system) == []
    return (system.path / "copy").read_bytes(), answer["resumed"]


@pytest.mark.parametrize("edition", [1, 2])
def test_an_interrupted_read_resumes_as_a_new_access(empty, small_pieces, edition):
    system = empty.found(f"--edition={edition}").agree().publish(DATA)
    interrupt(system)
    with open(interrupt(system, 100 * PIECE), "ab") as partial:
        kept = partial.tell()
        partial.write(b"half a piece")
    assert system("read", "--as=amy", "scans", "--action=amy 9").code == 1
    assert read(system) == (DATA, kept) and kept >= 100 * PIECE
    report = system.audit()
    assert report["well_behaved"] and len(report["accesses"]) == 4


def test_a_damaged_copy_and_another_version_are_read_from_the_start(folder, small_pieces):
    partial = interrupt(folder.publish(DATA))
    partial.write_bytes(bytes(partial.stat().st_size))
    assert read(folder) == (DATA, 0)
    interrupt(folder)
    folder.ok("write", "--as=surf", "scans", folder.file("scans", DATA[::-1]))
    assert interrupt(folder).read_bytes().startswith(DATA[::-1][:PIECE])
    assert read(folder)[0] == DATA[::-1]


@pytest.mark.parametrize("ending", ["erase", "withdraw", "wait"])
def test_a_partial_copy_goes_with_its_permission_its_asset_or_its_day(folder, small_pieces, ending):
    partial = interrupt(folder.publish(DATA))
    folder.ok("status", "--as=amy")
    assert DATA[:PIECE] in files_of(folder, "amy")
    if ending == "erase":
        folder.ok("erase", "--as=amy", "scans")
    elif ending == "withdraw":
        folder.ok("withdraw", "--as=surf", "own.slick")
        assert folder("read", "--as=amy", "scans").code == 1
    else:
        os.utime(partial, (0, time.time() - PARTIAL_SECONDS - 1))
        folder.ok("status", "--as=amy")
    assert DATA[:PIECE] not in files_of(folder, "amy")


def test_an_output_gets_the_permissions_that_a_copy_would(folder):
    copy, plain = folder.publish().path / "copy", folder.file("plain", "")
    read(folder)
    assert (copy.stat().st_mode, copy.stat().st_nlink) == (plain.stat().st_mode, 1)
    copy.rename(plain)
    plain.chmod(0o640)
    copy.symlink_to(plain)
    read(folder)
    assert copy.is_symlink() and stat.S_IMODE(plain.stat().st_mode) == 0o640


def test_a_read_outlasts_the_killing_of_either_end(remote):
    data = os.urandom(60 * PIECE_BYTES)
    holder = remote.publish(data).serve("surf")
    amy = remote.move("amy", remote.path.parent / "amy")
    arrived = []

    def restart_the_holder(size):
        if size and not arrived:
            arrived.append(holder.kill() or holder.wait())
            remote.serve("surf")

    with justact.Agent("amy", amy.path, timeout=PATIENCE) as agent:
        assert agent.read("scans", progress=restart_the_holder) == data
    with amy.start("read", "scans") as reader:  # It gets no further than its output's pipe.
        eventually(lambda: any(each.stat().st_size > PIECE_BYTES for each in partials(amy)))
        reader.kill()
    copy, resumed = read(amy)
    assert copy == data and resumed > 0


def test_a_request_that_comes_during_a_command_is_answered_before_it_ends(remote):
    remote.publish(b"scans")
    with remote.host("amy") as amy:
        amy.is_service = True
        with remote.host("surf") as surf:
            ticket = amy.node.reads.start("scans", "amy 1")
            amy.node.flush()
            eventually(surf.channel.would_lose_letters)
        eventually(lambda: amy.turn() and amy.node.tickets.is_settled(ticket))
        assert amy.node.tickets.take(ticket).contents.size == len(b"scans")


def test_progress_gives_the_total_and_the_time_left_at_the_speed_of_this_try(monkeypatch, capsys):
    monkeypatch.setattr(progress.time, "monotonic", iter([0, 0, 10]).__next__)
    shown = progress.Progress("reading")
    shown.begin(500 * 10**6, 2000 * 10**6)
    shown(600 * 10**6)
    expected = "reading: 600.0 of 2,000.0 MB (30%), 10.0 MB/s, 2 min 20 s left\n"
    assert capsys.readouterr().err == expected


def test_a_copy_that_fills_the_disk_is_deleted(folder, small_pieces, monkeypatch):
    write = Draft.write

    def until_full(draft, data):
        if draft.file.tell() >= len(DATA) - PIECE:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(draft, data)

    folder.publish(DATA)
    monkeypatch.setattr(Draft, "write", until_full)
    outcome = folder("read", "--as=amy", "scans")
    assert (outcome.code, outcome.out, partials(folder)) == (2, "", []) and "space" in outcome.err
