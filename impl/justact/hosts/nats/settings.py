"""Where a system's NATS servers are, and how to sign in. Nothing here prints a secret."""

import os
import re
from collections.abc import Sequence
from typing import Literal
from urllib.parse import unquote, urlsplit

from justact.errors import InputError
from justact.signing.encoding import Document

_URL_FORM = (
    "a server's URL is nats://HOST:PORT or tls://HOST:PORT, with any USER:PASSWORD@ before the "
    "host; write special characters in those as %XX"
)


class Settings(Document, frozen=True):
    """With no `user`, the `secret` is a token. `servers` are URLs without credentials."""

    format: Literal["justact-broker"]
    version: int
    servers: tuple[str, ...]
    user: str | None = None
    secret: str | None = None
    tls_ca: str | None = None
    tls_cert: str | None = None
    tls_key: str | None = None

    def __post_init__(self) -> None:
        if not self.servers or any("@" in server for server in self.servers):
            raise ValueError("it must list servers, with no credentials in their URLs")

    def __repr__(self) -> str:
        return f"<NATS at {', '.join(self.servers)}>"

    @property
    def wants_tls(self) -> bool:
        """If any server is to be reached over TLS, all are."""
        secure = any(server.startswith("tls:") for server in self.servers)
        return secure or bool(self.tls_ca or self.tls_cert)


def make_settings(
    urls: Sequence[str],
    credentials_file: str | None = None,
    tls_ca: str | None = None,
    tls_cert: str | None = None,
    tls_key: str | None = None,
) -> Settings:
    """Each of the `urls` may be several, with commas between."""
    parsed = [_parse(url) for text in urls for url in re.split(r",\s*(?=\w+://)", text)]
    logins = {login for _, login in parsed if login}
    if credentials_file is not None:
        logins.add(_read_login(credentials_file))
    if len(logins) > 1:
        raise InputError("the URLs and --credentials give different credentials; give them once")
    if tls_key and not tls_cert:
        raise InputError("--tls-key needs --tls-cert")
    user, secret = logins.pop() if logins else (None, None)
    files = [path and os.path.abspath(path) for path in (tls_ca, tls_cert, tls_key)]
    return Settings("justact-broker", 1, tuple(url for url, _ in parsed), user, secret, *files)


def _parse(url: str) -> tuple[str, tuple[str | None, str] | None]:
    try:
        parts = urlsplit(url if "://" in url else f"nats://{url}")
        host, port = parts.hostname, parts.port or 4222
    except ValueError:
        raise InputError(_URL_FORM) from None
    extras = parts.path.strip("/") or parts.query or parts.fragment
    if parts.scheme not in ("nats", "tls") or not host or extras or not url.isprintable():
        raise InputError(_URL_FORM)
    address = f"{parts.scheme}://{f'[{host}]' if ':' in host else host}:{port}"
    if not parts.username:
        return address, None
    if parts.password is None:
        return address, (None, unquote(parts.username))
    return address, (unquote(parts.username), unquote(parts.password))


def _read_login(path: str) -> tuple[str | None, str]:
    with open(path, "rb") as file:
        line = file.read(4096).decode("utf-8-sig", "replace").strip()
    if not line or not line.isprintable() or "\ufffd" in line:
        raise InputError.at(path, "this must be one line of UTF-8: USER:PASSWORD, or a token")
    user, colon, password = line.partition(":")
    return (user, password) if colon else (None, line)
