"""What a restored agent does, and what audits make of its traces from before and after."""

import shutil
from datetime import UTC, datetime, timedelta

import pytest

import justact
from tests.hosts.operating import AGENTS, AGREEMENT, Deployed, System, nats_flags

DUTY = "Reader must (erase Asset) by (30 days) if Reader reads Asset."
READ = ("read", "--as=amy", "scans")


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "saved"


def export(system, path, *agents):
    return system.export(*agents).rename(path)


def blames(system, *traces, days=0):
    at = datetime.now(UTC) + timedelta(days=days)
    findings = justact.audit(traces, system.path / "roster.json", at=at).findings
    return sorted({(finding.kind, *finding.blames) for finding in findings})


def lose(system, agent=None):
    shutil.rmtree(system.path / "agents" / agent if agent else system.path)


def go_on(system, saved, tmp_path):
    """After a backup, Amy reads, and SURF takes its leave back. Returns a trace of that."""
    system.publish().ok("backup", "-o", saved)
    system.read()
    system.ok("enact", "--as=amy")
    system.ok("withdraw", "--as=surf", "own.slick")
    return export(system, tmp_path / "later.jsonl")


def test_a_rewound_ledger_is_held_until_a_trace_brings_it_up_to_date(folder, saved, tmp_path):
    later = go_on(folder, saved, tmp_path)
    lose(folder)
    assert folder.ok("restore", saved)["held"]
    for command in (READ, ("enact", "--as=bob"), ("serve", "--as=surf"), ("status", "--as=amy")):
        outcome = folder(*command)
        assert outcome.code == 1 and "restore --resume" in outcome.err
    assert folder("backup", "-o", saved).code == 2
    assert blames(folder, later, folder.export()) == []

    assert not folder.ok("restore", "--resume", "--trace", later)["held"]
    assert "was withdrawn" in folder(*READ).err
    assert folder.ok("enact", "--as=amy")["name"] == "amy 3"
    assert folder.audit()["well_behaved"] and blames(folder, later, folder.export()) == []


def test_to_resume_without_the_latest_trace_is_what_the_hold_prevents(folder, saved, tmp_path):
    later = go_on(folder, saved, tmp_path)
    lose(folder)
    folder.ok("restore", saved, "--resume")
    assert folder.read() == b"scans of berty"
    folder.ok("enact", "--as=amy")
    assert ("two-histories", "amy") in blames(folder, later, folder.export())
    # Nor can a trace of one branch continue a backup of the other.
    folder.ok("backup", "-o", saved)
    outcome = folder.cli("restore", saved, "--dir", tmp_path / "new", "--trace", later)
    assert outcome.code == 2 and "another ledger" in outcome.err
    assert not (tmp_path / "new").exists()


def test_a_trace_that_is_not_whole_is_not_used(folder, saved, tmp_path):
    later = go_on(folder, saved, tmp_path)
    later.write_text("".join(later.read_text().splitlines(True)[:-1]))
    outcome = folder.cli("restore", saved, "--dir", tmp_path / "new", "--trace", later)
    assert outcome.code == 2 and "without its seal" in outcome.err
    assert not (tmp_path / "new").exists()


def test_a_copy_follows_its_original_and_cannot_fork_it(folder, saved, tmp_path):
    folder.publish().ok("backup", "-o", saved)
    copy = System(folder.cli, tmp_path / "copy")
    assert copy.ok("restore", saved)["original"] == str(folder.path)
    assert copy.read() == b"scans of berty"
    assert copy("enact", "--as=amy").code == 1 and copy("restore", "--resume").code == 2
    folder.ok("withdraw", "--as=surf", "own.slick")
    assert "was withdrawn" in copy(*READ).err
    later = export(folder, tmp_path / "later.jsonl")
    lose(folder)
    assert "restore --resume" in copy(*READ).err
    copy.ok("restore", "--resume")
    assert copy.ok("enact", "--as=amy")["name"] == "amy 2"
    assert blames(copy, later, copy.export()) == []


def test_a_lost_ledger_comes_back_from_the_backup_and_the_journals(folder, saved, tmp_path):
    later = go_on(folder, saved, tmp_path)
    (folder.path / "broker.db").unlink()
    assert "--ledger" in folder(*READ).err
    folder.ok("restore", saved, "--ledger")
    assert "was withdrawn" in folder(*READ).err
    assert folder.ok("enact", "--as=amy")["name"] == "amy 3"
    assert blames(folder, later, folder.export()) == []


def test_one_agent_catches_up_with_a_ledger_that_went_on(system, saved, tmp_path):
    later = go_on(system, saved, tmp_path)
    lose(system, "surf"), lose(system, "amy")
    told = system.ok("restore", saved, "--as=amy", "--as=surf")
    assert [agent["lost_actions"] for agent in told["recovered"]] == [["amy 2"], []]
    assert "was withdrawn" in system(*READ).err
    system.ok("enact", "--as=amy"), system.ok("enact", "--as=surf")
    assert blames(system, later, system.export()) == []
    assert system.audit(later, system.export())["well_behaved"]


def test_without_its_servers_a_restored_agent_waits(empty, make_servers, saved, tmp_path):
    with make_servers(tmp_path / "servers", 1) as servers:
        later = go_on(empty.found(*nats_flags(servers)).agree(), saved, tmp_path)
        lose(empty)
        servers.kill(0)
        outcome = empty("restore", saved, "--timeout=0.1")
        assert outcome.code == 3 and "restore --resume" in outcome.err
        assert servers.start(0)
        assert "has yet to catch up" in empty("enact", "--as=amy").err
        empty.ok("restore", "--resume")
        assert "was withdrawn" in empty(*READ).err
        empty.ok("enact", "--as=amy")
        assert blames(empty, later, empty.export()) == []


@pytest.mark.parametrize(("sent", "lost"), [(2, 0), (5, 5)])
def test_mail_comes_again_or_is_counted_as_lost(
    empty, make_servers, saved, tmp_path, monkeypatch, sent, lost
):
    """This mailbox holds eight letters from a sender, so Amy empties it after reading five."""
    monkeypatch.setattr("justact.hosts.nats.streams._LEAST_LETTERS", 1)
    with Deployed(tmp_path / "small", 1, "--storage=320MB") as small:
        empty.found(*small.flags("founder", *AGENTS)).agree().ok("backup", "-o", saved)
        for number in range(sent):
            empty.state("surf", f"s{number}.slick", f"p {number}.", "--to=amy")
        assert f"s{sent - 1}.slick" in empty("status", "--as=amy").out
        lose(empty, "amy")
        told = empty("restore", saved, "--as=amy").out
        assert (f"amy has lost {lost} of its letters" in told) == bool(lost)
        assert empty.ok("restore", "--resume", "--as=amy")["recovered"][0]["lost_letters"] == lost
        assert ("s0.slick" in empty("status", "--as=amy").out) == (not lost)
        empty.ok("gossip", "--as=surf", "s0.slick", "--to=amy")
        assert "s0.slick" in empty("status", "--as=amy").out


def test_a_lost_action_is_named_and_its_duty_can_still_be_met(folder, saved, tmp_path):
    folder.ok("agree", "--as=consortium", folder.file("duty.slick", AGREEMENT + DUTY))
    folder.ok("backup", "-o", saved)
    later = export(folder.publish(), tmp_path / "later.jsonl", "surf", "bob")
    lose(folder, "amy")
    assert "amy has lost amy 1, whose duties" in folder("restore", saved, "--as=amy").out
    assert blames(folder, later, folder.export("amy"), days=31) == [("overdue-duty", "amy")]
    assert "amy has lost amy 1" in folder("duties", "--as=amy").err
    folder.ok("restore", "--resume", "--as=amy", "--trace", later)
    assert folder("duties", "--as=amy").err == ""
    assert [duty["status"] for duty in folder.ok("duties", "--as=amy")["duties"]] == ["open"]
    folder.ok("erase", "--as=amy", "scans")
    assert blames(folder, later, folder.export(), days=31) == []


@pytest.mark.parametrize("shown_by", ["the ledger", "a trace", "the folder", "nothing"])
def test_an_erased_asset_does_not_come_back_unnoticed(folder, saved, tmp_path, shown_by):
    if shown_by == "the ledger":
        duty = "Agent must (erase Asset) by (30 days) if Agent writes Asset."
        folder.ok("agree", "--as=consortium", folder.file("duty.slick", AGREEMENT + duty))
    folder.publish().ok("backup", "-o", saved)
    folder.ok("erase", "--as=surf", "scans")
    later = export(folder, tmp_path / "later.jsonl")
    if shown_by == "the folder":
        (folder.path / "agents/surf/journal.db").unlink()
    else:
        lose(folder, "surf")
    flags = ["--trace", later] * (shown_by == "a trace")
    (told,) = folder.ok("restore", saved, "--as=surf", *flags)["recovered"]
    field = {"the folder": "missing", "nothing": "holds"}.get(shown_by, "erased")
    assert [key for key in ("holds", "erased", "missing") if told[key] == ["scans"]] == [field]
    back = shown_by == "nothing"
    assert any(folder.path.glob("agents/surf/*/*")) == back and folder(*READ).code == (not back)
    assert blames(folder, later, folder.export(), days=31) == []


def test_newer_keys_and_assets_are_kept_and_a_trace_brings_them_back(folder, saved, tmp_path):
    folder.publish().ok("backup", "-o", saved)
    folder.ok("write", "--as=surf", "scans", folder.file("scans", "newer"))
    folder.ok("keys", "surf", "--new")
    folder.ok("roster", "--as=consortium", "--rotate", folder.path / "surf.pub")
    later = export(folder, tmp_path / "later.jsonl")
    for flags, aside, served in [
        ([], [b"newer"], ""),
        (["--trace", later], [], "newer"),
    ]:
        (folder.path / "agents/surf/journal.db").unlink()
        (told,) = folder.ok("restore", saved, "--as=surf", *flags)["recovered"]
        assert (told["lost_writes"], told["unlisted"]) == (len(aside), None)
        assert [path.read_bytes() for path in folder.path.glob("*/surf/set-aside/*")] == aside
        outcome = folder("read", "--as=amy", "scans")
        assert (outcome.out, "lost a later write" in outcome.err) == (served, not served)
        assert blames(folder, later, folder.export()) == []
    lose(folder, "surf")
    assert "the roster lists another key" in folder("restore", saved, "--as=surf").out


@pytest.mark.parametrize("tracer", ["surf", "amy"])
def test_a_vouching_does_not_outlive_its_grounds(folder, saved, tmp_path, tracer):
    """Only its author's trace has the grounds. Without them, it is withdrawn at once."""
    folder.publish().ok("backup", "-o", saved)
    folder.state("bob", "consent.slick", "berty consents.", "--to=surf")
    folder.ok("vouch", "--as=surf", "berty consents", "consent.slick", "--name=vouching")
    later = export(folder, tmp_path / "later.jsonl", tracer)
    lose(folder, "surf")
    folder.ok("restore", saved, "--as=surf", "--trace", later)

    def counts():
        folder.ok("status", "--as=surf")
        seen = folder.ok("status", "--as=amy", "--all")["statements"]
        return next(row["counts"] for row in seen if row["name"] == "vouching")

    assert counts() == (tracer == "surf")
    folder.ok("withdraw", "--as=bob", "consent.slick")
    assert not counts()
    assert blames(folder, later, folder.export()) == []
