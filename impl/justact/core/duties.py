"""Duties: what an action binds its own actor to do, and by when."""

from typing import Literal, NamedTuple, TypeAlias

from justact.core.payloads import Assessment
from justact.slick.printer import sorted_facts
from justact.slick.values import duration_of, instant_of
from justact_spec.slick.syntax import Fact

Status: TypeAlias = Literal["open", "met", "late", "overdue"]


class Duty(NamedTuple):
    deed: Fact
    due: int

    def status(self, fulfilled: int | None, now: int | None) -> Status:
        """Its status at a time, given the date of its fulfilment. With no time, none is overdue."""
        if fulfilled is not None:
            return "met" if fulfilled <= self.due else "late"
        return "overdue" if now is not None and now >= self.due else "open"


def own_duty_facts(actor: str, assessment: Assessment) -> frozenset[Fact]:
    """The duties that bind. Those are only the actor's, so no agent owes what it did not know."""
    return frozenset(fact for fact in assessment.duties if fact[0] == actor)


def duties_of(actor: str, assessment: Assessment, time: int) -> list[Duty]:
    """The duties of an action that is enacted at this time, the earliest first."""
    facts = sorted_facts(own_duty_facts(actor, assessment))
    duties = dict.fromkeys(Duty(fact[2], _due(fact[4], time)) for fact in facts)
    return sorted(duties, key=lambda duty: duty.due)


def _due(when: Fact, time: int) -> int:
    if (instant := instant_of(when)) is not None:
        return instant
    return time + (duration_of(when) or 0)


def due_already(actor: str, assessment: Assessment, time: int) -> list[Duty]:
    return [duty for duty in duties_of(actor, assessment, time) if duty.due <= time]


def erasure(asset: Fact) -> Fact:
    return ("erase", asset)
