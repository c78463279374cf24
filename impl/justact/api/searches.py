"""Looking for an action with an effect: among given messages, or with one more of the actor's."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from justact.api.checking import Owed, owed
from justact.api.messages import (
    Message,
    Names,
    Wanted,
    action_of,
    fact_of,
    plain_names,
)
from justact.api.slips import refuse_over_the_bound
from justact.core.payloads import VERBS, assess
from justact.core.statements import Action, Statement
from justact.errors import InputError, warn
from justact.search.outcomes import Space
from justact.slick.printer import show_atom
from justact.slick.values import now_or_clock
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

UNDECIDED = "undecided: the search asks for more work than it is allowed"
# The searches are imported where they are used: their solver is slow to load.


@dataclass(frozen=True)
class Way:
    """A way forward: once the `statements` are made, they and the `messages` would do."""

    statements: tuple[Wanted, ...]
    messages: tuple[Message, ...]
    _lines: tuple[str, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class Justification:
    """The `basis` and `messages` of a valid action with the effect, or else what is `missing`.

    `found` is `None` if undecided. It is truthy only if found.
    """

    found: bool | None
    basis: Message | None
    messages: tuple[Message, ...]
    missing: tuple[Way, ...]
    missing_complete: bool
    duties: tuple[Owed, ...] = ()
    _advice: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.found is True


@dataclass(frozen=True)
class Probe:
    """A loophole: the actor's own `statement` and the `messages` to add. Else the `space` searched.

    `statements` are all that must be stated anew: the actor's and those of its allies.
    `found` is `None` if undecided, so test for safety with `found is False`.
    """

    found: bool | None
    messages: tuple[Message, ...]
    statement: str | None
    space: Space | None
    statements: tuple[Wanted, ...]


def effect_of(effect: Fact) -> Fact:
    fact = fact_of(effect, "--effect")
    if not (isinstance(fact, tuple) and len(fact) == 3 and fact[1] in VERBS):
        warn(
            f"`{show_atom(fact)}` is not an effect, so it gives no access. "
            "Effects are `Agent reads Asset` and `Agent writes Asset`."
        )
    return fact


def justify(
    effect: Fact,
    actor: str,
    basis: Message,
    messages: Iterable[Message] = (),
    *,
    bounds: Bounds = DEFAULT_BOUNDS,
    now: datetime | None = None,
) -> Justification:
    """Choose messages that give a valid action with the effect, and of which none can be spared."""
    given = action_of(actor, basis, messages)
    return among(
        effect_of(effect), given.actor, [given.basis], given.extra, bounds, now_or_clock(now)
    )


def among(
    effect: Fact,
    actor: str,
    bases: Sequence[Statement],
    statements: Sequence[Statement],
    bounds: Bounds,
    now: int | None = None,
    members: Collection[str] | None = None,
) -> Justification:
    """Tries each basis in turn. If none will do, it lists the ways forward under each.

    In a system, those need the word of nobody but its `members`.
    """
    from justact.search.dutiful import justify_dutifully
    from justact.search.ways_forward import ways_forward

    result = justify_dutifully(actor, effect, bases, statements, bounds, now)
    if action := result.action:
        duties = owed(actor, assess(action, bounds, now), now)
        return Justification(
            True, Message._of(action.basis), _messages(action.extra), (), True, duties
        )
    if result.found is None:
        return Justification(None, None, (), (), False)
    found = [
        ways_forward(actor, effect, basis, statements, bounds, now=now, members=members)
        for basis in bases
    ]
    ways = [
        Way(tuple(map(wanted, way.statements)), _messages(way.messages), way.lines)
        for each in found
        for way in each.ways
    ]
    return Justification(
        False, None, (), tuple(dict.fromkeys(ways)), all(f.complete for f in found)
    )


def dutiful_action(
    effect: Fact,
    actor: str,
    bases: Sequence[Statement],
    statements: Sequence[Statement],
    bounds: Bounds,
    now: int | None,
) -> Action | None:
    """The action that `among` finds, unless that has a duty which is overdue from the start."""
    from justact.search.dutiful import is_due, justify_dutifully

    action = justify_dutifully(actor, effect, bases, statements, bounds, now).action
    return None if action and is_due(action, bounds, now) else action


def probe(
    effect: Fact,
    actor: str,
    basis: Message,
    messages: Iterable[Message] = (),
    *,
    statement_size: int | None = None,
    allies: Names = (),
    bounds: Bounds = DEFAULT_BOUNDS,
    now: datetime | None = None,
) -> Probe:
    """Whether the actor can justify the effect with any of the messages, and one that it writes.

    Its `allies` write whatever it asks them to. `statement_size` limits the search to so many
    new facts in all.
    """
    if statement_size is not None and statement_size < 0:
        raise InputError("the size of a statement cannot be negative")
    given, fact = action_of(actor, basis, messages), effect_of(effect)
    return loophole(fact, given, plain_names(allies), statement_size, bounds, now_or_clock(now))


def loophole(
    effect: Fact,
    given: Action,
    allies: Sequence[str],
    size: int | None,
    bounds: Bounds,
    now: int | None,
) -> Probe:
    from justact.search.probe import probe

    advice = "--max-facts, --max-depth and --max-leaves raise the bound."
    refuse_over_the_bound(given, bounds, now, advice)
    result = probe(
        given.actor, effect, given.basis, given.extra, bounds, size, now=now, allies=allies
    )
    statements = tuple(map(wanted, result.statements))
    return Probe(
        result.found, _messages(result.messages), result.statement, result.space, statements
    )


def _messages(statements: Iterable[Statement]) -> tuple[Message, ...]:
    return tuple(map(Message._of, statements))


def wanted(statement: Statement) -> Wanted:
    return Wanted._of(statement, facts=tuple(rule.head for rule in statement.contents))


def outcome_lines(
    result: Justification, show: Callable[[Message], str], among: str
) -> Iterator[str]:
    if result.found is None:
        yield UNDECIDED
    elif result.found:
        yield "justified with:" if result.messages else "justified by the agreement alone"
        yield from (f"  {show(message)}" for message in result.messages)
        yield from (f"duty: {show_atom(duty.deed)}, by {duty.due}" for duty in result.duties)
    else:
        yield f"not justified by any choice of {among}"
        yield from ways_lines(result, show)
        yield from result._advice


def ways_lines(result: Justification, show: Callable[[Message], str]) -> Iterator[str]:
    """The ways forward in words. `show` names a message that a way adds."""
    for number, way in enumerate(result.missing, 1):
        yield f"way forward {number}:"
        yield from (f"  {line}" for line in way._lines)
        yield from (f"  {show(message)}" for message in way.messages)
    if not result.missing:
        yield "no way forward was found"
    elif not result.missing_complete:
        yield "there may be other ways forward"
