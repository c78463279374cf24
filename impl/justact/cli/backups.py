"""`justact backup` and `restore`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from justact.api import backups, restores
from justact.cli import system
from justact.cli.arguments import output_named, plain_text
from justact.cli.output import answer
from justact.errors import InputError
from justact.hosts.folder.holds import resume_command
from justact.hosts.restored_agents import Recovered
from justact.slick.printer import show_atom
from justact.terminal import listed


def configure_backup(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="where to write; - is standard output"
    )
    system.add_folder_arguments(parser)


def run_backup(args: argparse.Namespace) -> int:
    result = backups.backup(args.folder, output_named(args, "the backup"))
    if result.backup is not None:
        what = listed([*result.agents, *["the ledger"] * result.ledger])
        caution = "It holds private keys and assets, unencrypted."
        answer(args, result, [f"Backed up {what} to {result.backup}.", caution])
    return 0


def configure_restore(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a file from `justact backup`")
    parser.add_argument(
        "--trace",
        action="append",
        default=[],
        metavar="FILE",
        help="a trace that was exported after the backup, to make up the loss; may be repeated",
    )
    parser.add_argument(
        "--resume",
        action="store_true",
        help="let a restored folder go on: you vouch that it has been given the latest trace",
    )
    group = parser.add_argument_group("to put back what a folder has lost, and keep the rest")
    group.add_argument(
        "--as",
        dest="agents",
        action="append",
        default=[],
        type=plain_text,
        metavar="AGENT",
        help="this agent's journal; may be repeated",
    )
    group.add_argument("--ledger", action="store_true", help="the file broker.db")
    group.add_argument(
        "--anew", action="store_true", help="without a FILE: give the agent an empty journal"
    )
    system.add_folder_arguments(parser)


def run_restore(args: argparse.Namespace) -> int:
    agents = list(dict.fromkeys(args.agents))
    if args.anew:
        if args.file is not None or args.ledger or not agents:
            raise InputError("--anew takes --as AGENT, and neither a FILE nor --ledger")
        result = restores.start_anew(args.folder, agents, args.timeout, args.trace)
    elif args.file is not None:
        options = {"agents": agents, "ledger": args.ledger, "traces": args.trace}
        result = restores.restore(
            args.file, args.folder, args.timeout, resuming=args.resume, **options
        )
    elif args.resume and not args.ledger:
        result = restores.resume(args.folder, agents, args.timeout, args.trace)
    else:
        raise InputError("name the backup: justact restore FILE [--dir DIR]")
    answer(args, result, _lines(result, args.ledger))
    return 0


def _lines(result: restores.Restored, ledger: bool) -> Iterator[str]:
    what = listed([*result.agents, *["the ledger"] * ledger])
    if result.time:
        yield f"Restored {what} in {result.folder}, from the backup of {result.time}."
    else:
        yield f"Caught up {what} in {result.folder}."
    for agent in result.recovered:
        yield from _losses(agent)
    command = resume_command(Path(result.folder))
    if result.original:
        yield f"This is a copy of {result.original}, whose ledger it follows but cannot add to."
        yield f"To go on here, export a trace there, move that folder away, and run: {command}"
    elif result.held:
        yield "The ledger may lack later entries, so nothing is signed or served yet."
        yield f"To go on, add --trace FILE for the traces exported since, if any, to: {command}"


def _losses(agent: Recovered) -> Iterator[str]:
    name = agent.agent
    if agent.holds:
        assets = listed(list(map(show_atom, agent.holds)))
        yield f"{name} holds {assets}. Erase again what it has erased since."
    if agent.erased:
        yield f"{name} had erased {listed(list(map(show_atom, agent.erased)))}, and has again."
    if agent.missing:
        yield f"{name} has no file for {listed(list(map(show_atom, agent.missing)))}."
    if agent.lost_actions:
        yield (
            f"{name} has lost {listed(agent.lost_actions)}, whose duties still bind it. A trace or "
            "a peer's `justact gossip --action` gives an action back."
        )
    if agent.lost_writes:
        yield (
            f"{name} has lost {agent.lost_writes:,} of its writes, and cannot tell of which "
            "assets. So it serves none that is older than those, until it has written it again."
        )
    if agent.lost_letters:
        yield (
            f"{name} has lost {agent.lost_letters:,} of its letters, which the servers no longer "
            "keep. It asks their senders again."
        )
    if agent.set_aside:
        yield f"Files that the journal of {name} does not know are in {agent.set_aside}."
    if agent.unlisted:
        yield f"{name} cannot sign: {agent.unlisted}."
    if agent._has_scripts:
        yield f"The scripts of {name} will repeat the steps that they took after the backup."
