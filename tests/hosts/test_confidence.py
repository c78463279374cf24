"""Duties, confidential statements and vouching through the commands."""

import os

import pytest

import justact
from justact.node.dataplane import PIECE_BYTES
from tests.hosts.operating import verdicts

SECRET = "amy may read scans. berty is ill."


def files_of(system, agent):
    return b"".join(
        p.read_bytes() for p in (system.path / "agents" / agent).rglob("*") if p.is_file()
    )


def hold(system, contents=b"rows"):
    system.state("surf", "own.slick", "surf owns scans.")
    system.ok("enact", "--as=surf", "own.slick")
    system.ok("write", "--as=surf", "scans", system.file("scans", contents))


def test_erasing_leaves_the_bytes_in_no_file_of_the_node(system):
    first, second = os.urandom(2 * PIECE_BYTES), os.urandom(100)
    hold(system, first)
    system.state("surf", "leave.slick", "amy may read scans. amy must (erase scans) by (30 days).")
    action = system.ok("enact", "--as=amy", "--effect=amy reads scans")
    assert [duty["deed"] for duty in action["duties"]] == [["erase", "scans"]]
    with system.host("amy") as amy, system.host("surf") as surf:
        amy.is_service = True
        ticket = amy.node.reads.start("scans", "amy 1")  # as a script reads, which keeps a copy
        while not amy.node.tickets.is_settled(ticket):
            for host in (amy, surf):
                host.turn()
                host.channel.wait(0.01)
    (system.path / "agents/amy/assets/draft-of-a-crash").write_bytes(first)
    system.ok("write", "--as=surf", "scans", system.file("scans", second))
    assert first[:64] in files_of(system, "amy") and first[:64] in files_of(system, "surf")
    assert [duty["status"] for duty in system.ok("duties", "--as=amy")["duties"]] == ["open"]
    assert [duty["status"] for duty in system.ok("erase", "--as=amy", "scans")["duties"]] == ["met"]
    assert system.ok("erase", "--as=surf", "scans")["duties"] == []
    left = files_of(system, "amy") + files_of(system, "surf")
    assert not any(piece in left for piece in (first[:64], first[-64:], second))
    assert "declared scans erased" in system("read", "--as=amy", "scans").err
    report = system.audit()
    assert report["well_behaved"] and report["duties"][0]["word_of"] == "amy"


def test_erasing_destroys_no_other_asset_and_mistakes_are_refused(folder):
    hold(folder)
    folder.ok("enact", "--as=surf", folder.state("surf", "o.slick", "surf owns copy.")["id"])
    folder.ok("write", "--as=surf", "copy", folder.path / "scans")
    assert "same contents as copy" in folder("erase", "--as=surf", "scans").err
    assert (
        folder("erase", "--as=surf", "scnas").code == folder("fulfil", "--as=surf", "pay").code == 1
    )
    assert b"rows" in files_of(folder, "surf")
    folder.ok("erase", "--as=surf", "scans", "copy")
    assert folder.ok("status", "--as=surf")["assets"] == []


def test_an_agent_who_was_removed_can_still_erase(folder):
    hold(folder)
    duty = folder.state("surf", "d", "surf must (erase scans) by (1 day).")["id"]
    folder.ok("enact", "--as=surf", duty)
    folder.ok("roster", "--as=consortium", "--remove=surf")
    outcome = folder("erase", "--as=surf", "scans")
    assert outcome.code == 0 and "cannot tell the ledger" in outcome.err
    assert not any((folder.path / "agents/surf/assets").iterdir())
    assert [duty["status"] for duty in folder.ok("duties", "--as=surf")["duties"]] == ["open"]


def test_an_export_for_an_outsider_quotes_no_deed_of_a_confidential_statement(folder):
    hold(folder)
    text = "amy may read scans. amy must (phone berty) by 2020-01-01."
    secret = folder.state("surf", "secret.slick", text, "--only=amy")["id"]
    assert "phone berty" in folder("enact", "--as=amy", secret, "own.slick").err
    folder.ok("enact", "--as=amy", secret, "own.slick", "--force")
    assert "phone berty" in folder("read", "--as=amy", "scans").err
    assert "from surf" in folder("read", "--as=amy", "scans", "--force").err
    trace = folder.path / "t"
    folder.ok("export", "--as=amy", "--for=bob", "-o", trace)
    assert "berty" not in trace.read_text() and folder.audit(trace)["signed"]


def test_a_report_shows_whom_a_statement_is_for(folder):
    folder.state("surf", "secret.slick", SECRET, "--only=amy")
    folder.cli("report", folder.export("surf"), "-o", page := folder.path / "page.html")
    assert "surf stated secret.slick, only for amy" in page.read_text()


def test_an_audit_finds_an_unmet_duty_only_at_a_time_that_is_given(folder):
    folder.ok("enact", "--as=amy", folder.state("amy", "d", "amy must pay by 2200-01-01.")["id"])
    trace = folder.export()
    times = [[], ["--at=now"], ["--at=2200-01-01"], ["--at=soon"]]
    assert [folder.cli("audit", trace, *at).code for at in times] == [0, 0, 1, 2]
    assert folder.ok("fulfil", "--as=amy", "pay")["duties"][0]["status"] == "met"
    assert folder.cli("audit", folder.export(), "--at=2200-01-01").code == 0


def test_no_command_takes_a_confidential_statement_outside_its_audience(system):
    hold(system)
    stated = system.state("bob", "secret.slick", SECRET, "--only=amy")
    assert (stated["to"], stated["only"]) == (["amy"], ["amy", "bob"])
    system.state("surf", "leave.slick", "amy may read scans.")
    system.state("amy", "notes.slick", "amy owns notes.")
    system.ok("enact", "--as=amy", "secret.slick", "leave.slick", "own.slick", "notes.slick")
    file = system.path / "scans"
    for command in (
        ["gossip", "secret.slick"],
        ["gossip", "--action=amy 1", "--to=surf"],
        ["enact", "secret.slick", "--to=surf"],
        ["write", "notes", file, "--to=surf"],
        ["read", "scans"],
        ["read", "scans", "--force"],
        ["agree", "bob=secret.slick", "--proposal", system.path / "p"],
    ):
        outcome = system(*command, "--as=amy")
        assert outcome.code == 1 and "secret.slick by bob is confidential" in outcome.err, command
        assert "surf" in outcome.err.partition("lacks")[2]
    assert system("agree", "--as=bob", system.path / "secret.slick", "--proposal", file).code == 1
    system.ok("write", "--as=amy", "notes", file)
    system.ok("gossip", "--as=amy", "--action=amy 1", "--to=bob")
    assert system.audit()["well_behaved"]
    assert b"berty" not in files_of(system, "surf") + files_of(system, "consortium")


def test_an_export_for_an_outsider_is_whole_and_sealed_without_the_text(folder):
    hold(folder)
    secret = folder.state("surf", "of-berty.slick", SECRET, "--only=amy")["id"]
    folder.ok("enact", "--as=amy", "--effect=amy reads scans")
    folder.read()
    folder.ok("withdraw", "--as=surf", secret)
    assert folder("read", "--as=amy", "scans", "--force").code == 1
    trace = folder.path / "t"
    assert "confidential statements of surf" in folder("export", "--as=amy", "-o", trace).err
    assert folder("export", "--as=surf", "-o", trace).err == ""
    for reader, verdict in [("bob", None), ("surf", True)]:
        folder.ok("export", "--as=amy", "--for", reader, "-o", trace)
        report = folder.audit(trace)
        assert report["signed"] and not report["findings"] and verdicts(report)["amy 1"] is verdict
        assert ("berty" in trace.read_text(), secret in trace.read_text()) == (bool(verdict),) * 2


def test_a_vouching_goes_when_a_ground_does(system):
    hold(system)
    system.state("bob", "consent.slick", "berty consents.", "--only=surf")
    system.state(
        "surf", "rule.slick", "amy may read scans if bob says (berty consents).", "--only=surf"
    )
    vouch = ["vouch", "--as=surf", "amy may read scans", "rule.slick"]
    assert system(*vouch).code == 1
    system.ok(*vouch, "consent.slick", "--to=amy")
    system.ok("enact", "--as=amy", "--effect=amy reads scans")
    system.read()
    (unseen,) = system.audit(system.export("amy"))["vouched"]
    assert (unseen["grounded"], unseen["authors"]) == (None, None)
    before = system.export("surf")
    system.ok("withdraw", "--as=bob", "consent.slick")
    (stale,) = system.audit(before, system.export("amy"))["vouched"]
    assert (stale["grounded"], stale["authors"], stale["stale"]) == (True, ["bob", "surf"], True)
    assert "was withdrawn" in system("read", "--as=amy", "scans").err
    report = system.audit()
    assert report["well_behaved"] and not report["vouched"][0]["stale"]
    assert b"berty" not in files_of(system, "amy")


def test_edition_1_has_none_of_these(empty):
    hold(empty.found("--edition=1").agree())
    surf = justact.Agent("surf", empty.path)
    own = surf.state("p.")
    for call in (
        lambda: surf.state("q.", only="amy"),
        lambda: surf.vouch("p", own),
        lambda: surf.erase("scans"),
    ):
        with pytest.raises(justact.InputError, match="roster --edition 2"):
            call()
