"""Filling in the page's templates. Whatever is not marked as markup is escaped on the way."""

from collections import Counter
from collections.abc import Iterable
from itertools import count

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from rich.cells import cell_len

from justact import __version__
from justact.auditing.report import AuditedAccess, AuditedAction
from justact.auditing.text import (
    counted,
    duty_text,
    left_out_lines,
    request_text,
    summary,
    vouching_text,
)
from justact.slick.printer import show_atom, sorted_facts
from justact.terminal import visible
from justact.trace import events
from justact.ui import blaming, wording
from justact.ui.audit_questions import Answers
from justact.ui.authorship import identity
from justact.ui.highlighting import policy_lines
from justact.ui.history import STATUS_OF, History, Status, statements_of
from justact.ui.page import flows, timeline
from justact.ui.page.violations import violations_of

_LONGEST_TEXT = 2_000
_LONGEST_HIGHLIGHTED = 200_000


def _as_text(value: object) -> object:
    if isinstance(value, str) and not isinstance(value, Markup):
        return visible(wording.clipped(value, _LONGEST_TEXT))
    return value


def _highlighted(text: str) -> Markup:
    """A whole policy. A huge one goes without colours and numbers, which cost a tag a word."""
    if len(text) > _LONGEST_HIGHLIGHTED:
        return escape("\n".join("".join(p.text for p in line) for line in policy_lines(text)))
    lines = (
        "".join(
            f'<i class="{role}">{escape(part)}</i>' if role else escape(part) for part, role in line
        )
        for line in policy_lines(text)
    )
    return Markup("".join(f"<span>{line}\n</span>" for line in lines))


def _label(text: str, cells: int) -> str:
    """Text for a box in a picture, which cannot wrap. A wide character takes two cells."""
    text = visible(wording.clipped(text, cells))
    while cell_len(text) > cells:
        text = wording.clipped(text, len(text) - 1)
    return text


def _tally(
    history: History, subjects: Iterable[AuditedAction | AuditedAccess]
) -> Counter[tuple[Status, str]]:
    return Counter((e.status, wording.outcome(e)) for e in map(history.entry_of, subjects))


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("justact.ui.page"),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "counted": counted,
        "duty": duty_text,
        "request": request_text,
        "vouching": vouching_text,
        "fact": show_atom,
        "highlighted": _highlighted,
        "identity": identity,
        "label": _label,
        "number": "{:,}".format,
        "sorted_facts": sorted_facts,
        "status": STATUS_OF.get,
    }
    environment.globals |= {"words": wording, "blaming": blaming}
    return environment


def render(whole: History) -> str:
    """The page. The same traces under the same names always give the same text."""
    history = whole.shown
    report = history.report
    statements = {
        identity(statement): statement
        for entry in history.entries
        for statement in statements_of(entry.event)
    }
    steps = [entry for entry in history.entries if not entry.is_gossip]
    movements = flows.flows_of(history)
    return (
        _environment()
        .get_template("page.html")
        .render(
            version=__version__,
            history=history,
            report=report,
            whole=whole,
            narrowing=list(left_out_lines(whole.view)),
            summary=summary(whole.report),
            answers=Answers(history),
            permitted=_tally(history, report.actions),
            justified=_tally(history, report.accesses),
            violations=violations_of(history),
            undecided=[step for step in steps if step.status == "undecided"],
            refused=[step for step in steps if step.status == "refused"],
            withdrawals=[step for step in steps if isinstance(step.event, events.Withdrew)],
            lapsed=[history.entry_of(action) for action in report.actions if action.lapsed],
            steps=steps,
            timelines=[timeline.draw(history.agents, steps, size) for size in timeline.SIZES],
            flows=movements,
            picture=flows.draw(movements),
            actions=[step for step in steps if isinstance(step.event, events.Enacted)],
            statements=list(statements.values()),
            statement_numbers=dict(zip(statements, count(1))),
        )
    )
