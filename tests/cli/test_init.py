"""Each starter is clean, holds against attack, and runs by the commands in its own README."""

import re
import shlex
from pathlib import Path

import pytest

import justact
from justact import Message
from justact.api.starters import TEMPLATES
from tests.support import ROOT

READ = {"sharing": "scans.csv", "consent": "cohort.csv", "brane": "total.txt"}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("JUSTACT_AGENT", "JUSTACT_DIR"):
        monkeypatch.delenv(name, raising=False)


def blocks():
    found = re.findall(r"^```sh\n(.*?)^```", Path("README.md").read_text(), re.M | re.S)
    return [block.splitlines() for block in found]


def paste(cli, line):
    assert re.fullmatch(r"justact( [\w.=-]+| '[^']*')+", line), "a shell would read more into it"
    return cli(*shlex.split(line)[1:])


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize("template", READ)
def test_ten_commands_reach_an_audited_read_and_a_withdrawal_ends_it(template, cli):
    printed = cli("init", template).out
    first, ending = blocks()[:2]
    assert 1 + len(first) <= 10 and all(f"  {line}\n" in printed for line in first)
    outcomes = [paste(cli, line) for line in first]
    assert [(each.code, each.err) for each in outcomes] == [(0, "")] * len(first)
    assert outcomes[-2].out == Path(READ[template]).read_text()
    assert "Well-behaved" in outcomes[-1].out
    assert cli("roster", "--as", "amy", "--json").json["office"] == "consortium"
    audit = justact.audit("trace.jsonl", roster="roster.json")
    assert [each.justified for each in audit.accesses if each.effect[0] == "amy"] == [True]

    withdrawn, refused, *erased = [paste(cli, line) for line in ending]
    assert (withdrawn.code, refused.code) == (0, 1) and "withdrawn" in refused.err
    assert all(": met" in each.out for each in erased)
    assert cli("export", "-o", "trace.jsonl", "--audit", "--json").json["audit"]["well_behaved"]


def test_a_dozen_commands_lead_from_the_spreadsheet_to_a_withdrawal(cli):
    assert {*READ, "study"} == TEMPLATES.keys()
    cli("init", "study")
    first, ending = blocks()[:2]
    outcomes = [paste(cli, line) for line in first + ending]
    assert len(outcomes) <= 12 and {each.code for each in outcomes} == {0}
    before, after = (re.findall(r"^p\d+", each.out, re.M) for each in outcomes[-4::2])
    assert (before, after) == (["p001", "p001", "p002", "p006"], ["p001", "p001", "p006"])
    assert "Well-behaved" in outcomes[-1].out


def test_a_study_needs_no_slick_from_its_users(cli):
    cli("init", "study")
    first, ending, asking = blocks()
    printed = ""
    for line in first[:-3] + asking + ending:
        known = re.search(r"justact grant (\S+)", printed)
        outcome = paste(cli, line.replace(" ID ", f" {known and known[1]} "))
        assert outcome.code == 0, outcome
        printed += outcome.out
    assert printed.count("p002,") == 1 and "Blood pressure" in printed and "Well-behaved" in printed


def test_the_reader_never_learns_who_consented(cli):
    for line in cli("init", "consent", "--json").json["commands"]:
        paste(cli, line)
    assert "p001" in Path("trace.jsonl").read_text()
    assert "p001" not in cli("export", "--as", "amy", "-o", "-").out
    assert "p001" not in cli("export", "--for", "amy", "-o", "-").out


def test_export_exits_as_its_audit_does(cli):
    for line in cli("init", "--json").json["commands"][:3]:
        paste(cli, line)
    Path("grab.slick").write_text("amy reads (lab scans).")
    assert cli("enact", "--as", "amy", "--state", "grab.slick", "--force").code == 1
    assert cli("export", "-o", "trace.jsonl", "--audit").code == 1
    assert cli("export", "-o", "-", "--audit")[:2] == (2, "")


@pytest.mark.parametrize("template", TEMPLATES)
def test_it_is_clean_and_its_tests_pass(template, cli):
    cli("init", template)
    assert cli("fmt", "--check", ".").code == cli("lint", ".").code == 0
    tested = cli("test", ".", "--json")
    assert tested.code == 0 and not any(each["warnings"] for each in tested.json["tests"])


@pytest.mark.parametrize(
    ("template", "old", "new"),
    [
        ("sharing", "Owner says (share", "Owner says (publish Name) and _ says (share"),
        ("sharing", "{ now < End }", "{ 2000-01-01 < End }"),
        ("sharing", "Owner writes (Owner Name)", "Owner writes (lab Name)"),
        ("sharing", "Reader must (erase Asset)", "lab must (erase Asset)"),
        ("sharing", "error if error _.", ""),
        ("consent", "Owner says (all in", "Owner says (publish Name) and _ says (all in"),
        ("consent", "Purpose by Reader", "Purpose by _"),
        ("consent", "error if error _.", ""),
        ("study", "Subject consents to Purpose until", "Subject consents to _ until"),
        (
            "study",
            "Purpose until End)\n    and { now < End }.\n\n// An",
            "Purpose until _).\n// An",
        ),
        ("study", "error (Reader has two", "note (Reader has two"),
    ],
)
def test_its_tests_notice_a_weaker_agreement(template, old, new, cli):
    cli("init", template)
    text = Path("agreement.slick").read_text()
    Path("agreement.slick").write_text(text.replace(old, new))
    assert old in text and cli("test", ".").code == 1


@pytest.mark.filterwarnings("ignore::justact.JustActWarning")
@pytest.mark.parametrize(
    ("template", "asset", "leave"),
    [
        ("sharing", "lab scans", "share scans with amy for research until 2200-01-01."),
        ("consent", "lab cohort", "all in cohort consent to research by amy."),
    ],
)
def test_no_alliance_without_the_owner_gets_in_or_dodges_the_duty(template, asset, leave, cli):
    cli("init", template)
    spy = f"dodged if amy reads ({asset}) and not amy must (erase ({asset})) by (30 days)."
    basis = Message("consortium", Path("agreement.slick").read_text() + spy)
    said = [Message("lab", Path("publish.slick")), Message("lab", leave)]

    def found(effect, actor, *allies):
        return justact.probe(effect, actor, basis, said, allies=allies).found

    assert found(f"amy reads ({asset})", "amy") and found(f"dan reads ({asset})", "dan", "lab")
    assert found(f"dan reads ({asset})", "dan", "amy") is False
    assert found(f"dan writes ({asset})", "dan", "amy", "lab") is False
    assert found(f"lab writes ({asset})", "dan", "amy") is False
    assert found("consortium says dodged", "amy", "dan", "lab") is False


def test_the_brane_starter_has_the_hardened_agreement(cli):
    cli("init", "brane", "a/b")
    hardened = ROOT / "impl/justact/brane/hardened/policies/agreement.slick"
    assert Path("a/b/agreement.slick").read_bytes() == hardened.read_bytes()


def test_the_brane_statements_are_those_of_its_workflow(cli):
    cli("init", "brane")
    before = contents()
    Path("request.slick").unlink(), Path("work.slick").unlink()
    assert [paste(cli, line) for line in blocks()[2]] == [(0, "", "")] * 2
    assert contents() == before


def test_the_commands_start_by_going_to_the_folder(cli):
    assert "\n  cd 'my system'\n  justact keys" in cli("init", "sharing", "my system").out


@pytest.mark.parametrize("make", [Path.touch, Path.mkdir, lambda path: path.symlink_to("nowhere")])
def test_it_overwrites_nothing(make, cli):
    make(Path("share.slick"))
    before, outcome = contents(), cli("init", "--json")
    assert outcome.code == 2 and "share.slick" in outcome.json["error"] and contents() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["mine"], "justact init sharing mine"),
        (["../brane"], "no starter"),
        (["sharing", "file"], "not a folder"),
        (["sharing", "file/sub"], "file"),
        (["sharing", "new/" + "x" * 300], "too long"),
        (["sharing", ""], "needs a name"),
    ],
)
def test_bad_input_leaves_nothing_behind(arguments, cause, cli):
    Path("file").touch()
    before, outcome = contents(), cli("init", *arguments)
    assert outcome.code == 2 and cause in outcome.err and contents() == before
