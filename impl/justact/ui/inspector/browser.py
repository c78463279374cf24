"""The main screen: events on the left, and the selected one on the right."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.screen import Screen
from textual.widgets import Footer, Input, Static

from justact.auditing.text import counted, summary
from justact.core.statements import Statement
from justact.slick.printer import show_atom, sorted_facts
from justact.trace import events
from justact.ui.history import STATUS_OF, Entry, History
from justact.ui.inspector import dialogs
from justact.ui.inspector.details import entry_lines, errors_of, summary_lines
from justact.ui.inspector.filters import EventSearch, Filter
from justact.ui.inspector.key_bindings import BINDINGS, help_lines
from justact.ui.inspector.lines import FAINT, HEADING, STATUS_STYLES, Question, mark, plain, say
from justact.ui.inspector.widgets import Listing, Sheet
from justact.ui.wording import MARKS, branch_letter, clipped, told


class Browser(Screen[None]):
    AUTO_FOCUS = "#events"
    BINDINGS: ClassVar[list[BindingType]] = list(BINDINGS)

    def __init__(self, history: History) -> None:
        super().__init__()
        self._history = history
        self._event_search = EventSearch(history)
        self._filter = Filter()
        self._trail: list[tuple[Entry, Filter]] = []
        self._list = Listing(id="events")
        self._sheet = Sheet(id="details")
        self._search = Input(placeholder="Search events and policies", id="search", compact=True)
        self._status = Static(id="status")
        self._anchor = 0
        self.shown = self._event_search.passing(self._filter)

    @property
    def selected(self) -> Entry | None:
        return self.shown[self._list.cursor] if self.shown else None

    def compose(self) -> ComposeResult:
        report = self._history.report
        status = STATUS_OF[report.well_behaved]
        with Horizontal(id="verdict", classes=status):
            yield Static(plain(f"{MARKS[status]} {summary(report)}"), id="summary")
            more = counted(len(report.gaps), "gap") if report.gaps else "summary"
            yield Static(f"{more} (s)", id="gaps")
        with Horizontal():
            yield self._list
            yield self._sheet
        yield self._search
        yield self._status
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self._search.display = False
        actions = self._history.report.actions
        self._anchor = self._history.entry_of(actions[0]).number if actions else 0
        self._apply(Filter())

    def _row(self, index: int) -> Text:
        entry = self.shown[index]
        number = plain(f"{entry.number:>{len(str(len(self._history.entries)))}} ", FAINT)
        style = FAINT if entry.is_gossip else "" if entry.status == "good" else None
        words = plain(told(entry), STATUS_STYLES[entry.status] if style is None else style)
        branch = plain(f"{branch_letter(entry.branch):1} " * bool(self._history.branches), HEADING)
        return number + branch + mark(entry.status) + words

    def _apply(self, wanted: Filter) -> None:
        """Lists what passes, and selects the event nearest to the one that was selected."""
        if wanted != self._filter:
            self._filter, self.shown = wanted, self._event_search.passing(wanted)
        self._list.show(len(self.shown), self._row, self._index_of(self._anchor))

    def _index_of(self, number: int) -> int:
        return bisect_left(self.shown, number, key=lambda entry: entry.number)

    @on(Listing.Moved)
    def _describe(self) -> None:
        entry = self.selected
        if entry is None:
            cause = (
                "No event passes the filters." if self._history.entries else "There are no events."
            )
            hint = "Gossip is hidden; g shows it." * (not self._filter.gossip)
            self._sheet.show([say(cause, FAINT), say(hint, FAINT)])
        else:
            self._sheet.show(entry_lines(self._history, entry))
        if entry and not self._search.has_focus:
            self._anchor = entry.number
        total = counted(len(self._history.entries), "event")
        if str(self._filter):
            total = f"{len(self.shown):,} of {total}: {self._filter} (esc clears)"
        elif len(self.shown) < len(self._history.entries):
            total = f"{len(self.shown):,} of {total} (g: gossip)"
        parts = [total]
        if entry and entry.findings:
            violations = self._history.violations
            first = bisect_left(violations, entry.number, key=lambda pair: pair[0].number)
            parts.append(f"violation {first + 1:,} of {len(violations):,}")
        if entry:
            parts.append(clipped(entry.event.place, 40))
        self._status.update(plain(" · ".join(parts)))

    def _tell(self, news: str) -> None:
        self._status.update(plain(news, STATUS_STYLES["undecided"]))

    def _go_to(self, entry: Entry | None) -> None:
        """Selects an event, and drops the filters if they hide it."""
        if entry is None:
            return
        if self.selected:
            self._trail.append((self.selected, self._filter))
        self._anchor, index = entry.number, self._index_of(entry.number)
        listed = self.shown[index : index + 1] == [entry]
        self._apply(self._filter if listed else Filter(gossip=entry.is_gossip))
        self._list.focus()

    def action_back(self) -> None:
        if not self._trail:
            return self._tell("There is no jump to go back from.")
        entry, wanted = self._trail.pop()
        self._anchor = entry.number
        return self._apply(wanted)

    def action_violation(self, direction: int) -> None:
        here = self.selected.number if self.selected else 0
        found = [entry for entry in self.shown if entry.findings][::direction]
        if found:
            self._go_to(next((e for e in found if (e.number - here) * direction > 0), found[0]))
        elif self._history.violations:
            self._tell("The filters hide every violation; esc clears them.")
        else:
            self._tell("There are no violations.")

    def action_cited(self) -> None:
        entry = self.selected
        if entry and entry.action and not isinstance(entry.event, events.Enacted):
            self._go_to(self._history.entry_of(entry.action))
        elif entry and isinstance(entry.event, events.Accessed):
            self._tell(f"No action named {clipped(entry.event.action)} had been enacted.")
        else:
            self._tell("Select a read or a write to go to the action that it cites.")

    def action_proof(self) -> None:
        entry, link = self.selected, self._sheet.link
        if self._sheet.has_focus and isinstance(link, Question):
            return self._prove(link)
        if entry is None or (audited := entry.action) is None:
            return self._tell("Select an action, or an access that cites one, to see a proof.")
        if audited.action is None:
            return self._tell("No trace shows the contents of this action.")
        if isinstance(entry.event, events.Accessed):
            return self._prove(Question(audited, entry.event.effect))
        facts = [*errors_of(audited), *sorted_facts(audited.effects)]
        if len(facts) < 2:
            return self._prove(Question(audited, facts[0] if facts else "error"))
        labels = list(map(show_atom, facts))
        return self._pick(
            "Prove what?", labels, lambda at: self._prove(Question(audited, facts[at]))
        )

    def _prove(self, question: Question) -> None:
        self.app.push_screen(dialogs.ProofReader(self._history, question))

    def _pick(self, title: str, labels: Sequence[str], then: Callable[[int], None]) -> None:
        picker = dialogs.Picker(title, labels)
        self.app.push_screen(picker, lambda index: None if index is None else then(index))

    def action_agent(self) -> None:
        agents = [None, *self._history.agents]
        labels = ["All agents", *self._history.agents]
        self._pick(
            "Filter by agent",
            labels,
            lambda at: self._apply(replace(self._filter, agent=agents[at])),
        )

    def action_asset(self) -> None:
        assets = [None, *self._history.assets]
        labels = ["All assets", *map(show_atom, self._history.assets)]
        self._pick(
            "Filter by asset",
            labels,
            lambda at: self._apply(replace(self._filter, asset=assets[at])),
        )

    def action_gossip(self) -> None:
        self._apply(replace(self._filter, gossip=not self._filter.gossip))

    def action_search(self) -> None:
        self._search.display, self._search.value = True, self._filter.text
        self.set_focus(self._search)

    @on(Input.Changed)
    def _narrow(self) -> None:
        if self._search.display:
            self._apply(replace(self._filter, text=self._search.value))

    @on(Input.Submitted)
    @on(Input.Blurred)
    def _close_search(self) -> None:
        if self._search.display:
            self._narrow()
            self.set_focus(self._list)
            self._search.display = False

    def action_escape(self) -> None:
        if self._search.has_focus:
            self._search.value = ""
            self._close_search()
        elif self._sheet.has_focus:
            self._list.focus()
        else:
            self._apply(Filter())

    @on(Listing.Chosen)
    def _enter_details(self) -> None:
        self._sheet.focus().move_to_first_link()

    @on(Sheet.Followed)
    def _follow(self, message: Sheet.Followed) -> None:
        match message.link:
            case Entry():
                self._go_to(message.link)
            case Question():
                self._prove(message.link)
            case Statement():
                self.app.push_screen(dialogs.statement_reader(self._history, message.link))

    def action_knowledge(self) -> None:
        if self.selected and self._history.agents:
            self.app.push_screen(dialogs.KnowledgeReader(self._history, self.selected), self._go_to)
        else:
            self._tell("Select an event to see what the agents knew after it.")

    def action_summary(self) -> None:
        title = f"Audit of {', '.join(self._history.traces)}"
        keys = "enter go to the event   esc close"
        self.app.push_screen(
            dialogs.Reader(self._history, title, summary_lines(self._history), keys), self._go_to
        )

    def action_help(self) -> None:
        self.app.push_screen(dialogs.Reader(self._history, "Keys", help_lines()))
