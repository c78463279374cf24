"""`justact write` and `read`."""

import argparse
import sys

from justact.api.assets import TableTransfer, Transfer
from justact.api.messages import File
from justact.api.outputs import Output
from justact.cli import system
from justact.cli.arguments import output_named, plain_text
from justact.cli.output import answer
from justact.cli.progress import Progress
from justact.slick.printer import show_atom
from justact.terminal import visible_lines


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("asset", metavar="ASSET", help="a fact, such as '(amy count) result'")
    parser.add_argument(
        "--action",
        type=plain_text,
        metavar="NAME",
        help="the action to cite, such as 'amy 1' (default: the latest that allows this)",
    )


def _report(args: argparse.Namespace, verb: str, done: Transfer) -> None:
    resumed = f", resumed at {done.resumed:,}" if done.resumed else ""
    text = f"{verb} {show_atom(done.asset)}: {done.size:,} bytes{resumed}, citing {done.action}."
    lines = [text]
    if isinstance(done, TableTransfer):
        lines.append(
            f"{done.consented:,} of its {done.rows:,} rows have a consent, for any purpose or time."
        )
    answer(args, done, lines)


def configure_write(parser: argparse.ArgumentParser) -> None:
    _add_arguments(parser)
    parser.add_argument("file", metavar="FILE", help="its contents; - is standard input")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--subject",
        type=plain_text,
        metavar="COLUMN",
        help="keep a CSV or Parquet file as a table, and serve only the rows that a reader sees",
    )
    kind.add_argument("--whole", action="store_true", help="its readers are meant to get all of it")
    parser.add_argument("--encoding", metavar="NAME", help="of a table in CSV, if not Unicode")
    parser.add_argument(
        "--describe", metavar="TEXT", help="for the catalogue, which then has a table's columns too"
    )
    system.add_audience_arguments(
        parser, "word of where it is", "everyone, if all the action's statements are public"
    )
    system.add_agent_arguments(parser)


def run_write(args: argparse.Namespace) -> int:
    data = sys.stdin.buffer if args.file == "-" else File(args.file)
    with system.agent(args) as agent, Progress("writing") as progress:
        done = agent.write(
            args.asset,
            data,
            args.action,
            to=args.to,
            progress=progress,
            subject=args.subject,
            whole=args.whole,
            encoding=args.encoding,
            describe=args.describe,
        )
    _report(args, "Wrote", done)
    return 0


def configure_read(parser: argparse.ArgumentParser) -> None:
    _add_arguments(parser)
    parser.add_argument(
        "-o", "--output", default="-", metavar="FILE", help="default: standard output"
    )
    parser.add_argument(
        "--from",
        dest="holder",
        type=plain_text,
        metavar="AGENT",
        help="who holds it (default: the latest writer that this agent has heard of)",
    )
    parser.add_argument(
        "--force", action="store_true", help="ask even if this agent's node sees no justification"
    )
    parser.add_argument(
        "--justify", action="store_true", help="first enact an action for it, unless one stands"
    )
    system.add_agent_arguments(parser)


class _Terminal:
    """Shows an asset without letting it steer the terminal."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def write(self, data: bytes) -> None:
        self._progress.clear()
        text = data.decode(errors="backslashreplace").replace("\r\n", "\n")
        sys.stdout.write(visible_lines(text.expandtabs()))


def run_read(args: argparse.Namespace) -> int:
    output: Output = output_named(args, "the asset")
    with system.agent(args) as agent, Progress("reading") as progress:
        if args.output == "-" and sys.stdout.isatty():
            output = _Terminal(progress)
        done = agent.read(
            args.asset,
            args.action,
            output=output,
            holder=args.holder,
            force=args.force,
            justify=args.justify,
            progress=progress,
        )
    if args.output != "-":
        _report(args, "Read", done)
    return 0
