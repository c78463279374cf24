"""Putting a folder, an agent or a ledger back from a backup."""

import os
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from justact.api.backups import LEDGER, check_databases, homes, in_terms_of, journal_lines
from justact.api.messages import FilePath
from justact.errors import InputError, UnavailableError, files_as_input
from justact.hosts.folder import archive, store
from justact.hosts.folder.blobs import ASSETS
from justact.hosts.folder.database import create_database, lost_journal, sync_folder
from justact.hosts.folder.holds import HOLD, Hold, hold_on, resume_command
from justact.hosts.folder.keyfiles import save_private
from justact.hosts.folder.layout import Folder, busy
from justact.hosts.folder.locks import NodeLock
from justact.hosts.host import Host
from justact.hosts.restored_agents import (
    SET_ASIDE,
    Recovered,
    Recovery,
    Traces,
    extend_ledger,
)

_STAGE = ".justact-restoring"


@dataclass(frozen=True)
class Restored:
    """`time` is the backup's. While the folder is `held`, its ledger takes no entries."""

    folder: str
    system: str
    agents: tuple[str, ...]
    time: str | None
    held: bool
    original: str | None
    recovered: tuple[Recovered, ...]


@files_as_input()
def restore(
    file: FilePath,
    folder: FilePath,
    patience: float,
    *,
    agents: Sequence[str] = (),
    ledger: bool = False,
    traces: Sequence[str] = (),
    resuming: bool = False,
) -> Restored:
    """Make a folder from a backup. With `agents` or `ledger`, put those back into their folder."""
    place, in_place = Folder(folder), bool(agents or ledger)
    with open(file, "rb") as source, ExitStack() as stack:
        archive.check(source)
        if in_place:
            stack.enter_context(_vacancies(place, agents, ledger, patience))
        else:
            _check_empty(place.path, [file, *traces])
        stage = Folder(stack.enter_context(_staging(place.path)))
        with in_terms_of(stage.path, Path(file)):
            label, root = archive.unpack(source, stage.path)
            founding, names, local = stage.founding, stage.residents(), stage.settings is None
            ends = check_databases(stage, founding, names)
            for name in [*names, *agents]:
                stage.keys(name)
        place.check_same_system(founding)
        evidence, names = Traces(traces, founding), list(agents) if in_place else names
        if ledger and not local:
            raise InputError.at(file, "this system's ledger is on servers, and not in its backups")
        rewound = local and not in_place
        if ledger:
            _extend_from_journals(stage, place, agents)
        for trace in traces if ledger or rewound else ():
            extend_ledger(stage.path / LEDGER, founding, trace, Traces.lines(trace))
        for name in names:
            hold = Hold("justact-restored", 1, *ends[name][:2], label.origin if rewound else None)
            save_private(stage.home(name) / HOLD, hold)
        if in_place:
            _put_back(stage, place, names, ledger)
        else:
            _check_empty(place.path, [file, *traces])  # Unpacking may have taken long.
            # The roster comes last, so a folder that has one is complete.
            for path in sorted(stage.path.iterdir(), key=lambda path: path == stage.roster_file):
                path.rename(place.path / path.name)
            with suppress(PermissionError):
                archive.give_permissions(place.path, root)
        sync_folder(place.path)
    return _recover(Folder(folder), names, evidence, patience, resuming, label.time)


def _check_empty(path: Path, inputs: Sequence[FilePath]) -> None:
    if (path / "roster.json").exists() or (path / "agents").exists():
        raise InputError.at(
            path,
            "this folder is in use, and may hold newer data; give --dir a new folder, or put back "
            "only what is lost here, with --as AGENT or --ledger",
        )
    spared = {Path(each).resolve() for each in [*inputs, path / "lost+found", path / _STAGE]}
    if os.path.lexists(path) and {each.resolve() for each in path.iterdir()} - spared:
        raise InputError.at(path, "this folder is not empty; give --dir a new or empty one")


@contextmanager
def _staging(path: Path) -> Iterator[Path]:
    """A private folder inside this one. After a failure, all that was made for it is gone."""
    made = [each for each in [path, *path.parents] if not each.exists()]
    stage = path / _STAGE
    with ExitStack() as undo:
        for each in reversed(made):
            undo.callback(_remove_if_empty, each)
        path.mkdir(parents=True, exist_ok=True)
        try:
            stage.mkdir(0o700)
        except FileExistsError:
            cause = "another restore is under way, or was killed; if so, delete this"
            raise InputError.at(stage, cause) from None
        undo.callback(shutil.rmtree, stage, ignore_errors=True)
        yield stage


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        path.rmdir()


@contextmanager
def _vacancies(
    place: Folder, agents: Sequence[str], ledger: bool, patience: float
) -> Iterator[None]:
    """Only what is gone is put back, and nobody uses the folder's nodes meanwhile."""
    _ = place.founding
    wanted = [*map(place.journal_file, agents), *[place.path / LEDGER] * ledger]
    with ExitStack() as stack:
        for name in dict.fromkeys([*agents, *(place.agents() if ledger else ())]):
            if place.home(name).exists():
                if place.is_served(name):
                    raise InputError(f"a service of {name} is running; stop it first")
                lock = stack.enter_context(closing(NodeLock(place.home(name))))
                if not lock.acquire(patience):
                    raise busy(name)
        for path in wanted:
            if path.exists() and path.stat().st_size:
                cause = (
                    "this is in use, and may be newer; if it is damaged, move it elsewhere first"
                )
                raise InputError.at(path, cause)
        if ledger and (place.path / "broker.json").exists():
            raise InputError(f"the ledger of {place.path} is on servers")
        yield


def _extend_from_journals(stage: Folder, place: Folder, lost: Sequence[str]) -> None:
    """An agent signs only for entries that its journal has, so the journals make up the loss."""
    names = place.agents()
    if lost or homes(place) - set(map(place.home, names)):
        raise InputError(
            "--ledger needs every agent's keys and journal; restore all of it to a new folder"
        )
    for name in names:
        if error := lost_journal(place.journal_file(name)):
            raise error
        lines = journal_lines(place, place.founding, name)
        extend_ledger(stage.path / LEDGER, place.founding, str(place.journal_file(name)), lines)


def _put_back(stage: Folder, place: Folder, names: Sequence[str], ledger: bool) -> None:
    """Keys and assets that are still there are no older than the backup's, so they stay."""
    if ledger:
        _set_aside(place.path, f"{LEDGER}-[ws][ah][lm]")
        (stage.path / LEDGER).replace(place.path / LEDGER)
    for name in names:
        staged, home = stage.home(name), place.home(name)
        if not home.exists():
            home.parent.mkdir(exist_ok=True)
            staged.rename(home)
            continue
        (staged / HOLD).replace(home / HOLD)
        _clear_journal(home)
        for part in ("keys.json", ASSETS):
            if (staged / part).exists() and not (home / part).exists():
                (staged / part).rename(home / part)
        if stage.journal_file(name).exists():
            stage.journal_file(name).replace(place.journal_file(name))
        else:
            _new_journal(place, name)
        sync_folder(home)


def _set_aside(folder: Path, pattern: str) -> None:
    """SQLite would apply what is left of a lost database's log to the one that takes its place."""
    for path in list(folder.glob(pattern)):
        (folder / SET_ASIDE).mkdir(0o700, exist_ok=True)
        path.rename(folder / SET_ASIDE / f"{path.name}-{time.time_ns()}")


def _clear_journal(home: Path) -> None:
    """Any other database there was worked out from the journal that is lost."""
    _set_aside(home, "journal.db-wal")
    for path in list(home.glob("*.db*")):
        path.unlink()


def _new_journal(place: Folder, name: str) -> None:
    schema = store.SCHEMA._replace(version=place.founding.edition)
    create_database(place.journal_file(name), schema, mode=0o600)


@files_as_input()
def start_anew(
    folder: FilePath, agents: Sequence[str], patience: float, traces: Sequence[str] = ()
) -> Restored:
    """Give agents whose journals are lost, and have no backup, empty ones."""
    place = Folder(folder)
    evidence = Traces(traces, place.founding)
    for name in agents:
        place.keys(name)
    with _vacancies(place, agents, False, patience):
        for name in agents:
            if not hold_on(place.home(name)):
                save_private(place.home(name) / HOLD, Hold("justact-restored", 1, 0, 0))
            _clear_journal(place.home(name))
            _new_journal(place, name)
    return _recover(place, agents, evidence, patience, False, None)


@files_as_input()
def resume(
    folder: FilePath, agents: Sequence[str], patience: float, traces: Sequence[str] = ()
) -> Restored:
    """Finish a restore. The caller asserts that no trace goes further than these."""
    place = Folder(folder)
    names, evidence = list(agents or place.residents()), Traces(traces, place.founding)
    if _rewound(place):
        for trace in traces:
            extend_ledger(place.path / LEDGER, place.founding, trace, Traces.lines(trace))
    return _recover(place, names, evidence, patience, True, None)


def _rewound(place: Folder) -> Hold | None:
    holds = (hold_on(place.home(name)) for name in place.agents())
    return next((hold for hold in holds if hold and hold.origin), None)


def _recover(
    place: Folder,
    names: Sequence[str],
    traces: Traces,
    patience: float,
    resuming: bool,
    when: str | None,
) -> Restored:
    rewound = _rewound(place)
    original = rewound.original(place.path) if rewound else None
    held, recovered = bool(rewound and (original or not resuming)), []
    try:
        for name in names:
            with _owned_as(place.home(name)), Host(place, name, patience) as host:
                hold = hold_on(place.home(name))
                recovery = Recovery(host, hold)
                recovered.append(recovery.run(traces))
                if not held:
                    (place.home(name) / HOLD).unlink(missing_ok=True)
                    sync_folder(place.home(name))
                    recovery.withdraw_unwatched()
    except UnavailableError as error:
        raise UnavailableError(
            f"{error}\nThe files are in place, but {name} does nothing until it has caught up: "
            f"{resume_command(place.path)}"
        ) from None
    if resuming and original:
        raise InputError(
            f"{original} still holds this system, and two copies would fork its ledger. This one "
            f"stays held; to go on here, export a trace there, move that folder away, and run: "
            f"{resume_command(place.path)} --trace FILE"
        )
    system, there = place.founding.system_id, str(original) if original else None
    return Restored(str(place.path), system, tuple(names), when, held, there, tuple(recovered))


@contextmanager
def _owned_as(home: Path) -> Iterator[None]:
    """What root makes in an agent's folder must be that agent's."""
    try:
        yield
    finally:
        owner = home.stat()
        for path in home.rglob("*") if os.geteuid() == 0 != owner.st_uid else ():
            with suppress(FileNotFoundError):
                os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)
