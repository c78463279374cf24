"""`justact nats-config`."""

import argparse
import re
from typing import Any

from justact.api.nats_config import nats_config
from justact.cli.arguments import add_json_argument, plain_text
from justact.cli.output import answer

_UNITS = {"M": 20, "G": 30, "T": 40}


def _size(text: str) -> int:
    found = re.fullmatch(r"([1-9][0-9]{0,5}) ?([MGT])(?:I?B)?", text.upper())
    if not found:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500MB or 20GB")
    return int(found[1]) << _UNITS[found[2]]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FOLDER",
        help="where to write; what an earlier run set there stays, unless a flag changes it",
    )

    def many(flag: str, dest: str, metavar: str, text: str, kind: Any = str) -> None:
        options: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "type": kind}
        parser.add_argument(flag, dest=dest, metavar=metavar, help=text, **options)

    many("--server", "servers", "HOST:PORT", "where members reach each: one, or three or more")
    parser.add_argument("--store", metavar="DIR", help="server N keeps its data in DIR/server-N")
    many("--member", "members", "NAME", "agents to add, as the roster names them", plain_text)
    many("--rotate", "rotate", "NAME", "give these, or `founder`, a new password", plain_text)
    many("--remove", "remove", "NAME", "let these members sign in no more", plain_text)
    parser.add_argument(
        "--storage", type=_size, metavar="SIZE", help="a server's room (default: 3/4 of the disk)"
    )
    many("--route-port", "route_ports", "PORT", "between servers (default: PORT + 2000)", int)
    many("--websocket-port", "websocket_ports", "PORT", "also serve wss://, such as on 443", int)
    many("--tls-cert", "tls_certs", "FILE", "one certificate for all servers, or one for each")
    many("--tls-key", "tls_keys", "FILE", "the private keys of those")
    parser.add_argument("--tls-ca", metavar="FILE", help="the authority that the servers trust")
    for flag, text in [
        ("--verify-clients", "ask members for a certificate too"),
        ("--handshake-first", "say nothing before TLS"),
    ]:
        parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
    parser.add_argument("--settings", metavar="FILE", help="more NATS settings, as a JSON object")
    add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    done = nats_config(**{name: value for name, value in vars(args).items() if name != "json"})
    lines = ["Start or reload each server, with `nats-server --config FILE`:"]
    lines += [f"  {url}: {file}" for url, file in zip(done.servers, done.configs, strict=True)]
    if done.websockets:
        lines.append(f"They also answer at {','.join(done.websockets)}")
    if made := [each for each in done.credentials if each.made]:
        lines += ["Give each its own new password:", *(f"  {c.name}: {c.file}" for c in made)]
    if kept := [each.name for each in done.credentials if not each.made]:
        lines.append(f"These keep their passwords: {', '.join(kept)}")
    if done.removed:
        lines.append(f"These can no longer sign in: {', '.join(done.removed)}")
    answer(args, done, lines)
    return 0
