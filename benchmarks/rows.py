"""Syncing a register beside signing, and reading a table beside pyarrow, in a folder system."""

import random
import secrets
import shutil
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from importlib import resources
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

import justact
from benchmarks.processes import JUSTACT, measure
from benchmarks.timing import Samples, both_seconds, milliseconds, print_table
from justact.signing.keys import PrivateKeys

SUBJECTS = (50_000, 500_000)
ROWS_EACH = 20
ENDS = 1_000
FACT = "{Patient} consents to {Purpose} until {Until:date}"
COHORT = "hospital cohort"


def _seconds(call: Callable[..., object], *arguments: object) -> float:
    return both_seconds(call, *arguments)[1]


def _register(path: Path, count: int, renewed: int = 0) -> list[str]:
    """One subject in ten consents to another purpose. Returns the others."""
    dice, first = random.Random(0), date(2190, 1, 1)
    rows = [
        (f"p{n:07}", "research" if n % 10 else "teaching", first + timedelta(dice.randrange(ENDS)))
        for n in range(count)
    ]
    rows[0] = (*rows[0][:2], rows[0][2] + timedelta(renewed))
    path.write_text("Patient,Purpose,Until\n" + "".join(f"{a},{b},{c}\n" for a, b, c in rows))
    return [subject for subject, purpose, _ in rows if purpose == "research"]


def _table(subjects: int) -> pa.Table:
    def drawn(below: int, seed: int) -> pa.Array:
        scaled = pc.multiply(pc.random(subjects * ROWS_EACH, initializer=seed), below)
        return pc.floor(scaled).cast(pa.int32())

    names = pa.array([f"p{n:07}" for n in range(subjects)])
    columns = {
        "Patient": names.take(drawn(subjects, 1)),
        "Visit": drawn(20_000, 2).cast(pa.date32()),
        "Ward": pa.array(["cardiology", "oncology", "neurology"]).take(drawn(3, 3)),
        "Systolic": drawn(200, 4),
        "Weight": pc.divide(drawn(1_500, 5), 10.0),
    }
    return pa.table(columns)


def _found(path: Path) -> None:
    agreement = resources.files("justact").joinpath("starters/study/agreement.slick").read_text()
    shutil.rmtree(path, ignore_errors=True)
    justact.found(path, ["amy", "hospital"], administrators=["hospital"], office="consortium")
    with justact.Agent("hospital", path) as hospital, justact.Agent("amy", path) as amy:
        hospital.agree(agreement)
        hospital.enact(hospital.state("publish cohort."))
        hospital.state("share cohort with amy for research until 2200-01-01.")
        amy.state("use (hospital cohort) for research.")
        amy.justify(f"amy reads ({COHORT})")


def _sync(path: Path, register: Path, changes: int) -> None:
    with justact.Agent("hospital", path) as hospital:
        assert hospital.sync_consents(register, subject="Patient", fact=FACT).added == changes


def _sign(count: int) -> None:
    keys = PrivateKeys(secrets.token_bytes(64))
    for number in range(count):
        keys.sign(b"p%07d consents to research until 2190-01-01." % number)


def _syncs(folder: Path, count: int, repetitions: int) -> Iterator[list[str]]:
    system, first, second = folder / "rows", folder / "first.csv", folder / "second.csv"
    _register(first, count), _register(second, count, renewed=1)
    runs = []
    for _ in range(repetitions):
        _found(system)
        syncs = [_seconds(_sync, system, first, count), _seconds(_sync, system, second, 1)]
        runs.append([_seconds(_sign, count), *syncs])
    times = Samples(runs)
    for title, own, peer in [("First sync", 1, 0), ("A sync that changes one", 2, 1)]:
        figures = map(milliseconds, (times.typical(own), times.typical(peer)))
        yield [title, f"{count:,}", *figures, f"{times.ratio(own, peer):.2f}", ""]


def _by_pyarrow(source: Path, seen: pa.Array, output: Path) -> None:
    is_csv = source.suffix == ".csv"
    table = pa.csv.read_csv(source) if is_csv else pq.read_table(source)
    kept = table.filter(pc.is_in(table["Patient"], seen))
    (pa.csv.write_csv if is_csv else pq.write_table)(kept, output)


def _read(system: Path, output: Path) -> None:
    """Neither node has anything in memory at the start."""
    with justact.Agent("amy", system) as amy:
        amy.read(COHORT, output=output)


def _reads(folder: Path, count: int, repetitions: int) -> Iterator[list[str]]:
    system, seen = folder / "rows", _register(folder / "first.csv", count)
    for title, source in [("CSV", folder / "table.csv"), ("Parquet", folder / "table.parquet")]:
        (pa.csv.write_csv if title == "CSV" else pq.write_table)(_table(count), source)
        ours, theirs = folder / "ours", folder / "theirs"
        with justact.Agent("hospital", system) as hospital:
            start = time.perf_counter()
            hospital.write(COHORT, source, subject="Patient")
            print(f"Writing the {title} took {time.perf_counter() - start:.1f} s.", file=sys.stderr)
            runs = []
            for _ in range(repetitions):
                before = _seconds(_read, system, ours)
                hospital.withdraw_consents(seen.pop())
                after = _seconds(_read, system, ours)
                runs.append([_seconds(_by_pyarrow, source, pa.array(seen), theirs), before, after])
        parse = pa.csv.read_csv if title == "CSV" else pq.read_table
        assert parse(ours).equals(parse(theirs))
        usage = measure(*JUSTACT, "read", COHORT, "-o", ours, "--as=amy", "--dir", system)
        assert usage.code == 0, usage.errors
        times = Samples(runs)
        for work, own, peer in [(f"Read of {title}", 1, 0), ("The same after a withdrawal", 2, 1)]:
            figures = map(milliseconds, (times.typical(own), times.typical(peer)))
            peak = f"{usage.megabytes:.0f} MB" if own == 1 else ""
            yield [work, f"{count:,}", *figures, f"{times.ratio(own, peer):.2f}", peak]


def _peaks(folder: Path) -> Iterator[list[str]]:
    """The subjects stay the same, and the table grows."""
    system, count = folder / "rows", SUBJECTS[0]
    _found(system), _register(folder / "first.csv", count)
    _sync(system, folder / "first.csv", count)
    for title, source in [("CSV", folder / "table.csv"), ("Parquet", folder / "table.parquet")]:
        peaks = []
        for times in (1, 10):
            table = pa.concat_tables([_table(count)] * times)
            (pa.csv.write_csv if title == "CSV" else pq.write_table)(table, source)
            for words in (
                ("write", COHORT, source, "--subject=Patient", "--as=hospital"),
                ("read", COHORT, "-o", folder / "ours", "--as=amy"),
            ):
                usage = measure(*JUSTACT, *words, "--dir", system, "--timeout=600")
                assert usage.code == 0, usage.errors
                peaks.append(f"{usage.megabytes:.0f} MB")
        yield [title, *peaks[::2], *peaks[1::2]]


def rows(folder: Path, repetitions: int) -> None:
    """The larger size is repeated at most three times."""
    warnings.simplefilter("error", justact.JustActWarning)
    found = (
        row
        for count, times in zip(SUBJECTS, (repetitions, min(repetitions, 3)), strict=False)
        for part in (_syncs, _reads)
        for row in part(folder, count, times)
    )
    header = ["Work", "Subjects", "Time", "Peer's time", "Ratio", "Peak"]
    print_table("Consent for each row", header, found)
    header = [f"{verb} {size}" for verb in ("Write", "Read") for size in ("1M", "10M")]
    print_table("Peak memory, by the table's rows", ["Format", *header], _peaks(folder))
