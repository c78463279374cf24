"""Making keys, founding a system, and connecting a folder to one."""

import os
import secrets
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from justact.api import admission
from justact.api.messages import FilePath, Names, plain, plain_names
from justact.core.decisions import Mode
from justact.core.roster import Roster, founding_roster
from justact.errors import InputError, files_as_input, warn
from justact.hosts import PATIENCE
from justact.hosts.folder.keyfiles import read_public
from justact.hosts.folder.layout import Folder, read_founding
from justact.hosts.founder_tasks import (
    add_mailboxes,
    disconnect,
    members_settings,
    present_roster,
    restore,
)
from justact.hosts.nats.settings import (
    FOUNDER,
    Settings,
    is_loopback,
    make_settings,
    noting_handshake,
)
from justact.signing.keys import SECRET_BYTES, PrivateKeys, PublicKeys
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds


@dataclass(frozen=True)
class Keys:
    """An agent's public keys are in `file`. They were `made` unless it had them already."""

    agent: str
    made: bool
    file: str
    fingerprint: str


@dataclass(frozen=True)
class System:
    """A system's id, its roster file, its present agents, and its servers if it has any."""

    system: str
    roster: str
    agents: tuple[str, ...]
    servers: tuple[str, ...]
    edition: int
    office: str | None
    _roster: Roster = field(repr=False)
    _restored: int | None = field(repr=False)


@files_as_input()
def keys(folder: FilePath, agents: Names, *, new: bool = False) -> tuple[Keys, ...]:
    """Make private keys for those who have none, and write each one's public keys to `NAME.pub`.

    With `new`, an agent that has keys gets further ones, to rotate to.
    """
    place, names, rows = Folder(folder), dict.fromkeys(plain_names(agents)), []
    admission.check_names(names, _names_in(place))
    for name in names:
        public, made = place.make_keys(name, new=new)
        rows.append(Keys(name, made, str(place.public_file(name)), public.fingerprint))
    return tuple(rows)


def _names_in(folder: Folder) -> set[str]:
    names = set()
    for file in folder.path.glob("*.pub"):
        with suppress(InputError, OSError):
            names.add(read_public(file).agent)
    for known in (folder.agents, lambda: folder.founding.agents):
        with suppress(InputError):
            names.update(known())
    return names


@files_as_input()
def found(
    folder: FilePath,
    agents: Sequence[str | os.PathLike[str]],
    administrators: Names,
    *,
    threshold: int | None = None,
    office: str | None = None,
    edition: int = 2,
    mode: Mode = "enforce",
    bounds: Bounds = DEFAULT_BOUNDS,
    nats: Names = (),
    credentials: FilePath | Sequence[FilePath] | None = None,
    tls_ca: FilePath | None = None,
    tls_cert: FilePath | None = None,
    tls_key: FilePath | None = None,
    timeout: float = PATIENCE,
) -> System:
    """Found a system in a folder, with its ledger there or on the `nats` servers.

    An agent is a name, which gets keys if the folder has none for it, or a `pathlib.Path` to a
    file of public keys. By default, most of the administrators must sign a change. The
    `office` is an author without keys, in whose name agreements are written.
    """
    place, leaders = Folder(folder), tuple(plain_names(administrators))
    if mode not in ("enforce", "observe"):
        raise InputError(f"the mode is 'enforce' or 'observe', not {mode!r}")
    needed = len(leaders) // 2 + 1 if threshold is None else threshold
    public = _public_keys(place, [agents] if isinstance(agents, str) else agents)
    office = "" if office is None else plain(office)
    admission.check_names(filter(None, [*public, office]))
    admission.check_keys({name: keys for name, keys in public.items() if keys})
    if not nats and (credentials or tls_ca or tls_cert or tls_key):
        raise InputError("credentials and TLS are for servers: give --nats URL too")
    settings = _settings(nats, credentials, tls_ca, tls_cert, tls_key) if nats else None

    def roster(members: dict[str, PublicKeys]) -> Roster:
        nonce = secrets.token_hex(16)
        return founding_roster(members, leaders, needed, mode, bounds, nonce, edition, office)

    # A trial with stand-in keys, so that a mistake leaves none behind.
    roster(
        {n: k or PrivateKeys(secrets.token_bytes(SECRET_BYTES)).public for n, k in public.items()}
    )
    place.check_vacant()
    founding = roster({name: keys or place.make_keys(name)[0] for name, keys in public.items()})
    if place.found(founding, settings, timeout) == 1 and settings:
        warn("this server is not part of a cluster, so the ledger has only one replica")
    if settings and settings.user == FOUNDER:
        if settings.others:
            place.join(founding, settings.without_founder(), timeout)
        else:
            warn("this folder keeps the founder's credentials; `justact join` with your own")
    return _system(place, founding)


def _public_keys(
    folder: Folder, agents: Iterable[str | os.PathLike[str]]
) -> dict[str, PublicKeys | None]:
    """`None` stands for keys that the folder has in private, or has yet to make."""
    found: dict[str, PublicKeys | None] = {}
    for agent in agents:
        if not isinstance(agent, os.PathLike):
            name = plain(agent)
            if name.endswith(".pub"):
                raise InputError(f"a `str` is a name; for a file, pass pathlib.Path({name!r})")
            if folder.has_keys(name) or not folder.public_file(name).exists():
                found.setdefault(name, None)
                continue
            agent = folder.public_file(name)
            if read_public(agent).agent != name:
                raise InputError.at(agent, f"these are not the keys of {name}")
        file = read_public(agent)
        if found.setdefault(file.agent, file.keys) != file.keys:
            raise InputError.at(agent, f"another file gives {file.agent} other keys")
    return found


@files_as_input()
def join(
    folder: FilePath,
    roster: FilePath,
    nats: Names,
    *,
    restore_from: str | None = None,
    mailboxes: bool = False,
    credentials: FilePath | Sequence[FilePath] | None = None,
    tls_ca: FilePath | None = None,
    tls_cert: FilePath | None = None,
    tls_key: FilePath | None = None,
    timeout: float = PATIENCE,
) -> System:
    """Connect a folder to the servers of the system that a roster file founded.

    `restore_from` first puts the ledger on them, from that agent's journal. `mailboxes` makes
    those that new members lack. Both take the founder's credentials, and do not keep them.
    """
    place, founding, restored = Folder(folder), read_founding(roster), None
    settings = _settings(nats, credentials, tls_ca, tls_cert, tls_key)
    try:
        admission.check_names(founding.agents)
        admission.check_keys(founding.agents)
    except InputError as error:
        warn(f"in the founding roster, {error}")
    if restore_from is None and not mailboxes:
        place.join(founding, settings, timeout)
        return _system(place, present_roster(founding, settings, timeout))
    place.check_same_system(founding)
    before = place.settings if (place.path / "broker.json").exists() else None
    if restore_from is not None:
        restored = restore(place, settings, plain(restore_from), timeout)
    if mailboxes:
        add_mailboxes(founding, settings, timeout)
    if kept := members_settings(founding, settings, before, timeout):
        place.join(founding, kept, timeout)
    else:
        disconnect(place, settings)
        warn("the founder's credentials are not kept, so now `justact join` with your own")
    place.settings = settings
    return _system(place, present_roster(founding, settings, timeout), restored)


def _settings(
    nats: Names, credentials: FilePath | Sequence[FilePath] | None, *tls: FilePath | None
) -> Settings:
    urls = [nats] if isinstance(nats, str) else nats
    if not urls:
        raise InputError("give the URL of at least one server")
    logins = [credentials] if isinstance(credentials, str | os.PathLike) else credentials or ()
    files = (None if file is None else os.fspath(file) for file in tls)
    settings = make_settings(urls, [os.fspath(file) for file in logins], *files)
    hosts = (urlsplit(url).hostname or "" for url in settings.servers)
    if not settings.wants_tls and not all(map(is_loopback, hosts)):
        warn("a nats:// URL does not insist on TLS, which protects the credentials; use tls://")
    return noting_handshake(settings)


def _system(folder: Folder, roster: Roster, restored: int | None = None) -> System:
    servers = folder.settings.servers if folder.settings else ()
    file = str(folder.roster_file)
    return System(
        roster.system or roster.system_id,
        file,
        tuple(roster.agents),
        servers,
        roster.edition,
        roster.office or None,
        roster,
        restored,
    )
