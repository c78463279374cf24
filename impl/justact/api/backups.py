"""Backing up a folder while it is in use. docs/backup.md says what is safe."""

import os
import re
import shutil
import tempfile
from collections import deque
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from justact.api.messages import FilePath
from justact.api.outputs import Output, check_output, write_output
from justact.core.documents import Blob, RosterChange
from justact.core.roster import Roster
from justact.errors import InputError, JustActError, files_as_input, warn
from justact.hosts.folder import archive, broker, store
from justact.hosts.folder.blobs import ASSETS, unrecorded
from justact.hosts.folder.database import Database, lost_journal, sync_folder
from justact.hosts.folder.forking import no_fork
from justact.hosts.folder.holds import hold_on, resume_command
from justact.hosts.folder.layout import Folder
from justact.hosts.folder.locks import try_lock, wait_for_lock
from justact.hosts.restored_agents import (
    is_asset,
)
from justact.signing.keys import PublicKeys, are_damaged
from justact.slick.printer import show_atom
from justact.trace import records
from justact.trace.records import Line
from justact_spec.slick.syntax import Fact

LEDGER = "broker.db"


@dataclass(frozen=True)
class BackedUp:
    """The file `backup` holds these `agents`, and the `ledger` if the system has no servers."""

    backup: str | None
    system: str
    agents: tuple[str, ...]
    ledger: bool
    time: str


@files_as_input()
def backup(folder: FilePath, output: Output) -> BackedUp:
    place = Folder(folder)
    names, local = place.residents(), place.settings is None
    check_output(output, inputs=place.files_in_use(), folder=place.path, replaces=["a backup"])
    for name in names:
        if error := lost_journal(place.journal_file(name)):
            raise error
        if hold_on(place.home(name)):
            raise InputError(f"a restore of {name} is unfinished: {resume_command(place.path)}")
    path = os.fspath(output) if isinstance(output, str | os.PathLike) else None
    replaced = path and (os.path.isfile(path) or not os.path.exists(path))
    beside = os.path.dirname(os.path.realpath(path)) if path and replaced else None
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    label = archive.Label("justact-backup", 1, now, place.path.resolve().as_uri())
    intact, lacking = set[Path](), list[InputError]()
    with _scratch_in(beside) as scratch:
        copies = Folder(scratch)
        _snapshot(place, names, copies)
        with in_terms_of(copies.path, place.path):
            summaries = check_databases(copies, place.founding, names)
        for name in names:
            if are_damaged(place.keys(name), summaries[name].keys):
                raise InputError.at(place.key_file(name), "this is damaged; put back a copy of it")

        def checked() -> Iterator[bytes]:
            yield from archive.packed(label, _members(place, summaries, copies), intact)
            lacking.extend(_lacking_assets(place, summaries, intact))
            if lacking and path and os.path.isfile(path):
                raise InputError(f"{lacking[0]}\n{path} was left as it is").placed(lacking[0].place)

        write_output(output, checked(), mode=0o600)
    if beside:
        sync_folder(Path(beside))
    if lacking:
        raise InputError(f"{lacking[0]}\nAll else was backed up").placed(lacking[0].place)
    for home in homes(place) - set(map(place.home, names)):
        warn(f"{home} is left out, as this user cannot read any keys there")
    if elsewhere := list(filter(None, place.files_in_use())):
        warn(f"broker.json names files that are not in the backup: {', '.join(elsewhere)}")
    return BackedUp(path, place.founding.system_id, tuple(names), local, now)


@contextmanager
def _scratch_in(folder: str | None) -> Iterator[str]:
    """A private folder. First it clears what a killed backup has left there, which holds keys."""
    descriptor = os.open(parent := Path(folder or tempfile.gettempdir()), os.O_RDONLY)
    try:
        with suppress(OSError):
            # Each backup under way has a shared lock on the folder.
            if try_lock(descriptor):
                _clear_leftovers(parent)
            wait_for_lock(descriptor, 1, shared=True)
        with tempfile.TemporaryDirectory(prefix=".justact-", dir=parent) as scratch:
            yield scratch
    finally:
        os.close(descriptor)


def _clear_leftovers(folder: Path) -> None:
    for left in folder.glob(".justact-*"):
        with suppress(OSError):
            if left.is_symlink() or left.stat().st_uid != os.geteuid():
                continue
            if re.fullmatch(r"\.justact-\w{8}", left.name) and left.is_dir():
                if all(re.match(r"agents$|broker\.db", each.name) for each in left.iterdir()):
                    shutil.rmtree(left)
            elif re.fullmatch(r"\.justact-[0-9a-f]{16}", left.name) and left.is_file():
                with open(left, "rb") as file:
                    if file.read(len(archive.LABEL)) == archive.LABEL.encode():
                        left.unlink()


def _lacking_assets(
    place: Folder, summaries: Mapping[str, "_Summary"], intact: Set[Path]
) -> Iterator[InputError]:
    """Those that a journal holds, and still does now, but of which the backup has no good copy."""
    for name, summary in summaries.items():
        files = {a: place.home(name) / ASSETS / blob.sha256 for a, blob in summary.held.items()}
        if lacked := [asset for asset, file in files.items() if file not in intact]:
            still = _summary(place, place.founding, name).held
            for asset in filter(lambda each: still.get(each) == summary.held[each], lacked):
                yield InputError.at(
                    files[asset],
                    f"this file of {show_atom(asset)} is missing or damaged; put it back, write "
                    "the asset again, or give it up with `justact erase --force`",
                )


def homes(place: Folder) -> set[Path]:
    return {home for home in place.path.glob("agents/*") if home.is_dir()}


def _snapshot(place: Folder, names: Sequence[str], copies: Folder) -> None:
    """The databases as a power cut would have left them. Nobody waits while they are copied.

    A node commits before it sends or acknowledges, so it is enough to stop the ledger and the mail
    for the moment in which all the snapshots start.
    """
    with no_fork(), ExitStack() as stack:

        def opened(path: Path) -> Database:
            schema = broker.SCHEMA if path.name == LEDGER else store.SCHEMA
            return stack.enter_context(closing(Database(path, schema)))

        ledger = [] if place.settings else [place.path / LEDGER]
        with opened(ledger[0]).transaction(durable=False) if ledger else nullcontext():
            paths = [*ledger, *filter(Path.exists, map(place.journal_file, names))]
            databases = list(map(opened, paths))
            for database in databases:
                database.pin()
        for database in databases:
            target = copies.path / database.path.relative_to(place.path)
            target.parent.mkdir(parents=True, exist_ok=True)
            database.copy_to(target)


def _members(
    place: Folder, summaries: Mapping[str, "_Summary"], copies: Folder
) -> Iterator[tuple[str, Path, Path]]:
    """Keys and assets are read after the journals, so they are no older."""
    paths = [place.path, place.roster_file, *sorted(place.path.glob("*.pub"))]
    paths += [place.path / ("broker.json" if place.settings else LEDGER), place.path / "agents"]
    for name, summary in summaries.items():
        home = place.home(name)
        strays = unrecorded(home).difference(blob.sha256 for blob in summary.held.values())
        paths += [home, home / "keys.json"]
        if copies.journal_file(name).exists():
            paths += [place.journal_file(name), *home.glob(ASSETS)]
            paths += sorted(
                f for f in home.glob(f"{ASSETS}/*") if is_asset(f) and f.name not in strays
            )
    for path in paths:
        member = path.relative_to(place.path).as_posix()
        if path.suffix != ".pub" or (archive.FILES.fullmatch(member) and path.is_file()):
            yield member, path, copies.path / member if path.suffix == ".db" else path


@contextmanager
def in_terms_of(scratch: Path, shown: Path) -> Iterator[None]:
    """A user should not be sent to a folder that is about to be deleted."""
    try:
        yield
    except JustActError as error:
        renamed = type(error)(str(error).replace(str(scratch), str(shown)))
        file = error.place and error.place.file.replace(str(scratch), str(shown))
        raise renamed.placed(
            error.place._replace(file=file) if error.place and file else None
        ) from None


def journal_lines(place: Folder, founding: Roster, name: str) -> Iterator[Line]:
    if place.journal_file(name).exists():
        home = place.home(name)
        with closing(store.SqliteStore(home, founding.system_id, name, founding.edition)) as stored:
            yield from stored.lines()


class _Summary(NamedTuple):
    """Where a journal ends, the assets that it holds there, and the keys listed for its agent."""

    position: int
    clock: int
    held: dict[Fact, Blob]
    keys: set[PublicKeys]


def _summary(place: Folder, founding: Roster, name: str) -> _Summary:
    position, clock, held, rosters = 0, 0, {}, [founding]
    for line in journal_lines(place, founding, name):
        position, clock = position + isinstance(line.event, records.Logged), line.clock
        match line.event:
            case records.Wrote(write, contents, _):
                held[write.asset] = contents
            case records.Accessed(request, contents) if request.verb == "writes":
                held[request.asset] = contents
            case records.Erased(asset):
                held.pop(asset, None)
            case records.Logged(RosterChange() as change, None):
                rosters.append(change.roster)
    keys = {roster.agents[name] for roster in rosters if name in roster.agents}
    return _Summary(position, clock, held, keys)


def check_databases(place: Folder, founding: Roster, names: Sequence[str]) -> dict[str, _Summary]:
    for path in [*place.path.glob(LEDGER), *place.path.glob("agents/*/journal.db")]:
        schema = broker.SCHEMA if path.name == LEDGER else store.SCHEMA
        with closing(Database(path, schema)) as database:
            if (verdict := database.value("PRAGMA integrity_check(1)")) != "ok":
                raise InputError.at(path, f"this database is damaged: {verdict}")
            if path.name == LEDGER:
                deque(broker.read_entries(database, 0), maxlen=0)
    return {name: _summary(place, founding, name) for name in names}
