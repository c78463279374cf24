"""Sorting signed traces by the ledger that they show, so that none can crowd out another.

Nothing here depends on the order in which the traces are given, or on how often.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.signing.encoding import digest
from justact.trace.events import Flaw
from justact.trace.format import BrokenChainError, Seal, TraceReader
from justact.trace.records import Line, Logged, Quoted

Item = tuple[str, Line | Seal | Flaw]


@dataclass(eq=False)
class Trace:
    """One file's lines with their places. `heads` and `places` are those of its ledger."""

    name: str
    founding: Roster
    items: Iterable[Item]
    heads: list[str] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    writers: set[str] = field(default_factory=set)
    identity: str = ""

    def starts(self, other: "Trace") -> bool:
        return other.heads[len(self.heads) - 1 : len(self.heads)] == self.heads[-1:]


def _items(reader: TraceReader) -> Iterator[Item]:
    try:
        for number, item in reader:
            yield f"{reader.name}:{number}", item
    except BrokenChainError as error:
        place = f"{reader.name}:{error.line}"
        yield place, Flaw(place, "tampering", str(error))


def streamed(reader: TraceReader) -> Trace:
    """A trace that is audited alone need not be held in memory."""
    return Trace(reader.name, reader.header.roster, _items(reader))


def loaded(reader: TraceReader, texts: dict[str, Statement]) -> Trace:
    """A whole trace. Its texts go into `texts`, where every branch can use them."""
    items = list(_items(reader))
    trace = Trace(reader.name, reader.header.roster, items, [reader.header.roster.system_id], [""])
    for place, item in items:
        if isinstance(item, Line):
            trace.writers.add(item.by)
            if isinstance(item.event, Logged):
                trace.heads.append(digest("ledger", trace.heads[-1], item.event.entry))
                trace.places.append(place)
            elif isinstance(item.event, Quoted):
                texts.setdefault(item.event.message.digest, item.event.message.statement())
    # A seal's hash covers all the lines above it. An excerpt has no such chain.
    telling = items[-1:] if items and isinstance(items[-1][1], Seal) else items
    last = [item.message if isinstance(item, Flaw) else item for _, item in telling]
    trace.identity = digest("trace", trace.heads[0], last)
    return trace


def distinct(traces: Iterable[Trace]) -> list[Trace]:
    """Each trace once, the longest ledger first."""
    ordered = sorted(traces, key=lambda trace: (-len(trace.heads), trace.identity, trace.name))
    return list({trace.identity: trace for trace in reversed(ordered)}.values())[::-1]


def branches(traces: Sequence[Trace]) -> list[list[Trace]]:
    """For each ledger that no other continues, the `distinct` traces that show a start of it.

    The first trace of a branch shows all of it. The branch with the most journals comes first.
    """
    tips: list[Trace] = []
    for trace in traces:
        if not any(trace.starts(tip) for tip in tips):
            tips.append(trace)
    found = [[trace for trace in traces if trace.starts(tip)] for tip in tips]
    return sorted(found, key=lambda branch: -len(set().union(*(t.writers for t in branch))))


def fork(one: Trace, other: Trace) -> Flaw:
    """Where two branches part. That alone does not show who is at fault."""
    pairs = enumerate(zip(one.heads, other.heads, strict=False))
    position = next(at for at, (ours, theirs) in pairs if ours != theirs)
    message = (
        f"this trace and {one.name} hold different entries at position {position} of the ledger"
    )
    return Flaw(other.places[position], "fork", message)
