"""`justact eval` and `justact check`."""

import io
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.hostile import ATTACKS


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("deal").write_text(
        "error if error _.\nA reads d if actor A.\n"
        "error (no leave) if actor A and not owner says (A may read)."
    )
    Path("leave").write_text("amy may read.")


def test_eval_joins_files_and_standard_input(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b'"B" X if X may _.')))
    assert cli("eval", "leave", "-") == (0, '"B" amy.\namy may read.\n// valid\n', "")


def test_eval_reports_unknowns(cli):
    Path("p").write_text("a b. error if not error.")
    outcome = cli("eval", "p", "--json")
    fields = {"valid": True, "trues": [["a", "b"]], "unknowns": ["error"], "bound_exceeded": False}
    assert (outcome.code, outcome.json) == (0, fields)
    assert outcome.err.startswith("warning: 1 fact is unknown")


def test_eval_over_the_bound(cli):
    outcome = cli("eval", "leave", "--json", "--max-leaves", 2)
    assert (outcome.code, outcome.json["trues"]) == (1, ["error"])
    assert "more than 2 leaves" in cli("eval", "leave", "--max-leaves", 2).out


def test_undecided_is_null_and_exit_3(cli):
    Path("p").write_text(ATTACKS["29,000 copies of a 1 MB constant"].text())
    for command in (["eval", "p"], ["check", "--actor", "a", "--basis", "c=p"]):
        outcome = cli(*command, "--json")
        assert (outcome.code, outcome.json["valid"]) == (3, None)
        assert "undecided" in cli(*command).out


def test_check_depends_on_who_says_it(cli):
    action = ["check", "--actor", "amy", "--basis", "consortium=deal"]
    assert cli(*action, "--message", "owner=leave") == (0, "valid\neffects:\n  amy reads d.\n", "")
    outcome = cli(*action, "--message", "amy=leave")
    assert outcome.code == 1
    assert outcome.out.startswith("invalid\nerrors:\n  error (no leave).\nwhy:\n")
    assert "because not owner says (amy may read)" in outcome.out


def test_names_are_normalised_like_constants(cli):
    Path("p").write_text("zoë reads d if actor zoë.", "utf-8")
    outcome = cli("check", "--json", "--actor", "zoe\u0308", "--basis", "c=p")
    assert outcome.json["effects"] == [["zoë", "reads", "d"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("eval absent", "absent: cannot be read: No such file"),
        ("eval .", ".: this is a folder"),
        ("eval - -", "only once"),
        ("eval leave --max-facts -1", "not a whole number"),
        ("check --actor amy --basis deal", "expected AUTHOR=FILE"),
        ("check --actor amy --basis c=deal --basis c=leave", "only once"),
        ("check --actor \x1b[2J --basis c=deal", "control or invisible"),
    ],
)
def test_bad_arguments(cli, arguments, message):
    outcome = cli(*arguments.split(" "))
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert "\x1b" not in outcome.err


def test_eval_loads_no_heavy_library():
    code = (
        "import sys; from justact.cli.main import main; main(['eval', 'deal']);"
        "heavy = 'lark icontract rich msgspec pygments hashlib shutil justact.api.messages';"
        "print(sorted(set(heavy.split()) & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "// valid\n[]\n"
