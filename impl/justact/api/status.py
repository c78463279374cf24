"""What an agent knows. This still works, from the journal, when the broker does not."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import groupby

from justact.api.actions import judged
from justact.api.audits import Duty, Judged, Refusal, Withdrawal
from justact.api.duties import listed
from justact.api.messages import Message
from justact.api.statements import Meant, find
from justact.core.decisions import Mode
from justact.core.documents import describe
from justact.core.knowledge import Knowledge
from justact.core.statements import Statement
from justact.errors import UnavailableError, warn
from justact.hosts.host import Host
from justact.slick.printer import show_atom
from justact.trace.records import Answered, Line, Logged, Refused
from justact_spec.slick.syntax import Fact


@dataclass(frozen=True, init=False, repr=False, eq=False)
class InView(Message):
    """It is `public` once sent to everyone, and `counts` while its signature sources an action."""

    public: bool
    counts: bool
    withdrawn: bool
    only: tuple[str, ...]
    vouched: bool
    _revoked: bool


@dataclass(frozen=True)
class Holding:
    """An asset, and the agent who has it."""

    asset: Fact
    holder: str


@dataclass(frozen=True, repr=False)
class Status:
    """What an agent knows. If there is an `error`, this is what it knew before."""

    agent: str
    system: str
    mode: Mode
    edition: int
    office: str | None
    servers: tuple[str, ...]
    position: int
    head: str
    serving: bool
    member: bool
    unsent: int
    diverged: tuple[str, ...]
    agreements: tuple[Message, ...]
    statements: tuple[InView, ...]
    actions: tuple[Judged, ...]
    assets: tuple[Holding, ...]
    refusals: tuple[Refusal, ...]
    withdrawals: tuple[Withdrawal, ...]
    duties: tuple[Duty, ...]
    error: str | None
    _actions_in_all: int
    _unlisted: str | None
    _failure: UnavailableError | None = field(compare=False)

    def __repr__(self) -> str:
        kinds = ("agreements", "statements", "actions", "assets")
        counts = ", ".join(f"{kind}: {len(getattr(self, kind)):,}" for kind in kinds)
        return f"<Status of {self.agent} at entry {self.position:,}; {counts}>"


def refresh(host: Host) -> UnavailableError | None:
    """Catch up if the broker is there, and let go of the node."""
    try:
        host.catch_up()
    except UnavailableError as error:
        warn(f"{error}; this is what {host.name} knew before")
        return error
    finally:
        host.release()
    return None


def status(host: Host, latest: int | None, show: Meant | None) -> Status:
    failure = refresh(host)
    node, knows, settings = host.node, host.node.knows, host.folder.settings
    now = knows.ledger.now
    actions = sorted(knows.actions.values(), key=lambda known: known.slot.position)
    shown = actions if latest is None else actions[max(len(actions) - latest, 0) :]
    chosen = None if show is None else find(knows, show)
    with closing(host.folder.service_lock(host.name)) as lock:
        serving = lock.held_by_another()
    return Status(
        agent=host.name,
        system=now.system,
        mode=now.roster.mode,
        edition=now.edition,
        office=now.roster.office or None,
        servers=settings.servers if settings else (),
        position=knows.ledger.position,
        head=knows.ledger.heads[-1],
        serving=serving,
        member=node.identity.current is not None,
        unsent=node.post.unsent,
        diverged=tuple(sorted(knows.diverged)),
        agreements=tuple(map(Message._of, now.agreements)),
        statements=tuple(_in_view(knows, each) for each in knows.view if chosen in (None, each)),
        actions=tuple(judged(known, node.identity.clock()) for known in shown),
        duties=listed(node),
        withdrawals=tuple(_withdrawals(knows)),
        assets=tuple(Holding(asset, at.holder) for asset, at in knows.holders.items()),
        refusals=tuple(filter(None, map(refusal_in, host.store.known_lines()))),
        error=str(failure) if failure else None,
        _actions_in_all=len(actions),
        _unlisted=None if node.identity.current else node.identity.why_unlisted(),
        _failure=failure,
    )


def _in_view(knows: Knowledge, statement: Statement) -> InView:
    statement, copy, public = knows.best(statement)
    reason, ledger = knows.discount(copy), knows.ledger
    withdrawn = bool(reason and ledger.withdrawn_at(copy, statement, ledger.position))
    revoked = ledger.now.statement_problem(copy, statement) is not None
    return InView._of(
        statement,
        public=public,
        counts=not reason,
        withdrawn=withdrawn,
        only=copy.audience,
        vouched=bool(copy.grounds),
        _revoked=revoked,
    )


def _withdrawals(knows: Knowledge) -> Iterator[Withdrawal]:
    if not knows.ledger.withdrawn:
        return
    texts = [(knows.texts[copy.message], copy.tag) for copy in knows.all_copies()]
    names = {(statement.author, tag): statement.name for statement, tag in texts}
    for (position, author), taken in groupby(
        knows.ledger.withdrawn.items(), lambda i: (i[1], i[0][0])
    ):
        known = dict.fromkeys(names[copy] for copy, _ in taken if copy in names)
        yield Withdrawal(author, position, tuple(known))


def refusal_in(line: Line) -> Refusal | None:
    """An entry that the ledger's rules skipped counts too. Nothing proves who sent that."""
    event = line.event
    if isinstance(event, Logged) and event.refused is not None:
        return Refusal(None, describe(event.entry), event.refused)
    if isinstance(event, Answered) and event.receipt.contents is None:
        request = event.receipt.request
        return Refusal(request.agent, f"read {show_atom(request.asset)}", event.receipt.refusal)
    if isinstance(event, Refused):
        return Refusal(event.agent, event.attempt, event.reason)
    return None
