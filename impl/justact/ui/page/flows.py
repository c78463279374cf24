"""Which data went from where to whom, and the geometry of its picture."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Generic, TypeVar

from justact.ui.history import WORST_FIRST, Entry, History, Status
from justact_spec.slick.syntax import Fact

_ROW = 50
_TOP = 28
_MOST_ROWS = 14

T = TypeVar("T")


@dataclass
class Flow:
    """An asset as one agent holds it. `source` is `None` where no trace shows who that is."""

    source: str | None
    asset: Fact
    writes: list[Entry] = field(default_factory=list)
    reads: dict[str, list[Entry]] = field(default_factory=dict)

    @property
    def accesses(self) -> list[Entry]:
        return [*self.writes, *(entry for entries in self.reads.values() for entry in entries)]

    @property
    def status(self) -> Status:
        return worst(self.accesses)


@dataclass(frozen=True)
class Node(Generic[T]):
    y: int
    subject: T


@dataclass(frozen=True)
class Arrow:
    """A `neutral` arrow joins an asset to a holder whose write is not in the traces."""

    from_y: int
    to_y: int
    status: Status


@dataclass(frozen=True)
class Picture:
    height: int
    sources: list[Node[str | None]]
    assets: list[Node[list[Flow]]]
    readers: list[Node[str]]
    writes: list[Arrow]
    reads: list[Arrow]
    left_out: int


def worst(entries: Iterable[Entry]) -> Status:
    return min((entry.status for entry in entries), key=WORST_FIRST.index, default="neutral")


def flows_of(history: History) -> list[Flow]:
    """In the order of first access. Where a trace names no holder, the last writer is taken."""
    flows: dict[tuple[str | None, Fact], Flow] = {}
    writers: dict[Fact, str] = {}
    for access in history.report.accesses:
        event, entry = access.event, history.entry_of(access)
        if event.verb == "writes":
            source: str | None = event.agent
            writers[event.asset] = event.agent
        else:
            source = writers.get(event.asset) if event.holder is None else event.holder
        flow = flows.setdefault((source, event.asset), Flow(source, event.asset))
        accesses = flow.writes if event.verb == "writes" else flow.reads.setdefault(event.agent, [])
        accesses.append(entry)
    return list(flows.values())


def _rows(flows: Sequence[Flow]) -> list[list[Flow]]:
    """Assets share a row only as far as they must: by route and verdict, or else by route."""
    groupings: list[Callable[[Flow], object]] = [
        id,
        lambda flow: (flow.source, frozenset(flow.reads), flow.status),
        lambda flow: (flow.source, frozenset(flow.reads)),
    ]
    gravest_first = sorted(flows, key=lambda flow: WORST_FIRST.index(flow.status))
    for key in groupings:
        rows: dict[object, list[Flow]] = {}
        for flow in gravest_first:
            rows.setdefault(key(flow), []).append(flow)
        if len(rows) <= _MOST_ROWS:
            break
    ranked = sorted(rows.values(), key=lambda row: (WORST_FIRST.index(row[0].status), -len(row)))
    return ranked[:_MOST_ROWS]


def _column(wishes: dict[T, list[int]], rows: int) -> dict[T, int]:
    """Puts each agent level with its assets, as nearly as the others allow."""
    places, free = {}, _TOP + _ROW // 2
    for index, name in enumerate(sorted(wishes, key=lambda name: fmean(wishes[name]))):
        lowest = _TOP + _ROW // 2 + _ROW * (rows - len(wishes) + index)
        places[name] = min(max(round(fmean(wishes[name])), free), lowest)
        free = places[name] + _ROW
    return places


def draw(flows: Sequence[Flow]) -> Picture:
    rows = _rows(flows)
    order = list(dict.fromkeys(row[0].source for row in rows))
    rows.sort(key=lambda row: (order.index(row[0].source), sorted(row[0].reads)))
    height = max(len(rows), len({agent for row in rows for agent in row[0].reads}))
    top = _TOP + _ROW * (height - len(rows) + 1) // 2
    assets = [Node(top + _ROW * index, row) for index, row in enumerate(rows)]
    held: dict[str | None, list[int]] = {}
    read: dict[str, list[int]] = {}
    for node in assets:
        held.setdefault(node.subject[0].source, []).append(node.y)
        for agent in node.subject[0].reads:
            read.setdefault(agent, []).append(node.y)
    sources, readers = _column(held, height), _column(read, height)
    writes, reads = [], []
    for y, row in ((node.y, node.subject) for node in assets):
        written = worst(entry for flow in row for entry in flow.writes)
        writes.append(Arrow(sources[row[0].source], y, written))
        for agent in row[0].reads:
            status = worst(entry for flow in row for entry in flow.reads[agent])
            reads.append(Arrow(y, readers[agent], status))
    return Picture(
        _TOP + _ROW * height,
        [Node(y, name) for name, y in sources.items()],
        assets,
        [Node(y, name) for name, y in readers.items()],
        writes,
        reads,
        len(flows) - sum(map(len, rows)),
    )
