"""Real nodes on SQLite that act, crash and are restored, while their saved indexes come to harm.

Each public method is a step, and its seed makes all its choices.
"""

import shutil
import sqlite3
from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from msgspec.structs import replace

from justact.api import actions, duties
from justact.core.documents import RosterChange, Text
from justact.core.epoch import Epoch
from justact.core.knowledge import Knowledge
from justact.core.payloads import Memory
from justact.core.standing import KnownAction
from justact.core.statements import Statement
from justact.core.tables import Tables
from justact.errors import InputError, RefusedError, StorageError
from justact.hosts.folder.index_file import INDEX
from justact.hosts.folder.store import SqliteStore
from justact.node.follower import Packet
from justact.node.journal import learn
from justact.node.node import Node
from justact_proofs.machines.cluster import Cluster
from justact_proofs.machines.scenarios import Diced, seeded
from justact_proofs.properties.checks import Counterexample
from justact_proofs.theorems.index import index_matches_journal

_AGENTS = ("amy", "bob")
_AGREEMENTS = (
    "A writes data and A reads data and A must (erase data) by (1 day) if actor A.",
    "amy writes data. fine.",
)
_TEXTS = ("fine.", "fine .", "error.", "X ok if X is fine.")
_JOURNAL = "journal.db"


class _Replayed(Tables):
    """Plain dicts and lists, with how each was asked for."""

    def __init__(self) -> None:
        self.made: dict[str, tuple[str, Any]] = {}

    def table(self, name: str) -> Any:
        return self.made.setdefault(name, ("table", {}))[1]

    def lookup(self, name: str) -> Any:
        return self.made.setdefault(name, ("lookup", {}))[1]

    def log(self, name: str) -> Any:
        return self.made.setdefault(name, ("log", []))[1]


def _spelled(value: object) -> object:
    """Equal only to what has the same types, and the same words in each statement."""
    match value:
        case Statement():
            return Text.of(value)
        case KnownAction():
            return _spelled(value.slot), value.opening
        case Epoch():
            return value, _spelled(value.agreements)
        case tuple() | list():
            return type(value), [*map(_spelled, value)]
    return type(value), value


@contextmanager
def _whole() -> Iterator[None]:
    try:
        yield
    except (StorageError, KeyError, IndexError, TypeError) as error:
        raise Counterexample(f"a node lacks a row, or has lost its place: {error!r}") from error


class Indexed(Diced, Cluster):
    FIRST = ("govern",)

    def __init__(self, edition: int) -> None:
        Diced.__init__(self, edition)
        self._folder = TemporaryDirectory(prefix="justact-index-")
        self._keys: dict[str, dict[Hashable, None]] = defaultdict(dict)
        """All that any replay has had in each table, so that one too many shows as well."""
        self._stores: dict[str, SqliteStore] = {}
        Cluster.__init__(self, _AGENTS, "amy", edition=edition)

    @contextmanager
    def stepping(self) -> Iterator[None]:
        self.name = self.dice.choice(_AGENTS)
        with suppress(RefusedError, InputError), _whole():
            yield
        with _whole():
            self.settle()
            # A comparison reads every row, so after most steps the node is left to miss some.
            if self.chance(0.15):
                self.compare()

    @property
    def _home(self) -> Path:
        return Path(self._folder.name) / self.name

    @property
    def _node(self) -> Node:
        return self.nodes[self.name]

    def _open(self) -> tuple[Node, SqliteStore]:
        roster = self.sandbox.roster
        store = SqliteStore(self._home, roster.system_id, self.name, roster.edition)
        self.sandbox.stores[self.name] = store  # type: ignore[assignment]
        return self.sandbox.start(self.name), store

    def start(self, name: str) -> Node:
        self.name = name
        self._home.mkdir(exist_ok=True)
        node, self._stores[name] = self._open()
        return node

    def _held(self) -> list[Statement]:
        view = list(self._node.knows.view)
        return self.dice.sample(view, min(len(view), self.dice.randint(1, 2)))

    def settle(self) -> None:
        super().settle()
        for node in self.nodes.values():
            node.journal.commit()
            node.journal.save_index(self.dice.choice([1, 1, 8]))

    @seeded
    def state(self) -> None:
        statement = Statement(self.name, self.dice.choice(_TEXTS), self.dice.choice(["a", "b"]))
        self._node.control.state(statement, audience=self.dice.choice([(), (), _AGENTS]))
        self._node.control.gossip(statement, self.dice.choice([None, _AGENTS]))

    @seeded
    def drop(self) -> None:
        node = self._node
        for statement in self._held():
            mine = statement.author == node.name and self.chance(0.5)
            node.control.withdraw([statement]) if mine else node.control.forget(statement)

    @seeded
    def vouch(self) -> None:
        self._node.vouching.vouch(Statement(self.name, "fine."), self._held())

    @seeded
    def govern(self) -> None:
        node = self.nodes["amy"]
        now, control = node.knows.ledger.now, node.control
        if now.agreements and self.chance(0.5):
            roster = replace(now.roster, system=now.system, version=2, edition=2)
            proposal = Packet(RosterChange(now.serial, roster))
        else:
            agreement = Statement("amy", _AGREEMENTS[bool(now.agreements) and self.chance(0.3)])
            if control.needs_stating(agreement):
                control.state(agreement)
            proposal = control.propose_agreements([agreement])
        control.submit(control.approved(proposal))

    @seeded
    def use(self) -> None:
        """Enact, and then write or read, and perhaps erase."""
        node = self._node
        for basis in node.knows.ledger.now.agreements:
            node.control.enact(basis, self._held(), _AGENTS, force=True)
        self.settle()
        if "data" in node.knows.holders and self.chance(0.6):
            node.reads.start("data", actions.cite(node, "read", "data", None))
        else:
            cited = actions.cite(node, "write", "data", None)
            node.data.write("data", [self.dice.randbytes(4)], cited, _AGENTS)
        self.settle()
        if self.chance(0.3):
            duties.erase(self.nodes[self.dice.choice(_AGENTS)], ["data"])

    @seeded
    def crash(self) -> None:
        """What the node has not committed is lost."""
        with suppress(RefusedError):
            self._node.control.state(Statement(self.name, f"lost {self.dice.random()}."))
        self._stores[self.name].close()
        self.restart(self.name)

    @seeded
    def lend(self) -> None:
        """Another process has the node for a while. One of an older release saves no index."""
        lender, (self.nodes[self.name], store) = self._node, self._open()
        with closing(store):
            self._node.control.state(Statement(self.name, f"lent {self.dice.random()}."))
            self._node.journal.commit()
            self._node.journal.save_index(self.dice.choice([1, 10**6]))
        self.nodes[self.name] = lender
        lender.journal.load()
        self.compare()

    @seeded
    def restore(self) -> None:
        """One of the two files is kept, or is put back as it was kept. The other stays."""
        file = self._home / self.dice.choice([_JOURNAL, INDEX])
        kept = file.with_suffix(".kept")
        self._stores[self.name].close()
        if kept.exists():
            kept.replace(file)
        elif file.exists():
            shutil.copy(file, kept)
        self.restart(self.name)
        # The journal takes another course, which may be as long as the one that was indexed.
        for number in range(self.dice.choice([0, 20])):
            self._node.journal.refusal("go on", f"{number} {self.dice.random()}")
        self._node.journal.commit()
        if file.name == _JOURNAL or self.chance(0.3):
            self.compare()

    @seeded
    def damage(self) -> None:
        """A row of the file is lost, or has another's contents or another bit."""
        if not (self._home / INDEX).exists():
            return
        with closing(sqlite3.connect(self._home / INDEX)) as sql, sql:
            rows = sql.execute("SELECT path, node FROM nodes ORDER BY path").fetchall()
            path, node = rows[-1] if self.chance(0.3) else self.dice.choice(rows)
            flipped = bytearray(node or b" ")
            flipped[self.dice.randrange(len(flipped))] ^= 1
            other = self.dice.choice([b"", self.dice.choice(rows)[1], bytes(flipped)])
            sql.execute("UPDATE nodes SET node = ? WHERE path = ?", [other, path])
        self._node.journal.load()
        self.compare()

    def _contents(self, knows: Knowledge, tables: dict[str, tuple[str, Any]]) -> dict[str, object]:
        contents: dict[str, object] = {"epochs": _spelled(knows.ledger.epochs)}
        for name, (kind, table) in tables.items():
            if kind == "log":
                contents[name] = _spelled([*table])
                continue
            self._keys[name].update(dict.fromkeys(table if type(table) is dict else ()))
            order = (len(table), [*table], [*reversed(table)]) if kind == "table" else ()
            contents[name] = _spelled([order, [table.get(key) for key in self._keys[name]]])
        return contents

    def check(self) -> None:
        """The steps themselves say when to compare."""

    def compare(self) -> None:
        """Both for the node that has been running, and for a new one."""
        replayed = _Replayed()
        knows = Knowledge(self.name, self.sandbox.roster, Memory(), replayed)
        lines = list(self._stores[self.name].lines())
        for line in lines:
            learn(knows, line.event)
        expected = {**self._contents(knows, replayed.made), "clock": True}
        newcomer, store = self._open()
        with closing(store):
            for node in (newcomer, self._node):
                index = node.journal.index
                tables = {n: (how, getattr(index, how)(n)) for n, (how, _) in replayed.made.items()}
                found = self._contents(node.knows, tables)
                found["clock"] = all(line.clock <= node.journal.clock for line in lines)
                self.claim(index_matches_journal, expected, found)

    def close(self) -> None:
        for store in self._stores.values():
            store.close()
        self._folder.cleanup()
