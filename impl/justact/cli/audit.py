"""`justact audit`."""

import argparse
import sys

from justact.api.audits import view_on
from justact.api.evidence import check_evidence_folder, write_evidence
from justact.auditing.spreadsheet import accesses_csv
from justact.auditing.text import left_out_lines, report_lines, summary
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


def configure(parser: argparse.ArgumentParser) -> None:
    add_trace_arguments(parser)
    for flag, value in (("--asset", "FACT"), ("--agent", "NAME")):
        text = f"list only what concerns this {flag[2:]}, with the whole verdict; may be repeated"
        parser.add_argument(flag, action="append", default=[], metavar=value, help=text)
    parser.add_argument("--csv", action="store_true", help="print the accesses for a spreadsheet")
    parser.add_argument(
        "--evidence",
        metavar="FOLDER",
        help="write a file there for each finding that blames someone",
    )
    add_json_argument(parser)


@collecting_rarely()
def run(args: argparse.Namespace) -> int:
    if args.csv and args.json:
        raise InputError("--csv and --json both take standard output, so give only one")
    at, files = load_at(args), None
    if args.evidence is not None:
        check_evidence_folder(args.evidence, args.traces)
    with Progress("auditing") as progress:
        view = view_on(args.traces, args.roster, args.asset, args.agent, progress, at)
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
        print(*left_out_lines(view), summary(view.whole), sep="\n", file=sys.stderr)
    else:
        print("\n".join(report_lines(view)))
    return exit_code(view.whole.well_behaved)
