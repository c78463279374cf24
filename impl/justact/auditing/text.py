"""An audit as text for a terminal."""

import unicodedata
from collections.abc import Iterator, Sequence

from justact.auditing.report import AuditedAccess, AuditedAction, Report
from justact.slick.printer import show_atom
from justact.terminal import visible

_ANSWER = {True: "yes", False: "NO", None: "?"}
_VERDICT = {True: "permitted", False: "PROHIBITED", None: "undecided"}
_WIDEST_COLUMN = 48


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def summary(report: Report) -> str:
    """The verdict in one sentence."""
    actions = counted(len(report.actions), "action")
    totals = f"{actions} and {counted(len(report.accesses), 'access', 'accesses')}"
    if report.well_behaved is None:
        undecided = sum(action.permitted is None for action in report.actions)
        return f"Undecided: no misbehaviour in {totals}, but no verdict on {undecided:,}."
    if report.well_behaved:
        return f"Well-behaved: {totals}, with nothing to report."
    return f"Not well-behaved: {counted(len(report.findings), 'finding')} in {totals}."


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
    )


def _table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    if not rows:
        return
    cells = [[visible(cell) for cell in row] for row in (heading, *rows)]
    widths = [min(max(map(_width, column)), _WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True))
        yield "  ".join(padded).rstrip()
    yield ""


def _action_row(action: AuditedAction) -> list[str]:
    verdict = action.verdict
    criteria = (verdict.valid, verdict.sourced, verdict.based) if verdict else (None,) * 3
    answers = [_ANSWER[answer] for answer in criteria]
    effects = str(len(action.effects)) if verdict else "?"
    return [action.name, action.actor, *answers, effects, _VERDICT[action.permitted]]


def _access_row(access: AuditedAccess) -> list[str]:
    event = access.event
    who = f"{event.agent} {event.verb}"
    return [who, show_atom(event.asset), event.action, _ANSWER[access.justified]]


def _section(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield from (title, *(f"  {visible(line)}" for line in lines), "")


def report_lines(report: Report) -> Iterator[str]:
    yield from _table(
        ["Action", "Actor", "Valid", "Sourced", "Based", "Effects", "Verdict"],
        [_action_row(action) for action in report.actions],
    )
    yield from _table(
        ["Access", "Asset", "Cites", "Justified"], [_access_row(a) for a in report.accesses]
    )
    refusals = [
        f"{refusal.agent or 'someone'} could not {refusal.attempt}: {refusal.reason}"
        for refusal in report.refusals
    ]
    yield from _section("Refused", refusals)
    findings = []
    for finding in report.findings:
        findings += [f"{finding.place}: {finding.message}"]
        findings += [f"    {detail}" for detail in finding.details]
    yield from _section("Findings", findings)
    yield from _section("Not seen", report.gaps)
    if report.signed and report.system:
        yield visible(f"System {report.system[:16]}, sealed by {', '.join(report.witnesses)}.")
    yield summary(report)
