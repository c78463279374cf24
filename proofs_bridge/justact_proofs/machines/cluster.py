"""The one driver of real nodes: it starts them, gives them turns, and carries their letters."""

from collections.abc import Sequence
from typing import Any

import msgspec

from justact.hosts.memory.network import Parcel
from justact.hosts.memory.sandbox import Sandbox
from justact.node.letters import Envelope, Letter, encryption_context
from justact.node.node import Node


class Cluster:
    """`nodes` has the latest node of each agent, and `up` the agents that have not crashed.

    The `settings` are the sandbox's. To see what passes, override `flush`, `poll` or `route`.
    """

    def __init__(self, agents: Sequence[str], administrator: str, **settings: Any) -> None:
        self.sandbox = Sandbox(agents, administrator, **settings)
        self.network = self.sandbox.network
        self.nodes = {name: self.start(name) for name in agents}
        self.up = list(agents)

    def start(self, name: str) -> Node:
        return self.sandbox.start(name)

    def restart(self, name: str) -> Node:
        """All that its node has not flushed is lost."""
        self.nodes[name] = self.start(name)
        return self.nodes[name]

    def flush(self, name: str) -> bool:
        return self.nodes[name].flush()

    def poll(self, name: str) -> bool:
        return self.nodes[name].poll()

    def route(self, parcel: Parcel) -> None:
        if parcel.durable or parcel.receiver in self.up:
            self.network.deliver(parcel)

    def _posted(self) -> list[Parcel]:
        posted, self.network.posted = self.network.posted, []
        return posted

    def take_post(self) -> list[Parcel]:
        """All that the nodes have to send. It is the caller's to deliver."""
        for name in self.up:
            self.flush(name)
        return self._posted()

    def turn(self, *names: str) -> bool:
        """Each in turn gets what is posted, looks, and sends. Says whether anything happened."""
        busy = False
        for name in names:
            for parcel in self._posted():
                self.route(parcel)
                busy = True
            busy |= self.flush(name) | self.poll(name) | self.flush(name)
        return busy or bool(self.network.posted)

    def settle(self) -> None:
        """Delivers all that is posted, and all that this causes."""
        while self.turn(*self.up):
            pass

    def opened(self, parcel: Parcel) -> Letter:
        receiver = self.nodes[parcel.receiver]
        context = encryption_context(receiver.knows.ledger.system, parcel.receiver)
        tries = (keys.decrypt(parcel.letter, context) for keys in receiver.identity.keys)
        envelope = msgspec.msgpack.decode(next(filter(None, tries)), type=Envelope)
        return msgspec.msgpack.decode(envelope.letter, type=Letter)
