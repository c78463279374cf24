"""Rows and the register, through the commands, and with nodes whose every turn a test decides."""

import hashlib
import io
import os
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from msgspec.structs import replace

import justact
from justact import Agent, InputError, RefusedError
from justact.api import consents
from justact.core.documents import Table
from justact.core.rows import Sight
from justact.core.statements import Statement
from justact.hosts.folder.store import SqliteStore
from justact.hosts.memory.sandbox import Sandbox
from justact.node import reads, row_serving
from justact.node.letters import Notice
from justact.node.mailings import Mailing
from justact.tables import scan
from justact.trace.records import Registered
from justact.trace.writer import trace_lines
from tests.hosts.operating import member_flags
from tests.support import ROOT

STUDY = (ROOT / "impl/justact/starters/study/agreement.slick").read_text()
FACT = "{Patient} consents to {Purpose} until {Until:date}"
COHORT = ("surf", "cohort")
SEEN, HIDDEN = ["seen-1", "seen-2", "seen-3"], ["hidden-teaching", "hidden-expired", "hidden-never"]
ROWS = [
    *(f"{each},research,2199-01-01" for each in SEEN),
    "hidden-teaching,teaching,2199-01-01",
    "hidden-expired,research,2020-01-01",
]
TABLE = "Patient,Value\n" + "".join(f"{each},0{n}\n" for n, each in enumerate(SEEN + HIDDEN))
DAY = 86_400 * 10**9


def found(system, *flags, agreement=STUDY):
    system.found("--office=board", *flags)
    text = agreement.replace("consortium", "board")
    system.ok("agree", "--as=consortium", system.file("agreement.slick", text))
    system.ok("enact", "--as=surf", "--state", system.file("publish.slick", "publish cohort."))
    system.state("surf", "share.slick", "share cohort with amy for research until 2200-01-01.")
    system.state("amy", "use.slick", "use (surf cohort) for research.")
    system.ok("enact", "--as=amy", "--effect", "amy reads (surf cohort)")
    return system


def sync(system, rows=ROWS, *flags, fact=FACT):
    file = system.file("register.csv", "\n".join(["Patient,Purpose,Until", *rows]))
    arguments = ["--as=surf", "--subject=Patient", "--fact", fact, "--json", *flags]
    return system("consent", "sync", file, *arguments)


def write(system, data=TABLE, *flags):
    file = system.file("table", data)
    outcome = system("write", "--as=surf", "surf cohort", file, *flags or ["--subject=Patient"])
    file.unlink()
    return outcome


def subjects_read(system):
    outcome = system("read", "--as=amy", "surf cohort")
    assert outcome.code == 0, outcome
    return [line.split(",")[0] for line in outcome.out.splitlines()[1:]]


def counts(outcome):
    return [outcome.json[name] for name in ("added", "removed", "unchanged")]


def all_bytes(*folders):
    return b"".join(p.read_bytes() for f in folders for p in Path(f).rglob("*") if p.is_file())


@pytest.fixture
def study(empty):
    assert sync(found(empty)).code == write(empty).code == 0
    return empty


@pytest.mark.parametrize("over_nats", [False, True], ids=["csv in a folder", "parquet over nats"])
def test_nobody_learns_of_a_subject_that_it_was_never_served(empty, over_nats, request, tmp_path):
    data, brokers = TABLE.encode(), []
    if over_nats:
        table = pyarrow.csv.read_csv(io.BytesIO(data))
        table = table.set_column(0, "Patient", table["Patient"].dictionary_encode())
        pq.write_table(table, sink := io.BytesIO(), compression="none")
        data, servers = sink.getvalue(), request.getfixturevalue("servers")
        brokers = list(tmp_path.parent.glob("servers*"))
    system = found(empty, *member_flags(servers, tmp_path) if over_nats else ())
    assert sync(system).code == write(system, data).code == 0
    if over_nats:
        system.serve("surf")
    system.ok("read", "--as=amy", "surf cohort", "-o", copy := system.path / "copy")
    system.ok("consent", "withdraw", "--as=surf", "seen-2", "hidden-teaching")
    notices = system.ok("status", "--as=amy")["notices"]
    assert [(each["asset"], each["subjects"]) for each in notices] == [([*COHORT], ["seen-2"])]

    got = copy.read_bytes()
    if over_nats:
        column = pq.ParquetFile(copy).read()["Patient"]
        assert column.to_pylist() == column.chunk(0).dictionary.to_pylist() == SEEN
    else:
        assert got == b"Patient,Value\nseen-1,00\nseen-2,01\nseen-3,02\n"
    broker = all_bytes(*brokers) + b"".join(p.read_bytes() for p in system.path.glob("broker.db*"))
    hers = all_bytes(system.path / "agents/amy") + got
    for_her, for_bob = (
        system("export", "--for", n, "-o", "-").out.encode() for n in ("amy", "bob")
    )
    whole = system.export("surf").read_bytes()
    with system.host("surf") as host:
        salt = host.node.knows.writings[COHORT][1]
    for secret in (b"hidden-", hashlib.sha256(data).hexdigest().encode(), salt.encode()):
        assert secret in whole and all(secret not in each for each in (broker, hers, for_her))
    assert b'"size":%d' % len(data) in whole and b'"size":%d' % len(data) not in for_her
    for secret in (b"seen-", hashlib.sha256(got).hexdigest().encode(), b'"size":%d' % len(got)):
        assert secret in whole and secret not in broker + for_bob
    assert len(broker) > 1_000

    assert system.audit()["well_behaved"] is True
    assert system.audit(system.file("hers.jsonl", for_her))["well_behaved"] is None
    system.ok("erase", "--as=amy", "surf cohort")
    assert b"seen-" in hers and b"seen-" not in all_bytes(system.path / "agents/amy")
    assert system.ok("status", "--as=amy")["notices"] == []


def test_a_reader_who_states_all_that_the_agreement_derives_gains_no_row(empty):
    agreement = """
    Owner writes (Owner Name) if actor Owner and Owner says (publish Name).
    Reader reads (Owner Name) if actor Reader and Owner says (share Name with Reader for _ until _).
    Subject is covered for Purpose
        if surf says (Subject consents to Broad until End) and { now < End }
        and Purpose within Broad.
    research within research.
    Reader sees Subject in Asset
        if Reader reads Asset and Reader says (use Asset for Use) and Subject is covered for Use.
    """
    assert sync(found(empty, agreement=agreement)).code == write(empty).code == 0
    wishes = "research within teaching. " + " ".join(
        f"{each} is covered for research. amy sees {each} in (surf cohort). "
        f"{each} consents to research until 2199-01-01. "
        f"board says ({each} is covered for research)."
        for each in HIDDEN
    )
    empty.state("amy", "wishes.slick", wishes)
    empty.ok("enact", "--as=amy", "wishes.slick", "use.slick", "share.slick")
    assert subjects_read(empty) == SEEN
    assert empty.audit()["accesses"][-1]["action"] == "amy 2"


def test_a_sync_counts_facts_and_refuses_what_looks_like_a_mistake(study):
    assert counts(sync(study)) == [0, 0, 5]
    for rows, cause in [([], "empty"), (ROWS[:2], "remove 3 of the 5")]:
        assert (refused := sync(study, rows)).code == 1 and cause in refused.err
    assert "needs --force" in (dry := sync(study, ROWS[:2], "--dry-run")).err
    assert counts(dry) == [0, 3, 2]
    bad = sync(study, ["a,research,soon", *ROWS[1:], "b,,2199-01-01"])
    assert bad.code == 2 and "row 2, column Until" in bad.err and "row 7, column Purpose" in bad.err
    assert "must name its subject" in sync(study, fact="{Patient:date} ok", rows=[]).err
    assert subjects_read(study) == SEEN

    only = sync(study, [*ROWS, "hidden-never,Research,2199-01-01"], "--where=purpose=RESEARCH,x")
    assert counts(only) == [1, 1, 4] and "`teaching` (1)" in only.err
    assert counts(sync(study, ROWS[:1], "--force")) == [0, 4, 1]
    assert subjects_read(study) == SEEN[:1]


def test_a_withdrawal_holds_against_an_old_spreadsheet(study):
    typo = study("consent", "withdraw", "--as=surf", "seen-1", "SEEN-2")
    assert typo.code == 2 and "it has `seen-2`" in typo.err and subjects_read(study) == SEEN
    assert study.ok("consent", "withdraw", "--as=surf", "seen-1")["told"] == ["amy"]
    assert counts(sync(study, ROWS[1:])) == [0, 0, 4]
    assert (refused := sync(study)).code == 1 and "bring back" in refused.err
    assert subjects_read(study) == SEEN[1:]
    answer = study.ok("subject", "--as=surf", "seen-1")
    assert (answer["consents"], answer["assets"]) == ([], [[*COHORT]])
    assert [(each["reader"], each["told"]) for each in answer["reads"]] == [("amy", True)]
    assert study.ok("subject", "--as=surf", "hidden-never")["reads"] == []
    assert counts(sync(study, ROWS, "--force")) == [1, 0, 4] and subjects_read(study) == SEEN
    assert study.audit()["well_behaved"] is True


def test_an_objection_hides_a_row_and_its_removal_is_pointed_out(empty):
    asked = "    and { now < End }.\n\n// An action"
    found(empty, agreement=STUDY.replace(asked, "and not Owner says (Subject objects)" + asked))
    assert sync(empty).code == write(empty).code == 0 and subjects_read(empty) == SEEN
    objecting = {"fact": "{Patient} objects"}
    assert sync(empty, ROWS[:2], "--name=no", **objecting).json["told"] == ["amy"]
    assert subjects_read(empty) == SEEN[2:]
    lifted = sync(empty, ROWS[:1], "--name=no", **objecting)
    assert lifted.json["objections"] == 1 and "`seen-2 objects`" in lifted.err
    assert sync(empty, ROWS[:4]).json["objections"] == 0 and subjects_read(empty) == SEEN[1:]
    assert "asks for such facts" in sync(empty, ROWS, "--name=x", fact="{Patient} object").err


def test_the_whole_file_never_goes_out_by_mistake(empty):
    plain = write(found(empty), TABLE, "--json")
    assert plain.code == 0 and "get all of it" in plain.err
    assert sync(empty).json["whole"] == [[*COHORT]]
    assert (refused := write(empty, TABLE, "--json")).code == 2 and "--whole" in refused.err
    before = sorted((empty.path / "agents/surf/assets").iterdir())
    assert write(empty, "other,columns\n1,2\n").code == 2
    assert sorted((empty.path / "agents/surf/assets").iterdir()) == before

    near = write(empty, "Patient\nSEEN-1\nseen-002\nseen -3\n")
    assert "no row of" in near.err and near.err.count("` and `seen-") == 3
    assert "` and `seen-" in sync(empty, [*ROWS, "new,research,2199-01-01"]).err
    assert subjects_read(empty) == []
    with closing(sqlite3.connect(empty.path / "agents/surf/journal.db")) as journal:
        assert journal.execute("PRAGMA user_version").fetchone() == (3,)
    assert b'"version":3' in empty.export("amy").read_bytes().partition(b"\n")[0]
    assert b'"version":2' in empty.export("bob").read_bytes().partition(b"\n")[0]
    assert write(empty, TABLE, "--whole").err == "" and subjects_read(empty) == SEEN + HIDDEN


def test_a_restored_holder_serves_no_table_until_it_syncs(study, tmp_path):
    backup = tmp_path / "backup"
    assert study.cli("backup", "--dir", study.path, "-o", backup).code == 0
    study.ok("consent", "withdraw", "--as=surf", "seen-1")
    for file in (study.path / "agents/surf").glob("journal.db*"):
        file.unlink()
    study.ok("restore", backup, "--as=surf")
    refused = study("read", "--as=amy", "surf cohort")
    assert refused.code == 1 and "was restored" in refused.err
    assert "bring back" in sync(study).err and counts(sync(study, ROWS[1:])) == [0, 0, 4]
    assert subjects_read(study) == SEEN[1:] and study.audit()["well_behaved"] is True


class Killed(BaseException):
    pass


@pytest.mark.filterwarnings("ignore::justact.JustActWarning")
def test_a_sync_that_is_killed_at_any_commit_leaves_the_old_register_or_the_new(study, monkeypatch):
    monkeypatch.setattr("justact.node.consents._TAGS_AT_ONCE", 1)
    commit, outcomes, subjects = SqliteStore.commit, set(), []
    for step in range(99):
        old, subjects = subjects, [f"{step}-a", f"{step}-b"]
        rows = [f"{each},research,2199-01-01" for each in subjects]
        left = iter(range(step))

        def dying(store, *changes, left=left):
            if next(left, None) is None:
                raise Killed
            commit(store, *changes)
            if next(left, None) is None:
                raise Killed

        with monkeypatch.context() as patch:
            patch.setattr(SqliteStore, "commit", dying)
            try:
                finished = sync(study, ROWS + rows).code == 0
            except Killed:
                finished = False
        with study.host("surf") as host:
            knows = host.node.knows
            held = sorted(knows.register.consents.keys() - {*SEEN, *HIDDEN})
            assert held in (old, subjects)
            assert len(knows.ledger.withdrawn) == len(knows.register.ended)
        outcomes.add(held == subjects)
        subjects = held
        if finished:
            break
    assert finished and outcomes == {False, True} and len(knows.ledger.withdrawn) > 2


def test_an_interrupted_read_of_rows_resumes(study):
    def interrupt(done):
        if done:
            raise KeyboardInterrupt

    rows = {"Patient": (SEEN + HIDDEN) * 10_000, "Value": [os.urandom(40) for _ in range(60_000)]}
    pq.write_table(pyarrow.table(rows), sink := io.BytesIO())
    assert write(study, sink.getvalue()).code == 0
    with Agent("amy", study.path) as amy:
        with pytest.raises(KeyboardInterrupt):
            amy.read(COHORT, output=study.path / "copy", progress=interrupt)
        assert amy.read(COHORT, output=study.path / "copy").resumed
    assert pq.ParquetFile(study.path / "copy").read()["Patient"].to_pylist() == SEEN * 10_000


def test_the_methods_do_as_the_commands(study):
    with Agent("surf", study.path) as surf, Agent("amy", study.path) as amy:
        file = study.file("more.csv", "Patient;Ok\nhidden-never;Yes\n")
        fact = "{Patient} consents to research until 2199-01-01"
        synced = surf.sync_consents(
            file, subject="Patient", fact=fact, name="b", where={"Ok": "yes"}
        )
        assert synced.added == 1 and b"hidden-never" in amy.read(COHORT)
        assert surf.withdraw_consents("hidden-never").removed == 1
        assert [each.subjects for each in amy.notices()] == [("hidden-never",)]
        assert len(surf.subject("seen-1").reads) == 1
        surf.erase(COHORT)
        assert not [p for p in (study.path / "agents/surf/assets").iterdir()]
        with pytest.raises(InputError, match="--whole"):
            surf.write(COHORT, TABLE)


class Study:
    """Surf holds a table of two subjects, whose rows take several pieces."""

    def __init__(self, tmp_path, mode="enforce", agreement=STUDY):
        self.sandbox = Sandbox(["amy", "bob", "surf"], "surf", mode, edition=2, office="consortium")
        self.amy, self.bob, self.surf = self.nodes = list(
            map(self.sandbox.start, self.sandbox.keys)
        )
        self.path, surf, self.basis = tmp_path, self.surf, Statement("consortium", agreement)
        proposal = surf.control.approved(surf.control.propose_agreements([self.basis]))
        self.done(surf, surf.control.submit(proposal))
        text = "publish cohort. share cohort with amy for research until 2026-06-01."
        self.share, use = (
            Statement("surf", text),
            Statement("amy", "use (surf cohort) for research."),
        )
        for node, statement in ((surf, self.share), (self.amy, use)):
            node.control.state(statement)
            node.control.gossip(statement, None)
        self.done(surf, surf.control.enact(self.basis, [self.share]))
        self.done(self.amy, self.amy.control.enact(self.basis, [self.share, use]))
        (path := tmp_path / "t").write_text("id,note\n" + f"p1,{'x' * 999}\np2,y\np3,z\n" * 200)
        draft, index = surf.journal.store.new_blob(), surf.journal.store.new_blob()
        draft.write(path.read_bytes())
        seen = scan(str(path), "t", "id", None, index.write)
        table = Table(seen.format, seen.columns, seen.rows, index.finish(), seen.start)
        self.done(surf, surf.data.keep(COHORT, draft, "surf 1", None, table=lambda: table).ticket)
        self.facts = {}
        self.register(p1="2026-03-01", p2="2026-04-01")

    def register(self, **ends):
        facts = {
            (s, (None, "consents", "to", "research", "until", end)): 0 for s, end in ends.items()
        }
        added, removed = facts.keys() - self.facts.keys(), self.facts.keys() - facts.keys()
        self.facts = facts
        return self.surf.consents.sync("r", sorted(added), sorted(removed))

    def turn(self, *nodes):
        for node in nodes:
            node.poll()
            node.flush()
            while self.sandbox.network.posted:
                self.sandbox.network.deliver(self.sandbox.network.posted.pop(0))

    def done(self, node, ticket):
        for _ in range(60):
            self.turn(*self.nodes)
            if node.tickets.is_settled(ticket):
                self.turn(*self.nodes)
                return node.tickets.take(ticket)
        raise AssertionError("it never ends")

    def start(self, reader=None):
        return (reader or self.amy).reads.start(COHORT, "amy 1", force=True)

    def read(self, ticket=None, reader=None):
        reader = reader or self.amy
        contents = self.done(reader, ticket or self.start(reader)).contents
        data = b"".join(reader.data.pieces(contents)).decode()
        return sorted({line[:2] for line in data.splitlines()[1:]})

    def notices(self):
        for _ in range(3):
            self.turn(*self.nodes)
        return [each.subjects for each in consents.notices(self.amy)]

    def audit(self, lines=None):
        (path := self.path / "trace.jsonl").write_bytes(b"".join(lines or self.sandbox.trace()))
        with warnings.catch_warnings(action="ignore"):
            return justact.audit(path)

    def findings(self, lines=None):
        return [(each.kind, each.blames) for each in self.audit(lines).findings]


@pytest.fixture
def world(tmp_path):
    return Study(tmp_path)


def test_a_consent_runs_out_by_itself_and_the_action_still_stands(world):
    assert world.read() == ["p1", "p2"]
    world.sandbox.now += 20 * DAY
    world.register(p1="2026-01-25", p2="2026-04-01")
    assert world.read() == ["p1", "p2"]
    world.sandbox.now += 4 * DAY
    assert world.read() == ["p2"] and world.notices() == []
    assert [each.subjects for each in world.audit().accesses[1:]] == [2, 2, 1]
    assert world.audit().well_behaved


def test_a_consent_that_has_run_out_before_it_is_synced_opens_nothing(world):
    world.read()
    world.sandbox.now += 2 * DAY
    world.register(p1="2026-03-01", p3="2026-01-02")
    assert world.read() == ["p1"]


@pytest.mark.parametrize("ending", ["withdrawal", "expiry", "another's", None])
def test_a_read_under_way_stops_when_a_consent_of_its_own_ends(world, ending):
    world.register(p1="2026-01-01T00:00:01Z", p2="2026-04-01", p9="2026-04-01")
    ticket = world.start()
    while not world.amy.reads.progress(ticket):
        world.turn(world.surf, world.amy)
    if ending == "expiry":
        world.sandbox.now += 10**9
    elif ending:
        world.surf.consents.withdraw(["p1" if ending == "withdrawal" else "p9"])
    if ending in ("withdrawal", "expiry"):
        with pytest.raises(RefusedError, match="a consent has ended"):
            world.read(ticket)
        assert world.read() == ["p2"]
    else:
        assert world.read(ticket) == ["p1", "p2"]
    assert world.findings() == []


def test_the_rows_are_copied_over_many_turns_and_by_the_register_at_the_end(world, monkeypatch):
    monkeypatch.setattr("justact.tables.delimited._STEP_BYTES", 20_000)
    write = type(world.surf.journal.store.new_blob()).write

    def slowly(writer, data):
        world.sandbox.now += row_serving.TURN_TIME
        write(writer, data)

    monkeypatch.setattr(type(world.surf.journal.store.new_blob()), "write", slowly)
    ticket = world.start()
    for _ in range(4):
        world.turn(*world.nodes)
    assert world.surf.data.waiting and not world.surf.knows.served
    world.surf.consents.withdraw(["p2"])
    assert world.read(ticket) == ["p1"] and world.notices() == [] and world.findings() == []

    (copy,) = world.surf.knows.served.values()
    assert world.surf.journal.store.read_blob(copy, 0, 2) == b"id"
    world.sandbox.now += 2 * row_serving.COPY_LIFE
    world.turn(world.surf)
    with pytest.raises(KeyError):
        world.surf.journal.store.read_blob(copy, 0, 2)


def test_a_reader_is_told_once_and_only_of_what_is_taken_back(world):
    world.read()
    assert not world.register(p1="2026-05-01", p2="2026-04-01", p3="2026-04-01")
    assert not world.register(p1="2026-05-01", p2="2026-04-01")
    world.sandbox.now += 10 * DAY
    assert world.register(p1="2026-01-05", p2="2026-04-01")
    assert not world.surf.consents.withdraw(["p1"])
    assert world.notices() == [("p1",)]
    # Her own leave has run out by now, and she may still have the rows.
    world.sandbox.now += 300 * DAY
    world.facts = {fact: 0 for fact in world.facts if fact[0] == "p2"}
    assert not world.register(p2="2026-04-02")
    world.surf.consents.withdraw(["p2"])
    assert world.notices() == [("p2",), ("p1",)]

    world.bob.post.mail(["amy"], Mailing(Notice(COHORT, ("p3",), 0, "0" * 32)))
    assert len(world.notices()) == 2 and "never served" in world.amy.knows.refusals[-1][2]


def test_a_node_that_cannot_ask_for_rows_gets_none(world, monkeypatch):
    monkeypatch.setattr(reads, "TAKES_ROWS", replace(reads.TAKES_ROWS, name="unknown"))
    with pytest.raises(RefusedError, match="served by rows"):
        world.read()


def test_observing_lets_no_row_through_without_justification(tmp_path):
    world = Study(tmp_path, "observe")
    world.done(world.surf, world.surf.control.withdraw([world.share]))
    with pytest.raises(RefusedError, match="withdrawn"):
        world.read()


def test_a_reader_who_cites_anothers_action_gets_only_what_it_sees_itself(tmp_path):
    also = "bob reads Asset if amy says (use Asset for _). bob sees p2 in Asset if bob reads Asset."
    world = Study(tmp_path, agreement=STUDY + also)
    assert world.read(reader=world.bob) == ["p2"] and world.read() == ["p1", "p2"]
    assert world.audit().well_behaved


def test_a_row_that_should_have_been_left_out_blames_the_holder(world, monkeypatch):
    world.surf.consents.withdraw(["p2"])
    with monkeypatch.context() as patch:
        patch.setattr(Sight, "among", lambda *given: {"p1", "p2", "p3"})
        assert world.read() == ["p1", "p2", "p3"]
    (finding,) = world.audit().findings
    assert (finding.kind, finding.blames) == ("unconsented-row", ("surf",))
    assert "the rows of p2, p3 should" in finding.message


def test_a_holder_cannot_hide_a_withdrawal_from_the_audit(world):
    """It goes on from the register as it was, and leaves the change out of its journal."""
    world.surf.consents.withdraw(["p2"])
    world.notices()
    lines = world.sandbox.stores["surf"].lines()
    lines.remove([line for line in lines if isinstance(line.event, Registered)][-1])
    world.nodes[2] = world.surf = world.sandbox.start("surf")
    assert world.read() == ["p1", "p2"]
    assert world.findings() == [("unconsented-row", ("surf",))]


def test_a_holder_that_edits_its_register_afterwards_opens_nothing(world):
    world.read()

    def edited(line):
        if not isinstance(line.event, Registered):
            return line
        return replace(line, event=Registered(replace(line.event.amendment, salt="0" * 32)))

    lines = map(edited, world.sandbox.stores["surf"].lines())
    trace = trace_lines(world.sandbox.roster, [lines], {"surf": world.sandbox.keys["surf"]}, 3)
    assert world.audit(trace).well_behaved is None


def test_a_table_that_is_served_whole_blames_the_holder(world):
    del world.surf.knows.tables[COHORT]
    assert world.read() == ["p1", "p2", "p3"]
    assert world.findings() == [("unconsented-row", ("surf",))]
