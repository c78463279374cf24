"""A folder with one system's roster, the way to its broker, and the agents that live here.

roster.json     the founding roster, which is public
broker.db       the ledger and the mail, if there are no servers
broker.json     or else where the servers are
NAME.pub        an agent's public keys
agents/NAME/    its private keys, journal and assets
"""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path

from justact.core.roster import ROSTER_VERSION, Roster, name_problem
from justact.errors import InputError, UnavailableError
from justact.files import write_atomically
from justact.hosts import PATIENCE
from justact.hosts.channel import Channel, persist, slug
from justact.hosts.folder import broker, keyfiles
from justact.hosts.folder.blobs import ASSETS, Blobs
from justact.hosts.folder.database import create_database, ensure_journal, sync_folder
from justact.hosts.folder.holds import HOLD, HeldChannel
from justact.hosts.folder.locks import FileLock, NodeLock, is_locked
from justact.hosts.folder.store import SCHEMA as JOURNAL
from justact.hosts.folder.store import SqliteStore
from justact.hosts.nats.settings import Settings
from justact.signing.keys import PrivateKeys, PublicKeys
from justact.signing.stored import read_stored, stored_text

_SERVICE_LOCK = "service.lock"


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.roster_file = self.path / "roster.json"
        self._local_broker = self.path / "broker.db"
        self._settings_file = self.path / "broker.json"

    def home(self, name: str) -> Path:
        return self.path / "agents" / slug(name)

    def blobs(self, name: str) -> Blobs:
        ensure_journal(self.journal_file(name), JOURNAL._replace(version=self.founding.edition))
        return Blobs(self.home(name) / ASSETS)

    def journal_file(self, name: str) -> Path:
        return self.home(name) / "journal.db"

    def public_file(self, name: str) -> Path:
        return self.path / f"{slug(name)}.pub"

    def service_lock(self, name: str) -> FileLock:
        """A service holds this for as long as it runs."""
        return FileLock(self.home(name) / _SERVICE_LOCK)

    def is_served(self, name: str) -> bool:
        return is_locked(self.home(name) / _SERVICE_LOCK)

    def key_file(self, name: str) -> Path:
        return self.home(name) / "keys.json"

    def has_keys(self, name: str) -> bool:
        return os.access(self.key_file(name), os.R_OK)

    def agents(self) -> list[str]:
        """Those whose private keys are here, and can be read."""
        files = [home / "keys.json" for home in self.path.glob("agents/*")]
        return sorted(keyfiles.owner_of(file) for file in files if os.access(file, os.R_OK))

    def residents(self) -> list[str]:
        """`agents`, of which a system's folder must have at least one."""
        _ = self.founding  # A folder without a system has a better error of its own.
        if not (agents := self.agents()):
            raise InputError(f"the folder {self.path} has no private keys; see `justact keys`")
        return agents

    def files_in_use(self) -> list[str | None]:
        """The files elsewhere that its settings name."""
        settings = self.settings
        return [settings.tls_ca, settings.tls_cert, settings.tls_key] if settings else []

    def keys(self, name: str) -> list[PrivateKeys]:
        if not self.has_keys(name):
            raise InputError(
                f"the folder {self.path} has no private keys of {name}; "
                f"it has those of {', '.join(self.agents()) or 'nobody'}"
            )
        return keyfiles.load_keys(self.key_file(name))

    def make_keys(self, name: str, *, new: bool = False) -> tuple[PublicKeys, bool]:
        """Give an agent keys unless it has some, and publish them. Says whether they are new."""
        if problem := name_problem(name):
            raise InputError(problem)
        home = self.home(name)
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        # A running service reads the keys again when it gets the lock back.
        with closing(NodeLock(home)) as lock:
            if not lock.acquire(PATIENCE):
                raise busy(name)
            if made := new or not self.key_file(name).exists():
                keyfiles.add_keys(self.key_file(name), name)
                sync_folder(home.parent)
            public = self.keys(name)[0].public
            keyfiles.save_public(self.public_file(name), name, public)
        return public, made

    @cached_property
    def founding(self) -> Roster:
        if not self.roster_file.exists():
            raise InputError(
                f"the folder {self.path} holds no system: `justact found` or `justact join` "
                "sets one up, and --dir names another folder"
            )
        return read_founding(self.roster_file)

    @cached_property
    def settings(self) -> Settings | None:
        """`None` if the system lives in this folder alone."""
        if self._settings_file.exists():
            keyfiles.check_private(self._settings_file)
            return read_stored(self._settings_file, Settings, "a broker's settings")
        if not self._local_broker.exists():
            raise InputError(
                f"the folder {self.path} has a roster, but neither broker.db nor broker.json; "
                "`justact join` connects it to the system's servers, and "
                "`justact restore FILE --ledger` puts back a broker.db that is lost"
            )
        return None

    def channel(self, name: str, store: SqliteStore) -> Channel:
        channel, home = self._channel(name, store), self.home(name)
        return HeldChannel(channel, self.path, home) if (home / HOLD).exists() else channel

    def _channel(self, name: str, store: SqliteStore) -> Channel:
        if self.settings is None:
            return broker.LocalChannel(self._local_broker, name)
        from justact.hosts.nats.broker import NatsChannel

        return NatsChannel(self.settings, self.founding.system_id, name, store)

    def found(self, roster: Roster, settings: Settings | None, patience: float) -> int:
        """Set up a new system. Returns how many replicas its ledger has."""
        with self._setting_up(roster):
            self.check_vacant()
            if settings is None:
                self._settings_file.unlink(missing_ok=True)
                create_database(self._local_broker, broker.SCHEMA, mode=0o666)
                return 1
            replicas = create_streams(roster, settings, patience)
            keyfiles.save_private(self._settings_file, settings)
            return replicas

    def check_vacant(self) -> None:
        if self.roster_file.exists():
            raise InputError.at(self.roster_file, "this folder holds a system already")

    def check_same_system(self, roster: Roster) -> None:
        if self.roster_file.exists() and self.founding != roster:
            raise InputError.at(self.roster_file, "this folder holds another system")

    def join(self, roster: Roster, settings: Settings, patience: float) -> None:
        """Connect to a system's servers, or change how that is done."""
        from justact.hosts.nats.link import Link
        from justact.hosts.nats.streams import Stream

        with self._setting_up(roster):
            self.check_same_system(roster)
            with closing(Link(settings, "setup")) as link:
                persist(Stream(link, roster.system_id, "ledger").end, patience)
            keyfiles.save_private(self._settings_file, settings)

    @contextmanager
    def _setting_up(self, roster: Roster) -> Iterator[None]:
        """The roster is written last, so a folder that has one is complete."""
        (self.path / "agents").mkdir(parents=True, exist_ok=True)
        with closing(FileLock(self.path / "agents" / ".lock")) as lock:
            if not lock.acquire(PATIENCE):
                raise UnavailableError(f"another command is setting up {self.path}")
            yield
            write_atomically(str(self.roster_file), [stored_text(roster).encode()])
            sync_folder(self.path)


def create_streams(roster: Roster, settings: Settings, patience: float) -> int:
    from justact.hosts.nats import streams
    from justact.hosts.nats.link import Link

    with closing(Link(settings, "setup")) as link:
        return persist(lambda: streams.create_streams(link, roster.system_id), patience)


def read_founding(path: str | os.PathLike[str]) -> Roster:
    roster = read_stored(path, Roster, "a roster", ROSTER_VERSION)
    if roster.system is not None:
        raise InputError.at(path, "this is a later roster, not the one that founded the system")
    return roster


class BusyError(UnavailableError):
    """Another process keeps an agent's node."""


def busy(name: str) -> BusyError:
    return BusyError(f"another command is still using the node of {name}; try again")
