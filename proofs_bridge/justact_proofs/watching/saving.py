"""`--watch`: `--file` on each save. What `crosshair watch` finds can be piped in."""

import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

_COLOUR = re.compile(r"\x1b\[[\d;]*m")


def _saved_at(spec: Path) -> dict[Path, int]:
    times = {}
    for path in [*spec.rglob("*.py"), *spec.rglob("*.lark")]:
        with suppress(FileNotFoundError):  # An editor may save by renaming.
            times[path] = path.stat().st_mtime_ns
    return times


def findings(screen: Iterable[str]) -> Iterator[str]:
    """CrossHair redraws its whole screen for each finding. This gives each once for each save."""
    seen: set[str] = set()
    block: list[str] = []
    for line in (_COLOUR.sub("", each).rstrip() for each in screen):
        if "Restarting analysis" in line:
            seen.clear()
        if line.startswith("---"):
            starts = [at for at, each in enumerate(block) if each.startswith("I ")]
            if starts and (finding := "\n".join(block[starts[0] :]).strip()) not in seen:
                seen.add(finding)
                yield finding
            block = []
        else:
            block.append(line)


def _relay() -> None:
    for finding in findings(() if sys.stdin.isatty() else sys.stdin):
        print(f"\nCrossHair: {finding}", flush=True)


def watch(spec: Path, flags: Sequence[str]) -> None:
    """Runs until it is interrupted. A save ends the run for the one before."""
    relay = threading.Thread(target=_relay, daemon=True)
    relay.start()
    known, waiting = _saved_at(spec), list[Path]()
    running: subprocess.Popen[bytes] | None = None
    print(f"Watching {os.path.relpath(spec)}. Save a file to check it. Ctrl-C stops.", flush=True)
    try:
        while True:
            time.sleep(0.2)
            before, known = known, _saved_at(spec)
            if saved := [path for path in known if known[path] != before.get(path)]:
                waiting = [*saved, *(path for path in waiting if path not in saved)]
                _stop(running)
            if waiting and (running is None or running.poll() is not None):
                print(f"\n=== {time.strftime('%X')}", flush=True)
                command = ["-m", "justact_proofs", *flags, "--file", str(waiting.pop(0))]
                running = subprocess.Popen([sys.executable, *command], stdin=subprocess.DEVNULL)
    finally:
        _stop(running)
        relay.join(5)  # CrossHair prints as it ends, and would fail on a closed pipe.


def _stop(process: subprocess.Popen[bytes] | None) -> None:
    if process is not None:
        process.terminate()
        process.wait()
