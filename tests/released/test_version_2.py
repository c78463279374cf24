"""What a system of edition 2 stored still opens, whole: its folder, traces, evidence and backup.

The files in `2/` are never written again. Their keys were made for this test, and protect nothing.
"""

import shutil
from pathlib import Path

import pytest

from tests.hosts.operating import System

SAMPLES = Path(__file__).parent
ROSTER = SAMPLES / "2/system/roster.json"


def copy_of(sample, folder):
    """Git does not keep permissions."""
    shutil.copytree(SAMPLES / sample, folder)
    for path in (folder / "agents").rglob("*"):
        path.chmod(0o700 if path.is_dir() else 0o600)
    return folder


def audit_of(cli, sample):
    return cli("audit", SAMPLES / sample, "--roster", ROSTER, "--json").json


def blames(audit):
    return [(finding["kind"], finding["blames"]) for finding in audit["findings"]]


def test_a_trace(cli):
    audit = audit_of(cli, "2/trace.jsonl")
    assert (audit["signed"], audit["edition"]) == (True, 2)
    assert [action["permitted"] for action in audit["actions"]] == [True, True, False]
    assert [access["justified"] for access in audit["accesses"]] == [True] * 3
    assert [duty["status"] for duty in audit["duties"]] == ["met"]
    assert [each["grounded"] for each in audit["vouched"]] == [True]
    assert blames(audit) == [("prohibited-action", ["amy"])]


def test_a_trace_for_another_agent(cli):
    audit = audit_of(cli, "2/for-amy.jsonl")
    assert audit["signed"] and [each["grounded"] for each in audit["vouched"]] == [None]


def test_evidence(cli):
    assert blames(audit_of(cli, "2/evidence.jsonl")) == [("prohibited-action", ["amy"])]


@pytest.fixture
def system(cli, tmp_path):
    return System(cli, copy_of("2/system", tmp_path / "system"))


def test_journals_keep_withdrawals_and_vouchings(system):
    refused = system("enact", "--as=amy", "--effect=amy reads (surf tides)")
    assert refused.code == 1
    system.ok("enact", "--as=amy", "--effect=amy reads (surf forecast)")
    assert system("read", "--as=amy", "surf forecast").out == "rain\n"
    system.ok("withdraw", "--as=surf", "grounds.slick")
    assert system("read", "--as=amy", "surf forecast").code == 1


def test_a_proposal(system, tmp_path):
    assert system.ok("approve", "--as=surf", tmp_path / "system/proposal.json")["applied"]


def test_a_backup_with_an_asset_and_unread_mail(empty):
    assert empty.ok("restore", SAMPLES / "2/system.backup", "--resume")["agents"] == ["amy", "surf"]
    empty.ok("enact", "--as=amy", "--effect=amy reads forecast")
    assert empty("read", "--as=amy", "forecast").out == "rain\n"
    audit = empty.audit()
    assert audit["well_behaved"] and [a["name"] for a in audit["actions"]] == ["surf 1", "amy 1"]


def test_a_folder_of_the_first_release_is_backed_up_as_it_is(empty, tmp_path):
    old = copy_of("1/system", tmp_path / "old")
    System(empty.cli, old).ok("backup", "-o", tmp_path / "saved")
    shutil.rmtree(old)
    empty.ok("restore", tmp_path / "saved", "--resume")
    empty.ok("enact", "--as=amy", "--effect=amy reads (surf forecast)")
    assert empty("read", "--as=amy", "surf forecast").out == "rain\n"
    assert empty.audit()["well_behaved"]
