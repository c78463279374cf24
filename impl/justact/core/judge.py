"""Judging an action whose messages carry Slick."""

from collections.abc import Collection
from dataclasses import dataclass

from icontract import SLOW, ensure

from justact.core import spec_terms
from justact.core.decisions import is_based, is_sourced, missing_from, permission_of
from justact.core.payloads import Assessment, Assessor, assess
from justact.core.statements import Action, Statement
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds


@dataclass(frozen=True, slots=True)
class Verdict:
    """The three criteria of permission, and what lies behind them."""

    assessment: Assessment
    sourced: bool
    based: bool
    unstated: tuple[Statement, ...]

    @property
    def valid(self) -> bool | None:
        return self.assessment.valid

    @property
    def permitted(self) -> bool | None:
        return permission_of(self.valid, self.sourced, self.based)


@ensure(
    lambda action, stated, agreements, bounds, now, result: spec_terms.is_spec_verdict(
        action, stated, agreements, bounds, now, result.permitted
    ),
    enabled=SLOW,
)
def judge(
    action: Action,
    stated: Collection[Statement],
    agreements: Collection[Statement],
    bounds: Bounds = DEFAULT_BOUNDS,
    assess: Assessor = assess,
    now: int | None = None,
) -> Verdict:
    """The spec's `permitted_to_enact`, given what was stated and agreed just before the action."""
    return Verdict(
        assess(action, bounds, now),
        is_sourced(action, stated),
        is_based(action, agreements),
        tuple(missing_from(stated, (action.basis, *action.extra))),
    )
