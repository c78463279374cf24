"""How a script waits, and how it survives a crash.

The result of each step is noted in the same commit as what the step did. After a crash the script
runs again from the top, and its finished steps return their noted results without acting again.

Between steps, the script's own code may run for long. So the node is lent to its service then.
"""

from collections.abc import AsyncIterator, Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import msgspec

from justact.errors import InputError, RefusedError
from justact.node.journal import Notes
from justact.signing.encoding import Document

T = TypeVar("T")


@dataclass(frozen=True)
class Until:
    """Suspends a script until `ready`. One that is `idle` has nothing unfinished.

    With `wake`, it waits for nothing but that time.
    """

    description: str
    ready: Callable[[], bool]
    idle: bool = False
    wake: int | None = None

    def __await__(self) -> Generator["Until", None, None]:
        if not self.ready():
            yield self


class _Step(Document, frozen=True):
    description: str
    result: Any = None
    refused: str | None = None


class Steps:
    """The steps of the script with this title."""

    def __init__(self, title: str, notes: Notes, lend: Callable[[bool], None]) -> None:
        self.title, self.lend = title, lend
        self._notes = notes
        self._count = self._holds = 0

    @contextmanager
    def holding_node(self) -> Iterator[None]:
        self.lend(False)
        self._holds += 1
        try:
            yield
        finally:
            self._holds -= 1
            self.lend(not self._holds)

    @contextmanager
    def lending_node(self) -> Iterator[None]:
        """For a slow part of a step, before that has changed anything or after it is noted."""
        self.lend(True)
        try:
            yield
        finally:
            self.lend(False)

    async def take(
        self, description: str, act: Callable[[], object], until: Until | None = None
    ) -> Any:
        """Wait, then act, unless that was done before. Returns the result as plain data."""
        key = f"{self.title}/{self._count}"
        if key not in self._notes:
            if until:
                await until
            try:
                self._notes.put(key, _Step(description, msgspec.to_builtins(act())))
            except RefusedError as error:
                self._notes.put(key, _Step(description, refused=str(error)))
        self._count += 1
        step = self._notes.get(key, _Step)
        if step.description != description:
            raise InputError(
                f"this script once took the step `{step.description}` here, and now takes "
                f"`{description}`; give the function a new name to run it from the start"
            )
        if step.refused is not None:
            raise RefusedError(step.refused)
        return step.result


class Watch(Generic[T]):
    """Something to wait for: `await` it for the first match, or `async for` over every match."""

    def __init__(
        self,
        steps: Steps,
        description: str,
        matches: Callable[[], Iterable[str]],
        handle: Callable[[str], T],
        taken: set[str] | None = None,
    ) -> None:
        """`matches` gives the keys of all matches so far, and `handle` the value for one."""
        self._steps = steps
        self._description = description
        self._matches = matches
        self._handle = handle
        self._taken = set() if taken is None else taken

    def _fresh(self) -> str | None:
        return next((key for key in self._matches() if key not in self._taken), None)

    async def _next(self, idle: bool) -> T:
        until = Until(self._description, lambda: self._fresh() is not None, idle)
        with self._steps.holding_node():
            key = await self._steps.take(f"wait for {self._description}", self._fresh, until)
            self._taken.add(key)
            return self._handle(key)

    def __await__(self) -> Generator[Any, None, T]:
        return self._next(idle=False).__await__()

    def __aiter__(self) -> AsyncIterator[T]:
        return self

    async def __anext__(self) -> T:
        return await self._next(idle=True)
