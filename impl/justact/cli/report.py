"""`justact report`."""

import argparse
import os
import sys
from contextlib import suppress

from justact.auditing.text import summary
from justact.cli.audit import add_trace_arguments
from justact.cli.inspect import load_history
from justact.cli.output import exit_code
from justact.errors import InputError
from justact.files import write_atomically
from justact.terminal import visible
from justact.ui.page.render import render


def configure(parser: argparse.ArgumentParser) -> None:
    add_trace_arguments(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the page; - is standard output"
    )


def run(args: argparse.Namespace) -> int:
    """Exits as `audit` does. The page is written whatever the verdict."""
    if args.output != "-":
        _check_output(args.output, [*args.traces, *filter(None, [args.roster])])
    history = load_history(args)
    page = render(history).encode()
    if args.output == "-":
        sys.stdout.buffer.write(page)
    else:
        write_atomically(args.output, [page])
        print(f"{summary(history.report)}\nWrote {visible(args.output)}.")
    return exit_code(history.report.well_behaved)


def _check_output(output: str, inputs: list[str]) -> None:
    """Runs before the audit, which may take minutes."""
    if not output:
        raise InputError("-o needs the name of a file, such as report.html")
    if os.path.isdir(output):
        raise InputError(f"{output}: this is a folder; give -o the name of a file")
    if not os.path.isdir(folder := os.path.dirname(output) or "."):
        raise InputError(f"{output}: there is no folder {folder}")
    for path in inputs:
        with suppress(OSError):
            read = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
            if os.path.samestat(read, os.stat(output)):
                raise InputError(f"{output}: the report would overwrite its own input, {path}")
    if _is_trace(output):
        raise InputError(f"{output}: this looks like a trace, so the report will not replace it")


def _is_trace(path: str) -> bool:
    """`report -o *.jsonl` is an easy slip, and a trace may be the only copy of the evidence."""
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        start = file.read(64).replace(b" ", b"")
    return start.startswith((b'{"format":"justact-trace"', b'{"kind":"Control"', b'{"kind":"Data"'))
