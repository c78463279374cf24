"""`--slips`: whether someone who makes a slip gets to see it, and how soon."""

import hashlib
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from justact_proofs.mutate.changes import excuses
from justact_proofs.mutate.slips import Change, Slips


def seeded(count: int) -> list[Change]:
    """So many from each package, of those that change an answer. Other edits keep the choice."""
    slips, excused = Slips(), excuses()
    real = [c for file in slips.sources for c in slips.of(file) if (file, c.name) not in excused]
    real.sort(key=lambda change: hashlib.sha256(f"0 {change.file} {change.name}".encode()).digest())
    packages = sorted({Path(file).parent for file in slips.sources})
    return [
        c for each in packages for c in [c for c in real if Path(c.file).parent == each][:count]
    ]


def _seconds_to_show(folder: str, sign: str, *arguments: object) -> float | None:
    """A crash exits with 1 too, so it takes the sign of a counterexample."""
    started, command = time.monotonic(), [sys.executable, "-m", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": folder}
    ran = subprocess.run(command, env=environment, capture_output=True, text=True)
    return time.monotonic() - started if ran.returncode == 1 and sign in ran.stdout else None


def _trial(slip: Change, processes: int) -> tuple[float | None, float | None]:
    with slip.copied() as folder:
        spec, file = Path(folder, "justact_spec"), Path(folder, slip.file)
        limit, examples = "--per_condition_timeout=2", spec.glob("*/examples.py")
        return (
            _seconds_to_show(folder, "when calling", "crosshair", "check", limit, *examples),
            _seconds_to_show(
                folder, "To replay", "justact_proofs", f"--jobs={processes}", "--file", file
            ),
        )


def time_slips(count: int, processes: int) -> int:
    """Each is made in a copy of the spec. Gives the exit code: 1 if either tool misses one."""
    rows = []
    for slip in seeded(count):
        rows.append(_trial(slip, processes))
        cells = ["missed" if seconds is None else f"{seconds:4.1f} s" for seconds in rows[-1]]
        print(*cells, f"{slip.file}:{slip.line}: {slip.name}", sep="  ", flush=True)
    for tool, column in zip(("CrossHair", "--file"), zip(*rows, strict=True), strict=True):
        shown = [seconds for seconds in column if seconds is not None]
        times = (
            f", in {median(shown):.1f} s at the median and {max(shown):.1f} s at most"
            if shown
            else ""
        )
        print(f"{tool} shows {len(shown)} of {len(rows)}{times}")
    return int(any(None in row for row in rows))
