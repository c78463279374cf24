"""Duties, confidential statements and vouching, on nodes in memory."""

from datetime import UTC, datetime

import pytest
from msgspec.structs import replace

import justact
from justact import Message, RefusedError
from justact.api import duties
from justact.auditing.traces import audit
from justact.brane import find_scenario
from justact.brane.consent import PATIENTS
from justact.core.documents import Enactment
from justact.core.statements import Statement
from justact.node import post
from justact.node.follower import Packet
from justact.node.letters import encryption_context
from justact.scripts.simulation import Faults, Simulation
from justact.trace.writer import trace_lines
from tests.auditing.test_evidence import of_sandbox
from tests.scripts.test_edition_2 import World

DAY = 86_400 * 10**9
LEAVE = "amy may read scans. amy must report by (30 days). amy must (erase scans) by (60 days)."


def audit_of(sandbox, tmp_path, at=None):
    (tmp_path / "trace").write_bytes(b"".join(sandbox.trace()))
    return audit([str(tmp_path / "trace")], at=at)


def audited(world, tmp_path, at=None):
    world.turn(*world.nodes * 3)
    return audit_of(world.sandbox, tmp_path, at)


def blamed(report):
    return [(finding.kind, *finding.blames) for finding in report.findings]


@pytest.mark.parametrize("seed", range(10))
def test_the_consent_scenario_tells_amy_no_name(seed, tmp_path, capsys):
    simulation = Simulation(find_scenario("consent"), seed, Faults(reboot=0.05))
    sandbox, mail = simulation.sandbox, []
    deliver = sandbox.network.deliver
    sandbox.network.deliver = lambda parcel: (mail.append(parcel.letter), deliver(parcel))
    ending = simulation.run()
    assert not (ending.failures or ending.waiting) and "withdrawn" in capsys.readouterr().out
    report = audit_of(sandbox, tmp_path)
    assert report.well_behaved and [duty.status for duty in report.duties] == ["met"]
    assert [(each.grounded, each.counts) for each in report.vouched] == [(True, False)]

    keys, store = sandbox.keys["amy"], sandbox.stores["amy"]
    context = encryption_context(sandbox.roster.system_id, "amy")
    opened = list(filter(None, (keys.decrypt(letter, context) for letter in mail)))
    trace = list(trace_lines(sandbox.roster, [store.lines()], {"amy": keys}))
    seen = b"".join([*opened, *trace, *sandbox.network.ledger, *store.notes().values()])
    everything = b"".join(sandbox.trace())
    assert b"all in cohort consent" in b"".join(opened) and not store._blobs
    assert all(name.encode() in everything and name.encode() not in seen for name in PATIENTS)


def test_an_overdue_duty_opens_nothing_until_it_is_fulfilled_late(tmp_path):
    world = World(LEAVE)
    assert world.read()
    world.sandbox.now += 30 * DAY
    with pytest.raises(RefusedError, match=r"from lab: .*`report` is overdue"):
        world.read()
    assert [duty.status for duty in duties.listed(world.amy)] == ["overdue", "open"]
    assert audited(world, tmp_path).well_behaved
    assert blamed(audited(world, tmp_path, at=world.sandbox.now)) == [("overdue-duty", "amy")]
    world.sandbox.now += DAY
    world.done(world.amy, duties.fulfil(world.amy, "report"))
    assert b"report" not in world.network.ledger[-1] and duties.fulfil(world.amy, "report") is None
    assert world.read() and blamed(audited(world, tmp_path)) == [("late-duty", "amy")]
    assert [each.whole_trace for each in of_sandbox(world.sandbox, tmp_path)] == [False]


@pytest.mark.parametrize(
    "signed", ["an action", "a request", "a refused request", "a refusal", "grounds", "junk"]
)
def test_a_fulfilment_cannot_be_backdated_past_what_its_agent_has_signed(signed, tmp_path):
    world = World(LEAVE)
    world.done(world.amy, world.amy.control.enact(world.basis, [world.leave]))
    start = world.sandbox.now
    world.sandbox.now += 31 * DAY
    if signed == "an action":
        world.done(world.amy, world.amy.control.enact(world.basis, []))
    elif signed == "a request":
        world.lab.data.refusal = lambda request, mark: None
        world.read()
    elif signed == "a refused request":
        with pytest.raises(RefusedError, match="from lab"):
            world.read()
    elif signed == "a refusal":
        with pytest.raises(RefusedError, match="from amy"):
            world.done(world.lab, world.lab.reads.start("scans", "lab 1", "amy", force=True))
    elif signed == "grounds":
        world.amy.vouching.vouch(Statement("amy", "amy may read scans."), [world.leave])
    else:
        again = Enactment("amy", world.amy.knows.actions["amy 1"].opening.commitment)
        again = world.amy.identity.signed(replace(again, mark=world.amy.identity.mark()))
        world.amy.follower.submit(Packet(again), awaited=False)
    world.amy.identity.clock = lambda: start
    world.done(world.amy, duties.fulfil(world.amy, "report"))
    report = audited(world, tmp_path)
    assert [duty.status for duty in report.duties if duty.deed == "report"] == ["late"] * 2


def test_an_erased_asset_is_not_served_again_under_that_action():
    world = World(LEAVE)
    world.read()
    world.done(world.amy, duties.fulfil(world.amy, ("erase", "scans")))
    assert not world.sandbox.stores["amy"]._blobs
    with pytest.raises(RefusedError, match=r"from lab: .*declared scans erased"):
        world.read()


def test_a_duty_that_comes_with_time_ends_the_action():
    world = World("amy may read scans. amy must pay by (9 days) if { now > 2026-01-05 }.")
    world.sandbox.now += 5 * DAY
    with pytest.raises(RefusedError, match="a duty that it lacked"):
        world.read()


@pytest.mark.parametrize(
    ("text", "owed"),
    [
        ("amy must pay by 2030-01-01. bob must pay by 2030-01-01.", ["2030-01-01"]),
        ("amy must pay by (1 day) if not p. p if not p.", ["2026-01-02"]),
        ("amy must pay by soon. amy must pay by 7.", ["2026-01-01"]),
    ],
)
def test_an_action_binds_its_actor_alone_by_what_is_true_or_unknown(text, owed):
    now = datetime(2026, 1, 1, tzinfo=UTC)
    verdict = justact.check("amy", Message("board", text), now=now)
    assert [(duty.deed, duty.due) for duty in verdict.duties] == [("pay", due) for due in owed]


@pytest.mark.parametrize("when", ["2020-01-01", "(0 days)", "soon"])
def test_a_duty_that_is_due_already_is_refused_and_searched_around(when):
    world = World()
    trap = Statement("lab", f"amy may read scans. amy must pay by {when}.")
    world.lab.control.state(trap)
    world.lab.control.gossip(trap, None)
    world.turn(world.lab, world.amy)
    with pytest.raises(RefusedError, match="due already"):
        world.amy.control.enact(world.basis, [trap])
    basis, *view = [Message(s.author, s.text) for s in (world.basis, trap, world.leave)]
    for messages in (view, view[::-1]):
        found = justact.justify("amy reads scans", "amy", basis, messages)
        assert (found.messages, found.duties) == ((view[1],), ())


def confide(world):
    secret = Statement("lab", "amy may read scans. berty is ill.", "secret")
    world.lab.control.gossip(secret, ["amy"], world.lab.control.state(secret, audience=["amy"]))
    world.turn(world.lab, world.amy)
    return secret


def test_a_leak_blames_its_sender_alone_and_reaches_no_view(tmp_path):
    world = World()
    secret = confide(world)
    world.amy.control.gossip(secret, ["admin"], force=True)
    assert blamed(audited(world, tmp_path)) == [("leak", "amy")]
    assert secret not in world.admin.knows.view
    (evidence,) = of_sandbox(world.sandbox, tmp_path)
    with open(evidence.file) as file:
        assert "berty" not in file.read()


def test_a_sender_cannot_leak_without_signing_for_it_or_strip_the_audience(monkeypatch):
    world = World()
    secret = confide(world)
    copy = world.amy.knows.view[secret].citation
    world.amy.control.gossip(secret, ["admin"], replace(copy, audience=()))
    with monkeypatch.context() as patch:
        patch.setattr(post, "confidential_in", lambda content: ())
        world.amy.control.gossip(secret, ["admin"], force=True)
    world.turn(world.amy, world.admin)
    assert secret not in world.admin.knows.view


def vouching(world, patients, fact="amy may read scans.", rule="", **options):
    """Amy gets an action on the lab's vouching. Returns the consents."""
    roll = "".join(f"p{n} is listed. " for n in range(patients))
    rules = f"lacking if P is listed and not P consents. amy may read scans if not lacking{rule}."
    grounds = [Statement("lab", f"p{n} consents.") for n in range(patients)]
    grounds += [Statement("lab", roll), Statement("lab", rules)]
    for ground in grounds:
        world.lab.control.state(ground)
    vouched = Statement("lab", fact, "vouching")
    world.lab.control.gossip(
        vouched, ["amy"], world.lab.vouching.vouch(vouched, grounds, **options)
    )
    world.turn(world.lab, world.amy)
    world.done(world.amy, world.amy.control.enact(world.basis, [vouched]))
    return grounds


def test_vouching_without_grounds_is_refused_or_else_blamed(tmp_path):
    world = World("hello.")
    with pytest.raises(RefusedError, match="do not bear it out"):
        vouching(world, 1, "amy may read all.")
    world = World("hello.")
    vouching(world, 1, "amy may read all.", force=True)
    assert blamed(audited(world, tmp_path)) == [("ungrounded", "lab")]
    assert [each.whole_trace for each in of_sandbox(world.sandbox, tmp_path)] == [False]


def test_a_holder_withdraws_a_vouching_that_has_run_out_before_it_serves():
    world = World("hello.")
    vouching(world, 1, rule=" and { now < 2026-01-02 }")
    assert world.read("amy 2")
    world.sandbox.now += DAY
    with pytest.raises(RefusedError, match=r"from lab: .*vouching by lab was withdrawn"):
        world.read("amy 2")


def test_ten_thousand_consents_make_the_readers_action_no_larger():
    sizes = []
    for patients in (1, 10_000):
        world = World("hello.", bounds=justact.Bounds(facts=50_000))
        grounds = vouching(world, patients)
        assert world.read("amy 2")
        sizes.append(len(repr([line.event for line in world.sandbox.stores["amy"].lines()])))
    assert sizes[0] == sizes[1]
    world.done(world.lab, world.lab.control.withdraw([grounds[777]]))
    with pytest.raises(RefusedError, match="vouching by lab was withdrawn"):
        world.read("amy 2")
