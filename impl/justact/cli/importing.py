"""`justact import csv` and `justact import brane`."""

import argparse
import re
import sys
import zoneinfo
from datetime import UTC, tzinfo

from justact.api.outputs import check_output, write_output
from justact.api.spreadsheets import Options, reading
from justact.authoring.importing.facts import import_table
from justact.authoring.importing.sheets import ALL_ROWS
from justact.authoring.importing.workflows import Imported, Placing, import_workflow
from justact.cli.arguments import Once, add_json_argument, output_named, plain_text
from justact.cli.output import fields_of, print_json
from justact.errors import InputError

_MAX_ROUNDS = 100


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s csv FILE --fact TEMPLATE [OPTION ...]\n"
        "       %(prog)s brane FILE --driver AGENT [OPTION ...]"
    )
    parser.add_argument("kind", choices=["csv", "brane"], help="csv takes .xlsx too")
    parser.add_argument("file", metavar="FILE", help="- is standard input")
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    add_json_argument(parser)
    parser.set_defaults(
        flags={"csv": add_spreadsheet_arguments(parser, "csv"), "brane": _add_brane(parser)}
    )


def add_spreadsheet_arguments(parser: argparse.ArgumentParser, kind: str) -> list[argparse.Action]:
    group = parser.add_argument_group(f"{kind}: one fact for each row")
    add = group.add_argument
    text = "such as '{Patient} consents to {Purpose} until {Until:date} at {Dose:number}'"
    return [
        add("--fact", action=Once, metavar="TEMPLATE", help=text),
        add(
            "--where",
            action="append",
            type=_where,
            metavar="COLUMN=VALUE[,VALUE]",
            help="only the rows that have one of these, in any letter case; may be repeated",
        ),
        add("--day-first", action="store_true", help="01/02/2027 is in February"),
        add("--month-first", action="store_true", help="01/02/2027 is in January"),
        add("--decimal-point", action="store_true", help="1.234 is less than 2"),
        add("--decimal-comma", action="store_true", help="1,234 is less than 2"),
        add("--years-from", type=_year, metavar="YEAR", help="the earliest of two-digit years"),
        add("--zone", type=_zone, help="of times without one, such as UTC or Europe/Amsterdam"),
        add("--encoding", metavar="NAME", help="if it is not Unicode"),
        add("--sheet", metavar="NAME", help="default: the one that has the columns"),
        add("--rows", type=_rows, metavar="FIRST-LAST", help="only these; either may be left out"),
        add("--empty", choices=["skip", "keep"], help='skip a row with an empty cell, or keep ""'),
        add("--struck", choices=["skip", "keep"], help="a row with a cell that is struck out"),
        add("--multiline", action="store_true", help="a cell may span lines that look like rows"),
    ]


def _add_brane(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    add = parser.add_argument_group("brane: a statement for the hardened agreement").add_argument
    places = [
        ("--owner", "DATASET", "who holds it"),
        ("--worker", "TASK", "who runs it (default: where the workflow says, or its data is)"),
        ("--publisher", "PACKAGE", "who supplies its code (default: the driver)"),
    ]
    return [
        add("--driver", action=Once, type=plain_text, metavar="AGENT", help="who asks for it"),
        *(
            add(flag, action="append", type=_placed, metavar=f"{what}=AGENT", help=text)
            for flag, what, text in places
        ),
        add(
            "--for", type=plain_text, metavar="AGENT", help="give this agent's account of its part"
        ),
        add("--name", type=plain_text, help="of the workflow (default: its id)"),
        add("--rounds", type=_rounds, metavar="N", help="of a loop that feeds itself (default 2)"),
    ]


def _year(text: str) -> int:
    if not re.fullmatch("[1-8][0-9]{3}", text):
        raise argparse.ArgumentTypeError(f"expected a year, such as 1950, not {text!r}")
    return int(text)


def _rounds(text: str) -> int:
    if not re.fullmatch("[0-9]{1,3}", text) or not 2 <= int(text) <= _MAX_ROUNDS:
        raise argparse.ArgumentTypeError(f"expected 2 to {_MAX_ROUNDS}, not {text!r}")
    return int(text)


def _zone(text: str) -> tzinfo:
    try:
        return UTC if text.upper() == "UTC" else zoneinfo.ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise argparse.ArgumentTypeError(f"there is no time zone {text!r}") from None


def _rows(text: str) -> range:
    ends = re.fullmatch("([0-9]{0,9})-([0-9]{0,9})", text)
    if not ends or not (rows := range(int(ends[1] or 1), int(ends[2] or ALL_ROWS[-1]) + 1)):
        raise argparse.ArgumentTypeError(f"expected FIRST-LAST, such as 3-40 or 3-, not {text!r}")
    return rows


def _where(text: str) -> tuple[str, list[str]]:
    column, _, values = text.partition("=")
    if not (column and all(map(str.strip, values.split(",")))):
        raise argparse.ArgumentTypeError(f"expected COLUMN=VALUE, as in Status=yes, not {text!r}")
    return plain_text(column), plain_text(values).split(",")


def _placed(text: str) -> tuple[str, str]:
    name, _, agent = text.rpartition("=")
    if not name:
        raise argparse.ArgumentTypeError(f"expected NAME=AGENT, not {text!r}")
    return name, plain_text(agent)


def _either(first: bool, second: bool, flags: str) -> bool | None:
    if first and second:
        raise InputError(f"give only one of {flags}")
    return second if first or second else None


def spreadsheet_options(args: argparse.Namespace) -> Options:
    if len(where := dict(args.where or ())) < len(args.where or ()):
        raise InputError("--where names a column twice; give its values together, as in A=one,two")
    return Options(
        where=where,
        month_first=_either(args.day_first, args.month_first, "--day-first and --month-first"),
        decimal_comma=_either(
            args.decimal_point, args.decimal_comma, "--decimal-point and --decimal-comma"
        ),
        years_from=args.years_from,
        zone=args.zone,
        encoding=args.encoding,
        sheet=args.sheet,
        rows=args.rows or ALL_ROWS,
        empty=args.empty or "refuse",
        struck=args.struck or "refuse",
        multiline=args.multiline,
    )


def _workflow(args: argparse.Namespace) -> Imported:
    places = [set(each or ()) for each in (args.worker, args.owner, args.publisher)]
    if any(len(dict(each)) < len(each) for each in places):
        raise InputError("a task, dataset or package can be given to only one agent")
    options = {"name": args.name, "rounds": args.rounds or 2, "author": getattr(args, "for")}
    return import_workflow(args.file, args.driver, Placing(*map(dict, places)), **options)


def run(args: argparse.Namespace) -> int:
    for kind, flags in args.flags.items():
        given = [flag for flag in flags if getattr(args, flag.dest) not in (None, False)]
        if kind != args.kind and given:
            raise InputError(f"{given[0].option_strings[0]} is for `justact import {kind}`")
    if getattr(args, (needed := args.flags[args.kind][0]).dest) is None:
        raise InputError(f"`import {args.kind}` needs {needed.option_strings[0]} {needed.metavar}")
    output = None if args.output is None else output_named(args, "the statement")
    if output is not None:
        check_output(output, inputs=[args.file])
    result = (
        import_table(args.file, args.fact, reading(spreadsheet_options(args)))
        if args.kind == "csv"
        else _workflow(args)
    )
    if output is not None or not args.json:
        # A policy is UTF-8, whatever the terminal's locale.
        write_output(output or sys.stdout.buffer, [result.text.encode()])
    if args.json:
        print_json(fields_of(result))
    return 0
