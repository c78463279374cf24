"""The spec's contracts bite under plain CrossHair, and cost a user of `justact` nothing."""

import ast
import os
import pkgutil
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import justact_spec

SPEC = Path(justact_spec.__file__).parent
PACKAGES = [each.name for each in pkgutil.iter_modules([SPEC]) if not each.name.startswith("_")]
CROSSHAIR = [sys.executable, "-m", "crosshair"]


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"ICONTRACT_SLOW": "", "PYTHONHASHSEED": "0"} | environment,
        capture_output=True,
        text=True,
    )


def copy_with(folder, file, function, body):
    """A copy of the spec in which a function has another body. Gives its file and line."""
    path = shutil.copytree(SPEC, folder / SPEC.name) / file
    lines = path.read_text("utf-8").split("\n")
    node = next(n for n in ast.parse("\n".join(lines)).body if getattr(n, "name", "") == function)
    lines[node.body[0].lineno - 1 : node.end_lineno] = [f"    {body}"]
    path.write_text("\n".join(lines), "utf-8")
    return path, node.lineno


@pytest.mark.parametrize("package", PACKAGES)
def test_contracts_and_examples_hold_under_crosshair(package):
    ran = python("-m", "tests.spec.analysing", package)
    assert re.fullmatch(r"[1-9]\d* functions\n", ran.stdout), ran.stdout + ran.stderr


def test_a_contract_that_is_false_or_skipped_is_noticed(tmp_path):
    path = shutil.copytree(SPEC, tmp_path / SPEC.name) / "novel.py"
    path.write_text(
        "from justact_spec._contracts import ensure\n"
        "@ensure(lambda result: result)\n"
        "def example() -> bool: return 0 > 0\n"
        "@ensure(lambda n, result: result == (n >= 0))\n"
        "def wrong(n: int) -> bool: return n > 0\n"
    )
    ran = python("-m", "tests.spec.analysing", "novel", PYTHONPATH=str(tmp_path))
    assert ran.stdout.splitlines() == [
        "example: false when calling example() (which returns False)",
        "wrong: false when calling wrong(0) (which returns False)",
        "2 functions",
    ]


def test_plain_check_refutes_an_edit(tmp_path):
    path, _ = copy_with(tmp_path, "slick/matching.py", "same", "return left == right")
    examples = path.with_name("examples.py")
    ran = subprocess.run([*CROSSHAIR, "check", examples], capture_output=True, text=True)
    assert ran.returncode == 1
    broken = r":\d+: error: false when calling a_wildcard_is_both_the_same_and_different\(\)"
    assert re.match(re.escape(str(examples)) + broken, ran.stdout)


def test_plain_watch_refutes_an_edit(tmp_path):
    path, _ = copy_with(tmp_path, "framework/permission.py", "based", "return True")
    with subprocess.Popen(
        [*CROSSHAIR, "watch", path],
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as watch:
        patience = threading.Timer(600, os.killpg, [watch.pid, signal.SIGKILL])
        patience.start()
        try:
            assert any("when calling based(" in line for line in watch.stdout)
        finally:
            patience.cancel()
            os.killpg(watch.pid, signal.SIGKILL)


@pytest.mark.parametrize("slow", ["", "1"])
def test_without_crosshair_contracts_run_only_on_request(tmp_path, slow):
    copy_with(tmp_path, "runtime/updates.py", "enabled", "return False")
    code = (
        "import sys; from justact_spec.runtime.updates import Agree, enabled, initial;"
        "assert 'crosshair' not in sys.modules; enabled(str, initial(), Agree(()))"
    )
    ran = python("-c", code, PYTHONPATH=str(tmp_path), ICONTRACT_SLOW=slow)
    assert ran.returncode == bool(slow)
    assert bool(re.search("ViolationError: .*replaced at any time", ran.stderr)) == bool(slow)
