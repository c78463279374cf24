"""Reads and enactments beside bare nats-py, on three NATS servers on loopback. Prints Markdown."""

import argparse
import asyncio
import math
import multiprocessing
import os
import platform
import secrets
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from multiprocessing.sharedctypes import Synchronized
from multiprocessing.synchronize import Event
from pathlib import Path
from subprocess import DEVNULL, PIPE
from threading import Barrier
from typing import NamedTuple

import nats
from msgspec.structs import replace
from nats.aio.client import Client

import justact
from justact.core.roster import founding_roster
from justact.core.statements import Statement
from justact.hosts.channel import persist
from justact.hosts.folder.keyfiles import save_private
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.nats.servers import Servers
from justact.hosts.nats.settings import Settings
from justact.hosts.nats.streams import subject_root
from justact.hosts.processes import interruptible, spawn
from justact.node.dataplane import PIECE_BYTES
from justact.node.downloads import WINDOW
from justact.node.letters import PIECES_PER_FETCH, SMALLEST_PIECE
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.hosts.lines import SlowLine

# How many agents there are, and how many entries each has under way.
LOADS = [(1, 1), (5, 1), (10, 1), (20, 1), (1, 64), (5, 64)]
# Mbit/s, and the seconds of a round trip to the server.
SLOW_LINES = [(1, 0.2), (2, 0.0), (2, 0.2), (20, 0.2)]
PATIENCE = 120.0
ENTRY_BYTES = 240
STATEMENTS_PER_SECOND = 50
AGREEMENT = """
Agent writes Asset if Agent says (Agent owns Asset) and actor Agent.
Reader reads Asset if Owner says (Owner owns Asset) and actor Reader.
error if Author says (_ reads _) and diff {Author agent-0}.
error if Author says (_ writes _) and diff {Author agent-0}.
"""

# A load is called with a process's number. It gives the function that runs it for some seconds.
Run = Callable[[float], list[float]]
Load = Callable[[int], AbstractContextManager[Run]]


class Result(NamedTuple):
    rate: float
    latencies: list[float]

    def cells(self) -> list[str]:
        p99 = statistics.quantiles(self.latencies, n=100, method="inclusive")[-1]
        return [
            f"{self.rate:,.0f}",
            f"{statistics.median(self.latencies) * 1e3:.1f} / {p99 * 1e3:.0f}",
        ]


def found(path: Path, agents: int, settings: Settings, edition: int = 1) -> Folder:
    """A system with an agreement."""
    folder, names = Folder(path), [f"agent-{number}" for number in range(agents)]
    keys = {name: folder.make_keys(name)[0] for name in names}
    nonce = secrets.token_hex(16)
    roster = founding_roster(keys, (names[0],), 1, "enforce", DEFAULT_BOUNDS, nonce, edition)
    folder.found(roster, settings, PATIENCE)
    with Host(folder, names[0], PATIENCE) as host:
        host.catch_up()
        control, agreement = host.node.control, Statement(host.name, AGREEMENT)
        control.state(agreement)
        host.settle(control.submit(control.approved(control.propose_agreements([agreement]))))
    return folder


@contextmanager
def enactor(path: Path, in_flight: int, shown: bool, number: int) -> Iterator[Run]:
    with Host(Folder(path), f"agent-{number}", PATIENCE) as host:
        yield _enacting(host, in_flight, shown)


def _enacting(host: Host, in_flight: int, shown: bool) -> Run:
    """Each action is judged, signed, stored, ordered and recorded, as by `enact`."""
    host.catch_up()
    node, claim = host.node, Statement(host.name, f"{host.name} owns data.")
    node.control.state(claim)
    (basis,) = node.knows.ledger.now.agreements
    audience = list(node.knows.ledger.now.roster.agents) if shown else []

    def run(seconds: float) -> list[float]:
        latencies, end = [], time.monotonic() + seconds
        while (start := time.monotonic()) < end:
            tickets = [node.control.enact(basis, [claim], audience) for _ in range(in_flight)]
            while not all(map(node.tickets.is_settled, tickets)):
                persist(node.flush, PATIENCE)
                persist(node.poll, PATIENCE)
            for ticket in tickets:
                node.tickets.take(ticket)
            latencies += [time.monotonic() - start] * in_flight
        # Nothing counts until this node has also read what it was sent, and stored all.
        host.catch_up()
        return latencies

    return run


async def connected(settings: Settings) -> Client:
    """As the founder, whose messages pass through no other account."""
    return await nats.connect(list(settings.servers), user=settings.user, password=settings.secret)


@contextmanager
def publisher(settings: Settings, subject: str, in_flight: int, number: int) -> Iterator[Run]:
    """Nothing but nats-py's publish, to a stream just like the ledger."""
    loop, payload = asyncio.new_event_loop(), os.urandom(ENTRY_BYTES)
    client = loop.run_until_complete(connected(settings))
    stream = client.jetstream(timeout=PATIENCE)

    async def publish(seconds: float) -> list[float]:
        latencies, end = [], time.monotonic() + seconds
        while (start := time.monotonic()) < end:
            if in_flight == 1:
                await stream.publish(subject, payload)
            else:
                await asyncio.gather(*(stream.publish(subject, payload) for _ in range(in_flight)))
            latencies += [time.monotonic() - start] * in_flight
        return latencies

    yield lambda seconds: loop.run_until_complete(publish(seconds))
    loop.run_until_complete(client.close())


def _child(load: Load, ready: Barrier, seconds: float, number: int) -> tuple[float, list[float]]:
    with load(number) as run:
        ready.wait(PATIENCE)
        start = time.monotonic()
        latencies = run(seconds)
        return time.monotonic() - start, latencies


def measure(load: Load, processes: int, seconds: float) -> Result:
    context = multiprocessing.get_context("fork")
    with context.Manager() as manager, ProcessPoolExecutor(processes, context) as pool:
        child = partial(_child, load, manager.Barrier(processes), seconds)
        results = list(pool.map(child, range(processes)))
    latencies = [latency for _, some in results for latency in some]
    return Result(len(latencies) / max(elapsed for elapsed, _ in results), latencies)


def print_row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(cells: Sequence[str]) -> None:
    print()
    print_row(cells)
    print_row(["---:"] * len(cells))


def throughput(scratch: Path, settings: Settings, seconds: float) -> None:
    print("\n`ms` is the median and the 99th percentile of the latency.")
    heading = ["Agents", "In flight each", "Bare /s", "ms", "Private /s", "ms", "Of bare"]
    print_heading([*heading, "Shown to all /s", "ms", "Of bare"])
    for agents, in_flight in LOADS:
        path = scratch / f"{agents}-{in_flight}"
        system = found(path / "bare", 1, settings).founding.system_id
        subject = f"{subject_root(system)}.ledger.entry"
        bare = measure(partial(publisher, settings, subject, in_flight), agents, seconds)
        cells = [agents, in_flight, *bare.cells()]
        for shown in (False, True):
            if shown and agents == 1:
                cells += ["", "", ""]
                continue
            folder = found(path / str(shown), agents, settings)
            result = measure(partial(enactor, folder.path, in_flight, shown), agents, seconds)
            cells += [*result.cells(), f"{result.rate / bare.rate:.0%}"]
        print_row(cells)


async def _stream(settings: Settings, pieces: int, size: int, ready: Barrier, sends: bool) -> float:
    """Core NATS, with as many messages in flight as a read has. The receiver only counts them."""
    client = await connected(settings)
    own, other = ("bare.credit", "bare.data") if sends else ("bare.data", "bare.credit")
    arrivals = asyncio.Semaphore(WINDOW // PIECES_PER_FETCH if sends else 0)

    async def arrived(message: object) -> None:
        arrivals.release()

    await client.subscribe(own, cb=arrived)
    await client.flush()
    await asyncio.sleep(0.5)  # until all the servers know of the subscription
    payload = os.urandom(size)
    ready.wait(PATIENCE)
    began = time.monotonic()
    for number in range(pieces):
        if not sends or number % PIECES_PER_FETCH == 0:
            await asyncio.wait_for(arrivals.acquire(), PATIENCE)
        if sends or (number + 1) % PIECES_PER_FETCH == 0:
            await client.publish(other, payload if sends else b"")
    await client.flush(int(PATIENCE))
    elapsed = time.monotonic() - began
    await client.close()
    return elapsed


def _bare_end(
    settings: Settings, pieces: int, size: int, ready: Barrier, sends: bool
) -> tuple[float, float]:
    return asyncio.run(_stream(settings, pieces, size, ready, sends)), time.process_time()


def bare_transfer(
    sender: Settings, receiver: Settings, megabytes: float, size: int = PIECE_BYTES
) -> tuple[float, float]:
    """The seconds that it takes, and the CPU seconds of both ends."""
    context, pieces = multiprocessing.get_context("fork"), math.ceil(megabytes * 10**6 / size)
    with context.Manager() as manager, ProcessPoolExecutor(2, context) as pool:
        ready = manager.Barrier(2)
        ends = [(sender, True), (receiver, False)]
        results = [pool.submit(_bare_end, at, pieces, size, ready, sends) for at, sends in ends]
        seconds, cpu = zip(*(result.result() for result in results), strict=True)
    return seconds[1], sum(cpu)


def large_asset(
    scratch: Path, settings: Settings, megabytes: int, rounds: int, edition: int
) -> None:
    """Through the commands, each of which is its own process. The time includes their start.

    The two ends are on different servers, for the read and for its peer alike.
    """
    folder = found(scratch / "asset", 2, settings, edition)
    (folder.path / "own.slick").write_text("agent-0 owns scans.")
    with open(folder.path / "scans", "wb") as file:
        file.writelines(os.urandom(10**6) for _ in range(megabytes))
    ends = [replace(settings, servers=(server,)) for server in settings.servers[:2]]

    def start(command: str, end: int = 0) -> "subprocess.Popen[bytes]":
        save_private(folder.path / "broker.json", ends[end])
        arguments = [sys.executable, "-m", "justact", *command.split(), f"--timeout={PATIENCE}"]
        return spawn(arguments, cwd=folder.path, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)

    def used(process: "subprocess.Popen[bytes]") -> tuple[float, float]:
        """CPU seconds, and peak megabytes."""
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{process.args!r} failed")
        unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit

    def timed(command: str, end: int = 0) -> tuple[float, float, float]:
        began = time.monotonic()
        cpu, peak = used(start(command, end))
        return time.monotonic() - began, cpu, peak

    for command in [
        "state own.slick --as agent-0",
        *(f"enact own.slick --as agent-{n}" for n in "01"),
    ]:
        timed(command)
    wrote = timed("write scans scans --as agent-0")
    (folder.path / "scans").unlink()
    holder = start("serve --as agent-0")
    assert holder.stdout is not None
    holder.stdout.readline()
    time.sleep(1)
    bare, reads = [], []
    for _ in range(rounds):
        bare.append(bare_transfer(ends[0], ends[1], megabytes))
        reads.append(timed("read scans -o copy --as agent-1", 1))
        (folder.path / "copy").unlink()
    holder.terminate()
    served = used(holder)
    peer, read = sorted(bare)[rounds // 2], sorted(reads)[rounds // 2]

    def cells(seconds: float, cpu: float) -> list[str]:
        return [f"{seconds:.1f}", f"{megabytes / seconds:.0f}", f"{cpu:.1f}"]

    heading = ["Seconds", "MB/s", "CPU seconds", "Peak memory, MB", "Of bare"]
    print_heading([f"An asset of {megabytes:,} MB", *heading])
    print_row(["`write`", *cells(*wrote[:2]), f"{wrote[2]:.0f}", ""])
    print_row(["Bare nats-py, both ends", *cells(*peer), "", ""])
    peak, share = max(each[2] for each in reads), peer[0] / read[0]
    print_row(["`read` over NATS", *cells(*read[:2]), f"{peak:.0f}", f"{share:.0%}"])
    print_row(["`serve`, meanwhile", "", "", f"{served[0] / rounds:.1f}", f"{served[1]:.0f}", ""])


def _state_steadily(path: Path, busy: Event, stated: "Synchronized[int]") -> None:
    """As a notebook would, beside the holder's service. It does not make up for lost time."""
    holder = justact.Agent("agent-0", path, timeout=PATIENCE)
    while busy.wait():
        due = time.monotonic() + 1 / STATEMENTS_PER_SECOND
        holder.state(f"sample {stated.value} is ready.")
        stated.value += 1
        time.sleep(max(0, due - time.monotonic()))


def busy_holder(scratch: Path, settings: Settings, rounds: int) -> None:
    """The command reads from a service, by turns while its agent is quiet and while it is not."""
    path = found(scratch / "busy", 2, settings, edition=2).path
    with justact.Agent("agent-0", path) as holder, justact.Agent("agent-1", path) as reader:
        claim = holder.state("agent-0 owns scans.")
        holder.write("scans", os.urandom(30 * 10**6), holder.enact(claim))
        reader.enact(claim)
    context = multiprocessing.get_context("fork")
    busy, stated = context.Event(), context.Value("i", 0)
    notebook = context.Process(target=_state_steadily, args=(path, busy, stated), daemon=True)
    notebook.start()
    command = [sys.executable, "-m", "justact"]
    seconds: dict[bool, list[float]] = {False: [], True: []}
    stated_meanwhile, serve = 0, [*command, "serve", "--as=agent-0"]
    with spawn(serve, cwd=path, stdout=PIPE, stderr=DEVNULL) as served:
        try:
            assert served.stdout and served.stdout.readline()
            for is_busy in [False, True] * rounds:
                busy.set() if is_busy else busy.clear()
                time.sleep(1)
                began, before = time.monotonic(), stated.value
                read = [*command, "read", "scans", "--as=agent-1", "-o", "copy"]
                subprocess.run(read, cwd=path, check=True, stdout=DEVNULL, stderr=DEVNULL)
                seconds[is_busy].append(time.monotonic() - began)
                stated_meanwhile += stated.value - before
        finally:
            notebook.kill()
            served.terminate()
    quiet, loaded = (statistics.median(seconds[each]) for each in (False, True))
    rate = stated_meanwhile / sum(seconds[True])
    print_heading(["A read of 30 MB", "Statements a second", "Seconds", "Against quiet"])
    print_row(["From a quiet holder", "0", f"{quiet:.2f}", ""])
    print_row(["From a busy holder", f"{rate:.0f}", f"{loaded:.2f}", f"{loaded / quiet:.1f} times"])


def slow_lines(scratch: Path, settings: Settings, seconds: float) -> None:
    """Holder and reader each have such a line. The asset would fill it for so many seconds."""
    heading = ["Mbit/s", "Round trip, ms", "Bare, of the line", "`read`, of the line"]
    print_heading([*heading, "`withdraw`, s", "During a read, s"])
    for number, (megabits, delay) in enumerate(SLOW_LINES):
        path = found(scratch / f"slow-{number}", 2, settings, edition=2).path
        bits = megabits * 10**6
        size = int(bits * seconds / 8)
        with justact.Agent("agent-0", path) as holder, justact.Agent("agent-1", path) as reader:
            claim, aside = holder.state("agent-0 owns scans."), holder.state("aside.")
            holder.write("scans", os.urandom(size), holder.enact(claim))
            reader.enact(claim)
        with ExitStack() as stack:
            lines = [stack.enter_context(SlowLine(s, bits, delay)) for s in settings.servers[:2]]
            ends = [replace(settings, servers=(line.url,)) for line in lines]
            bare, _ = bare_transfer(*ends, size / 10**6, SMALLEST_PIECE * -(-megabits // 4))
            far = shutil.copytree(path, path.with_name(f"far-{number}"))
            shutil.rmtree(far / "agents/agent-0")
            for folder, end in zip((path, far), ends, strict=True):
                save_private(folder / "broker.json", end)
            serve = [sys.executable, "-m", "justact", "serve", "--as=agent-0"]
            served = stack.enter_context(spawn(serve, cwd=path, stdout=PIPE, stderr=DEVNULL))
            stack.callback(served.terminate)
            assert served.stdout and served.stdout.readline()
            holder, reader = justact.Agent("agent-0", path), justact.Agent("agent-1", far)
            read, quiet = _seconds(reader.read, "scans"), _seconds(holder.withdraw, aside)
            with ThreadPoolExecutor(1) as pool:
                again = pool.submit(reader.read, "scans")
                time.sleep(seconds / 3)
                busy = _seconds(holder.withdraw, claim)
                assert isinstance(again.exception(), justact.RefusedError)
        shares = [f"{seconds / each:.0%}" for each in (bare, read)]
        print_row([megabits, f"{delay * 1000:.0f}", *shares, f"{quiet:.1f}", f"{busy:.1f}"])


def _seconds(call: Callable[..., object], *arguments: object) -> float:
    began = time.monotonic()
    call(*arguments)
    return time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3.0, help="for each measurement")
    parser.add_argument("--megabytes", type=int, default=1000, help="the size of the asset")
    parser.add_argument("--rounds", type=int, default=5, help="reads, of which the median counts")
    parser.add_argument("--line-seconds", type=float, default=60.0, help="for each slow line")
    parser.add_argument("--edition", type=int, choices=[1, 2], default=2, help="for the reads")
    parser.add_argument(
        "--only", choices=["transfer", "busy", "slow", "enactments"], help="one table"
    )
    args = parser.parse_args()
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.")
    # The asset goes first: a child's peak memory starts at its parent's, which then is small.
    parts: dict[str, Callable[[Path, Settings], None]] = {
        "transfer": partial(
            large_asset, megabytes=args.megabytes, rounds=args.rounds, edition=args.edition
        ),
        "busy": partial(busy_holder, rounds=args.rounds),
        "slow": partial(slow_lines, seconds=args.line_seconds),
        "enactments": partial(throughput, seconds=args.seconds),
    }
    with interruptible(), tempfile.TemporaryDirectory(prefix="justact-") as scratch:
        for name in [args.only] if args.only else parts:
            agents = max(LOADS)[0] if name == "enactments" else 2
            members = [f"agent-{number}" for number in range(agents)]
            with Servers(Path(scratch, name), members=members) as servers:
                parts[name](Path(scratch), servers.settings)


if __name__ == "__main__":
    main()
