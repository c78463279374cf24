"""For a finding that blames someone, the least that shows it to anyone who has the roster.

Each candidate is audited in its turn, so what is handed over is known to reach the same finding.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from justact.auditing.results import Finding
from justact.auditing.traces import audit_texts, readers_of
from justact.core.documents import AgreementsChange, Citation, Text
from justact.core.ledger import Ledger
from justact.core.statements import Statement
from justact.trace import branches, records
from justact.trace.branches import Trace
from justact.trace.excerpts import Signed, evidence_lines
from justact.trace.format import Lines
from justact.trace.records import Line
from justact.trace.redaction import copies_in


def _identity(finding: Finding) -> object:
    subject = finding.message if finding.action is None else (finding.action, finding.effect)
    return finding.kind, finding.blames, subject


class EvidenceFinder:
    """Picks the evidence for findings from the traces of one system."""

    def __init__(self, files: Sequence[Lines], system: str, at: int | None = None) -> None:
        self._at = at
        self._texts: dict[str, Statement] = {}
        self._whole: dict[Trace, list[str]] = {}
        traces = []
        for reader, lines in readers_of(files):
            if reader.header.roster.system_id == system:
                traces.append(branches.loaded(reader, self._texts))
                self._whole[traces[-1]] = [line for _, line in lines.numbered] if lines else []
        self._traces = branches.distinct(traces)
        self._founding = self._traces[0].founding
        self._ledgers = [_entries(tip) for tip, *_ in branches.branches(self._traces)]
        self._lines: dict[str, tuple[int, records.Record]] = {}
        for trace in self._traces:
            position = 0
            for place, item in trace.items:
                if isinstance(item, Line):
                    position += isinstance(item.event, records.Logged)
                    self._lines[place] = position, item.event

    def evidence(self, finding: Finding) -> tuple[list[str], bool]:
        """The lines of an evidence file, and whether it holds any whole trace."""
        for signed, traces in self._candidates(finding):
            lines = evidence_lines(self._founding, signed, [self._whole[t] for t in traces])
            again = audit_texts(
                [Lines("evidence", list(enumerate(lines, 1)))], self._founding, at=self._at
            )
            if _identity(finding) in map(_identity, again.findings):
                break
        return lines, bool(traces)

    def _candidates(self, finding: Finding) -> Iterator[tuple[list[Signed], Sequence[Trace]]]:
        shown = [self._lines[p] for p in (finding.place, *finding.elsewhere) if p in self._lines]
        known = finding.enactment.known if finding.enactment else None
        own: list[Signed] = [records.Opened(known.opening)] if known else []
        # The entry of an action stands in the ledger anyway.
        own += [
            each for _, r in shown for each in _signed_parts(r, with_entries=not finding.enactment)
        ]
        reach = [known.slot.position if known else 0]
        at = finding.access.position if finding.access else None
        reach += [position for position, _ in shown] if at is None else [at]
        excerpts = [
            self._with_texts([*ledger[:end], *own])
            for ledger in self._ledgers
            for end in dict.fromkeys([min(max(reach), len(ledger)), len(ledger)])
        ]
        yield from ((excerpt, ()) for excerpt in excerpts)
        whole = [trace for trace in self._traces if self._whole[trace]]
        theirs = [trace for trace in whole if trace.writers.intersection(finding.blames)]
        theirs.sort(key=lambda trace: len(self._whole[trace]))
        for size in (1, 2):
            for traces in combinations(theirs, size):
                yield from ((excerpt, traces) for excerpt in [[], *excerpts])
        yield from ((excerpt, whole) for excerpt in [*excerpts, []])

    def _with_texts(self, found: Sequence[Signed]) -> list[Signed]:
        """The records with their texts, but none that only an unapproved change cites."""
        ledger, cited = Ledger(self._founding), list[Citation]()
        for record in found:
            if isinstance(record, records.Logged):
                entry = record.entry
                if isinstance(entry, AgreementsChange) and not ledger.approval_problem(entry):
                    cited += entry.agreements
                ledger.append(entry, self._texts, accepted=not ledger.refusal(entry, self._texts))
            elif not isinstance(record, records.Disclosed):
                cited += copies_in(record)
        digests = dict.fromkeys(copy.message for copy in cited if copy.message in self._texts)
        return [*(records.Quoted(Text.of(self._texts[digest])) for digest in digests), *found]


def _entries(trace: Trace) -> list[records.Logged]:
    events = (item.event for _, item in trace.items if isinstance(item, Line))
    return [records.Logged(event.entry) for event in events if isinstance(event, records.Logged)]


def _signed_parts(record: records.Record, with_entries: bool) -> Iterator[Signed]:
    """What of a journal's record bears its signature with it."""
    match record:
        case records.Received(statement):
            yield records.Stated(statement)
        case records.Wrote(write, _, _):
            yield records.Offered(write.asset, write.writer, write.action, write)
        case records.Logged(entry):
            yield from [records.Logged(entry)] * with_entries
        case records.Stated() | records.Opened() | records.Answered() | records.Diverged():
            yield record
        case records.Vouched() | records.Disclosed():
            yield record
        case records.Offered() if record.write:
            yield record
