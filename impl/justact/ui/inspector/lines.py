"""Styled lines, and the links in them. Text from a trace reaches the screen only through here."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from rich.text import Text

from justact.auditing.report import AuditedAction
from justact.core.statements import Statement
from justact.terminal import visible
from justact.ui.highlighting import Piece, policy_lines
from justact.ui.history import Entry, Status
from justact.ui.wording import MARKS, clipped, told
from justact_spec.slick.syntax import Fact

FAINT = "#939bab"
HEADING = "bold #82b8ff"
STATUS_STYLES: dict[Status, str] = {
    "violation": "bold #ff8a80",
    "undecided": "bold #ffd166",
    "refused": "#ffd166",
    "ended": "#c9b8f0",
    "good": "#7ddc9a",
    "neutral": "",
}
_ROLE_STYLES = {
    "": "",
    "comment": f"italic {FAINT}",
    "keyword": "bold #d2a8ff",
    "builtin": "#82b8ff",
    "variable": "#7fd8e8",
    "string": "#f0c48a",
    "mark": FAINT,
}
_LONGEST_LINE = 2_000


class Question(NamedTuple):
    """Why a fact is true in an action's payload, or why it is not."""

    action: AuditedAction
    fact: Fact


class Branch(NamedTuple):
    """A part of a proof that folds."""

    fact: Fact


Link: TypeAlias = Entry | Statement | Question | Branch


class Line(NamedTuple):
    """A line to wrap. `lead` goes before its first row, and `hang` or blanks before the others."""

    text: Text
    lead: Text = Text()
    link: Link | None = None
    hang: Text | None = None


def plain(text: str, style: str = "") -> Text:
    return Text.assemble((visible(clipped(text, _LONGEST_LINE)), style))


def _coloured(pieces: Iterable[Piece]) -> Text:
    return Text.assemble(*((text, _ROLE_STYLES[role]) for text, role in pieces))


def slick(text: str) -> Text:
    """A fact or a rule, highlighted."""
    return _coloured(next(policy_lines(visible(clipped(text, _LONGEST_LINE))), []))


def say(text: str, style: str = "", indent: int = 0) -> Line:
    """A line whose own indentation carries over to the rows that it wraps to."""
    words = text.lstrip(" ")
    return Line(plain(words, style), Text(" " * (indent + len(text) - len(words))))


def heading(title: str, hint: str = "") -> Iterator[Line]:
    yield say("")
    yield Line(plain(title, HEADING) + plain(f"  {hint}", FAINT))


def item(text: Text, link: Link) -> Line:
    return Line(text, Text("› ", HEADING), link)


def mark(status: Status) -> Text:
    return plain(f"{MARKS[status]} ", STATUS_STYLES[status])


def event_link(entry: Entry, words: str = "") -> Line:
    text = plain(clipped(words, 600) or told(entry)) + plain(f"  #{entry.number}", FAINT)
    return item(text if entry.status == "neutral" else mark(entry.status) + text, entry)


def source(statement: Statement) -> Iterator[Line]:
    """A statement's text, with the line numbers that proofs cite."""
    width = len(str(statement.text.count("\n") + 1))
    for number, pieces in enumerate(policy_lines(statement.text), 1):
        for index, stretch in enumerate(_stretches(pieces)):
            yield Line(_coloured(stretch), Text(f"{'' if index else number:>{width}} ", FAINT))


def _stretches(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    """Cuts up a line that is too long to lay out at once. Nothing is left out."""
    stretch: list[Piece] = []
    length = 0
    for text, role in pieces:
        for start in range(0, len(text), _LONGEST_LINE):
            if length >= _LONGEST_LINE:
                yield stretch
                stretch, length = [], 0
            stretch.append(Piece(text[start : start + _LONGEST_LINE], role))
            length += len(stretch[-1].text)
    yield stretch
