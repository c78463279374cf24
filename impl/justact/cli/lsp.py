"""`justact lsp`: serve an editor."""

import argparse
import sys

from justact.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stdio",
        action="store_true",
        help="talk over standard input and output, as it always does",
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=20,
        metavar="SECONDS",
        help="how long to work on one text before giving up (default 20)",
    )
    # VS Code's client adds this. The server ends with its input anyway.
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int:
    if not 0 < args.timeout <= 86_400:
        raise InputError("--timeout: give more than 0 seconds, and at most a day")
    if sys.stdin is None:
        raise InputError("<stdin>: standard input is closed")
    if sys.stdin.isatty():
        print(
            "note: an editor starts this command and talks to it; Ctrl-D ends it", file=sys.stderr
        )
    from justact.ui.lsp.server import serve

    return 0 if serve(args.timeout) else 1
