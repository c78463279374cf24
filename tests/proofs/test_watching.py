"""`--file`, `--watch` and `--replay`, on copies of the spec with a slip."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from justact_proofs.__main__ import main
from justact_proofs.mutate.timing import seeded
from justact_proofs.watching import sample
from justact_proofs.watching.loading import spec_folder
from justact_proofs.watching.saving import findings
from tests.spec.test_examples import examples_by_code

SPEC = spec_folder()
SAME = "slick/matching.py", "all([same(", "any([same("


def edited(folder, file, old, new):
    path = shutil.copytree(SPEC, folder / SPEC.name, dirs_exist_ok=True) / file
    source = path.read_text("utf-8")
    assert old in source
    path.write_text(source.replace(old, new), "utf-8")
    return path


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def replay(folder, output):
    line = output.partition("To replay: python ")[2]
    return python(folder, *shlex.split(line))


def test_a_slip_is_shown_with_a_line_that_replays_it(tmp_path):
    ran = python(tmp_path, "-m", "justact_proofs", "--jobs=1", "--file", edited(tmp_path, *SAME))
    assert (ran.returncode, ran.stderr) == (1, "")
    assert "this example is false\n    def same_asks_every_position" in ran.stdout
    assert replay(tmp_path, ran.stdout).returncode == 1


def test_a_theorem_shows_it_in_slick_and_holds_again_once_it_is_mended(tmp_path):
    edited(tmp_path, *SAME)
    code = (
        "from justact_proofs.worker import Order, run_check;"
        "print(run_check('engine_matches_spec[corners]', Order([], 0, 50, 0)).detail)"
    )
    shown = python(tmp_path, "-c", code).stdout
    assert "if same {" in shown and "It claims: Where the engine decides" in shown
    assert replay(tmp_path, shown).stdout.rstrip() == shown.rstrip()
    assert replay(tmp_path / "mended", shown).stdout.endswith("now holds there.\n")


def test_a_broken_contract_is_shown_with_its_claim(tmp_path):
    edited(tmp_path, "framework/permission.py", "not permitted(language", "permitted(language")
    ran = python(tmp_path, "-m", "justact_proofs", "--replay", "framework.permission.prohibited")
    assert ran.returncode == 1
    assert "It claims: 'While nothing is agreed, everything is prohibited.'" in ran.stdout


def test_it_says_what_it_left_out(monkeypatch, capsys):
    monkeypatch.setattr(sample, "SECONDS", 0)
    assert main(["--jobs=1", "--file", str(SPEC / "framework/operators.py")]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "No counterexample in 0 of 4 properties" in said
    assert "Left out: dec_permitted[impl], " in said


@pytest.mark.parametrize("file", ["slick/values.py", "ledger/roster.py", "runtime/messages.py"])
def test_the_dependencies_include_each_example_that_runs_the_file(file):
    planned = {each.name.rpartition(".")[2] for each in sample.plan(SPEC / file)}
    ran = {
        example.__name__
        for code, examples in examples_by_code().items()
        if Path(code.co_filename).resolve() == SPEC / file
        for example in examples
    }
    assert ran and ran <= planned


def test_the_likeliest_come_first_and_the_unrelated_not_at_all():
    planned = sample.plan(SPEC / "ledger/blame.py")
    theorems = [each.name for each in planned if each.kind == "properties"]
    assert (planned[0].kind, theorems[0]) == ("examples", "blame_matches_spec[impl]")
    assert not [name for name in theorems if name.startswith(("engine", "prospection"))]
    grammar = [each.name for each in sample.plan(SPEC / "slick/grammar.lark")]
    assert "reader_matches_grammar[impl]" in grammar


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--file", "gone.py"], "gone.py is not there"),
        (["--file", str(SPEC)], "is a folder"),
        (["--file", __file__], "is no part of the spec"),
        (["--replay", "prospection"], "there is no check 'prospection'"),
        (["--replay", "prospection[spec]"], "takes one text"),
        (["--replay", "prospection[spec]", "nonsense"], "nonsense is no case"),
    ],
)
def test_bad_input(arguments, complaint, capsys):
    assert main(arguments) == 2
    assert complaint in capsys.readouterr().err


def test_a_save_is_checked_and_a_spec_that_does_not_load_gets_its_place(tmp_path):
    path = edited(tmp_path, "framework/growth.py", "keeps_actions", "keeps_deeds")
    with subprocess.Popen(
        [sys.executable, "-m", "justact_proofs", "--watch"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as watch:
        try:
            assert watch.stdout.readline().startswith("Watching")
            path.write_text("\ndef growing(:\n")
            said = [watch.stdout.readline() for _ in range(3)][-1]
        finally:
            watch.terminate()
    assert "growth.py:2: the spec does not load: SyntaxError" in said


def test_each_finding_of_crosshair_is_passed_on_once_for_each_save():
    finding = ["\x1b[91mI was able to make it False.\x1b[0m", "a.py:1:", "when calling f()"]
    screen = ["", "-----", "a traceback", *finding, "-----", "  Analyzed 9 paths."]
    found = [*findings([*screen, *screen, "  Restarting analysis", *screen])]
    assert found == ["I was able to make it False.\na.py:1:\nwhen calling f()"] * 2


def test_the_seeded_slips_come_from_all_four_packages():
    assert len({Path(slip.file).parent for slip in seeded(1)}) == 4
