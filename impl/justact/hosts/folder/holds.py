"""A restored agent is held until it has caught up: it takes no letters, and so does nothing."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Literal
from urllib.parse import unquote, urlsplit

from justact.errors import JustActError, RefusedError
from justact.hosts.channel import BrokenLedgerError, Channel
from justact.hosts.folder.broker import SCHEMA, append_entries, read_entries
from justact.hosts.folder.database import Database
from justact.signing.encoding import Document
from justact.signing.stored import read_stored
from justact.terminal import flag, shell_words

HOLD = "restored.json"


class Hold(Document, frozen=True):
    """Where the journal stood. If the ledger was restored too, `origin` is its folder's URI."""

    format: Literal["justact-restored"]
    version: int
    position: int
    clock: int
    origin: str | None = None

    def original(self, folder: Path) -> Path | None:
        """The folder that was backed up, if that is another one, and still has this system."""
        if self.origin is None:
            return None
        path = Path(unquote(urlsplit(self.origin).path, errors="surrogateescape"))
        with suppress(OSError, ValueError):
            roster, ours = (each / "roster.json" for each in (path, folder))
            if not roster.samefile(ours) and roster.read_bytes() == ours.read_bytes():
                return path
        return None


def hold_on(home: Path) -> Hold | None:
    try:
        return read_stored(home / HOLD, Hold, "the note that a restore leaves")
    except FileNotFoundError:
        return None


def resume_command(folder: Path) -> str:
    return shell_words("justact", "restore", "--resume", *flag("--dir", str(folder.absolute())))


def _copy_ledger(source: Path, target: Path) -> bool:
    """Add the entries that the target lacks. Says whether it was a start of the source."""
    last = "SELECT position, CAST(entry AS BLOB) FROM ledger ORDER BY position DESC LIMIT 1"
    with (
        closing(Database(source, SCHEMA)) as theirs,
        closing(Database(target, SCHEMA)) as ours,
        ours.transaction() as sql,
    ):
        end = sql.execute(last).fetchone()
        entries = read_entries(theirs, end[0] - 1 if end else 0)
        if end and next(entries, None) != end[1]:
            return False
        append_entries(sql, entries)
    return True


class HeldChannel:
    """While the original of a restored ledger is at hand, this follows it, so reads can go on."""

    def __init__(self, channel: Channel, folder: Path, home: Path) -> None:
        self._channel, self._folder, self._home = channel, folder, home
        self.backlog = self.missed = False
        self.send, self.acknowledge = channel.send, channel.acknowledge
        self.wait, self.look_again, self.close = channel.wait, channel.look_again, channel.close
        self.connect, self.lost_letters = channel.connect, channel.lost_letters
        self.would_lose_letters = channel.would_lose_letters
        self.brokers_time = channel.brokers_time

    def receive(self) -> Sequence[bytes]:
        if (hold := hold_on(self._home)) and not self._follow(hold):
            raise BrokenLedgerError(self._reason(hold))
        letters = self._channel.receive()
        self.backlog = self._channel.backlog
        return letters

    def entries(self, after: int, /) -> Iterator[bytes]:
        if hold := hold_on(self._home):
            self._follow(hold)
        yield from self._channel.entries(after)

    def append(self, entries: Sequence[bytes], /) -> None:
        if (hold := hold_on(self._home)) and hold.origin:
            raise RefusedError(self._reason(hold))
        self._channel.append(entries)

    def _reason(self, hold: Hold) -> str:
        command = resume_command(self._folder)
        if hold.origin is None:
            return f"this agent was restored, and has yet to catch up: {command}"
        if original := hold.original(self._folder):
            return (
                f"this folder is a restored copy of {original}, and an entry here would fork "
                f"their ledger; use that folder, or move it away for good and run: {command}"
            )
        return (
            "this ledger comes from a backup, and may lack later entries; go on with "
            f"`{command}`, and give it --trace FILE for the traces exported since"
        )

    def _follow(self, hold: Hold) -> bool:
        """Take the entries that the original has gained. Says whether this ledger is current."""
        original = hold.original(self._folder)
        if original is None or (original / "broker.json").exists():
            return False
        if any(original.glob(f"agents/*/{HOLD}")):
            return False
        with suppress(JustActError, OSError):
            return _copy_ledger(original / "broker.db", self._folder / "broker.db")
        return False
