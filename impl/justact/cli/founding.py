"""`justact keys`, `found` and `join`."""

import argparse
import ipaddress
import secrets
import sys
from urllib.parse import urlsplit

from justact.cli.arguments import add_bound_arguments, load_bounds
from justact.cli.system import add_folder_arguments, answer, plain_text, warn
from justact.core.roster import Roster, founding_roster, name_problem
from justact.errors import InputError
from justact.hosts.folder.keyfiles import read_public
from justact.hosts.folder.layout import read_founding
from justact.hosts.nats.settings import Settings, make_settings
from justact.hosts.restoring import restore
from justact.signing.keys import PublicKeys


def configure_keys(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="+", type=plain_text, metavar="AGENT", help="whose keys")
    parser.add_argument(
        "--new", action="store_true", help="make more keys for an agent that has some, to rotate to"
    )
    add_folder_arguments(parser, waits=False)


def run_keys(args: argparse.Namespace) -> int:
    if problem := next(filter(None, map(name_problem, args.names)), None):
        raise InputError(problem)
    rows, lines = [], []
    for name in dict.fromkeys(args.names):
        keys, made = args.folder.make_keys(name, new=args.new)
        file = str(args.folder.public_file(name))
        rows.append({"agent": name, "made": made, "file": file, "fingerprint": keys.fingerprint})
        lines.append(f"{name} has {'new' if made else 'its'} keys: {file}, {keys.fingerprint}")
    answer(args, {"keys": rows}, lines)
    return 0


def _add_broker_arguments(parser: argparse.ArgumentParser, required: bool) -> None:
    group = parser.add_argument_group("NATS" if required else "NATS, instead of this folder alone")
    group.add_argument(
        "--nats",
        action="append",
        required=required,
        metavar="URL",
        help="nats://HOST:PORT or tls://HOST:PORT; repeat it for each server",
    )
    group.add_argument("--credentials", metavar="FILE", help="holds USER:PASSWORD, or a token")
    group.add_argument("--tls-ca", metavar="FILE", help="trust this authority, not the system's")
    group.add_argument("--tls-cert", metavar="FILE", help="a client certificate")
    group.add_argument("--tls-key", metavar="FILE", help="the private key of that certificate")


def _settings(args: argparse.Namespace) -> Settings:
    settings = make_settings(args.nats, args.credentials, args.tls_ca, args.tls_cert, args.tls_key)
    if not settings.wants_tls and not all(map(_is_loopback, settings.servers)):
        warn("a nats:// URL does not insist on TLS, which protects the credentials; use tls://")
    return settings


def _is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _describe(args: argparse.Namespace, verb: str, roster: Roster) -> None:
    settings, file = args.folder.settings, str(args.folder.roster_file)
    servers = settings.servers if settings else ()
    fields = {"system": roster.system_id, "roster": file, "agents": list(roster.agents)}
    lines = [
        f"{verb} system {roster.system_id}",
        f"  agents: {', '.join(roster.agents)}",
        f"  changes need {roster.threshold} of: {', '.join(roster.administrators)}",
        f"  ledger: {', '.join(servers) or 'in this folder'}",
        f"  roster: {file}",
    ]
    answer(args, {**fields, "servers": servers}, lines)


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
        "--mode",
        choices=["enforce", "observe"],
        default="enforce",
        help="whether an access needs a permitted action (the default), or only an enacted one",
    )
    add_folder_arguments(parser)
    _add_broker_arguments(parser, required=False)
    add_bound_arguments(parser)


def run_found(args: argparse.Namespace) -> int:
    agents: dict[str, PublicKeys] = {}
    for path in args.files:
        file = read_public(path)
        if agents.setdefault(file.agent, file.keys) != file.keys:
            raise InputError(f"{path}: another file gives {file.agent} other keys")
    if not args.nats and (args.credentials or args.tls_ca or args.tls_cert or args.tls_key):
        raise InputError("credentials and TLS are for servers: give --nats URL too")
    threshold = len(args.admin) // 2 + 1 if args.threshold is None else args.threshold
    roster = founding_roster(
        agents, tuple(args.admin), threshold, args.mode, load_bounds(args), secrets.token_hex(16)
    )
    replicas = args.folder.found(roster, _settings(args) if args.nats else None, args.timeout)
    if args.nats and replicas == 1:
        warn("this server is not part of a cluster, so the ledger has only one replica")
    _describe(args, "Founded", roster)
    return 0


def configure_join(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("roster", metavar="ROSTER", help="the roster.json that `found` wrote")
    parser.add_argument(
        "--restore-from",
        type=plain_text,
        metavar="AGENT",
        help="first put the ledger on the servers, from this agent's journal; stop all services",
    )
    add_folder_arguments(parser)
    _add_broker_arguments(parser, required=True)


def run_join(args: argparse.Namespace) -> int:
    roster, settings = read_founding(args.roster), _settings(args)
    if args.restore_from is not None:
        args.folder.check_same_system(roster)
        count = restore(args.folder, settings, args.restore_from, args.timeout)
        print(f"Restored {count:,} entries of the ledger.", file=sys.stderr)
    args.folder.join(roster, settings, args.timeout)
    _describe(args, "Joined", roster)
    return 0
