"""Patrols and call-outs, drawn and sent from the console."""

import re

from playwright.sync_api import expect

from tests.console.rig import until
from tests.missions import at
from tests.tasks.test_response import sensors
from tests.truth import job


def test_an_operator_draws_a_patrol_with_its_hours_and_calls_an_aircraft_out(flying, tab):
    keys = {
        "time_zone": "Europe/London",
        "starts": "2027-07-01 21:00",
        "airspace": {"fence": {"at": at(0, 0), "radius": 400}},
    }
    mission = job(sensors(), count=2, fleet={"carries": "thermal"}, duration="forever", **keys)
    with flying(mission, "--speed", 8, "--best-effort") as served:
        console = tab(served).open()
        page = console.page
        expect(page.locator("#clock span")).to_contain_text(re.compile("21:.. BST"))
        console.button("Patrol loop").click()
        for spot in [(-60, -60), (60, -60), (0, 60)]:
            page.mouse.click(*console.spot(*spot))
        page.get_by_label("Unpredictable").select_option("Yes")
        page.get_by_label("Needs").select_option("thermal")
        page.get_by_label("Each day from").fill("23:30")
        console.button("Send patrol loop").click()
        expect(page.locator("#tasks")).to_contain_text("off duty until Thu 23:30")
        [drawn] = [task["places"] for task in served.ask("layout")["tasks"] if task["kind"] == "patrol"]
        assert (len(drawn), drawn[0]) == (4, drawn[-1])

        console.button("Call out sensors").click()
        page.get_by_role("dialog").get_by_label("Site").select_option("2 Store")
        console.confirm("Call out")
        expect(page.locator("body")).to_contain_text("sensors is called out to Store")
        until(lambda: any(each["task"] == "sensors" for each in served.vehicles().values()))
        page.close()  # or it would poll a server that has ended
