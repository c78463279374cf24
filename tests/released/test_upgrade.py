"""A system that the release with only edition 1 has made, with that release beside this one."""

import io
import os
import subprocess
import sys
import tarfile

import pytest

from tests.hosts.operating import (
    AGENTS,
    RELEASED_PERMISSIONS,
    Deployed,
    System,
    verdicts,
)
from tests.support import ROOT, Outcome, unavailable

RELEASE = "ac977e7"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return release(RELEASE, tmp_path_factory.mktemp("released"))


def release(commit, folder):
    """Runs a command of that release."""
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", commit, "impl", "spec"], capture_output=True
    )
    if archive.returncode:
        unavailable(f"this checkout has no commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
    environment = {**os.environ, "PYTHONPATH": f"{folder / 'impl'}{os.pathsep}{folder / 'spec'}"}

    def run(*arguments):
        command = [sys.executable, "-m", "justact", *map(str, arguments)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        return Outcome(done.returncode, done.stdout, done.stderr)

    run.environment = environment
    return run


def test_each_release_reads_a_large_asset_from_the_other(released, empty, tmp_path):
    new, data = empty, os.urandom(10_000_000)
    new.found("--edition=1").agree().publish(data)
    # With the holder's keys at hand, the old reader could answer itself.
    old = System(released, tmp_path / "without-the-holder")
    (old.path / "agents/surf").mkdir(parents=True)
    for name in ("roster.json", "broker.db", "agents/amy"):
        (old.path / name).symlink_to(new.path / name)
    for reader, environment in [(new, released.environment), (old, None)]:
        with new.start("serve", "--as=surf", env=environment) as holder:
            try:
                assert holder.stdout.readline() and reader.read() == data
            finally:
                holder.terminate()
            assert b"amy reads scans" in holder.stderr.read()
    assert new.refusals("surf") == new.refusals("amy") == []


def test_a_system_over_nats_works_unchanged_and_moves_to_guarded_servers(
    released, empty, make_servers, tmp_path
):
    old, new, roster = System(released, empty.path), empty, empty.path / "roster.json"
    users = [{"user": "founder", "password": "x"}]
    users += [{"user": "member", "password": "x", "permissions": RELEASED_PERMISSIONS}]
    options = {"accounts": None, "authorization": {"users": users}}
    with make_servers(tmp_path / "old", count=1, **options) as servers:
        url = servers.urls[0].replace("//", "//{}:x@")
        old.found("--nats", url.format("founder")).ok(
            "join", roster, "--nats", url.format("member")
        )
        stored = (new.path / "broker.json").read_bytes()
        old.state("amy", "first.slick", "hello.")
        new.agree().publish().ok("enact", "--as=bob", "first.slick")
        assert new.read() == old.read() == b"scans of berty"
        new.ok("join", roster, "--nats", url.format("member"))
        assert (new.path / "broker.json").read_bytes() == stored
        (head,) = {new.ok("status", "--as", agent)["head"] for agent in AGENTS}
    with Deployed(tmp_path / "new") as deployed:
        new.ok("join", roster, *deployed.flags("founder", "surf"), "--restore-from=surf")
        assert new.ok("status", "--as=surf")["head"] == head
        new.ok("join", roster, *deployed.flags(*AGENTS))
        new.state("amy", "second.slick", "again.")
        new.ok("enact", "--as=bob", "second.slick")
        assert new.read() == b"scans of berty" and new.audit()["well_behaved"]


def test_it_works_unchanged_upgrades_and_takes_back(released, empty):
    old, new = System(released, empty.path), empty
    old.found().agree().publish()
    new.read()
    new.state("amy", "note.slick", "hello.")
    new.ok("enact", "--as=bob", "note.slick")
    old.read()
    before = new.export()
    assert verdicts(old.audit(before)) == verdicts(new.audit(before)) != {}
    before = before.rename(new.path / "before.jsonl")
    old.ok("status", "--as=bob")

    new.ok("roster", "--as=consortium", "--edition=2")
    new.read()
    new.ok("withdraw", "--as=surf", "own.slick")
    assert "was withdrawn" in new("read", "--as=amy", "scans").err
    after = new.export("amy", "surf")
    for report in (new.audit(after), new.audit(before, after)):
        assert report["well_behaved"] and report["edition"] == 2
        assert verdicts(report) == verdicts(new.audit(before))
    assert "upgrade justact" in old("status", "--as=amy").err
    assert "upgrade justact" in released("audit", after).err

    # A node that is still on that release takes the upgrade for junk, and so leaves the history.
    backup = (new.path / "agents/bob/journal.db").read_bytes()
    assert old.ok("status", "--as=bob")["position"] == new.ok("status", "--as=amy")["position"]
    old.state("bob", "late.slick", "late.")
    status = new("status", "--as=amy", "--json")
    assert (status.code, status.json["diverged"]) == (1, ["bob"])
    assert "late.slick" not in [row["name"] for row in status.json["statements"]]
    report = new.audit(new.export("amy"), old.export("bob"))
    assert {(f["kind"], *f["blames"]) for f in report["findings"]} == {("fork",)}
    assert "a change that counts" in new("status", "--as=bob").err
    (new.path / "agents/bob/journal.db").write_bytes(backup)
    assert new.ok("enact", "--as=bob")["permitted"]
