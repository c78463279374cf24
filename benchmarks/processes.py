"""Running a whole command, and taking its CPU time and peak memory."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.hostile import EXCEEDED, REFUSED, UNDECIDED, VALID, Attack

JUSTACT = (sys.executable, "-m", "justact")
MEMORY_CAP = 2**30
# Installed packages start from cached bytecode, so the measured commands may too.
_ENVIRONMENT = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}

# A child's peak memory starts at its parent's, so a small process stands in between.
_MEASURE = """
import os, resource, sys, time
cap, output, *command = sys.argv[1:]
if int(cap):
    resource.setrlimit(resource.RLIMIT_AS, (int(cap), int(cap)))
redirect = (os.POSIX_SPAWN_OPEN, 1, output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
start = time.perf_counter()
child = os.posix_spawn(command[0], command, os.environ, file_actions=[redirect])
_, status, usage = os.wait4(child, 0)
cpu, elapsed = usage.ru_utime + usage.ru_stime, time.perf_counter() - start
print(os.waitstatus_to_exitcode(status), cpu, usage.ru_maxrss, elapsed)
"""


class Usage(NamedTuple):
    """`seconds` is CPU time, with that of the command's own children. `elapsed` is by the clock."""

    code: int
    seconds: float
    megabytes: float
    errors: str
    elapsed: float


def measure(*command: str | Path, output: str | Path = "/dev/null", capped: bool = False) -> Usage:
    cap = MEMORY_CAP if capped and sys.platform == "linux" else 0
    done = subprocess.run(
        [sys.executable, "-S", "-c", _MEASURE, str(cap), output, *command],
        capture_output=True,
        text=True,
        env=_ENVIRONMENT,
        check=True,
    )
    code, seconds, peak, elapsed = done.stdout.split()
    megabytes = int(peak) / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(int(code), float(seconds), megabytes, done.stderr, float(elapsed))


def withstand(attack: Attack, folder: Path) -> tuple[str, Usage]:
    """The outcome of `justact eval` on an attack, under the memory cap."""
    policy, output, text = folder / "attack.slick", folder / "model.json", attack.text()
    policy.write_bytes(text.encode() if isinstance(text, str) else text)
    usage = measure(*JUSTACT, "eval", "--json", policy, output=output, capped=True)
    policy.unlink()
    if "Traceback" in usage.errors or usage.code not in (0, 1, 2, 3):
        return "crashed", usage
    if usage.code == 1:
        return EXCEEDED if json.loads(output.read_bytes())["bound_exceeded"] else "invalid", usage
    return {0: VALID, 2: REFUSED, 3: UNDECIDED}[usage.code], usage
