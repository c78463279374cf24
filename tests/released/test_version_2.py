"""A backup in version 1 of its format, of a system of edition 2, still restores.

The files in `2/` are never written again. Their keys were made for this test, and protect nothing.
"""

import shutil
from pathlib import Path

from tests.hosts.operating import System

SAMPLES = Path(__file__).parent


def test_a_backup_with_an_asset_and_unread_mail(empty):
    assert empty.ok("restore", SAMPLES / "2/system.backup", "--resume")["agents"] == ["amy", "surf"]
    empty.ok("enact", "--as=amy", "--effect=amy reads forecast")
    assert empty("read", "--as=amy", "forecast").out == "rain\n"
    audit = empty.audit()
    assert audit["well_behaved"] and [a["name"] for a in audit["actions"]] == ["surf 1", "amy 1"]


def test_a_folder_of_the_first_release_is_backed_up_as_it_is(empty, tmp_path):
    old = shutil.copytree(SAMPLES / "1/system", tmp_path / "old")
    for path in (old / "agents").rglob("*"):
        path.chmod(0o700 if path.is_dir() else 0o600)
    System(empty.cli, old).ok("backup", "-o", tmp_path / "saved")
    shutil.rmtree(old)
    empty.ok("restore", tmp_path / "saved", "--resume")
    empty.ok("enact", "--as=amy", "--effect=amy reads (surf forecast)")
    assert empty("read", "--as=amy", "surf forecast").out == "rain\n"
    assert empty.audit()["well_behaved"]
