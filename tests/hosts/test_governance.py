"""Approvals, and changes of the roster."""

import json

import pytest

from tests.hosts.operating import AGREEMENT, verdicts


@pytest.fixture
def council(empty):
    """Any two of three administrators decide."""
    empty.found(administrators=["amy", "bob", "surf"])
    file = empty.path / "proposal.json"
    empty.ok("agree", "--as=consortium", empty.file("a.slick", AGREEMENT), "--proposal", file)
    return empty, file


def test_a_proposal_gathers_signatures_until_it_has_enough(council):
    system, file = council
    assert "  | error if Author says" in system("approve", file, "--as=amy", "--show").out
    for _ in range(2):
        first = system.ok("approve", file, "--as=amy")
        assert (first["applied"], first["approvals"]) == (False, ["amy"])
    assert system("approve", file, "--as=consortium").code == 1
    assert system.ok("status", "--as=surf")["agreements"] == []
    assert system.ok("approve", file, "--as=bob")["applied"]
    assert system.ok("enact", "--as=surf")["basis"]["author"] == "consortium"
    again = system("approve", file, "--as=surf")
    assert again.code == 1 and "out of date" in again.err


def test_too_few_signatures_are_refused_and_recorded(council):
    system, _ = council
    outcome = system("agree", "--as=amy", "--none")
    assert outcome.code == 1 and "--proposal" in outcome.err
    assert "1 of the 2" in system.audit()["refusals"][0]["reason"]


@pytest.mark.parametrize(
    ("edit", "code", "cause"),
    [
        (lambda p: p["texts"][0].update(text="harmless."), 2, "texts are not those"),
        (lambda p: p.update(system="0" * 64), 2, "another system"),
        (lambda p: p["change"].update(serial=7), 1, "out of date"),
    ],
)
def test_nobody_signs_an_edited_proposal(council, edit, code, cause):
    system, file = council
    proposal = json.loads(file.read_text())
    edit(proposal)
    file.write_text(json.dumps(proposal))
    outcome = system("approve", file, "--as=amy")
    assert outcome.code == code and cause in outcome.err
    assert json.loads(file.read_text()) == proposal


def rekey(system, agent, *flags):
    system.ok("keys", agent, "--new")
    system.ok("roster", "--as=consortium", "--rotate", system.path / f"{agent}.pub", *flags)


def test_a_rotated_key_keeps_its_statements_and_its_mail(system):
    system.publish().serve("surf")
    system.state("amy", "early.slick", "sent before.", "--to=bob")
    rekey(system, "bob")
    rekey(system, "surf")
    assert system.ok("enact", "--as=bob", "early.slick", "own.slick")["permitted"]
    assert system.read() == b"scans of berty"
    assert system.audit()["well_behaved"]


def test_a_revoked_key_sources_nothing_until_its_author_signs_again(system):
    system.publish().ok("status", "--as=bob")
    rekey(system, "surf", "--revoke=surf")
    assert "not sourced" in system("enact", "--as=amy", "own.slick").err
    assert system("enact", "--as=amy", "--effect=amy reads scans").code == 1
    assert system("enact", "--as=amy", "own.slick", "--force").code == 1
    assert system.ok("state", "--as=surf", system.path / "own.slick")["signed"]
    system.ok("enact", "--as=amy", "own.slick")
    assert "revoked key of surf" in system("read", "--as=amy", "scans", "--action=amy 1").err
    assert system.read() == b"scans of berty"
    expected = {"surf 1": True, "amy 1": True, "amy 2": False, "amy 3": True}
    report = system.audit()
    assert verdicts(report) == expected and report["signed"]
    assert verdicts(system.audit(system.export("bob"))) == expected


def test_unread_mail_is_refused_once_its_key_is_revoked(folder):
    rekey(folder.publish(), "surf", "--revoke=surf")
    assert "it is signed with a revoked key of surf" in folder.refusals("bob")


def test_an_agreement_under_a_revoked_key_must_be_agreed_again(folder):
    rekey(folder, "consortium", "--revoke=consortium")
    assert "signature that counts" in folder("enact", "--as=amy").err
    assert folder.agree().ok("enact", "--as=amy")["permitted"]


def test_one_retired_key_can_be_revoked_later(folder):
    rekey(folder.publish(), "surf")
    (surf,) = [agent for agent in folder.ok("roster")["agents"] if agent["name"] == "surf"]
    (retired,) = [key for key, state in surf["keys"].items() if state == "retired"]
    folder.ok("roster", "--as=consortium", "--revoke", retired[:16])
    assert folder("enact", "--as=amy", "own.slick").code == 1
    assert folder.ok("enact", "--as=surf")["permitted"]


def test_an_added_agent_can_act_and_a_removed_one_cannot(system):
    system.publish().ok("keys", "dan")
    assert "not on the roster" in system("enact", "--as=dan").err
    system.ok("roster", "--as=consortium", "--add", system.path / "dan.pub", "--remove=amy")
    assert system.ok("enact", "--as=dan")["permitted"]
    for command in (["enact"], ["read", "scans"]):
        outcome = system(*command, "--as=amy")
        assert outcome.code == 1 and "not on the roster" in outcome.err
    report = system.audit()
    assert verdicts(report) == {"surf 1": True, "amy 1": True, "dan 1": True}
    assert report["well_behaved"] and "amy" in report["witnesses"]


def test_an_agent_with_only_revoked_keys_cannot_seal(folder):
    earlier = folder.publish().export("amy").rename(folder.path / "earlier.jsonl")
    folder.ok("roster", "--as=consortium", "--revoke=amy")
    assert "revoked" in folder("enact", "--as=amy").err
    alone = folder("export", "--as=amy", "-o", folder.path / "late.jsonl")
    assert alone.code == 1 and "revoked" in alone.err
    assert "amy" not in folder.audit()["witnesses"]
    report = folder.audit(earlier, folder.export())
    assert report["well_behaved"] and "amy" in report["witnesses"]


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        (["--as=amy", "--remove=bob"], 1, "not an administrator"),
        (["--remove=dan"], 2, "not on the roster"),
        (["--remove=consortium"], 2, "threshold"),
        (["--threshold=2"], 2, "threshold"),
        (["--threshold=1"], 2, "nothing"),
        (["--add=amy.pub"], 2, "--rotate"),
        (["--rotate=amy.pub"], 2, "--new"),
        (["--revoke=abc"], 2, "neither"),
    ],
)
def test_a_senseless_change_is_refused(folder, monkeypatch, flags, code, cause):
    monkeypatch.chdir(folder.path)
    before = folder.ok("roster")
    outcome = folder("roster", "--as=consortium", *flags)
    assert outcome.code == code and cause in outcome.err
    assert folder.ok("roster") == before
