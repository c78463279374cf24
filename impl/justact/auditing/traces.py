"""Auditing trace files."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from typing import TypeAlias

from justact.auditing.auditor import Auditor
from justact.auditing.report import AuditedAccess, AuditedAction, Report
from justact.core.roster import Roster
from justact.errors import InputError, Place
from justact.slick.collector import collecting_rarely
from justact.trace.authors import AuthorsTrace
from justact.trace.events import Event, Flaw
from justact.trace.format import TraceReader, is_ours
from justact.trace.signed import SignedTraces
from justact.trace.stream import TraceText
from justact_spec.slick.syntax import DEFAULT_BOUNDS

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
) -> Report:
    """Audit one system's traces. With a roster, they must be signed traces of that system.

    `observe` sees each event, and `label` stands for the file's name in what is reported.
    """
    with collecting_rarely(), ExitStack() as stack:
        texts = [stack.enter_context(closing(TraceText(path, label))) for path in paths]
        source = _source(texts)
        signed = source if isinstance(source, SignedTraces) else None
        auditor = Auditor(signed.ledger.now.bounds if signed else DEFAULT_BOUNDS)
        intact, total = True, sum(text.size for text in texts)
        for count, event in enumerate(_with_roster_check(source, roster, texts[0].name)):
            subject = auditor.feed(event)
            intact = intact and not isinstance(event, Flaw)
            if observe:
                observe(event, subject)
            if progress and count % 64 == 0:
                progress(sum(text.bytes_read for text in texts), total)
    report = auditor.report()
    if signed:
        report.signed, report.system = intact, signed.ledger.system
        report.witnesses = sorted(signed.witnesses)
        report.gaps = _gaps(signed, report)
    else:
        report.gaps = ["the trace is unsigned, so nothing shows that it is whole or genuine"]
    return report


def _source(texts: Sequence[TraceText]) -> SignedTraces | AuthorsTrace:
    for text in texts:
        start = text.peek()
        if not start:
            raise InputError.at(text.name, "this file is empty, so it is not a trace")
        if not start.startswith("{"):
            raise InputError.at(
                Place(text.name, 1),
                "this is not a trace, which is a series of JSON objects; "
                "`justact run NAME --trace FILE` writes one",
            )
        if not is_ours(start):
            if len(texts) > 1:
                raise InputError.at(text.name, "only signed traces can be merged; audit it alone")
            return AuthorsTrace(text)
    return SignedTraces([TraceReader(text) for text in texts])


def _with_roster_check(
    source: SignedTraces | AuthorsTrace, roster: Roster | None, name: str
) -> Iterable[Event]:
    if roster and isinstance(source, AuthorsTrace):
        yield Flaw(f"{name}:1", "unsigned", "a roster was given, but the trace is not signed")
    elif roster and isinstance(source, SignedTraces) and source.ledger.system != roster.system_id:
        yield Flaw(f"{name}:1", "other-system", "the trace is not of the roster's system")
    yield from source


def _gaps(signed: SignedTraces, report: Report) -> list[str]:
    gaps = []
    if absent := sorted(signed.ledger.now.keys.keys() - signed.witnesses.keys()):
        gaps.append(f"the journals of {', '.join(absent)}, with any accesses that only they hold")
    last = signed.ledger.position
    gaps += [
        f"the journal of {agent} after ledger entry {position} of {last}"
        for agent, position in sorted(signed.witnesses.items())
        if position < last
    ]
    gaps += [
        f"the contents of {action.name}: ask {action.actor} for a trace"
        for action in report.actions
        if action.verdict is None
    ]
    return gaps
