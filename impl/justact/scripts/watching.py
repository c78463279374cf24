"""The events that a script can wait for."""

import math
from collections.abc import Callable, Collection, Coroutine, Iterator
from datetime import datetime, timedelta
from functools import cache, wraps
from itertools import pairwise
from typing import Any, Concatenate, ParamSpec, TypeVar

from justact.core.statements import Statement
from justact.errors import InputError
from justact.node.node import Node
from justact.scripts.handles import Deed, Said
from justact.scripts.steps import Steps, Until, Watch
from justact.signing.encoding import LAST_INSTANT
from justact.slick.engine import evaluate_parts
from justact.slick.patterns import match
from justact.slick.printer import show_atom, show_term, sorted_facts
from justact.slick.reader import parse_fact, parse_pattern
from justact.slick.values import SECOND, parse_duration, show_instant, to_datetime
from justact_spec.slick.syntax import Atom, Fact

P = ParamSpec("P")
T = TypeVar("T")
W = TypeVar("W", bound="Watcher")


def with_node(
    method: Callable[Concatenate[W, P], Coroutine[Any, Any, T]],
) -> Callable[Concatenate[W, P], Coroutine[Any, Any, T]]:
    """For a method of `me`. It has the node to itself whenever it runs."""

    @wraps(method)
    async def held(me: W, /, *arguments: P.args, **options: P.kwargs) -> T:
        with me._steps.holding_node():
            return await method(me, *arguments, **options)

    return held


def _matches(pattern: Atom, facts: Collection[Fact]) -> dict[str, dict[str, Fact]]:
    """Each different way to bind the pattern's variables, by the suffix of its key in a step.

    The first has no suffix, and the others have their fact on a new line.
    """
    found: dict[str, dict[str, Fact]] = {}
    seen = set()
    for fact in sorted_facts([fact for fact in facts if match(pattern, fact) is not None]):
        binding = match(pattern, fact) or {}
        if (values := frozenset(binding.items())) not in seen:
            seen.add(values)
            found[f"\n{show_atom(fact)}" if found else ""] = binding
    return found


def _nanoseconds(duration: object) -> int:
    if isinstance(duration, str):
        return parse_duration(duration)
    if isinstance(duration, timedelta):
        return duration // timedelta(microseconds=1) * 1000
    if isinstance(duration, int | float) and math.isfinite(duration):
        return round(duration * SECOND)
    raise InputError(f"a duration is a timedelta, or text such as '30 days', not {duration!r}")


class Watcher:
    """The half of a script's agent that waits. What is known already counts as a match."""

    def __init__(self, node: Node, steps: Steps) -> None:
        self._node = node
        self._steps = steps
        self._changes_seen: set[str] = set()

    def statement(self, pattern: str, *, by: str | None = None) -> Watch[Said]:
        """A statement in view that counts and that, on its own, makes a matching fact true."""
        knows = self._node.knows

        def usable(statement: Statement) -> bool:
            return not knows.ledger.now.takes_back or knows.counts(statement)

        return self._statements("a statement", pattern, by, usable)

    def withdrawal(self, pattern: str, *, by: str | None = None) -> Watch[Said]:
        """Such a statement, once its author has withdrawn it."""
        knows, ledger = self._node.knows, self._node.knows.ledger

        def withdrawn(statement: Statement) -> bool:
            copy = knows.best(statement).citation
            return ledger.withdrawn_at(copy, statement, ledger.position) is not None

        return self._statements("the withdrawal of a statement", pattern, by, withdrawn)

    def _statements(
        self, what: str, pattern: str, by: str | None, fits: Callable[[Statement], bool]
    ) -> Watch[Said]:
        knows, wanted = self._node.knows, parse_pattern(pattern)

        @cache
        def bindings(statement: Statement) -> dict[str, dict[str, Fact]]:
            bounds, now = knows.ledger.now.bounds, self._node.identity.clock()
            return _matches(wanted, evaluate_parts([statement.extracted], bounds, now=now).trues)

        # The first digest stays the key, since an equal message may come again in other words.
        digests: dict[Statement, str] = {}

        def matches() -> Iterator[str]:
            for held in knows.view.values():
                statement = held.statement
                if by in (None, statement.author) and bindings(statement) and fits(statement):
                    digest = digests.setdefault(statement, held.citation.message)
                    yield from (digest + suffix for suffix in bindings(statement))

        def handle(key: str) -> Said:
            digest, _, fact = key.partition("\n")
            statement = knows.texts[digest]
            # With time, a fact that once matched may have stopped being true.
            binding = match(wanted, parse_fact(fact)) if fact else bindings(statement).get("")
            return Said._of(statement, _binding=binding)

        description = f"{what}{f' by {by}' if by else ''} that `{pattern}`"
        return Watch(self._steps, description, matches, handle)

    def action(self, effect: str | None = None, *, by: str | None = None) -> Watch[Deed]:
        """An action, permitted or not, that has a matching effect."""
        actions = self._node.knows.actions
        wanted = None if effect is None else parse_pattern(effect)

        @cache
        def bindings(name: str) -> dict[str, dict[str, Fact]]:
            if by not in (None, actions[name].opening.actor):
                return {}
            if wanted is None:
                return {"": {}}
            return _matches(wanted, actions[name].verdict.assessment.effects)

        def handle(key: str) -> Deed:
            name = key.partition("\n")[0]
            return Deed(actions[name], self._steps, bindings(name).get(key.removeprefix(name)))

        description = f"an action{f' by {by}' if by else ''}"
        return Watch(
            self._steps,
            description + (f" with the effect `{effect}`" if effect else ""),
            lambda: (name + suffix for name in actions for suffix in bindings(name)),
            handle,
        )

    def asset(self, pattern: str) -> Watch[str]:
        """The name of a matching asset, once someone is known to hold it."""
        holders, wanted = self._node.knows.holders, parse_pattern(pattern)
        return Watch(
            self._steps,
            f"the asset `{pattern}`",
            lambda: (show_term(asset) for asset in holders if match(wanted, asset) is not None),
            str,
        )

    @with_node
    async def now(self) -> datetime:
        """The agent's time. A simulation has a clock of its own."""
        return to_datetime(await self._steps.take("look at the clock", self._node.identity.clock))

    @with_node
    async def sleep(self, duration: timedelta | str | float) -> None:
        """Wait for a `timedelta`, a Slick duration such as `30 days`, or a number of seconds."""
        clock, length = self._node.identity.clock, _nanoseconds(duration)
        if not 0 <= length <= LAST_INSTANT - clock():
            raise InputError("a script can sleep only forwards, and until the year 2262")
        wake = await self._steps.take("sleep", lambda: clock() + length)
        await Until(show_instant(wake), lambda: clock() >= wake, wake=wake)

    def agreements(self) -> Watch[tuple[Said, ...]]:
        """The agreements after the next change that this script has not yet waited for."""
        epochs = self._node.knows.ledger.epochs

        def changes() -> Iterator[str]:
            for before, after in pairwise(epochs):
                if after.roster is before.roster:
                    yield str(after.serial)

        def handle(serial: str) -> tuple[Said, ...]:
            return tuple(map(Said._of, epochs[int(serial)].agreements))

        return Watch(self._steps, "a change of agreements", changes, handle, self._changes_seen)
