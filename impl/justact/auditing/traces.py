"""Auditing trace files."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import chain
from typing import TypeAlias, TypeVar

from justact.auditing.auditor import Auditor
from justact.auditing.report import AuditedAccess, AuditedAction, Report
from justact.auditing.results import Finding
from justact.core import blame
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.errors import InputError, Place
from justact.slick.garbage_collector import collecting_rarely
from justact.trace import branches
from justact.trace.authors import AuthorsTrace
from justact.trace.branches import Trace
from justact.trace.events import Event, Flaw
from justact.trace.excerpts import Excerpt, is_evidence, parts_of
from justact.trace.format import Lines, TraceReader, is_ours
from justact.trace.signed import SignedTraces
from justact.trace.stream import TraceText

T = TypeVar("T")
Observer: TypeAlias = Callable[[Event, AuditedAction | AuditedAccess | None], None]
Progress: TypeAlias = Callable[[int, int], None]
"""Takes the bytes read, and the bytes in all (0 if unknown)."""


def audit(
    paths: Sequence[str],
    roster: Roster | None = None,
    *,
    observe: Observer | None = None,
    progress: Progress | None = None,
    label: str | None = None,
    at: int | None = None,
) -> Report:
    """Audit one system's traces. With a roster, they must be signed traces of that system.

    `observe` sees each event, and `label` stands for the file's name in what is reported. A duty
    that is unmet `at` a time is a finding.
    """
    with ExitStack() as stack:
        files = [stack.enter_context(closing(TraceText(path, label))) for path in paths]

        def report_progress() -> None:
            if progress:
                progress(sum(file.bytes_read for file in files), sum(file.size for file in files))

        if all([_is_signed(file, alone=len(files) == 1) for file in files]):
            texts = [Lines(file.name, file.lines()) for file in files]
            return audit_texts(texts, roster, observe, report_progress, at)
        unsigned = "a roster was given, but the trace is not signed"
        flaws = [Flaw(f"{files[0].name}:1", "unsigned", unsigned)] if roster else []
        auditor = Auditor()
        _feed(auditor, chain(flaws, AuthorsTrace(files[0])), observe, report_progress)
        return auditor.report()


def _feed(
    auditor: Auditor,
    events: Iterable[Event],
    observe: Observer | None,
    tick: Callable[[], None],
) -> None:
    with collecting_rarely():
        for count, event in enumerate(events):
            subject = auditor.feed(event)
            if observe:
                observe(event, subject)
            if count % 64 == 0:
                tick()


def readers_of(files: Iterable[Lines]) -> Iterator[tuple[TraceReader, Lines | None]]:
    """Each trace in the files with its lines, and each excerpt of evidence without."""
    for file in files:
        rest = iter(file.numbered)
        first = next(rest)
        text = Lines(file.name, chain([first], rest))
        if is_evidence(first[1]):
            excerpt, traces = parts_of(text)
            yield excerpt, None
            yield from ((TraceReader(trace), trace) for trace in traces)
        else:
            yield TraceReader(text), file


def audit_texts(
    files: Sequence[Lines],
    roster: Roster | None,
    observe: Observer | None = None,
    tick: Callable[[], None] = lambda: None,
    at: int | None = None,
) -> Report:
    """Audit signed traces, or evidence."""
    readers = [reader for reader, _ in readers_of(files)]
    excerpt = any(isinstance(reader, Excerpt) for reader in readers)
    texts: dict[str, Statement] = {}
    traces = []
    with collecting_rarely():
        for reader in readers:
            alone = len(readers) == 1
            traces.append(branches.streamed(reader) if alone else branches.loaded(reader, texts))
            tick()
    ours, flaws, trusted = _of_one_system(branches.distinct(traces), roster)
    found = branches.branches(ours) if len(ours) > 1 else [ours]
    flaws += [branches.fork(found[0][0], other[0]) for other in found[1:]]
    # One trace, given twice or as evidence, must find its texts as it does when it is streamed.
    shared = texts if sum(bool(trace.items) for trace in ours) > 1 else {}
    signed = [SignedTraces(each, shared, [t for t in ours if t not in each]) for each in found]
    auditors = [Auditor(each, at, forked=len(found) > 1) for each in signed]
    for each, auditor in zip(signed, auditors, strict=True):
        # Closing ends the process that verifies ahead, also after an error.
        with closing(iter(each)) as told:
            _feed(auditor, chain(flaws if each is signed[0] else (), told), observe, tick)
    if len(signed) > 1:
        disputed = blame.disputed([shown for each in signed for shown in each.shown()])
        for each in signed:
            each.disputed = disputed
    reports = [auditor.report() for auditor in auditors]
    report = _combined(reports)
    epochs = [each.ledger.now for each in signed]
    offices = frozenset(name for epoch in epochs for name in epoch.offices)
    report.offices = offices.difference(*(epoch.keys for epoch in epochs))
    for finding in _equivocations(signed):
        report.findings.append(finding)
        if observe:
            observe(Flaw(finding.place, finding.kind, finding.message), None)
    if not trusted:
        report.findings = [finding.changed(blames=()) for finding in report.findings]
    report.gaps = list(_gaps(signed, report))
    if excerpt:
        report.excerpt, report.signed = True, False
        report.gaps = ["all but this evidence, which can show a fault but not that there is none"]
    return report


def _is_signed(text: TraceText, alone: bool) -> bool:
    start = text.peek()
    if not start:
        raise InputError.at(text.name, "this file is empty, so it is not a trace")
    if not start.startswith("{"):
        raise InputError.at(
            Place(text.name, 1),
            "this is not a trace, which is a series of JSON objects; "
            "`justact run NAME --trace FILE` writes one",
        )
    signed = is_ours(start) or is_evidence(start)
    if not (alone or signed):
        raise InputError.at(text.name, "only signed traces can be merged; audit it alone")
    return signed


def _of_one_system(
    traces: Sequence[Trace], roster: Roster | None
) -> tuple[list[Trace], list[Flaw], bool]:
    """The traces of the roster's system, or else of the one that most are of, and the flaws.

    Anyone can found a system with another's name in it. So where it is in doubt which one is meant,
    the last result is false, and nobody is blamed.
    """
    counts = Counter(trace.founding.system_id for trace in traces)
    expected = roster.system_id if roster else None
    system = max(counts, key=lambda each: (each == expected, counts[each], each))
    ours = [trace for trace in traces if trace.founding.system_id == system]
    strangers = [trace for trace in traces if trace.founding.system_id != (expected or system)]
    reason = (
        "the trace is not of the roster's system"
        if roster
        else f"this trace is of another system than {ours[0].name}; --roster says which counts"
    )
    flaws = [Flaw(f"{trace.name}:1", "other-system", reason) for trace in strangers]
    return ours, flaws, system == expected or not strangers


def _once(items: Iterable[T], key: Callable[[T], Hashable]) -> list[T]:
    kept: dict[Hashable, T] = {}
    for item in items:
        kept.setdefault(key(item), item)
    return list(kept.values())


def _outcome(action: AuditedAction) -> Hashable:
    return action.name, action.commitment, action.verdict, action.lapsed


def _combined(reports: Sequence[Report]) -> Report:
    """What the branches share is told once. What one leaves undecided, another may decide."""
    report = reports[0]
    if len(reports) == 1:
        return report
    actions = [action for each in reports for action in each.actions]
    opened = {(a.name, a.commitment) for a in actions if a.verdict}
    actions = [a for a in actions if a.verdict or (a.name, a.commitment) not in opened]
    # A branch that leaves out a withdrawal must not make an action stand again.
    ended = {_outcome(a): a for a in reversed(actions) if a.ending}
    report.actions = [ended.get(_outcome(a), a) for a in _once(actions, _outcome)]
    accesses = [access for each in reports for access in each.accesses]
    decided = {access.identity for access in accesses if access.justified is not None}
    accesses = [a for a in accesses if a.justified is not None or a.identity not in decided]
    report.accesses = _once(accesses, lambda access: (access.identity, access.justified))
    findings = (finding for each in reports for finding in each.findings)
    report.findings = _once(findings, lambda f: (f.kind, f.place, f.message, f.blames))
    report.refusals = _once((r for each in reports for r in each.refusals), lambda r: r)
    withdrawals = (event for each in reports for event in each.withdrawals)
    report.withdrawals = _once(withdrawals, lambda event: (event.agent, event.tags))
    duties = (duty for each in reports for duty in each.duties)
    report.duties = _once(duties, lambda duty: (duty.action, duty.deed, duty.due, duty.status))
    vouched = sorted(
        (v for each in reports for v in each.vouched), key=lambda v: v.grounded is None
    )
    report.vouched = _once(vouched, lambda vouching: vouching.copy)
    cases = sorted((c for each in reports for c in each.requests), key=lambda c: -len(c.decisions))
    report.requests = _once(cases, lambda case: case.request)
    report.witnesses = sorted({agent for each in reports for agent in each.witnesses})
    report.edition, report.takes_back = max((each.edition, each.takes_back) for each in reports)
    return report


def _equivocations(signed: Sequence[SignedTraces]) -> Iterator[Finding]:
    heads: dict[blame.SignedHead, str] = {}
    for branch in signed:
        for head, place in branch.heads.items():
            if (head.agent, head.key) not in branch.disputed:
                heads.setdefault(head, place)
    for agent, position, places in blame.two_histories(heads, [each.ledger for each in signed]):
        message = f"{agent} signed two different ledgers up to position {position}"
        details = (f"the other is at {places[1]}",)
        finding = Finding("two-histories", places[0], message, details, blames=(agent,))
        yield finding.linked(elsewhere=(places[1],))


def _gaps(signed: Sequence[SignedTraces], report: Report) -> Iterator[str]:
    agents = {agent for branch in signed for agent in branch.ledger.now.keys}
    if absent := sorted(agents.difference(report.witnesses)):
        yield f"the journals of {', '.join(absent)}, with any accesses that only they hold"
    last = signed[0].ledger.position
    for agent, position in sorted(signed[0].witnesses.items()):
        if position < last:
            yield f"the journal of {agent} after ledger entry {position} of {last}"
    for action in report.actions:
        if action.verdict is None:
            yield f"the contents of {action.name}: ask {action.actor} for a trace"
