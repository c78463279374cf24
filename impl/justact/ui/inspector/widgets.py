"""Two scrolling views with a cursor. Both draw only what is in sight, however much they hold."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from justact.ui.inspector.lines import HEADING, Line, Link

_BATCH = 60
_LONGEST_LEAP = 2_000
_TALLEST_ITEM = 6


class _CursorView(ScrollView, can_focus=True):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"cursor"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "step(-1)", show=False),
        Binding("down,j", "step(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown,space", "page(1)", show=False),
        Binding("home", "first", show=False),
        Binding("end", "last", show=False),
        Binding("enter", "choose", show=False),
    ]
    CLICKS_TO_CHOOSE: ClassVar[int]
    cursor = 0

    def rows_of(self, index: int) -> range:
        raise NotImplementedError

    def index_at(self, row: int) -> int:
        raise NotImplementedError

    def move_to(self, index: int) -> None:
        raise NotImplementedError

    def action_choose(self) -> None:
        raise NotImplementedError

    def action_step(self, by: int) -> None:
        self.move_to(self.cursor + by)

    def action_page(self, by: int) -> None:
        self.move_to(self.index_at(self.rows_of(self.cursor).start + by * self.size.height))

    def action_first(self) -> None:
        self.move_to(0)

    def action_last(self) -> None:
        self.move_to(self.index_at(self.virtual_size.height))

    def on_click(self, click: events.Click) -> None:
        offset = click.get_content_offset(self)
        if offset and (row := offset.y + self.scroll_offset.y) < self.virtual_size.height:
            self.move_to(self.index_at(row))
            if click.chain == self.CLICKS_TO_CHOOSE:
                self.action_choose()

    def _reveal(self) -> None:
        rows = self.rows_of(self.cursor)
        margin = min(2, self.size.height // 4)
        region = Region(0, max(0, rows.start - margin), 1, len(rows) + 2 * margin)
        self.scroll_to_region(region, animate=False, force=True, immediate=True, x_axis=False)
        self.refresh()

    def _strip(self, text: Text, at_cursor: bool) -> Strip:
        """The bar in the margin marks the cursor where there is no colour."""
        width = self.scrollable_content_region.width
        row = Text.assemble(("▌" if at_cursor else " ", HEADING), text)
        row.truncate(max(width, 1), overflow="ellipsis", pad=True)
        style = self.get_component_rich_style("cursor") if at_cursor else self.rich_style
        return Strip(row.render(self.app.console)).apply_style(style).crop(0, width)


class Listing(_CursorView):
    """Numbered items of one row each."""

    class Moved(Message):
        pass

    class Chosen(Message):
        pass

    CLICKS_TO_CHOOSE = 2
    count = 0

    def show(self, count: int, row: Callable[[int], Text], cursor: int = 0) -> None:
        self.count, self._row = count, row
        self.virtual_size = Size(0, count)
        self.move_to(cursor)
        self.call_after_refresh(self._reveal)

    def rows_of(self, index: int) -> range:
        return range(index, index + 1)

    def index_at(self, row: int) -> int:
        return row

    def move_to(self, index: int) -> None:
        self.cursor = max(0, min(index, self.count - 1))
        self._reveal()
        self.post_message(self.Moved())

    def action_choose(self) -> None:
        if self.count:
            self.post_message(self.Chosen())

    def on_resize(self) -> None:
        self._reveal()

    def render_line(self, y: int) -> Strip:
        index = y + self.scroll_offset.y
        if index >= self.count:
            return self._strip(Text(), at_cursor=False)
        return self._strip(self._row(index), index == self.cursor)


class Sheet(_CursorView):
    """Wrapped lines, some of them links. Lines are drawn from their source as the reader nears."""

    @dataclass
    class Followed(Message):
        link: Link

    CLICKS_TO_CHOOSE = 1

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._source: Iterator[Line] = iter(())
        self._lines: list[Line] = []
        self._rows: list[Text] = []
        self._starts: list[int] = []
        self._links: list[Link | None] = []
        self._width = 0

    @property
    def link(self) -> Link | None:
        return self._links[self.cursor] if self._links else None

    def show(self, lines: Iterable[Line], *, keep_place: bool = False) -> None:
        self._source = iter(lines)
        self._lines = list(islice(self._source, len(self._lines) if keep_place else 0))
        self._lay_out()
        if not keep_place:
            self.cursor = 0
            self.scroll_to(y=0, animate=False, immediate=True)

    def _lay_out(self) -> None:
        self._width = self.scrollable_content_region.width
        self._rows, self._starts, self._links = [], [], []
        self._append(self._lines if self._width else [])
        self._draw_up_to(0)
        self.cursor = max(0, min(self.cursor, len(self._starts) - 1))

    def _append(self, lines: Iterable[Line]) -> None:
        for line in lines:
            room = max(8, self._width - 2 - line.lead.cell_len)
            text = line.text
            rows = [text] if text.cell_len <= room else text.wrap(self.app.console, room)
            hang = line.hang or Text(" " * line.lead.cell_len)
            for index, row in enumerate(rows):
                if index % _TALLEST_ITEM == 0 and (text or line.lead or not self._starts):
                    self._starts.append(len(self._rows))
                    self._links.append(line.link)
                self._rows.append(Text.assemble(hang if index else line.lead, row))
        self.virtual_size = Size(0, len(self._rows))
        self.refresh()

    def _draw_up_to(self, row: int) -> None:
        while self._width and row + 2 * self.size.height >= len(self._rows):
            if not (more := list(islice(self._source, _BATCH))):
                return
            self._lines += more
            self._append(more)

    def action_last(self) -> None:
        self._draw_up_to(len(self._rows) + _LONGEST_LEAP)
        super().action_last()

    def rows_of(self, index: int) -> range:
        start, end, *_ = [*self._starts[index : index + 2], len(self._rows), len(self._rows)]
        return range(start, end)

    def index_at(self, row: int) -> int:
        return bisect_right(self._starts, row) - 1

    def move_to(self, index: int) -> None:
        self.cursor = max(0, min(index, len(self._starts) - 1))
        self._reveal()

    def move_to_first_link(self) -> None:
        self.move_to(next((at for at, link in enumerate(self._links) if link is not None), 0))

    def action_choose(self) -> None:
        if self.link is not None:
            self.post_message(self.Followed(self.link))

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self._draw_up_to(round(new_value))

    def on_resize(self) -> None:
        if self._width != self.scrollable_content_region.width:
            self._lay_out()

    def render_line(self, y: int) -> Strip:
        row = y + self.scroll_offset.y
        text = self._rows[row] if row < len(self._rows) else Text()
        return self._strip(text, self.has_focus and bool(text) and row in self.rows_of(self.cursor))
