"""`justact audit`."""

import argparse

from justact.api.audits import report_on
from justact.auditing.text import report_lines
from justact.cli.arguments import add_json_argument
from justact.cli.output import exit_code, print_json
from justact.cli.progress import Progress


def add_trace_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "traces", nargs="+", metavar="TRACE", help="a trace, or several agents' traces to merge"
    )
    parser.add_argument(
        "--roster", metavar="FILE", help="fail unless the traces are signed by this system's agents"
    )


def configure(parser: argparse.ArgumentParser) -> None:
    add_trace_arguments(parser)
    add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    with Progress("auditing") as progress:
        report = report_on(args.traces, args.roster, progress)
    if args.json:
        print_json(report.as_json())
    else:
        print("\n".join(report_lines(report)))
    return exit_code(report.well_behaved)
