"""Which action to enact, and which to cite for an access."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, runtime_checkable

from justact.api import searches
from justact.api.asset_names import nearest, unknown
from justact.api.checking import Owed
from justact.api.messages import Message, action_of, plain
from justact.api.statements import Audience, MessageRef, described, find, receivers
from justact.auditing.findings import objections_to
from justact.auditing.report import AuditedAction
from justact.auditing.results import Judged
from justact.core.documents import UNSIGNED
from justact.core.judge import judge
from justact.core.knowledge import Knowledge
from justact.core.payloads import may_conclude
from justact.core.standing import KnownAction
from justact.core.statements import Action, Statement
from justact.errors import InputError, RefusedError, UnavailableError
from justact.node.node import Node
from justact.slick.printer import show_atom
from justact.slick.values import show_instant
from justact.terminal import flag
from justact_spec.slick.syntax import Fact

_SMALL_VIEW = 32
_ADVISED_VIEW = 256


@runtime_checkable
class Named(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def actor(self) -> str: ...


@dataclass(frozen=True)
class Enacted(Judged):
    """An action at its `position` in the ledger, with the verdict that it has there."""

    position: int
    basis: Message
    messages: tuple[Message, ...]
    duties: tuple[Owed, ...]
    _objections: tuple[str, ...] = field(repr=False, compare=False)


class NotPermittedError(RefusedError):
    """The action was enacted, but a change entered the ledger just before it."""

    action: Enacted


class UnjustifiedError(RefusedError):
    """Nothing in view justifies the effect. `missing` has the ways forward."""

    missing: tuple[searches.Way, ...] = ()


def name_of(action: Named | str) -> str:
    if not isinstance(action, Named | str):
        raise InputError(f"expected an action, such as `enact(...)` gives, not {action!r}")
    return plain(action) if isinstance(action, str) else action.name


def judged(known: KnownAction, now: int) -> Judged:
    """Its verdict, and whether it stands at this time with all the effects that it had."""
    audited = AuditedAction("", known.name, known.opening.actor, None, known.verdict, known, at=now)
    return replace(audited.row(with_standing=True), reason=audited.standing.reason)


def enacted(known: KnownAction, now: int) -> Enacted:
    action, lines = known.evidence.action, []
    if known.verdict.permitted is False:
        failed, details = objections_to(known)
        lines = [f"it is {failed}", *(f"  {detail}" for detail in details)]
    return Enacted(
        **vars(judged(known, now)),
        position=known.slot.position,
        basis=Message._of(action.basis),
        messages=tuple(map(Message._of, action.extra)),
        duties=tuple(Owed(duty.deed, show_instant(duty.due)) for duty in known.duties),
        _objections=tuple(lines),
    )


def without_basis(knows: Knowledge) -> str:
    """Why no agreement can be a basis."""
    if knows.ledger.now.agreements:
        return "no agreement is in its view with a signature that counts"
    return "there are no agreements"


def time_of(node: Node) -> int | None:
    """What `now` is for this node. Edition 1 has no time."""
    return node.identity.clock() if node.knows.ledger.now.signs_marks else None


def candidates(
    node: Node, messages: Sequence[MessageRef], basis: MessageRef | None
) -> tuple[Sequence[Statement], tuple[Statement, ...]]:
    """The agreements that could be the basis, and the statements that are meant."""
    knows = node.knows
    extra = tuple(dict.fromkeys(find(knows, meant) for meant in messages))
    agreed, _ = knows.usable(())
    bases = [find(knows, basis, preferred=agreed)] if basis else agreed
    if not bases:
        node.journal.refuse("enact", without_basis(knows))
    return bases, extra


def choose(node: Node, bases: Sequence[Statement], extra: tuple[Statement, ...]) -> Action:
    """The action on the first agreement that will do."""
    knows, now = node.knows, node.knows.ledger.now
    _, usable = knows.usable([*bases, *extra])
    actions = [Action(node.name, each, extra) for each in bases]
    terms = (usable, now.agreements, now.bounds, knows.memory.assess, time_of(node))
    verdicts = ((action, judge(action, *terms)) for action in actions)
    return next((action for action, verdict in verdicts if verdict.permitted), actions[0])


def is_at_hand(knows: Knowledge, action: Action) -> bool:
    """Whether all of it still counts. A search leaves the node to others."""
    agreed, usable = knows.usable(action.extra)
    return action.basis in agreed and set(action.extra) <= set(usable)


def enact(
    node: Node, action: Action, to: Audience, *, force: bool = False, forging: bool = False
) -> str:
    """Returns a ticket. In `forging`, a message that nobody has signed goes without a signature."""
    unsigned = dict.fromkeys([action.basis, *action.extra], UNSIGNED) if forging else None
    return node.control.enact(
        action.basis, action.extra, receivers(to), force=force, signatures=unsigned
    )


def search(
    node: Node,
    effect: Fact,
    bases: Sequence[Statement],
    now: int | None,
    extra: Sequence[Statement] = (),
) -> Callable[[], searches.Justification]:
    """A search of the `extra` statements, or else the view, which no longer needs the node."""
    given, partly = worth_searching(node, effect, bases, now, extra)
    bounds, members = node.knows.ledger.now.bounds, [*node.knows.ledger.now.roster.agents]

    def run() -> searches.Justification:
        result = searches.among(effect, node.name, bases, given, bounds, now, members)
        return replace(result, missing_complete=False) if partly else result

    return run


def worth_searching(
    node: Node,
    effect: Fact,
    bases: Sequence[Statement],
    now: int | None,
    extra: Sequence[Statement] = (),
) -> tuple[Sequence[Statement], bool]:
    """The statements, and whether they are only those that came near."""
    from justact.search.shortlist import Library, Shortlist, shortlisted

    knows, bounds = node.knows, node.knows.ledger.now.bounds

    def usable(number: int) -> Statement | None:
        return next(iter(knows.usable([knows.catalogue[number]])[1]), None)

    library, short = Library(knows.catalogue.concluding, usable), Shortlist(None)
    if not extra and len(knows.view) > _SMALL_VIEW:
        short = shortlisted(node.name, effect, bases, library, bounds, now)
    # All of the view gives the best ways forward, where that costs little.
    partly = short.found is False and len(knows.view) > _ADVISED_VIEW
    return short.statements if short.found or partly else knows.usable(extra or None)[1], partly


def found_by(
    node: Node, effect: Fact, result: searches.Justification, advice: Sequence[str] = ()
) -> Action:
    """The action that a search found. Without one, the agent refuses, and gives the `advice`."""
    if result.basis:
        return action_of(node.name, result.basis, result.messages)
    if result.found is None:
        raise UnavailableError(searches.UNDECIDED)
    attempt, reason = (
        f"justify `{show_atom(effect)}`",
        "no choice of the statements in its view does",
    )
    ways = list(searches.ways_lines(result, lambda message: f"with {described(message)}"))
    error = UnjustifiedError(node.journal.refusal(attempt, reason, [*ways, *advice]))
    error.missing = result.missing
    raise error


def standing(node: Node, effect: Fact) -> str | None:
    """The latest action that allows the access now."""
    position, now = node.knows.ledger.position, node.identity.clock()
    for known in node.knows.mentioning(effect):
        if known.is_cleared(effect, position, now) or (
            _has(known, effect) and known.justifies(effect, position, now).justified
        ):
            return known.name
    return None


def _has(known: KnownAction, effect: Fact) -> bool:
    """Anyone can enact what is costly to judge, so only what might serve is judged."""
    fits = may_conclude(known.evidence.action, effect)
    return fits and effect in known.verdict.assessment.effects


def cite(
    node: Node,
    verb: str,
    asset: Fact,
    action: Named | str | None,
    command: Callable[..., str] | None = None,
) -> str:
    """The action that is given, or else the latest that allows the access.

    Failing that, the latest with the effect that was permitted, or any. `command` words the
    advice in a refusal.
    """
    if action is not None:
        return name_of(action)
    effect = (node.name, f"{verb}s", asset)
    if name := standing(node, effect):
        return name
    ended = [known for known in node.knows.mentioning(effect) if _has(known, effect)]
    if not ended:
        words = flag("--effect", show_atom(effect))
        advice = [f"enact one: {command('enact', *words)}"] if command else []
        if verb == "read" and asset in node.knows.holders:
            advice[:0] = ["--justify enacts one first, or says how to ask"] if command else []
        elif verb == "read" and nearest(node.knows, asset):
            advice.insert(0, unknown(node.knows, asset))
        reason = "it knows no action with that effect"
        node.journal.refuse(f"{verb} {show_atom(asset)}", reason, advice)
    return next((known for known in ended if known.verdict.permitted), ended[0]).name


def unjustified(node: Node, effect: Fact, action: str) -> str | None:
    """Why an audit would not call the access justified, were it let through now."""
    known, now = node.knows.actions.get(action), time_of(node)
    if known is None or now is None:
        return None
    return known.justifies(effect, node.knows.ledger.position, now).reason
