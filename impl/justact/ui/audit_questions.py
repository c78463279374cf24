"""Answers to what a data protection officer asks of an audit. No text is escaped yet."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from justact.auditing.grants import MOST_PROOFS, Grant, Grants
from justact.auditing.report import AuditedAccess, AuditedAction
from justact.auditing.text import broken_off, counted
from justact.slick.printer import show_comparison, show_operand, sorted_facts
from justact.trace import events
from justact.ui.history import WORST_FIRST, Entry, History, Status
from justact.ui.wording import clipped, grounds, listed, moment
from justact_spec.slick.syntax import Compare, Fact, Now


class Standing(NamedTuple):
    """Whether an action would still justify an access: in a few words, and why."""

    status: Status
    word: str
    reason: str


@dataclass(frozen=True)
class Reading:
    """The reads of one asset that differ only in their moment."""

    entries: list[Entry]
    access: AuditedAccess
    when: str
    grant: Grant | None
    say_so: str
    standing: Standing | None

    @property
    def status(self) -> Status:
        return self.entries[0].status

    @property
    def purpose(self) -> list[Fact]:
        """What the reader itself had to state. No agreement's word for a purpose is assumed."""
        said = self.grant.said if self.grant else ()
        return [fact for author, fact in said if author == self.access.event.agent]

    @property
    def others(self) -> list[str]:
        """Whose word it took, beside the reader's own."""
        said = self.grant.said if self.grant else ()
        return list(dict.fromkeys(who for who, _ in said if who != self.access.event.agent))


@dataclass(frozen=True)
class Asset:
    name: Fact
    readings: list[Reading]

    @property
    def status(self) -> Status:
        return min((r.status for r in self.readings), key=WORST_FIRST.index, default="neutral")


class Agreement(NamedTuple):
    """A change of the agreements. It is `current` while all of them are still agreed."""

    entry: Entry
    current: bool


def limit_text(limit: Compare) -> str:
    """`before 2026-02-01`, for a comparison with `now`."""
    sides = limit.left, limit.right
    if sides.count((Now(),)) != 1:
        return f"while {show_comparison(limit)}"
    now_first = limit.left == (Now(),)
    ends, strict = limit.operator.startswith("<") == now_first, "=" not in limit.operator
    word = ("before" if strict else "until") if ends else ("after" if strict else "from")
    return f"{word} {' + '.join(map(show_operand, sides[now_first]))}"


def say_so(access: AuditedAccess, grant: Grant | None) -> str:
    """Whose statements granted a justified access, as the end of a sentence."""
    assert access.cited and access.cited.action
    action = access.cited.action
    under = f"the agreement {clipped(action.basis.name)}"
    if grant is None:
        authors = listed(dict.fromkeys(statement.author for statement in action.extra))
        return f"under {under}" + f", citing statements by {authors}" * bool(authors)
    if authors := listed(dict.fromkeys(author for author, _ in grant.said)):
        return f"on the say-so of {authors}, under {under}"
    return f"under {under} alone"


def _when(accesses: list[AuditedAccess]) -> str:
    times = [access.time for access in accesses if access.time is not None]
    places = [access.position for access in accesses if access.position is not None]
    if len(times) == len(accesses):
        first, last = moment(min(times)), moment(max(times))
        span = f"on {first}" if first == last else f"from {first} to {last}"
    elif places and min(places) < max(places):
        span = f"after ledger entries {min(places):,} to {max(places):,}"
    else:
        span = f"after ledger entry {places[0]:,}" if places else ""
    part = "" if accesses[0].arrived is None else f"in part: {broken_off(accesses[0])}"
    times_read = f"{len(accesses):,} times" * (len(accesses) > 1)
    return ", ".join(filter(None, [times_read, span, _rows(accesses), part]))


def _rows(accesses: list[AuditedAccess]) -> str:
    if not (counts := {each.subjects for each in accesses if each.subjects is not None}):
        return ""
    fewest = f"{min(counts):,} to " * (len(counts) > 1)
    return f"the rows of {fewest}{counted(max(counts), 'subject')}"


class Answers:
    def __init__(self, history: History) -> None:
        self._history, self._report = history, history.report
        self._whole = history.view.whole
        self._grants = Grants()
        self._evaluations = 0

    @cached_property
    def assets(self) -> list[Asset]:
        """Each asset that was read or written, with its reads. What is in order comes last."""
        groups: dict[Fact, defaultdict[object, list[AuditedAccess]]] = {}
        for access in self._report.accesses:
            event, entry = access.event, self._history.entry_of(access)
            reads = groups.setdefault(event.asset, defaultdict(list))
            if event.verb == "reads":
                verdict = (
                    access.justified,
                    access.reason,
                    access.arrived,
                    entry.status,
                    entry.word_of,
                )
                reads[event.agent, event.holder, event.action, id(access.cited), verdict] += [
                    access
                ]
        found = [Asset(name, list(map(self._reading, g.values()))) for name, g in groups.items()]
        return sorted(found, key=lambda asset: WORST_FIRST.index(asset.status))

    @cached_property
    def readings(self) -> list[Reading]:
        return [reading for asset in self.assets for reading in asset.readings]

    def _reading(self, accesses: list[AuditedAccess]) -> Reading:
        access, entries = accesses[0], list(map(self._history.entry_of, accesses))
        if not (access.justified and access.cited):
            cited = f"citing {clipped(access.event.action)}, {grounds(access)}"
            return Reading(entries, access, _when(accesses), None, cited, None)
        grant = self._grants.of(access)
        standing = self._standing(access.cited, access.event.effect, grant)
        return Reading(entries, access, _when(accesses), grant, say_so(access, grant), standing)

    @cached_property
    def _latest(self) -> tuple[int, str]:
        """The time that the auditor gave, or else the latest signed one, and where it is from."""
        if self._history.at is not None:
            return self._history.at, "which the auditor gave"
        report = self._whole
        times = [(a.time, a.actor) for a in report.actions if a.time is not None]
        times += [(a.time, a.event.holder or "") for a in report.accesses if a.time is not None]
        time, signer = max(times, default=(0, "nobody"))
        return time, f"the latest time in the record, which {clipped(signer)} signed"

    def _standing(self, audited: AuditedAction, effect: Fact, grant: Grant | None) -> Standing:
        known, action = audited.known, audited.action
        if known is None or action is None:
            return Standing("good", "still stands", "This format has no way to take anything back.")
        if not (epoch := known.ledger.now).takes_back:
            if self.mode == "enforce" and not epoch.agreements:
                return Standing("ended", "stopped", "There are no agreements, so all access stops.")
            if audited.actor not in epoch.roster.agents:
                return Standing("ended", "stopped", "The reader is no longer on the roster.")
            return Standing("good", "still stands", "Edition 1 can take nothing back.")
        if ending := known.stands(known.ledger.position, None, effect).ending:
            return Standing("ended", "no longer stands", f"Since then, {ending.cause}.")
        intact = "Nothing that it rests on was taken back."
        if not (action.timed or known.duties):
            return Standing("good", "still stands", intact)
        self._evaluations += action.timed
        if not action.timed or self._evaluations <= MOST_PROOFS:
            now, source = self._latest
            if ending := known.stands(known.ledger.position, now, effect).ending:
                judged = f"Judged on {moment(now)}, {source}: {ending.cause}."
                return Standing("ended", "no longer stands", judged)
        if grant and grant.limits:
            return Standing("ended", f"stands only {listed(map(limit_text, grant.limits))}", intact)
        if action.timed:
            return Standing("ended", "stands unless it has run out", intact)
        return Standing("good", "stands while no duty is overdue", intact)

    @cached_property
    def agreements(self) -> list[Agreement]:
        entries = self._history.entries
        agreed = {e: set(e.event.agreements) for e in entries if isinstance(e.event, events.Agreed)}
        last = {entry.branch: chosen for entry, chosen in agreed.items()}
        return [Agreement(entry, chosen <= last[entry.branch]) for entry, chosen in agreed.items()]

    @cached_property
    def mode(self) -> str | None:
        """Only the ledger behind an action that some trace shows tells it."""
        known = (action.known for action in self._whole.actions if action.known)
        return next((each.ledger.now.roster.mode for each in known), None)

    @property
    def let_through(self) -> str:
        """Whether the mode let an unjustified read through."""
        reads = [access for access in self._whole.accesses if access.event.verb == "reads"]
        bad = [access for access in reads if access.justified is False]
        served = f"The record has {counted(len(bad), 'read')} without justification"
        if unproved := sum(bool(access.word_of) for access in bad):
            served += f", {unproved:,} by one agent’s word alone"
        served = f"{served}." if bad else "The record has no read without justification."
        if undecided := sum(access.justified is None for access in reads):
            served += f" It leaves {counted(undecided, 'read')} undecided."
        if self.mode == "observe":
            return (
                f"{'Yes' if bad else 'It could have'}. The mode is “observe”: a holder hands data "
                f"over even for a prohibited action, and only an audit tells. {served}"
            )
        if self.mode == "enforce":
            rule = "The mode is “enforce”: a holder must refuse what is not justified."
            return f"{'Not the mode, but a holder may have' if bad else 'No'}. {rule} {served}"
        return f"The record does not show the mode. {served}"

    @cached_property
    def alike(self) -> list[list[Fact]]:
        """Groups of assets that had the same contents at some read or write."""
        named = defaultdict(set)
        for access in self._report.accesses:
            if access.event.sha256 is not None:
                named[access.event.sha256].add(access.event.asset)
        groups = dict.fromkeys(frozenset(each) for each in named.values() if len(each) > 1)
        return list(map(sorted_facts, groups))

    @property
    def to_blame(self) -> str:
        findings = self._report.findings
        if not self._whole.findings:
            return "Nobody: the audit found no violation."
        counts = Counter(agent for finding in findings for agent in finding.blames)
        named = listed(
            f"{agent} for {counted(n, 'violation')}" for agent, n in counts.most_common()
        )
        said = [f"Their own signatures show it: {named}."] * bool(counts)
        if rest := sum(not finding.blames for finding in findings):
            said.append(f"For {counted(rest, 'violation')}, no signature shows who is at fault.")
        if outside := len(self._whole.findings) - len(findings):
            said.append(
                f"{counted(outside, 'violation lies', 'violations lie')} outside this part."
            )
        return " ".join(said)
