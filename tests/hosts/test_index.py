"""The index: commands read little of a long history, and never trust a file that does not fit."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from benchmarks.history import build
from justact import Agent
from justact.errors import StorageError
from justact.hosts.folder import index_file
from justact.node import index, journal
from justact.node.vouching import Vouching
from tests.hosts.operating import System, finish
from tests.hosts.test_files import sql

LENGTH = 300
READ = ("read", "--as=amy", "scans")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("history")
    build(path, LENGTH)
    for name in ("amy", "lab"):
        with Agent(name, path) as agent:
            agent.roster()
    return path


@pytest.fixture
def long(built, cli, tmp_path):
    return System(cli, shutil.copytree(built, tmp_path / "long"))


def counted(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: calls.append(args) or real(*args))
    return calls


def file_of(system, name="amy"):
    return system.path / "agents" / name / index_file.INDEX


def test_commands_read_fewer_rows_than_there_are_statements(long, monkeypatch):
    folded, rows = (
        counted(monkeypatch, journal, "learn"),
        counted(monkeypatch, index_file.SqliteIndexFile, "get"),
    )
    for command in [
        ("state", "--as=amy", long.file("new.slick", "hello.")),
        ("enact", "--as=amy", "--effect=amy reads charts"),
        ("enact", "--as=amy", "7.slick"),
        ("read", "--as=amy", "scans", "-o", long.path / "copy"),
        ("withdraw", "--as=lab", "7.slick"),
        ("forget", "--as=amy", long.path / "new.slick"),
        ("duties", "--as=amy"),
    ]:
        folded.clear(), rows.clear()
        long.ok(*command)
        assert 0 < len(rows) < LENGTH and len(folded) < 2 * journal.LAG_AT_REST, command


def test_the_short_status_is_the_end_of_the_full_one(long, monkeypatch):
    for number in range(3):
        long.ok("withdraw", "--as=lab", f"{number}.slick")
        assert long("read", "--as=amy", f"nothing-{number}").code == 1
    with Agent("amy", long.path) as amy:
        short, full = amy.status(latest=2), amy.status()
    assert [each.statements for each in short.withdrawals] == [("1.slick",), ("2.slick",)]
    for kind in ("statements", "actions", "assets", "withdrawals", "refusals"):
        assert getattr(short, kind) == getattr(full, kind)[-2:] != ()
    rows = counted(monkeypatch, index_file.SqliteIndexFile, "get")
    text = long("status", "--as=amy").out
    assert f"Statements (the latest 20 of {LENGTH + 3})" in text and len(text.splitlines()) < 60
    assert len(rows) < 2 * LENGTH


def _truncate(file):
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])


def _lose_the_withdrawal(file):
    with closing(sqlite3.connect(file)) as now, now:
        now.execute("ATTACH ? AS old", [str(file.with_suffix(".old"))])
        now.execute("REPLACE INTO nodes SELECT * FROM old.nodes WHERE length(path) IN (2, 3)")


HARMS = {
    "missing": lambda file: file.unlink(),
    "empty": lambda file: file.write_bytes(b""),
    "junk": lambda file: file.write_bytes(b"junk" * 5_000),
    "cut": _truncate,
    "newer": lambda file: sql(file, "PRAGMA user_version = 2"),
    "no table": lambda file: sql(file, "DROP TABLE nodes"),
    "no leaves": lambda file: sql(file, "DELETE FROM nodes WHERE length(path) IN (2, 3)"),
    "stale": lambda file: file.with_suffix(".old").replace(file),
    "partly stale": _lose_the_withdrawal,
    "another's": lambda file: shutil.copy(file.parent.with_name("amy") / file.name, file),
}


@pytest.mark.parametrize("harm", HARMS)
def test_a_holder_with_a_harmed_index_still_knows_of_a_withdrawal(long, monkeypatch, harm):
    file = file_of(long, "lab")
    shutil.copy(file, file.with_suffix(".old"))
    monkeypatch.setattr("justact.hosts.host.LAG_AT_REST", 1)
    long.ok("withdraw", "--as=lab", long.file("leave", "lab owns scans. amy may read scans."))
    HARMS[harm](file)
    assert "from lab: amy 1 no longer stands" in long(*READ, "--force").err
    folded = counted(monkeypatch, journal, "learn")
    long.ok("state", "--as=lab", long.file("new.slick", "hello."))
    assert len(folded) < 10 and not file.stat().st_mode & 0o077


def test_the_index_of_another_version_is_rebuilt_in_little_memory(long, monkeypatch):
    before = long.ok("status", "--as=amy")
    monkeypatch.setattr(journal, "_VERSION", "another")
    monkeypatch.setattr(index, "_ROWS_KEPT", 500)
    folded = counted(monkeypatch, journal, "learn")
    assert long.ok("status", "--as=amy") == before
    assert len(folded) > 4 * LENGTH


def test_an_index_does_not_outlast_the_lines_that_it_comes_from(long):
    journal_file = file_of(long).with_name("journal.db")
    with Agent("amy", long.path) as amy:
        amy.roster()
        sql(journal_file, "DELETE FROM lines WHERE number > 2")
        sql(journal_file, "UPDATE progress SET length = 2")
        with pytest.raises(StorageError, match="altered or missing"):
            amy.roster()
    assert len(long.ok("status", "--as=amy")["statements"]) == 1
    assert b"is filed" not in file_of(long).read_bytes()


def test_a_full_status_checks_the_lines_that_the_index_stands_for(long):
    sql(file_of(long).with_name("journal.db"), "UPDATE lines SET line = '{}' WHERE number = 9")
    outcome = long("status", "--as=amy", "--all")
    assert outcome.code == 2 and "line 9 is altered" in outcome.err


def test_commands_work_where_the_index_cannot_be_saved(long):
    file_of(long).unlink()
    file_of(long).mkdir()
    assert long.read() == b"scans"


def test_an_agent_takes_in_what_other_processes_have_saved(long, monkeypatch):
    with Agent("amy", long.path) as amy, Agent("amy", long.path) as twin:
        amy.enact("7.slick")
        for number in range(journal.LAG_AT_REST):
            twin.state(f"hello {number}.")
        twin.forget("7.slick")
        folded = counted(monkeypatch, journal, "learn")
        names = [each.name for each in amy.status().statements]
    assert len(names) == LENGTH + 2 + journal.LAG_AT_REST and "7.slick" not in names
    assert len(folded) <= journal.LAG_AT_REST


def test_commands_may_rebuild_at_once(long):
    file_of(long).unlink()
    started = [long.start("enact", "--as=amy", f"{number}.slick") for number in range(2)]
    assert [finish(process).code for process in started] == [0, 0]
    assert len(long.ok("status", "--as=amy")["actions"]) == LENGTH + 4


def test_a_withdrawal_has_only_the_vouchings_on_that_ground_reviewed(long, monkeypatch):
    for number in (0, 2, 4):
        long.ok("vouch", "--as=amy", f"note {number} is filed", f"{number}.slick")
    long.ok("status", "--as=amy")
    reviewed = counted(monkeypatch, Vouching, "_follows")
    long.ok("withdraw", "--as=lab", "2.slick")
    vouched = [row for row in long.ok("status", "--as=amy")["statements"] if row["vouched"]]
    assert [row["withdrawn"] for row in vouched] == [False, True, False]
    assert len({copy for _, copy, _ in reviewed}) == 1


def test_a_refusal_reads_little_too_and_says_that_its_advice_is_partial(long, monkeypatch):
    long.state("lab", "maps.slick", "lab owns maps.")
    rows = counted(monkeypatch, index_file.SqliteIndexFile, "get")
    refusal = long("enact", "--as=amy", "--effect=amy reads maps").err
    assert "lab states: amy may read maps." in refusal and "may be other ways" in refusal
    assert len(rows) < LENGTH
