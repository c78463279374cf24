"""Taking an agent's node for one call at a time."""

import math
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from justact.api.messages import (
    FilePath,
    plain,
)
from justact.api.outputs import Output, check_output
from justact.api.status import outdated
from justact.errors import InputError, UnavailableError, files_as_input, warn
from justact.hosts import PATIENCE
from justact.hosts.folder.layout import Folder
from justact.hosts.folder.locks import file_locked
from justact.hosts.host import Host
from justact.terminal import flag, shell_words

# Each needs a host, with its files and its connection.
_READS_AT_ONCE = 8


@dataclass
class Attempt:
    """A call that can do without the servers. `trouble` is why it has to."""

    host: Host
    trouble: UnavailableError | None
    deferred: bool = False

    def enter(self, ticket: str | None) -> None:
        """Put a withdrawal or a fulfilment into the ledger, now or as soon as it can be."""
        if trouble := self.host.settle_or_defer(ticket, self.trouble):
            self.trouble, self.deferred = trouble, True

    def enter_deferred(self) -> None:
        """The same, for the entries that the node has put by itself."""
        self.host.node.journal.commit()
        if self.host.node.deferred.is_due:
            self.trouble = self.trouble or self.host.try_to_catch_up()
            self.deferred = self.trouble is not None


class AgentBase:
    """The half of an `Agent` that opens its files, and borrows its node."""

    @files_as_input()
    def __init__(
        self, name: str | None = None, folder: FilePath = ".", *, timeout: float = PATIENCE
    ) -> None:
        self._idle: list[Host] = []
        if not 0 < timeout < math.inf:
            raise InputError(f"{timeout!r} is not a positive number of seconds")
        # The caller may change its current folder later.
        self._folder, self._timeout = Folder(Path(folder).absolute()), timeout
        names = self._folder.residents() if name is None else [plain(name)]
        if len(names) > 1:
            raise InputError(f"say who acts, with --as: {', '.join(names)}")
        self.name = names[0]
        _ = self._folder.founding
        self._folder.keys(self.name)
        self._calling = threading.RLock()
        self._reading = threading.Semaphore(_READS_AT_ONCE)

    def __repr__(self) -> str:
        return f"Agent({self.name!r}, {str(self._folder.path)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def __del__(self) -> None:
        for host in getattr(self, "_idle", ()):
            host.close()

    def close(self) -> None:
        """Close the agent's files. A later call opens them again."""
        with self._calling:
            idle, self._idle = self._idle, []
        with suppress(IndexError):
            while True:
                idle.pop().close()

    @contextmanager
    def _opened(self, gate: AbstractContextManager[object] | None = None) -> Iterator[Host]:
        """A host is kept between calls, unless one fails: then it may be ahead of its store.

        Calls take turns, but reads have a `gate` of their own, since they can wait for long.
        """
        with gate or self._calling, files_as_input():
            idle, host = self._idle, None
            with suppress(IndexError):
                host = idle.pop()
            host = host or Host(Folder(self._folder.path), self.name, self._timeout)
            with ExitStack() as stack:
                stack.enter_context(closing(host))
                with host.borrowed():
                    yield host
                if idle is self._idle and not (host.holds_node or host.is_listener):
                    stack.pop_all()
                    idle.append(host)

    @contextmanager
    def _acting(self, gate: AbstractContextManager[object] | None = None) -> Iterator[Host]:
        """The node, caught up. What is done with it is durable and sent when this ends."""
        with self._opened(gate) as host:
            host.catch_up()
            yield host
            delivered = host.deliver()
        if not delivered:
            self._warn_of_letters()

    def _warn_of_letters(self) -> None:
        warn(f"the letters of {self.name} have not all left; its next command sends them")

    @contextmanager
    def _even_if_cut_off(self) -> Iterator["Attempt"]:
        """As `_acting`, but without the servers it goes on from the journal."""
        with self._opened() as host:
            attempt = Attempt(host, host.try_to_catch_up())
            if attempt.trouble:
                warn(outdated(host, attempt.trouble))
            yield attempt
            host.node.journal.commit()
            with host.not_waiting_for_servers():
                delivered = not host.node.post.unsent if attempt.trouble else host.deliver()
        if not delivered:
            self._warn_of_letters()
        if attempt.deferred:
            raise UnavailableError(
                f"{attempt.trouble}\nIt is done at the node of {self.name}, but the others have "
                "yet to hear, and go on as before. Its service or its next command tells them "
                "first, once the servers are back."
            )

    def _command(self, *words: str) -> str:
        """A command line that acts as this agent, to paste into a shell."""
        here = self._folder.path == Path.cwd() and not os.environ.get("JUSTACT_DIR")
        folder = [] if here else flag("--dir", str(self._folder.path))
        return shell_words("justact", *words, *flag("--as", self.name), *folder)

    @contextmanager
    def _proposing(self, file: FilePath | None, inputs: Sequence[FilePath]) -> Iterator[Host]:
        with files_as_input():
            if file is not None:
                self._check_output(file, "a proposal", inputs=inputs)
            with file_locked(file, self._timeout), self._acting() as host:
                yield host

    def _check_output(
        self, output: Output, *replaces: str, inputs: Sequence[FilePath] = ()
    ) -> None:
        used = [*inputs, *self._folder.files_in_use()]
        check_output(output, inputs=used, folder=self._folder.path, replaces=replaces)
