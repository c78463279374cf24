import pytest

from justact.errors import InputError
from tests.hosts.operating import System, nats_flags
from tests.support import unavailable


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
        yield Servers


@pytest.fixture(scope="module")
def servers(make_servers, tmp_path_factory):
    """Three servers that a module's tests share, so none may be harmed."""
    with make_servers(tmp_path_factory.mktemp("servers")) as started:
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
def remote(empty, servers):
    return empty.found(*nats_flags(servers)).agree()


@pytest.fixture(params=["folder", "remote"])
def system(request):
    return request.getfixturevalue(request.param)
