"""Serving an agent's readers for as long as no service does."""

import threading
from contextlib import closing
from typing import Self

from justact.api.agent_base import AgentBase
from justact.errors import JustActError
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.service import Service
from justact.node.node import Scripts

_LOOK_SECONDS = 0.5
_LAST_TURN_SECONDS = 3


class Standby:
    """A thread that listens as a command does, so that a service can start and stop beside it.

    `trouble` is why it cannot serve just now.
    """

    def __init__(self, agent: AgentBase) -> None:
        self._folder, self._name, self._patience = agent._folder, agent.name, agent._timeout
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.trouble: Exception | None = None

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *failure: object) -> None:
        self._stop.set()
        self._thread.join(_LAST_TURN_SECONDS)

    @property
    def has_service(self) -> bool:
        return self._folder.is_served(self._name)

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                if not self.has_service:
                    self._serve()
            except (JustActError, OSError) as error:
                self.trouble = error
            except Exception as error:
                self.trouble = error
                raise
            self._stop.wait(_LOOK_SECONDS)

    def _serve(self) -> None:
        host = Host(Folder(self._folder.path), self._name, self._patience)
        with host, closing(Service(host, Scripts(host.node))) as service:
            host.is_service = False
            while not (self._stop.is_set() or self.has_service):
                service.step(patience=1)
                self.trouble = service.trouble
