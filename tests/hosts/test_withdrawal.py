"""Edition 2 through the commands, in a folder and over NATS."""

import pytest

import justact
from justact.node.dataplane import PIECE_BYTES
from tests.hosts.operating import AGREEMENT, PATIENCE

READ = ("read", "--as=amy", "scans")


def sharing(system):
    system.state("surf", "own.slick", "surf owns scans.")
    system.ok("enact", "--as=surf", "own.slick")
    system.ok("write", "--as=surf", "scans", system.file("scans", bytes(3 * PIECE_BYTES)))
    leave = system.state("surf", "leave.slick", "amy may read scans.", "--to=amy")
    system.ok("enact", "--as=amy", "--effect=amy reads scans")
    return leave["id"]


def test_a_withdrawal_ends_access_and_shows_everywhere(system):
    leave = sharing(system)
    system.read()
    assert system("withdraw", "--as=amy", leave).code == 1
    assert [row["id"] for row in system.ok("withdraw", "--as=surf", leave)["messages"]] == [leave]
    for flags in ([], ["--force"]):
        outcome = system(*READ, *flags)
        assert outcome.code == 1 and "leave.slick by surf was withdrawn" in outcome.err
    assert system("enact", "--as=amy", "--effect=amy reads scans").code == 1
    status = system.ok("status", "--as=amy")
    assert [row["withdrawn"] for row in status["statements"]] == [False, False, True]
    assert (status["actions"][-1]["permitted"], status["actions"][-1]["stands"]) == (True, False)
    assert status["withdrawals"][0]["statements"] == ["leave.slick"]
    assert "an unseen statement or consent by surf" in system("status", "--as=bob").out
    report = system.audit()
    assert report["well_behaved"] and report["withdrawals"] == status["withdrawals"]
    assert [row["word_of"] for row in report["refusals"] if row["by"] == "surf"] == [None]


def test_a_withdrawal_stops_a_read_that_is_under_way(system):
    leave = sharing(system)
    system.serve("surf")
    amy, surf = (justact.Agent(name, system.path, timeout=PATIENCE) for name in ("amy", "surf"))
    arrived = []

    def withdraw_after_a_piece(size):
        # Only once: a command takes surf off the line, just when amy would ask again.
        if size and not any(arrived):
            surf.withdraw(leave)
        arrived.append(size)

    with pytest.raises(justact.RefusedError, match=r"from surf: .* was withdrawn"):
        amy.read("scans", progress=withdraw_after_a_piece)
    assert 0 < max(arrived) < 3 * PIECE_BYTES and system.audit()["well_behaved"]
    assert list((system.path / "agents/amy/assets").iterdir()) == []


def test_replacing_and_stating_again_revive_no_action(folder):
    leave = sharing(folder)
    for text, flags in [("p X.", []), ("p.", ["--to=nobody"]), ("dose 0.75.", [])]:
        file = folder.file("new.slick", text)
        assert folder("state", "--as=surf", file, "--replace", leave, *flags).code == 2
    folder.read()
    assert folder.state("surf", "leave.slick", "amy may read scans.", "--replace", leave)["signed"]
    assert folder(*READ).code == 1
    folder.ok("enact", "--as=amy", "--effect=amy reads scans")
    folder.read()


def test_every_copy_goes_also_one_that_only_a_peer_has_kept(folder):
    leave = sharing(folder)
    folder.ok("forget", "--as=surf", leave)
    folder.state("surf", "other.slick", "amy  may read scans.", "--to=amy")
    for file in (folder.path / "agents/surf").glob("journal.db*"):
        file.unlink()
    folder.ok("restore", "--anew", "--as=surf")
    assert folder("withdraw", "--as=surf", folder.path / "leave.slick").code == 2
    folder.ok("gossip", "--as=amy", folder.path / "leave.slick", "--action=amy 1", "--to=surf")
    folder.ok("withdraw", "--as=surf", folder.path / "leave.slick")
    assert folder("enact", "--as=amy", "--effect=amy reads scans").code == 1


def test_a_replaced_agreement_and_a_draft_grant_nothing(folder):
    sharing(folder)
    folder.ok("agree", "--as=consortium", folder.file("strict.slick", "nothing is allowed."))
    assert "no longer agreed" in folder(*READ).err
    draft = folder.file("draft.slick", "amy reads scans.")
    folder.ok("agree", "--as=consortium", draft, "--proposal", folder.path / "p.json")
    folder.ok("gossip", "--as=consortium", draft)
    for extra in ("agreement.slick", "draft.slick"):
        outcome = folder("enact", "--as=amy", extra, "own.slick", "leave.slick")
        assert outcome.code == 1 and f"{extra} by consortium is not agreed" in outcome.err
    assert "it is agreed" in folder("withdraw", "--as=consortium", "strict.slick").err


def test_no_key_speaks_for_the_office(empty):
    empty.found("--office=consortium", agents=("amy", "surf"), administrators=("amy", "surf"))
    proposal = empty.path / "p.json"
    empty.ok("agree", "--as=amy", empty.file("a.slick", AGREEMENT), "--proposal", proposal)
    assert empty.ok("approve", "--as=surf", proposal)["agreements"][0]["author"] == "consortium"
    sharing(empty)
    empty.read()
    empty.ok("keys", "consortium")
    adding = ["roster", "--as=amy", "--add", empty.path / "consortium.pub", "--proposal", proposal]
    assert empty(*adding).code == empty(*adding, "--office=board").code == 2


def test_a_former_agents_name_can_become_the_office(folder):
    sharing(folder)
    folder.state("consortium", "grant.slick", "bob reads scans.")
    folder.ok("enact", "--as=bob", "grant.slick")
    folder.ok(
        "roster", "--as=consortium", "--remove=consortium", "--office=consortium", "--admin=surf"
    )
    assert folder("read", "--as=bob", "scans").code == 1
    folder.read()


def test_bounds_only_rise_and_an_upgrade_stays(folder):
    assert folder.ok("roster", "--as=consortium", "--max-facts=40000")["applied"]
    assert folder.ok("roster")["bounds"]["facts"] == 40_000
    for flag in ("--max-facts=39999", "--max-depth=9999", "--edition=1"):
        assert folder("roster", "--as=consortium", flag).code == 2


def test_readers_go_to_the_latest_write_of_a_member(folder):
    folder.publish(b"surf's")
    folder.state("bob", "b.slick", "bob owns scans.")
    folder.ok("enact", "--as=bob", "b.slick")
    for agent in ("bob", "surf", "bob"):
        folder.ok("write", "--as", agent, "scans", folder.file("scans", f"{agent}'s"))
        assert folder.read() == f"{agent}'s".encode()
    folder.ok("roster", "--as=consortium", "--remove=bob")
    assert folder.read() == b"surf's"


def test_a_slip_is_signed_only_by_force(folder):
    file = folder.file("slip.slick", "amy reads scan.dcm if amy is cleared.")
    for command in (["state", "--as=amy"], ["agree", "--as=consortium"]):
        outcome = folder(*command, file, "--json")
        assert (outcome.code, outcome.json["line"]) == (2, 1) and "--force" in outcome.err
        assert folder(*command, file, "--force").code == 0


def test_a_refused_enactment_keeps_its_errors(folder):
    folder.state("amy", "bad.slick", "error (no purpose). error if error _.")
    assert folder("enact", "--as=amy", "bad.slick").code == 1
    assert folder.audit()["refusals"][0]["errors"] == [["error", ["no", "purpose"]]]


def test_edition_1_says_how_to_upgrade_and_what_it_lacks(empty):
    leave = sharing(empty.found("--edition=1").agree())
    timed = empty.file("timed.slick", "p if { now < 2999-01-01 }.")
    for command in (["withdraw", leave], ["state", timed], ["roster", "--office=board"]):
        outcome = empty(*command, "--as=surf")
        assert outcome.code == 2 and "roster --edition 2" in outcome.err
    assert empty("state", "--as=amy", empty.file("slip.slick", "dose 0.75.")).code == 0
    assert "can be taken back" in empty("status", "--as=amy").out
    assert empty.ok("status", "--as=amy")["edition"] == empty.audit()["edition"] == 1


def test_showing_a_proposal_compares_it(folder):
    sharing(folder)
    strict = folder.file("strict.slick", AGREEMENT + "error if actor amy.")
    folder.ok("agree", "--as=consortium", strict, "--proposal", folder.path / "p")
    shown = folder("approve", "--as=surf", folder.path / "p", "--show")
    assert shown.code == 0 and "lost: amy reads scans" in shown.out
    assert folder.ok("approve", "--as=surf", folder.path / "p", "--show")["comparison"]["changed"]
