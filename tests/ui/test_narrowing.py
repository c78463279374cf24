"""`--asset`, `--agent`, `--from`, `--until` and `--csv`."""

import csv
import io
from datetime import UTC, date, datetime

import pytest

import justact
from justact.auditing.spreadsheet import as_text
from justact.errors import JustActWarning
from tests.auditing.authors import lines, read
from tests.ui import samples

PATIENTS = "(st-antonius patients-2024) patients"
SCAN = "st-antonius berty-scan"


def table(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out.removeprefix("\ufeff"))))


def test_an_asset_keeps_its_accesses_their_actions_and_their_findings(cli, rogue):
    found = cli("audit", rogue, "--asset", f"({PATIENTS})", "--json").json
    assert [access["action"] for access in found["accesses"]] == ["st-antonius 1", "dan 1"]
    assert [action["name"] for action in found["actions"]] == ["st-antonius 1", "dan 1"]
    assert [finding["action"] for finding in found["findings"]] == ["dan 1", "dan 1"]
    assert list(found["left_out"].values()) == [2, 1, 1, 0, 0, 0, 0]
    assert "left_out" not in cli("audit", rogue, "--json").json


@pytest.mark.parametrize("form", [[], ["--csv"]])
def test_the_verdict_is_that_of_the_whole_and_the_rest_is_counted(form, cli, rogue):
    outcome = cli("audit", rogue, "--agent", "consortium", *form)
    assert outcome.code == 1 and "dan" not in outcome.out.replace("dan,", "")
    told = outcome.err if form else outcome.out
    assert "Left out: 4 findings, 3 actions, 3 accesses." in told
    assert told.endswith("Not well-behaved: 4 findings in 3 actions and 3 accesses.\n")


def test_python_narrows_as_the_command_does(rogue, withdrawal):
    narrowed = justact.audit(rogue, agent="consortium")
    assert not narrowed and not narrowed.findings and narrowed.left_out["findings"] == 4
    assert justact.audit(rogue).left_out is None
    found = justact.audit(withdrawal, asset=("st-antonius", "berty-scan"), agent=["amy", "bob"])
    assert [access.effect[0] for access in found.accesses] == ["amy"]
    assert [each.agent for each in found.refusals] == ["amy"]
    assert [each.author for each in found.withdrawals] == ["berty"]
    assert "berty stated: amy may study (st-antonius berty-scan)" in str(found)
    assert len(justact.audit(withdrawal, agent="st-antonius").accesses) == 4, "it is the holder"
    assert not justact.audit(withdrawal, agent="bob").withdrawals


@pytest.fixture(scope="module")
def two_reads(saved):
    """One at noon on 1 January, which brings a duty for the 8th, and one too late, on 2 March."""

    async def amy(me, leave):
        await me.sleep("12 hours")
        action = await me.enact(leave, await me.state("careful."))
        await me.read("scans", action)
        await me.sleep("60 days")
        await me.read("scans", action, force=True)

    return saved(samples.laboratory(amy, mode="observe").trace())


@pytest.mark.parametrize(
    ("flags", "days", "outside"),
    [
        (["--until", "2026-01-01"], ["2026-01-01"], 1),
        (["--until", "2026-01-01T11:00:00Z"], [], 1),
        (["--from", "2026-01-02"], ["2026-03-02"], 0),
        (["--from", "2026-01-01", "--until", "2026-03-02"], ["2026-01-01", "2026-03-02"], 0),
        (["--from", "2026-03-03"], [], 1),
    ],
)
def test_a_period_narrows_what_is_shown_and_not_the_verdict(cli, two_reads, flags, days, outside):
    outcome = cli("audit", two_reads, *flags, "--json")
    reads = [each for each in outcome.json["accesses"] if each["effect"][1] == "reads"]
    assert [each["time"][:10] for each in reads] == days
    assert (outcome.code, outcome.json["left_out"]["findings"]) == (1, outside)


def test_a_period_in_python_and_in_a_report(cli, two_reads, tmp_path):
    week = justact.audit(two_reads, since=date(2026, 1, 5), until=date(2026, 1, 8))
    assert [duty.action for duty in week.duties] == ["amy 1"] and not week.accesses
    assert "the time from 2026-01-05 until the end of 2026-01-08." in str(week)
    assert not justact.audit(two_reads, since=datetime(2026, 4, 1, tzinfo=UTC)).duties
    outcome = cli("report", two_reads, "--until", "2026-01-31", "-o", tmp_path / "page.html")
    assert outcome.code == 1 and "1 finding lies outside this part." in outcome.out
    with pytest.raises(justact.InputError, match="ends before it starts"):
        justact.audit(two_reads, since=date(2026, 1, 2), until=date(2026, 1, 1))


def test_what_has_no_time_is_in_every_period(saved):
    with pytest.warns(JustActWarning, match="these traces have no times"):
        found = justact.audit(saved(samples.busy(2)), until=date(1999, 1, 1))
    assert len(found.accesses) == 4


def test_what_may_hide_an_access_is_never_left_out(tampered, secretive):
    assert justact.audit(tampered, agent="st-antonius").findings[0].kind == "tampering"
    with pytest.warns(JustActWarning, match="concerns the asset notes"):
        unseen = justact.audit(secretive["consortium"], asset="notes")
    assert unseen.well_behaved is None and [a.name for a in unseen.actions] == ["amy 1"]


def test_mistakes_in_the_flags(cli, withdrawal):
    outcome = cli("audit", withdrawal, "--agent", "ammy", "--asset", SCAN)
    assert outcome.code == 0
    assert outcome.err == "warning: nothing in this audit concerns the agent ammy\n"
    for flags in (
        ["--asset", "(a"],
        ["--asset", "Data"],
        ["--agent", ""],
        ["--from", "May"],
        ["--csv", "--json"],
    ):
        outcome = cli("audit", withdrawal, *flags)
        assert outcome.code == 2 and outcome.err


def test_a_row_has_the_verdict_and_the_blame(cli, rogue):
    row = table(cli("audit", rogue, "--csv"))[1]
    assert [row[name] for name in ("agent", "access", "holder", "justified", "blames")] == [
        *("dan", "read", "st-antonius", "no", "dan")
    ]


@pytest.mark.parametrize(
    "text",
    ["=1+1", "+1", "-1", "@a", " =a", "\t=a", "007", "1e5", "jan 1", "2026-01-01", "True", "'a"],
)
def test_what_a_spreadsheet_would_convert_gets_an_apostrophe(text):
    assert as_text(text) == "'" + text.replace("\t", "\\t")


def test_names_stay_in_their_cells(cli, saved):
    names = ['a,"b', "a;=cmd()", 'a; "@b', "zoë", *samples.HOSTILE]
    outcome = cli("audit", saved(lines(*(read(name, "x", name) for name in names))), "--csv")
    rows = table(outcome)
    assert outcome.out.startswith("\ufeff") and len(rows) == len(names)
    assert [row["agent"] for row in rows[:4]] == ['a,"b', "a;'=cmd()", "a;' \"@b", "zoë"]
    assert all(cell.isprintable() for row in rows for cell in row.values())
