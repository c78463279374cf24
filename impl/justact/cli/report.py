"""`justact report`."""

import argparse

from justact.api.outputs import check_output, write_output
from justact.auditing.text import summary
from justact.cli.arguments import add_json_argument, output_named
from justact.cli.audit import add_trace_arguments
from justact.cli.inspect import load_history
from justact.cli.output import answer, exit_code
from justact.ui.page.render import render


def configure(parser: argparse.ArgumentParser) -> None:
    add_trace_arguments(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the page; - is standard output"
    )
    add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    """Exits as `audit` does. The page is written whatever the verdict."""
    output = output_named(args, "the page")
    # Before the audit, which may take minutes.
    check_output(output, inputs=[*args.traces, args.roster])
    history = load_history(args)
    write_output(output, [render(history).encode()])
    if args.output != "-":
        fields = {"report": args.output, "well_behaved": history.report.well_behaved}
        answer(args, fields, [summary(history.report), f"Wrote {args.output}."])
    return exit_code(history.report.well_behaved)
