"""Running one agent's scripts on its node."""

import warnings
from collections import Counter
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from justact.errors import InputError, RefusedError
from justact.node.node import Node, Scripts
from justact.scripts.me import Agent
from justact.scripts.scenario import Cast, Script, describe_failure
from justact.scripts.steps import Steps, Until

_NEVER_AWAITED = "coroutine 'Agent."


@dataclass
class _Task:
    path: str
    coroutine: Coroutine[Any, Any, object]
    until: Until


class Runner(Scripts):
    def __init__(self, node: Node, cast: Cast) -> None:
        super().__init__(node)
        self._cast = cast
        self._titles: Counter[str] = Counter()
        self._tasks: list[_Task] = []
        ledger = node.knows.ledger
        if cast.agreement is not None and node.name == cast.administrator:
            self._add(self._agreement, "agreement", Until("the start", lambda: True))
        start = Until(
            "the first agreement", lambda: cast.agreement is None or ledger.now.serial > 0
        )
        for script in cast.scripts.get(node.name, ()):
            self._add(script, getattr(script, "__name__", "script"), start)

    async def _agreement(self, me: Agent) -> None:
        assert self._cast.agreement is not None
        policy = self._cast.agreement
        await me.agree(policy if self._cast.edition == 2 else await me.state(policy, to=()))

    def _add(self, script: Script, title: str, start: Until) -> None:
        self._titles[title] += 1
        if self._titles[title] > 1:
            title += f"~{self._titles[title]}"
        steps = Steps(title, self.node.journal.notes("step"), lambda lent: self.lend(lent))
        me = Agent(self.node, steps, self._on_crash)
        code = getattr(script, "__code__", None)
        path = code.co_filename if code and title != "agreement" else "the scenario's agreement"
        self._tasks.append(_Task(path, _play(script, me, steps), start))

    def _on_crash(self, restart: bool) -> None:
        self.crash = restart

    def work(self) -> bool:
        """Run the scripts as far as they go."""
        active = super().work()
        while self.crash is None and (task := self._next_ready()):
            active = True
            self._resume(task)
        return active

    def _next_ready(self) -> _Task | None:
        return next((task for task in self._tasks if task.until.ready()), None)

    def _resume(self, task: _Task) -> None:
        try:
            with _awaits_checked():
                until = task.coroutine.send(None)
            while not isinstance(until, Until):
                until = task.coroutine.throw(
                    InputError("a script can await only `me`, not asyncio")
                )
            task.until = until
        except StopIteration:
            self._tasks.remove(task)
        except (Exception, SystemExit) as error:
            self._tasks.remove(task)
            kind = RefusedError if isinstance(error, RefusedError) else InputError
            self.failures.append(kind.at(*describe_failure(error, task.path)))
        self.lend(False)

    def wake(self) -> int | None:
        """When the first script that sleeps is to go on."""
        return min((t.until.wake for t in self._tasks if t.until.wake is not None), default=None)

    def is_due(self) -> bool:
        return (wake := self.wake()) is not None and wake <= self.node.identity.clock()

    def waiting(self) -> list[str]:
        """What the unfinished scripts wait for."""
        return [task.until.description for task in self._tasks if not task.until.idle]

    def close(self) -> None:
        for task in self._tasks:
            task.coroutine.close()


@contextmanager
def _awaits_checked() -> Iterator[None]:
    """A call on `me` without `await` does nothing, and Python would only warn of it."""
    forgotten: list[int] = []
    show = warnings.showwarning

    def notice(message: Any, category: Any, filename: str, lineno: int, *rest: Any) -> None:
        if str(message).startswith(_NEVER_AWAITED):
            forgotten.append(lineno)
        else:
            show(message, category, filename, lineno, *rest)

    with warnings.catch_warnings():
        warnings.filterwarnings("always", _NEVER_AWAITED)
        warnings.showwarning = notice  # type: ignore[assignment]
        try:
            yield
        finally:
            if forgotten:
                raise InputError(f"the call on line {forgotten[0]} needs `await` in front")


async def _play(script: Script, me: Agent, steps: Steps) -> None:
    """Calls the script late, so that a wrong signature fails where other mistakes do."""
    steps.lend(True)
    await script(me)
