"""Ways in which a member tried to have another blamed, to hide a deed, or to get away with one."""

import pytest
from msgspec.structs import replace

from justact.auditing.evidence import EvidenceFinder
from justact.auditing.recheck.run import recheck, signed_questions
from justact.auditing.traces import audit_texts
from justact.core.documents import Junk, Mark, Receipt, Text, Withdrawal
from justact.core.standing import SKEW
from justact.core.statements import Statement
from justact.errors import RefusedError
from justact.node.letters import Fetch, News
from justact.trace import records
from justact.trace.excerpts import evidence_lines
from justact.trace.format import Lines
from justact.trace.records import Line
from justact_proofs.machines.disputes import sealed
from justact_proofs.machines.parties import AGENTS, RULES, Parties

CONSENT = Statement("lab", "consent.", "consent")


class World(Parties):
    """The lab has consented and holds the data. Everyone has an action that rests on that."""

    def __init__(self, edition=2, enforcing=True):
        super().__init__(edition, enforcing)
        self.amy, self.lab, self.dan, self.eve = self.nodes.values()
        self.act("agree", "amy")
        self.settle()
        self.lab.control.state(CONSENT)
        self.lab.control.gossip(CONSENT, None)
        self.settle()
        for name in AGENTS:
            self.do("enact", name)
        self.do("write", "lab")

    def do(self, deed, name):
        getattr(self, deed)(self.nodes[name])
        self.settle()

    def fetch(self, reader, holder):
        ticket = reader.reads.start("data", f"{reader.name} 1", holder.name)
        self.settle()
        return reader.tickets.take(ticket)

    def audit(self, *traces):
        """Of nodes' true traces, or of pairs of a node and what it seals, under either order."""
        pairs = [each if isinstance(each, tuple) else (each, journal(each)) for each in traces]
        files = [sealed(node, lines, f"{at}") for at, (node, lines) in enumerate(pairs)]
        report = audit_texts(files, self.sandbox.roster)
        assert audit_texts(files[::-1] * 2, self.sandbox.roster).as_json() == report.as_json()
        assert recheck(signed_questions(report, files, None), 600).differences == ()
        for finding in [finding for finding in report.findings if finding.blames]:
            lines, _ = EvidenceFinder(files, report.system).evidence(finding)
            alone = audit_texts([Lines("it", list(enumerate(lines, 1)))], self.sandbox.roster)
            assert (finding.kind, finding.blames) in blame(alone)
        return report


def journal(node):
    return list(node.journal.store.lines())


def last(node, kind):
    return [line for line in journal(node) if isinstance(line.event, kind)][-1]


def without(node, kind):
    return [line for line in journal(node) if not isinstance(line.event, kind)]


def blame(report):
    return {(finding.kind, finding.blames) for finding in report.findings}


def reads(report):
    return [(a.event.agent, a.justified) for a in report.accesses if a.event.verb == "reads"]


def send(node, copy):
    text = Text.of(node.knows.texts[copy.message])
    node.post.send(["amy"], News(copy, True), (text,), durable=True)


def test_a_receipt_above_its_readers_key_does_not_hide_the_read():
    world = World()
    world.do("rotate", "dan")
    world.fetch(world.dan, world.lab)
    moved = [last(world.dan, records.Answered), *without(world.dan, records.Answered)]
    for traces in ([world.lab, (world.dan, moved)], [(world.dan, moved)]):
        report = world.audit(*traces)
        assert (reads(report), report.findings) == ([("dan", True)], [])


def test_a_text_after_its_use_is_the_same_fault_in_a_trace_given_twice():
    world = World()
    text = last(world.dan, records.Quoted)
    late = [*(line for line in journal(world.dan) if line != text), text]
    assert blame(world.audit((world.dan, late))) == {("tampering", ("dan",))}


def test_a_node_does_not_renew_a_request_that_is_no_longer_justified():
    world = World(enforcing=False)
    ticket = world.amy.reads.start("data", "amy 1", "lab")
    world.amy.flush()
    world.sandbox.network.posted.clear()
    world.do("withdraw", "lab")
    world.sandbox.now += SKEW
    world.amy.reads.retry()
    world.settle()
    assert world.audit(world.amy, world.lab).findings == []
    with pytest.raises(RefusedError, match="withdrawn"):
        world.amy.tickets.take(ticket)


def test_gossip_does_not_make_a_node_record_a_revoked_copy():
    world, word = World(), Statement("dan", "a word.")
    for _ in range(2):
        world.dan.control.state(word)
        world.dan.control.gossip(word, ["amy"])
        world.settle()
        world.do("rotate", "dan")
    world.change_roster(revoked=(world.dan.identity.keys[1].public.sign,))
    world.settle()
    send(world.dan, world.dan.knows.copies[word][0])
    world.settle()
    assert world.amy.knows.view[word].public
    assert world.audit(world.amy).findings == []


def test_gossip_does_not_make_a_node_record_an_unagreed_word_of_the_office():
    world, word = World(), Statement("eve", "a word.")
    world.eve.control.state(word)
    world.eve.control.gossip(word, ["amy", "dan"])
    world.settle()
    world.do("remove", "eve")
    send(world.dan, world.dan.knows.copies[word][0])
    world.settle()
    assert "never agreed" in last(world.amy, records.Refused).event.reason
    assert world.audit(world.amy).findings == []


def test_other_contents_under_a_receipt_that_names_no_write():
    world = World()
    world.do("write", "dan")
    world.dan.knows.writings.clear()
    with pytest.raises(RefusedError, match="names no write"):
        world.fetch(world.amy, world.dan)
    assert blame(world.audit(world.amy)) == {("false-receipt", ("dan",))}


def test_what_was_written_before_an_upgrade_needs_no_write():
    world = World(edition=1)
    world.do("upgrade", "amy")
    assert world.fetch(world.amy, world.lab).contents
    assert world.audit(world.amy, world.lab).well_behaved


@pytest.mark.parametrize("backdated", [False, True])
def test_an_unjustified_write_that_only_a_receipt_shows(backdated):
    world, own = World(), Statement("amy", "consent.")
    dan, before = world.dan, world.dan.identity.mark()
    world.amy.control.state(own)
    world.amy.control.enact(RULES, [own])
    world.do("withdraw", "lab")
    dan.knows.actions["dan 1"].__dict__["refusal"] = lambda *_: None
    if backdated:
        dan.identity.mark = lambda: before
    dan.data.write("data", [b"rows"], "dan 1", [])
    world.settle()
    vars(dan.identity).pop("mark", None)
    world.amy.reads.start("data", "amy 2", "dan")
    world.settle()
    assert blame(world.audit(world.amy)) == {
        ("false-receipt", ("dan",)),
        ("unjustified-access", () if backdated else ("dan",)),
    }


def test_hearsay_of_a_write_does_not_displace_its_contents():
    world = World()
    wrote = last(world.lab, records.Wrote).event
    offer = records.Offered("data", "lab", "lab 1", wrote.write)
    entries = [
        replace(x, clock=0) for x in journal(world.dan) if isinstance(x.event, records.Logged)
    ]
    hidden = [replace(x, clock=2**40) if x.event == wrote else x for x in journal(world.lab)]
    hidden = [x for x in hidden if not isinstance(x.event, records.Opened)]
    report = world.audit((world.lab, hidden), (world.dan, [*entries, Line("dan", 0, offer)]))
    assert [access.event.sha256 for access in report.accesses] == [wrote.contents.sha256]


def test_a_fork_is_its_signers_fault_even_if_no_two_marks_share_a_position():
    world = World()
    fork = [Line("dan", 0, records.Logged(Junk("0" * 64)))]
    assert world.dan.knows.actions["dan 1"].slot.mark.position > len(fork)
    assert blame(world.audit(world.lab, (world.dan, fork))) == {
        ("fork", ()),
        ("two-histories", ("dan",)),
    }


@pytest.mark.parametrize("action", ["dan 1", "dan 7"])
def test_a_request_before_its_action_blames_the_reader_though_it_is_refused(action):
    world = World()
    world.fetch(world.dan, world.lab)
    request = last(world.dan, records.Answered).event.receipt.request
    mark = Mark(1, world.dan.knows.ledger.heads[1], world.sandbox.now)
    early = world.dan.identity.signed(replace(request, mark=mark, action=action))
    world.dan.post.send(["lab"], Fetch(early, 0), durable=False)
    world.settle()
    report = world.audit(world.lab)
    assert (blame(report), report.signed) == ({("false-request", ("dan",))}, True)


def test_a_holder_cannot_make_a_request_seem_premature():
    world = World()
    world.do("write", "dan")
    world.fetch(world.amy, world.dan)
    request = last(world.dan, records.Answered).event.receipt.request
    mark = Mark(1, world.dan.knows.ledger.heads[1], world.sandbox.now)
    refusal = world.dan.identity.signed(Receipt(request, mark, refusal="too early"))
    lines = [*journal(world.dan), Line("dan", 0, records.Answered(refusal))]
    assert world.audit((world.dan, lines)).findings == []


def test_a_read_in_the_form_of_edition_1_cannot_be_claimed_after_the_upgrade():
    world = World(edition=1)
    world.fetch(world.dan, world.lab)
    world.do("upgrade", "amy")
    world.do("withdraw", "lab")
    late = [*without(world.dan, records.Accessed), last(world.dan, records.Accessed)]
    report = world.audit((world.dan, late))
    assert (reads(report), blame(report)) == ([], {("forgery", ("dan",))})


def test_an_invented_refusal_does_not_displace_the_true_one():
    world = World(edition=1)
    with pytest.raises(RefusedError):
        world.fetch(world.dan, world.amy)
    true = last(world.amy, records.Refused).event
    lines = [*without(world.dan, records.Refused), Line("dan", 0, replace(true, attempt="wave"))]
    report = world.audit(world.amy, (world.dan, [replace(line, clock=0) for line in lines]))
    assert ("read data", "amy") in [(each.attempt, each.by) for each in report.refusals]


def test_a_fork_without_the_withdrawal_makes_nothing_stand_again():
    world = World()
    world.do("withdraw", "lab")
    assert isinstance(last(world.dan, records.Logged).event.entry, Withdrawal)
    junk = [Line("dan", 0, records.Logged(Junk("0" * 64)))] * 2
    report = world.audit(world.lab, (world.dan, [*journal(world.dan)[:-1], *junk]))
    assert [bool(action.ending) for action in report.actions] == [True] * 4


def test_a_receipt_counts_though_its_trace_shows_another_ledger():
    world = World()
    world.do("write", "dan")
    world.do("withdraw", "lab")
    world.dan.data.refusal = lambda *_: None
    world.eve.reads.start("data", "eve 1", "dan", force=True)
    world.settle()
    fork = journal(world.eve)
    fork[fork.index(last(world.eve, records.Logged))] = Line(
        "eve", 0, records.Logged(Junk("0" * 64))
    )
    report = world.audit((world.lab, without(world.lab, records.Opened)), (world.eve, fork))
    assert reads(report) == [("eve", False)]
    assert ("unjustified-access", ("dan", "eve")) in blame(report)


def test_evidence_is_not_displaced_by_a_file_that_ends_alike():
    world = World()
    world.do("withdraw", "lab")
    world.dan.control.enact(RULES, [CONSENT], force=True)
    world.settle()
    kinds = records.Quoted | records.Logged | records.Opened
    true = [line.event for line in journal(world.dan) if isinstance(line.event, kinds)]
    true += [true[0]] * 2
    for filler in [true[0], *(records.Quoted(Text("dan", f"{n}", "")) for n in range(3))]:
        fake = [filler if isinstance(each, records.Opened) else each for each in true]
        texts = [evidence_lines(world.sandbox.roster, each, []) for each in (fake, true)]
        files = [
            Lines(name, list(enumerate(text, 1))) for name, text in zip("ab", texts, strict=True)
        ]
        assert blame(audit_texts(files, world.sandbox.roster)) == {("prohibited-action", ("dan",))}
