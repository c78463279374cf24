"""`--json` on every exit, questions about an agent's view, and advice that can be pasted."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import justact
from justact.cli.main import COMMANDS
from justact.terminal import shell_words
from tests.hosts.operating import AGREEMENT


@pytest.mark.parametrize(
    "command", ["nonesuch", *(n for group in COMMANDS.values() for n in group)]
)
def test_a_mistake_in_the_arguments_is_one_object(cli, command):
    outcome = cli(command, "--json", "--no-such-flag")
    assert outcome.code == 2 and outcome.json["error"] in outcome.err


@pytest.mark.parametrize(
    ("arguments", "code", "place"),
    [
        (["eval", "bad.slick"], 2, "bad.slick:2:3"),
        (["check", "--actor=amy", "--basis=c=bad.slick"], 2, "bad.slick:2:3"),
        (["state", "--as=amy", "bad.slick"], 2, "bad.slick:2:3"),
        (["fmt", "bad.slick"], 2, "bad.slick:2:3"),
        (["lint", "bad.slick"], 2, "bad.slick:2:3"),
        (["test", "bad.slick"], 2, "bad.slick:1:1"),
        (["audit", "bad.slick"], 2, "bad.slick:1"),
        (["audit", "absent"], 2, "absent"),
        (["approve", "--as=amy", "bad.slick"], 2, "bad.slick"),
        (["run", "bad.py"], 2, "bad.py:5"),
        (["read", "--as=amy", "scans", "-o", "out"], 1, None),
        (["agree", "--as=amy", "--none"], 1, None),
        (["serve", "--as=nobody"], 2, None),
    ],
)
def test_a_failure_is_one_object_with_its_place(cli, folder, monkeypatch, arguments, code, place):
    monkeypatch.chdir(folder.path)
    folder.file("bad.slick", "a.\nb X.")
    script = "import justact\ns = justact.Scenario()\n@s.agent('a')\nasync def a(me):\n    1 / 0"
    folder.file("bad.py", script)
    outcome = cli(*arguments, "--json")
    assert (outcome.code, outcome.json.get("place")) == (code, place)
    assert outcome.json["error"].split("\n")[0] in outcome.err


def test_questions_about_a_view_enact_and_record_nothing(folder, monkeypatch):
    owns = folder.state("surf", "own.slick", "surf owns scans.")["id"]
    folder.state("bob", "flood.slick", "x. f X if X.")
    missing = folder("justify", "--as=amy", "--effect", "amy reads scans", "--json")
    assert missing.code == 1 and missing.json["missing"][0]["messages"] == [owns]
    blocked = folder("why-not", "--as=amy", "amy reads scans")
    assert blocked.code == 0 and "stops: surf says (amy may read scans)" in blocked.out
    assert "flood.slick by bob is left out" in blocked.err
    leave = folder.state("surf", "leave.slick", "amy may read scans.", "--to=amy")["id"]
    monkeypatch.setenv("JUSTACT_AGENT", "amy")
    assert folder.ok("justify", "--effect", "amy reads scans")["messages"] == [leave, owns]
    assert folder.ok("why", "amy reads scans")["proof"][-1]["author"] == "consortium"
    assert folder("why", "--as=bob", "amy reads scans").code == 1
    assert [folder.ok("status")[kind] for kind in ("actions", "refusals")] == [[], []]
    folder.ok("agree", "--as=consortium", "--none")
    glass = folder("justify", "--effect", "amy reads scans")
    assert glass.code == 1 and "there are no agreements" in glass.err


def test_a_view_does_not_go_with_files(folder):
    file = folder.path / "agreement.slick"
    assert folder("why", "--as=amy", "p", file).code == 2
    assert folder("justify", "--as=amy", "--effect=a reads b", f"--basis=c={file}").code == 2


def test_a_refused_enactment_shows_the_ways_forward(folder):
    folder.state("surf", "own.slick", "surf owns scans.")
    outcome = folder("enact", "--as=amy", "--effect", "amy reads scans", "--json")
    assert outcome.code == 1 and "surf states: amy may read scans." in outcome.err
    assert outcome.json["missing"][0]["statements"][0]["author"] == "surf"


def pasted(line, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(["bash", "-c", line], cwd=folder, env={"PATH": path}, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_printed_commands_can_be_pasted(empty, tmp_path):
    name, asset = "-o'hara $HOME", '"it\'s `x` $(y)\u00a0!"'

    justact.found(empty.path, [name, "consortium"], "consortium")
    justact.Agent("consortium", empty.path).agree(AGREEMENT)
    empty.state("consortium", "c.slick", f'consortium owns {asset}. "{name}" may read {asset}.')
    refusal = empty("read", f"--as={name}", asset).err
    assert b"permitted" in pasted(refusal.partition("enact one: ")[2], tmp_path)
    plan = empty("justify", f"--as={name}", f'--effect="{name}" reads {asset}').out
    assert b" 2: permitted" in pasted(plan.partition("enact it: ")[2], tmp_path)


@pytest.mark.parametrize("word", ["", "a b", "'\"\\", "\x1b[2J\n'\\x41", "\udcff", "~*!é"])
def test_a_shell_reads_back_each_word(word, tmp_path):
    line = shell_words("printf", "%s", word)
    assert line.isprintable() and pasted(line, tmp_path) == os.fsencode(word)
