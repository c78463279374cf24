"""The rows of an audit, as `justact.audit` returns them and `--json` prints them."""

from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Self

from justact.core.blame import Kind
from justact.core.documents import Citation
from justact.core.duties import Status
from justact.core.requests import Status as RequestStatus
from justact.core.statements import Statement
from justact.trace.events import RefusalKind
from justact_spec.slick.syntax import Fact

if TYPE_CHECKING:
    from justact.auditing.report import AuditedAccess, AuditedAction

# JSON leaves out some fields: these while they have their default, and those in edition 1.
_IF_SET = {"if set": True}
_EDITION_2 = {"edition 2": True}


def row_json(row: Any, takes_back: bool) -> dict[str, object]:
    return {
        each.name: getattr(row, each.name)
        for each in fields(row)
        if (takes_back or not each.metadata.get("edition 2"))
        and not (each.metadata.get("if set") and getattr(row, each.name) == each.default)
    }


class _Linked:
    """Attributes beside a row's fields, which lead back into the audit."""

    def linked(self, **links: object) -> Self:
        vars(self).update(links)
        return self


@dataclass(frozen=True)
class Judged:
    """An enacted action and its verdict. `None` is undecided."""

    name: str
    actor: str
    valid: bool | None
    sourced: bool | None
    based: bool | None
    permitted: bool | None
    effects: tuple[Fact, ...]
    _: KW_ONLY
    time: str | None = field(default=None, metadata=_EDITION_2)
    lapsed: bool = field(default=False, metadata=_EDITION_2)
    stands: bool | None = field(default=None, metadata=_EDITION_2)
    reason: str | None = field(default=None, metadata=_EDITION_2)
    """Why it was permitted, but no longer stands."""


@dataclass(frozen=True)
class Access:
    """A read or a write, and the action that it cited."""

    effect: Fact
    action: str
    justified: bool | None
    holder: str | None = field(default=None, metadata=_EDITION_2)
    time: str | None = field(default=None, metadata=_EDITION_2)
    reason: str | None = field(default=None, metadata=_EDITION_2)
    word_of: str | None = field(default=None, metadata=_IF_SET)
    """The one agent on whose word it rests, where nothing signed shows it."""
    served: int | None = field(default=None, metadata=_IF_SET)
    arrived: int | None = field(default=None, metadata=_IF_SET)
    """For a read that broke off: the receipt's bytes, and those that its reader says it had."""
    subjects: int | None = field(default=None, metadata=_IF_SET)
    """For a read of rows that a trace opens, how many subjects it served."""


@dataclass(frozen=True)
class Refusal:
    """An attempt that came to nothing. `agent` is `None` if nothing shows whose it was."""

    agent: str | None
    attempt: str
    reason: str

    def __str__(self) -> str:
        return f"{self.agent or 'someone'} could not {self.attempt}: {self.reason}"


@dataclass(frozen=True)
class Recorded(Refusal):
    """A refusal, and the agent `by` whom it was recorded."""

    by: str
    word_of: str | None
    errors: tuple[Fact, ...] = field(default=(), metadata=_IF_SET)
    kind: RefusalKind = "refused"


@dataclass(frozen=True)
class Withdrawal:
    """A ledger entry in which an author took statements back, with the names of those known."""

    author: str
    position: int
    statements: tuple[str, ...]


@dataclass(frozen=True)
class Duty:
    """A duty of an `action`. That it was `fulfilled`, at that time, is the word of its agent.

    The time that it `declared` in the entry is earlier, if it had signed a later one before.
    """

    action: str
    agent: str
    deed: Fact
    due: str
    status: Status
    fulfilled: str | None
    word_of: str | None
    declared: str | None = None


@dataclass(frozen=True)
class Asked:
    """A signed request. Each of its `answers` has `agent`, `granted`, `reason` and `time`.

    Its `fields` are as its reader sent them, and its `status` goes by the answers in the traces.
    """

    id: str
    reader: str
    asset: Fact
    status: RequestStatus
    fields: dict[str, str] = field(hash=False)
    reason: str | None
    note: str
    asked: tuple[str, ...]
    time: str
    answers: tuple[dict[str, object], ...] = field(hash=False)


class _OfStatement(_Linked):
    place: str
    statement: Statement
    copy: Citation


@dataclass(frozen=True)
class Vouching(_OfStatement):
    """A vouched statement. The `authors` of its grounds are `None` unless a trace shows them."""

    author: str
    name: str
    fact: "Fact | None"
    counts: bool
    authors: tuple[str, ...] | None
    grounded: bool | None
    stale: bool | None


@dataclass(frozen=True)
class Difference:
    """A `question` on an action or an access, to which the `audit` and the `spec` disagree."""

    subject: str
    question: str
    audit: str
    spec: str


@dataclass(frozen=True)
class NotRechecked:
    subject: str
    question: str
    reason: str


@dataclass(frozen=True)
class Recheck:
    """How many of the audit's answers the spec `checked`, and with what outcome."""

    checked: int
    differences: tuple[Difference, ...]
    not_rechecked: tuple[NotRechecked, ...]


class _OfDeed(_Linked):
    enactment: "AuditedAction | None" = None
    access: "AuditedAccess | None" = None
    elsewhere: tuple[str, ...] = ()
    """Further places that it rests on."""


@dataclass(frozen=True)
class Finding(_OfDeed):
    """Misbehaviour, or a fault of a trace. The fields from `action` on are set where they apply."""

    kind: Kind
    place: str
    message: str
    details: tuple[str, ...] = ()
    """Further lines of plain text."""
    blames: tuple[str, ...] = ()
    """The agents whose own signatures show that they are at fault."""
    action: str | None = field(default=None, metadata=_IF_SET)
    effect: "Fact | None" = field(default=None, metadata=_IF_SET)
    errors: tuple[Fact, ...] | None = field(default=None, metadata=_IF_SET)

    key: str | None = field(default=None, metadata=_IF_SET)
    """A key in an agent's name that only one branch of a fork has, and that it rests on."""
    given_by: tuple[str, ...] = field(default=(), metadata=_IF_SET)
    """The administrators who put that key there."""

    def changed(self, **changes: Any) -> "Finding":
        links = {"enactment": self.enactment, "access": self.access, "elsewhere": self.elsewhere}
        return replace(self, **changes).linked(**links)
