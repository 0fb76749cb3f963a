import json
import signal
from contextlib import suppress

from playwright.sync_api import expect

from roost_protocol.keys import read_token
from tests.console.rig import Served, until
from tests.field.rig import FIRST_START, Site, watch


def test_a_lost_coordinator_looks_stale_until_it_is_back(tmp_path, tab):
    with Site(tmp_path, watch(posts=1, count=2, duration=300)) as site:
        served = Served(f"http://127.0.0.1:{site.http}", read_token(site.keys))

        def answers():
            with suppress(OSError, json.JSONDecodeError):
                return served.ask("status")

        site.coordinator()
        until(answers, FIRST_START)
        console = tab(served, failing=["net::ERR_"]).open()
        page = console.page
        expect(console.headline).to_contain_text("cannot launch")
        expect(console.button("Inject fault")).to_be_hidden()
        console.button("Start").click()
        console.confirm("Start")
        expect(console.button("Start")).to_be_hidden()
        assert served.ask("status")["phase"] == "running"

        site.stop("ground", signal.SIGKILL)
        console.button("Recall all").click()
        console.confirm("Recall")
        expect(page.get_by_role("dialog")).to_contain_text("did not answer")
        page.keyboard.press("Escape")
        expect(console.headline).to_have_text("No connection to the coordinator")
        expect(page.locator("#frozen")).to_contain_text("Not live")
        expect(page.locator("#map")).to_have_css("filter", "grayscale(1)")

        site.coordinator()
        expect(page.locator("#frozen")).to_be_hidden()
        expect(page.locator("#map")).to_have_css("filter", "none")
        assert not any(vehicle["restraint"] for vehicle in served.vehicles().values())
