"""No output flag destroys what a system needs, or what the command was given."""

import os
from pathlib import Path

import pytest

from tests.hosts.operating import finish

COMMANDS = {
    "export": ["export", "-o"],
    "read": ["read", "scans", "--as=amy", "-o"],
    "report": ["report", "all.jsonl", "-o"],
    "trace": ["run", "isolated", "--trace"],
    "save-roster": ["run", "isolated", "--save-roster"],
    "agree": ["agree", "own.slick", "--as=consortium", "--proposal"],
    "roster": ["roster", "--remove=bob", "--as=consortium", "--proposal"],
    "junit": ["test", "t.slicktest", "--junit"],
}
OWN = ["roster.json", "broker.db", "amy.pub", "agents/amy/keys.json", "agents/surf/journal.db"]
YET_TO_BE = ["broker.json", "broker.db-wal", "agents/amy/journal.db-wal", "agents/amy/assets/new"]


@pytest.fixture
def here(folder, monkeypatch):
    folder.publish().export()
    folder.file("t.slicktest", "test t\nactor amy\nbasis c=own.slick\nvalid\n")
    monkeypatch.chdir(folder.path)
    return folder


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_systems_files_are_refused_by_any_name(cli, here, tmp_path, command):
    names = [*OWN, *YET_TO_BE, "agents/../agents/amy/./keys.json"]
    for number, name in enumerate(OWN):
        os.symlink(Path(name).absolute(), soft := tmp_path / f"soft-{number}")
        os.link(name, hard := tmp_path / f"hard-{number}")
        names += [soft, hard]
    os.symlink(Path("agents/surf").absolute(), tmp_path / "home")
    names += [*Path("agents/surf/assets").iterdir(), *(tmp_path / "home/assets").iterdir()]
    before = contents()
    for name in names:
        outcome = cli(*COMMANDS[command], name, "--json")
        assert (outcome.code, outcome.json["file"]) == (2, str(name)), outcome
    assert contents() == before


@pytest.mark.parametrize("command", COMMANDS)
def test_an_ordinary_file_and_an_earlier_output_are_replaced(cli, here, command):
    here.file("out", '{"format": "another"}')
    for _ in range(2):
        assert cli(*COMMANDS[command], "out").code == 0
    assert b"another" not in Path("out").read_bytes()


@pytest.mark.parametrize(
    "arguments",
    [
        ["agree", "own.slick", "--as=consortium", "--proposal", "link"],
        ["agree", "surf=own.slick", "--as=consortium", "--proposal", "own.slick"],
        ["agree", "--none", "--as=consortium", "--proposal", "all.jsonl"],
        ["run", "isolated", "--trace", "link"],
        ["run", "mine.py", "--trace", "mine.py"],
        ["run", "isolated", "--trace", "both", "--save-roster", "both"],
        ["test", "t.slicktest", "--junit", "link"],
    ],
)
def test_a_commands_own_input_is_refused(cli, here, arguments):
    here.file("mine.py", "import justact\nscenario = justact.Scenario()")
    os.symlink("own.slick", "link")
    before = contents()
    assert cli(*arguments).code == 2
    assert contents() == before


def test_export_writes_to_standard_output(here):
    outcome = finish(here.start("export", "-o", "-"))
    assert (outcome.code, outcome.out) == (0, Path("all.jsonl").read_text())
    assert not Path("-").exists() and here("export", "-o", "-", "--json").code == 2
