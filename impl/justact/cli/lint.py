"""`justact lint`: find likely mistakes in policy files that are used together."""

import argparse
import sys

from justact.authoring.lint import Report, lint
from justact.authoring.lint.findings import CODES, File
from justact.authoring.paths import expand
from justact.cli import arguments, output
from justact.errors import InputError
from justact.slick.source import read_source
from justact.terminal import visible_lines

_SHOWN = 200


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a policy, or a folder of .slick files; - is standard input",
    )
    arguments.add_json_argument(parser)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "\n".join(
        [
            "findings:",
            *(f"  {code:<15} {meaning}" for code, meaning in CODES.items()),
            "",
            "Name all the files that are used together. `// lint: ignore CODE` before or after",
            "a rule silences a finding, and `// lint: ignore-file CODE` all of them in a file.",
            "",
            parser.epilog or "",
        ]
    )


def run(args: argparse.Namespace) -> int:
    files, errors = [], []
    for path in expand(args.files, ".slick"):
        try:
            if isinstance(path, InputError):
                raise path
            files.append(File(read_source(path)))
        except InputError as error:
            errors.append(error)
            print(visible_lines(str(error)), file=sys.stderr)
    report = lint(files, some_missing=bool(errors))
    if args.json:
        output.print_json(
            {
                "findings": [finding.as_json() for finding in report.findings],
                "complete": report.complete,
                "cut_short": report.cut_short,
                "errors": list(map(str, errors)),
                **output.error_fields(errors),
            }
        )
    elif files:
        _print(report, len(files))
    return 2 if errors else 1 if report.findings else 3 if report.cut_short else 0


def _print(report: Report, files: int) -> None:
    for finding in report.findings[:_SHOWN]:
        print(finding.rendered(), end="\n\n")
    count = len(report.findings)
    found = "1 finding" if count == 1 else f"{count:,} findings" if count else "no findings"
    print(f"{found} in {files:,} file{'s' * (files != 1)}")
    if count > _SHOWN:
        print(f"These are the first {_SHOWN}; --json lists them all.")
    if count:
        print("To silence one, put `// lint: ignore CODE` before or after its rule.")
    if report.cut_short:
        print("undecided: comparing the rules asks for more work than is allowed")
    elif not report.complete:
        print("Name all the files that are used together to see what nothing derives or reads.")
