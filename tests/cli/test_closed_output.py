"""A command whose output is closed still gives its answer as the exit code."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("closing", [">&-", "2>&-", "<&- >&- 2>&-"])
def test_closed_streams(tmp_path, closing):
    (tmp_path / "a.slick").write_text("error. dose 0.75.")
    line = f'"$0" -m justact eval --json a.slick {closing}'
    done = subprocess.run(
        ["sh", "-c", line, sys.executable], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "warning" not in done.stdout
    assert ("warning" in done.stderr) == (closing == ">&-")
