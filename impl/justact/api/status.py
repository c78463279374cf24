"""What an agent knows. This still works, from the journal, when the broker does not."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import groupby, islice
from typing import TypeVar

from justact.api.actions import judged
from justact.api.consents import Notice, notices
from justact.api.duties import listed
from justact.api.messages import Message
from justact.api.statements import MessageRef, find
from justact.auditing.results import Duty, Judged, Refusal, Withdrawal
from justact.core.decisions import Mode
from justact.core.knowledge import Knowledge
from justact.core.statements import Statement
from justact.errors import UnavailableError, warn
from justact.hosts.host import Host
from justact.node import journal
from justact.slick.values import SECOND, show_instant
from justact.trace.records import Line
from justact_spec.slick.syntax import Fact

T = TypeVar("T")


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


@dataclass(frozen=True)
class Mail:
    """How many letters to another `agent` are `unacknowledged`, and how many from it `missing`.

    It is `awaited` while it has yet to answer a newcomer, or an agent who may have lost letters.
    """

    agent: str
    unacknowledged: int
    missing: int
    awaited: bool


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
    deferred: int
    mail: tuple[Mail, ...]
    diverged: tuple[str, ...]
    agreements: tuple[Message, ...]
    statements: tuple[InView, ...]
    actions: tuple[Judged, ...]
    assets: tuple[Holding, ...]
    refusals: tuple[Refusal, ...]
    withdrawals: tuple[Withdrawal, ...]
    duties: tuple[Duty, ...]
    notices: tuple[Notice, ...]
    error: str | None
    _totals: dict[str, int] = field(compare=False)
    _unlisted: str | None
    _failure: UnavailableError | None = field(compare=False)

    def __repr__(self) -> str:
        kinds = ("agreements", "statements", "actions", "assets")
        counts = ", ".join(f"{kind}: {len(getattr(self, kind)):,}" for kind in kinds)
        return f"<Status of {self.agent} at entry {self.position:,}; {counts}>"


def outdated(host: Host, error: UnavailableError) -> str:
    if (then := host.last_caught_up) is None:
        return f"{error}; this is what {host.name} knew before"
    age = timedelta(seconds=max(0, time.time_ns() - then) // SECOND)
    return f"{error}; this is what {host.name} knew before, at {show_instant(then)} ({age} ago)"


def refresh(host: Host) -> UnavailableError | None:
    """Catch up if the broker is there, and let go of the node."""
    try:
        host.catch_up()
    except UnavailableError as error:
        warn(outdated(host, error))
        host.acquire(0)
        return error
    finally:
        host.hang_up()
    return None


def status(host: Host, latest: int | None, show: MessageRef | None) -> Status:
    with host.not_waiting_for_servers():
        failure = refresh(host)
    node, knows, settings = host.node, host.node.knows, host.folder.settings
    now = knows.ledger.now

    def last(backwards: Iterable[T]) -> tuple[T, ...]:
        return tuple(islice(backwards, None if latest is None else max(latest, 0)))[::-1]

    statements = last(reversed(knows.view)) if show is None else [find(knows, show)]
    if latest is None:
        # A full status reads the whole journal, and so checks its chain.
        refusals = tuple(filter(None, map(refusal_in, host.store.known_lines())))
    else:
        numbers = reversed(range(len(knows.refusals)))
        refusals = last(Refusal(*knows.refusals[number]) for number in numbers)
    return Status(
        agent=host.name,
        system=now.system,
        mode=now.roster.mode,
        edition=now.edition,
        office=now.roster.office or None,
        servers=settings.servers if settings else (),
        position=knows.ledger.position,
        head=knows.ledger.heads[-1],
        serving=host.folder.is_served(host.name),
        member=node.identity.current is not None,
        unsent=node.post.unsent,
        deferred=len([*node.deferred]),
        mail=tuple(
            Mail(name, peer.unacknowledged, peer.missing, peer.in_doubt or bool(peer.wish))
            for name, peer in node.correspondence.peers()
            if peer.is_unsettled
        ),
        diverged=tuple(sorted(knows.diverged)),
        agreements=tuple(map(Message._of, now.agreements)),
        statements=tuple(_in_view(knows, each) for each in statements if each in knows.view),
        actions=tuple(
            judged(known, node.identity.clock()) for known in last(knows.latest_actions())
        ),
        duties=listed(node),
        notices=last(notices(node)),
        withdrawals=last(_withdrawals(knows)),
        assets=last(Holding(each, knows.holders[each].holder) for each in reversed(knows.holders)),
        refusals=refusals,
        error=str(failure) if failure else None,
        _totals={
            "statements": len(knows.view),
            "actions": len(knows.actions),
            "withdrawals": len(knows.withdrawals),
            "assets": len(knows.holders),
            "notices": sum(file in knows.versions[of] for file, (_, of) in knows.notices.items()),
            "refusals": len(knows.refusals),
            "waiting": knows.requests.unanswered(host.name),
        },
        _unlisted=None if node.identity.current else node.identity.why_unlisted(),
        _failure=failure,
    )


def _in_view(knows: Knowledge, statement: Statement) -> InView:
    statement, copy, public = knows.best(statement)
    reason, ledger = knows.why_not_counting(copy), knows.ledger
    withdrawn = bool(reason and ledger.withdrawn_at(copy, statement, ledger.position))
    withdrawn |= knows.is_withdrawing(copy.tag)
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
    """The latest first."""
    withdrawn = knows.ledger.withdrawn
    for (author, position), taken in groupby(reversed(withdrawn), lambda k: (k[0], withdrawn[k])):
        seen = [knows.texts[knows.tagged[tag].message] for _, tag in taken if tag in knows.tagged]
        names = dict.fromkeys(each.name for each in reversed(seen) if each.author == author)
        yield Withdrawal(author, position, tuple(names))


def refusal_in(line: Line) -> Refusal | None:
    refusal = journal.refusal_in(line.event)
    return Refusal(*refusal) if refusal else None
