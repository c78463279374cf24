"""What users stored in version 1 of each format still opens, whole.

The files in `1/` are never written again. Their keys were made for this test, and protect nothing.
"""

import shutil
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parent / "1"


def test_traces_and_rosters(cli):
    roster = SAMPLES / "delegation-roster.json"
    good = cli("audit", SAMPLES / "delegation.jsonl", "--roster", roster, "--json").json
    assert (good["well_behaved"], good["signed"]) == (True, True)
    assert [len(good[field]) for field in ("actions", "accesses", "refusals")] == [4, 4, 1]
    bad = cli("audit", SAMPLES / "rogue.jsonl", "--json").json
    assert bad["signed"] and [a["permitted"] for a in bad["actions"]] == [True, False, False]


@pytest.mark.parametrize("name", ["delegation", "rogue"])
def test_a_seeded_scenario_gives_the_same_trace(name, sandbox_of):
    assert b"".join(sandbox_of(name).trace()) == (SAMPLES / f"{name}.jsonl").read_bytes()


@pytest.fixture
def system(tmp_path, monkeypatch):
    folder = shutil.copytree(SAMPLES / "system", tmp_path / "system")
    # Git does not keep permissions.
    for path in (folder / "agents").rglob("*"):
        path.chmod(0o700 if path.is_dir() else 0o600)
    monkeypatch.chdir(folder)


def test_keys_journals_assets_and_unread_mail(cli, system):
    assert cli("enact", "--as", "amy", "--effect", "amy reads (surf forecast)").code == 0
    assert cli("read", "--as", "amy", "surf forecast", "-o", "got").code == 0
    assert Path("got").read_bytes() == b"rain\n"
    assert cli("export", "-o", "trace").code == 0
    audit = cli("audit", "trace", "--roster", "roster.json", "--json").json
    assert audit["well_behaved"] and [a["name"] for a in audit["actions"]] == ["surf 1", "amy 1"]


def test_proposals(cli, system):
    assert cli("approve", "--as", "surf", "proposal.json", "--json").json["applied"]


def test_public_keys(cli, system, tmp_path):
    assert (
        cli("found", "amy.pub", "surf.pub", "--admin", "amy", "--dir", tmp_path / "new").code == 0
    )
