"""What whole commands cost after a short history and after long ones, in a folder system."""

import os
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import msgspec

import justact
from benchmarks.processes import JUSTACT, measure
from benchmarks.timing import Samples, milliseconds, print_table
from justact.core.documents import Citation, Enactment, Opening, Text
from justact.hosts.folder.index_file import INDEX
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.node.follower import Packet
from justact.trace.records import Line, Logged, Opened, Quoted, Received, Record, Stated

LENGTHS = (10, 10_000, 100_000)
AGREEMENT = """
Agent writes Asset if Agent says (Agent owns Asset) and actor Agent.
Reader reads Asset if Owner says (Owner owns Asset) and Owner says (Reader may read Asset)
    and actor Reader.
error if Author says (_ reads _) and diff { Author consortium }.
error if Author says (_ writes _) and diff { Author consortium }.
"""
_BATCH = 2_000


def _leave(asset: str) -> str:
    return f"lab owns {asset}. amy may read {asset}."


def build(path: Path, length: int) -> None:
    """All that the commands need comes first, and then so many statements and actions.

    Every other statement has the shape of the one that is needed. They are signed as usual, but
    put straight into the ledger and into the journals of reader and holder.
    """
    justact.found(path, ["amy", "lab", "consortium"], administrators=["consortium"], edition=2)
    with justact.Agent("consortium", path) as consortium:
        consortium.agree(AGREEMENT)
    with justact.Agent("lab", path) as lab, justact.Agent("amy", path) as amy:
        lab.write("scans", b"scans", lab.enact(lab.state(_leave("scans"))))
        lab.state(_leave("charts"))
        amy.justify("amy reads scans")
    folder = Folder(path)
    with closing(Host(folder, "amy")) as reader, closing(Host(folder, "lab")) as holder:
        for host in (reader, holder):
            host.catch_up()
            host.node.journal.commit()
        for start in range(0, length, _BATCH):
            _add(reader, holder, range(start, min(length, start + _BATCH)))


def _add(reader: Host, holder: Host, numbers: range) -> None:
    amy, lab, knows = reader.node.identity, holder.node.identity, reader.node.knows
    basis, mark = knows.best(knows.ledger.now.agreements[0]).citation, amy.mark()
    assert mark is not None
    heard: list[Record] = []
    said: list[Record] = []
    packets = []
    for number in numbers:
        policy = _leave(f"scan-{number}") if number % 2 else f"note {number} is filed."
        text = Text("lab", f"{number}.slick", policy)
        copy = lab.signed(Citation(text.digest, salt=secrets.token_hex(16)))
        opening = Opening("amy", secrets.token_hex(16), basis, (copy,))
        entry = amy.signed(Enactment("amy", opening.commitment, mark=mark))
        packets.append(msgspec.msgpack.encode(Packet(entry)))
        heard += [Quoted(text), Received(copy, "lab", True), Logged(entry), Opened(opening)]
        said += [Quoted(text), Stated(copy), Logged(entry), Opened(opening)]
    reader.channel.append(packets)
    for host, records in ((reader, heard), (holder, said)):
        first = host.node.journal.clock + 1 + 4 * numbers.start
        host.store.commit([Line(host.name, first + n, r) for n, r in enumerate(records)], {})


def _run(path: Path, *words: str | Path, agent: str = "amy") -> tuple[float, float, float]:
    """Seconds by the clock and of CPU time, and megabytes."""
    start = time.perf_counter()
    usage = measure(*JUSTACT, *words, "--as", agent, "--dir", path)
    if usage.code:
        raise SystemExit(f"{words} exited with {usage.code}: {usage.errors}")
    return time.perf_counter() - start, usage.seconds, usage.megabytes


def _rows(folder: Path, systems: Sequence[Path], repetitions: int) -> Iterator[list[str]]:
    policy = folder / "new.slick"
    commands: dict[str, tuple[str | Path, ...]] = {
        "state": ("state", policy),
        "enact --effect": ("enact", "--effect", "amy reads charts"),
        "read": ("read", "scans", "-o", folder / "copy"),
        "status": ("status",),
    }
    for title, words in commands.items():
        runs = []
        for number in range(repetitions):
            policy.write_text(f"amy has greeted {number}.")
            runs.append([_run(path, *words) for path in systems])
        for at, kind in enumerate(["clock", "CPU"]):
            times = Samples([usage[at] for usage in run] for run in runs)
            later = range(1, len(systems))
            figures = [milliseconds(times.typical(each)) for each in (0, *later)]
            yield [f"`{title}`", kind, *figures, *(f"{times.ratio(n, 0):.2f}" for n in later)]


def history(folder: Path, repetitions: int) -> None:
    """`JUSTACT_BENCH_LENGTHS=10,1000` tries it small."""
    given = os.environ.get("JUSTACT_BENCH_LENGTHS")
    lengths = [int(each) for each in given.split(",")] if given else LENGTHS
    systems, rebuilds = [folder / f"history-{length}" for length in lengths], []
    for path, length in zip(systems, lengths, strict=True):
        build(path, length)
        _run(path, "roster", agent="lab")
        _, seconds, peak = _run(path, "roster")
        files = [Folder(path).home("amy") / name for name in ("journal.db", INDEX)]
        sizes = [file.stat().st_size / 2**20 if file.exists() else 0 for file in files]
        rebuilds.append(
            [f"{length:,}", f"{seconds:.1f} s", *(f"{n:.0f} MB" for n in (peak, *sizes))]
        )
    header = [f"{n:,}" for n in lengths] + [f"Ratio at {n:,}" for n in lengths[1:]]
    title = "A command after so many statements and actions"
    print_table(title, ["Command", "Time", *header], _rows(folder, systems, repetitions))
    header = ["Statements and actions", "CPU time", "Peak", "Journal", "Index"]
    print_table("Rebuilding the index", header, rebuilds)
