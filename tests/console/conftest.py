import json
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.console.rig import CHROMIUM, PATIENCE, Console, chromium, serving

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")  # no wider: Playwright holds this thread's event loop, which async tests need
def browser():
    if CHROMIUM is None:
        pytest.skip("the console's tests need `chromium` on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def flying(browser, tmp_path_factory):
    @contextmanager
    def fly(mission, *flags):
        path = tmp_path_factory.mktemp("mission") / "mission.json"
        path.write_text(json.dumps(mission))
        with serving("run", path, *flags) as served:
            yield served

    return fly


@pytest.fixture
def tab(browser):
    """Makes consoles, and afterwards fails the test if one logged an error or asked another host for anything.

    Chromium itself logs each request that fails. `failing` names those that the test makes fail.
    """
    made = []

    def make(served, screen="desktop", failing=(), reduced_motion="reduce"):
        made.append((console := Console(browser, served, screen, reduced_motion=reduced_motion), failing))
        return console

    yield make
    for console, _ in made:
        console.close()
    for console, failing in made:
        expected = [error for error in console.errors if error.startswith("Failed to load resource")]
        expected = [error for error in expected if any(cause in error for cause in failing)]
        assert console.errors == expected
        assert console.hosts == {urlsplit(console.served.url).netloc}
