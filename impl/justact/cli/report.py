"""`justact report`."""

import argparse

from justact.api.outputs import check_output, write_output
from justact.auditing.text import recheck_lines, summary
from justact.cli.arguments import add_json_argument, output_named
from justact.cli.audit import add_recheck_arguments, add_trace_arguments, recheck, recheck_seconds
from justact.cli.inspect import load_history
from justact.cli.output import answer, exit_code
from justact.ui.page.render import render


def configure(parser: argparse.ArgumentParser) -> None:
    add_trace_arguments(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the page; - is standard output"
    )
    add_recheck_arguments(parser)
    add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    """Exits as `audit` does. The page is written whatever the verdict."""
    output = output_named(args, "the page")
    # Before the audit, which may take minutes.
    check_output(output, inputs=[*args.traces, args.roster])
    seconds = recheck_seconds(args)
    history = load_history(args)
    if seconds:
        recheck(args, history.report, history.at, seconds)
    write_output(output, [render(history).encode()])
    if args.output != "-":
        fields = {"report": args.output, "well_behaved": history.report.well_behaved}
        answer(
            args,
            fields,
            [
                *recheck_lines(history.report.recheck),
                summary(history.report),
                f"Wrote {args.output}.",
            ],
        )
    return exit_code(history.report.well_behaved)
