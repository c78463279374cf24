"""`justact nats-config`, and the life of the servers that it sets up."""

import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import justact
from justact.errors import InputError, JustActWarning
from justact.hosts.folder.layout import Folder
from justact.hosts.processes import kill
from tests.hosts.operating import (
    AGENTS,
    PATIENCE,
    Deployed,
    System,
    eventually,
    has_all_replicas,
    stream_of,
)

pytestmark = pytest.mark.usefixtures("make_servers")
FIRST = ["--server", "127.0.0.1:4222", "--store", "data", "--member", "amy", "bob"]
THREE = ["--server", "one.example:4222", "two.example", "[2001:db8::3]:65000"]


@pytest.fixture
def write(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *flags: cli("nats-config", "-o", "out", *flags)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.glob("[!.]*")}


def parsed(file):
    return json.loads(file.read_text("utf-8").partition("\n")[2])


def test_what_it_writes(write, tmp_path):
    outcome = write(*THREE, *FIRST[2:], "--json")
    assert outcome.code == 0 and "in the clear" in outcome.err
    assert outcome.json["servers"][1:] == ["nats://two.example:4222", "nats://[2001:db8::3]:65000"]
    files = contents(out := tmp_path / "out")
    names = ["amy.txt", "bob.txt", "founder.txt", "nats-config.json"]
    assert sorted(files) == [*names, "server-1.conf", "server-2.conf", "server-3.conf"]
    assert {(out / name).stat().st_mode & 0o777 for name in files} == {0o600}
    for user in ("amy", "bob", "founder"):
        name, password = files[f"{user}.txt"].strip().split(b":")
        assert name.decode() == user and password.decode() not in outcome.out
        assert [file for file in files if password in files[file]] == [f"{user}.txt"]
    third = parsed(out / "server-3.conf")
    assert third["jetstream"] == {
        "store_dir": f"{tmp_path}/data/server-3",
        "sync_interval": "always",
    }
    assert (third["listen"], third["cluster"]["listen"]) == ("[::]:65000", "[::]:63000")


def test_a_second_run_changes_only_what_it_is_told_to(write, tmp_path):
    write(*FIRST)
    first = contents(out := tmp_path / "out")
    assert "keep their passwords: founder, amy, bob" in write(*FIRST).out
    assert contents(out) == first
    (out / "bob.txt").unlink()
    assert write("--member=dan", "--rotate=founder").code == 0
    second = contents(out)
    assert second["amy.txt"] == first["amy.txt"] and "bob.txt" not in second
    assert second["founder.txt"] != first["founder.txt"]
    bobs = [json.loads(files["nats-config.json"])["users"]["bob"] for files in (first, second)]
    assert bobs[0] == bobs[1] and bobs[0].encode() in second["server-1.conf"]


@pytest.mark.parametrize("name", ["amy.txt", "founder.txt", "server-1.conf", "nats-config.json"])
def test_it_replaces_no_file_of_anothers(write, tmp_path, name):
    (out := tmp_path / "out").mkdir()
    (out / name).write_text("amy:precious")
    outcome = write(*FIRST)
    assert outcome.code == 2 and name in outcome.err and "precious" not in outcome.err
    assert contents(out) == {name: b"amy:precious"}


def test_without_its_record_it_locks_nobody_out(write, tmp_path):
    write(*FIRST)
    (tmp_path / "out/nats-config.json").unlink()
    before = contents(tmp_path / "out")
    assert "passwords would be lost" in write(*FIRST).err and contents(tmp_path / "out") == before


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--server=127.0.0.1:4223"], "two servers would stop"),
        (["--server", "127.0.0.1", "other"], "twice"),
        (["--server", "127.0.0.1:6222", "other"], "--route-port"),
        (["--server", "nats://u:s3cret@h:1", "other"], "HOST:PORT"),
        (["--server", "h:70000", "other"], "HOST:PORT"),
        (["--member=founder"], "cannot be a member"),
        (["--member=arny"], "can be confused"),
        (["--member=a\nb"], "invisible"),
        (["--store=a\nb"], "invisible"),
        (["--rotate=dan"], "no member 'dan'"),
        (["--tls-cert=a.pem"], "--tls-key"),
        (["--tls-cert", "a", "b", "--tls-key", "a", "b"], "one for each of 1"),
        (["--handshake-first"], "need --tls-cert"),
        (["--tls-cert=a", "--tls-key=a", "--verify-clients"], "--tls-ca"),
        (["--websocket-port=443"], "need --tls-cert"),
        (["--tls-cert=a", "--tls-key=a", "--websocket-port=4222"], "in use"),
        (["--storage=lots"], "not a size"),
    ],
)
def test_a_mistake_is_named_and_leaves_nothing(write, tmp_path, flags, cause):
    outcome = write(*FIRST, *flags, "--json")
    assert outcome.code == 2 and cause in outcome.json["error"] and "s3cret" not in outcome.err
    assert not list(tmp_path.iterdir())


def test_names_and_paths_stay_text(empty, tmp_path):
    names = ["../../x", "a.b.*.>", "Amy", "$HOME: {x} # \\", "é" * 100, "setup", "route"]
    with Deployed(tmp_path / 'é $HOME "#\\', members=names) as deployed:
        empty.found(*deployed.flags("founder", *names), agents=names, administrators=["Amy"])
        empty.state("Amy", "a.slick", "p.")
        for name in names:
            assert deployed.credentials(name).parent == deployed.path
            assert len(empty.ok("status", "--as", name)["statements"]) == 1
        assert (deployed.path / "store/server-1/jetstream").is_dir()


@pytest.mark.parametrize("count", [1, 3])
def test_members_come_and_go(empty, tmp_path, monkeypatch, count):
    monkeypatch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 4)
    dan, roster = System(empty.cli, tmp_path / "dan"), empty.path / "roster.json"
    with Deployed(tmp_path / "nats", count) as deployed:
        empty.found(*deployed.flags("founder", *AGENTS)).agree().publish()
        deployed.configure("--member=dan")
        deployed.reload()
        empty.ok("roster", "--as=consortium", "--add", dan.ok("keys", "dan")["keys"][0]["file"])
        joined = dan.ok("join", roster, *deployed.flags("dan"))
        assert "dan" in joined["agents"] and joined["system"] == dan.ok("status")["system"]
        empty.state("amy", "first.slick", "p.", "--to=dan")
        dan.ok("enact", "first.slick")
        empty.state("amy", "second.slick", "q.", "--to=dan")
        assert "founder's" in dan("join", roster, *deployed.flags("dan"), "--mailboxes").err
        kept = Folder(empty.path).settings
        empty.ok("join", roster, *deployed.flags("founder"), "--mailboxes")
        assert Folder(empty.path).settings == kept
        empty.ok("status", "--as=surf")  # It answers Dan's wish to catch up.
        with stream_of(dan.path, "box", "dan") as mailbox:
            before = mailbox.info().state.messages
            empty.state("surf", "third.slick", "dan may read scans.", "--to=dan")
            assert mailbox.info().state.messages == before + 1
        dan.ok("enact", "second.slick", "third.slick")

        deployed.configure("--rotate=dan", "--remove=bob")
        for system, agent in [(dan, "dan"), (empty, "bob")]:
            assert "refuses the credentials" in system("enact", "--as", agent).err
        dan.ok("join", roster, *deployed.flags("dan"))
        dan.state("dan", "fourth.slick", "r.")
        assert dan.ok("status")["unsent"] == 0
        empty.ok("enact", "--as=amy", "fourth.slick")
        assert empty.read() == b"scans of berty"


def test_a_server_keeps_its_name_and_a_new_one_takes_a_free_name(write, tmp_path):
    def names(*hosts):
        done = write("--server", *hosts, *FIRST[2:], "--json")
        files = [tmp_path / file for file in done.json["configs"]]
        assert sorted(files) == sorted(tmp_path.glob("out/*.conf"))
        assert all(parsed(f)["jetstream"]["store_dir"].endswith(f.stem) for f in files)
        return "".join(parsed(file)["server_name"][-1] for file in files), done.err

    assert names(*"abcd")[0] == "1234"
    # As the last release kept it.
    state = json.loads((file := tmp_path / "out/nats-config.json").read_text())
    for server in state["servers"]:
        del server["number"]
    file.write_text(json.dumps(state | {"version": 1}))
    order, warning = names(*"dbc")
    assert order == "423" and "server-1 (a:4222) is dropped" in warning
    assert names(*"dbce")[0] == "4231"
    order, warning = names(*"fedc")
    assert order == "2143" and "f:4222 is now server-2; stop b:4222" in warning


def test_own_settings_are_added_and_replace_none_that_matter(write, tmp_path):
    (file := tmp_path / "own.json").write_text('{"JetStream": {"cipher": "aes"}, "debug": true}')
    assert write(*FIRST, "--settings", file).code == write("--member=dan").code == 0
    config = parsed(tmp_path / "out/server-1.conf")
    assert config["debug"] and set(config["jetstream"]) == {"cipher", "store_dir", "sync_interval"}
    before = contents(tmp_path / "out")
    for unsafe in [
        *({"jetstream": {key: "x"}} for key in ("sync_interval", "SYNC", "store", "store_dir")),
        *({key: "x"} for key in ("jetstream", "accounts", "no_auth_user", "store_dir", "port")),
        {"tls": {"timeout": 1}},
        [],
    ]:
        file.write_text(json.dumps(unsafe))
        assert write("--settings", file).code == 2 and contents(tmp_path / "out") == before


def test_one_server_of_three_is_replaced_under_load(empty, tmp_path, monkeypatch):
    """By the manual's steps. Then another dies, so the ledger needs the new one."""
    from justact.hosts.nats.servers import _free_ports

    monkeypatch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 4)
    enacted, stop = [], threading.Event()

    def load():
        while not stop.wait(0.05):
            with justact.Agent("amy", empty.path, timeout=PATIENCE) as amy:
                enacted.append(amy.enact().name)

    def goes_on():
        before = len(enacted)
        eventually(lambda: (working.done() and working.result()) or len(enacted) > before + 1)

    with Deployed(tmp_path / "nats", 3) as deployed, ThreadPoolExecutor(1) as pool:
        empty.found(*deployed.flags("founder", *AGENTS)).agree()
        working, (first, second, _) = pool.submit(load), deployed.written["configs"]
        try:
            goes_on()
            kill(deployed.processes.pop(first))
            shutil.rmtree(deployed.path / "store/server-1")
            state = json.loads((deployed.path / "nats-config.json").read_text())
            ports = [(each["port"], each["route_port"]) for each in state["servers"][1:]]
            ports, routes = zip(*ports, _free_ports(2), strict=True)
            servers = [f"127.0.0.1:{port}" for port in ports]
            deployed.configure("--server", *servers, "--route-port", *routes)
            deployed.start(first)
            empty.ok("join", empty.path / "roster.json", *deployed.flags(*AGENTS))
            eventually(lambda: has_all_replicas(empty.path, AGENTS))
            kill(deployed.processes.pop(second))
            goes_on()
        finally:
            stop.set()
        working.result()
        assert [action["name"] for action in empty.ok("status", "--as=bob")["actions"]] == enacted


def test_restoring_leaves_no_founders_credentials(folder, tmp_path):
    def holds(secret):
        return any(secret in p.read_bytes() for p in folder.path.rglob("*") if p.is_file())

    with Deployed(tmp_path / "nats") as deployed:
        secret = deployed.credentials("founder").read_bytes().strip().split(b":")[1]
        join = ["join", folder.path / "roster.json"]
        restore = [*join, *deployed.flags("founder"), "--restore-from=amy"]
        outcome = folder(*restore)
        assert outcome.code == 0 and "with your own" in outcome.err and not holds(secret)
        assert "`justact join` sets others" in folder("enact", "--as=amy").err
        folder.ok(*join, *deployed.flags("founder"))
        assert holds(secret)
        folder.ok(*restore)
        assert not holds(secret)
        folder.ok(*join, *deployed.flags("amy"))
        folder.ok(*restore)
        assert not holds(secret) and folder.ok("enact", "--as=amy")["permitted"]


def test_which_server_is_run(tmp_path, monkeypatch):
    from justact.hosts.nats import servers

    def program(name, version):
        (tmp_path / name).mkdir(exist_ok=True)
        (file := tmp_path / name / "nats-server").touch(0o700)
        file.write_text(f"#!/bin/sh\necho nats-server: v{version}\n")
        return str(file)

    find, extra = servers.find_server.__wrapped__, program("extra", "2.15.1")
    monkeypatch.setattr(servers.sysconfig, "get_path", lambda name: str(tmp_path / "extra"))
    monkeypatch.setenv("PATH", f"{tmp_path}/extra:{tmp_path}/own")
    monkeypatch.setenv("JUSTACT_NATS_SERVER", chosen := program("chosen", "2.11.0"))
    own = program("own", "2.12.0")
    assert find() == chosen
    program("chosen", "2.10.9")
    with pytest.raises(InputError, match=r"JUSTACT_NATS_SERVER.*too old"):
        find()
    monkeypatch.delenv("JUSTACT_NATS_SERVER")
    assert find() == own
    program("own", "2.9.10")
    with pytest.warns(JustActWarning, match=r"own/nats-server is too old: it is 2\.9"):
        assert find() == extra
