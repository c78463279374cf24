"""The configuration of NATS servers that their members cannot harm.

NATS answers at whatever reply subject a request names, and does not check that against the
sender's permissions. So permissions guard nothing here, and accounts do. Each member is alone in
an account that has no streams, and every subject that leads out of it is safe with any contents.

LEDGER          the founder, and each system's ledger
MEMBER-NAME     one member
MAILBOX-NAME    its mailboxes, and no user

All are joined by services, each of which copies a message. A stream import would not, but it
would bring a reply subject in as it is.
"""

import json
import re
import secrets
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal

import msgspec

from justact.errors import InputError
from justact.hosts.channel import slug
from justact.hosts.nats.settings import FOUNDER, NEEDS_EXTRA, is_loopback
from justact.signing.encoding import Document

ACCOUNT = "JUSTACT-LEDGER"
HEADING = "# Written by `justact nats-config`, which replaces this file when it runs again.\n"
# A password is 192 random bits, so a slow hash would only slow down every command.
_HASH_COST = 4
PASSWORD = re.compile(r"[0-9a-f]{48}")
_SIGN_IN_SECONDS = 10
VERSION = 2
# After NATS's own ten seconds, a large letter has only just crossed a line of 1 Mbit/s.
_WRITE_DEADLINE = "60s"
_OPEN_BLOCKS = ("jetstream", "cluster", "tls", "websocket")
# What a flag sets, what would open the accounts, and NATS's other names for these.
_RESERVED = {
    "": "host net port store_dir storedir no_auth_user operator resolver cluster tls websocket ws",
    "jetstream": "store storedir sync max_file_store max_file enable enabled",
    "cluster": "host net port tls",
    "tls": "ca_file insecure verify_and_map first immediate",
    "websocket": "host net port no_tls no_auth_user authorization authentication",
}
_Port = Annotated[int, msgspec.Meta(gt=0, lt=1 << 16)]

_READS = {"STREAM.INFO": "info", "STREAM.MSG.GET": "get", "DIRECT.GET": "direct"}
_WRITES = ["justact.*.ledger.entry", "justact.*.mail.probe", "justact.*.mail.to.*"]


class Server(Document, frozen=True):
    """Its `number` names it and its store for good. Version 1 went by the place in the list."""

    host: str
    port: _Port
    route_port: _Port
    tls_cert: str | None = None
    tls_key: str | None = None
    number: Annotated[int, msgspec.Meta(ge=0)] = 0
    websocket_port: _Port | None = None

    @property
    def name(self) -> str:
        return f"server-{self.number}"


class Deployment(Document, frozen=True):
    """`users` has each name's hashed password. A former member has none, but keeps its mail."""

    format: Literal["justact-nats"]
    version: int
    servers: tuple[Server, ...]
    store: str
    route_password: Annotated[str, msgspec.Meta(pattern=r"\A\w+\Z")]
    users: dict[str, str | None]
    storage: int | None = None
    tls_ca: str | None = None
    verify_clients: bool = False
    handshake_first: bool = False
    settings: dict[str, Any] = {}  # noqa: RUF012 (msgspec copies it)

    def __repr__(self) -> str:
        return f"<the configuration of {len(self.servers)} NATS servers>"


def new_password() -> str:
    return secrets.token_hex(24)


def hashed(password: str) -> str:
    try:
        import bcrypt
    except ImportError:
        raise InputError(NEEDS_EXTRA) from None
    return bcrypt.hashpw(password.encode(), bcrypt.gensalt(_HASH_COST, b"2a")).decode()


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def mailbox_api(user: str) -> str:
    """Stands for `$JS.API` in the account that holds this member's mailboxes."""
    return f"justact-mailbox.{user}"


def members_in(rights: Iterable[str]) -> list[str]:
    """From the subjects that the founder may publish on."""
    return [right.split(".")[1] for right in rights if right.startswith(mailbox_api(""))]


def server_config(deployment: Deployment, server: Server) -> dict[str, Any]:
    name = server.name
    everywhere = "::" if ":" in server.host else "0.0.0.0"
    interface = server.host if is_loopback(server.host) else everywhere
    config: dict[str, Any] = {
        "server_name": name,
        "listen": address(interface, server.port),
        "authorization": {"timeout": _SIGN_IN_SECONDS},
        "write_deadline": _WRITE_DEADLINE,
        "jetstream": {"store_dir": f"{deployment.store}/{name}", "sync_interval": "always"},
    }
    if deployment.storage:
        config["jetstream"]["max_file_store"] = deployment.storage
    tls = {"cert_file": server.tls_cert, "key_file": server.tls_key, "timeout": _SIGN_IN_SECONDS}
    if deployment.tls_ca:
        tls["ca_file"] = deployment.tls_ca
    if server.tls_cert:
        extras = {
            "verify": deployment.verify_clients,
            "handshake_first": deployment.handshake_first,
        }
        config["tls"] = tls | extras
    if server.websocket_port:
        config["websocket"] = {
            "listen": address(interface, server.websocket_port),
            "tls": tls | {"verify": deployment.verify_clients},
        }
    if len(deployment.servers) > 1:
        password = deployment.route_password
        config["cluster"] = {
            "name": "justact",
            "listen": address(interface, server.route_port),
            "authorization": {"user": "route", "password": password, "timeout": _SIGN_IN_SECONDS},
            "routes": [
                f"nats://route:{password}@{address(peer.host, peer.route_port)}"
                for peer in deployment.servers
            ],
            **({"tls": tls} if server.tls_cert else {}),
        }
    hashes = {slug(name): password for name, password in deployment.users.items()}
    return _merged(config | {"accounts": dict(_accounts(hashes))}, deployment.settings)


def _merged(ours: dict[str, Any], theirs: dict[str, Any], block: str = "") -> dict[str, Any]:
    """With an operator's own settings. NATS itself lets a second block replace the first."""
    merged = dict(ours)
    for key, value in theirs.items():
        name = key.lower()
        if not block and name in _OPEN_BLOCKS and isinstance(value, dict):
            if name not in ours:
                raise InputError(f"--settings: these servers have no `{name}` block to add to")
            merged[name] = _merged(merged[name], value, name)
        elif (name in ours and name != "write_deadline") or name in _RESERVED[block].split():
            raise InputError(f"--settings: `{f'{block}.{key}'.lstrip('.')}` is not yours to set")
        else:
            merged[name] = value
    return merged


def config_text(config: dict[str, Any]) -> str:
    """NATS reads JSON, and expands nothing in its strings. It knows no escape for Unicode."""
    return HEADING + json.dumps(config, indent=2, ensure_ascii=False) + "\n"


def _accounts(hashes: dict[str, str | None]) -> Iterator[tuple[str, dict[str, Any]]]:
    owners = [user for user in hashes if user != FOUNDER]
    members = {user: password for user in owners if (password := hashes[user])}
    # The founder may do anything. It reads the rest of this list to learn who the members are.
    rights = {"publish": [">", *(f"{mailbox_api(user)}.>" for user in members)]}
    ledger: dict[str, Any] = {
        "jetstream": "enabled",
        "users": [{"user": FOUNDER, "password": hashes[FOUNDER], "permissions": rights}],
        "exports": [
            *({"service": subject} for subject in [*_WRITES, "justact.*.box.*.*"]),
            *map(_export_api, _READS),
            *({"service": f"sent.{end}"} for end in _passing()),
        ],
        "mappings": _renaming("sent", "justact"),
        "imports": [],
    }
    for user in owners:
        operations = [*_READS, "STREAM.PURGE", "STREAM.CREATE", "STREAM.DELETE"]
        letters = f"justact.*.box.{user}.*"
        exports = [{"service": letters}, *map(_export_api, operations)]
        yield f"MAILBOX-{user}", {"jetstream": "enabled", "exports": exports}
        ledger["imports"] += [_service(f"MAILBOX-{user}", letters)]
        ledger["imports"] += _mailbox_imports(user, "STREAM.CREATE", "STREAM.DELETE")
    for user, password in members.items():
        yield (account := f"MEMBER-{user}"), _member(user, password)
        ledger["imports"] += [_service(account, f"in.{e}", f"justact.{e}") for e in _passing(user)]
    yield ACCOUNT, ledger


def _passing(receiver: str = "*", system: str = "*") -> list[str]:
    """How the subjects of letters that are not stored, and of announcements, end."""
    return [f"{system}.now.{receiver}", f"{system}.new.to.{receiver}"]


def _renaming(old: str, new: str) -> dict[str, str]:
    """A letter takes another name in each account, or its way would be a cycle."""
    pairs = zip(_passing(), _passing("$2", "$1"), strict=True)
    return {f"{old}.{end}": f"{new}.{same}" for end, same in pairs}


def _member(user: str, password: str) -> dict[str, Any]:
    # Under its own name, a request would also reach this account's JetStream, which is off.
    reads = {f"$JS.API.{operation}.*": f"api.{short}.*" for operation, short in _READS.items()}
    mappings = {subject: to.replace("*", "$1") for subject, to in reads.items()}
    mappings |= _renaming("justact", "sent") | _renaming("in", "justact")
    services = [
        *(_service(ACCOUNT, subject) for subject in [*_WRITES, f"justact.*.box.*.{user}"]),
        *(_service(ACCOUNT, subject, to) for subject, to in reads.items()),
        *(_service(ACCOUNT, f"sent.{end}") for end in _passing()),
        *_mailbox_imports(user),
    ]
    own = _passing(user)
    permissions = {
        "publish": [each.get("to") or each["service"]["subject"] for each in services],
        "subscribe": [*(f"justact.{end}" for end in own), f"_INBOX.{user}.>", "_INBOX.setup.>"],
    }
    return {
        "users": [{"user": user, "password": password, "permissions": permissions}],
        "limits": {"max_connections": 100},
        "mappings": mappings,
        "imports": services,
        "exports": [{"service": f"in.{end}"} for end in own],
    }


def _mailbox_imports(user: str, *more: str) -> Iterator[dict[str, Any]]:
    for operation in (*_READS, "STREAM.PURGE", *more):
        to = f"{mailbox_api(user)}.{operation}.*"
        yield _service(f"MAILBOX-{user}", f"$JS.API.{operation}.*", to)


def _service(account: str, subject: str, to: str | None = None) -> dict[str, Any]:
    return {"service": {"account": account, "subject": subject}, **({"to": to} if to else {})}


def _export_api(operation: str) -> dict[str, str]:
    many = {"response_type": "stream", "response_threshold": "5s"}
    return {"service": f"$JS.API.{operation}.*", **(many if operation == "DIRECT.GET" else {})}
