"""A whole system in one process. Its keys come from a seed, so they protect nothing."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import count

from justact.core.decisions import Mode
from justact.core.roster import founding_roster
from justact.hosts.memory.network import Network
from justact.hosts.memory.store import MemoryStore
from justact.node.node import Node
from justact.signing.encoding import canonical
from justact.signing.keys import PrivateKeys
from justact.trace.records import format_version
from justact.trace.writer import trace_lines
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds

START = 1_767_225_600 * 10**9
"""2026-01-01, at which a simulation's clock starts."""


class Sandbox:
    """`now` is the clock of all its nodes. It moves only when it is set."""

    def __init__(
        self,
        agents: Iterable[str],
        administrator: str,
        mode: Mode = "enforce",
        bounds: Bounds = DEFAULT_BOUNDS,
        seed: int = 0,
        edition: int = 1,
        office: str = "",
    ) -> None:
        self._secrets = (
            hashlib.sha512(canonical("simulation", str(seed), index)).digest() for index in count()
        )
        self.keys = {name: PrivateKeys(next(self._secrets)) for name in sorted(agents)}
        public = {name: keys.public for name, keys in self.keys.items()}
        self.roster = founding_roster(
            public, (administrator,), 1, mode, bounds, self._nonce(), edition, office
        )
        self.now = START
        self.network = Network()
        self.stores = {name: MemoryStore() for name in self.keys}

    def _nonce(self) -> str:
        return next(self._secrets)[:16].hex()

    def start(self, name: str) -> Node:
        """A node on the agent's store. Starting another is how a crashed agent returns."""
        store, transport = self.stores[name], self.network.connect(name)
        return Node(
            name, [self.keys[name]], self.roster, store, transport, self._nonce, lambda: self.now
        )

    def trace(self) -> Iterator[bytes]:
        """Everything that has been committed so far, merged and sealed."""
        journals = [store.lines() for store in self.stores.values()]
        versions = (format_version(line.event) for journal in journals for line in journal)
        return trace_lines(self.roster, journals, self.keys, max(versions, default=1))
