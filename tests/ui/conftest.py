import os
import shutil

import pytest

from justact.trace.writer import trace_lines
from tests.support import unavailable
from tests.ui import samples, stewards

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Writes lines to a new file, and gives its path."""

    def save(lines, name="trace.jsonl"):
        path = tmp_path_factory.mktemp("trace") / name
        path.write_bytes(b"".join(lines))
        return str(path)

    return save


@pytest.fixture(scope="session")
def rogue(sandbox_of, saved):
    return saved(sandbox_of("rogue").trace())


@pytest.fixture(scope="session")
def isolated(sandbox_of, saved):
    return saved(sandbox_of("isolated").trace())


@pytest.fixture(scope="session")
def withdrawal(sandbox_of, saved):
    return saved(sandbox_of("withdrawal").trace())


@pytest.fixture(scope="session")
def tampered(sandbox_of, saved):
    lines = list(sandbox_of("isolated").trace())
    return saved(lines[:30] + lines[31:])


@pytest.fixture(scope="session")
def secretive(saved):
    """The trace of each agent, of whom only Amy has seen her action."""
    sandbox = samples.secretive()
    return {
        name: saved(trace_lines(sandbox.roster, [store.lines()], {name: sandbox.keys[name]}))
        for name, store in sandbox.stores.items()
    }


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, BROWSERS)), None)
    if chromium is None:
        unavailable("Chromium is not on PATH; install it with `apt-get install chromium`")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("Playwright is missing; install it with `make install`")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, chromium_sandbox=os.geteuid() != 0
        )


@pytest.fixture(scope="session")
def founded_study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    stewards.found_study(folder)
    return folder


@pytest.fixture
def study(founded_study, tmp_path):
    return shutil.copytree(founded_study, tmp_path / "study")
