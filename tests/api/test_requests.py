"""Finding, asking and granting, by commands and from Python, and a reader who wants to steer."""

import io
import json
import shlex
import shutil
from datetime import date
from itertools import product
from pathlib import Path

import pytest
from msgspec.structs import replace

import justact
from justact import Agent, InputError, JustActWarning, RefusedError
from justact.api import forms, requests, starters
from justact.core.documents import Decision, Listing, Request
from justact.hosts.folder import index_file
from justact.node import requests as desk
from justact.node.letters import Enclosure, Greeting
from justact.node.mailings import Mailing
from tests.hosts.operating import AGENTS, System, member_flags
from tests.released.test_upgrade import release
from tests.search.test_forms import CLAUSES, SHARING, reading, shipped

SCANS, END = ("lab", "scans"), {"End": "2200-01-01"}
WRITES = "O writes (O N) if actor O and O says (publish N).\n"
WRITES += "error if Who says (_ writes _) and diff { Who consortium }.\n"
pytestmark = pytest.mark.filterwarnings("ignore::justact.errors.PolicyWarning")


def found(path, agreement):
    justact.found(path, ["amy", "bob", "dan", "lab"], ["lab"], office="consortium")
    lab = Agent("lab", path)
    lab.agree(agreement)
    lab.write(
        SCANS, "id;age\n007;61\n", lab.enact(lab.state("publish scans.")), describe="MRI Scans"
    )


class World(System):
    def __getattr__(self, name):
        return vars(self).setdefault(name, Agent(name, self.path))

    def ask(self, purpose="research", **more):
        return self.amy.request(SCANS, {"Purpose": purpose}, **more).id

    def send(self, sender, to, **enclosed):
        with self.host(sender) as host:
            host.node.post.mail([to], Mailing(Greeting(), enclosure=Enclosure(**enclosed)))
            host.deliver()

    def signed(self, agent, document):
        with self.host(agent) as host:
            return host.node.identity.signed(document)

    def forged(self, fields, by="amy", **changes):
        """A request as no honest node would make it."""
        request = Request("amy", SCANS, ("lab",), 1, 1, "0" * 32, tuple(fields.items()))
        request = self.signed(by, replace(request, **changes))
        self.send(by, "lab", request=request)
        return request


@pytest.fixture(scope="module")
def founded(tmp_path_factory):
    found(path := tmp_path_factory.mktemp("founded") / "system", SHARING)
    return path


@pytest.fixture
def world(founded, cli, tmp_path):
    return World(cli, shutil.copytree(founded, tmp_path / "system"))


@pytest.fixture
def under(cli, tmp_path):
    def make(agreement):
        found(tmp_path / "system", agreement)
        return World(cli, tmp_path / "system")

    return make


@pytest.fixture
def starter(cli, tmp_path, monkeypatch):
    """Runs a starter's commands up to its write."""

    def start(name, *left_out):
        commands = starters.init(name, str(tmp_path / name)).commands
        monkeypatch.chdir(tmp_path / name)
        for command in commands:
            words = [word for word in shlex.split(command)[1:] if word not in left_out]
            words = words[:-1] if words[-1] == "--state" else words
            assert cli(*words, *["--describe=Visits"] * (words[0] == "write")).code == 0
            if words[0] == "write":
                break
        return World(cli, Path.cwd())

    return start


def test_a_study_from_the_catalogue_to_a_withdrawal_and_an_audit(starter):
    study, asset = starter("study"), "hospital cohort"
    assert study.ok("catalog", "--as=amy", "--search=SYSTOLIC")["assets"] == [
        {
            "asset": ["hospital", "cohort"],
            "holder": "hospital",
            "description": "Visits",
            "columns": ["Patient", "Visit", "Systolic"],
            "readable": False,
        }
    ]
    refusal = study("read", "--as=amy", asset, "--justify")
    assert refusal.code == 1 and "consortium" not in refusal.err and "until <End>." in refusal.err
    command = shlex.split(refusal.err.partition("ask for it: justact ")[2])
    made = study.ok(*(word.replace("TEXT", "research") for word in command))
    assert made["asked"] == ["hospital"] and "1 to answer" in study("status", "--as=hospital").out
    sentence = "share cohort with amy for research until"
    assert f"{sentence} <End>." in study("requests", "--as=hospital").out
    granted = study.ok("grant", "--as=hospital", made["id"], "--set=End=2200-01-01")
    assert (granted["signed"], granted["to"]) == (True, ["amy"])
    [row] = study.ok("requests", "--as=amy")["requests"]
    assert (row["status"], row["fields"], row["reason"]) == (
        "granted",
        {"Purpose": "research"},
        None,
    )
    assert study.amy.catalog().assets[0].readable
    assert study.amy.read_table(asset)["Patient"].to_pylist() == ["p001", "p001", "p002", "p006"]
    assert study.ok("read", "--as=amy", asset, "--justify", "-o", "copy")["action"] == "amy 1"
    [grant] = study.ok("grants", "--as=hospital")["grants"]
    assert (grant["text"], grant["ends"]) == (f"{sentence} 2200-01-01.\n", "2200-01-01")
    assert [read["reader"] for read in grant["reads"]] == ["amy", "amy"]
    assert study("grants", "--as=hospital", "--within=30").out == "No grant ends by then.\n"
    assert len(study.hospital.grants(100_000).grants) == 1 == len(study.amy.duties().duties)
    assert study.hospital.grants(id=granted["id"]).grants[0].request == made["id"]
    assert [read.action for read in study.hospital.reads("AMY", limit=1).reads] == ["amy 1"]
    study.ok("withdraw", "--as=hospital", made["id"])
    assert study("read", "--as=amy", asset, "--justify").code == 1
    assert not (study.hospital.grants().grants or study.amy.catalog().assets[0].readable)
    audit = study.audit()
    assert audit["well_behaved"] and audit["requests"][0]["answers"][0]["granted"]


def test_in_consent_a_grant_is_vouched_or_not_given(starter):
    system = starter("consent")
    id = system.amy.request("lab cohort", {"Purpose": "research"}).id
    with pytest.raises(RefusedError, match="vouched"):
        system.lab.grant(id, force=True)
    grounds = [system.lab.state(Path(f"{n}.slick"), only="lab") for n in ("roll", "p001", "p002")]
    assert {*system.lab.preview(id).grounds} == {*grounds}
    system.lab.grant(id)
    assert system.lab.grant(id).signed is False
    assert system.amy.read("lab cohort", justify=True) == Path("cohort.csv").read_bytes()
    assert [each["grounded"] for each in system.audit()["vouched"]] == [True]
    system.lab.withdraw(grounds[2])
    assert not system.lab.grants().grants
    with pytest.raises(RefusedError, match="vouched"):
        system.lab.grant(id)


def test_in_brane_the_workflow_is_the_readers_part(starter):
    system, total = starter("brane", "release.slick"), "(amy (census count)) total by hospital"
    stated = system.hospital.grant(system.amy.request(total))
    assert stated == justact.Message("hospital", shipped("starters/brane/release.slick"))
    assert system.amy.read(total, justify=True) == Path("total.txt").read_bytes()


def test_several_approvers_each_state_their_own_part(under):
    world = under(CLAUSES.replace("2036-01-01", "2200-01-01"))
    world.lab.state("scans covers 120 patients. the key is under the mat.", to=())
    made = world.amy.request(SCANS, {"Study": "heart study"})
    assert made.asked == ("lab", "bob")
    with pytest.raises(InputError, match="Day is not a field for lab"):
        world.lab.grant(made, END | {"Day": "2020-01-01"})
    with pytest.warns(JustActWarning, match="amy also needs .* justact gossip"):
        assert world.lab.grant(made, END).text.count("\n") == 1
    assert not any("the mat" in each.text for each in world.amy.status().statements)
    world.lab.state("scans covers 120 patients.")
    [row] = world.amy.requests().requests
    assert (row.status, row.awaited) == ("pending", ("bob",))
    assert [getattr(world, n).requests().waiting for n in ("lab", "bob", "dan")] == [0, 1, 0]
    world.bob.grant(made, {"Day": row.time[:10]})
    assert world.amy.requests(status="granted").requests[0].id == made.id
    assert world.amy.read_table(SCANS).to_pylist() == [{"id": "007", "age": "61"}]


def test_after_a_refusal_the_same_request_takes_another_way(under):
    world = under(WRITES + reading("O says (share N with R)", "bob says (let R see N of O)"))
    world.lab.refuse(first := world.amy.request(SCANS), "no")
    assert (first.asked, world.amy.request(SCANS).asked) == (("lab",), ("bob",))
    world.lab.roster(remove="amy")
    assert world.bob.requests().requests == (), "amy had left before it arrived"


def test_a_refusal_is_signed_and_only_those_concerned_learn_of_it(world):
    note, reason = "my thesis\x1b[2J. amy reads _.", "no <b>ethics</b>\napproval\x1b[2J"
    id = world.ask("oncology", note=note)
    assert world.ask("oncology", note=note) == id
    assert world("refuse", "--as=lab", id, "--reason= ").code == 2
    assert world("refuse", "--as=amy", id, "--reason=x").code == 1
    world.ok("refuse", "--as=lab", id, "--reason", reason)
    [row] = world.ok("requests", "--as=amy")["requests"]
    assert (row["status"], row["reason"], row["note"]) == ("refused", reason, note)
    trace, page = world.export(), world.path / "page.html"
    for shown in (world("requests", "--as=amy").out, world.cli("audit", trace).out):
        assert "ethics" in shown and "my thesis" in shown and "\x1b" not in shown
    assert world.cli("report", trace, "-o", page).code == 0
    assert "&lt;b&gt;ethics" in page.read_text() and "<b>ethics" not in page.read_text()
    assert justact.audit(trace, agent="lab").requests[0].reason == reason
    assert justact.audit(trace, agent="dan").requests == ()
    for reader, count in (("dan", 0), ("amy", 1)):
        world.ok("export", "-o", trace, "--for", reader)
        assert len(world.audit(trace)["requests"]) == count and world.audit(trace)["well_behaved"]
        assert {word in trace.read_text() for word in ("oncology", "thesis", "ethics")} == {count}
    assert b"oncology" not in world.export("dan").read_bytes()
    world.lab.grant(id, END)
    assert world.amy.requests().requests[0].status == "granted"
    with pytest.raises(RefusedError, match="first withdraw"):
        world.lab.refuse(id, "after all")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["request", "lab scnas"], "is unknown to amy; did you mean `lab scans`?"),
        (["read", "scans", "--justify"], "did you mean `lab scans`?"),
        (["read", "lab scans", "--justify", "--action=amy 1"], "only one of"),
        (["request", "lab scans"], "needed for Purpose"),
        (["request", "lab scans", "--set=Purpose="], "Purpose: '' is empty"),
        (["request", "lab scans", "--set=Purpose=a", "--set=Purpose=b"], "two values"),
        (["request", "lab scans", '--set=Purpose=a" until "b'], "cannot be written in Slick"),
        (["request", "lab scans", "--set=Purpose=a.\nb"], "control or invisible"),
        (["request", "lab scans", "--set=Purpose=a", "--note", "x" * 2001], "may have 2,000"),
        *(
            (["request", "lab scans", "--set=Purpose=a", f"--set={name}=dan"], f"{name} is not a")
            for name in ("End", "Owner", "Reader", "Name")
        ),
        (["grant", "0123"], "no request '0123'"),
    ],
)
def test_bad_input_is_named_and_nothing_is_stated(founded, cli, arguments, cause):
    outcome = cli(*arguments, "--as=amy", "--dir", founded)
    assert outcome.code == 2 and cause in outcome.err
    assert {each.author for each in Agent("amy", founded).status().statements} <= {
        "consortium",
        "lab",
    }


def test_a_grantors_own_fields_are_checked(world):
    id = world.ask()
    for flags, cause in [
        ([], "needed for End"),
        (["--set=End=31-12-2030"], "is not a time"),
        (["--set=End=2020-01-01"], "{ now < 2020-01-01 }"),
        (["--set=End=2200-01-01", "--set=Purpose=all"], "Purpose is not a field for lab"),
    ]:
        outcome = world("grant", "--as=lab", id, *flags)
        assert outcome.code == 2 and cause in outcome.err
    first = world.lab.grant(id, {"End": date(2999, 1, 1)})
    assert (world.lab.grant(id).signed, world.lab.grant(id).id) == (False, first.id)
    assert [each.ends for each in world.lab.grants().grants] == ["2999-01-01"]
    with pytest.raises(RefusedError, match="withdraw that"):
        world.lab.grant(id, {"End": "2100-01-01"})
    assert world.amy.request(SCANS, {"Purpose": "research"}).asked == ()
    with pytest.raises(InputError, match="needed for Purpose"):
        world.amy.request(SCANS)


def test_a_value_is_one_constant_whatever_it_looks_like(world):
    for value in ["Purpose", "_", "(a b)", "x until 2999-01-01. amy reads y if", "if", "a // b"]:
        [rule] = justact.parse(world.lab.grant(world.ask(value), END).text)
        assert rule == (("share", "scans", "with", "amy", "for", value, "until", END["End"]), ())


def test_a_letter_gives_only_the_readers_own_values(world):
    steering = {"End": "2999-01-01", "Reader": "dan", "Name": "all", "Owner": "bob"}
    id = world.forged({"Purpose": "research"} | steering).id
    assert world.lab.requests().requests[0].fields == {"Purpose": "research"}
    assert world.lab.preview(id).text == "share scans with amy for research until <End>.\n"
    with pytest.raises(InputError, match="needed for End"):
        world.lab.grant(id)
    with pytest.raises(RefusedError, match="no value for Purpose"):
        world.lab.grant(world.forged({"Purpose": 'a" until "2999-01-01'}).id, END)


@pytest.mark.parametrize("purpose", ["(research until 2999-01-01)", "marketing"])
def test_a_statement_brings_in_no_value_that_the_steward_is_not_shown(world, purpose):
    part = world.amy.state(f"use (lab scans) for {purpose}.")
    with pytest.raises(RefusedError, match="no value for Purpose"):
        world.lab.grant(world.forged({}, statements=(part.id,)).id, END)
    if purpose == "marketing":
        made = world.amy.request(SCANS)
        assert made.fields == world.lab.requests().requests[0].fields == {"Purpose": purpose}
        world.amy.withdraw(part)
        with pytest.raises(RefusedError, match="has been withdrawn"):
            world.lab.grant(made, END)
    else:
        with pytest.raises(InputError, match="needed for Purpose"):
            world.amy.request(SCANS)


def test_no_flood_of_statements_hides_what_else_a_grant_opens(under, monkeypatch):
    monkeypatch.setattr(forms, "_FITTING", 2)
    world = under(CLAUSES.replace("2036-01-01", "2200-01-01"))
    world.lab.state("notes covers 50 patients. release notes to amy for heart until 2200-01-01.")
    for author, n in product([world.amy, world.dan], range(3)):
        author.state(f"release x{n} to amy for heart until 2200-01-01.")
    shown = world.bob.preview(world.amy.request(SCANS, {"Study": "heart"}))
    assert shown.needs_force == "it would also allow `amy reads (lab notes)`"


def test_a_request_in_anothers_name_or_altered_or_for_no_asset_is_turned_away(world):
    research = {"Purpose": "research"}
    world.forged(research, by="dan")
    world.forged(research, asked=("bob",))
    world.forged(research, asked=("lab", "nobody"))
    world.forged(research, asset=("lab", 'a" b'))
    real = world.signed("amy", Request("amy", SCANS, ("lab",), 1, 1, "1" * 32))
    world.send("dan", "lab", request=real)
    world.send("amy", "lab", request=replace(real, note="altered"))
    world.send("amy", "lab", request=replace(real, note="x" * 2001))
    assert world.lab.requests().requests == () and len(world.refusals("lab")) == 7


def test_a_replay_reopens_nothing_and_only_one_who_is_asked_can_answer(world):
    id = world.ask()
    world.lab.refuse(id, "not yet")
    world.lab.withdraw(world.lab.grant(id, END))
    with world.host("amy") as host:
        request, (refusal, _) = host.node.knows.requests.case(id)
    with world.host("lab") as host:
        assert not [*host.node.knows.requests.grants(0, None, None)], "no page has to skip it"
    world.send("amy", "lab", request=request)
    assert (world.lab.requests().waiting, world.lab.grants().grants) == (0, ())
    world.send("lab", "amy", decision=refusal)
    later = Decision("dan", "amy", request.commitment, refusal.time * 2, reason="no")
    world.send("dan", "amy", decision=world.signed("dan", later))
    world.send("dan", "amy", decision=world.signed("dan", replace(later, agent="lab")))
    world.send("lab", "amy", decision=replace(later, agent="lab"))
    assert world.amy.requests().requests[0].status == "granted" and len(world.refusals("amy")) == 3


def test_a_grant_signs_only_what_was_shown_and_a_form_sent_twice_acts_once(world):
    id = world.ask()
    shown = world.lab.preview(id, END)
    world.amy.state("use (lab scans) for all. lab says (share scans with dan) if lab says (x).")
    with pytest.raises(RefusedError, match="nothing was signed"):
        world.lab.grant(id, {"End": "2199-01-01"}, expect=shown.token)
    stated = world.lab.grant(id, END, expect=shown.token)
    assert stated.text == shown.text
    world.lab.withdraw(stated)
    with pytest.raises(RefusedError, match="nothing was signed"):
        world.lab.grant(id, END, expect=shown.token)


def test_a_waiver_for_everyone_needs_force_and_no_letter_gets_round_that(under):
    proper = "R says (use N for Purpose) and O says (share N with R for Purpose)"
    world = under(WRITES + reading("O says (N is for any disease)", proper))
    with pytest.raises(InputError, match="needed for Purpose"):
        world.amy.request(SCANS)
    assert world.lab.preview(world.ask()).text == "share scans with amy for research.\n"
    id = world.forged({}).id
    refused = world("grant", "--as=lab", id)
    assert refused.code == 1 and "would hold for every reader" in refused.err
    assert not world.dan.catalog().assets[0].readable
    assert "scans is for any disease." in world("grant", "--as=lab", id, "--force").out


def test_a_flood_meets_the_limit_on_both_sides(world, monkeypatch):
    monkeypatch.setattr(desk, "MOST_UNANSWERED", 2)
    first, _ = world.ask("a"), world.ask("b")
    with pytest.raises(RefusedError, match="which is the limit"):
        world.ask("c")
    world.forged({"Purpose": "c"})
    world.dan.request(SCANS, {"Purpose": "a"})
    assert world.lab.requests().waiting == 3 and "unanswered" in world.refusals("lab")[0]
    world.lab.refuse(first, "no")
    assert world.lab.requests(search="C", status="pending").requests[0].reader == "dan"
    assert world.ask("c") == world.lab.requests(limit=1).requests[0].id
    monkeypatch.setattr(desk, "MOST_ANSWERS", 1)
    with pytest.raises(RefusedError, match="which is the limit"):
        world.lab.grant(first, END)
    assert not any(each.name.startswith("grant-") for each in world.lab.status().statements)
    with world.host("lab") as host:
        [answer] = host.node.knows.requests.case(first).decisions
    world.send("lab", "amy", decision=world.signed("lab", replace(answer, time=answer.time + 1)))
    assert "times already" in world.refusals("amy")[-1]


def test_a_page_reads_only_its_own_rows(world, monkeypatch):
    monkeypatch.setattr(desk, "MOST_UNANSWERED", 1000)
    with world.host("amy") as host:
        ids = [host.node.requests.ask(SCANS, ["lab"], {"Purpose": f"p{n}"}).id for n in range(130)]
        host.deliver()
    with world.host("lab") as host:
        for id in ids[1:-1]:
            host.node.requests.decide(id, reason="no")
    rows, get = [], index_file.SqliteIndexFile.get
    monkeypatch.setattr(index_file.SqliteIndexFile, "get", lambda *a: rows.append(a) or get(*a))
    page = world.lab.requests(status="pending", mine=False, limit=2)
    assert ([each.id for each in page.requests], page.more) == ([ids[-1], ids[0]], False)
    page = world.lab.requests(offset=100, limit=1)
    assert (page.requests[0].id, page.more, page.waiting) == (ids[29], True, 2)
    assert 0 < len(rows) < 60
    assert [each.id for each in world.lab.requests(search="P129").requests] == ids[-1:]


def test_a_description_goes_with_word_of_the_write_also_to_a_newcomer(world, tmp_path):
    action = world.lab.enact(world.lab.state("publish notes.", to=()))
    world.lab.write("lab notes", "x", action, to="amy", describe="Secret")
    world.lab.write(SCANS, "newer")
    (key,) = justact.keys(world.path, "eve")
    world.lab.roster(add=key.file)
    for name in ("eve", "bob", "lab", "eve"):
        getattr(world, name).status()
    told = {n: [a.description for a in getattr(world, n).catalog().assets] for n in ("amy", "eve")}
    assert told == {"amy": ["Secret", "MRI Scans"], "eve": ["MRI Scans"]}
    assert [each.asset for each in world.amy.catalog("mri s").assets] == [SCANS]
    assert b"Secret" not in world.export().read_bytes()
    assert json.loads(world.export().read_text().partition("\n")[0])["version"] == 2


def test_nobody_but_the_writer_describes_an_asset(world):
    world.lab.write("lab notes", "x", world.lab.enact(world.lab.state("publish notes.")))
    with world.host("dan") as host:
        mailings = host.node.post.mailings.public("")
        [mailing] = [m for _, m in mailings if getattr(m.content, "asset", "") == ("lab", "notes")]
        for holder in ("dan", "lab"):
            listing = Listing(holder, ("lab", "notes"), mailing.content.write.commitment, "Fake")
            host.node.knows.requests.listings[listing.write] = host.node.identity.signed(listing)
            host.node.post.mail(["amy"], mailing)
        host.deliver()
        host.node.knows.requests.listings[listing.write] = None
    assert world.amy.catalog("notes").assets[0].description is None
    assert len(world.refusals("amy")) == 2


def test_an_audit_takes_no_request_that_its_reader_did_not_sign(world):
    with world.host("lab") as host:
        host.node.journal.record(desk.Requested(Request("amy", SCANS, ("lab",), 1, 1, "0" * 32)))
    audit = world.audit()
    assert audit["requests"] == [] and audit["findings"][0]["blames"] == ["lab"]


def test_a_service_is_told_of_requests_and_of_answers_to_its_own(world):
    world.lab.refuse(id := world.ask(), "no")
    world.lab.grant(id, END)
    for _ in range(2):
        world.ask("twice")
    world.lab.status()

    def events(name):
        with world.host(name) as host:
            host.node.journal.commit()
            found = (requests.event_of(host.node.knows, x.event) for x in host.store.lines())
            return [(kind, row.status) for kind, row in filter(None, found)]

    assert events("lab") == [("request", "pending")] * 2
    assert events("amy") == [("refusal", "refused"), ("grant", "granted")]


@pytest.mark.parametrize(("name", "traced"), [("lab", True), ("lab", False), ("amy", False)])
def test_a_restored_agent_gets_its_requests_and_grants_back(world, tmp_path, name, traced):
    world.ok("backup", "-o", tmp_path / "saved")
    world.lab.refuse(world.ask("marketing"), "no")
    stated = world.lab.grant(id := world.ask(), END)
    trace = world.export("amy")
    for each in (world.amy, world.lab):
        each.close()
    shutil.rmtree(world.path / "agents" / name)
    world.ok("restore", tmp_path / "saved", f"--as={name}", *["--trace", trace] * traced)
    for each in [] if traced else [world.amy, world.lab] * 2:
        each.status()
    statuses = [each.status for each in getattr(world, name).requests().requests]
    assert statuses == ["granted", "refused"]
    assert [each.id for each in world.lab.grants().grants] == [stated.id]
    world.lab.withdraw(id)
    assert not world.amy.catalog().assets[0].readable and world.audit()["well_behaved"]


def test_why_not_in_a_view_takes_another_actor(world):
    world.ask()
    question = ["why-not", "amy reads (lab scans)", "--as=lab"]
    assert "stops: actor amy" in world(*question).out
    assert "stops: lab says (share scans with amy" in world(*question, "--actor=amy").out


def test_read_table_takes_parquet_and_says_what_is_no_table(world):
    import pyarrow
    import pyarrow.parquet

    world.lab.grant(world.ask(), END)
    table, file = pyarrow.table({"age": [61, None]}), io.BytesIO()
    pyarrow.parquet.write_table(table, file)
    world.lab.write(SCANS, file.getvalue())
    assert world.amy.read_table(SCANS) == table
    world.lab.write(SCANS, 'sep=\t\r\nname\tnote\r\né\t"a,\nb"'.encode("utf-16"))
    assert world.amy.read_table(SCANS).to_pylist() == [{"name": "é", "note": "a,\nb"}]
    world.lab.write(SCANS, "имя\nЯна\n".encode("cp1251"))
    assert world.amy.read_table(SCANS, encoding="cp1251").to_pydict() == {"имя": ["Яна"]}
    for broken in (file.getvalue()[:-9], b"a,b\n1,2,3\n", b"\xff\xfe\x00", b"\n"):
        world.lab.write(SCANS, broken)
        with pytest.raises(InputError, match=r"^lab scans: "):
            world.amy.read_table(SCANS)


def test_a_node_of_the_last_release_skips_both_and_is_asked_again_once_upgraded(under, tmp_path):
    world = under(WRITES + reading("bob says (let R see N of O)"))
    made, old = world.amy.request(SCANS), System(release("2711ff7", tmp_path / "old"), world.path)
    status = old.ok("status", "--as=bob")
    assert (status["assets"][0]["holder"], status["refusals"]) == ("lab", [])
    assert world.bob.requests().requests == ()
    assert world.amy.request(SCANS).id == made.id == world.bob.requests().requests[0].id


def test_over_nats_an_agent_who_is_away_is_asked_later(empty, servers, tmp_path):
    system = empty.found(*member_flags(servers, tmp_path), "--office=office", agents=AGENTS)
    consortium, surf = (Agent(name, system.path) for name in ("consortium", "surf"))
    consortium.agree(SHARING.replace("consortium", "office"))
    surf.write("surf scans", b"rows", surf.enact(surf.state("publish scans.")), describe="MRI")
    away = system.move("amy", tmp_path / "amy")
    assert away.ok("catalog")["assets"][0]["description"] == "MRI"
    ids = [away.ok("request", "surf scans", f"--set=Purpose={p}")["id"] for p in ("a", "b")]
    surf.refuse(ids[0], "no")
    surf.grant(ids[1], END)
    assert [row["status"] for row in away.ok("requests")["requests"]] == ["granted", "refused"]
    system.serve("surf")
    assert away.ok("read", "surf scans", "--justify", "-o", tmp_path / "copy")["size"] == 4
    assert surf.grants().grants[0].times_read == 1 and not consortium.requests().requests
    audit = system.audit(away.export("amy"), system.export("surf"))
    assert audit["well_behaved"] and len(audit["requests"]) == 2
