"""`justact init`."""

import argparse
import os

from justact.api.starters import TEMPLATES, init
from justact.cli.arguments import add_json_argument
from justact.cli.output import answer
from justact.terminal import shell_words


def configure(parser: argparse.ArgumentParser) -> None:
    text = "; ".join(f"{name}: {what}" for name, what in TEMPLATES.items())
    parser.add_argument(
        "template",
        nargs="?",
        default="sharing",
        metavar="TEMPLATE",
        help=f"{text} (default: sharing)",
    )
    parser.add_argument(
        "folder",
        nargs="?",
        default=".",
        metavar="FOLDER",
        help="where to write it (default: here); no file is ever replaced",
    )
    add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    starter = init(args.template, args.folder)
    commands, folder = list(starter.commands), starter.folder
    if not os.path.samefile(folder, "."):
        commands.insert(0, shell_words("cd", f"./{folder}" if folder[0] == "-" else folder))
    lines = [
        f"Wrote the {starter.template} starter: {', '.join(starter.files)}.",
        "README.md explains it. These commands lead to a first audited read:",
        "",
        *(f"  {command}" for command in commands),
    ]
    answer(args, starter, lines)
    return 0
