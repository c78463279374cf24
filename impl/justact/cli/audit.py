"""`justact audit`."""

import argparse
import sys

from justact.api.audits import RECHECK_SECONDS, add_recheck, check_recheck, period_of, view_on
from justact.api.evidence import check_evidence_folder, write_evidence
from justact.auditing.narrowing import DAY, Period
from justact.auditing.report import Report
from justact.auditing.spreadsheet import accesses_csv
from justact.auditing.text import left_out_lines, recheck_lines, report_lines, summary
from justact.cli.arguments import add_json_argument
from justact.cli.output import exit_code, fields_of, print_json
from justact.cli.progress import Progress
from justact.errors import InputError
from justact.slick.garbage_collector import collecting_rarely
from justact.slick.values import clock, parse_instant
from justact.terminal import visible


def add_trace_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "traces", nargs="+", metavar="TRACE", help="a trace, or several agents' traces to merge"
    )
    parser.add_argument(
        "--roster", metavar="FILE", help="fail unless the traces are signed by this system's agents"
    )
    parser.add_argument(
        "--at",
        metavar="INSTANT|now",
        help="assert that the traces are current, so that a duty unmet by then is a finding",
    )


def load_at(args: argparse.Namespace) -> int | None:
    return (
        None if args.at is None else clock() if args.at == "now" else parse_instant(args.at, "--at")
    )


def add_recheck_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--recheck",
        action="store_true",
        help="work it all out again with the spec, and exit 3 on a difference",
    )
    parser.add_argument(
        "--recheck-seconds",
        type=float,
        metavar="N",
        help=f"the time limit for that (default {RECHECK_SECONDS})",
    )


def recheck_seconds(args: argparse.Namespace) -> float | None:
    """The time limit, if a recheck is wanted and possible."""
    if not args.recheck and args.recheck_seconds is None:
        return None
    seconds: float = RECHECK_SECONDS if args.recheck_seconds is None else args.recheck_seconds
    check_recheck(args.traces, seconds)
    return seconds


def recheck(args: argparse.Namespace, report: Report, at: int | None, seconds: float) -> None:
    with Progress("rechecking") as progress:
        add_recheck(report, args.traces, at, seconds, progress.count)


def add_narrowing_arguments(parser: argparse.ArgumentParser) -> None:
    for flag, value in (("--asset", "FACT"), ("--agent", "NAME")):
        text = f"list only what concerns this {flag[2:]}, with the whole verdict; may be repeated"
        parser.add_argument(flag, action="append", default=[], metavar=value, help=text)
    for flag, name, text in (("--from", "since", "from"), ("--until", "until", "up to")):
        text = f"list only what happened {text} this instant or day in UTC, which is included"
        parser.add_argument(flag, dest=name, metavar="INSTANT", help=text)


def load_period(args: argparse.Namespace) -> Period:
    first = None if args.since is None else parse_instant(args.since, "--from")
    last = None if args.until is None else parse_instant(args.until, "--until")
    if last is not None and ":" not in args.until:
        last += DAY - 1
    return period_of(first, last)


def configure(parser: argparse.ArgumentParser) -> None:
    add_trace_arguments(parser)
    add_narrowing_arguments(parser)
    parser.add_argument("--csv", action="store_true", help="print the accesses for a spreadsheet")
    parser.add_argument(
        "--evidence",
        metavar="FOLDER",
        help="write a file there for each finding that blames someone",
    )
    add_recheck_arguments(parser)
    add_json_argument(parser)


@collecting_rarely()
def run(args: argparse.Namespace) -> int:
    if args.csv and args.json:
        raise InputError("--csv and --json both take standard output, so give only one")
    at, seconds, files = load_at(args), recheck_seconds(args), None
    period = load_period(args)
    if args.evidence is not None:
        check_evidence_folder(args.evidence, args.traces)
    with Progress("auditing") as progress:
        view = view_on(args.traces, args.roster, args.asset, args.agent, progress, at, period)
    if seconds:
        recheck(args, view.whole, at, seconds)
    if args.evidence is not None:
        files = write_evidence(view.shown, args.traces, args.evidence, at)
        for each in files:
            whole = ", with a whole sealed trace" if each.whole_trace else ""
            text = f"Wrote {each.file}: evidence against {', '.join(each.blames)}{whole}."
            print(visible(text), file=sys.stderr)
    if args.json:
        print_json(view.as_json() | ({} if files is None else {"evidence": fields_of(files)}))
    elif args.csv:
        sys.stdout.buffer.write(accesses_csv(view.shown))
        sys.stdout.flush()
        lines = [*recheck_lines(view.whole.recheck), *left_out_lines(view), summary(view.whole)]
        print(*lines, sep="\n", file=sys.stderr)
    else:
        print("\n".join(report_lines(view)))
    return exit_code(view.whole.well_behaved)
