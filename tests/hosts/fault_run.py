"""Agents enact, read and withdraw on a cluster under faults. The history must be the spec's.

The faults kill agents, the leader, a follower, two servers or everything, freeze the leader, fill
an agent's disk, kill a command or a service as the node changes hands, restore a holder from an
older backup, replace a server, slow and cut a line, and fill a newcomer's mailbox. No server's disk
is filled, and the restored agent runs no script.

No access may be served after an acknowledged withdrawal, and each acknowledged enactment must stand
exactly once. The traces from before and after a restore must blame nobody. Each agent must have
just what it was sent, and its trace alone must give the same verdicts.

Run it with `python -O -m tests.hosts.fault_run`: the spec's contracts are too slow for a long
history. So nothing here may rely on `assert`.
"""

import argparse
import json
import random
import resource
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

import justact
from justact.api import backups, restores
from justact.api.export import export
from justact.core.roster import founding_roster
from justact.hosts.folder.layout import Folder
from justact.hosts.nats.servers import Servers
from justact.hosts.processes import interruptible, kill, spawn
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.hosts import fault_handover, fault_script
from tests.hosts.fault_checks import check, require
from tests.hosts.fault_network import Network
from tests.hosts.fault_script import ARCHIVE, READS, VISITOR, WORKERS, contents
from tests.hosts.operating import PATIENCE, eventually, leader_of, start

AGENTS = [*WORKERS, "consortium", ARCHIVE]
# An election takes seconds, so each round has one of these, and the others overlap with it.
OF_SERVERS = [
    "kill the leader",
    "kill a follower",
    "kill two servers",
    "freeze the leader",
    "kill a follower",
    "kill everything",
    "replace a server",
]
HANDOVER = "kill in a handover"
OF_AGENTS = [
    ["kill an agent", "kill an agent", "fill a disk", "fill a disk", "restore", HANDOVER],
    [*["kill an agent"] * 3, "fill a disk", "kill every agent", HANDOVER],
]
IN_A_ROUND = 1 + len(OF_AGENTS[0])
# These come on top of the others, and are counted apart.
OF_LINES = ["slow a line", "cut off"]


class Service:
    """Its log comes through a pipe, which a limit on the size of files does not touch."""

    def __init__(self, run, name):
        self.run, self.name = run, name
        self.log, self.up, self.full = [], False, False
        arguments = ["--as", name, "--dir", run.folder_of(name).path, "--log-json"]
        self.process = start("serve", fault_script.__file__, *arguments, stderr=subprocess.STDOUT)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            try:
                entry = json.loads(line)
            except ValueError:
                entry = {"event": "printed", "message": line.decode(errors="replace")}
            event, text = entry["event"], entry["message"]
            if event == "printed" and text.startswith("note "):
                self.run.told.append((self.name, *json.loads(text.removeprefix("note "))))
                continue
            self.log.append(f"{event}: {text}")
            self.up |= event == "serving"
            if event == "store_failed" and self.full:
                self.run.struck.append("fill a disk")
                self._limit(resource.RLIM_INFINITY)
            elif event in ("script_failed", "failed"):
                self.run.failures.append(f"{self.name}: {text}")

    def _limit(self, size):
        self.full = size != resource.RLIM_INFINITY
        with suppress(ProcessLookupError):
            resource.prlimit(
                self.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY)
            )

    def fill_its_disk(self):
        """No file takes a byte beyond its first page or so. It counts once a write has failed."""
        self._limit(self.run.random.choice([0, 5000]))

    def kill(self):
        kill(self.process)
        self._reader.join()
        self.process.stdout.close()


class FaultRun:
    def __init__(self, path, servers, seed, stack):
        self.path, self.servers, self.random = path, servers, random.Random(seed)
        self.services, self.told, self.struck, self.failures = {}, [], [], []
        self.earlier, self._held = [], False
        self.withdrawn = set()
        keys = {name: self.folder_of(name).make_keys(name)[0] for name in AGENTS}
        self.roster = founding_roster(
            keys, ("consortium",), 1, "enforce", DEFAULT_BOUNDS, secrets.token_hex(16), 2, "office"
        )
        self.folder_of("consortium").found(self.roster, servers.settings, PATIENCE)
        self.network = Network(self, stack)

    def folder_of(self, name):
        return Folder(self.path / (name if name in (ARCHIVE, VISITOR) else "system"))

    def agent(self, name):
        return justact.Agent(name, self.folder_of(name).path, timeout=PATIENCE)

    def notes(self):
        require(not self.failures, self.failures)
        for name, service in self.services.items():
            require(service.process.poll() is None, f"{name} runs: {service.log[-5:]}")
        return list(self.told)

    def await_steps(self, number, count):
        """A script that runs again tells of its earlier steps again."""
        deadline = time.monotonic() + PATIENCE
        while len(done := {note[:4] for note in self.notes() if note[2] == number}) < count:
            if time.monotonic() > deadline:
                logs = {name: service.log[-3:] for name, service in self.services.items()}
                require(False, f"round {number} goes on after {sorted(done, key=str)}: {logs}")
            time.sleep(0.05)

    def restart(self, *names):
        for name in names:
            if name in self.services:
                self.services.pop(name).kill()
        for name in names:
            if not (name == ARCHIVE and self._held):
                self.services[name] = Service(self, name)

    def restore(self):
        """The archive loses its folder, just after it has sealed a trace."""
        self.services.pop(ARCHIVE).kill()
        folder = self.folder_of(ARCHIVE).path
        self.earlier.append(self.export(ARCHIVE, patience=0.1))
        shutil.rmtree(folder)
        traces = self.random.choice([[], self.earlier[-1:]])
        try:
            restores.restore(self.path / "backup", folder, 0.1, traces=traces)
        except justact.UnavailableError:
            self._held = True
        self.restart(ARCHIVE)

    def kill_in_a_handover(self):
        """A command dies as the node changes hands, and perhaps the service that waits for it."""
        name, dice = self.random.choice(WORKERS), self.random
        where = [self.folder_of(name).path, dice.choice(fault_handover.MOMENTS), dice.randint(1, 6)]
        program = [sys.executable, "-O", "-m", fault_handover.__name__, name, *map(str, where)]
        with spawn(program, stdout=subprocess.PIPE, text=True) as command:
            try:
                while (line := command.stdout.readline().strip()) != "hanging":
                    require(line, f"a command of {name} runs")
                    self.withdrawn.add((name, line))
                if dice.random() < 0.5:
                    self.restart(name)
            finally:
                command.kill()

    def resume(self):
        if self._held:
            restores.resume(self.folder_of(ARCHIVE).path, [], PATIENCE)
            self._held = False
            self.restart(ARCHIVE)

    def inflict(self, fault, leader):
        servers, others = self.servers, [number for number in range(3) if number != leader]
        if fault == "fill a disk":

            def healthy():
                self.notes()
                return [each for each in self.services.values() if each.up and not each.full]

            self.random.choice(eventually(healthy, "a service")).fill_its_disk()
            return
        if fault in OF_LINES:
            self.network.slow_down() if fault == "slow a line" else self.network.cut_off()
            return
        if fault == "restore":
            self.restore()
        elif fault == "replace a server":
            self.network.replace_server(self.random.randrange(3))
        elif fault == HANDOVER:
            self.kill_in_a_handover()
        elif fault == "freeze the leader":
            servers.processes[leader].send_signal(signal.SIGSTOP)
            time.sleep(self.random.uniform(2, 10))
            servers.processes[leader].send_signal(signal.SIGCONT)
        victims = {
            "kill the leader": [leader],
            "kill a follower": [self.random.choice(others)],
            "kill two servers": self.random.sample(range(3), 2),
            "kill everything": range(3),
        }
        servers.kill(*victims.get(fault, []))
        agents = {"kill every agent": AGENTS, "kill everything": AGENTS}
        self.restart(*agents.get(fault, [self.random.choice(AGENTS)] * (fault == "kill an agent")))
        self.struck.append(fault)
        # With a quorum, the survivors have to finish the round alone.
        if len(servers.processes) < 2:
            time.sleep(self.random.uniform(0, 2))
            self.heal()
        self.resume()

    def heal(self):
        require(self.servers.start(*{0, 1, 2} - self.servers.processes.keys()), "servers restart")

    def begin(self, number, each):
        """The archive acts after every backup, so each restore loses something."""
        with self.agent(ARCHIVE) as archive:
            claim = archive.state(f"{ARCHIVE} owns (data {ARCHIVE}).")
            for step in range(2):
                if step and (number == 1 or self.random.random() < 0.25):
                    backups.backup(self.folder_of(ARCHIVE).path, self.path / "backup")
                deed = archive.enact(claim)
                archive.write(f"data {ARCHIVE}", contents(ARCHIVE), deed)
                self.told.append((ARCHIVE, "enacted", number, step, deed.name, deed.permitted))
        with self.agent("consortium") as consortium:
            consortium.state(f"round {number} has {each}.")

    def play(self, faults, each):
        """Each fault strikes at a random point of its round. Returns the number of rounds."""
        self.restart(*AGENTS)
        with self.agent("consortium") as consortium:
            while not consortium.status(latest=0).agreements:
                self.notes()
                time.sleep(0.5)
        number, steps = 0, 2 + len(WORKERS) * (each + 3 + len(READS))
        while len(self.struck) < faults or "fill a disk" not in self.struck:
            kinds = [OF_SERVERS[number % len(OF_SERVERS)], *OF_AGENTS[number % len(OF_AGENTS)]]
            kinds += [OF_LINES[number % 2]] if number else OF_LINES
            self.random.shuffle(kinds)
            number, began = number + 1, time.monotonic()
            leader = leader_of(self.folder_of("consortium").path)
            self.begin(number, each)
            # Most of the steps are enactments, and the reads come last.
            points = (int(self.random.triangular(3, steps, steps - 10)) for _ in kinds)
            for point, fault in zip(sorted(points), kinds, strict=True):
                self.await_steps(number, point)
                self.inflict(fault, leader)
            self.await_steps(number, steps)
            self.heal()
            self.network.end_round(number)
            took = time.monotonic() - began
            print(
                f"{number:3} {len(self.struck):4} faults {took:5.1f} s: {', '.join(kinds)}",
                flush=True,
            )
        self.network.await_quiet()
        return number

    def stop(self):
        while self.services:
            self.services.popitem()[1].kill()

    def export(self, *names, patience=PATIENCE):
        trace = str(self.path / f"{'+'.join(names)}-{len(self.earlier)}.jsonl")
        exported = export(self.folder_of(names[0]).path, names, trace, patience)
        require(exported.current or patience != PATIENCE, "the servers are back")
        return trace


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--faults", type=int, default=238, help="at least this many")
    parser.add_argument("--enactments", type=int, default=2000, help="about this many")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    args = parser.parse_args()
    rounds = -(-args.faults // IN_A_ROUND)
    each = max(-(-args.enactments // (len(WORKERS) * rounds)) - 2, 2)
    print(f"seed {args.seed}")
    warnings.simplefilter("ignore", justact.JustActWarning)
    with (
        interruptible(),
        tempfile.TemporaryDirectory(prefix="justact-") as scratch,
        Servers(Path(scratch, "servers"), members=[*AGENTS, VISITOR]) as servers,
        ExitStack() as stack,
    ):
        run = FaultRun(Path(scratch), servers, args.seed, stack)
        try:
            rounds = run.play(args.faults, each)
        finally:
            run.stop()
        check(run, rounds * (2 + len(WORKERS) * (each + 2)))
    struck = Counter(run.struck + run.network.struck)
    print(", ".join(f"{fault}: {count}" for fault, count in sorted(struck.items())))
    print(f"After {struck.total()} faults, nobody is blamed, and the history is the spec's.")


if __name__ == "__main__":
    main()
