from functools import partial
from pathlib import Path

import pytest

from justact.brane import find_scenario
from justact.cli.main import main
from justact.errors import InputError
from justact.scripts.simulation import Simulation
from tests.hosts.operating import AGENTS, System, member_flags
from tests.support import Outcome, unavailable


@pytest.fixture(scope="session")
def shared():
    """The reference material beside the checkout. A fork has none, so CI may lack it too."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference material is not at ../shared")
    return folder


@pytest.fixture(scope="session")
def sandbox_of():
    """Plays a built-in scenario, once for all tests."""
    played = {}

    def sandbox(name, seed=0):
        if (name, seed) not in played:
            played[name, seed] = Simulation(find_scenario(name), seed)
            played[name, seed].run()
        return played[name, seed].sandbox

    return sandbox


@pytest.fixture
def cli(capsys):
    """Runs a command in this process."""

    def run(*arguments):
        capsys.readouterr()
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def make_servers():
    try:
        from justact.hosts.nats.servers import Servers, find_server

        find_server()
    except InputError as error:
        unavailable(str(error))
    # Tests also call the broker directly, without retries, and a busy machine must not fail them.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 60)
        yield partial(Servers, members=AGENTS)


@pytest.fixture(scope="module")
def servers(make_servers, tmp_path_factory):
    """Three servers that a module's tests share, so none may be harmed."""
    with make_servers(tmp_path_factory.mktemp("servers"), members=(*AGENTS, "dan")) as started:
        yield started


@pytest.fixture
def own_servers(make_servers, tmp_path, monkeypatch):
    """Three servers to kill, after which calls do time out."""
    monkeypatch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 4)
    with make_servers(tmp_path / "servers") as started:
        yield started


@pytest.fixture
def empty(cli, tmp_path, monkeypatch):
    """A folder with no system in it yet."""
    monkeypatch.delenv("JUSTACT_AGENT", raising=False)
    system = System(cli, tmp_path / "system")
    yield system
    system.stop()


@pytest.fixture
def folder(empty):
    return empty.found().agree()


@pytest.fixture
def remote(empty, servers, tmp_path):
    return empty.found(*member_flags(servers, tmp_path)).agree()


@pytest.fixture(params=["folder", "remote"])
def system(request):
    return request.getfixturevalue(request.param)
