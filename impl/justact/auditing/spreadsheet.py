"""The accesses of an audit as CSV, in which a spreadsheet finds nothing but text."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Sequence

from justact.auditing.narrowing import access_key
from justact.auditing.report import AuditedAccess, Report, shown_time
from justact.auditing.results import Finding
from justact.slick.printer import show_atom
from justact.terminal import visible

_COLUMNS = (
    *("agent", "access", "asset", "holder", "time", "action", "justified", "reason", "word_of"),
    *("findings", "blames", "sha256", "size", "place", "arrived"),
)
_ANSWER = {True: "yes", False: "no", None: "undecided"}
_BOOLEAN = re.compile(
    "true|false|wahr|falsch|vrai|faux|waar|onwaar|vero|falso|verdadero|verdadeiro", re.IGNORECASE
)
# Where the list separator is a semicolon, a spreadsheet starts a cell there in spite of the quotes.
_BEFORE_FORMULA = re.compile(r'(?<=;)(?=[\s"]*[-=+@\uff0b\uff0d\uff1d\uff20])')


def as_text(value: str) -> str:
    """Quotes do not stop a spreadsheet from computing or converting a cell. An apostrophe does.

    Any digit calls for one, since the action `jan 1` is a date, as `mai 1` is elsewhere.
    """
    text = _BEFORE_FORMULA.sub("'", visible(value))
    words = text[:1].isalpha() and not any(map(str.isdigit, text))
    return text if not text or (words and not _BOOLEAN.fullmatch(text.strip())) else f"'{text}"


def _row(access: AuditedAccess, findings: Sequence[Finding]) -> list[str | None]:
    event = access.event
    return [
        event.agent,
        event.verb.removesuffix("s"),
        show_atom(event.asset),
        event.holder,
        shown_time(access.time),
        event.action,
        _ANSWER[access.justified],
        access.reason,
        access.word_of,
        ", ".join(dict.fromkeys(finding.kind for finding in findings)),
        ", ".join(sorted({agent for finding in findings for agent in finding.blames})),
        event.sha256,
        None if event.size is None else str(event.size),
        event.place,
        None if access.arrived is None else str(access.arrived),
    ]


def accesses_csv(report: Report) -> bytes:
    """UTF-8. Beyond ASCII it has a byte order mark, without which Excel garbles names."""
    findings = defaultdict(list)
    for finding in report.findings:
        if finding.access:
            findings[access_key(finding.access)].append(finding)
    out = io.StringIO()
    writer = csv.writer(out, quoting=csv.QUOTE_ALL)
    writer.writerow(_COLUMNS)
    for access in report.accesses:
        writer.writerow(as_text(cell or "") for cell in _row(access, findings[access_key(access)]))
    text = out.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
