"""What the inspector and the report both say. No text from here is escaped yet."""

from collections.abc import Iterable
from typing import NamedTuple

from justact.auditing.report import AuditedAccess, AuditedAction
from justact.auditing.results import Finding
from justact.auditing.text import UNSHOWN, counted, difference_text, recheck_text
from justact.core.documents import Receipt, Writing
from justact.core.judge import Verdict
from justact.core.statements import Action, Statement
from justact.slick.printer import show_atom
from justact.slick.values import show_second
from justact.trace import events
from justact.trace.events import Event
from justact.ui.history import Entry, History, Status

MARKS: dict[Status, str] = {
    "violation": "✗",
    "undecided": "?",
    "refused": "⊘",
    "ended": "–",
    "good": "✓",
    "neutral": " ",
}
PERMISSION = {True: "permitted", False: "prohibited", None: "undecided"}
JUSTIFICATION = {True: "justified", False: "not justified", None: "undecided"}
PAST_TENSE = {"reads": "read", "writes": "wrote"}
MEANINGS = {
    "Valid": "keeps to the rules",
    "Sourced": "its statements were made, and count",
    "Based": "its agreement was in force",
}
LAPSED = (
    "It was permitted when its actor signed it, but the ledger changed just before it got there. "
    "It opens nothing, and is nobody’s fault."
)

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


def byline(history: History, statement: Statement) -> str:
    author = clipped(statement.author)
    proven = history.authorship.proves(statement)
    return f"by {author}" if proven else f"(unproved; it only claims to be {author}’s)"


def titled(history: History, statement: Statement) -> str:
    return f"{clipped(statement.name)} {byline(history, statement)}"


def caution(history: History, audited: AuditedAction | None) -> str:
    """To go before an explanation, which names each text's supposed author."""
    action = audited.action if audited else None
    carried = (action.basis, *action.extra) if action else ()
    names = listed(each.name for each in carried if not history.authorship.proves(each))
    return names and f"Nothing proves who wrote {names}, whichever author is named below."


def branch_letter(branch: int) -> str:
    """Empty for an event of no branch."""
    return str(branch) if branch > 26 else chr(64 + branch) * bool(branch)


def moment(time: int) -> str:
    """To the second: `2026-01-31 12:00:00 UTC`."""
    day, _, clock = show_second(time).removesuffix("Z").partition("T")
    return f"{day} {clock or '00:00:00'} UTC"


def time_of(entry: Entry) -> str:
    """The signed time of an action or an access, if it has one."""
    judged = isinstance(entry.event, events.Enacted | events.Accessed)
    time = entry.subject.time if entry.subject and judged else None
    return "" if time is None else moment(time)


def _who(agent: str | None, unnamed: str = "everyone") -> str:
    return unnamed if agent is None else clipped(agent)


def sentence(event: Event) -> str:
    """What happened, in one line."""
    match event:
        case events.Stated(_, agent, statement, only):
            audience = f", only for {listed(only)}" if only else ""
            return f"{_who(agent)} stated {clipped(statement.name)}{audience}"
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
            names = listed(statement.name for statement in event.statements)
            return f"{_who(event.agent)} withdrew {names or UNSHOWN}"
        case events.Fulfilled(_, agent, count):
            return f"{_who(agent)} declared {counted(count, 'duty', 'duties')} done"
        case events.Erased(_, agent, asset):
            return f"{_who(agent)} erased {clipped(show_atom(asset))}"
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
        case events.Requested(_, agent, request):
            asked = listed(request.asked) or "nobody"
            return f"{_who(agent)} asked {asked} for {clipped(show_atom(request.asset))}"
        case events.Decided(_, agent, request, decision):
            what = f"{_who(request.reader)}’s request for {clipped(show_atom(request.asset))}"
            if decision.statement:
                return f"{_who(agent)} granted {what}"
            return f"{_who(agent)} refused {what}: {clipped(decision.reason, 300)}"
        case events.Crashed(_, agent):
            return f"{_who(agent)} crashed"
        case events.Restarted(_, agent):
            return f"{_who(agent)} restarted"
        case events.Flaw(_, kind, message):
            return f"{kind.replace('-', ' ')}: {clipped(message, 300)}"


def told(entry: Entry) -> str:
    """The sentence, as the word of whomever it rests on."""
    text = sentence(entry.event)
    if entry.word_of is None:
        return text
    witness = clipped(entry.word_of)
    if getattr(entry.event, "agent", None) == entry.word_of:
        return f"{witness} says it{text.removeprefix(witness)}"
    return f"{witness} says that {text}"


def outcome(entry: Entry) -> str:
    """The word that goes with an entry's mark."""
    if isinstance(entry.subject, AuditedAccess):
        disputed = entry.findings and entry.subject.justified is not False
        return JUSTIFICATION[entry.subject.justified] + (", but disputed" if disputed else "")
    if entry.subject and isinstance(entry.event, events.Enacted):
        return "lapsed" if entry.subject.lapsed else PERMISSION[entry.subject.permitted]
    return {"neutral": "", "ended": "withdrawn"}.get(entry.status, entry.status)


def criteria(audited: AuditedAction) -> list[Criterion]:
    """Valid, sourced and based, each with its reason."""
    action, verdict = audited.action, audited.verdict
    if action is None or verdict is None:
        unseen = "Its contents were not seen."
        return [Criterion(name, None, unseen) for name in ("Valid", "Sourced", "Based")]
    sources = "Each statement in it was made by its author."
    if not verdict.sourced:
        sources = " ".join(_why_void(audited, each) for each in verdict.unstated[:8])
    in_force = "was" if verdict.based else "was not"
    basis = f"Its basis, {clipped(action.basis.name)}, {in_force} agreed at that moment."
    return [
        Criterion("Valid", verdict.valid, _validity(action, verdict)),
        Criterion("Sourced", verdict.sourced, sources),
        Criterion("Based", verdict.based, basis),
    ]


def explained(finding: Finding) -> str:
    """Its message, with the meaning of the criteria that an action fails."""
    verdict = (
        finding.enactment.verdict
        if finding.enactment and finding.kind == "prohibited-action"
        else None
    )
    if verdict is None:
        return clipped(finding.message, 300)
    failed = {
        "it breaks the rules": verdict.valid is False,
        "a statement in it does not count": not verdict.sourced,
        "its agreement was not in force": not verdict.based,
    }
    return f"{clipped(finding.message, 300)} ({listed(key for key in failed if failed[key])})"


def _why_void(audited: AuditedAction, statement: Statement) -> str:
    name, author = clipped(statement.name), clipped(statement.author)
    if known := audited.known:
        ledger, position = known.ledger, known.slot.position
        for citation in (citation for citation, each in known.carried() if each == statement):
            if known.slot.epoch.statement_problem(citation, statement) or not known.slot.mark:
                continue
            if ledger.is_agreement(citation, statement, position):
                return f"The agreement {name} was not in force."
            if at := ledger.withdrawn_at(citation, statement, position):
                return f"At ledger entry {at:,}, {author} had withdrawn {name}."
    return f"There is no valid evidence that {author} stated {name}."


def _validity(action: Action, verdict: Verdict) -> str:
    if unreadable := [message.name for message in action.payload if message.problem]:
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
        return "which had lapsed" if access.cited.lapsed else "which was prohibited"
    if access.justified:
        return "which was permitted and has this effect"
    if access.event.effect not in access.cited.effects:
        return "which was permitted but does not have this effect"
    if access.justified is None:
        return f"which was permitted, but {access.reason}"
    cause = access.ending.cause if access.ending else access.reason
    return f"which did not justify it at that moment: {cause}"


def backing(entry: Entry) -> str:
    """What shows that an access or a refusal took place. It is empty in an unsigned trace."""
    if entry.word_of:
        return f"Nothing shows this but the word of {clipped(entry.word_of)}."
    match entry.event:
        case events.Refused(backing="ledger"):
            return "The rules of the ledger refuse this entry. Anyone could have sent it."
        case events.Refused(agent=agent, by=by, backing="signed"):
            return f"{_who(agent)} signed the request, and {_who(by)} signed the refusal."
        case events.Accessed(agent=agent, holder=holder, proof=Receipt()):
            return f"{_who(agent)} signed the request, and {_who(holder)} a receipt with the time."
        case events.Accessed(agent=agent, proof=Writing()):
            return f"{_who(agent)} signed the write into the ledger. Its time is the writer’s word."
        case events.Accessed(agent=agent, holder=holder, proof=events.Testimony()):
            journals = "records it" if agent == holder else "both journals record it"
            return f"{_who(agent)} signed the request, and {journals}."
    return ""


def approval(event: events.Agreed | events.RosterChanged) -> str:
    return f"approved by {listed(event.approvers, 30) or 'nobody that the record names'}"


def contents(event: events.Accessed) -> str:
    if isinstance(event.proof, Receipt) and event.proof.rows:
        return "some rows of a table"
    return "no contents recorded" if event.size is None else counted(event.size, "byte")


def recheck(history: History) -> str:
    done = history.report.recheck
    return " ".join([recheck_text(done), *map(difference_text, done.differences if done else ())])


def provenance(history: History) -> str:
    """How far the record itself can be trusted."""
    report = history.report
    if report.system is None:
        return "The record is not signed."
    if report.excerpt:
        return "The record is an excerpt, which can show a fault but not that there is none."
    if history.branches:
        return (
            f"The record shows {history.branches} histories that cannot all be true. Each branch "
            "is audited and listed in full, so what they share appears in each."
        )
    if not report.signed:
        return "The record fails its checks, so it may be altered or incomplete."
    sealed = f"The record is intact and sealed by {listed(report.witnesses, 30)}."
    if history.roster_given:
        return f"{sealed} It belongs to the system of the roster given."
    return f"{sealed} No roster was given, so the keys are those that the record itself names."
