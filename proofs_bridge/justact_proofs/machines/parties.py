"""Real nodes in memory that keep to the rules, each acting on what it has seen so far."""

from contextlib import suppress
from random import Random

from msgspec.structs import replace

from justact.core.documents import RosterChange
from justact.core.standing import SKEW, KnownAction
from justact.core.statements import Statement
from justact.errors import InputError, RefusedError
from justact.node.follower import Packet
from justact.node.node import Node
from justact.signing.keys import PrivateKeys
from justact_proofs.machines.cluster import Cluster

ADMINISTRATOR, ASSET = "amy", "data"
AGENTS = (ADMINISTRATOR, "lab", "dan", "eve")
RULES = Statement(
    ADMINISTRATOR,
    "A reads data if actor A and _ says consent. A writes data if actor A and _ says consent.",
    "rules",
)
CONSENTS = ("consent.", "consent.", "consent if { now < 2026-01-01T00:10:00Z }.")


class Parties(Cluster):
    """No act starts with a look at the ledger, so each may race with others."""

    def __init__(self, edition: int, enforcing: bool, seed: int = 0) -> None:
        mode = "enforce" if enforcing else "observe"
        super().__init__(AGENTS, ADMINISTRATOR, mode=mode, seed=seed, edition=edition)
        self.admin = self.nodes[ADMINISTRATOR]
        self.dice = Random(seed)

    def act(self, deed: str, name: str) -> None:
        """A node may well refuse."""
        with suppress(RefusedError, InputError):
            getattr(self, deed)(self.nodes[name])
        self.nodes[name].flush()

    def consents(self, node: Node) -> list[Statement]:
        return [statement for statement in node.knows.view if statement != RULES]

    def consent(self, node: Node) -> None:
        statement = Statement(node.name, self.dice.choice(CONSENTS), "consent")
        node.control.state(statement)
        node.control.gossip(statement, self.dice.choice([None, None, AGENTS]))

    def gossip(self, node: Node) -> None:
        node.control.gossip(self.dice.choice([RULES, *self.consents(node)]), None)

    def withdraw(self, node: Node) -> None:
        node.control.withdraw([each for each in self.consents(node) if each.author == node.name])

    def enact(self, node: Node, force: bool = False) -> None:
        # In edition 1 an actor signs no position, and answers for being overtaken.
        if node.knows.ledger.now.edition == 1:
            self.turn(node.name)
        usable = [each for each in self.consents(node) if force or node.knows.counts(each)]
        extra = self.dice.sample(usable, min(1, len(usable)))
        node.control.enact(RULES, extra, self.dice.choice([None, AGENTS]), force=force)

    def action(self, node: Node, verb: str, force: bool) -> KnownAction:
        """Under `observe` and in edition 1, it is for the agent to see that it is justified."""
        where = node.knows.ledger.position, self.sandbox.now
        own = [known for known in node.knows.actions.values() if known.opening.actor == node.name]
        good = [a for a in own if force or a.justifies((node.name, verb, ASSET), *where).justified]
        if not good:
            raise RefusedError("it has no action for that")
        return self.dice.choice(good)

    def write(self, node: Node, force: bool = False) -> None:
        contents = self.dice.randbytes(4)
        node.data.write(ASSET, [contents], self.action(node, "writes", force).name, AGENTS)

    def read(self, node: Node, force: bool = False) -> None:
        holders = [name for name, other in self.nodes.items() if other.knows.assets]
        action = self.action(node, "reads", force).name
        node.reads.start(ASSET, action, self.dice.choice(holders or AGENTS), force=force)

    def wait(self, node: Node) -> None:
        """Time passes, and the node asks again for what is outstanding."""
        self.sandbox.now += self.dice.choice([SKEW // 2 + 1, SKEW + 1])
        self.turn(node.name)
        node.reads.retry()

    def decide(self, proposal: Packet) -> None:
        self.admin.control.submit(self.admin.control.approved(proposal))
        self.admin.flush()
        self.turn(ADMINISTRATOR)

    def agree(self, _: Node) -> None:
        """Or break the glass."""
        self.turn(ADMINISTRATOR)
        if self.admin.control.needs_stating(RULES):
            self.admin.control.state(RULES)
        breaks = self.admin.knows.ledger.now.agreements and self.dice.random() < 0.6
        self.decide(self.admin.control.propose_agreements([] if breaks else [RULES]))

    def change_roster(self, **changes: object) -> None:
        self.turn(ADMINISTRATOR)
        now = self.admin.knows.ledger.now
        self.decide(
            Packet(RosterChange(now.serial, replace(now.roster, system=now.system, **changes)))
        )

    def upgrade(self, _: Node) -> None:
        self.change_roster(edition=2, version=2)

    def rotate(self, node: Node) -> None:
        self.turn(ADMINISTRATOR)
        fresh, agents = (
            PrivateKeys(self.dice.randbytes(64)),
            self.admin.knows.ledger.now.roster.agents,
        )
        if node.name in agents:
            node.identity.keys = [fresh, *node.identity.keys]
            self.change_roster(agents={**agents, node.name: fresh.public})

    def revoke(self, node: Node) -> None:
        """One of the agent's earlier keys."""
        if len(node.identity.keys) == 1:
            self.rotate(node)
        self.turn(ADMINISTRATOR)
        roster, old = (
            self.admin.knows.ledger.now.roster,
            self.dice.choice(node.identity.keys[1:] or node.identity.keys),
        )
        if old.public not in roster.agents.values():
            self.change_roster(revoked=tuple(dict.fromkeys([*roster.revoked, old.public.sign])))

    def remove(self, node: Node) -> None:
        """In edition 2 the office takes the name."""
        self.turn(ADMINISTRATOR)
        roster = self.admin.knows.ledger.now.roster
        if node is not self.admin:
            agents = {name: keys for name, keys in roster.agents.items() if name != node.name}
            self.change_roster(agents=agents, office=node.name if roster.edition == 2 else "")
