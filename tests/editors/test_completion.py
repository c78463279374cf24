"""The script for bash, run by bash, and the hooks for pre-commit."""

import re
import shlex
import subprocess

import pytest
import shtab
import yaml

from justact.cli.main import COMMANDS
from tests.support import ROOT


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("wh", ["why", "why-not"]),
        ("fmt --c", ["--check"]),
        ("fmt one.slick t", ["two.slick", "toys"]),
        ("completion z", ["zsh"]),
        ("found --mode ob", ["observe"]),
        ("status --dir t", ["toys"]),
        ("audit t", ["two.slick", "toys"]),
    ],
)
def test_bash_completes(cli, tmp_path, typed, offered):
    (tmp_path / "two.slick").touch()
    (tmp_path / "toys").mkdir()
    ask = f"""
        COMP_WORDS=(justact {typed}) COMP_CWORD={len(typed.split())}
        _shtab_justact; echo "${{COMPREPLY[@]}}"
    """
    script = cli("completion", "bash").out + ask
    done = subprocess.run(["bash"], input=script, cwd=tmp_path, capture_output=True, text=True)
    assert sorted(done.stdout.split()) == sorted(offered)


@pytest.mark.parametrize("shell", sorted({"bash", "zsh", "fish", *shtab.SUPPORTED_SHELLS}))
def test_every_shell_is_told_every_command(cli, shell):
    words = set(re.findall(r"[\w-]+", cli("completion", shell).out))
    assert words >= {name for group in COMMANDS.values() for name in group}


def test_the_hooks_mend_and_refuse(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "a.slick").write_text("p  if actor Lone.")
    codes = {}
    for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text("utf-8")):
        assert re.search(hook["files"], "a.slick") and not re.search(hook["files"], "a.slicktest")
        files = [path.name] * hook.get("pass_filenames", True)
        codes[hook["id"]] = cli(*shlex.split(hook["entry"])[1:], *hook.get("args", []), *files).code
    assert codes == {"justact-fmt": 0, "justact-lint": 1}
    assert path.read_text() == "p if actor Lone.\n"
