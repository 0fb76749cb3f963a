"""The controls that change a running mission, and what the page says meanwhile. The tests share one run."""

import re
import time

import pytest
from playwright.sync_api import expect

from tests.console.firefox import firefox
from tests.console.rig import until
from tests.missions import at, yard

WOOD = {"kind": "search", "id": "wood", "area": {"at": at(0, 150), "radius": 40}, "swath": 40, "altitude": 50}
# Labels on the map, such as a post's number, are the only text that is stroked.
LETTERS = """
window.lettered = new Set();
const strokeText = CanvasRenderingContext2D.prototype.strokeText;
CanvasRenderingContext2D.prototype.strokeText = function (text, ...at) {
  lettered.add(text);
  strokeText.call(this, text, ...at);
};
"""
ALARM = {"id": 1, "kind": "lost_link", "vehicle": None, "t": 5, "times": 1, "ended": None, "action": "Wait."}


@pytest.fixture(scope="module")
def run(flying):
    mission = yard(posts=1, count=1, fleet={"endurance": "6 h"}, duration="forever")
    mission["tasks"].append(WOOD | {"start": "9 h"})
    mission["airspace"] = {"keep_out": [{"at": at(0, -200), "radius": 30}]}
    with flying(mission, "--speed", 8, "--best-effort") as served:
        yield served


def opened(console):
    console.open().page.locator("#site summary").click()
    return console


def send_at(console, place, noun):
    console.page.get_by_label("Latitude, longitude").fill(place)
    console.button(f"Send {noun}").click()


def test_a_keep_out_tells_what_it_covers_and_is_edited_and_lifted(run, tab):
    console = tab(run)
    console.page.add_init_script(LETTERS)
    opened(console).page.wait_for_function("() => lettered.has('1')")
    page, box = console.page, console.page.locator("#map").bounding_box()
    console.button("Zoom out").click()
    console.button("Keep-out").click()
    for right, down in [(-1, -1), (1, -1), (1, 1), (-1, 1)]:
        page.mouse.click(*console.spot(right * (box["width"] / 2 - 130), down * (box["height"] / 2 - 110)))
    expect(page.locator("#draft-effect")).to_contain_text("1 of 1 pad of base; post 1 of ring; part of wood")
    expect(page.locator("#draft-effect")).to_contain_text("Nothing can launch")
    console.button("Escort path").click()
    console.confirm("Cancel")
    expect(page.locator("#draft-size")).to_contain_text("4 points")

    page.get_by_label("Closed above (m)").fill("100")
    expect(page.locator("#draft-effect")).to_have_text("It covers no pad, no task and no route.")
    console.button("Send keep-out").click()
    console.button("Edit keep-out-1").click()
    page.get_by_label("Closed above (m)").fill("90")
    console.button("Send keep-out").click()
    until(lambda: [zone["above"] for zone in run.ask("layout")["limits"] if zone["id"]] == [90])
    console.button("Lift keep-out-1").click()
    console.confirm("Lift")
    expect(page.locator("#site")).not_to_contain_text("keep-out-1")


def test_a_find_is_typed_as_people_type_it_and_corrected_and_withdrawn(run, tab):
    console = opened(tab(run))
    console.button("Find").click()
    console.page.get_by_label("Latitude, longitude").fill("47.2 north-ish")
    expect(console.page.locator("#draft .refusal")).to_contain_text("such as 54.46386, -3.08614")
    send_at(console, "47.2N 8.2E", "find")
    console.button("Correct find 1").click()
    send_at(console, "47.1012, 8.2", "correction")
    until(lambda: [mark["places"] for mark in run.ask("layout")["marks"]] == [[[47.1012, 8.2]]])
    console.button("Withdraw find 1").click()
    console.confirm("Withdraw")
    until(lambda: not run.ask("layout")["marks"])

    def read(text):
        script = "async text => (await import('/static/actions/degrees.js')).readPlace(text).place ?? null"
        return console.page.evaluate(script, text)

    typed = ["54.5N 3.25W", "54.5n3.25w", "N54.5 W3.25", "54.5° N, 3.25° W", "3.25W 54.5N", "54°30'N 3°15'0\"W"]
    pasted = ["Last heard 9 s ago at 54.50000, -3.25000, 30 m up", "lat 54.5, lon -3.25", "(54.5, \N{MINUS SIGN}3.25)"]
    assert {text: read(text) for text in typed + pasted} == {text: [54.5, -3.25] for text in typed + pasted}
    assert [read(text) for text in ("54.5", "95, 3", "54N 3N", "-54S 3W", "54,5 3,25")] == [None] * 5


def test_a_station_and_an_aircraft_are_added_and_moved_and_a_priority_is_changed(run, tab):
    console = opened(tab(run, failing=["status of 422"]))
    console.button("Add station").click()
    console.page.get_by_label("Service").select_option("automatic")
    send_at(console, "47.0982, 8.2", "station")
    expect(console.page.locator("#draft .refusal")).to_have_text(re.compile(r"says: On the map: it is \w+ a keep-out;"))
    send_at(console, "47.1, 8.1985", "station")
    expect(console.button("Move station-1")).to_be_visible()
    console.button("Add aircraft").click()
    console.page.get_by_label("Station", exact=False).last.select_option("station-1")
    send_at(console, "47.1, 8.1985", "aircraft")
    expect(console.row("uav2")).to_contain_text("Ready")
    console.button("Move station-1").click()
    send_at(console, "47.1006, 8.1985", "new place")
    until(lambda: run.vehicles()["uav2"]["at"] == pytest.approx([47.1006, 8.1985], abs=5e-5))

    console.button("Priority of wood").click()
    console.page.get_by_label("Priority (higher wins)").fill("3")
    console.confirm("Send")
    expect(console.button("Priority of wood")).to_have_text("Priority 3")

    run.ask("events", {"type": "recall", "vehicle": "uav2"})
    until(lambda: run.vehicles()["uav2"]["activity"] in ("ready", "charging"))
    run.ask("faults", {"type": "vehicle_lost", "vehicle": "uav2"})
    console.button("Release uav2").click()
    console.confirm("Release")
    expect(console.row("uav2")).to_contain_text("Released")


def test_the_headline_and_the_alarms_say_how_things_stand_now(run, tab):
    console, shown = tab(run), {"alarms": [ALARM | {"text": "silent for 9 s", "time": "one"}], "alerts": []}

    def kept_down(picture):
        picture.update(shown)
        for vehicle in picture["vehicles"]:
            vehicle.update(activity="ready", waits=["it waits for the crew's `ready`"])

    console.doctor(kept_down)
    console.page.route("**/api/token", lambda route: route.fulfill(json={"name": "client", "may_command": False}))
    alarms = console.open().page.locator("#alarms")
    expect(console.headline).to_have_text("Nothing can launch")
    shown["phase"] = "waiting"
    expect(console.page.locator("#headline p")).to_contain_text("waits for the crew's ready. 0 of")
    shown["alarms"][0]["text"] = "silent for 48 s"
    expect(alarms).to_contain_text("silent for 48 s")
    console.button("Silence").click()
    expect(alarms).to_be_hidden()
    shown["alarms"][0]["time"] = "in the next mission"
    expect(alarms).to_be_visible()


def test_a_late_refusal_stays_out_of_the_next_dialog_and_the_weather_asks_for_gusts(run, tab):
    console, held = tab(run, failing=["status of 409"]).open(), []
    page = console.page
    page.route("**/api/events", lambda route: held.append(route), times=1)
    console.button("Hold all").click()
    console.confirm("Hold")
    console.confirm("Close")
    console.button("Weather").click()
    held[0].fulfill(status=409, json={"detail": "not at 313 s"})
    expect(page.locator("#receipt")).to_have_text("About “Hold all aircraft”: The coordinator says: not at 5:13")
    expect(page.locator("dialog .refusal")).to_be_empty()
    expect(page.get_by_role("dialog")).to_contain_text("Nothing launches in gusts over 2 m/s")
    expect(page.get_by_label("Gusts up to (m/s)")).to_have_attribute("required", "")


def test_seven_tabs_stay_live_and_one_wakes_from_sleep_and_signs_out(run, tab):
    console = tab(run, "phone").open()
    page = console.page
    others = [page.context.new_page() for _ in range(6)]
    for other in others:
        other.goto(f"{run.url}/static/icon.svg")
        other.evaluate(
            """token => { sessionStorage.setItem("roost-token", token);
            import("/static/data/live.js").then((live) => live.followLive()); }""",
            run.token,
        )
    with page.expect_response("**/api/events") as answer:
        console.button("Resume all").tap()
        console.confirm("Resume")
    assert answer.value.ok
    for other in others:
        other.close()

    chrome = page.context.new_cdp_session(page)
    chrome.send("Page.setWebLifecycleState", {"state": "frozen"})
    time.sleep(3.5)
    woken = run.ask("status")["t"]
    chrome.send("Page.setWebLifecycleState", {"state": "active"})
    until(lambda: console.shown("picture")["t"] >= woken)
    expect(page.locator("#frozen")).to_be_hidden()

    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("#fleet-commands button").evaluate_all("all => all.every(b => b.scrollWidth <= b.clientWidth)")
    console.button("Sign out").tap()
    expect(page.locator("#sign-in")).to_be_visible()
    assert page.evaluate("sessionStorage.getItem('roost-token')") is None


def test_the_console_and_the_crews_page_work_in_firefox(run, tmp_path):
    with firefox(tmp_path) as browser:

        def text(selector):
            return browser.execute_script("return document.querySelector(arguments[0])?.innerText ?? ''", [selector])

        browser.navigate(f"{run.url}/#token={run.token}")
        until(lambda: "uav1" in text("#fleet ul") and "ring" in text("#tasks"))
        first = text("#clock b")
        until(lambda: text("#clock b") != first)
        browser.find_element("xpath", "//button[.='Hold all']").click()
        browser.find_element("id", "question-confirm").click()
        until(lambda: run.vehicles()["uav1"]["restraint"] == "hold")
        run.ask("events", {"type": "resume"})
        browser.navigate(f"{run.url}/crew")
        until(lambda: "uav1" in text("#crew"))
