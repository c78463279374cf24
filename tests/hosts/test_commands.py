"""The commands, as an operator uses them. `system` is both a folder and a cluster."""

import hashlib
import os
import signal
import subprocess
import sys

import pytest

from justact.hosts.folder.layout import Folder
from tests.hosts.operating import AGREEMENT, PATIENCE, eventually, finish, nats_flags, verdicts


def names(rows):
    return [row["name"] for row in rows]


def test_from_keys_to_an_audited_read(system):
    contents = os.urandom(2_000_000)
    assert system.publish(contents).read() == contents
    report = system.audit()
    assert (report["well_behaved"], report["signed"], report["not_seen"]) == (True, True, [])
    assert verdicts(report) == {"surf 1": True, "amy 1": True}
    assert [access["effect"][:2] for access in report["accesses"]] == [
        ["surf", "writes"],
        ["amy", "reads"],
    ]
    assert hashlib.sha256(contents).hexdigest() in system.export().read_text()
    assert list((system.path / "agents/amy/assets").iterdir()) == []


def test_statements_reach_only_their_audience_until_they_are_passed_on(system):
    def view(agent):
        return names(system.ok("status", "--as", agent)["statements"])

    system.state("amy", "secret.slick", "berty is a patient.", "--to=surf")
    assert "secret.slick" in view("surf") and "secret.slick" not in view("bob")
    assert system("gossip", "--as=bob", "secret.slick").code == 2
    system.ok("gossip", "--as=surf", "secret.slick", "--to=bob")
    system.ok("forget", "--as=surf", "secret.slick")
    assert "secret.slick" in view("bob") and "secret.slick" not in view("surf")


def test_a_private_action_is_undecided_until_it_is_shown(folder):
    folder.state("amy", "a.slick", "amy owns notes.", "--to-nobody")
    folder.ok("enact", "--as=amy", "a.slick")
    assert verdicts(folder.audit(folder.export("bob"))) == {"amy 1": None}
    folder.ok("gossip", "--as=amy", "--action", "amy 1", "--to=bob")
    assert verdicts(folder.audit(folder.export("bob"))) == {"amy 1": True}


def test_a_prohibited_action_takes_force_and_opens_nothing(folder):
    folder.publish().state("bob", "grab.slick", "bob reads scans.")
    refused = folder("enact", "--as=bob", "grab.slick")
    assert refused.code == 1 and "not valid" in refused.err
    forced = folder("enact", "--as=bob", "grab.slick", "--force", "--json")
    assert (forced.code, forced.json["name"], forced.json["permitted"]) == (1, "bob 1", False)
    read = folder("read", "--as=bob", "scans")
    assert read.code == 1 and "was not permitted" in read.err and read.out == ""


def test_withdrawing_the_agreements_stops_all_access(system):
    system.publish().ok("agree", "--as=consortium", "--none")
    refused = system("read", "--as=amy", "scans")
    assert refused.code == 1 and "no agreements" in refused.err
    assert system.agree().read() == b"scans of berty"


def test_enact_takes_the_agreement_under_which_it_is_permitted(folder):
    strict = folder.file("strict.slick", "error if _ owns _.")
    folder.ok("agree", "--as=consortium", strict, "agreement.slick")
    folder.state("amy", "a.slick", "amy owns notes.")
    assert folder.ok("enact", "--as=amy", "a.slick")["basis"]["name"] == "agreement.slick"
    assert folder("enact", "--as=amy", "a.slick", "--basis=strict.slick").code == 1


def test_messages_are_named_by_file_name_or_id(folder):
    first = folder.state("amy", "a.slick", "one.")
    folder.state("bob", "a.slick", "one.")
    ambiguous = folder("gossip", "--as=surf", "a.slick")
    assert ambiguous.code == 2 and first["id"][:12] in ambiguous.err
    for reference in (first["id"][:12], "amy=a.slick", f"amy={folder.path / 'a.slick'}"):
        assert folder.ok("status", "--as=surf", "--show", reference)["id"] == first["id"]
    edited = folder.file("a.slick", "two.")
    assert folder("enact", "--as=amy", edited).code == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["state", "x.slick"], "say who acts"),
        (["state", "--as=dan", "good.slick"], "no private keys of dan"),
        (["state", "--as=amy", "good.slick", "--to=dan"], "no agent 'dan'"),
        (["state", "--as=amy", "bad.slick"], "bad.slick:1:"),
        (["state", "--as=amy", "huge.slick"], "at most"),
        (["gossip", "--as=amy"], "MESSAGE"),
        (["gossip", "--as=amy", "--action=amy 9"], "knows no action"),
        (["agree", "--as=consortium"], "--none"),
        (["write", "--as=amy", "X", "good.slick"], "ASSET:1:"),
        (["write", "--as=amy", "x", "absent"], "absent"),
        (["read", "--as=amy", "x", "--json"], "-o"),
        (["read", "--as=amy", "x", "-o", "no/where"], "no/where"),
        (["read", "--as=amy", "x", "--action=\udcff"], "invisible"),
        (["status", "--as=amy", "--timeout=nan"], "seconds"),
        (["found", "amy.pub", "--admin=amy"], "already"),
        (["found", "good.slick", "--admin=amy"], "not a file of public keys"),
        (["found", "amy.pub", "--admin=dan"], "not an agent"),
        (["keys", 'a"b'], "quote"),
        (["serve", "--as=bob", "rogue"], "no agent bob"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(folder, monkeypatch, arguments, cause):
    monkeypatch.chdir(folder.path)
    folder.file("good.slick", "p.")
    folder.file("bad.slick", "X.")
    folder.file("huge.slick", "// " + "x" * 1_000_000)
    before = folder.export().read_bytes()
    outcome = folder(*arguments)
    assert outcome.code == 2 and cause in outcome.err
    assert folder.export().read_bytes() == before


def test_a_read_says_which_node_must_run(remote, tmp_path):
    amy = remote.publish().move("amy", tmp_path / "amy")
    alone = amy("read", "scans", "--timeout=3")
    assert alone.code == 3
    # On a slow machine, the broker can use up so short a wait too.
    assert "justact serve --as surf" in alone.err or "quorum" in alone.err
    remote.serve("surf")
    assert amy.read() == b"scans of berty"


def test_a_read_says_when_the_holder_has_left_the_folder(folder, tmp_path):
    Folder(folder.publish().path).home("surf").rename(tmp_path / "elsewhere")
    outcome = folder("read", "--as=amy", "scans")
    assert outcome.code == 3 and "not in the folder" in outcome.err


SCRIPT = """
import justact

scenario = justact.Scenario()

@scenario.agent("surf")
async def grant(me):
    print("started", flush=True)
    async for request in me.statement("amy wants Asset", by="amy"):
        await me.state(f"amy may read {request['Asset']}.", name="leave")
"""


def test_commands_borrow_the_node_from_its_service(system):
    service = system.serve("surf", system.file("script.py", SCRIPT))
    assert system("serve", "--as=surf").code == 2
    system.state("surf", "own.slick", "surf owns scans.")
    system.ok("enact", "--as=surf", "own.slick")
    system.ok("write", "--as=surf", "scans", system.file("scans", "data"))
    system.state("amy", "want.slick", "amy wants scans.")
    eventually(lambda: "leave" in names(system.ok("status", "--as=amy")["statements"]))
    system.ok("enact", "--as=amy", "--effect=amy reads scans")
    assert system.read() == b"data"
    assert system.ok("status", "--as=surf")["serving"]
    service.send_signal(signal.SIGTERM)
    assert service.wait(PATIENCE) == 0
    assert system.log("surf").count("started") == 1
    assert not system.ok("status", "--as=surf")["serving"]
    assert system.audit()["well_behaved"]


def test_many_commands_at_once_each_count_once(system):
    system.serve("amy")
    running = [system.start("enact", f"--as={agent}", "--json") for agent in ["amy"] * 4 + ["bob"]]
    told = sorted(finish(process).json["name"] for process in running)
    assert told == ["amy 1", "amy 2", "amy 3", "amy 4", "bob 1"]
    assert verdicts(system.audit()) == dict.fromkeys(told, True)


def test_an_agent_can_pipe_a_read_into_a_write(folder):
    folder.publish().state("amy", "mine.slick", "amy owns copy.")
    folder.ok("enact", "--as=amy", "mine.slick")
    justact = f"'{sys.executable}' -m justact"
    pipe = f"{justact} read scans --timeout=99 | {justact} write copy - --json --timeout=99"
    environment = {**os.environ, "JUSTACT_AGENT": "amy", "JUSTACT_DIR": str(folder.path)}
    done = subprocess.run(pipe, shell=True, env=environment, capture_output=True, timeout=PATIENCE)
    assert hashlib.sha256(b"scans of berty").hexdigest() in done.stdout.decode()


def test_observe_mode_lets_a_prohibited_read_through_for_the_audit_to_find(empty):
    empty.found("--mode=observe").agree().publish()
    empty.state("bob", "grab.slick", "bob reads scans.")
    empty("enact", "--as=bob", "grab.slick", "--force")
    assert empty.read("bob") == b"scans of berty"
    kinds = [finding["kind"] for finding in empty.audit()["findings"]]
    assert kinds == ["prohibited-action", "unjustified-access"]


@pytest.mark.parametrize("name", ["../../x", "a.b.*.>", "Amy", "x'; DROP TABLE mail;--", "é" * 100])
def test_a_name_is_never_a_path_a_subject_or_sql(empty, servers, name):
    empty.found(*nats_flags(servers), agents=["amy", name], administrators=["amy"])
    empty.ok("agree", "--as=amy", empty.file("agreement.slick", AGREEMENT))
    empty.state("amy", "a.slick", "p.", "--to", name)
    assert "a.slick" in names(empty.ok("status", "--as", name)["statements"])
    assert empty.ok("enact", "--as", name)["name"] == f"{name} 1"
    assert [path.name for path in empty.path.parent.iterdir()] == ["system"]
    assert Folder(empty.path).agents() == sorted(["amy", name])
