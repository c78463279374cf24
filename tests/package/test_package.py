import os
import subprocess
import sys

import pytest

import justact
from justact.cli.main import COMMANDS
from tests.support import ROOT, unavailable


def test_the_public_names():
    assert " ".join(justact.__all__) == (
        "Agent Bounds InputError JustActError JustActWarning Message RefusedError Scenario "
        "UnavailableError audit check compare evaluate found join justify keys parse probe quote "
        "verify why why_not"
    )
    assert all(getattr(justact, name).__doc__ for name in justact.__all__)
    assert all(getattr(justact, name).__name__ == name for name in justact.__all__)
    assert not hasattr(justact, "Node")


@pytest.mark.parametrize(
    ("use", "absent"),
    [
        ("", ["justact.errors", "justact_spec"]),
        ("justact.check, justact.why, justact.justify", ["cryptography", "clingo", "sqlite3"]),
        ("justact.Agent", ["clingo", "nats", "confusable_homoglyphs"]),
    ],
)
def test_a_program_loads_only_what_it_uses(use, absent):
    program = f"import justact, sys\n{use}\nprint(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "justact" in loaded and not set(absent) & set(loaded)


@pytest.mark.parametrize("command", [name for group in COMMANDS.values() for name in group])
def test_every_command_has_help_and_a_version(command, cli):
    assert f" {command} " in cli("--help").out
    assert cli(command, "--help").out.startswith(f"usage: justact {command}")
    assert cli(command, "--version").out == f"justact {justact.__version__}\n"
    assert cli(command, "--no-such-flag").code == 2


def test_no_command_is_bad_input(cli):
    assert cli().code == cli("nonesuch").code == 2


def test_a_misplaced_url_does_not_show_its_password(cli):
    outcome = cli("run", "isolated", "nats://amy:hunter2@127.0.0.1")
    assert outcome.code == 2 and "127.0.0.1" in outcome.err and "hunter2" not in outcome.err


def wheel_from_sdist(folder):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(_):
    if not (ROOT / ".git").exists():
        unavailable("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel_from_sdist, git_url])
def test_it_runs_outside_the_checkout(source, tmp_path):
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target"]
    subprocess.run([*pip, site, source(tmp_path)], check=True, capture_output=True)
    (tmp_path / "broken.slick").write_text("a b) c.")

    def run(*command):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr

    for package in ("justact", "justact_spec", "justact_proofs"):
        where = run(sys.executable, "-c", f"import {package}; print({package}.__file__)")[1]
        assert where.startswith(str(site))
    script = site / "bin" / "justact"
    assert "7 patients" in run(script, "run", "isolated", "--trace", "t")[1]
    assert run(script, "report", "t", "-o", "t.html")[0] == 0
    for starter in ("sharing", "consent", "brane"):
        assert run(script, "init", starter, starter)[0] == 0
        assert (tmp_path / starter / "agreement.slick").is_file()
    code, message = run(script, "eval", "broken.slick")
    assert code == 2 and message.startswith("broken.slick:1:4: ")
