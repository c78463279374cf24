"""The windows that open over the list of events."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, Static

from justact.core.statements import Statement
from justact.slick.explain import Explanation
from justact.ui.history import Entry, History, agents_of
from justact.ui.inspector.details import knowledge_lines
from justact.ui.inspector.lines import (
    FAINT,
    STATUS_STYLES,
    Branch,
    Line,
    Question,
    plain,
    say,
    source,
)
from justact.ui.inspector.proofs import answer, answer_lines
from justact.ui.inspector.widgets import Listing, Sheet
from justact.ui.wording import caution, clipped, titled, told
from justact_spec.slick.syntax import Fact

T = TypeVar("T")


class Dialog(ModalScreen[T | None], Generic[T]):
    """A frame with a title and a line on its keys. Closing it gives `None`."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q", "dismiss(None)", show=False)]

    def __init__(self, title: str, keys: str) -> None:
        super().__init__(classes="dialog")
        self._title, self._keys = title, keys

    def compose(self) -> ComposeResult:
        with Vertical(classes="frame"):
            yield Static(plain(self._title), classes="title")
            yield from self.body()
            yield Static(plain(self._keys), classes="keys")

    def body(self) -> ComposeResult:
        yield Sheet()


class Reader(Dialog[Entry]):
    """Lines to read. Following a link to an event closes it with that event."""

    def __init__(
        self, history: History, title: str, lines: Iterable[Line] = (), keys: str = "esc close"
    ) -> None:
        super().__init__(title, keys)
        self._history = history
        self._lines = lines

    def on_mount(self) -> None:
        self.query_one(Sheet).show(self._lines)

    @on(Sheet.Followed)
    def _follow(self, message: Sheet.Followed) -> None:
        message.stop()
        if isinstance(message.link, Entry):
            self.dismiss(message.link)
        elif isinstance(message.link, Statement):
            self.app.push_screen(statement_reader(self._history, message.link))


def statement_reader(history: History, statement: Statement) -> Reader:
    return Reader(history, titled(history, statement), source(statement))


class ProofReader(Dialog[None]):
    def __init__(self, history: History, question: Question) -> None:
        keys = "enter fold   ● stated fact   ○ absent fact or check   esc close"
        super().__init__(f"Proof in action {clipped(question.action.name)}", keys)
        self._question, self._caution = question, caution(history, question.action)
        self._found: Explanation | str = ""
        self._folded: set[Fact] = set()

    def on_mount(self) -> None:
        self.query_one(Sheet).show([say("Working it out…", FAINT)])
        self._explain()

    @work(thread=True)
    def _explain(self) -> None:
        self._found = answer(self._question)
        self.call_later(self._draw)

    def _draw(self) -> None:
        warning = [say(self._caution, STATUS_STYLES["undecided"])] * bool(self._caution)
        lines = chain(warning, answer_lines(self._found, self._folded))
        self.query_one(Sheet).show(lines, keep_place=True)

    @on(Sheet.Followed)
    def _fold(self, message: Sheet.Followed) -> None:
        message.stop()
        assert isinstance(message.link, Branch)
        self._folded ^= {message.link.fact}
        self._draw()


class KnowledgeReader(Reader):
    """The agents on the left, and what the selected one knew on the right."""

    def __init__(self, history: History, moment: Entry) -> None:
        title = f"After #{moment.number}: {told(moment)}"
        super().__init__(history, title, keys="↑↓ agent   tab other pane   enter open   esc close")
        self._moment = moment

    def body(self) -> ComposeResult:
        with Horizontal():
            yield Listing(id="agents")
            yield Sheet()

    def on_mount(self) -> None:
        agents = self._history.agents
        first = max(map(agents.index, agents_of(self._moment.event)[:1]), default=0)
        self.query_one(Listing).show(len(agents), lambda at: plain(clipped(agents[at])), first)

    @on(Listing.Moved)
    def _show_agent(self) -> None:
        agent = self._history.agents[self.query_one(Listing).cursor]
        self.query_one(Sheet).show(knowledge_lines(self._history, agent, self._moment))

    @on(Listing.Chosen)
    def _enter_sheet(self) -> None:
        self.query_one(Sheet).focus().move_to_first_link()


class Picker(Dialog[int]):
    """Closes with the index of one of the labels. Typing narrows them."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "step(-1)", show=False),
        Binding("down", "step(1)", show=False),
        Binding("pageup", "step(-10)", show=False),
        Binding("pagedown", "step(10)", show=False),
    ]

    def __init__(self, title: str, labels: Sequence[str]) -> None:
        super().__init__(title, "↑↓ move   enter choose   esc cancel")
        self._labels = labels
        self._matches: list[int] = []

    def body(self) -> ComposeResult:
        yield Input(placeholder="Type to narrow the list", compact=True)
        yield Listing()

    def on_mount(self) -> None:
        self.query_one(Listing).can_focus = False
        self._narrow()

    @on(Input.Changed)
    def _narrow(self) -> None:
        typed = self.query_one(Input).value.casefold()
        self._matches = [at for at, label in enumerate(self._labels) if typed in label.casefold()]
        self.query_one(Listing).show(len(self._matches), self._row)

    def _row(self, index: int) -> Text:
        room = max(self.query_one(Listing).size.width - 3, 8)
        return plain(clipped(self._labels[self._matches[index]], room))

    def action_step(self, by: int) -> None:
        self.query_one(Listing).action_step(by)

    @on(Input.Submitted)
    @on(Listing.Chosen)
    def _choose(self) -> None:
        if self._matches:
            self.dismiss(self._matches[self.query_one(Listing).cursor])
