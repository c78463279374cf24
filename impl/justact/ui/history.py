"""An audit together with its events, numbered and linked for browsing."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Literal, TypeAlias

from justact.api.audits import view_on
from justact.auditing.findings import unreadable_statement
from justact.auditing.narrowing import Narrowed, Period
from justact.auditing.report import AuditedAccess, AuditedAction, Report
from justact.auditing.results import Finding
from justact.auditing.text import speakers
from justact.auditing.traces import Progress
from justact.core.statements import Statement
from justact.slick.printer import sorted_facts
from justact.trace import events
from justact.trace.events import Event
from justact.ui.authorship import Authorship
from justact.ui.forks import Observed, branch_starts
from justact_spec.slick.syntax import Fact

Status: TypeAlias = Literal["violation", "undecided", "refused", "ended", "good", "neutral"]
"""`ended` is for what lapsed or was withdrawn, which is nobody's fault."""

STATUS_OF: dict[bool | None, Status] = {True: "good", False: "violation", None: "undecided"}
WORST_FIRST: tuple[Status, ...] = ("violation", "undecided", "refused", "ended", "good", "neutral")

_GOSSIP = (events.Sent, events.Received, events.Opened, events.Saw, events.Offered, events.Forgot)


@dataclass(eq=False, slots=True)
class Entry:
    """An event, its number (from 1), and what the audit made of it."""

    number: int
    event: Event
    subject: AuditedAction | AuditedAccess | None
    findings: Sequence[Finding] = ()
    branch: int = 0
    """From 1, if the traces show several histories."""
    word_of: str | None = None
    """On whose word alone it rests, in a signed trace."""

    @property
    def action(self) -> AuditedAction | None:
        """The action that the event is about, or that it cites."""
        return self.subject.cited if isinstance(self.subject, AuditedAccess) else self.subject

    @property
    def status(self) -> Status:
        if self.findings:
            return "violation"
        if isinstance(self.subject, AuditedAccess):
            return STATUS_OF[self.subject.justified]
        if self.subject and isinstance(self.event, events.Enacted):
            return "ended" if self.subject.lapsed else STATUS_OF[self.subject.permitted]
        if isinstance(self.event, events.Withdrew):
            return "ended"
        return "refused" if isinstance(self.event, events.Refused) else "neutral"

    @property
    def is_gossip(self) -> bool:
        """Whether the event only changes who knows what."""
        return isinstance(self.event, _GOSSIP)


def statements_of(event: Event) -> tuple[Statement, ...]:
    match event:
        case events.Stated() | events.Sent() | events.Received() | events.Forgot():
            return (event.statement,)
        case events.Agreed():
            return event.agreements
        case events.Withdrew():
            return tuple(event.statements)
        case events.Opened():
            return (event.evidence.action.basis, *event.evidence.action.extra)
    return ()


def agents_of(event: Event) -> tuple[str, ...]:
    """The agents who take part in an event, with the one who acts first."""
    names: tuple[str | None, ...]
    match event:
        case events.Agreed():
            names = tuple(statement.author for statement in event.agreements)
        case events.RosterChanged():
            names = event.roster.administrators
        case events.Flaw():
            names = ()
        case events.Sent():
            names = (event.agent, *(event.to or ()))
        case events.Requested():
            names = (event.agent, *event.request.asked)
        case events.Decided():
            names = (event.agent, event.request.reader)
        case events.Leaked():
            names = (event.agent, event.receiver)
        case events.Received():
            names = (event.agent, event.sender)
        case events.Accessed() | events.Offered():
            names = (event.agent, event.holder)
        case events.Refused():
            # An entry of the ledger is refused by all alike, whoever recorded it first.
            names = (event.agent, event.by) if event.backing != "ledger" else ()
        case _:
            names = (event.agent,)
    return tuple(name for name in names if name is not None)


def assets_of(entry: Entry) -> Iterator[Fact]:
    """The asset of an access or an offer, or those in an action's effects."""
    if isinstance(entry.event, events.Accessed | events.Offered | events.Erased):
        yield entry.event.asset
    elif isinstance(entry.event, events.Requested | events.Decided):
        yield entry.event.request.asset
    elif entry.action and isinstance(entry.event, events.Enacted):
        yield from (effect[2] for effect in entry.action.effects)


class History:
    """An audit's report, with its events as entries.

    `roster_given` says whether the keys were checked against a roster from elsewhere.

    `at` is the time until which the auditor asserts that the traces are current.

    `view` says which part of it is to be `shown`.
    """

    def __init__(
        self,
        traces: Sequence[str],
        report: Report,
        entries: list[Entry],
        roster_given: bool,
        at: int | None = None,
        view: Narrowed | None = None,
    ) -> None:
        self.traces = ["<stdin>" if path == "-" else path for path in traces]
        self.report = report
        self.entries = entries
        self.roster_given = roster_given
        self.at = at
        self.view = view or Narrowed(report)
        # Actions and accesses are mutable and cannot be hashed, so they go by identity.
        self._entry_of: dict[int, Entry] = {}
        self._accesses: dict[int, list[Entry]] = {}
        for entry in entries:
            if isinstance(entry.event, events.Enacted | events.Accessed):
                self._entry_of[id(entry.subject)] = entry
            if isinstance(entry.event, events.Accessed):
                self._accesses.setdefault(id(entry.action), []).append(entry)

    @cached_property
    def shown(self) -> "History":
        """The part that is asked for. Its entries keep their numbers, and it has no verdict."""
        view = self.view
        if view.is_whole:
            return self
        entries = [entry for entry in self.entries if _is_shown(entry, view)]
        part = History(self.traces, view.shown, entries, self.roster_given, self.at, view)
        part.authorship, part.branches = self.authorship, self.branches
        return part

    def entry_of(self, subject: AuditedAction | AuditedAccess) -> Entry:
        return self._entry_of[id(subject)]

    def accesses_citing(self, action: AuditedAction) -> Sequence[Entry]:
        return self._accesses.get(id(action), ())

    def why_no_longer_stands(self, action: AuditedAction) -> str | None:
        """Why it no longer stands, without the advice to its actor."""
        return action.ending.cause if action.ending else None

    @cached_property
    def no_longer_standing(self) -> list[Entry]:
        return [
            self.entry_of(action)
            for action in self.report.actions
            if self.why_no_longer_stands(action)
        ]

    def ended_by(self, withdrawal: Entry) -> list[Entry]:
        """The actions that no longer stand, and carry a copy that this entry takes back."""
        event = withdrawal.event
        assert isinstance(event, events.Withdrew)
        found = (self._no_longer_standing_by_tag.get((event.agent, tag), ()) for tag in event.tags)
        entries = {entry: None for each in found for entry in each}
        return [entry for entry in entries if entry.branch == withdrawal.branch]

    @cached_property
    def _no_longer_standing_by_tag(self) -> dict[tuple[str, str], list[Entry]]:
        found = defaultdict(list)
        for entry in self.no_longer_standing:
            known = entry.action.known if entry.action else None
            for citation, statement in known.carried() if known else ():
                found[statement.author, citation.tag].append(entry)
        return found

    @cached_property
    def authorship(self) -> Authorship:
        return Authorship([entry.event for entry in self.entries], self.report.system is not None)

    @cached_property
    def violations(self) -> list[tuple[Entry, Finding]]:
        return [(entry, finding) for entry in self.entries for finding in entry.findings]

    @cached_property
    def branches(self) -> int:
        """How many histories there are, or 0 without a fork."""
        return max((entry.branch for entry in self.entries), default=0)

    @cached_property
    def agents(self) -> list[str]:
        named = {agent for entry in self.entries for agent in agents_of(entry.event)}
        whole = self.report is self.view.whole
        return sorted(named.union(self.report.witnesses if whole else ()) - self.report.offices)

    @cached_property
    def assets(self) -> list[Fact]:
        return sorted_facts({asset for entry in self.entries for asset in assets_of(entry)})


def _is_shown(entry: Entry, view: Narrowed) -> bool:
    if entry.findings:
        return any(map(view.has_finding, entry.findings))
    if isinstance(entry.subject, AuditedAccess):
        return view.has_access(entry.subject)
    if entry.subject:
        return view.has_action(entry.subject)
    match event := entry.event:
        case events.Agreed() | events.RosterChanged():
            return True
        case events.Refused():
            return view.has_refusal(event)
        case events.Withdrew():
            return view.has_withdrawal(event)
        case events.Requested():
            return view.has_request(event.request)
        case events.Decided():
            return view.has_request(event.request, [event.decision])
        case events.Stated():
            return view.has_statement(event.statement)
        case events.Erased():
            return (not view.assets or event.asset in view.assets) and view.has_agent(event.agent)
    return not (entry.is_gossip or view.assets) and view.has_agent(*agents_of(event))


def _sole_witness(event: Event, subject: AuditedAction | AuditedAccess | None) -> str | None:
    match event:
        case events.Refused():
            return event.by if event.backing == "word" else None
        case events.Accessed() if isinstance(subject, AuditedAccess):
            return subject.word_of if event.agent != event.holder else None
        case events.Crashed() | events.Restarted() | events.Erased():
            return event.agent
    return event.agent if isinstance(event, _GOSSIP) else None


def _entries(observed: Sequence[Observed], report: Report) -> Iterator[Entry]:
    """Each finding goes with exactly one entry.

    An unreadable message gets an entry of its own, or it would seem its receiver's fault. So does
    a broken duty, at the end, since its action was permitted.
    """
    of_subjects: defaultdict[int, list[Finding]] = defaultdict(list)
    of_places: defaultdict[tuple[str, str], deque[Finding]] = defaultdict(deque)
    for finding in report.findings:
        if about := finding.access or (finding.kind == "prohibited-action" and finding.enactment):
            of_subjects[id(about)].append(finding)
        else:
            words = "" if finding.kind == "leak" else finding.message
            of_places[finding.place, words].append(finding)
    numbers, starts, speaker = count(1), branch_starts(observed), speakers(report)

    def alone(finding: Finding) -> Entry:
        flaw = events.Flaw(finding.place, finding.kind, finding.message)
        return Entry(next(numbers), flaw, None, [finding])

    for index, (event, subject) in enumerate(observed):
        if isinstance(event, events.Flaw):
            # A later branch repeats the flaws of the lines that it shares.
            if waiting := of_places.get((event.place, event.message)):
                yield alone(waiting.popleft())
            continue
        judged = isinstance(event, events.Enacted | events.Accessed)
        found = of_subjects.get(id(subject), ()) if judged else ()
        if isinstance(event, events.Leaked) and (waiting := of_places.get((event.place, ""))):
            found = [waiting.popleft()]
        branch = 1 + bisect_right(starts, index) if starts else 0
        witness = _sole_witness(event, subject) if report.system else None
        word_of = witness and speaker(event.place, witness)
        yield Entry(next(numbers), event, subject, found, branch, word_of)
        carrier = event.evidence.action.actor if isinstance(event, events.Opened) else None
        for statement in statements_of(event):
            for each in (None, carrier) if statement.problem else ():
                message = unreadable_statement(event.place, statement, each).message
                if waiting := of_places.get((event.place, message)):
                    yield alone(waiting.popleft())
    yield from (alone(finding) for waiting in of_places.values() for finding in waiting)


def load(
    traces: Sequence[str],
    roster: str | None = None,
    progress: Progress | None = None,
    at: int | None = None,
    assets: Iterable[Fact] = (),
    agents: Sequence[str] = (),
    period: Period | None = None,
) -> History:
    """Audit traces, and keep their events."""
    observed: list[Observed] = []
    view = view_on(
        traces, roster, assets, agents, progress, at, period, lambda *seen: observed.append(seen)
    )
    entries = list(_entries(observed, view.whole))
    return History(traces, view.whole, entries, roster is not None, at, view)
