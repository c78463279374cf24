"""What is stored: its versions, its permissions and its chain."""

import json
import os
import sqlite3
from contextlib import closing

import pytest

from justact.hosts.folder.blobs import Blobs
from tests.hosts.operating import finish


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def test_all_that_is_private_is_the_owners_alone_whatever_the_umask(empty):
    assert finish(empty.start("keys", "amy", "surf", umask=0)).code == 0
    empty.found().agree().publish()
    assert finish(empty.start("keys", "amy", "--new", umask=0)).code == 0
    private = list(empty.path.glob("agents/*/**/*")) + list(empty.path.glob("agents/*"))
    assert len(private) > 10
    assert [path for path in private if path.stat().st_mode & 0o077] == []


def test_private_keys_appear_nowhere_else(folder):
    folder.publish().serve("surf")
    folder.read()
    shown = [
        folder(*command).out for command in (["roster"], ["status", "--as=amy"], ["keys", "amy"])
    ]
    folder.export()
    files = [path for path in folder.path.rglob("*") if path.is_file() and path.name != "keys.json"]
    everything = b"".join([*(path.read_bytes() for path in files), "".join(shown).encode()])
    for file in folder.path.glob("agents/*/keys.json"):
        (secret,) = json.loads(file.read_text())["secrets"]
        for half in (secret[:64], secret[64:]):
            assert half.encode() not in everything and bytes.fromhex(half) not in everything


def test_keys_are_never_replaced_by_accident(empty):
    first, again = (empty.ok("keys", "amy")["keys"][0] for _ in range(2))
    assert (again["made"], again["fingerprint"]) == (False, first["fingerprint"])


def test_a_key_that_others_can_read_is_refused(folder):
    (folder.path / "agents/amy/keys.json").chmod(0o640)
    outcome = folder("enact", "--as=amy")
    assert outcome.code == 2 and "chmod 600" in outcome.err


@pytest.mark.parametrize(
    "name",
    [
        "roster.json",
        "agents/amy/keys.json",
        "dan.pub",
        "p.json",
        "broker.db",
        "agents/amy/journal.db",
    ],
)
def test_a_newer_format_is_refused(folder, monkeypatch, name):
    monkeypatch.chdir(folder.path)
    folder.ok("keys", "dan")
    folder.ok("roster", "--as=amy", "--add=dan.pub", "--proposal=p.json")
    path = folder.path / name
    if name.endswith(".db"):
        sql(path, "PRAGMA user_version = 4")
    else:
        path.write_text(json.dumps({**json.loads(path.read_text()), "version": 3, "more": 1}))
    command = ["roster", "--add=dan.pub"] if name == "dan.pub" else ["approve", "p.json", "--show"]
    outcome = folder(*command, "--as=amy")
    assert outcome.code == 2 and name in outcome.err and "upgrade justact" in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_mailed_files_may_come_back_from_windows(empty, encoding):
    empty.ok("keys", "amy")
    text = (empty.path / "amy.pub").read_text().replace("\n", "\r\n")
    assert empty.ok("found", empty.file("amy.pub", text.encode(encoding)), "--admin=amy")


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE lines SET line = replace(line, 'scans', 'scams') WHERE line LIKE '%scans%'",
        "DELETE FROM lines WHERE number = 2",
        "DELETE FROM lines WHERE number = (SELECT max(number) FROM lines)",
        "UPDATE lines SET number = 1000 WHERE number = 3",
    ],
)
def test_a_damaged_journal_is_refused(folder, damage):
    sql(
        folder.publish().path / "agents/amy/journal.db",
        damage.replace("line LIKE", "'' || line LIKE"),
    )
    outcome = folder("enact", "--as=amy")
    assert outcome.code == 2 and "altered or missing" in outcome.err


def test_a_journal_is_bound_to_its_agent(folder):
    homes = folder.publish().path / "agents"
    (homes / "surf/journal.db").replace(homes / "amy/journal.db")
    assert "another agent" in folder("status", "--as=amy").err


@pytest.mark.parametrize("contents", [b"", b"not a database" * 100])
def test_a_file_that_is_no_journal_is_refused(folder, contents):
    folder.file("agents/amy/journal.db", contents)
    outcome = folder("status", "--as=amy")
    assert outcome.code == 2 and "journal.db" in outcome.err


@pytest.mark.parametrize("position", [2, 3])
def test_a_deleted_entry_is_noticed(folder, position):
    sql(folder.publish().path / "broker.db", f"DELETE FROM ledger WHERE position = {position}")
    outcome = folder("enact", "--as=bob")
    assert outcome.code == 1 and f"lacks entry {position}" in outcome.err


def test_only_abandoned_drafts_are_swept(tmp_path):
    blobs = Blobs(tmp_path / "assets")
    in_use = blobs.draft()
    (blobs.folder / "draft-left-by-a-crash").touch()
    for path in blobs.folder.iterdir():
        os.utime(path, (0, 0))
    Blobs(blobs.folder)
    blob = in_use.finish()
    assert list(blobs.folder.iterdir()) == [blobs.path(blob)]
