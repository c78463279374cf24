"""Every command reaches the same verdict, by values, and blames no honest member."""

import json
import re
import shutil
from pathlib import Path
from typing import get_args

import pytest
from msgspec.structs import replace

from justact.auditing.findings import WORDING
from justact.core.blame import Kind
from justact.node.letters import Denial
from justact.trace import records
from justact.trace.redaction import redacted
from tests.auditing.test_lies import World, blame, journal
from tests.hosts.operating import System
from tests.hosts.test_transfers import DATA, PIECE, interrupt, small_pieces  # noqa: F401


def audit(system, *arguments):
    return system.cli("audit", *arguments, "--roster", system.path / "roster.json", "--json").json


def page(system, *arguments):
    system.cli("report", *arguments, "-o", system.path / "report.html")
    return (system.path / "report.html").read_text()


def stands(rows):
    return {row["name"]: row["stands"] for row in rows}


@pytest.fixture
def framed(empty, tmp_path):
    """The consortium kept a copy from before it was replaced, and acts there as Bob."""
    honest = empty.found("--threshold=1", administrators=("consortium", "surf")).agree().publish()
    copy = System(honest.cli, tmp_path / "copy")
    shutil.copytree(honest.path, copy.path, dirs_exist_ok=True)
    honest.ok("roster", "--as=surf", "--revoke=consortium", "--admin=surf")
    (made,) = copy.ok("keys", "bob", "--new")["keys"]
    copy.ok("roster", "--as=consortium", "--rotate", made["file"])
    copy.state("bob", "lie.slick", "bob reads scans.")
    copy("enact", "--as=bob", "lie.slick", "--force")
    return honest, copy.export("bob")


@pytest.mark.parametrize("witness", ["bob", "amy"])
def test_a_past_administrator_frames_nobody(framed, tmp_path, witness):
    honest, lie = framed
    key = re.search('"sign": ?"(\\w+)"', (lie.parent / "bob.pub").read_text())[1]
    traces = honest.export(witness), lie
    found = audit(honest, *traces, "--evidence", tmp_path / "evidence")["findings"]
    assert {(f["kind"], *f["blames"], f.get("key"), *f.get("given_by", ())) for f in found} == {
        ("fork", None),
        ("disputed-key", key, "consortium"),
        ("prohibited-action", key, "consortium"),
    }
    assert not list((tmp_path / "evidence").glob("*"))
    assert f"consortium gave the name bob the key {key}" in honest.cli("audit", *traces).out
    assert "The key was put there by consortium" in page(honest, *traces)


def test_a_fork_does_not_excuse_what_an_undisputed_key_signed(framed):
    honest, lie = framed
    honest.ok("agree", "--as=surf", honest.path / "agreement.slick")
    honest.state("bob", "own lie", "bob reads scans.")
    honest("enact", "--as=bob", "own lie", "--force")
    found = audit(honest, honest.export("bob"), lie)["findings"]
    assert [(f["kind"], f["place"].split(":")[0]) for f in found if f["blames"]] == [
        ("prohibited-action", str(honest.path / "bob.jsonl"))
    ]


def test_status_audit_and_report_agree_that_an_erasure_ends_an_action(folder):
    folder.publish().state("surf", "duty", "amy must (erase scans) by (30 days).")
    folder.ok("enact", "--as=amy", "own.slick", "duty")
    folder.read()
    folder.ok("erase", "--as=amy", "scans")
    expected = {"surf 1": True, "amy 1": True, "amy 2": False}
    assert stands(folder.ok("status", "--as=amy")["actions"]) == expected
    assert stands(folder.audit()["actions"]) == expected
    assert "Since it was permitted, amy has declared scans erased" in page(folder, folder.export())


def test_audit_and_report_agree_that_a_permission_has_run_out(folder):
    folder.publish().state("surf", "until", "bob may read scans if { now < 2200-01-01 }.")
    folder.ok("enact", "--as=bob", "--effect=bob reads scans")
    folder.read("bob")
    trace = folder.export()
    for at, expected in [("2199-12-31", True), ("2201-01-01", False)]:
        assert stands(audit(folder, trace, "--at", at)["actions"])["bob 1"] is expected
        assert ("a permission has run out" in page(folder, trace, "--at", at)) is not expected


def test_every_kind_of_finding_has_its_words_and_its_row_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/traces.md").read_text()
    assert list(WORDING) == [kind for kind in get_args(Kind) if f"`{kind}`" in manual]


def exported_for(system, agent, reader):
    system.ok("export", f"--as={agent}", f"--for={reader}", "-o", system.path / "for.jsonl")
    return system.path / "for.jsonl"


@pytest.mark.parametrize("name", ["e", "read", "action"])
def test_a_confidential_statements_name_removes_no_other_refusal(folder, name):
    folder.publish().state("bob", name, "berty is ill.", "--only=amy")
    assert folder("read", "--as=amy", "notes").code == 1
    assert folder("gossip", "--as=amy", name, "--to=surf").code == 1
    report = audit(folder, exported_for(folder, "amy", "consortium"))
    assert [(each["attempt"], each["kind"]) for each in report["refusals"]] == [
        ("read notes", "refused")
    ]


def test_no_refusal_shows_a_hidden_statement(folder):
    folder.publish()
    folder.state("surf", "berty1", "bob may read scans.", "--only=bob")
    folder.state("surf", "berty2", "error. error (berty is ill).", "--only=bob")
    folder.state("surf", "berty3", "bob must (call berty) by 2001-01-01.", "--only=bob")
    folder.ok("enact", "--as=bob", "own.slick", "berty1")
    folder.ok("withdraw", "--as=surf", "berty1")
    attempts = [
        ("read", "scans"),
        ("read", "scans", "--force"),
        ("enact", "berty2"),
        ("enact", "berty3"),
        ("withdraw", "berty2"),
        ("gossip", "berty2", "--to=amy"),
    ]
    assert [folder(*each, "--as=bob").code for each in attempts] == [1] * len(attempts)
    assert sum("berty" in json.dumps(each) for each in folder.audit()["refusals"]) == len(attempts)
    for agent in ("bob", "surf"):
        assert "berty" not in exported_for(folder, agent, "amy").read_text()


def test_a_refusal_of_an_earlier_release_goes_only_for_a_name_that_its_journal_had():
    world = World()
    text = next(line for line in journal(world.dan) if getattr(line.event, "message", None))

    def kept(reason, first):
        line = replace(text, event=records.Refused("dan", "act", reason))
        lines = [line, text] if first else [text, line]
        return list(redacted(lines, {text.event.message.digest})) == [line]

    name = text.event.message.name
    assert not kept(f"{name} by amy is not agreed", first=False)
    assert not kept("its duty `pay` is overdue", first=False)
    assert kept(f"{name} by amy is not agreed", first=True) and kept(f"no{name}", first=False)


def test_a_holder_cannot_word_its_denial_as_the_readers_own_doing():
    world = World(edition=1)
    ticket = world.amy.reads.start("data", "amy 1", "lab")
    world.amy.flush()
    world.lab.post.send(["amy"], Denial(ticket, "what arrived does not match"), durable=False)
    world.lab.flush()
    world.turn("amy", "lab")
    assert blame(world.audit(world.amy, world.lab)) == {("conflict", ())}


@pytest.mark.parametrize("upgraded", [False, True])
def test_a_holder_of_edition_1_serves_only_what_its_journal_says_that_it_wrote(upgraded):
    world = World(edition=1)
    if upgraded:
        world.do("upgrade", "amy")
    world.fetch(world.amy, world.lab)
    assert world.audit(world.amy, world.lab).findings == world.audit(world.amy).findings == []

    def altered(line):
        event = line.event
        if isinstance(event, records.Accessed) and event.request.verb == "writes":
            event = replace(event, contents=replace(event.contents, sha256="0" * 64))
        return replace(line, event=event)

    lie = world.lab, list(map(altered, journal(world.lab)))
    assert blame(world.audit(lie)) == blame(world.audit(lie, world.amy))
    assert blame(world.audit(lie)) == {("false-receipt", ("lab",))}


@pytest.mark.usefixtures("small_pieces")
def test_a_read_that_broke_off_says_what_was_served_and_what_arrived(folder):
    size = interrupt(folder.publish(DATA)).stat().st_size
    assert folder.read() == DATA and 50 * PIECE <= size < len(DATA)
    trace = folder.export()
    reads = [row for row in folder.audit(trace)["accesses"] if row["effect"][1] == "reads"]
    assert [(row.get("served"), row.get("arrived")) for row in reads] == [
        (len(DATA), size),
        (None, None),
    ]
    words = f"{size:,} of {len(DATA):,} bytes arrived"
    assert words in folder.cli("audit", trace).out and words in page(folder, trace)


def test_only_the_reader_can_say_that_a_read_broke_off():
    world = World()
    world.fetch(world.amy, world.lab)
    (request,) = world.amy.knows.receipts
    line = replace(journal(world.lab)[-1], event=records.BrokeOff(request.nonce, 1))
    for by in ("lab", "amy"):
        report = world.audit((world.lab, [*journal(world.lab), replace(line, by=by)]))
        assert {access.arrived for access in report.accesses} == {None}
