"""Real nodes on the in-process network, with gossip delivered only on request."""

from collections.abc import Collection

from justact.core.decisions import Mode
from justact.core.spec_terms import spec_action, spec_message
from justact.hosts.memory.network import Parcel
from justact.hosts.memory.sandbox import Sandbox
from justact.node.node import Node
from justact.trace import records
from justact_spec.runtime.configs import Config
from justact_spec.runtime.messages import Message
from justact_spec.runtime.updates import System
from justact_spec.slick.syntax import Bounds

ADMINISTRATOR = "consortium"
AGENTS = ("amy", "bob", "dan", ADMINISTRATOR)


class Cluster:
    """`nodes` has the latest node of each agent, and `up` the agents that have not crashed."""

    def __init__(self, mode: Mode, bounds: Bounds) -> None:
        self.sandbox = Sandbox(AGENTS, ADMINISTRATOR, mode, bounds)
        self.nodes: dict[str, Node] = {name: self.sandbox.start(name) for name in AGENTS}
        self.up = list(AGENTS)

    def crash(self, agent: str) -> None:
        """All that the node has not flushed is lost."""
        self.up.remove(agent)
        self.nodes[agent] = self.sandbox.start(agent)

    def take_post(self) -> list[Parcel]:
        for agent in self.up:
            self.nodes[agent].flush()
        network = self.sandbox.network
        posted, network.posted = network.posted, []
        return posted

    def settle(self) -> None:
        """Delivers all that is posted, and all that this causes."""
        busy = True
        while busy:
            for parcel in self.take_post():
                if parcel.durable or parcel.receiver in self.up:
                    self.sandbox.network.deliver(parcel)
            busy = any([self.nodes[agent].poll() for agent in self.up])

    def observe(self, forged: Collection[str]) -> System[Message]:
        """What the nodes hold, in the spec's terms. Of the views, only those of running nodes."""
        explicit = [
            spec_message(self.nodes[agent].knows.texts[line.event.statement.message])
            for agent, store in self.sandbox.stores.items()
            for line in store.lines()
            if isinstance(line.event, records.Stated)
        ]
        known = {k.name: k for node in self.nodes.values() for k in node.knows.actions.values()}
        enacted = [spec_action(k.evidence.action) for k in known.values() if k.name not in forged]
        agreed = self.nodes[self.up[0]].knows.ledger.now.agreements
        views = [
            (agent, spec_message(m)) for agent in self.up for m in self.nodes[agent].knows.view
        ]
        config = Config(tuple(enacted), tuple(explicit), tuple(map(spec_message, agreed)))
        return System(config, tuple(views))
