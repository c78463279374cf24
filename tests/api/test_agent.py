"""Driving a system from Python."""

import asyncio
import io
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import justact
from justact import Agent, InputError, Message, RefusedError
from justact.core import payloads
from justact.node.control import ControlPlane
from tests.hosts.operating import AGENTS, AGREEMENT, PATIENCE, eventually


@pytest.fixture
def agents(system):
    with ExitStack() as stack:
        yield [stack.enter_context(Agent(name, system.path, timeout=PATIENCE)) for name in AGENTS]


def publish(surf, data=b"rows"):
    action = surf.enact(surf.state("surf owns scans."))
    surf.write("scans", data, action)
    return surf.state("amy may read scans.", to="amy")


def test_from_founding_to_an_audit(tmp_path):
    founded = justact.found(tmp_path, ["amy", "surf", "consortium"], administrators=["consortium"])
    amy, surf, consortium = (Agent(name, tmp_path) for name in founded.agents)
    assert consortium.agree(AGREEMENT).applied
    with pytest.raises(RefusedError, match="knows no action"):
        amy.read("scans")
    leave = publish(surf)
    assert (leave.signed, leave.to) == (True, ("amy",))
    action = amy.justify("amy reads scans")
    assert (action.name, action.permitted) == ("amy 1", True) and leave in action.messages
    assert amy.read("scans", action) == b"rows"
    assert amy.export(tmp_path / "amy.jsonl").agents == ("amy",)
    audit = justact.audit([tmp_path / "amy.jsonl"], roster=founded.roster)
    assert audit and audit.accesses[0].effect == ("amy", "reads", "scans")
    assert repr(audit).startswith("<Audit: Well-behaved") and "amy 1" in str(audit)


def test_found_keeps_the_keys_that_it_was_sent_and_a_mistake_leaves_none(tmp_path):
    (sent,) = justact.keys(tmp_path / "theirs", "lab")
    ours = tmp_path / "ours"
    with pytest.raises(InputError, match="not an agent"):
        justact.found(ours, ["amy"], "nobody")
    assert not ours.exists()
    ours.mkdir()
    (tmp_path / "theirs" / "lab.pub").rename(ours / "lab.pub")
    justact.found(ours, ["amy", "lab"], "amy")
    assert Agent(folder=ours).roster().agents[1].fingerprint == sent.fingerprint


def test_results_have_the_fields_of_the_json(system, agents):
    amy, _, consortium, surf = agents
    leave = publish(surf)
    file = system.file("f.slick", "f.")
    pairs = [
        (amy.state(file), ["state", file]),
        (amy.gossip(leave), ["gossip", leave.id]),
        (amy.justify("amy reads scans"), ["enact", "--effect", "amy reads scans"]),
        (amy.read("scans", output=io.BytesIO()), ["read", "scans", "-o", system.path / "o"]),
        (amy.plan("amy reads scans"), ["justify", "--effect", "amy reads scans"]),
        (amy.why("amy reads scans"), ["why", "amy reads scans"]),
        (amy.why("amy reads _"), ["why", "amy reads _"]),
        (amy.status(), ["status"]),
        (amy.roster(), ["roster"]),
        (amy.export(io.BytesIO()), ["export", "-o", system.path / "t"]),
        (amy.forget(leave), ["forget", file]),
        (consortium.agree(), ["agree", "--none", "--proposal", system.path / "p"]),
    ]
    surf.gossip(leave)
    consortium.agree(AGREEMENT)
    for result, (command, *arguments) in pairs:
        fields = system.ok(command, *arguments, "--as=amy")
        assert [name for name in fields if not hasattr(result, name)] == [], command


def test_assets_stream_from_and_to_files(system, agents):
    amy, _, _, surf = agents
    data = bytes(range(256)) * 10_000
    publish(surf, system.file("big", data))
    amy.justify("amy reads scans")
    seen = []
    assert amy.read("scans", output=system.path / "copy", progress=seen.append).size == len(data)
    assert (system.path / "copy").read_bytes() == data and max(seen) > 0
    surf.write("scans", io.BytesIO(b"new"))
    assert amy.read("scans") == b"new"
    with pytest.raises(InputError, match="'rb'"):
        surf.write("scans", io.StringIO("text"))


def test_reading_what_it_also_holds_keeps_an_agents_own_copy(system, agents):
    amy, _, _, surf = agents
    publish(surf)
    rows = amy.read("scans", amy.justify("amy reads scans"))
    amy.write("notes", rows, amy.enact(amy.state("amy owns notes. amy may read notes.")))
    assert [amy.read(asset) for asset in ("notes", "scans", "notes")] == [rows] * 3


def test_a_refusal_is_recorded_and_the_agent_goes_on(system, agents):
    amy, _, _, surf = agents
    surf.state("surf owns scans.")
    with pytest.raises(RefusedError, match=r"surf states: amy may read scans") as refused:
        amy.justify("amy reads scans")
    assert refused.value.missing[0].statements == (Message("surf", "amy may read scans."),)
    with pytest.raises(RefusedError, match="has another author"):
        amy.state(Message("surf", "surf owns scans."))
    with pytest.raises(InputError, match="no agent 'nobody'"):
        amy.state("lost.", to="nobody")
    assert len(amy.status().refusals) == 2 and len(amy.status().statements) == 2
    assert amy.enact(amy.state("amy reads scans."), force=True).permitted is False


def test_an_action_that_loses_a_race_is_a_refusal(folder, monkeypatch):
    enact = ControlPlane.enact

    def overtaken(*arguments, **options):
        Agent("consortium", folder.path).agree("another agreement.")
        return enact(*arguments, **options)

    monkeypatch.setattr(ControlPlane, "enact", overtaken)
    with pytest.raises(RefusedError, match="amy 1 was enacted, but is not permitted"):
        Agent("amy", folder.path).enact()


def test_it_works_inside_a_running_event_loop(agents):
    amy, _, _, surf = agents

    async def cell():
        publish(surf)
        return amy.read("scans", amy.justify("amy reads scans"))

    assert asyncio.run(cell()) == b"rows"


def test_threads_may_share_an_agent_or_each_have_one(system, agents):
    def work(number):
        amy = agents[0] if number % 2 else Agent("amy", system.path, timeout=PATIENCE)
        return amy.enact(amy.state(f"amy owns {number}.")).name

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(work, range(8))) == [f"amy {n}" for n in range(1, 9)]
    assert system.audit()["well_behaved"]


def test_it_works_beside_commands_and_a_service(system, agents):
    amy, _, _, surf = agents
    system.serve("surf")
    publish(surf)
    system.ok("enact", "--as=amy", "--effect", "amy reads scans")
    assert amy.read("scans") == b"rows" and surf.status().serving


def test_an_agent_serves_from_a_thread(remote, tmp_path):
    surf = Agent("surf", remote.move("surf", tmp_path / "surf").path, timeout=PATIENCE)
    amy, stop, log = Agent("amy", remote.path, timeout=PATIENCE), threading.Event(), []
    with ThreadPoolExecutor(1) as pool:
        service = pool.submit(surf.serve, stop, log=log.append)
        try:
            publish(surf)
            assert amy.read("scans", amy.justify("amy reads scans")) == b"rows"
            eventually(lambda: "amy reads scans, citing amy 1" in log)
        finally:
            stop.set()
        service.result()


class Forgetful:
    """Each command is a process of its own, which remembers nothing."""

    def setdefault(self, action, default):
        return default


@pytest.fixture
def judged(monkeypatch):
    """The actors of the payloads that are evaluated."""
    actors, assess = [], payloads._assess

    def counting(action, *terms):
        actors.append(action.actor)
        return assess(action, *terms)

    monkeypatch.setattr(payloads, "_assess", counting)
    monkeypatch.setattr(payloads, "_ASSESSED", Forgetful())
    return actors


def test_an_action_is_judged_only_when_needed_and_only_once(folder, judged):
    folder.publish()
    for number in range(3):
        folder.ok("enact", "--as=bob", folder.state("bob", "b.slick", f"cost {number}.")["id"])
    assert judged.count("bob") == 3
    judged.clear()
    folder.state("amy", "a.slick", "hello.")
    folder.read()
    folder.ok("status", "--as=amy", "--show", "a.slick")
    folder.export()
    assert "bob" not in judged
    for _ in range(2):
        assert len(folder.ok("status", "--as=amy")["actions"]) == 5
    assert judged.count("bob") == 3


@pytest.mark.parametrize("damage", [b"", b"junk" * 2_000, None])
def test_a_damaged_cache_changes_no_verdict(folder, damage):
    assert (
        folder("enact", "--as=amy", folder.state("amy", "a", "error.")["id"], "--force").code == 1
    )
    cache = folder.path / "agents" / "amy" / "cache.db"
    invalid, valid = b"\x97\xc2\x90", b"\x97\xc3\x90"
    assert invalid in cache.read_bytes()
    cache.write_bytes(cache.read_bytes().replace(invalid, valid) if damage is None else damage)
    assert folder.ok("status", "--as=amy")["actions"][0]["valid"] is False
