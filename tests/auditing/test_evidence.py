"""Each evidence file reaches its finding alone, and holds no more than it must."""

from pathlib import Path

import pytest
from msgspec.structs import replace

import justact
from justact.api.audits import report_on
from justact.api.evidence import check_evidence_folder, write_evidence
from justact.core.documents import Blob, Enactment, Mark
from justact.core.statements import Statement
from justact.node.follower import Packet
from justact.signing.stored import stored_text
from justact.trace.records import Answered
from tests.scripts.test_edition_2 import World, withdraw


def evidence_for(traces, roster, folder):
    """Checks that each file alone gives its finding."""
    report = report_on(traces, roster)
    written = write_evidence(report, traces, folder)
    blaming = [finding for finding in report.findings if finding.blames]
    assert len(written) == len(blaming) == len(list(folder.iterdir()))
    for evidence, finding in zip(written, blaming, strict=True):
        alone = justact.audit(evidence.file, roster)
        assert (finding.kind, finding.blames) in [(f.kind, f.blames) for f in alone.findings]
        assert {agent for f in alone.findings for agent in f.blames} <= {
            agent for f in blaming for agent in f.blames
        }
    return written


def of_sandbox(sandbox, tmp_path):
    (tmp_path / "trace").write_bytes(b"".join(sandbox.trace()))
    (tmp_path / "roster").write_text(stored_text(sandbox.roster))
    return evidence_for([tmp_path / "trace"], tmp_path / "roster", tmp_path / "evidence")


def prohibited_action(world):
    withdraw(world)
    world.done(world.amy, world.amy.control.enact(world.basis, [world.leave], force=True))


def careless_holder(world):
    withdraw(world)
    world.lab.data.refusal = lambda request, mark: None
    world.read()


def other_contents(world):
    world.read()
    (receipt,) = world.amy.knows.receipts.values()
    false = world.lab.identity.signed(replace(receipt, contents=Blob("0" * 64, 1)))
    world.amy.journal.record(Answered(false))


def two_heads(world):
    seen = world.amy.knows.actions["amy 1"].slot.mark.position
    entry = world.amy.identity.signed(Enactment("amy", "1" * 64, mark=Mark(seen, "2" * 64, 0)))
    world.amy.follower.submit(Packet(entry))


@pytest.mark.parametrize(
    ("misdeed", "kind", "blames"),
    [
        (prohibited_action, "prohibited-action", ("amy",)),
        (careless_holder, "unjustified-access", ("amy", "lab")),
        (other_contents, "false-receipt", ("lab",)),
        (two_heads, "two-histories", ("amy",)),
    ],
)
def test_in_edition_2_it_needs_no_journal(misdeed, kind, blames, tmp_path):
    world = World()
    world.amy.control.state(Statement("amy", "a private matter."))
    misdeed(world)
    world.turn(*world.nodes * 2)
    (evidence,) = of_sandbox(world.sandbox, tmp_path)
    assert (evidence.kind, evidence.blames, evidence.whole_trace) == (kind, blames, False)
    text = Path(evidence.file).read_text()
    assert "private matter" not in text and "lab owns" not in text
    assert Path(evidence.file).stat().st_mode & 0o077 == 0


def test_in_edition_1_an_order_needs_the_sealed_trace(sandbox_of, tmp_path):
    written = of_sandbox(sandbox_of("rogue"), tmp_path)
    assert [each.whole_trace for each in written] == [False, True, True, True]


def test_the_lies(shared, tmp_path):
    folders = [path for path in (shared / "cases" / "lies").iterdir() if path.is_dir()]
    counts = [
        len(evidence_for(sorted(case.glob("*.jsonl")), case / "roster.json", tmp_path / case.name))
        for case in folders
    ]
    assert sum(counts) >= 4


def test_evidence_that_is_edited_shows_nothing_and_clears_nobody(tmp_path):
    world = World()
    careless_holder(world)
    (evidence,) = of_sandbox(world.sandbox, tmp_path)
    header, *lines, receipt = Path(evidence.file).read_text().splitlines()
    file = tmp_path / "edited"
    file.write_text("\n".join([header, *lines, receipt.replace('"size":10', '"size":11')]))
    assert [(f.kind, f.blames) for f in justact.audit(file).findings] == [("forgery", ())]
    file.write_text("\n".join([header, *lines, lines[0]]))
    assert justact.audit(file).well_behaved is None
    for text, cause in [
        ("\n".join([header, *lines]), "lines that its header counts"),
        ("\n".join([header, *lines, '{"kind":"crash"}']), "edited:.*not evidence"),
        (header.replace('"version":1', '"version":3', 1), "upgrade justact"),
    ]:
        file.write_text(text)
        with pytest.raises(justact.InputError, match=cause):
            justact.audit(file)


def test_evidence_replaces_nothing(tmp_path):
    (tmp_path / "file").touch()
    for folder, trace in [(tmp_path, "t"), (tmp_path / "file", "t"), (tmp_path / "new", "-")]:
        with pytest.raises(justact.InputError):
            check_evidence_folder(folder, [trace])
