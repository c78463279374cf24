"""The faults of real networks: on the archive's lines, and in the visitor's mail."""

import secrets
import shutil
import signal
import time

from msgspec.structs import replace

import justact
from justact.hosts.channel import persist
from justact.hosts.nats.servers import _free_ports
from tests.hosts.fault_checks import require
from tests.hosts.fault_script import ARCHIVE, VISITOR
from tests.hosts.lines import SlowLine
from tests.hosts.operating import PATIENCE, eventually, has_all_replicas, stream_of

FAST = 10**9
MAILBOX_LETTERS = 16


class Network:
    def __init__(self, run, stack):
        self.run, self.servers, self.struck = run, run.servers, []
        self.lines = [stack.enter_context(SlowLine(url, FAST)) for url in self.servers.urls]
        settings = replace(self.servers.settings, servers=tuple(each.url for each in self.lines))
        run.folder_of(ARCHIVE).join(run.roster, settings, PATIENCE)
        self._path = run.folder_of("consortium").path
        with stream_of(self._path, "box", VISITOR) as own:
            config = own.call("INFO", dict)["config"] | {"max_msgs_per_subject": MAILBOX_LETTERS}
        # Only the founder can make a mailbox.
        with stream_of(self._path) as ledger:
            mailbox = type(ledger)(ledger._link, run.roster.system_id, "box", VISITOR)
            mailbox.call("DELETE", dict)
            persist(lambda: mailbox.call("CREATE", dict, **config), PATIENCE)

    def slow_down(self):
        """Until the round ends."""
        for line in self.lines:
            line.bits, line.delay = 2 * 10**6, 0.1
        self.struck.append("slow a line")

    def cut_off(self):
        """The archive states and withdraws meanwhile."""
        word = f"aside-{secrets.token_hex(4)}"
        for line in self.lines:
            line.is_cut = True
        with self.run.agent(ARCHIVE) as archive:
            stated = archive.state(f"{word}.", name=word)
            try:
                archive.withdraw(stated)
            except justact.UnavailableError:
                self.run.withdrawn.add((ARCHIVE, word))
            else:
                require(False, "a withdrawal tells that the others have yet to hear")
            for line in self.lines:
                line.is_cut = False
            # What has not left when a folder is lost is lost with it.
            eventually(lambda: not ((now := archive.status(latest=0)).deferred or now.unsent))
        self.struck.append("cut off")

    def replace_server(self, number):
        """By the manual's steps. Services go on with the servers that they know."""
        servers, (port, route_port) = self.servers, _free_ports(2)
        servers.kill(number)
        machines = list(servers.deployment.servers)
        shutil.rmtree(f"{servers.deployment.store}/{machines[number].name}")
        machines[number] = replace(machines[number], port=port, route_port=route_port)
        servers.deploy(replace(servers.deployment, servers=tuple(machines)))
        for process in servers.processes.values():
            process.send_signal(signal.SIGHUP)
        self.run.heal()
        self.lines[number].server = servers.urls[number]
        for name in ("consortium", VISITOR):
            self.run.folder_of(name).join(self.run.roster, servers.settings, PATIENCE)
        eventually(lambda: has_all_replicas(self._path, [*self.run.roster.agents, VISITOR]))

    def end_round(self, number):
        for line in self.lines:
            line.bits, line.delay = FAST, 0
        if number == 1:
            self._admit()
        if number % 6 == 1:
            self._fill_the_mailbox()
            with stream_of(self._path, "box", VISITOR) as mailbox:
                persist(lambda: mailbox.call("PURGE", dict), PATIENCE)
            self.struck.append("expire letters")
        if number % 3 == 1:
            with self.run.agent(VISITOR) as visitor:
                visitor.status(latest=0)

    def _admit(self):
        folder = self.run.folder_of(VISITOR)
        folder.make_keys(VISITOR)
        folder.join(self.run.roster, self.servers.settings, PATIENCE)
        with self.run.agent("consortium") as consortium:
            consortium.roster(add=[folder.public_file(VISITOR)])
        self.struck.append("admit")

    def _fill_the_mailbox(self):
        with self.run.agent("consortium") as consortium:
            for _ in range(MAILBOX_LETTERS + 2):
                consortium.state(f"note-{secrets.token_hex(4)}.", to=VISITOR)
        self.struck.append("fill a mailbox")

    def await_quiet(self):
        """Until no agent's `status` shows any mail as outstanding."""
        agents = list(map(self.run.agent, [VISITOR, *self.run.roster.agents]))
        deadline, before = 0.0, None
        while True:
            self.run.notes()
            states = [agent.status(latest=0) for agent in agents]
            mail = {each.agent: each.mail for each in states if each.mail or each.error}
            if not mail:
                return
            if mail != before:
                deadline, before = time.monotonic() + PATIENCE, mail
            require(time.monotonic() < deadline, f"all mail arrives in the end: {mail}")
            time.sleep(0.2)
