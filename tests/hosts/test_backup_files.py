"""A backup as a file: what it holds, and what `restore` makes of a bad one or a bad place."""

import hashlib
import io
import os
import pwd
import shutil
import tarfile
import threading
import tracemalloc
from contextlib import closing, suppress

import pytest

import justact
from justact.errors import InputError
from justact.hosts.folder import archive, broker
from justact.hosts.folder.database import Database, create_database
from justact.hosts.folder.locks import FileLock, is_locked
from tests.hosts.operating import System, finish


@pytest.fixture
def saved(folder, tmp_path):
    folder.publish().ok("backup", "-o", tmp_path / "saved")
    return tmp_path / "saved"


def contents(path):
    return {each: each.is_file() and each.read_bytes() for each in path.rglob("*")}


def test_it_is_private_and_holds_nothing_that_can_be_worked_out(folder, tmp_path):
    folder.publish().read()
    (tmp_path / "saved").touch(0o666)
    assert finish(folder.start("backup", "-o", tmp_path / "saved", umask=0)).code == 0
    assert (tmp_path / "saved").stat().st_mode & 0o777 == 0o600
    assert sorted(path.name for path in tmp_path.iterdir()) == ["saved", "system"]
    with tarfile.open(tmp_path / "saved") as tar:
        surf = {name.removeprefix("agents/surf/") for name in tar.getnames() if "surf/" in name}
    asset = hashlib.sha256(b"scans of berty").hexdigest()
    assert surf == {"keys.json", "journal.db", "assets", f"assets/{asset}"}
    assert "a backup" in folder("export", "-o", tmp_path / "saved").err
    assert folder("backup", "-o", folder.path / "agents/amy/keys.json").code == 2


def test_permissions_are_kept(folder, tmp_path):
    folder.publish()
    for name, mode in {".": 0o2750, "broker.db": 0o660, "amy.pub": 0o444, "agents": 0o710}.items():
        (folder.path / name).chmod(mode)
    with suppress(PermissionError):  # Only root can give files away.
        for path in [folder.path / "agents/amy", *folder.path.glob("agents/amy/**/*")]:
            os.chown(path, pwd.getpwnam("nobody").pw_uid, -1)
    folder.ok("backup", "-o", tmp_path / "saved")
    copy = System(folder.cli, tmp_path / "copy")
    assert finish(copy.start("restore", tmp_path / "saved", umask=0)).code == 0
    compared = 0
    for path in [copy.path, *copy.path.rglob("*")]:
        name, new = path.relative_to(copy.path), path.stat()
        if (folder.path / name).exists():
            old, compared = (folder.path / name).stat(), compared + 1
            assert (name, new.st_mode, new.st_uid) == (name, old.st_mode, old.st_uid)
        else:
            assert (name, new.st_mode & 0o077) == (name, 0)
    assert compared > 20


def test_each_backup_of_a_busy_folder_is_one_moment(folder, tmp_path):
    """Each statement that has left Amy is in her journal, and with Bob or in his mail."""
    folder.serve("bob")
    stop = threading.Event()

    def work():
        with justact.Agent("amy", folder.path, timeout=180) as amy:
            for number in range(10**6):
                amy.enact(amy.state(f"note {number}.", to="bob"), to=())
                if stop.is_set():
                    return

    worker = threading.Thread(target=work)
    worker.start()
    try:
        for number in range(4):
            folder.ok("backup", "-o", tmp_path / f"{number}.backup")
    finally:
        stop.set()
        worker.join()
    folder.stop()
    shutil.rmtree(folder.path)
    for number in range(4):
        copy = System(folder.cli, tmp_path / str(number))
        told = copy.ok("restore", tmp_path / f"{number}.backup", "--resume")
        assert not any(agent["lost_actions"] for agent in told["recovered"])
        amy, bob = (copy.ok("status", "--all", f"--as={name}") for name in ("amy", "bob"))
        assert {s["id"] for s in amy["statements"]} == {s["id"] for s in bob["statements"]}
    assert amy["actions"] and copy.audit()["well_behaved"]


def test_assets_are_streamed(folder, tmp_path):
    with open(tmp_path / "large", "wb") as file:
        file.truncate(40 << 20)
    folder.publish(tmp_path / "large")
    copy = System(folder.cli, tmp_path / "copy")
    folder("restore", "--help")
    tracemalloc.start()
    try:
        folder.ok("backup", "-o", tmp_path / "saved")
        copy.ok("restore", tmp_path / "saved")
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()
    assert [path.stat().st_size for path in copy.path.glob("agents/*/assets/*")] == [40 << 20]


def test_no_byte_can_change_unnoticed(tmp_path):
    label = archive.Label("justact-backup", 1, "", "")
    data = b"".join(archive.packed(label, [(".", tmp_path, tmp_path)], set()))

    def check(data):
        file = io.BytesIO(data)
        file.name = "saved"
        archive.check(file)

    check(data)
    for at in range(len(data)):
        for bad in (data[:at], data[:at] + bytes([data[at] ^ 0x20]) + data[at + 1 :], data + b"\n"):
            with pytest.raises(InputError):
                check(bad)


def test_a_damaged_file_leaves_nothing(saved, cli, tmp_path):
    data, before = saved.read_bytes(), set(tmp_path.iterdir())
    for bad in (b"", data[:-1], data[:5000], data.replace(b"scans of berty", b"scams of berty")):
        saved.write_bytes(bad)
        outcome = cli("restore", saved, "--dir", tmp_path / "new/deep", "--json")
        assert (outcome.code, outcome.json["file"]) == (2, str(saved))
        assert set(tmp_path.iterdir()) == before


def repack(path, change):
    """As a program would that knows the format: the hash is right."""
    with tarfile.open(path) as tar:
        members = [(m, tar.extractfile(m).read() if m.isreg() else b"") for m in tar]
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as tar:
        for member, data in change(members):
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    data = packed.getvalue()
    path.write_bytes(data + f"justact-backup sha256 {hashlib.sha256(data).hexdigest()}\n".encode())


def adding(name, kind=tarfile.REGTYPE):
    member = tarfile.TarInfo(name)
    member.type, member.linkname = kind, ".."
    return lambda members: [*members, (member, b"")]


def editing(name, old, new):
    return lambda members: [(m, d.replace(old, new) if m.name == name else d) for m, d in members]


def test_a_malformed_file_with_the_right_hash_leaves_nothing(saved, cli, tmp_path):
    data, before = saved.read_bytes(), set(tmp_path.iterdir())
    names = ["../out", str(tmp_path / "out"), "agents/amy/../../../out", "roster.json", "x.py"]
    for change, cause in [
        *((adding(name), "no place") for name in [*names, "agents/dan/keys.json", "dan.pub\n"]),
        (adding("agents/dan", tarfile.SYMTYPE), "no place"),
        (adding("dan.pub", tarfile.LNKTYPE), "no place"),
        (editing(archive.LABEL, b'"version": 1', b'"version": 2'), "upgrade justact"),
        (editing("agents/surf/journal.db", b"owns scans", b"owns scams"), "altered"),
        (editing("broker.db", b"SQLite", b"sqlite"), "not a database"),
        (editing("agents/amy/keys.json", b"secrets", b"sacrets"), "private keys"),
        (lambda members: [m for m in members if m[0].name != "roster.json"], "no system"),
        (lambda members: members[:1], "no folder"),
    ]:
        saved.write_bytes(data)
        repack(saved, change)
        outcome = cli("restore", saved, "--dir", tmp_path / "new/deep")
        assert outcome.code == 2 and cause in outcome.err and str(saved) in outcome.err
        assert set(tmp_path.iterdir()) == before
    saved.write_bytes(data)
    repack(saved, list)
    assert cli("restore", saved, "--dir", tmp_path / "new/deep").code == 0


def test_a_folder_in_use_is_left_alone(saved, folder, tmp_path):
    folder.ok("enact", "--as=amy")
    other = System(folder.cli, tmp_path / "other")
    other.file("notes", "mine")
    for place, flags in [(folder, []), (folder, ["--as=amy"]), (folder, ["--ledger"]), (other, [])]:
        before = contents(place.path)
        assert place("restore", saved, *flags).code == 2
        assert contents(place.path).items() >= before.items()
    assert folder("restore", "--anew", "--as=amy").code == 2
    folder.serve("amy")
    (folder.path / "agents/amy/journal.db").unlink()
    assert "a service of amy is running" in folder("restore", saved, "--as=amy").err
    other.found()
    (other.path / "agents/amy/journal.db").unlink(missing_ok=True)
    assert "another system" in other("restore", saved, "--as=amy").err


def test_a_damaged_folder_does_not_replace_a_good_backup(saved, folder):
    good, journal = saved.read_bytes(), folder.path / "agents/surf/journal.db"
    (asset,) = folder.path.glob("agents/surf/assets/*")
    asset.write_bytes(b"rot")
    assert "does not match its hash" in folder("backup", "-o", folder.path / "other").err
    journal.write_bytes(journal.read_bytes().replace(b"owns scans", b"owns scams"))
    outcome = folder("backup", "-o", saved)
    assert outcome.code == 2 and f"{journal}: line" in outcome.err
    journal.unlink()
    assert folder("backup", "-o", saved).code == 2 and saved.read_bytes() == good


@pytest.mark.parametrize("loss", ["deleted", "emptied", "with its assets", "in a released folder"])
def test_a_lost_journal_is_never_made_anew_in_silence(folder, loss):
    home = folder.publish().path / "agents/surf"
    (home / "journal.db").unlink()
    if loss == "emptied":
        (home / "journal.db").touch()
    elif loss == "with its assets":
        shutil.rmtree(home / "assets")
    elif loss == "in a released folder":
        (home / "has-journal").unlink()
    for command in (["status"], ["serve"], ["write", "scans", folder.path / "scans"], ["enact"]):
        outcome = folder(*command, "--as=surf")
        assert outcome.code == 2 and "justact restore FILE --as" in outcome.err
    assert folder.ok("restore", "--anew", "--as=surf")["recovered"][0]["lost_actions"] == ["surf 1"]
    assert folder.ok("enact", "--as=surf")["name"] == "surf 2"


def test_a_first_command_that_fails_is_no_lost_journal(folder):
    assert folder("write", "--as=bob", "scans", folder.path / "absent").code == 2
    folder.ok("status", "--as=bob")


def test_nothing_is_committed_to_a_journal_that_was_deleted_while_open(folder):
    with justact.Agent("amy", folder.path) as amy:
        amy.enact()
        (folder.path / "agents/amy/journal.db").unlink()
        with pytest.raises(justact.JustActError, match="deleted"):
            amy.state("hello.")


def test_no_writer_starts_while_another_may_checkpoint(tmp_path, monkeypatch):
    """SQLite before 3.51.3 can lose pages if one does. A checkpoint is part of a large commit."""
    path, seen = tmp_path / "broker.db", []
    create_database(path, broker.SCHEMA, 0o660)
    release = FileLock.release

    def observed(lock):
        seen.append((is_locked(tmp_path / "broker.db-lock"), path.stat().st_size > 5 << 20))
        release(lock)

    with (
        closing(Database(path, broker.SCHEMA)) as one,
        closing(Database(path, broker.SCHEMA)) as two,
    ):
        with monkeypatch.context() as patch:
            patch.setattr(FileLock, "release", observed)
            with one.transaction() as sql:
                sql.execute("INSERT INTO ledger (entry) VALUES (?)", [bytes(5 << 20)])
        assert seen == [(True, True)]
        monkeypatch.setattr("justact.hosts.folder.database._BUSY_SECONDS", 0.01)
        with closing(FileLock(tmp_path / "broker.db-lock")) as held:
            held.acquire(0)
            with pytest.raises(justact.JustActError, match="locked"), two.transaction():
                pass
    assert (tmp_path / "broker.db-lock").stat().st_mode == path.stat().st_mode
