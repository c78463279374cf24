"""An audit as text for a terminal."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from justact.auditing.narrowing import Narrowed
from justact.auditing.report import AuditedAccess, AuditedAction, Report, shown_time
from justact.auditing.results import Difference, Duty, Finding, Recheck, Vouching
from justact.core.requests import Case
from justact.slick.printer import show_atom
from justact.slick.source import clipped
from justact.terminal import visible
from justact.trace.events import Refused, Withdrew

_ANSWER = {True: "yes", False: "NO", None: "?"}
_VERDICT = {True: "permitted", False: "PROHIBITED", None: "undecided"}
_WIDEST_COLUMN = 48
_FACTS_SHOWN = 12
_NOUNS = {
    "accesses": ("access", "accesses"),
    "duties": ("duty", "duties"),
    "vouched": ("vouched fact",),
}
UNSHOWN = "consents, or a statement that no trace shows"
EDITION_1 = "Edition 1: no statement, replaced agreement or permitted action can be taken back."
Speaker: TypeAlias = Callable[[str, str], str]


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def summary(report: Report) -> str:
    """The verdict in one sentence."""
    actions = counted(len(report.actions), "action")
    totals = f"{actions} and {counted(len(report.accesses), 'access', 'accesses')}"
    if report.well_behaved is None:
        if report.recheck and report.recheck.differences:
            return f"Undecided: this audit of {totals} differs from the spec."
        if report.excerpt:
            return f"Undecided: no misbehaviour in {totals}, but evidence is only an excerpt."
        undecided = sum(action.permitted is None for action in report.actions)
        undecided = undecided or sum(access.justified is None for access in report.accesses)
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


def verdict_text(action: AuditedAction) -> str:
    if action.lapsed:
        return "lapsed"
    return _VERDICT[action.permitted] + (", no longer stands" if action.ending else "")


def speakers(report: Report) -> Speaker:
    """Names whose word a line is, given its place and its writer. Anyone can write any name."""
    broken = {
        finding.place.rpartition(":")[0]
        for finding in report.findings
        if finding.kind == "tampering" and not finding.blames
    }

    def speaker(place: str, by: str) -> str:
        sealed = by in report.witnesses and place.rpartition(":")[0] not in broken
        return by if sealed else f"an unsealed line in {by}'s name"

    return speaker


def refusal_text(refusal: Refused, speaker: Speaker) -> str:
    """A refusal in words, which say if it rests on one agent's word."""
    text = f"{refusal.agent or 'someone'} could not {refusal.attempt}: {refusal.reason}"
    if refusal.errors:
        text += f" ({'; '.join(map(show_atom, refusal.errors))})"
    if refusal.backing != "word":
        return f"{text} (signed by {refusal.by})" if refusal.backing == "signed" else text
    said = speaker(refusal.place, refusal.by)
    return f"{text} (by its own word)" if said == refusal.agent else f"{said} says that {text}"


def withdrawal_text(event: Withdrew) -> str:
    names = ", ".join(statement.name for statement in event.statements)
    names = names or UNSHOWN
    return f"{event.agent} withdrew {names}, at entry {event.position}"


def duty_text(duty: Duty) -> str:
    word = f", by {duty.agent}'s word" if duty.fulfilled else ""
    deed = show_atom(duty.deed)
    return f"{duty.action}: {duty.agent} must {deed} by {duty.due}: {duty.status}{word}"


def vouching_text(vouching: Vouching) -> str:
    statement, authors = vouching.statement, ", ".join(vouching.authors or ()) or "nobody"
    verdict = {
        True: f"grounded in statements by {authors}",
        False: f"NOT grounded in statements by {authors}",
        None: "no trace shows grounds that decide it",
    }[vouching.grounded]
    state = "; STALE" if vouching.stale else "" if vouching.counts else "; no longer counts"
    return f"{statement.author} vouched `{clipped(statement.text.strip())}`: {verdict}{state}"


def request_text(case: Case) -> str:
    request = case.request
    values = "".join(f", {name}={value!r}" for name, value in request.fields)
    note = f", with the note {request.note!r}" if request.note else ""
    answers = [
        f"{each.agent} granted it" if each.statement else f"{each.agent} refused: {each.reason!r}"
        for each in case.decisions
    ]
    answers += [f"no trace shows an answer by {name}" for name in case.awaited]
    asked = f"{request.reader} asked {', '.join(request.asked) or 'nobody'}"
    return "; ".join(
        [f"{request.id}: {asked} for {show_atom(request.asset)}{values}{note}", *answers]
    )


def blame_text(finding: Finding) -> str:
    if finding.key and not finding.blames:
        return "blames that key; nothing signed shows which branch is the true one"
    return (
        f"blames {', '.join(finding.blames)}"
        if finding.blames
        else "no signature shows who is to blame"
    )


def _unproven_authors(finding: Finding) -> Iterator[str]:
    """The causes of an error name each text's author, whether or not that author signed it."""
    known = finding.enactment.known if finding.enactment and not finding.access else None
    if known and known.verdict.valid is False and not known.verdict.sourced:
        problem = known.slot.epoch.statement_problem
        if names := [text.name for copy, text in known.carried() if problem(copy, text)]:
            yield f"nothing proves who wrote {', '.join(names)}, whichever author is named below"


def _action_row(action: AuditedAction) -> list[str]:
    answers = [_ANSWER[answer] for answer in action.criteria]
    effects = str(len(action.effects)) if action.verdict else "?"
    return [action.name, action.actor, *answers, effects, verdict_text(action)]


def broken_off(access: AuditedAccess) -> str:
    event = access.event
    return f"{access.arrived:,} of {event.size:,} bytes arrived, by {event.agent}'s word"


def _access_row(access: AuditedAccess, speaker: Speaker) -> list[str]:
    event = access.event
    who = f"{event.agent} {event.verb}"
    word = ""
    if access.word_of and event.agent != event.holder:
        said = speaker(event.place, access.word_of)
        word = f", by {said}'s word" if said == access.word_of else f", by {said}"
    if access.arrived is not None:
        word += f"; {broken_off(access)}"
    if access.subjects is not None:
        word += f"; the rows of {counted(access.subjects, 'subject')}"
    elif access.justified is None and access.reason:
        word += f"; {access.reason}"
    return [who, show_atom(event.asset), event.action, _ANSWER[access.justified] + word]


def _section(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield from (title, *(f"  {visible(line)}" for line in lines), "")


def _read_lines(report: Report) -> Iterator[str]:
    # Explanations are loaded only when there is something to explain.
    from justact.auditing.grants import Grants

    grants = Grants()
    for access in report.accesses:
        event = access.event
        if event.verb != "reads" or not access.justified or not access.cited:
            continue
        when = "" if access.time is None else f" at {shown_time(access.time)}"
        part = "" if access.arrived is None else f"; {broken_off(access)}"
        yield f"{event.agent} read {show_atom(event.asset)}{when}, citing {event.action}{part}"
        if (grant := grants.of(access)) is None:
            yield "    its proof is left out; `justact inspect` shows it"
            continue
        yield from (f"    {who} stated: {show_atom(f)}" for who, f in grant.said[:_FACTS_SHOWN])
        if more := grant.said[_FACTS_SHOWN:]:
            yield f"    and {counted(len(more), 'more fact')}"
        if not grant.said:
            yield "    the rules of the agreement alone"


def recheck_text(recheck: Recheck | None) -> str:
    if recheck is None:
        return "The verdicts were not rechecked against the spec."
    outcome = (
        counted(len(found), "difference") if (found := recheck.differences) else "no difference"
    )
    rest = f", and {len(recheck.not_rechecked):,} not rechecked" * bool(recheck.not_rechecked)
    return f"Rechecked against the spec: {counted(recheck.checked, 'answer')}, {outcome}{rest}."


def difference_text(found: Difference) -> str:
    answers = f"the audit says {found.audit}, and the spec {found.spec}"
    return f"{found.subject}: {found.question}: {answers}."


def recheck_lines(recheck: Recheck | None) -> Iterator[str]:
    if recheck:
        yield from _section(
            "Differences from the spec", list(map(difference_text, recheck.differences))
        )
        skipped = dict.fromkeys(f"{each.subject}: {each.reason}" for each in recheck.not_rechecked)
        yield from _section("Not rechecked", list(skipped))
        yield recheck_text(recheck)


def left_out_lines(view: Narrowed) -> Iterator[str]:
    if view.is_whole:
        return
    wanted = {"asset": list(map(show_atom, view.assets)), "agent": list(view.agents)}
    parts = [f"the {noun} {' or '.join(some)}" for noun, some in wanted.items() if some]
    scope = " and ".join(parts + [f"the time {view.period}"] * bool(view.period))
    rest = [
        counted(count, *_NOUNS.get(name, (name[:-1],)))
        for name, count in view.left_out.items()
        if count
    ]
    yield visible(f"Narrowed to {scope}. Left out: {', '.join(rest) or 'nothing'}.")
    if view.period:
        yield "What has no signed time is not left out for its time."
    count = view.left_out["findings"]
    outside = counted(count, "finding lies", "findings lie") if count else "No finding lies"
    yield f"The verdict is that of the whole audit: all was checked. {outside} outside this part."


def report_lines(whole: Report | Narrowed) -> Iterator[str]:
    view = whole if isinstance(whole, Narrowed) else Narrowed(whole)
    report, speaker = view.shown, speakers(view.whole)
    yield from _table(
        ["Action", "Actor", "Valid", "Sourced", "Based", "Effects", "Verdict"],
        [_action_row(action) for action in report.actions],
    )
    yield from _table(
        ["Access", "Asset", "Cites", "Justified"],
        [_access_row(a, speaker) for a in report.accesses],
    )
    yield from _section("Granted by", [] if view.is_whole else list(_read_lines(report)))
    yield from _section("Requests", list(map(request_text, report.requests)))
    yield from _section("Withdrawn", list(map(withdrawal_text, report.withdrawals)))
    ended = [f"{action.name}: {action.ending}" for action in report.actions if action.ending]
    yield from _section("No longer standing", ended)
    yield from _section("Duties", list(map(duty_text, report.duties)))
    yield from _section("Vouched", list(map(vouching_text, report.vouched)))
    yield from _section("Refused", [refusal_text(each, speaker) for each in report.refusals])
    findings = []
    for finding in report.findings:
        findings += [f"{finding.place}: {finding.message}"]
        findings += [f"    {detail}" for detail in (*_unproven_authors(finding), *finding.details)]
        findings += [f"    {blame_text(finding)}"] if report.system else []
    yield from _section("Findings", findings)
    yield from _section("Not seen", report.gaps)
    yield from recheck_lines(view.whole.recheck)
    if report.signed and report.system:
        yield visible(f"System {report.system[:16]}, sealed by {', '.join(report.witnesses)}.")
    if report.system and not report.takes_back:
        yield EDITION_1
    yield from left_out_lines(view)
    yield summary(view.whole)
