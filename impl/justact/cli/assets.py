"""`justact write` and `read`."""

import argparse
import errno
import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from typing import BinaryIO

from justact.cli import system
from justact.cli.progress import Progress
from justact.errors import InputError
from justact.files import write_atomically
from justact.hosts.host import Host
from justact.hosts.reading import fetch
from justact.node.node import Node
from justact.slick.printer import show_atom
from justact.slick.reader import parse_fact
from justact.terminal import visible_lines
from justact.trace.records import Blob
from justact_spec.slick.syntax import Fact

_PIECE_BYTES = 1 << 20


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("asset", metavar="ASSET", help="a fact, such as '(amy count) result'")
    parser.add_argument(
        "--action",
        type=system.plain_text,
        metavar="NAME",
        help="the action to cite, such as 'amy 1' (default: the latest that allows this)",
    )


def _cited(args: argparse.Namespace, node: Node, verb: str, asset: Fact) -> str:
    if args.action is not None:
        return str(args.action)
    effect = (node.name, f"{verb}s", asset)
    latest_first = sorted(node.knows.actions.values(), key=lambda known: -known.slot.position)
    prohibited = None
    for known in latest_first:
        if effect in known.verdict.assessment.effects:
            if known.verdict.permitted:
                return known.name
            prohibited = prohibited or known.name
    if prohibited is None:
        hint = f"enact one: justact enact --effect '{show_atom(effect)}'"
        reason = "it knows no action with that effect"
        node.journal.refuse(f"{verb} {show_atom(asset)}", reason, [hint])
    return prohibited


def _pieces(file: BinaryIO) -> Iterator[bytes]:
    while piece := file.read(_PIECE_BYTES):
        yield piece


def _report(args: argparse.Namespace, verb: str, asset: Fact, action: str, contents: Blob) -> None:
    system.answer(
        args,
        {"asset": asset, "action": action, "sha256": contents.sha256, "size": contents.size},
        [f"{verb} {show_atom(asset)}: {contents.size:,} bytes, citing {action}."],
    )


def configure_write(parser: argparse.ArgumentParser) -> None:
    _add_arguments(parser)
    parser.add_argument("file", metavar="FILE", help="its contents; - is standard input")
    system.add_audience_arguments(
        parser, "word of where it is", "everyone, if all the action's statements are public"
    )
    system.add_agent_arguments(parser)


def run_write(args: argparse.Namespace) -> int:
    asset = parse_fact(args.asset, "ASSET")
    with Host(args.folder, system.acting_agent(args), args.timeout) as host:
        # The node is taken only afterwards: the input may be slow, or come from `justact read`.
        draft, size = host.store.new_blob(), 0
        source = nullcontext(sys.stdin.buffer) if args.file == "-" else open(args.file, "rb")  # noqa: SIM115
        with source as file, Progress("writing") as progress:
            for piece in _pieces(file):
                draft.write(piece)
                size += len(piece)
                progress(size, 0)
        host.catch_up()
        action = _cited(args, host.node, "write", asset)
        contents = host.node.data.keep(asset, draft, action, args.to)
        system.deliver(host)
    _report(args, "Wrote", asset, action, contents)
    return 0


def configure_read(parser: argparse.ArgumentParser) -> None:
    _add_arguments(parser)
    parser.add_argument(
        "-o", "--output", default="-", metavar="FILE", help="default: standard output"
    )
    parser.add_argument(
        "--from",
        dest="holder",
        type=system.plain_text,
        metavar="AGENT",
        help="who holds it (default: the latest writer that this agent has heard of)",
    )
    system.add_agent_arguments(parser)


def run_read(args: argparse.Namespace) -> int:
    asset = parse_fact(args.asset, "ASSET")
    if args.output == "-" and args.json:
        raise InputError("--json takes standard output, so name a file for the asset with -o")
    # A read goes on the holder's record, so it should not fail afterwards for a mistyped path.
    if not os.path.isdir(os.path.dirname(args.output) or "."):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), args.output)
    with system.acting(args) as host, Progress("reading") as progress:
        action = _cited(args, host.node, "read", asset)
        file, contents = fetch(host, asset, action, args.holder, lambda size: progress(size, 0))
    with file:
        if args.output != "-":
            write_atomically(args.output, _pieces(file))
            _report(args, "Read", asset, action, contents)
        elif sys.stdout.isatty():
            for piece in _pieces(file):
                text = piece.decode(errors="backslashreplace").replace("\r\n", "\n")
                sys.stdout.write(visible_lines(text.expandtabs()))
        else:
            sys.stdout.buffer.writelines(_pieces(file))
    return 0
