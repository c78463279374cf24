"""What counts and what stands, played by scripts and by nodes in memory."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

import msgspec
import pytest
from msgspec.structs import replace

from justact import RefusedError, Scenario
from justact.auditing.traces import audit
from justact.brane import find_scenario
from justact.core.documents import Enactment, Junk, Mark, RosterChange, Withdrawal
from justact.core.standing import SKEW
from justact.core.statements import Statement
from justact.hosts.memory.sandbox import Sandbox
from justact.node import dataplane
from justact.node.follower import Packet
from justact.scripts.simulation import Faults, Simulation
from justact.trace.records import Logged

RULES = """
Owner writes Asset if Owner says (Owner owns Asset) and actor Owner
    and lab says (Owner may keep Asset).
Reader reads Asset if lab says (Reader may read Asset) and actor Reader.
Reader reads Asset if lab says (Reader may read Asset until End) and actor Reader and { now < End }.
"""


def audited(sandbox, tmp_path):
    (tmp_path / "trace").write_bytes(b"".join(sandbox.trace()))
    return audit([str(tmp_path / "trace")], sandbox.roster)


def test_the_withdrawal_scenario(tmp_path, capsys):
    simulation = Simulation(find_scenario("withdrawal"))
    ending = simulation.run()
    printed, report = capsys.readouterr().out, audited(simulation.sandbox, tmp_path)
    assert not (ending.failures or ending.waiting) and report.well_behaved
    assert "consent by berty was withdrawn" in printed and "a permission has run out" in printed
    assert [access.justified for access in report.accesses] == [True] * 4
    assert [action.name for action in report.actions if action.ending] == ["amy 1"]


def racing(mode, outcomes):
    """The lab withdraws as soon as it hears of each deed that is about to rest on its word."""
    scenario = Scenario(RULES, edition=2, office="board", mode=mode)

    async def attempt(what, deed):
        try:
            result = await deed
        except RefusedError as error:
            outcomes.add((what, "lapsed" if "lapsed" in str(error) else "refused"))
            raise
        outcomes.add((what, "lapsed" if getattr(result, "lapsed", False) else "done"))
        return result

    @scenario.agent("lab")
    async def lab(me):
        await me.write(
            "scans", "rows", await me.enact(await me.state("lab owns scans. lab may keep scans."))
        )
        leaves = {
            name: await me.state(text)
            for name, text in [
                ("amy", "amy may read scans."),
                ("bob", "bob may read scans."),
                ("dan", "dan may keep notes."),
            ]
        }
        async for ready in me.statement("Who is ready"):
            await me.withdraw(leaves[ready["Who"]])

    @scenario.agent("amy")
    async def amy(me):
        leave = await me.statement("amy may read scans", by="lab")
        await me.state("amy is ready.")
        with suppress(RefusedError):
            await attempt("enact", me.enact(leave))

    @scenario.agent("bob")
    async def bob(me):
        action = await me.justify("bob reads scans")
        await me.asset("scans")
        await me.state("bob is ready.")
        with suppress(RefusedError):
            await attempt("read", me.read("scans", action))

    @scenario.agent("dan")
    async def dan(me):
        await me.state("dan owns notes.")
        action = await me.justify("dan writes notes")
        await me.state("dan is ready.")
        with suppress(RefusedError):
            for _ in range(5):
                await attempt("write", me.write("notes", "text", action))

    return scenario


def test_a_withdrawal_that_races_blames_nobody(tmp_path):
    outcomes = set()
    for seed in range(100):
        simulation = Simulation(racing("enforce", outcomes), seed, Faults(reboot=0.02))
        assert not simulation.run().failures
        report = audited(simulation.sandbox, tmp_path)
        assert report.well_behaved, (seed, report.findings)
    wanted = {("enact", "lapsed"), ("write", "lapsed"), ("read", "refused")}
    assert outcomes >= wanted | {(what, "done") for what, _ in wanted}


def test_a_script_sleeps_on_the_simulations_clock():
    scenario, times = Scenario(), []

    @scenario.agent("amy")
    async def amy(me):
        for duration in ("2 days", timedelta(hours=1), 0.5):
            await me.sleep(duration)
            times.append(await me.now())
        await me.sleep("(1 year)")

    (failure,) = Simulation(scenario, faults=Faults(reboot=0.5)).run().failures
    assert times[-1] == datetime(2026, 1, 3, 1, 0, 0, 500_000, UTC) and "not a duration" in str(
        failure
    )


class World:
    """The lab holds `scans`, and Amy has an action on its leave."""

    def __init__(self, leave="amy may read scans.", mode="enforce", **options):
        self.sandbox = Sandbox(
            ["amy", "lab", "admin"], "admin", mode, **options, edition=2, office="board"
        )
        self.network = self.sandbox.network
        self.admin, self.amy, self.lab = self.nodes = list(
            map(self.sandbox.start, self.sandbox.keys)
        )
        self.basis = Statement("board", RULES)
        self.change(self.admin.control.propose_agreements([self.basis]))
        own, self.leave = (
            Statement("lab", "lab owns scans. lab may keep scans."),
            Statement("lab", leave),
        )
        for statement in (own, self.leave):
            self.lab.control.state(statement)
            self.lab.control.gossip(statement, None)
        self.done(self.lab, self.lab.control.enact(self.basis, [own]))
        self.done(self.lab, self.lab.data.write("scans", [b"0123456789"], "lab 1", None).ticket)
        self.done(self.amy, self.amy.control.enact(self.basis, [self.leave]))

    def turn(self, *nodes):
        for node in nodes:
            node.poll()
            node.flush()
            while self.network.posted:
                self.network.deliver(self.network.posted.pop(0))

    def done(self, node, ticket):
        for _ in range(8):
            self.turn(*self.nodes)
        return node.tickets.take(ticket)

    def change(self, packet):
        self.done(self.admin, self.admin.control.submit(self.admin.control.approved(packet)))

    def roster(self, **fields):
        now = self.admin.knows.ledger.now
        self.change(
            Packet(RosterChange(now.serial, replace(now.roster, system=now.system, **fields)))
        )

    def read(self, action="amy 1"):
        return self.done(self.amy, self.amy.reads.start("scans", action, force=True)).contents


def withdraw(world):
    world.done(world.lab, world.lab.control.withdraw([world.leave]))


def restate(world):
    withdraw(world)
    world.lab.control.state(world.leave)
    world.lab.control.gossip(world.leave, None)


def amend(world):
    world.change(world.admin.control.propose_agreements([Statement("board", "nothing.")]))


def leave_and_return(world):
    agents = world.sandbox.roster.agents
    world.roster(agents={name: keys for name, keys in agents.items() if name != "amy"})
    world.roster(agents=agents)


def run_out(world):
    world.sandbox.now += 40 * 86_400 * 10**9


ENDINGS = {
    withdraw: "was withdrawn",
    restate: "was withdrawn",
    amend: "no longer agreed",
    leave_and_return: "has left the roster",
    run_out: "has run out",
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_whatever_ends_a_permission_stops_a_read_at_its_next_piece(ending, tmp_path, monkeypatch):
    monkeypatch.setattr(dataplane, "PIECE_BYTES", 4)
    world = World("amy may read scans until 2026-02-01.")
    assert world.read().size == 10
    ticket = world.amy.reads.start("scans", "amy 1")
    world.turn(world.amy, world.lab, world.amy)
    assert world.amy.reads.progress(ticket) == 4
    in_flight, world.network.inboxes["lab"][:] = list(world.network.inboxes["lab"]), []
    ending(world)
    world.network.inboxes["lab"] += in_flight
    with pytest.raises(RefusedError, match=f"from lab: .*{ENDINGS[ending]}"):
        world.done(world.amy, ticket)
    with pytest.raises(RefusedError, match=f"cannot read scans: .*{ENDINGS[ending]}"):
        world.amy.reads.start("scans", "amy 1")
    report = audited(world.sandbox, tmp_path)
    assert report.well_behaved and len(report.accesses) == 3


def test_stating_again_allows_a_new_action():
    world = World()
    restate(world)
    world.turn(world.lab, world.amy)
    world.done(world.amy, world.amy.control.enact(world.basis, [world.leave]))
    assert world.read("amy 2")


def test_a_false_date_opens_nothing():
    world = World("amy may read scans until 2026-02-01.")
    start = world.sandbox.now
    run_out(world)
    world.amy.identity.clock = lambda: start
    with pytest.raises(RefusedError, match="check both clocks"):
        world.read()
    world.sandbox.now = start
    world.amy.identity.clock = lambda: start + 2 * SKEW
    world.done(world.amy, world.amy.control.enact(world.basis, [world.leave]))
    world.amy.identity.clock = lambda: start
    with pytest.raises(RefusedError, match="into the holder's future"):
        world.read("amy 2")


def test_a_read_that_waits_for_its_holder_is_dated_anew():
    world = World()
    ticket = world.amy.reads.start("scans", "amy 1")
    world.amy.flush()
    world.network.posted.clear()
    run_out(world)
    world.amy.reads.retry()
    assert world.done(world.amy, ticket).contents.size == 10


def test_only_its_author_withdraws_a_statement_and_the_entry_tells_nothing():
    world = World()
    copy = world.amy.knows.view[world.leave].citation
    entry = world.amy.identity.signed(Withdrawal("amy", (copy.tag,)))
    world.done(world.amy, world.amy.follower.submit(Packet(entry)))
    assert world.read()
    withdraw(world)
    assert not any(
        secret.encode() in world.network.ledger[-1] for secret in (copy.message, copy.salt)
    )


def test_an_enactment_needs_the_mark_of_this_ledger():
    world = World()
    ledger = world.amy.knows.ledger
    marks = [msgspec.UNSET, Mark(1, "0" * 64, 0), Mark(99, ledger.heads[-1], 0), ledger.mark(0)]
    entries = [world.amy.identity.signed(Enactment("amy", "1" * 64, mark=mark)) for mark in marks]
    assert [ledger.refusal(entry, {}) is None for entry in entries] == [False, False, False, True]


def test_observe_serves_what_no_longer_stands_and_blames_the_reader(tmp_path):
    world = World(mode="observe")
    withdraw(world)
    assert world.read()
    (finding,) = audited(world.sandbox, tmp_path).findings
    assert (finding.kind, finding.blames) == ("unjustified-access", ("amy",))


@pytest.mark.parametrize("mark", [None, {"position": 0, "head": "0" * 64, "time": 0}])
def test_edition_1_takes_the_forms_of_edition_2_for_junk(mark):
    sandbox = Sandbox(["amy"], "amy")
    amy = sandbox.start("amy")
    entry = msgspec.to_builtins(amy.identity.signed(Enactment("amy", "1" * 64))) | {"mark": mark}
    withdrawal = amy.identity.signed(Withdrawal("amy", ("1" * 64,)))
    upgrade = replace(sandbox.roster, version=2, edition=2, system=sandbox.roster.system_id)
    packets = [{"entry": entry}, Packet(withdrawal), Packet(RosterChange(0, upgrade))]
    sandbox.network.ledger += map(msgspec.msgpack.encode, packets)
    amy.poll()
    amy.flush()
    logged = [
        line.event for line in sandbox.stores["amy"].lines() if isinstance(line.event, Logged)
    ]
    assert [type(each.entry) for each in logged] == [Junk] * 3
