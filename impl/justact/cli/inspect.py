"""`justact inspect`."""

import argparse
import gc
import os
import sys

from justact.cli.audit import add_trace_arguments, load_at
from justact.cli.progress import Progress
from justact.errors import InputError
from justact.ui.history import load


def configure(parser: argparse.ArgumentParser) -> None:
    add_trace_arguments(parser)
    parser.epilog = "Press ? in the inspector for its keys. exit codes: 0 closed, 2 bad input"


def run(args: argparse.Namespace) -> int:
    if "-" in args.traces:
        raise InputError("inspect reads its keys from standard input, so give the trace as a file")
    with Progress("auditing") as progress:
        history = load(args.traces, args.roster, progress, load_at(args))
    if not (sys.stdin.isatty() and sys.stdout.isatty()) or os.environ.get("TERM") == "dumb":
        raise InputError(
            "inspect needs a terminal; without one, use `justact audit` or `justact report`"
        )
    # Textual takes a while to import, and bad input should not wait for that.
    from justact.ui.inspector.app import Inspector

    # Otherwise the collector walks every event now and then, and keys lag while it does.
    gc.freeze()
    inspector = Inspector(history)
    inspector.run()
    return inspector.return_code or 0
