"""An audit together with its events, numbered and linked for browsing."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Literal, TypeAlias

from justact.api.audits import report_on
from justact.auditing.findings import unreadable_statement
from justact.auditing.report import AuditedAccess, AuditedAction, Finding, Report
from justact.auditing.traces import Progress
from justact.core.statements import Statement
from justact.slick.printer import sorted_facts
from justact.trace import events
from justact.trace.events import Event
from justact_spec.slick.syntax import Fact

Status: TypeAlias = Literal["violation", "undecided", "refused", "good", "neutral"]
_Observed: TypeAlias = tuple[Event, AuditedAction | AuditedAccess | None]

STATUS_OF: dict[bool | None, Status] = {True: "good", False: "violation", None: "undecided"}
WORST_FIRST: tuple[Status, ...] = ("violation", "undecided", "refused", "good", "neutral")

_GOSSIP = (events.Sent, events.Received, events.Opened, events.Saw, events.Offered, events.Forgot)


@dataclass(eq=False, slots=True)
class Entry:
    """An event, its number (from 1), and what the audit made of it."""

    number: int
    event: Event
    subject: AuditedAction | AuditedAccess | None
    finding: Finding | None

    @property
    def action(self) -> AuditedAction | None:
        """The action that the event is about, or that it cites."""
        return self.subject.cited if isinstance(self.subject, AuditedAccess) else self.subject

    @property
    def status(self) -> Status:
        if self.finding:
            return "violation"
        if isinstance(self.subject, AuditedAccess):
            return STATUS_OF[self.subject.justified]
        if self.subject and isinstance(self.event, events.Enacted):
            return STATUS_OF[self.subject.permitted]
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
        case events.Received():
            names = (event.agent, event.sender)
        case events.Accessed() | events.Offered():
            names = (event.agent, event.holder)
        case events.Refused():
            # An entry of the ledger is refused by all alike, whoever recorded it first.
            names = (event.agent, event.by) if event.agent is not None else ()
        case _:
            names = (event.agent,)
    return tuple(name for name in names if name is not None)


def assets_of(entry: Entry) -> Iterator[Fact]:
    """The asset of an access or an offer, or those in an action's effects."""
    if isinstance(entry.event, events.Accessed | events.Offered):
        yield entry.event.asset
    elif entry.action and isinstance(entry.event, events.Enacted):
        yield from (effect[2] for effect in entry.action.effects)


class History:
    """`roster_given` says whether the keys were checked against a roster from elsewhere."""

    def __init__(
        self, traces: Sequence[str], report: Report, entries: list[Entry], roster_given: bool
    ) -> None:
        self.traces = ["<stdin>" if path == "-" else path for path in traces]
        self.report = report
        self.entries = entries
        self.roster_given = roster_given
        # Actions and accesses are mutable and cannot be hashed, so they go by identity.
        self._entry_of: dict[int, Entry] = {}
        self._accesses: dict[int, list[Entry]] = {}
        for entry in entries:
            if isinstance(entry.event, events.Enacted | events.Accessed):
                self._entry_of[id(entry.subject)] = entry
            if isinstance(entry.event, events.Accessed):
                self._accesses.setdefault(id(entry.action), []).append(entry)

    def entry_of(self, subject: AuditedAction | AuditedAccess) -> Entry:
        return self._entry_of[id(subject)]

    def accesses_citing(self, action: AuditedAction) -> Sequence[Entry]:
        return self._accesses.get(id(action), ())

    @cached_property
    def violations(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.finding]

    @cached_property
    def agents(self) -> list[str]:
        named = {agent for entry in self.entries for agent in agents_of(entry.event)}
        return sorted(named.union(self.report.witnesses))

    @cached_property
    def assets(self) -> list[Fact]:
        return sorted_facts({asset for entry in self.entries for asset in assets_of(entry)})


def _entries(observed: Iterable[_Observed], findings: Iterable[Finding]) -> Iterator[Entry]:
    """An unreadable message gets an entry of its own, or it would seem its receiver's fault."""
    of_subjects: dict[int, Finding] = {}
    of_places: defaultdict[tuple[str, str], deque[Finding]] = defaultdict(deque)
    for finding in findings:
        if subject := finding.access or finding.action:
            of_subjects[id(subject)] = finding
        else:
            of_places[finding.place, finding.message].append(finding)
    numbers = count(1)
    reported: set[Statement] = set()
    for event, subject in observed:
        found = None
        if isinstance(event, events.Flaw):
            waiting = of_places[event.place, event.message]
            found = waiting.popleft() if waiting else None
        elif isinstance(event, events.Enacted | events.Accessed):
            found = of_subjects.get(id(subject))
        yield Entry(next(numbers), event, subject, found)
        for statement in statements_of(event):
            if statement.problem is None or statement in reported:
                continue
            carriers = (
                [None, event.evidence.action.actor] if isinstance(event, events.Opened) else [None]
            )
            messages = [unreadable_statement(event.place, statement, c).message for c in carriers]
            if queue := next(
                filter(None, (of_places.get((event.place, m)) for m in messages)), None
            ):
                found = queue.popleft()
                reported.add(statement)
                flaw = events.Flaw(event.place, found.kind, found.message)
                yield Entry(next(numbers), flaw, None, found)


def load(
    traces: Sequence[str],
    roster: str | None = None,
    progress: Progress | None = None,
    at: int | None = None,
) -> History:
    """Audit traces, and keep their events."""
    observed: list[_Observed] = []
    report = report_on(traces, roster, progress, lambda *seen: observed.append(seen), at)
    return History(traces, report, list(_entries(observed, report.findings)), roster is not None)
