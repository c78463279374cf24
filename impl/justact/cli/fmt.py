"""`justact fmt`: rewrite policy files in one style."""

import argparse
import sys

from justact.authoring.formatter import format_file, save
from justact.authoring.paths import expand
from justact.cli import arguments, output
from justact.errors import InputError
from justact.terminal import visible, visible_lines


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a policy, or a folder of .slick files; - formats standard input to standard output",
    )
    parser.add_argument(
        "--check", action="store_true", help="write nothing, and exit 1 if a file would change"
    )
    arguments.add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    changed: list[str] = []
    unchanged: list[str] = []
    errors: list[InputError] = []
    piped = None
    # Standard output may carry a policy, and then carries nothing else.
    notes = sys.stderr if "-" in args.files and not args.check else sys.stdout
    for path in expand(args.files, ".slick"):
        try:
            if isinstance(path, InputError):
                raise path
            formatted = format_file(path)
            for warning in formatted.warnings:
                print(warning, file=sys.stderr)
            differs = formatted.after != formatted.before
            if path == "-" and not args.check:
                piped = formatted
            elif differs and not args.check:
                save(formatted)
        except InputError as error:
            errors.append(error)
            print(visible_lines(str(error)), file=sys.stderr)
            continue
        (changed if differs else unchanged).append(formatted.name)
        if differs and not args.json and formatted is not piped:
            verb = "would reformat" if args.check else "reformatted"
            print(visible(f"{verb} {formatted.name}"), file=notes, flush=True)
    if args.json:
        text = piped and piped.text
        fields = {"changed": changed, "unchanged": unchanged, "errors": list(map(str, errors))}
        output.print_json({**fields, "text": text, **output.error_fields(errors)})
    elif piped:
        sys.stdout.buffer.write(piped.after)
    return 2 if errors else 1 if changed and args.check else 0
