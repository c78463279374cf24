"""`python -m benchmarks [SECTION...]` prints the tables of docs/performance.md."""

import argparse
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks import claims, commands, evaluation, history, pages, rows, search

SECTIONS = {
    "engine": evaluation.engine,
    "judging": evaluation.judging,
    "growth": evaluation.growth,
    "startup": commands.startup,
    "audit": commands.audit,
    "hostile": commands.hostile,
    "history": history.history,
    "rows": rows.rows,
    "pages": pages.pages,
    "justify": search.justify,
    "probe": search.probe,
    "compare": search.compare,
    "verify": claims.verify,
    "generated": claims.generated,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--repetitions", type=int, default=7, metavar="N", help="default 7")
    args = parser.parse_args()
    if strangers := sorted(set(args.sections) - SECTIONS.keys()):
        parser.error(f"there is no section {strangers[0]}; choose from {', '.join(SECTIONS)}")
    if args.repetitions < 1:
        parser.error("--repetitions must be at least 1")
    print(
        f"{platform.python_implementation()} {platform.python_version()}, "
        f"clingo {version('clingo')}, {platform.system()} on {platform.machine()}, "
        f"{os.cpu_count()} cores."
    )
    with tempfile.TemporaryDirectory(prefix="justact-bench-") as folder:
        for name in args.sections or SECTIONS:
            SECTIONS[name](Path(folder), args.repetitions)


main()
