"""What the inspector and the report both say. No text from here is escaped yet."""

from collections.abc import Iterable
from typing import NamedTuple

from justact.auditing.report import AuditedAccess, AuditedAction
from justact.auditing.text import counted, withdrawal_text
from justact.core.judge import Verdict
from justact.core.statements import Action, Statement
from justact.slick.printer import show_atom
from justact.trace import events
from justact.trace.events import Event
from justact.ui.history import Entry, History, Status

MARKS: dict[Status, str] = {
    "violation": "✗",
    "undecided": "?",
    "refused": "⊘",
    "good": "✓",
    "neutral": " ",
}
PERMISSION = {True: "permitted", False: "prohibited", None: "undecided"}
JUSTIFICATION = {True: "justified", False: "not justified", None: "undecided"}
PAST_TENSE = {"reads": "read", "writes": "wrote"}

_LONGEST_NAME = 120


class Criterion(NamedTuple):
    name: str
    holds: bool | None
    reason: str


def clipped(text: str, longest: int = _LONGEST_NAME) -> str:
    """Cuts the middle, since names that are alike tend to differ at an end."""
    if len(text) <= longest:
        return text
    half = (longest - 1) // 2
    return f"{text[:half]}…{text[-half:]}"


def listed(names: Iterable[str], most: int = 8) -> str:
    """`amy, bob and dan`"""
    parts = [clipped(name) for name in names]
    if len(parts) > most:
        parts[most - 1 :] = [f"{len(parts) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def titled(statement: Statement) -> str:
    return f"{clipped(statement.name)} by {clipped(statement.author)}"


def _who(agent: str | None, unnamed: str = "everyone") -> str:
    return unnamed if agent is None else clipped(agent)


def sentence(event: Event) -> str:
    """What happened, in one line."""
    match event:
        case events.Stated(_, agent, statement):
            return f"{_who(agent)} stated {clipped(statement.name)}"
        case events.Sent(_, agent, statement, to):
            audience = "everyone" if to is None else listed(to)
            return f"{_who(agent)} sent {clipped(statement.name)} to {audience}"
        case events.Received(_, agent, statement, sender):
            return f"{_who(agent)} received {clipped(statement.name)} from {_who(sender)}"
        case events.Forgot(_, agent, statement):
            return f"{_who(agent)} forgot {clipped(statement.name)}"
        case events.Agreed(_, ()):
            return "all agreements withdrawn"
        case events.Agreed(_, agreements):
            return f"agreed on {listed(statement.name for statement in agreements)}"
        case events.RosterChanged():
            return "the roster changed"
        case events.Withdrew():
            return withdrawal_text(event)
        case events.Fulfilled(_, agent, count):
            return f"{_who(agent)} declared {counted(count, 'duty', 'duties')} done"
        case events.Erased(_, agent, asset):
            return f"{_who(agent)} says that it erased {clipped(show_atom(asset))}"
        case events.Leaked(_, agent, receiver):
            return f"{_who(agent)} leaked a confidential statement to {_who(receiver)}"
        case events.Committed(_, agent):
            return f"{_who(agent)} entered a write in the ledger"
        case events.Enacted(_, agent, name):
            return f"{_who(agent)} enacted {clipped(name)}"
        case events.Opened(_, agent, name) | events.Saw(_, agent, name):
            return f"{_who(agent)} saw action {clipped(name)}"
        case events.Offered(_, agent, asset, holder):
            return f"{_who(agent)} heard that {_who(holder)} holds {clipped(show_atom(asset))}"
        case events.Accessed(_, agent, verb, asset):
            return f"{_who(agent)} {PAST_TENSE[verb]} {clipped(show_atom(asset))}"
        case events.Refused(_, agent, attempt, reason):
            return f"{_who(agent, 'someone')} could not {clipped(attempt)}: {clipped(reason, 300)}"
        case events.Crashed(_, agent):
            return f"{_who(agent)} crashed"
        case events.Restarted(_, agent):
            return f"{_who(agent)} restarted"
        case events.Flaw(_, kind, message):
            return f"{kind.replace('-', ' ')}: {clipped(message, 300)}"


def outcome(entry: Entry) -> str:
    """The word that goes with an entry's mark."""
    if isinstance(entry.subject, AuditedAccess):
        return JUSTIFICATION[entry.subject.justified]
    if entry.subject and isinstance(entry.event, events.Enacted):
        return PERMISSION[entry.subject.permitted]
    return "" if entry.status == "neutral" else entry.status


def criteria(audited: AuditedAction) -> list[Criterion]:
    """Valid, sourced and based, each with its reason."""
    action, verdict = audited.action, audited.verdict
    if action is None or verdict is None:
        unseen = "Its contents were not seen."
        return [Criterion(name, None, unseen) for name in ("Valid", "Sourced", "Based")]
    sources = "Each statement in it was made by its author."
    if not verdict.sourced:
        claims = (
            f"{clipped(each.author)} stated {clipped(each.name)}" for each in verdict.unstated
        )
        sources = f"There is no valid evidence that {listed(claims)}."
    in_force = "was" if verdict.based else "was not"
    basis = f"Its basis, {clipped(action.basis.name)}, {in_force} agreed at that moment."
    return [
        Criterion("Valid", verdict.valid, _validity(action, verdict)),
        Criterion("Sourced", verdict.sourced, sources),
        Criterion("Based", verdict.based, basis),
    ]


def _validity(action: Action, verdict: Verdict) -> str:
    if unreadable := [titled(message) for message in action.payload if message.problem]:
        return f"It carries text that is not a safe policy: {listed(unreadable)}."
    if verdict.valid is None:
        return "Its rules take more work to evaluate than is allowed."
    if verdict.assessment.bound_exceeded:
        return "Its rules produce more facts, or larger ones, than the system allows."
    if not verdict.valid:
        return "It breaks a rule of its own agreement or statements."
    if "error" in verdict.assessment.unknowns:
        return "Its rules leave open whether there is an error, which counts as none."
    return "It keeps to the rules of its agreement and statements."


def grounds(access: AuditedAccess) -> str:
    """Why an access is justified or not, as the rest of a sentence that names the action cited."""
    if access.cited is None:
        return "which had not been enacted"
    if access.cited.permitted is None:
        return "which has no verdict"
    if not access.cited.permitted:
        return "which was prohibited"
    if access.justified:
        return "which was permitted and has this effect"
    return "which was permitted but does not have this effect"


def contents(event: events.Accessed) -> str:
    return "no contents recorded" if event.size is None else counted(event.size, "byte")


def provenance(history: History) -> str:
    """How far the record itself can be trusted."""
    report = history.report
    if report.system is None:
        return "The record is not signed."
    if not report.signed:
        return "The record fails its checks, so it may be altered or incomplete."
    sealed = f"The record is intact and sealed by {listed(report.witnesses, 30)}."
    if history.roster_given:
        return f"{sealed} It belongs to the system of the roster given."
    return f"{sealed} No roster was given, so the keys are those that the record itself names."
