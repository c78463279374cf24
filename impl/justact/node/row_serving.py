"""Serving the rows of a table that a reader sees.

A receipt fixes its contents before the first piece leaves. So those rows are first copied to a file
of their own, a little in each turn, and that file is then served like any asset.
"""

from collections.abc import Generator, Set
from contextlib import suppress
from typing import NamedTuple

from justact.core.documents import AccessRequest, Blob, Mark, Receipt
from justact.core.register import Selection, sight_of
from justact.core.rows import Sight
from justact.errors import InputError
from justact.node.consents import unsynced
from justact.node.follower import Follower
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.slick.values import SECOND, Span
from justact.trace.records import Answered, Selected
from justact_spec.slick.syntax import Bounds, Fact

TURN_TIME = SECOND // 5
"""After so long on rows, the node sees to withdrawals and to other readers."""
COPY_LIFE = 600 * SECOND
"""How long a copy outlives its last use."""
_MOST_REMEMBERED = 64


class NotYet(Exception):
    """The turn is over, and a later one goes on with the work."""


class _Seen(NamedTuple):
    """Whom a reader sees, for as long as the register has this head."""

    subjects: Set[str]
    head: str
    span: Span


class _Copying(NamedTuple):
    table: Blob
    subjects: Set[str]
    steps: Generator[None, None, tuple[Blob, Set[str]]]


class RowServing:
    def __init__(self, me: Identity, journal: Journal, follower: Follower) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._follower = follower
        self._copies = journal.notes("row copy")
        self._sights: dict[tuple[str, Fact, Bounds], tuple[Sight, _Seen | None]] = {}
        self._copying: dict[tuple[str, Fact], _Copying] = {}
        self._cleared: dict[AccessRequest, Set[str]] = {}
        """For a read under way, the latest subjects seen that its own were found among."""
        self._started: int | None = None
        self._at_once = self.is_late = False

    def is_for(self, request: AccessRequest) -> bool:
        return request.asset in self._knows.tables or request in self._knows.row_salts

    def begin_turn(self, *, is_idle: bool) -> None:
        """It `is_idle` if no request waits, and so nobody needs what is half done."""
        self._started, self.is_late = None, False
        while is_idle and self._copying:
            self._copying.popitem()[1].steps.close()
        for name in self._copies.names():
            copy, used = self._copies.get(name, tuple[Blob, int])
            if abs(self._me.clock() - used) > COPY_LIFE:
                self._copies.drop(name)
                self._delete(copy)

    def _delete(self, copy: Blob) -> None:
        """A copy of all the rows is the table's own file."""
        coming = (wrote.contents for wrote in self._follower.writes_under_way())
        if copy not in (*self._knows.assets.values(), *coming):
            with suppress(OSError):
                self._journal.store.delete_blob(copy)

    def _note_use(self, copy: Blob) -> None:
        now, name = self._me.clock(), copy.sha256
        used = self._copies.get(name, tuple[Blob, int])[1] if name in self._copies else None
        if used is None or abs(now - used) > COPY_LIFE // 10:
            self._copies.put(name, (copy, now))

    def _pause(self) -> None:
        now = self._me.clock()
        self._started = now if self._started is None else self._started
        if not self._at_once and abs(now - self._started) > TURN_TIME:
            self.is_late = True
            raise NotYet

    def prepare(
        self, request: AccessRequest, mark: Mark | None, *, at_once: bool = False
    ) -> str | None:
        """Sign for the rows if that is yet to be done, or say why none may leave now.

        Asked for every piece, once the action has been judged. It may raise `NotYet`.
        """
        if not self.is_for(request):
            return None
        assert mark is not None
        knows, self._at_once = self._knows, at_once
        # Under `observe` an action gets through that may have made up what others say.
        ruling = knows.actions[request.action].justifies(request.effect, mark.position, mark.time)
        if not ruling.justified:
            return ruling.reason
        if unsynced(self._journal):
            return f"{self._me.name} was restored, and has yet to sync its consents again"
        if request in knows.served:
            return self._why_stopped(request, mark)
        subjects = self._seen(request, mark)
        try:
            copy = self._copied(request, subjects)
        except (OSError, InputError):
            return f"{self._me.name} cannot read its own copy, or has no room for the rows"
        self._sign(request, mark, subjects, copy)
        return None

    def _seen(self, request: AccessRequest, mark: Mark) -> Set[str]:
        register, bounds = self._knows.register, self._knows.ledger.now.bounds
        sight, seen = self._sights.get(
            key := (request.action, request.effect, bounds), (None, None)
        )
        if seen and seen.head == register.head and seen.span.covers(mark.time):
            return seen.subjects
        if len(self._sights) >= _MOST_REMEMBERED:
            self._sights.clear()
        # An earlier sight judges new facts at its own time, which shows in its span only then.
        subjects = sight.among(register.profiles(), self._pause) if sight else set()
        if sight is None or not sight.span.covers(mark.time):
            sight = sight_of(request, self._knows.actions[request.action], bounds, mark.time)
            self._sights[key] = sight, None
            subjects = sight.among(register.profiles(), self._pause)
        self._sights[key] = sight, _Seen(subjects, register.head, sight.span)
        return subjects

    def _why_stopped(self, request: AccessRequest, mark: Mark) -> str | None:
        if request not in self._knows.row_salts:
            return "the asset has become a table; read it again"
        if self._cleared.get(request) is not (seen := self._seen(request, mark)):
            reads = self._knows.register.readers[request.agent, request.asset].served()
            if not any(read.request == request and served <= seen for read, served in reads):
                return "a consent has ended during the read; read it again"
            self._clear(request, seen)
        self._note_use(self._knows.served[request])
        return None

    def _clear(self, request: AccessRequest, seen: Set[str]) -> None:
        if len(self._cleared) >= _MOST_REMEMBERED:
            self._cleared.clear()
        self._cleared[request] = seen

    def _copied(self, request: AccessRequest, seen: Set[str]) -> tuple[Blob, Set[str]]:
        """The copy, and those of the subjects that have a row in it."""
        contents, key = self._knows.assets[request.asset], (request.action, request.effect)
        copying = self._copying.pop(key, None)
        if not copying or (copying.table, copying.subjects) != (contents, seen):
            if copying:
                copying.steps.close()
            copying = _Copying(contents, seen, self._copy(request.asset, seen))
        try:
            while True:
                self._pause()
                next(copying.steps)
        except NotYet:
            self._copying[key] = copying
            raise
        except StopIteration as done:
            copied: tuple[Blob, Set[str]] = done.value
            return copied

    def _copy(self, asset: Fact, seen: Set[str]) -> Generator[None, None, tuple[Blob, Set[str]]]:
        from justact.tables import StoredTable  # Most commands have no use for it.

        knows, store = self._knows, self._journal.store
        table = StoredTable(knows.tables[asset], knows.assets[asset], store.read_blob)
        writer = store.new_blob()
        try:
            for data in table.rows_of(seen):
                writer.write(data)
                yield
            return writer.finish(), seen & set(table.subjects)
        finally:
            writer.discard()

    def _sign(
        self, request: AccessRequest, mark: Mark, seen: Set[str], copied: tuple[Blob, Set[str]]
    ) -> None:
        (copy, subjects), register = copied, self._knows.register
        before = register.readers[request.agent, request.asset].latest
        more, fewer = tuple(sorted(subjects - before)), tuple(sorted(before - subjects))
        selection = Selection(request, mark.time, self._me.nonce(), more, fewer)
        salt, (write, _) = self._me.nonce(), self._knows.writings[request.asset]
        rows = register.commitment(selection.salt, subjects)
        receipt = self._me.signed(
            Receipt(request, mark, Receipt.concealed(copy, salt), write, rows=rows)
        )
        self._journal.record(Selected(selection))
        self._journal.record(Answered(receipt, copy, salt))
        self._note_use(copy)
        self._clear(request, seen)
