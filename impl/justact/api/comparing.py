"""What an amendment does, for those who are asked to sign it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count

from justact.api.messages import Message, Names, plain_names, statement_of
from justact.api.searches import effect_of
from justact.core.statements import Action, Statement
from justact.slick.printer import show_atom, show_term
from justact.slick.values import now_or_clock
from justact.terminal import visible
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

_ACTORS_NAMED = 6


@dataclass(frozen=True)
class Change:
    """An effect that is `gained`, or else lost, and the smallest action that was found to show it.

    The `actor` adds the `messages`, and its own new `statement` unless that is empty. That action
    is valid and has the effect on this `basis`, and on none of the other side.
    """

    effect: Fact
    gained: bool
    actor: str
    basis: Message
    messages: tuple[Message, ...]
    statement: str


@dataclass(frozen=True)
class Comparison:
    """The `changes` within the `scope`. There may be more unless it is `complete`. Print it.

    `changed` is `None` if undecided, so test for no change with `changed is False`.
    """

    changed: bool | None
    changes: tuple[Change, ...]
    complete: bool
    scope: str

    @property
    def lines(self) -> tuple[str, ...]:
        """Safe to print on a terminal."""
        return tuple(map(visible, comparison_lines(self, lambda m: f"with {m.author}={m.name}")))

    def __str__(self) -> str:
        return "\n".join(self.lines)


def compare(
    old: Message,
    new: Message,
    messages: Iterable[Message] = (),
    *,
    actors: Names = (),
    effect: "Fact | None" = None,
    bounds: Bounds = DEFAULT_BOUNDS,
    now: datetime | None = None,
) -> Comparison:
    """The effects that some action gains or loses if the agreement `new` replaces `old`.

    The `actors` are by default the authors of the messages, and a stranger.
    """
    given = [messages] if isinstance(messages, Message | str) else messages
    sides = [statement_of(old)], [statement_of(new)]
    fact = None if effect is None else effect_of(effect)
    statements = list(map(statement_of, given))
    return amendment(*sides, statements, plain_names(actors), bounds, now_or_clock(now), fact)


def amendment(
    old: Sequence[Statement],
    new: Sequence[Statement],
    statements: Sequence[Statement],
    actors: Sequence[str],
    bounds: Bounds,
    now: int | None = None,
    effect: "Fact | None" = None,
) -> Comparison:
    """Compares two sets of agreements, of which either may be empty, with a counted effort."""
    from justact.search.compare import Amendment

    statements = [each for each in dict.fromkeys(statements) if each not in (*old, *new)]
    actors = list(dict.fromkeys(actors or likely_actors([*old, *new], statements, effect)))
    result = Amendment(old, new, statements, bounds, now)
    if not result.questions:
        return Comparison(False, (), True, "every action, since the rules are the same")
    result.search(actors, effect)
    found = [_change(*key, *example) for key, example in result.changes.items()]
    changes = tuple(sorted(found, key=lambda each: (not each.gained, show_atom(each.effect))))
    names = ", ".join(map(show_term, actors[:_ACTORS_NAMED]))
    if len(actors) > _ACTORS_NAMED:
        names += f" and {len(actors) - _ACTORS_NAMED:,} more"
    scope = (
        f"{'all effects' if effect is None else show_atom(effect)}, in actions by {names}"
        f" with {'every choice' if result.all_choices else 'only some choices'}"
        f" among {_counted(len(statements), 'message')};"
        f" and a probe for a statement of the actor's own, for {_counted(result.probed, 'effect')}"
        f"{'' if result.all_probes else ', cut short'}"
    )
    complete = result.all_choices and result.all_probes
    return Comparison(True if changes else False if complete else None, changes, complete, scope)


def _change(effect: Fact, gained: bool, action: Action, own: Statement | None) -> Change:
    messages = tuple(Message._of(extra) for extra in action.extra if extra is not own)
    basis = Message._of(action.basis)
    return Change(effect, gained, action.actor, basis, messages, own.text if own else "")


def likely_actors(
    agreements: Sequence[Statement], statements: Sequence[Statement], effect: "Fact | None" = None
) -> list[str]:
    """Whom the effect names, the authors of the statements, and one whom nothing mentions."""
    named = [effect[0]] if isinstance(effect, tuple) and isinstance(effect[0], str) else []
    texts = [f"{each.author} {each.text}" for each in (*agreements, *statements)]
    strangers = (f"anyone{number}" for number in count(1))
    stranger = next(name for name in strangers if not any(name in text for text in texts))
    return [*named, *(each.author for each in statements if each not in agreements), stranger]


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def comparison_lines(result: Comparison, show: Callable[[Message], str]) -> Iterator[str]:
    """`show` names a message that an example adds."""
    if not result.changes:
        yield "no change" if result.complete else "undecided: the search was cut short"
    for change in result.changes:
        yield f"{'gained' if change.gained else 'lost'}: {show_atom(change.effect)}"
        yield f"  {change.actor} acts"
        yield from (f"  {change.actor} states: {rule}" for rule in change.statement.splitlines())
        yield from (f"  {show(message)}" for message in change.messages)
    if result.changes and not result.complete:
        yield "there may be other changes"
    yield f"searched: {result.scope}"
