"""The part of an audit on some assets, agents or times. The verdict stays that of the whole."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from justact.auditing.report import LISTS, AuditedAccess, AuditedAction, Report
from justact.auditing.results import Finding, Vouching
from justact.core.documents import Decision, Request
from justact.core.statements import Statement
from justact.slick.printer import show_atom
from justact.slick.values import SECOND, show_instant
from justact.trace.events import Refused, Withdrew
from justact_spec.slick.syntax import Fact

DAY = 86_400 * SECOND


class Period(NamedTuple):
    """From the `first` instant to the `last`, both included. `None` is an open end."""

    first: int | None = None
    last: int | None = None

    def __bool__(self) -> bool:
        return self != (None, None)

    def __str__(self) -> str:
        first, last = self
        ends = [] if first is None else [f"from {show_instant(first)}"]
        if last is not None:
            whole_day = (last + 1) % DAY == 0
            ends.append(
                f"until {'the end of ' * whole_day}{show_instant(last - whole_day * (DAY - 1))}"
            )
        return " ".join(ends)

    def may_hold(self, time: int | None) -> bool:
        """What has no time may have happened at any."""
        first, last = self
        return time is None or ((first is None or first <= time) and (last is None or time <= last))


def attempts_on(asset: Fact) -> set[str]:
    """The attempts on an asset, as refusals word them."""
    return {f"{verb} {show_atom(asset)}" for verb in ("read", "write")}


def _key(action: AuditedAction) -> object:
    """The same for an action's copies in a fork's branches. An unsigned one has no commitment."""
    return (action.name, action.commitment) if action.commitment else id(action)


def access_key(access: AuditedAccess) -> object:
    """The same for the copies of an access in the branches of a fork, if they have one verdict."""
    return access.identity or id(access), access.justified


@dataclass(frozen=True)
class Narrowed:
    """What concerns one of the `assets` and one of the `agents`, in the `period`.

    None stands for all.
    """

    whole: Report
    assets: Collection[Fact] = ()
    agents: Collection[str] = ()
    period: Period = field(default_factory=Period)

    @property
    def is_whole(self) -> bool:
        return not (self.assets or self.agents or self.period)

    @cached_property
    def shown(self) -> Report:
        """The narrowed report. Use only its lists: its verdict would leave out the rest."""
        whole = self.whole
        if self.is_whole:
            return whole
        actions = self._actions
        names = {action.name for action in actions}
        return replace(
            whole,
            actions=actions,
            accesses=self._accesses,
            refusals=list(filter(self.has_refusal, whole.refusals)),
            findings=list(filter(self.has_finding, whole.findings)),
            duties=[duty for duty in whole.duties if duty.action in names],
            vouched=self._vouched,
            requests=[case for case in whole.requests if self.has_request(*case)],
            withdrawals=list(filter(self.has_withdrawal, whole.withdrawals)),
        )

    @property
    def left_out(self) -> dict[str, int]:
        """An audit without requests has just the counts that earlier releases gave."""
        lists = (name for name in LISTS if name != "requests" or self.whole.requests)
        return {n: len(getattr(self.whole, n)) - len(getattr(self.shown, n)) for n in lists}

    @property
    def of_the_whole(self) -> dict[str, Any]:
        """The fields of a result that speak of what is not shown too."""
        verdict: dict[str, Any] = {"well_behaved": self.whole.well_behaved}
        return verdict if self.is_whole else verdict | {"left_out": self.left_out}

    def as_json(self) -> dict[str, object]:
        return self.shown.as_json() | self.of_the_whole

    def not_found(self) -> Iterator[str]:
        """What was asked for and is nowhere in the audit, so perhaps mistyped."""
        for asset in self.assets:
            alone = Narrowed(self.whole, assets=[asset]).shown
            asked = alone.refusals or alone.requests
            if not (alone.accesses or asked or any(a.effects for a in alone.actions)):
                yield f"the asset {show_atom(asset)}"
        for agent in sorted(set(self.agents).difference(self.whole.witnesses)):
            alone = Narrowed(self.whole, agents=[agent]).shown
            asked = alone.refusals or alone.requests
            if not (alone.actions or alone.accesses or asked or alone.withdrawals):
                yield f"the agent {agent}"

    def has_agent(self, *names: str | None) -> bool:
        return not self.agents or any(name in self.agents for name in names)

    def has_access(self, access: AuditedAccess) -> bool:
        event = access.event
        on_asset = not self.assets or event.asset in self.assets
        in_period = self.period.may_hold(access.time)
        return on_asset and in_period and self.has_agent(event.agent, event.holder)

    @cached_property
    def _accesses(self) -> list[AuditedAccess]:
        return list(filter(self.has_access, self.whole.accesses))

    @cached_property
    def _cited(self) -> set[object]:
        return {_key(access.cited) for access in self._accesses if access.cited}

    @cached_property
    def _actions(self) -> list[AuditedAction]:
        return list(filter(self.has_action, self.whole.actions))

    @cached_property
    def _carried(self) -> set[Statement]:
        return {
            each for audited in self._actions if audited.action for each in audited.action.extra
        }

    @cached_property
    def _vouched(self) -> list[Vouching]:
        return [v for v in self.whole.vouched if self.has_statement(v.statement)]

    def has_statement(self, statement: Statement) -> bool:
        return statement in self._carried or (not self.assets and self.has_agent(statement.author))

    def has_withdrawal(self, event: Withdrew) -> bool:
        by_agent = not self.assets and self.has_agent(event.agent)
        return by_agent or not self._carried.isdisjoint(event.statements)

    def has_action(self, action: AuditedAction) -> bool:
        """An action that no trace shows may be about any asset."""
        unknown = not self.assets or action.permitted is None
        on_asset = unknown or any(effect[2] in self.assets for effect in action.effects)
        if _key(action) in self._cited:
            return True
        return on_asset and self.has_agent(action.actor) and self._in_period(action)

    def _in_period(self, action: AuditedAction) -> bool:
        """A duty that falls due in the period brings its action along."""
        owed = action.known.duties if action.known and self.period else ()
        return any(map(self.period.may_hold, [action.time, *(duty.due for duty in owed)]))

    def has_request(self, request: Request, decisions: Collection[Decision] = ()) -> bool:
        on_asset = not self.assets or request.asset in self.assets
        in_period = any(map(self.period.may_hold, [request.time, *(d.time for d in decisions)]))
        return on_asset and in_period and self.has_agent(request.reader, *request.asked)

    def has_refusal(self, refusal: Refused) -> bool:
        on_asset = any(refusal.attempt in attempts_on(asset) for asset in self.assets)
        recorder = None if refusal.backing == "ledger" else refusal.by
        return (on_asset or not self.assets) and self.has_agent(refusal.agent, recorder)

    def has_finding(self, finding: Finding) -> bool:
        """A fault of the record stays, since it may hide anything."""
        if finding.access:
            return self.has_access(finding.access)
        if finding.enactment:
            return self.has_action(finding.enactment)
        if finding.kind == "ungrounded" and any(v.place == finding.place for v in self._vouched):
            return True
        if finding.kind in ("unreadable-message", "leak", "ungrounded"):
            return not self.assets and (not finding.blames or self.has_agent(*finding.blames))
        return True
