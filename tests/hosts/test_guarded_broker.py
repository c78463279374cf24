"""What a member can do with its own credentials and any client, to servers from `nats-config`."""

import asyncio
import json
from contextlib import closing, contextmanager, suppress
from types import SimpleNamespace

import pytest

from justact.hosts.folder.layout import Folder
from justact.hosts.nats.link import Link
from tests.hosts.operating import (
    AGENTS,
    PATIENCE,
    RELEASED_PERMISSIONS,
    Deployed,
    nats_flags,
    stream_of,
)

LETTER = bytes(1_000_000)


class Member:
    """nats-py, with nothing of ours in between."""

    def __init__(self, system, url, name):
        import nats

        self.loop, self.errors, self.heard, self.name = asyncio.new_event_loop(), [], [], name
        short = Folder(system.path).founding.system_id[:32]
        self.root, self.streams = f"justact.{short}", f"justact-{short}"
        options = {"error_cb": self._on_error, "inbox_prefix": f"_INBOX.{name}"}
        self.client = self.run(nats.connect(url, allow_reconnect=False, **options))

    async def _on_error(self, error):
        self.errors.append(str(error))

    async def _on_message(self, message):
        self.heard.append(message)

    def run(self, work):
        return self.loop.run_until_complete(work)

    def listen(self, subject):
        self.run(self.client.subscribe(subject, cb=self._on_message))
        self.settle()

    def send(self, subject, body=b"", reply="", **headers):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.run(self.client.publish(subject, body, reply, headers or None))

    def ask(self, subject, body=b"", headers=None):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        return json.loads(
            self.run(self.client.request(subject, body, PATIENCE, headers=headers)).data
        )

    def send_header(self, subject, header, reply, body=b"x"):
        start = f"HPUB {subject} {reply} {len(header)} {len(header) + len(body)}\r\n"
        self.run(self.client._send_command(start.encode() + header + body + b"\r\n"))
        self.run(self.client._flush_pending())

    def settle(self):
        """Answers to a stranger's subject cannot be awaited, but these take the same way."""
        for _ in range(5):
            self.ask(f"$JS.API.STREAM.INFO.{self.streams}-ledger")
            self.run(asyncio.sleep(0.02))


@contextmanager
def member(system, url, name="bob"):
    rogue = Member(system, url, name)
    try:
        yield rogue
    finally:
        with suppress(Exception):
            rogue.run(rogue.client.close())
        rogue.loop.close()


@pytest.fixture(scope="module", params=[1, 3], ids=["one server", "a cluster"])
def deployed(request, make_servers, tmp_path_factory):
    with Deployed(tmp_path_factory.mktemp("deployed"), request.param) as started:
        yield started


@pytest.fixture
def guarded(empty, deployed):
    return empty.found(*deployed.flags("founder", *AGENTS)).agree().publish()


def statements(system, agent):
    return {row["name"] for row in system.ok("status", "--as", agent)["statements"]}


def aim_replies(bob, mail, api="$JS.API"):
    """Have the servers answer, with bodies that Bob stored, at subjects that would do harm."""
    ledger = f"{bob.streams}-ledger"
    shrunk = bob.ask(f"$JS.API.STREAM.INFO.{ledger}")["config"] | {"max_msgs": 1}
    bodies = [json.dumps(shrunk).encode(), b"{}", b'{"seq": 1}', b""]
    stored = [bob.ask(f"{bob.root}.ledger.entry", body)["seq"] for body in bodies]
    targets = [f"{bob.root}.ledger.junk", f"{bob.root}.box.amy.surf"]
    for operation in ("UPDATE", "PURGE", "MSG.DELETE", "DELETE"):
        targets += [f"$JS.API.STREAM.{operation}.{ledger}", f"{api}.STREAM.{operation}.{mail}"]
    bob.listen(f"{bob.root}.now.bob")
    for target in targets:
        for number in stored:
            bob.send(f"$JS.API.DIRECT.GET.{ledger}", {"seq": number}, target)
        bob.send(f"$JS.API.STREAM.INFO.{ledger}", b"", target)
        bob.send(f"{bob.root}.mail.probe", b"", target)
        bob.send(f"{bob.root}.now.bob", b"", target)
    bob.settle()
    assert len(bob.heard) == len(targets)
    return stored[-1], targets


def test_reply_subjects_harm_no_stream(guarded, deployed):
    guarded.state("surf", "unread.slick", "p.", "--to=amy")
    with member(guarded, deployed.url("bob")) as bob, stream_of(guarded.path) as ledger:
        before = ledger.call("INFO", dict)["config"]
        with stream_of(guarded.path, "box", "amy") as mailbox:
            waiting = mailbox.info().state
            end, targets = aim_replies(bob, mailbox.name, "justact-mailbox.amy")
            assert not bob.errors
            for target in targets:
                bob.send(target, b"{}")
            bob.settle()
            assert len(bob.errors) == len(targets)
            assert mailbox.info().state == waiting
        after = ledger.call("INFO", dict)
        assert (after["config"], after["state"]["messages"], ledger.end()) == (before, end, end)
    assert "unread.slick" in statements(guarded, "amy")
    restore = ["join", guarded.path / "roster.json", *deployed.flags("founder")]
    assert "Restored 0 entries" in guarded(*restore, "--restore-from=amy").err
    assert guarded.read() == b"scans of berty"


@pytest.fixture
def released(make_servers, tmp_path):
    """One account with permissions, as the first release's guide had it, and 64 MiB of room."""
    users = [{"user": "founder", "password": "x"}]
    users += [{"user": "bob", "password": "x", "permissions": RELEASED_PERMISSIONS}]
    storage = {"store_dir": str(tmp_path / "store"), "max_file_store": 64 << 20}
    options = {"accounts": None, "authorization": {"users": users}, "jetstream": storage}
    with make_servers(tmp_path / "released", count=1, **options) as servers:
        servers.passwords = {"founder": "x", "bob": "x"}
        yield servers


def test_the_same_replies_get_past_mere_permissions(empty, released):
    empty.found(*nats_flags(released)).agree()
    with member(empty, nats_flags(released, "bob")[0].removeprefix("--nats=")) as bob:
        aim_replies(bob, f"{bob.streams}-mail")
    assert empty("enact", "--as=amy").code != 0


def test_no_header_stops_a_server_or_a_node(guarded, deployed):
    from justact.hosts.nats.link import Link

    service, heard = guarded.serve("surf"), []
    settings = Folder(guarded.path).settings.for_agent("surf")
    link = Link(settings, "surf", {"justact.*.now.surf": heard.append})
    whole = b"NATS/1.0\r\nNats-Sequence: 1\r\n\r\n"
    headers = [whole[:length] for length in (1, 2, 3, 8, 9, 10, 11, 12, 26, 28, 29)]
    headers += [b"NATS/1.0 \xff\xff\xff\r\n\r\n", b"NATS/1.0 503\r\n\r\n", b"\r\n", b"\r\n\r\nab"]
    for line in (b"Nats-Rollup: all", b"Nats-TTL: 1s", b"Nats-Request-Info", b"Nats-Request-Info:"):
        headers += [b"NATS/1.0\r\n" + line + ending for ending in (b"", b"\r\n\r\n")]
    places = [
        "ledger.entry",
        "mail.probe",
        "mail.to.surf",
        "box.surf.bob",
        "now.surf",
        "new.to.surf",
    ]
    with member(guarded, deployed.url("bob")) as bob, closing(link):
        link.tell([])
        bob.settle()
        for place in places:
            for header in headers:
                bob.send_header(f"{bob.root}.{place}", header, "_INBOX.bob.unheard")
        bob.settle()
        assert not bob.errors
        assert link.listen(PATIENCE, lambda: len(heard) >= len(headers))
    amy = guarded.move("amy", guarded.path.parent / "amy")
    guarded.state("surf", "after.slick", "p.")
    assert amy.read() == b"scans of berty" and "after.slick" in statements(amy, "amy")
    assert guarded.ok("status", "--as=consortium")["position"] > 20
    with stream_of(guarded.path) as ledger:
        subject, end = f"{ledger.prefix}.entry", ledger.end()
        from_leader = [ledger._from_leader(subject, after)[0] for after in range(end)]
        assert list(ledger.read(subject, 0, end)) == from_leader
    assert all(process.poll() is None for process in [service, *deployed.processes.values()])


def test_a_member_gets_nothing_of_anothers_mail(guarded, deployed):
    with member(guarded, deployed.url("bob")) as bob:
        for subject in (">", "_INBOX.>", "_INBOX.amy.>", "justact.>", "justact.*.now.amy"):
            bob.listen(subject)
        assert len(bob.errors) == 5
        for subject in ("_INBOX.setup.>", "_INBOX.bob.own", "justact.*.now.bob"):
            bob.listen(subject)
        guarded.state("surf", "unread.slick", "p.", "--to=amy")
        for api in ("$JS.API", "justact-mailbox.bob", "justact-mailbox.amy"):
            for stream in (f"{bob.streams}-box", f"{bob.streams}-mail"):
                wanted = {"seq": 1, "next_by_subj": f"{bob.root}.*.amy.*"}
                for operation in ("DIRECT.GET", "STREAM.MSG.GET"):
                    bob.send(f"{api}.{operation}.{stream}", wanted, "_INBOX.bob.own")
                bob.send(f"{api}.STREAM.PURGE.{stream}", b"", "_INBOX.bob.own")
                bob.send(f"{api}.CONSUMER.CREATE.{stream}", {"stream_name": stream, "config": {}})
        bob.settle()
        assert "unread.slick" in statements(guarded, "amy")
        guarded.ok("join", guarded.path / "roster.json", *deployed.flags(*AGENTS))
        assert guarded.read() == b"scans of berty"
        bob.settle()
        assert {message.subject for message in bob.heard} == {"_INBOX.bob.own"}
        assert not [m for m in bob.heard if b"amy" in m.data + str(m.headers).encode()]
        # The same request does bring its own mail.
        own = {"seq": 1, "next_by_subj": f"{bob.root}.*.bob.*"}
        guarded.state("surf", "own.slick", "q.", "--to=bob")
        found = bob.ask(f"justact-mailbox.bob.STREAM.MSG.GET.{bob.streams}-box", own)
        assert found["message"]["subject"].endswith("box.bob.surf")


def test_nor_by_claiming_anothers_account(guarded, deployed):
    """JetStream learns from this header whose request it is, and a server must overwrite it."""
    guarded.state("surf", "unread.slick", "p.", "--to=amy")
    claim = b'Nats-Request-Info: {"acc": "MAILBOX-amy", "svc": "MAILBOX-amy"}\r\n'
    claims = [claim, claim * 2, claim * 9, claim.lower(), b"X-" + claim + claim, b"X: " + claim * 2]
    with member(guarded, deployed.url("bob")) as bob:
        bob.listen("_INBOX.bob.own")
        for lines in claims:
            for header in (b"NATS/1.0\r\n" + lines + b"\r\n", b"NATS/1.0 " + lines, lines):
                for api in ("justact-mailbox.bob.STREAM.PURGE", "justact-mailbox.bob.STREAM.INFO"):
                    bob.send_header(f"{api}.{bob.streams}-box", header, "_INBOX.bob.own", b"")
        bob.settle()
        assert any(b"box.bob" in message.data for message in bob.heard)
        assert not any(b"box.amy" in message.data for message in bob.heard)
    assert "unread.slick" in statements(guarded, "amy")


@pytest.mark.parametrize("upto", [2**63, 2**64 - 1])
def test_wrecking_its_own_mailbox_holds_nobody_up(guarded, deployed, upto):
    with member(guarded, deployed.url("bob")) as bob:
        bob.ask(f"justact-mailbox.bob.STREAM.PURGE.{bob.streams}-box", {"seq": upto})
    for number in range(3):
        guarded.state("consortium", f"{number}.slick", f"p{number}.")
    assert guarded.ok("status", "--as=consortium")["unsent"] == 0
    assert guarded.ok("agree", "--as=consortium", "--none")["applied"]


def test_a_members_credentials_serve_no_other_agent(guarded, deployed):
    guarded.ok("join", guarded.path / "roster.json", *deployed.flags("bob"))
    outcome = guarded("enact", "--as=amy")
    assert outcome.code == 2 and "only the agent of that name" in outcome.err


def fill(bob, subject, letter=LETTER, most=100):
    """How many letters were taken."""
    return next((n for n in range(most) if "error" in bob.ask(subject, letter)), most)


def test_full_mail_never_blocks_the_ledger(empty, make_servers, tmp_path):
    with Deployed(tmp_path / "small", 1, "--storage=64MB") as small:
        empty.ok("keys", *AGENTS)
        founding = [
            *empty.path.glob("*.pub"),
            "--admin=consortium",
            *small.flags("founder", *AGENTS),
        ]
        assert "room for only 2 MiB" in empty("found", *founding).err
        empty.agree().publish().state("surf", "unread.slick", "p.", "--to=amy")
        with member(empty, small.url("bob")) as bob:
            for name in AGENTS:
                assert fill(bob, f"{bob.root}.box.{name}.bob") < 3
                assert fill(bob, f"{bob.root}.box.{name}.bob", b"") < 100
            assert fill(bob, f"{bob.root}.mail.to.amy", most=70) == 70
            assert fill(bob, f"{bob.root}.mail.probe") == 0
        large = empty.file("large.slick", f'"{"x" * 200_000}" is long.')
        assert "no room for more mail to amy" in empty("state", "--as=surf", large, "--to=amy").err
        assert empty.ok("agree", "--as=consortium", "--none")["applied"]
        assert empty("read", "--as=amy", "scans").code == 1
        assert "unread.slick" in statements(empty, "amy")
        empty.ok("gossip", "--as=surf", "large.slick", "--to=amy")
        assert "large.slick" in statements(empty, "amy")


def test_nor_does_it_on_other_servers(empty, released):
    empty.found(*nats_flags(released)).agree()
    with member(empty, nats_flags(released, "bob")[0].removeprefix("--nats=")) as bob:
        fill(bob, f"{bob.root}.mail.to.amy", most=70)
    assert empty.ok("agree", "--as=consortium", "--none")["applied"]


def test_one_sender_neither_starves_nor_evicts_another(empty, make_servers, tmp_path, monkeypatch):
    monkeypatch.setattr("justact.hosts.nats.streams._LEAST_LETTERS", 1)
    with Deployed(tmp_path / "small", 1, "--storage=320MB") as small:
        empty.found(*small.flags("founder", *AGENTS)).agree()
        empty.state("surf", "before.slick", "p.", "--to=amy")
        with member(empty, small.url("bob")) as bob:
            assert fill(bob, f"{bob.root}.box.amy.bob", bytes(1 << 20)) == 8
            empty.state("surf", "after.slick", f'"{"x" * 900_000}" is long.', "--to=amy")
            assert {"before.slick", "after.slick"} <= statements(empty, "amy")
            assert fill(bob, f"{bob.root}.box.amy.bob", b"x") == 8, "reading made room again"


@pytest.mark.parametrize(("refusals", "patience", "code"), [(3, 60, 0), (10**6, 0, 2)])
def test_founding_waits_for_news_of_freed_room(
    empty, make_servers, tmp_path, monkeypatch, refusals, patience, code
):
    """A cluster refuses like this for some seconds after room is freed, but only now and then."""
    refusal = {"err_code": 10005, "description": "no suitable peers, insufficient storage"}
    refused, ask = SimpleNamespace(data=json.dumps({"error": refusal}).encode()), Link.ask
    left = iter(range(1, refusals + 1))

    def ask_a_stale_server(link, requests):
        makes_mailbox = any("CREATE" in r.subject and r.subject.endswith("-box") for r in requests)
        return [refused] if makes_mailbox and next(left, 0) else ask(link, requests)

    monkeypatch.setattr(Link, "ask", ask_a_stale_server)
    monkeypatch.setattr("justact.hosts.nats.streams._SETTLING_SECONDS", patience)
    with Deployed(tmp_path / "nats") as deployed:
        empty.ok("keys", *AGENTS)
        flags = ["--admin=consortium", *deployed.flags("founder", *AGENTS)]
        outcome = empty("found", *empty.path.glob("*.pub"), *flags)
    assert outcome.code == code and ("too little room" in outcome.err) == bool(code)
