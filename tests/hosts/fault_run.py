"""Five agents enact on a cluster while processes are killed. The history must be the spec's.

Run it with `python -O -m tests.hosts.fault_run`: the spec's contracts are too slow for a long
history. So nothing here may rely on `assert`.
"""

import argparse
import json
import os
import random
import secrets
import signal
import subprocess
import tempfile
import time
from collections import Counter
from functools import cache
from pathlib import Path

from justact.auditing.traces import audit
from justact.core.roster import founding_roster
from justact.core.statements import Statement
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.nats.servers import Servers
from justact.hosts.processes import interruptible, kill
from justact_proofs.machines.histories import author, updates_of
from justact_spec.runtime.configs import Enact, permitted_to_enact
from justact_spec.runtime.messages import Slick
from justact_spec.runtime.updates import initial, step
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.hosts import fault_script
from tests.hosts.fault_script import WORKERS
from tests.hosts.operating import PATIENCE, eventually, finish, leader_of, start

AGENTS = [*WORKERS, "consortium"]
FAULTS = [
    "kill an agent",
    "kill the leader",
    "kill every agent",
    "kill two servers",
    "kill an agent",
    "freeze the leader",
    "kill a follower",
    "kill everything",
]


def require(holds, claim):
    if not holds:
        raise SystemExit(f"FAILED: {claim}")


class RememberingSlick(Slick):
    """Many actions share a payload, and the spec's evaluation is slow."""

    valid = cache(Slick.valid)


class FaultRun:
    def __init__(self, path, servers, seed):
        self.path, self.servers, self.random = path, servers, random.Random(seed)
        self.folder, self.services = Folder(path / "system"), {}
        keys = {name: self.folder.make_keys(name)[0] for name in AGENTS}
        self.roster = founding_roster(
            keys, ("consortium",), 1, "enforce", DEFAULT_BOUNDS, secrets.token_hex(16)
        )
        self.folder.found(self.roster, servers.settings, PATIENCE)

    def serve(self, name):
        with open(self.path / f"{name}.log", "ab") as log:
            self.services[name] = start(
                *("serve", fault_script.__file__, "--as", name, "--dir", self.folder.path),
                env={**os.environ, "FAULT_RUN_NOTES": str(self.path)},
                stdout=subprocess.DEVNULL,
                stderr=log,
            )

    def notes(self):
        """What the scripts were told, as (agent, round, step, action, verdict), without repeats."""
        for name, service in self.services.items():
            log = (self.path / f"{name}.log").read_text()
            require(service.poll() is None and "script has stopped" not in log, f"{name}: {log}")
        files = [self.path / name for name in WORKERS if (self.path / name).exists()]
        lines = {(file.name, line) for file in files for line in file.read_text().split("\n")[:-1]}
        return {(name, *json.loads(line)) for name, line in lines}

    def await_notes(self, count):
        eventually(lambda: len(self.notes()) >= count, f"{count} enactments")

    def inflict(self, fault, leader):
        """Returns whether the survivors can go on alone."""
        servers, others = self.servers, [number for number in range(3) if number != leader]
        agents = {"kill an agent": [self.random.choice(AGENTS)], "kill every agent": AGENTS}
        victims = {
            "kill the leader": [leader],
            "kill a follower": [self.random.choice(others)],
            "kill two servers": self.random.sample(range(3), 2),
        }
        if fault == "freeze the leader":
            servers.processes[leader].send_signal(signal.SIGSTOP)
            time.sleep(self.random.uniform(2, 12))
            servers.processes[leader].send_signal(signal.SIGCONT)
        everything = fault == "kill everything"
        servers.kill(*(range(3) if everything else victims.get(fault, [])))
        for name in AGENTS if everything else agents.get(fault, []):
            kill(self.services.pop(name))
        return len(servers.processes) >= 2 and len(self.services) == len(AGENTS)

    def heal(self):
        require(self.servers.start(*{0, 1, 2} - self.servers.processes.keys()), "servers restart")
        for name in set(AGENTS) - self.services.keys():
            self.serve(name)

    def play(self, faults, each):
        """One round for each fault, which strikes while the round's enactments are under way."""
        self.heal()
        self.await_notes(done := len(WORKERS))
        for number, fault in enumerate(faults, 1):
            began, leader = time.monotonic(), leader_of(self.folder.path)
            with Host(self.folder, "consortium", PATIENCE) as host:
                host.catch_up()
                order = Statement(host.name, f"round {number} has {each}.")
                host.node.control.state(order)
                host.node.control.gossip(order, None)
                host.deliver()
            self.await_notes(done + self.random.randrange(1, each * len(WORKERS) // 2))
            done += each * len(WORKERS)
            if self.inflict(fault, leader):
                self.await_notes(done)
            else:
                time.sleep(self.random.uniform(0, 2))
            self.heal()
            self.await_notes(done)
            print(
                f"{number:3} {fault:18} {done:5} enacted {time.monotonic() - began:5.1f} s",
                flush=True,
            )
        return self.notes()

    def stop(self):
        while self.services:
            kill(self.services.popitem()[1])

    def export(self, *names):
        trace = self.path / f"{'+'.join(names) or 'all'}.jsonl"
        flags = ["--dir", self.folder.path, "--timeout", PATIENCE, *(f"--as={n}" for n in names)]
        outcome = finish(start("export", "-o", trace, *flags))
        require(outcome.code == 0 and not outcome.err, outcome)
        return str(trace)


def spec_verdicts(history):
    """Follows the history through the spec's updates, and judges each enactment by the spec."""
    system, verdicts = initial(), []
    for update in updates_of(history, AGENTS):
        if isinstance(update, Enact):
            verdicts.append(permitted_to_enact(RememberingSlick(), system.config, update.action))
        system = step(author, system, update)
        require(system is not None, f"the spec allows {update}")
    return verdicts


def check(run, notes, expected):
    history = []
    report = audit([run.export()], run.roster, observe=lambda event, _: history.append(event))
    verdicts = {action.name: action.permitted for action in report.actions}
    require(report.signed and not report.gaps, "the trace is whole")
    require(len({note[:3] for note in notes}) == len(notes) == expected, "a step has one result")
    require(len(verdicts) == expected, "each step is enacted exactly once")
    require({note[3]: note[4] for note in notes} == verdicts, "all that was acknowledged stands")
    require(spec_verdicts(history) == list(verdicts.values()), "the verdicts are the spec's")
    require(all(access.justified for access in report.accesses), "every access is justified")
    for name in AGENTS:
        alone = audit([run.export(name)], run.roster)
        own = {action.name: action.permitted for action in alone.actions}
        require(own == verdicts, f"an auditor of {name} alone reaches the same verdicts")
    kinds = Counter(
        "permitted" if action.permitted else "invalid" if action.verdict.based else "not based"
        for action in report.actions
    )
    counts = ", ".join(f"{count:,} {kind}" for kind, count in sorted(kinds.items()))
    print(f"{expected:,} enactments ({counts}), {len(report.accesses)} accesses")
    print("refusals:", dict(Counter(refusal.reason for refusal in report.refusals)))


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--faults", type=int, default=32)
    parser.add_argument("--enactments", type=int, default=2000, help="at least this many")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    args = parser.parse_args()
    faults = [FAULTS[number % len(FAULTS)] for number in range(args.faults)]
    each = max(-(-args.enactments // (len(WORKERS) * len(faults))), 2)
    print(f"seed {args.seed}")
    with (
        interruptible(),
        tempfile.TemporaryDirectory(prefix="justact-") as scratch,
        Servers(Path(scratch, "servers")) as servers,
    ):
        run = FaultRun(Path(scratch), servers, args.seed)
        try:
            notes = run.play(faults, each)
        finally:
            run.stop()
        check(run, notes, len(WORKERS) * (1 + each * len(faults)))
    print(f"After {len(faults)} faults, the history is a chain of the spec's updates.")


if __name__ == "__main__":
    main()
