"""`justact report`."""

import argparse

from justact.api.outputs import check_output, write_output
from justact.auditing.text import left_out_lines, recheck_lines, summary
from justact.cli.arguments import add_json_argument, output_named
from justact.cli.audit import (
    add_narrowing_arguments,
    add_recheck_arguments,
    add_trace_arguments,
    load_at,
    load_period,
    recheck,
    recheck_seconds,
)
from justact.cli.output import answer, exit_code
from justact.cli.progress import Progress
from justact.ui.history import load
from justact.ui.page.render import render


def configure(parser: argparse.ArgumentParser) -> None:
    add_trace_arguments(parser)
    add_narrowing_arguments(parser)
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
    seconds, at, period = recheck_seconds(args), load_at(args), load_period(args)
    with Progress("auditing") as progress:
        history = load(args.traces, args.roster, progress, at, args.asset, args.agent, period)
    if seconds:
        recheck(args, history.report, history.at, seconds)
    write_output(output, [render(history).encode()])
    if args.output != "-":
        fields = {"report": args.output, **history.view.of_the_whole}
        answer(
            args,
            fields,
            [
                *recheck_lines(history.report.recheck),
                *left_out_lines(history.view),
                summary(history.report),
                f"Wrote {args.output}.",
            ],
        )
    return exit_code(history.report.well_behaved)
