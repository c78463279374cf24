"""The keys of the main screen, and the help on them."""

from collections.abc import Iterator

from textual.binding import Binding

from justact.ui.inspector.lines import FAINT, HEADING, Line, plain, say

# The footer has room in 80 columns for those that are shown, and no more.
BINDINGS = (
    Binding("n", "violation(1)", "violation", tooltip="Go to the next violation"),
    Binding("N", "violation(-1)", show=False, tooltip="Go to the previous violation"),
    Binding("slash", "search", "search", key_display="/", tooltip="Search events and policies"),
    Binding("a", "agent", "agent", tooltip="Filter by agent"),
    Binding("d", "asset", "asset", tooltip="Filter by asset"),
    Binding("g", "gossip", show=False, tooltip="Show or hide gossip"),
    Binding(
        "escape", "escape", show=False, key_display="esc", tooltip="Close, or clear the filters"
    ),
    Binding("p", "proof", "proof", tooltip="Open the proof of an effect or an error"),
    Binding("c", "cited", show=False, tooltip="Go from an access to the action that it cites"),
    Binding("b", "back", show=False, tooltip="Go back from a jump"),
    Binding("w", "knowledge", "who knew", tooltip="See what each agent knew at this moment"),
    Binding("s", "summary", show=False, tooltip="See the verdict, the findings and the gaps"),
    Binding("question_mark", "help", "help", key_display="?", tooltip="See the keys"),
    Binding("q", "app.quit", "quit", tooltip="Quit"),
)
_MOVES = (
    ("↑ ↓", "Move; also k, j, page up, page down, home and end"),
    ("tab", "Switch between the events and the details"),
    ("enter", "Enter the details, or follow a line marked ›"),
)


def help_lines() -> Iterator[Line]:
    keys = [*_MOVES, *((key.key_display or key.key, key.tooltip) for key in BINDINGS)]
    for key, meaning in keys:
        yield Line(plain(meaning), plain(f"{key:<7}", HEADING))
    yield say("")
    yield say("✓ in order  ✗ violation  ? undecided  ⊘ refused  – lapsed or withdrawn", FAINT)
