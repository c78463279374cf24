"""Edges of the node and the ledger that need no processes."""

import msgspec
import pytest
from msgspec.structs import replace

from justact.core.documents import Citation, RosterChange, Text
from justact.core.roster import Limits
from justact.core.statements import Statement
from justact.errors import InputError, RefusedError
from justact.hosts.memory.sandbox import Sandbox
from justact.node.follower import Packet
from justact.node.letters import News
from justact.signing.keys import PrivateKeys, verifies
from justact.trace.records import Accessed, Refused


class World:
    def __init__(self):
        self.sandbox = Sandbox(["amy", "bob", "consortium"], "consortium")
        self.network = self.sandbox.network
        self.amy, self.bob, self.consortium = self.nodes = list(
            map(self.sandbox.start, self.sandbox.keys)
        )
        self.basis = Statement("consortium", "bob writes data. amy reads data.")
        self.consortium.control.state(self.basis)
        self.change(self.consortium.control.propose_agreements([self.basis]))

    def change(self, packet):
        self.consortium.control.submit(self.consortium.control.approved(packet))
        self.settle(self.consortium)
        for node in self.nodes:
            node.follower.catch_up()

    def settle(self, *nodes):
        for _ in range(4):
            for node in nodes or self.nodes:
                node.poll()
                node.flush()
            while self.network.posted:
                self.network.deliver(self.network.posted.pop(0))

    def roster_change(self, **fields):
        now = self.consortium.knows.ledger.now
        return Packet(
            RosterChange(now.serial, replace(now.roster, **{"system": now.system, **fields}))
        )

    def records(self, name, kind):
        lines = self.sandbox.stores[name].lines()
        return [line.event for line in lines if isinstance(line.event, kind)]


@pytest.fixture
def world():
    return World()


def test_an_entry_that_the_broker_acknowledges_and_loses_goes_again(world):
    ticket = world.amy.control.enact(world.basis, [])
    world.amy.flush()
    world.network.ledger.pop()
    world.settle()
    assert world.amy.tickets.take(ticket).action == "amy 1"


@pytest.mark.parametrize("arrived", [False, True])
def test_no_later_node_sends_an_entry_kept_from_it_but_it_records_one_that_arrived(world, arrived):
    world.amy.follower.send_only_from_here(world.amy.control.enact(world.basis, []))
    world.amy.flush() if arrived else world.amy.journal.commit()
    later = world.sandbox.start("amy")
    world.settle(later)
    assert len(world.network.ledger) == 1 + arrived
    assert list(later.knows.actions) == ["amy 1"] * arrived


def test_a_message_without_a_name_is_malformed(world):
    text = Text("amy", "", "p.")
    news = News(world.amy.identity.signed(Citation(text.digest)), public=True)
    world.amy.post.send(["bob"], news, (text,), durable=True)
    world.settle()
    assert [refused.reason for refused in world.records("bob", Refused)] == ["it is malformed"]


def publish(world):
    world.bob.control.enact(world.basis, [])
    world.settle()
    world.bob.data.write("data", [b"contents"], "bob 1", None)
    world.settle()


def test_a_holder_that_is_kept_behind_serves_nothing(world):
    publish(world)
    world.amy.control.enact(world.basis, [], [])
    world.settle(world.amy)
    world.amy.reads.start("data", "bob 1")
    world.settle(world.amy)
    world.network.ledger.pop()
    world.settle(world.bob)
    assert "has seen more of the ledger" in world.records("bob", Refused)[0].reason
    assert [access.request.verb for access in world.records("bob", Accessed)] == ["writes"]


def test_the_longer_history_learns_of_a_fork_from_the_answer(world):
    world.amy.control.enact(world.basis, [], [])
    world.amy.control.enact(world.basis, [], [])
    world.settle(world.amy)
    long = list(world.network.ledger)
    world.network.ledger[1:] = [b"something else"]
    world.amy.greet()
    world.settle(world.amy)
    world.settle(world.bob)
    assert not world.bob.knows.diverged
    world.network.ledger[:] = long
    world.settle(world.amy)
    assert world.amy.knows.diverged == {"bob"}


def test_a_read_ends_when_its_key_is_revoked_on_the_way(world):
    publish(world)
    ticket = world.amy.reads.start("data", "bob 1")
    world.settle(world.amy)
    world.settle(world.bob)
    old, new = world.amy.identity.keys[0], PrivateKeys(bytes(64))
    world.amy.identity.keys = [new, old]
    agents = {**world.sandbox.roster.agents, "amy": new.public}
    world.change(world.roster_change(agents=agents, revoked=(old.public.sign,)))
    world.settle()
    with pytest.raises(RefusedError, match="revoked"):
        world.amy.tickets.take(ticket)
    assert world.records("amy", Accessed) == []


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"system": "1" * 64}, "another system"),
        ({"mode": "observe"}, "cannot change"),
        ({"bounds": Limits(1, 1, 1)}, "cannot change"),
        ({"revoked": ()}, "cannot be undone"),
    ],
)
def test_even_the_administrators_cannot_make_these_changes(world, fields, reason):
    world.change(world.roster_change(revoked=("2" * 64,)))
    packet = world.consortium.control.approved(world.roster_change(**fields))
    assert reason in world.amy.knows.ledger.refusal(packet.entry, {})
    world.network.ledger.append(msgspec.msgpack.encode(packet))
    world.settle()
    assert world.amy.knows.ledger.now.serial == 2


def test_a_roster_that_is_too_large_to_send_is_refused(world):
    revoked = tuple(f"{number:064x}" for number in range(16_000))
    with pytest.raises(InputError, match="at most"):
        world.change(world.roster_change(revoked=revoked))


def test_an_administrators_retired_key_approves_nothing(world):
    agents = {**world.sandbox.roster.agents, "consortium": PrivateKeys(bytes(64)).public}
    world.change(world.roster_change(agents=agents))
    change = world.roster_change(administrators=("amy",)).entry
    signature = world.sandbox.keys["consortium"].sign(change.claim(world.amy.knows.ledger.system))
    change = replace(change, approvals={"consortium": signature})
    assert "0 of the 1" in world.amy.knows.ledger.refusal(change, {})


def test_a_remembered_signature_proves_nothing_else():
    keys, other = PrivateKeys(bytes(64)), PrivateKeys(bytes([1] * 64))
    signature = keys.sign(b"claim")
    assert verifies(keys.public.sign, signature, b"claim")
    assert not verifies(keys.public.sign, signature, b"another claim")
    assert not verifies(other.public.sign, signature, b"claim")
    assert not verifies(keys.public.sign, other.sign(b"claim"), b"claim")
