"""What must hold after a fault run: by the scripts' notes, by the audit, and by the spec.

The run is made with `python -O`, so nothing here may rely on `assert`.
"""

import sys
from collections import Counter
from contextlib import ExitStack
from unittest.mock import patch

from justact.auditing.recheck.dialect import SlickDialect
from justact.auditing.traces import audit
from justact.core import documents
from justact.core.spec_terms import spec_message
from justact.hosts.restored_agents import Traces
from justact.trace import records
from justact.trace.redaction import copies_in
from justact_proofs.machines.histories import first_impossible, updates_of
from justact_spec.ledger import accesses, entries, history, verdicts
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from tests.hosts.fault_script import ARCHIVE, VISITOR, WORKERS


class Timeless(SlickDialect):
    """No rule of the run has `now`, so the spec's slow evaluation of a payload is needed once."""

    def at(self, bounds, now):
        return super().at(bounds, 0)

    def possible(self, bounds, now, payload):
        return super().possible(bounds, 0, payload)


SLICK = Timeless()


def require(holds, claim):
    if not holds:
        raise SystemExit(f"FAILED: {claim}")


def of_kind(notes, kind):
    return {(name, *fields) for name, found, *fields in notes if found == kind}


def check_reads(notes, report):
    """Time is the machine's, so this rests on no position that a node has signed."""
    acknowledged = {}
    # A script that runs again tells of it again, later.
    for _, number, reader, time in of_kind(notes, "withdrawn"):
        acknowledged[reader, number] = min(time, acknowledged.get((reader, number), time))
    ends, reads = {}, of_kind(notes, "read")
    claim = "no access is served after a withdrawal that was acknowledged before the request"
    # If a crash loses an answer, the read is asked again, maybe after the next amendment.
    withdrawn = {read[:3] for read in reads if "was withdrawn" in read[-1]}
    for reader, number, which, action, asked, outcome in reads:
        ends[action] = acknowledged[reader, number]
        # The archive may have lost its last write in a restore, and must then refuse.
        if f"{ARCHIVE} was restored, and may have lost a later write" in outcome:
            require(which != "late" and asked < ends[action], f"the withdrawal is why: {outcome}")
        elif which == "late" or ends[action] < asked:
            require("no longer stands" in outcome, f"{claim}: {action} was {outcome}")
            require((reader, number, which) in withdrawn, f"the withdrawal is why: {outcome}")
        elif which == "first" or "was withdrawn" not in outcome:
            require(outcome == "served", f"a read is served until then: {outcome}")
    # A holder may have served what never reached the reader.
    for access in report.accesses:
        if isinstance(receipt := access.event.proof, documents.Receipt):
            request = receipt.request
            require(request.mark.time < ends[request.action], f"{claim}: {access.event.place}")
    late = {(reader, n): outcome for reader, n, which, *_, outcome in reads if which == "late"}
    require(all(" from " in outcome for outcome in late.values()), "it is the holder who refuses")
    racing = Counter(outcome == "served" for _, _, which, *_, outcome in reads if which == "racing")
    print(
        f"{len(acknowledged):,} withdrawals; all {len(late):,} later reads were refused, and "
        f"{racing[False]:,} of the {racing.total():,} that raced"
    )


class SpecLedgers:
    """The spec's ledger at each position of a trace. A key is its agent's name."""

    def __init__(self, trace, founding, report):
        self._texts = {}
        self._copies = {}
        self._openings = {a.commitment: a.known.opening for a in report.actions}
        self._positions = {action.name: action.position for action in report.actions}
        proofs = (access.event.proof for access in report.accesses)
        self._writes = {p.commitment: p for p in proofs if isinstance(p, documents.Writing)}
        self.at = [history.founded(self._roster(founding))]
        for line in Traces.lines(trace):
            self._copies |= {copy.tag: copy for copy in copies_in(line.event)}
            if isinstance(line.event, records.Quoted):
                self._texts[line.event.message.digest] = spec_message(
                    line.event.message.statement()
                )
        for line in Traces.lines(trace):
            if isinstance(line.event, records.Logged):
                self.at.append(history.append(SLICK, self.at[-1], self._entry(line.event.entry)))

    def _roster(self, roster):
        members = tuple((name, name) for name in roster.agents)
        return Roster("run", members, roster.administrators, 1, edition=2, office=roster.office)

    def _copy(self, copy):
        message = self._texts[copy.message]
        return Signed(
            message.author, "run", entries.Statement(message, copy.tag, 2, copy.draft is True)
        )

    def _entry(self, entry):
        if isinstance(entry, documents.Change):
            if isinstance(entry, documents.RosterChange):
                proposal = entries.Proposal(entry.serial, self._roster(entry.roster))
            else:
                proposal = entries.Proposal(entry.serial, tuple(map(self._copy, entry.agreements)))
            return entries.Change(
                proposal, tuple(Signed(a, "run", proposal) for a in entry.approvals)
            )
        if isinstance(entry, documents.Withdrawal):
            copies = tuple(self._copy(self._copies[tag]) for tag in entry.tags)
            return Signed(entry.signer, "run", entries.Withdrawal(entry.author, copies))
        mark = entries.Mark(self.at[entry.mark.position].entries, entry.mark.time)
        if isinstance(entry, documents.Write):
            write = self._writes[entry.commitment]
            action = self._positions[write.action]
            deed = entries.Write(
                write.writer, write.nonce, write.effect, action, write.contents, mark
            )
        else:
            opening = self._openings[entry.commitment]
            basis, *extra = map(self._copy, opening.citations)
            opened = entries.Opening(opening.actor, opening.nonce, basis, tuple(extra))
            deed = entries.Enactment(entry.actor, opened, mark)
        return Signed(entry.signer, "run", deed)

    def rewound(self, dialect, ledger, position):
        """As the spec's, which would replay the whole ledger for each question."""
        return self.at[min(position, len(ledger.entries))]


def check_against_the_spec(ledgers, report):
    last = ledgers.at[-1]
    require(not any(each.action.timed for each in report.actions), "no verdict depends on the time")
    enacted = [at for at, signed in last.deeds if isinstance(signed.content, entries.Enactment)]
    require(enacted == [action.position for action in report.actions], "the actions are the spec's")
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if name.startswith("justact_spec.ledger.") and hasattr(module, "rewound"):
                stack.enter_context(patch.object(module, "rewound", ledgers.rewound))
        for action in report.actions:
            rules = (verdicts.was_permitted, verdicts.lapsed)
            due = [rule(SLICK, last, action.position) for rule in rules]
            require(
                [action.permitted, action.lapsed] == due, f"{action.name} has the spec's verdict"
            )
        for access in report.accesses:
            event, then = access.event, ledgers.at[access.position]
            effect = (event.agent, event.effect)
            justified = accesses.justified(SLICK, then, access.cited.position, effect, access.time)
            require(access.justified and justified, f"the access at {event.place} is justified")


def verdicts_in(traces, roster):
    return {action.name: action.permitted for action in audit(traces, roster).actions}


def check_mail(run, alone):
    """Every statement of the run is sent once, by its author. Later sendings only pass it on."""
    addressed, received = {}, {name: set() for name in alone}
    for trace in [*run.earlier, *alone.values()]:
        authors = {}
        for line in Traces.lines(trace):
            event = line.event
            if isinstance(event, records.Quoted):
                authors[event.message.digest] = event.message.author
            elif isinstance(event, records.Sent) and authors[event.message] == line.by:
                addressed.setdefault(event.message, (line.by, event.to or tuple(alone)))
            elif isinstance(event, records.Received) and trace == alone[line.by]:
                message = event.statement.message
                received[line.by] |= {message} if authors[message] != line.by else set()
    assets = {("data", holder): holder for holder in [*WORKERS, ARCHIVE]}
    for name, has in received.items():
        due = {each for each, (by, to) in addressed.items() if name in to and name != by}
        require(has >= due, f"{name} has all that it was sent: {len(due - has)} are missing")
        require(has <= due, f"{name} has nothing else: {len(has - due)} were for others")
        with run.agent(name) as agent:
            known = {each.asset: each.holder for each in agent.status().assets}
        require(known == assets, f"{name} knows where each asset is: {known}")
    print(f"Each agent has just what it was sent, of {len(addressed):,} statements")


def check(run, expected):
    """The traces that the archive exported before each restore are audited with the rest."""
    events, notes, agents = [], run.notes(), [*run.roster.agents, VISITOR]
    alone = {name: run.export(name) for name in agents}
    traces = [
        run.export(*(name for name in agents if name not in (ARCHIVE, VISITOR))),
        alone[ARCHIVE],
        alone[VISITOR],
        *run.earlier,
    ]
    report = audit(traces, run.roster, observe=lambda event, _: events.append(event))
    check_reads(notes, report)
    check_mail(run, alone)
    for name in [*WORKERS, ARCHIVE]:
        with run.agent(name) as agent:
            gone = {(name, each.name) for each in agent.status().statements if each.withdrawn}
        lost = {each for each in run.withdrawn if each[0] == name} - gone
        require(not lost, f"what a command withdrew, if killed or cut off, stays withdrawn: {lost}")
    require(not report.findings, f"nobody is blamed, and nothing is found: {report.findings[:3]}")
    require(report.signed and not report.gaps, f"the traces are whole: {report.gaps}")
    found, told = {a.name: a.permitted for a in report.actions}, of_kind(notes, "enacted")
    require(len({note[:3] for note in told}) == len(told) == expected, "a step has one result")
    require(len(found) == expected, "each step is enacted exactly once")
    require({note[3]: note[4] for note in told} == found, "all that was acknowledged stands")
    check_against_the_spec(SpecLedgers(traces[0], run.roster, report), report)
    impossible = first_impossible(updates_of(events, agents))
    require(impossible is None, f"the spec allows {impossible}")
    for name, trace in alone.items():
        own = verdicts_in([trace], run.roster)
        others = sorted(own.items() ^ found.items(), key=str)[:6]
        require(not others, f"an auditor of {name} alone reaches the same verdicts: {others}")
    lapsed = sum(action.lapsed for action in report.actions)
    print(f"{expected:,} enactments ({lapsed:,} lapsed), {len(report.accesses):,} accesses")
