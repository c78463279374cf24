"""Nothing stays in force, and nothing is lost, without a word."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from justact.errors import StorageError
from justact.hosts.folder.broker import LocalChannel
from justact.hosts.folder.store import SqliteStore
from justact.node.follower import Follower
from tests.hosts.operating import PATIENCE
from tests.hosts.test_confidence import files_of

KILLED_BACKUP = """
import os, signal, sys
from justact.cli.main import main
os.fsync = lambda descriptor: os.kill(os.getpid(), signal.SIGKILL)
main(sys.argv[1:])
"""


def position(system):
    return system.ok("status", "--as=surf")["position"]


def test_stating_and_withdrawing_an_edited_file_name_what_still_counts(folder):
    old = folder.state("surf", "share.slick", "amy may read scans.")["id"][:12]
    file = folder.file("share.slick", "bob may read scans.")
    for command in ("state", "withdraw"):
        outcome = folder(command, "--as=surf", file)
        assert outcome.code == 0 and f"named share.slick still count: {old};" in outcome.err
    assert folder("withdraw", "--as=surf", old).err == ""
    assert folder("state", "--as=surf", file).err == ""
    other = folder.file("share.slick", "dan may read scans.")
    assert folder("state", "--as=amy", other).err == ""
    assert folder("state", "--as=surf", other, "--replace=share.slick").err == ""


def test_an_empty_text_replaces_nothing_unless_forced(folder):
    folder.state("surf", "leave", "amy may read scans.")
    empty, before = folder.file("empty.slick", "// nothing came\n"), position(folder)
    commands = [
        ("state", "--as=surf", empty, "--replace=leave"),
        ("agree", "--as=consortium", empty),
        ("agree", "--as=consortium", folder.path / "agreement.slick", empty),
    ]
    for command in commands:
        outcome = folder(*command)
        assert (outcome.code, position(folder)) == (2, before) and "has no rules" in outcome.err
    assert [folder(*command, "--force").code for command in commands] == [0, 0, 0]


def test_an_empty_statement_or_asset_draws_a_warning(folder):
    empty = folder.publish().file("empty", "")
    stated, wrote = (
        folder("state", "--as=surf", empty),
        folder("write", "--as=surf", "scans", empty),
    )
    assert (stated.code, wrote.code) == (0, 0)
    assert "states nothing" in stated.err and "no bytes" in wrote.err


@pytest.mark.parametrize("loss", ["emptied", "away", "damaged"])
def test_a_backup_that_would_lack_an_asset_replaces_none(folder, tmp_path, loss):
    good, assets = tmp_path / "good", folder.publish().path / "agents/surf/assets"
    folder.ok("backup", "-o", good)
    before, (file,) = good.read_bytes(), assets.iterdir()
    if loss == "damaged":
        file.write_bytes(b"scans of barty")
    else:
        shutil.move(assets if loss == "away" else file, tmp_path / "elsewhere")
        outcome = folder("erase", "--as=surf", "scans")
        assert outcome.code == 2 and f"{file}: this file of scans is missing" in outcome.err
    for output in (good, tmp_path / "new"):
        outcome = folder("backup", "-o", output)
        assert outcome.code == 2 and f"{file}: this file of scans is missing or" in outcome.err
    assert good.read_bytes() == before and (tmp_path / "new").exists()
    folder.ok("erase", "--as=surf", "scans", "--force")
    folder.ok("backup", "-o", good)


def test_an_erasure_that_crashed_can_be_finished(folder, monkeypatch):
    def delete_and_crash(*arguments):
        keep_only(*arguments)
        raise KeyboardInterrupt

    keep_only, _ = SqliteStore.keep_only, folder.publish()
    with monkeypatch.context() as patch:
        patch.setattr(SqliteStore, "keep_only", delete_and_crash)
        assert folder("erase", "--as=surf", "scans").code == 130
    folder.ok("erase", "--as=surf", "scans")


def test_a_holder_that_lost_a_write_serves_nothing_older_until_it_writes_again(folder, tmp_path):
    folder.publish().ok("backup", "-o", tmp_path / "backup")
    newer = folder.file("newer", "scans without berty")
    folder.ok("write", "--as=surf", "scans", newer)
    shutil.rmtree(folder.path / "agents/surf")
    assert "has lost 1 of its writes" in folder("restore", tmp_path / "backup", "--as=surf").out
    for _ in range(2):
        outcome = folder("read", "--as=amy", "scans")
        assert (outcome.code, outcome.out) == (1, "") and "lost a later write" in outcome.err
        folder.ok("restore", "--resume", "--as=surf")
    folder.ok("write", "--as=surf", "scans", newer)
    assert folder.read() == b"scans without berty" and folder.audit()["well_behaved"]


def test_a_backup_clears_the_keys_that_a_killed_one_left(folder, tmp_path):
    (beside := tmp_path / "backups").mkdir()
    command = ["backup", "-o", beside / "backup", "--dir", folder.path]
    killed = subprocess.run([sys.executable, "-c", KILLED_BACKUP, *command], timeout=PATIENCE)
    assert killed.returncode == -signal.SIGKILL and len(list(beside.iterdir())) == 2
    others = {beside / ".justact-0123456789abcdef", beside / ".justact-settings"}
    for file in others:
        file.write_text("another command's")
    folder.ok(*command)
    assert set(beside.iterdir()) == {beside / "backup", *others}


@pytest.mark.parametrize("first", [True, False], ids=["a new asset", "a new version"])
@pytest.mark.parametrize("failure", ["killed", "killed once sent", "full"])
def test_a_write_that_failed_half_way_can_be_erased(folder, tmp_path, monkeypatch, failure, first):
    def fail(*arguments, **options):
        if failure == "full":
            raise StorageError("the disk is full")
        sent.extend(arguments[1] if failure == "killed once sent" else [])
        raise KeyboardInterrupt

    sent, secret = [], os.urandom(32)
    folder.publish().state("surf", "more.slick", "surf owns notes.")
    folder.ok("enact", "--as=surf", "more.slick")
    asset = "notes" if first else "scans"
    with monkeypatch.context() as patch:
        patch.setattr(
            *((Follower, "submit") if failure == "full" else (LocalChannel, "append")), fail
        )
        assert folder("write", "--as=surf", asset, folder.file("data", secret)).code in (2, 130)
    assert secret in files_of(folder, "surf")
    folder.ok("backup", "-o", tmp_path / "backup")
    assert (secret in (tmp_path / "backup").read_bytes()) is (failure != "full")
    assert folder("erase", "--as=surf", asset).code == (1 if first and failure == "full" else 0)
    assert secret not in files_of(folder, "surf")
    with folder.host("bob") as bob:
        bob.channel.append(sent)
    held = [each["asset"] for each in folder.ok("status", "--as=surf")["assets"]]
    assert asset not in held and folder.audit()["well_behaved"]


def test_looking_for_a_service_makes_no_lock_and_a_lock_is_its_folders(folder):
    home = folder.path / "agents/surf"
    if os.geteuid() == 0:
        os.chown(home, 12345, 12345)
    folder.ok("status", "--as=surf")
    assert not (home / "service.lock").exists()
    assert (home / "listen.lock").stat().st_uid == home.stat().st_uid


def test_removing_an_agent_lists_its_statements_and_the_way_to_end_them(folder):
    folder.publish().state("surf", "gone.slick", "bob may read scans.")
    folder.ok("withdraw", "--as=surf", "gone.slick")
    file, admin = folder.path / "proposal.json", "--as=consortium"
    assert folder("roster", admin, "--revoke=surf", "--proposal", file).err == ""
    for command in [
        ("roster", admin, "--remove=surf", "--proposal", file),
        ("approve", admin, file, "--show"),
        ("approve", admin, file),
    ]:
        told = folder(*command).err
        assert "own.slick by surf" in told and "roster --revoke" in told and "gone" not in told
    folder.ok("roster", admin, "--revoke=surf")
    statements = folder.ok("status", "--as=amy")["statements"]
    assert [each["counts"] for each in statements if each["name"] == "own.slick"] == [False]
