"""The application around the screens."""

from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.theme import Theme

from justact.ui.history import History
from justact.ui.inspector.browser import Browser
from justact.ui.inspector.typeahead import SequentialKeysApp

_THEME = Theme(
    name="justact",
    primary="#82b8ff",
    accent="#82b8ff",
    foreground="#e3e7ee",
    background="#14181f",
    surface="#1b212b",
    panel="#262e3b",
)


class Inspector(SequentialKeysApp):
    TITLE = "justact inspect"
    CSS_PATH = "inspector.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", show=False, priority=True)]

    def __init__(self, history: History) -> None:
        super().__init__()
        self.browser = Browser(history)
        self.register_theme(_THEME)
        self.theme = _THEME.name

    def get_default_screen(self) -> Browser:
        return self.browser
