"""`justact keys`, `found` and `join`."""

import argparse
import sys
from typing import Any

from justact.api.founding import System, found, join, keys
from justact.api.messages import File
from justact.cli.arguments import add_bound_arguments, load_bounds, plain_text
from justact.cli.output import answer
from justact.cli.system import add_folder_arguments


def configure_keys(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="+", type=plain_text, metavar="AGENT", help="whose keys")
    parser.add_argument(
        "--new", action="store_true", help="make more keys for an agent that has some, to rotate to"
    )
    add_folder_arguments(parser, waits=False)


def run_keys(args: argparse.Namespace) -> int:
    rows = keys(args.folder, args.names, new=args.new)
    lines = [
        f"{row.agent} has {'new' if row.made else 'its'} keys: {row.file}, {row.fingerprint}"
        for row in rows
    ]
    answer(args, {"keys": rows}, lines)
    return 0


def _add_broker_arguments(parser: argparse.ArgumentParser, required: bool) -> None:
    group = parser.add_argument_group("NATS" if required else "NATS, instead of this folder alone")
    group.add_argument(
        "--nats",
        action="append",
        required=required,
        metavar="URL",
        help="nats://, tls:// or wss://HOST:PORT; repeat it for each server",
    )
    group.add_argument(
        "--credentials",
        action="append",
        metavar="FILE",
        help="USER:PASSWORD, a token, an NKey seed or a .creds file; repeat it for each agent here",
    )
    group.add_argument("--tls-ca", metavar="FILE", help="trust this authority, not the system's")
    group.add_argument("--tls-cert", metavar="FILE", help="a client certificate")
    group.add_argument("--tls-key", metavar="FILE", help="the private key of that certificate")


def _broker(args: argparse.Namespace) -> dict[str, Any]:
    names = ("credentials", "tls_ca", "tls_cert", "tls_key", "timeout")
    return {"nats": args.nats or (), **{name: getattr(args, name) for name in names}}


def _describe(args: argparse.Namespace, verb: str, system: System) -> None:
    lines = [
        f"{verb} system {system.system}",
        f"  agents: {', '.join(system.agents)}",
        f"  changes need {system._roster.threshold} of: {', '.join(system._roster.administrators)}",
        *([f"  office: {system.office}"] if system.office else []),
        f"  ledger: {', '.join(system.servers) or 'in this folder'}",
        f"  roster: {system.roster}",
    ]
    answer(args, system, lines)


def configure_found(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="AGENT.pub", help="each agent's public keys")
    parser.add_argument(
        "--admin",
        action="append",
        required=True,
        type=plain_text,
        metavar="AGENT",
        help="an administrator; may be repeated",
    )
    parser.add_argument(
        "--threshold", type=int, metavar="N", help="how many must sign a change (default: most)"
    )
    parser.add_argument(
        "--office", type=plain_text, metavar="NAME", help="the author of agreements; it has no keys"
    )
    parser.add_argument(
        "--edition", type=int, choices=[1, 2], default=2, help="1 can take nothing back (default 2)"
    )
    parser.add_argument(
        "--mode",
        choices=["enforce", "observe"],
        default="enforce",
        help="whether an access needs a permitted action (the default), or only an enacted one",
    )
    add_folder_arguments(parser)
    _add_broker_arguments(parser, required=False)
    add_bound_arguments(parser)


def run_found(args: argparse.Namespace) -> int:
    rules = {name: getattr(args, name) for name in ("threshold", "mode", "office", "edition")}
    rules["bounds"] = load_bounds(args)
    files = list(map(File, args.files))
    _describe(args, "Founded", found(args.folder, files, args.admin, **rules, **_broker(args)))
    return 0


def configure_join(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("roster", metavar="ROSTER", help="the roster.json that `found` wrote")
    parser.add_argument(
        "--restore-from",
        type=plain_text,
        metavar="AGENT",
        help="first put the ledger on the servers, from this agent's journal; stop all services",
    )
    parser.add_argument(
        "--mailboxes", action="store_true", help="as the founder, give new members their mailboxes"
    )
    add_folder_arguments(parser)
    _add_broker_arguments(parser, required=True)


def run_join(args: argparse.Namespace) -> int:
    tasks = {"restore_from": args.restore_from, "mailboxes": args.mailboxes}
    system = join(args.folder, args.roster, **tasks, **_broker(args))
    if system._restored is not None:
        print(f"Restored {system._restored:,} entries of the ledger.", file=sys.stderr)
    _describe(args, "Joined", system)
    return 0
