"""`justact completion`: print a script that completes commands in a shell."""

import argparse
import re

import shtab

from justact.cli.main import COMMANDS, load

_FOLDERS = re.compile("DIR|FOLDER")
_FILES = re.compile(r"FILE|PATH|TRACE|ROSTER|PROPOSAL|BACKUP|MESSAGE|\.pub")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=shtab.SUPPORTED_SHELLS, help="the shell to write it for")


def run(args: argparse.Namespace) -> int:
    top = argparse.ArgumentParser(prog="justact")
    top.add_argument("--version", action="version", help="print the version")
    commands = top.add_subparsers()
    for group in COMMANDS.values():
        for name, (_, summary) in group.items():
            parser, _ = load(name)
            _mark_paths(parser)
            commands.add_parser(name, help=summary, parents=[parser], add_help=False)
    print(shtab.complete(top, args.shell))
    return 0


def _mark_paths(parser: argparse.ArgumentParser) -> None:
    """What `--help` calls a file or a folder is completed as one."""
    for action in parser._actions:
        value = str(action.metavar or action.dest.upper())
        if action.nargs != 0 and not action.choices:
            if _FILES.search(value):
                vars(action)["complete"] = shtab.FILE
            elif _FOLDERS.search(value):
                vars(action)["complete"] = shtab.DIRECTORY
