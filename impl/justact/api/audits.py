"""Auditing traces."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime

from justact.api.evidence import (
    Evidence,
    check_evidence_folder,
    require_regular_files,
    write_evidence,
)
from justact.api.messages import FilePath, FilePaths, Names, fact_of, file_names, plain_names
from justact.auditing import traces as auditing
from justact.auditing.narrowing import DAY, Narrowed, Period
from justact.auditing.report import Report
from justact.auditing.results import (
    Access,
    Asked,
    Duty,
    Finding,
    Judged,
    Recheck,
    Recorded,
    Vouching,
    Withdrawal,
)
from justact.auditing.text import report_lines, summary
from justact.core.roster import ROSTER_VERSION, Roster
from justact.core.statements import Action
from justact.errors import InputError, UnavailableError, files_as_input, warn
from justact.signing.stored import read_stored
from justact.slick.values import from_datetime
from justact_spec.slick.syntax import Bounds, Fact

_NAMES_SHOWN = 12
RECHECK_SECONDS = 300


@dataclass(frozen=True, repr=False)
class Audit:
    """Every verdict, recomputed. Print it to read it. It is truthy only if well-behaved."""

    well_behaved: bool | None
    signed: bool
    system: str | None
    edition: int
    witnesses: tuple[str, ...]
    findings: tuple[Finding, ...]
    actions: tuple[Judged, ...]
    accesses: tuple[Access, ...]
    refusals: tuple[Recorded, ...]
    withdrawals: tuple[Withdrawal, ...]
    duties: tuple[Duty, ...]
    vouched: tuple[Vouching, ...]
    requests: tuple[Asked, ...]
    not_seen: tuple[str, ...]
    _view: Narrowed = field(compare=False)
    left_out: Mapping[str, int] | None = field(default=None, hash=False)
    """If it is narrowed, how many of each list are not in it. The verdict covers them too."""
    evidence: tuple[Evidence, ...] = ()
    recheck: Recheck | None = None

    def __bool__(self) -> bool:
        return self.well_behaved is True

    def __str__(self) -> str:
        return "\n".join(report_lines(self._view))

    def __repr__(self) -> str:
        return f"<Audit: {summary(self._view.whole)}>"


def audit(
    traces: FilePaths,
    roster: FilePath | None = None,
    *,
    asset: "Fact | list[Fact] | None" = None,
    agent: Names | None = None,
    since: date | None = None,
    until: date | None = None,
    at: datetime | None = None,
    evidence: FilePath | None = None,
    recheck: bool = False,
    recheck_seconds: float = RECHECK_SECONDS,
) -> Audit:
    """Recompute every verdict from one or more traces of a system.

    With a `roster` file, it is a finding unless they are signed by that system's agents.
    `asset` and `agent`, each one or a list, narrow what is listed, but never the verdict.
    So do `since` and `until`, which are included: each a `datetime`, or a whole day in UTC.
    With `at`, you assert that the traces are current, and a duty unmet by then is a finding.
    The folder `evidence` gets a file for each listed finding that blames someone.
    With `recheck`, the spec works it all out again. If that differs, the verdict is `None`.
    """
    assets = [] if asset is None else asset if isinstance(asset, list) else [asset]
    paths, time = file_names(traces), None if at is None else from_datetime(at, "at")
    period = period_of(_instant(since, "since", 0), _instant(until, "until", DAY - 1))
    if evidence is not None:
        check_evidence_folder(evidence, paths)
    if recheck:
        check_recheck(paths, recheck_seconds)
    view = view_on(paths, roster, assets, () if agent is None else agent, at=time, period=period)
    if recheck:
        add_recheck(view.whole, paths, time, recheck_seconds)
    files = () if evidence is None else write_evidence(view.shown, paths, evidence, time)
    return Audit(**(view.shown.results() | view.of_the_whole), _view=view, evidence=files)


def _instant(when: date | None, name: str, into_day: int) -> int | None:
    if isinstance(when, date) and not isinstance(when, datetime):
        return from_datetime(datetime(when.year, when.month, when.day, tzinfo=UTC)) + into_day
    return None if when is None else from_datetime(when, name)


def period_of(first: int | None, last: int | None) -> Period:
    period = Period(first, last)
    if first is not None and last is not None and last < first:
        raise InputError(f"the time {period} ends before it starts")
    return period


def check_recheck(traces: FilePaths, seconds: float) -> None:
    """Raises if there could be no recheck. Call it before the audit, which may be long."""
    require_regular_files(traces, "a recheck")
    if not (isinstance(seconds, int | float) and 0 < seconds < 1e8):
        raise InputError(f"a recheck's time limit is a positive number of seconds, not {seconds!r}")


@files_as_input()
def add_recheck(
    report: Report,
    traces: FilePaths,
    at: int | None,
    seconds: float,
    progress: auditing.Progress | None = None,
) -> None:
    # Nothing else loads the spec's reader and its ledger.
    from justact.auditing.recheck.run import questions_on, recheck

    report.recheck = recheck(questions_on(report, file_names(traces), at), seconds, progress)


def view_on(
    traces: FilePaths,
    roster: FilePath | None,
    assets: Iterable[Fact],
    agents: Names,
    progress: auditing.Progress | None = None,
    at: int | None = None,
    period: Period | None = None,
    observe: auditing.Observer | None = None,
) -> Narrowed:
    facts = dict.fromkeys(fact_of(asset, "<asset>") for asset in assets)
    names = dict.fromkeys(plain_names(agents))
    report = report_on(traces, roster, progress, observe, at)
    view = Narrowed(report, facts, names, period or Period())
    for name in view.not_found():
        warn(f"nothing in this audit concerns {name}")
    if period and not report.takes_back:
        warn("these traces have no times, so nothing is left out for its time")
    return view


@files_as_input()
def report_on(
    traces: FilePaths,
    roster: FilePath | None = None,
    progress: auditing.Progress | None = None,
    observe: auditing.Observer | None = None,
    at: int | None = None,
) -> Report:
    if not (paths := file_names(traces)):
        raise InputError("an audit needs at least one trace")
    expected = None if roster is None else read_stored(roster, Roster, "a roster", ROSTER_VERSION)
    return auditing.audit(paths, expected, progress=progress, observe=observe, at=at)


def action_in(trace: str, name: str) -> tuple[Action, Bounds, int | None]:
    """The action that has this name or place, with the bounds and the time of its verdict."""
    report = report_on(trace)
    named = [each for each in report.actions if name in (each.name, each.place)]
    if not named:
        names = list(dict.fromkeys(each.name for each in report.actions))
        listed = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
        known = f"its actions are: {listed}" if names else "it has no actions"
        raise InputError.at(trace, f"no action is named {name!r}; {known}")
    if len({each.action for each in named}) > 1:
        places = ", ".join(each.place for each in named[:_NAMES_SHOWN])
        raise InputError.at(
            trace,
            f"several actions are named {name!r}; give --action one of their places: {places}",
        )
    if named[0].action is None:
        raise UnavailableError(
            f"{named[0].place}: the trace does not show the contents of this action; "
            f"ask {named[0].actor} for a trace"
        )
    return named[0].action, named[0].bounds, named[0].time
