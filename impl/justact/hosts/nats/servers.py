"""NATS servers on loopback, for `run --cluster`, the tests and the benchmark."""

import json
import os
import random
import re
import secrets
import shutil
import socket
import subprocess
import sysconfig
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from justact.errors import InputError, UnavailableError
from justact.hosts.nats.link import OLDEST_SERVER
from justact.hosts.nats.settings import Settings, make_settings
from justact.hosts.processes import kill, spawn

# Below the range from which outgoing connections take theirs, so a restart finds its port free.
_PORTS = range(20_000, 32_000)
_START_SECONDS = 60
_ELECTION_SECONDS = 10
_ATTEMPTS = 5


@cache
def find_server() -> str:
    """The `nats-server` that was installed with justact, or else a new enough one on PATH."""
    too_old = ""
    for folder in [sysconfig.get_path("scripts"), *os.get_exec_path()]:
        if program := shutil.which("nats-server", path=folder):
            said = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
            version = re.search(r"v(\d+)\.(\d+)", said)
            if version and tuple(map(int, version.groups())) >= OLDEST_SERVER:
                return program
            too_old = f"{program} is too old; "
    oldest = ".".join(map(str, OLDEST_SERVER))
    raise InputError(
        f"{too_old}a cluster needs nats-server {oldest} or later on PATH, "
        "or: pip install 'justact[cluster]'"
    )


def _free_ports(count: int) -> list[int]:
    ports: set[int] = set()
    while len(ports) < count:
        with suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", random.SystemRandom().choice(_PORTS)))
            ports.add(probe.getsockname()[1])
    return list(ports)


class Servers:
    """They ask for a random token, which keeps out the machine's other users.

    `options` replace or add to the top level of each server's configuration.
    """

    def __init__(self, folder: Path, count: int = 3, **options: Any) -> None:
        self.token = secrets.token_hex(16)
        self.urls: list[str] = []
        self.processes: dict[int, subprocess.Popen[bytes]] = {}
        self._folder, self._count, self._options = folder, count, options
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    @property
    def settings(self) -> Settings:
        return make_settings([url.replace("//", f"//{self.token}@") for url in self.urls])

    def _configure(self) -> None:
        ports = _free_ports(2 * self._count)
        self.urls = [f"nats://127.0.0.1:{port}" for port in ports[: self._count]]
        routes = [f"nats://route:x{self.token}@127.0.0.1:{port}" for port in ports[self._count :]]
        for number in range(self._count):
            store = self._folder.absolute() / f"store-{number}"
            config = {
                "server_name": str(number),
                "listen": f"127.0.0.1:{ports[number]}",
                "authorization": {"token": self.token, "timeout": 10},
                "jetstream": {"store_dir": str(store), "sync_interval": "always"},
                **self._options,
            }
            if self._count > 1:
                config["cluster"] = {
                    "name": "justact",
                    "listen": f"127.0.0.1:{ports[self._count + number]}",
                    "authorization": {"user": "route", "password": f"x{self.token}", "timeout": 10},
                    "routes": routes,
                }
            text = json.dumps(config, indent=1, ensure_ascii=False)
            (self._folder / f"{number}.conf").write_text(text, "utf-8")

    def _log(self, number: int) -> str:
        return (self._folder / f"{number}.log").read_text("utf-8", "replace")

    def start(self, *numbers: int) -> bool:
        """Start these servers, on whatever they have stored. Says whether they all came up."""
        for number in numbers:
            with open(self._folder / f"{number}.log", "wb") as log:
                command = [find_server(), "--config", str(self._folder / f"{number}.conf")]
                self.processes[number] = spawn(command, stdout=log, stderr=log)
        return self._all_say("Server is ready", numbers, _START_SECONDS)

    def _all_say(self, words: str, numbers: Sequence[int], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not all(words in self._log(number) for number in numbers):
            if time.monotonic() > deadline or any(self.processes[n].poll() for n in numbers):
                return False
            time.sleep(0.02)
        return True

    def kill(self, *numbers: int) -> None:
        for number in numbers:
            kill(self.processes.pop(number))

    def __enter__(self) -> "Servers":
        try:
            # Another program may take a port between our finding it and the server's binding it.
            for _ in range(_ATTEMPTS):
                self._configure()
                if self.start(*range(self._count)):
                    # This only saves time: a request before the first election goes unanswered.
                    if self._count > 1:
                        self._all_say("metadata leader", range(self._count), _ELECTION_SECONDS)
                    return self
                self.kill(*self.processes)
            last_words = " ".join(self._log(0).splitlines()[-1:])
            raise UnavailableError(f"nats-server does not start: {last_words}")
        except BaseException:
            self.kill(*self.processes)
            raise

    def __exit__(self, *failure: object) -> None:
        self.kill(*self.processes)
