"""The report of a search with a find, and a part that was to be searched again."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

import roost
from tests.missions import at, built, yard

NOTE = "A red rucksack, first seen at 30 s into the video, under the big oak"
WOOD = {"kind": "search", "id": "wood", "area": {"at": at(0, 130), "radius": 50}, "swath": 40, "altitude": 30}
# Whether the middle of the part to search again is painted as searched.
PAINTED = """() => [...document.querySelectorAll("#map path[clip-path]")].some((swath) => {
  const area = [...document.querySelectorAll("#map path[stroke-dasharray='3 3']")][0].getBBox();
  const middle = new DOMPoint(area.x + area.width / 2, area.y + area.height / 2);
  const clip = document.querySelector(swath.getAttribute("clip-path").slice(4, -1) + " path");
  clip.style.fillRule = "evenodd";
  return swath.isPointInStroke(middle) && clip.isPointInFill(middle);
})"""


@pytest.mark.parametrize(("cancelled", "is_painted"), [(100, False), (400, True)])
def test_it_paints_only_what_counts_and_fits_a_phone(tmp_path, cancelled, is_painted):
    events = [
        {"at": 50, "type": "find", "task": "wood", "point": at(0, 120), "note": NOTE},
        {"at": 99, "type": "search_again", "task": "wood", "area": {"at": at(0, 130), "radius": 25}},
        {"at": cancelled, "type": "cancel_task", "task": "wood"},
    ]
    report = roost.rehearse(built(yard(count=1, tasks=[WOOD], events=events, duration=410)), out=tmp_path)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=shutil.which("chromium")) as browser,
    ):
        tab = browser.new_page(viewport={"width": 390, "height": 844})
        tab.goto((tmp_path / "report.html").as_uri())
        assert tab.evaluate(PAINTED) == is_painted
        assert tab.inner_text("#incidents").count(NOTE) == 2
        rightmost = "all => Math.max(...all.map((each) => each.getBoundingClientRect().right))"
        assert tab.locator("td, section > svg").evaluate_all(rightmost) <= 390
        in_the_terminal = report.tasks["wood"].summary().split("%")[0].split()[-1]
        assert f"{float(in_the_terminal):g}% covered" in tab.inner_text("#tasks")
