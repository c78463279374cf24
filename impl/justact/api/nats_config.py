"""Writing NATS servers' configurations, and their users' passwords."""

import os
import re
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from justact.api import admission
from justact.api.messages import FilePath, plain_names
from justact.api.outputs import check_output
from justact.errors import InputError, UnavailableError, files_as_input, warn
from justact.files import write_atomically
from justact.hosts import PATIENCE
from justact.hosts.channel import slug
from justact.hosts.folder.keyfiles import save_private
from justact.hosts.folder.locks import FileLock
from justact.hosts.nats import config
from justact.hosts.nats.config import Deployment, Server
from justact.hosts.nats.settings import FOUNDER, is_loopback, read_login
from justact.signing.encoding import MALFORMED
from justact.signing.stored import read_stored

_STATE = "nats-config.json"
_ADDRESS = re.compile(r"(?:([A-Za-z0-9_.-]+)|\[([0-9A-Fa-f:.]+)\])(?::([0-9]{1,5}))?")
_PORTS = range(1, 1 << 16)
_ROUTE_OFFSET = 2000


@dataclass(frozen=True)
class Credentials:
    """The `file` was `made` by this run, unless the member keeps its password."""

    name: str
    file: str
    made: bool


@dataclass(frozen=True)
class Configured:
    """`servers` are the URLs for `found` and `join`, in the order of their `configs`."""

    servers: tuple[str, ...]
    configs: tuple[str, ...]
    credentials: tuple[Credentials, ...]
    removed: tuple[str, ...]
    websockets: tuple[str, ...]


@files_as_input()
def nats_config(
    output: FilePath,
    *,
    servers: Sequence[str] = (),
    store: str | None = None,
    members: Sequence[str] = (),
    rotate: Sequence[str] = (),
    remove: Sequence[str] = (),
    route_ports: Sequence[int] = (),
    tls_certs: Sequence[str] = (),
    tls_keys: Sequence[str] = (),
    tls_ca: str | None = None,
    verify_clients: bool | None = None,
    handshake_first: bool | None = None,
    storage: int | None = None,
    websocket_ports: Sequence[int] = (),
    settings: FilePath | None = None,
) -> Configured:
    """What is not given stays as an earlier run left it in that folder, and so do passwords."""
    folder = Path(output)
    members, rotate, remove = (list(plain_names(names)) for names in (members, rotate, remove))
    changes: dict[str, Any] = {
        "store": store and _path("--store", store),
        "tls_ca": tls_ca and _certificate("--tls-ca", tls_ca),
        "verify_clients": verify_clients,
        "handshake_first": handshake_first,
        "storage": storage,
        "settings": settings and _own_settings(settings),
    }
    changes = {field: value for field, value in changes.items() if value not in (None, "")}
    certificates = [_certificate("--tls-cert", path) for path in tls_certs]
    keys = [_certificate("--tls-key", path) for path in tls_keys]

    def plan() -> tuple[Deployment, Deployment, dict[str, str]]:
        old = _earlier(folder, bool(servers and store and members))
        machines = _servers(old.servers, servers, route_ports, websocket_ports, certificates, keys)
        users, passwords = _users(folder, old.users, members, rotate, remove)
        new = replace(old, version=config.VERSION, servers=machines, users=users, **changes)
        _check(folder, new, [*certificates, *keys, tls_ca])
        return old, new, passwords

    # A trial, so that a mistake leaves nothing behind.
    plan()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with closing(FileLock(folder / ".nats-config.lock")) as lock:
        if not lock.acquire(PATIENCE):
            raise UnavailableError(f"another command is writing to {folder}")
        old, deployment, passwords = plan()
        _write(folder, deployment, passwords)
        _tell_of_changes(folder, old, deployment)
    first = deployment.servers[0]
    if not first.tls_cert and not all(is_loopback(each.host) for each in deployment.servers):
        warn("without --tls-cert and --tls-key, passwords cross the network in the clear")
    scheme = "tls" if first.tls_cert else "nats"
    return Configured(
        tuple(f"{scheme}://{config.address(each.host, each.port)}" for each in deployment.servers),
        tuple(map(str, _config_files(folder, deployment))),
        tuple(
            Credentials(name, str(_login_file(folder, name)), name in passwords)
            for name, hashed in deployment.users.items()
            if hashed
        ),
        tuple(name for name, hashed in deployment.users.items() if not hashed),
        tuple(
            f"wss://{config.address(each.host, each.websocket_port)}"
            for each in deployment.servers
            if each.websocket_port
        ),
    )


def _own_settings(path: FilePath) -> dict[str, Any]:
    try:
        return msgspec.json.decode(Path(path).read_bytes().removeprefix(BOM_UTF8), type=dict)
    except MALFORMED as error:
        raise InputError.at(path, f"this is not a JSON object of settings: {error}") from None


def _tell_of_changes(folder: Path, old: Deployment, new: Deployment) -> None:
    now = {server.number: server for server in new.servers}
    for server in old.servers:
        was = config.address(server.host, server.port)
        if (heir := now.get(server.number)) is None:
            if _is_ours(file := folder / f"{server.name}.conf"):
                file.unlink()
            warn(
                f"{server.name} ({was}) is dropped, but NATS does not move its replicas: "
                "it counts as down until a new --server takes its name"
            )
        elif (place := config.address(heir.host, heir.port)) != was:
            warn(f"{place} is now {server.name}; stop {was} for good before you start it")


def _earlier(folder: Path, complete: bool) -> Deployment:
    if os.path.lexists(folder / _STATE):
        what = "what `justact nats-config` keeps"
        old = read_stored(folder / _STATE, Deployment, what, config.VERSION)
        named = (replace(each, number=each.number or n) for n, each in enumerate(old.servers, 1))
        return replace(old, servers=tuple(named))
    if folder.exists() and not folder.is_dir():
        raise InputError.at(folder, "this is a file; -o takes a folder")
    if not complete:
        raise InputError(f"{folder} has no {_STATE} yet, so give --server, --store and --member")
    return Deployment("justact-nats", 1, (), "", config.new_password(), {})


def _path(flag: str, path: str) -> str:
    if not path.isprintable():
        raise InputError(f"{flag}: the path {path!a} has an invisible character")
    return os.path.abspath(path)


def _certificate(flag: str, path: str) -> str:
    if not os.path.isfile(absolute := _path(flag, path)):
        warn(f"{flag}: there is no file {absolute} here; the server must have it at that path")
    return absolute


def _servers(
    old: Sequence[Server],
    addresses: Sequence[str],
    route_ports: Sequence[int],
    websocket_ports: Sequence[int],
    certificates: Sequence[str],
    keys: Sequence[str],
) -> tuple[Server, ...]:
    known = {(server.host, server.port): server for server in old}
    given = [_address(text) for texts in addresses for text in texts.split(",")]
    # A new server takes the name of one that is gone, and NATS then gives it that one's replicas.
    kept = {known[place].number for place in given if place in known}
    free = (number for number in count(1) if number not in kept)
    shared = next((server.websocket_port for server in old), None)
    servers = [
        known.get(place)
        or Server(*place, _route_port(place[1]), number=next(free), websocket_port=shared)
        for place in given
    ] or old
    if len(servers) == 2:
        raise InputError("two servers would stop when either did; give one, or three or more")
    if len(certificates) != len(keys):
        raise InputError("give as many --tls-key as --tls-cert")
    for flag, ports in [("--route-port", route_ports), ("--websocket-port", websocket_ports)]:
        if any(port not in _PORTS for port in ports):
            raise InputError(f"{flag}: a port is from 1 to 65535")
    for flag, field, values in [
        ("--route-port", "route_port", route_ports),
        ("--websocket-port", "websocket_port", websocket_ports),
        ("--tls-cert", "tls_cert", certificates),
        ("--tls-key", "tls_key", keys),
    ]:
        if len(values) not in (0, 1, len(servers)):
            raise InputError(f"give one {flag} for all servers, or one for each of {len(servers)}")
        if values:
            servers = [
                replace(server, **{field: values[number % len(values)]})
                for number, server in enumerate(servers)
            ]
    if any(server.tls_cert for server in old) and not all(server.tls_cert for server in servers):
        raise InputError("these servers use TLS, so give --tls-cert and --tls-key with a new one")
    return tuple(servers)


def _address(text: str) -> tuple[str, int]:
    found = _ADDRESS.fullmatch(text.strip())
    if not found or (port := int(found[3] or 4222)) not in _PORTS:
        shown = text.rpartition("@")[2]
        raise InputError(f"--server takes HOST:PORT, such as one.example.org:4222, not {shown!a}")
    return (found[1] or found[2]).lower(), port


def _route_port(port: int) -> int:
    return port + _ROUTE_OFFSET if port + _ROUTE_OFFSET in _PORTS else port - _ROUTE_OFFSET


def _users(
    folder: Path,
    old: dict[str, str | None],
    members: Sequence[str],
    rotate: Sequence[str],
    remove: Sequence[str],
) -> tuple[dict[str, str | None], dict[str, str]]:
    """Each user's hash, and the passwords that are new."""
    if FOUNDER in (*members, *remove):
        raise InputError(f"{FOUNDER} is the user who sets systems up, and cannot be a member")
    admission.check_names(members, old)
    for name in (*rotate, *remove):
        if not old.get(name):
            present = ", ".join(filter(old.get, old)) or "none"
            raise InputError(f"there is no member {name!a}; the users are {present}")
        if name in remove and name in (*members, *rotate):
            raise InputError(f"{name} cannot both be removed and stay")
    passwords = {name: config.new_password() for name in rotate}
    for name in (FOUNDER, *members):
        if name not in old:
            passwords[name] = _left_behind(folder, name) or config.new_password()
        elif not old[name]:
            passwords[name] = config.new_password()
    for name in passwords:
        _left_behind(folder, name)
    hashes = {name: config.hashed(password) for name, password in passwords.items()}
    return {**old, **hashes, **dict.fromkeys(remove)}, passwords


def _left_behind(folder: Path, name: str) -> str | None:
    """The password that an earlier run wrote. Any other file of that name is in the way."""
    if not os.path.lexists(file := _login_file(folder, name)):
        return None
    try:
        login = None if file.is_symlink() or not file.is_file() else read_login(str(file))
    except InputError:
        login = None
    if login and login.user == slug(name) and config.PASSWORD.fullmatch(login.secret or ""):
        return login.secret
    raise InputError.at(file, "`justact nats-config` did not write this, so it is not replaced")


def _check(folder: Path, deployment: Deployment, inputs: Sequence[str | None]) -> None:
    servers = deployment.servers
    places = [(server.host, server.port) for server in servers]
    if len(set(places)) < len(places):
        raise InputError("--server names one server twice")
    places += [(server.host, server.route_port) for server in servers if len(servers) > 1]
    if len(set(places)) < len(places):
        raise InputError("two servers on one host need the same port; choose with --route-port")
    places += [(server.host, server.websocket_port) for server in servers if server.websocket_port]
    if len(set(places)) < len(places):
        raise InputError("--websocket-port names a port that is in use on that host")
    wants_tls = deployment.tls_ca or deployment.verify_clients or deployment.handshake_first
    if (wants_tls or servers[0].websocket_port) and not servers[0].tls_cert:
        flags = "--tls-ca, --verify-clients, --handshake-first and --websocket-port"
        raise InputError(f"{flags} need --tls-cert")
    config.server_config(deployment, servers[0])  # This refuses unsafe settings.
    if deployment.verify_clients and not deployment.tls_ca:
        raise InputError("--verify-clients needs the --tls-ca that signs their certificates")
    for file in filter(os.path.lexists, _config_files(folder, deployment)):
        check_output(file, inputs=inputs)
        if not _is_ours(file):
            raise InputError.at(file, "`justact nats-config` did not write this, so it stays")
        if not (folder / _STATE).exists():
            raise InputError.at(file, f"its {_STATE} is gone, so passwords would be lost with it")


def _is_ours(file: Path) -> bool:
    return file.is_file() and file.read_bytes().startswith(config.HEADING.encode())


def _login_file(folder: Path, name: str) -> Path:
    return folder / f"{slug(name)}.txt"


def _config_files(folder: Path, deployment: Deployment) -> Iterator[Path]:
    return (folder / f"{server.name}.conf" for server in deployment.servers)


def _write(folder: Path, deployment: Deployment, passwords: dict[str, str]) -> None:
    """In this order, the same command completes a run that was cut short."""
    for name, password in passwords.items():
        login = f"{slug(name)}:{password}\n"
        write_atomically(str(_login_file(folder, name)), [login.encode()], mode=0o600)
    save_private(folder / _STATE, deployment)
    for server, file in zip(deployment.servers, _config_files(folder, deployment), strict=True):
        text = config.config_text(config.server_config(deployment, server))
        write_atomically(str(file), [text.encode()], mode=0o600)
