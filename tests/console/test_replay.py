from playwright.sync_api import expect

import roost
from tests.console.rig import serving, until
from tests.missions import at, built, yard


def test_a_replay_is_scrubbed_both_ways_and_played_to_its_end(tmp_path, tab):
    zone = {"at": 100, "type": "keep_out", "zone": {"at": at(0, 90), "radius": 20}}
    mission = yard(count=2, task={"posts": [at(100, 0)]}, duration=180, events=[zone])
    roost.rehearse(built(mission), seed=1, out=tmp_path)
    with serving("replay", tmp_path) as served:
        console = tab(served, reduced_motion="no-preference").open()
        page = console.page
        slider, clock = page.get_by_role("slider", name="Time"), page.locator("#clock b")
        expect(page.locator("#mode")).to_have_text("Replay")
        at_first = console.drawing("traffic")

        slider.fill("150")
        expect(clock).to_have_text("2:30")
        expect(page.locator("#fleet")).to_contain_text("Guarding ring")
        expect(console.headline).to_have_text("All is well")
        assert len(console.shown("layout")["keep_outs"]) == 1
        until(lambda: console.drawing("traffic") != at_first)
        for command in ["Recall all", "Keep-out", "Inject fault", "Recall uav1", "Recall uav2"]:
            expect(console.button(command)).to_be_hidden()

        page.reload()
        expect(clock).to_have_text("2:30")
        slider.press("Home")
        slider.press("ArrowRight")
        expect(clock).to_have_text("0:01")
        expect(page.locator("#fleet")).not_to_contain_text("Guarding")
        assert console.shown("layout")["keep_outs"] == []

        page.get_by_label("Speed").select_option("300")
        console.button("Play").click()
        expect(console.headline).to_have_text("The mission is over")
        expect(console.button("Play")).to_be_visible()
        console.close()
