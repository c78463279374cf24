"""Where a system's NATS servers are, and how to sign in. Nothing here prints a secret."""

import ipaddress
import os
import re
import socket
from collections.abc import Sequence
from typing import Literal
from urllib.parse import unquote, urlsplit

import msgspec

from justact.errors import InputError
from justact.hosts.channel import slug
from justact.signing.encoding import Document

FOUNDER = "founder"
NEEDS_EXTRA = "to use NATS, install the extra: pip install 'justact[cluster]'"
_GREETING_SECONDS = 1.0
_SEED = re.compile(r"^\s*(S[A-Z2-7]{57})\s*$", re.MULTILINE)
_JWT = re.compile(r"^\s*(eyJ[\w-]*\.[\w-]+\.[\w-]+)\s*$", re.MULTILINE | re.ASCII)
_URL_FORM = (
    "a server's URL is nats://, tls:// or wss://HOST:PORT, with any USER:PASSWORD@ before the "
    "host; write special characters in those as %XX"
)


class Login(Document, frozen=True):
    """A password, a token if there is no `user`, or an NKey's `seed` and any `jwt` for it."""

    user: str | None = None
    secret: str | None = None
    seed: str | None = None
    jwt: str | None = None

    def __repr__(self) -> str:
        return "<a login>"


class Settings(Document, frozen=True):
    """`servers` are URLs without credentials. It has the fields of one `Login`.

    An agent signs in with that, unless it is the user of one of the `others`.
    """

    format: Literal["justact-broker"]
    version: int
    servers: tuple[str, ...]
    user: str | None = None
    secret: str | None = None
    tls_ca: str | None = None
    tls_cert: str | None = None
    tls_key: str | None = None
    seed: str | None = None
    jwt: str | None = None
    others: tuple[Login, ...] = ()
    handshake_first: bool = False

    def __post_init__(self) -> None:
        if not self.servers or any("@" in server for server in self.servers):
            raise ValueError("it must list servers, with no credentials in their URLs")

    def __repr__(self) -> str:
        return f"<NATS at {', '.join(self.servers)}>"

    @property
    def wants_tls(self) -> bool:
        """If any server is to be reached over TLS, all are."""
        secure = any(server.startswith(("tls:", "wss:")) for server in self.servers)
        return secure or bool(self.tls_ca or self.tls_cert)

    @property
    def logins(self) -> list[Login]:
        first = Login(self.user, self.secret, self.seed, self.jwt)
        return [login for login in (first, *self.others) if login != Login()]

    def signing_in(self, logins: Sequence[Login]) -> "Settings":
        """The founder goes first, since only it can set up a system."""
        first, *others = sorted(logins, key=lambda login: login.user != FOUNDER) or [Login()]
        return msgspec.structs.replace(self, **msgspec.structs.asdict(first), others=tuple(others))

    def for_agent(self, name: str) -> "Settings":
        own = [login for login in self.others if login.user == slug(name)]
        return self.signing_in(own) if own else self

    def without_founder(self) -> "Settings":
        return self.signing_in([login for login in self.logins if login.user != FOUNDER])


def make_settings(
    urls: Sequence[str],
    credentials_files: Sequence[str] = (),
    tls_ca: str | None = None,
    tls_cert: str | None = None,
    tls_key: str | None = None,
) -> Settings:
    """Each of the `urls` may be several, with commas between."""
    parsed = [_parse(url) for text in urls for url in re.split(r",\s*(?=\w+://)", text)]
    in_urls = [login for _, login in parsed if login]
    logins = list(dict.fromkeys([*in_urls, *map(read_login, credentials_files)]))
    if len(logins) > 1 and in_urls:
        raise InputError("the URLs and --credentials give different credentials; give them once")
    if len(logins) > 1 and len({login.user for login in logins if login.user}) < len(logins):
        raise InputError("several --credentials must each be the USER:PASSWORD of another user")
    if tls_key and not tls_cert:
        raise InputError("--tls-key needs --tls-cert")
    ca, cert, key = (path and os.path.abspath(path) for path in (tls_ca, tls_cert, tls_key))
    servers = tuple(url for url, _ in parsed)
    return Settings("justact-broker", 1, servers, None, None, ca, cert, key).signing_in(logins)


def noting_handshake(settings: Settings) -> Settings:
    """A server that says nothing waits for TLS to come first. A wrong guess only costs time."""
    direct = [url for url in settings.servers if settings.wants_tls and not url.startswith("wss:")]
    for server in map(urlsplit, direct):
        try:
            connection = socket.create_connection((server.hostname, server.port), _GREETING_SECONDS)
        except (OSError, ValueError):
            continue
        with connection:
            try:
                connection.recv(1)
            except OSError:
                return msgspec.structs.replace(settings, handshake_first=True)
        break
    return settings


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _parse(url: str) -> tuple[str, Login | None]:
    try:
        parts = urlsplit(url if "://" in url else f"nats://{url}")
        host, port = parts.hostname, parts.port or (443 if parts.scheme == "wss" else 4222)
    except ValueError:
        raise InputError(_URL_FORM) from None
    extras = parts.path.strip("/") or parts.query or parts.fragment
    if parts.scheme not in ("nats", "tls", "wss") or not host or extras or not url.isprintable():
        raise InputError(_URL_FORM)
    address = f"{parts.scheme}://{f'[{host}]' if ':' in host else host}:{port}"
    if not parts.username:
        return address, None
    if parts.password is None:
        return address, Login(None, unquote(parts.username))
    return address, Login(unquote(parts.username), unquote(parts.password))


def read_login(path: str) -> Login:
    with open(path, "rb") as file:
        data = file.read(1 << 16)
    wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = data.decode("utf-16" if wide else "utf-8-sig", "replace").strip()
    seed, jwt = _SEED.search(text), _JWT.search(text)
    if seed:
        return Login(seed=_checked_seed(path, seed[1]), jwt=jwt[1] if jwt else None)
    if "NATS USER JWT" in text or "NKEY SEED" in text:
        raise InputError.at(path, "this .creds file lacks its NKey seed, or that is damaged")
    if not text or not text.isprintable() or "\ufffd" in text:
        raise InputError.at(
            path, "this must be one line (USER:PASSWORD, a token or an NKey seed), or a .creds file"
        )
    user, colon, password = text.partition(":")
    return Login(user, password) if colon else Login(None, text)


def _checked_seed(path: str, seed: str) -> str:
    if not seed.startswith("SU"):
        raise InputError.at(path, "this is not the NKey seed of a user, which starts with SU")
    return seed
