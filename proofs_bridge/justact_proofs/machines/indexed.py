"""Real nodes on SQLite that act, crash and are restored, while their saved indexes come to harm.

Each public method is a step, and its seed makes all its choices.
"""

import shutil
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import wraps
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule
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
from justact.hosts.memory.sandbox import Sandbox
from justact.node.follower import Packet
from justact.node.journal import learn
from justact.node.node import Node
from justact_proofs.machines.scenarios import Script, step
from justact_proofs.properties.checks import Counterexample, Tally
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


def _seeded(method: Callable[["Indexed", Random], None]) -> Callable[["Indexed", int], None]:
    @wraps(method)
    def seeded(run: "Indexed", seed: int) -> None:
        dice = Random(seed)
        run.name = dice.choice(_AGENTS)
        with suppress(RefusedError, InputError), _whole():
            method(run, dice)
        with _whole():
            run.settle(dice)
            # A comparison reads every row, so after most steps the node is left to miss some.
            if dice.random() < 0.15:
                run.compare()

    return step(seeded)


class Indexed(Script):
    def __init__(self, edition: int) -> None:
        super().__init__(edition)
        self._folder = TemporaryDirectory(prefix="justact-index-")
        self._sandbox = Sandbox(_AGENTS, "amy", edition=edition)
        self._keys: dict[str, dict[Hashable, None]] = defaultdict(dict)
        """All that any replay has had in each table, so that one too many shows as well."""
        self._stores: dict[str, SqliteStore] = {}
        self.nodes: dict[str, Node] = {}
        for self.name in _AGENTS:
            self._home.mkdir()
            self._start()

    @property
    def _home(self) -> Path:
        return Path(self._folder.name) / self.name

    @property
    def _node(self) -> Node:
        return self.nodes[self.name]

    def _open(self) -> tuple[Node, SqliteStore]:
        roster = self._sandbox.roster
        store = SqliteStore(self._home, roster.system_id, self.name, roster.edition)
        self._sandbox.stores[self.name] = store  # type: ignore[assignment]
        return self._sandbox.start(self.name), store

    def _start(self) -> None:
        self.nodes[self.name], self._stores[self.name] = self._open()

    def _held(self, dice: Random) -> list[Statement]:
        view = list(self._node.knows.view)
        return dice.sample(view, min(len(view), dice.randint(1, 2)))

    def settle(self, dice: Random) -> None:
        network, busy = self._sandbox.network, True
        while busy:
            busy = any([node.flush() for node in self.nodes.values()])
            while network.posted:
                network.deliver(network.posted.pop(0))
            busy |= any([node.poll() for node in self.nodes.values()])
        for node in self.nodes.values():
            node.journal.commit()
            node.journal.save_index(dice.choice([1, 1, 8]))

    @_seeded
    def state(self, dice: Random) -> None:
        statement = Statement(self.name, dice.choice(_TEXTS), dice.choice(["a", "b"]))
        self._node.control.state(statement, audience=dice.choice([(), (), _AGENTS]))
        self._node.control.gossip(statement, dice.choice([None, _AGENTS]))

    @_seeded
    def drop(self, dice: Random) -> None:
        node = self._node
        for statement in self._held(dice):
            mine = statement.author == node.name and dice.random() < 0.5
            node.control.withdraw([statement]) if mine else node.control.forget(statement)

    @_seeded
    def vouch(self, dice: Random) -> None:
        self._node.vouching.vouch(Statement(self.name, "fine."), self._held(dice))

    @_seeded
    def govern(self, dice: Random) -> None:
        node = self.nodes["amy"]
        now, control = node.knows.ledger.now, node.control
        if now.agreements and dice.random() < 0.5:
            roster = replace(now.roster, system=now.system, version=2, edition=2)
            proposal = Packet(RosterChange(now.serial, roster))
        else:
            agreement = Statement("amy", _AGREEMENTS[bool(now.agreements) and dice.random() < 0.3])
            if control.needs_stating(agreement):
                control.state(agreement)
            proposal = control.propose_agreements([agreement])
        control.submit(control.approved(proposal))

    @_seeded
    def use(self, dice: Random) -> None:
        """Enact, and then write or read, and perhaps erase."""
        node = self._node
        for basis in node.knows.ledger.now.agreements:
            node.control.enact(basis, self._held(dice), _AGENTS, force=True)
        self.settle(dice)
        if "data" in node.knows.holders and dice.random() < 0.6:
            node.reads.start("data", actions.cite(node, "read", "data", None))
        else:
            cited = actions.cite(node, "write", "data", None)
            node.data.write("data", [dice.randbytes(4)], cited, _AGENTS)
        self.settle(dice)
        if dice.random() < 0.3:
            duties.erase(self.nodes[dice.choice(_AGENTS)], ["data"])

    @_seeded
    def crash(self, dice: Random) -> None:
        """What the node has not committed is lost."""
        with suppress(RefusedError):
            self._node.control.state(Statement(self.name, f"lost {dice.random()}."))
        self._stores[self.name].close()
        self._start()

    @_seeded
    def lend(self, dice: Random) -> None:
        """Another process has the node for a while. One of an older release saves no index."""
        lender, (self.nodes[self.name], store) = self._node, self._open()
        with closing(store):
            self._node.control.state(Statement(self.name, f"lent {dice.random()}."))
            self._node.journal.commit()
            self._node.journal.save_index(dice.choice([1, 10**6]))
        self.nodes[self.name] = lender
        lender.journal.load()
        self.compare()

    @_seeded
    def restore(self, dice: Random) -> None:
        """One of the two files is kept, or is put back as it was kept. The other stays."""
        file = self._home / dice.choice([_JOURNAL, INDEX])
        kept = file.with_suffix(".kept")
        self._stores[self.name].close()
        if kept.exists():
            kept.replace(file)
        elif file.exists():
            shutil.copy(file, kept)
        self._start()
        # The journal takes another course, which may be as long as the one that was indexed.
        for number in range(dice.choice([0, 20])):
            self._node.journal.refusal("go on", f"{number} {dice.random()}")
        self._node.journal.commit()
        if file.name == _JOURNAL or dice.random() < 0.3:
            self.compare()

    @_seeded
    def damage(self, dice: Random) -> None:
        """A row of the file is lost, or has another's contents or another bit."""
        if not (self._home / INDEX).exists():
            return
        with closing(sqlite3.connect(self._home / INDEX)) as sql, sql:
            rows = sql.execute("SELECT path, node FROM nodes ORDER BY path").fetchall()
            path, node = rows[-1] if dice.random() < 0.3 else dice.choice(rows)
            flipped = bytearray(node or b" ")
            flipped[dice.randrange(len(flipped))] ^= 1
            other = dice.choice([b"", dice.choice(rows)[1], bytes(flipped)])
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
        knows = Knowledge(self.name, self._sandbox.roster, Memory(), replayed)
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


# Repeats are weights.
_STEPS = (*["state", "use", "restore", "drop"] * 2, "vouch", "govern", "crash", "lend", "damage")
_dice = st.randoms(use_true_random=True)


class IndexedMachine(RuleBasedStateMachine):
    def __init__(self, tallies: defaultdict[str, Tally]) -> None:
        super().__init__()
        self._tallies = tallies
        self.run: Indexed | None = None

    @initialize(dice=_dice)
    def begin(self, dice: Random) -> None:
        self.run = Indexed(dice.choice([1, 2, 2]))
        self.run.tallies = self._tallies
        self.run.govern(0)

    @rule(dice=_dice)
    def go_on(self, dice: Random) -> None:
        assert self.run is not None
        dice.seed(f"{dice.random()} {self.run.script[-1]} {len(self.run.script)}")
        getattr(self.run, dice.choice(_STEPS))(dice.randrange(10**6))

    def teardown(self) -> None:
        if self.run is not None:
            self.run.close()
