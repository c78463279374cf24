"""The geometry of the timeline: a lane per agent, with time running to the right."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

from justact.trace import events
from justact.ui.history import WORST_FIRST, Entry, agents_of

_TOP = 26
_LANE = 36
_TALLEST_BAR = 26


class Size(NamedTuple):
    """`left` is the room for the agents' names, and `label` how many characters fit there."""

    name: str
    width: int
    left: int
    label: int
    columns: int
    ticks: int


SIZES = (Size("wide", 900, 180, 21, 36, 12), Size("narrow", 350, 104, 12, 11, 4))
"""A phone gets a picture of its own, since scrolling sideways would hide the violations."""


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
    size: Size
    height: int
    lanes: list[tuple[str | None, int]]
    """`None` is the lane of events that are no single agent's."""
    marks: list[Mark]
    ticks: list[tuple[int, int]]
    steps_per_column: int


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
    if entry.word_of in agents_of(entry.event):
        return entry.word_of
    return next(iter(agents_of(entry.event)), None)


def draw(agents: Sequence[str], steps: Sequence[Entry], size: Size) -> Lanes:
    per_column = ceil(len(steps) / size.columns) or 1
    columns = ceil(len(steps) / per_column) or 1
    room = size.width - size.left - 10
    xs = [round(size.left + room * (column + 0.5) / columns) for column in range(columns)]
    cells: dict[tuple[int, str | None], list[Entry]] = {}
    members = set(agents)
    for index, step in enumerate(steps):
        # A line can be in the name of the office, which has no lane.
        owner = owner if (owner := _owner(step)) in members else None
        cells.setdefault((xs[index // per_column], owner), []).append(step)
    names = [None, *agents] if any(owner is None for _, owner in cells) else agents
    ys = {name: _TOP + _LANE * index + _LANE // 2 for index, name in enumerate(names)}
    marks, busiest = [], max(map(len, cells.values()), default=1)
    for (x, owner), entries in cells.items():
        entry = min(entries, key=lambda each: WORST_FIRST.index(each.status))
        holder = entry.event.holder if isinstance(entry.event, events.Accessed) else None
        from_y = (
            ys[holder] if per_column == 1 and holder in ys and holder not in (None, owner) else None
        )
        bar = 4 + (_TALLEST_BAR - 4) * len(entries) // busiest
        marks.append(Mark(x, ys[owner], entry, _shape(entry), len(entries), bar, from_y))
    ticks = [(x, step.number) for x, step in zip(xs, steps[::per_column], strict=False)]
    if per_column > 1:
        ticks = ticks[:: ceil(columns / size.ticks)]
    return Lanes(size, _TOP + _LANE * len(ys), list(ys.items()), marks, ticks, per_column)
