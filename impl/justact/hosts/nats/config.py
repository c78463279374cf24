"""The configuration of NATS servers that their members cannot harm.

NATS answers at whatever reply subject a request names, and does not check that against the
sender's permissions. So permissions guard nothing here, and accounts do. Each member is alone in
an account that has no streams, and every subject that leads out of it is safe with any contents.

LEDGER          the founder, and each system's ledger
MEMBER-NAME     one member
MAILBOX-NAME    its mailboxes, and no user
RELAY           nothing: letters pass through, or NATS would take their way for a cycle

All are joined by services. A stream import would bring a reply subject in as it is.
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
_Port = Annotated[int, msgspec.Meta(gt=0, lt=1 << 16)]

_READS = {"STREAM.INFO": "info", "STREAM.MSG.GET": "get", "DIRECT.GET": "direct"}
_WRITES = ["justact.*.ledger.entry", "justact.*.mail.probe", "justact.*.mail.to.*"]
_PASSING = ["now", "new.to"]


class Server(Document, frozen=True):
    host: str
    port: _Port
    route_port: _Port
    tls_cert: str | None = None
    tls_key: str | None = None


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


def server_config(deployment: Deployment, number: int) -> dict[str, Any]:
    """Servers count from 1."""
    server, name = deployment.servers[number - 1], f"server-{number}"
    interface = server.host if is_loopback(server.host) else "0.0.0.0"
    config: dict[str, Any] = {
        "server_name": name,
        "listen": address(interface, server.port),
        "authorization": {"timeout": _SIGN_IN_SECONDS},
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
    return config | {"accounts": dict(_accounts(hashes))}


def config_text(config: dict[str, Any]) -> str:
    """NATS reads JSON, and expands nothing in its strings. It knows no escape for Unicode."""
    return HEADING + json.dumps(config, indent=2, ensure_ascii=False) + "\n"


def _accounts(hashes: dict[str, str | None]) -> Iterator[tuple[str, dict[str, Any]]]:
    members = [user for user in hashes if user != FOUNDER]
    services = [*_WRITES, "justact.*.box.*.*", *(f"justact.*.{kind}.*" for kind in _PASSING)]
    # The founder may do anything. It reads the rest of this list to learn who the members are.
    rights = {"publish": [">", *(f"{mailbox_api(user)}.>" for user in members if hashes[user])]}
    ledger = {
        "jetstream": "enabled",
        "users": [{"user": FOUNDER, "password": hashes[FOUNDER], "permissions": rights}],
        "exports": [
            *({"service": subject} for subject in services),
            *map(_export_api, _READS),
        ],
        "imports": [
            each
            for user in members
            for each in (
                _service(f"MAILBOX-{user}", f"justact.*.box.{user}.*"),
                *_mailbox_imports(user, "STREAM.CREATE", "STREAM.DELETE"),
                *(
                    _service(f"MEMBER-{user}", f"in.*.{kind}.{user}", f"justact.*.{kind}.{user}")
                    for kind in _PASSING
                    if hashes[user]
                ),
            )
        ],
    }
    yield ACCOUNT, ledger
    relay = {
        "exports": [{"service": f"out.*.{kind}.*"} for kind in _PASSING],
        "imports": [_service(ACCOUNT, f"justact.*.{k}.*", f"out.*.{k}.*") for k in _PASSING],
    }
    yield "RELAY", relay
    for user in members:
        operations = [*_READS, "STREAM.PURGE", "STREAM.CREATE", "STREAM.DELETE"]
        exports = [{"service": f"justact.*.box.{user}.*"}, *map(_export_api, operations)]
        yield f"MAILBOX-{user}", {"jetstream": "enabled", "exports": exports}
        if password := hashes[user]:
            yield f"MEMBER-{user}", _member(user, password)


def _member(user: str, password: str) -> dict[str, Any]:
    # Under these names, they reach neither the account's own JetStream, which would say that it is
    # off, nor the member's own subscriptions.
    reads = {f"$JS.API.{operation}.*": f"api.{short}.*" for operation, short in _READS.items()}
    mappings = {subject: to.replace("*", "$1") for subject, to in reads.items()}
    mappings |= {f"justact.*.{kind}.*": f"out.$1.{kind}.$2" for kind in _PASSING}
    # What comes in is mapped too, once.
    mappings |= {f"in.*.{kind}.*": f"justact.$1.{kind}.$2" for kind in _PASSING}
    services = [
        *(_service(ACCOUNT, subject) for subject in [*_WRITES, f"justact.*.box.*.{user}"]),
        *(_service(ACCOUNT, subject, to) for subject, to in reads.items()),
        *(_service("RELAY", f"out.*.{kind}.*") for kind in _PASSING),
        *_mailbox_imports(user),
    ]
    permissions = {
        "publish": [each.get("to") or each["service"]["subject"] for each in services],
        "subscribe": [
            *(f"justact.*.{k}.{user}" for k in _PASSING),
            f"_INBOX.{user}.>",
            "_INBOX.setup.>",
        ],
    }
    return {
        "users": [{"user": user, "password": password, "permissions": permissions}],
        "limits": {"max_connections": 100},
        "mappings": mappings,
        "imports": services,
        "exports": [{"service": f"in.*.{kind}.{user}"} for kind in _PASSING],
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
