"""A system that the tests operate through its commands."""

import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager, redirect_stdout
from functools import partial
from pathlib import Path

from justact.cli.main import main
from justact.hosts.channel import persist, slug
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.processes import kill, spawn
from tests.support import Outcome

# Only a failing test waits this long.
PATIENCE = 180
AGENTS = ("amy", "bob", "consortium", "surf")
AGREEMENT = """
Agent writes Asset if Agent says (Agent owns Asset) and actor Agent.
Reader reads Asset if Owner says (Owner owns Asset) and Owner says (Reader may read Asset)
    and actor Reader.
error if Author says (_ reads _) and diff { Author consortium }.
error if Author says (_ writes _) and diff { Author consortium }.
"""
# What the first release's guide gave every member, in one account with the founder.
RELEASED_PERMISSIONS = {
    "publish": [
        *("justact.*.ledger.entry", "justact.*.mail.>", "justact.*.now.*"),
        *("$JS.API.STREAM.INFO.*", "$JS.API.STREAM.MSG.GET.*", "$JS.API.DIRECT.GET.*"),
    ],
    "subscribe": ["justact.*.new.to.*", "justact.*.now.*", "_INBOX.>"],
}


def eventually(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


def start(*arguments, **options):
    """A command as a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return spawn([sys.executable, "-m", "justact", *map(str, arguments)], **options)


def finish(process):
    out, err = process.communicate(timeout=PATIENCE * 2)
    return Outcome(process.returncode, out.decode(), err.decode())


def nats_flags(servers, user="founder"):
    login = f"//{slug(user)}:{servers.passwords[user]}@"
    return [f"--nats={url.replace('//', login)}" for url in servers.urls]


def member_flags(servers, folder):
    """With these a folder keeps every member's credentials, and not the founder's."""
    for name, password in servers.passwords.items():
        (folder / f"{slug(name)}.txt").write_text(f"{slug(name)}:{password}")
    logins = [f"--credentials={folder / slug(name)}.txt" for name in servers.passwords]
    return [f"--nats={','.join(servers.urls)}", *logins]


class Deployed:
    """Servers that run on just the files which `justact nats-config` wrote, in `path`."""

    def __init__(self, path, count=1, *flags, members=AGENTS):
        self.path, self.processes, self._count = path, {}, count
        self._flags = [f"--store={path}/store", *(f"--member={name}" for name in members), *flags]

    def configure(self, *flags):
        """Run the command, and have the servers that run take up what it wrote."""
        with redirect_stdout(io.StringIO()) as out:
            assert main(["nats-config", f"-o{self.path}", "--json", *map(str, flags)]) == 0
        self.written = json.loads(out.getvalue())
        self.urls = self.written["servers"]
        self.reload()

    def reload(self):
        for file, process in self.processes.items():
            before = self.log(file).count("Reloaded server")
            process.send_signal(signal.SIGHUP)
            self._await(file, "Reloaded server", before)

    def log(self, file):
        return Path(f"{file}.log").read_text()

    def _await(self, file, words, before=0):
        def said():
            log = self.log(file)
            assert self.processes[file].poll() is None and "Failed to reload" not in log, log
            return log.count(words) > before

        eventually(said, words)

    def credentials(self, name):
        return next(Path(c["file"]) for c in self.written["credentials"] if c["name"] == name)

    def flags(self, *names):
        logins = (f"--credentials={self.credentials(name)}" for name in names)
        return [f"--nats={','.join(self.urls)}", *logins]

    def url(self, name):
        return self.urls[-1].replace("//", f"//{self.credentials(name).read_text().strip()}@")

    def __enter__(self):
        from justact.hosts.nats.servers import _free_ports

        ports = _free_ports(2 * self._count)
        servers = [f"127.0.0.1:{port}" for port in ports[::2]]
        self.configure("--server", *servers, "--route-port", *ports[1::2], *self._flags)
        self.restart()
        return self

    def restart(self):
        self.__exit__()
        self.start(*self.written["configs"])

    def start(self, *files):
        from justact.hosts.nats.servers import find_server

        for file in files:
            with open(f"{file}.log", "wb") as log:
                self.processes[file] = spawn([find_server(), "--config", file], stderr=log)
        for file in files:
            self._await(file, "metadata leader" if self._count > 1 else "Server is ready")

    def __exit__(self, *failure):
        for process in self.processes.values():
            kill(process)


@contextmanager
def stream_of(path, kind="ledger", owner=None):
    """One of the streams of the system in a folder, as any client of its broker gets it."""
    from justact.hosts.nats.link import Link
    from justact.hosts.nats.streams import Stream

    folder = Folder(path)
    with closing(Link(folder.settings.for_agent(owner or ""), "setup")) as link:
        yield Stream(link, folder.founding.system_id, kind, owner)


def leader_of(path):
    """The number of the server that leads the ledger."""
    with stream_of(path) as ledger:

        def leader():
            return persist(lambda: ledger.call("INFO", dict), PATIENCE)["cluster"].get("leader")

        return int(eventually(leader).removeprefix("server-")) - 1


def has_all_replicas(path, members):
    streams = [("ledger", None), ("probe", None), *(("box", name) for name in members)]
    for kind, owner in streams:
        with stream_of(path, kind, owner) as stream:
            info = persist(partial(stream.call, "INFO", dict), PATIENCE)
        if [each["current"] for each in info["cluster"].get("replicas", ())] != [True, True]:
            return False
    return True


class System:
    """Calling it runs a command in this process, and `ok` also insists that it succeeds."""

    def __init__(self, cli, path):
        self.cli, self.path = cli, path
        self.services = []
        path.mkdir(exist_ok=True)

    def _arguments(self, command, arguments):
        patience = [] if command == "keys" else ["--timeout", PATIENCE]
        return [command, "--dir", self.path, *patience, *arguments]

    def __call__(self, command, *arguments):
        return self.cli(*self._arguments(command, arguments))

    def ok(self, command, *arguments):
        outcome = self(command, *arguments, "--json")
        assert outcome.code == 0, outcome
        return outcome.json

    def start(self, command, *arguments, **options):
        return start(*self._arguments(command, arguments), **options)

    def file(self, name, contents):
        path = self.path / name
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    def found(self, *flags, agents=AGENTS, administrators=("consortium",)):
        files = [row["file"] for row in self.ok("keys", *agents)["keys"]]
        self.ok("found", *files, *(f"--admin={name}" for name in administrators), *flags)
        return self

    def agree(self):
        self.ok("agree", "--as=consortium", self.file("agreement.slick", AGREEMENT))
        return self

    def state(self, agent, name, text, *flags):
        return self.ok("state", "--as", agent, self.file(name, text), *flags)

    def publish(self, contents=b"scans of berty"):
        """SURF holds the asset `scans`, and Amy has an action that lets her read it."""
        self.state("surf", "own.slick", "surf owns scans. amy may read scans.")
        self.ok("enact", "--as=surf", "own.slick")
        file = contents if isinstance(contents, os.PathLike) else self.file("scans", contents)
        self.ok("write", "--as=surf", "scans", file)
        self.ok("enact", "--as=amy", "--effect", "amy reads scans")
        return self

    def read(self, agent="amy", *flags):
        self.ok("read", "--as", agent, "scans", "-o", self.path / "copy", *flags)
        return (self.path / "copy").read_bytes()

    def move(self, agent, path):
        """Give an agent a folder of its own, as on another machine."""
        other = System(self.cli, path)
        other.services = self.services
        (path / "agents").mkdir()
        for name in ("roster.json", "broker.json"):
            (path / name).touch(0o600)
            (path / name).write_bytes((self.path / name).read_bytes())
        Folder(self.path).home(agent).rename(Folder(path).home(agent))
        return other

    def serve(self, agent, *arguments):
        with open(self.path / f"{agent}.log", "ab") as log:
            process = self.start("serve", "--as", agent, *arguments, "--json", stderr=log)
        self.services.append(process)
        assert json.loads(process.stdout.readline() or "{}").get("agent") == agent, self.log(agent)
        return process

    def log(self, agent):
        return (self.path / f"{agent}.log").read_text()

    def stop(self):
        for process in self.services:
            kill(process)
            process.stdout.close()

    @contextmanager
    def host(self, agent):
        with Host(Folder(self.path), agent, PATIENCE) as host:
            host.catch_up()
            yield host

    def refusals(self, agent):
        return [
            refusal["reason"]
            for refusal in self("status", "--as", agent, "--json").json["refusals"]
        ]

    def export(self, *agents):
        trace = self.path / f"{'-'.join(agents) or 'all'}.jsonl"
        self.ok("export", "-o", trace, *(f"--as={agent}" for agent in agents))
        return trace

    def audit(self, *traces):
        traces = traces or [self.export()]
        return self.cli("audit", *traces, "--roster", self.path / "roster.json", "--json").json


def verdicts(report):
    return {action["name"]: action["permitted"] for action in report["actions"]}
