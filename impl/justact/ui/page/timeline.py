"""The geometry of the timeline: a lane per agent, with time running to the right."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from justact.trace import events
from justact.ui.history import WORST_FIRST, Entry, agents_of

WIDTH = 900
_LEFT = 180
_TOP = 26
_LANE = 36
_COLUMNS = 36
_TICKS = 12
_TALLEST_BAR = 26


@dataclass(frozen=True)
class Mark:
    """One event, or the gravest of `count` that share a column and a lane."""

    x: int
    y: int
    entry: Entry
    shape: str
    count: int
    bar: int
    """The height that stands for `count`."""
    from_y: int | None
    """The lane of the agent who handed over what was read."""


@dataclass(frozen=True)
class Lanes:
    left: int
    height: int
    lanes: list[tuple[str | None, int]]
    """`None` is the lane of events that are no single agent's."""
    marks: list[Mark]
    ticks: list[tuple[int, int]]
    steps_per_column: int
    width: int = WIDTH


def _shape(entry: Entry) -> str:
    match entry.event:
        case events.Stated():
            return "statement"
        case events.Agreed():
            return "agreement"
        case events.Enacted():
            return "action"
        case events.Accessed(verb=verb):
            return verb
    return "other"


def _owner(entry: Entry) -> str | None:
    if isinstance(entry.event, events.Agreed | events.RosterChanged):
        return None
    return next(iter(agents_of(entry.event)), None)


def draw(agents: Sequence[str], steps: Sequence[Entry]) -> Lanes:
    per_column = ceil(len(steps) / _COLUMNS) or 1
    columns = ceil(len(steps) / per_column) or 1
    xs = [
        round(_LEFT + (WIDTH - _LEFT - 10) * (column + 0.5) / columns) for column in range(columns)
    ]
    cells: dict[tuple[int, str | None], list[Entry]] = {}
    for index, step in enumerate(steps):
        cells.setdefault((xs[index // per_column], _owner(step)), []).append(step)
    names = [None, *agents] if any(owner is None for _, owner in cells) else agents
    ys = {name: _TOP + _LANE * index + _LANE // 2 for index, name in enumerate(names)}
    marks, busiest = [], max(map(len, cells.values()), default=1)
    for (x, owner), entries in cells.items():
        entry = min(entries, key=lambda each: WORST_FIRST.index(each.status))
        holder = entry.event.holder if isinstance(entry.event, events.Accessed) else None
        from_y = ys[holder] if per_column == 1 and holder not in (None, owner) else None
        bar = 4 + (_TALLEST_BAR - 4) * len(entries) // busiest
        marks.append(Mark(x, ys[owner], entry, _shape(entry), len(entries), bar, from_y))
    ticks = [(x, step.number) for x, step in zip(xs, steps[::per_column], strict=False)]
    if per_column > 1:
        ticks = ticks[:: ceil(columns / _TICKS)]
    return Lanes(_LEFT, _TOP + _LANE * len(ys), list(ys.items()), marks, ticks, per_column)
