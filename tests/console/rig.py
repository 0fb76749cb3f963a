"""The product as its own process, and its console in headless Chromium."""

import json
import os
import re
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from tests.field.rig import FIRST_START, ROOST

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 40.0  # s; a test that passes waits only as long as it must
SCREENS = {
    "desktop": {"viewport": {"width": 1440, "height": 900}},
    "landscape": {"viewport": {"width": 1080, "height": 810}, "has_touch": True},
    "phone": {"viewport": {"width": 390, "height": 844}, "has_touch": True},
    "portrait": {"viewport": {"width": 810, "height": 1080}, "has_touch": True},
}

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET) as browser:
        yield browser


def until(condition, patience=PATIENCE):
    """Returns its first true value."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.05)
    return value


class Served:
    """The API, asked from outside the browser."""

    def __init__(self, url: str, token: str) -> None:
        self.url, self.token = url, token

    def ask(self, route: str, body: object = None):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        request = Request(f"{self.url}/api/{route}", body and json.dumps(body).encode(), headers)
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE) as answer:
            return json.load(answer)

    def vehicles(self) -> dict[str, dict]:
        return {vehicle["id"]: vehicle for vehicle in self.ask("picture")["vehicles"]}

    def await_time(self, t: float, patience: float = PATIENCE) -> None:
        until(lambda: (self.ask("status")["t"] or 0) >= t, patience)


@contextmanager
def serving(*arguments: object) -> Iterator[Served]:
    """Runs `roost run` or `roost replay` until the block ends."""
    with TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as output:
        command = [*ROOST, *map(str, arguments), "--http", "0"]
        process = subprocess.Popen(
            command, stdout=output, stderr=output, env=os.environ | {"TMPDIR": folder}, start_new_session=True
        )

        def address() -> re.Match | None:
            assert process.poll() is None, log.read_text()
            return re.search(r"(http://\S+)/#token=(\S+)\n", log.read_text())

        try:
            yield Served(*until(address, FIRST_START).groups())
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # with its solver
            process.wait()


class Console:
    """A tab, with a record of all that it should not do."""

    def __init__(self, browser: Browser, served: Served, screen: str = "desktop", **options: object) -> None:
        self.served = served
        self.page: Page = browser.new_context(**SCREENS[screen] | options).new_page()
        self.errors: list[str] = []
        self.hosts: set[str] = set()
        self.page.set_default_timeout(1000 * PATIENCE)
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(f"uncaught: {error}"))
        self.page.on("dialog", lambda dialog: (self.errors.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        self.page.on("request", lambda request: self.hosts.add(urlsplit(request.url.removeprefix("blob:")).netloc))

    def open(self) -> "Console":
        self.page.goto(f"{self.served.url}/#token={self.served.token}")
        self.page.locator("#fleet li").first.wait_for()
        return self

    def doctor(self, change) -> None:
        """From now on the page is shown each picture as `change` leaves it."""

        def answer(route) -> None:
            picture = self.served.ask("picture/next")
            change(picture)
            route.fulfill(json=picture)

        self.page.route("**/api/picture/next", answer)

    def close(self) -> None:
        if not self.page.is_closed():
            self.page.unroute_all(behavior="ignoreErrors")
        self.page.context.close()

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name, exact=True).first

    def row(self, vehicle: str) -> Locator:
        return self.page.locator("#fleet li").filter(has=self.page.get_by_text(vehicle, exact=True))

    def confirm(self, verb: str) -> None:
        self.page.get_by_role("dialog").get_by_role("button", name=verb, exact=True).click()

    @property
    def headline(self) -> Locator:
        return self.page.locator("#headline h2")

    def shown(self, part: str):
        """What the canvases are drawn from."""
        return self.page.evaluate("async part => (await import('/static/data/store.js')).state[part]", part)

    def spot(self, right: float, down: float) -> tuple[float, float]:
        """On the page, so many pixels from the middle of the map."""
        box = self.page.locator("#map").bounding_box()
        return box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 + down

    def drawing(self, sheet: str) -> str:
        index = ["ground", "paths", "traffic"].index(sheet)
        return self.page.locator("#map > canvas").nth(index).evaluate("canvas => canvas.toDataURL()")
