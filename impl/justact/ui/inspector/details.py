"""What the inspector says of one event, of one agent's knowledge, and of the whole audit."""

from collections.abc import Iterable, Iterator

from rich.text import Text

from justact.auditing.report import AuditedAccess, AuditedAction
from justact.auditing.results import Finding
from justact.auditing.text import (
    blame_text,
    broken_off,
    counted,
    duty_text,
    request_text,
    summary,
    vouching_text,
)
from justact.core.statements import Statement
from justact.slick.printer import show_atom, sorted_facts
from justact.trace import events
from justact.ui import blaming, wording
from justact.ui.audit_questions import Answers
from justact.ui.history import STATUS_OF, Entry, History, statements_of
from justact.ui.inspector.lines import (
    FAINT,
    HEADING,
    STATUS_STYLES,
    Line,
    Question,
    event_link,
    heading,
    item,
    mark,
    plain,
    say,
    slick,
    source,
)
from justact.ui.knowledge import knowledge_of
from justact_spec.slick.syntax import Fact


def errors_of(audited: AuditedAction) -> list[Fact]:
    """The reasons why an action is invalid, or bare `error` if its rules give none."""
    if audited.verdict is None or audited.action is None:
        return []
    if any(message.problem for message in audited.action.payload):
        return []
    errors = sorted_facts(audited.verdict.assessment.errors)
    return errors or ["error"] * (audited.verdict.valid is False)


def _section(title: str, lines: Iterable[Line], hint: str = "", empty: str = "") -> Iterator[Line]:
    """Nothing at all if there are no lines, unless `empty` is there to say so."""
    rest = iter(lines)
    first = next(rest, None)
    if first or empty:
        yield from heading(title, hint if first else "")
        yield first or say(empty, FAINT, 2)
        yield from rest


def _field(name: str, value: str, longest: int = 80) -> Line:
    return Line(plain(wording.clipped(value, longest)), plain(f"{name:<8}", FAINT))


def _verdict(title: str, entry: Entry) -> Line:
    status, word = entry.status, wording.outcome(entry)
    return Line(plain(f"{title}: ", "bold") + plain(word, STATUS_STYLES[status]), mark(status))


def entry_lines(history: History, entry: Entry) -> Iterator[Line]:
    event, subject = entry.event, entry.subject
    if entry.branch:
        yield say(f"In branch {wording.branch_letter(entry.branch)} of the fork", HEADING)
    if isinstance(subject, AuditedAccess):
        yield from _access(history, entry, subject)
    elif subject and isinstance(event, events.Enacted):
        yield from _action(history, entry, subject)
    else:
        yield from _other(history, entry)


def _blame(history: History, finding: Finding) -> Iterator[Line]:
    yield from heading(f"Blames {blaming.blamed(finding)}")
    if finding.access and finding.kind != "unjustified-access":
        yield say(finding.message, STATUS_STYLES["violation"], 2)
    yield from (say(line, indent=2) for line in blaming.evidence(history.report, finding))


def _action(history: History, entry: Entry, audited: AuditedAction) -> Iterator[Line]:
    yield _verdict(f"Action {wording.clipped(audited.name)}", entry)
    yield Line(plain(wording.clipped(audited.actor, 80)), plain("  Actor    ", FAINT))
    if time := wording.time_of(entry):
        yield Line(plain(time), plain("  Dated    ", FAINT))
    if reason := history.why_no_longer_stands(audited):
        yield Line(plain(f"No longer stands: {reason}.", STATUS_STYLES["ended"]), mark("ended"))
    if audited.lapsed:
        yield say(wording.LAPSED, STATUS_STYLES["ended"], 2)
    if audited.action is None or audited.verdict is None:
        yield say("")
        yield say("No trace shows its contents, so nothing can be said of the three criteria.")
        yield say(f"Ask {wording.clipped(audited.actor)} for a trace.")
    else:
        yield say("")
        for name, holds, reason in wording.criteria(audited):
            label = mark(STATUS_OF[holds]) + plain(f"{name:<9}", "bold")
            answer = {
                True: f"yes: {wording.MEANINGS[name]}",
                False: f"no. {reason}",
                None: f"undecided. {reason}",
            }[holds]
            yield Line(plain(answer, "" if holds else STATUS_STYLES[STATUS_OF[holds]]), label)
        yield from _section("Errors", _facts(audited, errors_of(audited)), "p: proof")
        for finding in entry.findings:
            yield from _blame(history, finding)
        effects = _facts(audited, sorted_facts(audited.effects))
        none = "not known" if audited.verdict.valid is None else "none"
        yield from _section("Effects", effects, "p: proof", none)
        duties = (d for d in history.report.duties if d.action == audited.name)
        yield from _section("Duties", (say(duty_text(duty), indent=2) for duty in duties))
        yield from _section("Payload", _payload(history, audited))
    yield from _section("Accesses that cite it", map(event_link, history.accesses_citing(audited)))
    for finding in entry.findings:
        causes = filter(None, [wording.caution(history, audited), *finding.details])
        yield from _section("Why it is prohibited", (say(f"  {line}") for line in causes))
    if audited.action and audited.verdict:
        unknowns = sorted_facts(audited.verdict.assessment.unknowns)
        yield from _section("Unknown, so not true", _facts(audited, unknowns))
        yield from _texts(history, (*audited.action.extra, audited.action.basis))


def _facts(audited: AuditedAction, facts: Iterable[Fact]) -> Iterator[Line]:
    return (item(slick(show_atom(fact)), Question(audited, fact)) for fact in facts)


def _payload(history: History, audited: AuditedAction) -> Iterator[Line]:
    assert audited.action and audited.verdict
    unstated = set(audited.verdict.unstated)
    for index, statement in enumerate((audited.action.basis, *audited.action.extra)):
        text = _titled(history, statement) + plain("" if index else " (basis)", FAINT)
        if statement in unstated:
            text += plain(" ✗ does not count", STATUS_STYLES["violation"])
        yield item(text, statement)
    yield Line(slick(show_atom(("actor", audited.actor)) + "."), plain("  "))


def _titled(history: History, statement: Statement) -> Text:
    author = plain(f" {wording.byline(history, statement)}", FAINT)
    return plain(wording.clipped(statement.name)) + author


def _texts(history: History, statements: Iterable[Statement]) -> Iterator[Line]:
    for statement in statements:
        yield from heading(wording.titled(history, statement))
        yield from source(statement)


def _access(history: History, entry: Entry, access: AuditedAccess) -> Iterator[Line]:
    event = access.event
    kind = "Read" if event.verb == "reads" else "Write"
    yield _verdict(kind, entry)
    if entry.word_of:
        yield say(wording.backing(entry), STATUS_STYLES["undecided"])
    yield _field("Agent", event.agent)
    yield Line(slick(show_atom(event.asset)), plain("Asset   ", FAINT))
    if event.holder is not None:
        yield _field("Holder", event.holder)
    if time := wording.time_of(entry):
        yield _field("Time", time)
    if access.arrived is not None:
        yield _field("In part", broken_off(access))
    yield from heading("Justification", "c: go to the action" if access.cited else "")
    yield say(f"It cites {wording.clipped(event.action)}, {wording.grounds(access)}.", indent=2)
    if access.cited:
        yield event_link(history.entry_of(access.cited))
        if access.justified and (reason := history.why_no_longer_stands(access.cited)):
            yield say(f"It no longer stands: {reason}.", STATUS_STYLES["ended"], 2)
    for finding in entry.findings:
        yield from _blame(history, finding)
    if access.cited and access.cited.verdict:
        hint = "p: proof" if event.effect in access.cited.effects else "p: why it is missing"
        yield from _section("The effect that it needs", _facts(access.cited, [event.effect]), hint)
    yield from heading("Record")
    if not entry.word_of and (backing := wording.backing(entry)):
        yield say(backing)
    if access.position is not None:
        yield _field("Ledger", f"at entry {access.position:,}")
    yield _field("Size", wording.contents(event))
    if event.sha256 is not None:
        yield _field("SHA-256", event.sha256)


def _other(history: History, entry: Entry) -> Iterator[Line]:
    event = entry.event
    title = plain(wording.told(entry), STATUS_STYLES[entry.status] or "bold")
    yield Line(title) if entry.status == "neutral" else Line(title, mark(entry.status))
    if backing := wording.backing(entry):
        yield say(backing, FAINT)
    if isinstance(event, events.Agreed | events.RosterChanged) and event.approvers:
        yield say(f"It was {wording.approval(event)}.")
    if isinstance(event, events.Refused):
        yield from _section("Errors", (Line(slick(show_atom(fact))) for fact in event.errors))
    elif isinstance(event, events.Withdrew):
        yield _field("Ledger", f"entry {event.position:,}")
        ended = history.ended_by(entry)
        yield from _section("Actions that no longer stand", map(event_link, ended))
    elif isinstance(event, events.RosterChanged):
        yield _field("Edition", str(event.roster.edition))
        yield _field("Agents", ", ".join(sorted(event.roster.agents)), 2_000)
        admins = ", ".join(event.roster.administrators)
        yield _field("Admins", f"{admins}, of whom {event.roster.threshold} must sign", 2_000)
        yield _field("Revoked", counted(len(event.roster.revoked), "key"))
    for finding in entry.findings:
        yield from _section("Cause", map(say, finding.details))
        yield from _blame(history, finding)
    if entry.action:
        yield from _section("Action", [event_link(history.entry_of(entry.action))], "c: go to it")
    else:
        yield from _texts(history, statements_of(event))


def knowledge_lines(history: History, agent: str, moment: Entry) -> Iterator[Line]:
    known, report = knowledge_of(history, agent, moment), history.report
    yield say(f"What {wording.clipped(agent)} knew", "bold")
    if report.system is not None and agent not in report.witnesses:
        warning = "No sealed journal of this agent was seen, so it may have known more."
        yield say(warning, STATUS_STYLES["undecided"])
    elif report.system is not None:
        yield say("By its own word.", FAINT)
    if known.down:
        yield say("It had crashed, and had not returned.", STATUS_STYLES["undecided"])
    agreements = (item(_titled(history, statement), statement) for statement in known.agreements)
    yield from _section("Agreements in force", agreements, empty="none")
    # The latest come first, since a long trace has more than anyone will scroll through.
    statements = (
        item(_titled(history, statement) + plain(f"  since #{entry.number}", FAINT), statement)
        for statement, entry in reversed(known.statements.items())
    )
    yield from _section(f"Statements ({len(known.statements):,})", statements, "latest first")
    actions = (event_link(history.entries[number - 1]) for number in reversed(known.actions))
    yield from _section(f"Actions ({len(known.actions):,})", actions, "latest first")
    assets = map(event_link, reversed(known.assets.values()))
    yield from _section(f"Assets ({len(known.assets):,})", assets, "latest first")


def summary_lines(history: History) -> Iterator[Line]:
    report = history.report
    status = STATUS_OF[report.well_behaved]
    yield Line(plain(summary(report), STATUS_STYLES[status]), mark(status))
    yield say(wording.provenance(history), indent=2)
    if report.system:
        yield say(f"System {report.system}", FAINT, 2)
    violations = (
        event_link(entry, f"{wording.explained(finding)}; {blame_text(finding)}")
        for entry, finding in history.violations
    )
    yield from _section("Violations", violations)
    titles = {"undecided": "Undecided", "refused": "Refused", "ended": "Withdrawn or lapsed"}
    for wanted, title in titles.items():
        entries = [entry for entry in history.entries if entry.status == wanted]
        yield from _section(title, map(event_link, entries))
    no_longer_standing = (
        event_link(entry, f"{entry.action.name}: {history.why_no_longer_stands(entry.action)}")
        for entry in history.no_longer_standing
        if entry.action
    )
    yield from _section("Permitted, but no longer standing", no_longer_standing)
    yield from _section("Duties", (say(duty_text(duty), indent=2) for duty in report.duties))
    yield from _section("Requests", (say(request_text(each), indent=2) for each in report.requests))
    yield from _section("Vouched", (say(vouching_text(each), indent=2) for each in report.vouched))
    yield from _section("Was an unjustified read let through?", [say(Answers(history).let_through)])
    yield from _section("Not seen", (Line(plain(gap), plain("• ")) for gap in report.gaps))
