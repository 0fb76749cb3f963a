"""An operator at a simulation. Most tests share one run, and each leaves the fleet at work."""

import re

import pytest
from playwright.sync_api import expect
from shapely import LineString, Polygon

from tests.console.rig import SCREENS, until
from tests.missions import at, yard

SQUARE = [(-70, -70), (70, -70), (70, 90), (-70, 90)]  # px from the middle of the map
# Headless Chromium lets any page sound, so this blocks it until it is asked to resume, and counts what is playing.
EARS = """
window.looping = 0;
window.AudioContext = class extends AudioContext {
  allowed = false;
  get state() { return this.allowed ? "running" : "suspended"; }
  async resume() { this.allowed = true; this.onstatechange(); }
};
window.AudioBufferSourceNode = class extends AudioBufferSourceNode {
  start() { window.looping += this.loop; }
  stop() { window.looping -= this.loop; }
};
"""


@pytest.fixture(scope="module")
def run(flying):
    task = {"posts": [at(200, 0)], "altitude": 20, "watch": at(220, 20)}
    mission = yard(count=3, task=task, fleet={"endurance": "6 h", "video": "rtsp://127.0.0.1/{id}"}, duration="forever")
    with flying(mission, "--speed", 20) as served:
        yield served


def guard_of(run):
    """Once it is alone in the air."""

    def settled():
        aloft = [each for each in run.vehicles().values() if each["activity"] not in ("ready", "charging")]
        return len(aloft) == 1 and aloft[0]["activity"] == "working" and aloft[0]["id"]

    return until(settled)


def test_a_relief_is_foretold_and_seen_and_then_an_injected_fault_silences_it(flying, tab):
    task = {"posts": [at(60, 0)], "altitude": 20}
    mission = yard(count=2, task=task, fleet={"endurance": 300}, station={"full_charge": 0}, duration="forever")
    with flying(mission, "--speed", 30) as served:
        console = tab(served, reduced_motion="no-preference").open()
        foretold = r"Next: (\w+) relieves (\w+) at"
        relief, guard = until(lambda: re.match(foretold, console.page.locator("#relief").inner_text())).groups()

        expect(console.row(relief)).to_contain_text("Guarding ring")
        expect(console.row(guard)).to_contain_text(re.compile("Flying home|Charging|Ready"))
        expect(console.headline).to_have_text("All is well")
        expect(console.page.locator("#tasks")).to_contain_text("1 of 1 posts held")
        until(lambda: any(s["relieves"] == guard and not s["planned"] for s in console.shown("timeline")[relief]))

        console.button("Inject fault").click()
        console.page.locator("[name=vehicle]").select_option(relief)
        console.page.get_by_label("For (s)").clear()
        console.confirm("Inject")
        expect(console.page.locator("#fleet .silent")).to_contain_text(relief)
        expect(console.page.locator("#alerts .active").filter(has_text="silent").first).to_contain_text(relief)
        expect(console.page.locator("#banner")).to_have_attribute("data-tone", re.compile("warning|alarm"))
        console.close()


def test_a_recall_takes_one_click_and_a_confirmation(run, tab):
    console, guard = tab(run).open(), guard_of(run)
    console.button(f"Recall {guard}").click()
    console.page.keyboard.press("Enter")  # on Cancel
    expect(console.page.get_by_role("dialog")).to_be_hidden()
    assert run.vehicles()[guard]["restraint"] is None

    console.button(f"Recall {guard}").click()
    console.confirm("Recall")
    expect(console.headline).to_have_text(f"{guard} is recalled")
    expect(console.row(guard).locator("small")).to_have_text("Recalled")
    assert run.vehicles()[guard]["activity"] in ("charging", "ready")

    console.button("Resume all").click()
    console.confirm("Resume")
    expect(console.headline).to_have_text("All is well")


def test_routes_go_round_a_keep_out_that_is_drawn_across_them(run, tab):
    console, guard = tab(run).open(), guard_of(run)

    def way_home():
        return LineString([point[1:3] for point in until(lambda: console.shown("routes").get(guard))])

    direct, bare = way_home(), console.drawing("ground")
    console.button("Keep-out").click()
    for corner in SQUARE:
        console.page.mouse.click(*console.spot(*corner))
    console.button("Send keep-out").click()
    zone = Polygon(until(lambda: console.shown("layout")["keep_outs"])[0])

    assert direct.intersects(zone)
    until(lambda: not way_home().intersects(zone))
    until(lambda: console.drawing("ground") != bare)
    expect(console.page.locator("#draft")).to_be_hidden()


def test_a_refusal_shows_its_reason_and_keeps_what_a_finger_drew(run, tab):
    console = tab(run, "portrait", failing=["status of 422"]).open()
    console.button("Search area").tap()
    for corner in [(-60, 100), (60, 100), (0, 150)]:
        expect(console.button("Send search area")).to_be_disabled()
        console.page.touchscreen.tap(*console.spot(*corner))
    console.page.get_by_label("Name").fill("wood")
    console.page.get_by_label("Height (m)").fill("500")
    console.button("Send search area").tap()
    expect(console.page.locator("#draft .refusal")).to_contain_text(re.compile(r"says: Height \(m\): .*120"))
    expect(console.page.locator("#draft-size")).to_contain_text("3 points")

    console.page.get_by_label("Height (m)").fill("50")
    console.button("Send search area").tap()
    console.button("Cancel wood").tap()
    console.confirm("End the task")
    expect(console.page.locator("#tasks")).not_to_contain_text("wood")


def test_the_keyboard_alone_draws_a_path_and_commands_an_aircraft(run, tab):
    console = tab(run).open()
    keyboard = console.page.keyboard

    def tab_to(target):
        until(lambda: keyboard.press("Tab") or target.evaluate("node => node === document.activeElement"))

    tab_to(console.button("Escort path"))
    keyboard.press("Enter")
    for key in ["Shift+ArrowUp", "Shift+ArrowUp", "Enter", "ArrowUp", "Enter"]:  # well north of any keep-out
        keyboard.press(key)
        expect(console.page.locator(".leaflet-pan-anim")).to_have_count(0)
    tab_to(console.page.get_by_label("Sets off in (min)"))
    keyboard.type("60\n")
    expect(console.page.locator("#tasks")).to_contain_text("escort-1")
    start, *_, end = until(lambda: [task for task in run.ask("layout")["tasks"] if task["kind"] == "escort"])[0][
        "places"
    ]
    assert end[0] > start[0]
    run.ask("events", {"type": "cancel_task", "task": "escort-1"})

    tab_to(console.row("uav1").locator(".summary"))
    for key in ["ArrowDown", "ArrowDown", "Enter"]:
        keyboard.press(key)
    tab_to(console.button("Hold uav3"))
    for key in ["Enter", "Tab", "Enter"]:
        keyboard.press(key)
    until(lambda: run.vehicles()["uav3"]["restraint"] == "hold")
    run.ask("events", {"type": "resume"})


def test_a_tablet_shows_all_without_scrolling_and_with_room_for_fingers(run, tab):
    guard_of(run)
    run.ask("alarms/acknowledge", {"alarms": None})  # on an upright tablet they take the timeline's place
    page = tab(run, "landscape").open().page
    page.locator("#fleet .summary").first.tap()
    for screen in ["landscape", "portrait"]:
        page.set_viewport_size(SCREENS[screen]["viewport"])
        for part in ["#headline", "#map", "#fleet", "#alerts", "#timeline"]:
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        boxes = page.locator("button:visible, select:visible").evaluate_all(
            "controls => controls.map(control => [control.offsetWidth, control.offsetHeight])"
        )
        assert min(map(min, boxes)) >= 44


def test_land_take_back_and_release_reach_the_coordinator(run, tab):
    """Only the page believes that a parked aircraft is piloted and silent, so two are refused, with their reasons."""
    picture = run.ask("picture")
    parked = next(each for each in picture["vehicles"] if each["activity"] in ("ready", "charging"))
    parked |= {"activity": "pilot", "silent": True}
    console, name = tab(run, failing=["status of 409"]), parked["id"]
    console.doctor(lambda shown: shown.update(picture))
    console.open().row(name).locator(".summary").click()

    def command(verb):
        console.page.locator("#particulars").get_by_role("button", name=f"{verb} {name}").click()
        console.confirm(verb)

    for verb, reason in {"Take back": "has not been taken over", "Release": "is in touch"}.items():
        command(verb)
        expect(console.page.get_by_role("dialog")).to_contain_text(f"{name} {reason}")
        console.confirm("Close")
    command("Land")
    until(lambda: run.vehicles()[name]["restraint"] == "land")
    run.ask("events", {"type": "resume"})


def test_an_alarm_sounds_until_it_is_acknowledged_and_a_watcher_can_only_silence_it(run, tab):
    console, guard = tab(run), guard_of(run)
    page = console.page
    run.ask("faults", {"type": "link_down", "vehicle": guard, "for": 12})
    page.add_init_script(EARS)
    page.route("**/api/token", lambda route: route.fulfill(json={"name": "client", "may_command": False}), times=1)
    console.open().button("Sound is blocked: press here").click()
    expect(console.button("Test sound")).to_be_visible()
    expect(page.locator("#fleet-commands button, #draw-tools button, .quick:visible")).to_have_count(0)
    until(lambda: (alarms := run.ask("alarms")["alarms"]) and all(alarm["ended"] for alarm in alarms))

    for verb, is_shared in [("Silence", False), ("Acknowledge", True)]:
        expect(page.locator("#alarms li").filter(has_text=f"{guard} has been silent")).to_contain_text("over at")
        assert page.evaluate("looping") == 1
        page.locator("#alarms").get_by_role("button", name=verb).first.click()
        expect(page.locator("#alarms")).to_be_hidden()
        assert (page.evaluate("looping"), not run.ask("alarms")["alarms"]) == (0, is_shared)
        if not is_shared:
            page.reload()


def test_a_find_the_weather_a_clear_sky_and_the_crews_ready_reach_the_coordinator(run, tab):
    hill = {"kind": "search", "id": "hill", "area": {"at": at(0, 0), "radius": 90}, "swath": 40, "altitude": 50}
    run.ask("events", {"type": "add_task", "task": hill | {"start": "5 h"}})
    console = tab(run, failing=["status of 409"]).open()
    page = console.page

    def sent_by(verb):
        with page.expect_response("**/api/events") as answer:
            console.confirm(verb)
        assert answer.value.ok
        return answer.value.request.post_data_json

    console.row("uav1").locator(".summary").click()
    expect(page.get_by_role("link", name="Open its video")).to_have_attribute("href", "rtsp://127.0.0.1/uav1")
    console.button("Find").click()
    page.get_by_label("Latitude, longitude").fill("47.1003, 8.2")
    page.get_by_label("Note").fill("<b>hat")
    page.keyboard.press("Enter")
    [find] = until(lambda: console.shown("layout")["marks"])
    assert (find["note"], find["places"]) == ("<b>hat", [[47.1003, 8.2]])

    console.button("Weather").click()
    page.locator("dialog [name=type]").select_option("endurance")
    assert sent_by("Send") == {"type": "endurance", "factor": 0.75}
    console.button("Clear sky").click()
    assert sent_by("Clear the sky") == {"type": "clear_sky"}
    expect(page.locator("#sky")).to_contain_text("The sky is clear")

    swap = {"vehicle": "uav2", "station": "base", "pad": 2, "due_in": -75, "late": True, "heard": False, "problems": []}
    cleared = swap | {"vehicle": "uav3", "pad": 3, "seconds": None, "reason": "On hold", "cleared": True}
    crew = run.ask("crew") | {"waiting": [swap | {"turn": 7}], "parked": [cleared]}  # nobody works at this station
    page.route("**/api/crew", lambda route: route.fulfill(json=crew))
    page.set_viewport_size({"width": 390, "height": 844})
    page.get_by_role("link", name="Crew").click()
    expect(page.locator("#waiting li")).to_contain_text("1:15 late")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    expect(page.locator("#notice")).to_contain_text("The sky is closed")
    expect(page.locator("#parked li")).to_contain_text("On hold")
    with page.expect_request("**/api/events") as taken_back:
        console.button("Not ready uav3").click()
    assert taken_back.value.post_data_json == {"type": "not_ready", "vehicle": "uav3"}
    console.button("Ready uav2").click()
    with page.expect_request("**/api/events") as sent:
        console.confirm("Hands clear")
    assert sent.value.post_data_json == {"type": "ready", "vehicle": "uav2", "turn": 7}
    expect(page.get_by_role("dialog")).to_contain_text("since this was asked")
    expect(page.get_by_role("dialog").get_by_role("button", name="Cancel")).to_have_count(0)
    run.ask("events", {"type": "resume"})
