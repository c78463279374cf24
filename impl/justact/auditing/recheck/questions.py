"""Each thing that an audit has decided, with the way to ask the spec the same."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, partial
from typing import NamedTuple

from justact.auditing.recheck.dialect import SLICK
from justact.auditing.recheck.symbolic import message
from justact.auditing.report import AuditedAccess, AuditedAction, Report
from justact.core.standing import Evidence
from justact.slick.printer import show_atom
from justact_spec.runtime.configs import Config, permitted_to_enact
from justact_spec.runtime.messages import Action, affects
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact


class NoRuleError(Exception):
    """The spec cannot be asked this."""


class Question(NamedTuple):
    """`ask` gives the spec's answer on each branch that has one. The audit's must be among them."""

    subject: str
    about: str
    audit: object
    ask: Callable[[], Collection[object]]


def effects_of(action: Action, edition: int, bounds: Bounds, now: int | None) -> frozenset[Fact]:
    if not all(SLICK.readable(each, edition) for each in action.payload):
        return frozenset()
    language = SLICK.at(bounds, now)
    truths = language.truths(language.extract(action.payload))
    return frozenset(fact for fact in truths if fact and affects(fact[0], fact))


def name_of(access: AuditedAccess) -> str:
    event = access.event
    return f"{event.agent} {event.verb} {show_atom(event.asset)}, citing {event.action}"


def of_unsigned(report: Report, opened: Iterable[Evidence]) -> Iterator[Question]:
    """The authors' format has no ledger, and blames nobody."""
    shown = {id(row): each for row, each in zip(report.actions, opened, strict=True)}

    @cache
    def judged(row: int) -> tuple[bool, frozenset[Fact]]:
        real, *lists = shown[row]
        stated, agreed, (basis, *extra) = (
            tuple(message(each.author, each.text) for each in some)
            for some in (*lists, (real.basis, *real.extra))
        )
        action, config = (
            Action(real.actor, basis, tuple(extra)),
            Config(explicit=stated, agreed=agreed),
        )
        legible = all(SLICK.readable(each, 1) for each in action.payload)
        permitted = legible and permitted_to_enact(SLICK.at(DEFAULT_BOUNDS, None), config, action)
        return permitted, effects_of(action, 1, DEFAULT_BOUNDS, None)

    def justified(access: AuditedAccess) -> list[bool]:
        permitted, effects = judged(id(access.cited)) if access.cited else (False, frozenset())
        return [permitted and access.event.effect in effects]

    def part(row: AuditedAction, index: int) -> list[object]:
        return [judged(id(row))[index]]

    for row in report.actions:
        if row.permitted is not None:
            yield Question(row.name, "permitted", row.permitted, partial(part, row, 0))
        if row.verdict and row.verdict.valid is not None:
            yield Question(row.name, "effects", row.effects, partial(part, row, 1))
    for access in report.accesses:
        if access.justified is not None:
            yield Question(
                name_of(access), "justified", access.justified, partial(justified, access)
            )
